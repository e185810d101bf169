//! `+ - * /` and the square root, as tight as `f64` allows.
//!
//! Rounding is monotonic, so the results also contain what rounding to nearest gives. Operands are
//! not empty.

use super::Interval;
use super::round::{EPS, add_down, add_up, div_up, mul_down, mul_up, sqrt_both};
use crate::lanes::{Lanes, greater, lesser};

impl Interval {
    #[inline(always)]
    pub(crate) fn negated(self) -> Self {
        Self::of(-self.hi, -self.lo)
    }

    #[inline(always)]
    pub(crate) fn absolute(self) -> Self {
        Self::of(greater(greater(self.lo, -self.hi), 0.0), self.magnitude())
    }

    #[inline(always)]
    pub(crate) fn plus(self, unit: impl Lanes, other: Self) -> Self {
        Self::of(add_down(unit, self.lo, other.lo), add_up(unit, self.hi, other.hi))
    }

    #[inline(always)]
    pub(crate) fn scaled(self, unit: impl Lanes, factor: f64) -> Self {
        let (lo, hi) = if factor < 0.0 { (self.hi, self.lo) } else { (self.lo, self.hi) };
        Self::of(mul_down(unit, lo, factor), mul_up(unit, hi, factor))
    }

    #[inline(always)]
    pub(crate) fn times(self, unit: impl Lanes, other: Self) -> Self {
        self.scaled(unit, other.lo).hull(self.scaled(unit, other.hi))
    }

    #[inline(always)]
    pub(crate) fn squared(self, unit: impl Lanes) -> Self {
        let Self { lo, hi } = self.absolute();
        Self::of(mul_down(unit, lo, lo), mul_up(unit, hi, hi))
    }

    /// The quotient by a divisor with no negative member, whose zero is `+0.0`.
    #[inline(always)]
    pub(crate) fn over_non_negative(self, unit: impl Lanes, divisor: Self) -> Self {
        let (near, far) = (divisor.lo.abs(), divisor.hi.abs());
        let (lo, hi) = (-self.lo, self.hi);
        Self::of(
            -div_up(unit, lo, if lo > 0.0 { near } else { far }),
            div_up(unit, hi, if hi > 0.0 { near } else { far }),
        )
    }

    /// The square root of an interval with no negative member.
    #[inline(always)]
    pub(crate) fn square_root(self, unit: impl Lanes) -> Self {
        Self::of(sqrt_both(unit, self.lo).0, sqrt_both(unit, self.hi).1)
    }

    /// A point near the middle, and a distance from it that holds the whole interval.
    #[cfg(feature = "std")]
    pub(crate) fn centre_and_radius(self) -> (f64, f64) {
        if self.is_empty() || self.is_unbounded() {
            return (0.0, f64::INFINITY);
        }
        let centre = self.middle();
        (centre, greater(add_up(0.0, self.hi, -centre), add_up(0.0, centre, -self.lo)))
    }

    /// Moves each end outwards by at least `distance`.
    #[cfg(feature = "std")]
    pub(crate) fn widened(self, distance: f64) -> Self {
        self.plus(0.0, Self::of(-distance, distance))
    }

    /// Widens each end by `relative` times its magnitude, and by `absolute`. The extra `EPS` pays
    /// for the two roundings here. An end that overflowed stands for a number beyond `f64::MAX`.
    #[inline(always)]
    pub(crate) fn padded(self, relative: f64, absolute: f64) -> Self {
        let (lo, hi) = (lesser(self.lo, f64::MAX), greater(self.hi, f64::MIN));
        let pad = |end: f64| end.abs() * (relative + EPS) + absolute;
        Self::of(lo - pad(lo), hi + pad(hi))
    }
}
