//! A step where the rates are smooth.

use super::{Advance, LEAST_ERROR, ORDERS, Refusal, Start, Stepper};
use crate::flow::field::Field;
use crate::flow::form::Form;
use crate::flow::series::power_of_two;
use crate::flow::tape::Regularity;
use crate::interval::{Interval, round::EPS};
use std::vec::Vec;

/// What a step may add to a state's error: a share of its radius, and one of its size.
const SMOOTH: [f64; 2] = [3e-7, 1e-16];

impl Stepper {
    /// A step of Taylor's method. `caution` narrows the margin that the remainder gets.
    pub(super) fn smooth(
        &mut self,
        field: &mut Field<'_>,
        start: &mut Start,
        length: f64,
        caution: f64,
    ) -> Result<Advance, Refusal> {
        if start.tape.regularity != Regularity::Smooth {
            return Err(Refusal::Irregular);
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
        let shortening = |excess: f64, order: usize| 0.9 * excess.powf(-1.0 / order as f64);
        let excess =
            moving.iter().map(|&state| term(state, degree, Form::magnitude) / tolerances[state]).fold(0.0, f64::max);
        if excess > 100.0 {
            return Err(Refusal::TooLong(shortening(excess, degree).max(1e-6)));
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
            return Err(Refusal::Irregular);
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
            return Err(Refusal::TooLong(shortening(excess, self.order).max(0.25)));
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
}
