//! Each operation by itself, against high-precision arithmetic.

#[path = "../common/mod.rs"]
mod common;
mod operations;
