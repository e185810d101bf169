//! What a plan consists of: calls of kernels, which read and write numbered slots.

use crate::{Binary, Instruction, Kind, Op};

/// The place of a value. Slot 0 holds the absent value, and the next few are the kernels' own. A call
/// never writes a slot that it reads, and writes a new slot only after all those before it.
pub type Slot = u32;

/// The number of slots that the planner leaves alone.
pub const SCRATCH_SLOTS: Slot = 4;

/// An operand: twice its slot, plus 1 if nothing reads the slot afterwards.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Read(pub u32);

impl Read {
    /// The absent operand.
    pub const NONE: Self = Self(0);
    /// Marks a summand that is a constant.
    pub const CONSTANT: Self = Self(u32::MAX - 1);

    #[inline(always)]
    pub const fn new(slot: Slot, is_last: bool) -> Self {
        Self(2 * slot + is_last as u32)
    }

    #[inline(always)]
    pub const fn slot(self) -> usize {
        (self.0 / 2) as usize
    }

    #[inline(always)]
    pub const fn is_last(self) -> bool {
        self.0 % 2 == 1
    }
}

/// One term of a sum: the rounded product of `operand` and `factor`, or `factor` itself if the operand is
/// `Read::CONSTANT`. A factor of 1 or −1 stands for no product at all. `node` is the addition of the term.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Summand {
    pub operand: Read,
    pub node: u32,
    pub factor: f64,
}

/// Each writes the slot `to`. `k` is the constant of the [`Op`] of its name, and `node` is what a fault is
/// put down to. Of two nodes, the lesser comes first in the function.
///
/// Where one has no code of its own, it is left to `other`.
pub trait Kernels {
    fn variable(&mut self, to: Slot, axis: u32);
    /// Adds up terms from left to right, of which the first is no constant. A sum that `is_open` is read
    /// just once, as the first term of another, with a factor of 1.
    fn sum(&mut self, to: Slot, summands: &[Summand], is_open: bool);
    /// Any operation but those two. `node` is 0 if it can have no fault.
    fn other(&mut self, to: Slot, operands: [Read; 3], op: Op, k: f64, node: u32);

    fn offset(&mut self, to: Slot, a: Read, k: f64) {
        self.other(to, [a, Read::NONE, Read::NONE], Op::Offset, k, 0);
    }
    fn reflect(&mut self, to: Slot, a: Read, k: f64) {
        self.other(to, [a, Read::NONE, Read::NONE], Op::Reflect, k, 0);
    }
    fn scale(&mut self, to: Slot, a: Read, k: f64) {
        self.other(to, [a, Read::NONE, Read::NONE], Op::Scale, k, 0);
    }
    fn shrink(&mut self, to: Slot, a: Read, k: f64) {
        self.other(to, [a, Read::NONE, Read::NONE], Op::Shrink, k, 0);
    }
    fn square(&mut self, to: Slot, a: Read) {
        self.other(to, [a, Read::NONE, Read::NONE], Op::Unary(Kind::Square), 0.0, 0);
    }
    fn atom(&mut self, to: Slot, a: Read, kind: Kind, k: f64, node: u32) {
        self.other(to, [a, Read::NONE, Read::NONE], Op::Unary(kind), k, node);
    }
    fn product(&mut self, to: Slot, a: Read, b: Read, node: u32) {
        self.other(to, [a, b, Read::NONE], Op::Mul, 0.0, node);
    }
    fn binary(&mut self, to: Slot, operands: [Read; 3], binary: Binary, node: u32) {
        self.other(to, operands, Op::Binary(binary), 0.0, node);
    }
    /// `Op::Collect`, with the polynomial or the series spelt out.
    fn collect(&mut self, to: Slot, operands: [Read; 3], k: f64, _instructions: &[Instruction]) {
        self.other(to, operands, Op::Collect, k, 0);
    }
    fn constant(&mut self, to: Slot, k: f64, node: u32) {
        self.other(to, [Read::NONE; 3], Op::Constant, k, node);
    }
}

/// Calls the kernel for an operation that is neither a variable nor a sum.
#[inline(always)]
pub fn call(kernels: &mut dyn Kernels, to: Slot, operands: [Read; 3], op: Op, k: f64, node: u32) {
    let [a, b, _] = operands;
    match op {
        Op::Offset => kernels.offset(to, a, k),
        Op::Reflect => kernels.reflect(to, a, k),
        Op::Scale => kernels.scale(to, a, k),
        Op::Shrink => kernels.shrink(to, a, k),
        Op::Unary(Kind::Square) => kernels.square(to, a),
        Op::Unary(kind) => kernels.atom(to, a, kind, k, node),
        Op::Mul => kernels.product(to, a, b, node),
        Op::Binary(binary) => kernels.binary(to, operands, binary, node),
        Op::Constant => kernels.constant(to, k, node),
        _ => kernels.other(to, operands, op, k, node),
    }
}
