//! What Bernstein coefficients say of the cells of one axis.

use crate::interval::Interval;
use crate::lanes::{Cells, Lanes};
use crate::pad::rounding;
use isa_plan::MAX_DEGREE;

/// Two polynomials of one variable, in Bernstein's form on an axis, between which a value lies.
#[derive(Clone, Copy)]
pub(crate) struct Envelope {
    pub(crate) axis: usize,
    pub(super) degree: usize,
    pub(super) coefficients: [Cells<f64>; MAX_DEGREE + 1],
}

impl Envelope {
    /// The value's range in some cells of the axis, which is `whole`.
    ///
    /// A polynomial is within max |p″| w² / 8 of its chord over a width w, and |p″| is at most d (d − 1) times
    /// the greatest second difference of the coefficients.
    #[inline(always)]
    pub(crate) fn on<V: Lanes>(&self, whole: Interval, cells: Cells<V>) -> Cells<V> {
        let (own, degree) = (&self.coefficients[..=self.degree], self.degree as f64);
        let (mut bend, mut size) = (Cells::new(0.0, 0.0), 0.0);
        for it in own.windows(3) {
            bend.lo = Lanes::max(bend.lo, it[0].lo - 2.0 * it[1].lo + it[2].lo);
            bend.hi = Lanes::max(bend.hi, 2.0 * it[1].hi - it[0].hi - it[2].hi);
        }
        own.iter().for_each(|it| size = Lanes::max(size, it.magnitude()));
        let scale = 1.0 / (whole.hi - whole.lo);
        let t = Cells::new((cells.lo - whole.lo) * scale, (cells.hi - whole.lo) * scale);
        let (start, end, squared) = (self.at(t.lo), self.at(t.hi), (t.hi - t.lo) * (t.hi - t.lo));
        let sag = squared * (0.125 * degree * (degree - 1.0));
        // t is off by 2 `EPS`, and |p′| ≤ 2 d `size`. That makes 4 d. Horner's rule has depth 4 d, or 2 d `EPS` at u each,
        // on weights that add up to 1. The sag is at most d² / 2 times the size, and has depth 12: 2 for the bend, 7 for the square, and
        // 3 for its products and the pad. With 1 for the last sum, 6 d² + 6 d + 1 is at most 8 d² + 8.
        let pad = rounding(8.0 * degree * degree + 8.0, size);
        Cells::new(
            start.lo.min(end.lo) - sag.scale_add(bend.lo, pad),
            start.hi.max(end.hi) + sag.scale_add(bend.hi, pad),
        )
    }

    /// Σ c_i C(d, i) tⁱ (1 − t)^(d − i), by Horner's rule.
    #[inline(always)]
    fn at<V: Lanes>(&self, t: V) -> Cells<V> {
        let first = self.coefficients[0];
        let (rest, mut power, mut binomial, mut sum) = (-t + 1.0, t, 1.0, Cells::splat(t, first.lo, first.hi));
        for (index, coefficient) in self.coefficients[1..=self.degree].iter().enumerate() {
            binomial = binomial * (self.degree - index) as f64 / (index + 1) as f64;
            let weight = power * binomial;
            sum = Cells::new(
                sum.lo.mul_add(rest, weight * coefficient.lo),
                sum.hi.mul_add(rest, weight * coefficient.hi),
            );
            power = power * t;
        }
        sum
    }
}
