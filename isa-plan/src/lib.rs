//! From a function's operations to the kernel calls that enclose it. Use it through `isa-runtime`;
//! nothing here is a stable API.
//!
//! The macro does this at compile time for a straight-line function, and the runtime for any other.
//! The stages are the same:
//!
//! 1. [`Rewrite`] reduces each of Rust's operations to [`Node`]s, and stores each node once.
//! 2. [`prepare`] finds the nodes that the results depend on, and what would tighten them.
//! 3. [`plan`] fuses sums, gives each value a slot for as long as it is needed, and calls the [`Kernels`].
#![no_std]
#![allow(missing_docs, reason = "the crate is not public API")]

mod atoms;
mod kernels;
mod node;
mod op;
mod operation;
mod plan;
mod polynomial;
mod prepare;
mod rewrite;
mod series;

pub use kernels::{Kernels, Read, SCRATCH_SLOTS, Slot, Summand, call};
pub use node::{Key, Node, Value};
pub use op::{Binary, Comparison, Identity, Kind, Op, Restriction};
pub use operation::Operation;
pub use plan::{Demand, count_readers, plan};
pub use polynomial::{Instruction, MAX_COEFFICIENTS, MAX_DEGREE, MAX_INSTRUCTIONS, MAX_VARIABLES};
pub use prepare::{Passes, Storage, prepare};
pub use rewrite::{Rewrite, is_power_of_two, may_reorder};
