//! One program for each construct, as a user would write it. Each module holds a function `f`.
#![allow(
    clippy::op_ref,
    clippy::useless_vec,
    clippy::unnecessary_lazy_evaluations,
    reason = "these forms are under test"
)]

mod calls;
mod control;
mod structs;
mod traced;
mod vectors;
