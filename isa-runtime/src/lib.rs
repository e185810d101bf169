//! Guaranteed bounds for ordinary `f64` functions.
#![no_std]

#[cfg(any(feature = "std", test))]
extern crate std;

mod atom;
mod bound;
mod buffer;
mod domain;
mod elementary;
mod interval;
mod lanes;
mod model;
mod row;
mod rules;
#[cfg(feature = "std")]
mod search;
mod tape;
mod undefined;
mod workspace;

#[doc(hidden)]
#[path = "companion/mod.rs"]
pub mod __private;

pub use domain::{Axis, Domain, DomainError};
pub use interval::{Interval, IntervalError};
pub use isa_macros::enclose;
pub use model::{IsModel, Operand};
pub use rules::{Paper, Plain, Rules, Tight};
#[cfg(feature = "std")]
pub use search::{Extent, Limits, Optimum, Paving, Progress, Proof, Search, Stop, Verdict};
pub use undefined::Undefined;

/// Calls a macro with the type parameters and field numbers of each tuple of up to eight.
macro_rules! for_each_tuple {
    ($implement:ident) => {
        $implement!();
        $implement!(A 0);
        $implement!(A 0 B 1);
        $implement!(A 0 B 1 C 2);
        $implement!(A 0 B 1 C 2 D 3);
        $implement!(A 0 B 1 C 2 D 3 E 4);
        $implement!(A 0 B 1 C 2 D 3 E 4 F 5);
        $implement!(A 0 B 1 C 2 D 3 E 4 F 5 G 6);
        $implement!(A 0 B 1 C 2 D 3 E 4 F 5 G 6 H 7);
    };
}
use for_each_tuple;
