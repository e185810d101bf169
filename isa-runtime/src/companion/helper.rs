//! How a call finds the enclosing version of a function from the function's name alone.
//!
//! `use` and `pub use` import a name in every namespace. So `#[enclose]` gives the function's name
//! to a macro as well, which expands to a number unique to the function. The number selects an impl
//! of [`Helper`], whose type has the enclosing version as its method `call`. A type or module of
//! that name would be simpler, but would clash with `mod foo; pub use foo::foo;`.

use crate::tape::Tape;
use crate::undefined::Operation;
use core::any::{TypeId, type_name};

/// The type that stands for a function's number; 0 for a function without the attribute.
pub struct Key<const ID: u64>;

/// Implemented for each enclosed function's key. `T` is a type of the function's own crate.
#[diagnostic::on_unimplemented(
    message = "this function is given a value that depends on the variables, but lacks `#[enclose]`",
    label = "add `#[enclose]` to this function's definition"
)]
pub trait Helper<T> {
    /// The value whose method `call` is the enclosing version.
    const CALLEE: T;
}

/// Where a trait has just one impl, the compiler suggests it, whatever its attributes say.
#[diagnostic::do_not_recommend]
impl Helper<()> for Key<{ u64::MAX }> {
    const CALLEE: () = ();
}

/// The callee for a key.
#[inline(always)]
pub fn helper<K: Helper<T>, T>(_: K) -> T {
    K::CALLEE
}

/// The number of a function that has no macro of its name.
#[doc(hidden)]
#[macro_export]
macro_rules! __unenclosed {
    (key) => {
        0
    };
    (check $($anything:tt)*) => {};
}

impl Tape<'_> {
    /// A function that shadows an enclosed one of the same name does not shadow its macro, so a call
    /// could be taken for the wrong function. The compiler folds this check away when it passes.
    #[inline]
    #[track_caller]
    pub fn check_identity<F: 'static>(&self, _called: F, enclosed: TypeId) {
        if TypeId::of::<F>() != enclosed {
            self.at(Operation::Branch).abandon(Operation::Callee);
        }
    }

    /// Begins a trait's method, given what its name means with no trait in scope. If that is an
    /// inherent method, then a call by name meant that one. A companion's own call is the first.
    #[inline]
    #[track_caller]
    pub fn check_unshadowed(&self, inherent: TypeId) {
        if inherent != TypeId::of::<Absent>() && self.0.borrow().budget.calls > 0 {
            self.at(Operation::Branch).abandon(Operation::Callee);
        }
    }

    /// As `check_unshadowed`, given what the name means with the trait in scope, and the trait's method.
    #[inline]
    #[track_caller]
    pub fn check_same_method<F, G>(&self, _named: F, _enclosed: G) {
        if type_name::<F>() != type_name::<G>() && self.0.borrow().budget.calls > 0 {
            self.at(Operation::Branch).abandon(Operation::Callee);
        }
    }

    /// Stands in for `check_identity` where the function is generic, and no instance can be named.
    #[inline]
    pub fn doubt_callee(&self) {
        self.doubt(super::Doubt::CALLS);
    }
}

/// What a name is made to mean where the user's code gives it no meaning.
pub struct Absent;

/// Carries a type into a module that cannot name it.
pub trait Carry {
    /// The type.
    type Type: ?Sized;
}
