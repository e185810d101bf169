//! A step across a kink or a jump.

use super::{Advance, FINEST, LEAST_ERROR, Refusal, Start, Stepper};
use crate::flow::field::Field;
use crate::flow::form::Form;
use crate::flow::series::Series;
use crate::flow::tape::Tape;
use crate::interval::{Interval, round::EPS};
use std::vec::Vec;

/// What a step may add to a state's error: a share of its radius, and one of its size.
const ROUGH: [f64; 2] = [1e-5, 1e-9];

impl Stepper {
    /// A step by Picard's iteration, which needs no derivatives.
    pub(super) fn rough(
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
        // The length has been rounded once.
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
            // This is only a guess, which the test below confirms.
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
}
