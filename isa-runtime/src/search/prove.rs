//! Proof that a function is defined and within limits.

use super::cache::PlanCache;
use super::constraint::is_within;
use super::driver::{Goal, Part, Parts, Stagnation};
use super::problem::{Problem, axes_of};
use super::sieve::{Sieve, size};
use super::{Function, Limits, Proof, Search, Stop, Verdict};
use crate::domain::Domain;
use crate::interval::{Interval, round::EPS};
use crate::model::IsModel;
use crate::relaxation::Relaxed;
use crate::rules::Rules;
use crate::undefined::Undefined;

/// The most boxes that are spent on telling whether a proof is vacuous.
const BOXES_FOR_WITNESS: u64 = 10_000;

#[derive(Default)]
struct Finding<const N: usize> {
    counterexample: Option<[f64; N]>,
    undefined: Option<Undefined>,
    /// Whether the claim is open on a box that cannot be divided.
    is_stuck: bool,
    /// The width of an enclosure at a point.
    noise: f64,
}

/// A box's key is minus how far the function may be outside the limits there.
struct Claim<'s, 'a, const N: usize, const S: usize, R: Rules> {
    search: &'s Search<'a, N, S, R>,
    function: &'s dyn Function<N, S, R>,
    cache: PlanCache<N>,
    problem: Option<Problem>,
    limits: Interval,
    found: Finding<N>,
    stagnation: Stagnation,
}

impl<const N: usize, const S: usize, R: Rules> Claim<'_, '_, N, S, R> {
    /// What the graph leaves of a box: its feasible points, and of those the ones that may break a limit if the function
    /// is defined at them all.
    fn open_part(&self, part: &Part<N>) -> Option<[Interval; N]> {
        let Some(problem) = &self.problem else { return Some(part.axes) };
        let mut bounds = problem.bounds(part);
        problem.constrain(&mut bounds, true)?;
        if !problem.is_defined(&bounds, 0) {
            return Some(axes_of(&bounds));
        }
        let (range, Interval { lo, hi }) = (bounds.range(problem.node(0)), self.limits);
        let sides = [(range.lo < lo, Interval::of(range.lo, lo)), (range.hi > hi, Interval::of(hi, range.hi))];
        let open = sides.into_iter().filter(|side| side.0).filter_map(|(_, beyond)| {
            let mut bounds = bounds.clone();
            bounds.require(problem.node(0), beyond);
            let is_open = bounds.propagate()
                && problem.relaxation().is_none_or(|it| Relaxed::new(it, &bounds, None).is_feasible());
            is_open.then(|| axes_of::<N>(&bounds))
        });
        open.reduce(|a, b| core::array::from_fn(|axis| a[axis].hull(b[axis])))
    }
}

impl<const N: usize, const S: usize, R: Rules> Goal<N> for Claim<'_, '_, N, S, R> {
    type Finding = Finding<N>;

    fn examine(&self, part: &Part<N>) -> (Finding<N>, Parts<N>) {
        let (Self { search, limits, .. }, mut finding) = (self, Finding::default());
        let Some(axes) = self.open_part(part) else { return (finding, Parts::new()) };
        let domain = search.part(axes);
        let mut sieve = Sieve::new(domain, part.key);
        let feasibility = search.constrain(domain, &mut sieve, |_, _| {});
        // A point where a constraint is undefined does not meet it.
        if sieve.is_empty() || feasibility.is_void {
            return (finding, Parts::new());
        }
        let model = search.enclose(self.function, &self.cache, domain);
        if is_within(&model, *limits) {
            return (finding, Parts::new());
        }
        finding.undefined = model.undefined().or(feasibility.undefined);
        let slices = model.slices();
        sieve.weigh(&slices);
        if model.undefined().is_none() {
            sieve.update(|axis, index, key| {
                let slice = slices[axis][index];
                (!limits.encloses(slice)).then(|| key.max((slice.lo - limits.lo).min(limits.hi - slice.hi)))
            });
        }

        let extremes = [1.0, -1.0].map(|sign| sieve.candidate(&model, &slices, sign).0);
        for point in extremes.into_iter().chain([axes.map(Interval::middle)]) {
            // Now and then a point is enclosed all the same, to measure the noise.
            if !self.cache.is_due(8) && self.cache.estimate(point).is_some_and(|value| limits.contains(value)) {
                continue;
            }
            let at_point = search.enclose_afresh(self.function, point.map(Interval::from));
            if at_point.bound().intersection(*limits).is_empty() && search.is_feasible(point) {
                return (
                    Finding { counterexample: Some(point), undefined: at_point.undefined(), ..finding },
                    Parts::new(),
                );
            }
            finding.noise = (at_point.bound().width() + EPS * at_point.bound().magnitude().abs()).min(f64::MAX);
        }
        let divided = sieve.divide(&search.domain.axes, |_| true);
        finding.is_stuck = divided.is_err();
        let mut parts = divided.unwrap_or_default();
        for part in &mut parts {
            // Among equals the largest comes first, so that a NaN is looked for everywhere.
            part.tie = -size(&part.axes, &search.domain.axes);
        }
        (finding, parts)
    }

    fn absorb(&mut self, finding: Finding<N>) {
        let found = &mut self.found;
        if found.counterexample.is_none() {
            found.undefined = if finding.counterexample.is_some() {
                finding.undefined
            } else {
                finding.undefined.or(found.undefined)
            };
            found.counterexample = finding.counterexample;
        }
        found.is_stuck |= finding.is_stuck;
        found.noise = finding.noise.max(0.9 * found.noise);
    }

    fn discard(&mut self) {
        self.found = Finding::default();
    }

    fn stop(&mut self, next: Option<&Part<N>>, examined: u64, _: usize) -> Option<Stop> {
        if examined == 1 && !self.search.constraints.is_empty() {
            self.problem = self.search.problem(&self.cache, 1.0, &[Interval::ENTIRE], self.search.domain.axes);
        }
        match next {
            _ if self.found.counterexample.is_some() => Some(Stop::Converged),
            None if !self.found.is_stuck => Some(Stop::Converged),
            None => Some(Stop::RoundingFloor),
            Some(next) => (next.key.is_finite() && self.stagnation.has_set_in(-next.key, self.found.noise, examined))
                .then_some(Stop::RoundingFloor),
        }
    }
}

impl<const N_VARS: usize, const N_SPLIT: usize, R: Rules> Search<'_, N_VARS, N_SPLIT, R> {
    /// Proves or refutes that a function is defined, so never NaN, and stays within `limits`.
    ///
    /// ```
    /// use isa_runtime::{Domain, Search, Verdict, enclose};
    ///
    /// #[enclose]
    /// fn bump(x: f64) -> f64 {
    ///     x * (-x).exp()
    /// }
    ///
    /// let search = Search::new(Domain::new([0.0..=10.0])?);
    /// assert!(search.prove(bump_enclose, 0.0..=0.368).is_proved());
    /// let refuted = search.prove(bump_enclose, 0.0..=0.367).verdict;
    /// assert!(matches!(refuted, Verdict::Refuted([x]) if bump(x) > 0.367));
    /// # Ok::<(), isa_runtime::DomainError>(())
    /// ```
    pub fn prove(
        &self,
        function: impl Fn(Domain<N_VARS, N_SPLIT, R>) -> IsModel<N_VARS, N_SPLIT, R> + Sync,
        limits: impl Limits,
    ) -> Proof<N_VARS> {
        let (limits, mut budget) = (limits.interval(), self.budget());
        let search = &self.afresh(&budget);
        let mut claim = Claim {
            search,
            function: &function,
            limits: limits.unwrap_or(Interval::EMPTY),
            cache: PlanCache::default(),
            problem: None,
            found: Finding::default(),
            stagnation: Stagnation::NEW,
        };
        let misuse = search.misuse(&[limits]);
        let ending = search.drive(&mut claim, &mut budget, misuse);
        if ending.examined == 0 && misuse.is_none() {
            let _ = search.enclose(&function, &claim.cache, search.part(self.domain.axes));
            claim.found.undefined = search.alarm_in(&ending.live, &claim.cache);
        }
        let mut stop = ending.stop;
        let (mut verdict, mut witness) = match claim.found.counterexample {
            Some(point) => (Verdict::Refuted(point), Some(point)),
            None if stop == Stop::Converged => (Verdict::Proved, None),
            None => (Verdict::Undecided, None),
        };
        if verdict == Verdict::Proved && self.constraints.is_empty() {
            witness = Some(self.domain.axes.map(Interval::middle));
        } else if verdict == Verdict::Proved {
            // Any feasible point is a minimum of a constant.
            budget.boxes = budget.boxes.min(budget.spent.saturating_add(BOXES_FOR_WITNESS));
            let found = search.optimise(&|_| 0.0.into(), 1.0, &mut budget);
            witness = found.witness;
            if found.value.is_empty() {
                stop = Stop::Infeasible;
            } else if search.failures.is_discredited() {
                (verdict, stop) = (Verdict::Undecided, Stop::GaveUp);
            }
        }
        let undefined = search.failures.fatal().or(claim.found.undefined).filter(|_| verdict != Verdict::Proved);
        Proof { verdict, witness, undefined, stop, examined: budget.spent }
    }
}
