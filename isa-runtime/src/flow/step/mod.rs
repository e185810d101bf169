//! One step: a box that holds every solution throughout it, and the states' forms at its end. `docs/flow.md` has the proof.

mod rough;
mod smooth;

use super::FlowCause;
use super::field::Field;
use super::form::{Form, LARGEST, Space, Sum};
use super::series::Series;
use super::symbols::name_errors;
use super::tape::{Regularity, Tape};
use crate::interval::Interval;
use std::vec::Vec;

/// A state that is zero may err by this share of the largest, and by `LEAST_ERROR`.
const NEGLIGIBLE: f64 = 1e-30;
const LEAST_ERROR: f64 = 1e-130;
const ORDERS: core::ops::RangeInclusive<usize> = 8..=20;
/// A step is not made shorter than this share of the time so far, nor than `SHORTEST`.
const FINEST: f64 = 1e-13;
const SHORTEST: f64 = 1e-250;
/// So many attempts shorten any step to `SHORTEST`.
const MAX_ATTEMPTS: usize = 2000;

/// The solutions from one box, at one time.
pub(super) struct Stepper {
    pub(super) time: f64,
    pub(super) states: Vec<Form>,
    pub(super) ranges: Vec<Interval>,
    pub(super) series: Series,
    /// The series through every point of a box.
    remainders: Series,
    sum: Sum,
    symbols: usize,
    /// The degree of the last coefficient, which is the remainder's.
    order: usize,
    /// The length to try next.
    pub(super) length: f64,
    /// The worst that the rates may be.
    allowed: Regularity,
}

/// The states at the end of a step, and a box that holds them throughout.
struct Advance {
    states: Vec<Form>,
    tube: Vec<Interval>,
    /// How many times as long the step might have been.
    headroom: f64,
}

/// Why a step was not taken.
enum Refusal {
    /// It should be so many times as long.
    TooLong(f64),
    /// The rates are not smooth on its box, or may be undefined.
    Irregular,
    /// The graph has changed.
    Again,
    GaveUp(FlowCause),
}

/// What is known of the states at the start of a step.
struct Start {
    tape: Tape,
    /// The unit of time of `series`, or 0 if that is not yet worked out.
    unit: f64,
}

impl Stepper {
    /// Each axis that has a width is one of the space's, in order.
    pub(super) fn new(space: Space, axes: &[Interval], crosses_jumps: bool) -> Self {
        let (mut states, mut monomials) = (std::vec![space.zero(); axes.len()], 1..);
        for (state, axis) in states.iter_mut().zip(axes) {
            let (centre, radius) = axis.centre_and_radius();
            state.terms[0] = centre;
            if let Some(monomial) = (!axis.is_point()).then(|| monomials.next()).flatten() {
                state.terms[monomial] = radius;
            }
            space.measure(state);
        }
        Self {
            time: 0.0,
            states,
            ranges: axes.to_vec(),
            sum: Sum::new(&space),
            order: if space.axes == 0 { *ORDERS.end() } else { *ORDERS.start() + 2 },
            series: Series::new(space),
            remainders: Series::of_intervals(),
            symbols: 0,
            length: f64::MAX,
            allowed: if crosses_jumps { Regularity::MayJump } else { Regularity::Continuous },
        }
    }

    /// Takes a step towards a later time, and returns a box that holds the solutions throughout it. `is_late` is asked
    /// between attempts.
    pub(super) fn step(
        &mut self,
        field: &mut Field<'_>,
        limit: f64,
        is_late: &dyn Fn() -> bool,
    ) -> Result<Vec<Interval>, FlowCause> {
        self.states.iter().all(Form::is_bounded).then_some(()).ok_or(FlowCause::Unbounded)?;
        field.cover(&self.ranges)?;
        let (mut start, mut caution, mut gave_up) = (self.start(field)?, 1.0, None);
        let shortest = (FINEST * self.time).max(SHORTEST);
        for _ in 0..MAX_ATTEMPTS {
            if self.length < shortest || is_late() {
                break;
            }
            let end = limit.min(self.time + self.length);
            // Within a rounding of the exact length.
            let length = end - self.time;
            let attempt = match self.smooth(field, &mut start, length, caution) {
                Err(Refusal::Irregular) => {
                    caution *= 0.25;
                    self.rough(field, &mut start, length, caution)
                }
                attempt => attempt,
            };
            match attempt {
                Ok(advance) => {
                    self.length = (length * advance.headroom).max(if end == limit { self.length } else { 0.0 });
                    return Ok(self.accept(advance, end));
                }
                Err(Refusal::TooLong(factor)) => self.length = length * factor,
                Err(Refusal::Irregular) => self.length = 0.5 * length,
                Err(Refusal::Again) => start = self.start(field)?,
                Err(Refusal::GaveUp(cause)) => (self.length, gave_up) = (0.25 * length, Some(cause)),
            }
        }
        Err(if is_late() {
            FlowCause::TimeBudget
        } else {
            gave_up.unwrap_or_else(|| self.diagnose(field, 1e3 * shortest))
        })
    }

    fn start(&self, field: &mut Field<'_>) -> Result<Start, FlowCause> {
        let tape = field.tape(&self.ranges).ok_or_else(|| field.obstacle(&self.ranges))?;
        if tape.regularity > self.allowed { Err(FlowCause::Jump) } else { Ok(Start { tape, unit: 0.0 }) }
    }

    fn accept(&mut self, Advance { states, tube, .. }: Advance, end: f64) -> Vec<Interval> {
        (self.time, self.states) = (end, states);
        let space = &self.series.space;
        self.ranges =
            self.states.iter().zip(&tube).map(|(state, &tube)| space.range(state).intersection(tube)).collect();
        name_errors(space, &mut self.states, &mut self.symbols);
        tube
    }

    /// The rates on a box round the start, from the same graph as there.
    fn tape_on(&self, field: &mut Field<'_>, axes: &[Interval]) -> Result<Tape, Refusal> {
        if !axes.iter().all(|axis| axis.magnitude() <= LARGEST) {
            return Err(Refusal::TooLong(0.1));
        }
        match field.cover(axes).map_err(Refusal::GaveUp)? {
            true => Err(Refusal::Again),
            false => field.tape(axes).filter(|it| it.regularity <= self.allowed).ok_or(Refusal::Irregular),
        }
    }

    /// What a step may add to the error of each state that moves, given its radius and its size.
    fn tolerances(extents: &[Option<[f64; 2]>], [of_radius, of_size]: [f64; 2]) -> Vec<f64> {
        let floor = extents.iter().flatten().fold(LEAST_ERROR, |floor, [_, size]| floor.max(NEGLIGIBLE * size));
        extents.iter().map(|it| it.map_or(0.0, |[radius, size]| of_radius * radius + of_size * size + floor)).collect()
    }

    /// Where the states can get to at a tape's rates.
    fn reach(&self, tape: &Tape, length: f64) -> Vec<Interval> {
        let time = Interval::of(0.0, length.next_up());
        self.ranges
            .iter()
            .zip(&tape.rates)
            .map(|(range, &rate)| range.plus(0.0, time.times(0.0, tape.range(rate))))
            .collect()
    }

    /// Looks a little way ahead for the reason that no step can be taken.
    pub(super) fn diagnose(&self, field: &mut Field<'_>, horizon: f64) -> FlowCause {
        let ahead = match self.start(field) {
            Ok(start) => self.reach(&start.tape, horizon),
            Err(cause) => return cause,
        };
        let widened =
            |(state, axis): (usize, &Interval)| if field.is_steady(state) { *axis } else { axis.widened(LEAST_ERROR) };
        let ahead: Vec<_> = ahead.iter().enumerate().map(widened).collect();
        match self.tape_on(field, &ahead) {
            Err(Refusal::Irregular) if field.tape(&ahead).is_none() => field.obstacle(&ahead),
            Err(Refusal::Irregular) => FlowCause::Jump,
            _ => FlowCause::Unbounded,
        }
    }
}
