//! `exp`, and `tanh` from it.

use super::{LN_2_HIGH, LN_2_LOW, inverse_factorials, polynomial};
use crate::lanes::{Lanes, ROUNDER};

/// Returns n and p with e^x = 2^n (1 + p), for |x| ≤ 750.
///
/// With n the integer nearest x / ln 2, r = x − n ln 2 has |r| < 0.347. The first subtraction is
/// exact, so r is off by u|r| + 2^-74. Then p = r + r² q(r), with q the Taylor series up to
/// r^11/13!, which leaves out less than 0.13u of p. q is off by 3.5u, so r² q by 5.5u, and it is at
/// most 0.19|p|. With the last addition (u) and r's error (1.2u), p is off by less than 3.5u.
#[inline(always)]
fn reduce<V: Lanes>(x: V) -> (V, V) {
    let n = x.scale_add(core::f64::consts::LOG2_E, ROUNDER) - ROUNDER;
    let r = n.mul_add(x.splat(-LN_2_LOW), n.mul_add(x.splat(-LN_2_HIGH), x));
    let q = polynomial(r, &const { inverse_factorials::<12>(2, 1, 1.0) });
    (n, (r * r).mul_add(q, r))
}

/// 2^n for an integer n from −1022 to 1023.
#[inline(always)]
fn power_of_two<V: Lanes>(n: V) -> V {
    (n + (ROUNDER + 1023.0)).shift_left(52)
}

/// e^x within 3u, plus 2^-1074 if it is subnormal.
///
/// |p| / (1 + p) < 0.42, so 1 + p is off by 1.5u + u. Scaling in two steps keeps each power of
/// two normal; only the second can round, to a subnormal or to infinity.
#[inline(always)]
pub(crate) fn exp<V: Lanes>(x: V) -> V {
    let (n, p) = reduce(x.clamp(-746.0, 710.0));
    let half = n.scale_add(0.5, ROUNDER) - ROUNDER;
    (p + 1.0) * power_of_two(half) * power_of_two(n - half)
}

/// tanh x within 10u.
///
/// It is e / (e + 2) with e = e^2|x| − 1 = 2^n p + (2^n − 1). The first term is at most 1.42 e, so
/// e is off by 1.42 × 3.5u + 2u < 7u. The quotient passes that on undiminished at worst and adds
/// 2u. Beyond |x| = 20, tanh is within u/10 of ±1.
#[inline(always)]
pub(crate) fn tanh<V: Lanes>(x: V) -> V {
    let (n, p) = reduce(x.abs().min(x.splat(20.0)) * 2.0);
    let scale = power_of_two(n);
    let e = p.mul_add(scale, scale - 1.0);
    (e / (e + 2.0)).copysign(x)
}
