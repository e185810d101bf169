//! The cells of one axis.

use crate::interval::Interval;
use crate::lanes::{Cells, Lanes};

/// Edge j is `lo + j * step` as rounded, kept within the axis, and the last edge is `hi`. Rounding
/// is monotonic and neighbours share an edge, so the cells cover the axis exactly. No step is fused,
/// so every level gets the same edges.
#[derive(Clone, Copy)]
pub(crate) struct Grid {
    axis: Interval,
    count: usize,
    step: f64,
    /// 2 if the axis's width overflows, in which case the sum is taken of halves; else 1.
    zoom: f64,
}

impl Grid {
    #[inline(always)]
    pub(crate) fn new(axis: Interval, count: usize) -> Self {
        let width = axis.hi - axis.lo;
        let (width, zoom) = if width <= f64::MAX { (width, 1.0) } else { (0.5 * axis.hi - 0.5 * axis.lo, 2.0) };
        Self { axis, count, step: width / f64::from(count as u32), zoom }
    }

    #[inline(always)]
    fn edge<V: Lanes>(self, index: V) -> V {
        let start = if self.zoom == 1.0 { self.axis.lo } else { 0.5 * self.axis.lo };
        let inner = ((index * self.step + start) * self.zoom).clamp(self.axis.lo, self.axis.hi);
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
