//! Guaranteed solutions of differential equations.
//!
//! `field` keeps the graph of the rates, and `tape` spells it out on one box. A state is a `form`: a polynomial in the
//! initial state, with error `symbols`. `series` expands the forms in time, and `step` bounds what that leaves out. A `piece`
//! is the run from one part of the domain, `solver` decides on the parts, and `rows` turns them into models.

mod extremes;
mod field;
mod form;
mod outcome;
mod piece;
mod rows;
mod scales;
mod series;
mod solver;
mod step;
mod symbols;
mod tape;

pub use outcome::{FlowCause, FlowStep, FlowStop, Flowpipe};

use crate::domain::Domain;
use crate::engine::{QUANTITIES, Tuning};
use crate::expression::Builder;
use crate::interval::Interval;
use crate::model::IsModel;
use crate::plan::{Kept, Origin};
use crate::rules::{Rules, Tight};
use crate::search::{Callback, Progress};
use crate::undefined::{Operation, Undefined};
use core::array::from_fn;
use core::fmt;
use core::ops::ControlFlow;
use field::{Field, Recording};
use piece::Piece;
use solver::Solver;
use std::sync::{Arc, Mutex};
use std::time::Duration;
use std::vec::Vec;

/// Bounds the true solutions of x′ = f(x) from every point of a domain, truncation and rounding included.
///
/// The solutions start at time 0. Time itself and uncertain parameters enter as states, with the rates 1 and 0.
/// The step, the order and the division of the domain are chosen automatically.
///
/// ```
/// use isa_runtime::{Domain, Flow, enclose};
///
/// #[enclose]
/// fn pendulum(x: [f64; 2]) -> [f64; 2] {
///     [x[1], -x[0].sin() - 0.5 * x[1]]
/// }
///
/// let flow = Flow::new(Domain::new([0.9..=1.1, -0.1..=0.1])?).until(10.0, pendulum_enclose);
/// assert!(flow.is_complete());
/// assert_eq!(format!("{:.2}", flow.end[0].range()), "[-0.09, -0.07]");
/// assert!(flow.steps.iter().all(|step| step.states[1].lo() > -0.8));
/// # Ok::<(), isa_runtime::DomainError>(())
/// ```
///
/// The models of all the states live on the stack, and take 48 bytes times the cells times the square of the states. More
/// than 256 KiB, which with 16 cells is more than 18 states, is a compile error.
#[derive(Clone)]
#[must_use]
pub struct Flow<'a, const N_VARS: usize, const N_SPLIT: usize = 16, R: Rules = Tight> {
    domain: Domain<N_VARS, N_SPLIT, R>,
    settings: Settings<'a>,
}

#[derive(Clone)]
struct Settings<'a> {
    tolerance: f64,
    max_parts: Option<usize>,
    longest_step: f64,
    max_steps: u64,
    max_time: Duration,
    crosses_jumps: bool,
    callback: Option<Callback<'a>>,
}

impl<'a, const N_VARS: usize, const N_SPLIT: usize, R: Rules> Flow<'a, N_VARS, N_SPLIT, R> {
    /// The solutions from a domain, as models with its cells and rules.
    pub fn new(domain: Domain<N_VARS, N_SPLIT, R>) -> Self {
        const {
            assert!(
                N_VARS * N_VARS * N_SPLIT * QUANTITIES * size_of::<f64>() <= 1 << 18,
                "the models of these states are too large for the stack: they take 48 bytes times N_SPLIT times the square of N_VARS, and the limit is 256 KiB; use fewer cells, with `Domain::split`"
            );
        }
        let settings = Settings {
            tolerance: 0.05,
            max_parts: domain.tuning.is_searching.then_some(1),
            longest_step: f64::INFINITY,
            max_steps: 100_000,
            max_time: Duration::MAX,
            crosses_jumps: false,
            callback: None,
        };
        Self { domain, settings }
    }

    /// The share of a range's width that may be error before the domain is divided. The default is 0.05. It is an aim: a
    /// flow that cannot meet it is valid and complete all the same.
    pub fn tolerance(mut self, tolerance: f64) -> Self {
        self.settings.tolerance = tolerance;
        self
    }

    /// The most parts to divide the domain into. The default is from 16 to 128, by what one costs. On a box of a search,
    /// which divides the domain itself, it is 1.
    pub fn max_parts(mut self, max_parts: usize) -> Self {
        self.settings.max_parts = Some(max_parts);
        self
    }

    /// The longest interval of time for one of the [`steps`](Flowpipe::steps), to within a rounding. Shorter ones have smaller boxes.
    pub fn longest_step(mut self, length: f64) -> Self {
        self.settings.longest_step = length;
        self
    }

    /// Goes on where the rates may jump, as at an `if` or a `floor`. The bounds then hold every solution in Filippov's
    /// sense, which includes any ordinary one, and motion that slides along a jump.
    pub fn across_jumps(mut self) -> Self {
        self.settings.crosses_jumps = true;
        self
    }

    /// The most steps to take, from all the parts together. The default is 100,000.
    pub fn max_steps(mut self, max_steps: u64) -> Self {
        self.settings.max_steps = max_steps;
        self
    }

    /// The longest time by the clock to spend on steps. By default there is no limit.
    pub fn max_time(mut self, max_time: Duration) -> Self {
        self.settings.max_time = max_time;
        self
    }

    /// Calls `callback` before the first step and then every few dozen. `ControlFlow::Break` cancels the flow.
    pub fn on_progress(mut self, callback: impl FnMut(&Progress) -> ControlFlow<()> + Send + 'a) -> Self {
        self.settings.callback = Some(Arc::new(Mutex::new(callback)));
        self
    }

    /// Solves up to a time. `rates` is the companion of f, or a closure round one.
    #[track_caller]
    pub fn until(
        &self,
        time: f64,
        rates: impl Fn(Domain<N_VARS, N_SPLIT, R>) -> [IsModel<N_VARS, N_SPLIT, R>; N_VARS],
    ) -> Flowpipe<N_VARS, N_SPLIT, R> {
        self.through([time], rates)
    }

    /// Solves up to the latest of some times, and keeps the [`values`](Flowpipe::values) at each. They may be in any order.
    ///
    /// ```
    /// use isa_runtime::{Domain, Flow, Search, enclose};
    ///
    /// /// An amount, and the constant rate at which it decays.
    /// #[enclose]
    /// fn decay(x: [f64; 2]) -> [f64; 2] {
    ///     [-x[1] * x[0], 0.0]
    /// }
    ///
    /// let amounts = |part| -> Vec<_> {
    ///     Flow::new(part).through([1.0, 2.0], decay_enclose).values.iter().map(|states| states[0]).collect()
    /// };
    /// let fits = Search::new(Domain::new([1.0..=1.0, 0.0..=2.0])?).invert(amounts, [0.55..=0.65, 0.35..=0.45]);
    /// assert_eq!(format!("{:.1}", fits.hull()[1]), "[0.4, 0.6]");
    /// # Ok::<(), isa_runtime::DomainError>(())
    /// ```
    #[track_caller]
    pub fn through(
        &self,
        times: impl IntoIterator<Item = f64>,
        rates: impl Fn(Domain<N_VARS, N_SPLIT, R>) -> [IsModel<N_VARS, N_SPLIT, R>; N_VARS],
    ) -> Flowpipe<N_VARS, N_SPLIT, R> {
        // Adding zero turns −0.0 into 0.0.
        let (times, here): (Vec<_>, _) =
            (times.into_iter().map(|time| time + 0.0).collect(), Undefined::here(Operation::Flow));
        let mut sorted = times.clone();
        sorted.sort_by(f64::total_cmp);
        sorted.dedup();
        if sorted.is_empty() {
            sorted.push(0.0);
        }
        let (pieces, stop) = match self.settings.misuse(&times) {
            Some(stop) => (Vec::new(), stop),
            None => {
                let record = |axes: &[Interval]| self.record(&rates, from_fn(|axis| axes[axis]), here);
                Solver::new(Field::new(&record), &self.settings, &sorted).solve(&self.domain.axes)
            }
        };
        self.flowpipe(&pieces, stop, [&times, &sorted], here)
    }

    /// It has a frame of its own, so that its models are not on the stack together with the companion's.
    #[inline(never)]
    fn flowpipe(
        &self,
        pieces: &[Piece],
        stop: FlowStop,
        [times, sorted]: [&[f64]; 2],
        here: Undefined,
    ) -> Flowpipe<N_VARS, N_SPLIT, R> {
        let cause = match stop.cause {
            FlowCause::Undefined(cause) | FlowCause::GaveUp(cause) => cause,
            _ => here,
        };
        let cells: Vec<_> = self.domain.cells().iter().map(|cells| cells.to_vec()).collect();
        let mut values = Vec::with_capacity(times.len());
        let write = |models: &mut [IsModel<N_VARS, N_SPLIT, R>; N_VARS], time: f64| {
            let index = sorted.partition_point(|&known| known < time);
            if !pieces.is_empty() && pieces.iter().all(|piece| index < piece.values.len()) {
                for (state, model) in models.iter_mut().enumerate() {
                    let range = pieces
                        .iter()
                        .map(|piece| piece.values[index][state].range)
                        .fold(Interval::EMPTY, Interval::hull);
                    model.assemble(self.domain, range, &rows::rows(pieces, index, state, &cells));
                }
            }
        };
        let (mut end, last) = ([IsModel::unknown(cause); N_VARS], sorted[sorted.len() - 1]);
        values.resize(times.len(), end);
        write(&mut end, last);
        for (models, &time) in values.iter_mut().zip(times) {
            if time == last { models.copy_from_slice(&end) } else { write(models, time) }
        }
        let span = if stop.cause == FlowCause::InvalidTime { f64::INFINITY } else { last };
        Flowpipe { end, values, steps: steps(pieces, &self.domain.axes, span), stop }
    }

    /// Calls the user's function on a box, and joins the plans that it leaves.
    fn record(
        &self,
        rates: &dyn Fn(Domain<N_VARS, N_SPLIT, R>) -> [IsModel<N_VARS, N_SPLIT, R>; N_VARS],
        axes: [Interval; N_VARS],
        here: Undefined,
    ) -> Recording {
        let tuning = Tuning { is_searching: true, is_part: true, keeps_plan: true, geometric: 0, ..self.domain.tuning };
        let (domain, mut builder) = (Domain::of(axes, tuning), Builder::new(N_VARS));
        drop(Kept::collect(&[]));
        let models = rates(domain);
        let (origins, undefined) =
            (models.each_ref().map(|model| model.origin(&domain)), models.iter().find_map(IsModel::undefined));
        let graph = builder.add(&Kept::collect(&axes), &origins, 1.0).map(|()| builder.finish());
        let is_foreign = origins.iter().any(|origin| matches!(origin, Origin::Unknown));
        let operation = if is_foreign { Operation::MixedDomains } else { Operation::NoGraph };
        Recording { graph: graph.ok_or(undefined.unwrap_or(Undefined { operation, ..here })), undefined }
    }
}

impl Settings<'_> {
    fn misuse(&self, times: &[f64]) -> Option<FlowStop> {
        let is_valid = self.tolerance >= 0.0 && self.longest_step > 0.0;
        let invalid = times.iter().find(|time| !(0.0..=f64::MAX).contains(*time));
        let stop = invalid.map(|&time| FlowStop { cause: FlowCause::InvalidTime, time });
        stop.or((!is_valid).then_some(FlowStop { cause: FlowCause::InvalidSetting, time: 0.0 }))
    }
}

/// The steps of the piece that has most, widened to hold the others, and then one that knows nothing up to `last`.
fn steps<const N: usize>(pieces: &[Piece], domain: &[Interval; N], last: f64) -> Vec<FlowStep<N>> {
    let reached = pieces.iter().map(Piece::time).reduce(f64::min).unwrap_or(0.0);
    let count = |piece: &&Piece| piece.steps.partition_point(|step| step.0 <= reached);
    let (mut steps, mut start) = (Vec::new(), 0.0);
    for &(end, _) in pieces.iter().max_by_key(count).map_or(&[][..], |piece| &piece.steps) {
        if start >= reached {
            break;
        }
        let (end, mut states) = (end.min(reached), [Interval::EMPTY; N]);
        for Piece { steps, .. } in pieces {
            let overlapping =
                steps.partition_point(|step| step.0 <= start)..=steps.partition_point(|step| step.0 < end);
            for (_, tube) in &steps[overlapping] {
                states = from_fn(|state| states[state].hull(tube[state]));
            }
        }
        steps.push(FlowStep { time: Interval::of(start, end), states });
        start = end;
    }
    if start < last || steps.is_empty() {
        let states = if last == 0.0 { *domain } else { [Interval::ENTIRE; N] };
        steps.push(FlowStep { time: Interval::of(start, last), states });
    }
    steps
}

impl<const N_VARS: usize, const N_SPLIT: usize, R: Rules> fmt::Debug for Flow<'_, N_VARS, N_SPLIT, R> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Flow")
            .field("domain", &self.domain)
            .field("tolerance", &self.settings.tolerance)
            .field("max_steps", &self.settings.max_steps)
            .finish_non_exhaustive()
    }
}
