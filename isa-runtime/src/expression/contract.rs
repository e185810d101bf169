//! Constraint propagation, forwards and backwards through the graph. This is the method known as HC4.
//!
//! The *points of interest* are those of the box that meet all that has been required. A node's bound holds
//! at each of them that gets to the node. A node is *required* if they all do, and it is NaN at none. Only such a node
//! says anything of its operands.

use super::forward::Sign;
use super::{Expression, Node, Output, inverse};
use crate::atom::{Kind, Unary};
use crate::bound::{Binary, Bound, Comparison, Op, Restriction};
use crate::interval::Interval;
use crate::lanes::{Lanes, Level, Task};
use crate::pad::{FLOOR, rounding};
use crate::row::MODERATE;
use std::vec::Vec;

const REQUIRED: u8 = 1;
/// Its operands have not yet been told all that is known of it.
const PENDING: u8 = 2;
/// Nor have its readers.
const CHANGED: u8 = 4;
/// It is required, and at no point of interest does a pole make it infinite.
const DEFINED: u8 = 8;

/// Rounds go on while one leaves less than this share of an axis.
const PROGRESS: f64 = 0.9;
const MAX_ROUNDS: usize = 24;
/// The most divisors whose two signs are followed apart.
const MAX_SIGNS: usize = 3;

#[derive(Clone)]
pub(crate) struct Contractor<'e> {
    pub(crate) expression: &'e Expression,
    bounds: Vec<Bound>,
    flags: Vec<u8>,
    signs: Vec<Sign>,
    /// Whether it is proved that there is no point of interest.
    is_empty: bool,
    has_progress: bool,
}

impl<'e> Contractor<'e> {
    /// The bounds on a box, with nothing required.
    pub(crate) fn new(expression: &'e Expression, axes: &[Interval]) -> Self {
        let (bounds, flags) = (expression.constants.clone(), std::vec![CHANGED; expression.nodes.len()]);
        let mut this = Self { expression, bounds, flags, signs: Vec::new(), is_empty: false, has_progress: false };
        for (axis, &range) in axes.iter().enumerate() {
            (this.bounds[axis + 1], this.flags[axis + 1]) = (Bound::of(range), CHANGED | REQUIRED);
        }
        Level::Avx512.dispatch(&mut this);
        this
    }

    pub(crate) fn range(&self, node: usize) -> Interval {
        self.bounds[node].range
    }

    pub(crate) fn is_required(&self, node: usize) -> bool {
        self.flags[node] & REQUIRED != 0
    }

    /// Whether a function is defined at every point of interest. The proof must not rest on requiring that function.
    pub(crate) fn is_defined(&self, Output { value, failure }: Output) -> bool {
        let bound = self.bounds[value];
        bound.fault() == 0 && !bound.may_be_nan() && !bound.range.is_empty() && self.bounds[failure].fault() == 0
    }

    /// Keeps only the points at which a node is a number in a range.
    #[inline(always)]
    pub(crate) fn require(&mut self, node: usize, mut range: Interval) {
        let (old, flags) = (self.bounds[node].range, self.flags[node]);
        if flags & REQUIRED != 0 && range.encloses(old) {
            return;
        }
        if self.expression.is_discrete(node) {
            range = Interval::of(range.lo.ceil(), range.hi.floor());
        }
        let new = old.intersection(range);
        self.is_empty |= new.is_empty();
        if (1..=self.expression.axes).contains(&node) || self.expression.is_discrete(node) {
            self.has_progress |= new.hi - new.lo < PROGRESS * (old.hi - old.lo);
        }
        (self.bounds[node], self.flags[node]) =
            (self.bounds[node].within(new).number(), flags | REQUIRED | PENDING | CHANGED);
    }

    /// The same, and only those at which no pole makes it infinite.
    pub(crate) fn require_defined(&mut self, node: usize, range: Interval) {
        self.require(node, range);
        self.flags[node] |= if self.flags[node] & DEFINED == 0 { DEFINED | PENDING } else { 0 };
    }

    /// The operands, themselves known to be defined, that may make an operation undefined.
    pub(crate) fn suspect_operands(&self) -> Vec<usize> {
        let is_sound = |&node: &usize| self.bounds[node].fault() == 0 && !self.bounds[node].may_be_nan();
        let first = |index: usize| {
            let operands = self.expression.nodes[index].operands.map(|operand| operand as usize);
            let operand = self.expression.divisor(index).unwrap_or(operands[0]);
            (!is_sound(&index) && operands[..2].iter().all(is_sound) && operand != 0).then_some(operand)
        };
        self.expression.operations().filter_map(first).collect()
    }

    /// Hands `DEFINED` down from a node with a fault. A divisor that ends at zero then has the sign of its other end.
    #[inline(never)]
    fn avoid_poles(&mut self, index: usize) {
        let Node { op, operands: [a, b, _], .. } = self.expression.nodes[index];
        let keeping_infinity = match op {
            Op::Add | Op::Sub | Op::Mul => 2,
            Op::Offset | Op::Reflect | Op::Scale | Op::Shrink | Op::Unary(Kind::Square) | Op::Binary(Binary::Div) => 1,
            _ => 0,
        };
        [a, b][..keeping_infinity].iter().for_each(|&operand| self.require_defined(operand as usize, Interval::ENTIRE));
        let sign = |range: Interval| f64::from(range.lo >= 0.0) - f64::from(range.hi <= 0.0);
        if let Some(divisor) = self.expression.divisor(index) {
            let dividend = if op == Op::Unary(Kind::Recip) { 1.0 } else { sign(self.range(a as usize)) };
            self.is_empty |= self.range(divisor) == 0.0.into();
            match dividend * sign(self.range(divisor)) {
                1.0 => self.require(index, Interval::NON_NEGATIVE),
                -1.0 => self.require(index, Interval::NON_POSITIVE),
                _ => {}
            }
        }
    }

    pub(crate) fn restrict(&mut self, axes: &[Interval]) {
        axes.iter().enumerate().for_each(|(axis, &range)| self.require(axis + 1, range));
    }

    /// Draws the consequences of what is required. Returns false if no point is left, and the bounds then mean nothing.
    #[must_use]
    pub(crate) fn propagate(&mut self) -> bool {
        for _ in 0..MAX_ROUNDS {
            self.has_progress = false;
            for index in self.expression.operations().rev() {
                if self.is_empty {
                    return false;
                } else if self.flags[index] & PENDING != 0 {
                    self.flags[index] &= !PENDING;
                    self.backward(index);
                    if self.flags[index] & DEFINED != 0 && self.bounds[index].fault() != 0 {
                        self.avoid_poles(index);
                        self.backward(index);
                    }
                }
            }
            if !self.is_empty {
                Level::Avx512.dispatch(&mut *self);
            }
            if !self.has_progress {
                break;
            }
        }
        !self.is_empty
    }

    /// The same, and then once more for each sign of a divisor that may be zero, as the hull of the two
    /// sides of a pole is the whole line.
    #[must_use]
    pub(crate) fn propagate_by_cases(&mut self) -> bool {
        if !self.propagate() {
            return false;
        }
        let expression = self.expression;
        let poles = expression.operations().filter_map(|index| expression.divisor(index));
        let seeds = poles.filter(|&divisor| self.range(divisor).contains(0.0)).map(|it| expression.unscaled(it).0);
        let mut seeds = seeds.filter(|&seed| self.signs.iter().all(|sign| sign.0 != seed));
        let Some(seed) = seeds.next().filter(|_| self.signs.len() < MAX_SIGNS) else { return true };
        let cases = [(false, Interval::NON_NEGATIVE), (true, Interval::NON_POSITIVE)].map(|(is_negative, side)| {
            let mut case = self.clone();
            case.signs.push((seed, is_negative));
            case.bounds[seed] = case.bounds[seed].within(side);
            case.flags[seed] |= CHANGED | if case.is_required(seed) { PENDING } else { 0 };
            expression
                .operations()
                .filter_map(|index| expression.divisor(index))
                .for_each(|it| case.flags[it] |= CHANGED);
            Level::Avx512.dispatch(&mut case);
            case.propagate_by_cases().then_some(case.bounds)
        });
        self.is_empty = cases.iter().all(Option::is_none);
        for (index, bound) in self.bounds.iter_mut().enumerate() {
            *bound = bound.within(cases.iter().flatten().fold(Interval::EMPTY, |hull, it| hull.hull(it[index].range)));
        }
        !self.is_empty
    }

    /// Requires an operand of an operation that may make a number of a NaN, if it cannot be one.
    fn offer(&mut self, node: usize, range: Interval) {
        if node != 0 && !self.bounds[node].may_be_nan() {
            self.require(node, range);
        }
    }

    /// How far a function of two variables may be from the expression that spells it out, if that is known.
    pub(crate) fn expansion_error(&self, index: usize) -> Option<f64> {
        let Node { op: Op::Binary(binary), operands, .. } = self.expression.nodes[index] else { return None };
        let [a, b, expansion] = operands.map(|operand| self.bounds[operand as usize]);
        let [own, a, b] = [self.bounds[index], a, b].map(|bound| bound.range.magnitude());
        let error = match binary {
            // The roundings of ln a, of the product and of `exp` are magnified by at most |ln p| < 746.
            Binary::Pow => 1e-11 * own,
            // b + max(a − b, 0) has depth 2.
            Binary::Min | Binary::Max => rounding(2.0, a + 2.0 * b),
            // Only `hypot` and a constant over a value keep an expansion here. The longer is `hypot`'s:
            // 4 ulps for `std`, and depth 3 for its squares, their sum and the root.
            _ => rounding(16.0, own),
        };
        // A square that underflows changes a root by less than `FLOOR`.
        (operands[2] != 0 && !expansion.may_be_nan() && own + a + b <= MODERATE).then_some(error + FLOOR)
    }

    #[inline(always)]
    fn backward(&mut self, index: usize) {
        let Node { op, constant: k, operands } = self.expression.nodes[index];
        let ([a, b, c], z) = (operands.map(|operand| operand as usize), self.range(index));
        let (x, y) = (self.range(a), self.range(b));
        match op {
            Op::Offset => self.require(a, inverse::term(z, k.into())),
            Op::Reflect => self.require(a, inverse::term(z, k.into()).negated()),
            Op::Scale if k == -1.0 => self.require(a, z.negated()),
            Op::Scale => self.require(a, inverse::unscaled(z, k)),
            Op::Shrink => self.require(a, inverse::dividend(z, k.into())),
            Op::Add | Op::Sub | Op::Mul | Op::Binary(Binary::Div) if x.is_empty() || y.is_empty() => {
                self.is_empty = true
            }
            Op::Add => self.require_both([a, b], [inverse::term(z, y), inverse::term(z, x)]),
            Op::Sub => self.require_both([a, b], [inverse::term(z, y.negated()), inverse::term(z, x).negated()]),
            Op::Mul => self.require_both([a, b], [inverse::factor(z, x, y), inverse::factor(z, y, x)]),
            Op::Binary(Binary::Div) => self.require_both([a, b], [inverse::dividend(z, y), inverse::divisor(z, x, y)]),
            Op::Unary(Kind::Max | Kind::Min) if self.bounds[a].may_be_nan() => {}
            Op::Unary(_) if x.is_empty() => self.is_empty = true,
            Op::Unary(kind) => self.require(a, inverse::argument(Unary { kind, parameter: k }, z, x)),
            _ => self.backward_rarely(index, op, [a, b, c], z),
        }
        if c != 0 && matches!(op, Op::Binary(_)) {
            // The others have rules of their own.
            let error = self.expansion_error(index).filter(|_| matches!(op, Op::Binary(Binary::Hypot | Binary::Pow)));
            self.offer(c, error.map_or(Interval::ENTIRE, |error| z.padded(0.0, error)));
        }
    }

    #[inline(always)]
    fn require_both(&mut self, [a, b]: [usize; 2], [x, y]: [Interval; 2]) {
        self.require(a, x);
        self.require(b, y);
    }

    #[inline(never)]
    fn backward_rarely(&mut self, index: usize, op: Op, [a, b, c]: [usize; 3], z: Interval) {
        let (below, above) =
            (|it: Interval| Interval::of(f64::NEG_INFINITY, it.hi), |it: Interval| Interval::of(it.lo, f64::INFINITY));
        match op {
            Op::Binary(binary @ (Binary::Min | Binary::Max)) => {
                for (own, other) in [(a, b), (b, a)] {
                    let is_chosen = self.range(other).intersection(z).is_empty();
                    match is_chosen {
                        true => self.require(own, z),
                        false => self.offer(own, if binary == Binary::Max { below(z) } else { above(z) }),
                    }
                }
            }
            Op::Binary(_) => [a, b].into_iter().for_each(|operand| self.offer(operand, Interval::ENTIRE)),
            Op::Assume(restriction) if restriction != Restriction::Nan => self.require(a, z),
            Op::Not => self.require(a, 1.0 - z),
            Op::Select => {
                let [may_hold, may_fail] = [a, b].map(|arm| !self.range(arm).intersection(z).is_empty());
                self.require(c, Interval::or_empty(f64::from(!may_fail), f64::from(may_hold)));
                if self.range(c).is_point() {
                    self.require(if self.bounds[c].may_hold() { a } else { b }, z);
                }
            }
            Op::Compare(comparison) => {
                let (holds, fails) = (!self.bounds[index].may_fail(), !self.bounds[index].may_hold());
                let are_numbers = holds || !(self.bounds[a].may_be_nan() || self.bounds[b].may_be_nan());
                let (x, y) = (self.range(a), self.range(b));
                let [of_a, of_b, of_difference] = match comparison {
                    _ if !are_numbers => return,
                    Comparison::Equal if holds => [y, x, 0.0.into()],
                    Comparison::Less | Comparison::LessOrEqual if holds => [below(y), above(x), Interval::NON_POSITIVE],
                    Comparison::Less | Comparison::LessOrEqual if fails => [above(y), below(x), Interval::NON_NEGATIVE],
                    _ => [Interval::ENTIRE; 3],
                };
                self.require_both([a, b], [of_a, of_b]);
                self.offer(c, of_difference);
            }
            _ => {}
        }
    }
}

/// The sweep forwards, over the nodes that have an operand which has changed.
impl Task for &mut Contractor<'_> {
    #[inline(always)]
    fn run<V: Lanes>(self, unit: V) {
        unit.call(
            #[inline(always)]
            || {
                for index in self.expression.operations() {
                    let [a, b, c] = self.expression.nodes[index].operands.map(|operand| self.flags[operand as usize]);
                    if (a | b | c) & CHANGED != 0 && self.expression.nodes[index].op != Op::Constant {
                        self.take(index, self.expression.image(unit, index, &self.bounds, &self.signs));
                    }
                }
                self.flags.iter_mut().for_each(|flags| *flags &= !CHANGED);
            },
        );
    }
}

impl Contractor<'_> {
    #[inline(always)]
    fn take(&mut self, index: usize, image: Bound) {
        let (old, mut new) = (self.bounds[index], image.within(self.bounds[index].range));
        if self.is_required(index) {
            self.is_empty |= new.range.is_empty();
            self.flags[index] |= if new.range == image.range && !self.is_branch(index) { 0 } else { PENDING };
            self.has_progress |= self.expression.is_discrete(index) && new.range != old.range;
            new = new.number();
        }
        self.flags[index] |= if new.is_same(old) { 0 } else { CHANGED };
        self.bounds[index] = new;
    }

    /// Whether narrower operands may make more of them required.
    #[inline(always)]
    fn is_branch(&self, index: usize) -> bool {
        self.expression.nodes[index].operands[2] != 0
    }
}
