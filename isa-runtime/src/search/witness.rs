//! Finds feasible points with low values, and proves them so.

use super::constraint::is_within;
use super::local::Solver;
use super::newton;
use super::optimise::Minimum;
use super::problem::Problem;
use crate::interval::Interval;
use crate::rules::Rules;
use std::vec::Vec;

/// The most halvings on the way from a feasible point to a better, infeasible one.
const HALVINGS: usize = 12;

/// A box on which the objective is defined, with its signed value there. It is a point that is proved feasible, or
/// under equations is proved to hold one.
#[derive(Clone, Copy)]
pub(super) struct Witness<const N: usize> {
    pub(super) axes: [Interval; N],
    pub(super) value: Interval,
}

impl<const N: usize> Witness<N> {
    pub(super) fn point(&self) -> [f64; N] {
        self.axes.map(Interval::middle)
    }

    pub(super) fn better(a: Option<Self>, b: Option<Self>) -> Option<Self> {
        a.into_iter().chain(b).min_by(|a, b| a.value.hi.total_cmp(&b.value.hi))
    }
}

impl<const N: usize, const S: usize, R: Rules> Minimum<'_, '_, N, S, R> {
    fn evaluate(&self, axes: [Interval; N]) -> Option<Witness<N>> {
        let model = self.search.enclose_afresh(self.function, axes);
        is_within(&model, Interval::ENTIRE).then(|| Witness { axes, value: self.signed(model.bound()) })
    }

    /// A witness at a point that is likely to be feasible, or the best so far if the point seems no better.
    pub(super) fn witness_at(&self, point: [f64; N]) -> Option<Witness<N>> {
        match self.best.zip(self.cache.estimate(point)) {
            Some((best, value)) if self.sign * value >= best.value.hi => Some(best),
            _ => self.search.is_feasible(point).then(|| self.evaluate(point.map(Interval::from)))?,
        }
    }

    /// A witness at `candidate`, or as near it as is feasible on the way from one of `starts`. This needs no graph.
    pub(super) fn witness_near(
        &self,
        candidate: [f64; N],
        starts: impl IntoIterator<Item = [f64; N]>,
    ) -> Option<Witness<N>> {
        let is_feasible = |point| self.search.is_likely_feasible(point);
        if let Some(witness) = is_feasible(candidate).then(|| self.witness_at(candidate)).flatten() {
            return Some(witness);
        }
        let start = starts.into_iter().find(|&start| !self.search.constraints.is_empty() && is_feasible(start))?;
        let (mut inside, mut outside) = (start, candidate);
        for _ in 0..HALVINGS {
            let middle = core::array::from_fn(|axis| Interval::from(inside[axis]).hull(outside[axis].into()).middle());
            *(if is_feasible(middle) { &mut inside } else { &mut outside }) = middle;
        }
        // What meets a limit in `f64` may be too near it for a proof.
        self.witness_at(inside).or_else(|| self.witness_at(start))
    }

    /// A witness below `upper` from a local search. Unless it `descends`, only a start that is feasible as it is counts.
    pub(super) fn hunt(
        &self,
        problem: &Problem,
        start: &[f64],
        near: &[Interval],
        upper: f64,
        descends: bool,
    ) -> Option<Witness<N>> {
        let is_late = || self.search.is_late();
        let mut solver =
            Solver::new(&problem.expression, &problem.limits, [&self.search.domain.axes, near], start, &is_late);
        if descends {
            solver.descend(upper, |value| 1e-3 * self.search.allowance(value.abs()));
            solver.project();
        } else if !problem.constraints().all(|output| problem.limits[output].contains(solver.value(output))) {
            return None;
        }
        let is_better = solver.value(0) + 0.01 * self.search.allowance(solver.value(0).abs()) < upper;
        is_better.then(|| self.settle(problem, solver))?
    }

    /// Moves a point that nearly meets the constraints to where that can be proved.
    fn settle(&self, problem: &Problem, mut solver: Solver<'_>) -> Option<Witness<N>> {
        let (found, bounds) = (solver.point.clone(), newton::at_point(&problem.expression, &solver.point));
        let noise = |output| bounds.range(problem.node(output)).width() + solver.grain(output);
        let noises: Vec<_> = (0..problem.limits.len()).map(noise).collect();
        let is_near = |output: usize| {
            problem.limits[output].padded(0.0, 1e6 * noises[output] + 1e-9).contains(solver.value(output))
        };
        problem.constraints().all(is_near).then_some(())?;
        if let Some(witness) = self.prove(problem, &found) {
            return Some(witness);
        }
        for (margin, bits) in [(2.0, 30), (64.0, 16), (4096.0, 6)] {
            for output in problem.constraints() {
                solver.limits[output] = inset(problem.limits[output], margin * noises[output]);
            }
            // An equation may need a variable that is at the end of its axis.
            for (own, &axis) in solver.domain.iter_mut().zip(&self.search.domain.axes).filter(|_| margin > 2.0) {
                *own = inset(axis, margin * 1e-12 * axis.width().min(1.0 + axis.absolute().lo));
            }
            solver.move_to(&found);
            solver.project();
            // Where the constraints leave no room, a round point may meet them exactly.
            let witness = self
                .prove(problem, &solver.point)
                .or_else(|| self.prove(problem, &found.iter().map(|&x| rounded(x, bits)).collect::<Vec<_>>()));
            if witness.is_some() {
                return witness;
            }
        }
        None
    }

    fn prove(&self, problem: &Problem, point: &[f64]) -> Option<Witness<N>> {
        let (domain, equations) = (&self.search.domain.axes, problem.equations(problem.constraints()));
        let point: [f64; N] = core::array::from_fn(|axis| match domain[axis] {
            range if equations.is_empty() => point[axis].clamp(range.lo, range.hi),
            range => snapped(point[axis], range),
        });
        self.search.domain.contains(point).then_some(())?;
        let axes: [Interval; N] = newton::solution(&problem.expression, &equations, &point, domain)?.try_into().ok()?;
        self.search.is_feasible_on(axes, true).then(|| self.evaluate(axes))?
    }
}

/// Limits with a margin, or their middle if there is no room for that.
fn inset(limits: Interval, margin: f64) -> Interval {
    let (lo, hi) = (limits.lo + margin, limits.hi - margin);
    if lo <= hi {
        Interval::of(lo, hi)
    } else if limits.is_unbounded() {
        limits
    } else {
        limits.middle().into()
    }
}

/// The nearest number with so many bits after the point, or after the first if it is above 1.
pub(super) fn rounded(x: f64, bits: i32) -> f64 {
    let unit = libm::scalbn(1.0, libm::ilogb(x.abs().clamp(1.0, f64::MAX)) - bits);
    (x / unit).round() * unit + 0.0
}

/// A number on an axis, which is an end if it is within rounding of one.
pub(super) fn snapped(x: f64, axis: Interval) -> f64 {
    let is_near = |&end: &f64| (x - end).abs() <= 1e-14 * (end.abs() + axis.width().min(1.0));
    [axis.lo, axis.hi].into_iter().find(is_near).unwrap_or(x.clamp(axis.lo, axis.hi))
}
