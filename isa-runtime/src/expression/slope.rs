//! Values and gradients in plain `f64`. They only guide a search, so nothing rests on their accuracy.

use super::{Expression, Node};
use crate::atom::{Curve, Kind, Unary};
use crate::bound::{Binary, Op};
use crate::graph::estimate;
use std::vec::Vec;

/// The graph at a point.
pub(crate) struct Point<'e> {
    expression: &'e Expression,
    values: Vec<f64>,
    adjoints: Vec<f64>,
}

impl<'e> Point<'e> {
    pub(crate) fn new(expression: &'e Expression) -> Self {
        let values = std::vec![0.0; expression.nodes.len()];
        Self { expression, adjoints: values.clone(), values }
    }

    pub(crate) fn move_to(&mut self, point: &[f64]) {
        self.values[1..=point.len()].copy_from_slice(point);
        for index in self.expression.operations() {
            let Node { op, constant, operands } = self.expression.nodes[index];
            self.values[index] = estimate(op, constant, operands.map(|operand| self.values[operand as usize]));
        }
    }

    pub(crate) fn value(&self, output: usize) -> f64 {
        self.values[self.expression.outputs[output].value]
    }

    /// A slope that is not finite counts as zero.
    pub(crate) fn gradient(&mut self, output: usize, gradient: &mut [f64]) {
        let last = self.expression.outputs[output].value;
        self.adjoints[last] = 1.0;
        for index in (self.expression.axes + 1..=last).rev() {
            let adjoint = core::mem::take(&mut self.adjoints[index]);
            if adjoint != 0.0 {
                let ([a, b, _], [of_a, of_b]) = (self.expression.nodes[index].operands, self.partials(index));
                self.adjoints[a as usize] += adjoint * of_a;
                self.adjoints[b as usize] += adjoint * of_b;
            }
        }
        for (slope, adjoint) in gradient.iter_mut().zip(&mut self.adjoints[1..]) {
            *slope = Some(core::mem::take(adjoint)).filter(|slope| slope.is_finite()).unwrap_or(0.0);
        }
    }

    #[inline(always)]
    fn partials(&self, index: usize) -> [f64; 2] {
        let Node { op, constant: k, operands } = self.expression.nodes[index];
        let [a, b, c] = operands.map(|operand| self.values[operand as usize]);
        match op {
            Op::Offset | Op::Assume(_) => [1.0, 0.0],
            Op::Reflect => [-1.0, 0.0],
            Op::Scale => [k, 0.0],
            Op::Shrink => [1.0 / k, 0.0],
            Op::Add => [1.0, 1.0],
            Op::Sub => [1.0, -1.0],
            Op::Mul => [b, a],
            Op::Unary(Kind::Square) => [2.0 * a, 0.0],
            Op::Unary(kind) if self.values[index].is_finite() => [Unary { kind, parameter: k }.tangent(a).1, 0.0],
            Op::Binary(Binary::Div) => [1.0 / b, -self.values[index] / b],
            Op::Binary(_) => [(1e-6 * a.abs() + 1e-30, 0.0), (0.0, 1e-6 * b.abs() + 1e-30)].map(|(da, db)| {
                (estimate(op, k, [a + da, b + db, c]) - estimate(op, k, [a - da, b - db, c])) / (2.0 * (da + db))
            }),
            Op::Select => [c, 1.0 - c],
            _ => [0.0; 2],
        }
    }
}
