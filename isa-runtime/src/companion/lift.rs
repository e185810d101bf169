//! Conversions between the user's `f64`s and the [`Var`]s that stand in for them.

use crate::tape::{Truth, Var};

/// Turns the `f64`s and `bool`s in a value into constants of the tape's types.
#[diagnostic::on_unimplemented(
    message = "`#[enclose]` cannot hold values that depend on the variables in a `{Self}`",
    note = "structs and vector types of variables are not supported yet; use `f64`s, arrays, tuples or `Vec`s"
)]
pub trait Lift {
    /// The same arrangement, of those types.
    type Lifted;
    /// Converts.
    fn lift(self) -> Self::Lifted;
}

/// [`Lift::lift`].
#[inline(always)]
pub fn lift<T: Lift>(value: T) -> T::Lifted {
    value.lift()
}

macro_rules! lifts {
    ($($(#[$cfg:meta])* [$($generics:tt)*] $from:ty => $to:ty, |$value:ident| $lifted:expr;)*) => {$(
        $(#[$cfg])*
        impl<$($generics)*> Lift for $from {
            type Lifted = $to;
            #[inline(always)]
            fn lift(self) -> $to {
                let $value = self;
                $lifted
            }
        }
    )*};
}

lifts! {
    [] f64 => Var, |constant| Var::of(constant);
    [] Var => Var, |value| value;
    [] bool => Truth, |holds| holds.into();
    [] Truth => Truth, |condition| condition;
    [] usize => usize, |index| index;
    [] i32 => i32, |count| count;
    [T: Lift + Copy] &T => T::Lifted, |value| (*value).lift();
    [T: Lift, const K: usize] [T; K] => [T::Lifted; K], |items| items.map(T::lift);
    [T: Lift] Option<T> => Option<T::Lifted>, |item| item.map(T::lift);
    #[cfg(feature = "std")]
    [T: Lift] std::vec::Vec<T> => std::vec::Vec<T::Lifted>, |items| items.into_iter().map(T::lift).collect();
}

/// What a helper accepts for a slice of variables. A slice of constants has to be copied.
#[diagnostic::on_unimplemented(message = "`#[enclose]` expects a slice, array or `Vec` of `f64`s here, not `{Self}`")]
pub trait Elements {
    /// The elements.
    fn elements(&self) -> impl AsRef<[Var]>;
}

macro_rules! elements {
    ($($(#[$cfg:meta])* [$($generics:tt)*] $from:ty, |$value:ident| $elements:expr;)*) => {$(
        $(#[$cfg])*
        impl<$($generics)*> Elements for $from {
            #[inline(always)]
            fn elements(&self) -> impl AsRef<[Var]> {
                let $value = self;
                $elements
            }
        }
    )*};
}

elements! {
    [] [Var], |values| values;
    [const K: usize] [Var; K], |values| values;
    [const K: usize] [f64; K], |constants| constants.map(Var::of);
    [T: Elements + ?Sized] &T, |inner| T::elements(inner);
    [T: Elements + ?Sized] &mut T, |inner| T::elements(inner);
    #[cfg(feature = "std")]
    [] [f64], |constants| constants.iter().copied().map(Var::of).collect::<smallvec::SmallVec<[Var; 64]>>();
    #[cfg(feature = "std")]
    [] std::vec::Vec<Var>, |values| values;
    #[cfg(feature = "std")]
    [] std::vec::Vec<f64>, |constants| constants[..].elements();
}

/// The variables that no argument has taken yet.
pub struct Variables<'a>(pub(super) &'a [Var]);

/// An argument of a fixed number of variables.
pub trait Take {
    fn take(variables: &mut Variables<'_>) -> Self;
}

impl Take for Var {
    #[inline(always)]
    fn take(variables: &mut Variables<'_>) -> Self {
        variables.slice(1)[0]
    }
}

impl<T: Take, const K: usize> Take for [T; K] {
    #[inline(always)]
    fn take(variables: &mut Variables<'_>) -> Self {
        core::array::from_fn(|_| T::take(variables))
    }
}

macro_rules! tuple {
    ($($item:ident $index:tt)*) => {
        #[allow(clippy::unused_unit, reason = "the empty tuple")]
        impl<$($item: Lift),*> Lift for ($($item,)*) {
            type Lifted = ($($item::Lifted,)*);
            #[inline(always)]
            fn lift(self) -> Self::Lifted {
                ($(self.$index.lift(),)*)
            }
        }

        #[allow(unused_variables, clippy::unused_unit, reason = "the empty tuple")]
        impl<$($item: Take),*> Take for ($($item,)*) {
            fn take(variables: &mut Variables<'_>) -> Self {
                ($($item::take(variables),)*)
            }
        }
    };
}
crate::for_each_tuple!(tuple);

impl<'a> Variables<'a> {
    /// The next argument.
    #[inline(always)]
    pub fn take<T: Take>(&mut self) -> T {
        T::take(self)
    }

    /// The next `count` variables.
    #[inline(always)]
    pub fn slice(&mut self, count: usize) -> &'a [Var] {
        let taken;
        (taken, self.0) = self.0.split_at(count);
        taken
    }
}

/// The values of the `&mut` outputs that no argument has taken yet.
pub struct Outputs<'a>(pub(super) &'a mut [Var]);

impl<'a> Outputs<'a> {
    /// The next `count` outputs.
    pub fn slice(&mut self, count: usize) -> &'a mut [Var] {
        let taken;
        (taken, self.0) = core::mem::take(&mut self.0).split_at_mut(count);
        taken
    }

    /// The next `K` outputs.
    pub fn array<const K: usize>(&mut self) -> &'a mut [Var; K] {
        self.slice(K).first_chunk_mut().expect("the slice has `K` items")
    }
}

/// The conversions of `num_traits` at `T = f64`, which never fail.
pub trait Cast {
    /// `self as f64`.
    fn cast(self) -> Option<f64>;
}

macro_rules! casts {
    ($($number:ty)*) => {$(
        impl Cast for $number {
            #[inline(always)]
            fn cast(self) -> Option<f64> {
                Some(self as f64)
            }
        }
    )*};
}
casts!(f32 f64 i8 i16 i32 i64 i128 isize u8 u16 u32 u64 u128 usize);

/// `f64`.
#[diagnostic::on_unimplemented(
    message = "`alias(..)` takes other names of `f64`, but this is `{Self}`",
    label = "not `f64`"
)]
pub trait Alias {}

impl Alias for f64 {}

/// Compiles only for `f64`.
pub fn check_alias<T: Alias>() {}
