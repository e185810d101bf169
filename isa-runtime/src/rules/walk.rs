//! Walks the graph once, choosing a rule for each node that a result depends on.
//!
//! Each step either appends the node's term and returns true, or finds that no kernel takes its
//! operands and leaves the node to the cellwise rule.

use super::{Engine, Ports, Term, kernel};
use crate::atom::{Exp, Kind, Square, Unary};
use crate::bound::{Binary, Bound, Course, Op, Step};
use crate::buffer::Buffer;
use crate::interval::Interval;
use crate::interval::round::{EPS, UNDERFLOW};
use crate::lanes::Lanes;
use crate::row::{FLOOR, State, TAME, Value};
use crate::rules::Mode;
use crate::tape::{Graph, Node};

pub(super) struct Walk<'a, V, M> {
    pub(super) engine: Engine<'a, V, M>,
    pub(super) terms: Buffer<'a, Term<'a, V>>,
    pub(super) axes: &'a [Interval],
}

impl<'a, V: Lanes, M: Mode> Walk<'a, V, M> {
    #[inline(always)]
    pub(super) fn run(&mut self, graph: &Graph<'_>, results: &[u32], ports: &mut dyn Ports) {
        let nodes = &graph.nodes[..];
        self.terms.push(Term::rowless(Bound::NEVER));
        for (axis, (&range, node)) in self.axes.iter().zip(&nodes[1..]).enumerate() {
            let value = if node.readers == 0 { None } else { self.engine.variable(axis, range) };
            self.keep_value(node, Bound::of(range), value);
        }
        if nodes.get(self.terms.len()).is_some_and(|node| node.op == Op::Import) {
            self.import_all(ports, graph);
        }
        let mut has_gaps = false;
        for node in &nodes[self.terms.len()..] {
            if node.readers == 0 {
                self.terms.push(Term::rowless(Bound::NEVER));
            } else if !self.step(node) {
                self.irregular(node);
                has_gaps |= self.terms.last().is_some_and(|term| term.bound.has_gap());
            } else if has_gaps {
                self.mind_gap(node);
            }
        }
        let walk = &mut *self;
        kernel!(walk.engine, walk.export_all(ports, graph, results));
    }

    #[inline(always)]
    fn step(&mut self, node: &Node) -> bool {
        // No rule holds more than two new values at once.
        if !self.engine.store.has_room(self.axes.len()) {
            return false;
        }
        match node.op {
            Op::Offset | Op::Reflect | Op::Scale | Op::Shrink => self.affine(node),
            Op::Add | Op::Sub => kernel!(self.engine, self.sum(node)),
            Op::Mul => kernel!(self.engine, self.product(node)),
            Op::Unary(Kind::Square) => kernel!(self.engine, self.square(node)),
            Op::Unary(kind) => kernel!(self.engine, self.compose(node, kind)),
            Op::Binary(binary) => kernel!(self.engine, self.borrow(node, binary)),
            Op::Constant => {
                self.terms.push(Term::rowless(Bound::constant(self.describe(node))));
                true
            }
            _ => false,
        }
    }

    /// The step of the next node.
    #[inline(always)]
    fn describe(&self, node: &Node) -> Step {
        node.step(self.terms.len() as u32)
    }

    /// Appends the term of the next node.
    #[inline(always)]
    fn keep(&mut self, node: &Node, term: Term<'a, V>) {
        if let Some(value) = term.value {
            value.readers.set(value.readers.get() + node.readers);
        }
        self.terms.push(term);
    }

    #[inline(always)]
    pub(super) fn keep_value(&mut self, node: &Node, bound: Bound, value: Option<&'a Value<'a, V>>) {
        match value {
            Some(value) => self.keep(node, Term::of(bound, value)),
            None => self.terms.push(Term::rowless(bound)),
        }
    }

    /// Notes that a reader of a value is done. Returns true, for the step to pass on.
    #[inline(always)]
    fn release(&self, value: Option<&'a Value<'a, V>>) -> bool {
        if let Some(value) = value {
            value.readers.set(value.readers.get() - 1);
            if value.readers.get() == 0 {
                self.engine.store.free(value);
            }
        }
        true
    }

    /// Finishes the sum that a node's term views, if it is open, and tightens the term's bound.
    #[inline(always)]
    pub(super) fn finish(&mut self, node: u32) {
        let (term, engine) = (&mut self.terms[node as usize], &self.engine);
        if term.is_provisional {
            kernel!(engine, engine.finish(term));
        }
    }

    /// An operation with a constant. Its bound is tight, and its rows are a view.
    #[inline(always)]
    fn affine(&mut self, node: &Node) -> bool {
        let (a, constant, unit) = (self.terms[node.operands[0] as usize], node.constant, self.engine.unit);
        if !a.is_tame() {
            return false;
        }
        let term = match node.op {
            Op::Scale => a.scaled(a.bound.scale(unit, constant), constant, 0.0),
            Op::Offset => a.shifted(a.bound.offset(unit, constant), constant, 0.0),
            Op::Reflect => a.negated().shifted(a.bound.negated().offset(unit, constant), constant, 0.0),
            // A reciprocal that is subnormal is off by up to 2 `EPS`.
            _ => a.scaled(a.bound.shrink(unit, constant), 1.0 / constant, 2.0 * EPS),
        };
        match a.value {
            Some(_) if !term.is_tame() => return false,
            Some(value) => {
                value.readers.set(value.readers.get() + (node.readers - 1));
                self.terms.push(term);
            }
            None => self.terms.push(Term::rowless(term.bound)),
        }
        true
    }

    /// Whether a node's term is an open sum, but for an offset, that nothing else will read.
    #[inline(always)]
    fn may_grow(&self, node: u32) -> bool {
        let term = &self.terms[node as usize];
        term.value.is_some_and(|value| value.state.get() == State::Open && value.readers.get() == 1)
            && term.scale == 1.0
    }

    #[inline(always)]
    fn sum(&mut self, node: &Node) -> bool {
        let ([mut left, mut right, _], subtract) = (node.operands, node.op == Op::Sub);
        if !self.may_grow(left) && !subtract && self.may_grow(right) {
            (left, right) = (right, left);
        }
        let grows = self.may_grow(left);
        if !grows {
            self.finish(left);
        }
        self.finish(right);
        let (a, b) = (self.terms[left as usize], self.terms[right as usize]);
        if !(a.size + b.size <= TAME) {
            return false;
        }
        let b = if subtract { b.negated() } else { b };
        let bound = a.bound.add(self.engine.unit, b.bound);
        match (a.value, b.value) {
            (Some(first), Some(second)) => {
                let sum = self.engine.add(grows, (&a, first), (&b, second), bound.range);
                self.keep(node, Term { is_provisional: true, ..Term::of(bound, sum) });
            }
            (None, None) => self.terms.push(Term::rowless(bound)),
            (first, _) => {
                let (term, constant) = if first.is_some() { (a, b.bound.range) } else { (b, a.bound.range) };
                // The middle is off by a rounding, for which the radius has an `EPS`.
                let radius = 0.5 * (constant.hi - constant.lo) + EPS * constant.magnitude() + FLOOR;
                self.keep(node, term.shifted(bound, constant.middle(), radius));
            }
        }
        self.release(a.value) && self.release(b.value)
    }

    /// Keeps the product of a term with a number known to lie in `factor`, if a view can hold it.
    #[inline(always)]
    fn rescale(&mut self, node: &Node, term: u32, bound: Bound, factor: Interval) -> bool {
        let term = self.terms[term as usize];
        if term.value.is_none() || bound.range.is_point() {
            self.terms.push(Term::rowless(bound));
            return true;
        }
        let middle = factor.middle();
        let scaled = term.scaled(bound, middle, (factor.hi - factor.lo) / middle.abs());
        let fits = scaled.relative < 1e-3 && scaled.is_tame();
        if fits {
            self.keep(node, scaled);
        }
        fits
    }

    #[inline(always)]
    fn product(&mut self, node: &Node) -> bool {
        let [left, right, _] = node.operands;
        self.finish(left);
        self.finish(right);
        let (a, b, engine) = (&self.terms[left as usize], &self.terms[right as usize], &self.engine);
        if !a.is_tame() || !b.is_tame() {
            return false;
        }
        let (bound, values) = (a.bound.mul(engine.unit, b.bound), (a.value, b.value));
        let is_kept = match values {
            (_, None) => self.rescale(node, left, bound, b.bound.range),
            (None, _) => self.rescale(node, right, bound, a.bound.range),
            (Some(first), Some(second)) => {
                let (a, b, range) = ((a, first), (b, second), bound.range);
                let is_single =
                    first.count.get() + second.count.get() == 2 && first.head.get().axis == second.head.get().axis;
                let value = match is_single {
                    true if M::IS_TIGHT => Some(kernel!(engine, engine.tight_single_product(a, b, range))),
                    true => Some(engine.paper_single_product(a, b, range)),
                    false if M::IS_TIGHT => kernel!(engine, engine.tight_product(a, b, range)),
                    false => kernel!(engine, engine.paper_product(a, b, range)),
                };
                self.keep_value(node, bound, value);
                true
            }
        };
        is_kept && self.release(values.0) && self.release(values.1)
    }

    /// The commonest atom, with its description inlined.
    #[inline(always)]
    fn square(&mut self, node: &Node) -> bool {
        self.finish(node.operands[0]);
        let (a, engine) = (&self.terms[node.operands[0] as usize], &self.engine);
        if !(a.size * a.size <= TAME) {
            return false;
        }
        let (bound, source, argument) = (a.bound.square(engine.unit), a.value, a.bound.range);
        let range = bound.range;
        let value = match source.map(|value| ((a, value), value.count.get() == 1)) {
            None => None,
            Some((a, true)) if M::IS_TIGHT => Some(engine.tight_single_square(a, range)),
            Some((a, true)) => Some(engine.paper_univariate(Square, a, argument, range)),
            Some((a, false)) if M::IS_TIGHT => Some(kernel!(engine, engine.tight_compose(Square, a, argument, range))),
            Some((a, false)) => kernel!(engine, engine.paper_square(a, range)),
        };
        self.keep_value(node, bound, value);
        self.release(source)
    }

    #[inline(always)]
    fn compose(&mut self, node: &Node, kind: Kind) -> bool {
        let (operand, atom) = (node.operands[0], Unary { kind, parameter: node.constant });
        self.finish(operand);
        let (a, engine) = (&self.terms[operand as usize], &self.engine);
        if !a.is_tame() {
            return false;
        }
        let (bound, course) = a.bound.survey(engine.unit, atom, self.describe(node).node);
        let (source, range) = (a.value, bound.range);
        let argument = match course {
            Course::Curved(argument) if range.magnitude() <= TAME => argument,
            Course::Linear(factor) => return self.rescale(node, operand, bound, factor.into()) && self.release(source),
            _ => return false,
        };
        let value = match source.filter(|_| !range.is_point()).map(|value| ((a, value), value.count.get() == 1)) {
            None => None,
            Some((a, true)) if M::IS_TIGHT => Some(kernel!(engine, engine.tight_univariate(atom, a, argument, range))),
            Some((a, true)) => Some(engine.paper_univariate(atom, a, argument, range)),
            Some((a, false)) if M::IS_TIGHT => Some(match atom.as_hinge() {
                // These have short descriptions and many queries, so they are inlined.
                Some(hinge) => kernel!(engine, engine.tight_compose(hinge, a, argument, range)),
                None if kind == Kind::Exp => kernel!(engine, engine.tight_compose(Exp, a, argument, range)),
                None => kernel!(engine, engine.tight_compose(atom, a, argument, range)),
            }),
            Some((a, false)) => kernel!(engine, engine.paper_compose(atom, a, argument, range)),
        };
        self.keep_value(node, bound, value);
        self.release(source)
    }

    #[inline(always)]
    fn finished_operands(&mut self, node: &Node) -> [Term<'a, V>; 3] {
        let [a, b, c] = node.operands;
        for operand in node.operands {
            self.finish(operand);
        }
        [self.terms[a as usize], self.terms[b as usize], self.terms[c as usize]]
    }

    /// A function of two variables, with the rows of the expression that spells it out.
    #[inline(always)]
    fn borrow(&mut self, node: &Node, binary: Binary) -> bool {
        let ([a, b, lender], step) = (self.finished_operands(node), self.describe(node));
        if !(a.is_tame() && b.is_tame() && lender.is_tame()) || lender.bound.may_be_nan() {
            return false;
        }
        let own = match binary {
            Binary::Div => Bound::div(self.engine.unit, a.bound, b.bound, step.node),
            _ => Bound::after(step, [a.bound, b.bound, lender.bound]),
        };
        let error = binary.relative_error(lender.bound.range);
        let bound = own.within(lender.bound.range.padded(error + EPS, UNDERFLOW));
        let borrowed = lender.scaled(bound, 1.0, error);
        let term = match binary {
            _ if lender.value.is_none() || bound.range.is_empty() => Term::rowless(bound),
            // These have better slices of their own.
            Binary::Min | Binary::Max if M::IS_TIGHT => self.engine.cellwise_with(step, [a, b], &borrowed),
            _ => borrowed,
        };
        self.keep(node, term);
        self.release(a.value) && self.release(b.value) && self.release(lender.value)
    }

    /// Tightens the bound that a kernel has just given, if its operand keeps away from zero. Not
    /// that of an open sum, whose slices are measured from it.
    #[inline(never)]
    fn mind_gap(&mut self, node: &Node) {
        let (index, operands) = (self.terms.len() - 1, node.operands.map(|operand| self.terms[operand as usize].bound));
        let term = &mut self.terms[index];
        if operands.iter().any(|operand| operand.has_gap()) && !term.is_provisional {
            let bound = Bound::after(node.step(index as u32), operands).within(term.bound.range);
            if !bound.range.is_empty() {
                term.bound = bound;
            }
        }
    }

    #[inline(never)]
    fn irregular(&mut self, node: &Node) {
        let (operands, step) = (self.finished_operands(node), self.describe(node));
        let has_room = self.engine.store.has_room(self.axes.len());
        let term = self
            .engine
            .irregular(step, if has_room { operands } else { operands.map(|term| Term::rowless(term.bound)) });
        self.keep(node, term);
        for operand in operands {
            self.release(operand.value);
        }
    }
}
