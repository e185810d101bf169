//! The parts of a graph.

use crate::{Kind, Op, Operation};

/// A value that may depend on the variables: a node, or a constant.
pub trait Value: Copy {
    /// Node 0, which stands for an absent operand.
    const NONE: Self;

    fn at(node: u32) -> Self;
    fn of(constant: f64) -> Self;
    /// Its node, if it is no constant. A constant's is beyond every real one.
    fn index(self) -> u32;
    fn as_constant(self) -> Option<f64>;
}

/// One operation. `Site` says where it is written.
#[derive(Clone, Copy)]
pub struct Node<Site> {
    pub op: Op,
    pub constant: f64,
    /// Earlier nodes, or 0.
    pub operands: [u32; 3],
    /// Nodes of different operations are never merged: `x.powi(3)` and `x * x * x` may round
    /// differently, so what a branch shows of one does not hold for the other.
    pub operation: Operation,
    /// Keeps apart operations that are alike, but that the compiler may carry out differently.
    pub variant: u32,
    pub site: Site,
    /// For the runtime's branches: the same operation with no assumption anywhere below it, and
    /// whether a fact has ever spoken of it.
    pub origin: u32,
    pub is_subject: bool,
    /// These two are the recorder's own until the graph is complete, when `readers` must be 0. The
    /// planner then keeps a node's slot and its count of readers in them.
    pub link: u32,
    pub readers: u32,
}

/// What makes two nodes the same.
pub type Key = ([u32; 3], u64, Operation, Op, u32);

impl<Site> Node<Site> {
    #[inline(always)]
    pub fn new(
        op: Op,
        constant: f64,
        operands: [u32; 3],
        (operation, variant): (Operation, u32),
        site: Site,
        origin: u32,
    ) -> Self {
        Self { op, constant, operands, operation, variant, site, origin, is_subject: false, link: 0, readers: 0 }
    }

    /// Whether its value may differ from that of the same `op` on the same operands in another function: it stands
    /// for an exact step of a longer operation, or other code computes it. That is known only until the graph is prepared.
    pub fn is_special(&self) -> bool {
        self.variant != 0
            || matches!(
                (self.operation, self.op),
                (Operation::Fused | Operation::Midpoint, _)
                    | (Operation::Powf | Operation::Reordered, Op::Unary(Kind::Square))
                    | (Operation::Powf | Operation::Powi, Op::Unary(Kind::Recip))
            )
    }

    #[inline(always)]
    pub fn key(&self) -> Key {
        (self.operands, self.constant.to_bits(), self.operation, self.op, self.variant)
    }
}
