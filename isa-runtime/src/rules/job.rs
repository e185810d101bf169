//! Finds the memory and the instruction set for one evaluation.

use super::{Engine, Header, Ports, RuleSet, Term, Walk};
use crate::bound::Bound;
use crate::buffer::{Arena, Memory};
use crate::interval::Interval;
use crate::lanes::{Lanes, Level, Task};
use crate::row::Store;
use crate::tape::Graph;

/// A recorded function, and the models that it reads and writes.
pub(crate) struct Job<'j, 'g> {
    pub(crate) graph: &'j Graph<'g>,
    /// The node of each result.
    pub(crate) results: &'j [u32],
    pub(crate) axes: &'j [Interval],
    pub(crate) cells: usize,
    pub(crate) rules: RuleSet,
    pub(crate) ports: &'j mut dyn Ports,
}

pub(crate) fn evaluate(level: Level, job: &mut Job<'_, '_>) {
    match job.graph.abandoned {
        None => level.dispatch(job),
        cause => job.ports.targets(&mut |model| {
            *model.header = Header::of(Bound::UNKNOWN, cause);
            model.used.fill(false);
        }),
    }
}

impl Task for &mut Job<'_, '_> {
    /// Picks a stack frame by a generous guess at the rows alive at once. Every page of a frame is
    /// touched on entry, so a short function should not pay for a long one's.
    #[inline(always)]
    fn run<V: Lanes>(self, unit: V) {
        let (nodes, axes, cells) = (self.graph.nodes.len(), self.axes.len(), self.cells);
        let rows = if self.rules == RuleSet::Plain { 0 } else { axes.saturating_mul(nodes / 2 + 4) };
        let bytes =
            rows.saturating_mul(Store::<V>::row_bytes(cells)).saturating_add(nodes * size_of::<Term<'_, V>>() + 64);
        let work: &mut dyn FnMut(Memory<'_>) = &mut |memory| {
            unit.run(
                #[inline(always)]
                || self.work(unit, memory),
            )
        };
        match bytes >> 10 {
            0..32 => Memory::with::<{ 32 << 4 }, _>(work),
            32..128 => Memory::with::<{ 128 << 4 }, _>(work),
            128..1024 if nodes < 1024 && cells <= 16 => Memory::with::<{ 384 << 4 }, _>(work),
            _ => Memory::with::<{ 768 << 4 }, _>(work),
        }
    }
}

impl Job<'_, '_> {
    #[inline(always)]
    fn work<V: Lanes>(&mut self, unit: V, mut memory: Memory<'_>) {
        let terms = memory.split(self.graph.nodes.len() * size_of::<Term<'_, V>>());
        let arena = Arena::new(memory);
        let engine = Engine { unit, rules: self.rules, cells: self.cells, store: Store::new(unit, &arena, self.cells) };
        Walk { engine, terms: terms.into_buffer(), axes: self.axes }.run(self.graph, self.results, self.ports);
    }
}
