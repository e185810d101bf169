//! How a call finds the enclosing version of a function from the function's name alone.
//!
//! `use` and `pub use` import a name in every namespace. So `#[enclose]` gives the function's name
//! to a macro as well, which expands to a number unique to the function. The number selects an impl
//! of [`Helper`], whose type has the enclosing version as its method `call`. A type or module of
//! that name would be simpler, but would clash with `mod foo; pub use foo::foo;`.

use super::key;
use crate::graph::{Scalar, Tape, Var};
use crate::undefined::Operation;
use core::any::{TypeId, type_name};

/// The type that stands for a function's number; 0 for a function without the attribute.
pub struct Key<const ID: u64>;

/// Implemented for each enclosed function's key. `T` is a type of the function's own crate.
#[diagnostic::on_unimplemented(
    message = "this function is given a value that depends on the variables, but lacks `#[enclose]`",
    label = "add `#[enclose]` to this function's definition",
    note = "if the value is an integer from an enclosed function, cast it first, as in `count(x) as usize`"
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

/// Implemented by nothing, so that a call of a companion that does not exist is refused.
#[diagnostic::on_unimplemented(
    message = "this function has no companion, and can only be called from other enclosed functions",
    note = "the warning on this call gives the reason, and what to do"
)]
pub trait HasCompanion {}

/// The variant of `libm`'s operations, which may round otherwise than `std`'s.
const LIBM: u32 = u32::MAX;

/// One of `libm`'s functions, by the key of its name.
pub struct Library<const KEY: u64>;

/// Writes the macro that stands in for that of an item without the attribute. `$d` is a dollar sign.
macro_rules! unenclosed {
    ($d:tt $($name:ident $operation:ident($($argument:ident)*) -> $output:ty $(, $check:ident($($checked:tt)*))?;)*) => {
        $(impl Library<{ key(stringify!($name)) }> {
            /// Its enclosing version.
            #[inline]
            #[track_caller]
            pub fn call(self, $($argument: impl Scalar,)* tape: &Tape<'_>) -> $output {
                $(let $argument = tape.refined(Scalar::var(&$argument));)*
                tape.0.borrow_mut().variant = LIBM;
                let value = tape.$operation($($argument),*);
                tape.0.borrow_mut().variant = 0;
                $(tape.$check($($checked)*);)?
                value
            }
        })*

        #[doc(hidden)]
        #[macro_export]
        macro_rules! __unenclosed {
            $((callee [$d($d runtime:tt)*] $name $d($d path:tt)*) => {{
                $d($d runtime)*::same_function($d($d path)*, $d($d runtime)*::libm::$name);
                $d($d runtime)*::Library::<{ $d($d runtime)*::key(stringify!($name)) }>
            }};)*
            (callee [$d($d runtime:tt)*] $d($d path:tt)*) => { $d($d runtime)*::helper($d($d runtime)*::Key::<0>) };
            (check $d($d anything:tt)*) => {};
            (choose { $d($d enclosed:tt)* } { $d($d otherwise:tt)* }) => { $d($d otherwise)* };
            (callback $d index:tt { $d($d constant:tt)* } $d($d varying:tt)*) => { $d($d constant)* };
            (twin [$d($d runtime:tt)*] $d($d path:tt)*) => { $d($d runtime)*::Lifted<$d($d path)*> };
        }
    };
}

macro_rules! library {
    ($d:tt [$($kind:ident $method:ident($($name:ident)?))*] [$($_function:ident $own:ident)*]) => {
        unenclosed! { $d
            $($($name $method(x) -> Var, check_library(Operation::$kind, x);)?)*
            $($own $own(x) -> Var;)*
            pow powf(x y) -> Var; hypot hypot(x y) -> Var; sincos sin_cos(x) -> (Var, Var); atan2 atan2(y x) -> Var;
            fmin min(x y) -> Var; fmax max(x y) -> Var; copysign copysign(x y) -> Var;
            fma mul_add(x y z) -> Var; fmod rem(x y) -> Var;
        }
    };
}

isa_plan::with_atoms!(library $);

impl Tape<'_> {
    /// `libm`'s `acosh` goes by the size of its argument, and from -2 down may give a number and not NaN.
    #[inline]
    #[track_caller]
    fn check_library(&self, operation: Operation, x: Var) {
        if operation == Operation::Acosh && self.at(operation).bound(x).range.lo < -1.0 {
            self.at(operation).abandon(operation);
        }
    }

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
    pub fn unverified_callee(&self) {
        self.note_unverified(super::Unverified::CALLS);
    }
}

/// What a name is made to mean where the user's code gives it no meaning.
pub struct Absent;

/// Carries a type into a module that cannot name it.
pub trait Carry {
    /// The type.
    type Type: ?Sized;
}

/// Holds between a function and itself.
#[diagnostic::on_unimplemented(
    message = "this function is given a value that depends on the variables, but lacks `#[enclose]`",
    label = "add `#[enclose]` to this function's definition",
    note = "only the function of this name in `core::mem` or in `libm` 0.2 is built in"
)]
pub trait Same<F> {}

#[diagnostic::do_not_recommend]
impl<F> Same<F> for F {}

/// Compiles only if the two are the same function.
pub fn same_function<F: Same<G>, G>(_written: F, _meant: G) {}
