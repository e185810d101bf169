//! Turns a complete graph into kernel calls.
//!
//! One pass backwards counts each node's readers. One pass forwards makes the calls, and takes a slot back
//! at its last read. A chain of additions, with the constant factors of its terms, becomes one sum. Its
//! terms wait until the chain ends, or until there are enough of them to keep memory from growing; the
//! sum then stays open for the rest.

use crate::polynomial::Gatherer;
use crate::series::Lister;
use crate::{Kernels, Node, Op, Passes, Read, SCRATCH_SLOTS, Slot, Summand, call};

/// In a count of readers, marks a node that has to have a value of its own, as not just a sum reads it.
const STANDS_ALONE: u32 = 1 << 31;
/// The most terms that wait, and the most of them that nothing else will read.
const MAX_TERMS: usize = 32;
const MAX_DYING: usize = 6;

/// The storage and the passes that a plan needs.
#[derive(Clone, Copy, Debug)]
pub struct Demand {
    /// It uses no more slots than this.
    pub slots: usize,
    /// About this many values are alive at once, at most.
    pub values: usize,
    pub passes: Passes,
}

impl<Site> Node<Site> {
    #[inline(always)]
    pub(crate) fn reader_count(&self) -> u32 {
        self.readers & !STANDS_ALONE
    }
}

#[inline(always)]
fn is_sum(op: Op) -> bool {
    matches!(op, Op::Add | Op::Sub | Op::Offset)
}

/// The operands of an addition: first the one whose sum it may continue, then the new term.
#[inline(always)]
fn chain_and_term<Site>(nodes: &[Node<Site>], op: Op, [a, b, _]: [u32; 3]) -> (u32, u32) {
    if op == Op::Add && !is_sum(nodes[a as usize].op) && is_sum(nodes[b as usize].op) { (b, a) } else { (a, b) }
}

/// Counts each node's readers, given the nodes of the results.
pub fn count_readers<Site>(nodes: &mut [Node<Site>], results: &[u32]) -> Demand {
    let read = |nodes: &mut [Node<Site>], node: u32, mark: u32| {
        let readers = &mut nodes[node as usize].readers;
        let before = core::mem::replace(readers, (*readers + 1) | mark);
        usize::from(before == 0)
    };
    let mut alive: usize = results.iter().chain([&0]).map(|&result| read(nodes, result, STANDS_ALONE)).sum();
    let mut most = alive;
    for index in (1..nodes.len()).rev() {
        let Node { readers: 1.., operands: operands @ [a, b, c], op, .. } = nodes[index] else { continue };
        alive -= 1;
        if b | c == 0 {
            alive += read(nodes, a, if op == Op::Offset { 0 } else { STANDS_ALONE });
        } else if is_sum(op) {
            let (chain, term) = chain_and_term(nodes, op, operands);
            let mark = if nodes[term as usize].op == Op::Scale { 0 } else { STANDS_ALONE };
            alive += read(nodes, chain, 0) + read(nodes, term, mark);
        } else {
            alive += operands.iter().map(|&operand| read(nodes, operand, STANDS_ALONE)).sum::<usize>();
        }
        most = most.max(alive);
    }
    Demand { slots: SCRATCH_SLOTS as usize + most + MAX_TERMS + 2, values: most + 2, passes: Passes::NONE }
}

struct Planner<'p, Site> {
    nodes: &'p mut [Node<Site>],
    kernels: &'p mut dyn Kernels,
    /// The first slot that has not been used.
    unused: Slot,
    /// The last node to have given up its slot, or 0. Its `readers` names the one before.
    free: u32,
    /// The terms that wait, with nodes for their operands, and the addition that they lead up to.
    terms: [Summand; MAX_TERMS],
    count: usize,
    dying: usize,
    sum: u32,
}

/// Makes the calls for a graph whose readers have been counted, and replaces each result by its slot.
/// Node 0 is followed by the variables in order.
pub fn plan<Site>(nodes: &mut [Node<Site>], results: &mut [u32], kernels: &mut dyn Kernels) {
    let terms = [Summand { operand: Read::NONE, node: 0, factor: 0.0 }; MAX_TERMS];
    let mut planner = Planner { nodes, kernels, unused: SCRATCH_SLOTS, free: 0, terms, count: 0, dying: 0, sum: 0 };
    planner.nodes[0].link = 0;
    for index in 1..planner.nodes.len() as u32 {
        planner.step(index);
    }
    for result in results {
        planner.prepare(*result);
        *result = planner.nodes[*result as usize].link;
    }
}

/// The slot of a variable or a constant that nothing has read yet. Each is made when it is first needed.
const UNMADE: Slot = Slot::MAX;

impl<Site> Planner<'_, Site> {
    #[inline(always)]
    fn step(&mut self, index: u32) {
        let Node { op, constant: k, operands, readers, .. } = self.nodes[index as usize];
        match op {
            _ if readers == 0 => {}
            Op::Input => self.nodes[index as usize].link = UNMADE,
            Op::Scale if self.is_factor(index) => {}
            _ if is_sum(op) => self.add(index),
            _ => {
                operands.iter().for_each(|&operand| self.prepare(operand));
                let to = self.take_slot(index);
                self.nodes[index as usize].readers |= STANDS_ALONE;
                let operands = [self.read(operands[0]), self.read(operands[1]), self.read(operands[2])];
                match op {
                    Op::Collect => self.collect(to, operands, index),
                    _ => call(self.kernels, to, operands, op, k, index),
                }
            }
        }
    }

    #[inline(never)]
    fn collect(&mut self, to: Slot, operands: [Read; 3], index: u32) {
        let (Node { constant, operands: [root, b, c], .. }, mut gatherer) =
            (&self.nodes[index as usize], Gatherer::NEW);
        let (constant, root, imports) = (*constant, *root, [*b, *c]);
        let count = gatherer.gather(self.nodes, root).map(<[_]>::len).filter(|_| gatherer.imports == imports);
        match count {
            Some(count) => self.kernels.collect(to, operands, constant, &gatherer.instructions[..count]),
            None => {
                let mut lister = Lister::NEW;
                match lister.list(self.nodes, root).filter(|()| lister.bases == imports) {
                    Some(()) => self.kernels.collect(to, operands, constant, lister.instructions()),
                    None => self.kernels.other(to, operands, Op::Collect, constant, 0),
                }
            }
        }
    }

    /// Whether a node only gives a term of a sum its factor. A factor of 1 has a meaning of its own.
    #[inline(always)]
    fn is_factor(&self, index: u32) -> bool {
        let node = &self.nodes[index as usize];
        node.op == Op::Scale && node.readers == 1 && node.constant != 1.0
    }

    #[inline(always)]
    fn prepare(&mut self, index: u32) {
        if self.nodes[index as usize].link == UNMADE {
            let to = self.take_slot(index);
            self.kernels.variable(to, index - 1);
        }
    }

    #[inline(always)]
    fn take_slot(&mut self, index: u32) -> Slot {
        let slot = if self.free == 0 {
            self.unused += 1;
            self.unused - 1
        } else {
            let last = &self.nodes[self.free as usize];
            self.free = last.readers;
            last.link
        };
        self.nodes[index as usize].link = slot;
        slot
    }

    #[inline(always)]
    fn read(&mut self, index: u32) -> Read {
        if index == 0 {
            return Read::NONE;
        }
        let node = &mut self.nodes[index as usize];
        node.readers -= 1;
        let is_last = node.readers & !STANDS_ALONE == 0;
        if is_last {
            node.readers = core::mem::replace(&mut self.free, index);
        }
        Read::new(node.link, is_last)
    }

    #[inline(always)]
    fn add(&mut self, index: u32) {
        let Node { op, constant, operands, readers, .. } = self.nodes[index as usize];
        let (chain, term) = chain_and_term(self.nodes, op, operands);
        if chain != self.sum {
            self.flush(true);
        }
        if self.count == 0 {
            self.append(chain, index, 1.0);
        }
        match op {
            Op::Offset => self.push(Summand { operand: Read::CONSTANT, node: index, factor: constant }),
            // A difference is the sum with the negated term, in `f64` too.
            _ => self.append(term, index, if op == Op::Sub { -1.0 } else { 1.0 }),
        }
        self.sum = index;
        if readers != 1 || self.count == MAX_TERMS || self.dying >= MAX_DYING {
            self.flush(readers == 1);
        }
    }

    #[inline(always)]
    fn append(&mut self, mut term: u32, node: u32, mut factor: f64) {
        if self.is_factor(term) {
            let scaled = &self.nodes[term as usize];
            (term, factor) = (scaled.operands[0], factor * scaled.constant);
        }
        self.prepare(term);
        self.dying += usize::from(self.nodes[term as usize].readers & !STANDS_ALONE == 1);
        self.push(Summand { operand: Read(term), node, factor });
    }

    #[inline(always)]
    fn push(&mut self, term: Summand) {
        self.terms[self.count] = term;
        self.count += 1;
    }

    /// Makes the call for the terms that wait, if there are any.
    fn flush(&mut self, is_open: bool) {
        let count = core::mem::take(&mut self.count);
        if count == 0 {
            return;
        }
        let to = self.take_slot(self.sum);
        let continues = is_sum(self.nodes[self.terms[0].operand.0 as usize].op);
        for index in 0..count {
            if self.terms[index].operand != Read::CONSTANT {
                self.terms[index].operand = self.read(self.terms[index].operand.0);
            }
        }
        self.dying = 0;
        match self.terms[..count] {
            [Summand { operand, factor: 1.0, .. }, Summand { operand: Read::CONSTANT, factor, .. }] if !continues => {
                self.kernels.offset(to, operand, factor);
            }
            ref terms => self.kernels.sum(to, terms, is_open),
        }
    }
}
