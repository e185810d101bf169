//! The point of a polyhedron that is nearest to the origin, by the dual method of Goldfarb and Idnani.

use super::matrix::{add_multiple, dot};
use std::vec::Vec;

/// The active normals, as Q R with Q's rows orthonormal.
struct Basis {
    n: usize,
    q: Vec<f64>,
    /// Column k has k + 1 entries, from k × n on.
    r: Vec<f64>,
}

impl Basis {
    /// Splits a normal into coordinates along the first `count` rows, and the rest.
    fn split(&self, count: usize, normal: &[f64], along: &mut [f64], rest: &mut [f64]) {
        rest.copy_from_slice(normal);
        for (row, along) in self.q.chunks_exact(self.n).zip(&mut along[..count]) {
            *along = dot(row, rest);
            add_multiple(rest, -*along, row);
        }
    }

    fn set(&mut self, index: usize, along: &[f64], rest: &[f64]) {
        let (start, length) = (index * self.n, dot(rest, rest).sqrt());
        self.q[start..].iter_mut().zip(rest).for_each(|(to, from)| *to = from / length);
        self.r[start..][..index].copy_from_slice(&along[..index]);
        self.r[start + index] = length;
    }
}

/// Minimises |y|² / 2 where each of `normals`, of length 1 or 0, times y is at least its `level`, to within `slack`.
/// Returns y and the multipliers, or `None` if there seems to be no such y.
pub(crate) fn nearest(normals: &[f64], levels: &[f64], n: usize, slack: f64) -> Option<(Vec<f64>, Vec<f64>)> {
    let zeros = |count| std::vec![0.0; count];
    let (mut y, mut multipliers, mut active) = (zeros(n), zeros(levels.len()), Vec::<usize>::new());
    let (mut basis, mut along, mut rest, mut shift) =
        (Basis { n, q: zeros(n * n), r: zeros(n * n) }, zeros(n), zeros(n), zeros(n));
    let normal = |row: usize| &normals[row * n..][..n];
    for _ in 0..8 * n + 32 {
        let shortfalls = levels.iter().enumerate().map(|(row, level)| (row, level - dot(normal(row), &y)));
        let (entering, mut shortfall) = shortfalls.fold((0, 0.0), |most, it| if it.1 > most.1 { it } else { most });
        if shortfall <= slack + 1e-13 * dot(&y, &y).sqrt() {
            return Some((y, multipliers));
        }
        loop {
            let count = active.len();
            basis.split(count, normal(entering), &mut along, &mut rest);
            shift.copy_from_slice(&along);
            for k in (0..count).rev() {
                shift[k] /= basis.r[k * n + k];
                let factor = -shift[k];
                add_multiple(&mut shift[..k], factor, &basis.r[k * n..]);
            }
            let square = if count == n { 0.0 } else { dot(&rest, &rest) };
            let full = if square > 1e-22 { shortfall / square } else { f64::INFINITY };
            let limits = (0..count).filter(|&k| shift[k] > 1e-12).map(|k| (Some(k), multipliers[active[k]] / shift[k]));
            let (leaving, step) = limits.fold((None, full), |least, it| if it.1 < least.1 { it } else { least });
            if !step.is_finite() {
                return None;
            }
            active.iter().zip(&shift).for_each(|(&row, shift)| multipliers[row] -= step * shift);
            multipliers[entering] += step;
            if full.is_finite() {
                add_multiple(&mut y, step, &rest);
                shortfall -= step * square;
            }
            let Some(leaving) = leaving else {
                basis.set(count, &along, &rest);
                break active.push(entering);
            };
            multipliers[active.remove(leaving)] = 0.0;
            for (k, &row) in active.iter().enumerate().skip(leaving) {
                basis.split(k, normal(row), &mut along, &mut rest);
                basis.set(k, &along, &rest);
            }
        }
    }
    None
}
