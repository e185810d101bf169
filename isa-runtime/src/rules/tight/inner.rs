//! The rules for the nodes that the planner adds: a second enclosure of a value, and what is made of two.

use crate::bound::{Bound, Op, Step};
use crate::interval::Interval;
use crate::lanes::{Cells, Lanes};
use crate::row::{Grid, MODERATE, State};
use crate::rules::{Algebra, Mode, Term, kernel};
use isa_plan::Identity;

/// Neighbouring cells of an inner value are merged down to this many, so that the time is linear in the cells.
const MAX_ENTRIES: usize = 64;

/// Whether an identity is worth applying to each cell, which costs much more than a range does. `own` and
/// `range` are the value's without it and with it.
fn needs_slices(identity: Identity, own: Interval, range: Interval, part: Interval) -> bool {
    match identity {
        Identity::Slope(_) | Identity::InverseSlope(_) => 16.0 * part.absolute().lo < part.magnitude(),
        Identity::Entropy(_) | Identity::Share => own.hi - own.lo > 2.0 * (range.hi - range.lo),
        _ => false,
    }
}

impl<'a, V: Lanes, M: Mode> Algebra<'a, V, M> {
    /// One of those operations. `axis` is the number of the domain's axes, and so that of an inner value's.
    #[inline(never)]
    pub(crate) fn second_opinion(&self, step: Step, [a, b, c]: [Term<'a, V>; 3], axis: usize) -> Term<'a, V> {
        let bound = Bound::after(step, [a.bound, b.bound, c.bound]);
        let (range, own) = (bound.range, a.bound.range);
        let is_regular = range.lo < range.hi && self.store.has_room(axis);
        match step.op {
            Op::Inner if is_regular && range.magnitude() <= MODERATE && !bound.may_be_nan() => {
                let grid = Grid::spaced(
                    range,
                    self.cells(),
                    step.constant != 0.0 && range.absolute().lo * 4.0 < range.magnitude(),
                );
                kernel!(self, self.variable(axis, grid)).map_or(Term::rowless(bound), |value| Term::of(bound, value))
            }
            Op::Lookup if is_regular => kernel!(self, self.look_up(&a, &b, &c)),
            Op::Inner | Op::Lookup => Term::rowless(bound),
            _ if range.is_empty() || a.value.is_none() && b.value.is_none() => Term::rowless(bound),
            Op::Known(identity) if a.is_moderate() && !needs_slices(identity, own, range, b.bound.range) => {
                Self::narrowed_to(a, bound)
            }
            _ if !is_regular || step.op == Op::Collect => Self::narrowed_to(a, bound),
            _ if a.is_moderate() && a.value.is_some() => self.cellwise_with(step, [a, b, c], &Term { bound, ..a }),
            _ => self.irregular(step, [a, b, c]),
        }
    }

    fn narrowed_to(term: Term<'a, V>, bound: Bound) -> Term<'a, V> {
        if term.value.is_some() { Term { bound, ..term } } else { Term::rowless(bound) }
    }

    /// A function of an inner value, on the domain's axes. A slice is the hull of the function over the cells of
    /// the `variable` that meet that slice of the inner value, which is the `base`.
    #[inline(always)]
    fn look_up(&self, function: &Term<'a, V>, variable: &Term<'a, V>, base: &Term<'a, V>) -> Term<'a, V> {
        let (Some(table), Some(cells), Some(value)) = (function.value, variable.value, base.value) else {
            return Term::rowless(function.bound);
        };
        if table.head.get().axis != cells.head.get().axis {
            return Term::rowless(function.bound);
        }
        let (table, cells, range) = (M::blocks(table.head.get()), M::blocks(cells.head.get()), function.bound.range);
        let (mut result, maps) = (self.store.builder(State::Sliced), (function.map(), base.map()));
        let mut merged = [(Cells::empty(0.0), Cells::empty(0.0)); MAX_ENTRIES];
        let (mut count, shift) = (0, (table.len() * V::WIDTH).div_ceil(MAX_ENTRIES).next_power_of_two().ilog2());
        for (index, (entries, cells)) in table.iter().zip(cells).enumerate() {
            let (keys, entries) = (cells.slice.get(), maps.0.apply(entries.slice.get()));
            for lane in 0..V::WIDTH {
                let place = (index * V::WIDTH + lane) >> shift;
                let [key, entry] = [keys, entries].map(|it| Cells::new(it.lo.lane(lane), it.hi.lane(lane)));
                (merged[place], count) = ((merged[place].0.hull(key), merged[place].1.hull(entry)), place + 1);
            }
        }
        for source in value.rows() {
            for (to, from) in M::blocks(result.push(source.axis.get())).iter().zip(M::blocks(source)) {
                let hull = maps.1.apply(from.slice.get()).look_up(merged[..count].iter().copied());
                to.slice.set(Cells::select(hull.lo.le(hull.hi), hull, range.cells(self.unit)));
            }
        }
        self.finish_slices(result.value, range);
        Term::of(function.bound, result.value)
    }
}
