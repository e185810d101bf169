//! Sine and cosine of finite arguments.

use super::{inverse_factorials, polynomial};
use crate::lanes::{Lanes, ROUNDER};
use core::f64::consts::FRAC_1_PI;

/// π in three parts, together within 2^-120 of it. The first two have 33 bits, so their products
/// with a half-integer below 2^19 are exact.
const PI_PARTS: [f64; 3] = [
    f64::from_bits(0x4009_21FB_5440_0000),
    f64::from_bits(0x3DE0_B461_1A60_0000),
    f64::from_bits(0x3BB3_198A_2E03_7073),
];

/// Larger arguments go to `libm`, which reduces them exactly.
const LARGEST: f64 = 1e6;

/// The absolute error of the argument reduction is less than this times min(|x|, `LARGEST`): the
/// last product, the rounding before it and the part of π left out are each below 2^-120 |x|.
pub(crate) const REDUCTION_ERROR: f64 = 1e-34;

/// (−1)^n sin(x − turns π), where `rounded` is n + `ROUNDER` and |x − turns π| < 1.571.
///
/// The first subtraction is exact (or rounds by u|r|, at turns = ±½), so r is off by 3u, and
/// sin r by no more, as r cot r ≤ 1. In sin r = r − r³ q(r²) the Taylor series q, up to r^18/21!,
/// leaves out 0.02u and is off by 3.8u; r³ q is off by 6.8u and is at most 0.571 sin r. With the
/// last subtraction the error is less than 8u.
#[inline(always)]
fn reduced_sine<V: Lanes>(x: V, turns: V, rounded: V) -> V {
    let mut r = x;
    for part in PI_PARTS {
        r = turns.mul_add(x.splat(-part), r);
    }
    let square = r * r;
    let q = polynomial(square, &const { inverse_factorials::<10>(3, 2, -1.0) });
    let parity = x.splat(1.0).copysign(rounded.shift_left(63));
    (r * square).mul_add(-q, r) * parity
}

/// sin x within 8u and the reduction error.
#[inline(always)]
pub(crate) fn sin<V: Lanes>(x: V) -> V {
    if !V::all(x.abs().le(x.splat(LARGEST))) {
        return x.map(libm::sin);
    }
    let rounded = x.scale_add(FRAC_1_PI, ROUNDER);
    reduced_sine(x, rounded - ROUNDER, rounded)
}

/// cos x within 8u and the reduction error, as (−1)^n sin(x − (n − ½) π).
#[inline(always)]
pub(crate) fn cos<V: Lanes>(x: V) -> V {
    if !V::all(x.abs().le(x.splat(LARGEST))) {
        return x.map(libm::cos);
    }
    let rounded = x.scale_add(FRAC_1_PI, 0.5) + ROUNDER;
    reduced_sine(x, (rounded - ROUNDER) - 0.5, rounded)
}
