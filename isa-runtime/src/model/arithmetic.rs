//! The operators and the `f64` methods of [`IsModel`] and [`Interval`]. Each records the one
//! operation, so that it means just what it does in a companion.

use super::{IsModel, record};
use crate::bound::{Binary, Bound, Op, Step};
use crate::buffer::Memory;
use crate::domain::Domain;
use crate::engine::{QUANTITIES, Tuning};
use crate::graph::{Graph, Tape, Var};
use crate::interval::Interval;
use crate::rules::Rules;
use crate::undefined::{Operation, Undefined};
use core::cell::RefCell;
use core::ops::{Add, AddAssign, Div, DivAssign, Mul, MulAssign, Neg, Rem, RemAssign, Sub, SubAssign};

/// No single operation records more nodes than this.
const NODES: usize = 32;

/// A further argument of a model's method: a model, a reference to one, or an `f64`.
pub trait Operand<M>: Sealed<M> {}

/// Keeps the operands to this crate's own.
pub trait Sealed<M> {
    fn model(&self) -> Result<&M, f64>;
}

macro_rules! operands {
    ($($operand:ty => |$this:ident| $model:expr;)*) => {$(
        impl<const N: usize, const S: usize, R: Rules> Operand<IsModel<N, S, R>> for $operand {}

        impl<const N: usize, const S: usize, R: Rules> Sealed<IsModel<N, S, R>> for $operand {
            fn model(&self) -> Result<&IsModel<N, S, R>, f64> {
                let $this = self;
                $model
            }
        }
    )*};
}

operands! {
    IsModel<N, S, R> => |model| Ok(model);
    &IsModel<N, S, R> => |model| Ok(model);
    f64 => |constant| Err(*constant);
}

impl<const N_VARS: usize, const N_SPLIT: usize, R: Rules> Domain<N_VARS, N_SPLIT, R> {
    /// The model of each variable, for code that does not use the macro.
    ///
    /// Together they live on the stack, and take 48 bytes times the cells times the square of the
    /// axes. More than 1.75 MiB, which with 16 cells is more than 48 axes, is a compile error.
    pub fn variables(self) -> [IsModel<N_VARS, N_SPLIT, R>; N_VARS] {
        const {
            assert!(
                N_VARS * N_VARS * N_SPLIT * QUANTITIES * size_of::<f64>() <= 7 << 18,
                "these variables are too large for the stack: they take 48 bytes times N_SPLIT times the square of N_VARS, and the limit is 1.75 MiB; use `#[enclose]`, or fewer cells with `Domain::split`"
            );
        }
        // Filled in place, as an unoptimised build would copy the array several times. And not by one
        // job with `N_VARS` results, which could outgrow a small frame.
        let mut models = [IsModel::default(); N_VARS];
        for (axis, model) in models.iter_mut().enumerate() {
            *model = record::<0, _, _, _, _>(self, (), |_, variables, _| variables[axis]);
        }
        models
    }
}

impl<const N: usize, const S: usize, R: Rules> IsModel<N, S, R> {
    #[track_caller]
    fn combine<const K: usize>(
        operands: [Result<&Self, f64>; K],
        operation: impl FnOnce(&Tape<'_>, [Var; K]) -> Var,
    ) -> Self {
        let models = operands.map(Result::ok);
        let own = models.iter().flatten().find_map(|model| model.domain);
        let domain = own.unwrap_or(Domain::of([Interval::ENTIRE; N], Tuning::DEFAULT));
        let mut result = record::<NODES, _, _, _, _>(domain, models, |tape, _, imports| {
            let mut imports = imports.iter();
            operation(
                tape,
                operands.map(|operand| operand.map_or_else(Var::of, |_| *imports.next().unwrap_or(&Var::NEVER))),
            )
        });
        result.domain = own;
        let inherited = |undefined| models.iter().flatten().any(|model| model.header.undefined == Some(undefined));
        if let Some(undefined) = result.header.undefined.filter(|&undefined| !inherited(undefined)) {
            result.header.undefined = Some(Undefined::here(undefined.operation));
        }
        result
    }
}

impl Interval {
    fn combine<const K: usize>(operands: [Self; K], operation: impl FnOnce(&Tape<'_>, [Var; K]) -> Var) -> Self {
        Memory::with::<{ Graph::lines(NODES + 4) }, _>(|memory| {
            let tape = Tape(RefCell::new(Graph::new(memory, Undefined::here(Operation::Constant))));
            tape.0.borrow_mut().start(&[]);
            // As a constant, a point gets the rules for a constant exponent or divisor.
            let value = |operand: Self| match operand.is_point() && operand.lo != 0.0 {
                true => Var::of(operand.lo),
                false => tape.0.borrow_mut().import(Bound::of(operand), None),
            };
            let result = operation(&tape, operands.map(value));
            let range = tape.0.borrow_mut().bound(result).range;
            if operands.iter().any(|operand| operand.is_empty()) { Self::EMPTY } else { range }
        })
    }
}

macro_rules! methods {
    ($($name:ident($($argument:ident),*))*) => {
        impl<const N_VARS: usize, const N_SPLIT: usize, R: Rules> IsModel<N_VARS, N_SPLIT, R> {$(
            #[doc = concat!("Encloses `f64::", stringify!($name), "`.")]
            #[track_caller]
            pub fn $name(&self $(, $argument: impl Operand<Self>)*) -> Self {
                Self::combine([Ok(self) $(, $argument.model())*], |tape, [this $(, $argument)*]| tape.$name(this $(, $argument)*))
            }
        )*}

        impl Interval {$(
            #[doc = concat!("Encloses `f64::", stringify!($name), "`.")]
            pub fn $name(self $(, $argument: impl Into<Self>)*) -> Self {
                Self::combine([self $(, $argument.into())*], |tape, [this $(, $argument)*]| tape.$name(this $(, $argument)*))
            }
        )*}
    };
}

macro_rules! atoms {
    ([$($_kind:ident $name:ident $_libm:tt)*] $_functions:tt) => { methods!($($name())*); };
}

isa_plan::with_atoms!(atoms);

methods! {
    powf(exponent) log(base) atan2(x) hypot(other) min(other) max(other) clamp(min, max) mul_add(factor, term)
    midpoint(other) signum() copysign(sign) fract() rem_euclid(divisor) div_euclid(divisor) to_degrees() to_radians()
}

impl<const N_VARS: usize, const N_SPLIT: usize, R: Rules> IsModel<N_VARS, N_SPLIT, R> {
    /// Encloses `f64::powi`. A square is tighter this way than as a product of two models, which
    /// cannot be known to stand for the same function.
    #[track_caller]
    pub fn powi(&self, exponent: i32) -> Self {
        Self::combine([Ok(self)], |tape, [this]| tape.powi(this, exponent))
    }

    /// Encloses `f64::sin_cos`.
    #[track_caller]
    pub fn sin_cos(&self) -> (Self, Self) {
        (self.sin(), self.cos())
    }
}

impl Interval {
    /// Encloses `f64::powi`.
    pub fn powi(self, exponent: i32) -> Self {
        Self::combine([self], |tape, [this]| tape.powi(this, exponent))
    }

    /// Encloses `f64::sin_cos`.
    pub fn sin_cos(self) -> (Self, Self) {
        (self.sin(), self.cos())
    }
}

macro_rules! operators {
    ($($trait:ident $method:ident $assign_trait:ident $assign_method:ident $op:expr;)*) => {$(
        operators!(@model $trait $method IsModel<N, S, R>);
        operators!(@model $trait $method &IsModel<N, S, R>);

        impl<T: Operand<Self>, const N: usize, const S: usize, R: Rules> $assign_trait<T> for IsModel<N, S, R> {
            #[track_caller]
            fn $assign_method(&mut self, other: T) {
                *self = (&*self).$method(other);
            }
        }

        impl<T: Into<Self>> $trait<T> for Interval {
            type Output = Self;
            fn $method(self, other: T) -> Self {
                let step = Step { op: $op, constant: 0.0, node: 1 };
                Bound::after(step, [Bound::of(self), Bound::of(other.into()), Bound::NEVER]).range
            }
        }

        impl $trait<Interval> for f64 {
            type Output = Interval;
            fn $method(self, other: Interval) -> Interval {
                Interval::from(self).$method(other)
            }
        }

        impl<T: Into<Self>> $assign_trait<T> for Interval {
            fn $assign_method(&mut self, other: T) {
                *self = self.$method(other);
            }
        }
    )*};
    (@model $trait:ident $method:ident $model:ty) => {
        impl<T: Operand<IsModel<N, S, R>>, const N: usize, const S: usize, R: Rules> $trait<T> for $model {
            type Output = IsModel<N, S, R>;
            #[track_caller]
            fn $method(self, other: T) -> IsModel<N, S, R> {
                IsModel::combine([self.model(), other.model()], |tape, [a, b]| tape.$method(a, b))
            }
        }

        impl<const N: usize, const S: usize, R: Rules> $trait<$model> for f64 {
            type Output = IsModel<N, S, R>;
            #[track_caller]
            fn $method(self, other: $model) -> IsModel<N, S, R> {
                IsModel::combine([Err(self), other.model()], |tape, [a, b]| tape.$method(a, b))
            }
        }
    };
}

operators! {
    Add add AddAssign add_assign Op::Add;
    Sub sub SubAssign sub_assign Op::Sub;
    Mul mul MulAssign mul_assign Op::Mul;
    Div div DivAssign div_assign Op::Binary(Binary::Div);
    Rem rem RemAssign rem_assign Op::Binary(Binary::Rem);
}

impl<const N: usize, const S: usize, R: Rules> Neg for &IsModel<N, S, R> {
    type Output = IsModel<N, S, R>;
    #[track_caller]
    fn neg(self) -> IsModel<N, S, R> {
        IsModel::combine([Ok(self)], |tape, [a]| tape.neg(a))
    }
}

impl<const N: usize, const S: usize, R: Rules> Neg for IsModel<N, S, R> {
    type Output = Self;
    #[track_caller]
    fn neg(self) -> Self {
        -&self
    }
}

impl Neg for Interval {
    type Output = Self;
    fn neg(self) -> Self {
        self.negated()
    }
}
