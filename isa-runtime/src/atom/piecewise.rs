//! Functions with kinks or jumps. All are exact in `f64`.

use super::Atom;
use crate::interval::Interval;
use crate::lanes::{Cells, Lanes};
use crate::pad::growth;

/// How far the chord over `v` passes above max(v, `level`): (level − lo)(hi − level) / (hi − lo).
/// Its depth is 3 for the differences, 1 each for the quotient and the product, and 1 for the factor.
#[inline(always)]
fn hinge_sag<V: Lanes>(v: Cells<V>, level: f64) -> V {
    let zero = v.lo.splat(0.0);
    let (left, right) = (-v.lo + level, v.hi - level);
    V::select(zero.lt(left.min(right)), left / (v.hi - v.lo) * right * growth(6.0), zero)
}

#[derive(Clone, Copy)]
pub(super) struct Abs;

impl Atom for Abs {
    const HAS_ONLY_RELATIVE_ERROR: bool = true;
    const CODOMAIN: Interval = Interval::NON_NEGATIVE;

    #[inline(always)]
    fn is_even(self) -> bool {
        true
    }
    #[inline(always)]
    fn value<V: Lanes>(self, v: V) -> V {
        v.abs()
    }
    #[inline(always)]
    fn relative_error(self) -> f64 {
        0.0
    }
    #[inline(always)]
    fn slope<V: Lanes>(self, v: V, _: V) -> V {
        v.splat(1.0).copysign(v)
    }
    #[inline(always)]
    fn curvature<V: Lanes>(self, v: Cells<V>, _: Cells<V>) -> Cells<V> {
        Interval::NON_NEGATIVE.cells(v.lo)
    }
    #[inline(always)]
    fn sag<V: Lanes>(self, v: Cells<V>, _: Cells<V>) -> Cells<V> {
        Cells::new(hinge_sag(v, 0.0) * -2.0, v.lo.splat(0.0))
    }
    #[inline(always)]
    fn range(self, _: impl Lanes, x: Interval) -> Interval {
        x.absolute()
    }
    #[inline(always)]
    fn as_factor(self, x: Interval) -> Option<f64> {
        (x.lo >= 0.0).then_some(1.0).or((x.hi <= 0.0).then_some(-1.0))
    }
}

/// max(v, level) if `side` is 1, and min(v, level) if it is −1. `level` is not NaN.
#[derive(Clone, Copy)]
pub(crate) struct Hinge {
    pub(super) level: f64,
    pub(super) side: f64,
    /// `max` and `min` return the level for NaN; `clamp` returns NaN.
    pub(super) ignores_nan: bool,
}

impl Atom for Hinge {
    const HAS_ONLY_RELATIVE_ERROR: bool = true;

    #[inline(always)]
    fn value<V: Lanes>(self, v: V) -> V {
        (v * self.side).max(v.splat(self.level * self.side)) * self.side
    }
    #[inline(always)]
    fn relative_error(self) -> f64 {
        0.0
    }
    #[inline(always)]
    fn slope<V: Lanes>(self, v: V, _: V) -> V {
        V::select(v.splat(self.level * self.side).lt(v * self.side), v.splat(1.0), v.splat(0.0))
    }
    #[inline(always)]
    fn curvature<V: Lanes>(self, v: Cells<V>, _: Cells<V>) -> Cells<V> {
        Interval::NON_NEGATIVE.cells(v.lo).scale(self.side)
    }
    #[inline(always)]
    fn sag<V: Lanes>(self, v: Cells<V>, _: Cells<V>) -> Cells<V> {
        Cells::between(hinge_sag(v, self.level) * -self.side, v.lo.splat(0.0))
    }
    #[inline(always)]
    fn range(self, _: impl Lanes, x: Interval) -> Interval {
        Interval::of(self.value(x.lo), self.value(x.hi))
    }
    #[inline(always)]
    fn ignores_nan(self) -> bool {
        self.ignores_nan
    }
    #[inline(always)]
    fn strays(self, _: Interval, nan: bool) -> Interval {
        if nan && self.ignores_nan { self.level.into() } else { Interval::EMPTY }
    }
    #[inline(always)]
    fn as_factor(self, x: Interval) -> Option<f64> {
        (self.range(0.0, x) == x).then_some(1.0)
    }
}

/// Rounding to an integer.
#[derive(Clone, Copy)]
pub(super) struct Steps(fn(f64) -> f64);

pub(super) const Floor: Steps = Steps(libm::floor);
pub(super) const Ceil: Steps = Steps(libm::ceil);
pub(super) const Round: Steps = Steps(libm::round);
pub(super) const RoundTiesEven: Steps = Steps(libm::roundeven);
pub(super) const Trunc: Steps = Steps(libm::trunc);

impl Atom for Steps {
    #[inline(always)]
    fn value<V: Lanes>(self, v: V) -> V {
        v.map(self.0)
    }
    #[inline(always)]
    fn relative_error(self) -> f64 {
        0.0
    }
    #[inline(always)]
    fn slope<V: Lanes>(self, v: V, _: V) -> V {
        v.splat(0.0)
    }
    #[inline(always)]
    fn curvature<V: Lanes>(self, v: Cells<V>, _: Cells<V>) -> Cells<V> {
        Interval::ENTIRE.cells(v.lo)
    }
    /// g(v) − v lies in (−1, 1), at the ends as well.
    #[inline(always)]
    fn sag<V: Lanes>(self, v: Cells<V>, _: Cells<V>) -> Cells<V> {
        Cells::splat(v.lo, -2.0, 2.0)
    }
    #[inline(always)]
    fn range(self, _: impl Lanes, x: Interval) -> Interval {
        Interval::of(self.0(x.lo), self.0(x.hi))
    }
}
