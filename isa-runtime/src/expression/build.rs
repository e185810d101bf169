//! From the kernel calls of kept plans to one graph.

use super::{Expression, Node, Output};
use crate::atom::Kind;
use crate::bound::{Binary, Bound, Op, Step};
use crate::plan::{Kept, Origin, Program, Replay};
use isa_plan::{Kernels, Read, Slot, Summand};
use std::collections::HashMap;
use std::vec::Vec;

/// A graph with more nodes would cost more on each box than it saves.
const MAX_NODES: usize = 50_000;

pub(crate) struct Builder {
    expression: Expression,
    /// The nodes that any function may share.
    shared: HashMap<(Op, u64, [u32; 3]), u32>,
}

/// Follows one plan.
struct Reader<'r> {
    builder: &'r mut Builder,
    plan: &'r Kept,
    /// Each import's node in the plan, and here.
    imports: Vec<(u32, u32)>,
    slots: Vec<u32>,
}

impl Builder {
    pub(crate) fn new(axes: usize) -> Self {
        let expression = Expression { nodes: Vec::new(), constants: Vec::new(), axes, outputs: Vec::new() };
        let mut builder = Self { expression, shared: HashMap::new() };
        for index in 0..=axes {
            builder.append(if index == 0 { Op::Never } else { Op::Input }, 0.0, [0; 3], Bound::NEVER);
        }
        builder
    }

    /// Adds `sign` times each of some models, which come from `plans`. `None` if one does not, or there is no room.
    pub(crate) fn add(&mut self, plans: &[Kept], models: &[Origin], sign: f64) -> Option<()> {
        // For each plan that can be followed, the nodes in its slots at the end, and its failure.
        let mut finished: HashMap<u32, (Vec<u32>, u32)> = HashMap::new();
        let find = |builder: &mut Self, finished: &HashMap<u32, (Vec<u32>, u32)>, origin: &Origin| match *origin {
            Origin::Plan(number, slot) => {
                finished.get(&number).map(|(slots, failure)| (slots[slot as usize], *failure))
            }
            Origin::Constant(bound) => Some((builder.constant(bound), 0)),
            Origin::Unknown => None,
        };
        for plan in plans {
            let found = plan.imports.iter().map(|(node, origin)| Some((*node, find(self, &finished, origin)?)));
            let Some(found) = found.collect::<Option<Vec<_>>>() else { continue };
            (self.expression.nodes.len() + plan.length() <= MAX_NODES).then_some(())?;
            let imports = found.iter().map(|&(node, (value, _))| (node, value)).collect();
            let mut reader = Reader { builder: self, plan, imports, slots: std::vec![0; plan.slots()] };
            Replay(plan, &plan.results).run(&mut reader);
            let slots = reader.slots;
            let failure = found.iter().fold(slots[plan.results[0] as usize], |all, &(_, (_, own))| match (all, own) {
                (0, only) | (only, 0) => only,
                _ => self.node(Op::Hull, 0.0, [all, own, 0], true),
            });
            finished.insert(plan.number, (slots, failure));
        }
        for origin in models {
            let (value, failure) = find(self, &finished, origin)?;
            let value = if sign < 0.0 { self.node(Op::Scale, -1.0, [value, 0, 0], true) } else { value };
            self.expression.outputs.push(Output { value: value as usize, failure: failure as usize });
        }
        Some(())
    }

    /// The graph, without the nodes that no output reads.
    pub(crate) fn finish(self) -> Expression {
        let Expression { nodes, constants, axes, mut outputs } = self.expression;
        let mut is_live: Vec<_> = (0..nodes.len()).map(|index| index <= axes).collect();
        outputs.iter().flat_map(|output| [output.value, output.failure]).for_each(|node| is_live[node] = true);
        for (index, node) in nodes.iter().enumerate().rev() {
            if is_live[index] {
                node.operands.iter().for_each(|&operand| is_live[operand as usize] = true);
            }
        }
        let (mut places, mut kept, mut bounds) = (Vec::new(), Vec::new(), Vec::new());
        for (index, node) in nodes.iter().enumerate() {
            places.push(kept.len());
            if is_live[index] {
                kept.push(Node { operands: node.operands.map(|operand| places[operand as usize] as u32), ..*node });
                bounds.push(constants[index]);
            }
        }
        outputs.iter_mut().for_each(|it| *it = Output { value: places[it.value], failure: places[it.failure] });
        Expression { nodes: kept, constants: bounds, axes, outputs }
    }

    fn append(&mut self, op: Op, constant: f64, operands: [u32; 3], bound: Bound) -> u32 {
        self.expression.nodes.push(Node { op, constant, operands });
        self.expression.constants.push(bound);
        self.expression.nodes.len() as u32 - 1
    }

    fn constant(&mut self, bound: Bound) -> u32 {
        let range = bound.range;
        self.append(Op::Constant, if range.is_empty() { f64::NAN } else { range.middle() }, [0; 3], bound)
    }

    fn is_constant(&self, node: u32) -> bool {
        matches!(self.expression.nodes[node as usize].op, Op::Never | Op::Constant)
    }

    fn node(&mut self, op: Op, constant: f64, operands: [u32; 3], is_shared: bool) -> u32 {
        let key = (op, constant.to_bits(), operands);
        if let Some(&node) = self.shared.get(&key).filter(|_| is_shared) {
            return node;
        }
        let node = if operands.iter().all(|&operand| self.is_constant(operand)) {
            let bounds = operands.map(|operand| self.expression.constants[operand as usize]);
            self.constant(Bound::after(Step { op, constant, node: 1 }, bounds))
        } else {
            self.append(op, constant, operands, Bound::UNKNOWN)
        };
        if is_shared {
            self.shared.insert(key, node);
        }
        node
    }
}

impl Reader<'_> {
    /// Two functions that carry out one of IEEE 754's operations or call one of `std`'s functions get the same value.
    /// That is not so for powers, which the compiler rewrites, or for the sign of a NaN, or of a zero from `min`,
    /// `max` or `fract`.
    fn node(&mut self, op: Op, constant: f64, [mut a, mut b, c]: [u32; 3]) -> u32 {
        let may_differ = matches!(
            op,
            Op::Between
                | Op::Unary(Kind::Powi | Kind::Monomial | Kind::Powf | Kind::Min | Kind::Max)
                | Op::Binary(Binary::Pow | Binary::Min | Binary::Max | Binary::Rem | Binary::CopySign)
        );
        if matches!(op, Op::Add | Op::Mul) && b < a {
            (a, b) = (b, a);
        }
        self.builder.node(op, constant, [a, b, c], self.plan.is_ordinary && !may_differ)
    }

    /// A plan has one node for the power in both `c * x * x` and `d * x * x`, which stands for two values.
    fn scaled(&mut self, mut value: u32, factor: f64) -> u32 {
        let Node { op, constant, operands } = self.builder.expression.nodes[value as usize];
        if op == Op::Unary(Kind::Monomial) || (op == Op::Unary(Kind::Square) && !self.plan.is_ordinary) {
            value = self.builder.node(op, constant, operands, false);
        }
        self.node(Op::Scale, factor, [value, 0, 0])
    }

    fn term(&mut self, summand: &Summand) -> u32 {
        let value = self.slots[summand.operand.slot()];
        if summand.factor == 1.0 { value } else { self.scaled(value, summand.factor) }
    }
}

impl Kernels for Reader<'_> {
    fn variable(&mut self, to: Slot, axis: u32) {
        self.slots[to as usize] = axis + 1;
    }

    fn sum(&mut self, to: Slot, summands: &[Summand], _: bool) {
        let mut total = self.term(&summands[0]);
        for summand in &summands[1..] {
            total = if summand.operand == Read::CONSTANT {
                self.node(Op::Offset, summand.factor, [total, 0, 0])
            } else if summand.factor == -1.0 {
                self.node(Op::Sub, 0.0, [total, self.slots[summand.operand.slot()], 0])
            } else {
                let term = self.term(summand);
                self.node(Op::Add, 0.0, [total, term, 0])
            };
        }
        self.slots[to as usize] = total;
    }

    fn other(&mut self, to: Slot, operands: [Read; 3], op: Op, k: f64, node: u32) {
        let [a, b, c] = operands.map(|operand| self.slots[operand.slot()]);
        self.slots[to as usize] = match op {
            Op::Import => self.imports.iter().find(|import| import.0 == node).map_or(0, |import| import.1),
            Op::Inner | Op::Lookup | Op::Meet | Op::Known(_) | Op::Collect | Op::Hull => a,
            Op::Scale => self.scaled(a, k),
            // Only these have a use for the expression that spells them out.
            Op::Binary(Binary::Hypot | Binary::Pow | Binary::Min | Binary::Max) => self.node(op, k, [a, b, c]),
            Op::Binary(Binary::Div) if self.builder.is_constant(a) => self.node(op, k, [a, b, c]),
            Op::Binary(_) => self.node(op, k, [a, b, 0]),
            _ => self.node(op, k, [a, b, c]),
        };
    }
}
