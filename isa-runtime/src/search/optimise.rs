//! Minima, and maxima as the minima of the negated function. This file keeps what the boxes have in common.

use super::cache::PlanCache;
use super::driver::{Budget, Goal, Part, Parts, Stagnation};
use super::payoff::Payoff;
use super::problem::Problem;
use super::reduce::Reduction;
use super::sieve::{Sieve, size};
use super::witness::Witness;
use super::{Function, Optimum, Search, Stop};
use crate::interval::{Interval, round::EPS};
use crate::rules::Rules;
use crate::undefined::Undefined;
use std::sync::OnceLock;
use std::vec::Vec;

/// Without constraints, the models alone get so many boxes, as they settle most problems within those.
const FEW_BOXES: u64 = 24;
/// Once the lower bound is stuck, the hunt for a better point ends after so many boxes without one.
const HUNT: u64 = 4096;

#[derive(Default)]
pub(super) struct Finding<const N: usize> {
    pub(super) witness: Option<Witness<N>>,
    pub(super) undefined: Option<Undefined>,
    /// An operation that may be undefined, for which the box was divided and nothing dropped.
    pub(super) alarm: Option<Undefined>,
    /// What is left of a box that cannot be divided.
    pub(super) stuck: Option<Part<N>>,
    pub(super) reference: Option<Vec<f64>>,
}

pub(super) struct Minimum<'s, 'a, const N: usize, const S: usize, R: Rules> {
    pub(super) search: &'s Search<'a, N, S, R>,
    pub(super) function: &'s dyn Function<N, S, R>,
    pub(super) cache: PlanCache<N>,
    problem: OnceLock<Option<Problem>>,
    pub(super) sign: f64,
    pub(super) best: Option<Witness<N>>,
    pub(super) undefined: Option<Undefined>,
    /// The last alarm, and how many there were.
    pub(super) alarms: (Option<Undefined>, usize),
    /// Whether no box has been divided yet, and the width of each node of the graph until then.
    pub(super) is_whole: bool,
    pub(super) reference: Vec<f64>,
    /// The steps that not every box takes.
    pub(super) propagation: Payoff,
    pub(super) models: Payoff,
    pub(super) relaxation: Payoff,
    pub(super) tightening: Payoff,
    pub(super) descent: Payoff,
    stuck: Vec<Part<N>>,
    /// The least key among those.
    floor: f64,
    /// Once no live box is below that, the count of boxes when the hunt began or last succeeded, and the upper bound then.
    hunt: Option<(u64, f64)>,
    /// The widest recent enclosure at a point.
    noise: f64,
    stagnation: Stagnation,
}

impl<const N: usize, const S: usize, R: Rules> Minimum<'_, '_, N, S, R> {
    pub(super) fn signed(&self, value: Interval) -> Interval {
        if self.sign > 0.0 { value } else { value.negated() }
    }

    pub(super) fn upper_bound(&self) -> f64 {
        self.best.map_or(f64::INFINITY, |best| best.value.hi)
    }

    /// Whether the minimum is known well enough, if it is at least `lower`.
    pub(super) fn is_close(&self, lower: f64) -> bool {
        let value = Interval::of(lower.min(self.upper_bound()), self.upper_bound());
        self.best.is_some() && value.width() <= self.search.allowance(value.absolute().lo)
    }

    pub(super) fn problem(&self) -> Option<&Problem> {
        self.problem.get()?.as_ref()
    }

    /// Makes the graph, and tells whether that is new and has worked.
    pub(super) fn wants_graph(&self) -> bool {
        let make = || self.search.problem(&self.cache, self.sign, &[Interval::ENTIRE], self.search.domain.axes);
        self.problem.get().is_none() && self.problem.get_or_init(make).is_some()
    }

    /// Gets the graph before the first box if there is a use for it, and tries the user's starting points.
    fn begin(&mut self) {
        let (search, whole) = (self.search, self.search.part(self.search.domain.axes));
        let mut sieve = Sieve::new(whole, 0.0);
        if (search.constraints.is_empty() && search.starts.is_empty())
            || search.constrain(whole, &mut sieve, |_, _| {}).is_void
            || sieve.is_empty()
        {
            return;
        }
        let _ = search.enclose(self.function, &self.cache, whole);
        self.wants_graph();
        for &start in &search.starts {
            let found = self.problem().and_then(|it| self.hunt(it, &start, &whole.axes, self.upper_bound(), true));
            self.absorb(Finding { witness: Witness::better(self.witness_at(start), found), ..Finding::default() });
        }
    }

    fn signed_value(&self, next: Option<&Part<N>>) -> Interval {
        if next.is_none() && self.stuck.is_empty() && self.best.is_none() {
            return Interval::EMPTY;
        }
        let live = next.filter(|_| self.hunt.is_none()).map_or(f64::INFINITY, |part| part.key);
        let own = self.best.map_or(f64::INFINITY, |best| best.value.lo);
        Interval::of(live.min(self.floor).min(own), self.upper_bound())
    }
}

impl<const N: usize, const S: usize, R: Rules> Goal<N> for Minimum<'_, '_, N, S, R> {
    type Finding = Finding<N>;

    fn examine(&self, part: &Part<N>) -> (Finding<N>, Parts<N>) {
        let mut finding = Finding::default();
        if self.hunt.is_some() && self.is_close(part.key) {
            return (Finding { stuck: Some(part.clone()), ..finding }, Parts::new());
        }
        let parts = Reduction::run(self, part, &mut finding).unwrap_or_default();
        (finding, parts)
    }

    fn absorb(&mut self, finding: Finding<N>) {
        if let Some(witness) = finding.witness {
            self.noise = (0.9 * self.noise).max(witness.value.width() + EPS * witness.value.magnitude()).min(f64::MAX);
            self.best = Witness::better(self.best, finding.witness);
        }
        self.undefined = self.undefined.or(finding.undefined);
        self.alarms = (finding.alarm.or(self.alarms.0), self.alarms.1 + usize::from(finding.alarm.is_some()));
        self.floor = finding.stuck.iter().fold(self.floor, |floor, part| floor.min(part.key));
        self.stuck.extend(finding.stuck);
        if let Some(reference) = finding.reference {
            self.reference = reference;
        }
    }

    fn stop(&mut self, next: Option<&Part<N>>, examined: u64, live: usize) -> Option<Stop> {
        let (value, upper) = (self.signed_value(next), self.upper_bound());
        self.is_whole &= live <= 1;
        if value.is_empty() {
            let is_undefined = self.undefined.is_some() || self.search.constraints.is_empty();
            return Some(if is_undefined { Stop::Undefined } else { Stop::Infeasible });
        } else if self.is_close(value.lo) {
            return Some(Stop::Converged);
        } else if examined >= FEW_BOXES {
            self.wants_graph();
        }
        let has_ended = match (next, self.hunt) {
            (None, _) => true,
            (Some(_), Some((since, before))) if !(upper + self.search.allowance(upper.abs()) < before) => {
                examined - since > HUNT
            }
            (Some(next), hunt) if hunt.is_some() || (!self.stuck.is_empty() && self.floor <= next.key) => {
                self.hunt = Some((examined, upper));
                upper == f64::NEG_INFINITY
            }
            (Some(_), _) => self.stagnation.has_set_in(value.width(), self.noise, examined),
        };
        has_ended.then_some(Stop::RoundingFloor)
    }

    /// In the hunt, the largest box comes first, but those that are as low as the stuck one wait longer.
    fn rank(&self, part: &Part<N>) -> Option<f64> {
        let weight = if part.key <= self.floor { 1e-3 } else { 1.0 };
        self.hunt.map(|_| -weight * size(&part.axes, &self.search.domain.axes))
    }

    fn discard(&mut self) {
        (self.best, self.stuck, self.floor, self.hunt) = (None, Vec::new(), f64::INFINITY, None);
    }

    fn is_dead(&self, part: &Part<N>) -> bool {
        part.key > self.upper_bound()
    }

    /// A dive at a pole takes a thousand steps, one after another, and a batch at each would use up the budget.
    #[cfg(feature = "rayon")]
    fn may_join(&self, first: &Part<N>, part: &Part<N>) -> bool {
        !self.is_close(part.key) && (first.key > f64::NEG_INFINITY || self.hunt.is_some())
    }

    fn value(&self, next: Option<&Part<N>>) -> Option<Interval> {
        Some(self.signed(self.signed_value(next)))
    }
}

impl<const N: usize, const S: usize, R: Rules> Search<'_, N, S, R> {
    pub(super) fn optimise(&self, function: &dyn Function<N, S, R>, sign: f64, budget: &mut Budget) -> Optimum<N> {
        let mut goal = Minimum {
            search: self,
            function,
            cache: PlanCache::default(),
            problem: OnceLock::new(),
            sign,
            best: None,
            undefined: None,
            alarms: (None, 0),
            is_whole: true,
            reference: Vec::new(),
            propagation: Payoff::new([2, 4], 256),
            models: Payoff::new([2, 1], 32),
            relaxation: Payoff::new([24, 12], 1024),
            tightening: Payoff::new([2, 1], 16),
            descent: if self.constraints.is_empty() { Payoff::new([0, 64], 1024) } else { Payoff::new([8, 1], 32) },
            stuck: Vec::new(),
            floor: f64::INFINITY,
            hunt: None,
            noise: 0.0,
            stagnation: Stagnation::NEW,
        };
        let misuse = self.misuse(&[]);
        if misuse.is_none() && budget.has_boxes() {
            goal.begin();
        }
        let ending = self.drive(&mut goal, budget, misuse);
        if ending.examined == 0 && misuse.is_none() && !self.is_late() {
            let whole = self.part(self.domain.axes);
            let feasibility = self.constrain(whole, &mut Sieve::new(whole, 0.0), |_, _| {});
            goal.undefined = feasibility.undefined.or_else(|| self.enclose(function, &goal.cache, whole).undefined());
        }
        let mut parts: Vec<_> = goal.stuck.iter().filter(|part| !goal.is_dead(part)).chain(&ending.live).collect();
        parts.sort_by(|a, b| a.key.total_cmp(&b.key));
        let is_alarmed = ending.live.iter().any(|part| part.key == f64::NEG_INFINITY);
        Optimum {
            value: goal.signed(goal.signed_value(ending.live.first())),
            witness: goal.best.map(|best| best.point()),
            witness_box: goal.best.map(|best| best.axes),
            boxes: parts.iter().map(|part| part.axes).collect(),
            undefined: self.failures.fatal().or(goal.undefined).or(goal.alarms.0.filter(|_| is_alarmed)),
            stop: ending.stop,
            examined: ending.examined,
        }
    }
}
