//! Passes that see more than one operation at a time, and tighten what the rules give.
//!
//! They stand between a plan and the engine's machine, which is their [`Host`]. Each call goes on to the host,
//! and is then shown to the passes as a `Relation`, with the host's bounds. So each side tightens the other.

mod backward;
mod relation;
mod relax;
mod symbols;
mod trace;

pub(crate) use relation::curved;

use crate::bound::{Bound, Op};
use crate::buffer::Memory;
use crate::interval::Interval;
use crate::lanes::{Cells, Lanes};
use crate::plan::Program;
use backward::Backward;
use isa_plan::{Instruction, Kernels, Passes, Read, Slot, Summand};
use relation::{Relation, is_moderate};
use symbols::Symbols;
use trace::Trace;

/// Each result takes a few sweeps of the graph, so only so many get them.
const MAX_SUBSTITUTED: usize = 128;

/// A value lies between `offset` + Σ `slopes`_i x_i in the lower members, and the same in the upper ones.
pub(crate) struct Planes<'p> {
    pub(crate) slopes: &'p [Cells<f64>],
    pub(crate) offset: Cells<f64>,
}

/// What runs the kernels. It takes what a pass has found of a slot, unless that holds an open sum.
pub(crate) trait Host: Kernels {
    /// The slot need not be alive, if it has not been written since.
    fn bound(&self, operand: Read) -> Bound;
    fn narrow(&mut self, operand: Read, range: Interval);
    fn add_planes(&mut self, operand: Read, planes: &Planes<'_>);
}

struct Follower<'h, 'a, V> {
    unit: V,
    host: &'h mut dyn Host,
    symbols: Option<Symbols<'a, V>>,
    trace: Option<Trace<'a>>,
}

/// Runs a program on a host, with the passes that it asks for.
#[inline(never)]
pub(crate) fn run<V: Lanes>(unit: V, program: &mut dyn Program, host: &mut dyn Host, axes: &[Interval]) {
    let Passes { symbols, backward, .. } = program.demand().passes;
    Memory::with::<{ 24 << 4 }, _>(|mut memory| {
        let mut slopes = memory.buffer(64);
        let mut follower = Follower {
            unit,
            host,
            symbols: (symbols > 0).then(|| Symbols::new(unit, axes, symbols, &mut memory)),
            trace: backward.then(|| Trace::new(&mut memory)),
        };
        program.run(&mut follower);
        let results = program.results()[1..].iter().map(|&slot| Read::new(slot, false));

        let Follower { host, symbols, mut trace, .. } = follower;
        unit.call(
            #[inline(always)]
            || {
                let mut backward = trace.as_mut().map(
                    #[inline(always)]
                    |trace| Backward::new(unit, trace, &mut memory),
                );
                for (index, result) in results.enumerate() {
                    slopes.refill(axes.len(), Cells::new(0.0, 0.0));
                    if let Some(symbols) = symbols.as_ref().filter(|_| is_moderate(host.bound(result).range)) {
                        host.add_planes(result, &symbols.planes(result.slot(), &mut slopes));
                    } else if let Some(backward) = backward.as_mut().filter(|_| index < MAX_SUBSTITUTED)
                        && let Some((range, planes)) = backward.planes(result, &mut slopes)
                    {
                        host.narrow(result, range);
                        host.add_planes(result, &planes);
                    }
                }
            },
        );
    });
}

impl<V: Lanes> Follower<'_, '_, V> {
    fn follow_call(&mut self, to: Slot, operands: [Read; 3], op: Op, k: f64) {
        let mut room = [Summand { operand: Read::NONE, node: 0, factor: 0.0 }; 2];
        self.follow(to, Relation::of(self.host, operands, op, k, &mut room), operands.into_iter());
    }

    /// Shows the passes a call that the host has made.
    #[inline(always)]
    fn follow(&mut self, to: Slot, relation: Relation<'_>, operands: impl Iterator<Item = Read>) {
        self.relate(to, relation);
        if let Some(symbols) = &mut self.symbols {
            operands.for_each(|operand| symbols.release(operand));
        }
    }

    #[inline(always)]
    fn relate(&mut self, to: Slot, relation: Relation<'_>) {
        let result = Read::new(to, false);
        if let Some(symbols) = &mut self.symbols {
            let host = &*self.host;
            let range = self.unit.call(
                #[inline(always)]
                || symbols.follow(host, to, relation, host.bound(result).range),
            );
            self.host.narrow(result, range);
        }
        if let Some(trace) = &mut self.trace {
            trace.follow(to, relation, self.host.bound(result));
        }
    }
}

impl<V: Lanes> Kernels for Follower<'_, '_, V> {
    fn variable(&mut self, to: Slot, axis: u32) {
        self.host.variable(to, axis);
        self.follow(to, Relation::Variable(axis as usize), core::iter::empty());
    }

    fn sum(&mut self, to: Slot, summands: &[Summand], is_open: bool) {
        self.host.sum(to, summands, is_open);
        self.follow(to, Relation::of_sum(self.host, summands, 0.0), summands.iter().map(|it| it.operand));
    }

    fn other(&mut self, to: Slot, operands: [Read; 3], op: Op, k: f64, node: u32) {
        isa_plan::call(self.host, to, operands, op, k, node);
        self.follow_call(to, operands, op, k);
    }

    fn collect(&mut self, to: Slot, operands: [Read; 3], k: f64, instructions: &[Instruction]) {
        self.host.collect(to, operands, k, instructions);
        self.follow_call(to, operands, Op::Collect, k);
    }
}
