//! Programs that are run twice: as an unoptimised build with debug assertions, and as a release.

#[path = "../common/mod.rs"]
mod common;
mod faults;
mod generated;
mod support;
