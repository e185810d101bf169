//! Hands out the arguments of one run: of the enclosing version as `Var`s, or of the function as `f64`s.

use crate::tape::Var;
use core::cell::Cell;

/// The variables that no argument has taken yet.
pub struct Variables<'a, T>(pub(super) &'a [T]);

/// An argument of a fixed number of variables.
#[diagnostic::on_unimplemented(message = "`#[enclose]` takes `{Self}` for `f64`s, which it is not")]
pub trait Take<T> {
    fn take(variables: &mut Variables<'_, T>) -> Self;
}

macro_rules! numbers {
    ($($number:ty)*) => {$(
        impl Take<Self> for $number {
            #[inline(always)]
            fn take(variables: &mut Variables<'_, Self>) -> Self {
                variables.slice(1)[0]
            }
        }
    )*};
}
numbers!(Var f64);

impl<T, Item: Take<T>, const K: usize> Take<T> for [Item; K] {
    #[inline(always)]
    fn take(variables: &mut Variables<'_, T>) -> Self {
        core::array::from_fn(|_| Item::take(variables))
    }
}

macro_rules! tuple {
    ($($item:ident $index:tt)*) => {
        #[allow(unused_variables, clippy::unused_unit, reason = "the empty tuple")]
        impl<T, $($item: Take<T>),*> Take<T> for ($($item,)*) {
            fn take(variables: &mut Variables<'_, T>) -> Self {
                ($($item::take(variables),)*)
            }
        }
    };
}
crate::for_each_tuple!(tuple);

impl<'a, T> Variables<'a, T> {
    /// The next argument.
    #[inline(always)]
    pub fn take<A: Take<T>>(&mut self) -> A {
        A::take(self)
    }

    /// The next `count` variables.
    #[inline(always)]
    pub fn slice(&mut self, count: usize) -> &'a [T] {
        let taken;
        (taken, self.0) = self.0.split_at(count);
        taken
    }
}

/// The values of the `&mut` outputs that no argument has taken yet.
pub struct Outputs<'a, T>(pub(super) &'a mut [T]);

impl<'a, T> Outputs<'a, T> {
    /// The next `count` outputs.
    pub fn slice(&mut self, count: usize) -> &'a mut [T] {
        let taken;
        (taken, self.0) = core::mem::take(&mut self.0).split_at_mut(count);
        taken
    }

    /// The next `K` outputs.
    pub fn array<const K: usize>(&mut self) -> &'a mut [T; K] {
        self.slice(K).first_chunk_mut().expect("the slice has `K` items")
    }
}

/// Whether the parameters allow a function to be run again. The later are the worse.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Reuse {
    /// They do.
    Allowed,
    /// One cannot be copied.
    Once,
    /// One holds a cell, in which a run could leave something for the next.
    HasCell,
}

impl Reuse {
    /// The worse of the two.
    #[must_use]
    pub fn or(self, other: Self) -> Self {
        self.max(other)
    }
}

/// A parameter, kept for as many runs as its type allows.
pub struct Parameter<T> {
    value: Cell<Option<T>>,
    copy: Option<fn(&T) -> T>,
    has_cell: bool,
}

impl<T> Parameter<T> {
    /// `copy` and `has_cell` come from a [`Probe`](super::Probe) of the value.
    #[inline(always)]
    pub fn new(copy: Option<fn(&T) -> T>, has_cell: bool, value: T) -> Self {
        Self { value: Cell::new(Some(value)), copy, has_cell }
    }

    /// The value for one run.
    #[inline(always)]
    pub fn get(&self) -> T {
        let value = self.value.take().expect("a function is run again only if `reuse` allows it");
        self.value.set(self.copy.map(|copy| copy(&value)));
        value
    }

    /// What it allows.
    pub fn reuse(&self) -> Reuse {
        match self.copy {
            _ if self.has_cell || super::types::names_cell::<T>() => Reuse::HasCell,
            Some(_) => Reuse::Allowed,
            None => Reuse::Once,
        }
    }
}
