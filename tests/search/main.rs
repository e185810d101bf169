//! Optima, proofs, feasible sets and roots.

#[path = "../common/mod.rs"]
mod common;
mod constrained;
mod faults;
mod generated;
mod plans;
mod questions;
mod roots;
