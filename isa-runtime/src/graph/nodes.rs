//! The nodes, each stored once.

use super::budget::Budget;
use super::facts::{Fact, MAX_FACTS};
use super::guard::{Guard, MAX_GUARDS, Scope};
use super::paths::Paths;
use super::table::{Table, newest_operand};
use super::unwind;
use crate::bound::{Bound, Op, Step};
use crate::buffer::{Buffer, Memory};
use crate::interval::Interval;
use crate::undefined::{Operation, Undefined};
use isa_plan::Rewrite;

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

impl isa_plan::Value for Var {
    const NONE: Self = Self::NEVER;

    #[inline(always)]
    fn at(node: u32) -> Self {
        Self::at(node)
    }
    #[inline(always)]
    fn of(constant: f64) -> Self {
        Self::of(constant)
    }
    #[inline(always)]
    fn index(self) -> u32 {
        self.node
    }
    #[inline(always)]
    fn as_constant(self) -> Option<f64> {
        self.constant()
    }
}

/// While recording, its `link` is the first node that has it for its newest operand, or 0. Only
/// `select_deeply` uses its `readers` then.
pub(crate) type Node = isa_plan::Node<super::Site>;

/// What a node is, and where it is written.
pub(crate) fn label_of(node: &Node) -> Undefined {
    Undefined { operation: node.operation, site: node.site }
}

/// The nodes between two charges to the budget.
const BATCH: usize = 128;

/// What each node takes: itself, its bound, and its share of the table.
const NODE_BYTES: usize = size_of::<Node>() + size_of::<Bound>() + Table::BYTES_PER_NODE;

pub(crate) struct Graph<'a> {
    /// The leaves, then the operations.
    pub(crate) nodes: Buffer<'a, Node>,
    /// The number of leaves: node 0, then the variables, then the imports.
    pub(super) leaves: usize,
    /// The bounds of a prefix of the nodes: the leaves, and as many more as branches asked for.
    pub(crate) bounds: Buffer<'a, Bound>,
    /// The operations that no `link` leads to.
    table: Table<'a>,
    /// The operation being recorded.
    pub(crate) label: Undefined,
    /// Where that is written, if not where the tape is called.
    #[cfg(feature = "num-traits")]
    pub(crate) caller: Option<super::Site>,
    pub(crate) variant: u32,
    /// The variants that this run has used.
    pub(super) variants: u32,
    pub(super) has_knowable: bool,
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
    pub(crate) unverified: u8,
    /// The last `Op::Fail` node, or 0.
    pub(crate) failures: u32,
    /// Why nothing can be said of the results, if that is so.
    pub(crate) abandoned: Option<Undefined>,
    /// Whether a panic is reported even if every point gets to it.
    catches_panics: bool,
}

impl<'a> Graph<'a> {
    /// The lines of stack memory that hold `nodes` nodes.
    pub(crate) const fn lines(nodes: usize) -> usize {
        let branches = MAX_GUARDS * size_of::<Guard>() + MAX_FACTS * size_of::<Fact>() + Paths::BYTES;
        (branches + Table::LEAST_BYTES + nodes * NODE_BYTES) / 64 + 8
    }

    #[inline(always)]
    pub(crate) fn new(mut memory: Memory<'a>, label: Undefined) -> Self {
        let (guards, facts, paths) = (memory.buffer(MAX_GUARDS), memory.buffer(MAX_FACTS), Paths::new(&mut memory));
        let count = (memory.bytes() - Table::LEAST_BYTES - 128) / NODE_BYTES;
        let (nodes, bounds) = (memory.buffer(count), memory.buffer(count));
        Self {
            nodes,
            leaves: 0,
            bounds,
            table: Table::new(memory),
            label,
            #[cfg(feature = "num-traits")]
            caller: None,
            variant: 0,
            variants: 0,
            has_knowable: false,
            has_equality: false,
            has_assumptions: false,
            charged: 0,
            review: 2 * BATCH,
            guards,
            facts,
            scope: Scope::default(),
            returns: 0,
            paths,
            budget: Budget::NEW,
            unverified: 0,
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
        self.table.clear();
        self.nodes.iter_mut().for_each(|leaf| leaf.link = 0);
        (self.charged, self.review) = (0, 0);
        self.paths.forget();
        (self.failures, self.abandoned, self.budget.overrun) = (0, None, 0);
    }

    /// Gets ready for the function to run again.
    pub(crate) fn begin_run(&mut self) {
        self.leave(0);
        self.paths.begin_run();
        self.has_equality = false;
        self.has_knowable = false;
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
        self.nodes.push(self.next_node(op, 0.0, [0; 3], label));
        Var::at(self.nodes.len() as u32 - 1)
    }

    #[inline(always)]
    fn next_node(&self, op: Op, constant: f64, operands: [u32; 3], label: Undefined) -> Node {
        Node::new(op, constant, operands, (label.operation, self.variant), label.site, self.nodes.len() as u32)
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
    ///
    /// Most operations are the first to have their newest operand as such, and need no search at all.
    #[inline(always)]
    pub(super) fn find_or_append(&mut self, op: Op, constant: f64, operands: [u32; 3]) -> Var {
        if !self.has_room() {
            return Var::NEVER;
        }
        let node = self.next_node(op, constant, operands, self.label);
        let newest = newest_operand(&node);
        let found = match self.nodes[newest].link {
            0 => {
                self.nodes[newest].link = node.origin;
                None
            }
            first if self.nodes[first as usize].key() == node.key() => Some(first),
            _ => self.table.find_or_insert(&self.nodes, &node),
        };
        if let Some(found) = found {
            self.budget.spend(self.budget.weight);
            return Var::at(found);
        }
        self.nodes.push(node);
        if self.nodes.len() > self.review {
            self.follow_push();
        }
        Var::at(node.origin)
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
        (self.charged, self.review) = (self.nodes.len(), self.nodes.len() + BATCH);
        if self.has_assumptions {
            self.review = 0;
            self.find_origin();
        }
    }

    /// What plain interval arithmetic knows of a value.
    pub(crate) fn bound(&mut self, value: Var) -> Bound {
        let wanted = self.node(value) as usize;
        for index in self.bounds.len()..=wanted {
            let node = &self.nodes[index];
            let bound = Bound::after(
                Step { op: node.op, constant: node.constant, node: index as u32 },
                node.operands.map(|operand| self.bounds[operand as usize]),
            );
            self.bounds.push(bound);
        }
        self.bounds[wanted]
    }

    /// A node as a value, so that a constant is seen to be one.
    pub(super) fn value(&self, node: u32) -> Var {
        match self.nodes[node as usize] {
            Node { op: Op::Constant, constant, .. } => Var::of(constant),
            _ => Var::at(node),
        }
    }
}
