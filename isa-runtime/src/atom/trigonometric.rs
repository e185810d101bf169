//! The circular functions and their inverses.

use super::{Atom, Formula, Kind, curve};
use crate::elementary::{self, REDUCTION_ERROR};
use crate::interval::{Interval, round::EPS};
use crate::lanes::{Cells, Lanes, ROUNDER};
use core::f64::consts::{FRAC_1_PI, FRAC_PI_2, PI};

const FINITE: Interval = Interval::of(f64::MIN, f64::MAX);

/// 1 − v², without cancellation.
#[inline(always)]
pub(super) fn one_minus_square<V: Lanes>(v: V) -> V {
    (-v + 1.0) * (v + 1.0)
}

/// The sine, or the cosine.
#[derive(Clone, Copy)]
pub(super) struct Wave<const COSINE: bool>;

pub(super) const Sin: Wave<false> = Wave;
pub(super) const Cos: Wave<true> = Wave;

/// Whether `turns` may hold an integer. It is certain to where `ROUNDER` stops working.
#[inline(always)]
fn holds_integer<V: Lanes>(turns: Cells<V>) -> V::Mask {
    let nearest = (turns.middle() + ROUNDER) - ROUNDER;
    (turns.lo.le(nearest) & nearest.le(turns.hi)) | nearest.splat(1.0).le(turns.hi - turns.lo)
}

impl<const COSINE: bool> Atom for Wave<COSINE> {
    const DOMAIN: Interval = FINITE;
    const CODOMAIN: Interval = Interval::UNIT;

    #[inline(always)]
    fn value<V: Lanes>(self, v: V) -> V {
        if COSINE { elementary::cos(v) } else { elementary::sin(v) }
    }
    /// 8u of ours, and 2 ulps for `std`.
    #[inline(always)]
    fn relative_error(self) -> f64 {
        6.0 * EPS
    }
    #[inline(always)]
    fn absolute_error<V: Lanes>(self, v: V) -> V {
        v.abs().min(v.splat(1e6)) * REDUCTION_ERROR
    }
    #[inline(always)]
    fn slope<V: Lanes>(self, v: V, _: V) -> V {
        if COSINE { -elementary::sin(v) } else { elementary::cos(v) }
    }
    fn derivative(self, formula: &mut dyn Formula, u: usize, _: usize) -> Option<usize> {
        let other = formula.of(if COSINE { Kind::Sin } else { Kind::Cos }, u);
        Some(if COSINE { formula.times(other, (-1.0).into()) } else { other })
    }
    #[inline(always)]
    fn curvature<V: Lanes>(self, _: Cells<V>, g: Cells<V>) -> Cells<V> {
        Cells::new(-g.hi, -g.lo)
    }

    /// With radius r, mean m and half rise d of the ends, g less its chord is
    /// m (cos rt / cos r − 1) + d (sin rt / sin r − t). The first bracket lies between 0 and
    /// f = r² / (2 − r²), and the second within 0.13 f. The last terms cover the ends' errors.
    #[inline(always)]
    fn sharpen<V: Lanes>(self, sag: Cells<V>, v: Cells<V>, start: V, end: V) -> Cells<V> {
        let (square, mean) = (v.radius() * v.radius(), (start + end) * 0.5);
        let factor = square / (-square + 2.0);
        let odd = (end - start).abs().mul_add(mean.splat(0.065), mean.abs().scale_add(1e-10, 1e-27));
        let Cells { lo, hi } = Cells::between(mean, mean.splat(0.0)).widen(odd);
        Cells::select(square.lt(mean.splat(1.5)), sag.meet(Cells::new(lo * factor, hi * factor)), sag)
    }

    /// Maxima and minima lie at fixed fractions of a turn. The turns are rounded in the constant, the product,
    /// the pad and the shift. The shift's rounding is also of up to half a turn.
    #[inline(always)]
    fn extrema<V: Lanes>(self, v: Cells<V>, ends: Cells<V>) -> Cells<V> {
        let turns = Cells::new(v.lo * (0.5 * FRAC_1_PI), v.hi * (0.5 * FRAC_1_PI));
        let turns = turns.widen(turns.magnitude().scale_add(4.0 * EPS, 2.0 * EPS));
        let peak = if COSINE { 0.0 } else { 0.25 };
        Cells::new(
            V::select(holds_integer(turns.shift(0.5 - peak, 0.5 - peak)), v.lo.splat(-1.0), ends.lo),
            V::select(holds_integer(turns.shift(-peak, -peak)), v.lo.splat(1.0), ends.hi),
        )
    }

    #[inline(always)]
    fn range(self, unit: impl Lanes, x: Interval) -> Interval {
        if x.hi - x.lo > 7.0 {
            return Interval::UNIT;
        }
        let range = curve::range(self, unit, x);
        // The pad for underflow must not cost the sign at sin 0.
        if !COSINE && Interval::of(0.0, PI).encloses(x) {
            range.intersection(Interval::NON_NEGATIVE)
        } else if !COSINE && Interval::of(-PI, 0.0).encloses(x) {
            range.intersection(Interval::NON_POSITIVE)
        } else {
            range
        }
    }
}

#[derive(Clone, Copy)]
pub(super) struct Tan;

impl Atom for Tan {
    const DOMAIN: Interval = FINITE;

    #[inline(always)]
    fn value<V: Lanes>(self, v: V) -> V {
        v.map(libm::tan)
    }
    #[inline(always)]
    fn slope<V: Lanes>(self, _: V, g: V) -> V {
        g * g + 1.0
    }
    fn derivative(self, formula: &mut dyn Formula, _: usize, g: usize) -> Option<usize> {
        Some(formula.quadratic(g, 1.0, 1.0, &[]))
    }
    #[inline(always)]
    fn curvature<V: Lanes>(self, _: Cells<V>, g: Cells<V>) -> Cells<V> {
        Cells::new(g.lo * self.slope(g.lo, g.lo) * 2.0, g.hi * self.slope(g.hi, g.hi) * 2.0)
    }
    fn range(self, unit: impl Lanes, x: Interval) -> Interval {
        // An end at `f64::MAX` may stand for a larger real number.
        if self.has_pole(x) || x.magnitude() == f64::MAX {
            return Interval::ENTIRE;
        }
        let range = curve::range(self, unit, x);
        if x.lo == 0.0 { range.intersection(Interval::NON_NEGATIVE) } else { range }
    }
    /// An interval narrower than π holds a pole only if the cosine changes sign, and `PI` < π.
    fn has_pole(self, x: Interval) -> bool {
        x.width() > PI || !(libm::cos(x.lo) * libm::cos(x.hi) > 0.0)
    }
}

#[derive(Clone, Copy)]
pub(super) struct Asin;

impl Atom for Asin {
    const DOMAIN: Interval = Interval::UNIT;
    const CODOMAIN: Interval = Interval::of(-FRAC_PI_2.next_up(), FRAC_PI_2.next_up());
    const ANCHORS: &'static [(f64, f64)] = &[(0.0, 0.0)];

    #[inline(always)]
    fn value<V: Lanes>(self, v: V) -> V {
        v.map(libm::asin)
    }
    #[inline(always)]
    fn slope<V: Lanes>(self, v: V, _: V) -> V {
        one_minus_square(v).root().recip()
    }
    fn derivative(self, formula: &mut dyn Formula, u: usize, _: usize) -> Option<usize> {
        Some(formula.quadratic(u, -1.0, 1.0, &[Kind::Sqrt, Kind::Recip]))
    }
    #[inline(always)]
    fn curvature<V: Lanes>(self, v: Cells<V>, _: Cells<V>) -> Cells<V> {
        let (a, b) = (self.slope(v.lo, v.lo), self.slope(v.hi, v.hi));
        Cells::new(v.lo * a * a * a, v.hi * b * b * b)
    }
}

#[derive(Clone, Copy)]
pub(super) struct Acos;

impl Atom for Acos {
    const DOMAIN: Interval = Interval::UNIT;
    const CODOMAIN: Interval = Interval::of(0.0, PI.next_up());

    #[inline(always)]
    fn value<V: Lanes>(self, v: V) -> V {
        v.map(libm::acos)
    }
    #[inline(always)]
    fn slope<V: Lanes>(self, v: V, g: V) -> V {
        -Asin.slope(v, g)
    }
    fn derivative(self, formula: &mut dyn Formula, u: usize, g: usize) -> Option<usize> {
        Asin.derivative(formula, u, g).map(|slope| formula.times(slope, (-1.0).into()))
    }
    #[inline(always)]
    fn curvature<V: Lanes>(self, v: Cells<V>, g: Cells<V>) -> Cells<V> {
        Asin.curvature(v, g).scale(-1.0)
    }
}

#[derive(Clone, Copy)]
pub(super) struct Atan;

impl Atom for Atan {
    const CODOMAIN: Interval = Asin::CODOMAIN;
    const ANCHORS: &'static [(f64, f64)] = &[(0.0, 0.0)];

    #[inline(always)]
    fn value<V: Lanes>(self, v: V) -> V {
        v.map(libm::atan)
    }
    #[inline(always)]
    fn slope<V: Lanes>(self, v: V, _: V) -> V {
        (v * v + 1.0).recip()
    }
    fn derivative(self, formula: &mut dyn Formula, u: usize, _: usize) -> Option<usize> {
        Some(formula.quadratic(u, 1.0, 1.0, &[Kind::Recip]))
    }
    /// −2v / (1 + v²)², whose extrema are ±0.6496.
    #[inline(always)]
    fn curvature<V: Lanes>(self, v: Cells<V>, _: Cells<V>) -> Cells<V> {
        let size = v.abs();
        let (least, most) = (self.slope(size.hi, size.hi), self.slope(size.lo, size.lo));
        v.scale(-2.0).times(Cells::new(least * least, most * most)).clamp(-0.65, 0.65)
    }
}
