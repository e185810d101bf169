//! From a polynomial's values on a grid to its Bernstein coefficients, whose hull holds its range on the box.

use crate::pad::{growth, rounding};
use isa_plan::MAX_DEGREE;

/// For one degree d: row i takes the values at 0, 1/d, …, 1 to coefficient i.
struct Conversion {
    rows: [[f64; MAX_DEGREE + 1]; MAX_DEGREE + 1],
    /// The greatest sum of the sizes of a row's entries.
    norm: f64,
}

/// Column j has the coefficients of Π (d t − k) / (j − k), over k ≠ j. Each factor is (d − k) t − k (1 − t), so
/// they are ratios of integers below 2⁸⁰, and an entry is off by three roundings.
static CONVERSIONS: [Conversion; MAX_DEGREE + 1] = {
    let mut all = [const { Conversion { rows: [[0.0; MAX_DEGREE + 1]; MAX_DEGREE + 1], norm: 0.0 } }; MAX_DEGREE + 1];
    let mut d = 0;
    while d <= MAX_DEGREE {
        let (mut j, mut sums) = (0, [0.0; MAX_DEGREE + 1]);
        while j <= d {
            let (mut product, mut divisor, mut k) = ([0i128; MAX_DEGREE + 1], 1i128, 0);
            product[0] = 1;
            while k <= d {
                let mut i = d + 1;
                while k != j && i > 0 {
                    i -= 1;
                    product[i] = (if i > 0 { product[i - 1] * (d - k) as i128 } else { 0 }) - product[i] * k as i128;
                }
                divisor *= if k == j { 1 } else { j as i128 - k as i128 };
                k += 1;
            }
            let (mut i, mut binomial) = (0, 1i128);
            while i <= d {
                all[d].rows[i][j] = product[i] as f64 / (divisor * binomial) as f64;
                sums[i] += all[d].rows[i][j].abs();
                all[d].norm = all[d].norm.max(sums[i]);
                (binomial, i) = (binomial * (d - i) as i128 / (i + 1) as i128, i + 1);
            }
            j += 1;
        }
        d += 1;
    }
    all
};

/// Converts along one axis, on which neighbours are `stride` apart. `error` and `size` bound the error and the size
/// of the numbers, before and after. The ends of the axis keep their values.
#[inline(always)]
pub(super) fn convert(from: &[f64], to: &mut [f64], degree: usize, stride: usize, (error, size): &mut (f64, f64)) {
    let (Conversion { rows, norm }, len) = (&CONVERSIONS[degree], stride * (degree + 1));
    to.copy_from_slice(from);
    for (values, coefficients) in from.chunks_exact(len).zip(to.chunks_exact_mut(len)) {
        for (i, row) in rows.iter().enumerate().take(degree).skip(1) {
            let (sums, row) = (&mut coefficients[i * stride..][..stride], &row[..=degree]);
            if stride < 8 {
                for (index, sum) in sums.iter_mut().enumerate() {
                    *sum = row.iter().enumerate().fold(0.0, |sum, (j, entry)| sum + entry * values[j * stride + index]);
                }
                continue;
            }
            // The last eight may overlap those before.
            for first in (0..stride).step_by(8).map(|first| first.min(stride - 8)) {
                let mut eight = [0.0; 8];
                for (j, entry) in row.iter().enumerate() {
                    let values = &values[j * stride + first..][..8];
                    eight = core::array::from_fn(|lane| eight[lane] + entry * values[lane]);
                }
                sums[first..first + 8].copy_from_slice(&eight);
            }
        }
    }
    // An entry has depth 3, its product 4, and the sum of d + 1 of those d + 5. The norm has 20, and this formula 4 more.
    *error = norm * (*error + rounding((degree + 5) as f64, *size)) * growth(24.0);
    // The bits of sizes are in their order, and a NaN's come last.
    *size = f64::from_bits(to.iter().fold(0, |most, it| it.abs().to_bits().max(most)));
}
