//! Finds the memory and the instruction set for one evaluation.

use super::{Engine, Fixed, Header, Mode, Ports, RuleSet, Term, Walk};
use crate::bound::Bound;
use crate::buffer::{Arena, Memory};
use crate::interval::Interval;
use crate::lanes::{Lanes, Level, Task};
use crate::row::Store;
use crate::tape::Graph;
use crate::workspace;

/// Choices that change how a model is computed, but not what it guarantees.
#[derive(Clone, Copy)]
pub(crate) struct Tuning {
    /// The best instruction set to use.
    pub(crate) level: Level,
    /// A search needs sides that are close all over its boxes, more than a narrow range.
    pub(crate) is_searching: bool,
    /// The domain is a part of a search's, so a function that panics all over it may be fine elsewhere.
    pub(crate) is_part: bool,
}

impl Tuning {
    pub(crate) const DEFAULT: Self = Self { level: Level::Avx512, is_searching: false, is_part: false };
}

/// A recorded function, and the models that it reads and writes.
pub(crate) struct Job<'j, 'g> {
    pub(crate) graph: &'j Graph<'g>,
    /// The node of each result.
    pub(crate) results: &'j [u32],
    /// The most nodes that wait to be read at once.
    pub(crate) most_alive: usize,
    pub(crate) axes: &'j [Interval],
    pub(crate) cells: usize,
    pub(crate) rules: RuleSet,
    pub(crate) tuning: Tuning,
    pub(crate) ports: &'j mut dyn Ports,
}

pub(crate) fn evaluate(job: &mut Job<'_, '_>) {
    match job.graph.abandoned {
        None => job.tuning.level.dispatch(job),
        cause => job.ports.targets(&mut |model| {
            *model.header = Header::of(Bound::UNKNOWN, cause);
            model.used.fill(false);
        }),
    }
}

impl Task for &mut Job<'_, '_> {
    /// Asks for memory that holds a full set of rows for every live node, and two more.
    #[inline(always)]
    fn run<V: Lanes>(self, unit: V) {
        let (nodes, axes, cells) = (self.graph.nodes.len(), self.axes.len(), self.cells);

        let rows = if self.rules == RuleSet::Plain { 0 } else { axes.saturating_mul(self.most_alive + 2) };
        let bytes =
            rows.saturating_mul(Store::<V>::row_bytes(cells)).saturating_add(nodes * size_of::<Term<'_, V>>() + 64);
        let work: &mut dyn FnMut(Memory<'_>) = &mut |memory| match self.rules == RuleSet::Tight {
            true => self.specialise::<V, true>(unit, memory),
            false => self.specialise::<V, false>(unit, memory),
        };
        match bytes >> 10 {
            0..24 => workspace::with::<{ 24 << 4 }>(work),
            24..128 => workspace::with::<{ 128 << 4 }>(work),
            _ => workspace::with::<{ workspace::MOST_LINES }>(work),
        }
    }
}

impl Job<'_, '_> {
    /// The default of 16 cells gets code of its own on the widest vectors.
    #[inline(always)]
    fn specialise<V: Lanes, const IS_TIGHT: bool>(&mut self, unit: V, memory: Memory<'_>) {
        if const { V::WIDTH == 16 } && self.cells == 16 {
            unit.call(
                #[inline(always)]
                move || self.work::<V, Fixed<IS_TIGHT, 1>>(unit.splat(0.0), memory),
            );
        } else if const { V::WIDTH == 4 } && self.cells == 16 {
            unit.call(
                #[inline(always)]
                move || self.work::<V, Fixed<IS_TIGHT, 4>>(unit.splat(0.0), memory),
            );
        } else {
            unit.call(
                #[inline(always)]
                move || self.work::<V, Fixed<IS_TIGHT, 0>>(unit.splat(0.0), memory),
            );
        }
    }

    #[inline(always)]
    fn work<V: Lanes, M: Mode>(&mut self, unit: V, mut memory: Memory<'_>) {
        let terms = memory.split(self.graph.nodes.len() * size_of::<Term<'_, V>>());
        let arena = Arena::new(memory);
        let engine = Engine {
            unit,
            rules: self.rules,
            is_searching: self.tuning.is_searching,
            cells: self.cells,
            store: Store::new(unit, &arena, self.cells),
            mode: core::marker::PhantomData::<M>,
        };
        Walk { engine, terms: terms.into_buffer(), axes: self.axes }.run(self.graph, self.results, self.ports);
    }
}
