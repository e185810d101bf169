//! Moves values between the engine and finished models.

use super::machine::Machine;
use crate::bound::Bound;
use crate::interval::Interval;
use crate::lanes::{Cells, Lanes};
use crate::plan::Program;
use crate::row::{Lines, State, Value};
use crate::rules::{Algebra, Mode, Operand, RuleSet, Total, kernel};
use crate::undefined::Undefined;

/// A model keeps, for each axis, one array of cells for each of: the lower and upper line at the
/// cell's middle, their slopes, and the lower and upper end of the slice.
pub(crate) const QUANTITIES: usize = 6;

#[derive(Clone, Copy, Debug)]
pub struct Header {
    /// What the rule set gives as the range. Under `Paper` it may be wider than the bound.
    pub(crate) range: Interval,
    pub(crate) bound: Bound,
    pub(crate) undefined: Option<Undefined>,
    /// Whether the slices are filled in.
    pub(crate) sliced: bool,
    /// The `Program::number` of the plan that it comes from, and its slot there.
    pub(crate) source: (u32, isa_plan::Slot),
}

impl Header {
    /// A model with no rows.
    pub(crate) const fn of(bound: Bound, undefined: Option<Undefined>) -> Self {
        Self { range: bound.range, bound, undefined, sliced: false, source: (0, 0) }
    }
}

/// A model of any size, to read. It has rows only if it belongs to the domain at hand.
pub struct Stored<'a> {
    pub(crate) header: &'a Header,
    pub(crate) used: &'a [bool],
    pub(crate) cells: &'a [f64],
    #[cfg(feature = "std")]
    pub(crate) origin: crate::plan::Origin,
}

/// A model of any size, to write.
pub struct StoredMut<'a> {
    pub(crate) header: &'a mut Header,
    pub(crate) used: &'a mut [bool],
    pub(crate) cells: &'a mut [f64],
}

/// The models that a job imports, in the order of their nodes, and those that take its results.
pub trait Transfer {
    fn source(&self, index: usize, visit: &mut dyn FnMut(Stored<'_>));
    fn targets(&mut self, visit: &mut dyn FnMut(StoredMut<'_>));
}

impl<'a, V: Lanes, M: Mode> Machine<'a, V, M> {
    /// The rows of the source of a number.
    pub(super) fn imported(&self, index: usize, bound: Bound) -> Option<&'a Value<'a, V>> {
        let (mut value, algebra) = (None, &self.algebra);
        self.transfer.source(index, &mut |model| value = kernel!(algebra, algebra.import(&model, bound)));
        value
    }

    /// Writes the results of a program that has run.
    #[inline(always)]
    pub(super) fn export_all(&mut self, program: &dyn Program) {
        let (slots, algebra) = (&self.slots, &self.algebra);
        let mut terms = program.results().iter().map(|&slot| (slot, &slots[slot as usize]));
        let failure = terms.next().map_or(0, |(_, failures)| failures.bound.fault());
        self.transfer.targets(&mut |model| {
            let Some((slot, term)) = terms.next() else { return };
            let fault = if failure != 0 { failure } else { term.bound.fault() };
            *model.header = Header::of(term.bound, (fault != 0).then(|| program.label(fault)));
            model.header.source = (program.number(), slot);
            model.used.fill(false);
            if let Some(value) = term.value {
                kernel!(algebra, algebra.export((term, value), model));
            }
        });
    }
}

impl<'a, V: Lanes, M: Mode> Algebra<'a, V, M> {
    #[inline(always)]
    fn import(&self, model: &Stored<'_>, bound: Bound) -> Option<&'a Value<'a, V>> {
        if !model.used.contains(&true) || !self.store.has_room(model.used.len()) {
            return None;
        }
        let mut result = self.store.builder(if model.header.sliced { State::Sliced } else { State::Summands });
        for (axis, stored) in
            model.cells.chunks_exact(QUANTITIES * self.cells()).enumerate().filter(|(axis, _)| model.used[*axis])
        {
            for (index, block) in M::blocks(result.push(axis)).iter().enumerate() {
                let mut loaded = [self.unit; QUANTITIES];
                for (vector, cells) in loaded.iter_mut().zip(stored.chunks_exact(self.cells())) {
                    for lane in 0..V::WIDTH {
                        vector.set_lane(lane, cells[(index * V::WIDTH + lane).min(self.cells() - 1)]);
                    }
                }
                let [lo, hi, slope_lo, slope_hi, floor, ceiling] = loaded;
                block.set_lines(Lines { at: Cells::new(lo, hi), slope: Cells::new(slope_lo, slope_hi) });
                block.slice.set(Cells::new(floor, ceiling));
            }
        }
        self.measure(result.value);
        result.value.range.set(bound.range);
        Some(result.value)
    }

    #[inline(always)]
    fn export(&self, (term, value): Operand<'_, 'a, V>, model: StoredMut<'_>) {
        let (cells, map, sliced) = (self.cells(), term.map(), value.state.get() == State::Sliced);
        model.header.sliced = sliced;
        if self.rules == RuleSet::Paper && term.is_moderate() {
            let sum = if value.count.get() == 1 { value.sum() } else { Total::of(value).range() };
            model.header.range = Interval::spanning(map.within(Interval::ENTIRE).apply(sum.cells(0.0)));
        }
        for row in value.rows() {
            model.used[row.axis.get()] = true;
            let stored = &mut model.cells[row.axis.get() * QUANTITIES * cells..][..QUANTITIES * cells];
            let view = term.view(row);
            for (index, block) in M::blocks(row).iter().enumerate() {
                // Only a moderate value has views, and a huge one has no span to pad by.
                let Lines { at, slope } = if term.is_identity() { block.lines() } else { view.lines(block) };
                let first = index * V::WIDTH;
                put(stored, cells, 0, first, at);
                if M::IS_TIGHT {
                    put(stored, cells, 2, first, slope);
                }
                if sliced {
                    put(stored, cells, 4, first, map.apply(block.slice.get()));
                }
            }
        }
    }
}

/// Writes two neighbouring quantities of a row of `count` cells, from cell `first` on.
#[inline(always)]
fn put<V: Lanes>(row: &mut [f64], count: usize, quantity: usize, first: usize, cells: Cells<V>) {
    for (quantity, vector) in [(quantity, cells.lo), (quantity + 1, cells.hi)] {
        let start = quantity * count + first;
        if first + V::WIDTH <= count {
            vector.store(&mut row[start..start + V::WIDTH]);
        } else {
            (0..count - first).for_each(|lane| row[start + lane] = vector.lane(lane));
        }
    }
}
