//! The nodes, each stored once.

use super::budget::Budget;
use super::facts::{Fact, MAX_FACTS};
use super::guard::{Guard, MAX_GUARDS, Scope};
use super::paths::Paths;
use super::unwind;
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
    pub(crate) fn is(self, other: Self) -> bool {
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
    pub(super) site: &'static core::panic::Location<'static>,
    /// Keeps apart operations that are alike, but that the compiler may carry out differently.
    pub(super) variant: u32,
    /// The same operation with no assumption anywhere below it; see `Graph::find_origin`.
    pub(super) origin: u32,
    /// Whether a fact has ever spoken of it.
    pub(super) is_subject: bool,
    /// While recording, the previous node of the same hash, or 0.
    pub(super) previous: u32,
    /// After recording, how many operands and results are this node. A node that no result
    /// depends on has none. Before that, only `select_deeply` uses it.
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

/// The hash table starts at this size, and keeps at least half as many buckets as there are nodes.
const BUCKETS: usize = 128;

/// What each node takes: itself, its bound, and a bucket.
const NODE_BYTES: usize = size_of::<Node>() + size_of::<Bound>() + size_of::<u32>();

pub(crate) struct Graph<'a> {
    /// The leaves, then the operations.
    pub(crate) nodes: Buffer<'a, Node>,
    /// The number of leaves: node 0, then the variables, then the imports.
    pub(super) leaves: usize,
    /// The bounds of a prefix of the nodes: the leaves, and as many more as branches asked for.
    pub(crate) bounds: Buffer<'a, Bound>,
    /// The last node of each hash. Their number is a power of two.
    buckets: Buffer<'a, u32>,
    /// The operation being recorded.
    pub(crate) label: Undefined,
    /// Where that is written, if not where the tape is called.
    #[cfg(feature = "num-traits")]
    pub(crate) caller: Option<super::Site>,
    pub(crate) variant: u32,
    /// The variants that this run has used.
    variants: u32,
    /// Whether this run has compared variables with `==` or `!=`.
    pub(super) has_equality: bool,
    has_assumptions: bool,
    /// The nodes that the budget has been charged for, and how many call for `follow_push`.
    charged: usize,
    review: usize,
    pub(super) guards: Buffer<'a, Guard>,
    pub(super) facts: Buffer<'a, Fact>,
    pub(crate) scope: Scope,
    /// How many times this run has returned from a function that may return early.
    pub(crate) returns: u32,
    pub(crate) paths: Paths<'a>,
    pub(crate) budget: Budget,
    /// The reasons to hold the graph against the function itself.
    pub(crate) doubts: u8,
    /// The last `Op::Fail` node, or 0.
    pub(crate) failures: u32,
    /// Why nothing can be said of the results, if that is so.
    pub(crate) abandoned: Option<Undefined>,
    /// Whether a panic is reported even if every point gets to it.
    catches_panics: bool,
}

#[inline(always)]
fn hash(operation: Operation, constant: f64, operands: [u32; 3], variant: u32) -> usize {
    let [a, b, c] = operands.map(u64::from);
    let key = (constant.to_bits().rotate_left(20) ^ a ^ (b << 40))
        ^ ((operation as u64) << 32)
        ^ ((c ^ u64::from(variant)) << 21);
    // The high bits of the product depend on all of the key, so they become the low ones.
    key.wrapping_mul(0x9E37_79B9_7F4A_7C15).swap_bytes() as usize
}

impl<'a> Graph<'a> {
    /// The lines of stack memory that hold `nodes` nodes.
    pub(crate) const fn lines(nodes: usize) -> usize {
        let branches = MAX_GUARDS * size_of::<Guard>() + MAX_FACTS * size_of::<Fact>() + Paths::BYTES;
        (branches + BUCKETS * size_of::<u32>() + nodes * NODE_BYTES) / 64 + 8
    }

    #[inline(always)]
    pub(crate) fn new(mut memory: Memory<'a>, label: Undefined) -> Self {
        let (guards, facts, paths) = (memory.buffer(MAX_GUARDS), memory.buffer(MAX_FACTS), Paths::new(&mut memory));
        let count = (memory.bytes() - BUCKETS * size_of::<u32>() - 128) / NODE_BYTES;
        let (nodes, bounds) = (memory.buffer(count), memory.buffer(count));
        let mut buckets = memory.into_buffer();
        buckets.refill(BUCKETS, 0);
        Self {
            nodes,
            leaves: 0,
            bounds,
            buckets,
            label,
            #[cfg(feature = "num-traits")]
            caller: None,
            variant: 0,
            variants: 0,
            has_equality: false,
            has_assumptions: false,
            charged: 0,
            review: 2 * BUCKETS,
            guards,
            facts,
            scope: Scope::default(),
            returns: 0,
            paths,
            budget: Budget::NEW,
            doubts: 0,
            failures: 0,
            abandoned: None,
            catches_panics: false,
        }
    }

    /// Adds node 0 and the variables.
    pub(crate) fn start(&mut self, axes: &[Interval]) {
        self.leaf(Op::Never, Bound::NEVER, self.label);
        for &axis in axes {
            self.leaf(Op::Input, Bound::of(axis), self.label);
        }
    }

    /// Forgets all but the leaves, and which branches are split.
    pub(crate) fn restart(&mut self) {
        self.leave(0);
        self.nodes.truncate(self.leaves);
        self.bounds.truncate(self.leaves);
        self.buckets.refill(BUCKETS, 0);
        (self.charged, self.review) = (0, 0);
        self.paths.forget();
        (self.failures, self.abandoned, self.budget.overrun) = (0, None, 0);
    }

    /// Gets ready for the function to run again.
    pub(crate) fn begin_run(&mut self) {
        self.leave(0);
        self.paths.begin_run();
        self.has_equality = false;
        (self.scope, self.returns, self.variants, self.budget.calls) = (Scope::default(), 0, 0, 0);
        #[cfg(feature = "num-traits")]
        self.caller.take();
        self.note_speculation();
    }

    /// Whether it may be that no point of the domain does what this run is doing.
    pub(crate) fn is_speculative(&self) -> bool {
        let paths = &self.paths;
        !self.guards.is_empty()
            || paths.has_chosen()
            || paths.spoilt.is_some()
            || paths.suspects.questions > 0
            || self.failures != 0
            || self.abandoned.is_some()
    }

    /// Whether a panic here would be reported, and not passed on.
    pub(crate) fn reports_panic(&self) -> bool {
        self.catches_panics || self.is_speculative()
    }

    pub(crate) fn catch_panics(&mut self) {
        self.catches_panics = true;
    }

    /// Follows a change in `is_speculative`.
    pub(crate) fn note_speculation(&mut self) {
        self.budget.weight = if self.guards.is_empty() { 1 } else { 2 };
        unwind::set_quiet(self.reports_panic());
    }

    /// A variant that no other operation of this run has.
    pub(crate) fn new_variant(&mut self) -> u32 {
        self.variants = self.variants.wrapping_add(1).max(1);
        self.variants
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
        self.bounds.push(bound);
        self.leaves += 1;
        self.append(op, 0.0, [0; 3], label, 0)
    }

    #[inline(always)]
    fn append(&mut self, op: Op, constant: f64, operands: [u32; 3], label: Undefined, previous: u32) -> Var {
        let (Undefined { operation, site }, origin, variant) = (label, self.nodes.len() as u32, self.variant);
        let (is_subject, readers) = (false, 0);
        self.nodes.push(Node {
            op,
            constant,
            operands,
            operation,
            site,
            variant,
            origin,
            is_subject,
            previous,
            readers,
        });
        Var::at(origin)
    }

    #[inline(always)]
    fn has_room(&mut self) -> bool {
        let unbounded = self.nodes.len() + 1 - self.bounds.len();
        if !(self.nodes.has_room(1) && self.bounds.has_room(unbounded)) {
            self.abandon(Operation::Capacity);
            return false;
        }
        true
    }

    #[cold]
    pub(crate) fn abandon(&mut self, cause: Operation) {
        self.abandoned.get_or_insert(Undefined { operation: cause, ..self.label });
    }

    /// The node for an operation on nodes: the earlier one if there is one, and else a new one.
    #[inline(always)]
    pub(super) fn push(&mut self, op: Op, constant: f64, operands: [u32; 3]) -> Var {
        let (operation, variant) = (self.label.operation, self.variant);
        let bucket = hash(operation, constant, operands, variant) & (self.buckets.len() - 1);
        let previous = self.buckets[bucket];
        let mut candidate = previous;
        while candidate != 0 {
            let node = &self.nodes[candidate as usize];
            if node.operands[0] == operands[0]
                && node.constant.to_bits() == constant.to_bits()
                && (node.operands[1], node.operands[2], node.operation, node.op, node.variant)
                    == (operands[1], operands[2], operation, op, variant)
            {
                self.budget.spend(self.budget.weight);
                return Var::at(candidate);
            }
            candidate = node.previous;
        }
        if !self.has_room() {
            return Var::NEVER;
        }
        let value = self.append(op, constant, operands, self.label, previous);
        self.buckets[bucket] = value.node;
        if self.nodes.len() > self.review {
            self.follow_push();
        }
        value
    }

    /// Gets ready for a node that assumes something. From then on, each node needs an origin.
    pub(super) fn expect_assumption(&mut self) {
        (self.has_assumptions, self.review) = (true, 0);
    }

    /// The work that not every new node needs.
    #[cold]
    #[inline(never)]
    fn follow_push(&mut self) {
        self.budget.spend((self.nodes.len() - self.charged) as u32 * self.budget.weight);
        if self.budget.is_spent() {
            self.abandon(Operation::Work);
        }
        (self.charged, self.review) = (self.nodes.len(), self.nodes.len() + BUCKETS);
        let count = self.buckets.len();
        if self.nodes.len() > 2 * count && self.buckets.has_room(3 * count) {
            self.buckets.refill(4 * count, 0);
            for (node, index) in self.nodes.iter_mut().zip(0..).skip(self.leaves) {
                let bucket = hash(node.operation, node.constant, node.operands, node.variant) & (4 * count - 1);
                node.previous = core::mem::replace(&mut self.buckets[bucket], index);
            }
        }
        if self.has_assumptions {
            self.review = 0;
            self.find_origin();
        }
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
        let saved = (self.label.operation, self.variant);
        (self.label.operation, self.variant) = (Operation::Constant, 0);
        let node = self.push(Op::Constant, constant, [0; 3]).node;
        (self.label.operation, self.variant) = saved;
        node
    }

    /// An operation on values, of which `Var::NEVER` marks the absent ones.
    pub(crate) fn apply(&mut self, op: Op, constant: f64, operands: [Var; 3]) -> Var {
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
