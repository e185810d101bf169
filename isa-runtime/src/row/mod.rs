//! Rows: the part of a model that belongs to one variable, held a vector of cells at a time.
//!
//! Within a cell, t runs from −1 at its lower edge to 1 at its upper edge. At a point, a value is a sum
//! of one number for each of its rows, which lies between the lower and the upper *line* of the cell
//! that holds the point. The value also lies in the *slice* of each of those cells. Where it is NaN,
//! or lies in an arm that the point does not take, nothing is claimed.

mod grid;
mod store;

pub(crate) use grid::{Grid, is_among};
pub(crate) use store::{Row, State, Store, Value, union};

use crate::lanes::{Cells, Lanes};
use core::cell::Cell;

/// Kernels work on values up to this magnitude, so that no product of a few of them overflows.
/// Larger ones are *huge*, and are handled one cell at a time.
pub(crate) const MODERATE: f64 = 1e75;

/// The lines `at.lo + slope.lo * t` and `at.hi + slope.hi * t`.
#[derive(Clone, Copy)]
pub(crate) struct Lines<V> {
    pub(crate) at: Cells<V>,
    pub(crate) slope: Cells<V>,
}

/// The set `middle + slope * t ± radius`.
#[derive(Clone, Copy)]
pub(crate) struct Band<V> {
    pub(crate) middle: V,
    pub(crate) slope: V,
    pub(crate) radius: V,
}

/// One vector of a row's cells.
pub(crate) struct Block<V> {
    pub(crate) at: Cell<Cells<V>>,
    pub(crate) slope: Cell<Cells<V>>,
    pub(crate) slice: Cell<Cells<V>>,
}

impl<V: Lanes> Block<V> {
    #[inline(always)]
    pub(crate) fn lines(&self) -> Lines<V> {
        Lines { at: self.at.get(), slope: self.slope.get() }
    }

    #[inline(always)]
    pub(crate) fn set_lines(&self, lines: Lines<V>) {
        self.at.set(lines.at);
        self.slope.set(lines.slope);
    }
}

impl<V: Lanes> Lines<V> {
    #[inline(always)]
    pub(crate) fn flat(at: Cells<V>) -> Self {
        Self { at, slope: Cells::splat(at.lo, 0.0, 0.0) }
    }

    /// The range over each cell.
    #[inline(always)]
    pub(crate) fn span(self) -> Cells<V> {
        Cells::new(self.at.lo - self.slope.lo.abs(), self.at.hi + self.slope.hi.abs())
    }

    /// The narrowest band of the mean slope that holds the lines.
    #[inline(always)]
    pub(crate) fn band(self) -> Band<V> {
        Band {
            middle: self.at.middle(),
            slope: self.slope.middle(),
            radius: self.at.radius() + self.slope.radius().abs(),
        }
    }

    /// Replaces each line by the end of `cells` where that is better on average. A NaN never is.
    /// A line beyond the far end, in a cell that no value reaches, is drawn back to keep it moderate.
    #[inline(always)]
    pub(crate) fn or_flat(self, cells: Cells<V>) -> Self {
        let (lower, upper) = (cells.lo.lt(self.at.lo), self.at.hi.lt(cells.hi));
        let zero = cells.lo.splat(0.0);
        Self {
            at: Cells::new(
                V::select(lower, self.at.lo.min(cells.hi), cells.lo),
                V::select(upper, self.at.hi.max(cells.lo), cells.hi),
            ),
            slope: Cells::new(V::select(lower, self.slope.lo, zero), V::select(upper, self.slope.hi, zero)),
        }
    }

    #[inline(always)]
    pub(crate) fn select(mask: V::Mask, yes: Self, no: Self) -> Self {
        Self { at: Cells::select(mask, yes.at, no.at), slope: Cells::select(mask, yes.slope, no.slope) }
    }

    /// The lines of `factor` times the value.
    #[inline(always)]
    pub(crate) fn scale(self, factor: f64) -> Self {
        Self { at: self.at.oriented(factor), slope: self.slope.oriented(factor) }
    }

    #[inline(always)]
    pub(crate) fn shift(self, lo: f64, hi: f64) -> Self {
        Self { at: self.at.shift(lo, hi), ..self }
    }

    #[inline(always)]
    pub(crate) fn plus(self, other: Self) -> Self {
        Self { at: self.at.plus(other.at), slope: self.slope.plus(other.slope) }
    }
}

impl<V: Lanes> Band<V> {
    #[inline(always)]
    pub(crate) fn lines(self) -> Lines<V> {
        Lines { at: Cells::around(self.middle, self.radius), slope: Cells::new(self.slope, self.slope) }
    }

    /// The greatest absolute value at each edge of the cell: t = −1 first, and then t = 1.
    #[inline(always)]
    pub(crate) fn edge_magnitudes(self) -> Cells<V> {
        Cells::new((self.middle - self.slope).abs() + self.radius, (self.middle + self.slope).abs() + self.radius)
    }
}
