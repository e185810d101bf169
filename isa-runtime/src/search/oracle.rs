//! Asks the user's functions for models, and keeps of each what a search may rely on.

use super::cache::PlanCache;
use super::driver::{Budget, Part};
use super::sieve::spans_decades;
use super::{Function, Functions, Search, Stop};
use crate::domain::Domain;
use crate::engine::Tuning;
use crate::interval::Interval;
use crate::model::IsModel;
use crate::rules::Rules;
use crate::undefined::{Operation, Undefined};
use std::sync::atomic::{AtomicBool, AtomicU32, Ordering};
use std::sync::{Arc, OnceLock};
use std::time::Instant;
use std::vec::Vec;

/// A companion takes a good part of a second to reach its limit on work, so a search allows only so many.
const MAX_EXHAUSTED: u32 = 32;

/// How the companions have given up during one question.
#[derive(Default)]
pub(super) struct Failures {
    exhausted: AtomicU32,
    /// The cause that ends the search.
    fatal: OnceLock<Undefined>,
    /// Whether a call has been left out, as the time was up.
    has_skipped: AtomicBool,
}

impl Failures {
    pub(super) fn fatal(&self) -> Option<Undefined> {
        self.fatal.get().copied()
    }

    /// Whether a companion has shown that it does not follow its function, which voids its other models.
    pub(super) fn is_discredited(&self) -> bool {
        self.fatal().is_some_and(Undefined::is_discrediting)
    }

    /// Whether a call has been left out since this was last asked.
    pub(super) fn take_skipped(&self) -> bool {
        self.has_skipped.swap(false, Ordering::Relaxed)
    }

    fn note(&self, undefined: Undefined) {
        let is_fatal = match undefined.operation {
            Operation::Work => self.exhausted.fetch_add(1, Ordering::Relaxed) + 1 >= MAX_EXHAUSTED,
            _ => undefined.is_discrediting(),
        };
        if is_fatal {
            self.fatal.get_or_init(|| undefined);
        }
    }
}

impl<const N: usize, const S: usize, R: Rules> Search<'_, N, S, R> {
    /// The same search, for a new question.
    pub(super) fn afresh(&self, budget: &Budget) -> Self {
        let mut search = Self { failures: Arc::default(), deadline: budget.deadline(), ..self.clone() };
        search.constraints.iter_mut().for_each(|constraint| constraint.cache = Arc::default());
        search
    }

    pub(super) fn is_late(&self) -> bool {
        self.deadline.is_some_and(|deadline| Instant::now() >= deadline)
    }

    /// Once the time is up, this stands in for every call. The driver then forgets what the box has shown.
    fn stand_in(&self) -> Option<IsModel<N, S, R>> {
        self.is_late().then(|| {
            self.failures.has_skipped.store(true, Ordering::Relaxed);
            IsModel::unknown(Undefined::here(Operation::Work))
        })
    }

    /// The domain of one box, or of one point.
    pub(super) fn part(&self, axes: [Interval; N]) -> Domain<N, S, R> {
        let bits = axes.iter().take(64).enumerate().map(|(index, &axis)| u64::from(spans_decades(axis)) << index);
        let geometric = bits.fold(self.domain.tuning.geometric, |all, bit| all | bit);
        let is_part = axes != self.domain.axes;
        Domain::of(axes, Tuning { is_searching: true, is_part, geometric, keeps_plan: false, ..self.domain.tuning })
    }

    /// Takes a model that a function has returned for a box. A closure may have enclosed on some other
    /// box, and then the model's cells say nothing of this one's.
    fn accept(&self, model: &mut IsModel<N, S, R>, domain: &Domain<N, S, R>) {
        if !model.is_on(domain) {
            model.forget_rows();
        }
        if let Some(undefined) = model.undefined() {
            self.failures.note(undefined);
        }
    }

    /// A function's model on a box, or from its plan if that will do.
    pub(super) fn enclose(
        &self,
        function: &dyn Function<N, S, R>,
        cache: &PlanCache<N>,
        domain: Domain<N, S, R>,
    ) -> IsModel<N, S, R> {
        self.stand_in().unwrap_or_else(|| {
            let mut model = IsModel::blank();
            if !cache.replay(domain, &mut model) {
                model = cache.call(domain, function, core::slice::from_ref);
            }
            self.accept(&mut model, &domain);
            model
        })
    }

    /// The same for a function with several results.
    pub(super) fn enclose_all(
        &self,
        functions: &dyn Functions<N, S, R>,
        cache: &PlanCache<N>,
        domain: Domain<N, S, R>,
    ) -> Vec<IsModel<N, S, R>> {
        if let Some(model) = self.stand_in() {
            return std::vec![model];
        }
        let mut models: Vec<_> = (0..cache.replayed_count()).map(|_| IsModel::blank()).collect();
        if !cache.replay(domain, &mut models) {
            models = cache.call(domain, functions, Vec::as_slice);
        }
        models.iter_mut().for_each(|model| self.accept(model, &domain));
        models
    }

    /// A function's model on a point or a tiny box. That always calls it, and so checks it as its companion does.
    pub(super) fn enclose_afresh(&self, function: &dyn Function<N, S, R>, axes: [Interval; N]) -> IsModel<N, S, R> {
        self.stand_in().unwrap_or_else(|| {
            let domain = self.part(axes);
            let mut model = function(domain);
            self.accept(&mut model, &domain);
            model
        })
    }

    pub(super) fn enclose_all_afresh(
        &self,
        functions: &dyn Functions<N, S, R>,
        axes: [Interval; N],
    ) -> Vec<IsModel<N, S, R>> {
        let domain = self.part(axes);
        self.stand_in().map(|model| std::vec![model]).unwrap_or_else(|| {
            let mut models = functions(domain);
            models.iter_mut().for_each(|model| self.accept(model, &domain));
            models
        })
    }

    /// What may be undefined in the boxes that a search has not come to: what its function or a constraint showed on the
    /// whole domain.
    pub(super) fn alarm_in(&self, live: &[Part<N>], cache: &PlanCache<N>) -> Option<Undefined> {
        let mut caches = [cache].into_iter().chain(self.constraints.iter().map(|it| &*it.cache));
        caches.find_map(PlanCache::first_alarm).filter(|_| !live.is_empty())
    }

    /// Calls a function on the whole domain, to see that it has `count` results. One that gives up, or that panics
    /// everywhere, may not know how many it has.
    pub(super) fn miscount(
        &self,
        functions: &dyn Functions<N, S, R>,
        cache: &PlanCache<N>,
        count: usize,
    ) -> Option<Stop> {
        let models = self.enclose_all(functions, cache, self.part(self.domain.axes));
        let is_unknown = |it: &IsModel<N, S, R>| {
            it.undefined().is_some() && [Interval::EMPTY, Interval::ENTIRE].contains(&it.bound())
        };
        let has_given_up = !models.is_empty() && models.iter().all(is_unknown);
        (models.len() != count && !has_given_up).then_some(Stop::InvalidLimits)
    }
}
