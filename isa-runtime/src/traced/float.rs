//! The traits of `num_traits`. Each method does what that of `f64` does.

use super::{Traced, session};
use crate::__private::Constant;
use core::num::FpCategory;
use num_traits::{Float, FloatConst, FromPrimitive, Num, NumCast, One, Signed, ToPrimitive, Zero};

impl Zero for Traced {
    fn zero() -> Self {
        Self::constant(0.0)
    }
    #[track_caller]
    fn is_zero(&self) -> bool {
        *self == Self::zero()
    }
}

impl One for Traced {
    fn one() -> Self {
        Self::constant(1.0)
    }
}

impl Num for Traced {
    type FromStrRadixErr = <f64 as Num>::FromStrRadixErr;
    fn from_str_radix(text: &str, radix: u32) -> Result<Self, Self::FromStrRadixErr> {
        f64::from_str_radix(text, radix).map(Self::constant)
    }
}

macro_rules! conversions {
    ($($to:ident $from:ident $number:ty;)*) => {
        /// Makes the result give up, unless the value is a constant.
        impl ToPrimitive for Traced {$(
            #[track_caller]
            fn $to(&self) -> Option<$number> {
                self.to_constant().$to()
            }
        )*}

        impl FromPrimitive for Traced {$(
            fn $from(number: $number) -> Option<Self> {
                f64::$from(number).map(Self::constant)
            }
        )*}
    };
}

conversions! {
    to_i64 from_i64 i64;
    to_u64 from_u64 u64;
    to_i128 from_i128 i128;
    to_u128 from_u128 u128;
    to_f32 from_f32 f32;
    to_f64 from_f64 f64;
}

impl NumCast for Traced {
    #[track_caller]
    fn from<T: ToPrimitive>(number: T) -> Option<Self> {
        number.to_f64().map(Self::constant)
    }
}

macro_rules! constants {
    ($trait:ident: $($name:ident)*) => {$(
        fn $name() -> Self {
            Self::constant(<f64 as $trait>::$name())
        }
    )*};
}
#[cfg(feature = "nalgebra")]
pub(super) use constants;

macro_rules! operations {
    ($($name:ident($($argument:ident),*))*) => {$(
        #[track_caller]
        fn $name(self $(, $argument: Self)*) -> Self {
            Self::apply([self $(, $argument)*], |[this $(, $argument)*]| this.$name($($argument),*), |tape, [this $(, $argument)*]| tape.$name(this $(, $argument)*))
        }
    )*};
}

macro_rules! tests {
    ($($name:ident)*) => {$(
        #[track_caller]
        fn $name(self) -> bool {
            Self::test([self], |[a]| a.$name(), |tape, [a]| tape.$name(a))
        }
    )*};
}

impl Traced {
    /// A power of constants, as every value that the compiler may give it.
    fn constant_power(own: f64, values: impl FnOnce(Constant) -> Constant) -> Self {
        let power = session::current(|tape, session| Self { var: tape.constant(values(Constant::of(own))), session });
        power.filter(|power| power.var.constant().is_none()).unwrap_or(Self::constant(own))
    }
}

impl Float for Traced {
    constants!(Float: nan infinity neg_infinity neg_zero min_value min_positive_value epsilon max_value);
    tests!(is_nan is_infinite is_finite is_sign_positive is_sign_negative);
    operations! {
        floor() ceil() round() trunc() fract() abs() signum() mul_add(factor, term) recip() sqrt() cbrt()
        exp() exp_m1() ln() log(base) log2() log10() ln_1p() to_degrees() to_radians()
        max(other) min(other) clamp(min, max) hypot(other) copysign(sign)
        sin() cos() tan() asin() acos() atan() atan2(x) sinh() cosh() tanh() asinh() acosh() atanh()
    }

    #[track_caller]
    fn exp2(self) -> Self {
        match self.var.constant() {
            Some(exponent) => Self::constant_power(exponent.exp2(), |own| own.exp2(Some(exponent))),
            None => Self::apply([self], |[a]| a.exp2(), |tape, [a]| tape.exp2(a)),
        }
    }

    #[track_caller]
    fn powi(self, exponent: i32) -> Self {
        match self.var.constant() {
            Some(base) => Self::constant_power(base.powi(exponent), |own| own.powi(Some(base), Some(exponent.into()))),
            None => Self::apply([self], |[a]| a.powi(exponent), |tape, [a]| tape.powi(a, exponent)),
        }
    }

    #[track_caller]
    fn powf(self, exponent: Self) -> Self {
        match Self::constants([self, exponent]) {
            Some([a, b]) => Self::constant_power(a.powf(b), |own| own.powf(Some(a), Some(b))),
            None => Self::apply([self, exponent], |[a, b]| a.powf(b), |tape, [a, b]| tape.powf(a, b)),
        }
    }

    #[track_caller]
    fn sin_cos(self) -> (Self, Self) {
        (Float::sin(self), Float::cos(self))
    }

    #[track_caller]
    fn abs_sub(self, other: Self) -> Self {
        if self <= other { Self::zero() } else { self - other }
    }

    #[track_caller]
    fn is_normal(self) -> bool {
        Float::abs(self) >= Self::min_positive_value() && self.is_finite()
    }

    #[track_caller]
    fn classify(self) -> FpCategory {
        match () {
            () if self.is_normal() => FpCategory::Normal,
            () if self.is_nan() => FpCategory::Nan,
            () if self.is_infinite() => FpCategory::Infinite,
            () if self.is_zero() => FpCategory::Zero,
            () => FpCategory::Subnormal,
        }
    }

    #[track_caller]
    fn integer_decode(self) -> (u64, i16, i8) {
        self.to_constant().integer_decode()
    }
}

#[allow(non_snake_case, reason = "the trait's names")]
impl FloatConst for Traced {
    constants! { FloatConst:
        E FRAC_1_PI FRAC_1_SQRT_2 FRAC_2_PI FRAC_2_SQRT_PI FRAC_PI_2 FRAC_PI_3 FRAC_PI_4 FRAC_PI_6 FRAC_PI_8
        LN_10 LN_2 LOG10_E LOG2_E PI SQRT_2 TAU LOG10_2 LOG2_10
    }
}

impl Signed for Traced {
    #[track_caller]
    fn abs(&self) -> Self {
        Float::abs(*self)
    }
    #[track_caller]
    fn abs_sub(&self, other: &Self) -> Self {
        Float::abs_sub(*self, *other)
    }
    #[track_caller]
    fn signum(&self) -> Self {
        Float::signum(*self)
    }
    #[track_caller]
    fn is_positive(&self) -> bool {
        Float::is_sign_positive(*self)
    }
    #[track_caller]
    fn is_negative(&self) -> bool {
        Float::is_sign_negative(*self)
    }
}
