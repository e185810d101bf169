//! A plan that outlives its companion's call, so that a search can run it on other boxes.
//!
//! A search sees only a closure. It asks for the plan by a flag in the domain, and the companion leaves it
//! with the thread. Each model of the plan carries its number, so the search can tell that the closure has
//! returned that model unchanged.

use super::Program;
use crate::bound::{Bound, Op};
use crate::interval::Interval;
use crate::undefined::Undefined;
use core::cell::RefCell;
use core::sync::atomic::{AtomicU32, Ordering};
use isa_plan::{Demand, Instruction, Kernels, Read, Slot, Summand};
use std::vec::Vec;

/// A thread keeps at most so many plans for one call of a closure.
const MAX_PLANS: usize = 4096;

/// Where a model comes from.
#[derive(Clone, Copy)]
pub(crate) enum Origin {
    /// The number of a plan, and a slot at its end.
    Plan(u32, Slot),
    /// It is a constant, and defined.
    Constant(Bound),
    Unknown,
}

/// One kernel call, by the operation that it carries out. A sum has `Op::Add`.
#[derive(Clone, Copy, PartialEq)]
struct Step {
    op: Op,
    to: Slot,
    operands: [Read; 3],
    constant: f64,
    /// The axis of a variable, the number of a sum's terms or a polynomial's instructions, and else the node.
    number: u32,
    is_open: bool,
}

#[derive(Default, PartialEq)]
struct Steps {
    steps: Vec<Step>,
    /// The terms of all the sums, in order.
    summands: Vec<Summand>,
    /// Likewise the instructions of the polynomials.
    instructions: Vec<Instruction>,
}

pub(crate) struct Kept {
    pub(crate) number: u32,
    pub(crate) saves_recording: bool,
    pub(crate) is_ordinary: bool,
    /// The box that it holds on.
    axes: Vec<Interval>,
    /// The models that it reads, each with its node.
    pub(crate) imports: Vec<(u32, Origin)>,
    calls: Steps,
    /// As `Program::results` gives them.
    pub(crate) results: Vec<Slot>,
    /// The nodes that the calls name, in order.
    labels: Vec<(u32, Undefined)>,
    demand: Demand,
}

std::thread_local!(static LEFT: RefCell<Vec<Kept>> = const { RefCell::new(Vec::new()) });

impl Kept {
    /// `origin` tells that of an import, by its number among them.
    pub(crate) fn of(program: &mut dyn Program, axes: &[Interval], origin: impl Fn(usize) -> Origin) -> Self {
        static NUMBERS: AtomicU32 = AtomicU32::new(1);
        let (mut calls, saves_recording) = (Steps::default(), program.saves_recording());
        let is_ordinary = program.is_ordinary();
        program.run(&mut calls);
        let imports = calls.steps.iter().filter(|step| step.op == Op::Import);
        let imports = imports.map(|step| (step.number, origin(step.number as usize - axes.len() - 1))).collect();
        let steps = calls.steps.iter().filter(|step| !matches!(step.op, Op::Input | Op::Add | Op::Collect));
        let nodes = steps.map(|step| step.number).chain(calls.summands.iter().map(|summand| summand.node));
        let mut labels: Vec<_> = nodes.filter(|&node| node != 0).map(|node| (node, program.label(node))).collect();
        labels.sort_by_key(|&(node, _)| node);
        let (number, results) = (NUMBERS.fetch_add(1, Ordering::Relaxed), program.results().to_vec());
        Self {
            number,
            saves_recording,
            is_ordinary,
            axes: axes.to_vec(),
            imports,
            calls,
            results,
            labels,
            demand: program.demand(),
        }
    }

    /// Leaves it with the thread.
    pub(crate) fn leave(self) {
        // A thread that is ending keeps none.
        let _ = LEFT.try_with(|left| {
            let mut left = left.borrow_mut();
            if left.len() == MAX_PLANS {
                left.clear();
            }
            left.push(self);
        });
    }

    /// Takes all that have been left with this thread, and returns those of one box, in order.
    pub(crate) fn collect(axes: &[Interval]) -> Vec<Self> {
        let mut left = LEFT.try_with(RefCell::take).unwrap_or_default();
        left.retain(|plan| plan.axes == axes && plan.number != 0 && plan.number != super::COMPILED);
        left
    }

    /// At least the number of its operations.
    pub(crate) fn length(&self) -> usize {
        self.calls.steps.len() + 2 * self.calls.summands.len()
    }

    pub(crate) fn slots(&self) -> usize {
        self.demand.slots
    }

    pub(crate) fn has_calls_of(&self, other: &Self) -> bool {
        self.calls == other.calls
    }
}

/// A kept plan, with some of its results.
pub(crate) struct Replay<'a>(pub(crate) &'a Kept, pub(crate) &'a [Slot]);

impl Program for Replay<'_> {
    fn demand(&self) -> Demand {
        self.0.demand
    }

    fn run(&mut self, kernels: &mut dyn Kernels) {
        let (mut summands, mut instructions) = (&self.0.calls.summands[..], &self.0.calls.instructions[..]);
        for &Step { op, to, operands, constant, number, is_open } in &self.0.calls.steps {
            match op {
                Op::Input => kernels.variable(to, number),
                Op::Add => {
                    let (own, rest) = summands.split_at(number as usize);
                    kernels.sum(to, own, is_open);
                    summands = rest;
                }
                Op::Collect if number > 0 => {
                    let (own, rest) = instructions.split_at(number as usize);
                    kernels.collect(to, operands, constant, own);
                    instructions = rest;
                }
                _ => isa_plan::call(kernels, to, operands, op, constant, number),
            }
        }
    }

    fn results(&self) -> &[Slot] {
        self.1
    }

    fn label(&self, node: u32) -> Undefined {
        let labels = &self.0.labels;
        labels[labels.partition_point(|&(known, _)| known < node)].1
    }

    fn number(&self) -> u32 {
        self.0.number
    }
}

impl Kernels for Steps {
    fn variable(&mut self, to: Slot, axis: u32) {
        self.other(to, [Read::NONE; 3], Op::Input, 0.0, axis);
    }

    fn sum(&mut self, to: Slot, summands: &[Summand], is_open: bool) {
        self.summands.extend_from_slice(summands);
        self.steps.push(Step {
            op: Op::Add,
            to,
            operands: [Read::NONE; 3],
            constant: 0.0,
            number: summands.len() as u32,
            is_open,
        });
    }

    fn collect(&mut self, to: Slot, operands: [Read; 3], k: f64, instructions: &[Instruction]) {
        self.instructions.extend_from_slice(instructions);
        self.other(to, operands, Op::Collect, k, instructions.len() as u32);
    }

    fn other(&mut self, to: Slot, operands: [Read; 3], op: Op, k: f64, node: u32) {
        self.steps.push(Step { op, to, operands, constant: k, number: node, is_open: false });
    }
}
