//! The graph, at compile time.

use isa_plan::{Node, Op, Operation, Rewrite, Storage, Value};
use proc_macro2::Span;
use std::collections::HashMap;

#[derive(Clone, Copy)]
pub enum Var {
    Node(u32),
    /// A known constant, or the stand-in for one that is not.
    Constant(f64),
}

impl Value for Var {
    const NONE: Self = Self::Node(0);

    fn at(node: u32) -> Self {
        Self::Node(node)
    }

    fn of(constant: f64) -> Self {
        Self::Constant(constant)
    }

    fn index(self) -> u32 {
        if let Self::Node(node) = self { node } else { u32::MAX }
    }

    fn as_constant(self) -> Option<f64> {
        if let Self::Constant(constant) = self { Some(constant) } else { None }
    }
}

pub struct Graph {
    pub nodes: Vec<Node<Span>>,
    known: HashMap<isa_plan::Key, u32>,
    /// What the next node gets.
    pub operation: Operation,
    pub site: Span,
    variant: u32,
    variants: u32,
    has_knowable: bool,
    has_read_sign: bool,
    /// Whether a rewrite has asked what only the runtime can tell.
    pub is_void: bool,
}

impl Graph {
    pub fn new(axes: usize) -> Self {
        let mut graph = Self {
            nodes: Vec::new(),
            known: HashMap::new(),
            operation: Operation::Constant,
            site: Span::call_site(),
            variant: 0,
            variants: 0,
            has_knowable: false,
            has_read_sign: false,
            is_void: false,
        };
        graph.nodes.push(graph.next_node(Op::Never, 0.0, [0; 3]));
        for _ in 0..axes {
            graph.nodes.push(graph.next_node(Op::Input, 0.0, [0; 3]));
        }
        graph
    }

    fn next_node(&self, op: Op, constant: f64, operands: [u32; 3]) -> Node<Span> {
        Node::new(op, constant, operands, (self.operation, self.variant), self.site, self.nodes.len() as u32)
    }
}

impl Storage for Graph {
    type Site = Span;

    fn all(&mut self) -> &mut [Node<Span>] {
        &mut self.nodes
    }

    fn has_room(&self, _: usize) -> bool {
        true
    }

    fn append(&mut self, node: Node<Span>) {
        self.nodes.push(node);
    }

    fn truncate(&mut self, len: usize) {
        self.nodes.truncate(len);
    }
}

impl Rewrite for Graph {
    type Var = Var;
    type Site = Span;

    fn nodes(&self) -> &[Node<Span>] {
        &self.nodes
    }

    fn push(&mut self, op: Op, constant: f64, operands: [u32; 3]) -> Var {
        let node = self.next_node(op, constant, operands);
        Var::Node(*self.known.entry(node.key()).or_insert_with(|| {
            self.nodes.push(node);
            self.nodes.len() as u32 - 1
        }))
    }

    fn operation(&mut self) -> &mut Operation {
        &mut self.operation
    }

    fn variant(&mut self) -> &mut u32 {
        &mut self.variant
    }

    fn new_variant(&mut self) -> u32 {
        self.variants += 1;
        self.variants
    }

    fn has_equality(&self) -> bool {
        false
    }

    fn has_knowable(&mut self) -> &mut bool {
        &mut self.has_knowable
    }

    /// Only the domain can tell, so a function that reads two signs is left to be recorded.
    fn may_be_nan(&mut self, _: Var) -> bool {
        self.is_void |= std::mem::replace(&mut self.has_read_sign, true);
        false
    }

    fn is_exact(&mut self, _: Op, _: f64, _: f64) -> bool {
        self.is_void = true;
        false
    }
}
