//! The kernels for polynomials and series, and what they share with the passes: a value that may be changed.

use super::machine::Machine;
use crate::buffer::Memory;
use crate::lanes::{Cells, Lanes};
use crate::polynomial::{self, Envelope, Polynomial, Series};
use crate::row::{Lines, MODERATE, State, Value};
use crate::rules::{Mode, Term, kernel};
use isa_plan::{Instruction, MAX_VARIABLES, Read, Slot};

impl<'a, V: Lanes, M: Mode> Machine<'a, V, M> {
    /// A slot's term, if it is finished and has a moderate range that is no point.
    #[inline(always)]
    pub(super) fn improvable(&self, operand: Read) -> Option<Term<'a, V>> {
        let term = self.slots[operand.slot()];
        (!term.is_open() && term.bound.range.lo < term.bound.range.hi && term.bound.range.magnitude() <= MODERATE)
            .then_some(term)
    }

    #[inline(always)]
    pub(super) fn replace(&mut self, operand: Read, term: Term<'a, V>) {
        self.release(Read::new(operand.slot() as u32, true));
        self.keep(operand.slot() as u32, term);
    }

    /// A value of its own for a term, with its lines and slices, and with a row on each axis that `is_wanted`.
    #[inline(always)]
    pub(super) fn copy(&self, term: &Term<'a, V>, is_wanted: impl Fn(usize) -> bool) -> Option<&'a Value<'a, V>> {
        let (algebra, map) = (&self.algebra, term.map());
        let mut rows = term.value.into_iter().flat_map(Value::rows).peekable();
        let (mut copy, mut flat) = (None, (term.value.is_none() || !term.is_moderate()).then_some(term.bound.range));
        let has_lines = flat.is_none();
        // One more axis is that of an inner value.
        for axis in 0..=self.axes.len() {
            let source = rows.next_if(|row| row.axis.get() == axis);
            if source.is_none() && !is_wanted(axis) {
                continue;
            }
            let (view, range) = (term.view_or_zero(source), flat.take().unwrap_or(0.0.into()));
            let copy = copy.get_or_insert_with(
                #[inline(always)]
                || algebra.store.builder(State::Sliced),
            );
            for (index, block) in M::blocks(copy.push(axis)).iter().enumerate() {
                block.set_lines(if has_lines {
                    view.lines_at(algebra.unit, index)
                } else {
                    Lines::flat(range.cells(algebra.unit))
                });
                block.slice.set(map.slices(algebra.unit, &view, index));
            }
        }
        copy.map(|copy| copy.value)
    }

    /// Tightens a slot that has just been given a polynomial's term.
    #[inline(never)]
    pub(super) fn tighten_polynomial(&mut self, to: Slot, operands: [Read; 3], k: f64, instructions: &[Instruction]) {
        let result = Read::new(to, false);
        let Some(mut term) = self.improvable(result).filter(|_| self.algebra.store.has_room(self.axes.len())) else {
            return;
        };
        let operands = operands.map(|operand| self.slots[operand.slot()].bound.range);
        let (this, polynomial) =
            (&*self, &Polynomial { instructions, axes: self.axes, operands, is_operand: k != 0.0 });
        let improved = Memory::with::<{ polynomial::LINES + MAX_VARIABLES * 5 }, _>(|mut memory| {
            kernel!(this.algebra, {
                let mut envelopes = memory.buffer(MAX_VARIABLES);
                let range = polynomial.enclose(this.algebra.unit, memory, &mut |envelope| envelopes.push(envelope))?;
                term.bound = Some(term.bound.within(range)).filter(|bound| !bound.range.is_empty())?;
                this.within_envelopes(&term, &envelopes)
            })
        });
        if let Some(improved) = improved {
            self.replace(result, improved);
        }
    }

    /// The same for a series, whose bases are still alive.
    #[inline(never)]
    pub(super) fn tighten_series(
        &mut self,
        to: Slot,
        [_, u, v]: [Read; 3],
        instructions: &[Instruction],
    ) -> Option<()> {
        let (result, bases) = (Read::new(to, false), [u, v].map(|base| self.slots[base.slot()]));
        let mut term = self.improvable(result).filter(|_| self.algebra.store.has_room(self.axes.len()))?;
        let series = Series::new(instructions, bases.map(|base| base.bound.range))?;
        let cover = series.enclose(self.algebra.unit, term.bound.range)?;
        term.bound = Some(term.bound.within(cover.range())).filter(|bound| !bound.range.is_empty())?;
        let this = &*self;
        let improved = kernel!(this.algebra, {
            let Some(value) = this.copy(&term, |_| false) else { return Some(Term::rowless(term.bound)) };
            for (place, base) in bases.iter().enumerate().filter(|(_, base)| base.is_moderate()) {
                for source in base.value.into_iter().flat_map(Value::rows) {
                    let Some(row) = value.rows().find(|row| row.axis == source.axis) else { continue };
                    for (index, block) in M::blocks(row).iter().enumerate() {
                        let own = cover.on(place, base.map().slices(this.algebra.unit, &base.view(source), index));
                        let slice = block.slice.get().meet(own);
                        block.slice.set(Cells::select(slice.lo.le(slice.hi), slice, block.slice.get()));
                    }
                }
            }
            this.finished(&term, value)
        })?;
        self.replace(result, improved);
        Some(())
    }

    #[inline(always)]
    fn finished(&self, term: &Term<'a, V>, value: &'a Value<'a, V>) -> Option<Term<'a, V>> {
        self.algebra.measure(value);
        self.algebra.finish(value, term.bound.range, true).map(|value| Term::of(term.bound, value))
    }

    #[inline(always)]
    fn within_envelopes(&self, term: &Term<'a, V>, envelopes: &[Envelope]) -> Option<Term<'a, V>> {
        let envelope = |axis: usize| {
            envelopes.iter().find(|it| it.axis == axis).filter(|_| self.axes[axis].hi - self.axes[axis].lo > 1e-100)
        };
        let Some(value) = self.copy(term, |axis| envelope(axis).is_some()) else {
            return Some(Term::rowless(term.bound));
        };
        for row in value.rows() {
            let Some(envelope) = envelope(row.axis.get()) else { continue };
            for (index, block) in M::blocks(row).iter().enumerate() {
                let cells = self.grid(envelope.axis).cells(self.algebra.unit, index * V::WIDTH);
                let slice = block.slice.get().meet(envelope.on(self.axes[envelope.axis], cells));
                // An empty cell claims nothing.
                block.slice.set(Cells::new(slice.lo.min(slice.hi), slice.hi));
            }
        }
        self.finished(term, value)
    }
}
