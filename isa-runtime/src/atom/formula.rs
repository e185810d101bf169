//! The operations in which an atom spells out its derivative.
#![cfg_attr(not(feature = "std"), allow(dead_code, reason = "a flow needs `std`"))]

use super::{Atom, Kind, Unary, Visitor};
use crate::interval::Interval;

/// Each takes and returns the numbers of exact values.
pub(crate) trait Formula {
    /// An atom that has no parameter.
    fn of(&mut self, kind: Kind, a: usize) -> usize;
    fn product(&mut self, a: usize, b: usize) -> usize;
    /// `factor * a`, plus a constant that lies in a range.
    fn affine(&mut self, a: usize, factor: f64, constant: Interval) -> usize;
    /// `a` times a constant that lies in a range.
    fn times(&mut self, a: usize, constant: Interval) -> usize;

    fn quotient(&mut self, a: usize, b: usize) -> usize {
        let reciprocal = self.of(Kind::Recip, b);
        self.product(a, reciprocal)
    }

    /// `factor * a² + constant`, and then each of some atoms in turn.
    fn quadratic(&mut self, a: usize, factor: f64, constant: f64, then: &[Kind]) -> usize {
        let square = self.product(a, a);
        let sum = self.affine(square, factor, constant.into());
        then.iter().fold(sum, |value, &kind| self.of(kind, value))
    }
}

/// Holds the real number to which a constant is the nearest `f64`.
pub(crate) fn real(nearest: f64) -> Interval {
    Interval::of(nearest.next_down(), nearest.next_up())
}

impl Unary {
    /// `Atom::derivative`.
    pub(crate) fn derivative(self, formula: &mut dyn Formula, u: usize, g: usize) -> Option<usize> {
        struct Query<'f>(&'f mut dyn Formula, usize, usize);
        impl Visitor for Query<'_> {
            type Output = Option<usize>;
            fn visit<A: Atom>(self, atom: A) -> Option<usize> {
                atom.derivative(self.0, self.1, self.2)
            }
        }
        self.visit(Query(formula, u, g))
    }
}
