//! The nodes, each stored once.

use super::guard::{Fact, Guard, MAX_FACTS, MAX_GUARDS};
use crate::bound::{Bound, Op, Step};
use crate::buffer::{Buffer, Memory};
use crate::interval::Interval;
use crate::undefined::{Operation, Undefined};

/// A value that may depend on the variables: a node, or a constant.
#[derive(Clone, Copy)]
pub struct Var {
    pub(crate) node: u32,
    pub(crate) value: f64,
}

const CONSTANT: u32 = u32::MAX;

impl Var {
    /// The value of a path that is not taken.
    pub(crate) const NEVER: Self = Self::at(0);

    #[inline(always)]
    pub(crate) const fn at(node: u32) -> Self {
        Self { node, value: 0.0 }
    }

    #[inline(always)]
    pub(crate) const fn of(value: f64) -> Self {
        Self { node: CONSTANT, value }
    }

    #[inline(always)]
    pub(crate) fn constant(self) -> Option<f64> {
        (self.node == CONSTANT).then_some(self.value)
    }

    /// Whether the two are the same value at every point.
    #[inline(always)]
    pub(super) fn is(self, other: Self) -> bool {
        self.node == other.node && self.value.to_bits() == other.value.to_bits()
    }
}

#[derive(Clone, Copy)]
pub(crate) struct Node {
    pub(crate) op: Op,
    pub(crate) constant: f64,
    /// Earlier nodes, or 0.
    pub(crate) operands: [u32; 3],
    /// Nodes of different operations are never merged: `x.powi(3)` and `x * x * x` may round
    /// differently, so what a branch shows of one does not hold for the other.
    pub(super) operation: Operation,
    site: &'static core::panic::Location<'static>,
    /// The node that has the same value and assumes nothing.
    pub(super) origin: u32,
    /// While recording, the previous node of the same hash, or 0.
    previous: u32,
    /// After recording, how many operands and results are this node. A node that no result
    /// depends on has none.
    pub(crate) readers: u32,
}

impl Node {
    #[inline(always)]
    pub(crate) fn step(&self, node: u32) -> Step {
        Step { op: self.op, constant: self.constant, node }
    }

    pub(crate) fn label(&self) -> Undefined {
        Undefined { operation: self.operation, site: self.site }
    }
}

const BUCKETS: usize = 256;
/// A repeat is looked for among this many nodes of a bucket: some 8,000 nodes back.
const LOOK_BACK: usize = 32;

pub(crate) struct Graph<'a> {
    /// Node 0, then the variables, then the imports, then the operations.
    pub(crate) nodes: Buffer<'a, Node>,
    /// The bounds of a prefix of the nodes: the leaves, and as many more as branches asked for.
    pub(crate) bounds: Buffer<'a, Bound>,
    /// The low bits of the last node of each hash. A wrong guess at the rest only misses a repeat.
    buckets: [u16; BUCKETS],
    /// The operation being recorded.
    pub(super) label: Undefined,
    pub(super) guards: Buffer<'a, Guard>,
    pub(super) facts: Buffer<'a, Fact>,
    /// How many branches and functions with early exits are under way.
    pub(crate) nesting: u32,
    /// The last `Op::Fail` node, or 0.
    pub(crate) failures: u32,
    /// Why nothing can be said of the results, if that is so.
    pub(crate) abandoned: Option<Undefined>,
}

impl<'a> Graph<'a> {
    /// The lines of stack memory that hold `nodes` nodes.
    pub(crate) const fn lines(nodes: usize) -> usize {
        let guards = MAX_GUARDS * size_of::<Guard>() + MAX_FACTS * size_of::<Fact>();
        (guards + nodes * (size_of::<Node>() + size_of::<Bound>())) / 64 + 4
    }

    #[inline]
    pub(crate) fn new(mut memory: Memory<'a>, label: Undefined) -> Self {
        let (guards, facts) = (memory.buffer(MAX_GUARDS), memory.buffer(MAX_FACTS));
        let count = memory.bytes() / (size_of::<Node>() + size_of::<Bound>());
        let (nodes, bounds) = (memory.buffer(count), memory.buffer(count));
        Self { nodes, bounds, buckets: [0; BUCKETS], label, guards, facts, nesting: 0, failures: 0, abandoned: None }
    }

    /// Adds node 0 and the variables.
    pub(crate) fn start(&mut self, axes: &[Interval]) {
        self.leaf(Op::Never, Bound::NEVER, self.label);
        for &axis in axes {
            self.leaf(Op::Input, Bound::of(axis), self.label);
        }
    }

    /// Adds a finished model, before any operation.
    pub(crate) fn import(&mut self, bound: Bound, undefined: Option<Undefined>) -> Var {
        let fault = if undefined.is_some() { self.nodes.len() as u32 } else { 0 };
        self.leaf(Op::Import, bound.with_fault(fault), undefined.unwrap_or(self.label))
    }

    #[inline(always)]
    fn leaf(&mut self, op: Op, bound: Bound, label: Undefined) -> Var {
        if !self.has_room() {
            return Var::NEVER;
        }
        let (Undefined { operation, site }, origin) = (label, self.nodes.len() as u32);
        self.nodes.push(Node { op, constant: 0.0, operands: [0; 3], operation, site, origin, previous: 0, readers: 0 });
        self.bounds.push(bound);
        Var::at(origin)
    }

    #[inline(always)]
    fn has_room(&mut self) -> bool {
        let unbounded = self.nodes.len() + 1 - self.bounds.len();
        let room = self.nodes.has_room(1) && self.bounds.has_room(unbounded) && self.nodes.len() < CONSTANT as usize;
        if !room {
            self.abandon(Operation::Capacity);
        }
        room
    }

    #[cold]
    pub(crate) fn abandon(&mut self, cause: Operation) {
        self.abandoned.get_or_insert(Undefined { operation: cause, ..self.label });
    }

    /// The node for an operation on nodes: an earlier one, or else a new one.
    #[inline(always)]
    pub(super) fn push(&mut self, op: Op, constant: f64, operands: [u32; 3]) -> Var {
        let (bits, Undefined { operation, site }) = (constant.to_bits(), self.label);
        let key = (bits.rotate_left(20) ^ u64::from(operands[0]) ^ (u64::from(operands[1]) << 40))
            ^ ((operation as u64) << 32);
        let bucket = (key.wrapping_mul(0x9E37_79B9_7F4A_7C15) >> 56) as usize;
        let previous = self.nodes.len() as u32 & !0xFFFF | u32::from(self.buckets[bucket]);
        let mut candidate = previous;
        for _ in 0..LOOK_BACK {
            let Some(node) = self.nodes.get(candidate as usize).filter(|_| candidate != 0) else { break };
            if node.operands[0] == operands[0]
                && node.constant.to_bits() == bits
                && (node.operands[1], node.operands[2], node.operation, node.op)
                    == (operands[1], operands[2], operation, op)
            {
                return Var::at(candidate);
            }
            candidate = node.previous;
        }
        if !self.has_room() {
            return Var::NEVER;
        }
        let origin = self.nodes.len() as u32;
        self.nodes.push(Node { op, constant, operands, operation, site, origin, previous, readers: 0 });
        self.buckets[bucket] = origin as u16;
        Var::at(origin)
    }

    /// A value as a node.
    #[inline]
    pub(crate) fn node(&mut self, value: Var) -> u32 {
        match value.constant() {
            Some(constant) => self.constant_node(constant),
            None => value.node,
        }
    }

    #[inline(never)]
    fn constant_node(&mut self, constant: f64) -> u32 {
        let operation = core::mem::replace(&mut self.label.operation, Operation::Constant);
        let node = self.push(Op::Constant, constant, [0; 3]).node;
        self.label.operation = operation;
        node
    }

    /// An operation on values, of which `Var::NEVER` marks the absent ones.
    pub(super) fn apply(&mut self, op: Op, constant: f64, operands: [Var; 3]) -> Var {
        let operands = operands.map(|operand| self.node(operand));
        self.push(op, constant, operands)
    }

    /// What plain interval arithmetic knows of a value.
    pub(crate) fn bound(&mut self, value: Var) -> Bound {
        let wanted = self.node(value) as usize;
        for index in self.bounds.len()..=wanted {
            let node = &self.nodes[index];
            let bound =
                Bound::after(node.step(index as u32), node.operands.map(|operand| self.bounds[operand as usize]));
            self.bounds.push(bound);
        }
        self.bounds[wanted]
    }

    /// Ends the recording: counts each node's readers, given the results. Returns the most nodes
    /// that are waiting to be read at any one time.
    pub(crate) fn count_readers(&mut self, results: &[u32]) -> usize {
        let nodes = &mut self.nodes[..];
        let read = |nodes: &mut [Node], node: u32| {
            let readers = &mut nodes[node as usize].readers;
            *readers += 1;
            usize::from(*readers == 1)
        };
        let mut waiting: usize = results.iter().chain([&self.failures, &0]).map(|&result| read(nodes, result)).sum();
        let mut most = waiting;
        for index in (1..nodes.len()).rev() {
            if let Node { readers: 1.., operands: [a, b, c], .. } = nodes[index] {
                waiting = waiting + read(nodes, a) - 1;
                if b | c != 0 {
                    waiting += read(nodes, b) + if c == 0 { 0 } else { read(nodes, c) };
                    most = most.max(waiting);
                }
            }
        }
        most
    }

    /// A node as a value, so that a constant is seen to be one.
    pub(super) fn value(&self, node: u32) -> Var {
        match self.nodes[node as usize] {
            Node { op: Op::Constant, constant, .. } => Var::of(constant),
            _ => Var::at(node),
        }
    }
}

/// A panic's message may name a value that depends on the variables.
macro_rules! placeholders {
    ($($format:ident)*) => {$(
        impl core::fmt::$format for Var {
            fn fmt(&self, f: &mut core::fmt::Formatter<'_>) -> core::fmt::Result {
                f.write_str("<variable>")
            }
        }
    )*};
}
placeholders!(Debug Display LowerExp);
