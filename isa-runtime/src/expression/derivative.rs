//! Encloses the derivatives of the exact functions on a box.
//!
//! If a function has a gradient G here, it is continuous on the box, and f(x) − f(y) is in G (x − y) for any two
//! points of the box. A kink is allowed, with every slope between its sides.

use super::{Contractor, Node};
use crate::atom::{Curve, DERIVATIVE_ERROR, Kind, Unary};
use crate::bound::{Behaviour, Binary, Bound, Op};
use crate::interval::Interval;
use crate::lanes::{Lanes, Level, Task};
use crate::pad::FLOOR;
use std::vec::Vec;

/// Slopes beyond this are of no use, and below it no product of two overflows.
const STEEP: f64 = 1e150;

const ZERO: Interval = Interval::of(0.0, 0.0);
const ONE: Interval = Interval::of(1.0, 1.0);

struct Sweeps<'s, 'e> {
    bounds: &'s Contractor<'e>,
    outputs: &'s [usize],
    rows: &'s mut Option<Vec<Interval>>,
}

impl Task for Sweeps<'_, '_> {
    #[inline(always)]
    fn run<V: Lanes>(self, unit: V) {
        *self.rows = unit.call(
            #[inline(always)]
            || self.bounds.sweep(unit, self.outputs),
        );
    }
}

impl Contractor<'_> {
    /// The gradients of some outputs, one after the other. Nothing must have been required.
    pub(crate) fn jacobian(&self, outputs: &[usize]) -> Option<Vec<Interval>> {
        let mut rows = None;
        Level::Avx512.dispatch(Sweeps { bounds: self, outputs, rows: &mut rows });
        rows
    }

    #[inline(always)]
    fn sweep<V: Lanes>(&self, unit: V, outputs: &[usize]) -> Option<Vec<Interval>> {
        let (expression, axes) = (self.expression, self.expression.axes);
        let (mut adjoints, mut rows) =
            (std::vec![ZERO; expression.nodes.len()], Vec::with_capacity(outputs.len() * axes));
        for &output in outputs {
            let output = Some(expression.outputs[output]).filter(|&output| self.is_defined(output))?;
            adjoints[output.value] = ONE;
            for index in (axes + 1..=output.value).rev() {
                let adjoint = core::mem::replace(&mut adjoints[index], ZERO);
                if adjoint == ZERO {
                    continue;
                }
                let (Node { op, constant: k, operands: [a, b, _] }, mut of_b) = (expression.nodes[index], ZERO);
                let (a, b) = (a as usize, b as usize);
                (adjoint.magnitude() <= STEEP && self.range(index).magnitude() <= STEEP).then_some(())?;
                let of_a = match op {
                    Op::Constant => continue,
                    Op::Offset | Op::Assume(_) => adjoint,
                    Op::Reflect => adjoint.negated(),
                    Op::Scale => adjoint.scaled(unit, k),
                    Op::Add | Op::Sub => {
                        of_b = if op == Op::Add { adjoint } else { adjoint.negated() };
                        adjoint
                    }
                    _ => {
                        let partials =
                            if op == Op::Mul { [self.range(b), self.range(a)] } else { self.partials(index)? };
                        partials.iter().all(|it| (0.0..=STEEP).contains(&it.magnitude())).then_some(())?;
                        of_b = adjoint.times(unit, partials[1]);
                        adjoint.times(unit, partials[0])
                    }
                };
                for (operand, share) in [(a, of_a), (b, of_b)] {
                    (share.magnitude() <= STEEP).then_some(())?;
                    adjoints[operand] =
                        if adjoints[operand] == ZERO { share } else { adjoints[operand].plus(unit, share) };
                }
            }
            rows.extend(adjoints[1..=axes].iter_mut().map(|adjoint| core::mem::replace(adjoint, ZERO)));
        }
        Some(rows)
    }

    /// `None` if the operation may jump.
    #[inline(never)]
    fn partials(&self, index: usize) -> Option<[Interval; 2]> {
        let Node { op, constant: k, operands } = self.expression.nodes[index];
        let (z, [x, y, c]) = (self.range(index), operands.map(|operand| self.range(operand as usize)));
        let over =
            |a: Interval, b: Interval| (!b.contains(0.0)).then(|| Bound::div(0.0, Bound::of(a), Bound::of(b), 1).range);
        let image = |kind, x| Bound::of(x).unary(Unary { kind, parameter: 0.0 }, 1).range;
        let between = Interval::of(0.0, 1.0);
        Some(match op {
            _ if z.is_point() => [ZERO; 2],
            Op::Shrink => [over(ONE, k.into())?, ZERO],
            Op::Unary(Kind::Square) => [x.scaled(0.0, 2.0), ZERO],
            Op::Unary(Kind::Sin) => [image(Kind::Cos, x), ZERO],
            Op::Unary(Kind::Cos) => [image(Kind::Sin, x).negated(), ZERO],
            Op::Unary(kind) if !kind.has_steps() => [slopes(Unary { kind, parameter: k }, x)?, ZERO],
            Op::Select if c.is_point() => [c, 1.0 - c],
            Op::Binary(Binary::Div) => [over(ONE, y)?, over(z, y)?.negated()],
            Op::Binary(Binary::Hypot) => {
                [x, y].map(|it| over(it, z).unwrap_or(Interval::UNIT).intersection(Interval::UNIT))
            }
            Op::Binary(Binary::Pow) if x.lo > 0.0 => [over(z.times(0.0, y), x)?, z.times(0.0, image(Kind::Ln, x))],
            Op::Binary(Binary::Atan2) if y.lo > 0.0 || !x.contains(0.0) => {
                let square = x.squared(0.0).plus(0.0, y.squared(0.0));
                [over(y, square)?, over(x.negated(), square)?]
            }
            Op::Binary(binary @ (Binary::Min | Binary::Max)) if x.hi < y.lo || y.hi < x.lo => {
                if (x.hi < y.lo) == (binary == Binary::Min) { [ONE, ZERO] } else { [ZERO, ONE] }
            }
            Op::Binary(Binary::Min | Binary::Max) => [between; 2],
            Op::Binary(Binary::CopySign) if !y.contains(0.0) => {
                [slopes(Unary { kind: Kind::Abs, parameter: 0.0 }, x)?.scaled(0.0, y.lo.signum()), ZERO]
            }
            // A remainder that wraps takes values at both ends of its period.
            Op::Binary(Binary::Rem | Binary::RemEuclid) if y.is_point() && z.width() < 0.5 * y.magnitude() => {
                [ONE, ZERO]
            }
            _ => return None,
        })
    }
}

/// The range of g′: between its values at the ends if g″ keeps its sign, and else by the mean value theorem.
fn slopes(atom: Unary, x: Interval) -> Option<Interval> {
    let image = match Bound::of(x).classify(atom, 1) {
        (_, Behaviour::Linear(factor)) => return Some(factor.into()),
        (image, Behaviour::Curved(_)) if image.fault() == 0 && x.magnitude() <= STEEP => image.range,
        _ => return None,
    };
    let at = |v: f64| Some(Interval::from(atom.tangent(v).1)).filter(|it| (0.0..=STEEP).contains(&it.magnitude()));
    let curvature = atom.outline(x, image).curvature;
    let (slopes, size) = if curvature.lo >= 0.0 || curvature.hi <= 0.0 {
        (at(x.lo)?.hull(at(x.hi)?), 0.0)
    } else {
        let change = curvature.times(0.0, x.plus(0.0, (-x.middle()).into()));
        (at(x.middle())?.plus(0.0, change), change.magnitude())
    };
    // With d for `DERIVATIVE_ERROR`, a slope at an end is off by d of itself. The one at the middle is at most an end of `slopes` plus
    // `size`, so it is off by d of each, and the change by d `size` more. Both counts are doubled, as they are shares of the true values.
    Some(slopes.padded(2.0 * DERIVATIVE_ERROR, 4.0 * DERIVATIVE_ERROR * size + FLOOR))
}
