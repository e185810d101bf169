//! Plans in the forms that they take at run time, and their evaluation at a single point. The planner
//! itself is in `isa-plan`.

mod compiled;
#[cfg(feature = "std")]
mod kept;
mod point;
mod recorded;

pub(crate) use compiled::WithConstants;
pub use compiled::{Call, Compiled, label};
#[cfg(feature = "std")]
pub(crate) use kept::{Kept, Origin, Replay};
pub(crate) use point::at_point;
pub(crate) use recorded::Recorded;

use crate::undefined::Undefined;
use isa_plan::{Demand, Kernels, Slot};

/// The number that every compiled plan has.
pub(crate) const COMPILED: u32 = u32::MAX;

/// A plan, whether it was made at compile time, is kept from an earlier call, or is made as it runs.
pub(crate) trait Program {
    fn demand(&self) -> Demand;
    /// Makes the calls. It can do so again after `rewind`.
    fn run(&mut self, kernels: &mut dyn Kernels);
    fn rewind(&mut self) {}
    /// After that, the slot whose fault is that of every result, and then the slot of each result.
    fn results(&self) -> &[Slot];
    /// The operation that a fault is put down to.
    fn label(&self, node: u32) -> Undefined;

    /// Whether it is worth running again in place of its companion: that would have to record it, and
    /// would record the same on a smaller box.
    #[cfg(feature = "std")]
    fn saves_recording(&self) -> bool {
        false
    }

    /// Whether no node `is_special`, so that another function's operations may be taken for its own.
    #[cfg(feature = "std")]
    fn is_ordinary(&self) -> bool {
        false
    }

    /// The number of a plan that is kept, or `COMPILED`, or else 0.
    fn number(&self) -> u32 {
        0
    }
}
