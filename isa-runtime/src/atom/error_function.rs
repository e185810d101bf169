//! The error function and its complement, as `libm` computes them.

use super::{Atom, Formula, Kind, real};
use crate::elementary;
use crate::interval::{Interval, round::EPS};
use crate::lanes::{Cells, Lanes};
use core::f64::consts::FRAC_2_SQRT_PI;

#[derive(Clone, Copy)]
pub(super) struct Erf;

impl Atom for Erf {
    const CODOMAIN: Interval = Interval::UNIT;
    const ANCHORS: &'static [(f64, f64)] = &[(0.0, 0.0)];

    #[inline(always)]
    fn value<V: Lanes>(self, v: V) -> V {
        v.map(libm::erf)
    }
    #[inline(always)]
    fn slope<V: Lanes>(self, v: V, _: V) -> V {
        elementary::exp(-(v * v)) * FRAC_2_SQRT_PI
    }
    fn derivative(self, formula: &mut dyn Formula, u: usize, _: usize) -> Option<usize> {
        let bell = formula.quadratic(u, -1.0, 0.0, &[Kind::Exp]);
        Some(formula.times(bell, real(FRAC_2_SQRT_PI)))
    }
    /// −2v g′(v), whose extrema are ±0.9679.
    #[inline(always)]
    fn curvature<V: Lanes>(self, v: Cells<V>, _: Cells<V>) -> Cells<V> {
        let size = v.abs();
        let slopes = Cells::new(self.slope(size.hi, size.hi), self.slope(size.lo, size.lo));
        v.scale(-2.0).times(slopes).clamp(-0.968, 0.968)
    }
}

#[derive(Clone, Copy)]
pub(super) struct Erfc;

impl Atom for Erfc {
    const CODOMAIN: Interval = Interval::of(0.0, 2.0);

    #[inline(always)]
    fn value<V: Lanes>(self, v: V) -> V {
        v.map(libm::erfc)
    }
    /// 8 ulps for our value, and as many for the function's. The worst that is known is 4.08.
    #[inline(always)]
    fn relative_error(self) -> f64 {
        16.0 * EPS
    }
    #[inline(always)]
    fn slope<V: Lanes>(self, v: V, g: V) -> V {
        -Erf.slope(v, g)
    }
    fn derivative(self, formula: &mut dyn Formula, u: usize, g: usize) -> Option<usize> {
        Erf.derivative(formula, u, g).map(|slope| formula.times(slope, (-1.0).into()))
    }
    #[inline(always)]
    fn curvature<V: Lanes>(self, v: Cells<V>, g: Cells<V>) -> Cells<V> {
        Erf.curvature(v, g).scale(-1.0)
    }
}
