//! How far a search has come.

use super::Search;
use super::driver::{Budget, Part};
use super::sieve::volume;
use crate::interval::Interval;
use crate::rules::Rules;
use core::fmt;
use std::time::Duration;

/// How far a search or a flow has come. It prints as one line with a bar.
///
/// ```
/// # use isa_runtime::{Domain, Search};
/// # use std::ops::ControlFlow;
/// let search = Search::new(Domain::new([0.0..=1.0])?).on_progress(|progress| {
///     eprint!("\r{progress}");
///     ControlFlow::Continue(())
/// });
/// # Ok::<(), isa_runtime::DomainError>(())
/// ```
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Progress {
    /// The boxes examined; in a flow, the steps taken.
    pub examined: u64,
    /// The boxes waiting; in a flow, the parts that the domain has been solved from.
    pub live: usize,
    /// The time taken.
    pub elapsed: Duration,
    /// The optimum as far as it is known, in a search for one; in a flow, the time that the present part has covered.
    pub value: Option<Interval>,
    /// An estimate from 0 to 1, which never falls. It is the share of an optimum's digits that are known, or of the domain
    /// that is settled, or of a budget that is spent if that is more.
    pub fraction: f64,
}

impl fmt::Display for Progress {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (bar, seconds) = ("#".repeat((20.0 * self.fraction) as usize), self.elapsed.as_secs_f64());
        write!(
            f,
            "[{bar:-<20}] {:3.0}% {seconds:6.1} s {:8} boxes {:7} waiting",
            100.0 * self.fraction,
            self.examined,
            self.live
        )?;
        self.value.map_or(Ok(()), |value| write!(f, " {value:<30.6e}"))
    }
}

#[derive(Default)]
pub(super) struct Meter {
    fraction: f64,
    /// The first finite width of the optimum.
    first_gap: Option<f64>,
    /// The count of boxes from which the live ones are measured again. That takes time in proportion to them.
    next_measurement: u64,
}

impl Meter {
    pub(super) fn read<const N: usize, const S: usize, R: Rules>(
        &mut self,
        search: &Search<'_, N, S, R>,
        budget: &Budget,
        examined: u64,
        value: Option<Interval>,
        live: &[Part<N>],
    ) -> Progress {
        let (elapsed, examined) = (budget.start.elapsed(), budget.spent + examined);
        let own = match value {
            _ if live.is_empty() => 1.0,
            Some(value) if value.width().is_finite() => {
                let first = *self.first_gap.get_or_insert(value.width());
                (first / value.width()).ln() / (first / search.allowance(value.absolute().lo)).max(1.0).ln()
            }
            None if examined >= self.next_measurement => {
                self.next_measurement = examined + live.len() as u64 / 8;
                1.0 - live.iter().map(|part| volume(&part.axes, &search.domain.axes)).sum::<f64>()
            }
            _ => 0.0,
        };
        let spent =
            (examined as f64 / search.max_boxes as f64).max(elapsed.as_secs_f64() / search.max_time.as_secs_f64());
        self.fraction = self.fraction.max(own).min(1.0);
        let fraction = (budget.stretch.lo + self.fraction * budget.stretch.width()).max(spent).min(budget.stretch.hi);
        Progress { examined, live: live.len(), elapsed, value, fraction }
    }
}
