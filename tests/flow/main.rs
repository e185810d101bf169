//! Solutions of differential equations.

mod closed_forms;
#[path = "../common/mod.rs"]
mod common;
mod generated;
mod reachability;
mod stops;
