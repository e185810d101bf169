//! Finds the choices that are a `max` or a `min` with a constant, such as `if x > 0.0 { x } else { 0.0 }`.
//!
//! The passes can follow such an atom, and take a choice for no more than its bound.

use super::{Graph, Node};
use crate::atom::Kind;
use crate::bound::{Binary, Comparison, Op};

/// A graph with fewer keeps its choices, as no pass needs them as atoms.
const FEWEST: usize = 4;

/// The atom, its operand and its level, if a node equals one wherever it is reached, but for the sign of a zero.
fn as_hinge(nodes: &[Node], index: usize) -> Option<(Kind, u32, f64)> {
    let Node { op: Op::Select, operands: [yes, no, condition], .. } = nodes[index] else { return None };
    let Node { op: Op::Compare(Comparison::Less | Comparison::LessOrEqual), operands: [lesser, greater, _], .. } =
        nodes[condition as usize]
    else {
        return None;
    };
    let level = |index: u32| {
        let Node { op, constant, .. } = nodes[index as usize];
        (op == Op::Constant && constant.is_finite()).then_some(constant)
    };
    let (operand, limit) = level(lesser).map(|it| (greater, it)).or_else(|| Some((lesser, level(greater)?)))?;
    // An arm has assumed the comparison of its value. The operand has not, and has the same value if it has the same origin.
    let is_operand = |arm: u32| nodes[arm as usize].origin == nodes[operand as usize].origin;
    // A NaN takes the second arm.
    let kind = match (is_operand(yes) && level(no) == Some(limit), is_operand(no) && level(yes) == Some(limit)) {
        (true, _) if operand == greater => Kind::Max,
        (true, _) => Kind::Min,
        (_, true) if operand == lesser => Kind::AtLeast,
        (_, true) => Kind::AtMost,
        _ => return None,
    };
    Some((kind, operand, limit))
}

/// Whether the sign of a zero operand can change an operation's bound, given whether that of its own zero matters.
fn reads_sign(op: Op, matters: bool) -> bool {
    match op {
        Op::Unary(Kind::Recip | Kind::Powf) => true,
        Op::Binary(Binary::Div | Binary::CopySign | Binary::Atan2 | Binary::Pow) => true,
        Op::Scale | Op::Shrink | Op::Add | Op::Mul | Op::Select | Op::Assume(_) | Op::Unary(Kind::Sqrt) => matters,
        _ => false,
    }
}

impl Graph<'_> {
    /// Turns those choices into atoms, in a complete graph.
    #[inline]
    pub(crate) fn find_hinges(&mut self) {
        let nodes = &mut *self.nodes;
        // A choice whose arm assumes its condition has a twin, which is its origin.
        let is_hinge = |&index: &usize| nodes[index].origin as usize == index && as_hinge(nodes, index).is_some();
        if !self.budget.has_conditions() || (0..nodes.len()).filter(is_hinge).count() < FEWEST {
            return;
        }
        // An atom's bound forgets the sign of a zero, so a choice stays where that matters. No fact is left to need
        // `is_subject`, which marks those nodes.
        nodes.iter_mut().for_each(|node| node.is_subject = false);
        for index in (0..nodes.len()).rev() {
            let Node { op, operands, is_subject: sign_matters, .. } = nodes[index];
            if reads_sign(op, sign_matters) {
                operands.iter().for_each(|&operand| nodes[operand as usize].is_subject = true);
            }
            if let Some((kind, operand, constant)) = as_hinge(nodes, index).filter(|it| it.2 != 0.0 || !sign_matters) {
                // Its zero may have another sign than that of `max`, so the variant keeps a search from sharing the two.
                let operands = [operand, 0, 0];
                nodes[index] = Node { op: Op::Unary(kind), constant, operands, variant: 1, ..nodes[index] };
            }
        }
    }
}
