//! The bounds of the expressions that `isa_plan::Identity` names, from their parts.

use super::{Behaviour, Bound};
use crate::atom::{Curve, DERIVATIVE_ERROR, Kind, LIBRARY_ERROR, Unary};
use crate::interval::Interval;
use crate::interval::round::{EPS, UNDERFLOW};
use crate::pad::growth;
use core::f64::consts::{E, LOG2_E, LOG10_E};
use isa_plan::{Identity, may_reorder};

/// Parts and results beyond this are left alone, so that nothing here or in the expression overflows.
const LARGE: f64 = 1e100;

impl Bound {
    /// A value that two nodes enclose. Either one's proof that it is defined will do.
    pub(crate) fn meet(self, other: Self) -> Self {
        if other.fault() == 0 && self.fault() != 0 { other.within(self.range) } else { self.within(other.range) }
    }

    /// Holds the value of an expression wherever that is not NaN.
    pub(crate) fn of_identity(identity: Identity, k: f64, b: Self, c: Self) -> Interval {
        if !(may_reorder(k) && (0.0..=LARGE).contains(&b.range.magnitude())) {
            return Interval::ENTIRE;
        }
        let range = match identity {
            Identity::Slope(kind) => b.slope(kind).map(|slope| b.scaled_slope(slope, k)),
            Identity::InverseSlope(kind) => b
                .slope(kind)
                .filter(|slope| slope.lo > 1e-3)
                .map(|slope| Interval::from(1.0).over_non_negative(0.0, slope)),
            Identity::Entropy(kind) => entropy(kind, k, b.range),
            // The allowances for both factors, and the product's rounding.
            Identity::DoubleAngle => Some(Interval::of(-0.5, 0.5).padded(LIBRARY_ERROR, 0.0)),
            Identity::Share => share(b.range, c.range),
            // Rounding is monotonic, so a sum of terms of one sign is no nearer to zero than any of them.
            Identity::Part => (b.range.lo >= 0.0 || b.range.hi <= 0.0).then_some(Interval::of(0.0, 1.0)),
            // `hypot` is never less than a side.
            Identity::Side => Some(Interval::UNIT),
            Identity::Component => b.component(),
        };
        range.unwrap_or(Interval::ENTIRE)
    }

    fn least_size(self) -> f64 {
        self.range.absolute().lo.max(self.mignitude())
    }

    /// g(u) / u, which by Taylor's theorem is 1 + u g″(ξ) / 2 for some ξ between 0 and u.
    fn slope(self, kind: Kind) -> Option<Interval> {
        let (atom, u) = (Unary { kind, parameter: 0.0 }, self.range);
        let (image, Behaviour::Curved(argument)) = Self::of(u.hull(0.0.into())).classify(atom, 0) else {
            return None;
        };
        let curvature = atom.outline(argument, image.range).curvature;
        let exact = match kind {
            Kind::Sin => Interval::of(-0.22, 1.0),
            Kind::Atan | Kind::Tanh => Interval::of(0.0, 1.0),
            _ => Interval::ENTIRE,
        };
        let series = (curvature.magnitude() <= LARGE).then(|| {
            // Each end of the curvature may be off by that share of its magnitude.
            let curvature = curvature.padded(0.0, DERIVATIVE_ERROR * curvature.magnitude());
            curvature.times(0.0, u).scaled(0.0, 0.5).plus(0.0, 1.0.into())
        });
        // The allowance for g is relative even where u is subnormal, and the quotient is rounded.
        let slope = exact.intersection(series.unwrap_or(exact)).padded(LIBRARY_ERROR + EPS, UNDERFLOW);
        (0.0..=LARGE).contains(&slope.magnitude()).then_some(slope)
    }

    /// k g(u) / u, or g(u) / w where u = k w. A product that is subnormal is rounded to at most twice itself.
    /// Where |u| exceeds 1e-150, u is not subnormal, and the error of one in k g(u) adds less than 1e-150.
    fn scaled_slope(self, slope: Interval, k: f64) -> Interval {
        let scaled = slope.scaled(0.0, k).padded(EPS, 1e-150);
        match k.abs() == 1.0 || self.least_size() >= 1e-150 {
            true => scaled,
            false => scaled.hull(0.0.into()).scaled(0.0, 2.0),
        }
    }

    /// a / r, where `self` is r = √(a² + …). The sum is at least the rounded a², which is off by u, or else by
    /// half of the least subnormal number. A sum that is not zero is at least that number, so a² ≤ 1.5 r².
    fn component(self) -> Option<Interval> {
        let size = match self.least_size() >= 1e-140 {
            // The square, the root and the quotient are rounded, and a sum never drops below a term.
            true => growth(4.0),
            false => (!self.may_be_zero()).then_some(1.25)?,
        };
        Some(Interval::of(-size, size))
    }
}

/// k u log u. That is convex in u, is 0 in the limit at 0, and has its extreme at 1 / e.
fn entropy(kind: Kind, k: f64, u: Interval) -> Option<Interval> {
    let u = Some(u.intersection(Interval::NON_NEGATIVE)).filter(|u| !u.is_empty())?;
    let at = |u: f64| Interval::from(if u == 0.0 { 0.0 } else { u * libm::log(u) });
    let mut range = at(u.lo).hull(at(u.hi));
    if u.lo <= 0.368 && u.hi >= 0.367 {
        range.lo = -1.0 / E;
    }
    let base = match kind {
        Kind::Log2 => LOG2_E,
        Kind::Log10 => LOG10_E,
        _ => 1.0,
    };
    // Both logarithms, and six roundings: of two products in the function, and of three and a constant here.
    // An underflow in either is multiplied by at most `LARGE`.
    Some(range.scaled(0.0, k * base).padded(LIBRARY_ERROR + 4.0 * EPS, 1e-200))
}

/// a / (a + b). Where the sum keeps its sign, that is monotonic in each, so the corners span its range.
fn share(mut a: Interval, mut b: Interval) -> Option<Interval> {
    if !(0.0..=LARGE).contains(&b.magnitude()) {
        return None;
    }
    if a.hi + b.hi <= 0.0 {
        (a, b) = (a.negated(), b.negated());
    }
    // Rounding is monotonic, so the sum is then at least a.
    let whole = if a.lo >= 0.0 && b.lo >= 0.0 { Interval::of(0.0, 1.0) } else { Interval::ENTIRE };
    if a.lo + b.lo <= 0.0 {
        return Some(whole);
    }
    let corners = [(a.lo, b.lo), (a.lo, b.hi), (a.hi, b.lo), (a.hi, b.hi)].map(|(a, b)| Interval::from(a / (a + b)));
    // The sum and the quotient are rounded here, and in the function.
    Some(corners.into_iter().fold(Interval::EMPTY, Interval::hull).padded(3.0 * EPS, UNDERFLOW).intersection(whole))
}
