//! The choice among rival lower sides, and among rival upper sides. A side is a bound in its own
//! right, so the two may come from different rules. Any choice is sound; the better mean wins.
//! Different rules share constants among the rows differently, so `align` must follow a choice.

use crate::bound::Bound;
use crate::interval::Interval;
use crate::lanes::{Cells, Lanes};
use crate::pad::rounding;
use crate::row::{Block, Lines, MODERATE, Row, Value};
use crate::rules::Mode;
use crate::rules::{Algebra, Term};

/// Writes lines, and gathers the spans of the rows and the means of the sides.
pub(super) struct Writer<V> {
    span: Cells<V>,
    total: Cells<V>,
}

impl<V: Lanes> Writer<V> {
    #[inline(always)]
    pub(super) fn new(unit: V) -> Self {
        Self { span: Cells::empty(unit), total: Cells::splat(unit, 0.0, 0.0) }
    }

    #[inline(always)]
    pub(super) fn write<M: Mode>(&mut self, block: &Block<V>, lines: Lines<V>) {
        block.set_lines(lines);
        (self.span, self.total) = (M::hull(self.span, lines.span()), self.total.plus(lines.at));
    }

    #[inline(always)]
    pub(super) fn end_row(&mut self, row: &Row<'_, V>) {
        row.span.set(Interval::spanning(self.span));
        self.span = Cells::empty(self.total.lo);
    }

    /// The means of the lower and the upper side over the domain. A side with a NaN has none.
    #[inline(always)]
    pub(super) fn means(&self, stride: usize) -> Interval {
        let share = 1.0 / f64::from((stride * V::WIDTH) as u32);
        Interval::of(self.total.lo.total() * share, self.total.hi.total() * share)
    }
}

impl<'a, V: Lanes, M: Mode> Algebra<'a, V, M> {
    /// Sets a value's spans, and returns its means.
    #[inline(always)]
    fn measure_sides(&self, value: &Value<'a, V>) -> Interval {
        let mut writer = Writer::new(self.unit);
        for row in value.rows() {
            for block in M::blocks(row) {
                writer.write::<M>(block, block.lines());
            }
            writer.end_row(row);
        }
        writer.means(self.stride())
    }

    /// The term of a moderate value with slices, after it has taken the better sides of `rival`.
    #[inline(always)]
    pub(crate) fn improve(&self, bound: Bound, value: &'a Value<'a, V>, rival: &'a Value<'a, V>) -> Term<'a, V> {
        let _ = self.take_better_sides(value, self.measure_sides(value), rival, self.measure_sides(rival));
        self.align(value);
        self.finish(value, bound.range, true);
        Term::of(bound, value)
    }

    /// Copies the better sides of `rival`, if it has the same axes, and frees it. Returns the means.
    #[inline(always)]
    pub(super) fn take_better_sides(
        &self,
        value: &Value<'a, V>,
        own: Interval,
        rival: &'a Value<'a, V>,
        other: Interval,
    ) -> Interval {
        let is_alike = value.rows().map(|row| row.axis.get()).eq(rival.rows().map(|row| row.axis.get()));
        debug_assert!(is_alike);
        let sides = (is_alike && other.lo > own.lo, is_alike && other.hi < own.hi);
        if sides.0 || sides.1 {
            for (row, source) in value.rows().zip(rival.rows()) {
                for (to, from) in M::blocks(row).iter().zip(M::blocks(source)) {
                    to.set_lines(Lines {
                        at: mix(sides, from.at.get(), to.at.get()),
                        slope: mix(sides, from.slope.get(), to.slope.get()),
                    });
                }
                row.span.set(Interval::spanning(mix(sides, source.span.get().cells(0.0), row.span.get().cells(0.0))));
            }
        }
        self.store.free(rival);
        Interval::spanning(mix(sides, other.cells(0.0), own.cells(0.0)))
    }

    /// Replaces each side whose mean is clearly worse than that end of `range`, or huge or NaN, by
    /// the end. Returns whether it replaced one.
    #[inline(always)]
    pub(super) fn flatten(&self, value: &Value<'a, V>, means: Interval, mut range: Interval) -> bool {
        let margin = 0.001 * (range.hi - range.lo);
        let sides = (
            !(means.lo > range.lo - margin && means.lo <= MODERATE),
            !(means.hi < range.hi + margin && means.hi >= -MODERATE),
        );
        if sides.0 || sides.1 {
            let zero = Cells::splat(self.unit, 0.0, 0.0);
            for row in value.rows() {
                for block in M::blocks(row) {
                    block.set_lines(Lines {
                        at: mix(sides, range.cells(self.unit), block.at.get()),
                        slope: mix(sides, zero, block.slope.get()),
                    });
                }
                row.span.set(Interval::spanning(mix(sides, range.cells(0.0), row.span.get().cells(0.0))));
                range = Interval::of(0.0, 0.0);
            }
        }
        sides.0 || sides.1
    }

    /// Moves constants between the rows' lower lines until each is below its upper line. The sides
    /// are sums over separate variables and do not cross, so the rows' least gaps add up to no less
    /// than zero. Where they do anyway, in cells that no value reaches, the lower side only drops.
    #[inline(always)]
    pub(super) fn align(&self, value: &Value<'a, V>) {
        let (mut total, mut size, mut is_aligned) = (0.0, 0.0, true);
        for row in value.rows() {
            let mut gaps = self.unit.splat(f64::INFINITY);
            for block in M::blocks(row) {
                let Lines { at, slope } = block.lines();
                gaps = gaps.min((at.hi - at.lo) - (slope.hi - slope.lo).abs());
            }
            let (gap, span) = (gaps.least(), row.span.get());
            row.scratch.set(gap);
            (total, size, is_aligned) =
                (total + gap, size + (gap.abs() + span.lo.abs() + span.hi.abs()), is_aligned && gap >= 0.0);
        }
        if is_aligned {
            return;
        }
        // The shifts must add up to no more than zero. The total has one rounding for each row, so each row answers for 1 of the
        // size. The quotient, the shift and its addition to a line are 3 more.
        let share = Lanes::max(total, 0.0) / f64::from(value.count.get() as u32) + rounding(4.0, size);
        for row in value.rows() {
            let (shift, span) = (row.scratch.get() - share, row.span.get());
            for block in M::blocks(row) {
                block.at.set(block.at.get().shift(shift, 0.0));
            }
            // The lines and their span are each rounded as they are shifted.
            row.span.set(Interval::of(span.lo + shift - rounding(2.0, size), span.hi));
        }
    }
}

/// The lower and the upper member, each from `new` if `sides` says so and else from `old`.
#[inline(always)]
fn mix<V: Lanes>(sides: (bool, bool), new: Cells<V>, old: Cells<V>) -> Cells<V> {
    Cells::new(if sides.0 { new.lo } else { old.lo }, if sides.1 { new.hi } else { old.hi })
}
