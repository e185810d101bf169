//! The cells of one axis.

use crate::interval::Interval;
use crate::lanes::{Cells, Lanes};

/// Edge j is `lo` plus twice `j * half_step`, as rounded, kept within the axis, and the last edge is `hi`. Rounding
/// is monotonic and neighbours share an edge, so the cells cover the axis exactly. No step is fused,
/// so every level gets the same edges.
#[derive(Clone, Copy)]
pub(crate) struct Grid {
    axis: Interval,
    count: usize,
    half_step: f64,
}

impl Grid {
    #[inline(always)]
    pub(crate) fn new(axis: Interval, count: usize) -> Self {
        // Halving first keeps the width of any axis finite.
        Self { axis, count, half_step: (0.5 * axis.hi - 0.5 * axis.lo) / f64::from(count as u32) }
    }

    #[inline(always)]
    fn edge<V: Lanes>(self, index: V) -> V {
        let half = index * self.half_step;
        let inner = ((half + self.axis.lo) + half).min(index.splat(self.axis.hi));
        V::select(index.lt(index.splat(f64::from(self.count as u32))), inner, index.splat(self.axis.hi))
    }

    /// The cells from `first` on. Lanes past the last cell repeat it.
    #[inline(always)]
    pub(crate) fn cells<V: Lanes>(self, like: V, first: usize) -> Cells<V> {
        let index = like.count_from(first).min(like.splat(f64::from(self.count as u32) - 1.0));
        Cells::new(self.edge(index), self.edge(index + 1.0))
    }

    pub(crate) fn cell(self, index: usize) -> Interval {
        Interval::spanning(self.cells(0.0, index))
    }

    /// The last cell that starts at or below `x`, which lies on the axis.
    pub(crate) fn locate(self, x: f64) -> usize {
        let (mut first, mut end) = (0, self.count);
        while end - first > 1 {
            let middle = first.midpoint(end);
            *(if self.cell(middle).lo <= x { &mut first } else { &mut end }) = middle;
        }
        first
    }
}
