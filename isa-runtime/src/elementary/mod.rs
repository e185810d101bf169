//! Elementary functions on lanes, each with a derived error bound.
//!
//! Errors are relative and counted in u = 2^-53, the error of one rounding. They are derived for
//! an unfused `mul_add`; fusing only removes roundings. Arguments are never NaN.

mod exp;
mod ln;
mod trig;

pub(crate) use exp::{exp, tanh};
pub(crate) use ln::ln;
pub(crate) use trig::{REDUCTION_ERROR, cos, sin};

use crate::lanes::Lanes;

/// ln 2 in two parts. The first has 32 bits, so its product with an exponent is exact; the sum is
/// within 2^-85 of ln 2.
const LN_2_HIGH: f64 = f64::from_bits(0x3FE6_2E42_FEE0_0000);
const LN_2_LOW: f64 = f64::from_bits(0x3DEA_39EF_3579_3C76);

/// Σ c[k] x^k as even(x²) + x odd(x²): two Horner chains of half the length. `N` is even.
#[inline(always)]
fn polynomial<V: Lanes, const N: usize>(x: V, c: &[f64; N]) -> V {
    let square = x * x;
    let (mut even, mut odd) = (x.splat(c[N - 2]), x.splat(c[N - 1]));
    for k in (0..N / 2 - 1).rev() {
        even = even.mul_add(square, x.splat(c[2 * k]));
        odd = odd.mul_add(square, x.splat(c[2 * k + 1]));
    }
    odd.mul_add(x, even)
}

/// 1/first!, sign/(first + step)!, sign²/(first + 2 step)!, and so on. Factorials up to 22! are
/// exact in `f64`, so each is rounded once.
const fn inverse_factorials<const N: usize>(first: usize, step: usize, sign: f64) -> [f64; N] {
    let mut table = [0.0; N];
    let (mut factorial, mut n, mut k, mut numerator) = (1.0, 1, 0, 1.0);
    while k < N {
        while n < first + k * step {
            n += 1;
            factorial *= n as f64;
        }
        table[k] = numerator / factorial;
        numerator *= sign;
        k += 1;
    }
    table
}
