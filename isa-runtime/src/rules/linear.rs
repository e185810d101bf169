//! Variables and sums, which both rule sets share. A sum grows in place, and each
//! term touches only its own rows.

use super::term::Operand;
use super::{Algebra, RuleSet, Term};
use crate::interval::Interval;
use crate::lanes::{Cells, Lanes, greater};
use crate::pad::{FLOOR, rounding};
use crate::row::{Band, Grid, Lines, MODERATE, Row, State, Value};
use crate::rules::Mode;

/// An open sum while terms are added. The fields are those of its value.
pub(crate) struct Sum<'a, V> {
    value: &'a Value<'a, V>,
    cursor: &'a Row<'a, V>,
    offset: f64,
    pad: f64,
    size: f64,
}

impl<V> Sum<'_, V> {
    /// Adds a number within `radius` of `middle`.
    #[inline(always)]
    pub(crate) fn add_constant(&mut self, middle: f64, radius: f64) {
        self.note(middle, middle.abs() + radius, radius);
    }

    /// The pad gets the term's own `error`, and roundings in units of the sum's size so far:
    ///
    /// - 1 for Rust's addition;
    /// - for the lines, 1 each for the product with the scale, the addition and the offset's addition;
    /// - or else for the slices, which `add_blocks` keeps as distances from the ends of the range, and so up to twice the
    ///   size: 1 for the product, and 2 each for the end, for the distance from it and for the addition.
    #[inline(always)]
    fn note(&mut self, offset: f64, size: f64, error: f64) {
        (self.offset, self.size) = (self.offset + offset, self.size + size);
        self.pad += error + rounding(8.0, self.size);
    }
}

impl<'a, V: Lanes, M: Mode> Algebra<'a, V, M> {
    #[inline(always)]
    pub(crate) fn variable(&self, axis: usize, grid: Grid) -> Option<&'a Value<'a, V>> {
        let range = grid.axis();
        if range.is_point() || self.rules == RuleSet::Plain || !self.store.has_room(1) {
            return None;
        }
        let size = range.magnitude();
        // The middle and the slope have depth 1, and their magnitudes add up to at most `size`. Adding the radius makes 2.
        let (sloped, radius) = (M::IS_TIGHT && size <= MODERATE, rounding(2.0, size));
        let value = self.store.create(State::Sliced, axis);
        for (index, block) in M::blocks(value.head.get()).iter().enumerate() {
            let slice = grid.cells(self.unit, index * V::WIDTH);
            let band = Band { middle: slice.middle(), slope: slice.radius(), radius: self.unit.splat(radius) };
            block.set_lines(if sloped { band.lines() } else { Lines::flat(slice) });
            block.slice.set(slice);
        }
        let span = if sloped { Interval::of(range.lo - 2.0 * radius, range.hi + 2.0 * radius) } else { range };
        Some(Self::finish_single(value, span, range))
    }

    /// A new open sum, of one finished term.
    #[inline(always)]
    pub(crate) fn open_sum(&self, (a, value): Operand<'_, 'a, V>) -> &'a Value<'a, V> {
        let mut sum = self.store.builder(State::Open);
        for source in value.rows() {
            self.accumulate::<true>(sum.push(source.axis.get()), a, source);
        }
        let sum = sum.value;
        sum.cursor.set(sum.head.get());
        sum.offset.set(a.offset);
        sum.pad.set(a.relative * a.size + a.absolute);
        sum.size.set(a.size);
        sum
    }

    #[inline(always)]
    pub(crate) fn resume_sum(&self, value: &'a Value<'a, V>) -> Sum<'a, V> {
        Sum {
            value,
            cursor: value.cursor.get(),
            offset: value.offset.get(),
            pad: value.pad.get(),
            size: value.size.get(),
        }
    }

    /// Adds a finished term.
    #[inline(always)]
    pub(crate) fn add_term(&self, sum: &mut Sum<'a, V>, (b, value): Operand<'_, 'a, V>) {
        let start = value.head.get().axis.get();
        let mut previous = Some(sum.cursor).filter(|cursor| cursor.axis.get() < start);
        for source in value.rows() {
            let axis = source.axis.get();
            let mut next = previous.map_or(Some(sum.value.head.get()), |previous| previous.next.get());
            while let Some(row) = next.filter(|row| row.axis.get() < axis) {
                (previous, next) = (next, row.next.get());
            }
            if let Some(previous) = previous.filter(|_| axis == start) {
                sum.cursor = previous;
            }
            previous = Some(match next {
                Some(row) if row.axis.get() == axis => self.accumulate::<false>(row, b, source),
                _ => self.accumulate::<true>(self.store.insert(sum.value, previous, axis), b, source),
            });
        }
        sum.note(b.offset, b.size, b.relative * b.size + b.absolute);
    }

    /// Stores a sum whose scalar bound is `range`, and finishes it unless it `is_open`.
    #[inline(always)]
    pub(crate) fn end_sum(&self, sum: Sum<'a, V>, range: Interval, is_open: bool) {
        let value = sum.value;
        value.range.set(range);
        if is_open {
            value.cursor.set(sum.cursor);
            value.offset.set(sum.offset);
            value.pad.set(sum.pad);
            value.size.set(sum.size);
        } else {
            self.close(sum, range);
        }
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

    /// The offset goes into the first row, and the slices become absolute. Each row is padded for
    /// its own roundings, so that its lines do not cross, and the first for all the other errors.
    #[inline(always)]
    fn close(&self, Sum { value: sum, mut offset, pad, size, .. }: Sum<'a, V>, range: Interval) {
        sum.state.set(if M::IS_TIGHT { State::Sliced } else { State::Summands });
        // A line gets the offset and the pad, and a slice an end of the range and the pad. That is one rounding of the size,
        // and then one of twice the size.
        let pad = pad + rounding(3.0, size);
        let (mut least_pad, mut overlaps, mut size) = (pad, false, FLOOR);
        for row in sum.rows() {
            let span = row.span.get();
            // A row with a span has been scaled once, which rounds its lines and their slopes.
            let own = if span.is_empty() { pad } else { greater(least_pad, rounding(2.0, span.magnitude())) };
            // Cells without slopes keep their order under rounding.
            if M::IS_TIGHT || least_pad > 0.0 {
                for block in M::blocks(row) {
                    block.at.set(block.at.get().shift(offset - own, offset + own));
                }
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
