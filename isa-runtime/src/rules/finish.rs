//! The last steps of a rule: spans from the lines, and the range from the slices.

use super::{Algebra, kernel};
use crate::interval::Interval;
use crate::lanes::{Cells, Lanes};
use crate::pad::{FLOOR, rounding};
use crate::row::{Lines, MODERATE, Row, State, Value};
use crate::rules::Mode;

/// What the spans of a measured value say.
#[derive(Clone, Copy)]
pub(crate) struct Total(Interval);

impl Total {
    /// In units of the size: 1 for the spans, `count` − 1 for their sum, 1 for the pad, 2 for `without`, and 1 each for the
    /// span of the cell that is then added and for its addition.
    #[inline(always)]
    pub(crate) fn of<V>(value: &Value<'_, V>) -> Self {
        let (sum, pad) = (value.sum(), rounding(f64::from(value.count.get() as u32 + 5), value.size.get()));
        Self(Interval::of(sum.lo - pad, sum.hi + pad))
    }

    /// The range of the value.
    #[inline(always)]
    pub(crate) fn range(self) -> Interval {
        self.0
    }

    /// The range of all the rows but one.
    #[inline(always)]
    pub(crate) fn without<V>(self, row: &Row<'_, V>) -> Interval {
        Interval::of(self.0.lo - row.span.get().lo, self.0.hi - row.span.get().hi)
    }
}

/// `range`, cut to `tighter`. They leave nothing only if the value is NaN or unreached everywhere,
/// and then any range holds.
#[inline(always)]
pub(crate) fn narrowed(range: Interval, tighter: Interval) -> Interval {
    let (lo, hi) = (Lanes::max(range.lo, tighter.lo), Lanes::min(range.hi, tighter.hi));
    if lo <= hi { Interval::of(lo, hi) } else { range }
}

impl<'a, V: Lanes, M: Mode> Algebra<'a, V, M> {
    /// The range of a row's lines, which are not NaN.
    #[inline(always)]
    pub(crate) fn span(&self, row: &Row<'a, V>) -> Interval {
        let mut hull = Cells::empty(self.unit);
        for block in M::blocks(row) {
            hull = M::hull(hull, if M::IS_TIGHT { block.lines().span() } else { block.at.get() });
        }
        Interval::spanning(hull)
    }

    /// Sets the size from the spans, and returns whether the value is moderate.
    #[inline(always)]
    pub(crate) fn weigh(value: &Value<'a, V>) -> bool {
        let mut size = FLOOR;
        for row in value.rows() {
            size += row.span.get().magnitude().abs();
        }
        value.size.set(size);
        size <= MODERATE
    }

    /// Sets the spans and the size, and returns whether the value is moderate.
    #[inline(always)]
    pub(crate) fn measure(&self, value: &Value<'a, V>) -> bool {
        for row in value.rows() {
            row.span.set(self.span(row));
        }
        Self::weigh(value)
    }

    /// Sets the range of a measured value from `range`, its lines and its slices, which it first
    /// shifts by `shift` and cuts to what the lines imply.
    #[inline(always)]
    pub(crate) fn tighten(&self, value: &Value<'a, V>, range: Interval, shift: Interval) {
        let total = Total::of(value);
        let mut tighter = total.range().cells(0.0);
        if M::IS_TIGHT {
            for row in value.rows() {
                let (others, mut hull) = (total.without(row), Cells::empty(self.unit));
                for block in M::blocks(row) {
                    let implied = block.lines().span().shift(others.lo, others.hi);
                    let slice = block.slice.get().shift(shift.lo, shift.hi).meet(implied);
                    block.slice.set(slice);
                    hull = M::hull(hull, slice);
                }
                tighter = tighter.meet(Interval::spanning(hull).cells(0.0));
            }
        }
        value.range.set(narrowed(range, Interval::spanning(tighter)));
    }

    /// Finishes a value that has its lines, its spans and, if its state says so, its slices. The
    /// lines can tighten those only if the operands `are_dependent`.
    #[inline(always)]
    pub(crate) fn finish(
        &self,
        value: &'a Value<'a, V>,
        range: Interval,
        are_dependent: bool,
    ) -> Option<&'a Value<'a, V>> {
        value.range.set(range);
        if Self::weigh(value) {
            if are_dependent {
                self.tighten(value, range, Interval::of(0.0, 0.0));
            }
        } else if value.state.get() == State::Sliced {
            self.finish_slices(value, range);
        } else {
            self.store.free(value);
            return None;
        }
        Some(value)
    }

    /// Finishes a value of one row.
    #[inline(always)]
    pub(crate) fn finish_single(value: &'a Value<'a, V>, span: Interval, range: Interval) -> &'a Value<'a, V> {
        value.head.get().span.set(span);
        value.size.set(span.magnitude().abs() + FLOOR);
        value.range.set(range);
        value
    }

    /// Finishes a value that has slices only: the row whose slices are narrowest serves as its lines.
    #[inline(always)]
    pub(crate) fn finish_slices(&self, value: &'a Value<'a, V>, mut range: Interval) {
        kernel!(self, {
            let (mut best, mut least, zero) = (value.head.get(), f64::INFINITY, self.zero());
            for row in value.rows() {
                let (mut hull, mut width) = (Cells::empty(zero), zero);
                for block in M::blocks(row) {
                    block.set_lines(Lines::flat(Cells::new(zero, zero)));
                    (hull, width) = (M::hull(hull, block.slice.get()), width + block.slice.get().radius());
                }
                range = narrowed(range, Interval::spanning(hull));
                if width.total() < least {
                    (best, least) = (row, width.total());
                }
            }
            for block in M::blocks(best) {
                block.at.set(block.slice.get().clamp(range.lo, range.hi));
            }
            self.measure(value);
            value.state.set(State::Sliced);
            value.range.set(range);
        });
    }
}
