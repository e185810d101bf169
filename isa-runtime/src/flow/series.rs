//! Taylor series in time, whose coefficients are forms.
//!
//! Coefficient k of a value v is σᵏ v⁽ᵏ⁾ / k!, where σ is a unit of time near the step's length. That keeps
//! every order within the range of `f64`.

use super::form::{Form, Space, Sum};
use super::tape::{Instruction, Regularity, Tape};
use crate::atom::Unary;
use crate::bound::Bound;
use crate::interval::Interval;
use crate::passes::curved;
use std::boxed::Box;
use std::vec::Vec;

pub(super) struct Series {
    pub(super) space: Space,
    /// The coefficients of each register. A steady one has only its first.
    coefficients: Vec<Vec<Form>>,
    sum: Sum,
    /// Works out the derivatives of atoms.
    scalars: Option<Box<Series>>,
}

impl Series {
    pub(super) fn new(space: Space) -> Self {
        Self { sum: Sum::new(&space), space, coefficients: Vec::new(), scalars: None }
    }

    /// Series whose coefficients are intervals.
    pub(super) fn of_intervals() -> Self {
        Self::new(Space::new(0, 0, 0))
    }

    pub(super) fn coefficient(&self, register: usize, order: usize) -> &Form {
        &self.coefficients[register][order]
    }

    /// Expands the solutions through some states, up to an order. A state that is not given is any number in its range.
    /// Beyond order 0, the tape has to be smooth. `unit` is a power of two.
    pub(super) fn expand(&mut self, tape: &Tape, states: &[Form], order: usize, unit: f64) {
        self.coefficients.resize_with(self.coefficients.len().max(tape.registers.len()), Vec::new);
        for (own, register) in self.coefficients.iter_mut().zip(&tape.registers) {
            let count = if register.is_steady { 1 } else { order + 1 };
            own.resize_with(own.len().max(count), || self.space.zero());
        }
        for (index, register) in tape.registers.iter().enumerate() {
            match (register.instruction, states.get(index)) {
                (Instruction::State, Some(state)) => self.coefficients[index][0].clone_from(state),
                (Instruction::State | Instruction::Given, _) => {
                    self.space.fill(&mut self.coefficients[index][0], register.range);
                }
                _ if self.space.degree + self.space.symbols == 0 => {
                    self.space.fill(&mut self.coefficients[index][0], register.range);
                }
                (Instruction::Atom { atom, argument, .. }, _) => self.compose(tape, index, atom, argument),
                _ => self.advance(tape, index, 0, unit),
            }
        }
        for k in 1..=order {
            // The last order of the states takes only the one before of the rest.
            let count = if k == order { tape.rates.len() } else { tape.registers.len() };
            for index in (0..count).filter(|&index| !tape.registers[index].is_steady) {
                self.advance(tape, index, k, unit);
            }
        }
    }

    /// Works out coefficient k of a register.
    fn advance(&mut self, tape: &Tape, index: usize, k: usize, unit: f64) {
        let (all, sum, space) = (&self.coefficients, &mut self.sum, &self.space);
        let get =
            |register: usize, k: usize| (k == 0 || !tape.registers[register].is_steady).then(|| &all[register][k]);
        match tape.registers[index].instruction {
            Instruction::Given => {}
            Instruction::State => {
                get(tape.rates[index], k - 1).into_iter().for_each(|rate| sum.add(rate, unit / k as f64, 1.0))
            }
            Instruction::Linear(terms) => {
                for (operand, factor) in terms.into_iter().filter(|term| term.1 != 0.0) {
                    get(operand, k).into_iter().for_each(|term| sum.add(term, factor, 1.0));
                }
            }
            Instruction::Product(a, b) => {
                for j in 0..=if a == b { k / 2 } else { k } {
                    if let (Some(x), Some(y)) = (get(a, j), get(b, k - j)) {
                        sum.add_product(space, x, y, if a == b && 2 * j < k { 2.0 } else { 1.0 });
                    }
                }
            }
            Instruction::Atom { argument, slope, .. } => {
                for j in 1..=k {
                    if let (Some(x), Some(y)) = (get(argument, j), get(slope, k - j)) {
                        sum.add_product(space, x, y, j as f64 / k as f64);
                    }
                }
            }
        }
        self.sum.finish(space, &mut self.coefficients[index][k]);
    }

    /// The first coefficient of an atom: from its Taylor polynomial, its chord or its range, whichever errs least.
    fn compose(&mut self, tape: &Tape, index: usize, atom: Unary, argument: usize) {
        let (u, mut best) = (self.coefficients[argument][0].clone(), self.space.zero());
        let (range, mut trial) = (tape.range(argument).intersection(self.space.range(&u)), best.clone());
        self.space.fill(&mut best, tape.range(index));
        let mut keep_better = |trial: &mut Form| {
            if trial.error < best.error {
                core::mem::swap(trial, &mut best);
            }
        };
        if let Some(curve) = curved(atom, Bound::of(range)).filter(|curve| curve.slope().is_finite()) {
            self.sum.add(&u, curve.slope(), 0.0);
            self.sum.add_range(curve.offset(0.0, curve.slope()));
            self.sum.finish(&self.space, &mut trial);
            keep_better(&mut trial);
        }
        if self.taylor(atom, u, range, &mut trial).is_some() {
            keep_better(&mut trial);
        }
        self.coefficients[index][0] = best;
    }

    /// Writes g(u) as a polynomial in v = (u − centre) / unit. Its last coefficient holds all over `range`, which makes
    /// its last term Lagrange's remainder.
    fn taylor(&mut self, atom: Unary, mut u: Form, range: Interval, value: &mut Form) -> Option<()> {
        u.is_bounded().then_some(())?;
        let (centre, order, unit) = (u.centre(), self.space.degree.max(1) + 1, power_of_two(u.radius()));
        let scalars = self.scalars.get_or_insert_with(|| Box::new(Self::of_intervals()));
        let mut derivatives = |range: Interval| {
            let (tape, register) =
                Some(Tape::of_atom(atom, range)).filter(|it| it.0.regularity == Regularity::Smooth)?;
            (!tape.registers[register].is_steady).then_some(())?;
            scalars.expand(&tape, &[], order + 1, unit);
            Some((0..=order).map(|k| scalars.space.range(scalars.coefficient(register, k))).collect::<Vec<_>>())
        };
        let (last, at_centre) = (derivatives(range.hull(centre.into()))?[order], derivatives(centre.into())?);

        u.terms[0] = 0.0;
        self.space.measure(&mut u);
        self.sum.add(&u, 1.0 / unit, 0.0);
        self.sum.finish(&self.space, &mut u);
        self.space.fill(value, last);
        for &coefficient in at_centre[..order].iter().rev() {
            self.sum.add_product(&self.space, value, &u, 1.0);
            self.sum.add_range(coefficient);
            self.sum.finish(&self.space, value);
        }
        Some(())
    }
}

/// The greatest power of two that is not above a positive number, or else the least normal one.
pub(super) fn power_of_two(size: f64) -> f64 {
    f64::from_bits(size.to_bits() & (0x7FF << 52)).max(f64::MIN_POSITIVE)
}
