//! Plain intervals, against a public test suite.

#[path = "../common/mod.rs"]
mod common;
mod itf1788;
