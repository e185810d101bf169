//! The operands that can give a result. Each rule holds whether the operation is exact or rounded, and is asked
//! only of ranges that are not empty.

use crate::atom::{Kind, Unary};
use crate::bound::Bound;
use crate::interval::Interval;
use crate::interval::round::{EPS, TINY};
use crate::lanes::{greater, lesser};
use core::f64::consts::{FRAC_PI_2, PI, TAU};

/// Covers two roundings of each end: ours, and that of the operation being undone. An end that is NaN says nothing.
#[inline(always)]
fn outward(lo: f64, hi: f64) -> Interval {
    let (lo, hi) = (if lo.is_nan() { f64::NEG_INFINITY } else { lo }, if hi.is_nan() { f64::INFINITY } else { hi });
    Interval::of(lo, hi).padded(2.0 * EPS, 0.0)
}

/// The same with one more, where an end may have underflowed.
#[inline(always)]
fn loose(range: Interval) -> Interval {
    range.padded(3.0 * EPS, TINY)
}

/// The term that makes `sum` with `other`. A sum does not underflow, so zeros stay exact.
#[inline(always)]
pub(super) fn term(sum: Interval, other: Interval) -> Interval {
    let sum = outward(sum.lo, sum.hi);
    outward(sum.lo - other.hi, sum.hi - other.lo)
}

/// The number that makes `product` with a finite factor other than zero.
#[inline(always)]
pub(super) fn unscaled(product: Interval, factor: f64) -> Interval {
    let (lo, hi) = (loose(product).lo / factor, loose(product).hi / factor);
    loose(if factor < 0.0 { Interval::of(hi, lo) } else { Interval::of(lo, hi) })
}

/// The part of `own` that makes `product` with `other`.
#[inline(always)]
pub(super) fn factor(product: Interval, own: Interval, other: Interval) -> Interval {
    let product = loose(product);
    if (product.contains(0.0) && other.contains(0.0)) || other.absolute().lo == f64::INFINITY {
        return own;
    }
    // `near` is finite, and so is an end that is divided by `far`.
    let over = |near: f64, far: f64| {
        let lo = product.lo / if product.lo < 0.0 { near } else { far };
        let hi = product.hi / if product.hi > 0.0 { near } else { far };
        loose(outward(lo, hi))
    };
    let mut hull = Interval::EMPTY;
    if other.hi > 0.0 {
        hull = over(greater(other.lo, 0.0).abs(), other.hi).intersection(own);
    }
    if other.lo < 0.0 {
        hull = hull.hull(over(greater(-other.hi, 0.0).abs(), -other.lo).negated().intersection(own));
    }
    hull
}

/// The dividend of a quotient.
pub(super) fn dividend(quotient: Interval, divisor: Interval) -> Interval {
    let is_pole = quotient.is_unbounded() && divisor.contains(0.0);
    if is_pole { Interval::ENTIRE } else { loose(loose(quotient).times(0.0, divisor)) }
}

/// The divisor of a quotient.
pub(super) fn divisor(quotient: Interval, dividend: Interval, own: Interval) -> Interval {
    factor(dividend, own, loose(quotient))
}

/// The part of `own` whose size is in `sizes`.
#[inline(always)]
fn mirrored(own: Interval, sizes: Interval) -> Interval {
    own.intersection(sizes).hull(own.intersection(sizes.negated()))
}

/// The part of `own` that an atom takes into `image`.
#[inline(always)]
pub(super) fn argument(atom: Unary, image: Interval, own: Interval) -> Interval {
    let at = |x: f64| Bound::of(x.into()).unary(atom, 1).range;
    match atom.kind {
        Kind::Square => {
            let squares = loose(image);
            mirrored(own, outward(greater(squares.lo, 0.0).sqrt(), greater(squares.hi, 0.0).sqrt()))
        }
        Kind::Abs => mirrored(own, image),
        Kind::Recip => divisor(image, 1.0.into(), own),
        // Between a value above the image and a later one below it, within a period, there is just the pole.
        Kind::Tan if own.width() < 3.0 && at(own.lo).lo > image.hi && at(own.hi).hi < image.lo => Interval::EMPTY,
        kind if kind.has_steps() => step_range(kind, image),
        _ => shaved(atom, image, own),
    }
}

/// The numbers that a rounding takes into `image`, whose ends are whole.
pub(crate) fn step_range(kind: Kind, image: Interval) -> Interval {
    let (below, above) = match kind {
        Kind::Floor => (0.0, 1.0),
        Kind::Ceil => (1.0, 0.0),
        Kind::Trunc => (f64::from(image.lo <= 0.0), f64::from(image.hi >= 0.0)),
        _ => (0.5, 0.5),
    };
    image.plus(0.0, Interval::of(-below, above))
}

/// Guesses where the atom first enters `image` from each end, and drops what lies before if its bound agrees.
#[inline(never)]
fn shaved(atom: Unary, image: Interval, mut own: Interval) -> Interval {
    // Neither margin here is needed for soundness. They only help the bound to agree.
    let levels = image.padded(64.0 * EPS, TINY);
    for side in [1.0, -1.0] {
        let end = if side > 0.0 { own.lo } else { own.hi };
        if levels.contains(atom.value(end)) {
            continue;
        }
        let guesses = [levels.lo, levels.hi].map(|level| guesses(atom, level, end, side));
        let ahead = guesses.as_flattened().iter().map(|guess| side * guess).filter(|&guess| guess > side * end);
        let nearest = ahead.fold(f64::INFINITY, lesser);
        let cut = side * (nearest - (8.0 * EPS * nearest.abs() + TINY));
        let (dropped, kept) = (Interval::of(own.lo, cut), Interval::of(cut, own.hi));
        let (dropped, kept) = if side > 0.0 { (dropped, kept) } else { (kept, dropped) };
        if own.contains(cut) && Bound::of(dropped).unary(atom, 1).range.intersection(image).is_empty() {
            own = kept;
        }
    }
    own
}

/// About where an atom has a value, or NaN. For a periodic one, the first such places from `start` towards `side`.
fn guesses(Unary { kind, parameter }: Unary, y: f64, start: f64, side: f64) -> [f64; 2] {
    let next = |x: f64, period: f64| x + side * period * (side * (start - x) / period).ceil();
    let (size, unit) = (greater(y, 0.0), y.clamp(-1.0, 1.0));
    let x = match kind {
        Kind::Sin => return [y.asin(), PI - y.asin()].map(|x| next(x, TAU)),
        Kind::Cos => return [y.acos(), -y.acos()].map(|x| next(x, TAU)),
        Kind::Tan => return [next(y.atan(), PI); 2],
        Kind::Powi | Kind::Monomial => y.abs().powf(parameter.recip()),
        Kind::Powf => size.powf(parameter.recip()),
        Kind::Sqrt => size * size,
        Kind::Cbrt => y * y * y,
        Kind::Exp => y.ln(),
        Kind::Exp2 => y.log2(),
        Kind::ExpM1 => y.ln_1p(),
        Kind::Ln => y.exp(),
        Kind::Log2 => y.exp2(),
        Kind::Log10 => 10f64.powf(y),
        Kind::Ln1p => y.exp_m1(),
        Kind::Asin => y.clamp(-FRAC_PI_2, FRAC_PI_2).sin(),
        Kind::Acos => y.clamp(0.0, PI).cos(),
        Kind::Atan => y.tan(),
        Kind::Sinh => y.asinh(),
        Kind::Cosh => y.acosh(),
        Kind::Tanh => unit.atanh(),
        Kind::Asinh => y.sinh(),
        Kind::Acosh => size.cosh(),
        Kind::Atanh => y.tanh(),
        Kind::Max | Kind::Min | Kind::AtLeast | Kind::AtMost => y,
        _ => f64::NAN,
    };
    [x, if matches!(kind, Kind::Powi | Kind::Monomial | Kind::Cosh) { -x } else { x }]
}
