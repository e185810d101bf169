//! Products.

use super::sides::Writer;
use crate::interval::Interval;
use crate::lanes::{Cells, Lanes};
use crate::pad::{growth, outward, rounding};
use crate::row::{Band, Lines, State, Value, union};
use crate::rules::Mode;
use crate::rules::finish::narrowed;
use crate::rules::term::Operand;
use crate::rules::{Algebra, Term, kernel};

/// The rival rule is tried only if the sides lie further apart, on average, than this share of the
/// range. On small boxes they do not, and it would lose.
const LOOSE: f64 = 0.02;

/// The product of two bands within a cell: `middle + slope * t + bend * t²`, give or take an error
/// that is convex in t and so lies below the chord through its values at the edges.
struct Parabola<V> {
    middle: V,
    slope: V,
    bend: V,
    errors: Cells<V>,
}

impl<V: Lanes> Parabola<V> {
    #[inline(always)]
    fn of(a: Band<V>, b: Band<V>) -> Self {
        let (x, y, both) = (a.edge_magnitudes(), b.edge_magnitudes(), -(a.radius * b.radius));
        Self {
            middle: a.middle * b.middle,
            slope: a.middle.mul_add(b.slope, a.slope * b.middle),
            bend: a.slope * b.slope,
            errors: Cells::new(
                a.radius.mul_add(y.lo, b.radius.mul_add(x.lo, both)),
                a.radius.mul_add(y.hi, b.radius.mul_add(x.hi, both)),
            ),
        }
    }

    /// The sides without the bend.
    #[inline(always)]
    fn straight(&self) -> Lines<V> {
        Lines {
            at: Cells::around(self.middle, self.errors.middle()),
            slope: Cells::around(self.slope, self.errors.radius()),
        }
    }

    /// Lines round it, from 0 ≤ t² ≤ 1.
    #[inline(always)]
    fn lines(&self) -> Lines<V> {
        let straight = self.straight();
        Lines { at: straight.at.plus(Cells::between(self.bend, self.bend.splat(0.0))), ..straight }
    }

    /// Its range: a side is extreme at an edge, or at a vertex, which is within half its slope.
    #[inline(always)]
    fn span(&self) -> Cells<V> {
        let Lines { at, slope } = self.straight();
        let (lower, upper) = (slope.lo.abs(), slope.hi.abs());
        at.plus(Cells::new((self.bend - lower).min(lower * -0.5), (self.bend + upper).max(upper * 0.5)))
    }
}

/// A row's share of the cross terms, at the two edges of a cell. It is convex in between.
#[inline(always)]
fn cross<V: Lanes>(deviation: Band<V>, weight: f64) -> Cells<V> {
    let Cells { lo, hi } = deviation.edge_magnitudes();
    Cells::new(lo * weight * lo, hi * weight * hi)
}

/// A product of cells, padded for its own rounding, for Rust's and for the pad's.
#[inline(always)]
pub(crate) fn slice_product<V: Lanes>(a: Cells<V>, b: Cells<V>) -> Cells<V> {
    outward(3.0, a.times(b))
}

/// The pad for each row of a product. Its factors have `count` rows between them, the sizes a and b, and the radii ρ and σ.
///
/// In units of a b, the factors as we have them are off by:
/// - `count` for the sums that give the centres;
/// - 6 each for a row's band: 3 for its middle, slope and radius, 1 for the deviation from the row's middle, and 2 for
///   adding the centre to that.
///
/// Take those bands as exact. Their middles and slopes are at most a and b together, so the parabola has size a b, and so has
/// αβ. Each has depth 2, and 4 more as it is joined with the errors, the bend and the shift. With Rust's rounding, that is 13.
///
/// The errors are at most 2ρb + 2σa + ρσ and the cross terms 4ρσ, so together 4.5 (ρb + σa). They count in the line's middle
/// and in its slope. Their depth is 9 for a cross term with its weight, 2 for the sums, and 4 as above.
#[inline(always)]
fn product_pad(count: f64, [a, b]: [f64; 2], [rho, sigma]: [f64; 2]) -> f64 {
    rounding(count + 25.0, a * b) + rounding(15.0, 9.0 * (rho * b + sigma * a))
}

impl<'a, V: Lanes, M: Mode> Algebra<'a, V, M> {
    /// The product of two values of one and the same variable.
    #[inline(always)]
    pub(crate) fn tight_single_product(
        &self,
        (a, first): Operand<'_, 'a, V>,
        (b, second): Operand<'_, 'a, V>,
        range: Interval,
    ) -> &'a Value<'a, V> {
        let (left, right) = (first.head.get(), second.head.get());
        let (views, maps) = ((a.view(left), b.view(right)), (a.map(), b.map()));
        let result = self.store.create(State::Sliced, left.axis.get());
        let (mut span, mut hull) = (Cells::empty(self.unit), Cells::empty(self.unit));
        let pad = self.unit.splat(product_pad(2.0, [a.size, b.size], [views.0.radius(), views.1.radius()]));
        for ((to, x), y) in M::blocks(result.head.get()).iter().zip(M::blocks(left)).zip(M::blocks(right)) {
            let mut product = Parabola::of(views.0.lines(x).band(), views.1.lines(y).band());
            product.errors = product.errors.plus(Cells::new(pad, pad));
            let slice = slice_product(maps.0.apply(x.slice.get()), maps.1.apply(y.slice.get())).meet(product.span());
            let lines = product.lines().or_flat(slice);
            to.set_lines(lines);
            to.slice.set(slice);
            (span, hull) = (M::hull(span, lines.span()), M::hull(hull, slice));
        }
        Self::finish_single(result, Interval::spanning(span), narrowed(range, Interval::spanning(hull)))
    }

    /// With a = α + Σ d_i and b = β + Σ e_i, where |d_i| ≤ ρ_i and |e_i| ≤ σ_i,
    ///
    /// ab = αβ + Σ ((α + d_i)(β + e_i) − αβ) + Σ_{i≠j} d_i e_j,
    ///
    /// and |d_i e_j| ≤ ρ_i σ_j ((d_i/ρ_i)² + (e_j/σ_j)²) / 2 splits the last sum among the rows.
    #[inline(always)]
    pub(crate) fn tight_product(
        &self,
        (a, first): Operand<'_, 'a, V>,
        (b, second): Operand<'_, 'a, V>,
        range: Interval,
    ) -> Option<&'a Value<'a, V>> {
        let ((alpha, rho, _), (beta, sigma, _)) = (a.extent(first), b.extent(second));
        let count = f64::from((first.count.get() + second.count.get()) as u32);
        let pad = product_pad(count, [a.size, b.size], [rho, sigma]);
        // `slack` keeps the other rows' radii from being too low: it covers their sum, its product and the subtraction.
        let (mut shift, maps, slack) = (Interval::of(-pad, pad), (a.map(), b.map()), growth(count + 2.0));
        let (mut result, mut writer, mut shares_axis) =
            (self.store.builder(State::Sliced), Writer::new(self.unit), false);
        for (axis, [left, right]) in union([a.value, b.value]) {
            shares_axis |= left.is_some() && right.is_some();
            let (row, x, y) = (result.push(axis), a.view_or_zero(left), b.view_or_zero(right));
            // The inequality holds for any positive ρ and σ, so they need not be exact.
            let weight = |own: f64, others: f64| if own > 0.0 { 0.5 * Lanes::max(others, 0.0) / own } else { 0.0 };
            let weights =
                (weight(x.radius(), sigma * slack - y.radius()), weight(y.radius(), rho * slack - x.radius()));
            if let (Some(left), Some(right)) = (left, right) {
                for ((to, left), right) in M::blocks(row).iter().zip(M::blocks(left)).zip(M::blocks(right)) {
                    let (mut d, mut e) = (x.lines(left).band(), y.lines(right).band());
                    (d.middle, e.middle) = (d.middle - x.middle(), e.middle - y.middle());
                    let mut product =
                        Parabola::of(Band { middle: d.middle + alpha, ..d }, Band { middle: e.middle + beta, ..e });
                    product.errors = product.errors.plus(cross(d, weights.0)).plus(cross(e, weights.1));
                    writer.write::<M>(to, product.lines().shift(shift.lo, shift.hi));
                    to.slice.set(slice_product(maps.0.apply(left.slice.get()), maps.1.apply(right.slice.get())));
                }
            } else if let Some(source) = left.or(right) {
                // Only one factor depends on this axis, so the row's own term is straight.
                let (view, map, weight, factor, other) = if left.is_some() {
                    (x, maps.0, weights.0, beta, maps.1.range)
                } else {
                    (y, maps.1, weights.1, alpha, maps.0.range)
                };
                for (to, from) in M::blocks(row).iter().zip(M::blocks(source)) {
                    let deviation = view.lines(from).shift(-view.middle(), -view.middle());
                    let (own, errors) = (
                        deviation.scale(factor).shift(alpha * beta + shift.lo, alpha * beta + shift.hi),
                        cross(deviation.band(), weight),
                    );
                    writer.write::<M>(
                        to,
                        Lines { at: own.at.widen(errors.middle()), slope: own.slope.widen(errors.radius()) },
                    );
                    to.slice.set(slice_product(map.apply(from.slice.get()), other.cells(self.unit)));
                }
            }
            writer.end_row(row);
            shift = Interval::of(-alpha * beta - pad, -alpha * beta + pad);
        }

        let (result, mut means) = (result.value, writer.means(self.stride()));
        let own = means;
        for (sum, factor) in [(a, b), (b, a)] {
            if shares_axis && sum.row_count() > 1 && means.hi - means.lo > LOOSE * (range.hi - range.lo) {
                means = kernel!(self, self.distribute(result, means, sum, factor, pad));
            }
        }
        if self.flatten(result, means, range) || means != own {
            self.align(result);
        }
        // The slices of a product of independent factors are exact.
        self.finish(result, range, shares_axis)
    }

    /// Tries (Σ a_i) b = Σ a_i b, with each row of `sum` times that row's slices of `factor`. It
    /// wins where `factor` is small just where a row is large, as a bell curve is for a polynomial.
    #[inline(always)]
    fn distribute(
        &self,
        result: &Value<'a, V>,
        means: Interval,
        sum: &Term<'a, V>,
        factor: &Term<'a, V>,
        pad: f64,
    ) -> Interval {
        let (mut rival, mut writer, map) = (self.store.builder(State::Summands), Writer::new(self.unit), factor.map());
        for (axis, [left, right]) in union([sum.value, factor.value]) {
            let (row, x, y) = (rival.push(axis), sum.view_or_zero(left), factor.view_or_zero(right));
            for (index, block) in M::blocks(row).iter().enumerate() {
                let cells = x.lines_at(self.unit, index).span().times(map.slices(self.unit, &y, index));
                writer.write::<M>(block, Lines::flat(cells.shift(-pad, pad)));
            }
            writer.end_row(row);
        }
        self.take_better_sides(result, means, rival.value, writer.means(self.stride()))
    }
}
