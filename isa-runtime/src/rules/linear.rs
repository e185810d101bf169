//! Variables and sums, which both rule sets share. A sum grows in place for as long as only the
//! next addition reads it, and each term touches only its own rows.

use super::engine::kernel;
use super::{Engine, RuleSet, Term};
use crate::bound::{Bound, Op, Step};
use crate::interval::{Interval, round::EPS};
use crate::lanes::{Cells, Lanes};
use crate::row::{Band, Block, END, FLOOR, Grid, Lines, State, TAME};

impl<V: Lanes> Engine<'_, V> {
    #[inline(always)]
    pub(super) fn variable(&mut self, axis: u32) -> Term {
        let range = self.axes[axis as usize];
        let bound = Bound::of(range);
        if range.is_point() || self.rules == RuleSet::Plain || !self.store.has_room(1) {
            return Term::rowless(bound);
        }
        let (grid, size) = (Grid::new(range, self.cells), range.magnitude());
        // The middle and the slope each round by at most u of the axis's magnitude.
        let (sloped, radius) = (self.is_tight() && size <= TAME, 2.0 * EPS * size + FLOOR);
        let slot = self.store.create(State::Sliced);
        let row = self.store.insert(slot, END, axis);
        for (index, block) in self.store.blocks_mut(row).iter_mut().enumerate() {
            let slice = grid.cells(self.zero, index * V::WIDTH);
            let band = Band { middle: slice.middle(), slope: slice.radius(), radius: self.zero.splat(radius) };
            *block = Block { lines: if sloped { band.lines() } else { Lines::flat(slice) }, slice };
        }
        let span = if sloped { Interval::of(range.lo - 2.0 * radius, range.hi + 2.0 * radius) } else { range };
        self.seal_single(slot, span, bound)
    }

    /// An operation with a constant. Its bound is tight, and its rows are a view.
    #[inline(always)]
    pub(super) fn affine(&mut self, step: Step, a: u32) -> Option<Term> {
        let (a, constant) = (&self.terms[a as usize], step.constant);
        if !a.is_tame() {
            return None;
        }
        let term = match step.op {
            Op::Offset => a.shifted(a.bound.offset(constant), constant, 0.0),
            Op::Reflect => {
                let negated = Term { scale: -a.scale, offset: -a.offset, ..*a };
                negated.shifted(a.bound.negated().offset(constant), constant, 0.0)
            }
            Op::Scale => a.scaled(a.bound.scale(self.zero, constant), constant, 0.0),
            _ => a.scaled(a.bound.shrink(self.zero, constant), 1.0 / constant, EPS),
        };
        if a.has_rows() { term.is_tame().then_some(term) } else { Some(Term::rowless(term.bound)) }
    }

    #[inline(always)]
    pub(super) fn sum(&mut self, step: Step, mut left: u32, mut right: u32) -> Option<Term> {
        let (a, b) = (&self.terms[left as usize], &self.terms[right as usize]);
        if !(a.is_tame() && b.is_tame() && a.size + b.size <= TAME) {
            return None;
        }
        let subtract = step.op == Op::Sub;
        if !subtract && !self.may_grow(a) && self.may_grow(b) {
            (left, right) = (right, left);
        }
        let grows = self.may_grow(&self.terms[left as usize]);
        let a = if grows { self.terms[left as usize] } else { self.finished(left) };
        let mut b = self.finished(right);
        if subtract {
            b = Term { bound: b.bound.negated(), scale: -b.scale, offset: -b.offset, ..b };
        }
        let bound = a.bound.add(b.bound, step.node);
        if !a.has_rows() || !b.has_rows() {
            let (term, constant) = if a.has_rows() { (&a, b.bound.range) } else { (&b, a.bound.range) };
            // The middle is off by a rounding, for which the radius has an `EPS`.
            let radius = 0.5 * (constant.hi - constant.lo) + EPS * constant.magnitude() + FLOOR;
            return Some(if term.has_rows() {
                term.shifted(bound, constant.middle(), radius)
            } else {
                Term::rowless(bound)
            });
        }

        let size = a.size + b.size;
        let slot = if grows { a.slot } else { self.store.create(State::Open) };
        kernel!(self, {
            if !grows {
                self.accumulate(slot, &a);
            }
            self.accumulate(slot, &b);
        });
        let value = self.store.value_mut(slot);
        value.offset += a.offset + b.offset;
        // Beside the views' errors: the sum's own rounding, and three of each line and each slice,
        // which is up to twice the size.
        value.pad += a.relative * a.size + a.absolute + b.relative * b.size + b.absolute + 6.0 * EPS * size;
        (value.range, value.size) = (bound.range, size);
        Some(Term::of(bound, slot, size))
    }

    /// Whether a term is an open sum, but for an offset, that nothing else will read.
    #[inline(always)]
    fn may_grow(&self, term: &Term) -> bool {
        term.has_rows() && term.scale == 1.0 && {
            let value = self.store.value(term.slot);
            value.state == State::Open && value.readers == 1
        }
    }

    /// Adds a finished term's rows, without its offset, to an open sum.
    #[inline(always)]
    fn accumulate(&mut self, slot: u32, term: &Term) {
        let inside = (term.offset - term.bound.range.lo, term.offset - term.bound.range.hi);
        let (tight, zero) = (self.is_tight(), self.zero);
        let first = self.store.value(term.slot).head;
        let cursor = self.store.value(slot).cursor;
        let is_before = cursor != END && self.store.row(cursor).axis < self.store.row(first).axis;
        let (mut source, mut previous) = (first, if is_before { cursor } else { END });
        while source != END {
            let axis = self.store.row(source).axis;
            let mut target = if previous == END { self.store.value(slot).head } else { self.store.row(previous).next };
            while target != END && self.store.row(target).axis < axis {
                (previous, target) = (target, self.store.row(target).next);
            }
            if source == first {
                self.store.value_mut(slot).cursor = previous;
            }
            let is_new = target == END || self.store.row(target).axis != axis;
            if is_new {
                target = self.store.insert(slot, previous, axis);
            }
            for index in 0..self.store.stride {
                let from = self.store.block(source, index);
                if tight {
                    let slice = from.slice.oriented(term.scale).shift(inside.0, inside.1);
                    let (lines, slice) =
                        (from.lines.scale(term.scale), Cells::new(slice.lo.max(zero), slice.hi.min(zero)));
                    let to = self.store.block_mut(target, index);
                    *to = if is_new {
                        Block { lines, slice }
                    } else {
                        Block { lines: to.lines.plus(lines), slice: to.slice.plus(slice) }
                    };
                } else {
                    let cells = from.lines.at.oriented(term.scale);
                    let to = &mut self.store.block_mut(target, index).lines.at;
                    *to = if is_new { cells } else { to.plus(cells) };
                }
            }
            (previous, source) = (target, self.store.row(source).next);
        }
    }

    /// Finishes an open sum: its offset and pad go into the first row, and its slices become absolute.
    #[inline(always)]
    pub(super) fn close(&mut self, slot: u32) {
        kernel!(self, {
            let tight = self.is_tight();
            let value = self.store.value_mut(slot);
            value.state = if tight { State::Sliced } else { State::Summands };
            // The roundings here are of numbers up to twice the size.
            let (head, range, offset, pad) =
                (value.head, value.range, value.offset, value.pad + 4.0 * EPS * value.size + FLOOR);
            for block in self.store.blocks_mut(head) {
                block.lines = block.lines.shift(offset - pad, offset + pad);
            }
            self.measure(slot);
            self.tighten(slot, range, Interval::of(range.lo - pad, range.hi + pad));
        });
    }
}
