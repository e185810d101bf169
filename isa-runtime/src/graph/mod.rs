//! The record of what a function does to its variables.
//!
//! A companion runs the user's own control flow on [`Var`]s, which are as cheap to copy as `f64`s,
//! and each operation appends a node here. Loops, iterators and helpers thus leave the same graph
//! as straight-line code, repeated subexpressions fall together, and the rules learn every value's
//! last use before they compute any row.

mod budget;
mod clock;
mod facts;
mod guard;
mod hinges;
pub(crate) mod leak;
mod logic;
mod nodes;
mod operations;
mod paths;
mod point;
mod rewrite;
mod sink;
mod table;
pub(crate) mod unwind;

pub(crate) use clock::Clock;
pub(crate) use guard::Scope;
pub(crate) use logic::truth;
pub use nodes::Var;
pub(crate) use nodes::{Graph, Node, label_of};
pub use operations::{Scalar, Truth};
pub(crate) use paths::{Cells, FEW_QUESTIONS, Site, Sites};
pub(crate) use point::estimate;

use core::cell::RefCell;

/// The graph, shared by a companion, its closures and its helpers.
pub struct Tape<'a>(pub(crate) RefCell<Graph<'a>>);
