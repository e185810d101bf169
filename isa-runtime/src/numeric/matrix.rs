//! Matrices, stored by rows.

use std::vec::Vec;

#[inline(always)]
pub(crate) fn dot(a: &[f64], b: &[f64]) -> f64 {
    a.iter().zip(b).map(|(a, b)| a * b).sum()
}

/// Adds a multiple of one vector to another.
#[inline(always)]
pub(super) fn add_multiple(sum: &mut [f64], factor: f64, term: &[f64]) {
    sum.iter_mut().zip(term).for_each(|(sum, term)| *sum += factor * term);
}

/// By Gauss and Jordan's elimination. `None` if the matrix is singular, or an entry is not finite.
pub(crate) fn inverse(mut matrix: Vec<f64>, n: usize) -> Option<Vec<f64>> {
    let (mut swaps, mut row) = (Vec::with_capacity(n), std::vec![0.0; n]);
    for k in 0..n {
        let best = (k..n).max_by(|&a, &b| matrix[a * n + k].abs().total_cmp(&matrix[b * n + k].abs()))?;
        (0..n).for_each(|column| matrix.swap(k * n + column, best * n + column));
        swaps.push(best);
        let pivot = core::mem::replace(&mut matrix[k * n + k], 1.0);
        row.iter_mut().zip(&matrix[k * n..]).for_each(|(to, from)| *to = from / pivot);
        for other in matrix.chunks_exact_mut(n) {
            let factor = core::mem::take(&mut other[k]);
            add_multiple(other, -factor, &row);
        }
        matrix[k * n..][..n].copy_from_slice(&row);
    }
    for (k, &best) in swaps.iter().enumerate().rev() {
        matrix.chunks_exact_mut(n).for_each(|row| row.swap(k, best));
    }
    matrix.iter().all(|entry| entry.is_finite()).then_some(matrix)
}

/// The lower triangle L of a positive definite matrix L Lᵀ.
pub(crate) fn cholesky(matrix: &[f64], n: usize) -> Option<Vec<f64>> {
    let mut lower = std::vec![0.0; n * n];
    for i in 0..n {
        for j in 0..=i {
            let rest = matrix[i * n + j] - dot(&lower[i * n..][..j], &lower[j * n..][..j]);
            lower[i * n + j] = if i == j { (rest > 0.0).then(|| rest.sqrt())? } else { rest / lower[j * n + j] };
        }
    }
    Some(lower)
}

/// The rows and columns of a well-conditioned square part, of the greatest rank that elimination finds.
pub(crate) fn pivots(mut matrix: Vec<f64>, columns: usize) -> Vec<(usize, usize)> {
    for row in matrix.chunks_exact_mut(columns) {
        let size = row.iter().fold(f64::MIN_POSITIVE, |most, entry| entry.abs().max(most));
        row.iter_mut().for_each(|entry| *entry /= size);
    }
    let mut found = Vec::new();
    while let Some(best) = (0..matrix.len())
        .filter(|&at| matrix[at].abs() > 1e-11)
        .max_by(|&a, &b| matrix[a].abs().total_cmp(&matrix[b].abs()))
    {
        let (row, column) = (best / columns, best % columns);
        let pivot = matrix[row * columns..][..columns].to_vec();
        for other in matrix.chunks_exact_mut(columns) {
            add_multiple(other, -other[column] / pivot[column], &pivot);
            other[column] = 0.0;
        }
        matrix[row * columns..][..columns].fill(0.0);
        found.push((row, column));
    }
    found
}
