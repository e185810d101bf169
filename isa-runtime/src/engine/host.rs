//! What the machine does with the findings of the passes.

use super::machine::Machine;
use crate::bound::Bound;
use crate::interval::Interval;
use crate::lanes::{Cells, Lanes};
use crate::pad::rounding;
use crate::passes::{Host, Planes};
use crate::row::{Lines, MODERATE, State};
use crate::rules::{Mode, Term, kernel};
use isa_plan::Read;

/// Rows whose lines span so many times the range have wrapped, and only cost time.
const WRAPPED: f64 = 64.0;

impl<V: Lanes, M: Mode> Host for Machine<'_, V, M> {
    fn bound(&self, operand: Read) -> Bound {
        self.slots[operand.slot()].bound
    }

    fn narrow(&mut self, operand: Read, range: Interval) {
        let term = &mut self.slots[operand.slot()];
        let bound = term.bound.within(range);
        // They leave nothing only if the value is NaN or unreached everywhere.
        if term.is_open() || bound.range.is_empty() || bound.range == term.bound.range {
            return;
        }
        term.bound = bound;
        let spanned = term.value.map_or(0.0, |value| (value.sum().hi - value.sum().lo) * term.scale.abs());
        if spanned > WRAPPED * (bound.range.hi - bound.range.lo) + 1e-9 * bound.range.magnitude()
            || term.value.is_none()
        {
            self.replace(operand, Term::rowless(bound));
        }
    }

    fn add_planes(&mut self, operand: Read, planes: &Planes<'_>) {
        let Some(term) = self.improvable(operand) else { return };
        let (mut offset, mut size) = (planes.offset, planes.offset.lo.abs() + planes.offset.hi.abs());
        for (slope, axis) in planes.slopes.iter().zip(self.axes) {
            size += (slope.lo.abs() + slope.hi.abs()) * axis.magnitude();
            if axis.is_point() {
                offset = offset.plus(Cells::new(slope.lo * axis.lo, slope.hi * axis.lo));
            }
        }
        // The cells of a huge axis may have no finite middle or radius, whatever its slope.
        if !(size <= 0.25 * MODERATE) || self.axes.iter().any(|axis| axis.magnitude() > MODERATE) {
            return;
        }
        // The offset has depth `axes` + 1, and 1 more each for the pad and for its addition to a row. A row's middle is no deeper.
        // Its slope has depth 2: the cell's radius, and the product.
        let mut offset = Some(offset.widen(rounding(f64::from(self.axes.len() as u32 + 5), size)));
        let slope = |axis: usize| planes.slopes.get(axis).filter(|_| !self.axes[axis].is_point()).copied();
        let this = &*self;
        let improved = kernel!(this.algebra, {
            let value = this.copy(&term, |axis| slope(axis).is_some_and(|slope| slope.lo != 0.0 || slope.hi != 0.0))?;
            let mut rival = this.algebra.store.builder(State::Summands);
            for row in value.rows() {
                let (axis, offset) = (row.axis.get(), offset.take().unwrap_or(Cells::new(0.0, 0.0)));
                let (k, grid) = (slope(axis).unwrap_or(Cells::new(0.0, 0.0)), this.grid(axis));
                for (index, block) in M::blocks(rival.push(axis)).iter().enumerate() {
                    let cells = grid.cells(this.algebra.unit, index * V::WIDTH);
                    let (middle, radius) = (cells.middle(), cells.radius());
                    block.set_lines(Lines {
                        at: Cells::new(middle.scale_add(k.lo, offset.lo), middle.scale_add(k.hi, offset.hi)),
                        slope: Cells::new(radius * k.lo, radius * k.hi),
                    });
                }
            }
            Some(this.algebra.improve(term.bound, value, rival.value))
        });
        if let Some(improved) = improved {
            self.replace(operand, improved);
        }
    }
}
