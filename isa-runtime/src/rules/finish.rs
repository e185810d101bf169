//! The last steps of every rule: spans from the lines, and the bound from the slices.

use super::engine::kernel;
use super::{Engine, Term};
use crate::bound::Bound;
use crate::interval::{Interval, round::EPS};
use crate::lanes::{Cells, Lanes};
use crate::row::{END, FLOOR, Lines, State, TAME};

impl<V: Lanes> Engine<'_, V> {
    /// Finds the spans, their sum and the size, which is infinite if a line is wild or NaN.
    #[inline(always)]
    pub(super) fn measure(&mut self, slot: u32) {
        let (mut sum, mut size) = (Interval::of(0.0, 0.0), 0.0);
        let (tight, limit) = (self.is_tight(), self.zero.splat(TAME));
        let mut tame = self.zero.le(limit);
        let mut row = self.store.value(slot).head;
        while row != END {
            let mut hull = Cells::empty(self.zero);
            for block in self.store.blocks(row) {
                let span = if tight { block.lines.span() } else { block.lines.at };
                tame = tame & (span.lo.abs() + span.hi.abs()).le(limit);
                hull = hull.hull(span);
            }
            let span = Interval::spanning(hull);
            (sum.lo, sum.hi, size) = (sum.lo + span.lo, sum.hi + span.hi, size + span.magnitude());
            self.store.rows[row as usize].span = span;
            row = self.store.row(row).next;
        }
        let value = self.store.value_mut(slot);
        (value.sum, value.size) = (sum, if V::all(tame) { size.abs() } else { f64::INFINITY });
    }

    /// Covers the roundings of the spans, of their sum, and of taking one row out of it.
    #[inline(always)]
    pub(super) fn sum_error(&self, slot: u32) -> f64 {
        let value = self.store.value(slot);
        f64::from(value.count + 4) * EPS * value.size + FLOOR
    }

    /// The range of all the rows of a measured value but one.
    #[inline(always)]
    pub(super) fn other_rows(&self, slot: u32, row: u32) -> Interval {
        let (sum, span, error) = (self.store.value(slot).sum, self.store.row(row).span, self.sum_error(slot));
        Interval::of(sum.lo - span.lo - error, sum.hi - span.hi + error)
    }

    /// Sets the range of a measured value from `range`, its lines and its slices, which it first
    /// shifts by `shift` and cuts to what the lines imply.
    #[inline(always)]
    pub(super) fn tighten(&mut self, slot: u32, range: Interval, shift: Interval) {
        let (value, error) = (self.store.value(slot), self.sum_error(slot));
        let mut tightened = range.intersection(Interval::of(value.sum.lo - error, value.sum.hi + error));
        let mut row = if self.is_tight() { value.head } else { END };
        while row != END {
            let others = self.other_rows(slot, row);
            let mut hull = Cells::empty(self.zero);
            for block in self.store.blocks_mut(row) {
                block.slice =
                    block.slice.shift(shift.lo, shift.hi).meet(block.lines.span().shift(others.lo, others.hi));
                hull = hull.hull(block.slice);
            }
            tightened = tightened.intersection(Interval::spanning(hull));
            row = self.store.row(row).next;
        }
        // Nothing is left only if the value is NaN or unreached everywhere; then any range holds.
        self.store.value_mut(slot).range = if tightened.is_empty() { range } else { tightened };
    }

    /// The term of a value that has just been given its lines and, under `Tight`, its slices.
    #[inline(always)]
    pub(super) fn seal(&mut self, slot: u32, bound: Bound) -> Term {
        kernel!(self, {
            self.measure(slot);
            if self.store.value(slot).size <= TAME {
                self.tighten(slot, bound.range, Interval::of(0.0, 0.0));
                self.sealed(slot, bound)
            } else if self.store.value(slot).state == State::Sliced {
                self.seal_slices(slot, bound)
            } else {
                self.store.free(slot);
                Term::rowless(bound)
            }
        })
    }

    #[inline(always)]
    fn sealed(&self, slot: u32, mut bound: Bound) -> Term {
        let value = self.store.value(slot);
        bound.range = value.range;
        Term::of(bound, slot, value.size)
    }

    /// The term of a value of one row, whose span and tightened bound are known.
    #[inline(always)]
    pub(super) fn seal_single(&mut self, slot: u32, span: Interval, bound: Bound) -> Term {
        let value = self.store.value_mut(slot);
        let (head, size) = (value.head, span.magnitude().abs());
        (value.sum, value.size, value.range) = (span, size, bound.range);
        self.store.rows[head as usize].span = span;
        Term::of(bound, slot, size)
    }

    /// The term of a value that has slices only, all within the bound: the row whose slices are
    /// narrowest serves as its lines.
    #[inline(always)]
    pub(super) fn seal_slices(&mut self, slot: u32, bound: Bound) -> Term {
        kernel!(self, {
            let (mut best, mut least, mut range) = (self.store.value(slot).head, f64::INFINITY, bound.range);
            let mut rows = self.store.union([slot]);
            while let Some((_, [row])) = rows.next(&self.store) {
                let (mut hull, mut width) = (Cells::empty(self.zero), self.zero);
                for block in self.store.blocks_mut(row) {
                    block.lines = Lines::flat(Cells::new(self.zero, self.zero));
                    (hull, width) = (hull.hull(block.slice), width + block.slice.radius());
                }
                range = range.intersection(Interval::spanning(hull));
                if width.total() < least {
                    (best, least) = (row, width.total());
                }
            }
            for block in self.store.blocks_mut(best) {
                block.lines.at = block.slice;
            }
            self.measure(slot);
            let value = self.store.value_mut(slot);
            (value.state, value.range) = (State::Sliced, if range.is_empty() { bound.range } else { range });
            self.sealed(slot, bound)
        })
    }
}

/// The bound, cut to the hull of slices that lie within it. They leave nothing only if the value is
/// NaN or unreached everywhere, and then any range holds.
#[inline(always)]
pub(super) fn narrowed<V: Lanes>(mut bound: Bound, hull: Cells<V>) -> Bound {
    let hull = Interval::spanning(hull);
    if !hull.is_empty() {
        bound.range = hull;
    }
    bound
}
