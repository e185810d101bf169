//! Reads a place that may be in a packed struct. Method lookup copies an `f64`, and borrows anything else.

use super::Probe;
use core::ops::Deref;

/// Asks whether a place is a number.
pub trait AsFloat: Sized {
    /// The value, if it is an `f64`.
    #[inline(always)]
    fn __as_float(self) -> Option<f64> {
        None
    }
}

impl<T: ?Sized> AsFloat for &T {}

impl AsFloat for f64 {
    #[inline(always)]
    fn __as_float(self) -> Option<f64> {
        Some(self)
    }
}

/// Stands in for a reference to a place of type `P`.
pub trait Hold<P: ?Sized> {
    /// What derefs to its value.
    type Held: Deref<Target = P>;
    /// A copy, or else a reference.
    fn __hold(self, _: Probe<P>) -> Self::Held;
}

pub struct Copied<T>(T);

impl<T> Deref for Copied<T> {
    type Target = T;
    fn deref(&self) -> &T {
        &self.0
    }
}

impl Hold<f64> for f64 {
    type Held = Copied<Self>;
    fn __hold(self, _: Probe<Self>) -> Copied<Self> {
        Copied(self)
    }
}

impl<T: ?Sized> Hold<T> for &T {
    type Held = Self;
    fn __hold(self, _: Probe<T>) -> Self {
        self
    }
}

/// Method lookup does not borrow a place that holds a reference.
impl<'a, T: ?Sized> Hold<&'a T> for &'a T {
    type Held = Copied<Self>;
    fn __hold(self, _: Probe<Self>) -> Copied<Self> {
        Copied(self)
    }
}
