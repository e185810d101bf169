//! The natural logarithm.

use super::{LN_2_HIGH, LN_2_LOW, polynomial};
use crate::lanes::{Lanes, ROUNDER};

/// 1/3, 1/5, ..., 1/21.
const SERIES: [f64; 10] = {
    let (mut table, mut k) = ([0.0; 10], 0);
    while k < 10 {
        table[k] = 1.0 / (2 * k + 3) as f64;
        k += 1;
    }
    table
};

/// ln x within 6u, for x from 0 to infinity.
///
/// Write x = 2^e m with m in [√½, √2]. Then ln m = 2 atanh s for s = (m − 1) / (m + 1), and
/// |s| < 0.172. m − 1 is exact, so s is off by 2u. The series' terms after the first add up to
/// 0.01 of it, and those left out to 0.01u, so ln m is off by 3.2u. Where e is not 0,
/// |ln m| ≤ |ln x|, and the two last additions bring the error to less than 6u.
#[inline(always)]
pub(crate) fn ln<V: Lanes>(x: V) -> V {
    const FRACTION: u64 = (1 << 52) - 1;
    let subnormal = x.lt(x.splat(f64::MIN_POSITIVE));
    let normal = V::select(subnormal, x * (1u64 << 54) as f64, x);
    let bias = V::select(subnormal, x.splat(ROUNDER + 1077.0), x.splat(ROUNDER + 1023.0));
    let e = normal.extract(52, 0x7FF, ROUNDER.to_bits()) - bias;
    let m = normal.extract(0, FRACTION, 1.0f64.to_bits());
    let low = m.lt(x.splat(core::f64::consts::SQRT_2));
    let (e, m) = (V::select(low, e, e + 1.0), V::select(low, m, m * 0.5));

    let s = (m - 1.0) / (m + 1.0);
    let square = s * s;
    let ln_m = (s * square).mul_add(polynomial(square, &SERIES), s) * 2.0;
    let finite = e.mul_add(x.splat(LN_2_HIGH), e.mul_add(x.splat(LN_2_LOW), ln_m));
    let positive = V::select(x.le(x.splat(f64::MAX)), finite, x);
    V::select(x.le(x.splat(0.0)), x.splat(f64::NEG_INFINITY), positive)
}
