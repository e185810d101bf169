//! The loop that all searches share: the most urgent box first, within the budgets.

use super::progress::Meter;
#[cfg(feature = "rayon")]
use super::team::Team;
use super::{Search, Stop, cancels};
use crate::interval::Interval;
use crate::rules::Rules;
use core::cmp::Ordering;
use smallvec::SmallVec;
use std::collections::BinaryHeap;
use std::sync::Arc;
use std::time::{Duration, Instant};
use std::vec::Vec;

/// A live box.
#[derive(Clone)]
pub(super) struct Part<const N: usize> {
    pub(super) axes: [Interval; N],
    /// The least comes first. In a minimisation it is a lower bound on the box.
    pub(super) key: f64,
    /// Decides between equal keys.
    pub(super) tie: f64,
    /// Comes before the key, once the goal gives one.
    pub(super) rank: f64,
    /// It has only the points at which some nodes of the search's graph are within these ranges.
    pub(super) choices: Option<Arc<[(usize, Interval)]>>,
}

impl<const N: usize> Part<N> {
    pub(super) fn whole(axes: [Interval; N]) -> Self {
        Self { axes, key: f64::NEG_INFINITY, tie: 0.0, rank: 0.0, choices: None }
    }

    pub(super) fn choices(&self) -> &[(usize, Interval)] {
        self.choices.as_deref().unwrap_or_default()
    }

    pub(super) fn with(&self, axes: [Interval; N]) -> Self {
        Self { axes, ..self.clone() }
    }

    /// A piece of it along one axis, whose key is at least `key`.
    pub(super) fn along(&self, axis: usize, piece: Interval, key: f64) -> Self {
        let mut part = Self { key: key.max(self.key), ..self.clone() };
        part.axes[axis] = piece;
        part
    }

    /// The piece of it where a node is in a range, within any that it has been given before.
    pub(super) fn choosing(&self, node: usize, range: Interval) -> Self {
        let others = self.choices().iter().copied().filter(|choice| choice.0 != node);
        Self { choices: Some(others.chain([(node, range)]).collect()), ..self.clone() }
    }
}

pub(super) type Parts<const N: usize> = SmallVec<[Part<N>; 2]>;

impl<const N: usize> Ord for Part<N> {
    fn cmp(&self, other: &Self) -> Ordering {
        other.rank.total_cmp(&self.rank).then(other.key.total_cmp(&self.key)).then(other.tie.total_cmp(&self.tie))
    }
}

impl<const N: usize> PartialOrd for Part<N> {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl<const N: usize> PartialEq for Part<N> {
    fn eq(&self, other: &Self) -> bool {
        self.cmp(other).is_eq()
    }
}

impl<const N: usize> Eq for Part<N> {}

pub(super) trait Goal<const N: usize>: Sync {
    /// What examining a box has to tell, beside the boxes that remain of it.
    type Finding: Send;

    /// May run on many boxes at once.
    fn examine(&self, part: &Part<N>) -> (Self::Finding, Parts<N>);
    fn absorb(&mut self, finding: Self::Finding);
    /// Whether the search is over, given the most urgent box and the number of live ones.
    fn stop(&mut self, next: Option<&Part<N>>, examined: u64, live: usize) -> Option<Stop>;

    /// A box's rank, from the time that the goal wants another order than that of the keys.
    fn rank(&self, _part: &Part<N>) -> Option<f64> {
        None
    }

    /// Forgets all that it has found.
    fn discard(&mut self);

    /// Whether a box may be forgotten.
    fn is_dead(&self, _part: &Part<N>) -> bool {
        false
    }

    /// Whether a box is worth examining at the same time as the most urgent one.
    #[cfg(feature = "rayon")]
    fn may_join(&self, _first: &Part<N>, _part: &Part<N>) -> bool {
        true
    }

    fn value(&self, _next: Option<&Part<N>>) -> Option<Interval> {
        None
    }
}

#[derive(Clone, Copy)]
pub(super) struct Budget {
    pub(super) start: Instant,
    pub(super) time: Duration,
    pub(super) boxes: u64,
    /// The boxes that an earlier part of the search examined.
    pub(super) spent: u64,
    pub(super) is_cancelled: bool,
    /// The stretch of the whole search's progress that this part of it stands for.
    pub(super) stretch: Interval,
}

impl Budget {
    pub(super) fn deadline(&self) -> Option<Instant> {
        self.start.checked_add(self.time).filter(|_| self.time != Duration::MAX)
    }

    pub(super) fn has_boxes(&self) -> bool {
        self.spent < self.boxes && !self.is_cancelled
    }
}

pub(super) struct Ending<const N: usize> {
    pub(super) stop: Stop,
    pub(super) examined: u64,
    /// The most urgent first.
    pub(super) live: Vec<Part<N>>,
}

/// The boxes between two calls of the progress callback.
const REPORT_EVERY: u64 = 64;

/// Tells when a gap that is down to the rounding errors has stopped shrinking.
pub(super) struct Stagnation {
    gap: f64,
    since: u64,
}

impl Stagnation {
    pub(super) const NEW: Self = Self { gap: f64::INFINITY, since: 0 };

    /// `noise` is the width of an enclosure at a point. A model's pads can be some thousand times that.
    pub(super) fn has_set_in(&mut self, gap: f64, noise: f64, examined: u64) -> bool {
        if gap < 0.5 * self.gap || !(gap <= 4096.0 * noise) {
            *self = Self { gap, since: examined };
        }
        examined - self.since > 2000
    }
}

impl<const N: usize, const S: usize, R: Rules> Search<'_, N, S, R> {
    pub(super) fn drive<G: Goal<N>>(&self, goal: &mut G, budget: &mut Budget, misuse: Option<Stop>) -> Ending<N> {
        let whole = Part::whole(self.domain.axes);
        let (mut heap, mut is_ranked, mut meter) = (BinaryHeap::from([whole.clone()]), false, Meter::default());
        let (mut batch, mut outcomes) = (Vec::new(), Vec::new());
        let (mut examined, mut next_report, mut next_sweep) = (0, 1, 1024);
        #[cfg(feature = "rayon")]
        let team = Team::default();
        let stop = loop {
            if heap.len() >= next_sweep || (!is_ranked && heap.peek().is_some_and(|part| goal.is_dead(part))) {
                heap.retain(|part| !goal.is_dead(part));
                next_sweep = 2 * heap.len() + 1024;
            }
            let (elapsed, left) = (budget.start.elapsed(), budget.boxes.saturating_sub(budget.spent + examined));
            if let Some(callback) = self.callback.as_ref().filter(|_| examined >= next_report) {
                next_report = examined + REPORT_EVERY;
                let value = goal.value(heap.peek());
                let progress = meter.read(self, budget, examined, value, heap.as_slice());
                budget.is_cancelled |= cancels(callback, &progress);
            }
            match misuse
                .or(self.failures.fatal().map(|_| Stop::GaveUp))
                .or_else(|| goal.stop(heap.peek(), examined, heap.len()))
            {
                Some(stop) => break stop,
                None if budget.is_cancelled => break Stop::Cancelled,
                None if left == 0 => break Stop::BoxBudget,
                None if elapsed >= budget.time => break Stop::TimeBudget,
                None => {}
            }

            if !is_ranked && goal.rank(&whole).is_some() {
                (heap, is_ranked) = (heap.into_iter().map(|part| ranked(goal, part)).collect(), true);
            }
            batch.extend(heap.pop());
            #[cfg(feature = "rayon")]
            {
                let size = Team::batch_size(heap.len()).min(left.try_into().unwrap_or(usize::MAX));
                while batch.len() < size && heap.peek().is_some_and(|part| goal.may_join(&batch[0], part)) {
                    batch.extend(heap.pop());
                }
            }
            match &batch[..] {
                #[cfg(feature = "rayon")]
                [_, _, ..] => team.map(&batch, |part| goal.examine(part), &mut outcomes),
                parts => outcomes.extend(parts.iter().map(|part| goal.examine(part))),
            }
            if self.failures.take_skipped() {
                outcomes.clear();
                heap.extend(batch.drain(..));
            }
            examined += batch.len() as u64;
            batch.clear();
            for (finding, parts) in outcomes.drain(..) {
                goal.absorb(finding);
                heap.extend(parts.into_iter().map(|part| ranked(goal, part)));
            }
        };
        budget.spent += examined;
        if self.failures.is_discredited() {
            goal.discard();
            heap = BinaryHeap::from([whole]);
        }
        heap.retain(|part| !goal.is_dead(part));
        let mut live = heap.into_vec();
        live.sort_unstable_by(|a, b| b.cmp(a));
        Ending { stop, examined, live }
    }
}

fn ranked<const N: usize>(goal: &impl Goal<N>, part: Part<N>) -> Part<N> {
    Part { rank: goal.rank(&part).unwrap_or(0.0), ..part }
}
