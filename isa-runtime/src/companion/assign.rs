//! Assignments to variables, which reach only the points that get to them.

use super::{Elements, Merge, Probe, Type};
use crate::graph::{Tape, Var};
use crate::undefined::Operation;
use core::any::type_name;

impl Tape<'_> {
    /// `*place = value`, where the place is reached from a binding of type `root` declared at `level`.
    #[inline]
    #[track_caller]
    pub fn assign_in<T: Merge>(&self, root: Type, level: u32, value: T, place: &mut T) {
        if self.0.borrow().depth() == 0 {
            *place = value;
        } else {
            self.overwrite(value, place, if root.is_own() { level } else { 0 });
        }
    }

    /// `*place = value`, wherever the place was declared.
    #[inline]
    #[track_caller]
    fn assign<T: Merge>(&self, value: T, place: &mut T) {
        self.assign_in(super::type_of::<()>(None), 0, value, place);
    }

    #[track_caller]
    fn overwrite<T: Merge>(&self, mut value: T, place: &mut T, level: u32) {
        let mut graph = self.at(Operation::Branch);
        if !graph.is_guarded_above(level) {
            *place = value;
        } else if !place.merge(&mut value, &mut |old, new| {
            graph.budget.spend(1);
            graph.overwrite(level, old, new)
        }) {
            graph.change(level);
            *place = value;
        }
    }

    /// `mem::swap`.
    #[track_caller]
    pub fn swap<T: Merge + Clone>(&self, a: &mut T, b: &mut T) {
        if !self.is_watching() {
            return core::mem::swap(a, b);
        }
        let first = a.clone();
        self.assign(b.clone(), a);
        self.assign(first, b);
    }

    /// Begins a compound assignment of a `T` to a `P`, whose order matters. The `T` is evaluated first, which
    /// is right only for two `f64`s in code that has no float parameter.
    #[track_caller]
    pub fn check_order<P, T>(&self, _: Probe<P>, _: Probe<T>, is_generic: bool) {
        let is_float = |name| name == type_name::<Var>() || name == type_name::<f64>();
        if is_generic || !is_float(type_name::<P>()) || !is_float(type_name::<T>()) {
            self.at(Operation::Branch).abandon(Operation::Order);
        }
    }

    /// `mem::replace`.
    #[track_caller]
    pub fn replace<T: Merge + Clone>(&self, place: &mut T, value: T) -> T {
        if !self.is_watching() {
            return core::mem::replace(place, value);
        }
        let old = place.clone();
        self.assign(value, place);
        old
    }
}

/// The methods of a slice that only assign to its items. As methods, they evaluate their receiver
/// and arguments in the same order as those that they stand for.
#[allow(missing_docs, reason = "each is the method of its name")]
pub trait Overwrite<T> {
    fn __fill(&mut self, value: T, tape: &Tape<'_>);
    fn __swap(&mut self, i: usize, j: usize, tape: &Tape<'_>);
    fn __copy_from_slice(&mut self, values: &(impl Elements + ?Sized), tape: &Tape<'_>)
    where
        T: From<Var>;
}

impl<T: Merge + Clone> Overwrite<T> for [T] {
    #[track_caller]
    fn __fill(&mut self, value: T, tape: &Tape<'_>) {
        for place in self {
            tape.assign(value.clone(), place);
        }
    }

    #[track_caller]
    fn __swap(&mut self, i: usize, j: usize, tape: &Tape<'_>) {
        if !tape.is_watching() {
            return self.swap(i, j);
        }
        let (first, second) = (self[i].clone(), self[j].clone());
        tape.assign(second, &mut self[i]);
        tape.assign(first, &mut self[j]);
    }

    #[track_caller]
    fn __copy_from_slice(&mut self, values: &(impl Elements + ?Sized), tape: &Tape<'_>)
    where
        T: From<Var>,
    {
        let values = values.elements();
        assert_eq!(self.len(), values.as_ref().len(), "the slices differ in length");
        for (place, &value) in self.iter_mut().zip(values.as_ref()) {
            tape.assign(value.into(), place);
        }
    }
}
