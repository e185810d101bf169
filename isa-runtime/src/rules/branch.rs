//! Lines for a selection between two arms.
//!
//! One row of the condition, the pivot, tells the arms apart. Each other row of the result is the
//! mean of the arms' rows; half their difference, bounded by a constant, goes into the pivot row
//! with the sign of the arm. So whatever the arms share, such as a running sum, passes unharmed.

use super::engine::kernel;
use super::{Engine, Term};
use crate::interval::{Interval, round::EPS};
use crate::lanes::{Cells, Lanes};
use crate::row::{END, FLOOR, Lines, State};

impl<V: Lanes> Engine<'_, V> {
    /// Improves the lines of `own`, the cellwise selection among `[yes, no, condition]`.
    pub(super) fn join(&mut self, own: Term, [yes, no, condition]: [Term; 3]) -> Term {
        let has_lines = |term: &Term| term.has_rows() && term.is_tame();
        if !(has_lines(&own) && yes.is_tame() && no.is_tame() && (has_lines(&yes) || has_lines(&no))) {
            return own;
        }
        kernel!(self, {
            let pivot = self.pivot(&condition).unwrap_or(self.store.row(self.store.head(own.slot)).axis);
            let rival = self.store.create(State::Summands);
            let (mut axes, mut row) = (self.store.union([yes.slot, no.slot, condition.slot]), END);
            // The ranges of half the difference of the lower lines, and of the upper ones.
            let (mut lower, mut upper) = (Cells::new(0.0, 0.0), Cells::new(0.0, 0.0));
            let mut pivot_rows = (END, [END; 3]);
            while let Some((axis, sources)) = axes.next(&self.store) {
                row = self.store.insert(rival, row, axis);
                if axis == pivot {
                    pivot_rows = (row, sources);
                    continue;
                }
                let views = (self.view(&yes, sources[0]), self.view(&no, sources[1]));
                let (mut below, mut above) = (Cells::empty(self.zero), Cells::empty(self.zero));
                for index in 0..self.store.stride {
                    let (a, b) = (self.lines(&views.0, index).scale(0.5), self.lines(&views.1, index).scale(0.5));
                    below = below.hull(Cells::around(a.at.lo - b.at.lo, (a.slope.lo - b.slope.lo).abs()));
                    above = above.hull(Cells::around(a.at.hi - b.at.hi, (a.slope.hi - b.slope.hi).abs()));
                    self.store.block_mut(row, index).lines = a.plus(b);
                }
                lower = lower.plus(Interval::spanning(below).cells(0.0));
                upper = upper.plus(Interval::spanning(above).cells(0.0));
            }

            // Each row's mean and difference, and each partial sum, round by an `EPS` of the sizes.
            let pad = (self.row_count(&own) + 4) as f64 * 2.0 * EPS * (yes.size + no.size) + FLOOR;
            let extra = |arm: &Term, lo: f64, hi: f64| {
                let constant = if arm.has_rows() { Interval::of(0.0, 0.0) } else { arm.bound.range };
                Interval::of(constant.lo + lo - pad, constant.hi + hi + pad)
            };
            let extras = (extra(&yes, lower.lo, upper.hi), extra(&no, -lower.hi, -upper.lo));
            let (row, sources) = pivot_rows;
            let views = (self.view(&yes, sources[0]), self.view(&no, sources[1]));
            let half = self.zero.splat(0.5);
            for index in 0..self.store.stride {
                let a = self.lines(&views.0, index).shift(extras.0.lo, extras.0.hi);
                let b = self.lines(&views.1, index).shift(extras.1.lo, extras.1.hi);
                let truth = self.slices(&condition, sources[2], index);
                let undecided = Lines::select(truth.hi.lt(half), b, envelope(a, b));
                self.store.block_mut(row, index).lines = Lines::select(half.lt(truth.lo), a, undecided);
            }
            self.take_better_sides(own.slot, rival);
        });
        self.seal(own.slot, own.bound)
    }

    /// The axis on which the most cells decide the condition.
    #[inline(always)]
    fn pivot(&self, condition: &Term) -> Option<u32> {
        let (mut rows, mut best, mut fewest) = (self.store.union([condition.slot]), None, f64::INFINITY);
        while let Some((axis, [row])) = rows.next(&self.store) {
            let mut undecided = self.zero;
            for index in 0..self.store.stride {
                undecided = undecided + self.slices(condition, row, index).radius();
            }
            if undecided.total() < fewest {
                (best, fewest) = (Some(axis), undecided.total());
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
