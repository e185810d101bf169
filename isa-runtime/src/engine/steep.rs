//! A second run, on cells that are finer where a reciprocal or a logarithm is steep.
//!
//! The first run notes the ends of axes towards which such an atom's operand nearly vanishes. The second
//! grades the cells of those axes, and its slices tighten the first's.

use super::machine::Machine;
use super::transfer::QUANTITIES;
use crate::atom::{Kind, Unary};
use crate::interval::Interval;
use crate::lanes::{Cells, Lanes};
use crate::plan::Program;
use crate::row::{Grid, Row, Value, is_among};
use crate::rules::{Mode, Term, kernel};

/// An operand counts if its greatest size is so many times its least.
const STEEP: f64 = 16.0;

/// A few axes, each with the signed distance from an end to where an operand would vanish, as in `Grid::graded`.
#[derive(Clone, Copy, Default)]
pub(super) struct Poles {
    poles: [(usize, f64); 6],
    count: usize,
}

impl Poles {
    #[inline(always)]
    pub(super) fn is_empty(&self) -> bool {
        self.count == 0
    }

    #[inline(always)]
    pub(super) fn of(&self, axis: usize) -> Option<f64> {
        self.poles[..self.count].iter().find(|pole| pole.0 == axis).map(|pole| pole.1)
    }

    fn note(&mut self, axis: usize, distance: f64) {
        let has_room = self.count < self.poles.len();
        match self.poles[..self.count].iter_mut().find(|pole| pole.0 == axis) {
            Some(pole) if distance.abs() < pole.1.abs() => pole.1 = distance,
            None if has_room => (self.poles[self.count], self.count) = ((axis, distance), self.count + 1),
            _ => {}
        }
    }
}

impl<'a, V: Lanes, M: Mode> Machine<'a, V, M> {
    /// Takes note of an atom's operand.
    #[inline(always)]
    pub(super) fn note_steepness(&mut self, atom: Unary, operand: isa_plan::Read) {
        let has_pole = matches!(atom.kind, Kind::Recip | Kind::Ln | Kind::Log2 | Kind::Log10)
            || (atom.kind == Kind::Powf && atom.parameter < 0.0);
        let sizes = self.slots[operand.slot()].bound.range.absolute();
        if M::IS_TIGHT
            && has_pole
            && sizes.lo > 0.0
            && sizes.hi > STEEP * sizes.lo
            && self.graded.is_empty()
            && (4..=256).contains(&self.algebra.cells())
        {
            self.find_poles(self.slots[operand.slot()], sizes.lo);
        }
    }

    /// Follows the least sizes in the last two cells at each end to zero.
    #[inline(never)]
    fn find_poles(&mut self, term: Term<'a, V>, least: f64) {
        let count = self.algebra.cells();
        for row in term.value.into_iter().flat_map(Value::rows) {
            let Some(axis) = self.axes.get(row.axis.get()) else { continue };
            for (cells, sign) in [([0, 1], 1.0), ([count - 1, count - 2], -1.0)] {
                let last = slice(&term, row, cells[0]).absolute().lo;
                let next = if last <= 2.0 * least { slice(&term, row, cells[1]).absolute().lo } else { 0.0 };
                if next > 3.0 * last {
                    self.steep.note(row.axis.get(), sign * axis.width() / count as f64 * (last / (next - last)));
                }
            }
        }
    }

    /// Tightens the models of the first run by the results of the second, which has just ended.
    pub(super) fn export_again(&mut self, program: &dyn Program) {
        let Self { slots, axes, transfer, algebra, geometric, graded, .. } = self;
        let algebra = &*algebra;
        let (mut terms, count) = (program.results()[1..].iter().map(|&slot| slots[slot as usize]), algebra.cells());
        transfer.targets(&mut |model| {
            let Some(term) = terms.next().filter(|term| !model.header.bound.within(term.bound.range).range.is_empty())
            else {
                return;
            };
            model.header.bound = model.header.bound.within(term.bound.range);
            model.header.range = model.header.bound.range;
            let rows = term.value.into_iter().flat_map(Value::rows);
            for (row, axis) in rows.map(|row| (row, row.axis.get())).filter(|&(_, axis)| model.used[axis]) {
                let own = Grid::spaced(axes[axis], count, is_among(*geometric, axis));
                let finer = graded.of(axis).map(|distance| Grid::graded(axes[axis], count, distance));
                let (lows, highs) = model.cells[(axis * QUANTITIES + 4) * count..][..2 * count].split_at_mut(count);
                kernel!(algebra, {
                    let (map, unit) = (term.map(), algebra.unit);
                    for (index, block) in M::blocks(row).iter().enumerate() {
                        let mut slices = map.apply(block.slice.get());
                        if let Some(finer) = finer {
                            let table = M::blocks(row).iter().enumerate().map(
                                #[inline(always)]
                                |(index, block)| (finer.cells(unit, index * V::WIDTH), map.apply(block.slice.get())),
                            );
                            slices = own.cells(unit, index * V::WIDTH).look_up(table);
                        }
                        for (lane, (lo, hi)) in
                            lows.iter_mut().zip(&mut *highs).skip(index * V::WIDTH).take(V::WIDTH).enumerate()
                        {
                            (*lo, *hi) = (Lanes::max(*lo, slices.lo.lane(lane)), Lanes::min(*hi, slices.hi.lane(lane)));
                        }
                    }
                });
            }
        });
    }
}

/// One cell of a term's row.
#[inline(always)]
fn slice<V: Lanes>(term: &Term<'_, V>, row: &Row<'_, V>, index: usize) -> Interval {
    let (slices, lane) = (row.blocks[index / V::WIDTH].slice.get(), index % V::WIDTH);
    Interval::spanning(term.map().apply(Cells::new(slices.lo.lane(lane), slices.hi.lane(lane))))
}
