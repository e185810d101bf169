//! Newton's step in the search for roots, and the proof that a box holds exactly one.

use super::cluster::Root;
use super::local::Solver;
use super::newton::{self, Preconditioned};
use super::problem::Problem;
use super::roots::{NOISE, Outcome, System};
use super::witness::{rounded, snapped};
use crate::expression::Contractor;
use crate::interval::Interval;
use crate::rules::Rules;
use std::vec::Vec;

/// What the gradients on a box have shown.
pub(super) struct Linearised<const N: usize> {
    /// How much each axis adds to the equations.
    pub(super) scores: [f64; N],
    /// Whether no equation varies by much more than its rounding errors.
    pub(super) is_noise: bool,
    /// The width of each equation's bound at a point.
    pub(super) noise: [f64; N],
}

impl<const N: usize, const S: usize, R: Rules> System<'_, '_, N, S, R> {
    /// A step of Newton's method, which ends the matter if it can isolate a root. The graph holds on `whole`.
    pub(super) fn newton(
        &self,
        problem: &Problem,
        axes: &mut [Interval; N],
        whole: &[Interval; N],
    ) -> Result<Option<Linearised<N>>, Outcome<N>> {
        // On an axis that is a point, a slope may be taken for zero.
        let wider: [_; N] = core::array::from_fn(|axis| axes[axis].padded(1e-15, 1e-200).intersection(whole[axis]));
        let (equations, middle) = (problem.equations(0..N), axes.map(Interval::middle));
        let Some(jacobian) = Contractor::new(&problem.expression, &wider).jacobian(&(0..N).collect::<Vec<_>>()) else {
            return Ok(None);
        };
        let Some(residuals) = newton::residuals(&newton::at_point(&problem.expression, &middle), &equations) else {
            return Ok(None);
        };
        let mut linearised =
            Linearised { scores: [0.0; N], is_noise: true, noise: core::array::from_fn(|row| residuals[row].width()) };
        for (row, residual) in jacobian.chunks_exact(N).zip(&residuals) {
            let shares: [_; N] = core::array::from_fn(|axis| row[axis].magnitude() * axes[axis].width());
            let total = shares.iter().sum::<f64>() + f64::MIN_POSITIVE;
            linearised.is_noise &= total <= NOISE * residual.width();
            linearised
                .scores
                .iter_mut()
                .zip(shares)
                .filter(|_| total.is_finite())
                .for_each(|(score, share)| *score += share / total);
        }
        if let Some(system) = Preconditioned::new(&jacobian, N) {
            let is_regular = system.is_regular(&wider);
            system.contract(axes, &middle, &residuals).then_some(()).ok_or(Outcome::Nothing)?;
            if let Some(root) = is_regular.then(|| self.isolate(problem, axes, &wider, whole)).flatten() {
                return Err(root);
            }
        }
        Ok(Some(linearised))
    }

    /// Settles a box within `regular`, which holds at most one root, by finding that or one nearby.
    fn isolate(
        &self,
        problem: &Problem,
        axes: &[Interval; N],
        regular: &[Interval; N],
        whole: &[Interval; N],
    ) -> Option<Outcome<N>> {
        let (expression, is_late) = (&problem.expression, || self.search.is_late());
        let mut solver =
            Solver::new(expression, &problem.limits[..N], [whole, axes], &axes.map(Interval::middle), &is_late);
        solver.project();
        let near: [_; N] = core::array::from_fn(|axis| snapped(solver.point[axis], whole[axis]));
        let prove = |point: &[f64; N]| {
            let is_inside = point.iter().zip(whole).all(|(&x, axis)| axis.contains(x));
            is_inside.then(|| newton::solution(expression, &problem.equations(0..N), point, whole))?
        };
        let found = prove(&near)
            .or_else(|| prove(&solver.point[..].try_into().ok()?))
            .or_else(|| prove(&near.map(|x| rounded(x, 40))))?;
        let found: [Interval; N] = found.try_into().ok()?;
        let mut sole = *regular;
        if !regular.iter().zip(found).all(|(regular, found)| regular.encloses(found)) {
            sole = core::array::from_fn(|axis| regular[axis].hull(found[axis]));
            is_regular(problem, &sole).then_some(())?;
        }
        let bounds = Contractor::new(expression, &found);
        let is_broken = |output| bounds.range(problem.node(output)).intersection(problem.limits[output]).is_empty();
        Some(match () {
            () if problem.constraints().any(is_broken) => Outcome::Nothing,
            () if self.confirms(found) => Outcome::Unique(Root { axes: found, sole }),
            () => Outcome::Unresolved(found),
        })
    }

    /// Whether the constraints hold on a root's box, and the companion agrees with the graph there.
    fn confirms(&self, axes: [Interval; N]) -> bool {
        let models = self.search.enclose_all_afresh(self.functions, axes);
        let is_root =
            models.len() == N && models.iter().all(|model| model.bound().contains(0.0) && model.undefined().is_none());
        is_root && self.search.is_feasible_on(axes, false)
    }
}

/// Whether a box holds at most one root.
pub(super) fn is_regular<const N: usize>(problem: &Problem, axes: &[Interval; N]) -> bool {
    let jacobian = Contractor::new(&problem.expression, axes).jacobian(&(0..N).collect::<Vec<_>>());
    jacobian.and_then(|jacobian| Preconditioned::new(&jacobian, N)).is_some_and(|system| system.is_regular(axes))
}
