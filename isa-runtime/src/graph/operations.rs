//! The operations of `f64`, as generated code calls them.

use super::{Graph, Tape, Var};
use crate::bound::Comparison;
use crate::undefined::{Operation, Undefined};
use isa_plan::Rewrite;

/// A condition that may depend on the variables: the number 0 or 1.
#[derive(Clone, Copy)]
pub struct Truth(pub(crate) Var);

/// What may stand where the function has an `f64`.
#[diagnostic::on_unimplemented(
    message = "`#[enclose]` cannot compute with `{Self}` where the variables are involved",
    label = "this must be an `f64`",
    note = "comparisons and the functions of `f64` take floats; of a struct or a vector, take a field or an item"
)]
pub trait Scalar {
    /// Whether it is a reference, on which a trait's method comes before `f64`'s own.
    const IS_REFERENCE: bool = false;

    /// The value. This is no method, so that it cannot clash with one of the user's.
    fn var(this: &Self) -> Var;
}

impl Scalar for Var {
    #[inline(always)]
    fn var(this: &Self) -> Var {
        *this
    }
}

impl Scalar for f64 {
    #[inline(always)]
    fn var(this: &Self) -> Var {
        Var::of(*this)
    }
}

impl<T: Scalar> Scalar for &T {
    const IS_REFERENCE: bool = true;

    #[inline(always)]
    fn var(this: &Self) -> Var {
        T::var(this)
    }
}

impl<T: Scalar> Scalar for &mut T {
    const IS_REFERENCE: bool = true;

    #[inline(always)]
    fn var(this: &Self) -> Var {
        T::var(this)
    }
}

impl<'a> Tape<'a> {
    /// The graph, ready to record an operation that is written where the caller is.
    #[inline(always)]
    #[track_caller]
    pub(crate) fn at(&self, operation: Operation) -> core::cell::RefMut<'_, Graph<'a>> {
        let mut graph = self.0.borrow_mut();
        graph.label = Undefined::here(operation);
        #[cfg(feature = "num-traits")]
        if let Some(site) = graph.caller {
            graph.label.site = site;
        }
        graph
    }

    /// Counts a turn of a loop or a call of a closure, and tells whether the recording is abandoned.
    /// The code then makes for the end of the function, and is thrown out of it if that takes long.
    #[inline]
    #[track_caller]
    pub fn turn(&self) -> bool {
        self.turn_at(Undefined::here(Operation::Work))
    }

    #[inline]
    pub(crate) fn turn_at(&self, label: Undefined) -> bool {
        let mut graph = self.0.borrow_mut();
        if graph.paths.runs > 1 || graph.is_speculative() {
            graph.budget.note_turn();
        }
        (graph.budget.is_spent() || graph.abandoned.is_some()) && graph.wind_up(label)
    }
}

/// The turns and calls that an abandoned recording may still take, and may take if it is late too.
const MAX_OVERRUN: u32 = 100_000;
const FEW_OVERRUN: u32 = 64;

impl Graph<'_> {
    #[cold]
    fn wind_up(&mut self, cause: Undefined) -> bool {
        self.abandoned.get_or_insert(cause);
        self.note_speculation();
        self.budget.overrun = self.budget.overrun.saturating_add(1);
        if self.budget.overrun > MAX_OVERRUN || (self.budget.overrun > FEW_OVERRUN && self.budget.is_late(1.2)) {
            super::unwind::escape();
        }
        true
    }
}

/// Each method hands its operands, as `Var`s, to a function that is compiled once, in this crate.
macro_rules! operations {
    ($wrap:expr => $output:ty; $($name:ident $operation:ident |$graph:ident $(, $operand:ident)*| $build:expr;)*) => {
        #[allow(missing_docs, reason = "each is the `f64` operation of its name")]
        impl Tape<'_> {$(
            #[inline]
            #[track_caller]
            pub fn $name(&self $(, $operand: impl Scalar)*) -> $output {
                #[inline(never)]
                #[track_caller]
                fn record(tape: &Tape<'_> $(, $operand: Var)*) -> Var {
                    let $graph = &mut *tape.at(Operation::$operation);
                    $(let $operand = $graph.refine($operand);)*
                    $build
                }
                $wrap(record(self $(, Scalar::var(&$operand))*))
            }
        )*}
    };
}

/// The operations that `Rewrite::record` knows.
macro_rules! shared {
    ($($name:ident $operation:ident($($operand:ident)*))*) => {
        operations! { core::convert::identity => Var; $(
            $name $operation |graph $(, $operand)*| {
                let given = [$($operand),*];
                let operands = core::array::from_fn(|index| given.get(index).copied().unwrap_or(Var::NEVER));
                graph.record(Operation::$operation, operands).unwrap_or(Var::NEVER)
            };
        )* }
    };
}

macro_rules! atoms {
    ([$($method:ident $name:ident $_libm:tt)*] [$($function:ident $own:ident)*]) => {
        shared!($($name $method(a))* $($own $function(a))*);
    };
}

isa_plan::with_atoms!(atoms);

shared! {
    log Log(a b) fract Fract(a)
    add Add(a b) sub Sub(a b) mul Mul(a b) div Div(a b) rem Rem(a b) neg Neg(a) mul_add MulAdd(a b c)
    hypot Hypot(a b) min Min(a b) max Max(a b) midpoint Midpoint(a b) copysign CopySign(a b)
    rem_euclid RemEuclid(a b) div_euclid DivEuclid(a b) to_degrees ToDegrees(a) to_radians ToRadians(a)
}

operations! { core::convert::identity => Var;
    powf Powf |graph, a, b| graph.powf_of_data(a, b);
    powf_of_literal Powf |graph, a, b| graph.powf_of_literal(a, b);
    atan2 Atan2 |graph, a, b| graph.atan2(a, b);
    clamp Clamp |graph, a, min, max| graph.clamp(a, min, max);
    signum Signum |graph, a| graph.signum(a);
    integer_power Powi |graph, a, exponent| graph.powi_of_data(a, exponent.value as i32);
}

operations! { Truth => Truth;
    lt Branch |graph, a, b| graph.compare(Comparison::Less, a, b);
    le Branch |graph, a, b| graph.compare(Comparison::LessOrEqual, a, b);
    gt Branch |graph, a, b| graph.compare(Comparison::Less, b, a);
    ge Branch |graph, a, b| graph.compare(Comparison::LessOrEqual, b, a);
    eq Branch |graph, a, b| graph.equal(a, b);
    is_nan Branch |graph, a| graph.is_nan(a);
}

#[allow(missing_docs, reason = "each is the operation of its name")]
impl<'a> Tape<'a> {
    #[inline]
    #[track_caller]
    pub fn powi(&self, a: impl Scalar, exponent: i32) -> Var {
        self.integer_power(a, f64::from(exponent))
    }

    #[track_caller]
    pub fn sin_cos(&self, a: impl Scalar) -> (Var, Var) {
        (self.sin(&a), self.cos(&a))
    }

    #[track_caller]
    pub fn not(&self, condition: impl Into<Truth>) -> Truth {
        Truth(self.at(Operation::Branch).not(condition.into().0))
    }

    #[track_caller]
    pub fn bitand(&self, a: impl Into<Truth>, b: impl Into<Truth>) -> Truth {
        Truth(self.at(Operation::Branch).select(a.into().0, b.into().0, super::truth(false)))
    }

    #[track_caller]
    pub fn bitor(&self, a: impl Into<Truth>, b: impl Into<Truth>) -> Truth {
        Truth(self.at(Operation::Branch).select(a.into().0, super::truth(true), b.into().0))
    }

    #[track_caller]
    pub fn ne(&self, a: impl Scalar, b: impl Scalar) -> Truth {
        self.not(self.eq(a, b))
    }

    #[track_caller]
    pub fn is_finite(&self, a: impl Scalar) -> Truth {
        self.lt(self.abs(a), f64::INFINITY)
    }

    #[track_caller]
    pub fn is_infinite(&self, a: impl Scalar) -> Truth {
        self.eq(self.abs(a), f64::INFINITY)
    }

    #[track_caller]
    pub fn is_sign_negative(&self, a: impl Scalar) -> Truth {
        self.lt(self.copysign(1.0, a), 0.0)
    }

    #[track_caller]
    pub fn is_sign_positive(&self, a: impl Scalar) -> Truth {
        self.not(self.is_sign_negative(a))
    }

    #[track_caller]
    pub fn sum(&self, terms: impl Iterator<Item: Scalar>) -> Var {
        self.fold(Operation::Add, -0.0, terms, Graph::add)
    }

    #[track_caller]
    pub fn product(&self, factors: impl Iterator<Item: Scalar>) -> Var {
        self.fold(Operation::Mul, 1.0, factors, Graph::mul)
    }

    /// `std` folds too, and some iterators take other items from their sources then than in a loop.
    #[track_caller]
    fn fold(&self, operation: Operation, start: f64, items: impl Iterator<Item: Scalar>, step: Step<'a>) -> Var {
        let label = Undefined::here(operation);
        items.fold(Var::of(start), |total, item| self.fold_in(label, [total, Scalar::var(&item)], step))
    }

    fn fold_in(&self, label: Undefined, operands: [Var; 2], step: Step<'a>) -> Var {
        self.turn_at(Undefined { operation: Operation::Work, ..label });
        let graph = &mut *self.0.borrow_mut();
        graph.label = label;
        let [total, item] = operands.map(|operand| graph.refine(operand));
        step(graph, total, item)
    }
}

type Step<'a> = fn(&mut Graph<'a>, Var, Var) -> Var;

impl From<bool> for Truth {
    fn from(holds: bool) -> Self {
        Self(super::truth(holds))
    }
}
