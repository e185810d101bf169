//! Moves values between the engine and finished models.

use super::engine::kernel;
use super::{Engine, RuleSet, Term};
use crate::bound::Bound;
use crate::interval::Interval;
use crate::lanes::{Cells, Lanes};
use crate::row::{Block, END, Lines, State};
use crate::tape::Graph;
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
}

impl Header {
    /// A model with no rows.
    pub(crate) const fn of(bound: Bound, undefined: Option<Undefined>) -> Self {
        Self { range: bound.range, bound, undefined, sliced: false }
    }
}

/// A model of any size, to read. It has rows only if it belongs to the domain at hand.
pub struct Stored<'a> {
    pub(crate) header: &'a Header,
    pub(crate) used: &'a [bool],
    pub(crate) cells: &'a [f64],
}

/// A model of any size, to write.
pub struct StoredMut<'a> {
    pub(crate) header: &'a mut Header,
    pub(crate) used: &'a mut [bool],
    pub(crate) cells: &'a mut [f64],
}

/// The models that a job imports, in the order of their nodes, and those that take its results.
pub trait Ports {
    fn sources(&self, visit: &mut dyn FnMut(Stored<'_>));
    fn targets(&mut self, visit: &mut dyn FnMut(StoredMut<'_>));
}

impl<V: Lanes> Engine<'_, V> {
    pub(super) fn import_all(&mut self, ports: &dyn Ports, bounds: &[Bound], readers: &[u32]) {
        ports.sources(&mut |model| {
            let node = self.terms.len();
            let term =
                if readers[node] == 0 { self.terms[0] } else { kernel!(self, self.import(&model, bounds[node])) };
            self.keep(term, readers[node]);
        });
    }

    #[inline(always)]
    fn import(&mut self, model: &Stored<'_>, bound: Bound) -> Term {
        if !model.used.contains(&true) || !self.store.has_room(model.used.len()) {
            return Term::rowless(bound);
        }
        let slot = self.store.create(if model.header.sliced { State::Sliced } else { State::Summands });
        let mut row = END;
        for (axis, stored) in model.cells.chunks_exact(QUANTITIES * self.cells).enumerate() {
            if !model.used[axis] {
                continue;
            }
            row = self.store.insert(slot, row, axis as u32);
            for (index, block) in self.store.blocks_mut(row).iter_mut().enumerate() {
                let mut loaded = [self.zero; QUANTITIES];
                for (vector, cells) in loaded.iter_mut().zip(stored.chunks_exact(self.cells)) {
                    for (lane, cell) in vector.lanes_mut().iter_mut().zip(index * V::WIDTH..) {
                        *lane = cells[cell.min(self.cells - 1)];
                    }
                }
                let [lo, hi, slope_lo, slope_hi, floor, ceiling] = loaded;
                let lines = Lines { at: Cells::new(lo, hi), slope: Cells::new(slope_lo, slope_hi) };
                *block = Block { lines, slice: Cells::new(floor, ceiling) };
            }
        }
        self.measure(slot);
        self.store.value_mut(slot).range = bound.range;
        Term::of(bound, slot, self.store.value(slot).size)
    }

    #[inline(always)]
    pub(super) fn export_all(&mut self, ports: &mut dyn Ports, graph: &Graph<'_>, results: &[u32]) {
        let failure = self.terms[graph.failures as usize].bound.fault;
        let mut results = results.iter();
        ports.targets(&mut |model| {
            let Some(&result) = results.next() else { return };
            kernel!(self, {
                let term = self.finished(result);
                let fault = if failure != 0 { failure } else { term.bound.fault };
                *model.header = Header::of(term.bound, (fault != 0).then(|| graph.nodes[fault as usize].label()));
                model.used.fill(false);
                if term.has_rows() {
                    self.export(&term, model);
                }
            });
        });
    }

    #[inline(always)]
    fn export(&mut self, term: &Term, model: StoredMut<'_>) {
        let (cells, tight, value) = (self.cells, self.is_tight(), *self.store.value(term.slot));
        model.header.sliced = value.state == State::Sliced;
        if self.rules == RuleSet::Paper && term.is_tame() {
            let error = self.sum_error(term.slot);
            let unbounded = Term { bound: Bound::of(Interval::ENTIRE), ..*term };
            let sum = value.sum.cells(0.0);
            model.header.range =
                Interval::spanning(unbounded.map(if value.count == 1 { sum } else { sum.widen(error) }));
        }
        let mut rows = self.store.union([term.slot]);
        while let Some((axis, [row])) = rows.next(&self.store) {
            model.used[axis as usize] = true;
            let stored = &mut model.cells[axis as usize * QUANTITIES * cells..][..QUANTITIES * cells];
            let view = self.view(term, row);
            for (index, block) in self.store.blocks(row).iter().enumerate() {
                // Only a tame value has views, and a wild one has no span to pad by.
                let Lines { at, slope } = if term.is_identity() { block.lines } else { view.lines(block) };
                let first = index * V::WIDTH;
                put(stored, cells, 0, first, at);
                if tight {
                    put(stored, cells, 2, first, slope);
                }
                if model.header.sliced {
                    put(stored, cells, 4, first, term.map(block.slice));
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
            row[start..start + V::WIDTH].copy_from_slice(vector.lanes());
        } else {
            row[start..start + count - first].copy_from_slice(&vector.lanes()[..count - first]);
        }
    }
}
