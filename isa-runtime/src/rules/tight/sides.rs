//! The choice among rival lower sides, and among rival upper sides. A side is a bound in its own
//! right, so the two may come from different rules. Any choice is sound; the better mean wins.

use crate::bound::Bound;
use crate::interval::Interval;
use crate::lanes::{Cells, Lanes};
use crate::row::{Block, Lines, Row, TAME, Value};
use crate::rules::{Engine, Term};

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
    pub(super) fn write(&mut self, block: &Block<V>, lines: Lines<V>) {
        block.set_lines(lines);
        (self.span, self.total) = (self.span.hull(lines.span()), self.total.plus(lines.at));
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

impl<'a, V: Lanes> Engine<'a, V> {
    /// Sets a value's spans, and returns its means.
    #[inline(always)]
    fn survey(&self, value: &Value<'a, V>) -> Interval {
        let mut writer = Writer::new(self.unit);
        for row in value.rows() {
            for block in row.blocks {
                writer.write(block, block.lines());
            }
            writer.end_row(row);
        }
        writer.means(self.store.stride)
    }

    /// The term of a tame value with slices, after it has taken the better sides of `rival`.
    #[inline(always)]
    pub(in crate::rules) fn improve(
        &self,
        bound: Bound,
        value: &'a Value<'a, V>,
        rival: &'a Value<'a, V>,
    ) -> Term<'a, V> {
        let _ = self.take_better_sides(value, self.survey(value), rival, self.survey(rival));
        self.seal(value, bound.range);
        Term::of(bound, value)
    }

    /// Copies the better sides of `rival`, which has the same axes, and frees it. Returns the means.
    #[inline(always)]
    pub(super) fn take_better_sides(
        &self,
        value: &Value<'a, V>,
        own: Interval,
        rival: &'a Value<'a, V>,
        other: Interval,
    ) -> Interval {
        let sides = (other.lo > own.lo, other.hi < own.hi);
        if sides.0 || sides.1 {
            for (row, source) in value.rows().zip(rival.rows()) {
                for (to, from) in row.blocks.iter().zip(source.blocks) {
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

    /// Replaces each side whose mean is worse than that end of `range`, or wild or NaN, by the end.
    #[inline(always)]
    pub(super) fn flatten(&self, value: &Value<'a, V>, means: Interval, mut range: Interval) {
        let sides = (!(means.lo > range.lo && means.lo <= TAME), !(means.hi < range.hi && means.hi >= -TAME));
        if sides.0 || sides.1 {
            let zero = Cells::splat(self.unit, 0.0, 0.0);
            for row in value.rows() {
                for block in row.blocks {
                    block.set_lines(Lines {
                        at: mix(sides, range.cells(self.unit), block.at.get()),
                        slope: mix(sides, zero, block.slope.get()),
                    });
                }
                row.span.set(Interval::spanning(mix(sides, range.cells(0.0), row.span.get().cells(0.0))));
                range = Interval::of(0.0, 0.0);
            }
        }
    }
}

/// The lower and the upper member, each from `new` if `sides` says so and else from `old`.
#[inline(always)]
fn mix<V: Lanes>(sides: (bool, bool), new: Cells<V>, old: Cells<V>) -> Cells<V> {
    Cells::new(if sides.0 { new.lo } else { old.lo }, if sides.1 { new.hi } else { old.hi })
}
