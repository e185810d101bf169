//! Powers and roots.

use super::{Atom, Curve, Formula, Kind, LIBRARY_ERROR, curve, real};
use crate::interval::Interval;
use crate::interval::round::{EPS, TINY, UNDERFLOW};
use crate::lanes::{Cells, Lanes};
use crate::pad::growth;

#[derive(Clone, Copy)]
pub(crate) struct Square;

impl Atom for Square {
    const HAS_ONLY_RELATIVE_ERROR: bool = true;
    const CODOMAIN: Interval = Interval::NON_NEGATIVE;

    #[inline(always)]
    fn is_even(self) -> bool {
        true
    }
    #[inline(always)]
    fn value<V: Lanes>(self, v: V) -> V {
        v * v
    }
    #[inline(always)]
    fn relative_error(self) -> f64 {
        EPS
    }
    #[inline(always)]
    fn slope<V: Lanes>(self, v: V, _: V) -> V {
        v + v
    }
    #[inline(always)]
    fn curvature<V: Lanes>(self, v: Cells<V>, _: Cells<V>) -> Cells<V> {
        Cells::splat(v.lo, 2.0, 2.0)
    }
    /// The roundings are the square's, Rust's and the factor's.
    #[inline(always)]
    fn direct_image<V: Lanes>(self, v: Cells<V>) -> Option<Cells<V>> {
        let (Cells { lo, hi }, underflow) = (v.abs(), if V::WIDTH == 1 { UNDERFLOW } else { TINY });
        let lo = (lo * lo).min(lo.splat(f64::MAX)).scale_add(growth(-3.0), -underflow);
        Some(Cells::new(lo.max(lo.splat(0.0)), (hi * hi).scale_add(growth(3.0), underflow)))
    }
    #[inline(always)]
    fn range(self, unit: impl Lanes, x: Interval) -> Interval {
        x.squared(unit)
    }
}

/// v^n for n ≥ 2, by n − 1 multiplications in any order.
#[derive(Clone, Copy)]
pub(super) struct Powi {
    pub(super) exponent: u32,
    /// Whether it stands for `(c * v * ... * v) / c` with 1e-100 ≤ |c| ≤ 1e100. That has one more
    /// rounding, and an underflow in it is magnified by 1/|c|.
    pub(super) reordered: bool,
}

/// Square and multiply.
#[inline(always)]
pub(crate) fn power<V: Lanes>(mut base: V, mut exponent: u32) -> V {
    let mut power = if exponent & 1 == 1 { base } else { base.splat(1.0) };
    while exponent > 1 {
        exponent >>= 1;
        base = base * base;
        if exponent & 1 == 1 {
            power = power * base;
        }
    }
    power
}

impl Atom for Powi {
    #[inline(always)]
    fn is_even(self) -> bool {
        self.exponent.is_multiple_of(2)
    }
    #[inline(always)]
    fn value<V: Lanes>(self, v: V) -> V {
        power(v, self.exponent)
    }
    /// At most n roundings on each side; the factor covers their products for n up to 2^31.
    #[inline(always)]
    fn relative_error(self) -> f64 {
        f64::from(self.exponent) * (1.001 * EPS)
    }
    #[inline(always)]
    fn absolute_error<V: Lanes>(self, v: V) -> V {
        v.splat(if self.reordered { 1e-200 } else { 0.0 })
    }
    #[inline(always)]
    fn slope<V: Lanes>(self, v: V, _: V) -> V {
        power(v, self.exponent - 1) * f64::from(self.exponent)
    }
    #[inline(always)]
    fn curvature<V: Lanes>(self, v: Cells<V>, _: Cells<V>) -> Cells<V> {
        if self.exponent > 100_000 {
            // The roundings could exceed `DERIVATIVE_ERROR`.
            return Interval::ENTIRE.cells(v.lo);
        }
        let v = if self.is_even() { v.abs() } else { v };
        let factor = f64::from(self.exponent) * f64::from(self.exponent - 1);
        Cells::new(power(v.lo, self.exponent - 2) * factor, power(v.hi, self.exponent - 2) * factor)
    }

    /// Where the power is exact, so is every lower one: all orders agree, and rounding is monotonic.
    #[inline(always)]
    fn range(self, _: impl Lanes, x: Interval) -> Interval {
        let x = if self.is_even() { x.absolute() } else { x };
        let padded = Interval::spanning(self.image(x.cells(0.0)));
        let exact = |end: f64| {
            let (value, bits) = (self.value(end), 53 - u64::from((end.to_bits() | 1 << 52).trailing_zeros()));
            let fits = (bits == 1 || bits * u64::from(self.exponent) <= 53) && value.is_normal();
            (end == 0.0 || if self.reordered { end.abs() == 1.0 } else { fits }).then_some(value)
        };
        let range = Interval::of(exact(x.lo).unwrap_or(padded.lo), exact(x.hi).unwrap_or(padded.hi));
        if x.lo >= 0.0 { range.intersection(Interval::NON_NEGATIVE) } else { range }
    }
}

/// v^p for a finite p that is not an integer.
#[derive(Clone, Copy)]
pub(super) struct Powf(pub(super) f64);

impl Atom for Powf {
    const DOMAIN: Interval = Interval::NON_NEGATIVE;
    const CODOMAIN: Interval = Interval::NON_NEGATIVE;

    #[inline(always)]
    fn value<V: Lanes>(self, v: V) -> V {
        v.map(|v| libm::pow(v, self.0))
    }
    /// Where LLVM knows that v is 2^n, it computes `exp2(n p)`. That product is exact if p has 42 bits
    /// or fewer. If not, its rounding moves g by half an `EPS` of |ln g| = |p ln v| ≤ 745 min(|p|, 1).
    #[inline(always)]
    fn relative_error(self) -> f64 {
        let rewritten = if self.0.to_bits().trailing_zeros() >= 11 { 0.0 } else { 373.0 * self.0.abs().min(1.0) };
        LIBRARY_ERROR + rewritten * EPS
    }
    #[inline(always)]
    fn slope<V: Lanes>(self, v: V, _: V) -> V {
        Self(self.0 - 1.0).value(v) * self.0
    }
    fn derivative(self, formula: &mut dyn Formula, u: usize, g: usize) -> Option<usize> {
        let quotient = formula.quotient(g, u);
        Some(formula.times(quotient, self.0.into()))
    }
    #[inline(always)]
    fn curvature<V: Lanes>(self, v: Cells<V>, _: Cells<V>) -> Cells<V> {
        let (a, b) = Self(self.0 - 2.0).values(v.lo, v.hi);
        Cells::between(a, b).scale(self.0 * (self.0 - 1.0))
    }
    #[inline(always)]
    fn range(self, unit: impl Lanes, x: Interval) -> Interval {
        let range = curve::range(self, unit, x);
        let (grows, shrinks) = if self.0 > 0.0 { (x.lo >= 1.0, x.hi <= 1.0) } else { (x.hi <= 1.0, x.lo >= 1.0) };
        range.intersection(Interval::of(if grows { 1.0 } else { 0.0 }, if shrinks { 1.0 } else { f64::INFINITY }))
    }
    fn has_pole(self, x: Interval) -> bool {
        self.0 < 0.0 && x.contains(0.0)
    }
    fn strays(self, x: Interval, _: bool) -> Interval {
        if x.lo == f64::NEG_INFINITY { libm::pow(x.lo, self.0).into() } else { Interval::EMPTY }
    }
}

#[derive(Clone, Copy)]
pub(crate) struct Recip;

impl Atom for Recip {
    const HAS_ONLY_RELATIVE_ERROR: bool = true;

    #[inline(always)]
    fn value<V: Lanes>(self, v: V) -> V {
        v.recip()
    }
    #[inline(always)]
    fn relative_error(self) -> f64 {
        EPS
    }
    #[inline(always)]
    fn slope<V: Lanes>(self, _: V, g: V) -> V {
        -(g * g)
    }
    fn derivative(self, formula: &mut dyn Formula, _: usize, g: usize) -> Option<usize> {
        Some(formula.quadratic(g, -1.0, 0.0, &[]))
    }
    #[inline(always)]
    fn curvature<V: Lanes>(self, _: Cells<V>, g: Cells<V>) -> Cells<V> {
        Cells::new(g.lo * g.lo * g.lo * 2.0, g.hi * g.hi * g.hi * 2.0)
    }
    #[inline(always)]
    fn range(self, unit: impl Lanes, x: Interval) -> Interval {
        if self.has_pole(x) {
            return Interval::ENTIRE;
        }
        Interval::from(1.0f64.copysign(x.lo)).over_non_negative(unit, x.absolute())
    }
    #[inline(always)]
    fn has_pole(self, x: Interval) -> bool {
        x.contains(0.0)
    }
}

#[derive(Clone, Copy)]
pub(super) struct Sqrt;

impl Atom for Sqrt {
    const HAS_ONLY_RELATIVE_ERROR: bool = true;
    const DOMAIN: Interval = Interval::NON_NEGATIVE;
    const CODOMAIN: Interval = Interval::NON_NEGATIVE;

    #[inline(always)]
    fn value<V: Lanes>(self, v: V) -> V {
        v.root()
    }
    #[inline(always)]
    fn relative_error(self) -> f64 {
        EPS
    }
    #[inline(always)]
    fn slope<V: Lanes>(self, _: V, g: V) -> V {
        g.splat(0.5) / g.abs()
    }
    fn derivative(self, formula: &mut dyn Formula, _: usize, g: usize) -> Option<usize> {
        let reciprocal = formula.of(Kind::Recip, g);
        Some(formula.times(reciprocal, 0.5.into()))
    }
    #[inline(always)]
    fn curvature<V: Lanes>(self, _: Cells<V>, g: Cells<V>) -> Cells<V> {
        let (lo, hi) = (g.lo.abs(), g.hi.abs());
        Cells::new(lo.splat(-0.25) / (lo * lo * lo), hi.splat(-0.25) / (hi * hi * hi))
    }
    /// The chord is furthest below at the mean of the roots, by (√b − √a)² / 4(√a + √b). Its depth is 1 for the rise, which is
    /// used twice, and 1 each for the sum, the quotient and the two products.
    #[inline(always)]
    fn sag<V: Lanes>(self, _: Cells<V>, g: Cells<V>) -> Cells<V> {
        let rise = g.hi - g.lo;
        Cells::new(rise.splat(0.0), rise / (g.lo + g.hi) * rise * (0.25 * growth(6.0)))
    }
    #[inline(always)]
    fn range(self, unit: impl Lanes, x: Interval) -> Interval {
        x.square_root(unit)
    }
}

#[derive(Clone, Copy)]
pub(super) struct Cbrt;

impl Atom for Cbrt {
    const ANCHORS: &'static [(f64, f64)] = &[(-1.0, -1.0), (0.0, 0.0), (1.0, 1.0)];

    #[inline(always)]
    fn value<V: Lanes>(self, v: V) -> V {
        v.map(libm::cbrt)
    }
    #[inline(always)]
    fn slope<V: Lanes>(self, _: V, g: V) -> V {
        (g * g * 3.0).recip()
    }
    fn derivative(self, formula: &mut dyn Formula, u: usize, g: usize) -> Option<usize> {
        let quotient = formula.quotient(g, u);
        Some(formula.times(quotient, real(1.0 / 3.0)))
    }
    #[inline(always)]
    fn curvature<V: Lanes>(self, v: Cells<V>, g: Cells<V>) -> Cells<V> {
        let zero = v.lo.splat(0.0);
        let smooth = Cells::new(power(g.lo, 5).recip() * (-2.0 / 9.0), power(g.hi, 5).recip() * (-2.0 / 9.0));
        Cells::select(g.lo.le(zero) & zero.le(g.hi), Interval::ENTIRE.cells(zero), smooth)
    }
}
