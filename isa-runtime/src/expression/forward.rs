//! The bound of a node from those of its operands.

use super::{Expression, Node};
use crate::atom::{Kind, Unary};
use crate::bound::{Binary, Bound, Op, Step};
use crate::interval::Interval;
use crate::lanes::Lanes;
use crate::row::MODERATE;

/// A node, and whether its sign bit is set, in the case at hand.
pub(super) type Sign = (usize, bool);

fn is_infinite(range: Interval) -> bool {
    range.is_point() && range.is_unbounded()
}

impl Expression {
    /// A node without the constant factors round it, and whether those change its sign.
    pub(super) fn unscaled(&self, mut index: usize) -> Sign {
        let mut is_negated = false;
        while let Node { op: Op::Scale | Op::Shrink, constant, operands } = self.nodes[index] {
            (index, is_negated) = (operands[0] as usize, is_negated != (constant < 0.0));
        }
        (index, is_negated)
    }

    /// The divisor of a quotient or a reciprocal.
    pub(super) fn divisor(&self, index: usize) -> Option<usize> {
        match self.nodes[index] {
            Node { op: Op::Unary(Kind::Recip), operands: [divisor, ..], .. }
            | Node { op: Op::Binary(Binary::Div), operands: [_, divisor, _], .. } => Some(divisor as usize),
            _ => None,
        }
    }

    #[inline(always)]
    pub(super) fn image<V: Lanes>(&self, unit: V, index: usize, bounds: &[Bound], signs: &[Sign]) -> Bound {
        let Node { op, constant: k, operands } = self.nodes[index];
        let (a, b) = (bounds[operands[0] as usize], bounds[operands[1] as usize]);
        let is_moderate = |bound: Bound| (0.0..=MODERATE).contains(&bound.range.magnitude()) && !bound.is_punctured();
        match op {
            _ if !is_moderate(a) || (operands[1] != 0 && !is_moderate(b)) => self.any_image(index, bounds, signs),
            Op::Offset => a.offset(unit, k),
            Op::Reflect => a.negated().offset(unit, k),
            Op::Scale => a.scale(unit, k),
            Op::Add => a.add(unit, b),
            Op::Sub => a.add(unit, b.negated()),
            Op::Mul => a.mul(unit, b),
            Op::Unary(Kind::Square) => a.square(unit),
            Op::Binary(Binary::Div) if !b.range.contains(0.0) => Bound::div(unit, a, b, 1),
            _ => self.any_image(index, bounds, signs),
        }
    }

    /// Beside what `Bound::after` knows, this follows the sign of a divisor and the infinity that a zero gives.
    #[inline(never)]
    fn any_image(&self, index: usize, bounds: &[Bound], signs: &[Sign]) -> Bound {
        let Node { op, constant, operands } = self.nodes[index];
        let (step, [a, b, c]) = (Step { op, constant, node: 1 }, operands.map(|operand| bounds[operand as usize]));
        if let Some(divisor) = self.divisor(index).filter(|_| !signs.is_empty()) {
            let (seed, is_negated) = self.unscaled(divisor);
            if let Some(&(_, is_negative)) = signs.iter().find(|sign| sign.0 == seed) {
                let dividend = if op == Op::Unary(Kind::Recip) { Bound::of(1.0.into()) } else { a };
                let step = Step { op: Op::Binary(Binary::Div), ..step };
                let quotient = Bound::after(step, [dividend, bounds[divisor].size(), Bound::NEVER]);
                return if is_negative == is_negated { quotient } else { quotient.negated() };
            }
        }
        let bound = Bound::after(step, [a, b, c]);
        let (x, y) = if op == Op::Sub { (a.range, b.range.negated()) } else { (a.range, b.range) };
        let (x, y) = if is_infinite(x) { (x, y) } else { (y, x) };
        bound.within(match op {
            Op::Unary(Kind::Sin | Kind::Tan | Kind::Sinh | Kind::Tanh) if a.range == 0.0.into() => a.range,
            Op::Unary(Kind::Cos | Kind::Cosh) if a.range == 0.0.into() => 1.0.into(),
            _ if !is_infinite(x) => Interval::ENTIRE,
            Op::Add | Op::Sub => x,
            Op::Mul => {
                // Of the two infinities, only those that have not been ruled out.
                let ends = [(y.hi > 0.0, x), (y.lo < 0.0, x.negated())].into_iter();
                let ends = ends.filter(|&(is_met, end)| is_met && bounds[index].range.encloses(end));
                ends.fold(Interval::EMPTY, |hull, (_, end)| hull.hull(end))
            }
            Op::Unary(kind) => match (Unary { kind, parameter: constant }).value(x.lo) {
                value if value.is_infinite() && !matches!(kind, Kind::Powf | Kind::Acosh) => value.into(),
                _ => Interval::ENTIRE,
            },
            _ => Interval::ENTIRE,
        })
    }
}
