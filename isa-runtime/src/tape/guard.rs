//! Branches that the domain does not decide.
//!
//! Both arms are recorded, each under a *guard*: the condition that leads there. A guard yields
//! *facts*, such as `x >= 0`, and an operand that a fact speaks of is replaced by a node that
//! assumes it. An assignment under guards stores a selection between the new and the old value.

use super::{Graph, Node, Var};
use crate::atom::Kind;
use crate::bound::{Comparison, Op, Restriction};
use crate::undefined::Operation;

/// Guards and facts that fit on the stack. Further facts are dropped, which is always sound.
pub(super) const MAX_GUARDS: usize = 128;
pub(super) const MAX_FACTS: usize = 192;
/// How far facts are carried through conditions and through values computed before the branch.
const REACH: u32 = 6;

const NONE: Var = Var::NEVER;

#[derive(Clone, Copy)]
pub(crate) struct Guard {
    condition: u32,
    /// How many facts came before this guard's.
    facts: u32,
}

#[derive(Clone, Copy)]
pub(crate) struct Fact {
    /// The origin of the value that it speaks of.
    subject: u32,
    claim: Claim,
}

#[derive(Clone, Copy)]
enum Claim {
    Is(bool),
    /// The restriction, the node of its other operand, and its gap rounded down.
    Obeys(Restriction, u32, f32),
}

pub(crate) fn truth(holds: bool) -> Var {
    Var::of(if holds { 1.0 } else { 0.0 })
}

impl Graph<'_> {
    pub(super) fn compare(&mut self, comparison: Comparison, a: Var, b: Var) -> Var {
        let difference = match (a.constant(), b.constant()) {
            (Some(x), Some(y)) => {
                return truth(match comparison {
                    Comparison::Less => x < y,
                    Comparison::LessOrEqual => x <= y,
                    Comparison::Equal => x == y,
                });
            }
            (None, None) => self.difference(a, b),
            _ => NONE,
        };
        self.apply(Op::Compare(comparison), 0.0, [a, b, difference])
    }

    /// The node that the user's own `a - b` would be.
    fn difference(&mut self, a: Var, b: Var) -> Var {
        let operation = core::mem::replace(&mut self.label.operation, Operation::Sub);
        let difference = self.sub(a, b);
        self.label.operation = operation;
        difference
    }

    pub(super) fn is_nan(&mut self, a: Var) -> Var {
        a.constant().map_or_else(|| self.apply(Op::IsNan, 0.0, [a, NONE, NONE]), |a| truth(a.is_nan()))
    }

    pub(crate) fn not(&mut self, condition: Var) -> Var {
        match condition.constant() {
            Some(holds) => Var::of(1.0 - holds),
            None => match self.nodes[condition.node as usize] {
                Node { op: Op::Not, operands: [inner, ..], .. } => Var::at(inner),
                _ => self.apply(Op::Not, 0.0, [condition, NONE, NONE]),
            },
        }
    }

    pub(crate) fn select(&mut self, condition: Var, yes: Var, no: Var) -> Var {
        match condition.constant() {
            Some(holds) => return if holds == 1.0 { yes } else { no },
            None if yes.is(no) || no.is(NONE) => return yes,
            None if yes.is(NONE) => return no,
            None if yes.is(truth(true)) && no.is(truth(false)) => return condition,
            None if yes.is(truth(false)) && no.is(truth(true)) => return self.not(condition),
            None => {}
        }
        match self.nodes[condition.node as usize] {
            Node { op: Op::Not, operands: [inner, ..], .. } => self.select(Var::at(inner), no, yes),
            _ => self.apply(Op::Select, 0.0, [yes, no, condition]),
        }
    }

    /// Runs one operation of the user's on its operands, as the facts refine them.
    #[inline(always)]
    pub(super) fn guarded<const N: usize>(
        &mut self,
        operands: [Var; N],
        build: impl Fn(&mut Self, [Var; N]) -> Var,
    ) -> Var {
        if self.facts.is_empty() {
            build(self, operands)
        } else {
            self.with_facts(core::array::from_fn(|index| operands[index]), &build)
        }
    }

    #[cold]
    #[inline(never)]
    fn with_facts<const N: usize>(&mut self, operands: [Var; N], build: &dyn Fn(&mut Self, [Var; N]) -> Var) -> Var {
        let refined = operands.map(|operand| self.refine(operand));
        let origins = refined.map(|operand| self.origin(operand));
        // `clamp` records where it panics, which the origin would do without the facts.
        if refined.iter().zip(&origins).all(|(a, b)| a.is(*b)) || self.label.operation == Operation::Clamp {
            return build(self, refined);
        }
        let origin = build(self, origins);
        self.with_origin(origin, |graph| build(graph, refined))
    }

    /// Builds a value, and notes its origin if its node is new.
    fn with_origin(&mut self, origin: Var, build: impl FnOnce(&mut Self) -> Var) -> Var {
        let known = self.nodes.len();
        let value = build(self);
        if value.constant().is_none() && value.node as usize >= known && origin.constant().is_none() {
            self.nodes[value.node as usize].origin = self.origin(origin).node;
        }
        value
    }

    fn origin(&self, value: Var) -> Var {
        if value.constant().is_some() { value } else { Var::at(self.nodes[value.node as usize].origin) }
    }

    /// What the guards say of a condition.
    fn known(&self, condition: u32) -> Option<bool> {
        let origin = self.nodes[condition as usize].origin;
        self.facts.iter().find_map(|fact| match fact.claim {
            Claim::Is(holds) if fact.subject == origin => Some(holds),
            _ => None,
        })
    }

    /// A value that equals `value` wherever the guards hold, and assumes what they say of it.
    pub(crate) fn refine(&mut self, value: Var) -> Var {
        if self.facts.is_empty() { value } else { self.refine_within(value, REACH) }
    }

    fn refine_within(&mut self, mut value: Var, reach: u32) -> Var {
        let node = loop {
            if value.constant().is_some() {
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
        };

        let label = self.label;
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
                self.label = node.label();
                value = self.with_origin(value, |graph| graph.push(node.op, node.constant, [refined.node, 0, 0]));
            }
        }

        self.label.operation = Operation::Branch;
        for index in 0..self.facts.len() {
            if let Fact { subject, claim: Claim::Obeys(restriction, other, gap) } = self.facts[index]
                && subject == node.origin
                && !self.assumes(value.node, restriction, other, gap.into())
            {
                let operands = [value.node, other, 0];
                value = self.with_origin(value, |graph| graph.push(Op::Assume(restriction), gap.into(), operands));
            }
        }
        self.label = label;
        value
    }

    fn assumes(&self, mut node: u32, restriction: Restriction, other: u32, gap: f64) -> bool {
        while let Node { op: Op::Assume(assumed), operands, constant, .. } = self.nodes[node as usize] {
            if (assumed, operands[1], constant) == (restriction, other, gap) {
                return true;
            }
            node = operands[0];
        }
        false
    }

    fn claim(&mut self, subject: Var, claim: Claim) {
        if subject.constant().is_none() && self.facts.len() < MAX_FACTS {
            self.facts.push(Fact { subject: self.origin(subject).node, claim });
        }
    }

    /// Notes that a condition has the given truth, and what follows.
    fn learn(&mut self, condition: Var, holds: bool, reach: u32) {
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

    /// The argument of a value that is an `abs`.
    fn inside_abs(&self, value: Var) -> Option<Var> {
        let node = self.nodes.get(value.node as usize)?;
        (node.op == Op::Unary(Kind::Abs)).then_some(Var::at(node.operands[0]))
    }

    fn keep_outside(&mut self, value: Var, gap: f64) {
        self.claim(value, Claim::Obeys(Restriction::Outside, 0, (gap as f32).next_down().max(0.0)));
        if let Some(inner) = self.inside_abs(value) {
            self.keep_outside(inner, gap);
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

    /// The number of guards in force.
    pub(crate) fn depth(&self) -> usize {
        self.guards.len()
    }

    /// Puts what follows under a condition.
    pub(crate) fn enter(&mut self, condition: Var) {
        if condition.constant() == Some(1.0) {
            return;
        }
        if !self.guards.has_room(1) {
            return self.abandon(Operation::Capacity);
        }
        let guard = Guard { condition: self.node(condition), facts: self.facts.len() as u32 };
        self.guards.push(guard);
        self.learn(condition, true, REACH);
    }

    /// Lifts the guards beyond `depth`.
    pub(crate) fn leave(&mut self, depth: usize) {
        if let Some(guard) = self.guards.get(depth) {
            self.facts.truncate(guard.facts as usize);
            self.guards.truncate(depth);
        }
    }

    /// `last`, and all the guards beyond `depth`. Each means something only where those before hold.
    pub(crate) fn path(&mut self, depth: usize, last: Var) -> Var {
        (depth..self.guards.len()).rev().fold(last, |inner, index| {
            let condition = self.value(self.guards[index].condition);
            if inner.is(truth(true)) { condition } else { self.select(condition, inner, truth(false)) }
        })
    }

    /// What a place holds after `new` is assigned to it under the guards beyond `depth`.
    pub(crate) fn overwrite(&mut self, depth: usize, old: Var, new: Var) -> Var {
        let new = self.refine(new);
        self.overwrite_from(depth, old, new)
    }

    fn overwrite_from(&mut self, depth: usize, old: Var, new: Var) -> Var {
        let Some(guard) = self.guards.get(depth) else { return new };
        let condition = self.value(guard.condition);
        let opposite = self.not(condition);
        // Take an earlier selection on the same condition apart, so that assignments in both arms
        // leave nothing of the value before them.
        let (inside, outside) = match self.nodes.get(old.node as usize) {
            Some(&Node { op: Op::Select, operands: [a, b, c], .. }) if c == condition.node => {
                (self.value(a), self.value(b))
            }
            Some(&Node { op: Op::Select, operands: [a, b, c], .. }) if c == opposite.node => {
                (self.value(b), self.value(a))
            }
            _ => (old, old),
        };
        let inside = self.overwrite_from(depth + 1, inside, new);
        self.select(condition, inside, outside)
    }

    /// Keeps a fault on the way to a condition on record, whatever becomes of the branch.
    pub(crate) fn keep_faults(&mut self, condition: Var) {
        let never = self.apply(Op::Select, 0.0, [truth(false), truth(false), condition]);
        self.fail_if(never);
    }

    /// Records that the function panics where the guards and `condition` hold.
    pub(crate) fn fail_if(&mut self, condition: Var) {
        if condition.constant() != Some(0.0) {
            let path = self.path(0, condition);
            self.failures = self.apply(Op::Fail, 0.0, [Var::at(self.failures), path, NONE]).node;
        }
    }
}
