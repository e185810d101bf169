//! Two vectors as one. A kernel's steps mostly wait on each other, so doing each on two vectors in
//! turn keeps the processor busy, and halves the scalar work between them.

use super::Lanes;
use core::ops::{Add, BitAnd, BitOr, Div, Mul, Neg, Sub};

#[derive(Clone, Copy)]
pub(crate) struct Pair<V>(pub(super) V, pub(super) V);

/// Implements methods of the same name by calling them on both halves.
macro_rules! both {
    ($($method:ident($($paired:ident),* $(; $($shared:ident: $type:ty),*)?);)*) => {$(
        #[inline(always)]
        fn $method(self $(, $paired: Self)* $($(, $shared: $type)*)?) -> Self {
            Self(self.0.$method($($paired.0),* $($($shared),*)?), self.1.$method($($paired.1),* $($($shared),*)?))
        }
    )*};
}

macro_rules! operators {
    ($($trait:ident $(<$scalar:ty>)? $method:ident($($arguments:tt)*),)*) => {$(
        impl<V: Copy + $trait<$($scalar,)? Output = V>> $trait$(<$scalar>)? for Pair<V> {
            type Output = Self;
            both!($method($($arguments)*););
        }
    )*};
}

operators! {
    Add add(other), Sub sub(other), Mul mul(other), Div div(other), Neg neg(), BitAnd bitand(other), BitOr bitor(other),
    Add<f64> add(; other: f64), Sub<f64> sub(; other: f64), Mul<f64> mul(; other: f64),
}

impl<V: Lanes> Lanes for Pair<V> {
    const WIDTH: usize = 2 * V::WIDTH;
    type Mask = Pair<V::Mask>;

    both! {
        splat(; value: f64);
        mul_add(factor, term);
        abs();
        root();
        copysign(sign);
        min(other);
        max(other);
        shift_left(; bits: u32);
        extract(; shift: u32, keep: u64, set: u64);
    }

    #[inline(always)]
    fn run<R>(self, work: impl FnOnce() -> R) -> R {
        self.0.run(work)
    }
    #[inline(always)]
    fn call<R>(self, work: impl FnOnce() -> R) -> R {
        self.0.call(work)
    }
    #[inline(always)]
    fn to_nearest<R>(work: impl FnOnce() -> R) -> R {
        V::to_nearest(work)
    }
    #[inline(always)]
    fn lane(&self, index: usize) -> f64 {
        if index < V::WIDTH { self.0.lane(index) } else { self.1.lane(index - V::WIDTH) }
    }
    #[inline(always)]
    fn set_lane(&mut self, index: usize, value: f64) {
        if index < V::WIDTH { self.0.set_lane(index, value) } else { self.1.set_lane(index - V::WIDTH, value) }
    }
    #[inline(always)]
    fn store(self, to: &mut [f64]) {
        let (first, second) = to.split_at_mut(V::WIDTH);
        self.0.store(first);
        self.1.store(second);
    }
    #[cfg(feature = "std")]
    #[inline(always)]
    fn load(self, from: &[f64]) -> Self {
        let (first, second) = from.split_at(V::WIDTH);
        Self(self.0.load(first), self.0.load(second))
    }
    #[inline(always)]
    fn count_from(self, first: usize) -> Self {
        let half = self.0.count_from(first);
        Self(half, half + V::WIDTH as f64)
    }
    #[inline(always)]
    fn lt(self, other: Self) -> Self::Mask {
        Pair(self.0.lt(other.0), self.1.lt(other.1))
    }
    #[inline(always)]
    fn le(self, other: Self) -> Self::Mask {
        Pair(self.0.le(other.0), self.1.le(other.1))
    }
    #[inline(always)]
    fn select(mask: Self::Mask, yes: Self, no: Self) -> Self {
        Self(V::select(mask.0, yes.0, no.0), V::select(mask.1, yes.1, no.1))
    }
    #[inline(always)]
    fn all(mask: Self::Mask) -> bool {
        V::all(mask.0 & mask.1)
    }
    #[inline(always)]
    fn least(self) -> f64 {
        self.0.min(self.1).least()
    }
    #[inline(always)]
    fn greatest(self) -> f64 {
        self.0.max(self.1).greatest()
    }
    #[inline(always)]
    fn total(self) -> f64 {
        (self.0 + self.1).total()
    }
    #[inline(always)]
    fn product_error(self, a: f64, b: f64, product: f64) -> f64 {
        self.0.product_error(a, b, product)
    }
    #[inline(always)]
    fn native_add_up(self, a: f64, b: f64) -> Option<f64> {
        self.0.native_add_up(a, b)
    }
    #[inline(always)]
    fn native_mul_up(self, a: f64, b: f64) -> Option<f64> {
        self.0.native_mul_up(a, b)
    }
    #[inline(always)]
    fn native_div_up(self, a: f64, b: f64) -> Option<f64> {
        self.0.native_div_up(a, b)
    }
}
