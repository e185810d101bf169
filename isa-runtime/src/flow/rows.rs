//! From the pieces' polynomials to the rows of one superposition model.
//!
//! A polynomial is its constant, a polynomial in each axis, and a rest. Each cell gets a line that follows the pieces on
//! average. What a piece leaves of those lines is bounded, and goes into the row that varies most.

use super::piece::{Piece, Value};
use crate::interval::{Interval, round::EPS};
use crate::model::Cell;
use crate::pad::FLOOR;
use std::vec::Vec;

/// A piece's polynomial in one axis, on the part of a cell that the piece has.
struct Stretch {
    cell: usize,
    /// At its two ends: the cell's t, to within 2 `EPS`, and the polynomial.
    t: [f64; 2],
    values: [f64; 2],
    /// How far the polynomial is from the line through those values.
    slack: f64,
}

impl Stretch {
    /// The range of the polynomial less `slope` times t.
    fn less(&self, slope: f64) -> Interval {
        let [start, end] = [0, 1].map(|end| Interval::from(self.values[end] - slope * self.t[end]));
        // The error of t, and the two roundings here. `slack` has room for the values' share in those.
        start.hull(end).widened(self.slack + 4.0 * EPS * slope.abs())
    }
}

/// `coefficients` are those of the powers of ε from the first on.
fn stretches(coefficients: &[f64], axis: Interval, cells: &[Interval]) -> Vec<Stretch> {
    let (centre, radius) = axis.centre_and_radius();
    let total = |weight: fn(f64) -> f64| {
        (1..).zip(coefficients).map(|(power, c)| weight(f64::from(power)) * c.abs()).sum::<f64>()
    };
    // ε has two roundings, and so has each turn of Horner's rule. So term k is off by 2 k `EPS`; as much again is spare.
    let (rounding, curvature) = (total(|power| 4.0 * power * EPS) + FLOOR, total(|power| power * (power - 1.0)));
    let stretch = |(cell, &whole): (usize, &Interval)| {
        let part = Some(whole.intersection(axis)).filter(|part| !part.is_empty())?;
        let place =
            |x: f64| if whole.is_point() { 0.0 } else { ((x - whole.lo) - (whole.hi - x)) / (whole.hi - whole.lo) };
        let ends = [part.lo, part.hi].map(|x| (x - centre) / radius);
        let values = ends.map(|end| coefficients.iter().rev().fold(0.0, |sum, c| (sum + c) * end));
        // A chord of length h is within h² |p″| / 8 of p. Each end is in [−1, 1] and is off by an `EPS`, and their difference by 1 more.
        // The excess over an eighth covers the roundings of this product.
        let sag = 0.1251 * curvature * (ends[1] - ends[0] + 4.0 * EPS).powi(2);
        Some(Stretch { cell, t: [part.lo, part.hi].map(place), values, slack: sag + rounding })
    };
    cells.iter().enumerate().filter_map(stretch).collect()
}

/// One piece's value, taken apart.
struct Terms {
    /// For each axis that has a width.
    stretches: Vec<Vec<Stretch>>,
    /// The constant, the mixed terms and the error.
    rest: Interval,
    range: Interval,
    /// Its share of the domain along each of those axes.
    shares: Vec<f64>,
}

impl Terms {
    fn of(piece: &Piece, Value { form, range }: &Value, axes: &[usize], cells: &[Vec<Interval>]) -> Self {
        let (mut rest, space) = (form.clone(), &piece.space);
        let mut own = |(&axis, powers): (&usize, &Vec<usize>)| {
            let coefficients: Vec<_> = powers.iter().map(|&power| core::mem::take(&mut rest.terms[power])).collect();
            stretches(&coefficients, piece.axes[axis], &cells[axis])
        };
        let stretches = axes.iter().zip(&space.powers).map(&mut own).collect();
        space.measure(&mut rest);
        let share =
            |&axis: &usize| piece.axes[axis].width() / cells[axis][0].hull(cells[axis][cells[axis].len() - 1]).width();
        Self { stretches, rest: space.range(&rest), range: *range, shares: axes.iter().map(share).collect() }
    }
}

/// The mean slope in each cell of one axis, by the pieces' volumes.
fn slopes(all: &[Terms], axis: usize, cells: usize) -> Vec<f64> {
    let mut sums = std::vec![[0.0; 2]; cells];
    for terms in all {
        let weight = terms.shares.iter().product::<f64>() / terms.shares[axis];
        for Stretch { cell, t, values, .. } in &terms.stretches[axis] {
            sums[*cell] = [sums[*cell][0] + weight * (values[1] - values[0]), sums[*cell][1] + weight * (t[1] - t[0])];
        }
    }
    sums.iter().map(|[rise, run]| Some(rise / run).filter(|slope| slope.is_finite()).unwrap_or(0.0)).collect()
}

/// The rows of one state at one time, on a domain's cells. An axis with no width has none.
pub(super) fn rows(pieces: &[Piece], time: usize, state: usize, cells: &[Vec<Interval>]) -> Vec<Vec<Cell>> {
    let axes: Vec<_> = (0..cells.len()).filter(|&axis| !pieces[0].axes[axis].is_point()).collect();
    let all: Vec<_> = pieces.iter().map(|piece| Terms::of(piece, &piece.values[time][state], &axes, cells)).collect();
    let mut rows = std::vec![Vec::new(); cells.len()];
    for (index, &axis) in axes.iter().enumerate() {
        let mut edge = 0.0;
        for slope in slopes(&all, index, cells[axis].len()) {
            rows[axis].push(Cell { middle: (edge + slope).into(), slope, slice: Interval::EMPTY });
            edge += 2.0 * slope;
        }
    }
    let variation = |&index: &usize| rows[axes[index]].iter().map(|cell| cell.slope.abs()).sum::<f64>().to_bits();
    let Some(main) = (0..axes.len()).max_by_key(variation) else { return rows };
    rows[axes[main]].iter_mut().for_each(|cell| cell.middle = Interval::EMPTY);

    for terms in &all {
        let hull = |index: usize, of: &dyn Fn(&Stretch) -> Interval| {
            terms.stretches[index].iter().map(of).fold(Interval::EMPTY, Interval::hull)
        };
        let total = |but: usize, of: &dyn Fn(usize) -> Interval| {
            (0..axes.len()).filter(|&index| index != but).fold(terms.rest, |sum, index| sum.plus(0.0, of(index)))
        };
        let left = total(main, &|index| {
            let row = &rows[axes[index]];
            hull(index, &|it| it.less(row[it.cell].slope).plus(0.0, row[it.cell].middle.negated()))
        });
        let spans: Vec<_> = (0..axes.len()).map(|index| hull(index, &|it| it.less(0.0))).collect();
        for (index, &axis) in axes.iter().enumerate() {
            let others = total(index, &|other| spans[other]);
            for stretch in &terms.stretches[index] {
                let cell = &mut rows[axis][stretch.cell];
                cell.slice = cell.slice.hull(stretch.less(0.0).plus(0.0, others).intersection(terms.range));
                if index == main {
                    cell.middle = cell.middle.hull(stretch.less(cell.slope).plus(0.0, left));
                }
            }
        }
    }
    rows
}
