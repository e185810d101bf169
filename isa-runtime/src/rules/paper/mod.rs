//! The rules of Zha, Villanueva and Houska, *Interval Superposition Arithmetic* (arXiv:1610.05862):
//! Algorithm 1 for atoms and Algorithm 2 for products, with n counting the rows in use.
//!
//! A row's coefficients are its lines' `at`; the slopes stay zero. The scalar bound serves only to
//! tell whether an operation is defined, and where a published rule does not apply.

mod remainder;

use super::Algebra;
use super::finish::{Total, narrowed};
use super::term::{Operand, Term};
use super::tight::slice_product;
use crate::atom::{Curve, Exp, Kind, Recip, Square, Unary};
use crate::interval::Interval;
use crate::lanes::{Cells, Lanes};
use crate::pad::rounding;
use crate::row::{Row, State, Value, union};
use crate::rules::Mode;
use remainder::Expansion;

impl<'a, V: Lanes, M: Mode> Algebra<'a, V, M> {
    /// With one row, Algorithm 1 is plain interval arithmetic in each cell.
    #[inline(always)]
    pub(crate) fn paper_univariate(
        &self,
        curve: impl Curve,
        (a, value): Operand<'_, 'a, V>,
        argument: Interval,
        range: Interval,
    ) -> &'a Value<'a, V> {
        let (source, map) = (value.head.get(), a.map().within(argument));
        let result = self.store.create(State::Summands, source.axis.get());
        for (to, from) in M::blocks(result.head.get()).iter().zip(M::blocks(source)) {
            to.at.set(curve.image(map.apply(from.at.get())).meet(range.cells(self.unit)));
        }
        Self::finish_single(result, range, range)
    }

    /// So is Algorithm 2.
    #[inline(always)]
    pub(crate) fn paper_single_product(
        &self,
        (a, first): Operand<'_, 'a, V>,
        (b, second): Operand<'_, 'a, V>,
        range: Interval,
    ) -> &'a Value<'a, V> {
        let (left, right, maps) = (first.head.get(), second.head.get(), (a.map(), b.map()));
        let (result, mut hull) = (self.store.create(State::Summands, left.axis.get()), Cells::empty(self.unit));
        for ((to, x), y) in M::blocks(result.head.get()).iter().zip(M::blocks(left)).zip(M::blocks(right)) {
            let cells = slice_product(maps.0.apply(x.at.get()), maps.1.apply(y.at.get())).meet(range.cells(self.unit));
            to.at.set(cells);
            hull = M::hull(hull, cells);
        }
        let span = Interval::spanning(hull);
        Self::finish_single(result, span, narrowed(range, span))
    }

    #[inline(always)]
    pub(crate) fn paper_square(&self, a: Operand<'_, 'a, V>, range: Interval) -> Option<&'a Value<'a, V>> {
        self.algorithm_1(Square, a, &Expansion::of_square(a), range)
    }

    #[inline(always)]
    pub(crate) fn paper_compose(
        &self,
        atom: Unary,
        a: Operand<'_, 'a, V>,
        argument: Interval,
        range: Interval,
    ) -> Option<&'a Value<'a, V>> {
        match Expansion::new(self.unit, atom, a, range) {
            // The commonest are inlined, as each row asks for an image.
            Some(expansion) if atom.kind == Kind::Exp => self.algorithm_1(Exp, a, &expansion, range),
            Some(expansion) if atom.kind == Kind::Recip => self.algorithm_1(Recip, a, &expansion, range),
            Some(expansion) => self.algorithm_1(atom, a, &expansion, range),
            None => Some(self.widest_slices(atom, a, argument, range)),
        }
    }

    /// The remainder goes into the operand's widest row.
    #[inline(always)]
    fn algorithm_1(
        &self,
        curve: impl Curve,
        (a, value): Operand<'_, 'a, V>,
        expansion: &Expansion,
        range: Interval,
    ) -> Option<&'a Value<'a, V>> {
        let (widest, count) = (widest_row(value), f64::from(value.count.get() as u32));
        let Expansion { omega, reach, blur, .. } = *expansion;
        // Beside the remainder, each row has an error: that of its share of g(ω), or Rust's in g. In units of the height, its
        // roundings are 2 for the share, 1 for joining that with the remainder, and 2 for the shift.
        let remainder = expansion.remainder + count * (expansion.error + rounding(5.0, expansion.height));
        let share = (count - 1.0) / count * expansion.value;
        let mut result = self.store.builder(State::Summands);
        for source in value.rows() {
            let (row, view, shift) = (result.push(source.axis.get()), a.view(source), omega - source.scratch.get());
            let (remainder, mut hull) =
                (if core::ptr::eq(source, widest) { remainder } else { 0.0 }, Cells::empty(self.unit));
            for (to, from) in M::blocks(row).iter().zip(M::blocks(source)) {
                let v = from
                    .at
                    .get()
                    .affine(view.scale, view.shift.cells(0.0).shift(shift - blur, shift + blur))
                    .clamp(reach.lo, reach.hi);
                let cells = curve.image(v).shift(-share - remainder, -share + remainder);
                to.at.set(cells);
                hull = M::hull(hull, cells);
            }
            row.span.set(Interval::spanning(hull));
        }
        self.finish(result.value, range, false)
    }

    /// The fallback: one row, which holds g of the whole value given each cell of the widest row.
    #[inline(always)]
    fn widest_slices(
        &self,
        atom: Unary,
        (a, value): Operand<'_, 'a, V>,
        argument: Interval,
        range: Interval,
    ) -> &'a Value<'a, V> {
        let (source, map) = (widest_row(value), a.map().within(argument));
        let (others, result) =
            (Total::of(value).without(source), self.store.create(State::Summands, source.axis.get()));
        for (to, from) in M::blocks(result.head.get()).iter().zip(M::blocks(source)) {
            to.at.set(atom.image(map.apply(from.at.get().shift(others.lo, others.hi))).meet(range.cells(self.unit)));
        }
        Self::finish_single(result, range, range)
    }

    /// Algorithm 2. The remainder goes into the first row.
    #[inline(always)]
    pub(crate) fn paper_product(
        &self,
        (a, first): Operand<'_, 'a, V>,
        (b, second): Operand<'_, 'a, V>,
        range: Interval,
    ) -> Option<&'a Value<'a, V>> {
        let [mut alpha, mut beta, mut gamma, mut rho, mut sigma, mut diagonal, mut count] = [0.0; 7];
        for (_, [left, right]) in union([Some(first), Some(second)]) {
            let (x, y) = (a.view_or_zero(left), b.view_or_zero(right));
            (alpha, beta, gamma) = (alpha + x.middle(), beta + y.middle(), gamma + x.middle() * y.middle());
            (rho, sigma, diagonal, count) =
                (rho + x.radius(), sigma + y.radius(), diagonal + x.radius() * y.radius(), count + 1.0);
        }
        let omega = (alpha * beta - gamma) / count;
        // With a and b the sizes, a row is (A + p)(B + q) − p q − ω, of size a b + a b + 2 a b. Each factor has depth 4 (p, its sum
        // with the view's shift, the scaling, the addition), so the product has 9. The constant's addition makes 10, and Rust's
        // rounding and the remainder's 12. α, β, γ and the remainder's sums have up to `count` more.
        let mut remainder = (rho * sigma - diagonal) + count * rounding(count + 12.0, 4.0 * a.size * b.size);
        let mut result = self.store.builder(State::Summands);
        for (axis, [left, right]) in union([Some(first), Some(second)]) {
            let row = result.push(axis);
            match (left, right) {
                (Some(left), Some(right)) => {
                    let (x, y) = (a.view(left), b.view(right));
                    let (p, q) = (alpha - x.middle(), beta - y.middle());
                    let (constant, mut hull) = (-p * q - omega, Cells::empty(self.unit));
                    for ((to, left), right) in M::blocks(row).iter().zip(M::blocks(left)).zip(M::blocks(right)) {
                        let product = x.shifted_cells(left, p).times(y.shifted_cells(right, q));
                        let cells = product.shift(constant - remainder, constant + remainder);
                        to.at.set(cells);
                        hull = M::hull(hull, cells);
                    }
                    row.span.set(Interval::spanning(hull));
                }
                (Some(source), None) => Self::one_sided(row, (a, source), beta, Cells::around(-omega, remainder)),
                (_, Some(source)) => Self::one_sided(row, (b, source), alpha, Cells::around(-omega, remainder)),
                _ => {}
            }
            remainder = 0.0;
        }
        self.finish(result.value, range, diagonal > 0.0)
    }

    /// A row that only one factor has. Its coefficient A becomes (A + p) q − p q − ω = A q − ω, where q is the
    /// other factor's middle. That has fewer roundings, and needs no search for its span.
    #[inline(always)]
    fn one_sided(row: &Row<'a, V>, (term, source): (&Term<'a, V>, &Row<'a, V>), q: f64, constant: Cells<f64>) {
        let view = term.view(source);
        let (scale, shift) = (view.scale * q, view.shift.cells(0.0).oriented(q).plus(constant));
        for (to, from) in M::blocks(row).iter().zip(M::blocks(source)) {
            to.at.set(from.at.get().affine(scale, shift));
        }
        // The source's span has depth 1. Scaling and shifting is 2 for the cells, and 2 for the span.
        let span = source.span.get().cells(0.0).oriented(scale);
        let pad = rounding(5.0, span.magnitude() + shift.magnitude());
        row.span.set(Interval::spanning(span.plus(shift).widen(pad)));
    }
}

#[inline(always)]
fn widest_row<'a, V>(value: &Value<'a, V>) -> &'a Row<'a, V> {
    let width = |row: &Row<'a, V>| row.span.get().hi - row.span.get().lo;
    let mut widest = value.head.get();
    for row in value.rows() {
        if width(row) > width(widest) {
            widest = row;
        }
    }
    widest
}
