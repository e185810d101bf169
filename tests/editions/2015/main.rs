//! The attribute in the 2015 edition.

extern crate isa_runtime;

include!("../program.rs");
