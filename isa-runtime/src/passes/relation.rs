//! What the passes know of one kernel call: how its result follows from its operands.
//!
//! A relation holds in every execution, wherever the result is reached and is not NaN. Its operands are then
//! reached and are numbers too, but for the arm of a choice that is not taken. They are all moderate.

use super::Host;
use crate::atom::{Kind, Unary};
use crate::bound::{Bound, Op, relative_error};
use crate::interval::{Interval, round::EPS};
use crate::pad::FLOOR;
use crate::row::MODERATE;
use isa_plan::{Read, Summand};

#[derive(Clone, Copy)]
pub(super) enum Relation<'r> {
    Variable(usize),
    /// A sum of multiples and constants, give or take `error`.
    Linear {
        terms: &'r [Summand],
        error: f64,
    },
    Product([Read; 2]),
    Atom(Read, Unary),
    /// One or the other.
    Choice([Read; 2]),
    /// Nothing is known but its bound.
    Opaque,
}

#[inline(always)]
pub(super) fn is_moderate(range: Interval) -> bool {
    (0.0..=MODERATE).contains(&range.magnitude())
}

impl<'r> Relation<'r> {
    /// The function rounds each product and each partial sum, so n terms are off by n u of the sum of their
    /// sizes. The rest covers a factor that is a rounded reciprocal, and the roundings here.
    #[inline(always)]
    pub(super) fn of_sum(host: &dyn Host, terms: &'r [Summand], relative: f64) -> Self {
        let mut size = 0.0;
        for term in terms {
            let range = if term.operand == Read::CONSTANT { 1.0.into() } else { host.bound(term.operand).range };
            size += if is_moderate(range) { term.factor.abs() * range.magnitude() } else { f64::INFINITY };
        }
        let error = (0.5 * EPS * f64::from(terms.len() as u32 + 6) + relative) * size + FLOOR;
        if size <= MODERATE { Self::Linear { terms, error } } else { Self::Opaque }
    }

    /// Any call but a variable or a sum. `room` is for its terms.
    #[inline(always)]
    pub(super) fn of(host: &dyn Host, operands: [Read; 3], op: Op, k: f64, room: &'r mut [Summand; 2]) -> Self {
        let [a, b, c] = operands;
        let bounds: [Bound; 3] = operands.map(|operand| host.bound(operand));
        let [x, y, z] = bounds.map(|bound| is_moderate(bound.range));
        let (operand, factor, constant, relative) = match op {
            Op::Offset => (a, 1.0, k, 0.0),
            Op::Reflect => (a, -1.0, k, 0.0),
            Op::Scale => (a, k, 0.0, 0.0),
            Op::Shrink => (a, 1.0 / k, 0.0, 0.0),
            Op::Assume(_) | Op::Inner | Op::Meet | Op::Known(_) | Op::Collect => (a, 1.0, 0.0, 0.0),
            Op::Select if !bounds[2].may_fail() => (a, 1.0, 0.0, 0.0),
            Op::Select if !bounds[2].may_hold() => (b, 1.0, 0.0, 0.0),
            Op::Select if x && y => return Self::Choice([a, b]),
            Op::Binary(binary) if x && y && z && !bounds[2].may_be_nan() => {
                (c, 1.0, 0.0, 1.02 * relative_error(binary, bounds[2].range))
            }
            Op::Mul if x && y => return Self::Product([a, b]),
            // `max` and `min` make a number of a NaN.
            Op::Unary(Kind::Max | Kind::Min) if bounds[0].may_be_nan() => return Self::Opaque,
            Op::Unary(kind) if x => return Self::Atom(a, Unary { kind, parameter: k }),
            _ => return Self::Opaque,
        };
        *room = [(operand, factor), (Read::CONSTANT, constant)].map(|(operand, factor)| Summand {
            operand,
            node: 0,
            factor,
        });
        Self::of_sum(host, room, relative)
    }
}

/// An atom on an operand's bound, if its description holds there and its values are moderate.
#[inline(always)]
pub(crate) fn curved(atom: Unary, operand: Bound) -> Option<super::relax::Curved> {
    use crate::bound::Behaviour;
    let (bound, argument) = match operand.classify(atom, 0) {
        (bound, Behaviour::Curved(argument)) => (bound, argument),
        (bound, Behaviour::Linear(_)) => (bound, operand.range),
        (_, Behaviour::Irregular) => return None,
    };
    is_moderate(bound.range).then_some(super::relax::Curved { atom, argument, image: bound.range })
}
