//! The cells of one axis.

use crate::interval::Interval;
use crate::lanes::{Cells, Lanes, ROUNDER};

/// Edge j is `lo` plus twice `j * half_step`, as rounded, kept within the axis, and the last edge is `hi`. Rounding
/// is monotonic and neighbours share an edge, so the cells cover the axis exactly. No step is fused,
/// so every level gets the same edges.
#[derive(Clone, Copy)]
pub(crate) struct Grid {
    axis: Interval,
    count: usize,
    half_step: f64,
    /// If it is graded: the ratio of the widths of neighbours, and the distance that `graded` was given.
    grading: Option<(f64, f64)>,
}

/// Whether a set of bits has that of an axis.
#[inline(always)]
pub(crate) fn is_among(bits: u64, axis: usize) -> bool {
    axis < 64 && bits >> axis & 1 == 1
}

impl Grid {
    #[inline(always)]
    pub(crate) fn new(axis: Interval, count: usize) -> Self {
        // Halving first keeps the width of any axis finite.
        Self { axis, count, half_step: (0.5 * axis.hi - 0.5 * axis.lo) / f64::from(count as u32), grading: None }
    }

    /// Cells in a geometric progression if that is asked for, and the axis keeps away from zero.
    #[inline(always)]
    pub(crate) fn spaced(axis: Interval, count: usize, is_geometric: bool) -> Self {
        match is_geometric && !axis.contains(0.0) {
            true => Self::graded(axis, count, if axis.lo > 0.0 { axis.lo } else { axis.hi }),
            false => Self::new(axis, count),
        }
    }

    /// Cells whose distances from a point beyond the axis are in a geometric progression. The point is `distance`
    /// below the axis if that is positive, and else above it. They are even if it is farther than the axis is wide.
    #[inline(never)]
    pub(crate) fn graded(axis: Interval, count: usize, distance: f64) -> Self {
        let (width, near) = (axis.hi - axis.lo, distance.abs());
        let ratio = match 1.0 + width / near {
            whole if whole.is_finite() && count.is_power_of_two() => {
                (0..count.ilog2()).fold(whole, |it, _| libm::sqrt(it))
            }
            _ => libm::exp((libm::log(width + near) - libm::log(near)) / f64::from(count as u32)),
        };
        let is_graded = near > 0.0 && near <= width && ratio.is_finite();
        Self { grading: is_graded.then_some((ratio, distance)), ..Self::new(axis, count) }
    }

    #[inline(always)]
    pub(crate) fn axis(self) -> Interval {
        self.axis
    }

    /// The ratio is at least 2 to the power of 1 / `count`, which is far beyond the roundings of its powers. So
    /// those rise, and so do the edges.
    #[inline(always)]
    fn graded_edge<V: Lanes>(self, (ratio, distance): (f64, f64), index: V) -> V {
        let (Interval { lo, hi }, count) = (self.axis, f64::from(self.count as u32));
        let (mut exponent, mut power, mut square) =
            (if distance > 0.0 { index } else { -index + count }, index.splat(1.0), ratio);
        for _ in 0..=self.count.ilog2() {
            let half = (exponent * 0.5 - 0.25 + ROUNDER) - ROUNDER;
            power = V::select((half + half).lt(exponent), power * square, power);
            (exponent, square) = (half, square * square);
        }
        let inner = ((power - 1.0) * distance + if distance > 0.0 { lo } else { hi }).clamp(lo, hi);
        V::select(
            index.le(index.splat(0.0)),
            index.splat(lo),
            V::select(index.lt(index.splat(count)), inner, index.splat(hi)),
        )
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
        V::to_nearest(
            #[inline(always)]
            || match self.grading {
                Some(grading) => index.call(
                    #[inline(always)]
                    move || Cells::new(self.graded_edge(grading, index), self.graded_edge(grading, index + 1.0)),
                ),
                None => Cells::new(self.edge(index), self.edge(index + 1.0)),
            },
        )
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
