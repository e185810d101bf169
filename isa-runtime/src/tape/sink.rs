//! Moves the selection between two runs' results down to where the runs differ.
//!
//! At every point, `select(c, g(a), g(b))` is `g(select(c, a, b))`. The second form is what joining the
//! branch would have recorded, and its model is tighter, as the rows of `g`'s other operands stay whole.

use super::{Graph, Node, Var};
use crate::bound::Op;
use crate::undefined::Operation;

/// Deeper than this, the selection stays where it is.
const MAX_DEPTH: u32 = 64;

/// Some pairs of nodes, and what has become of them.
type Memo = [(u32, u32, Var); 128];

impl Graph<'_> {
    pub(super) fn select_deeply(&mut self, condition: Var, yes: Var, no: Var) -> Var {
        self.sink(condition, [yes, no], MAX_DEPTH, &mut [(0, 0, Var::NEVER); _])
    }

    /// A node, with a constant term or factor as an operand of its own. One run may have a constant
    /// where the other has a variable.
    fn spelt_out(&mut self, value: Var) -> Option<Node> {
        let node = *self.nodes.get(value.node as usize)?;
        let op = match (node.op, node.operation) {
            (Op::Offset, Operation::Add) => Op::Add,
            (Op::Scale, Operation::Mul) => Op::Mul,
            // An assumption belongs to one run, and a leaf has nothing below it.
            (Op::Assume(_), _) => return None,
            _ => return (node.operands[0] != 0).then_some(node),
        };
        let constant = self.node(Var::of(node.constant));
        Some(Node { op, constant: 0.0, operands: [node.operands[0], constant, 0], ..node })
    }

    /// Whether the same line of the user's code has made two nodes, and not in two turns of one loop.
    fn are_alike(&self, first: &Node, second: &Node) -> bool {
        let key = |it: &Node| (it.op, it.constant.to_bits(), it.label(), it.variant, it.operands.map(|it| it == 0));
        let uses =
            |it: &Node, other: &Node| it.operands.iter().any(|&it| self.nodes[it as usize].origin == other.origin);
        key(first) == key(second) && !uses(first, second) && !uses(second, first)
    }

    fn sink(&mut self, condition: Var, [yes, no]: [Var; 2], depth: u32, memo: &mut Memo) -> Var {
        let may_sink = !yes.is(no) && depth > 0 && !self.budget.is_spent();
        let nodes = may_sink.then(|| self.spelt_out(yes).zip(self.spelt_out(no))).flatten();
        let Some((first, mut second)) = nodes.filter(|(first, second)| self.are_alike(first, second)) else {
            return self.select(condition, yes, no);
        };
        let slot = (yes.node as usize).wrapping_mul(31).wrapping_add(no.node as usize) % memo.len();
        if (memo[slot].0, memo[slot].1) == (yes.node, no.node) {
            return memo[slot].2;
        }
        let origins = |node: &Node| node.operands.map(|operand| self.nodes[operand as usize].origin);
        let ([a, b, _], [c, d, _]) = (origins(&first), origins(&second));
        if matches!(first.op, Op::Add | Op::Mul) && (a == d || b == c) {
            second.operands.swap(0, 1);
        }
        let operands = core::array::from_fn(|index| {
            let pair = [first.operands[index], second.operands[index]].map(|node| self.value(node));
            let joined = self.sink(condition, pair, depth - 1, memo);
            self.node(joined)
        });
        memo[slot] = (yes.node, no.node, self.repeat(&first, operands));
        memo[slot].2
    }
}
