//! The graph as the shared rewrites see it, and the rewrites that need to know the domain.

use super::{Graph, Node, Site, Var};
use crate::atom::Kind;
use crate::bound::{Binary, Comparison, Op, Restriction};
use crate::interval::Interval;
use crate::undefined::Operation;
use core::f64::consts::FRAC_PI_2;
use isa_plan::Rewrite;

const NONE: Var = Var::NEVER;

impl Rewrite for Graph<'_> {
    type Var = Var;
    type Site = Site;

    #[inline(always)]
    fn nodes(&self) -> &[Node] {
        &self.nodes
    }

    #[inline(always)]
    fn push(&mut self, op: Op, constant: f64, operands: [u32; 3]) -> Var {
        self.find_or_append(op, constant, operands)
    }

    #[inline(always)]
    fn operation(&mut self) -> &mut Operation {
        &mut self.label.operation
    }

    #[inline(always)]
    fn variant(&mut self) -> &mut u32 {
        &mut self.variant
    }

    fn has_knowable(&mut self) -> &mut bool {
        &mut self.has_knowable
    }

    #[inline]
    fn new_variant(&mut self) -> u32 {
        self.variants = self.variants.wrapping_add(1).max(1);
        self.variants
    }

    fn has_equality(&self) -> bool {
        self.has_equality
    }

    fn may_be_nan(&mut self, value: Var) -> bool {
        self.bound(value).may_be_nan()
    }

    fn is_exact(&mut self, op: Op, x: f64, y: f64) -> bool {
        let (a, b) = (Interval::of(x, x), Interval::of(y, y));
        if op == Op::Add { a.plus(0.0, b) } else { a.times(0.0, b) }.is_point()
    }
}

impl Graph<'_> {
    pub(super) fn atan2(&mut self, y: Var, x: Var) -> Var {
        let (across, up) = (self.bound(x).range, self.bound(y).range);
        let expansion = if across.lo > 0.0 {
            let tangent = self.div(y, x);
            self.atom(Kind::Atan, tangent, 0.0)
        } else if up.lo > 0.0 || up.hi < 0.0 {
            let (cotangent, axis) = (self.div(x, y), self.irrational(FRAC_PI_2.copysign(up.lo)));
            let angle = self.atom(Kind::Atan, cotangent, 0.0);
            self.sub(axis, angle)
        } else {
            NONE
        };
        self.binary(Binary::Atan2, y, x, expansion)
    }

    /// `clamp` panics unless `min <= max`, and hands a NaN on.
    pub(super) fn clamp(&mut self, a: Var, min: Var, max: Var) -> Var {
        let ordered = self.compare(Comparison::LessOrEqual, min, max);
        let disordered = self.not(ordered);
        self.fail_if(disordered);
        match (min.constant(), max.constant()) {
            (Some(min), Some(max)) if min <= max => self.clamp_between(a, min, max),
            (Some(_), Some(_)) => NONE,
            _ => {
                let raised = self.extreme(true, a, min);
                let clamped = self.extreme(false, raised, max);
                self.keeping_nan(a, clamped)
            }
        }
    }

    fn keeping_nan(&mut self, a: Var, otherwise: Var) -> Var {
        let is_nan = self.is_nan(a);
        let only_nan = self.apply(Op::Assume(Restriction::Nan), 0.0, [a, NONE, NONE]);
        self.select(is_nan, only_nan, otherwise)
    }

    pub(super) fn signum(&mut self, a: Var) -> Var {
        let sign = self.copysign(Var::of(1.0), a);
        self.keeping_nan(a, sign)
    }
}
