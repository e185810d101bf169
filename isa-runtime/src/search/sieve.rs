//! Drops the cells of a box that cannot matter, and divides what is left.

use super::driver::{Part, Parts};
use crate::domain::Domain;
use crate::interval::Interval;
use crate::model::IsModel;
use crate::row::Grid;
use crate::rules::Rules;
use core::ops::Range;

/// A box is examined again undivided if dropping cells leaves at most this share of its volume.
const ENOUGH: f64 = 0.5;

/// An axis whose ends differ by this factor gets its cells in a geometric progression, and is cut in proportion.
const DECADES: f64 = 1e3;

pub(super) struct Sieve<const N: usize, const S: usize> {
    grids: [Grid; N],
    /// For each axis and cell, the key of the points in it, or `None` if it is dropped.
    keys: [[Option<f64>; S]; N],
    /// How much the functions vary along each axis, each as a share of its variation along all.
    influence: [f64; N],
}

impl<const N: usize, const S: usize> Sieve<N, S> {
    pub(super) fn new<R: Rules>(domain: Domain<N, S, R>, key: f64) -> Self {
        Self { grids: core::array::from_fn(|axis| domain.grid(axis)), keys: [[Some(key); S]; N], influence: [0.0; N] }
    }

    /// Changes the key of each cell that is left, given its axis and index, or drops it.
    pub(super) fn update(&mut self, change: impl Fn(usize, usize, f64) -> Option<f64>) {
        for (axis, keys) in self.keys.iter_mut().enumerate() {
            for (index, key) in keys.iter_mut().enumerate() {
                *key = key.and_then(|key| change(axis, index, key));
            }
        }
    }

    /// Whether no point is left.
    pub(super) fn is_empty(&self) -> bool {
        self.keys.iter().any(|keys| keys.iter().all(Option::is_none))
    }

    /// Takes note of how a function that is still in question varies.
    pub(super) fn weigh(&mut self, slices: &[[Interval; S]; N]) {
        let variations = slices.each_ref().map(|row| {
            let steps = row.windows(2).map(|pair| (pair[1].lo - pair[0].lo).abs() + (pair[1].hi - pair[0].hi).abs());
            steps.filter(|step| step.is_finite()).sum::<f64>()
        });
        let total: f64 = variations.iter().sum();
        if total > 0.0 && total.is_finite() {
            self.influence = core::array::from_fn(|axis| self.influence[axis] + variations[axis] / total);
        }
    }

    /// A point where `sign` times a model's value promises to be low: on each axis, the best edge
    /// or middle of a cell that is left. Also a guess at the value there; −∞ if there is none.
    pub(super) fn candidate<R: Rules>(
        &self,
        model: &IsModel<N, S, R>,
        slices: &[[Interval; S]; N],
        sign: f64,
    ) -> ([f64; N], f64) {
        let (lower, negated_upper) = (model.lower_side(sign), model.lower_side(-sign));
        let mut guess = 0.0;
        let point = core::array::from_fn(|axis| {
            // Midway between the sides, at the two edges of a cell.
            let edges = |index: usize| match (&lower, &negated_upper) {
                (Some(lower), Some(upper)) => {
                    [0, 1].map(|edge| 0.5 * (lower[axis][index][edge] - upper[axis][index][edge]))
                }
                _ => [f64::NEG_INFINITY; 2],
            };
            let rank = |index: usize| {
                let ([left, right], slice) = (edges(index), slices[axis][index]);
                (sign * (slice.lo + slice.hi), left + right, (2 * index + 1).abs_diff(S))
            };
            let ranked = (0..S).filter(|&index| self.keys[axis][index].is_some()).map(|index| (rank(index), index));
            let index =
                ranked.reduce(|best, next| if next.0 < best.0 { next } else { best }).map_or(S / 2, |best| best.1);
            let (cell, [left, right]) = (self.grids[axis].cell(index), edges(index));
            let (x, value) = match index {
                0 if left <= right && S > 1 => (cell.lo, left),
                _ if index == S - 1 && right <= left && S > 1 => (cell.hi, right),
                _ => (cell.middle(), 0.5 * (left + right)),
            };
            guess += value;
            x
        });
        (point, guess)
    }

    /// From the first to the last cell that is left among `cells`, and their least key.
    fn trim(&self, axis: usize, cells: Range<usize>) -> (Range<usize>, f64) {
        let keys = &self.keys[axis];
        let (first, last) =
            (cells.clone().find(|&index| keys[index].is_some()), cells.clone().rfind(|&index| keys[index].is_some()));
        (
            first.unwrap_or(0)..last.map_or(0, |last| last + 1),
            keys[cells].iter().flatten().copied().fold(f64::INFINITY, f64::min),
        )
    }

    fn extent(&self, axis: usize, cells: &Range<usize>) -> Interval {
        let grid = self.grids[axis];
        Interval::of(grid.cell(cells.start).lo, grid.cell(cells.end - 1).hi)
    }

    /// The least box round what is left, unless nothing is.
    pub(super) fn remainder(&self) -> Option<Part<N>> {
        let mut part = Part::whole(self.grids.map(Grid::axis));
        for axis in 0..N {
            let (cells, key) = self.trim(axis, 0..S);
            if cells.is_empty() {
                return None;
            }
            (part.axes[axis], part.key) = (self.extent(axis, &cells), part.key.max(key));
        }
        Some(part)
    }

    /// How much dividing each axis promises, given what is left.
    pub(super) fn scores(&self, left: &Part<N>, domain: &[Interval; N]) -> [f64; N] {
        core::array::from_fn(|axis| {
            let kept = share(left.axes[axis], self.grids[axis].axis());
            // The width keeps an axis from being passed over for ever.
            (self.influence[axis] * kept + 0.1 / N as f64) * proportion(left.axes[axis], domain[axis]).sqrt()
        })
    }

    /// Cuts what is left of an axis within `whole`, at the dropped cell nearest the middle if there is one, and else
    /// at the middle. Each half comes with its key. `None` if the cells are too few for that.
    pub(super) fn halves(&self, axis: usize, whole: Interval) -> Option<[(Interval, f64); 2]> {
        let cells = Some(self.trim(axis, 0..S).0).filter(|cells| cells.len() > 1)?;
        let twice_middle = cells.start + cells.end;
        let gaps = cells.clone().filter(|&index| self.keys[axis][index].is_none());
        let cut = gaps.min_by_key(|index| (2 * index + 1).abs_diff(twice_middle)).unwrap_or(twice_middle / 2);
        let halves = [cells.start..cut, cut..cells.end].map(|half| {
            let (half, key) = self.trim(axis, half);
            (self.extent(axis, &half).intersection(whole), key)
        });
        halves.iter().all(|(half, _)| *half != whole && !half.is_empty()).then_some(halves)
    }

    /// The boxes to examine next, or `Err` with what is left if that cannot be divided along an axis that `is_wide`.
    pub(super) fn divide(
        &self,
        domain: &[Interval; N],
        is_wide: impl Fn((Interval, Interval)) -> bool,
    ) -> Result<Parts<N>, Part<N>> {
        let Some(left) = self.remainder() else { return Ok(Parts::new()) };
        if volume(&left.axes, &self.grids.map(Grid::axis)) <= ENOUGH {
            return Ok(Parts::from_elem(left, 1));
        }
        let scores = self.scores(&left, domain);
        let axes = (0..N).filter(|&axis| is_divisible(left.axes[axis]) && is_wide((left.axes[axis], domain[axis])));
        let Some(axis) = axes.max_by(|&a, &b| scores[a].total_cmp(&scores[b])) else { return Err(left) };
        let (whole, middle) = (left.axes[axis], left.axes[axis].middle());
        let even = [Interval::of(whole.lo, middle), Interval::of(middle, whole.hi)].map(|half| (half, left.key));
        Ok(self.halves(axis, whole).unwrap_or(even).iter().map(|&(half, key)| left.along(axis, half, key)).collect())
    }
}

pub(super) fn is_divisible(axis: Interval) -> bool {
    axis.lo < axis.middle() && axis.middle() < axis.hi
}

pub(super) fn spans_decades(axis: Interval) -> bool {
    !axis.contains(0.0) && axis.magnitude() > DECADES * axis.absolute().lo
}

/// The middle of an axis, or of its decades if it spans many.
pub(super) fn centre(axis: Interval) -> f64 {
    if spans_decades(axis) { (axis.lo.abs().sqrt() * axis.hi.abs().sqrt()).copysign(axis.lo) } else { axis.middle() }
}

/// The volume of `part` over that of `whole`.
pub(super) fn volume<const N: usize>(part: &[Interval; N], whole: &[Interval; N]) -> f64 {
    part.iter().zip(whole).map(|(&part, &whole)| share(part, whole)).product()
}

/// The width of `part` over that of `whole`.
pub(super) fn share(part: Interval, whole: Interval) -> f64 {
    let half_width = |axis: Interval| 0.5 * axis.hi - 0.5 * axis.lo;
    if part == whole || !(half_width(whole) > 0.0) { 1.0 } else { half_width(part) / half_width(whole) }
}

/// The same, or the share of the decades of `whole` if it spans many and that is more.
pub(super) fn proportion(part: Interval, whole: Interval) -> f64 {
    let decades = |axis: Interval| axis.magnitude().log10() - axis.absolute().lo.log10();
    share(part, whole).max(if spans_decades(whole) { decades(part) / decades(whole) } else { 0.0 })
}

/// The greatest share of an axis of the domain that a box spans.
pub(super) fn size<const N: usize>(axes: &[Interval; N], domain: &[Interval; N]) -> f64 {
    axes.iter()
        .zip(domain)
        .filter(|(_, whole)| !whole.is_point())
        .map(|(&part, &whole)| share(part, whole))
        .fold(0.0, f64::max)
}
