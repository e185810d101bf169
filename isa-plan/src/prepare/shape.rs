//! Measures a graph whose readers have been counted. It keeps their depths in the nodes' `link`s.

use super::Passes;
use crate::{Kind, MAX_DEGREE, Node, Op, Operation};

/// Errors get symbols if a chain of values passes so many *forks*: values that are read more than once.
const DEEP: u32 = 8;
/// With more values alive than this, or more variables, the symbols would cost too much.
const MOST_VALUES: usize = 512;
const MOST_AXES: usize = 128;
/// Substitution costs a sweep of the graph for every few curved operations, so it needs a graph that is
/// mostly linear, and of a limited size.
const NODES_PER_CURVE: usize = 12;
const MOST_CURVES: usize = 2048;
/// A smaller graph gains too little from it, unless it is deeper too.
const FEW_CURVES: usize = 48;
const MOST_LAYERS: u32 = 24;

/// Also tells whether the graph has a power that a series may need.
pub(super) fn passes<Site>(nodes: &mut [Node<Site>], values: usize) -> (Passes, bool) {
    let mut has_powers = false;
    let (mut deepest, mut forks, mut products, mut atoms, mut axes, mut has_steps) = (0, 0, 0, 0, 0, false);
    for index in 0..nodes.len() {
        let node = &nodes[index];
        // A multiple of a fork, such as a weight that two neurons happen to share, makes no chain longer.
        let is_multiple = node.op == Op::Scale && nodes[node.operands[0] as usize].reader_count() > 1;
        let is_fork = node.reader_count() > 1 && !matches!(node.op, Op::Never | Op::Constant);
        let [a, b, c] = node.operands.map(|operand| nodes[operand as usize].link);
        let depth = if node.operands[0] == 0 { 0 } else { a.max(b).max(c) + u32::from(is_fork && !is_multiple) };
        match node.op {
            Op::Input => axes += 1,
            _ if node.readers == 0 => {}
            Op::Mul => products += 1,
            Op::Unary(kind) => {
                atoms += 1;
                has_powers |=
                    matches!(kind, Kind::Recip | Kind::Sqrt | Kind::Powf) || node.constant > MAX_DEGREE as f64;
                // The bound of a remainder knows already that the steps cancel.
                let is_remainder = matches!(node.operation, Operation::Rem | Operation::RemEuclid | Operation::Fract);
                has_steps |= kind.has_steps() && !is_remainder;
            }
            _ => {}
        }
        (nodes[index].link, deepest, forks) = (depth, deepest.max(depth), forks + usize::from(is_fork));
    }
    let curves = atoms + products;
    let backward = (if curves < FEW_CURVES { 3 } else { 2 }..=MOST_LAYERS).contains(&deepest)
        && atoms > products
        && curves <= MOST_CURVES
        && nodes.iter().filter(|node| node.readers != 0).count() >= NODES_PER_CURVE * curves;
    let has_symbols = !backward && (deepest >= DEEP || has_steps) && values <= MOST_VALUES && axes <= MOST_AXES;
    let symbols = if has_symbols { forks.min((8 * values).clamp(256, 1024)) } else { 0 };
    (Passes { symbols, backward, has_forks: forks > 0 }, has_powers)
}
