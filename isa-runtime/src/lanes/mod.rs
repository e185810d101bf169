//! The vector type that every kernel is written against. `f64` itself is the scalar level.

mod cells;
#[cfg(all(feature = "__testing", debug_assertions))]
mod erring;
mod level;
mod pair;
mod wide;

pub(crate) use cells::Cells;
pub use level::Level;
pub(crate) use level::Task;

use core::ops::{Add, BitAnd, BitOr, Div, Mul, Neg, Sub};

/// Adding this to a number below 2^51 rounds it to an integer, held in the sum's low bits.
pub(crate) const ROUNDER: f64 = 6_755_399_441_055_744.0;

/// A few `f64`s, with IEEE 754 arithmetic in each lane.
///
/// Two things differ between levels, and no kernel relies on either: whether `mul_add` rounds
/// once or twice, and what `min`, `max`, `least` and `greatest` make of a NaN.
pub(crate) trait Lanes:
    Copy
    + Add<Output = Self>
    + Sub<Output = Self>
    + Mul<Output = Self>
    + Div<Output = Self>
    + Neg<Output = Self>
    + Add<f64, Output = Self>
    + Sub<f64, Output = Self>
    + Mul<f64, Output = Self>
{
    const WIDTH: usize;
    type Mask: Copy + BitAnd<Output = Self::Mask> + BitOr<Output = Self::Mask>;

    /// `value` in every lane. `self` only proves that the instruction set is there.
    fn splat(self, value: f64) -> Self;
    /// Runs `work`, which must be `#[inline(always)]`, compiled for this instruction set.
    fn run<R>(self, work: impl FnOnce() -> R) -> R;
    /// As `run`, but always as a function of its own, which keeps the caller small.
    fn call<R>(self, work: impl FnOnce() -> R) -> R;
    fn lane(&self, index: usize) -> f64;
    fn set_lane(&mut self, index: usize, value: f64);
    /// Writes the lanes to a slice of `WIDTH` numbers.
    fn store(self, to: &mut [f64]);
    /// Reads them from one.
    #[cfg(feature = "std")]
    fn load(self, from: &[f64]) -> Self;

    fn mul_add(self, factor: Self, term: Self) -> Self;
    fn abs(self) -> Self;
    fn root(self) -> Self;
    fn copysign(self, sign: Self) -> Self;
    fn min(self, other: Self) -> Self;
    fn max(self, other: Self) -> Self;

    fn lt(self, other: Self) -> Self::Mask;
    fn le(self, other: Self) -> Self::Mask;
    fn select(mask: Self::Mask, yes: Self, no: Self) -> Self;
    fn all(mask: Self::Mask) -> bool;

    fn least(self) -> f64;
    fn greatest(self) -> f64;
    fn total(self) -> f64;

    /// The lanes' bits, shifted.
    fn shift_left(self, bits: u32) -> Self;
    /// The lanes' bits, shifted right, masked with `keep` and joined with `set`.
    fn extract(self, shift: u32, keep: u64, set: u64) -> Self;

    /// Exactly `a * b - product`, where `product` is the rounded `a * b` and all three have
    /// magnitudes from 2^-900 to 2^900.
    fn product_error(self, a: f64, b: f64, product: f64) -> f64;

    /// Runs work that must give the same bits at every level. Only the tests' own level needs telling.
    #[inline(always)]
    fn to_nearest<R>(work: impl FnOnce() -> R) -> R {
        work()
    }

    /// `a + b` rounded up, if the level has an instruction for it.
    #[inline(always)]
    fn native_add_up(self, _a: f64, _b: f64) -> Option<f64> {
        None
    }

    /// `a * b` rounded up, if the level has an instruction for it.
    #[inline(always)]
    fn native_mul_up(self, _a: f64, _b: f64) -> Option<f64> {
        None
    }

    /// `a / b` rounded up, if the level has an instruction for it.
    #[inline(always)]
    fn native_div_up(self, _a: f64, _b: f64) -> Option<f64> {
        None
    }

    #[inline(always)]
    fn clamp(self, lo: f64, hi: f64) -> Self {
        self.max(self.splat(lo)).min(self.splat(hi))
    }

    #[inline(always)]
    fn scale_add(self, factor: f64, term: f64) -> Self {
        self.mul_add(self.splat(factor), self.splat(term))
    }

    #[inline(always)]
    fn recip(self) -> Self {
        self.splat(1.0) / self
    }

    /// Applies a scalar function to each lane, once for a run of equal ones.
    #[inline(always)]
    fn map(mut self, function: impl Fn(f64) -> f64) -> Self {
        /// One loop for all, which would otherwise be unrolled for every atom and every query.
        #[inline(never)]
        fn map_runs(lanes: &mut [f64], function: &dyn Fn(f64) -> f64) {
            let mut last = (lanes[0], function(lanes[0]));
            for lane in lanes {
                if lane.to_bits() != last.0.to_bits() {
                    last = (*lane, function(*lane));
                }
                *lane = last.1;
            }
        }
        if Self::WIDTH == 1 {
            return self.splat(function(self.lane(0)));
        }
        let mut lanes = [0.0; 16];
        self.store(&mut lanes[..Self::WIDTH]);
        map_runs(&mut lanes[..Self::WIDTH], &function);
        (0..Self::WIDTH).for_each(|index| self.set_lane(index, lanes[index]));
        self
    }

    /// The numbers `first`, `first + 1`, and so on.
    #[inline(always)]
    fn count_from(mut self, first: usize) -> Self {
        for index in 0..Self::WIDTH {
            self.set_lane(index, index as f64);
        }
        self + f64::from(first as u32)
    }
}

impl Lanes for f64 {
    const WIDTH: usize = 1;
    type Mask = bool;

    #[inline(always)]
    fn splat(self, value: f64) -> f64 {
        value
    }
    #[inline(always)]
    fn run<R>(self, work: impl FnOnce() -> R) -> R {
        #[inline]
        fn framed<R>(work: impl FnOnce() -> R) -> R {
            work()
        }
        framed(work)
    }
    #[inline(never)]
    fn call<R>(self, work: impl FnOnce() -> R) -> R {
        work()
    }
    #[inline(always)]
    fn lane(&self, _: usize) -> f64 {
        *self
    }
    #[inline(always)]
    fn set_lane(&mut self, _: usize, value: f64) {
        *self = value;
    }
    #[inline(always)]
    fn store(self, to: &mut [f64]) {
        to[0] = self;
    }
    #[cfg(feature = "std")]
    #[inline(always)]
    fn load(self, from: &[f64]) -> f64 {
        from[0]
    }
    #[inline(always)]
    fn mul_add(self, factor: f64, term: f64) -> f64 {
        self * factor + term
    }
    #[inline(always)]
    fn abs(self) -> f64 {
        f64::abs(self)
    }
    #[inline(always)]
    fn root(self) -> f64 {
        #[cfg(feature = "std")]
        return self.sqrt();
        #[cfg(not(feature = "std"))]
        return libm::sqrt(self);
    }
    #[inline(always)]
    fn copysign(self, sign: f64) -> f64 {
        f64::copysign(self, sign)
    }
    #[inline(always)]
    fn min(self, other: f64) -> f64 {
        lesser(self, other)
    }
    #[inline(always)]
    fn max(self, other: f64) -> f64 {
        greater(self, other)
    }
    #[inline(always)]
    fn lt(self, other: f64) -> bool {
        self < other
    }
    #[inline(always)]
    fn le(self, other: f64) -> bool {
        self <= other
    }
    #[inline(always)]
    fn select(mask: bool, yes: f64, no: f64) -> f64 {
        if mask { yes } else { no }
    }
    #[inline(always)]
    fn all(mask: bool) -> bool {
        mask
    }
    #[inline(always)]
    fn least(self) -> f64 {
        self
    }
    #[inline(always)]
    fn greatest(self) -> f64 {
        self
    }
    #[inline(always)]
    fn total(self) -> f64 {
        self
    }
    #[inline(always)]
    fn shift_left(self, bits: u32) -> f64 {
        f64::from_bits(self.to_bits() << bits)
    }
    #[inline(always)]
    fn extract(self, shift: u32, keep: u64, set: u64) -> f64 {
        f64::from_bits((self.to_bits() >> shift) & keep | set)
    }

    /// Dekker's product: the halves have 26 bits, so every partial product and sum is exact.
    #[inline(always)]
    fn product_error(self, a: f64, b: f64, product: f64) -> f64 {
        let halves = |x: f64| {
            let spread = x * 134_217_729.0;
            let high = spread - (spread - x);
            (high, x - high)
        };
        let ((a_high, a_low), (b_high, b_low)) = (halves(a), halves(b));
        ((a_high * b_high - product) + a_high * b_low + a_low * b_high) + a_low * b_low
    }
}

/// The minimum of two numbers that are not NaN, in one instruction.
#[inline(always)]
pub(crate) fn lesser(a: f64, b: f64) -> f64 {
    if a < b { a } else { b }
}

/// The maximum of two numbers that are not NaN, in one instruction.
#[inline(always)]
pub(crate) fn greater(a: f64, b: f64) -> f64 {
    if a > b { a } else { b }
}
