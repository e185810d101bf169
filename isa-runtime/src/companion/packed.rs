//! Reads a place that may be in a packed struct. Method lookup copies an `f64`, and borrows anything else.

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

/// Stands in for a reference to a place.
pub trait Hold {
    /// What derefs to its value.
    type Held: Deref;
    /// A copy, or else a reference.
    fn __hold(self) -> Self::Held;
}

pub struct Copied(f64);

impl Deref for Copied {
    type Target = f64;
    fn deref(&self) -> &f64 {
        &self.0
    }
}

impl Hold for f64 {
    type Held = Copied;
    fn __hold(self) -> Copied {
        Copied(self)
    }
}

impl<T: ?Sized> Hold for &T {
    type Held = Self;
    fn __hold(self) -> Self {
        self
    }
}
