//! The rule of last resort: the scalar rule on the operands' slices, one cell at a time. It takes
//! any operation, and infinities, poles and NaN.

use super::finish::Total;
use super::{Algebra, Term, kernel};
use crate::bound::{Bound, Op, Step};
use crate::interval::Interval;
use crate::lanes::{Cells, Lanes};
use crate::row::{Row, State, Value, union};
use crate::rules::Mode;

impl<'a, V: Lanes, M: Mode> Algebra<'a, V, M> {
    /// Any step that no kernel takes. The operands are finished.
    pub(crate) fn irregular(&self, step: Step, terms: [Term<'a, V>; 3]) -> Term<'a, V> {
        let bound = Bound::after(step, terms.map(|term| term.bound));
        let [a, b, c] = terms;
        if bound.range.is_empty() || bound.range.is_point() || terms.iter().all(|term| term.value.is_none()) {
            return Term::rowless(bound);
        }
        let passed = match step.op {
            Op::Assume(_) => a,
            Op::Select if !c.bound.may_fail() => a,
            Op::Select if !c.bound.may_hold() => b,
            Op::Select => return self.join(self.cellwise(step, &terms, bound), &terms),
            _ => return self.cellwise(step, &terms, bound),
        };
        if passed.value.is_some() { Term { bound, ..passed } } else { Term::rowless(bound) }
    }

    /// Gives a finished value its slices, if it has none yet.
    fn slice(&self, value: &Value<'a, V>) {
        if value.state.replace(State::Sliced) == State::Sliced {
            return;
        }
        let total = Total::of(value);
        kernel!(self, {
            for row in value.rows() {
                let others = if value.count.get() == 1 { Interval::of(0.0, 0.0) } else { total.without(row) };
                for block in M::blocks(row) {
                    block.slice.set(block.at.get().shift(others.lo, others.hi));
                }
            }
        });
    }

    /// `bound` is the step's scalar bound, and is not empty. Some operand has rows.
    fn cellwise(&self, step: Step, terms: &[Term<'a, V>; 3], bound: Bound) -> Term<'a, V> {
        let values = terms.each_ref().map(|term| term.value);
        values.into_iter().flatten().for_each(|value| self.slice(value));
        let (mut result, mut range) = (self.store.builder(State::Sliced), bound.range);
        for (axis, sources) in union(values) {
            range = range.intersection(self.cellwise_row(step, terms, sources, result.push(axis), bound.range));
        }
        if range.is_empty() {
            self.store.free(result.value);
            return Term::rowless(bound.within(range));
        }
        self.finish_slices(result.value, range);
        Term::of(bound, result.value)
    }

    /// Sets a row's slices, and returns their hull.
    fn cellwise_row(
        &self,
        step: Step,
        terms: &[Term<'a, V>; 3],
        sources: [Option<&Row<'a, V>>; 3],
        row: &Row<'a, V>,
        range: Interval,
    ) -> Interval {
        let (mut hull, mut previous) = (Interval::EMPTY, None);
        for (index, block) in M::blocks(row).iter().enumerate() {
            let operands: [Cells<V>; 3] = core::array::from_fn(|k| {
                kernel!(self, terms[k].map().slices(self.unit, &terms[k].view_or_zero(sources[k]), index))
            });
            let mut slice = block.slice.get();
            for lane in 0..V::WIDTH {
                let cells = operands.each_ref().map(|cells| Interval::of(cells.lo.lane(lane), cells.hi.lane(lane)));
                // Truth values, and lanes past the last cell, come in runs.
                let cell = match previous {
                    Some((same, cell)) if same == cells => cell,
                    _ => Bound::after(step, core::array::from_fn(|k| terms[k].bound.within(cells[k])))
                        .range
                        .intersection(range),
                };
                (hull, previous) = (hull.hull(cell), Some((cells, cell)));
                // An empty cell claims nothing, so any point will do for it.
                let cell = if cell.is_empty() { Interval::from(0f64.clamp(range.lo, range.hi)) } else { cell };
                slice.lo.set_lane(lane, cell.lo);
                slice.hi.set_lane(lane, cell.hi);
            }
            block.slice.set(slice);
        }
        hull
    }

    /// A step's own slices, with the lines of `expansion`, which encloses the same value, where those
    /// are better.
    #[inline(never)]
    pub(crate) fn cellwise_with(&self, step: Step, terms: [Term<'a, V>; 3], expansion: &Term<'a, V>) -> Term<'a, V> {
        // A pass can give it a row on an axis on which no operand has one, and then the two have nothing in common.
        let values = [expansion.value, terms[0].value, terms[1].value, terms[2].value];
        if union(values).any(|(_, [_, rows @ ..])| rows.iter().all(Option::is_none)) {
            return *expansion;
        }
        let own = self.cellwise(step, &terms, expansion.bound);
        let Some(value) = own.value else { return own };
        let mut rival = self.store.builder(State::Summands);
        kernel!(self, {
            for (axis, [_, source]) in union([own.value, expansion.value]) {
                let view = expansion.view_or_zero(source);
                for (index, block) in M::blocks(rival.push(axis)).iter().enumerate() {
                    block.set_lines(view.lines_at(self.unit, index));
                }
            }
            self.improve(own.bound, value, rival.value)
        })
    }
}
