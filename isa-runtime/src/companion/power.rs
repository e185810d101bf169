//! Powers of constants.
//!
//! The compiler may fold or rewrite such a power in the function and not in its companion, or the
//! other way round, and the two can differ by hundreds of ulps. So where one meets the variables, it
//! stands for every value that it may get.

use super::Float;
use crate::bound::Op;
use crate::graph::{Scalar, Tape, Var};
use crate::interval::Interval;
use crate::undefined::Operation;
use core::cmp::{max_by, min_by};
use core::hint::black_box;
use core::ops::{Add, Div, Mul, Neg, Sub};
use isa_plan::Rewrite;

/// What a constant is here, and what it may be in the function.
#[derive(Clone, Copy)]
pub struct Constant {
    here: f64,
    /// Both are NaN if it may be NaN, and then it may be anything else too.
    lo: f64,
    hi: f64,
    /// The variant of its node, if it is bound to a name, or else 0.
    variant: u32,
}

/// The `pow` that the function calls, and that the compiler folds with.
fn pow(base: f64, exponent: f64) -> f64 {
    #[cfg(feature = "std")]
    return black_box(base).powf(black_box(exponent));
    #[cfg(not(feature = "std"))]
    libm::pow(base, exponent)
}

impl Constant {
    /// A constant that has just one value.
    #[inline]
    pub fn of(value: impl Scalar) -> Self {
        let value = Scalar::var(&value).constant().unwrap_or(f64::NAN);
        Self { here: value, lo: value, hi: value, variant: 0 }
    }

    /// The value of the name that this was made for, which an import or a macro may have shadowed.
    #[inline]
    #[must_use]
    pub fn of_binding(self, value: &impl Scalar) -> Self {
        let value = Self::of(Scalar::var(value));
        if value.here.to_bits() == self.here.to_bits() { self } else { value }
    }

    /// What it is here, so that its code need not run again.
    #[inline]
    pub fn here<T: Float>(self) -> T {
        T::__of(self.here)
    }

    /// Its value, if it has just one.
    #[inline]
    pub fn single(self) -> Option<f64> {
        (self.lo.to_bits() == self.hi.to_bits() && !self.lo.is_nan()).then_some(self.lo)
    }

    fn or(self, value: f64) -> Self {
        if value.is_nan() || self.lo.is_nan() {
            return Self { lo: f64::NAN, hi: f64::NAN, ..self };
        }
        Self { lo: min_by(self.lo, value, f64::total_cmp), hi: max_by(self.hi, value, f64::total_cmp), ..self }
    }

    /// All that is within a share of it, or underflows as it does. That serves for a base that only derefs to a number.
    fn about(self, share: f64) -> Self {
        let Interval { lo, hi } = Interval::of(self.here, self.here).padded(share, 1e-300);
        // The sign is the same either way.
        let near = |end: f64| if (end < 0.0) == self.here.is_sign_negative() { end } else { 0f64.copysign(self.here) };
        if self.here.is_nan() { self } else { self.or(near(lo)).or(near(hi)) }
    }

    /// Adds the other values of a `powi`. It squares and multiplies, with a rounding for each factor, unless it is folded.
    pub fn powi(self, base: Option<f64>, exponent: Option<f64>) -> Self {
        let Some(exponent) = exponent.map(|exponent| exponent as i32) else { return self };
        let Some(base) = base else { return self.about((f64::from(exponent).abs() + 8.0) * f64::EPSILON) };
        let (mut square, mut bits, mut power) = (black_box(base), exponent.unsigned_abs(), 1.0);
        while bits != 0 {
            power *= if bits & 1 == 1 { square } else { 1.0 };
            (square, bits) = (square * square, bits >> 1);
        }
        self.or(if exponent < 0 { 1.0 / power } else { power }).or(pow(base, exponent.into()))
    }

    /// The same for `powf`: what the compiler makes of it if it knows just one operand.
    pub fn powf(self, base: Option<f64>, exponent: Option<f64>) -> Self {
        let Some(exponent) = exponent else { return self };
        // The rewrites are off by at most |ln p| < 746 roundings.
        let Some(base) = base else { return self.about(800.0 * f64::EPSILON) };
        let power = self.or(pow(base, exponent));
        let power = match exponent {
            2.0 => power.or(base * base),
            -1.0 => power.or(1.0 / base),
            0.5 if base > 0.0 => power.or(libm::sqrt(base)),
            _ => power,
        };
        match libm::frexp(base) {
            #[cfg(feature = "std")]
            (0.5, size) if size != 1 => power.or(black_box(f64::from(size - 1) * exponent).exp2()),
            // There it becomes `exp10`.
            _ if base == 10.0 && cfg!(target_vendor = "apple") => {
                let Interval { lo, hi } = Interval::from(power.lo).padded(crate::atom::LIBRARY_ERROR, 0.0);
                power.or(lo).or(hi)
            }
            _ => power,
        }
    }

    /// The same for `exp2`, which is folded with `pow`.
    pub fn exp2(self, exponent: Option<f64>) -> Self {
        self.powf(exponent.map(|_| 2.0), exponent.or(Some(0.0)))
    }

    /// Rounding is monotonic, so an operation is at its extremes where its operands are.
    fn corners(self, other: Self, operation: fn(f64, f64) -> f64) -> Self {
        let first = Self::of(operation(self.here, other.here)).or(operation(self.lo, other.lo));
        let all =
            first.or(operation(self.lo, other.hi)).or(operation(self.hi, other.lo)).or(operation(self.hi, other.hi));
        // Between the corners, a zero may meet an infinity.
        if all.lo == f64::NEG_INFINITY && all.hi == f64::INFINITY { all.or(f64::NAN) } else { all }
    }
}

macro_rules! operators {
    ($($trait:ident $method:ident)*) => {$(
        impl $trait for Constant {
            type Output = Self;
            fn $method(self, other: Self) -> Self {
                self.corners(other, f64::$method)
            }
        }
    )*};
}
operators!(Add add Sub sub Mul mul);

impl Div for Constant {
    type Output = Self;
    fn div(self, other: Self) -> Self {
        let quotient = self.corners(other, f64::div);
        let holds_pole = other.lo.is_sign_negative() && other.hi.is_sign_positive();
        if holds_pole { quotient.or(f64::NAN) } else { quotient }
    }
}

impl Neg for Constant {
    type Output = Self;
    fn neg(self) -> Self {
        Self { here: -self.here, lo: -self.hi, hi: -self.lo, variant: 0 }
    }
}

impl Tape<'_> {
    /// A constant that is bound to a name, and so is the same at each use.
    pub fn name_constant(&self, constant: Constant) -> Constant {
        Constant { variant: self.0.borrow_mut().new_variant(), ..constant }
    }

    /// A constant as an operand. Two with the same limits need not be equal.
    #[track_caller]
    pub fn constant(&self, constant @ Constant { lo, hi, variant, .. }: Constant) -> Var {
        if let Some(value) = constant.single() {
            return Var::of(value);
        }
        let mut graph = self.at(Operation::Powf);
        graph.variant = if variant == 0 { graph.new_variant() } else { variant };
        let mut between = |lo, hi| graph.apply(Op::Between, 0.0, [Var::of(lo), Var::of(hi), Var::NEVER]);
        let value = if lo.is_nan() {
            let factors = [between(f64::NEG_INFINITY, f64::INFINITY), between(-1.0, 1.0), Var::NEVER];
            graph.apply(Op::Mul, 0.0, factors)
        } else {
            between(lo, hi)
        };
        graph.variant = 0;
        value
    }
}
