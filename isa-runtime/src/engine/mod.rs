//! Runs a plan. `job` finds the memory and the instruction set, `machine`, `sum` and `collect` choose a rule for
//! each kernel call, and `transfer` moves values between the machine and finished models. `host` takes what the
//! passes find, and `steep` runs a plan again on finer cells.

mod collect;
#[cfg(feature = "std")]
mod host;
mod job;
mod machine;
mod steep;
mod sum;
mod transfer;

pub(crate) use job::{Job, Tuning};
pub(crate) use transfer::{Header, QUANTITIES, Stored, StoredMut, Transfer};
