//! Exponentials and logarithms.

use super::{Atom, Formula, Kind, real};
use crate::elementary;
use crate::interval::{Interval, round::EPS};
use crate::lanes::{Cells, Lanes};
use core::f64::consts::{LN_2, LOG2_E, LOG10_E};

#[derive(Clone, Copy)]
pub(crate) struct Exp;

impl Atom for Exp {
    const HAS_ONLY_RELATIVE_ERROR: bool = true;
    const CODOMAIN: Interval = Interval::NON_NEGATIVE;
    const ANCHORS: &'static [(f64, f64)] = &[(0.0, 1.0)];

    #[inline(always)]
    fn value<V: Lanes>(self, v: V) -> V {
        elementary::exp(v)
    }
    /// 3u of ours, and 2 ulps for `std`.
    #[inline(always)]
    fn relative_error(self) -> f64 {
        3.5 * EPS
    }
    #[inline(always)]
    fn slope<V: Lanes>(self, _: V, g: V) -> V {
        g
    }
    fn derivative(self, _: &mut dyn Formula, _: usize, g: usize) -> Option<usize> {
        Some(g)
    }
    #[inline(always)]
    fn curvature<V: Lanes>(self, _: Cells<V>, g: Cells<V>) -> Cells<V> {
        g
    }
}

#[derive(Clone, Copy)]
pub(super) struct Exp2;

impl Atom for Exp2 {
    const CODOMAIN: Interval = Interval::NON_NEGATIVE;
    const ANCHORS: &'static [(f64, f64)] = &[(0.0, 1.0)];

    #[inline(always)]
    fn value<V: Lanes>(self, v: V) -> V {
        v.map(libm::exp2)
    }
    #[inline(always)]
    fn slope<V: Lanes>(self, _: V, g: V) -> V {
        g * LN_2
    }
    fn derivative(self, formula: &mut dyn Formula, _: usize, g: usize) -> Option<usize> {
        Some(formula.times(g, real(LN_2)))
    }
    #[inline(always)]
    fn curvature<V: Lanes>(self, _: Cells<V>, g: Cells<V>) -> Cells<V> {
        g.scale(LN_2 * LN_2)
    }
}

#[derive(Clone, Copy)]
pub(super) struct ExpM1;

impl Atom for ExpM1 {
    const CODOMAIN: Interval = Interval::of(-1.0, f64::INFINITY);
    const ANCHORS: &'static [(f64, f64)] = &[(0.0, 0.0)];

    #[inline(always)]
    fn value<V: Lanes>(self, v: V) -> V {
        v.map(libm::expm1)
    }
    #[inline(always)]
    fn slope<V: Lanes>(self, v: V, _: V) -> V {
        elementary::exp(v)
    }
    fn derivative(self, formula: &mut dyn Formula, u: usize, _: usize) -> Option<usize> {
        Some(formula.of(Kind::Exp, u))
    }
    #[inline(always)]
    fn curvature<V: Lanes>(self, _: Cells<V>, g: Cells<V>) -> Cells<V> {
        g.shift(1.0, 1.0)
    }
}

/// A positive constant times the natural logarithm.
#[derive(Clone, Copy)]
pub(super) struct Log(f64);

pub(super) const Ln: Log = Log(1.0);
pub(super) const Log2: Log = Log(LOG2_E);
pub(super) const Log10: Log = Log(LOG10_E);

impl Atom for Log {
    const HAS_ONLY_RELATIVE_ERROR: bool = true;
    const DOMAIN: Interval = Interval::NON_NEGATIVE;
    const ANCHORS: &'static [(f64, f64)] = &[(1.0, 0.0)];

    #[inline(always)]
    fn value<V: Lanes>(self, v: V) -> V {
        elementary::ln(v) * self.0
    }
    /// 6u of ours, 2u for the constant and the product, and 2 ulps for `std`.
    #[inline(always)]
    fn relative_error(self) -> f64 {
        6.0 * EPS
    }
    #[inline(always)]
    fn slope<V: Lanes>(self, v: V, _: V) -> V {
        v.splat(self.0) / v
    }
    fn derivative(self, formula: &mut dyn Formula, u: usize, _: usize) -> Option<usize> {
        let reciprocal = formula.of(Kind::Recip, u);
        Some(if self.0 == 1.0 { reciprocal } else { formula.times(reciprocal, real(self.0)) })
    }
    #[inline(always)]
    fn curvature<V: Lanes>(self, v: Cells<V>, _: Cells<V>) -> Cells<V> {
        let numerator = v.lo.splat(-self.0);
        Cells::new(numerator / (v.lo * v.lo), numerator / (v.hi * v.hi))
    }
    #[inline(always)]
    fn has_pole(self, x: Interval) -> bool {
        x.contains(0.0)
    }
}

#[derive(Clone, Copy)]
pub(super) struct Ln1p;

impl Atom for Ln1p {
    const DOMAIN: Interval = Interval::of(-1.0, f64::INFINITY);
    const ANCHORS: &'static [(f64, f64)] = &[(0.0, 0.0)];

    #[inline(always)]
    fn value<V: Lanes>(self, v: V) -> V {
        v.map(libm::log1p)
    }
    #[inline(always)]
    fn slope<V: Lanes>(self, v: V, _: V) -> V {
        (v + 1.0).recip()
    }
    fn derivative(self, formula: &mut dyn Formula, u: usize, _: usize) -> Option<usize> {
        let sum = formula.affine(u, 1.0, 1.0.into());
        Some(formula.of(Kind::Recip, sum))
    }
    #[inline(always)]
    fn curvature<V: Lanes>(self, v: Cells<V>, g: Cells<V>) -> Cells<V> {
        Ln.curvature(v.shift(1.0, 1.0), g)
    }
    fn has_pole(self, x: Interval) -> bool {
        x.contains(-1.0)
    }
}
