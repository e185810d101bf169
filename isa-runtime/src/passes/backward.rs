//! Substitution backwards, as in CROWN (Zhang and others, arXiv:1811.00866).
//!
//! Each value lies between two linear functions of its operands. To bound one, start from the value itself,
//! and replace the newest value in the expression by its lower or upper function, as the sign of its weight
//! demands, until only variables are left. The bounds of the operands of one layer of curved operations give
//! the lines of those, so the layers are taken in turn. Each lane of a sweep bounds one value.

use super::Planes;
use super::relation::{curved, is_moderate};
use super::relax::Curved;
use super::trace::{Shape, Term, Trace};
use crate::buffer::{Buffer, Memory};
use crate::interval::Interval;
use crate::lanes::{Cells, Lanes};
use crate::pad::{FLOOR, rounding};
use crate::row::MODERATE;

/// Each layer takes a sweep of the graph, so those beyond this many make do with the bounds that they have.
const MAX_LAYERS: u32 = 48;

/// How far the lines at kinks move after each sweep from a result.
const STEPS: [f64; 4] = [0.4, 0.25, 0.12, 0.0];

/// The lines of a value: the sum of its terms, plus `offset`. An atom's term has a factor for each line.
#[derive(Clone, Copy)]
struct Lines {
    terms: [u32; 2],
    slopes: Option<Cells<f64>>,
    offset: Cells<f64>,
    /// Bounds the sum of the sizes of the terms and of the offset.
    size: f64,
    /// How far the value may differ from one read to the next.
    spread: f64,
    /// The most curved operations on a path to it, itself included.
    layer: u32,
    /// Whether a curved operation reads it.
    is_wanted: bool,
    /// Whether it has a weight in the sweep under way.
    is_reached: bool,
    /// Its weights in the first lane of the last sweep. `tilt` replaces them by its values at two points.
    seen: Cells<f64>,
}

pub(super) struct Backward<'t, 'a, V> {
    unit: V,
    trace: &'t mut Trace<'a>,
    lines: Buffer<'a, Lines>,
    terms: Buffer<'a, Term>,
    /// Each value's weight in the lower and in the upper bound.
    weights: Buffer<'a, Cells<V>>,
    /// The values in the order of their layers.
    order: Buffer<'a, u32>,
}

impl<'t, 'a, V: Lanes> Backward<'t, 'a, V> {
    /// Finds the lines of every value.
    #[inline(always)]
    pub(super) fn new(unit: V, trace: &'t mut Trace<'a>, memory: &mut Memory<'a>) -> Self {
        let (lines, terms, weights, order) = (memory.buffer(0), memory.buffer(0), memory.buffer(0), memory.buffer(0));
        let mut this = Self { unit, trace, lines, terms, weights, order };
        this.weights.refill(this.trace.entries.len(), Cells::splat(unit, 0.0, 0.0));
        for (value, entry) in this.trace.entries.iter().enumerate() {
            let (is_curved, mut layer) = (matches!(entry.shape, Shape::Product | Shape::Atom(_)), 0);
            for term in &this.trace.terms[entry.terms()] {
                layer = layer.max(this.lines[term.value].layer + u32::from(is_curved));
                this.lines[term.value].is_wanted |= is_curved;
            }
            let offset = Cells::new(0.0, 0.0);
            let (size, spread, is_wanted, is_reached) = (0.0, 0.0, false, false);
            this.lines.push(Lines {
                terms: [0; 2],
                slopes: None,
                offset,
                size,
                spread,
                layer,
                is_wanted,
                is_reached,
                seen: offset,
            });
            this.order.push(value as u32);
        }
        let lines = &this.lines;
        this.order.sort_unstable_by_key(|&value| (lines[value as usize].layer, value));

        let (mut batch, mut count) = ([0; 16], 0);
        for index in 0..this.order.len() {
            let value = this.order[index] as usize;
            this.relax(value, None);
            let Lines { layer, is_wanted, terms, .. } = this.lines[value];
            if is_wanted && (1..=MAX_LAYERS).contains(&layer) && terms[0] < terms[1] {
                (batch[count], count) = (value, count + 1);
            }
            let ends_layer = this.order.get(index + 1).is_none_or(|&next| this.lines[next as usize].layer != layer);
            if count == V::WIDTH || (ends_layer && count > 0) {
                unit.call(
                    #[inline(always)]
                    || this.sweep(&batch[..count], &mut []),
                );
                count = 0;
            }
        }
        this
    }

    #[inline(always)]
    fn range(&self, value: usize) -> Interval {
        self.trace.entries[value].bound.range
    }

    #[inline(always)]
    fn narrow(&mut self, value: usize, range: Interval) {
        let bound = &mut self.trace.entries[value].bound;
        // They leave nothing only if the value is NaN or unreached everywhere.
        if range.lo <= range.hi && !bound.within(range).range.is_empty() {
            *bound = bound.within(range);
        }
    }

    /// Finds a value's lines from the bounds of its operands. An atom's have the `chosen` slopes, if any.
    #[inline(always)]
    fn relax(&mut self, value: usize, chosen: Option<Cells<f64>>) {
        self.unit.call(
            #[inline(always)]
            || self.find_lines(value, chosen),
        );
    }

    #[inline(always)]
    fn find_lines(&mut self, value: usize, chosen: Option<Cells<f64>>) {
        let (entry, start) = (self.trace.entries[value], self.terms.len());
        let operand = |this: &Self, index: usize| this.trace.terms[entry.terms().start + index].value;
        let (mut slopes, mut spread, mut size) = (None, 0.0, 0.0);
        let offset = match entry.shape {
            Shape::Linear { constant, error, .. } => Some(self.linear(value, constant, error)),
            Shape::Product => {
                // As for affine forms, about the middles. The pad is for the function's rounding, for those of
                // the middles and radii, and for those of the offset.
                let operands = [operand(self, 0), operand(self, 1)];
                let [x, y] = operands.map(|operand| self.range(operand));
                self.narrow(value, x.times(self.unit, y));
                self.terms.push(Term { value: operands[0], factor: y.middle() });
                self.terms.push(Term { value: operands[1], factor: x.middle() });
                // x y = q x + p y − p q + (x − p)(y − q). In units of |x| |y|: each middle's rounding moves the last term by 1, its
                // bound has depth 3, p q has 1, the ends 2 more, and Rust's product 1.
                let reach = 0.25 * (x.hi - x.lo) * (y.hi - y.lo) + rounding(9.0, x.magnitude() * y.magnitude());
                Some(Cells::around(-(x.middle() * y.middle()), reach))
            }
            Shape::Atom(atom) => {
                let operand = operand(self, 0);
                spread = f64::INFINITY;
                match curved(atom, self.trace.entries[operand].bound) {
                    Some(curve) => {
                        self.narrow(value, curve.image);
                        let k = match chosen {
                            Some(slopes) => slopes,
                            None => curve.slopes(self.unit),
                        };
                        let factor = Lanes::max(k.lo.abs(), k.hi.abs());
                        (slopes, spread) = (Some(k), curve.spread());
                        self.terms.push(Term { value: operand, factor });
                        match k.lo.abs() <= MODERATE && k.hi.abs() <= MODERATE {
                            true => {
                                Some(Cells::new(curve.offset(self.unit, k.lo).lo, curve.offset(self.unit, k.hi).hi))
                            }
                            false => None,
                        }
                    }
                    None => None,
                }
            }
            Shape::Variable(_) | Shape::Opaque => None,
        };
        let mut slack = 0.0;
        for term in &self.terms[start..] {
            size += term.factor.abs() * self.range(term.value).magnitude();
            slack += term.factor.abs() * self.lines[term.value].spread;
        }
        let range = self.range(value);
        // Twice the slack covers the roundings of its own sum. The widening is rounded once.
        let offset = offset.map(|offset| offset.widen(2.0 * slack + rounding(1.0, offset.magnitude())));
        let offset =
            match offset.filter(|offset| size + offset.lo.abs() + offset.hi.abs() <= MODERATE && !range.is_point()) {
                Some(offset) => offset,
                None => {
                    // A range holds for each read by itself.
                    self.terms.truncate(start);
                    (slopes, spread, size) = (None, 0.0, 0.0);
                    range.cells(0.0)
                }
            };
        let (terms, size) = ([start as u32, self.terms.len() as u32], size + offset.lo.abs() + offset.hi.abs() + FLOOR);
        self.lines[value] = Lines { terms, slopes, offset, size, spread, ..self.lines[value] };
    }

    /// Copies the terms of a sum, but for those that are zero, and narrows it to its plain interval.
    #[inline(always)]
    fn linear(&mut self, value: usize, constant: f64, error: f64) -> Cells<f64> {
        let offset = Cells::around(constant, error);
        let mut sum = offset;
        for index in self.trace.entries[value].terms() {
            let term = self.trace.terms[index];
            let range = self.range(term.value);
            sum = sum.plus(range.cells(0.0).scale(term.factor));
            if range.magnitude() > 0.0 {
                self.terms.push(term);
            }
        }
        // The roundings here are like the function's, with one term more.
        self.narrow(value, Interval::spanning(sum.widen(2.0 * error)));
        offset
    }

    /// Narrows some values. For the first, it writes the variables' weights to `slopes`, and returns the rest
    /// of its bounds.
    ///
    /// The weights are rounded. With n terms in all, each is off by at most n u of the sum of the sizes of what
    /// was added to it, and the constant likewise. So a bound is off by at most n u Σ |weight| `size`.
    #[inline(always)]
    fn sweep(&mut self, targets: &[usize], slopes: &mut [Cells<f64>]) -> Cells<f64> {
        let zero = self.unit.splat(0.0);
        for (lane, &value) in targets.iter().enumerate() {
            self.weights[value].lo.set_lane(lane, 1.0);
            self.weights[value].hi.set_lane(lane, 1.0);
            self.lines[value].is_reached = true;
        }
        let (mut constant, mut variables, mut mass) = (Cells::new(zero, zero), Cells::new(zero, zero), zero);
        let (weights, all) = (&mut *self.weights, &mut *self.lines);
        for value in (1..=targets.iter().copied().max().unwrap_or(0)).rev() {
            if !core::mem::take(&mut all[value].is_reached) {
                continue;
            }
            let (lines, weight) = (all[value], core::mem::replace(&mut weights[value], Cells::new(zero, zero)));
            all[value].seen = Cells::new(weight.lo.lane(0), weight.hi.lane(0));
            let offset = facing(weight, lines.offset);
            mass = (weight.lo.abs() + weight.hi.abs()).mul_add(zero.splat(lines.size), mass);
            if let Shape::Variable(axis) = self.trace.entries[value].shape {
                variables = variables.plus(offset);
                if let Some(slope) = slopes.get_mut(axis) {
                    *slope = Cells::new(weight.lo.lane(0), weight.hi.lane(0));
                }
                continue;
            }
            constant = constant.plus(offset);
            let terms = &self.terms[lines.terms[0] as usize..lines.terms[1] as usize];
            if let (Some(slopes), [term]) = (lines.slopes, terms) {
                weights[term.value] = weights[term.value].plus(facing(weight, slopes));
                all[term.value].is_reached = true;
                continue;
            }
            for term in terms {
                let (sum, factor) = (&mut weights[term.value], zero.splat(term.factor));
                *sum = Cells::new(weight.lo.mul_add(factor, sum.lo), weight.hi.mul_add(factor, sum.hi));
                all[term.value].is_reached = true;
            }
        }
        // A weight has a rounding for each term, and the constant one for each value. A product, the last sum and the pad add 3.
        let pad = rounding((self.terms.len() + self.lines.len() + 3) as f64, mass);
        let bounds = constant.plus(variables).widen(pad);
        for (lane, &value) in targets.iter().enumerate() {
            // The lines hold for every value of an atom, so its own spread does not count.
            self.narrow(value, Interval::of(bounds.lo.lane(lane), bounds.hi.lane(lane)));
        }
        Cells::new(constant.lo.lane(0), constant.hi.lane(0)).widen(pad.lane(0))
    }

    /// Moves the lines that touch a kink, so as to tighten the bounds of the last sweep, as α-CROWN does (Xu and
    /// others, arXiv:2011.13824). Returns whether there are any.
    ///
    /// Each bound is attained at a corner, with each value on one of its lines. A line that turns about a kink
    /// changes the bound by its weight times the operand's distance from the kink there.
    #[inline(always)]
    fn tilt(&mut self, target: usize, step: f64) -> bool {
        let mut has_moved = false;
        for value in 1..target {
            let Lines { terms, slopes, offset, seen: weight, .. } = self.lines[value];
            if weight.lo == 0.0 && weight.hi == 0.0 {
                continue;
            }
            let (terms, side) = (&self.terms[terms[0] as usize..terms[1] as usize], |ends: Cells<f64>| {
                Cells::new(
                    if weight.lo > 0.0 { ends.lo } else { ends.hi },
                    if weight.hi > 0.0 { ends.hi } else { ends.lo },
                )
            });
            self.lines[value].seen = terms.iter().fold(side(offset), |sum, term| {
                let (at, k) = (self.lines[term.value].seen, slopes.map_or(Cells::new(term.factor, term.factor), side));
                Cells::new(sum.lo + k.lo * at.lo, sum.hi + k.hi * at.hi)
            });
            if let (Shape::Atom(atom), Some(slopes), &[Term { value: operand, .. }]) =
                (self.trace.entries[value].shape, slopes, terms)
                && let curve = (Curved { atom, argument: self.range(operand), image: self.range(value) })
                && let Some(kink) = curve.kink().filter(|&kink| curve.argument.lo < kink && kink < curve.argument.hi)
            {
                let at = self.lines[operand].seen;
                let (lower, upper) = (weight.lo * (at.lo - kink), -weight.hi * (at.hi - kink));
                let when = |holds: bool, pull: f64| if holds { pull } else { 0.0 };
                let pulls = Cells::new(
                    when(weight.lo > 0.0, lower) + when(weight.hi < 0.0, upper),
                    when(weight.lo < 0.0, lower) + when(weight.hi > 0.0, upper),
                );
                self.relax(value, Some(curve.tilted(slopes, pulls, step)));
                has_moved = true;
            }
        }
        has_moved
    }

    /// The range of a value, and planes round it if it is moderate. `slopes` is room for theirs.
    #[inline(always)]
    pub(super) fn planes<'p>(
        &mut self,
        slot: isa_plan::Read,
        slopes: &'p mut [Cells<f64>],
    ) -> Option<(Interval, Planes<'p>)> {
        let value = self.trace.value(slot);
        if !is_moderate(self.range(value)) {
            return None;
        }
        let mut offset = Cells::new(0.0, 0.0);
        for step in STEPS {
            self.lines.iter_mut().for_each(|lines| lines.seen = Cells::new(0.0, 0.0));
            slopes.fill(Cells::new(0.0, 0.0));
            offset = self.sweep(&[value], slopes);
            if step == 0.0
                || !self.unit.call(
                    #[inline(always)]
                    || self.tilt(value, step),
                )
            {
                break;
            }
        }
        Some((self.range(value), Planes { slopes, offset }))
    }
}

/// Each weight times the member of `ends` that its bound needs: the lower for a positive weight in the lower
/// bound, and so on.
#[inline(always)]
fn facing<V: Lanes>(weight: Cells<V>, ends: Cells<f64>) -> Cells<V> {
    let (zero, ends) = (weight.lo.splat(0.0), Cells::splat(weight.lo, ends.lo, ends.hi));
    Cells::new(
        weight.lo * V::select(zero.lt(weight.lo), ends.lo, ends.hi),
        weight.hi * V::select(zero.lt(weight.hi), ends.hi, ends.lo),
    )
}
