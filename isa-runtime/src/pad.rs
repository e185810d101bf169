//! The pads that cover rounding errors, and the one rule behind them.
//!
//! Take a formula of `+`, `-`, `*`, `abs`, `min` and `max`, worked out in `f64`.
//!
//! - Its *depth* is 0 for an input. A sum's is one more than its deeper operand's, and a product's one more than both of
//!   its operands' together. The other operations, and halving, add nothing.
//! - Its *size* is its value with each input replaced by its magnitude, and each `-` by `+`. A difference of two inputs
//!   may count as an input of depth 1, as its error is a share of itself. So may a quotient count as a product.
//!
//! Each rounding multiplies its result by some 1 + δ with |δ| ≤ u = 2⁻⁵³. Multiplied out, the formula is a sum of terms
//! whose magnitudes add up to the size, and each has at most `depth` such factors. So it is off by at most
//! ((1 + u)^depth − 1) × size (Higham, *Accuracy and Stability of Numerical Algorithms*, section 3.1).
//!
//! Every function here charges `EPS` = 2u for each rounding. The spare half pays for the higher powers of u, for the
//! roundings within the pad, and for a size that is itself worked out in `f64`. A caller counts the rounding with which it
//! adds the pad, and the rounding of the user's own operation, which the comments call *Rust's*. A caller with a very long sum
//! passes half its depth, which is u for each rounding, and counts a few whole ones besides to stand in for the spare half.

use crate::interval::{Interval, round::EPS};
use crate::lanes::{Cells, Lanes, greater};

/// Covers underflow, which the rule leaves out: it exceeds a subnormal's error times `MODERATE` squared.
pub(crate) const FLOOR: f64 = 1e-150;

/// How far a formula may be off. Where formulas of one size are added up, so are their depths.
#[inline(always)]
pub(crate) fn rounding<V: Lanes>(depth: f64, size: V) -> V {
    size.scale_add(depth * EPS, FLOOR)
}

/// A formula with no negative number in it is its own size. So it is at most its computed value times this, and at least
/// that times `growth(-depth)`. The depth counts this product too.
#[inline(always)]
pub(crate) const fn growth(depth: f64) -> f64 {
    1.0 + depth * EPS
}

/// Widens cells whose ends are each their own size, as a product is.
#[inline(always)]
pub(crate) fn outward<V: Lanes>(depth: f64, Cells { lo, hi }: Cells<V>) -> Cells<V> {
    Cells::new(lo - rounding(depth, lo.abs()), hi + rounding(depth, hi.abs()))
}

/// A point of a bounded interval, and a radius round it that holds the interval. The point need not be the exact middle.
/// Its distance from an end is rounded once, and is exact if it is subnormal.
#[inline(always)]
pub(crate) fn ball(range: Interval) -> (f64, f64) {
    let middle = range.middle();
    (middle, greater(range.hi - middle, middle - range.lo) * growth(2.0))
}
