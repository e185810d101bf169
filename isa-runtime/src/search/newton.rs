//! Interval Newton methods for the exact functions: Krawczyk's test that a root exists, and Hansen and Sengupta's step.
//!
//! With J the gradients on a box, p a point of it and C about the inverse of J, a root x has
//!
//! ```text
//! x − p ∈ −C f(p) + (I − C J)(x − p)
//! ```
//!
//! If the right side maps the box into its interior, there is a root. If |I − C J| shrinks some positive vector, every
//! matrix in J is regular, and there is at most one.

use crate::expression::{Contractor, Expression, Point};
use crate::interval::Interval;
use crate::interval::round::{EPS, TINY};
use crate::lanes::greater;
use crate::numeric::{dot, inverse, pivots};
use crate::pad::{ball, growth};
use std::vec::Vec;

/// An output, and the value that it should have.
pub(super) type Equation = (usize, f64);

pub(super) struct Preconditioned {
    n: usize,
    inverse: Vec<f64>,
    /// At least |I − C J|.
    excess: Vec<f64>,
}

/// A middle, and a radius that also covers `roundings` of it.
fn split(range: Interval, roundings: usize) -> (f64, f64) {
    let (middle, radius) = ball(range);
    (middle, radius + roundings as f64 * EPS * middle.abs())
}

impl Preconditioned {
    pub(super) fn new(jacobian: &[Interval], n: usize) -> Option<Self> {
        let (middles, radii): (Vec<_>, Vec<_>) = jacobian.iter().map(|&entry| split(entry, n + 1)).unzip();
        let mut this = Self { n, inverse: inverse(middles.clone(), n)?, excess: Vec::with_capacity(n * n) };
        let (mut product, mut spread) = (std::vec![0.0; n], std::vec![0.0; n]);
        for row in 0..n {
            (0..n).for_each(|column| (product[column], spread[column]) = (0.0, 0.0));
            for (k, &entry) in this.inverse[row * n..][..n].iter().enumerate() {
                product.iter_mut().zip(&middles[k * n..]).for_each(|(sum, middle)| *sum += entry * middle);
                spread.iter_mut().zip(&radii[k * n..]).for_each(|(sum, radius)| *sum += entry.abs() * radius);
            }
            product[row] -= 1.0;
            let excess: Vec<_> = product.iter().zip(&spread).map(|(own, spread)| this.up(own.abs() + spread)).collect();
            this.excess.extend(excess);
        }
        this.excess.iter().all(|entry| entry.is_finite()).then_some(this)
    }

    /// Covers the roundings and underflows of a sum of n products that are not negative.
    fn up(&self, sum: f64) -> f64 {
        sum * growth((self.n + 4) as f64) + TINY
    }

    /// −C f.
    fn step(&self, residuals: &[Interval]) -> Vec<Interval> {
        let (middles, radii): (Vec<_>, Vec<_>) = residuals.iter().map(|&range| split(range, self.n + 1)).unzip();
        let step = |row: &[f64]| {
            let (middle, radius) =
                (-dot(row, &middles), self.up(row.iter().zip(&radii).map(|(c, r)| c.abs() * r).sum()));
            if (middle + radius).is_finite() {
                Interval::from(middle).padded(0.0, self.up(radius))
            } else {
                Interval::ENTIRE
            }
        };
        self.inverse.chunks_exact(self.n).map(step).collect()
    }

    fn spread(&self, row: usize, radii: &[f64]) -> f64 {
        self.up(dot(&self.excess[row * self.n..][..self.n], radii))
    }

    /// Whether the box holds at most one root. It tries a few steps of the power method from its widths.
    pub(super) fn is_regular(&self, axes: &[Interval]) -> bool {
        let mut vector: Vec<_> = axes.iter().map(|axis| axis.width() + 1e-200).collect();
        (0..self.n).all(|row| self.excess[row * self.n + row] < 1.0)
            && (0..8).any(|_| {
                let image: Vec<_> = (0..self.n).map(|row| self.spread(row, &vector)).collect();
                let shrinks = image.iter().zip(&vector).all(|(image, own)| image < own && own.is_finite());
                vector.iter_mut().zip(image).for_each(|(own, image)| *own = 0.25 * *own + image);
                shrinks
            })
    }

    /// Narrows a box to its roots, one axis at a time, given the residuals at a point. Returns false if it has none.
    #[must_use]
    pub(super) fn contract(&self, axes: &mut [Interval], point: &[f64], residuals: &[Interval]) -> bool {
        let mut radii: Vec<_> = axes.iter().zip(point).map(|(&axis, &x)| reach(axis, x)).collect();
        for (row, step) in self.step(residuals).into_iter().enumerate() {
            let (own, radius) = (self.excess[row * self.n + row], core::mem::take(&mut radii[row]));
            let spread = self.spread(row, &radii);
            radii[row] = radius;
            if own < 1.0 && spread.is_finite() {
                let divisor = Interval::from(1.0).plus(0.0, Interval::of(-own, own));
                let offset = step.plus(0.0, Interval::of(-spread, spread)).over_non_negative(0.0, divisor);
                axes[row] = axes[row].intersection(offset.plus(0.0, point[row].into()));
                if axes[row].is_empty() {
                    return false;
                }
                radii[row] = reach(axes[row], point[row]);
            }
        }
        true
    }
}

/// How far an axis gets from a point.
fn reach(axis: Interval, x: f64) -> f64 {
    axis.plus(0.0, (-x).into()).magnitude()
}

/// By how much each equation is missed on a box, if they are all defined there.
pub(super) fn residuals(bounds: &Contractor<'_>, equations: &[Equation]) -> Option<Vec<Interval>> {
    let residual = |&(output, level): &Equation| {
        let output = bounds.expression.outputs[output];
        let range = Some(bounds.range(output.value)).filter(|range| bounds.is_defined(output) && !range.is_unbounded());
        Some(range?.plus(0.0, (-level).into())).filter(|range| level.is_finite() && !range.is_unbounded())
    };
    equations.iter().map(residual).collect()
}

pub(super) fn at_point<'e>(expression: &'e Expression, point: &[f64]) -> Contractor<'e> {
    Contractor::new(expression, &point.iter().map(|&x| x.into()).collect::<Vec<_>>())
}

/// A small part of the domain that is proved to hold a solution, near a point that nearly is one.
///
/// As many variables move as there are independent equations. The others stay, as do those at an end of their axis,
/// and the other equations must then hold exactly all over the box.
pub(super) fn solution(
    expression: &Expression,
    equations: &[Equation],
    point: &[f64],
    domain: &[Interval],
) -> Option<Vec<Interval>> {
    let is_zero = |residual: &Interval| *residual == 0.0.into();
    let mut axes: Vec<Interval> = point.iter().map(|&x| x.into()).collect();
    let misses = residuals(&Contractor::new(expression, &axes), equations)?;
    if misses.iter().all(is_zero) {
        return Some(axes);
    }
    let (count, mut estimate) = (point.len(), Point::new(expression));
    let mut gradients = std::vec![0.0; equations.len() * count];
    estimate.move_to(point);
    for (&(output, _), row) in equations.iter().zip(gradients.chunks_exact_mut(count)) {
        estimate.gradient(output, row);
        for ((slope, &x), axis) in row.iter_mut().zip(point).zip(domain) {
            *slope *= (x - axis.lo).min(axis.hi - x).min(1.0 + x.abs());
        }
    }
    let pivots = Some(pivots(gradients, count)).filter(|pivots| !pivots.is_empty())?;
    let outputs: Vec<_> = pivots.iter().map(|&(row, _)| equations[row].0).collect();
    let own: Vec<_> = pivots.iter().map(|&(row, _)| misses[row]).collect();
    // Only a first guess at a box, which the test below has to confirm.
    let mut radii: Vec<_> = pivots.iter().map(|&(_, axis)| 4.0 * EPS * point[axis].abs() + 1e-100).collect();
    for _ in 0..6 {
        for (&(_, axis), radius) in pivots.iter().zip(&mut radii) {
            axes[axis] = Interval::from(point[axis]).padded(0.0, *radius).intersection(domain[axis]);
            *radius = reach(axes[axis], point[axis]);
        }
        let bounds = Contractor::new(expression, &axes);
        let rows = bounds.jacobian(&outputs)?;
        let square: Vec<_> =
            rows.chunks_exact(count).flat_map(|row| pivots.iter().map(|&(_, axis)| row[axis])).collect();
        let system = Preconditioned::new(&square, pivots.len())?;
        let offsets = system
            .step(&own)
            .into_iter()
            .enumerate()
            // The spread is an upper bound already. The factor allows for the sum in which `padded` takes it.
            .map(|(row, step)| step.padded(0.0, system.spread(row, &radii) * growth(1.0)));
        let offsets: Vec<_> = offsets.collect();
        let image = |row: usize| offsets[row].plus(0.0, point[pivots[row].1].into());
        if pivots
            .iter()
            .enumerate()
            .all(|(row, &(_, axis))| axes[axis].lo < image(row).lo && image(row).hi < axes[axis].hi)
        {
            let rest = residuals(&bounds, equations)?;
            (0..equations.len()).all(|row| is_zero(&rest[row]) || pivots.iter().any(|it| it.0 == row)).then_some(())?;
            pivots.iter().enumerate().for_each(|(row, &(_, axis))| axes[axis] = image(row));
            return Some(axes);
        }
        radii
            .iter_mut()
            .zip(&offsets)
            .for_each(|(radius, offset)| *radius = greater(*radius, 3.0 * offset.magnitude()));
        radii.iter().all(|radius| radius.is_finite()).then_some(())?;
    }
    None
}
