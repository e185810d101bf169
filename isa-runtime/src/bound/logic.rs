//! Bounds of comparisons, and of values chosen or restricted by them.

use super::{Bound, Comparison, MIGNITUDE, NAN, NONZERO, Restriction};
use crate::interval::Interval;

impl Bound {
    pub(crate) fn may_hold(self) -> bool {
        self.range.hi > 0.5
    }

    pub(crate) fn may_fail(self) -> bool {
        self.range.lo < 0.5
    }

    fn truth(a: Self, b: Self, may_hold: bool, may_fail: bool) -> Self {
        let range = Interval::or_empty(if may_fail { 0.0 } else { 1.0 }, if may_hold { 1.0 } else { 0.0 });
        Self::from_both(a, b, range).without(NAN)
    }

    /// Whether `a` may be below, equal to and above `b`.
    fn orders(a: Self, b: Self) -> [bool; 3] {
        if a.range.is_empty() || b.range.is_empty() {
            return [false; 3];
        }
        let common = a.range.intersection(b.range);
        let only_zero = common.magnitude() == 0.0 && (a.has(NONZERO) || b.has(NONZERO));
        [a.range.lo < b.range.hi, !common.is_empty() && !only_zero, a.range.hi > b.range.lo]
    }

    pub(super) fn compare(comparison: Comparison, a: Self, b: Self, difference: Self) -> Self {
        let mut orders = Self::orders(a, b);
        if !difference.range.is_empty() && !difference.may_be_nan() {
            // A difference has the sign of the comparison, rounded or not, as it cannot underflow.
            let signs = Self::orders(difference, Self::of(0.0.into()));
            orders = core::array::from_fn(|order| orders[order] && signs[order]);
        }
        let [below, equal, above] = orders;
        let (may_hold, may_fail) = match comparison {
            Comparison::Less => (below, equal || above),
            Comparison::LessOrEqual => (below || equal, above),
            Comparison::Equal => (equal, below || above),
        };
        Self::truth(a, b, may_hold, may_fail || a.may_be_nan() || b.may_be_nan())
    }

    pub(super) fn is_nan(self) -> Self {
        Self::truth(self, self, self.may_be_nan(), !self.range.is_empty())
    }

    pub(super) fn not(self) -> Self {
        Self::truth(self, self, self.may_fail(), self.may_hold())
    }

    pub(super) fn select(condition: Self, yes: Self, no: Self) -> Self {
        let chosen = match (condition.may_hold(), condition.may_fail()) {
            (true, true) => yes.union(no),
            (true, false) => yes,
            (false, true) => no,
            (false, false) => Self::NEVER,
        };
        chosen.with_fault(Self::from_both(condition, chosen, chosen.range).fault())
    }

    pub(super) fn assume(self, restriction: Restriction, mignitude: f64, other: Self) -> Self {
        let restricted = match restriction {
            Restriction::AtMost | Restriction::AtLeast if other.may_be_nan() => self,
            Restriction::AtMost => self.within(Interval::of(f64::NEG_INFINITY, other.range.hi)),
            Restriction::AtLeast => self.within(Interval::of(other.range.lo, f64::INFINITY)),
            Restriction::Outside => self.with_mignitude(mignitude.max(self.mignitude())).flag(NONZERO, true),
            Restriction::Nan => self.within(Interval::EMPTY),
            Restriction::Number => self.without(NAN),
        };
        // A puncture is kept only while there are values on both sides of it.
        match restricted.sides() {
            _ if !restricted.has(MIGNITUDE) => restricted,
            [side, none] | [none, side] if none.range.is_empty() => side,
            _ => restricted,
        }
    }

    pub(super) fn fail(self, condition: Self, node: u32) -> Self {
        Self::from_both(self, condition, Interval::EMPTY).failing(node, condition.may_hold(), false)
    }
}
