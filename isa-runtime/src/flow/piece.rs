//! The solutions from one part of the domain, from the start to the last time or to where they are lost.

use super::form::{Form, Space};
use super::solver::Solver;
use super::step::Stepper;
use super::{FlowCause, symbols};
use crate::interval::Interval;
use std::vec::Vec;

/// A bound is lost once its steps have been far too short so many times in a row.
const MAX_CRAWLS: usize = 16;

/// One state at one of the times that were asked for.
pub(super) struct Value {
    /// It has no symbols.
    pub(super) form: Form,
    pub(super) range: Interval,
}

pub(super) struct Piece {
    pub(super) axes: Vec<Interval>,
    pub(super) space: Space,
    /// The time at which each step ends, and its box.
    pub(super) steps: Vec<(f64, Vec<Interval>)>,
    /// The states at each of the times that it got to.
    pub(super) values: Vec<Vec<Value>>,
    pub(super) cause: FlowCause,
    /// For each state: the hull of the steps, and the greatest error.
    pub(super) extents: Vec<Interval>,
    pub(super) errors: Vec<f64>,
    /// For each of the space's axes, how much the states bend along it.
    pub(super) bends: Vec<f64>,
}

impl Piece {
    pub(super) fn solve(solver: &mut Solver<'_, '_>, axes: Vec<Interval>, degree: usize) -> Self {
        let count = axes.iter().filter(|axis| !axis.is_point()).count();
        let degree = if count == 0 { 0 } else { degree };
        let space = Space::new(count, degree, symbols::capacity(axes.len()));
        let mut stepper = Stepper::new(space, &axes, solver.settings.crosses_jumps);
        let mut piece = Self {
            space: Space::new(count, degree, 0),
            steps: Vec::new(),
            values: Vec::new(),
            cause: FlowCause::Reached,
            extents: axes.clone(),
            errors: std::vec![0.0; axes.len()],
            bends: std::vec![0.0; count],
            axes,
        };
        piece.cause = piece.follow(solver, &mut stepper).err().unwrap_or(FlowCause::Reached);
        piece
    }

    /// The time up to which it holds.
    pub(super) fn time(&self) -> f64 {
        self.steps.last().map_or(0.0, |step| step.0)
    }

    fn follow(&mut self, solver: &mut Solver<'_, '_>, stepper: &mut Stepper) -> Result<(), FlowCause> {
        let (mut size, mut longest, mut crawls) = (0.0f64, 0.0f64, 0);
        for &time in solver.times {
            while stepper.time < time {
                let start = stepper.time;
                let tube = solver.step(stepper, time)?;
                self.note(stepper, &tube);
                self.steps.push((stepper.time, tube));

                // The wider the error, the less the steps may shrink: to a tenth at 100 times the states' size, and to 1e-5 at 1%.
                longest = longest.max(stepper.time - start);
                size = stepper.states.iter().fold(size, |size, state| size.max(state.centre().abs() + state.varying));
                let share = stepper.states.iter().fold(0.0f64, |most, state| most.max(state.symbolic)) / size;
                crawls =
                    if share > 0.01 && stepper.length < 1e-3 * share.min(100.0) * longest { crawls + 1 } else { 0 };
                if crawls >= MAX_CRAWLS && stepper.time < time {
                    return Err(stepper.diagnose(&mut solver.field, 100.0 * stepper.length));
                }
            }
            self.values.push(
                stepper.states.iter().zip(&stepper.ranges).map(|(state, &range)| self.value(state, range)).collect(),
            );
        }
        Ok(())
    }

    fn value(&self, state: &Form, range: Interval) -> Value {
        let mut form = self.space.zero();
        form.terms.copy_from_slice(&state.terms[..self.space.monomials()]);
        form.error = Interval::from(state.error).plus(0.0, state.symbolic.into()).hi;
        self.space.measure(&mut form);
        Value { range: range.intersection(self.space.sharp_range(&form)), form }
    }

    fn note(&mut self, stepper: &Stepper, tube: &[Interval]) {
        for (index, state) in stepper.states.iter().enumerate() {
            self.extents[index] = self.extents[index].hull(tube[index]);
            self.errors[index] = self.errors[index].max(state.symbolic + state.error);
        }
        // A few steps tell as much as all, and a state that is mostly error tells nothing.
        let is_telling = |state: &&Form| state.symbolic > 0.0 && state.symbolic < state.varying && state.is_bounded();
        for state in stepper.states.iter().filter(is_telling).filter(|_| self.steps.len().is_multiple_of(4)) {
            for (monomial, exponents) in self.space.exponents.iter().enumerate().skip(1) {
                let weight =
                    state.terms[monomial].abs() / state.varying * if monomial > self.space.axes { 1.0 } else { 0.02 };
                self.bends
                    .iter_mut()
                    .zip(exponents)
                    .for_each(|(bend, &exponent)| *bend += weight * f64::from(exponent));
            }
        }
    }

    /// Its box in two, along the axis that bends most. Where none does, that is the one with the greatest share of the domain's.
    pub(super) fn halves(&self, domain: &[Interval]) -> Option<[Vec<Interval>; 2]> {
        let open = (0..self.axes.len()).filter(|&axis| !self.axes[axis].is_point()).zip(&self.bends);
        let can_divide = |axis: Interval| axis.lo < axis.middle() && axis.middle() < axis.hi;
        let score = |(axis, bend): (usize, &f64)| (axis, bend + 1e-6 * self.axes[axis].width() / domain[axis].width());
        let scores = open.filter(|it| can_divide(self.axes[it.0])).map(score);
        let (axis, _) = scores.max_by(|a, b| a.1.total_cmp(&b.1))?;
        let (mut halves, middle) = ([self.axes.clone(), self.axes.clone()], self.axes[axis].middle());
        (halves[0][axis].hi, halves[1][axis].lo) = (middle, middle);
        Some(halves)
    }
}
