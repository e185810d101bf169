//! The range of a form, by a few steps of branch and bound on its polynomial.

use super::form::{Form, Space};
use crate::interval::Interval;
use crate::pad::{growth, rounding};

const MAX_DIVISIONS: usize = 24;
/// An end is close enough within this share of the form's radius.
const CLOSE: f64 = 0.003;

impl Space {
    /// Narrower and slower than `range`.
    pub(super) fn sharp_range(&self, form: &Form) -> Interval {
        self.range(form).intersection(Interval::of(-self.greatest(form, -1.0), self.greatest(form, 1.0)))
    }

    /// An upper bound on `sign` times a form.
    fn greatest(&self, form: &Form, sign: f64) -> f64 {
        let bounded = |mut part: Form| {
            self.climb(&mut part, sign);
            (self.range(&part).scaled(0.0, sign).hi, part)
        };
        let (mut parts, mut attained) = (std::vec![bounded(form.clone())], f64::NEG_INFINITY);
        for _ in 0..MAX_DIVISIONS {
            attained = parts.iter().fold(attained, |most, (_, part)| most.max(sign * part.centre()));
            let (bound, part) = &parts[parts.len() - 1];
            let axis = (0..self.axes).max_by_key(|&axis| self.bend(part, axis).to_bits());
            let Some(axis) = axis.filter(|_| bound - attained > 2.0 * form.error + CLOSE * form.varying) else { break };
            let halves = [-0.5, 0.5].map(|centre| bounded(self.restricted(part, axis, centre, 0.5)));
            parts.pop();
            parts.extend(halves);
            parts.sort_by(|a, b| a.0.total_cmp(&b.0));
        }
        parts[parts.len() - 1].0
    }

    /// To within a rounding for each term, the most by which the slope along an axis differs from that at the centre.
    fn bend(&self, form: &Form, axis: usize) -> f64 {
        let terms = self.exponents.iter().zip(&form.terms).skip(1 + self.axes);
        terms.map(|(exponents, term)| f64::from(exponents[axis]) * term.abs()).sum()
    }

    /// Goes to the end of each axis along which `sign` times the polynomial only rises or only falls.
    fn climb(&self, form: &mut Form, sign: f64) {
        for axis in (0..self.axes).chain(0..self.axes) {
            let slope = sign * form.terms[1 + axis];
            // The bend is a sum of products with no negative number, of depth `monomials`, and the product here is 1 more.
            if slope.abs() > self.bend(form, axis) * growth((self.monomials() + 1) as f64) {
                *form = self.restricted(form, axis, slope.signum(), 0.0);
            }
        }
    }

    /// Puts `centre + radius * ε` for an axis. They are 0, ±½ or ±1, and their sizes add up to 1.
    fn restricted(&self, form: &Form, axis: usize, centre: f64, radius: f64) -> Form {
        let mut part = form.clone();
        part.terms[..self.monomials()].fill(0.0);
        for (mut monomial, (exponents, term)) in self.exponents.iter().zip(&form.terms).enumerate() {
            let (exponent, mut binomial) = (i32::from(exponents[axis]), 1.0);
            for lost in 0..=exponent {
                part.terms[monomial] += term * (binomial * centre.powi(lost) * radius.powi(exponent - lost));
                (monomial, binomial) =
                    (self.lowered[axis][monomial], binomial * f64::from(exponent - lost) / f64::from(lost + 1));
            }
        }
        // The weights are exact, and those of one term add up to 1 in size. Each coefficient is a sum of at most
        // `degree` + 1 rounded products.
        part.error = (form.error + rounding((self.degree + 2) as f64, form.norm())).next_up();
        self.measure(&mut part);
        part
    }
}
