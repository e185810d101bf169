//! The choice among rival lower sides, and among rival upper sides. A side is a bound in its own
//! right, so the two may come from different rules. Any choice is sound; the better mean wins.

use crate::interval::Interval;
use crate::lanes::{Cells, Lanes};
use crate::row::END;
use crate::rules::Engine;

impl<V: Lanes> Engine<'_, V> {
    /// Turns a sum over a row's blocks into a mean over its cells.
    #[inline(always)]
    pub(super) fn mean_of(&self, total: Cells<V>) -> Interval {
        let share = 1.0 / f64::from((self.store.stride * V::WIDTH) as u32);
        Interval::of(total.lo.total() * share, total.hi.total() * share)
    }

    /// The means of a value's lower and upper side over the domain.
    #[inline(always)]
    pub(super) fn means(&self, slot: u32) -> Interval {
        let (mut total, mut row) = (Cells::new(self.zero, self.zero), self.store.value(slot).head);
        while row != END {
            for block in self.store.blocks(row) {
                total = total.plus(block.lines.at);
            }
            row = self.store.row(row).next;
        }
        self.mean_of(total)
    }

    /// Copies the better sides of `rival`, which has the same axes, and frees it.
    #[inline(always)]
    pub(in crate::rules) fn take_better_sides(&mut self, slot: u32, rival: u32) {
        let (own, other) = (self.means(slot), self.means(rival));
        self.take_sides(slot, rival, other.lo > own.lo, other.hi < own.hi);
    }

    /// Copies the chosen sides of `rival`, which has the same axes, and frees it.
    #[inline(always)]
    pub(super) fn take_sides(&mut self, slot: u32, rival: u32, lower: bool, upper: bool) {
        let mut axes = self.store.union(if lower || upper { [slot, rival] } else { [END; 2] });
        while let Some((_, [row, source])) = axes.next(&self.store) {
            for index in 0..self.store.stride {
                let from = self.store.block(source, index).lines;
                let to = &mut self.store.block_mut(row, index).lines;
                if lower {
                    (to.at.lo, to.slope.lo) = (from.at.lo, from.slope.lo);
                }
                if upper {
                    (to.at.hi, to.slope.hi) = (from.at.hi, from.slope.hi);
                }
            }
        }
        self.store.free(rival);
    }

    /// Replaces each side whose mean is worse than that end of `range`, or NaN, by the end itself.
    #[inline(always)]
    pub(super) fn flatten(&mut self, slot: u32, means: Interval, mut range: Interval) {
        let (lower, upper) = (!(means.lo > range.lo), !(means.hi < range.hi));
        let mut row = if lower || upper { self.store.value(slot).head } else { END };
        while row != END {
            for block in self.store.blocks_mut(row) {
                if lower {
                    (block.lines.at.lo, block.lines.slope.lo) = (self.zero.splat(range.lo), self.zero);
                }
                if upper {
                    (block.lines.at.hi, block.lines.slope.hi) = (self.zero.splat(range.hi), self.zero);
                }
            }
            (range, row) = (Interval::of(0.0, 0.0), self.store.row(row).next);
        }
    }
}
