//! The graph of the rates, which is recorded again whenever the solutions leave the box that it holds on.

use super::FlowCause;
use super::tape::Tape;
use crate::bound::Op;
use crate::expression::{Contractor, Expression};
use crate::interval::Interval;
use crate::pad::FLOOR;
use crate::undefined::{Operation, Undefined};
use std::vec::Vec;

/// A companion takes a good part of a second to reach its limit on work, so a flow allows only so many.
const MAX_EXHAUSTED: u32 = 8;

/// What a call of the user's function on a box leaves.
pub(super) struct Recording {
    pub(super) graph: Result<Expression, Undefined>,
    pub(super) undefined: Option<Undefined>,
}

pub(super) struct Field<'f> {
    record: &'f dyn Fn(&[Interval]) -> Recording,
    /// The graph, and the box that it holds on.
    known: Option<(Expression, Vec<Interval>)>,
    /// By node: whether it depends only on states whose rate is zero.
    is_steady: Vec<bool>,
    /// Whether the function has given up on a box much larger than was needed.
    is_local: bool,
    exhausted: u32,
    /// A cause for which the function is not called again.
    fatal: Option<Undefined>,
}

impl<'f> Field<'f> {
    pub(super) fn new(record: &'f dyn Fn(&[Interval]) -> Recording) -> Self {
        Self { record, known: None, is_steady: Vec::new(), is_local: false, exhausted: 0, fatal: None }
    }

    /// Why the companion has shown that it does not follow its function, which voids all that rests on it.
    pub(super) fn discredit(&self) -> Option<Undefined> {
        self.fatal.filter(|cause| cause.is_discrediting())
    }

    pub(super) fn is_steady(&self, state: usize) -> bool {
        self.is_steady[state + 1]
    }

    /// Makes the graph hold all round a box, and tells whether it is a new one. A rate that is zero only up to the box's
    /// edge would not keep its state still.
    pub(super) fn cover(&mut self, axes: &[Interval]) -> Result<bool, FlowCause> {
        let region = self.known.as_ref().map(|known| &known.1[..]);
        if region
            .is_some_and(|region| region.iter().zip(axes).all(|(whole, part)| whole.lo < part.lo && part.hi < whole.hi))
        {
            return Ok(false);
        }
        if !self.is_local {
            let whole = axes.iter().zip(region.unwrap_or(axes)).map(|(axis, old)| axis.hull(*old));
            let whole = whole.map(|axis| axis.widened(4.0 * axis.magnitude() + 1.0)).collect();
            self.is_local = self.record_on(whole).is_err();
        }
        if self.is_local {
            // Any box that holds the axes strictly will do, so this is no pad.
            let near = |share: f64| axes.iter().map(|axis| axis.widened(share * axis.width() + FLOOR)).collect();
            self.record_on(near(0.1)).or_else(|_| self.record_on(near(0.0))).map_err(FlowCause::GaveUp)?;
        }
        Ok(true)
    }

    fn record_on(&mut self, region: Vec<Interval>) -> Result<(), Undefined> {
        let region: Vec<_> = region.iter().map(|axis| axis.intersection(Interval::of(f64::MIN, f64::MAX))).collect();
        let graph = self.call(&region)?.graph?;
        let is_zero = |node: usize| graph.nodes[node].op == Op::Constant && graph.constants[node].range == 0.0.into();
        self.is_steady = [true].into_iter().chain(graph.outputs.iter().map(|output| is_zero(output.value))).collect();
        for node in &graph.nodes[graph.operations()] {
            self.is_steady.push(node.operands.iter().all(|&operand| self.is_steady[operand as usize]));
        }
        self.known = Some((graph, region));
        Ok(())
    }

    fn call(&mut self, axes: &[Interval]) -> Result<Recording, Undefined> {
        self.fatal.map_or(Ok(()), Err)?;
        let recording = (self.record)(axes);
        if let Some(cause) = recording.undefined {
            self.exhausted += u32::from(cause.operation == Operation::Work);
            if self.exhausted >= MAX_EXHAUSTED || cause.is_discrediting() {
                return Err(*self.fatal.insert(cause));
            }
        }
        Ok(recording)
    }

    /// The rates on a box that is covered, unless they may be undefined there.
    pub(super) fn tape(&self, axes: &[Interval]) -> Option<Tape> {
        Tape::new(&Contractor::new(&self.known.as_ref()?.0, axes), &self.is_steady)
    }

    /// Why there is no tape on a box. If the models see nothing undefined, the box is too wide for plain intervals.
    pub(super) fn obstacle(&mut self, axes: &[Interval]) -> FlowCause {
        match self.call(axes) {
            Ok(recording) => recording.undefined.map_or(FlowCause::Unbounded, FlowCause::Undefined),
            Err(cause) => FlowCause::GaveUp(cause),
        }
    }

    /// The number of operations.
    pub(super) fn length(&self) -> usize {
        self.is_steady.len()
    }
}
