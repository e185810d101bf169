//! The roots of a square system.

use super::cache::PlanCache;
use super::cluster::{Root, clusters, distinct};
use super::driver::{Goal, Part, Parts};
use super::isolate::is_regular;
use super::newton;
use super::payoff::Payoff;
use super::problem::{Problem, axes_of};
use super::sieve::{Sieve, centre, is_divisible, size, volume};
use super::{Functions, Roots, Search, Stop};
use crate::domain::Domain;
use crate::expression::Contractor;
use crate::interval::Interval;
use crate::model::IsModel;
use crate::relaxation::Relaxed;
use crate::rules::Rules;
use crate::undefined::Undefined;
use std::vec::Vec;

/// Without a resolution, boxes are divided down to this share of their magnitude, or of 1 near zero.
const FINEST: f64 = 1e-10;
/// A box is down to the rounding errors if the equations vary by at most so many times those.
pub(super) const NOISE: f64 = 4.0;
/// A box is examined again undivided if at most this share of its volume is left.
const ENOUGH: f64 = 0.03;

pub(super) enum Outcome<const N: usize> {
    Nothing,
    Unique(Root<N>),
    Unresolved([Interval; N]),
    Pole([Interval; N]),
}

pub(super) struct System<'s, 'a, const N: usize, const S: usize, R: Rules> {
    pub(super) search: &'s Search<'a, N, S, R>,
    pub(super) functions: &'s dyn Functions<N, S, R>,
    cache: PlanCache<N>,
    problem: Option<Problem>,
    models: Payoff,
    relaxation: Payoff,
    unique: Vec<Root<N>>,
    unresolved: Vec<[Interval; N]>,
    poles: Vec<[Interval; N]>,
    undefined: Option<Undefined>,
}

impl<const N: usize, const S: usize, R: Rules> System<'_, '_, N, S, R> {
    fn is_wide(&self, axes: &[Interval; N], axis: usize) -> bool {
        let (own, whole) = (axes[axis], self.search.domain.axes[axis]);
        let by_default = own.width() > FINEST * own.magnitude().max(whole.width().min(1.0));
        is_divisible(own) && self.search.resolution.map_or(by_default, |it| !it.is_met(own, whole))
    }

    /// The boxes that remain of one, or what has been settled.
    fn reduce(&self, given: &Part<N>) -> Result<Parts<N>, Outcome<N>> {
        // A function that has too many paths on the whole domain may have a graph on a part of it.
        let local = self.problem.is_none().then(|| {
            let cache = PlanCache::default();
            let _ = self.search.enclose_all(self.functions, &cache, self.search.part(given.axes));
            self.search.problem(&cache, 1.0, &[0.0.into(); N], given.axes)
        });
        let problem = self.problem.as_ref().or(local.as_ref().and_then(Option::as_ref));
        let whole = if self.problem.is_some() { self.search.domain.axes } else { given.axes };
        let (mut axes, mut linearised, mut graph) = (given.axes, None, None);
        if let Some(problem) = problem {
            let mut bounds = Contractor::new(&problem.expression, &axes);
            let faulty: Vec<_> = (0..N).filter(|&output| !problem.is_defined(&bounds, output)).collect();
            axes = self.contract(problem, &mut bounds, &faulty)?;
            linearised = self.newton(problem, &mut axes, &whole)?;
            graph = faulty.is_empty().then_some((problem, bounds));
        }
        let (is_defined, mut scores) = (graph.is_some(), linearised.as_ref().map(|it| it.scores));
        let is_slow = |axes: &[Interval; N]| volume(axes, &given.axes) > ENOUGH;
        if scores.is_none() || (is_slow(&axes) && self.models.is_due()) {
            let (sieve, models, _) = self.sift(axes);
            if let Some(it) = linearised.as_mut().filter(|_| models.len() == N) {
                // A model's pads are larger.
                it.is_noise |=
                    models.iter().zip(it.noise).all(|(model, noise)| model.bound().width() <= 8.0 * NOISE * noise);
            }
            let left = sieve.remainder();
            self.models.note(left.as_ref().is_none_or(|left| volume(&left.axes, &axes) < 0.5));
            let left = left.ok_or(Outcome::Nothing)?;
            (axes, scores) = (left.axes, scores.or_else(|| Some(sieve.scores(&left, &self.search.domain.axes))));
        }
        if let Some((problem, bounds)) = graph.filter(|_| is_slow(&axes) && self.relaxation.is_due()) {
            let left = self.relax(problem, bounds, axes);
            self.relaxation.note(left.is_none_or(|left| volume(&left, &axes) < ENOUGH));
            axes = left.ok_or(Outcome::Nothing)?;
        }
        let is_noise = linearised.map_or_else(|| problem.is_some_and(|it| overflows(it, &axes)), |it| it.is_noise);
        let scores = scores.unwrap_or([0.0; N]);
        let axis = (0..N).filter(|&axis| self.is_wide(&axes, axis)).max_by(|&a, &b| scores[a].total_cmp(&scores[b]));
        let (part, was_wide) = (given.with(axes), (0..N).any(|axis| self.is_wide(&given.axes, axis)));
        // A box that has become fine gets one more look, in which no pole is followed.
        if (was_wide && axis.is_none()) || (!is_slow(&axes) && !is_noise && (was_wide || is_defined)) {
            return Ok(Parts::from_elem(part, 1));
        }
        let axis = axis.filter(|_| !is_noise).ok_or(Outcome::Unresolved(axes))?;
        let (Interval { lo, hi }, cut) = (axes[axis], off_centre(axes[axis]));
        Ok([Interval::of(lo, cut), Interval::of(cut, hi)].iter().map(|&half| part.along(axis, half, 0.0)).collect())
    }

    /// Propagates the equations. While just one of them has a pole, that one is left out, so that the pole is found too.
    fn contract(
        &self,
        problem: &Problem,
        bounds: &mut Contractor<'_>,
        faulty: &[usize],
    ) -> Result<[Interval; N], Outcome<N>> {
        let axes = axes_of(bounds);
        let poles: Vec<_> =
            faulty.iter().copied().filter(|&output| bounds.range(problem.node(output)).is_unbounded()).collect();
        let follows_pole = poles.len() == 1 && (0..N).any(|axis| self.is_wide(&axes, axis));
        for output in (0..N).filter(|output| !poles.contains(output)) {
            bounds.require_defined(problem.node(output), 0.0.into());
        }
        problem.constrain(bounds, true).ok_or(Outcome::Nothing)?;
        if !poles.is_empty() && !follows_pole {
            let axes = axes_of(bounds);
            poles.iter().for_each(|&output| bounds.require_defined(problem.node(output), 0.0.into()));
            bounds.propagate_by_cases().then_some(()).ok_or(Outcome::Pole(axes))?;
        }
        Ok(axes_of(bounds))
    }

    /// Also returns the equations' models, and what may be undefined in them or in a constraint.
    fn sift(&self, axes: [Interval; N]) -> (Sieve<N, S>, Vec<IsModel<N, S, R>>, Option<Undefined>) {
        let domain = self.search.part(axes);
        let mut sieve = Sieve::new(domain, 0.0);
        let alarm = self.search.constrain(domain, &mut sieve, |_, _| {}).undefined;
        let models = self.search.enclose_all(self.functions, &self.cache, domain);
        let alarm = models.iter().find_map(IsModel::undefined).or(alarm);
        for model in models.iter().filter(|_| models.len() == N) {
            let slices = model.slices();
            sieve.weigh(&slices);
            sieve.update(|axis, index, key| {
                (slices[axis][index].contains(0.0) || slices[axis][index].is_unbounded()).then_some(key)
            });
        }
        (sieve, models, alarm)
    }

    fn relax(&self, problem: &Problem, mut bounds: Contractor<'_>, axes: [Interval; N]) -> Option<[Interval; N]> {
        let Some(relaxation) = problem.relaxation().filter(|_| !self.search.is_late()) else { return Some(axes) };
        bounds.restrict(&axes);
        bounds.propagate().then_some(())?;
        let mut relaxed = Relaxed::new(relaxation, &bounds, None);
        relaxed.solve(&mut bounds).then_some(())?;
        relaxed.tighten(&mut bounds, 0..N, &|| self.search.is_late());
        bounds.propagate().then(|| axes_of(&bounds))
    }
}

/// Whether nothing can be said of any equation even at single points, as where its terms overflow.
fn overflows<const N: usize>(problem: &Problem, axes: &[Interval; N]) -> bool {
    [Interval::middle, Interval::lo, Interval::hi].into_iter().all(|pick| {
        let bounds = newton::at_point(&problem.expression, &axes.map(pick));
        (0..N).all(|output| bounds.range(problem.node(output)) == Interval::ENTIRE)
    })
}

/// Roots are often at round numbers, and one on a cut is found twice.
fn off_centre(axis: Interval) -> f64 {
    let cut = 0.97 * centre(axis) + 0.03 * axis.lo;
    if axis.lo < cut && cut < axis.hi { cut } else { axis.middle() }
}

impl<const N: usize, const S: usize, R: Rules> Goal<N> for System<'_, '_, N, S, R> {
    type Finding = (Outcome<N>, Option<Undefined>);

    fn examine(&self, part: &Part<N>) -> (Self::Finding, Parts<N>) {
        let mut undefined = None;
        let (outcome, mut parts) = match self.reduce(part) {
            Ok(parts) => (Outcome::Nothing, parts),
            Err(outcome) => (outcome, Parts::new()),
        };
        if let (Outcome::Unresolved(axes) | Outcome::Pole(axes), None) = (&outcome, self.undefined) {
            undefined = self.sift(*axes).2;
        }
        // The largest come first, so that a search that is stopped is evenly fine.
        parts.iter_mut().for_each(|part| part.key = -size(&part.axes, &self.search.domain.axes));
        ((outcome, undefined), parts)
    }

    fn absorb(&mut self, (outcome, undefined): Self::Finding) {
        self.undefined = self.undefined.or(undefined);
        match outcome {
            Outcome::Unique(root) => self.unique.push(root),
            Outcome::Unresolved(axes) => self.unresolved.push(axes),
            Outcome::Pole(axes) => self.poles.push(axes),
            Outcome::Nothing => {}
        }
    }

    fn stop(&mut self, next: Option<&Part<N>>, _: u64, _: usize) -> Option<Stop> {
        next.is_none().then_some(Stop::Converged)
    }

    fn discard(&mut self) {
        (self.unique, self.unresolved, self.poles) = (Vec::new(), Vec::new(), Vec::new());
    }
}

impl<const N_VARS: usize, const N_SPLIT: usize, R: Rules> Search<'_, N_VARS, N_SPLIT, R> {
    /// The points where each of as many functions as there are axes is exactly zero, and the constraints are met.
    ///
    /// A simple root gets a tiny box of its own. Multiple roots, and roots that are closer together than the
    /// [`resolution`](Self::resolution), are left in a few merged boxes.
    ///
    /// ```
    /// use isa_runtime::{Domain, Search, enclose};
    ///
    /// #[enclose]
    /// fn crossing(x: f64, y: f64) -> [f64; 2] {
    ///     [x * x + y * y - 4.0, x - y]
    /// }
    ///
    /// let roots = Search::new(Domain::new([-5.0..=5.0, -5.0..=5.0])?).roots(crossing_enclose);
    /// assert!(roots.is_converged() && roots.unique.len() == 2 && roots.unresolved.is_empty());
    /// assert!(roots.unique[1][0].contains(2f64.sqrt()));
    /// # Ok::<(), isa_runtime::DomainError>(())
    /// ```
    pub fn roots<M: AsRef<[IsModel<N_VARS, N_SPLIT, R>]>>(
        &self,
        functions: impl Fn(Domain<N_VARS, N_SPLIT, R>) -> M + Sync,
    ) -> Roots<N_VARS> {
        let (mut budget, functions) = (self.budget(), |domain| functions(domain).as_ref().to_vec());
        let (search, cache) = (&self.afresh(&budget), PlanCache::default());
        let misuse = search.misuse(&[]).or_else(|| search.miscount(&functions, &cache, N_VARS));
        let mut goal = System {
            search,
            functions: &functions,
            problem: misuse
                .is_none()
                .then(|| search.problem(&cache, 1.0, &[0.0.into(); N_VARS], self.domain.axes))
                .flatten(),
            cache,
            models: Payoff::new([4, 1], 32),
            relaxation: Payoff::new([2, 1], 64),
            unique: Vec::new(),
            unresolved: Vec::new(),
            poles: Vec::new(),
            undefined: None,
        };
        let ending = search.drive(&mut goal, &mut budget, misuse);
        let System { problem, unique, mut unresolved, poles, undefined, cache, .. } = goal;
        unresolved.extend(ending.live.iter().map(|part| part.axes));
        let unique = distinct(unique, &mut unresolved, |hull| problem.as_ref().is_some_and(|it| is_regular(it, hull)));
        Roots {
            unique,
            unresolved: clusters(unresolved),
            poles: clusters(poles),
            undefined: search.failures.fatal().or(undefined).or(search.alarm_in(&ending.live, &cache)),
            stop: ending.stop,
            examined: ending.examined,
        }
    }
}
