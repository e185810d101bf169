//! Branches, early returns, panics and assignments that depend on the variables.

use crate::tape::{Tape, Truth, Var, truth};
use crate::undefined::Operation;

/// An undecided branch this deep in others is taken for a recursion that will not end.
const MAX_NESTING: u32 = 100;

/// A value that two arms of a branch may give differently.
#[diagnostic::on_unimplemented(
    message = "a `{Self}` cannot depend on a branch on the variables",
    note = "both arms of such a branch are run, and only `f64`s, `bool`s, and arrays, tuples and `Vec`s of them can be joined"
)]
pub trait Merge: Clone {
    /// The value of a path that is not taken.
    fn never() -> Self;
    /// Combines each part with its counterpart, and tells whether the shapes agree.
    fn merge(&mut self, other: &Self, combine: &mut dyn FnMut(Var, Var) -> Var) -> bool;
}

impl Merge for Var {
    fn never() -> Self {
        Self::NEVER
    }
    fn merge(&mut self, other: &Self, combine: &mut dyn FnMut(Var, Var) -> Var) -> bool {
        *self = combine(*self, *other);
        true
    }
}

impl Merge for Truth {
    fn never() -> Self {
        Self(Var::NEVER)
    }
    fn merge(&mut self, other: &Self, combine: &mut dyn FnMut(Var, Var) -> Var) -> bool {
        self.0.merge(&other.0, combine)
    }
}

fn merge_all<T: Merge>(items: &mut [T], others: &[T], combine: &mut dyn FnMut(Var, Var) -> Var) -> bool {
    items.len() == others.len() && items.iter_mut().zip(others).all(|(item, other)| item.merge(other, combine))
}

impl<T: Merge, const K: usize> Merge for [T; K] {
    fn never() -> Self {
        core::array::from_fn(|_| T::never())
    }
    fn merge(&mut self, other: &Self, combine: &mut dyn FnMut(Var, Var) -> Var) -> bool {
        merge_all(self, other, combine)
    }
}

#[cfg(feature = "std")]
impl<T: Merge> Merge for std::vec::Vec<T> {
    fn never() -> Self {
        Self::new()
    }
    fn merge(&mut self, other: &Self, combine: &mut dyn FnMut(Var, Var) -> Var) -> bool {
        merge_all(self, other, combine)
    }
}

macro_rules! tuple {
    ($($item:ident $index:tt)*) => {
        #[allow(unused_variables, clippy::unused_unit, reason = "the empty tuple")]
        impl<$($item: Merge),*> Merge for ($($item,)*) {
            fn never() -> Self {
                ($($item::never(),)*)
            }
            fn merge(&mut self, other: &Self, combine: &mut dyn FnMut(Var, Var) -> Var) -> bool {
                true $(&& self.$index.merge(&other.$index, combine))*
            }
        }
    };
}
crate::for_each_tuple!(tuple);

impl<'a> Tape<'a> {
    /// Assigns under the guards beyond `depth`.
    #[track_caller]
    fn overwrite<T: Merge>(&self, depth: usize, place: &mut T, value: T) {
        let mut graph = self.at(Operation::Branch);
        if !place.merge(&value, &mut |old, new| graph.overwrite(depth, old, new)) {
            graph.abandon(Operation::SideEffect);
        }
    }

    /// A value as the facts in force refine it.
    #[track_caller]
    fn refined<T: Merge>(&self, mut value: T) -> T {
        let mut graph = self.at(Operation::Branch);
        if graph.depth() > 0 {
            value.merge(&value.clone(), &mut |part, _| graph.refine(part));
        }
        value
    }

    /// `*place = value`, at the points that get here.
    #[inline]
    #[track_caller]
    pub fn assign<T: Merge>(&self, value: T, place: &mut T) {
        if self.is_guarded() { self.overwrite(0, place, value) } else { *place = value }
    }

    /// `copy_from_slice`, at the points that get here.
    #[track_caller]
    pub fn copy_from_slice(&self, values: &(impl super::Elements + ?Sized), places: &mut [Var]) {
        let values = values.elements();
        assert_eq!(places.len(), values.as_ref().len(), "the slices differ in length");
        for (place, &value) in places.iter_mut().zip(values.as_ref()) {
            self.assign(value, place);
        }
    }

    /// `fill`, at the points that get here.
    #[track_caller]
    pub fn fill<T: Merge>(&self, value: T, places: &mut [T]) {
        for place in places {
            self.assign(value.clone(), place);
        }
    }

    /// `mem::swap`, at the points that get here.
    #[track_caller]
    pub fn swap<T: Merge>(&self, a: &mut T, b: &mut T) {
        let first = a.clone();
        self.assign(b.clone(), a);
        self.assign(first, b);
    }

    /// Whether only some points of the domain get here.
    #[inline]
    #[must_use]
    pub fn is_guarded(&self) -> bool {
        self.0.borrow().depth() > 0
    }

    /// Comes before a change that cannot be confined to the points that get here.
    #[track_caller]
    pub fn side_effect(&self) {
        if self.is_guarded() {
            self.at(Operation::Branch).abandon(Operation::SideEffect);
        }
    }

    /// `panic!`.
    #[track_caller]
    pub fn panic(&self) {
        self.at(Operation::Panic).fail_if(truth(true));
    }

    /// `assert!`. What follows may assume the condition.
    #[track_caller]
    pub fn require(&self, condition: impl Into<Truth>) {
        let mut graph = self.at(Operation::Assert);
        let condition = graph.refine(condition.into().0);
        let violated = graph.not(condition);
        graph.fail_if(violated);
        if graph.bound(condition).may_fail() {
            graph.enter(condition);
        }
    }

    /// Begins an `if`.
    #[track_caller]
    pub fn fork<T>(&self, condition: impl Into<Truth>) -> Fork<'_, 'a, T> {
        let mut graph = self.at(Operation::Branch);
        let condition = graph.refine(condition.into().0);
        let bound = graph.bound(condition);
        if bound.fault() != 0 {
            graph.keep_faults(condition);
        }
        let mut taken = [bound.may_hold(), bound.may_fail()];
        if graph.nesting > MAX_NESTING && taken == [true; 2] {
            graph.abandon(Operation::Depth);
        }
        if graph.abandoned.is_some() {
            taken = [false; 2];
        }
        graph.nesting += 1;
        Fork { tape: self, condition, depth: graph.depth(), taken, first: None, value: None }
    }

    /// `Iterator::all`. Each test runs only at the points that passed those before.
    #[track_caller]
    pub fn all<I: Iterator>(&self, items: I, mut test: impl FnMut(I::Item) -> Truth) -> Truth {
        let mut so_far = Truth::from(true);
        for item in items {
            let mut fork = self.fork(so_far);
            if fork.then() {
                fork.put(test(item));
            }
            if fork.otherwise() {
                fork.put(false.into());
            }
            so_far = fork.value();
        }
        so_far
    }

    /// `Iterator::any`.
    #[track_caller]
    pub fn any<I: Iterator>(&self, items: I, mut test: impl FnMut(I::Item) -> Truth) -> Truth {
        self.not(self.all(items, |item| self.not(test(item))))
    }

    /// Begins a function or closure that may return early.
    pub fn exit<T>(&self) -> Exit<'_, 'a, T> {
        let mut graph = self.0.borrow_mut();
        graph.nesting += 1;
        Exit { tape: self, depth: graph.depth(), value: None }
    }
}

/// An `if` under way. An arm that ends without `put` has returned or panicked.
pub struct Fork<'t, 'a, T> {
    tape: &'t Tape<'a>,
    condition: Var,
    /// The guards that were there before.
    depth: usize,
    /// Whether any point may take the first arm, and the second.
    taken: [bool; 2],
    /// The first arm's value, and where, within that arm, execution gets to its end.
    first: Option<(T, Var)>,
    /// The value of the arm under way.
    value: Option<T>,
}

impl<T: Merge> Fork<'_, '_, T> {
    fn is_undecided(&self) -> bool {
        self.taken == [true; 2]
    }

    /// Whether to run the first arm.
    #[track_caller]
    pub fn then(&mut self) -> bool {
        if self.is_undecided() {
            self.tape.at(Operation::Branch).enter(self.condition);
        }
        self.taken[0]
    }

    /// Whether to run the second arm.
    #[track_caller]
    pub fn otherwise(&mut self) -> bool {
        if self.is_undecided() {
            self.first = self.end_arm();
            let mut graph = self.tape.at(Operation::Branch);
            let opposite = graph.not(self.condition);
            graph.enter(opposite);
        }
        self.taken[1]
    }

    /// Ends an arm with its value.
    #[track_caller]
    pub fn put(&mut self, value: T) {
        self.value = Some(self.tape.refined(value));
    }

    #[track_caller]
    fn end_arm(&mut self) -> Option<(T, Var)> {
        let mut graph = self.tape.at(Operation::Branch);
        let survival = graph.path(self.depth + 1, truth(true));
        graph.leave(self.depth);
        self.value.take().map(|value| (value, survival))
    }

    /// The value of the `if`, unless no point gets past it. What follows is put under the
    /// condition that neither arm left early.
    #[track_caller]
    pub fn join(mut self) -> Option<T> {
        self.tape.0.borrow_mut().nesting -= 1;
        // With no first arm to join, the second one's guards are already the right ones.
        let Some((mut value, first_survival)) = self.first.take() else { return self.value };
        let second = self.end_arm();
        let mut graph = self.tape.at(Operation::Branch);
        let mut second_survival = truth(false);
        if let Some((other, survival)) = second {
            second_survival = survival;
            if !value.merge(&other, &mut |yes, no| graph.select(self.condition, yes, no)) {
                graph.abandon(Operation::SideEffect);
            }
        }
        let survival = graph.select(self.condition, first_survival, second_survival);
        graph.enter(survival);
        Some(value)
    }

    /// The value of an `if` whose arms do not leave early.
    #[track_caller]
    pub fn value(self) -> T {
        self.join().unwrap_or_else(T::never)
    }
}

/// The result of a function or closure, gathered from its `return`s.
pub struct Exit<'t, 'a, T> {
    tape: &'t Tape<'a>,
    /// The caller's guards.
    depth: usize,
    value: Option<T>,
}

impl<T: Merge> Exit<'_, '_, T> {
    /// `return value`. The guards exclude the points that have returned before.
    #[track_caller]
    pub fn put(&mut self, value: T) {
        match &mut self.value {
            Some(earlier) => self.tape.overwrite(self.depth, earlier, value),
            None => self.value = Some(self.tape.refined(value)),
        }
    }

    /// The result.
    pub fn finish(self) -> T {
        let mut graph = self.tape.0.borrow_mut();
        graph.nesting -= 1;
        graph.leave(self.depth);
        self.value.unwrap_or_else(T::never)
    }
}
