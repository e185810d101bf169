//! What generated code calls. None of it is part of the public API.

mod flow;
mod helper;
mod lift;

pub use crate::lanes::Level;
pub use crate::tape::{Scalar, Tape, Truth, Var};
pub use flow::{Exit, Fork, Merge};
pub use helper::{Helper, Key, check_identity, helper};
pub use lift::{Cast, Elements, Lift, Outputs, Variables, check_alias, lift};
#[cfg(feature = "std")]
pub use std::vec::Vec;

use crate::domain::Domain;
use crate::model::{IsModel, Models, Results, record};
use crate::rules::Rules;

/// The whole of a companion: runs `body` on the variables and the `&mut` outputs, and encloses what
/// it returns and writes. It records at most `NODES` nodes, unless that is `usize::MAX`.
#[inline]
#[track_caller]
pub fn enclose<const NODES: usize, const N: usize, const S: usize, R: Rules, T: Results<IsModel<N, S, R>>>(
    domain: Domain<N, S, R>,
    outputs: impl Models<IsModel<N, S, R>>,
    body: impl FnOnce(&Tape<'_>, &mut Variables<'_>, &mut Outputs<'_>) -> T,
) -> T::Models {
    record::<NODES, N, S, R, T>(domain, outputs, |tape, variables, outputs| {
        body(tape, &mut Variables(variables), &mut Outputs(outputs))
    })
}
