//! What the conditions of the branches under way imply.
//!
//! A condition yields *facts*, such as `x >= 0`. An operand that a fact speaks of is replaced by a
//! node that assumes it. Such a node means something only at the points where the fact holds, and
//! its value leaves the branch only through a selection on the condition.

use super::{Graph, Node, Var, label_of, truth};
use crate::atom::Kind;
use crate::bound::{Comparison, Op, Restriction};
use crate::undefined::Operation;
use isa_plan::Rewrite;

/// Further facts are dropped, which is always sound.
pub(super) const MAX_FACTS: usize = 224;
/// How far facts are carried through conditions and through values computed before the branch.
pub(super) const REACH: u32 = 6;

const NONE: Var = Var::NEVER;

/// Following so many choices that the facts decide counts as a step.
const LINKS_PER_STEP: u32 = 8;

#[derive(Clone, Copy)]
pub(crate) struct Fact {
    /// The origin of the value that it speaks of.
    subject: u32,
    claim: Claim,
}

#[derive(Clone, Copy)]
pub(super) enum Claim {
    Is(bool),
    /// The restriction, the node of its other operand, and its mignitude rounded down.
    Obeys(Restriction, u32, f32),
}

impl Graph<'_> {
    /// An operand of the user's, as the facts refine it.
    #[inline(always)]
    pub(crate) fn refine(&mut self, value: Var) -> Var {
        if self.facts.is_empty() { value } else { self.refine_within(value, REACH) }
    }

    /// Gives the newest node its origin.
    ///
    /// The invariant: wherever a node's assumptions hold, it and its origin have the same value, in
    /// `f64` as well as exactly, whatever branches are under way. This is the only place that sets an
    /// origin, and it does so from the node's structure alone. An assumption has its operand's value,
    /// and so takes its operand's origin. Any other node takes the same operation on its operands'
    /// origins, which by induction have its operands' values.
    ///
    /// A value in use at a point meets its assumptions there. So a fact about one node holds, under
    /// the same branches, of every value in use that has the same origin.
    #[cold]
    #[inline(never)]
    pub(super) fn find_origin(&mut self) {
        let index = self.nodes.len() - 1;
        let node = self.nodes[index];
        let mut origins = node.operands.map(|operand| self.nodes[operand as usize].origin);
        let origin = match node.op {
            // No branch makes this assumption, so it is part of the value.
            Op::Assume(restriction) if restriction != Restriction::Nan => origins[0],
            _ if origins == node.operands => return,
            op => {
                if matches!(op, Op::Add | Op::Mul) && origins[0] > origins[1] {
                    origins.swap(0, 1);
                }
                self.repeat(&node, origins).node
            }
        };
        // Node 0 means that the graph is full, and then no result is used.
        self.nodes[index].origin = origin;
    }

    /// A node's operation on other operands.
    pub(super) fn repeat(&mut self, node: &Node, operands: [u32; 3]) -> Var {
        let saved = (self.label, self.variant);
        (self.label, self.variant) = (label_of(node), node.variant);
        let value = self.push(node.op, node.constant, operands);
        (self.label, self.variant) = saved;
        value
    }

    fn origin(&self, value: Var) -> Var {
        if value.constant().is_some() { value } else { Var::at(self.nodes[value.node as usize].origin) }
    }

    /// How many facts have to be looked at for those about an origin.
    fn facts_about(&mut self, origin: u32) -> usize {
        let count = if self.nodes[origin as usize].is_subject { self.facts.len() } else { 0 };
        self.budget.spend(count as u32 / 32);
        count
    }

    /// What the facts say of a condition.
    fn known(&mut self, condition: u32) -> Option<bool> {
        let origin = self.nodes[condition as usize].origin;
        let count = self.facts_about(origin);
        self.facts[..count].iter().find_map(|fact| match fact.claim {
            Claim::Is(holds) if fact.subject == origin => Some(holds),
            _ => None,
        })
    }

    /// A value that equals `value` wherever the facts hold, and assumes what they say of it.
    #[inline(never)]
    fn refine_within(&mut self, mut value: Var, reach: u32) -> Var {
        let mut links = 0;
        let node = loop {
            if value.constant().is_some() || self.budget.is_spent() {
                return value;
            }
            if let Some(holds) = self.known(value.node) {
                return truth(holds);
            }
            let node = self.nodes[value.node as usize];
            match (node.op == Op::Select).then(|| self.known(node.operands[2])).flatten() {
                Some(holds) => value = self.value(node.operands[usize::from(!holds)]),
                None => break node,
            }
            // A chain of choices can be as long as the graph.
            links += 1;
            self.budget.spend(u32::from(links % LINKS_PER_STEP == 0));
        };

        // The inner nodes of these operations stand for exact values, of which no fact speaks.
        let is_composite = matches!(
            node.operation,
            Operation::MulAdd | Operation::Midpoint | Operation::Powi | Operation::Powf | Operation::Reordered
        );
        let is_univariate = matches!(node.op, Op::Offset | Op::Reflect | Op::Scale | Op::Shrink | Op::Unary(_));
        let inner = Var::at(node.operands[0]);
        let may_descend = !is_composite || matches!(node.op, Op::Unary(Kind::Square | Kind::Powi | Kind::Powf));
        if reach > 0 && is_univariate && may_descend {
            let refined = self.refine_within(inner, reach - 1);
            if refined.constant().is_none() && !refined.is(inner) {
                value = self.repeat(&node, [refined.node, 0, 0]);
            }
        }

        let operation = core::mem::replace(&mut self.label.operation, Operation::Branch);
        for index in 0..self.facts_about(node.origin) {
            if let Fact { subject, claim: Claim::Obeys(restriction, other, mignitude) } = self.facts[index]
                && subject == node.origin
                && !self.assumes(value.node, restriction, other, mignitude.into())
            {
                self.expect_assumption();
                value = self.push(Op::Assume(restriction), mignitude.into(), [value.node, other, 0]);
            }
        }
        self.label.operation = operation;
        value
    }

    fn assumes(&mut self, mut node: u32, restriction: Restriction, other: u32, mignitude: f64) -> bool {
        while let Node { op: Op::Assume(assumed), operands, constant, .. } = self.nodes[node as usize] {
            if (assumed, operands[1], constant) == (restriction, other, mignitude) {
                return true;
            }
            node = operands[0];
            self.budget.spend(1);
        }
        false
    }

    pub(super) fn claim(&mut self, subject: Var, claim: Claim) {
        if subject.constant().is_none() && self.facts.len() < MAX_FACTS {
            let subject = self.origin(subject).node;
            self.nodes[subject as usize].is_subject = true;
            self.facts.push(Fact { subject, claim });
        }
    }

    /// Notes that a condition has the given truth, and what follows.
    pub(super) fn learn(&mut self, condition: Var, holds: bool, reach: u32) {
        if condition.constant().is_some() || reach == 0 {
            return;
        }
        self.claim(condition, Claim::Is(holds));
        let node = self.nodes[condition.node as usize];
        let [a, b, c] = node.operands.map(|operand| self.value(operand));
        match node.op {
            Op::Not => self.learn(a, !holds, reach),
            Op::Select => {
                for (arm, other, taken) in [(a, b, true), (b, a, false)] {
                    if other.is(truth(!holds)) {
                        self.learn(c, taken, reach - 1);
                        self.learn(arm, holds, reach - 1);
                    }
                }
            }
            Op::IsNan if !holds => self.restrict(a, Restriction::Number, NONE),
            Op::Compare(comparison) => {
                if holds {
                    for side in [a, b] {
                        if self.bound(side).may_be_nan() {
                            self.restrict(side, Restriction::Number, NONE);
                        }
                    }
                }
                match (comparison, holds) {
                    (Comparison::Equal, true) => {
                        self.order(a, b, false);
                        self.order(b, a, false);
                    }
                    (Comparison::Equal, false) => self.distinguish(a, b),
                    (_, true) => self.order(a, b, comparison == Comparison::Less),
                    (_, false) => self.order(b, a, comparison == Comparison::LessOrEqual),
                }
            }
            _ => {}
        }
    }

    /// The values `a - b` and `b - a`, of which a comparison gives the signs.
    fn differences(&mut self, a: Var, b: Var) -> [Var; 2] {
        let (a, b) = (self.origin(a), self.origin(b));
        [self.difference(a, b), self.difference(b, a)]
    }

    /// Notes that `a <= b`, or `a < b` if `strictly`, unless one is NaN.
    fn order(&mut self, a: Var, b: Var, strictly: bool) {
        self.restrict(a, Restriction::AtMost, b);
        self.restrict(b, Restriction::AtLeast, a);
        let [below, above] = self.differences(a, b);
        for (difference, restriction) in [(below, Restriction::AtMost), (above, Restriction::AtLeast)] {
            // With a zero on one side, the difference is the other side itself.
            if !difference.is(self.origin(a)) && !difference.is(self.origin(b)) {
                self.restrict(difference, restriction, Var::of(0.0));
            }
        }
        if strictly {
            self.distinguish(a, b);
        }
    }

    /// Notes that `a != b`. A difference of distinct numbers is never zero.
    fn distinguish(&mut self, a: Var, b: Var) {
        for difference in self.differences(a, b) {
            self.keep_outside(difference, 0.0);
        }
    }

    /// The argument of a value that is an `abs`, unless that is one too: a chain of them can be of any length.
    fn inside_abs(&self, value: Var) -> Option<Var> {
        let node = self.nodes.get(value.node as usize)?;
        let is_abs = |node: &Node| node.op == Op::Unary(Kind::Abs);
        (is_abs(node) && !is_abs(&self.nodes[node.operands[0] as usize])).then_some(Var::at(node.operands[0]))
    }

    fn keep_outside(&mut self, value: Var, mignitude: f64) {
        self.claim(value, Claim::Obeys(Restriction::Outside, 0, (mignitude as f32).next_down().max(0.0)));
        if let Some(inner) = self.inside_abs(value) {
            self.keep_outside(inner, mignitude);
        }
    }

    fn restrict(&mut self, value: Var, restriction: Restriction, other: Var) {
        let node = self.node(other);
        self.claim(value, Claim::Obeys(restriction, node, 0.0));
        match (self.inside_abs(value), restriction, other.constant()) {
            (Some(inner), Restriction::AtMost, Some(limit)) => {
                self.restrict(inner, Restriction::AtMost, other);
                self.restrict(inner, Restriction::AtLeast, Var::of(-limit));
            }
            (Some(inner), Restriction::AtLeast, Some(limit)) if limit > 0.0 => self.keep_outside(inner, limit),
            _ => {}
        }
    }
}
