//! Finds the polynomials whose terms may cancel in a way that rows cannot follow.

use super::{Rebuilt, Storage};
use crate::polynomial::{Gatherer, MAX_VARIABLES, is_polynomial};
use crate::{Node, Op};

/// A node's `link` has a bit for each input and each other variable of its polynomial, though some share one.
const INPUTS: u32 = (1 << 13) - 1;
const OTHERS: u32 = INPUTS << 13;
/// It has a product, or a product of products; a product of different variables; and terms that may cancel.
const IS_CURVED: u32 = 1 << 26;
const IS_STEEP: u32 = 1 << 27;
const IS_MIXED: u32 = 1 << 28;
const MAY_CANCEL: u32 = 1 << 29;
/// It may cancel, and is a result; or something else than a polynomial reads it.
const IS_RESULT: u32 = 1 << 30;
const IS_OPERAND: u32 = 1 << 31;
const ENDS: u32 = IS_RESULT | IS_OPERAND;

/// Marks the polynomials that deserve an `Op::Collect`, puts their other variables in their `origin` and
/// `variant`, and tells whether there are any.
pub(super) fn mark<Site>(nodes: &mut [Node<Site>], results: &[u32]) -> bool {
    let mut found = false;
    let mut end = |nodes: &mut [Node<Site>], index: u32, mark: u32| {
        let link = &mut nodes[index as usize].link;
        if *link & MAY_CANCEL != 0 && (*link & (INPUTS | OTHERS)).count_ones() as usize <= MAX_VARIABLES {
            (*link, found) = (*link | mark, true);
        }
    };
    let mut others = 0;
    nodes[0].link = 0;
    for index in 1..nodes.len() {
        let Node { op, operands, readers, constant, .. } = nodes[index];
        let [a, b] = [operands[0], operands[1]].map(|operand| nodes[operand as usize].link & !ENDS);
        let mut link = a | b;
        if a & b & (INPUTS | OTHERS) != 0 && (link & IS_MIXED != 0 || (a & b & IS_STEEP != 0 && op != Op::Mul)) {
            link |= MAY_CANCEL;
        }
        if matches!(op, Op::Mul | Op::Unary(_)) {
            let variables = link & (INPUTS | OTHERS);
            link |= IS_CURVED | if link & IS_CURVED != 0 || constant > 3.0 { IS_STEEP } else { 0 };
            link |= if variables & variables.wrapping_sub(1) == 0 { 0 } else { IS_MIXED };
        }
        let is_crowded = link & OTHERS != 0 && (link & OTHERS).count_ones() > 2;
        if op == Op::Input {
            link = 1 << (index % 13);
        } else if !is_polynomial(op) || is_crowded {
            for operand in operands.into_iter().filter(|_| readers != 0) {
                if !is_polynomial(op) || nodes[operand as usize].link & OTHERS == 0 {
                    end(nodes, operand, IS_OPERAND);
                }
            }
            link = if is_polynomial(op) { OTHERS } else { 1 << (13 + others % 13) };
            others += u32::from(readers != 0);
        }
        nodes[index].link = link;
    }
    results.iter().for_each(|&result| end(nodes, result, IS_RESULT));
    found && keep_feasible(nodes)
}

#[inline(never)]
fn keep_feasible<Site>(nodes: &mut [Node<Site>]) -> bool {
    let (mut gatherer, mut found) = (Gatherer::NEW, false);
    // Backwards, as gathering overwrites the `variant`s of earlier nodes.
    for index in (1..nodes.len()).rev() {
        if nodes[index].link & ENDS == 0 {
            continue;
        }
        if gatherer.gather(nodes, index as u32).is_some() {
            ([nodes[index].origin, nodes[index].variant], found) = (gatherer.imports, true);
        } else {
            nodes[index].link &= !ENDS;
        }
    }
    found
}

impl<G: Storage> Rebuilt<'_, G> {
    /// Writes an old node again, and collects it if `mark` has said so.
    pub(super) fn with_collection(&mut self, index: u32) -> u32 {
        let link = self.old(index).link;
        self.collected(index, (link & ENDS != 0).then_some(f64::from(link & IS_OPERAND != 0)))
    }

    /// Writes an old node again, and then an `Op::Collect` of it, its `origin` and its `variant`, if `k` is given.
    pub(super) fn collected(&mut self, index: u32, k: Option<f64>) -> u32 {
        let Node { op, constant, operands, origin, variant, .. } = *self.old(index);
        let operands = operands.map(|operand| self.old(operand).link);
        let value = self.push(index, op, constant, operands);
        let Some(k) = k else { return value };
        let [b, c] = [origin, variant].map(|import| self.old(import).link);
        self.push(index, Op::Collect, k, [value, b, c])
    }
}
