//! The rule of last resort: the scalar rule on the operands' slices, one cell at a time. It takes
//! any operation, and infinities, poles and NaN.

use super::engine::kernel;
use super::{Engine, Term};
use crate::bound::{Bound, Op, Step};
use crate::interval::Interval;
use crate::lanes::{Cells, Lanes};
use crate::row::{END, State};

impl<V: Lanes> Engine<'_, V> {
    /// Any step that no kernel takes.
    #[inline(never)]
    pub(super) fn irregular(&mut self, step: Step, operands: [u32; 3]) -> Term {
        let terms = operands.map(|operand| self.finished(operand));
        let bound = Bound::after(step, terms.map(|term| term.bound));
        let [a, b, c] = terms;
        if bound.range.is_empty() || bound.range.is_point() || step.op == Op::Fail {
            return Term::rowless(bound);
        }
        let passed = match step.op {
            Op::Assume(_) => a,
            Op::Select if !c.bound.may_fail() => a,
            Op::Select if !c.bound.may_hold() => b,
            _ if terms.iter().any(Term::has_rows) => {
                let term = self.cellwise(step, terms, bound);
                return if step.op == Op::Select { self.join(term, terms) } else { term };
            }
            _ => return Term::rowless(bound),
        };
        if passed.has_rows() { Term { bound, ..passed } } else { Term::rowless(bound) }
    }

    /// Gives a finished term's value its slices, if it has none yet.
    pub(super) fn slice(&mut self, term: &Term) {
        if !term.has_rows() || self.store.value(term.slot).state == State::Sliced {
            return;
        }
        kernel!(self, {
            let value = self.store.value_mut(term.slot);
            value.state = State::Sliced;
            let is_single = value.count == 1;
            let mut rows = self.store.union([term.slot]);
            while let Some((_, [row])) = rows.next(&self.store) {
                let others = if is_single { Interval::of(0.0, 0.0) } else { self.other_rows(term.slot, row) };
                for block in self.store.blocks_mut(row) {
                    block.slice = block.lines.at.shift(others.lo, others.hi);
                }
            }
        });
    }

    /// `bound` is the step's scalar bound, and is not empty.
    fn cellwise(&mut self, step: Step, terms: [Term; 3], bound: Bound) -> Term {
        for term in &terms {
            self.slice(term);
        }
        let slot = self.store.create(State::Sliced);
        let (mut axes, mut row) = (self.store.union(terms.map(|term| term.slot)), END);
        let mut range = bound.range;
        while let Some((axis, sources)) = axes.next(&self.store) {
            row = self.store.insert(slot, row, axis);
            let mut hull = Interval::EMPTY;
            for index in 0..self.store.stride {
                let operands: [Cells<V>; 3] = kernel!(self, {
                    [
                        self.slices(&terms[0], sources[0], index),
                        self.slices(&terms[1], sources[1], index),
                        self.slices(&terms[2], sources[2], index),
                    ]
                });
                let slice = &mut self.store.block_mut(row, index).slice;
                for lane in 0..V::WIDTH {
                    let bounds = core::array::from_fn(|k| {
                        terms[k].bound.within(Interval::of(operands[k].lo.lanes()[lane], operands[k].hi.lanes()[lane]))
                    });
                    let cell = Bound::after(step, bounds).range.intersection(bound.range);
                    hull = hull.hull(cell);
                    // An empty cell claims nothing, so any point will do for it.
                    let cell =
                        if cell.is_empty() { Interval::from(0f64.clamp(bound.range.lo, bound.range.hi)) } else { cell };
                    (slice.lo.lanes_mut()[lane], slice.hi.lanes_mut()[lane]) = (cell.lo, cell.hi);
                }
            }
            range = range.intersection(hull);
        }
        let bound = bound.within(range);
        if range.is_empty() {
            self.store.free(slot);
            return Term::rowless(bound);
        }
        self.seal_slices(slot, bound)
    }

    /// A step's own slices, with the lines of `lender`, which encloses the same value, where those
    /// are better.
    #[inline(never)]
    pub(super) fn cellwise_with(&mut self, step: Step, terms: [Term; 3], lender: &Term) -> Term {
        let own = self.cellwise(step, terms, lender.bound);
        if !own.has_rows() {
            return own;
        }
        kernel!(self, {
            let rival = self.store.create(State::Summands);
            let (mut axes, mut row) = (self.store.union([own.slot, lender.slot]), END);
            while let Some((axis, [_, source])) = axes.next(&self.store) {
                row = self.store.insert(rival, row, axis);
                let view = self.view(lender, source);
                for index in 0..self.store.stride {
                    self.store.block_mut(row, index).lines = self.lines(&view, index);
                }
            }
            self.take_better_sides(own.slot, rival);
        });
        self.seal(own.slot, own.bound)
    }
}
