//! The kernels of a plan, each of which chooses a rule by what its operands turn out to be.
//!
//! A `try_` function either writes its slot and returns true, or finds that no vector rule takes its
//! operands. The operation is then left to the cellwise rule.

use super::Transfer;
use super::steep::Poles;
use crate::atom::{Exp, Kind, Recip, Square, Unary};
use crate::bound::{Behaviour, Binary, Bound, Op, Step};
use crate::buffer::Buffer;
use crate::interval::Interval;
use crate::interval::round::{EPS, UNDERFLOW};
use crate::lanes::Lanes;
use crate::row::{Grid, MODERATE, Value, is_among};
use crate::rules::{Algebra, Mode, Term, kernel};
use isa_plan::{Instruction, Kernels, Read, Slot, Summand};

pub(super) struct Machine<'a, V, M> {
    pub(super) algebra: Algebra<'a, V, M>,
    /// What each slot holds. A value counts the slots that view it.
    pub(super) slots: Buffer<'a, Term<'a, V>>,
    pub(super) axes: &'a [Interval],
    /// The bounds of the leaves, by node.
    pub(super) leaves: &'a [Bound],
    pub(super) transfer: &'a mut dyn Transfer,
    /// Whether a bound has been punctured.
    pub(super) has_punctures: bool,
    /// The axes whose cells the domain spaces geometrically, and those that this run grades instead.
    pub(super) geometric: u64,
    pub(super) graded: Poles,
    /// The axes that a further run should grade.
    pub(super) steep: Poles,
}

/// Tries an operation with the vector rules, and falls back on the cellwise one.
macro_rules! attempt {
    ($machine:ident, $to:ident, $step:expr, $operands:expr, $attempt:expr) => {{
        // No rule holds more than two new values at once.
        if !($machine.algebra.store.has_room($machine.axes.len()) && $attempt) {
            $machine.irregular($to, $step, $operands);
        } else if $machine.has_punctures {
            $machine.use_punctures($to, $step, $operands);
        }
    }};
}

#[inline(always)]
pub(super) fn step(op: Op, constant: f64, node: u32) -> Step {
    Step { op, constant, node }
}

impl<V: Lanes, M: Mode> Kernels for Machine<'_, V, M> {
    fn variable(&mut self, to: Slot, axis: u32) {
        kernel!(self.algebra, {
            let range = self.axes[axis as usize];
            self.keep_value(to, Bound::of(range), self.algebra.variable(axis as usize, self.grid(axis as usize)));
        });
    }

    fn constant(&mut self, to: Slot, k: f64, node: u32) {
        self.put(to, Term::rowless(Bound::constant(step(Op::Constant, k, node))));
    }

    fn offset(&mut self, to: Slot, a: Read, k: f64) {
        kernel!(self.algebra, self.affine(to, a, Op::Offset, k));
    }

    fn reflect(&mut self, to: Slot, a: Read, k: f64) {
        kernel!(self.algebra, self.affine(to, a, Op::Reflect, k));
    }

    fn scale(&mut self, to: Slot, a: Read, k: f64) {
        kernel!(self.algebra, self.affine(to, a, Op::Scale, k));
    }

    fn shrink(&mut self, to: Slot, a: Read, k: f64) {
        kernel!(self.algebra, self.affine(to, a, Op::Shrink, k));
    }

    fn sum(&mut self, to: Slot, summands: &[Summand], is_open: bool) {
        if !(self.may_fuse(summands) && self.fused_sum(to, summands, is_open)) {
            self.stepwise_sum(to, summands);
        }
    }

    fn product(&mut self, to: Slot, a: Read, b: Read, node: u32) {
        kernel!(
            self.algebra,
            attempt!(self, to, step(Op::Mul, 0.0, node), [a, b, Read::NONE], self.try_product(to, a, b))
        );
    }

    fn square(&mut self, to: Slot, a: Read) {
        let (op, operands) = (Op::Unary(Kind::Square), [a, Read::NONE, Read::NONE]);
        kernel!(self.algebra, attempt!(self, to, step(op, 0.0, 0), operands, self.try_square(to, a)));
    }

    fn atom(&mut self, to: Slot, a: Read, kind: Kind, k: f64, node: u32) {
        let (atom, operands) = (Unary { kind, parameter: k }, [a, Read::NONE, Read::NONE]);
        self.note_steepness(atom, a);
        kernel!(
            self.algebra,
            attempt!(self, to, step(Op::Unary(kind), k, node), operands, self.try_atom(to, a, atom, node))
        );
    }

    fn binary(&mut self, to: Slot, operands: [Read; 3], binary: Binary, node: u32) {
        let step = step(Op::Binary(binary), 0.0, node);
        kernel!(self.algebra, attempt!(self, to, step, operands, self.try_binary(to, operands, binary, step)));
    }

    fn collect(&mut self, to: Slot, operands: [Read; 3], k: f64, instructions: &[Instruction]) {
        self.keep(to, self.slots[operands[0].slot()]);
        let is_series = instructions[0].op == Op::Never;
        if M::IS_TIGHT && is_series {
            self.tighten_series(to, operands, instructions);
        }
        operands.into_iter().for_each(|operand| self.release(operand));
        if M::IS_TIGHT && !is_series {
            self.tighten_polynomial(to, operands, k, instructions);
        }
    }

    fn other(&mut self, to: Slot, operands: [Read; 3], op: Op, k: f64, node: u32) {
        if op == Op::Import {
            let (bound, index) = (self.leaves[node as usize], node as usize - self.axes.len() - 1);
            self.keep_value(to, bound, self.imported(index, bound));
        } else if op == Op::Hull {
            let [a, b, _] = operands.map(|operand| self.slots[operand.slot()].bound.range);
            self.put(to, Term::rowless(Bound::of(a.hull(b))));
            operands.into_iter().for_each(|operand| self.release(operand));
        } else if M::IS_TIGHT && matches!(op, Op::Inner | Op::Lookup | Op::Meet | Op::Known(_) | Op::Collect) {
            let terms = operands.map(|operand| self.slots[operand.slot()]);
            self.keep(to, self.algebra.second_opinion(step(op, k, node), terms, self.axes.len()));
            operands.into_iter().for_each(|operand| self.release(operand));
        } else {
            self.irregular(to, step(op, k, node), operands);
        }
    }
}

impl<'a, V: Lanes, M: Mode> Machine<'a, V, M> {
    /// The cells of an axis in this run.
    #[inline(always)]
    pub(super) fn grid(&self, axis: usize) -> Grid {
        match self.graded.of(axis) {
            Some(distance) => Grid::graded(self.axes[axis], self.algebra.cells(), distance),
            None => Grid::spaced(self.axes[axis], self.algebra.cells(), is_among(self.geometric, axis)),
        }
    }

    /// Writes a slot, with no regard to its value's count.
    #[inline(always)]
    pub(super) fn put(&mut self, to: Slot, term: Term<'a, V>) {
        self.slots.set(to as usize, term);
    }

    #[inline(always)]
    pub(super) fn keep(&mut self, to: Slot, term: Term<'a, V>) {
        if let Some(value) = term.value {
            value.views.set(value.views.get() + 1);
        }
        self.put(to, term);
    }

    #[inline(always)]
    pub(super) fn keep_value(&mut self, to: Slot, bound: Bound, value: Option<&'a Value<'a, V>>) {
        match value {
            Some(value) => self.keep(to, Term::of(bound, value)),
            None => self.put(to, Term::rowless(bound)),
        }
    }

    /// Notes that an operand has been read. Its slot stays as it is until it is written again.
    #[inline(always)]
    pub(super) fn release(&self, operand: Read) {
        if operand.is_last()
            && let Some(value) = self.slots[operand.slot()].value
        {
            value.views.set(value.views.get() - 1);
            if value.views.get() == 0 {
                self.algebra.store.free(value);
            }
        }
    }

    #[inline(always)]
    fn affine(&mut self, to: Slot, a: Read, op: Op, k: f64) {
        attempt!(self, to, step(op, k, 0), [a, Read::NONE, Read::NONE], self.try_affine(to, a, op, k));
    }

    /// An operation with a constant. Its bound is tight, and its rows are a view.
    #[inline(always)]
    fn try_affine(&mut self, to: Slot, operand: Read, op: Op, k: f64) -> bool {
        let (a, unit) = (&self.slots[operand.slot()], self.algebra.unit);
        if !a.is_moderate() {
            return false;
        }
        let term = match op {
            Op::Scale => a.scaled(a.bound.scale(unit, k), k, 0.0),
            Op::Offset => a.shifted(a.bound.offset(unit, k), k, 0.0),
            Op::Reflect => a.negated().shifted(a.bound.negated().offset(unit, k), k, 0.0),
            // A reciprocal that is subnormal is off by up to 2 `EPS`.
            _ => a.scaled(a.bound.shrink(unit, k), 1.0 / k, 2.0 * EPS),
        };
        match a.value {
            Some(_) if !term.is_moderate() => return false,
            Some(value) => {
                value.views.set(value.views.get() + u32::from(!operand.is_last()));
                self.put(to, term);
            }
            None => self.put(to, Term::rowless(term.bound)),
        }
        true
    }

    /// Keeps the product of a term with a number known to lie in `factor`, if a view can hold it.
    #[inline(always)]
    fn try_rescale(&mut self, to: Slot, operand: Read, bound: Bound, factor: Interval) -> bool {
        let term = &self.slots[operand.slot()];
        if term.value.is_none() || bound.range.is_point() {
            self.put(to, Term::rowless(bound));
            return true;
        }
        let middle = factor.middle();
        let scaled = term.scaled(bound, middle, (factor.hi - factor.lo) / middle.abs());
        let fits = scaled.relative < 1e-3 && scaled.is_moderate();
        if fits {
            self.keep(to, scaled);
        }
        fits
    }

    #[inline(always)]
    fn try_product(&mut self, to: Slot, left: Read, right: Read) -> bool {
        let (a, b, algebra) = (&self.slots[left.slot()], &self.slots[right.slot()], &self.algebra);
        if !a.is_moderate() || !b.is_moderate() {
            return false;
        }
        let bound = a.bound.mul(algebra.unit, b.bound);
        let is_kept = match (a.value, b.value) {
            (Some(first), Some(second)) => {
                let (a, b, range) = ((a, first), (b, second), bound.range);
                let is_single =
                    first.count.get() + second.count.get() == 2 && first.head.get().axis == second.head.get().axis;
                let value = match is_single {
                    true if M::IS_TIGHT => Some(algebra.tight_single_product(a, b, range)),
                    true => Some(algebra.paper_single_product(a, b, range)),
                    false if M::IS_TIGHT => algebra.tight_product(a, b, range),
                    false => algebra.paper_product(a, b, range),
                };
                self.keep_value(to, bound, value);
                true
            }
            (_, second) => {
                let (operand, factor) = if second.is_none() { (left, b.bound.range) } else { (right, a.bound.range) };
                self.try_rescale(to, operand, bound, factor)
            }
        };
        if is_kept {
            self.release(left);
            self.release(right);
        }
        is_kept
    }

    /// The commonest atom, with its description inlined.
    #[inline(always)]
    fn try_square(&mut self, to: Slot, operand: Read) -> bool {
        let (a, algebra) = (&self.slots[operand.slot()], &self.algebra);
        if !(a.size * a.size <= MODERATE) {
            return false;
        }
        let (bound, argument) = (a.bound.square(algebra.unit), a.bound.range);
        let range = bound.range;
        let value = match a.value.map(|value| ((a, value), value.count.get() == 1)) {
            None => None,
            Some((a, true)) if M::IS_TIGHT => Some(algebra.tight_single_square(a, range)),
            Some((a, true)) => Some(algebra.paper_univariate(Square, a, argument, range)),
            Some((a, false)) if M::IS_TIGHT => {
                Some(kernel!(algebra, algebra.tight_compose(Square, a, argument, range)))
            }
            Some((a, false)) => algebra.paper_square(a, range),
        };
        self.keep_value(to, bound, value);
        self.release(operand);
        true
    }

    #[inline(always)]
    fn try_atom(&mut self, to: Slot, operand: Read, atom: Unary, node: u32) -> bool {
        let (a, algebra) = (&self.slots[operand.slot()], &self.algebra);
        if !a.is_moderate() {
            return false;
        }
        let (bound, behaviour) = a.bound.classify_inline(algebra.unit, atom, node);
        let range = bound.range;
        match behaviour {
            Behaviour::Curved(argument) if range.magnitude() <= MODERATE => {
                let source = a.value.filter(|_| !range.is_point());
                let value = source.and_then(
                    #[inline(always)]
                    |value| compose(algebra, atom, (a, value), argument, range),
                );
                self.keep_value(to, bound, value);
            }
            Behaviour::Linear(factor) if self.try_rescale(to, operand, bound, factor.into()) => {}
            _ => return false,
        }
        self.release(operand);
        true
    }

    /// A function of two variables, with the rows of the expression that spells it out.
    #[inline(always)]
    fn try_binary(&mut self, to: Slot, operands: [Read; 3], binary: Binary, step: Step) -> bool {
        let (a, b) = (&self.slots[operands[0].slot()], &self.slots[operands[1].slot()]);
        let expansion = &self.slots[operands[2].slot()];
        if !(a.is_moderate() && b.is_moderate() && expansion.is_moderate()) || expansion.bound.may_be_nan() {
            return false;
        }
        let own = match binary {
            Binary::Div => Bound::div(self.algebra.unit, a.bound, b.bound, step.node),
            _ => Bound::after(step, [a.bound, b.bound, expansion.bound]),
        };
        let error = crate::bound::relative_error(binary, expansion.bound.range);
        // The two expressions have one exact value. Rust's result is within `error` of that, and the sum's rounding is an `EPS`.
        let bound = own.within(expansion.bound.range.padded(error + EPS, UNDERFLOW));
        let borrowed = expansion.scaled(bound, 1.0, error);
        let term = match binary {
            _ if expansion.value.is_none() || bound.range.is_empty() => Term::rowless(bound),
            // These have better slices of their own.
            Binary::Min | Binary::Max if M::IS_TIGHT => {
                self.algebra.cellwise_with(step, [*a, *b, Term::rowless(Bound::NEVER)], &borrowed)
            }
            _ => borrowed,
        };
        self.keep(to, term);
        for operand in operands {
            self.release(operand);
        }
        true
    }

    /// Tightens the bound that a rule has just given, if an operand keeps away from zero.
    #[inline(never)]
    pub(super) fn use_punctures(&mut self, to: Slot, step: Step, operands: [Read; 3]) {
        let operands = operands.map(|operand| self.slots[operand.slot()].bound);
        let term = &mut self.slots[to as usize];
        if operands.iter().any(|operand| operand.is_punctured()) {
            let bound = Bound::after(step, operands).within(term.bound.range);
            if !bound.range.is_empty() {
                term.bound = bound;
            }
        }
    }

    #[inline(never)]
    pub(super) fn irregular(&mut self, to: Slot, step: Step, operands: [Read; 3]) {
        let (terms, has_room) =
            (operands.map(|it| self.slots[it.slot()]), self.algebra.store.has_room(self.axes.len()));
        let term = self.algebra.irregular(step, if has_room { terms } else { terms.map(|it| Term::rowless(it.bound)) });
        self.has_punctures |= term.bound.is_punctured();
        self.keep(to, term);
        operands.into_iter().for_each(|operand| self.release(operand));
    }
}

/// An atom of a value. `argument` is the part of the operand's bound in the atom's domain.
#[inline(always)]
fn compose<'a, V: Lanes, M: Mode>(
    algebra: &Algebra<'a, V, M>,
    atom: Unary,
    a: (&Term<'a, V>, &'a Value<'a, V>),
    argument: Interval,
    range: Interval,
) -> Option<&'a Value<'a, V>> {
    match (a.1.count.get() == 1, atom.as_hinge()) {
        (true, _) if M::IS_TIGHT => Some(algebra.tight_univariate(atom, a, argument, range)),
        (true, _) => Some(algebra.paper_univariate(atom, a, argument, range)),
        _ if !M::IS_TIGHT => kernel!(algebra, algebra.paper_compose(atom, a, argument, range)),
        // These have short descriptions and many queries, so they are inlined.
        (_, Some(hinge)) => Some(kernel!(algebra, algebra.tight_compose(hinge, a, argument, range))),
        _ if atom.kind == Kind::Exp => Some(kernel!(algebra, algebra.tight_compose(Exp, a, argument, range))),
        _ if atom.kind == Kind::Recip => Some(kernel!(algebra, algebra.tight_compose(Recip, a, argument, range))),
        _ => Some(kernel!(algebra, algebra.tight_compose(atom, a, argument, range))),
    }
}
