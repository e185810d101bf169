//! A local solver in plain `f64`: sequential quadratic programming with Powell's damped BFGS update. Its points are
//! only candidates.

use crate::expression::{Expression, Point};
use crate::interval::Interval;
use crate::interval::round::EPS;
use crate::numeric::{cholesky, dot, nearest};
use std::vec::Vec;

const MAX_STEPS: usize = 60;
const MAX_PROJECTIONS: usize = 12;

pub(super) struct Solver<'s> {
    estimate: Point<'s>,
    /// The limits that it aims for, by output. Those of an objective are the whole line.
    pub(super) limits: Vec<Interval>,
    pub(super) domain: Vec<Interval>,
    /// The unit of a step along each axis.
    scales: Vec<f64>,
    pub(super) point: Vec<f64>,
    /// At the point, in those units.
    gradients: Vec<f64>,
    is_late: &'s dyn Fn() -> bool,
}

/// A step, and the multiplier of each output.
type Step = (Vec<f64>, Vec<f64>);

impl<'s> Solver<'s> {
    /// `near` is a box that tells how far the solution may be from `start`.
    pub(super) fn new(
        expression: &'s Expression,
        limits: &[Interval],
        [domain, near]: [&[Interval]; 2],
        start: &[f64],
        is_late: &'s dyn Fn() -> bool,
    ) -> Self {
        let scale = |axis: usize| {
            let size = start[axis].abs();
            near[axis].width().min(10.0 * size + 1.0).max(0.1 * size).min(domain[axis].width()).clamp(1e-100, 1e100)
        };
        let mut this = Self {
            estimate: Point::new(expression),
            limits: limits.to_vec(),
            domain: domain.to_vec(),
            scales: (0..start.len()).map(scale).collect(),
            point: start.to_vec(),
            gradients: std::vec![0.0; limits.len() * start.len()],
            is_late,
        };
        this.move_to(start);
        this
    }

    /// Goes to the nearest point of the domain, and tells whether every output is finite there.
    pub(super) fn move_to(&mut self, point: &[f64]) -> bool {
        for ((to, &x), axis) in self.point.iter_mut().zip(point).zip(&self.domain) {
            *to = x.max(axis.lo).min(axis.hi);
        }
        self.estimate.move_to(&self.point);
        (0..self.limits.len()).all(|output| self.value(output).is_finite())
    }

    fn advance(&mut self, from: &[f64], step: &[f64], share: f64) -> bool {
        self.move_to(
            &from.iter().zip(step).zip(&self.scales).map(|((x, d), unit)| x + share * d * unit).collect::<Vec<_>>(),
        )
    }

    pub(super) fn value(&self, output: usize) -> f64 {
        self.estimate.value(output)
    }

    fn violation(&self, output: usize) -> f64 {
        (self.limits[output].lo - self.value(output)).max(self.value(output) - self.limits[output].hi).max(0.0)
    }

    fn gradient(&self, output: usize) -> &[f64] {
        &self.gradients[output * self.point.len()..][..self.point.len()]
    }

    fn differentiate(&mut self) {
        for (output, row) in self.gradients.chunks_exact_mut(self.point.len()).enumerate() {
            self.estimate.gradient(output, row);
            row.iter_mut().zip(&self.scales).for_each(|(slope, unit)| *slope *= unit);
        }
    }

    /// How much an output changes if each variable is rounded, as of the last step.
    pub(super) fn grain(&self, output: usize) -> f64 {
        let terms = self.gradient(output).iter().zip(&self.point).zip(&self.scales);
        EPS * terms.map(|((slope, x), unit)| (slope * x / unit).abs()).sum::<f64>()
    }

    /// The best step d for the linearised limits: the shortest, or with `lower` the least of g·d + |Lᵀd|² / 2. If
    /// there is none, it asks for less and less of each violation to be mended.
    fn step(&self, lower: Option<&[f64]>) -> Option<Step> {
        let n = self.point.len();
        let solve = |vector: &mut [f64]| {
            for (i, row) in lower.into_iter().flat_map(|lower| lower.chunks_exact(n).enumerate()) {
                vector[i] = (vector[i] - dot(&row[..i], vector)) / row[i];
            }
        };
        let mut shift = if lower.is_some() { self.gradient(0).to_vec() } else { std::vec![0.0; n] };
        solve(&mut shift);
        let (mut normals, mut rows, mut normal) = (Vec::new(), Vec::new(), std::vec![0.0; n]);
        for source in 0..self.limits.len() + n {
            let room = match source.checked_sub(self.limits.len()) {
                None => {
                    normal.copy_from_slice(self.gradient(source));
                    [self.limits[source].lo - self.value(source), self.value(source) - self.limits[source].hi]
                }
                Some(axis) => {
                    normal.iter_mut().enumerate().for_each(|(index, entry)| *entry = f64::from(index == axis));
                    [self.domain[axis].lo - self.point[axis], self.point[axis] - self.domain[axis].hi]
                        .map(|it| it / self.scales[axis])
                }
            };
            solve(&mut normal);
            let length = dot(&normal, &normal).sqrt();
            for (level, sign) in room.into_iter().zip([1.0, -1.0]).filter(|&(level, _)| (level / length).is_finite()) {
                normals.extend(normal.iter().map(|entry| sign * entry / length));
                rows.push((source, sign / length, level / length, sign * dot(&normal, &shift) / length));
            }
        }
        let worst = rows.iter().fold(0.0, |worst, row| row.2.max(worst));
        let (mut y, weights) = [1.0, 0.5, 0.1, 1e-3].into_iter().find_map(|share| {
            let levels: Vec<_> = rows.iter().map(|&(_, _, level, base)| base + level.min(share * level)).collect();
            nearest(&normals, &levels, n, 1e-9 * worst)
        })?;
        y.iter_mut().zip(&shift).for_each(|(y, shift)| *y -= shift);
        for (i, row) in lower.into_iter().flat_map(|lower| lower.chunks_exact(n).enumerate().rev()) {
            y[i] /= row[i];
            (0..i).for_each(|j| y[j] -= row[j] * y[i]);
        }
        let mut multipliers = std::vec![0.0; self.limits.len() + n];
        rows.iter().zip(weights).for_each(|(row, weight)| multipliers[row.0] += weight * row.1);
        Some((y, multipliers))
    }

    /// Newton's steps towards the limits, until they are met to within rounding or there is no more progress.
    pub(super) fn project(&mut self) {
        let mut last = f64::INFINITY;
        for _ in 0..MAX_PROJECTIONS {
            self.differentiate();
            if (0..self.limits.len()).all(|output| self.violation(output) <= 0.5 * self.grain(output))
                || (self.is_late)()
            {
                return;
            }
            let (Some((step, _)), from) = (self.step(None), self.point.clone()) else { return };
            let length = dot(&step, &step).sqrt();
            if (length > 0.7 * last && length < 1e-6)
                || ![1.0, 0.5, 0.1].into_iter().any(|share| self.advance(&from, &step, share))
            {
                self.move_to(&from);
                return;
            }
            last = length;
        }
    }

    /// The gradient of the Lagrangian.
    fn pull(&self, multipliers: &[f64]) -> Vec<f64> {
        let mut pull = self.gradient(0).to_vec();
        for (output, multiplier) in multipliers[..self.limits.len()].iter().enumerate().filter(|it| *it.1 != 0.0) {
            pull.iter_mut().zip(self.gradient(output)).for_each(|(sum, slope)| *sum -= multiplier * slope);
        }
        pull
    }

    /// Descends on output 0, until a step promises less than `gain` of its value, or seems unable to get below `ceiling`.
    pub(super) fn descend(&mut self, ceiling: f64, gain: impl Fn(f64) -> f64) {
        let (n, outputs) = (self.point.len(), self.limits.len());
        self.differentiate();
        let size = dot(self.gradient(0), self.gradient(0)).sqrt().clamp(1e-100, 1e100);
        let mut hessian: Vec<_> = (0..n * n).map(|at| if at % (n + 1) == 0 { size } else { 0.0 }).collect();
        let mut penalties = std::vec![0.0f64; outputs];
        for turn in 0..MAX_STEPS {
            let Some((step, multipliers)) = cholesky(&hessian, n).and_then(|lower| self.step(Some(&lower))) else {
                return;
            };
            penalties
                .iter_mut()
                .zip(&multipliers)
                .for_each(|(own, it)| *own = (1.5 * it.abs()).max(0.5 * (*own + it.abs())));
            let penalty =
                |this: &Self| (0..outputs).map(|output| penalties[output] * this.violation(output)).sum::<f64>();
            let (from, before, merit) = (self.point.clone(), self.pull(&multipliers), self.value(0) + penalty(self));
            let promise = penalty(self) - dot(self.gradient(0), &step);
            let is_hopeless = turn >= 3 && self.value(0) - 30.0 * promise.abs() > ceiling;
            if !(promise > gain(merit)) || is_hopeless || (self.is_late)() {
                return;
            }
            let mut shares = [1.0, 0.5, 0.2, 0.05, 1e-2, 1e-3, 1e-4, 1e-5, 1e-6].into_iter();
            let is_better = |&share: &f64| {
                self.advance(&from, &step, share) && self.value(0) + penalty(self) <= merit - 1e-4 * share * promise
            };
            let Some(share) = shares.find(is_better) else {
                self.move_to(&from);
                return;
            };
            self.differentiate();
            let change = self.pull(&multipliers).iter().zip(&before).map(|(new, old)| new - old).collect();
            update(&mut hessian, &step.iter().map(|d| share * d).collect::<Vec<_>>(), change);
        }
    }
}

/// The BFGS update for a step and the change of the gradient, damped so that the matrix stays positive definite.
fn update(hessian: &mut [f64], step: &[f64], mut change: Vec<f64>) {
    let expected: Vec<_> = hessian.chunks_exact(step.len()).map(|row| dot(row, step)).collect();
    let (old, new) = (dot(step, &expected), dot(step, &change));
    if new < 0.2 * old {
        let share = 0.8 * old / (old - new);
        change.iter_mut().zip(&expected).for_each(|(own, other)| *own = share * *own + (1.0 - share) * other);
    }
    let new = dot(step, &change);
    for (i, row) in hessian.chunks_exact_mut(step.len()).enumerate().filter(|_| old > 0.0 && new > 0.0) {
        for (j, entry) in row.iter_mut().enumerate() {
            *entry += change[i] * change[j] / new - expected[i] * expected[j] / old;
        }
    }
}
