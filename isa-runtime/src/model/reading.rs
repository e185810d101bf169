//! What a search reads from a model beyond its range.

use super::IsModel;
use crate::bound::Bound;
use crate::domain::Domain;
use crate::engine::Header;
use crate::interval::Interval;
use crate::plan::Origin;
use crate::row::MODERATE;
use crate::rules::Rules;
use crate::undefined::Undefined;

impl<const N: usize, const S: usize, R: Rules> IsModel<N, S, R> {
    /// The scalar bound, which is at least as tight as the range.
    pub(crate) fn bound(&self) -> Interval {
        self.header.bound.range
    }

    /// Leaves only the range, which holds whatever the axes are.
    pub(crate) fn forget_rows(&mut self) {
        (self.used, self.header.sliced) = ([false; N], false);
    }

    /// Where it comes from, as a function on a domain.
    pub(crate) fn origin(&self, domain: &Domain<N, S, R>) -> Origin {
        match self.domain {
            None if self.header.undefined.is_none() => Origin::Constant(self.header.bound),
            Some(_) if self.is_on(domain) => Origin::Plan(self.header.source.0, self.header.source.1),
            _ => Origin::Unknown,
        }
    }

    /// A model that says nothing.
    pub(crate) fn unknown(cause: Undefined) -> Self {
        Self::rowless(None, Header::of(Bound::UNKNOWN, Some(cause)))
    }

    pub(crate) fn undefined(&self) -> Option<Undefined> {
        self.header.undefined
    }

    /// For each axis and cell, an enclosure of the value given that the point lies in that cell.
    pub(crate) fn slices(&self) -> [[Interval; S]; N] {
        let mut slices = [[self.bound(); S]; N];
        if self.header.sliced {
            for axis in self.axes_in_use() {
                slices[axis] = core::array::from_fn(|index| self.stored_slice(axis, index));
            }
        } else if self.axes_in_use().next().is_some() {
            let coefficients = self.coefficients();
            let spans = coefficients.each_ref().map(|row| row.iter().copied().fold(Interval::EMPTY, Interval::hull));
            for axis in self.axes_in_use() {
                let others =
                    (0..N).filter(|&other| other != axis).fold(Interval::from(0.0), |sum, other| sum + spans[other]);
                slices[axis] = coefficients[axis].map(|cell| (cell + others).intersection(self.bound()));
            }
        }
        slices
    }

    /// The lower side of `sign` times the value, at the two edges of each cell and to within a
    /// rounding: their sum over the axes bounds it. There is none without moderate rows.
    pub(crate) fn lower_side(&self, sign: f64) -> Option<[[[f64; 2]; S]; N]> {
        let mut side = [[[0.0; 2]; S]; N];
        for axis in self.axes_in_use() {
            let [lo, hi, lower_slope, upper_slope, ..] = &self.rows[axis];
            let (at, slope) = if sign > 0.0 { (lo, lower_slope) } else { (hi, upper_slope) };
            side[axis] =
                core::array::from_fn(|index| [sign * (at[index] - slope[index]), sign * (at[index] + slope[index])]);
        }
        let is_moderate = side.as_flattened().as_flattened().iter().all(|edge| edge.abs() <= MODERATE);
        (is_moderate && self.axes_in_use().next().is_some()).then_some(side)
    }
}
