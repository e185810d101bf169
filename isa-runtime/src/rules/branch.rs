//! Lines for a selection between two arms.
//!
//! One row of the condition, the pivot, tells the arms apart. Each other row of the result is the
//! mean of the arms' rows; half their difference, bounded by a constant, goes into the pivot row
//! with the sign of the arm. So whatever the arms share, such as a running sum, passes unharmed.

use super::{Algebra, Term, kernel};
use crate::interval::Interval;
use crate::lanes::{Cells, Lanes};
use crate::pad::rounding;
use crate::row::{Lines, State, union};
use crate::rules::Mode;

impl<'a, V: Lanes, M: Mode> Algebra<'a, V, M> {
    /// Improves the lines of `own`, the cellwise selection among `[yes, no, condition]`.
    pub(super) fn join(&self, own: Term<'a, V>, [yes, no, condition]: &[Term<'a, V>; 3]) -> Term<'a, V> {
        let applies = own.is_moderate() && yes.is_moderate() && no.is_moderate() && yes.value.or(no.value).is_some();
        let Some(value) = own.value.filter(|_| applies) else { return own };
        kernel!(self, {
            let pivot = self.pivot(condition).unwrap_or(value.head.get().axis.get());
            let mut rival = self.store.builder(State::Summands);
            // The ranges of half the difference of the lower lines, and of the upper ones.
            let (mut lower, mut upper) = (Cells::new(0.0, 0.0), Cells::new(0.0, 0.0));
            let (mut pivot_row, mut pivot_sources) = (rival.value.head.get(), [None; 3]);
            for (axis, sources) in union([yes.value, no.value, condition.value]) {
                let row = rival.push(axis);
                if axis == pivot {
                    (pivot_row, pivot_sources) = (row, sources);
                    continue;
                }
                let views = (yes.view_or_zero(sources[0]), no.view_or_zero(sources[1]));
                let (mut below, mut above) = (Cells::empty(self.unit), Cells::empty(self.unit));
                for (index, block) in M::blocks(row).iter().enumerate() {
                    let (a, b) =
                        (views.0.lines_at(self.unit, index).scale(0.5), views.1.lines_at(self.unit, index).scale(0.5));
                    below = below.hull(Cells::around(a.at.lo - b.at.lo, (a.slope.lo - b.slope.lo).abs()));
                    above = above.hull(Cells::around(a.at.hi - b.at.hi, (a.slope.hi - b.slope.hi).abs()));
                    block.set_lines(a.plus(b));
                }
                lower = lower.plus(Interval::spanning(below).cells(0.0));
                upper = upper.plus(Interval::spanning(above).cells(0.0));
            }

            // The deepest formula is the pivot's: 2 for a difference with its slopes, `count` for the sum of those, 2 for `extra`,
            // 1 for the shift and 2 for the envelope. Its size is the arms', for the middle and again for the slope. The other
            // rows' means have depth 1.
            let pad = rounding((value.count.get() + 8) as f64, 2.0 * (yes.size + no.size));
            let extra = |arm: &Term<'a, V>, lo: f64, hi: f64| {
                let constant = if arm.value.is_some() { Interval::of(0.0, 0.0) } else { arm.bound.range };
                Interval::of(constant.lo + lo - pad, constant.hi + hi + pad)
            };
            let extras = (extra(yes, lower.lo, upper.hi), extra(no, -lower.hi, -upper.lo));
            let views = (
                yes.view_or_zero(pivot_sources[0]),
                no.view_or_zero(pivot_sources[1]),
                condition.view_or_zero(pivot_sources[2]),
            );
            let half = self.unit.splat(0.5);
            for (index, block) in M::blocks(pivot_row).iter().enumerate() {
                let a = views.0.lines_at(self.unit, index).shift(extras.0.lo, extras.0.hi);
                let b = views.1.lines_at(self.unit, index).shift(extras.1.lo, extras.1.hi);
                let truth = condition.map().slices(self.unit, &views.2, index);
                let undecided = Lines::select(truth.hi.lt(half), b, envelope(a, b));
                block.set_lines(Lines::select(half.lt(truth.lo), a, undecided));
            }
            self.improve(own.bound, value, rival.value)
        })
    }

    /// The axis on which the most cells decide the condition.
    #[inline(always)]
    fn pivot(&self, condition: &Term<'a, V>) -> Option<usize> {
        let (mut best, mut fewest) = (None, f64::INFINITY);
        for row in condition.value?.rows() {
            let mut undecided = self.zero();
            for block in M::blocks(row) {
                undecided = undecided + condition.map().apply(block.slice.get()).radius();
            }
            if undecided.total() < fewest {
                (best, fewest) = (Some(row.axis.get()), undecided.total());
            }
        }
        best
    }
}

/// Lines round both: the chords of the concave lower and the convex upper envelope.
#[inline(always)]
fn envelope<V: Lanes>(a: Lines<V>, b: Lines<V>) -> Lines<V> {
    let left = a.at.plus(Cells::new(-a.slope.lo, -a.slope.hi)).hull(b.at.plus(Cells::new(-b.slope.lo, -b.slope.hi)));
    let right = a.at.plus(a.slope).hull(b.at.plus(b.slope));
    Lines {
        at: left.plus(right).oriented(0.5),
        slope: Cells::new(right.lo - left.lo, right.hi - left.hi).oriented(0.5),
    }
}
