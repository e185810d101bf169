//! The plans of one function, which a search gets from its first call.
//!
//! They make up the search's graph. If a single companion is behind the models, its plan also gives estimates at points
//! in plain `f64`, and if it would record the same on every box, it takes the function's place. A closure might enclose
//! otherwise on some boxes, so it is still called each time that the count of boxes has doubled, and from then on always
//! if its plan has changed. The first plans are valid all the same, as they hold on the first box and that contains
//! the others.

use crate::domain::Domain;
use crate::engine::Tuning;
use crate::expression::Builder;
use crate::interval::Interval;
use crate::model::{IsModel, Models, evaluate};
use crate::plan::{Kept, Origin, Replay, at_point};
use crate::rules::Rules;
use crate::undefined::Undefined;
use isa_plan::Slot;
use std::sync::OnceLock;
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering::Relaxed};
use std::vec::Vec;

/// What one call has left.
struct Call<const N: usize> {
    plans: Vec<Kept>,
    /// Of the models that the function returned.
    origins: Vec<Origin>,
    /// If those are simply the last plan's, their slots as `Program::results` gives them.
    results: Option<Vec<Slot>>,
    axes: [Interval; N],
    undefined: Option<Undefined>,
}

impl<const N: usize> Call<N> {
    fn single(&self) -> Option<Replay<'_>> {
        Some(Replay(self.plans.last()?, self.results.as_ref()?))
    }

    fn covers(&self, axes: [Interval; N]) -> bool {
        self.axes.iter().zip(axes).all(|(whole, part)| whole.encloses(part))
    }
}

#[derive(Default)]
pub(super) struct PlanCache<const N: usize> {
    first: OnceLock<Call<N>>,
    boxes: AtomicU64,
    /// Whether the function has been asked for its plan for so many boxes.
    checked: AtomicU64,
    has_changed: AtomicBool,
}

impl<const N: usize> PlanCache<N> {
    fn single(&self) -> Option<Replay<'_>> {
        self.first.get()?.single().filter(|_| !self.has_changed.load(Relaxed))
    }

    fn replayable(&self) -> Option<Replay<'_>> {
        self.single().filter(|replay| replay.0.saves_recording)
    }

    /// An operation that may be undefined on the first box.
    pub(super) fn first_alarm(&self) -> Option<Undefined> {
        self.first.get()?.undefined
    }

    /// Whether the count of boxes is a multiple of `period`.
    pub(super) fn is_due(&self, period: u64) -> bool {
        self.boxes.load(Relaxed).is_multiple_of(period)
    }

    /// How many models `replay` writes.
    pub(super) fn replayed_count(&self) -> usize {
        self.replayable().map_or(0, |replay| replay.1.len() - 1)
    }

    /// Writes the models on a box and returns true, unless the function has to be called.
    pub(super) fn replay<const S: usize, R: Rules>(
        &self,
        domain: Domain<N, S, R>,
        models: &mut impl Models<IsModel<N, S, R>>,
    ) -> bool {
        let is_trusted = self.boxes.fetch_add(1, Relaxed) < 2 * self.checked.load(Relaxed);
        let mut count = 0;
        models.each(&mut |_| count += 1);
        let fits = is_trusted && self.first.get().is_some_and(|first| first.covers(domain.axes));
        let Some(mut replay) = self.replayable().filter(|replay| fits && count + 1 == replay.1.len()) else {
            return false;
        };
        evaluate(Ok(&mut replay), &domain, &[], models, &mut ());
        true
    }

    /// Calls the function, and asks for its plans if there is a use for those.
    pub(super) fn call<const S: usize, R: Rules, T>(
        &self,
        domain: Domain<N, S, R>,
        function: impl Fn(Domain<N, S, R>) -> T,
        models: impl Fn(&T) -> &[IsModel<N, S, R>],
    ) -> T {
        if self.first.get().is_some() && self.replayable().is_none() {
            return function(domain);
        }
        drop(Kept::collect(&[]));
        let value = function(Domain::of(domain.axes, Tuning { keeps_plan: true, ..domain.tuning }));
        let plans = Kept::collect(&domain.axes);
        let origins: Vec<_> = models(&value).iter().map(|model| model.origin(&domain)).collect();
        let undefined = models(&value).iter().find_map(IsModel::undefined);
        let results = plans.last().filter(|plan| plan.imports.is_empty()).and_then(|plan| {
            let slot = |origin: &Origin| match *origin {
                Origin::Plan(number, slot) if number == plan.number => Some(slot),
                _ => None,
            };
            [Some(plan.results[0])].into_iter().chain(origins.iter().map(slot)).collect()
        });
        if let (Err(later), Some(first)) =
            (self.first.set(Call { plans, origins, results, axes: domain.axes, undefined }), self.single())
        {
            let is_same = later.single().is_some_and(|it| it.1 == first.1 && it.0.has_calls_of(first.0));
            self.has_changed.fetch_or(!is_same, Relaxed);
        }
        self.checked.store(self.boxes.load(Relaxed), Relaxed);
        value
    }

    /// Adds `sign` times the function to a graph for a box. `None` unless it has `count` results, which all have plans.
    pub(super) fn add_to(&self, builder: &mut Builder, sign: f64, count: usize, axes: [Interval; N]) -> Option<()> {
        let first = self.first.get().filter(|first| first.covers(axes) && first.origins.len() == count)?;
        builder.add(&first.plans, &first.origins, sign)
    }

    /// About the values of the results at a point, if there is a plan and that gives numbers.
    pub(super) fn estimates<T>(
        &self,
        point: [f64; N],
        read: impl FnOnce(&mut dyn Iterator<Item = f64>) -> T,
    ) -> Option<T> {
        let mut replay = self.single()?;
        let results = &replay.1[1..];
        at_point(&mut replay, &point, |slots: &[f64]| {
            let mut values = results.iter().map(|&slot| slots[slot as usize]);
            values.clone().all(f64::is_finite).then(|| read(&mut values))
        })?
    }

    /// The same for the first result.
    pub(super) fn estimate(&self, point: [f64; N]) -> Option<f64> {
        self.estimates(point, |values| values.next())?
    }
}
