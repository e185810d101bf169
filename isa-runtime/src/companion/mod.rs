//! What generated code calls. None of it is part of the public API.

mod arguments;
mod assign;
mod cells;
mod discrete;
mod dispatch;
mod effects;
mod flow;
mod generic;
mod helper;
mod lift;
mod merge;
mod packed;
mod power;
mod runs;
mod straight;
mod types;
mod verify;

pub use crate::graph::{Scalar, Tape, Truth, Var};
pub use crate::lanes::Level;
pub use crate::model::{Models, Results};
pub use crate::plan::{Call as Calls, Compiled, label};
pub use arguments::{Outputs, Parameter, Reuse, Take, Variables};
pub use assign::Overwrite;
pub use discrete::{Cast, Integer};
pub use dispatch::{BuiltIn, GenericMethod, Lifted, Method, MethodMut, Operand, Operator, Receiver, key};
pub use effects::Effects;
pub use flow::{Call, Exit, Fork};
pub use generic::original;
pub use helper::{Absent, Carry, HasCompanion, Helper, Key, Library, helper, same_function};
pub use isa_plan as plan;
pub use isa_plan::with_atoms;
pub use lift::{Elements, Float, Lift, Picks, Placeholder, cast, check_float, copied_bytes, lift, total};
pub use merge::{Merge, adopts, unreached};
pub use packed::{AsFloat, Hold};
pub use power::Constant;
#[cfg(feature = "std")]
pub use std::vec::Vec;
pub use straight::{are_distinct, is_exponent, is_factor, is_regular, is_scale_of_power, is_sequence, straight};
pub use types::{Probe, Type, pointee, probe, type_of};
pub use verify::Unverified;
pub use {core, libm};

/// The traits whose methods an enclosing version may call. It imports them by a glob.
pub mod prelude {
    pub use super::{Overwrite as _, Receiver as _};
    #[cfg(feature = "nalgebra")]
    pub use crate::traced::constructors::*;
}

/// Imported by a glob, so that the compiler refuses a macro of the user's with one of these names.
pub mod assertions {
    pub use core::{assert, debug_assert};
}

use crate::domain::Domain;
use crate::model::{IsModel, record};
use crate::rules::Rules;
use runs::{Ending, Program};

/// The whole of a companion: runs `version` on the variables and the `&mut` outputs, and encloses
/// what it returns and writes. It records at most `NODES` nodes, unless that is `usize::MAX`.
///
/// `original` calls the function itself, if that can be done, and lifts its result. `unverified` are
/// reasons to check against it, beside those that `version` finds.
#[inline]
#[track_caller]
pub fn companion<
    const NODES: usize,
    const N: usize,
    const S: usize,
    R: Rules,
    T: Results<IsModel<N, S, R>> + Merge + Clone,
>(
    domain: Domain<N, S, R>,
    outputs: impl Models<IsModel<N, S, R>>,
    unverified: u8,
    reuse: impl Fn() -> Reuse,
    version: impl FnMut(&Tape<'_>, &mut Variables<'_, Var>, &mut Outputs<'_, Var>) -> T,
    original: impl FnMut(&mut Variables<'_, f64>, &mut Outputs<'_, f64>) -> Option<T>,
) -> T::Models {
    record::<NODES, N, S, R, T>(domain, outputs, |tape, variables, outputs| {
        let mut function = Function { variables, reuse, version, original, value: None };
        tape.note_unverified(unverified);
        if domain.tuning.is_part {
            tape.0.borrow_mut().catch_panics();
        }
        runs::record(tape, &mut function, &domain.axes, outputs);
        // An empty `Vec` could not say that the companion has given up.
        let has_parts = |value: &T| {
            let mut has_parts = false;
            value.each(&mut |_| has_parts = true);
            has_parts
        };
        let value = function.value.filter(|value| tape.0.borrow().abandoned.is_none() || has_parts(value));
        value.unwrap_or_else(T::never)
    })
}

/// As [`companion`], for an enclosing version that is written by hand and has no function beside it.
#[inline]
#[track_caller]
pub fn enclose<
    const NODES: usize,
    const N: usize,
    const S: usize,
    R: Rules,
    T: Results<IsModel<N, S, R>> + Merge + Clone,
>(
    domain: Domain<N, S, R>,
    outputs: impl Models<IsModel<N, S, R>>,
    version: impl Fn(&Tape<'_>, &mut Variables<'_, Var>, &mut Outputs<'_, Var>) -> T,
) -> T::Models {
    companion::<NODES, N, S, R, T>(domain, outputs, 0, || Reuse::Allowed, version, |_, _| None)
}

struct Function<'v, U, V, O, T> {
    variables: &'v [Var],
    reuse: U,
    version: V,
    original: O,
    value: Option<T>,
}

impl<U, V, O, T: Merge + Clone> Program for Function<'_, U, V, O, T>
where
    U: Fn() -> Reuse,
    V: FnMut(&Tape<'_>, &mut Variables<'_, Var>, &mut Outputs<'_, Var>) -> T,
    O: FnMut(&mut Variables<'_, f64>, &mut Outputs<'_, f64>) -> Option<T>,
{
    fn run(&mut self, tape: &Tape<'_>, outputs: &mut [Var]) -> Ending {
        let mut value = (self.version)(tape, &mut Variables(self.variables), &mut Outputs(outputs));
        if value.is_never() {
            self.value.get_or_insert(value);
            return Ending::Failed;
        }
        // The runs' parts are joined by position, so one that no point gets must not stand for any number.
        let filled = |value: &T| {
            let mut value = value.clone();
            value.map_parts(&mut |_| Var::of(0.0));
            value
        };
        let agrees = self
            .value
            .as_mut()
            .is_none_or(|last| last.is_never() || filled(last).merge(&mut filled(&value), &mut |it, _| it));
        self.value = agrees.then_some(value);
        if agrees { Ending::Returned } else { Ending::Differs }
    }

    fn map_parts(&mut self, change: &mut dyn FnMut(Var) -> Var) {
        self.value.iter_mut().for_each(|value| value.map_parts(change));
    }

    fn forget(&mut self) {
        self.value = None;
    }

    fn call(&mut self, point: &[f64], outputs: &mut [f64], holds: &mut dyn FnMut(Var, f64) -> bool) -> Option<bool> {
        let mut value = (self.original)(&mut Variables(point), &mut Outputs(outputs))?;
        // Merging may replace a `Vec`, so the value that is kept is left alone.
        let (mut kept, mut are_held) = (self.value.clone()?, true);
        let agrees = kept.merge(&mut value, &mut |expected, found| {
            are_held = are_held && holds(expected, found.value);
            expected
        });
        Some(agrees && are_held)
    }

    fn reuse(&self) -> Reuse {
        (self.reuse)()
    }
}
