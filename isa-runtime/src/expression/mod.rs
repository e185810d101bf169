//! Several functions as one graph, which a search can go through in both directions.
//!
//! `build` makes it from kept plans. `contract` narrows a box to what some limits allow, with the inverses of
//! `inverse`. `slope` gives derivatives in `f64`, and `derivative` encloses them.
//!
//! Unlike in a plan, a node has a single value in each execution, so what is learnt of it holds for every reader.

mod build;
mod contract;
mod derivative;
mod forward;
mod inverse;
mod slope;

pub(crate) use build::Builder;
pub(crate) use contract::Contractor;
pub(crate) use inverse::step_range;
pub(crate) use slope::Point;

use crate::bound::{Bound, Op};
use std::vec::Vec;

#[derive(Clone, Copy)]
pub(crate) struct Node {
    pub(crate) op: Op,
    pub(crate) constant: f64,
    /// Earlier nodes, or 0.
    pub(crate) operands: [u32; 3],
}

/// One result of a function.
#[derive(Clone, Copy)]
pub(crate) struct Output {
    pub(crate) value: usize,
    /// A node that has a fault where the function panics.
    pub(crate) failure: usize,
}

pub(crate) struct Expression {
    /// The absent value, the variables, and then the rest.
    pub(crate) nodes: Vec<Node>,
    /// The bounds of the constants, by node.
    pub(crate) constants: Vec<Bound>,
    pub(crate) axes: usize,
    pub(crate) outputs: Vec<Output>,
}

impl Expression {
    /// Whether a node takes only whole values.
    #[inline(always)]
    pub(crate) fn is_discrete(&self, node: usize) -> bool {
        match self.nodes[node].op {
            Op::Unary(kind) => kind.has_steps(),
            op => matches!(op, Op::Compare(_) | Op::IsNan | Op::Not),
        }
    }

    /// The nodes that are neither absent nor variables.
    pub(crate) fn operations(&self) -> core::ops::Range<usize> {
        self.axes + 1..self.nodes.len()
    }
}
