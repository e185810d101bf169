//! One step: a box that holds every solution throughout it, and the states' forms at its end. `docs/flow.md` has the proof.

use super::FlowCause;
use super::field::Field;
use super::form::{Form, LARGEST, Space, Sum};
use super::series::{Series, power_of_two};
use super::symbols::name_errors;
use super::tape::{Regularity, Tape};
use crate::interval::{Interval, round::EPS};
use std::vec::Vec;

/// What a smooth step may add to a state's error: a share of its radius, and one of its size.
const SMOOTH: [f64; 2] = [3e-7, 1e-16];
/// The same for a step across a kink.
const ROUGH: [f64; 2] = [1e-5, 1e-9];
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
    /// The rates are not smooth on this box, or may be undefined.
    Irregular(Vec<Interval>),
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
                Err(Refusal::Irregular(_)) => {
                    caution = 0.25 * caution;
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
                Err(Refusal::Irregular(_)) => self.length = 0.5 * length,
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
            false => field
                .tape(axes)
                .filter(|it| it.regularity <= self.allowed)
                .ok_or_else(|| Refusal::Irregular(axes.to_vec())),
        }
    }

    /// What a step may add to the error of each state that moves, given its radius and its size.
    fn tolerances(extents: &[Option<[f64; 2]>], [of_radius, of_size]: [f64; 2]) -> Vec<f64> {
        let floor = extents.iter().flatten().fold(LEAST_ERROR, |floor, [_, size]| floor.max(NEGLIGIBLE * size));
        extents.iter().map(|it| it.map_or(0.0, |[radius, size]| of_radius * radius + of_size * size + floor)).collect()
    }

    /// A step of Taylor's method. `caution` narrows the margin that the remainder gets.
    fn smooth(
        &mut self,
        field: &mut Field<'_>,
        start: &mut Start,
        length: f64,
        caution: f64,
    ) -> Result<Advance, Refusal> {
        if start.tape.regularity != Regularity::Smooth {
            return Err(Refusal::Irregular(self.ranges.clone()));
        }
        let degree = self.order - 1;
        if !(start.unit / 256.0..=start.unit).contains(&power_of_two(length)) {
            start.unit = power_of_two(length);
            self.series.expand(&start.tape, &self.states, degree, start.unit);
        }
        let moving: Vec<_> = (0..self.states.len()).filter(|&state| !field.is_steady(state)).collect();
        let (unit, share) = (start.unit, length / start.unit);
        let term =
            |state: usize, k: usize, of: fn(&Form) -> f64| of(self.series.coefficient(state, k)) * share.powi(k as i32);
        if !moving.iter().all(|&state| (1..=degree).all(|k| self.series.coefficient(state, k).is_bounded())) {
            return Err(Refusal::TooLong(1.0 / 1024.0));
        }
        let extent =
            |state| [Form::radius, Form::magnitude].map(|of| (0..3).map(|k| term(state, k, of)).fold(0.0, f64::max));
        let extents: Vec<_> =
            (0..self.states.len()).map(|state| (!field.is_steady(state)).then(|| extent(state))).collect();
        let tolerances = Self::tolerances(&extents, SMOOTH);
        let shortened =
            |excess: f64, order: usize| Refusal::TooLong((0.9 * excess.powf(-1.0 / order as f64)).max(1e-6));
        let excess =
            moving.iter().map(|&state| term(state, degree, Form::magnitude) / tolerances[state]).fold(0.0, f64::max);
        if excess > 100.0 {
            return Err(shortened(excess, degree));
        }

        // A solution cannot reach the edge of `around` if the remainder there is less than the margin.
        let (mut states, mut tube) = (self.states.clone(), self.ranges.clone());
        let (mut around, margins) =
            (tube.clone(), tolerances.iter().map(|it| (10.0 * caution * it).max(LEAST_ERROR)).collect::<Vec<_>>());
        for &state in &moving {
            tube[state] = self.sweep(state, degree, share, &mut states[state]);
            around[state] = tube[state].widened(margins[state]);
        }
        let tape = self.tape_on(field, &around)?;
        if tape.regularity != Regularity::Smooth {
            return Err(Refusal::Irregular(around));
        }
        self.remainders.expand(&tape, &[], self.order, unit);
        // The length has one rounding, and so has each factor of its power.
        let power = (0..self.order).fold(1.0, |power, _| power * share);
        let power = Interval::from(power).padded(self.order as f64 * EPS, 1e-300).intersection(Interval::NON_NEGATIVE);
        let (mut excess, mut hardest) = (0.0, None);
        for &state in &moving {
            let remainder =
                self.remainders.space.range(self.remainders.coefficient(state, self.order)).times(0.0, power);
            if !(remainder.magnitude() / margins[state] <= excess) {
                (excess, hardest) =
                    (remainder.magnitude() / margins[state], extents[state].map(|[_, size]| tolerances[state] / size));
            }
            tube[state] = tube[state].plus(0.0, remainder.hull(0.0.into()));
            self.sum.add(&states[state], 1.0, 0.0);
            self.sum.add_range(remainder);
            self.sum.finish(&self.series.space, &mut states[state]);
        }
        if !(excess < 1.0) {
            return Err(match shortened(excess, self.order) {
                Refusal::TooLong(factor) => Refusal::TooLong(factor.max(0.25)),
                other => other,
            });
        }
        let headroom = (0.2 / (excess * caution)).powf(1.0 / self.order as f64).min(4.0);
        // The order with the least work is about half the digits' natural logarithm (Jorba and Zou).
        let best = hardest.map_or(0.0, |precision| 2.0 - 0.5 * precision.ln()) as usize;
        self.order = best.clamp(self.order - 1, self.order + 1).clamp(*ORDERS.start(), *ORDERS.end());
        Ok(Advance { states, tube, headroom })
    }

    /// The range of a state's Taylor polynomial over a step of `share` units, from its Bernstein coefficients. The last of
    /// those is its value at the end, which is left in `end`.
    fn sweep(&mut self, state: usize, degree: usize, share: f64, end: &mut Form) -> Interval {
        let (mut range, mut weights) = (self.ranges[state], [1.0; *ORDERS.end()]);
        for index in 1..=degree {
            // Each weight has four more roundings than the one before, counting the length's.
            for k in 1..=index {
                weights[k] = weights[k - 1] * share * ((index + 1 - k) as f64 / (degree + 1 - k) as f64);
            }
            for k in (0..=index).rev() {
                self.sum.add(self.series.coefficient(state, k), weights[k], 4.0 * k as f64);
            }
            self.sum.finish(&self.series.space, end);
            range = range.hull(self.series.space.range(end));
        }
        range
    }

    /// A step by Picard's iteration, which needs no derivatives.
    fn rough(
        &mut self,
        field: &mut Field<'_>,
        start: &mut Start,
        length: f64,
        caution: f64,
    ) -> Result<Advance, Refusal> {
        let moving: Vec<_> = (0..self.states.len()).filter(|&state| !field.is_steady(state)).collect();
        let (tape, mut tube) = self.enclose_roughly(field, &start.tape, length, caution)?;
        // The series is about to be overwritten.
        start.unit = 0.0;
        self.series.expand(&tape, &self.states, 0, 1.0);
        let rate = |series: &Series, state: usize| series.coefficient(tape.rates[state], 0).clone();
        let at_start: Vec<_> = (0..self.states.len()).map(|state| rate(&self.series, state).error).collect();

        // The time since the start, in the last symbol. `rates` hold at each time, and without that symbol on average.
        let (mut time, mut rates) = (self.series.space.zero(), self.states.clone());
        let symbol = time.terms.len() - 1;
        (time.terms[0], time.terms[symbol], time.error) = (0.5 * length, 0.5 * length, EPS * length + 1e-300);
        self.series.space.measure(&mut time);
        rates
            .iter_mut()
            .zip(&tape.rates)
            .for_each(|(rate, &register)| self.series.space.fill(rate, tape.range(register)));
        let mut states = self.states.clone();
        for _ in 0..3 {
            for &state in &moving {
                // The mean so far of a multiple of the symbol is within that multiple.
                let swing = core::mem::take(&mut rates[state].terms[symbol]).abs();
                rates[state].error = (rates[state].error + swing).next_up();
                self.sum.add_product(&self.series.space, &time, &rates[state], 1.0);
                self.sum.add(&self.states[state], 1.0, 0.0);
                self.sum.finish(&self.series.space, &mut states[state]);
                tube[state] = tube[state].intersection(self.series.space.range(&states[state]));
            }
            self.series.expand(&tape, &states, 0, 1.0);
            moving.iter().for_each(|&state| rates[state] = rate(&self.series, state));
        }

        let extent = |state: usize| [states[state].varying, states[state].magnitude()];
        let extents: Vec<_> = (0..states.len()).map(|state| (!field.is_steady(state)).then(|| extent(state))).collect();
        let (tolerances, mut excess) = (Self::tolerances(&extents, ROUGH), 0.0f64);
        for &state in &moving {
            // A shorter step would do nothing about the error that the rate has at the start.
            let allowed =
                tolerances[state] + 0.25 * length * at_start[state].min(tape.range(tape.rates[state]).width());
            excess = excess.max(length * (rates[state].error - at_start[state]) / allowed);
            excess = excess.max(length * at_start[state] / (0.1 * self.states[state].radius() + tolerances[state]));
            rates[state].terms[symbol] = 0.0;
            self.sum.add(&rates[state], length, 1.0);
            self.sum.add(&self.states[state], 1.0, 0.0);
            self.sum.finish(&self.series.space, &mut states[state]);
        }
        // No shorter step can be taken, and this one is valid however large its error.
        if length < 16.0 * FINEST * self.time {
            excess = excess.min(0.1);
        }
        match excess <= 1.0 && states.iter().all(Form::is_bounded) {
            true => Ok(Advance { states, tube, headroom: (0.5 / excess).sqrt().min(4.0) }),
            false => Err(Refusal::TooLong(0.5)),
        }
    }

    /// Finds a box that no solution can cross within a step at the rates that it has there. Returns those rates, and the part
    /// of the box that can be reached.
    fn enclose_roughly(
        &self,
        field: &mut Field<'_>,
        start: &Tape,
        length: f64,
        caution: f64,
    ) -> Result<(Tape, Vec<Interval>), Refusal> {
        let mut reached = self.reach(start, length);
        for _ in 0..4 {
            let margin = |state: usize| {
                let movement = reached[state].width() - self.ranges[state].width();
                0.25 * movement.max(0.0) + caution * ROUGH[1] * reached[state].magnitude() + LEAST_ERROR
            };
            let widened =
                |state| if field.is_steady(state) { self.ranges[state] } else { reached[state].widened(margin(state)) };
            let around: Vec<_> = (0..reached.len()).map(widened).collect();
            let tape = self.tape_on(field, &around)?;
            reached = self.reach(&tape, length);
            let is_inside = |state: usize| around[state].lo < reached[state].lo && reached[state].hi < around[state].hi;
            if (0..reached.len()).all(|state| field.is_steady(state) || is_inside(state)) {
                return Ok((tape, reached));
            }
        }
        Err(Refusal::TooLong(0.25))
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
            Err(Refusal::Irregular(axes)) if field.tape(&axes).is_none() => field.obstacle(&axes),
            Err(Refusal::Irregular(_)) => FlowCause::Jump,
            _ => FlowCause::Unbounded,
        }
    }
}
