//! The operators and comparisons of [`Traced`].

use super::Traced;
use core::cmp::Ordering;
use core::iter::{Product, Sum};
use core::ops::{Add, AddAssign, Div, DivAssign, Mul, MulAssign, Neg, Rem, RemAssign, Sub, SubAssign};

macro_rules! operators {
    ($($trait:ident $method:ident $assign_trait:ident $assign_method:ident;)*) => {$(
        operators!(@binary $trait $method: Traced, Traced; Traced, &Traced; &Traced, Traced; &Traced, &Traced; Traced, f64; f64, Traced);
        operators!(@assign $assign_trait $assign_method $method: Traced, &Traced, f64);
    )*};
    (@binary $trait:ident $method:ident: $($left:ty, $right:ty);*) => {$(
        impl $trait<$right> for $left {
            type Output = Traced;
            #[track_caller]
            fn $method(self, other: $right) -> Traced {
                let operands = [self.to_owned().into(), other.to_owned().into()];
                Traced::apply(operands, |[a, b]| a.$method(b), |tape, [a, b]| tape.$method(a, b))
            }
        }
    )*};
    (@assign $trait:ident $assign_method:ident $method:ident: $($right:ty),*) => {$(
        impl $trait<$right> for Traced {
            #[track_caller]
            fn $assign_method(&mut self, other: $right) {
                *self = (*self).$method(other);
            }
        }
    )*};
}

use std::borrow::ToOwned;

operators! {
    Add add AddAssign add_assign;
    Sub sub SubAssign sub_assign;
    Mul mul MulAssign mul_assign;
    Div div DivAssign div_assign;
    Rem rem RemAssign rem_assign;
}

impl Neg for Traced {
    type Output = Self;
    #[track_caller]
    fn neg(self) -> Self {
        Self::apply([self], |[a]| -a, |tape, [a]| tape.neg(a))
    }
}

impl Neg for &Traced {
    type Output = Traced;
    #[track_caller]
    fn neg(self) -> Traced {
        -*self
    }
}

macro_rules! folds {
    ($($trait:ident $method:ident $start:literal $operator:ident;)*) => {$(
        impl $trait for Traced {
            fn $method<I: Iterator<Item = Self>>(items: I) -> Self {
                items.fold(Self::constant($start), Self::$operator)
            }
        }

        impl<'a> $trait<&'a Self> for Traced {
            fn $method<I: Iterator<Item = &'a Self>>(items: I) -> Self {
                items.copied().$method()
            }
        }
    )*};
}

folds! {
    Sum sum -0.0 add;
    Product product 1.0 mul;
}

macro_rules! comparisons {
    ($($name:ident)*) => {$(
        #[track_caller]
        fn $name(&self, other: &Self) -> bool {
            Self::test([*self, *other], |[a, b]| a.$name(&b), |tape, [a, b]| tape.$name(a, b))
        }
    )*};
}

impl PartialEq for Traced {
    comparisons!(eq);
}

impl PartialOrd for Traced {
    comparisons!(lt le gt ge);

    #[track_caller]
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        match Self::constants([*self, *other]) {
            Some([a, b]) => a.partial_cmp(&b),
            None => Self::on_tape([*self, *other], |tape, [a, b], _| tape.partial_cmp(a, b))
                .unwrap_or_else(|| Some(if super::session::toss() { Ordering::Less } else { Ordering::Greater })),
        }
    }
}
