//! The rules of Zha, Villanueva and Houska, *Interval Superposition Arithmetic* (arXiv:1610.05862):
//! Algorithm 1 for atoms and Algorithm 2 for products, with n counting the rows in use.
//!
//! A row's coefficients are its lines' `at`; the slopes stay zero. The scalar bound serves only to
//! tell whether an operation is defined, and where a published rule does not apply.

mod remainder;

use super::finish::narrowed;
use super::tight::slice_product;
use super::{Engine, RowView, Term};
use crate::atom::{Curve, Unary};
use crate::bound::Bound;
use crate::interval::{Interval, round::EPS};
use crate::lanes::{Cells, Lanes};
use crate::row::{END, FLOOR, State, TAME};
use remainder::Expansion;

impl<V: Lanes> Engine<'_, V> {
    /// With one row, both algorithms are plain interval arithmetic in each cell.
    #[inline(always)]
    fn cell_by_cell(&mut self, axis: u32, bound: Bound, cells: impl Fn(&Self, usize) -> Cells<V>) -> Term {
        let slot = self.store.create(State::Summands);
        let row = self.store.insert(slot, END, axis);
        let mut hull = Cells::empty(self.zero);
        for index in 0..self.store.stride {
            let cells = cells(self, index);
            self.store.block_mut(row, index).lines.at = cells;
            hull = hull.hull(cells);
        }
        let bound = narrowed(bound, hull);
        self.seal_single(slot, bound.range, bound)
    }

    #[inline(always)]
    pub(super) fn paper_univariate(&mut self, curve: impl Curve, a: &Term, argument: Interval, bound: Bound) -> Term {
        let (a, row) = (Term { bound: Bound::of(argument), ..*a }, self.store.head(a.slot));
        self.cell_by_cell(
            self.store.row(row).axis,
            bound,
            #[inline(always)]
            |engine, index| {
                curve.image(a.map(engine.store.block(row, index).lines.at)).clamp(bound.range.lo, bound.range.hi)
            },
        )
    }

    #[inline(always)]
    fn coefficients(&self, view: &RowView, index: usize) -> Cells<V> {
        self.lines(view, index).at
    }

    /// The row of a term whose span is widest.
    #[inline(always)]
    fn widest_row(&self, term: &Term) -> u32 {
        let (mut rows, mut widest, mut most) = (self.store.union([term.slot]), END, f64::NEG_INFINITY);
        while let Some((_, [row])) = rows.next(&self.store) {
            let span = self.store.row(row).span;
            if widest == END || span.hi - span.lo > most {
                (widest, most) = (row, span.hi - span.lo);
            }
        }
        widest
    }

    /// Algorithm 1. The remainder goes into the operand's widest row.
    #[inline(always)]
    pub(super) fn paper_compose(
        &mut self,
        curve: impl Curve,
        atom: Unary,
        a: &Term,
        argument: Interval,
        bound: Bound,
    ) -> Term {
        let (widest, count) = (self.widest_row(a), self.row_count(a) as f64);
        // ω and each ω − a_i + A_i are rounded sums of up to `count + 2` numbers.
        let blur = (count + 4.0) * EPS * a.size + FLOOR;
        let engine = &*self;
        let spans = || {
            let mut rows = engine.store.union([a.slot]);
            core::iter::from_fn(move || rows.next(&engine.store)).map(|(_, [row])| engine.view(a, row).span)
        };
        let Some(expansion) = Expansion::new(self.zero, atom, spans, blur, bound.range) else {
            return self.widest_slices(curve, a, widest, argument, bound);
        };

        let (omega, reach) = (expansion.omega, expansion.reach);
        // Beside the remainder: the error of (n − 1) g(ω), Rust's error in g, and each row's roundings.
        let remainder = expansion.remainder + count * (expansion.error + 4.0 * EPS * expansion.height) + FLOOR;
        let share = (count - 1.0) / count * expansion.value;
        let slot = self.store.create(State::Summands);
        let (mut rows, mut row) = (self.store.union([a.slot]), END);
        while let Some((axis, [source])) = rows.next(&self.store) {
            row = self.store.insert(slot, row, axis);
            let view = self.view(a, source);
            let shift = omega - expansion.centre(view.span);
            let remainder = if source == widest { remainder } else { 0.0 };
            for index in 0..self.store.stride {
                let v = self.coefficients(&view, index).shift(shift - blur, shift + blur).clamp(reach.lo, reach.hi);
                self.store.block_mut(row, index).lines.at =
                    curve.image(v).shift(-share - remainder, -share + remainder);
            }
        }
        self.seal(slot, bound)
    }

    /// The fallback: one row, which holds g of the whole value given each cell of the widest row.
    #[inline(always)]
    fn widest_slices(&mut self, curve: impl Curve, a: &Term, row: u32, argument: Interval, bound: Bound) -> Term {
        let (others, a) = (self.other_rows(a.slot, row), Term { bound: Bound::of(argument), ..*a });
        self.cell_by_cell(
            self.store.row(row).axis,
            bound,
            #[inline(always)]
            |engine, index| {
                let v = a.map(engine.store.block(row, index).lines.at.shift(others.lo, others.hi));
                curve.image(v).clamp(bound.range.lo, bound.range.hi)
            },
        )
    }

    /// Algorithm 2. The remainder goes into the first row.
    #[inline(always)]
    pub(super) fn paper_product(&mut self, a: &Term, b: &Term, bound: Bound) -> Term {
        if let Some([left, right]) = self.shared_row(a, b) {
            return self.cell_by_cell(
                self.store.row(left).axis,
                bound,
                #[inline(always)]
                |engine, index| {
                    let (x, y) = (engine.store.block(left, index).lines.at, engine.store.block(right, index).lines.at);
                    slice_product(a.map(x), b.map(y), bound.range)
                },
            );
        }
        let ((alpha, rho), (beta, sigma)) = (self.extent(a), self.extent(b));
        let (mut gamma, mut diagonal, mut count) = (0.0, 0.0, 0.0);
        let mut axes = self.store.union([a.slot, b.slot]);
        while let Some((_, [left, right])) = axes.next(&self.store) {
            let (x, y) = (self.view(a, left), self.view(b, right));
            (gamma, diagonal, count) =
                (gamma + x.middle() * y.middle(), diagonal + x.radius() * y.radius(), count + 1.0);
        }
        let omega = (alpha * beta - gamma) / count;
        // Each row has a dozen roundings of numbers up to four times the product of the sizes, and
        // inherits those of the sums of `count` numbers above.
        let mut remainder = (rho * sigma - diagonal) + count * (count + 12.0) * 4.0 * EPS * a.size * b.size + FLOOR;
        let slot = self.store.create(State::Summands);
        let (mut axes, mut row) = (self.store.union([a.slot, b.slot]), END);
        while let Some((axis, [left, right])) = axes.next(&self.store) {
            row = self.store.insert(slot, row, axis);
            let (x, y) = (self.view(a, left), self.view(b, right));
            let (p, q) = (alpha - x.middle(), beta - y.middle());
            let constant = -p * q - omega;
            for index in 0..self.store.stride {
                let product = self.coefficients(&x, index).shift(p, p).times(self.coefficients(&y, index).shift(q, q));
                self.store.block_mut(row, index).lines.at = product.shift(constant - remainder, constant + remainder);
            }
            remainder = 0.0;
        }
        self.seal(slot, bound)
    }
}

const _: () = assert!(TAME * TAME * 1e10 < f64::MAX, "products of tame values must not overflow");
