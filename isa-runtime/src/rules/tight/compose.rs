//! An atom g of a value with several rows.
//!
//! The slices are g of the operand's slices. The lines come from `convex` where g is convex or
//! concave on the bound, and otherwise from `straight`.

use super::convex::Convex;
use crate::atom::Curve;
use crate::interval::Interval;
use crate::lanes::Lanes;
use crate::row::{State, Value};
use crate::rules::Mode;
use crate::rules::term::Operand;
use crate::rules::{Algebra, kernel};

impl<'a, V: Lanes, M: Mode> Algebra<'a, V, M> {
    /// `argument` is the part of the operand's bound in the atom's domain. The slices are exact
    /// images, so the lines cannot tighten them or the range.
    #[inline(always)]
    pub(crate) fn tight_compose(
        &self,
        curve: impl Curve,
        (a, value): Operand<'_, 'a, V>,
        argument: Interval,
        range: Interval,
    ) -> &'a Value<'a, V> {
        let (mut result, map) = (self.store.builder(State::Sliced), a.map().within(argument));
        for source in value.rows() {
            for (to, from) in M::blocks(result.push(source.axis.get())).iter().zip(M::blocks(source)) {
                to.slice.set(curve.image(map.apply(from.slice.get())));
            }
        }

        let result = result.value;
        let means = match Convex::new(self.unit, curve, argument, range, self.is_searching) {
            Some(convex) => convex.compose::<V, M>(self.unit, (a, value), result, self.stride()),
            None => kernel!(self, self.compose_straight(result, curve, (a, value), argument, range)),
        };
        if self.flatten(result, means, range) {
            self.align(result);
        }
        self.finish(result, range, false);
        result
    }
}
