//! Polynomials whose terms cancel.
//!
//! A polynomial's operations are run in plain `f64` on a grid with one more point than its degree in each
//! variable. The values give its Bernstein coefficients. That is done only if a few samples suggest that
//! the range at hand is loose. Sums of powers that are beyond that are left to `series`.

mod bernstein;
mod envelope;
mod series;

pub(crate) use envelope::Envelope;
pub(crate) use series::Series;

use crate::atom::Kind;
use crate::bound::Op;
use crate::buffer::{Buffer, Memory};
use crate::interval::{Interval, round::EPS};
use crate::lanes::{Cells, Lanes, ROUNDER};
use crate::pad::{FLOOR, growth, rounding};
use crate::row::MODERATE;
use isa_plan::{Instruction, MAX_COEFFICIENTS, MAX_DEGREE, MAX_INSTRUCTIONS, MAX_VARIABLES};

/// A range is left alone if the samples span this share of it.
const SPANNED: f64 = 0.8;

/// For each variable, where 16 samples lie on its range: 8 corners, and then a lattice inside.
static SAMPLES: [[f64; 16]; MAX_VARIABLES] = {
    let (mut all, mut index) = ([[0.0; 16]; MAX_VARIABLES], 0);
    while index < 16 * MAX_VARIABLES {
        let (variable, sample) = (index / 16, index % 16);
        all[variable][sample] = match sample {
            0..8 => ((sample & [1, 2, 4, 7, 3, 5, 6, 1, 2][variable]).count_ones() % 2) as f64,
            _ => ((sample - 8) * [1, 3, 5, 7][variable % 4] + 3 * variable) as f64 % 8.0 / 8.0 + 0.0625,
        };
        index += 1;
    }
    all
};

/// The lines of stack that the largest polynomial takes.
pub(crate) const LINES: usize = (MAX_INSTRUCTIONS * (128 + 16) + 2 * 8 * (MAX_COEFFICIENTS + 16)) / 64 + 8;

pub(crate) struct Polynomial<'p> {
    pub(crate) instructions: &'p [Instruction],
    pub(crate) axes: &'p [Interval],
    /// The ranges of the call's operands, of which the first is the polynomial's own.
    pub(crate) operands: [Interval; 3],
    /// Whether it matters on which side of zero it lies.
    pub(crate) is_operand: bool,
}

/// How many factors an operation multiplies.
#[inline(always)]
fn factors(instruction: &Instruction) -> usize {
    if matches!(instruction.op, Op::Mul | Op::Unary(Kind::Square)) { 2 } else { instruction.constant as usize }
}

impl Polynomial<'_> {
    #[inline(always)]
    fn range(&self, variable: &Instruction) -> Interval {
        if variable.op == Op::Input {
            self.axes[usize::from(variable.a)]
        } else {
            self.operands[usize::from(variable.a)]
        }
    }

    /// A range, unless it is not worth finding. It also writes an envelope for each variable that is an axis.
    #[inline(always)]
    pub(crate) fn enclose<V: Lanes>(
        &self,
        unit: V,
        mut memory: Memory<'_>,
        envelopes: &mut dyn FnMut(Envelope),
    ) -> Option<Interval> {
        let mut values = memory.buffer(self.instructions.len());
        values.refill(self.instructions.len(), unit);
        if !self.is_loose(unit, &mut values) {
            return None;
        }
        let (size, error) = self.accuracy(memory.buffer(self.instructions.len()))?;
        let variables = self.instructions.iter().filter(|it| matches!(it.op, Op::Input | Op::Import));
        let len: usize = variables.clone().map(|variable| usize::from(variable.b) + 1).product();
        let [mut grid, mut spare] = [(); 2].map(|()| memory.buffer(len + V::WIDTH));
        grid.refill(len.next_multiple_of(V::WIDTH), 0.0);
        spare.refill(len, 0.0);
        for first in (0..len).step_by(V::WIDTH) {
            let mut rest = unit.count_from(first);
            let value = self.run(
                unit,
                &mut values,
                #[inline(always)]
                |_, degree| {
                    // The next digit of the point's number. The quotient is well away from a tie.
                    let quotient = ((rest + 0.5) * (1.0 / (degree + 1.0)) - 0.5 + ROUNDER) - ROUNDER;
                    (core::mem::replace(&mut rest, quotient) - quotient * (degree + 1.0)) * (1.0 / degree)
                },
            );
            value.store(&mut grid[first..][..V::WIDTH]);
        }

        let (mut from, mut to, mut accuracy) = (&mut grid[..len], &mut spare[..], (error, size + error));
        let mut stride = 1;
        for degree in variables.clone().map(|variable| usize::from(variable.b)) {
            if degree > 1 {
                bernstein::convert(from, to, degree, stride, &mut accuracy);
                (from, to) = (to, from);
            }
            stride *= degree + 1;
        }
        // The function's own error, and the rounding of each end.
        let pad = (accuracy.0 + error + rounding(1.0, accuracy.1)) * growth(4.0);
        if !(pad + accuracy.1 <= MODERATE) {
            return None;
        }

        // Bernstein's basis is not negative and adds up to 1. So the hulls of the coefficients over all the
        // variables but one are the coefficients of an envelope.
        to.copy_from_slice(from);
        let mut len = len;
        for variable in variables.rev() {
            let (degree, mut coefficients) = (usize::from(variable.b), [Cells::new(0.0, 0.0); MAX_DEGREE + 1]);
            len /= degree + 1;
            for (index, hull) in coefficients[..=degree].iter_mut().enumerate() {
                *hull = Cells::new(fold(from, index, len, Lanes::min), fold(to, index, len, Lanes::max)).widen(pad);
            }
            if variable.op == Op::Input {
                envelopes(Envelope { axis: variable.a.into(), degree, coefficients });
            }
        }
        Some(Interval::of(from[0] - pad, to[0] + pad))
    }

    #[inline(always)]
    fn is_loose<V: Lanes>(&self, unit: V, values: &mut [V]) -> bool {
        let mut hull = Cells::empty(unit);
        for first in (0..16).step_by(V::WIDTH) {
            let value = self.run(
                unit,
                values,
                #[inline(always)]
                |variable, _| {
                    let mut shares = unit;
                    (0..V::WIDTH).for_each(|lane| shares.set_lane(lane, SAMPLES[variable][first + lane]));
                    shares
                },
            );
            hull = hull.hull(Cells::new(value, value));
        }
        let (sampled, range) = (Interval::spanning(hull), self.operands[0]);
        let crosses = (range.lo < 0.0 && sampled.lo > 0.0) || (range.hi > 0.0 && sampled.hi < 0.0);
        sampled.hi - sampled.lo < SPANNED * (range.hi - range.lo) || (crosses && self.is_operand)
    }

    /// The values at some points. `share` tells how far along its range each variable is, given its number
    /// and its degree.
    #[inline(always)]
    fn run<V: Lanes>(&self, unit: V, values: &mut [V], mut share: impl FnMut(usize, f64) -> V) -> V {
        let mut variables = 0;
        for (index, instruction) in self.instructions.iter().enumerate() {
            let (a, b, k) = (usize::from(instruction.a), usize::from(instruction.b), instruction.constant);
            // Each arm stores its own result, which would otherwise pass through the stack.
            match instruction.op {
                Op::Input | Op::Import => {
                    let range = self.range(instruction);
                    values[index] = share(variables, b as f64) * (range.hi - range.lo) + range.lo;
                    variables += 1;
                }
                Op::Constant => values[index] = unit.splat(k),
                Op::Offset => values[index] = values[a] + k,
                Op::Reflect => values[index] = -values[a] + k,
                Op::Scale => values[index] = values[a] * k,
                Op::Shrink => values[index] = values[a] / unit.splat(k),
                Op::Add => values[index] = values[a] + values[b],
                Op::Sub => values[index] = values[a] - values[b],
                Op::Mul | Op::Unary(Kind::Square) => values[index] = values[a] * values[b],
                _ => {
                    let (mut product, factor) = (values[a], values[b]);
                    for _ in 1..factors(instruction) {
                        product = product * factor;
                    }
                    values[index] = product;
                }
            }
        }
        values[self.instructions.len() - 1]
    }

    /// Bounds the size of the exact polynomial on the box, and how far from it an execution is at any point,
    /// or `run` at a point of the grid. `None` if an operation may not be moderate.
    #[inline(never)]
    fn accuracy(&self, mut all: Buffer<'_, (f64, f64)>) -> Option<(f64, f64)> {
        for instruction in self.instructions {
            let k = instruction.constant.abs();
            let operands = || [instruction.a, instruction.b].map(|place| all[usize::from(place)]);
            let (size, error) = match instruction.op {
                // A point of the grid has four roundings of the width and one of the point. That also covers the
                // difference between the exact and the rounded 1 / b, for which the graph has one node.
                Op::Input | Op::Import => {
                    (self.range(instruction).magnitude(), 5.0 * EPS * self.range(instruction).magnitude())
                }
                Op::Constant => (k, 0.0),
                Op::Offset | Op::Reflect => (operands()[0].0 + k, operands()[0].1),
                Op::Scale => (operands()[0].0 * k, operands()[0].1 * k),
                Op::Shrink => (operands()[0].0 / k, operands()[0].1 / k),
                Op::Add | Op::Sub => (operands()[0].0 + operands()[1].0, operands()[0].1 + operands()[1].1),
                _ => {
                    let [a, b] = operands();
                    (1..factors(instruction)).fold(a, |(size, error), _| {
                        // (A + α)(B + β) − A B = α (B + β) + A β, and the product is then rounded.
                        let (size, error) = (size * b.0, error * (b.0 + b.1) + size * b.1);
                        (size, error + EPS * (size + error))
                    })
                }
            };
            // The operation's rounding, and then those here. A power has up to 16 factors, and each takes 1 of the size and 4 of the error.
            let (size, error) = (size * growth(32.0) + FLOOR, (error + rounding(1.0, size + error)) * growth(68.0));
            all.push(Some((size, error)).filter(|_| (0.0..=MODERATE).contains(&(size + error)))?);
        }
        all.last().copied()
    }
}

/// Folds the run of `len` numbers at `index` into the first such run, and returns the extreme of the former.
#[inline(always)]
fn fold(numbers: &mut [f64], index: usize, len: usize, pick: impl Fn(f64, f64) -> f64) -> f64 {
    let (first, run) = numbers.split_at_mut(index * len);
    let run = &run[..len];
    first.iter_mut().zip(run).for_each(|(extreme, &it)| *extreme = pick(*extreme, it));
    let (mut extremes, (chunks, rest)) = ([run[0]; 8], run.as_chunks::<8>());
    for chunk in chunks {
        extremes = core::array::from_fn(|lane| pick(extremes[lane], chunk[lane]));
    }
    extremes[..if chunks.is_empty() { 1 } else { 8 }].iter().chain(rest).fold(run[0], |extreme, &it| pick(extreme, it))
}
