//! A *series*: a sum of terms c uᵃ vᵇ in two values, the *bases*, with any exponents.

use crate::{Binary, Instruction, Kind, Node, Op};

/// The limits on a series. The runtime's allowance for rounding rests on them.
const MAX_LENGTH: usize = 512;
const MAX_NODES_PER_TERM: u32 = 32;
const MAX_EXPONENT: f64 = 128.0;

/// The power to which an atom raises its operand.
#[inline(always)]
pub(crate) fn exponent_of(op: Op, constant: f64) -> Option<f64> {
    match op {
        Op::Unary(Kind::Square) => Some(2.0),
        Op::Unary(Kind::Recip) => Some(-1.0),
        Op::Unary(Kind::Sqrt) => Some(0.5),
        Op::Unary(Kind::Powi | Kind::Monomial | Kind::Powf) => Some(constant),
        _ => None,
    }
}

/// Lists a series for one kernel call. The list opens with `Op::Never`, which tells it from a polynomial's.
///
/// Each term is an `Op::Constant` and then its other factors: an `Op::Scale`, an `Op::Shrink`, or an `Op::Import`,
/// which is the call's operand `a` to the power of its constant. No factor is inverted twice.
pub(crate) struct Lister {
    instructions: [Instruction; MAX_LENGTH],
    count: usize,
    /// The nodes that the term at hand may still visit, and those that the sums may.
    term_reach: u32,
    sum_reach: u32,
    pub(crate) bases: [u32; 2],
    /// Whether only the operands of powers become bases. These come first, so that `k * u` is known for a
    /// multiple of the base u, whatever u is made of.
    is_first_pass: bool,
}

impl Lister {
    pub(crate) const NEW: Self = Self {
        instructions: [Instruction { op: Op::Never, a: 0, b: 0, constant: 0.0 }; MAX_LENGTH],
        count: 0,
        term_reach: 0,
        sum_reach: 0,
        bases: [0; 2],
        is_first_pass: true,
    };

    /// `None` if the node is no series within the limits.
    pub(crate) fn list<Site>(&mut self, nodes: &[Node<Site>], root: u32) -> Option<()> {
        self.bases = [0; 2];
        for is_first_pass in [true, false] {
            (self.count, self.sum_reach, self.is_first_pass) = (1, MAX_LENGTH as u32 / 2, is_first_pass);
            self.sum(nodes, root, 1.0)?;
        }
        Some(())
    }

    pub(crate) fn instructions(&self) -> &[Instruction] {
        &self.instructions[..self.count]
    }

    fn push(&mut self, op: Op, a: u16, constant: f64) -> Option<()> {
        *self.instructions.get_mut(self.count)? = Instruction { op, a, b: 0, constant };
        self.count += 1;
        Some(())
    }

    /// A long sum is deep on one side. The last term comes first, so that a sum of other things fails early.
    fn sum<Site>(&mut self, nodes: &[Node<Site>], mut index: u32, mut sign: f64) -> Option<()> {
        while !self.bases.contains(&index) {
            let Node { op, constant, operands: [a, b, _], .. } = nodes[index as usize];
            self.sum_reach = self.sum_reach.checked_sub(1)?;
            match op {
                Op::Add => self.sum(nodes, b, sign)?,
                Op::Sub => self.sum(nodes, b, -sign)?,
                Op::Offset | Op::Reflect => self.push(Op::Constant, 0, sign * constant)?,
                Op::Meet | Op::Collect => {}
                _ => break,
            }
            (index, sign) = (a, if op == Op::Reflect { -sign } else { sign });
        }
        self.term_reach = MAX_NODES_PER_TERM;
        self.push(Op::Constant, 0, sign)?;
        self.factors(nodes, index, 1.0)
    }

    /// Lists a node to the power of a whole number.
    fn factors<Site>(&mut self, nodes: &[Node<Site>], index: u32, power: f64) -> Option<()> {
        self.term_reach = self.term_reach.checked_sub(1).filter(|_| power.abs() <= MAX_EXPONENT)?;
        let Node { op, constant, operands: [a, b, _], .. } = nodes[index as usize];
        let is_zero = |node: &Node<Site>| node.op == Op::Constant && node.constant == 0.0;
        match (op, exponent_of(op, constant)) {
            _ if self.bases.contains(&index) => self.base(index, power),
            (Op::Unary(Kind::Recip) | Op::Binary(Binary::Div), _) if power < 0.0 => None,
            (Op::Unary(Kind::Sqrt | Kind::Powf), Some(exponent)) if power == 1.0 => self.base(a, exponent),
            (Op::Unary(Kind::Sqrt | Kind::Powf), _) => None,
            (_, Some(exponent)) => {
                let inner = &nodes[a as usize];
                let is_product = inner.op == Op::Mul || exponent_of(inner.op, inner.constant).is_some();
                // The reciprocal of a variable may be a base, with negative powers of its own.
                match is_product && inner.op != Op::Unary(Kind::Recip) {
                    true => self.factors(nodes, a, power * exponent),
                    false => self.base(a, power * exponent),
                }
            }
            (Op::Binary(Binary::Pow), _) if is_zero(&nodes[b as usize]) => Some(()),
            (Op::Mul, _) => self.factors(nodes, a, power).and_then(|()| self.factors(nodes, b, power)),
            (Op::Binary(Binary::Div), _) => self.factors(nodes, a, power).and_then(|()| self.factors(nodes, b, -power)),
            (Op::Constant | Op::Scale | Op::Shrink, _) if power == 1.0 || (power == -1.0 && op != Op::Shrink) => {
                self.push(if op == Op::Shrink || power < 0.0 { Op::Shrink } else { Op::Scale }, 0, constant)?;
                if op == Op::Constant { Some(()) } else { self.factors(nodes, a, power) }
            }
            (Op::Meet | Op::Known(_), _) => self.factors(nodes, a, power),
            _ if self.is_first_pass => Some(()),
            _ => self.base(index, power),
        }
    }

    fn base(&mut self, index: u32, exponent: f64) -> Option<()> {
        let place = self.bases.iter().position(|&base| base == index || base == 0).filter(|_| index != 0)?;
        self.bases[place] = index;
        self.push(Op::Import, place as u16 + 1, exponent)
    }
}
