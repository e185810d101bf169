//! Polynomials in the initial state, with error symbols.
//!
//! For each solution there are numbers in [−1, 1]: ε, its initial state as a place in the box, and η, the error symbols.
//! A form stands for a value that is within `error` of P(ε) + Σ a_s η_s. With no axes and no symbols, it is an interval.

use crate::interval::{Interval, round::EPS};
use crate::pad::{FLOOR, growth};
use std::collections::HashMap;
use std::vec::Vec;

pub(super) const MAX_DEGREE: usize = 8;

/// A larger form gets an infinite error. An underflow's error times this is far below `FLOOR`.
pub(super) const LARGEST: f64 = 1e140;

/// The monomials and the symbols that forms have a coefficient for.
pub(super) struct Space {
    pub(super) axes: usize,
    pub(super) degree: usize,
    pub(super) symbols: usize,
    /// The exponents of each monomial, in order of degree. The constant comes first, and then each axis.
    pub(super) exponents: Vec<Vec<u8>>,
    /// The first monomial of each degree, and then their number.
    starts: [usize; MAX_DEGREE + 2],
    /// Where each product of two monomials other than the constant goes, in the order of `Sum::add_product`.
    products: Vec<u32>,
    /// The most terms that one product of forms adds to a coefficient.
    depth: f64,
    /// For each axis and monomial, the monomial with one less of that axis, or itself if it has none.
    pub(super) lowered: Vec<Vec<usize>>,
    /// For each axis, its powers from the first on.
    pub(super) powers: Vec<Vec<usize>>,
}

#[derive(Clone)]
pub(super) struct Form {
    /// The coefficients of the monomials, and then those of the symbols.
    pub(super) terms: Vec<f64>,
    /// Upper bounds on the sums of the sizes of the coefficients: for each degree, and for the symbols.
    sizes: [f64; MAX_DEGREE + 1],
    pub(super) symbolic: f64,
    /// The same for all the monomials but the constant.
    pub(super) varying: f64,
    /// It is never NaN.
    pub(super) error: f64,
}

impl Form {
    pub(super) fn centre(&self) -> f64 {
        self.terms[0]
    }

    /// To within a rounding or two, the sum of the sizes of all the coefficients.
    pub(super) fn norm(&self) -> f64 {
        self.sizes[0] + self.varying + self.symbolic
    }

    /// About how far the value may be from the centre.
    pub(super) fn radius(&self) -> f64 {
        self.varying + self.symbolic + self.error
    }

    pub(super) fn magnitude(&self) -> f64 {
        self.norm() + self.error
    }

    pub(super) fn is_bounded(&self) -> bool {
        self.error <= LARGEST
    }
}

impl Space {
    pub(super) fn new(axes: usize, degree: usize, symbols: usize) -> Self {
        let (mut exponents, mut starts) = (std::vec![std::vec![0u8; axes]], [0; MAX_DEGREE + 2]);
        for below in 0..degree {
            starts[below + 1] = exponents.len();
            for factor in starts[below]..starts[below + 1] {
                for axis in exponents[factor].iter().rposition(|&exponent| exponent > 0).unwrap_or(0)..axes {
                    let mut monomial = exponents[factor].clone();
                    monomial[axis] += 1;
                    exponents.push(monomial);
                }
            }
        }
        starts[degree + 1] = exponents.len();

        let places: HashMap<_, _> = exponents.iter().enumerate().map(|(place, it)| (&it[..], place)).collect();
        let place = |exponent: &dyn Fn(usize) -> u8| places[&(0..axes).map(exponent).collect::<Vec<_>>()[..]];
        let (mut products, mut counts) = (Vec::new(), std::vec![1.0; exponents.len()]);
        for own in 1..degree {
            for a in &exponents[starts[own]..starts[own + 1]] {
                for b in &exponents[1..starts[degree - own + 1]] {
                    let product = place(&|axis| a[axis] + b[axis]);
                    products.push(product as u32);
                    counts[product] += 1.0;
                }
            }
        }
        let lowered =
            |own| exponents.iter().map(|it| place(&|axis| it[axis].saturating_sub(u8::from(axis == own)))).collect();
        let powers = |own| (1..=degree as u8).map(|power| place(&|axis| if axis == own { power } else { 0 })).collect();
        let (lowered, powers) = ((0..axes).map(lowered).collect(), (0..axes).map(powers).collect());
        let depth = counts.into_iter().fold(1.0, f64::max);
        Self { axes, degree, symbols, exponents, starts, products, depth, lowered, powers }
    }

    pub(super) fn monomials(&self) -> usize {
        self.exponents.len()
    }

    pub(super) fn zero(&self) -> Form {
        let terms = std::vec![0.0; self.monomials() + self.symbols];
        Form { terms, sizes: [0.0; MAX_DEGREE + 1], symbolic: 0.0, varying: 0.0, error: 0.0 }
    }

    /// Makes a form stand for any number in a range.
    pub(super) fn fill(&self, form: &mut Form, range: Interval) {
        form.terms.fill(0.0);
        (form.terms[0], form.error) = range.centre_and_radius();
        self.measure(form);
    }

    /// Brings a form's sizes up to date with its terms.
    pub(super) fn measure(&self, form: &mut Form) {
        // A sum of n sizes is low by at most n − 1 roundings, and this product by one.
        let total = |terms: &[f64]| sum_of_sizes(terms) * growth(terms.len() as f64);
        form.sizes[0] = form.terms[0].abs();
        for degree in 1..=self.degree {
            form.sizes[degree] = total(&form.terms[self.starts[degree]..self.starts[degree + 1]]);
        }
        (form.varying, form.symbolic) = (total(&form.sizes[1..=self.degree]), total(&form.terms[self.monomials()..]));
        if !(form.magnitude() <= LARGEST) {
            form.error = f64::INFINITY;
        }
    }

    /// Each axis's a ε + q ε² is bounded exactly, and every other term by its size.
    pub(super) fn range(&self, form: &Form) -> Interval {
        if !form.is_bounded() {
            return Interval::ENTIRE;
        }
        // How far the parabolas stay from the sums of their terms' sizes, downwards and upwards.
        let mut gains = [0.0; 2];
        for powers in self.powers.iter().filter(|_| self.degree > 1) {
            let (a, q) = (form.terms[powers[0]].abs(), form.terms[powers[1]]);
            let against = if a < 2.0 * q.abs() { a * (a / (4.0 * q.abs())) } else { a - q.abs() };
            gains[usize::from(q < 0.0)] += a + q.abs() - against;
        }
        // The gains have four roundings and one for each axis, and the reach five, each of at most the radius.
        let pad = (self.axes + 9) as f64 * EPS * form.radius();
        let [down, up] = gains.map(|gain| form.radius() - gain + pad);
        Interval::from(form.centre()).plus(0.0, Interval::of(-down, up))
    }
}

/// In four independent sums, which the compiler can put in vectors.
fn sum_of_sizes(terms: &[f64]) -> f64 {
    let (chunks, rest) = terms.as_chunks::<4>();
    let sums = chunks.iter().fold([0.0; 4], |sums, chunk| core::array::from_fn(|lane| sums[lane] + chunk[lane].abs()));
    rest.iter().fold((sums[0] + sums[1]) + (sums[2] + sums[3]), |sum, term| sum + term.abs())
}

/// A sum of multiples and products of forms, as it grows.
pub(super) struct Sum {
    form: Form,
    /// The sum of the sizes of all that has been added to the coefficients.
    size: f64,
    /// The sum of the sizes of every result that has been rounded. Each is off by at most u of itself.
    rounded: f64,
    count: f64,
}

impl Sum {
    pub(super) fn new(space: &Space) -> Self {
        Self { form: space.zero(), size: 0.0, rounded: 0.0, count: 0.0 }
    }

    /// Notes a term that has been rounded so many times, and that each coefficient has had `additions`.
    #[inline(always)]
    fn note(&mut self, size: f64, roundings: f64, additions: f64) {
        self.size += size;
        self.rounded += roundings * size + additions * self.size;
        self.count += 1.0;
    }

    /// Adds any number in a range.
    pub(super) fn add_range(&mut self, range: Interval) {
        let (centre, radius) = range.centre_and_radius();
        self.form.terms[0] += centre;
        self.form.error += radius;
        self.note(centre.abs(), 0.0, 1.0);
    }

    /// Adds a multiple of a form. The factor has been rounded so many times.
    #[inline]
    pub(super) fn add(&mut self, form: &Form, factor: f64, roundings: f64) {
        self.form.terms.iter_mut().zip(&form.terms).for_each(|(sum, term)| *sum += factor * term);
        self.form.error += factor.abs() * form.error;
        self.rounded += roundings * factor.abs() * form.error;
        self.note(factor.abs() * form.norm(), roundings + 1.0, 1.0);
    }

    /// Adds a multiple of a product. The factor is from 0 to 2, and has been rounded at most once.
    #[inline]
    pub(super) fn add_product(&mut self, space: &Space, a: &Form, b: &Form, factor: f64) {
        let (sum, of_b, of_a) = (&mut self.form.terms[..], factor * a.centre(), factor * b.centre());
        sum[0] += of_b * b.centre();
        for ((sum, a), b) in sum.iter_mut().zip(&a.terms).zip(&b.terms).skip(1) {
            *sum += of_a * a + of_b * b;
        }
        // `beyond` is the size of the terms of b whose products with those of a of a degree have no place.
        let (mut products, mut beyond, mut dropped) = (&space.products[..], 0.0, 0.0);
        for degree in 1..=space.degree {
            beyond += b.sizes[space.degree - degree + 1];
            dropped += a.sizes[degree] * beyond;
            let partners = &b.terms[1..space.starts[space.degree - degree + 1]];
            for &term in a.terms[space.starts[degree]..space.starts[degree + 1]].iter().filter(|_| !partners.is_empty())
            {
                let (places, rest) = products.split_at(partners.len());
                let term = factor * term;
                places.iter().zip(partners).for_each(|(&place, partner)| sum[place as usize] += term * partner);
                products = rest;
            }
        }
        dropped += a.varying * b.symbolic + a.symbolic * (b.varying + b.symbolic);
        self.form.error += factor * (dropped + a.error * b.magnitude() + b.error * a.norm());
        // The factor's rounding, those of two products, and that of a pair's sum.
        self.note(factor * a.norm() * b.norm(), 4.0, space.depth);
    }

    /// Moves the sum to a form, and begins anew.
    pub(super) fn finish(&mut self, space: &Space, to: &mut Form) {
        // The errors are themselves sums of products of positive numbers: fewer than 32 roundings within a term, and
        // one for each term. `FLOOR` covers every underflow.
        let error = self.form.error + 0.5001 * EPS * self.rounded;
        self.form.error = error * growth(32.0 + self.count) + FLOOR;
        space.measure(&mut self.form);
        core::mem::swap(&mut self.form, to);
        self.form.terms.fill(0.0);
        (self.form.error, self.size, self.rounded, self.count) = (0.0, 0.0, 0.0, 0.0);
    }
}
