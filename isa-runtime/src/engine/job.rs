//! Finds the memory and the instruction set for one evaluation.

use super::Transfer;
use super::machine::Machine;
use super::steep::Poles;
use crate::bound::Bound;
use crate::buffer::{Arena, Memory};
use crate::interval::Interval;
use crate::lanes::{Lanes, Level, Task};
use crate::plan::Program;
use crate::row::Store;
use crate::rules::{Algebra, Fixed, Mode, RuleSet, Term};
use isa_plan::{Demand, SCRATCH_SLOTS};

/// The most stack that the slots and rows take, in lines of 64 bytes. With `std`, the rest goes to the heap.
const MOST_LINES: usize = if cfg!(feature = "std") { 256 << 4 } else { 768 << 4 };

/// Choices that change how a model is computed, but not what it guarantees.
#[derive(Clone, Copy)]
pub(crate) struct Tuning {
    /// The best instruction set to use.
    pub(crate) level: Level,
    /// A search needs sides that are close all over its boxes, more than a narrow range.
    pub(crate) is_searching: bool,
    /// The domain is a part of a search's, so a function that panics all over it may be fine elsewhere.
    pub(crate) is_part: bool,
    /// A search would like to keep the plan.
    pub(crate) keeps_plan: bool,
    /// A bit for each axis whose cells are spaced geometrically.
    pub(crate) geometric: u64,
}

impl Tuning {
    pub(crate) const DEFAULT: Self =
        Self { level: Level::Avx512, is_searching: false, is_part: false, keeps_plan: false, geometric: 0 };
}

/// A plan, and the models that it reads and writes.
pub(crate) struct Job<'j> {
    pub(crate) program: &'j mut dyn Program,
    pub(crate) axes: &'j [Interval],
    /// The bounds of the leaves, if there are imports among them.
    pub(crate) leaves: &'j [Bound],
    pub(crate) cells: usize,
    pub(crate) rules: RuleSet,
    pub(crate) tuning: &'j Tuning,
    pub(crate) transfer: &'j mut dyn Transfer,
}

impl Task for &mut Job<'_> {
    /// Asks for memory that holds a full set of rows for every live value. Each page of a stack frame is
    /// touched on entry, so a small job gets a small frame.
    #[inline(always)]
    fn run<V: Lanes>(self, unit: V) {
        let Demand { slots, values, .. } = self.program.demand();
        let rows = if self.rules == RuleSet::Plain { 0 } else { self.axes.len().saturating_mul(values) };
        let slots = slots * size_of::<Term<'_, V>>();
        let bytes = rows.saturating_mul(Store::<V>::row_bytes(self.cells)).saturating_add(slots + 64);
        let work: &mut dyn FnMut(Memory<'_>) = &mut |mut memory| {
            // Rows that do not fit give way to plain intervals, but the slots must.
            let slots = memory.split(if cfg!(feature = "std") { slots.min(memory.bytes() / 2) } else { slots });
            match self.rules == RuleSet::Tight {
                true => self.specialise::<V, true>(unit, slots, memory),
                false => self.specialise::<V, false>(unit, slots, memory),
            }
        };
        match bytes >> 10 {
            0..24 => Memory::with::<{ 24 << 4 }, _>(work),
            24..96 => Memory::with::<{ 96 << 4 }, _>(work),
            _ => Memory::with::<MOST_LINES, _>(work),
        }
    }
}

impl Job<'_> {
    pub(crate) fn evaluate(&mut self) {
        #[cfg(feature = "std")]
        if self.tuning.keeps_plan {
            return self.keep_plan();
        }
        self.tuning.level.dispatch(self);
    }

    #[cfg(feature = "std")]
    #[cold]
    fn keep_plan(&mut self) {
        let kept = crate::plan::Kept::of(self.program, self.axes, |index| {
            let mut origin = crate::plan::Origin::Unknown;
            self.transfer.source(index, &mut |model| origin = model.origin);
            origin
        });
        let (program, tuning) =
            (&mut crate::plan::Replay(&kept, &kept.results), &Tuning { keeps_plan: false, ..*self.tuning });
        Job { program, tuning, transfer: self.transfer, ..*self }.evaluate();
        kept.leave();
    }

    /// The default of 16 cells gets code of its own on the widest vectors.
    #[inline(always)]
    fn specialise<V: Lanes, const IS_TIGHT: bool>(&mut self, unit: V, slots: Memory<'_>, rows: Memory<'_>) {
        if const { V::WIDTH == 16 } && self.cells == 16 {
            self.work::<V, Fixed<IS_TIGHT, 1>>(unit, slots, rows);
        } else if const { V::WIDTH == 4 } && self.cells == 16 {
            self.work::<V, Fixed<IS_TIGHT, 4>>(unit, slots, rows);
        } else {
            self.work::<V, Fixed<IS_TIGHT, 0>>(unit, slots, rows);
        }
    }

    #[inline(never)]
    fn work<V: Lanes, M: Mode>(&mut self, unit: V, slots: Memory<'_>, rows: Memory<'_>) {
        let arena = Arena::new(rows);
        let algebra = Algebra {
            unit,
            rules: self.rules,
            is_searching: self.tuning.is_searching,
            cells: self.cells,
            store: Store::new(unit, &arena, self.cells),
            mode: core::marker::PhantomData::<M>,
        };
        let (slots, axes, leaves) = (slots.into_buffer(), self.axes, self.leaves);
        let (geometric, graded, steep) = (self.tuning.geometric, Poles::default(), Poles::default());
        let mut machine = Machine {
            algebra,
            slots,
            axes,
            leaves,
            transfer: self.transfer,
            has_punctures: false,
            geometric,
            graded,
            steep,
        };
        run(&mut machine, self.program);
        machine.export_all(self.program);
        // Imports have their rows on the domain's own cells.
        if M::IS_TIGHT && !machine.steep.is_empty() && leaves.is_empty() && self.program.demand().passes.has_forks {
            machine.graded = machine.steep;
            self.program.rewind();
            run(&mut machine, self.program);
            machine.export_again(self.program);
        }
    }
}

#[inline(always)]
fn run<V: Lanes, M: Mode>(machine: &mut Machine<'_, V, M>, program: &mut dyn Program) {
    machine.slots.refill(SCRATCH_SLOTS as usize, Term::rowless(Bound::NEVER));
    #[cfg(feature = "std")]
    if M::IS_TIGHT {
        let passes = program.demand().passes;
        if passes.symbols > 0 || passes.backward {
            let (unit, axes) = (machine.algebra.unit, machine.axes);
            return crate::passes::run(unit, program, machine, axes);
        }
    }
    program.run(machine);
}
