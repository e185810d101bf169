//! The plan that the macro has made of a straight-line function.

use super::Program;
use crate::undefined::{Operation, Undefined};
use isa_plan::{Demand, Kernels, Slot};

/// Some of its kernel calls, given the constants that were not known at compile time.
pub type Call = fn(&mut dyn Kernels, &[f64]);

/// The fields are as a `Program` gives them.
#[allow(missing_docs, reason = "only generated code names them")]
pub struct Compiled {
    pub calls: &'static [Call],
    pub results: &'static [Slot],
    /// By node, from 1.
    pub labels: &'static [Undefined],
    pub demand: Demand,
    pub is_ordinary: bool,
    /// The plan without the nodes that only the `Tight` rules have a use for, if it has any.
    pub bare: Option<&'static Compiled>,
}

/// An operation that is written where the caller is.
#[track_caller]
#[must_use]
pub const fn label(operation: Operation) -> Undefined {
    Undefined { operation, site: core::panic::Location::caller() }
}

pub(crate) struct WithConstants<'a>(pub(crate) &'a Compiled, pub(crate) &'a [f64]);

impl Program for WithConstants<'_> {
    fn demand(&self) -> Demand {
        self.0.demand
    }

    fn run(&mut self, kernels: &mut dyn Kernels) {
        self.0.calls.iter().for_each(|call| call(kernels, self.1));
    }

    fn results(&self) -> &[Slot] {
        self.0.results
    }

    fn label(&self, node: u32) -> Undefined {
        self.0.labels[node as usize - 1]
    }

    #[cfg(feature = "std")]
    fn is_ordinary(&self) -> bool {
        self.0.is_ordinary
    }

    fn number(&self) -> u32 {
        super::COMPILED
    }
}
