//! Operators and methods on values whose types the macro does not know: floats, the user's structs,
//! or nalgebra's vectors.
//!
//! They are looked up on the types that the operands have in the function itself, so an operand may
//! as well be a constant as a variable. `#[enclose]` on an impl adds the entries for its methods.

use super::{Lift, Merge, Unverified};
use crate::graph::{Scalar, Tape, Truth, Var};

/// The type that stands for a `T` whose floats may vary.
pub type Lifted<T> = <T as Lift>::Lifted;

/// A float, a struct or a vector, varying or not, or a reference to one.
#[diagnostic::on_unimplemented(
    message = "`#[enclose]` cannot compute with `{Self}` where the variables are involved",
    label = "this must be an `f64`, an enclosed struct, or a vector of nalgebra",
    note = "put `#[enclose]` on a struct and on its impls; nalgebra's types need the `nalgebra` feature of isa-runtime"
)]
pub trait Operand {
    /// The varying form of the value, without any reference.
    type Value: Merge;
    /// Its type in the function, without any reference.
    type Owner: Operand<Value = Self::Value>;
    /// The type that its operators are looked up on. That of a reference to a struct is a reference.
    type Original: Operand<Value = Self::Value>;
    /// The `Original` of a reference to it.
    type Referenced: Operand<Value = Self::Value>;
    /// Whether it is a reference, on which a trait's method comes before an inherent one.
    const IS_REFERENCE: bool = false;

    /// A copy of the value.
    fn read(this: &Self) -> Self::Value;
}

macro_rules! floats {
    ($($float:ty)*) => {$(
        impl Operand for $float {
            type Value = Var;
            type Owner = f64;
            type Original = f64;
            type Referenced = f64;

            #[inline(always)]
            fn read(this: &Self) -> Var {
                Scalar::var(this)
            }
        }
    )*};
}
floats!(f64 Var);

macro_rules! references {
    ($($reference:ty)*) => {$(
        impl<T: Operand> Operand for $reference {
            type Value = T::Value;
            type Owner = T::Owner;
            type Original = T::Referenced;
            type Referenced = T::Referenced;
            const IS_REFERENCE: bool = true;

            #[inline(always)]
            fn read(this: &Self) -> T::Value {
                T::read(this)
            }
        }
    )*};
}
references!(&T &mut T);

/// The number that stands for the name of a method or an operator: its FNV-1a hash.
#[must_use]
pub const fn key(name: &str) -> u64 {
    let (mut hash, mut index) = (0xCBF2_9CE4_8422_2325_u64, 0);
    while index < name.len() {
        (hash, index) = ((hash ^ name.as_bytes()[index] as u64).wrapping_mul(0x100_0000_01B3), index + 1);
    }
    hash
}

/// An operator, by the key of its trait's method. One that assigns returns the new value, and the
/// right side of `neg` is an unused float.
#[diagnostic::on_unimplemented(
    message = "this operator on `{Self}` and `{Right}` is given a value that depends on the variables, but is not enclosed",
    label = "add `#[enclose]` to the operator's `impl` block"
)]
pub trait Operator<const KEY: u64, Right: Operand>: Operand {
    /// The varying form of its result.
    type Output;
    /// Its enclosing version.
    fn apply(left: Self::Value, right: Right::Value, tape: &Tape<'_>) -> Self::Output;
}

/// A method, by the key of its name. `Tag` is a type of the crate that has the impl, which can then be for `f64`.
#[diagnostic::on_unimplemented(
    message = "this method of `{Self}` is given a value that depends on the variables, but is not enclosed for these arguments",
    label = "add `#[enclose]` to the method's `impl` block",
    note = "docs/accepted.md lists the methods of `f64` and of nalgebra's types that are built in"
)]
pub trait Method<Tag, const KEY: u64, Arguments>: Operand {
    /// The varying form of its result.
    type Output;
    /// Its enclosing version.
    fn call(this: Self::Value, arguments: Arguments, tape: &Tape<'_>) -> Self::Output;
}

/// The same, for a method that takes `&mut self` and returns nothing.
#[diagnostic::on_unimplemented(
    message = "this method of `{Self}` changes a value that depends on the variables, but is not enclosed for these arguments",
    label = "add `#[enclose]` to the method's `impl` block"
)]
pub trait MethodMut<Tag, const KEY: u64, Arguments>: Operand {
    /// Its enclosing version.
    fn call(this: &mut Self::Value, arguments: Arguments, tape: &Tape<'_>);
}

/// Calls a method that changes its receiver. As a method itself, it evaluates and borrows that as the call does.
pub trait Receiver: Operand<Value = Self> + Sized {
    /// The call.
    #[inline(always)]
    #[track_caller]
    fn __change<const KEY: u64, Tag, A>(&mut self, arguments: A, tape: &Tape<'_>)
    where
        Self::Owner: MethodMut<Tag, KEY, A>,
    {
        <Self::Owner as MethodMut<Tag, KEY, A>>::call(self, arguments, tape);
    }
}

impl<T: Operand<Value = T>> Receiver for T {}

/// A trait's method on a type parameter, whose signature the caller cannot see. Its float arguments
/// and results are passed in a row.
#[diagnostic::on_unimplemented(
    message = "a method of `{Self}` is given a value that depends on the variables, but is not enclosed",
    label = "add `#[enclose]` to the trait's `impl` block for this type",
    note = "through a type parameter, a method takes `&self` and floats, or arrays, tuples or one slice of them"
)]
pub trait GenericMethod<const KEY: u64> {
    /// The name of the method's type, which shows its trait and that trait's arguments.
    fn __name(&self) -> &'static str;
    /// Its enclosing version.
    fn call(&self, arguments: &[Var], results: &mut dyn FnMut(Var), tape: &Tape<'_>);
}

/// Copying so many bytes takes about as long as recording an operation.
const BYTES_PER_STEP: usize = 256;

/// A copy of a receiver, made before the arguments are evaluated.
pub struct Read<T: Operand>(T::Value);

impl Tape<'_> {
    /// An operator.
    #[inline(always)]
    #[track_caller]
    pub fn operate<const KEY: u64, A: Operand, B: Operand>(
        &self,
        left: A,
        right: B,
    ) -> <A::Original as Operator<KEY, B::Original>>::Output
    where
        A::Original: Operator<KEY, B::Original>,
    {
        <A::Original as Operator<KEY, B::Original>>::apply(self.copy(&left), self.copy(&right), self)
    }

    /// The receiver of a method.
    #[inline(always)]
    #[track_caller]
    pub fn read<T: Operand>(&self, receiver: &T) -> Read<T::Owner> {
        if T::IS_REFERENCE || cfg!(not(feature = "std")) {
            self.note_unverified(Unverified::NAMES);
        }
        Read(self.copy(receiver))
    }

    /// Counts a large copy as work, as the function itself makes none.
    #[inline(always)]
    #[track_caller]
    pub fn count_copy(&self, bytes: usize) {
        if bytes >= 4 * BYTES_PER_STEP {
            self.0.borrow_mut().budget.spend(u32::try_from(bytes / BYTES_PER_STEP).unwrap_or(u32::MAX));
            self.turn();
        }
    }

    /// A copy of an operand. That of a large one counts as work.
    #[inline(always)]
    #[track_caller]
    fn copy<T: Operand>(&self, operand: &T) -> T::Value {
        let mut value = T::read(operand);
        let mut bytes = size_of::<T::Value>();
        if core::mem::needs_drop::<T::Value>() {
            value.map_parts(&mut |part| {
                bytes += size_of::<Var>();
                part
            });
        }
        self.count_copy(bytes);
        value
    }

    /// A method.
    #[inline(always)]
    #[track_caller]
    pub fn method<const KEY: u64, Tag, T: Method<Tag, KEY, A>, A>(&self, receiver: Read<T>, arguments: A) -> T::Output {
        T::call(receiver.0, arguments, self)
    }
}

macro_rules! float_operators {
    ($($name:ident: $($key:literal)*;)*) => {$($(
        impl Operator<{ key($key) }, f64> for f64 {
            type Output = Var;
            #[inline(always)]
            #[track_caller]
            fn apply(left: Var, right: Var, tape: &Tape<'_>) -> Var {
                tape.$name(left, right)
            }
        }
    )*)*};
}

float_operators! {
    add: "add" "add_assign";
    sub: "sub" "sub_assign";
    mul: "mul" "mul_assign";
    div: "div" "div_assign";
    rem: "rem" "rem_assign";
}

impl Operator<{ key("neg") }, f64> for f64 {
    type Output = Var;
    #[inline(always)]
    #[track_caller]
    fn apply(left: Var, _: Var, tape: &Tape<'_>) -> Var {
        tape.neg(left)
    }
}

/// The tag of the methods that are built in.
pub struct BuiltIn;

macro_rules! float_methods {
    ($output:ty: $($name:ident($($argument:ident: $ty:ident),*))*) => {$(
        impl<$($ty: Scalar),*> Method<BuiltIn, { key(stringify!($name)) }, ($($ty,)*)> for f64 {
            type Output = $output;
            #[inline(always)]
            #[track_caller]
            fn call(this: Var, ($($argument,)*): ($($ty,)*), tape: &Tape<'_>) -> $output {
                tape.$name(this $(, $argument)*)
            }
        }
    )*};
}

macro_rules! atoms {
    ([$($_kind:ident $name:ident $_libm:tt)*] $_functions:tt) => { float_methods!(Var: $($name())*); };
}

isa_plan::with_atoms!(atoms);

float_methods! { Var:
    log(base: A) atan2(x: A) hypot(other: A) min(other: A) max(other: A) clamp(min: A, max: B) mul_add(factor: A, term: B)
    midpoint(other: A) signum() copysign(sign: A) fract() rem_euclid(divisor: A) div_euclid(divisor: A) to_degrees() to_radians()
}
float_methods!(Truth: is_nan() is_finite() is_infinite() is_sign_negative() is_sign_positive());
float_methods!((Var, Var): sin_cos());

impl Method<BuiltIn, { key("powi") }, (i32,)> for f64 {
    type Output = Var;
    #[inline(always)]
    #[track_caller]
    fn call(this: Var, (exponent,): (i32,), tape: &Tape<'_>) -> Var {
        tape.powi(this, exponent)
    }
}
