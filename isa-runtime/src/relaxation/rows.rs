//! The forms on one box, and the rows that inequalities among values become.

use super::{Relaxation, Role};
use crate::atom::{Kind, Unary};
use crate::bound::{Bound, Op};
use crate::expression::Contractor;
use crate::interval::Interval;
use crate::interval::round::EPS;
use crate::lanes::greater;
use crate::pad::{FLOOR, ball, growth, rounding};
use crate::row::MODERATE;
use std::vec::Vec;

/// Two computations of one atom differ by less than this share: twice the allowance for `powf`. So it also bounds what
/// one operation's rounding adds to a logarithm.
const TWINS: f64 = 800.0 * EPS;

#[derive(Clone, Copy)]
pub(super) struct Extent {
    pub(super) range: Interval,
    /// Whether it is a number at every point of interest.
    pub(super) is_required: bool,
    /// Bounds the sum of the sizes of its form's terms, had none cancelled. NaN if it is not moderate.
    size: f64,
    /// How far its value may be from its form.
    error: f64,
}

pub(super) struct Rows<'r> {
    pub(super) relaxation: &'r Relaxation,
    /// By item.
    pub(super) extents: Vec<Extent>,
    /// A column is its middle plus its radius times a coordinate in [−1, 1].
    pub(super) scales: Vec<(f64, f64)>,
    /// The coefficients of the row at hand, in those coordinates.
    pub(super) entries: Vec<(u32, f64)>,
    /// Each column's place in `entries`, if that is its own.
    places: Vec<usize>,
}

impl<'r> Rows<'r> {
    pub(super) fn new(relaxation: &'r Relaxation, bounds: &Contractor<'_>) -> Self {
        let mut extents = Vec::<Extent>::with_capacity(relaxation.items.len());
        extents.push(Extent { range: Interval::EMPTY, is_required: true, size: 0.0, error: 0.0 });
        for (index, item) in relaxation.items.iter().enumerate().skip(1) {
            let [a, b] = [0, 1].map(|place| extents[item.node.operands[place] as usize]);
            let (range, is_required) = match item.node.op {
                _ if index < bounds.expression.nodes.len() => (bounds.range(index), bounds.is_required(index)),
                _ if a.range.is_empty() || (item.node.op == Op::Mul && b.range.is_empty()) => (Interval::EMPTY, false),
                Op::Mul => (a.range.times(0.0, b.range), a.is_required && b.is_required),
                Op::Scale => (a.range.negated(), a.is_required),
                // Below this, the rounding of a product is not relative.
                Op::Unary(Kind::Ln) if a.range.lo >= 1e-100 => {
                    (Bound::of(a.range).unary(Unary { kind: Kind::Ln, parameter: 0.0 }, 1).range, a.is_required)
                }
                Op::Unary(Kind::Ln) => (Interval::EMPTY, false),
                _ => (a.range.squared(0.0), a.is_required),
            };
            // The function rounds its value, and we round each coefficient. `FLOOR` is for underflow in either.
            let (size, error, roundings) = match item.role {
                _ if range.is_empty() => (f64::NAN, 0.0, 0.0),
                Role::Column => (range.magnitude(), 0.0, 0.0),
                // Its range may have been narrowed to one side of its form.
                Role::Constant => {
                    let offset = item.form.offset;
                    (offset.abs(), greater(range.hi - offset, offset - range.lo), 0.0)
                }
                Role::Linear(factors) => {
                    let [of_a, of_b] = factors.map(f64::abs);
                    let offset =
                        if matches!(item.node.op, Op::Offset | Op::Reflect) { item.node.constant.abs() } else { 0.0 };
                    let b = if of_b == 0.0 { extents[0] } else { b };
                    (of_a * a.size + of_b * b.size + offset, of_a * a.error + of_b * b.error, 3.0)
                }
                Role::Expanded => (a.size * b.size, a.error * (b.size + b.error) + a.size * b.error, 6.0),
                Role::Logarithm(operands, factors) => {
                    let ([a, b], [of_a, of_b]) = (operands.map(|item| extents[item]), factors.map(f64::abs));
                    let size = of_a * a.size + of_b * b.size + item.node.constant.abs();
                    let is_known = a.is_required && b.is_required && range.hi.is_finite();
                    (if is_known { size } else { f64::NAN }, of_a * a.error + of_b * b.error + TWINS, 16.0)
                }
                Role::Twin(first) => (extents[first].size, TWINS * extents[first].size, 0.0),
            };
            let size = if (0.0..=MODERATE).contains(&size) { size } else { f64::NAN };
            // `roundings` are Rust's and those of the item's coefficients. The error's own formula has depth 8 at most.
            let error = (error + rounding(roundings, size + error)) * growth(8.0);
            extents.push(Extent { range, is_required, size, error });
        }
        let scale = |&item: &usize| {
            let Extent { range, size, .. } = extents[item];
            if size.is_nan() { (f64::NAN, f64::NAN) } else { ball(range) }
        };
        let scales: Vec<_> = relaxation.columns.iter().map(scale).collect();
        Self { relaxation, extents, places: std::vec![0; scales.len()], scales, entries: Vec::new() }
    }

    /// Leaves the sum of some items times their weights in `entries`. Returns a bound on the rest of it, and the power of
    /// two by which both have been multiplied. `None` unless all that is moderate.
    ///
    /// The bound is also good for a few roundings of each term and of `constant`, which is added.
    #[inline]
    pub(super) fn combine(&mut self, terms: &[(usize, f64)], constant: f64) -> Option<(Interval, f64)> {
        let (mut rest, mut size, mut error) = (constant, constant.abs(), FLOOR);
        self.entries.clear();
        for &(item, weight) in terms {
            let (form, extent) = (&self.relaxation.items[item].form, &self.extents[item]);
            (rest, size) = (rest + weight * form.offset, size + weight.abs() * (extent.size + extent.error));
            error += weight.abs() * extent.error;
            for &(column, coefficient) in &form.terms {
                match self.entries.get_mut(self.places[column as usize]).filter(|entry| entry.0 == column) {
                    Some(entry) => entry.1 += weight * coefficient,
                    None => {
                        self.places[column as usize] = self.entries.len();
                        self.entries.push((column, weight * coefficient));
                    }
                }
            }
        }
        let mut most = 0.0;
        for (column, entry) in &mut self.entries {
            let (middle, radius) = self.scales[*column as usize];
            (rest, *entry) = (rest + *entry * middle, *entry * radius);
            most = greater(most, entry.abs());
        }
        // `rest` takes u for each entry. A row has at most 4 terms: those, their products and the scaling give `rest` and the
        // entries a depth of 7 each, and the other 2 are for the caller's sum with the pad. 1.01 covers the sum of the errors.
        let pad = 1.01 * error + rounding(0.5 * self.entries.len() as f64 + 16.0, size);
        (rest.abs() + pad + most <= MODERATE * MODERATE).then_some(())?;
        let scale = 1.0 / f64::from_bits(greater(most, pad).to_bits() & f64::INFINITY.to_bits());
        self.entries.iter_mut().for_each(|entry| entry.1 *= scale);
        Some((Interval::of((rest - pad) * scale, (rest + pad) * scale), scale))
    }

    /// An item's value at a point of the programme.
    pub(super) fn value(&self, item: usize, vertex: &[f64]) -> f64 {
        let form = &self.relaxation.items[item].form;
        form.terms.iter().fold(form.offset, |sum, &(column, coefficient)| {
            let (middle, radius) = self.scales[column as usize];
            sum + coefficient * (middle + radius * vertex[column as usize])
        })
    }
}
