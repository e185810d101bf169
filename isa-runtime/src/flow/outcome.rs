//! What a flow returns.

use crate::interval::Interval;
use crate::model::IsModel;
use crate::rules::{Rules, Tight};
use crate::undefined::Undefined;
use core::fmt;
use std::vec::Vec;

/// Bounds on every solution from a domain. They are valid however the flow ended: beyond the time in `stop` they are the
/// whole line.
#[derive(Clone, Debug)]
#[non_exhaustive]
#[must_use]
pub struct Flowpipe<const N_VARS: usize, const N_SPLIT: usize = 16, R: Rules = Tight> {
    /// The states at the last time, as functions of the initial state.
    pub end: [IsModel<N_VARS, N_SPLIT, R>; N_VARS],
    /// The same at each of the times given to [`Flow::through`](super::Flow::through), in their order.
    pub values: Vec<[IsModel<N_VARS, N_SPLIT, R>; N_VARS]>,
    /// From 0 to the last time, each beginning where the one before it ends. There is at least one.
    pub steps: Vec<FlowStep<N_VARS>>,
    /// Why the flow ended, and when.
    pub stop: FlowStop,
}

impl<const N_VARS: usize, const N_SPLIT: usize, R: Rules> Flowpipe<N_VARS, N_SPLIT, R> {
    /// Whether every solution is proved to exist up to the last time, and is bounded.
    #[must_use]
    pub fn is_complete(&self) -> bool {
        self.stop.cause == FlowCause::Reached
    }

    /// A box that holds every solution at every time.
    pub fn hull(&self) -> [Interval; N_VARS] {
        core::array::from_fn(|state| {
            self.steps.iter().map(|step| step.states[state]).fold(Interval::EMPTY, Interval::hull)
        })
    }
}

/// The ranges of `end`, and how the flow ended. A precision in the format applies to the ranges.
impl<const N_VARS: usize, const N_SPLIT: usize, R: Rules> fmt::Display for Flowpipe<N_VARS, N_SPLIT, R> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        crate::search::write_tuple(f, &self.end.each_ref().map(IsModel::range))?;
        write!(f, " ({}; {} {})", self.stop, self.steps.len(), if self.steps.len() == 1 { "step" } else { "steps" })
    }
}

/// A box that holds every solution throughout an interval of time.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct FlowStep<const N_VARS: usize> {
    /// The interval of time.
    pub time: Interval,
    /// The box.
    pub states: [Interval; N_VARS],
}

/// Why a flow ended, and when.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct FlowStop {
    /// Why.
    pub cause: FlowCause,
    /// The time up to which every solution is bounded; or the time that is invalid.
    pub time: f64,
}

/// Why a flow ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum FlowCause {
    /// It got to the last time.
    Reached,
    /// The rates may be undefined just ahead.
    Undefined(Undefined),
    /// The rates may jump just ahead, so a solution need not exist. See [`Flow::across_jumps`](super::Flow::across_jumps).
    Jump,
    /// A solution or a rate may blow up or pass 1e140, or the bound has grown too wide to go on from.
    Unbounded,
    /// The companion gave up, or the closure's models are not a companion's on the box that it was given.
    GaveUp(Undefined),
    /// It took as many steps as it was allowed.
    StepBudget,
    /// It took as long as it was allowed.
    TimeBudget,
    /// The progress callback said so.
    Cancelled,
    /// A time is negative, NaN or infinite. Nothing was solved.
    InvalidTime,
    /// The tolerance is negative or NaN, or the longest step is not positive. Nothing was solved.
    InvalidSetting,
}

impl FlowCause {
    pub(super) fn is_interruption(self) -> bool {
        matches!(self, Self::StepBudget | Self::TimeBudget | Self::Cancelled)
    }
}

impl fmt::Display for FlowStop {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let time = self.time;
        let cause: &dyn fmt::Display = match &self.cause {
            FlowCause::Reached => return write!(f, "reached t = {time:?}"),
            FlowCause::InvalidTime if time.is_nan() => return f.write_str("the time is NaN"),
            FlowCause::InvalidTime => {
                return write!(f, "the time {time:?} is {}", if time.is_infinite() { "infinite" } else { "negative" });
            }
            FlowCause::InvalidSetting => {
                return f.write_str("the tolerance is negative or NaN, or the longest step is not positive");
            }
            FlowCause::Undefined(cause) | FlowCause::GaveUp(cause) => cause,
            FlowCause::Jump => &"the rates may jump",
            FlowCause::Unbounded => &"a solution may blow up, or its bound has grown too wide",
            FlowCause::StepBudget => &"the step budget ran out",
            FlowCause::TimeBudget => &"the time budget ran out",
            FlowCause::Cancelled => &"cancelled",
        };
        write!(f, "stopped at t = {time:?}: {cause}")
    }
}

impl core::error::Error for FlowStop {}
