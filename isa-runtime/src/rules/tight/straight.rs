//! Lines for an atom that is neither convex nor concave on its operand's bound.

use super::sides::Writer;
use crate::atom::{Curve, deviation};
use crate::interval::Interval;
use crate::lanes::Lanes;
use crate::pad::{FLOOR, rounding};
use crate::row::Value;
use crate::rules::Algebra;
use crate::rules::Mode;
use crate::rules::term::Operand;

impl<'a, V: Lanes, M: Mode> Algebra<'a, V, M> {
    /// g(v) ∈ k v + error on the bound, with k the chord's slope.
    /// Returns the means of the sides.
    #[inline(always)]
    pub(super) fn compose_straight(
        &self,
        result: &Value<'a, V>,
        curve: impl Curve,
        (a, value): Operand<'_, 'a, V>,
        argument: Interval,
        range: Interval,
    ) -> Interval {
        let centre = argument.middle();
        let (start, end) = curve.values(self.unit.splat(argument.lo), self.unit.splat(argument.hi));
        let k = (end.lane(0) - start.lane(0)) / (argument.hi - argument.lo + FLOOR);
        // The first row is `deviation` (depth 4), less k times the centre (1), with the pad (1), plus k times the lines (1). The
        // other rows are only scaled. The size is g's and k times: 2 for v − m, 1 for the centre, and 1 for the lines.
        let pad = rounding(7.0, range.magnitude() + 4.0 * k.abs() * a.size);
        let error = deviation(self.unit, curve, argument, k);
        let mut shift = Interval::of(error.lo - k * centre - pad, error.hi - k * centre + pad);

        let mut writer = Writer::new(self.unit);
        for (row, source) in result.rows().zip(value.rows()) {
            let view = a.view(source);
            for (to, from) in M::blocks(row).iter().zip(M::blocks(source)) {
                let lines = view.lines(from).scale(k).shift(shift.lo, shift.hi);
                writer.write::<M>(to, lines);
            }
            writer.end_row(row);
            shift = Interval::of(0.0, 0.0);
        }
        writer.means(self.stride())
    }
}
