//! The rates on one box, as operations whose Taylor series are easy to find.
//!
//! Decided branches and kinks are gone. Each atom g(u) names a register for g′(u), as (g(u))′ = g′(u) u′ gives its series.

use crate::atom::{Formula, Kind, Unary, real};
use crate::bound::{Binary, Bound, Op};
use crate::expression::{Contractor, Node};
use crate::interval::Interval;
use core::f64::consts::FRAC_PI_2;
use std::collections::HashMap;
use std::vec::Vec;

/// An atom with a greater slope counts as a kink, as products of its series would magnify `FLOOR` too much.
const STEEP: f64 = 1e70;

/// Operands are earlier registers.
#[derive(Clone, Copy)]
pub(super) enum Instruction {
    State,
    /// Some number in the register's range.
    Given,
    /// A sum of two multiples. A factor has been rounded at most once.
    Linear([(usize, f64); 2]),
    Product(usize, usize),
    /// `slope` may be a later register. It is 0 if the atom is steady, or the tape is not smooth.
    Atom {
        atom: Unary,
        argument: usize,
        slope: usize,
    },
}

#[derive(Clone, Copy)]
pub(super) struct Register {
    pub(super) instruction: Instruction,
    /// Holds its exact value all over the box.
    pub(super) range: Interval,
    /// Whether it is constant along each solution.
    pub(super) is_steady: bool,
}

/// What the rates are on a box, as functions of the states that are not steady.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Regularity {
    Smooth,
    Continuous,
    MayJump,
}

/// Its first registers are the states.
pub(super) struct Tape {
    pub(super) registers: Vec<Register>,
    pub(super) rates: Vec<usize>,
    pub(super) regularity: Regularity,
    atoms: HashMap<(Kind, u64, usize), usize>,
}

impl Tape {
    /// `None` unless the rates are shown to be defined on the box. `is_steady` is by node.
    pub(super) fn new(bounds: &Contractor<'_>, is_steady: &[bool]) -> Option<Self> {
        let expression = bounds.expression;
        expression.outputs.iter().all(|&output| bounds.is_defined(output)).then_some(())?;
        let mut is_needed = std::vec![false; expression.nodes.len()];
        expression.outputs.iter().for_each(|output| is_needed[output.value] = true);
        for index in expression.operations().rev() {
            if is_needed[index] {
                sources(bounds, index).into_iter().for_each(|operand| is_needed[operand] = true);
            }
        }

        let mut tape = Self::of_states((1..=expression.axes).map(|node| (bounds.range(node), is_steady[node])));
        let mut places: Vec<_> = (0..=expression.axes).map(|node| node.saturating_sub(1)).collect();
        for index in expression.operations() {
            let first_new = tape.registers.len();
            let lowered = || {
                let operands = sources(bounds, index).map(|operand| places[operand]);
                tape.lower(bounds, index, operands).unwrap_or_else(|| tape.opaque(bounds, index, is_steady[index]))
            };
            let place = is_needed[index].then(lowered).unwrap_or(0);
            if place >= first_new {
                tape.registers[place].range = tape.range(place).intersection(bounds.range(index));
            }
            places.push(place);
        }
        tape.rates = expression.outputs.iter().map(|output| places[output.value]).collect();
        Some(tape.with_slopes())
    }

    /// One atom of one state, which goes at the rate 1. Also returns the atom's register.
    pub(super) fn of_atom(atom: Unary, argument: Interval) -> (Self, usize) {
        let mut tape = Self::of_states([(argument, false)].into_iter());
        tape.rates = std::vec![tape.given(1.0.into())];
        let value = tape.atom(atom.kind, atom.parameter, 0);
        (tape.with_slopes(), value)
    }

    fn of_states(states: impl Iterator<Item = (Interval, bool)>) -> Self {
        let registers = states.map(|(range, is_steady)| Register { instruction: Instruction::State, range, is_steady });
        Self {
            registers: registers.collect(),
            rates: Vec::new(),
            regularity: Regularity::Smooth,
            atoms: HashMap::new(),
        }
    }

    pub(super) fn range(&self, register: usize) -> Interval {
        self.registers[register].range
    }

    /// A node in terms of its operands' registers. `None` if nothing but its range can be used.
    fn lower(&mut self, bounds: &Contractor<'_>, index: usize, [a, b]: [usize; 2]) -> Option<usize> {
        let Node { op, constant: k, .. } = bounds.expression.nodes[index];
        let (x, y, z) = (self.range(a), self.range(b), bounds.range(index));
        Some(match op {
            _ if sources(bounds, index) == [0; 2] => return None,
            Op::Select | Op::Assume(_) => a,
            Op::Offset => self.affine(a, 1.0, k.into()),
            Op::Reflect => self.affine(a, -1.0, k.into()),
            Op::Scale => self.linear([(a, k), (a, 0.0)]),
            Op::Shrink => self.push(Instruction::Linear([(a, 1.0 / k), (a, 0.0)]), z, [a, a]),
            Op::Add => self.linear([(a, 1.0), (b, 1.0)]),
            Op::Sub => self.linear([(a, 1.0), (b, -1.0)]),
            Op::Mul => self.product(a, b),
            Op::Unary(kind) => self.atom(kind, k, a),
            Op::Binary(Binary::Div) => self.quotient(a, b),
            Op::Binary(Binary::Hypot) => {
                let squares = [a, b].map(|side| (self.product(side, side), 1.0));
                let sum = self.linear(squares);
                self.of(Kind::Sqrt, sum)
            }
            Op::Binary(binary @ (Binary::Min | Binary::Max)) if x.hi < y.lo || y.hi < x.lo => {
                if (x.hi < y.lo) == (binary == Binary::Min) { a } else { b }
            }
            Op::Binary(binary @ (Binary::Min | Binary::Max)) => {
                let difference = self.linear([(a, 1.0), (b, -1.0)]);
                let excess = self.atom(if binary == Binary::Min { Kind::Min } else { Kind::Max }, 0.0, difference);
                self.linear([(b, 1.0), (excess, 1.0)])
            }
            Op::Binary(Binary::Pow) if y == 0.0.into() && self.registers[b].is_steady => self.given(1.0.into()),
            Op::Binary(Binary::Pow) if x.lo > 0.0 => {
                let logarithm = self.of(Kind::Ln, a);
                let exponent = self.product(logarithm, b);
                self.of(Kind::Exp, exponent)
            }
            Op::Binary(Binary::Atan2) if y.lo > 0.0 => {
                let tangent = self.quotient(a, b);
                self.of(Kind::Atan, tangent)
            }
            Op::Binary(Binary::Atan2) if !x.contains(0.0) => {
                let cotangent = self.quotient(b, a);
                let angle = self.of(Kind::Atan, cotangent);
                self.affine(angle, -1.0, real(FRAC_PI_2.copysign(x.lo)))
            }
            Op::Binary(Binary::CopySign) if !y.contains(0.0) => {
                let size = self.of(Kind::Abs, a);
                self.linear([(size, y.lo.signum()), (size, 0.0)])
            }
            // A remainder that wraps takes values at both ends of its period. Any other is x less some whole periods.
            Op::Binary(Binary::Rem | Binary::RemEuclid)
                if y.is_point() && self.registers[b].is_steady && x.width().max(z.width()) < 0.4 * y.magnitude() =>
            {
                let periods =
                    Some(((x.middle() - z.middle()) / y.lo).round()).filter(|_| x.magnitude() < 1e9 * y.magnitude())?;
                self.affine(a, 1.0, y.scaled(0.0, -periods))
            }
            _ => return None,
        })
    }

    /// A node of which only the range is known.
    fn opaque(&mut self, bounds: &Contractor<'_>, index: usize, is_steady: bool) -> usize {
        let Node { op, operands: [a, b, _], .. } = bounds.expression.nodes[index];
        let is_level = bounds.range(index).is_point() && op != Op::Select;
        let is_power =
            op == Op::Binary(Binary::Pow) && bounds.range(a as usize).lo >= 0.0 && bounds.range(b as usize).lo > 0.0;
        if !is_steady && !is_level {
            self.regularity = self.regularity.max(if is_power { Regularity::Continuous } else { Regularity::MayJump });
        }
        self.given(bounds.range(index))
    }

    fn push(&mut self, instruction: Instruction, range: Interval, operands: [usize; 2]) -> usize {
        let is_steady = operands.iter().all(|&operand| self.registers[operand].is_steady);
        self.registers.push(Register { instruction, range, is_steady });
        self.registers.len() - 1
    }

    fn given(&mut self, range: Interval) -> usize {
        self.registers.push(Register { instruction: Instruction::Given, range, is_steady: true });
        self.registers.len() - 1
    }

    /// The factors are exact.
    fn linear(&mut self, terms: [(usize, f64); 2]) -> usize {
        let [x, y] = terms.map(|(operand, factor)| self.range(operand).scaled(0.0, factor));
        self.push(Instruction::Linear(terms), x.plus(0.0, y), terms.map(|term| term.0))
    }

    /// By repeated squaring.
    fn power(&mut self, a: usize, exponent: u32) -> usize {
        if exponent <= 1 {
            return a;
        }
        let root = self.power(a, exponent / 2);
        let square = self.product(root, root);
        if exponent % 2 == 1 { self.product(square, a) } else { square }
    }

    /// An atom that has no steps. One that may be undefined gets the whole line.
    fn atom(&mut self, kind: Kind, parameter: f64, argument: usize) -> usize {
        let (atom, x) = (Unary { kind, parameter }, self.range(argument));
        // At a kink itself, the boxes of one step might not agree on the side.
        let (is_below, is_above) = (x.hi < parameter, x.lo > parameter);
        match kind {
            Kind::Square => self.product(argument, argument),
            Kind::Powi | Kind::Monomial => self.power(argument, parameter as u32),
            Kind::Abs if is_below => self.linear([(argument, -1.0), (argument, 0.0)]),
            Kind::Abs | Kind::Max | Kind::AtLeast if is_above => argument,
            Kind::Min | Kind::AtMost if is_below => argument,
            Kind::Max | Kind::AtLeast | Kind::Min | Kind::AtMost if is_below || is_above => {
                self.given(parameter.into())
            }
            _ => {
                // The sine and the cosine are each other's slopes, so an atom must be made only once.
                let key = (kind, parameter.to_bits(), argument);
                if let Some(&known) = self.atoms.get(&key) {
                    return known;
                }
                self.atoms.insert(key, self.registers.len());
                let image = Bound::of(x).unary(atom, 1);
                let range = if image.fault() == 0 { image.range } else { Interval::ENTIRE };
                self.push(Instruction::Atom { atom, argument, slope: 0 }, range, [argument; 2])
            }
        }
    }

    /// Gives every atom that moves its slope, if they all have bounded ones.
    fn with_slopes(mut self) -> Self {
        let (len, mut index) = (self.registers.len(), 0);
        while index < self.registers.len() && self.regularity == Regularity::Smooth {
            let Register { instruction, is_steady, .. } = self.registers[index];
            if let (Instruction::Atom { atom, argument, slope: 0 }, false) = (instruction, is_steady) {
                match atom
                    .derivative(&mut self, argument, index)
                    .filter(|&slope| self.range(slope).magnitude() <= STEEP)
                {
                    Some(slope) => self.registers[index].instruction = Instruction::Atom { atom, argument, slope },
                    None => self.regularity = Regularity::Continuous,
                }
            }
            index += 1;
        }
        if self.regularity != Regularity::Smooth {
            self.registers.truncate(len);
        }
        self
    }
}

impl Formula for Tape {
    fn of(&mut self, kind: Kind, a: usize) -> usize {
        self.atom(kind, 0.0, a)
    }

    fn product(&mut self, a: usize, b: usize) -> usize {
        let range = if a == b { self.range(a).squared(0.0) } else { self.range(a).times(0.0, self.range(b)) };
        self.push(Instruction::Product(a, b), range, [a, b])
    }

    fn affine(&mut self, a: usize, factor: f64, constant: Interval) -> usize {
        let constant = self.given(constant);
        self.linear([(a, factor), (constant, 1.0)])
    }

    fn times(&mut self, a: usize, constant: Interval) -> usize {
        let constant = self.given(constant);
        self.product(a, constant)
    }
}

/// The nodes from which a node is worked out on a box, or 0.
fn sources(bounds: &Contractor<'_>, index: usize) -> [usize; 2] {
    let Node { op, operands, .. } = bounds.expression.nodes[index];
    let [a, b, c] = operands.map(|operand| operand as usize);
    match op {
        Op::Select if bounds.range(c).is_point() => [if bounds.range(c).lo == 1.0 { a } else { b }, 0],
        Op::Assume(_) => [a, 0],
        Op::Select | Op::Binary(Binary::DivEuclid) => [0; 2],
        _ if bounds.expression.is_discrete(index) => [0; 2],
        _ => [a, b],
    }
}
