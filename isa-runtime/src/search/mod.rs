//! Branch and bound over a companion.
//!
//! `driver` keeps the live boxes and the budgets. A goal (`optimise`, `prove`, `invert`, `roots`) examines one box at a
//! time. It gets models from `oracle`, and `sieve` drops the cells that cannot matter. It may also join its functions
//! into a `problem`, on which it can propagate constraints, solve linear programmes, and run `local` and `newton`.

mod cache;
mod cluster;
mod constraint;
mod display;
mod driver;
mod dual;
mod invert;
mod isolate;
mod local;
mod newton;
mod optimise;
mod oracle;
mod outcome;
mod payoff;
mod problem;
mod progress;
mod prove;
mod reduce;
mod roots;
mod sieve;
#[cfg(feature = "rayon")]
mod team;
mod witness;

pub use constraint::Limits;
pub(crate) use display::write_tuple;
pub use outcome::{Extent, Optimum, Paving, Proof, Roots, Stop, Verdict};
pub use progress::Progress;

use crate::domain::Domain;
use crate::interval::Interval;
use crate::model::IsModel;
use crate::rules::{Rules, Tight};
use constraint::Constraint;
use core::fmt;
use core::ops::ControlFlow;
use std::sync::{Arc, Mutex};
use std::time::{Duration, Instant};
use std::vec::Vec;

pub(crate) type Callback<'a> = Arc<Mutex<dyn FnMut(&Progress) -> ControlFlow<()> + Send + 'a>>;

/// Reports progress, and tells whether the callback cancels. One that is busy with another question is passed over: waiting
/// for it never ends if that question is further up this thread's stack, as it can be when rayon steals work.
pub(crate) fn cancels(callback: &Callback<'_>, progress: &Progress) -> bool {
    match callback.try_lock() {
        Ok(mut callback) => callback(progress).is_break(),
        Err(std::sync::TryLockError::Poisoned(poisoned)) => poisoned.into_inner()(progress).is_break(),
        Err(std::sync::TryLockError::WouldBlock) => false,
    }
}

/// Answers to a tolerance: minima, maxima, ranges, proofs, feasible sets and roots.
///
/// Each question takes a companion, or a closure round one. Every search ends, and what it returns
/// is valid however it ended; its [`Stop`] says how that was. A closure should enclose on the domain
/// that it is passed. Of a model on any other, only the range is used.
///
/// ```
/// use isa_runtime::{Domain, Search, enclose};
///
/// #[enclose]
/// fn cost(x: f64, y: f64) -> f64 {
///     x + y
/// }
///
/// #[enclose]
/// fn radius(x: f64, y: f64) -> f64 {
///     x.hypot(y)
/// }
///
/// let search = Search::new(Domain::new([-2.0..=2.0, -2.0..=2.0])?).tolerance(1e-9);
/// let found = search.subject_to(radius_enclose, ..=1.0).minimize(cost_enclose);
/// assert!(found.is_converged());
/// assert!(found.value.contains(-2f64.sqrt()) && found.value.width() < 2e-9);
/// # Ok::<(), isa_runtime::DomainError>(())
/// ```
#[derive(Clone)]
#[must_use]
pub struct Search<'a, const N_VARS: usize, const N_SPLIT: usize = 16, R: Rules = Tight> {
    domain: Domain<N_VARS, N_SPLIT, R>,
    absolute: f64,
    relative: f64,
    resolution: Option<Resolution>,
    starts: Vec<[f64; N_VARS]>,
    max_boxes: u64,
    max_time: Duration,
    callback: Option<Callback<'a>>,
    constraints: Vec<Constraint<'a, N_VARS, N_SPLIT, R>>,
    /// These two belong to one question.
    failures: Arc<oracle::Failures>,
    deadline: Option<Instant>,
}

#[derive(Clone, Copy)]
enum Resolution {
    Share(f64),
    Width(f64),
}

impl Resolution {
    /// Whether an axis is fine enough, given the domain's.
    fn is_met(self, axis: Interval, whole: Interval) -> bool {
        match self {
            Self::Share(share) => axis.is_point() || (share > 0.0 && sieve::share(axis, whole) <= share),
            Self::Width(width) => axis.width() <= width,
        }
    }
}

/// A function with any number of results.
trait Functions<const N: usize, const S: usize, R: Rules>: Fn(Domain<N, S, R>) -> Vec<IsModel<N, S, R>> + Sync {}

impl<const N: usize, const S: usize, R: Rules, F: Fn(Domain<N, S, R>) -> Vec<IsModel<N, S, R>> + Sync>
    Functions<N, S, R> for F
{
}

/// A function that a search can be run on.
trait Function<const N: usize, const S: usize, R: Rules>: Fn(Domain<N, S, R>) -> IsModel<N, S, R> + Sync {}

impl<const N: usize, const S: usize, R: Rules, F: Fn(Domain<N, S, R>) -> IsModel<N, S, R> + Sync> Function<N, S, R>
    for F
{
}

impl<'a, const N_VARS: usize, const N_SPLIT: usize, R: Rules> Search<'a, N_VARS, N_SPLIT, R> {
    /// A search of a domain, with its cells and rules, to a tolerance of 1e-6 and with a budget of
    /// a million boxes.
    pub fn new(domain: Domain<N_VARS, N_SPLIT, R>) -> Self {
        Self {
            domain,
            absolute: 1e-6,
            relative: 1e-6,
            resolution: None,
            starts: Vec::new(),
            max_boxes: 1_000_000,
            max_time: Duration::MAX,
            callback: None,
            constraints: Vec::new(),
            failures: Arc::default(),
            deadline: None,
        }
    }

    /// How wide a minimum or maximum may be: `tolerance`, or that share of its magnitude, whichever
    /// is looser. A negative or NaN one ends any search at once, with [`Stop::InvalidTolerance`].
    pub fn tolerance(self, tolerance: f64) -> Self {
        self.absolute_tolerance(tolerance).relative_tolerance(tolerance)
    }

    /// Sets only the absolute part of the [`tolerance`](Self::tolerance).
    pub fn absolute_tolerance(self, absolute: f64) -> Self {
        Self { absolute, ..self }
    }

    /// Sets only the relative part of the [`tolerance`](Self::tolerance).
    pub fn relative_tolerance(self, relative: f64) -> Self {
        Self { relative, ..self }
    }

    /// How fine [`invert`](Self::invert) and [`roots`](Self::roots) divide a box that they cannot decide, as a share
    /// of each axis of the domain. The default is 0.01 for the first, and about ten digits for the second.
    pub fn resolution(self, resolution: f64) -> Self {
        Self { resolution: Some(Resolution::Share(resolution)), ..self }
    }

    /// The [`resolution`](Self::resolution) as a width, which is the same for every axis.
    pub fn resolution_width(self, width: f64) -> Self {
        Self { resolution: Some(Resolution::Width(width)), ..self }
    }

    /// Offers a point from which to look for an optimum. It need not be feasible, and there may be several. One outside
    /// the domain ends any search at once, with [`Stop::InvalidStart`].
    pub fn start_at(mut self, point: [f64; N_VARS]) -> Self {
        self.starts.push(point);
        self
    }

    /// The most boxes to examine.
    pub fn max_boxes(self, max_boxes: u64) -> Self {
        Self { max_boxes, ..self }
    }

    /// The longest time to take, to within one enclosure. By default there is no limit.
    pub fn max_time(self, max_time: Duration) -> Self {
        Self { max_time, ..self }
    }

    /// Calls `callback` after the first box and then every few dozen, always on the thread that
    /// began the search. `ControlFlow::Break` cancels the search.
    pub fn on_progress(self, callback: impl FnMut(&Progress) -> ControlFlow<()> + Send + 'a) -> Self {
        Self { callback: Some(Arc::new(Mutex::new(callback))), ..self }
    }

    /// Keeps only the points where `constraint` is defined and within `limits`, such as `..=0.0`.
    ///
    /// Limits of zero width, such as `1.0..=1.0`, mean the exact equation. An optimum is then that of the exact
    /// functions, and comes with a [`witness_box`](Optimum::witness_box).
    pub fn subject_to(
        self,
        constraint: impl Fn(Domain<N_VARS, N_SPLIT, R>) -> IsModel<N_VARS, N_SPLIT, R> + Send + Sync + 'a,
        limits: impl Limits,
    ) -> Self {
        self.constrained(Constraint::new(Arc::new(move |domain| std::vec![constraint(domain)]), [limits]))
    }

    /// The same for a function that returns an array or `Vec` of constraints, which then share their work. Any other
    /// number of `limits` than of results gives [`Stop::InvalidLimits`].
    ///
    /// ```
    /// use isa_runtime::{Domain, Search, enclose};
    ///
    /// #[enclose]
    /// fn can(radius: f64, height: f64) -> [f64; 2] {
    ///     let lid = std::f64::consts::PI * radius * radius;
    ///     [lid * height, height / radius]
    /// }
    ///
    /// #[enclose]
    /// fn tin(radius: f64, height: f64) -> f64 {
    ///     std::f64::consts::TAU * radius * (radius + height)
    /// }
    ///
    /// let search = Search::new(Domain::new([1.0..=20.0, 1.0..=50.0])?);
    /// let found = search.subject_to_all(can_enclose, [330.0..=330.0, 3.0..=5.0]).minimize(tin_enclose);
    /// assert!(found.is_converged() && (found.value.hi() - 268.99).abs() < 0.01);
    /// # Ok::<(), isa_runtime::DomainError>(())
    /// ```
    pub fn subject_to_all<M: AsRef<[IsModel<N_VARS, N_SPLIT, R>]>>(
        self,
        constraints: impl Fn(Domain<N_VARS, N_SPLIT, R>) -> M + Send + Sync + 'a,
        limits: impl IntoIterator<Item: Limits>,
    ) -> Self {
        self.constrained(Constraint::new(Arc::new(move |domain| constraints(domain).as_ref().to_vec()), limits))
    }

    fn constrained(mut self, constraint: Constraint<'a, N_VARS, N_SPLIT, R>) -> Self {
        self.constraints.push(constraint);
        self
    }

    /// The least value of a function.
    pub fn minimize(
        &self,
        function: impl Fn(Domain<N_VARS, N_SPLIT, R>) -> IsModel<N_VARS, N_SPLIT, R> + Sync,
    ) -> Optimum<N_VARS> {
        let mut budget = self.budget();
        self.afresh(&budget).optimise(&function, 1.0, &mut budget)
    }

    /// The greatest value of a function.
    pub fn maximize(
        &self,
        function: impl Fn(Domain<N_VARS, N_SPLIT, R>) -> IsModel<N_VARS, N_SPLIT, R> + Sync,
    ) -> Optimum<N_VARS> {
        let mut budget = self.budget();
        self.afresh(&budget).optimise(&function, -1.0, &mut budget)
    }

    /// All the values of a function, with each end to the tolerance. The minimum may take half of
    /// each budget, and the maximum what is left.
    pub fn range(
        &self,
        function: impl Fn(Domain<N_VARS, N_SPLIT, R>) -> IsModel<N_VARS, N_SPLIT, R> + Sync,
    ) -> Extent<N_VARS> {
        let (whole, stretch) = (self.budget(), Interval::of(0.0, 0.5));
        let mut budget = driver::Budget { boxes: whole.boxes / 2, time: whole.time / 2, stretch, ..whole };
        let mut search = self.afresh(&budget);
        let mut min = search.optimise(&function, 1.0, &mut budget);
        (budget.boxes, budget.time, budget.stretch) = (whole.boxes, whole.time, Interval::of(0.5, 1.0));
        search.deadline = budget.deadline();
        let max = search.optimise(&function, -1.0, &mut budget);
        if search.failures.is_discredited() {
            min = Optimum { examined: min.examined, ..search.optimise(&function, 1.0, &mut budget) };
        }
        Extent { value: Interval::or_empty(min.value.lo, max.value.hi), min, max }
    }

    fn budget(&self) -> driver::Budget {
        driver::Budget {
            start: Instant::now(),
            time: self.max_time,
            boxes: self.max_boxes,
            spent: 0,
            is_cancelled: false,
            stretch: Interval::of(0.0, 1.0),
        }
    }

    /// How wide an optimum of some size may be.
    fn allowance(&self, size: f64) -> f64 {
        self.absolute.max(self.relative * size)
    }

    /// What is wrong with the settings or with further `limits`, if anything. This calls each constraint.
    fn misuse(&self, limits: &[Option<Interval>]) -> Option<Stop> {
        let (Resolution::Share(resolution) | Resolution::Width(resolution)) =
            self.resolution.unwrap_or(Resolution::Width(0.0));
        if !(self.absolute >= 0.0 && self.relative >= 0.0 && resolution >= 0.0) {
            Some(Stop::InvalidTolerance)
        } else if limits.contains(&None) || self.constraints.iter().flat_map(|it| &it.limits).any(|it| it.is_empty()) {
            Some(Stop::InvalidLimits)
        } else if !self.starts.iter().all(|&start| self.domain.contains(start)) {
            Some(Stop::InvalidStart)
        } else {
            self.constraints.iter().find_map(|it| self.miscount(&*it.functions, &it.cache, it.limits.len()))
        }
    }
}

impl<const N_VARS: usize, const N_SPLIT: usize, R: Rules> fmt::Debug for Search<'_, N_VARS, N_SPLIT, R> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Search")
            .field("domain", &self.domain)
            .field("absolute_tolerance", &self.absolute)
            .field("relative_tolerance", &self.relative)
            .field("max_boxes", &self.max_boxes)
            .field("constraints", &self.constraints.len())
            .finish_non_exhaustive()
    }
}
