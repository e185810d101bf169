//! Finds the long sums of powers that are beyond the limits on a polynomial.

use super::{Rebuilt, Storage};
use crate::series::{Lister, exponent_of};
use crate::{Binary, MAX_DEGREE, Node, Op};

/// A shorter sum cancels too little to pay for the pass.
const LEAST_TERMS: u32 = 4;

/// A node's `link` counts its terms that have a power in them, and has these flags: a power is negative,
/// fractional or high; it is a series; and it is a part of a longer one.
const COUNT: u32 = (1 << 16) - 1;
const IS_BEYOND: u32 = 1 << 16;
const IS_SERIES: u32 = 1 << 17;
const IS_PART: u32 = 1 << 18;

fn is_sum(op: Op) -> bool {
    matches!(op, Op::Add | Op::Sub | Op::Offset | Op::Reflect | Op::Meet | Op::Collect)
}

fn is_candidate(link: u32) -> bool {
    link & IS_BEYOND != 0 && link & COUNT >= LEAST_TERMS
}

/// Marks the series, puts their bases in their `origin` and `variant`, and tells whether there are any.
pub(super) fn mark<Site>(nodes: &mut [Node<Site>]) -> bool {
    let mut found = false;
    nodes[0].link = 0;
    for index in 1..nodes.len() {
        let Node { op, constant, operands, .. } = nodes[index];
        let [a, b] = [operands[0], operands[1]].map(|operand| nodes[operand as usize].link);
        let link = match (op, exponent_of(op, constant)) {
            (Op::Add | Op::Sub, _) => (a | b) & IS_BEYOND | ((a & COUNT) + (b & COUNT)).min(COUNT),
            _ if is_sum(op) => a,
            (_, Some(exponent)) if exponent == f64::from(exponent as u8) && exponent <= MAX_DEGREE as f64 => 1,
            (_, Some(_)) | (Op::Binary(Binary::Div), _) => IS_BEYOND | 1,
            (Op::Mul | Op::Scale | Op::Shrink | Op::Known(_), _) => (a | b) & IS_BEYOND | u32::from(a | b != 0),
            _ => 0,
        };
        (nodes[index].link, found) = (link, found || is_candidate(link));
    }
    found && keep_longest(nodes)
}

#[inline(never)]
fn keep_longest<Site>(nodes: &mut [Node<Site>]) -> bool {
    let (mut lister, mut found) = (Lister::NEW, false);
    for index in (1..nodes.len()).rev() {
        let Node { op, operands, link, readers, .. } = nodes[index];
        if readers == 0 || !is_sum(op) || !is_candidate(link) {
            continue;
        }
        if link & IS_PART == 0 {
            if lister.list(nodes, index as u32).is_none() {
                continue;
            }
            let node = &mut nodes[index];
            ([node.origin, node.variant], node.link, found) = (lister.bases, link | IS_SERIES, true);
        }
        operands.into_iter().for_each(|operand| nodes[operand as usize].link |= IS_PART);
    }
    found
}

impl<G: Storage> Rebuilt<'_, G> {
    /// Writes an old node again, and collects it if `mark` has said so.
    pub(super) fn with_series(&mut self, index: u32) -> u32 {
        let is_series = self.old(index).link & IS_SERIES != 0;
        self.collected(index, is_series.then_some(1.0))
    }
}
