//! Lagrangian bounds.
//!
//! Where every g_k ≤ 0, f ≥ f + Σ λ_k g_k for any λ ≥ 0. The lower sides of f and the g_k are sums
//! over the axes, so their combination is minimised one axis at a time. Without this, the bound on
//! a box that a constraint cuts through would improve only in proportion to the box's width.

use crate::lanes::{greater, lesser};
use crate::pad::{FLOOR, rounding};
use std::vec::Vec;

/// A lower side, at the two edges of each cell of each axis.
pub(super) type Side<const N: usize, const S: usize> = [[[f64; 2]; S]; N];

/// `side + constant <= 0` at every feasible point.
pub(super) struct Inequality<const N: usize, const S: usize> {
    pub(super) side: Side<N, S>,
    pub(super) constant: f64,
}

const SWEEPS: usize = 4;
const STEPS: usize = 12;

fn magnitude<const N: usize, const S: usize>(side: &Side<N, S>) -> f64 {
    side.iter().map(|row| row.as_flattened().iter().fold(0.0, |most, edge| greater(most, edge.abs()))).sum()
}

impl<const N: usize, const S: usize> Inequality<N, S> {
    fn add_to(&self, sum: &mut Side<N, S>, multiplier: f64) {
        for (sum, edge) in
            sum.as_flattened_mut().as_flattened_mut().iter_mut().zip(self.side.as_flattened().as_flattened())
        {
            *sum += multiplier * edge;
        }
    }

    /// The least value of `base` + λ × this, which is concave in λ, and its slope there.
    fn tangent(&self, base: &Side<N, S>, multiplier: f64) -> (f64, f64) {
        let (mut value, mut slope) = (multiplier * self.constant, self.constant);
        for (base, own) in base.iter().zip(&self.side) {
            let edges =
                base.as_flattened().iter().zip(own.as_flattened()).map(|(base, &own)| (base + multiplier * own, own));
            let least = edges.fold((f64::INFINITY, 0.0), |least, edge| if edge.0 < least.0 { edge } else { least });
            (value, slope) = (value + least.0, slope + least.1);
        }
        (value, slope)
    }

    /// A good multiplier, found by intersecting tangents. Any would be sound.
    fn best_multiplier(&self, base: &Side<N, S>) -> f64 {
        let (mut low, mut high) = (0.0, 1e6 * magnitude(base) / (magnitude(&self.side) + FLOOR));
        let (mut below, mut above) = (self.tangent(base, low), self.tangent(base, high));
        for _ in 0..STEPS {
            let crossing = (above.0 - below.0 + below.1 * low - above.1 * high) / (below.1 - above.1);
            if !(below.1 > 0.0 && above.1 < 0.0 && low < crossing && crossing < high) {
                break;
            }
            match self.tangent(base, crossing) {
                tangent @ (_, 0.0..) => (low, below) = (crossing, tangent),
                tangent => (high, above) = (crossing, tangent),
            }
        }
        if above.0 > below.0 { high } else { low }
    }
}

/// For each axis and cell, a lower bound of the objective at the feasible points in it, or NaN.
pub(super) fn lower_bounds<const N: usize, const S: usize>(
    objective: &Side<N, S>,
    inequalities: &[Inequality<N, S>],
    is_late: impl Fn() -> bool,
) -> [[f64; S]; N] {
    let combine = |multipliers: &[f64]| {
        let mut sum = *objective;
        inequalities
            .iter()
            .zip(multipliers)
            .for_each(|(inequality, &multiplier)| inequality.add_to(&mut sum, multiplier));
        sum
    };
    let mut multipliers: Vec<_> = inequalities.iter().map(|_| 0.0).collect();
    // This sum only guides the choice, so its roundings do not count.
    let mut running = *objective;
    for _ in 0..if inequalities.len() == 1 { 1 } else { SWEEPS } {
        for (inequality, multiplier) in inequalities.iter().zip(&mut multipliers).take_while(|_| !is_late()) {
            inequality.add_to(&mut running, -*multiplier);
            *multiplier = inequality.best_multiplier(&running);
            inequality.add_to(&mut running, *multiplier);
        }
    }

    let terms = || inequalities.iter().zip(&multipliers);
    let size = magnitude(objective)
        + terms().map(|(it, multiplier)| multiplier * (magnitude(&it.side) + it.constant.abs())).sum::<f64>();
    // A cell has depth 1 for a side's edge, 1 for its multiplier and 1 for each inequality. A bound adds one for each axis, as
    // many again for the constants, and 4 for taking an axis out and a cell in. Were one to overflow, so would the size.
    let pad = rounding((N + 2 * inequalities.len() + 6) as f64, 2.0 * size);
    let cells = combine(&multipliers).map(|row| row.map(|[left, right]| lesser(left, right)));
    let least = cells.each_ref().map(|row| row.iter().copied().fold(f64::INFINITY, lesser));
    let total = least.iter().sum::<f64>() + terms().map(|(it, multiplier)| multiplier * it.constant).sum::<f64>() - pad;
    core::array::from_fn(|axis| cells[axis].map(|cell| total + (cell - least[axis])))
}
