//! `Lanes` on the native vectors of `fearless_simd`.

use super::Lanes;
use core::ops::{Add, Div, Mul, Neg, Sub};
use fearless_simd::{f64x2, prelude::*};

/// `FUSED` says that the level's `mul_add` is one instruction with one rounding.
#[derive(Clone, Copy)]
pub(super) struct Wide<S: Simd, const FUSED: bool>(S::f64s);

impl<S: Simd, const FUSED: bool> Wide<S, FUSED> {
    #[inline(always)]
    pub(super) fn zero(simd: S) -> Self {
        Self(S::f64s::splat(simd, 0.0))
    }
}

macro_rules! operators {
    ($($trait:ident $method:ident),*) => {$(
        impl<S: Simd, const FUSED: bool> $trait for Wide<S, FUSED> {
            type Output = Self;
            #[inline(always)]
            fn $method(self, other: Self) -> Self {
                Self(self.0.$method(other.0))
            }
        }
        impl<S: Simd, const FUSED: bool> $trait<f64> for Wide<S, FUSED> {
            type Output = Self;
            #[inline(always)]
            fn $method(self, other: f64) -> Self {
                Self(self.0.$method(other))
            }
        }
    )*};
}
operators!(Add add, Sub sub, Mul mul, Div div);

impl<S: Simd, const FUSED: bool> Neg for Wide<S, FUSED> {
    type Output = Self;
    #[inline(always)]
    fn neg(self) -> Self {
        Self(-self.0)
    }
}

/// Forwards a method that takes and returns vectors.
macro_rules! forward {
    ($($ours:ident($($argument:ident),*) = $theirs:ident;)*) => {$(
        #[inline(always)]
        fn $ours(self $(, $argument: Self)*) -> Self {
            Self(self.0.$theirs($($argument.0),*))
        }
    )*};
}

impl<S: Simd, const FUSED: bool> Lanes for Wide<S, FUSED> {
    const WIDTH: usize = S::f64s::LEN;
    type Mask = S::mask64s;

    forward! {
        mul_add(factor, term) = mul_add;
        abs() = abs;
        root() = sqrt;
        copysign(sign) = copysign;
        min(other) = min;
        max(other) = max;
    }

    #[inline(always)]
    fn splat(self, value: f64) -> Self {
        Self(S::f64s::splat(self.0.token(), value))
    }
    #[inline(always)]
    fn run<R>(self, work: impl FnOnce() -> R) -> R {
        self.0.token().vectorize(work)
    }
    #[inline(always)]
    fn call<R>(self, work: impl FnOnce() -> R) -> R {
        #[inline(never)]
        fn apart<S: Simd, R>(simd: S, work: impl FnOnce() -> R) -> R {
            simd.vectorize(work)
        }
        apart(self.0.token(), work)
    }
    #[cfg(target_arch = "x86_64")]
    #[inline(always)]
    fn native_add_up(self, a: f64, b: f64) -> Option<f64> {
        Some(directed::add_up(self.0.token().level().as_avx512()?, a, b))
    }
    #[cfg(target_arch = "x86_64")]
    #[inline(always)]
    fn native_mul_up(self, a: f64, b: f64) -> Option<f64> {
        Some(directed::mul_up(self.0.token().level().as_avx512()?, a, b))
    }
    #[cfg(target_arch = "x86_64")]
    #[inline(always)]
    fn native_div_up(self, a: f64, b: f64) -> Option<f64> {
        Some(directed::div_up(self.0.token().level().as_avx512()?, a, b))
    }
    #[inline(always)]
    fn lane(&self, index: usize) -> f64 {
        self.0[index]
    }
    #[inline(always)]
    fn set_lane(&mut self, index: usize, value: f64) {
        self.0[index] = value;
    }
    #[inline(always)]
    fn store(self, to: &mut [f64]) {
        self.0.store_slice(to);
    }
    #[cfg(feature = "std")]
    #[inline(always)]
    fn load(self, from: &[f64]) -> Self {
        Self(S::f64s::from_slice(self.0.token(), from))
    }
    #[inline(always)]
    fn lt(self, other: Self) -> S::mask64s {
        self.0.simd_lt(other.0)
    }
    #[inline(always)]
    fn le(self, other: Self) -> S::mask64s {
        self.0.simd_le(other.0)
    }
    #[inline(always)]
    fn select(mask: S::mask64s, yes: Self, no: Self) -> Self {
        Self(mask.select(yes.0, no.0))
    }
    #[inline(always)]
    fn all(mask: S::mask64s) -> bool {
        mask.all_true()
    }
    #[inline(always)]
    fn least(self) -> f64 {
        self.0.reduce_min()
    }
    #[inline(always)]
    fn greatest(self) -> f64 {
        self.0.reduce_max()
    }
    #[inline(always)]
    fn total(self) -> f64 {
        self.0.reduce_sum()
    }
    #[inline(always)]
    fn shift_left(self, bits: u32) -> Self {
        Self(S::f64s::from_bits(self.0.to_bits() << bits))
    }
    #[inline(always)]
    fn extract(self, shift: u32, keep: u64, set: u64) -> Self {
        Self(S::f64s::from_bits((self.0.to_bits() >> shift) & keep | set))
    }
    #[inline(always)]
    fn product_error(self, a: f64, b: f64, product: f64) -> f64 {
        if FUSED {
            f64x2::splat(self.0.token(), a).mul_add_precise(b, -product)[0]
        } else {
            a.product_error(a, b, product)
        }
    }
}

/// AVX-512 takes the rounding direction in the instruction, so no mode changes.
#[cfg(target_arch = "x86_64")]
mod directed {
    use core::arch::x86_64::{
        _MM_FROUND_NO_EXC, _MM_FROUND_TO_POS_INF, _mm_add_round_sd, _mm_cvtsd_f64, _mm_div_round_sd, _mm_mul_round_sd,
        _mm_set1_pd,
    };

    const UP: i32 = _MM_FROUND_TO_POS_INF | _MM_FROUND_NO_EXC;

    fearless_simd::kernel!(
        #[inline(always)]
        pub(super) fn add_up(_simd: Avx512, a: f64, b: f64) -> f64 {
            _mm_cvtsd_f64(_mm_add_round_sd::<UP>(_mm_set1_pd(a), _mm_set1_pd(b)))
        }
    );

    fearless_simd::kernel!(
        #[inline(always)]
        pub(super) fn mul_up(_simd: Avx512, a: f64, b: f64) -> f64 {
            _mm_cvtsd_f64(_mm_mul_round_sd::<UP>(_mm_set1_pd(a), _mm_set1_pd(b)))
        }
    );

    fearless_simd::kernel!(
        #[inline(always)]
        pub(super) fn div_up(_simd: Avx512, a: f64, b: f64) -> f64 {
            _mm_cvtsd_f64(_mm_div_round_sd::<UP>(_mm_set1_pd(a), _mm_set1_pd(b)))
        }
    );
}
