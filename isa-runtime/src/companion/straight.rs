//! The companion of a straight-line function, whose plan the macro has made.
//!
//! The macro takes a constant that it does not know for one that no rewrite treats apart. Generated code
//! holds the real ones to that with the tests here, and records the function if one fails.

use super::verify::coordinate;
use super::{Merge, Reuse, Variables};
use crate::bound::Bound;
use crate::domain::Domain;
use crate::graph::unwind;
use crate::model::{IsModel, Results, evaluate};
use crate::plan::{Compiled, Program, WithConstants, at_point};
use crate::rules::{RuleSet, Rules};
use crate::undefined::{Operation, Undefined};

/// Whether a constant will do as a term, a divisor or a limit.
#[inline(always)]
#[must_use]
pub fn is_regular(constant: f64) -> bool {
    constant.is_finite() && constant != 0.0
}

/// Whether it will do as a factor, or an operand of its own.
#[inline(always)]
#[must_use]
pub fn is_factor(constant: f64) -> bool {
    is_regular(constant) && constant.abs() != 1.0
}

/// Whether it will do as the `c` in `c * x * x`.
#[inline(always)]
#[must_use]
pub fn is_scale_of_power(constant: f64) -> bool {
    isa_plan::may_reorder(constant) && !isa_plan::is_power_of_two(constant)
}

/// Whether it will do as the exponent of `powf`.
#[inline(always)]
#[must_use]
pub fn is_exponent(constant: f64) -> bool {
    constant.abs() < 1e4 && constant != f64::from(constant as i16) && constant != 0.5
}

/// Whether a value is an array, a slice or a `Vec`, or a reference to one.
#[inline(always)]
#[must_use]
pub fn is_sequence<T: ?Sized>(_: *const T) -> bool {
    let name = core::any::type_name::<T>();
    let name = name.strip_prefix("&mut ").or(name.strip_prefix('&')).unwrap_or(name);
    name.starts_with('[') || name.starts_with("alloc::vec::Vec<")
}

/// Whether the constants of operations that are otherwise alike keep them apart.
#[inline(always)]
#[must_use]
pub fn are_distinct<const K: usize>(constants: [f64; K]) -> bool {
    (1..K).all(|index| !constants[..index].contains(&constants[index]))
}

/// Runs a plan. `shape` is the arrangement of its results, and `original` calls the function itself.
///
/// The plan is checked against that if `is_checked`. Without `std` it always is, as most of `f64`'s methods
/// then come from a trait.
#[inline(always)]
#[track_caller]
pub fn straight<const N: usize, const S: usize, R: Rules, T: Results<IsModel<N, S, R>> + Merge>(
    domain: Domain<N, S, R>,
    (plan, constants): (&Compiled, &[f64]),
    shape: T,
    is_checked: bool,
    reuse: impl Fn() -> Reuse,
    mut original: impl FnMut(&mut Variables<'_, f64>) -> T,
) -> T::Models {
    let plan = plan.bare.filter(|_| R::SET != RuleSet::Tight).unwrap_or(plan);
    let program = &mut WithConstants(plan, constants);
    let is_refuted = (is_checked || cfg!(not(feature = "std")))
        && reuse() == Reuse::Allowed
        && !(0..if is_checked { 8 } else { 2 }).all(|index| {
            let point: [f64; N] = core::array::from_fn(|axis| coordinate(index, axis, domain.axes[axis]));
            agrees(program, &point, &mut |visit| {
                original(&mut Variables(&point)).each(&mut |part| visit(part.value));
            })
        });
    let program = if is_refuted { Err(Undefined::here(Operation::Mismatch)) } else { Ok(program as &mut dyn Program) };
    let mut models = shape.models(&IsModel::blank);
    evaluate(program, &domain, &[], &mut models, &mut ());
    models
}

/// Calls the function at a point, and visits its results.
type Original<'a> = dyn FnMut(&mut dyn FnMut(f64)) + 'a;

/// Whether a plan allows the function's results at a point.
fn agrees(program: &mut WithConstants<'_>, point: &[f64], original: &mut Original<'_>) -> bool {
    let mut results = program.0.results[1..].iter();
    let check = |slots: &[Bound]| {
        let mut are_held = true;
        let called = unwind::catch(|| {
            unwind::set_quiet(true);
            original(&mut |value| {
                let bound = results.next().map_or(Bound::NEVER, |&slot| slots[slot as usize]);
                are_held &= if value.is_nan() { bound.may_be_nan() } else { bound.range.contains(value) };
            });
        });
        are_held && called.is_ok()
    };
    at_point(program, point, check).unwrap_or(true)
}
