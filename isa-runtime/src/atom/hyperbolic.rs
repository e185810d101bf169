//! The hyperbolic functions and their inverses.
//!
//! `std` computes the inverses from logarithms, by formulas that lose digits or overflow early.

use super::trigonometric::{Atan, one_minus_square};
use super::{Atom, Formula, Kind};
use crate::elementary;
use crate::interval::{Interval, round::EPS};
use crate::lanes::{Cells, Lanes};

#[derive(Clone, Copy)]
pub(super) struct Sinh;

impl Atom for Sinh {
    const ANCHORS: &'static [(f64, f64)] = &[(0.0, 0.0)];

    #[inline(always)]
    fn value<V: Lanes>(self, v: V) -> V {
        v.map(libm::sinh)
    }
    #[inline(always)]
    fn slope<V: Lanes>(self, _: V, g: V) -> V {
        (g * g + 1.0).root()
    }
    fn derivative(self, formula: &mut dyn Formula, u: usize, _: usize) -> Option<usize> {
        Some(formula.of(Kind::Cosh, u))
    }
    #[inline(always)]
    fn curvature<V: Lanes>(self, _: Cells<V>, g: Cells<V>) -> Cells<V> {
        g
    }
}

#[derive(Clone, Copy)]
pub(super) struct Cosh;

impl Atom for Cosh {
    const CODOMAIN: Interval = Interval::of(1.0, f64::INFINITY);

    #[inline(always)]
    fn is_even(self) -> bool {
        true
    }
    #[inline(always)]
    fn value<V: Lanes>(self, v: V) -> V {
        v.map(libm::cosh)
    }
    #[inline(always)]
    fn slope<V: Lanes>(self, v: V, _: V) -> V {
        Sinh.value(v)
    }
    fn derivative(self, formula: &mut dyn Formula, u: usize, _: usize) -> Option<usize> {
        Some(formula.of(Kind::Sinh, u))
    }
    #[inline(always)]
    fn curvature<V: Lanes>(self, _: Cells<V>, g: Cells<V>) -> Cells<V> {
        g
    }
}

#[derive(Clone, Copy)]
pub(super) struct Tanh;

impl Atom for Tanh {
    const HAS_ONLY_RELATIVE_ERROR: bool = true;
    const CODOMAIN: Interval = Interval::UNIT;
    const ANCHORS: &'static [(f64, f64)] = &[(0.0, 0.0)];

    #[inline(always)]
    fn value<V: Lanes>(self, v: V) -> V {
        elementary::tanh(v)
    }
    /// 10u of ours, and 4 ulps for `std`.
    #[inline(always)]
    fn relative_error(self) -> f64 {
        9.0 * EPS
    }
    /// 1 − g² would cancel, so it is 4e / (1 + e)² with e = exp(−2|v|).
    #[inline(always)]
    fn slope<V: Lanes>(self, v: V, _: V) -> V {
        let e = elementary::exp(v.abs() * -2.0);
        e * 4.0 / ((e + 1.0) * (e + 1.0))
    }
    fn derivative(self, formula: &mut dyn Formula, _: usize, g: usize) -> Option<usize> {
        Some(formula.quadratic(g, -1.0, 1.0, &[]))
    }
    /// −2g (1 − g²), whose extrema are ±0.7699.
    #[inline(always)]
    fn curvature<V: Lanes>(self, _: Cells<V>, g: Cells<V>) -> Cells<V> {
        let size = g.abs();
        g.scale(-2.0).times(Cells::new(one_minus_square(size.hi), one_minus_square(size.lo))).clamp(-0.77, 0.77)
    }
}

/// The infinity that `std` may return where an intermediate result overflows.
fn early_overflow(x: Interval) -> Interval {
    let beyond = |end: f64| if end > 1e154 { Interval::from(f64::INFINITY) } else { Interval::EMPTY };
    beyond(x.hi).hull(beyond(-x.lo).negated())
}

#[derive(Clone, Copy)]
pub(super) struct Asinh;

impl Atom for Asinh {
    const ANCHORS: &'static [(f64, f64)] = &[(0.0, 0.0)];

    #[inline(always)]
    fn value<V: Lanes>(self, v: V) -> V {
        v.map(libm::asinh)
    }
    #[inline(always)]
    fn slope<V: Lanes>(self, v: V, _: V) -> V {
        Atan.slope(v, v).root()
    }
    fn derivative(self, formula: &mut dyn Formula, u: usize, _: usize) -> Option<usize> {
        Some(formula.quadratic(u, 1.0, 1.0, &[Kind::Sqrt, Kind::Recip]))
    }
    /// −v / (1 + v²)^1.5, whose extrema are ±0.3850.
    #[inline(always)]
    fn curvature<V: Lanes>(self, v: Cells<V>, _: Cells<V>) -> Cells<V> {
        let size = v.abs();
        let (a, b) = (self.slope(size.hi, size.hi), self.slope(size.lo, size.lo));
        v.scale(-1.0).times(Cells::new(a * a * a, b * b * b)).clamp(-0.385, 0.385)
    }
    fn strays(self, x: Interval, _: bool) -> Interval {
        early_overflow(x)
    }
}

#[derive(Clone, Copy)]
pub(super) struct Acosh;

impl Atom for Acosh {
    const DOMAIN: Interval = Interval::of(1.0, f64::INFINITY);
    const CODOMAIN: Interval = Interval::NON_NEGATIVE;

    #[inline(always)]
    fn value<V: Lanes>(self, v: V) -> V {
        v.map(libm::acosh)
    }
    /// In ln(v + √(v² − 1)) at v = 1 + δ, the square is off by min(δ², u) and so the root by that
    /// over 2√(2δ), at most 4e-13.
    #[inline(always)]
    fn absolute_error<V: Lanes>(self, v: V) -> V {
        v.splat(1e-12)
    }
    #[inline(always)]
    fn slope<V: Lanes>(self, v: V, _: V) -> V {
        one_minus_square(v).abs().root().recip()
    }
    fn derivative(self, formula: &mut dyn Formula, u: usize, _: usize) -> Option<usize> {
        Some(formula.quadratic(u, 1.0, -1.0, &[Kind::Sqrt, Kind::Recip]))
    }
    #[inline(always)]
    fn curvature<V: Lanes>(self, v: Cells<V>, _: Cells<V>) -> Cells<V> {
        let (a, b) = (self.slope(v.lo, v.lo), self.slope(v.hi, v.hi));
        Cells::new(-v.lo * a * a * a, -v.hi * b * b * b)
    }
    fn strays(self, x: Interval, _: bool) -> Interval {
        early_overflow(x).intersection(Self::CODOMAIN)
    }
}

#[derive(Clone, Copy)]
pub(super) struct Atanh;

impl Atom for Atanh {
    const DOMAIN: Interval = Interval::UNIT;
    const ANCHORS: &'static [(f64, f64)] = &[(0.0, 0.0)];

    #[inline(always)]
    fn value<V: Lanes>(self, v: V) -> V {
        v.map(libm::atanh)
    }
    /// In ½ ln_1p(2v / (1 − v)) the quotient's error of 2u is magnified to 2u|v| / (1 + v).
    #[inline(always)]
    fn absolute_error<V: Lanes>(self, v: V) -> V {
        (-v).max(v.splat(0.0)) * (2.0 * EPS) / (v + 1.0).max(v.splat(0.5 * EPS))
    }
    #[inline(always)]
    fn slope<V: Lanes>(self, v: V, _: V) -> V {
        one_minus_square(v).recip()
    }
    fn derivative(self, formula: &mut dyn Formula, u: usize, _: usize) -> Option<usize> {
        Some(formula.quadratic(u, -1.0, 1.0, &[Kind::Recip]))
    }
    #[inline(always)]
    fn curvature<V: Lanes>(self, v: Cells<V>, _: Cells<V>) -> Cells<V> {
        let (a, b) = (self.slope(v.lo, v.lo), self.slope(v.hi, v.hi));
        Cells::new(v.lo * a * a * 2.0, v.hi * b * b * 2.0)
    }
    fn has_pole(self, x: Interval) -> bool {
        x.contains(-1.0) || x.contains(1.0)
    }
}
