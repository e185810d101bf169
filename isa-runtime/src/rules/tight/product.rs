//! Products.

use crate::bound::Bound;
use crate::interval::{Interval, round::EPS};
use crate::lanes::{Cells, Lanes};
use crate::row::{Band, Block, END, FLOOR, Lines, State};
use crate::rules::engine::kernel;
use crate::rules::finish::narrowed;
use crate::rules::{Engine, Term};

/// The product of two bands: a parabola `middle + slope * t + bend * t²`, and a radius round it.
#[inline(always)]
fn multiply<V: Lanes>(a: Band<V>, b: Band<V>) -> (Band<V>, V) {
    let reach = a.middle.abs() + a.slope.abs();
    let band = Band {
        middle: a.middle * b.middle,
        slope: a.middle.mul_add(b.slope, a.slope * b.middle),
        radius: a.radius.mul_add(b.magnitude(), b.radius * reach),
    };
    (band, a.slope * b.slope)
}

/// Lines round a parabola, from 0 ≤ t² ≤ 1.
#[inline(always)]
fn straighten<V: Lanes>(band: Band<V>, bend: V) -> Lines<V> {
    let (lines, zero) = (band.lines(), bend.splat(0.0));
    Lines { at: lines.at.plus(Cells::between(bend, zero)), ..lines }
}

/// A product of cells, padded for its own rounding and for Rust's, within `range`.
#[inline(always)]
pub(in crate::rules) fn slice_product<V: Lanes>(a: Cells<V>, b: Cells<V>, range: Interval) -> Cells<V> {
    let Cells { lo, hi } = a.times(b);
    Cells::new(lo - lo.abs().scale_add(2.0 * EPS, FLOOR), hi + hi.abs().scale_add(2.0 * EPS, FLOOR))
        .clamp(range.lo, range.hi)
}

impl<V: Lanes> Engine<'_, V> {
    #[inline(always)]
    pub(in crate::rules) fn tight_product(&mut self, a: &Term, b: &Term, bound: Bound) -> Term {
        match self.shared_row(a, b) {
            Some(rows) => self.product_in_one_row(a, b, rows, bound),
            None => kernel!(self, self.product_of_rows(a, b, bound)),
        }
    }

    #[inline(always)]
    fn product_in_one_row(&mut self, a: &Term, b: &Term, [left, right]: [u32; 2], bound: Bound) -> Term {
        let views = (self.view(a, left), self.view(b, right));
        let slot = self.store.create(State::Sliced);
        let row = self.store.insert(slot, END, self.store.row(left).axis);
        let (mut span, mut hull) = (Cells::empty(self.zero), Cells::empty(self.zero));
        for index in 0..self.store.stride {
            let (x, y) = (self.lines(&views.0, index).band(), self.lines(&views.1, index).band());
            let (mut band, bend) = multiply(x, y);
            // Fewer than 16 roundings, Rust's and the bands' included, each of at most this product.
            band.radius = band.radius + (x.magnitude() * y.magnitude()).scale_add(8.0 * EPS, FLOOR);
            // The parabola is extreme at an end, or at a vertex inside, which is within |slope| / 2.
            let steepness = band.slope.abs();
            let half = steepness * 0.5;
            let reach = Cells::new((bend - steepness).min(-half), (bend + steepness).max(half));
            let slice = slice_product(self.slices(a, left, index), self.slices(b, right, index), bound.range)
                .meet(Cells::around(band.middle, band.radius).plus(reach));
            let lines = straighten(band, bend).or_flat(slice);
            *self.store.block_mut(row, index) = Block { lines, slice };
            (span, hull) = (span.hull(lines.span()), hull.hull(slice));
        }
        self.seal_single(slot, Interval::spanning(span), narrowed(bound, hull))
    }

    /// With a = α + Σ d_i and b = β + Σ e_i, where |d_i| ≤ ρ_i and |e_i| ≤ σ_i,
    ///
    /// ab = αβ + Σ (α e_i + β d_i + d_i e_i) + Σ_{i≠j} d_i e_j,
    ///
    /// and |d_i e_j| ≤ ρ_i σ_j ((d_i/ρ_i)² + (e_j/σ_j)²) / 2 splits the last sum among the rows.
    #[inline(always)]
    fn product_of_rows(&mut self, a: &Term, b: &Term, bound: Bound) -> Term {
        let (whole_a, whole_b) = (self.extent(a), self.extent(b));
        let count = (self.row_count(a) + self.row_count(b)) as f64;
        // The centres are sums of `count` numbers. Each row's some twenty roundings, and Rust's one,
        // are of numbers up to the product of the sizes.
        let pad = (count + 2.0) * 16.0 * EPS * a.size * b.size + FLOOR;
        let mut constant = Interval::of(whole_a.0 * whole_b.0 - pad, whole_a.0 * whole_b.0 + pad);
        let slot = self.store.create(State::Sliced);
        let (mut axes, mut row) = (self.store.union([a.slot, b.slot]), END);
        let (mut total, mut shared) = (Cells::new(self.zero, self.zero), 0);
        while let Some((axis, [left, right])) = axes.next(&self.store) {
            row = self.store.insert(slot, row, axis);
            shared += usize::from(left != END && right != END);
            let (x, y) = (self.view(a, left), self.view(b, right));
            // The inequality holds for any positive ρ and σ, so they need not be exact.
            let (rho, sigma) = (x.radius(), y.radius());
            let weight = |own: f64, others: f64| if own > 0.0 { 0.5 * others.max(0.0) / own } else { 0.0 };
            let slack = (count + 4.0) * EPS;
            let weights =
                (weight(rho, whole_b.1 * (1.0 + slack) - sigma), weight(sigma, whole_a.1 * (1.0 + slack) - rho));
            for index in 0..self.store.stride {
                let (mut d, mut e) = (self.lines(&x, index).band(), self.lines(&y, index).band());
                (d.middle, e.middle) = (d.middle - x.middle(), e.middle - y.middle());
                let (own, bend) = multiply(d, e);
                let (cross_d, cross_e) = (squared_above(d), squared_above(e));
                let band = Band {
                    middle: own.middle + d.middle * whole_b.0 + e.middle * whole_a.0,
                    slope: own.slope + d.slope * whole_b.0 + e.slope * whole_a.0,
                    // The factor on a deviation's radius is the other value within this row.
                    radius: d.radius * ((e.middle + whole_b.0).abs() + e.slope.abs() + e.radius)
                        + e.radius * ((d.middle + whole_a.0).abs() + d.slope.abs())
                        + (cross_d.0 * weights.0 + cross_e.0 * weights.1),
                };
                let tilt = cross_d.1 * weights.0 + cross_e.1 * weights.1;
                let mut lines = straighten(band, bend).shift(constant.lo, constant.hi);
                lines.slope = lines.slope.widen(tilt);
                let slice = slice_product(self.slices(a, left, index), self.slices(b, right, index), bound.range);
                *self.store.block_mut(row, index) = Block { lines, slice };
                total = total.plus(lines.at);
            }
            constant = Interval::of(0.0, 0.0);
        }

        let mut means = self.mean_of(total);
        if shared > 0 && means.hi - means.lo > 0.2 * (bound.range.hi - bound.range.lo) {
            for (sum, factor) in [(a, b), (b, a)] {
                if self.row_count(sum) > 1 {
                    means = self.distribute(slot, means, sum, factor, pad);
                }
            }
        }
        self.flatten(slot, means, bound.range);
        self.seal(slot, bound)
    }

    /// Tries (Σ a_i) b = Σ a_i b, with each row of `sum` times that row's slices of `factor`. It
    /// wins where `factor` is small just where a row is large, as a bell curve is for a polynomial.
    #[inline(always)]
    fn distribute(&mut self, slot: u32, means: Interval, sum: &Term, factor: &Term, mut pad: f64) -> Interval {
        let rival = self.store.create(State::Summands);
        let (mut axes, mut row) = (self.store.union([sum.slot, factor.slot]), END);
        let mut total = Cells::new(self.zero, self.zero);
        while let Some((axis, [left, right])) = axes.next(&self.store) {
            row = self.store.insert(rival, row, axis);
            let view = self.view(sum, left);
            for index in 0..self.store.stride {
                let cells = self.lines(&view, index).span().times(self.slices(factor, right, index)).shift(-pad, pad);
                self.store.block_mut(row, index).lines = Lines::flat(cells);
                total = total.plus(cells);
            }
            pad = 0.0;
        }
        let other = self.mean_of(total);
        self.take_sides(slot, rival, other.lo > means.lo, other.hi < means.hi);
        Interval::of(means.lo.max(other.lo), means.hi.min(other.hi))
    }
}

/// The value at t = 0 and the slope of a line above the square of a band: the chord of the convex
/// (|middle + slope t| + radius)².
#[inline(always)]
fn squared_above<V: Lanes>(band: Band<V>) -> (V, V) {
    let (left, right) =
        ((band.middle - band.slope).abs() + band.radius, (band.middle + band.slope).abs() + band.radius);
    let (left, right) = (left * left * 0.5, right * right * 0.5);
    (right + left, right - left)
}
