//! nalgebra's `RealField` and the traits that it needs. Each method does what that of `f64` does.

use super::Traced;
use super::float::constants;
use approx::{AbsDiffEq, RelativeEq, UlpsEq};
use nalgebra::{ComplexField, Field, RealField, SimdValue};
use num_traits::{Float, One, Zero};
use simba::scalar::SubsetOf;
use simba::simd::PrimitiveSimdValue;

#[allow(unsafe_code, reason = "the trait declares two methods unsafe, and these do nothing that is")]
impl SimdValue for Traced {
    const LANES: usize = 1;
    type Element = Self;
    type SimdBool = bool;

    fn splat(value: Self) -> Self {
        value
    }
    fn extract(&self, _: usize) -> Self {
        *self
    }
    unsafe fn extract_unchecked(&self, _: usize) -> Self {
        *self
    }
    fn replace(&mut self, _: usize, value: Self) {
        *self = value;
    }
    unsafe fn replace_unchecked(&mut self, _: usize, value: Self) {
        *self = value;
    }
    fn select(self, holds: bool, other: Self) -> Self {
        if holds { self } else { other }
    }
}

impl PrimitiveSimdValue for Traced {}

impl Field for Traced {}

macro_rules! subsets {
    ($($subset:ty: $up:expr, $down:expr;)*) => {$(
        impl SubsetOf<Traced> for $subset {
            fn to_superset(&self) -> Traced {
                $up(*self)
            }
            fn from_superset_unchecked(value: &Traced) -> Self {
                $down(*value)
            }
            fn is_in_subset(_: &Traced) -> bool {
                true
            }
        }
    )*};
}

subsets! {
    Traced: core::convert::identity, core::convert::identity;
    f64: Traced::constant, Traced::to_constant;
    f32: |it: f32| Traced::constant(it.into()), |it: Traced| it.to_constant() as f32;
}

impl AbsDiffEq for Traced {
    type Epsilon = Self;

    fn default_epsilon() -> Self {
        Self::epsilon()
    }
    fn abs_diff_eq(&self, other: &Self, epsilon: Self) -> bool {
        Float::abs(self - other) <= epsilon
    }
}

impl RelativeEq for Traced {
    fn default_max_relative() -> Self {
        Self::epsilon()
    }
    fn relative_eq(&self, other: &Self, epsilon: Self, share: Self) -> bool {
        let is_near = || {
            let size = Float::max(Float::abs(*self), Float::abs(*other));
            self.abs_diff_eq(other, epsilon) || Float::abs(self - other) <= size * share
        };
        self == other || (!self.is_infinite() && !other.is_infinite() && is_near())
    }
}

impl UlpsEq for Traced {
    fn default_max_ulps() -> u32 {
        f64::default_max_ulps()
    }

    /// Only numbers that are close in any case need their bits.
    fn ulps_eq(&self, other: &Self, epsilon: Self, ulps: u32) -> bool {
        let ulp = Float::max(Float::abs(*self), Float::abs(*other)) * f64::EPSILON + f64::MIN_POSITIVE;
        let needs_bits = || !(Float::abs(self - other) > ulp * (2.0 * f64::from(ulps) + 2.0));
        self.abs_diff_eq(other, epsilon)
            || (needs_bits() && self.to_constant().ulps_eq(&other.to_constant(), -1.0, ulps))
    }
}

macro_rules! as_float {
    ($($name:ident($($argument:ident),*))*) => {$(
        #[track_caller]
        fn $name(self $(, $argument: Self)*) -> Self {
            Float::$name(self $(, $argument)*)
        }
    )*};
}

macro_rules! formulas {
    ($($name:ident($this:ident $(, $argument:ident: $ty:ty)?) -> $output:ty = $value:expr;)*) => {$(
        #[track_caller]
        fn $name(self $(, $argument: $ty)?) -> $output {
            let $this = self;
            $value
        }
    )*};
}

impl ComplexField for Traced {
    type RealField = Self;

    as_float! {
        floor() ceil() round() trunc() fract() mul_add(factor, term) abs() signum() hypot(other) recip()
        sin() cos() tan() asin() acos() atan() sinh() cosh() tanh() asinh() acosh() atanh()
        log(base) log2() log10() ln() ln_1p() sqrt() exp() exp2() exp_m1() powf(exponent) cbrt()
    }

    formulas! {
        real(x) -> Self = x;
        conjugate(x) -> Self = x;
        imaginary(_x) -> Self = Self::zero();
        modulus(x) -> Self = Float::abs(x);
        norm1(x) -> Self = Float::abs(x);
        modulus_squared(x) -> Self = x * x;
        argument(x) -> Self = if x >= Self::zero() { Self::zero() } else { Self::pi() };
        to_exp(x) -> (Self, Self) = if x >= Self::zero() { (x, Self::one()) } else { (-x, -Self::one()) };
        scale(x, factor: Self) -> Self = x * factor;
        unscale(x, factor: Self) -> Self = x / factor;
        sin_cos(x) -> (Self, Self) = Float::sin_cos(x);
        powi(x, exponent: i32) -> Self = Float::powi(x, exponent);
        powc(x, exponent: Self) -> Self = Float::powf(x, exponent);
        try_sqrt(x) -> Option<Self> = (x >= Self::zero()).then(|| Float::sqrt(x));
    }

    fn from_real(real: Self) -> Self {
        real
    }
    #[track_caller]
    fn is_finite(&self) -> bool {
        Float::is_finite(*self)
    }
}

impl RealField for Traced {
    as_float!(copysign(sign) max(other) min(other) atan2(x));
    constants! { RealField:
        pi two_pi frac_pi_2 frac_pi_3 frac_pi_4 frac_pi_6 frac_pi_8 frac_1_pi frac_2_pi frac_2_sqrt_pi
        e log2_e log10_e ln_2 ln_10
    }

    #[track_caller]
    fn is_sign_positive(&self) -> bool {
        Float::is_sign_positive(*self)
    }
    #[track_caller]
    fn is_sign_negative(&self) -> bool {
        Float::is_sign_negative(*self)
    }

    /// Unlike `f64::clamp`, it does not panic.
    #[track_caller]
    fn clamp(self, min: Self, max: Self) -> Self {
        match Self::constants([min, max]) {
            Some([lo, hi]) if lo <= hi => Float::clamp(self, min, max),
            _ if self < min => min,
            _ if self > max => max,
            _ => self,
        }
    }

    fn min_value() -> Option<Self> {
        Some(Float::min_value())
    }
    fn max_value() -> Option<Self> {
        Some(Float::max_value())
    }
}
