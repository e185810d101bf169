//! A model whose rows have been worked out elsewhere.

use super::IsModel;
use crate::bound::Bound;
use crate::domain::Domain;
use crate::engine::Header;
use crate::interval::Interval;
use crate::row::MODERATE;
use crate::rules::{RuleSet, Rules};
use std::vec::Vec;

/// One cell of a row: the lines `middle + slope * t`, and the slice.
#[derive(Clone, Copy)]
pub(crate) struct Cell {
    pub(crate) middle: Interval,
    pub(crate) slope: f64,
    pub(crate) slice: Interval,
}

impl<const N: usize, const S: usize, R: Rules> IsModel<N, S, R> {
    /// Makes it the model of a defined value with a range, and with a row or nothing for each axis.
    pub(crate) fn assemble(&mut self, domain: Domain<N, S, R>, range: Interval, rows: &[Vec<Cell>]) {
        let is_moderate =
            |cell: &Cell| cell.middle.magnitude() + cell.slope.abs() <= MODERATE / N as f64 && !cell.middle.is_empty();
        let has_rows = R::SET != RuleSet::Plain
            && domain.axes.iter().chain([&range]).all(|it| it.magnitude() <= MODERATE)
            && rows.iter().flatten().all(is_moderate);
        let rows = if has_rows { rows } else { &[] };
        let used = rows.iter().filter(|row| !row.is_empty());
        let hulls = used.map(|row| row.iter().map(|cell| cell.slice).fold(Interval::EMPTY, Interval::hull));
        let range = hulls.fold(range, Interval::intersection);
        (self.header, self.domain, self.used) = (Header::of(Bound::of(range), None), Some(domain), [false; N]);

        for (axis, row) in rows.iter().enumerate().filter(|(_, row)| !row.is_empty()) {
            (self.used[axis], self.header.sliced) = (true, R::SET == RuleSet::Tight);
            for (index, &Cell { middle, slope, slice }) in row.iter().enumerate() {
                // The other rules have no slopes.
                let (middle, slope) =
                    if R::SET == RuleSet::Tight { (middle, slope) } else { (middle.widened(slope.abs()), 0.0) };
                let slice = slice.intersection(range);
                let quantities = [middle.lo, middle.hi, slope, slope, slice.lo, slice.hi];
                self.rows[axis].iter_mut().zip(quantities).for_each(|(stored, quantity)| stored[index] = quantity);
            }
        }
    }
}
