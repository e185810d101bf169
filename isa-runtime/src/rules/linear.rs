//! Variables and sums, which both rule sets share. A sum grows in place for as long as only the
//! next addition reads it, and each term touches only its own rows.

use super::term::Operand;
use super::{Engine, RuleSet, Term};
use crate::interval::{Interval, round::EPS};
use crate::lanes::{Cells, Lanes, greater};
use crate::row::{Band, FLOOR, Grid, Lines, Row, State, TAME, Value};
use crate::rules::Mode;

impl<'a, V: Lanes, M: Mode> Engine<'a, V, M> {
    #[inline(always)]
    pub(super) fn variable(&self, axis: usize, range: Interval) -> Option<&'a Value<'a, V>> {
        if range.is_point() || self.rules == RuleSet::Plain || !self.store.has_room(1) {
            return None;
        }
        let (grid, size) = (Grid::new(range, self.cells()), range.magnitude());
        // The middle and the slope each round by at most u of the axis's magnitude.
        let (sloped, radius) = (M::IS_TIGHT && size <= TAME, 2.0 * EPS * size + FLOOR);
        let value = self.store.create(State::Sliced, axis);
        for (index, block) in M::blocks(value.head.get()).iter().enumerate() {
            let slice = grid.cells(self.unit, index * V::WIDTH);
            let band = Band { middle: slice.middle(), slope: slice.radius(), radius: self.unit.splat(radius) };
            block.set_lines(if sloped { band.lines() } else { Lines::flat(slice) });
            block.slice.set(slice);
        }
        let span = if sloped { Interval::of(range.lo - 2.0 * radius, range.hi + 2.0 * radius) } else { range };
        Some(Self::seal_single(value, span, range))
    }

    /// The open sum of two terms, which is `a`'s own value if that `grows`. The others are finished.
    #[inline(always)]
    pub(super) fn add(
        &self,
        grows: bool,
        (a, first): Operand<'_, 'a, V>,
        (b, second): Operand<'_, 'a, V>,
        range: Interval,
    ) -> &'a Value<'a, V> {
        let sum = if grows {
            first
        } else {
            let mut sum = self.store.builder(State::Open);
            for source in first.rows() {
                self.accumulate::<true>(sum.push(source.axis.get()), a, source);
            }
            sum.value.cursor.set(sum.value.head.get());
            sum.value.offset.set(0.0);
            sum.value.pad.set(0.0);
            sum.value
        };

        let start = second.head.get().axis.get();
        let mut previous = Some(sum.cursor.get()).filter(|cursor| cursor.axis.get() < start);
        for source in second.rows() {
            let axis = source.axis.get();
            let mut next = previous.map_or(Some(sum.head.get()), |previous| previous.next.get());
            while let Some(row) = next.filter(|row| row.axis.get() < axis) {
                (previous, next) = (next, row.next.get());
            }
            if let Some(previous) = previous.filter(|_| axis == start) {
                sum.cursor.set(previous);
            }
            previous = Some(match next {
                Some(row) if row.axis.get() == axis => self.accumulate::<false>(row, b, source),
                _ => self.accumulate::<true>(self.store.insert(sum, previous, axis), b, source),
            });
        }

        // Beside the views' errors: the sum's own rounding, and three of each line and each slice,
        // which is up to twice the size.
        let size = a.size + b.size;
        sum.pad.set(
            sum.pad.get()
                + ((a.relative * a.size + a.absolute) + (b.relative * b.size + b.absolute) + 6.0 * EPS * size),
        );
        sum.offset.set(sum.offset.get() + (a.offset + b.offset));
        sum.range.set(range);
        sum.size.set(size);
        sum
    }

    /// Adds a finished term's row, without the offset, to a row of an open sum, which may be `NEW`.
    #[inline(always)]
    fn accumulate<const NEW: bool>(
        &self,
        row: &'a Row<'a, V>,
        term: &Term<'a, V>,
        source: &Row<'a, V>,
    ) -> &'a Row<'a, V> {
        let scale = term.scale;
        row.span.set(if NEW { Interval::spanning(source.span.get().cells(0.0).scale(scale)) } else { Interval::EMPTY });
        if scale < 0.0 {
            self.add_blocks::<NEW, true>(row, term, source)
        } else {
            self.add_blocks::<NEW, false>(row, term, source)
        }
        row
    }

    #[inline(always)]
    fn add_blocks<const NEW: bool, const NEGATIVE: bool>(
        &self,
        row: &Row<'a, V>,
        term: &Term<'a, V>,
        source: &Row<'a, V>,
    ) {
        let (scale, zero) = (self.unit.splat(term.scale), self.zero());
        let inside = Cells::splat(zero, term.offset - term.bound.range.lo, term.offset - term.bound.range.hi);
        for (to, from) in M::blocks(row).iter().zip(M::blocks(source)) {
            to.at.set(scaled::<V, NEGATIVE>(from.at.get(), scale, (!NEW).then_some(to.at.get())));
            if M::IS_TIGHT {
                to.slope.set(scaled::<V, NEGATIVE>(from.slope.get(), scale, (!NEW).then_some(to.slope.get())));
                let slice = scaled::<V, NEGATIVE>(from.slice.get(), scale, Some(inside));
                let slice = Cells::new(slice.lo.max(zero), slice.hi.min(zero));
                to.slice.set(if NEW { slice } else { to.slice.get().plus(slice) });
            }
        }
    }

    /// Closes the sum that a term views, if it is open, and tightens the term's bound by its range.
    #[inline(always)]
    pub(super) fn finish(&self, term: &mut Term<'a, V>) {
        let Some(value) = term.value else { return };
        if value.state.get() == State::Open {
            self.close(value);
        }
        term.bound.range = Interval::spanning(term.map().apply(value.range.get().cells(0.0)));
        term.is_provisional = false;
    }

    /// The offset goes into the first row, and the slices become absolute. Each row is padded for
    /// its own roundings, so that its lines do not cross, and the first for all the other errors.
    #[inline(always)]
    fn close(&self, sum: &'a Value<'a, V>) {
        sum.state.set(if M::IS_TIGHT { State::Sliced } else { State::Summands });
        // The roundings here are of numbers up to twice the size.
        let (range, pad) = (sum.range.get(), sum.pad.get() + 4.0 * EPS * sum.size.get() + FLOOR);
        let (mut offset, mut least_pad, mut overlaps, mut size) = (sum.offset.get(), pad, false, FLOOR);
        for row in sum.rows() {
            let span = row.span.get();
            let own = if span.is_empty() { pad } else { greater(least_pad, 2.0 * EPS * span.magnitude()) };
            for block in M::blocks(row) {
                block.at.set(block.at.get().shift(offset - own, offset + own));
            }
            // Twice the pad, for the difference between rounding the lines and rounding their span.
            let span = if span.is_empty() {
                self.span(row)
            } else {
                Interval::of(span.lo + (offset - 2.0 * own), span.hi + (offset + 2.0 * own))
            };
            overlaps |= row.span.replace(span).is_empty();
            (offset, least_pad, size) = (0.0, 0.0, size + span.magnitude());
        }
        sum.size.set(size);
        let shift = Interval::of(range.lo - pad, range.hi + pad);
        if overlaps {
            self.tighten(sum, range, shift);
        } else if M::IS_TIGHT {
            // Terms on different axes have no dependency for the lines to remove.
            for row in sum.rows() {
                for block in M::blocks(row) {
                    block.slice.set(block.slice.get().shift(shift.lo, shift.hi));
                }
            }
        }
    }
}

/// `cells * scale + term`, where a `NEGATIVE` scale swaps the lower and the upper member.
#[inline(always)]
fn scaled<V: Lanes, const NEGATIVE: bool>(cells: Cells<V>, scale: V, term: Option<Cells<V>>) -> Cells<V> {
    let (lo, hi) = if NEGATIVE { (cells.hi, cells.lo) } else { (cells.lo, cells.hi) };
    match term {
        Some(term) => Cells::new(lo.mul_add(scale, term.lo), hi.mul_add(scale, term.hi)),
        None => Cells::new(lo * scale, hi * scale),
    }
}
