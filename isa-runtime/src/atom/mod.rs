//! The univariate functions. Each is described once, by an [`Atom`], and the scalar bound and both
//! rule sets draw on that description. It is a value that has the name of its [`Kind`].
#![allow(non_upper_case_globals, reason = "a description has the name of its kind")]

mod curve;
mod error_function;
mod exponential;
mod formula;
mod hyperbolic;
mod line;
mod piecewise;
mod power;
mod trigonometric;

pub(crate) use curve::Curve;
pub(crate) use exponential::Exp;
pub(crate) use formula::{Formula, real};
pub(crate) use isa_plan::Kind;
pub(crate) use line::deviation;
#[cfg(feature = "std")]
pub(crate) use line::{PIECES, pieces};
pub(crate) use power::{Recip, Square, power as whole_power};

use crate::interval::{Interval, round::EPS};
use crate::lanes::{Cells, Lanes};

/// `Atom::slope` and `Atom::curvature` may be off by this share of their value.
pub(crate) const DERIVATIVE_ERROR: f64 = 1e-10;

/// The allowance where `libm` computes our value: 4 ulps for it, and 4 for `std`.
pub(crate) const LIBRARY_ERROR: f64 = 8.0 * EPS;

/// A function g of one variable. Vector arguments lie in its domain, away from interior poles.
pub(crate) trait Atom: Copy {
    /// Where g is not NaN.
    const DOMAIN: Interval = Interval::ENTIRE;
    /// Holds every value, exact or computed.
    const CODOMAIN: Interval = Interval::ENTIRE;
    /// For an increasing g, the points (v, g(v)) that `std` computes exactly and does not cross.
    const ANCHORS: &'static [(f64, f64)] = &[];
    /// Promises that `absolute_error` is zero, which saves some work.
    const HAS_ONLY_RELATIVE_ERROR: bool = false;
    /// Whether g(v) = g(|v|), increasing in |v|.
    #[inline(always)]
    fn is_even(self) -> bool {
        false
    }

    /// g(v), approximately.
    fn value<V: Lanes>(self, v: V) -> V;

    /// The error of `value` plus the allowance for `std`, as a share of |g(v)|.
    #[inline(always)]
    fn relative_error(self) -> f64 {
        LIBRARY_ERROR
    }

    /// What the relative error leaves out, other than underflow. On an interval it is greatest at an end.
    #[inline(always)]
    fn absolute_error<V: Lanes>(self, v: V) -> V {
        v.splat(0.0)
    }

    /// g′(v), given g = `value(v)`. At a kink, either side's will do.
    fn slope<V: Lanes>(self, v: V, g: V) -> V;

    /// The same as a formula in the values `u` and g(u), from which a flow gets every higher derivative. Without one, a
    /// flow takes g to have a kink everywhere.
    fn derivative(self, _formula: &mut dyn Formula, _u: usize, _g: usize) -> Option<usize> {
        None
    }

    /// The range of g″ on `v`, given the range of g there. NaN or infinity where g is not smooth.
    fn curvature<V: Lanes>(self, v: Cells<V>, g: Cells<V>) -> Cells<V>;

    /// How far g gets from its chord over `v`: down (not positive) and up (not negative). By
    /// Taylor's theorem it is −g″(ξ)(v − lo)(hi − v)/2.
    #[inline(always)]
    fn sag<V: Lanes>(self, v: Cells<V>, g: Cells<V>) -> Cells<V> {
        let (curvature, radius) = (self.curvature(v, g), v.radius());
        // (v − lo)(hi − v) is at most the radius squared. Half of `DERIVATIVE_ERROR` is for g″, and the rest far exceeds the roundings.
        let factor = radius * radius * (-0.5 - DERIVATIVE_ERROR);
        // Written so that a NaN stays a NaN.
        let zero = radius.splat(0.0);
        Cells::new(
            V::select(curvature.hi.lt(zero), zero, curvature.hi) * factor,
            V::select(zero.lt(curvature.lo), zero, curvature.lo) * factor,
        )
    }

    /// Sharpens `sag` with the help of g's values at the two ends of `v`.
    #[inline(always)]
    fn sharpen<V: Lanes>(self, sag: Cells<V>, _v: Cells<V>, _start: V, _end: V) -> Cells<V> {
        sag
    }

    /// Extends `ends`, the hull of g at the ends of `v`, by the extrema between them.
    #[inline(always)]
    fn extrema<V: Lanes>(self, v: Cells<V>, ends: Cells<V>) -> Cells<V> {
        if !self.is_even() {
            return ends;
        }
        let zero = v.lo.splat(0.0);
        Cells::new(V::select(v.lo.le(zero) & zero.le(v.hi), zero + Self::CODOMAIN.lo.max(0.0), ends.lo), ends.hi)
    }

    /// An enclosure of g on `v`, if there is a quicker way than from the values at its ends.
    #[inline(always)]
    fn direct_image<V: Lanes>(self, _v: Cells<V>) -> Option<Cells<V>> {
        None
    }

    /// An enclosure of g on `x`, which lies in the domain and may hold poles.
    #[inline(always)]
    fn range(self, unit: impl Lanes, x: Interval) -> Interval {
        curve::range(self, unit, x)
    }

    /// Whether `x` may hold a pole.
    #[inline(always)]
    fn has_pole(self, _x: Interval) -> bool {
        false
    }

    /// Whether `x` may hold a pole other than zero. An atom with a pole at zero has no other.
    fn has_pole_off_zero(self, x: Interval) -> bool {
        !self.has_pole(Interval::of(0.0, 0.0)) && self.has_pole(x)
    }

    /// Whether g of NaN is a number, which `strays` then gives.
    #[inline(always)]
    fn ignores_nan(self) -> bool {
        false
    }

    /// What `std` returns beside g's values: for NaN, outside the domain, or by a flaw.
    #[inline(always)]
    fn strays(self, _x: Interval, _nan: bool) -> Interval {
        Interval::EMPTY
    }

    /// The factor c, if g(v) = c v exactly on `x`.
    #[inline(always)]
    fn as_factor(self, _x: Interval) -> Option<f64> {
        None
    }
}

/// Work that is generic over the atom.
pub(crate) trait Visitor {
    type Output;
    fn visit<A: Atom>(self, atom: A) -> Self::Output;
}

/// An atom chosen at run time, with its parameter if it has one.
#[derive(Clone, Copy)]
pub(crate) struct Unary {
    pub(crate) kind: Kind,
    pub(crate) parameter: f64,
}

impl Unary {
    /// `max` with a constant, as in a rectifier.
    #[inline(always)]
    pub(crate) fn as_hinge(self) -> Option<piecewise::Hinge> {
        (self.kind == Kind::Max).then_some(piecewise::Hinge { level: self.parameter, side: 1.0, ignores_nan: true })
    }
}

macro_rules! atoms {
    ([$($method:ident $_name:ident $_libm:tt)*] [$($function:ident $_own:ident)*]) => {
        impl Unary {
            #[inline(always)]
            pub(crate) fn visit<W: Visitor>(self, visitor: W) -> W::Output {
                use {error_function::*, exponential::*, hyperbolic::*, piecewise::*, power::*, trigonometric::*};
                let parameter = self.parameter;
                let hinge = |side, ignores_nan| Hinge { level: parameter, side, ignores_nan };
                match self.kind {
                    Kind::Square => visitor.visit(Square),
                    Kind::Powi | Kind::Monomial => {
                        visitor.visit(Powi { exponent: parameter as u32, reordered: self.kind == Kind::Monomial })
                    }
                    Kind::Powf => visitor.visit(Powf(parameter)),
                    Kind::Max => visitor.visit(hinge(1.0, true)),
                    Kind::Min => visitor.visit(hinge(-1.0, true)),
                    Kind::AtLeast => visitor.visit(hinge(1.0, false)),
                    Kind::AtMost => visitor.visit(hinge(-1.0, false)),
                    $(Kind::$method => visitor.visit($method),)*
                    $(Kind::$function => visitor.visit($function),)*
                }
            }
        }
    };
}

isa_plan::with_atoms!(atoms);
