//! The scalar bound: what plain interval arithmetic knows of a value, and the meaning of every
//! operation in those terms.
//!
//! A bound, like every enclosure in this crate, holds for each *execution* of the function in which
//! any operation is either exact or rounded as Rust rounds it. The exact value and the returned
//! `f64` are the two extreme executions; the mixed ones let one operation be rewritten as several.

mod binary;
mod identity;
mod logic;

pub(crate) use binary::relative_error;
pub(crate) use isa_plan::{Binary, Comparison, Op, Restriction};

use crate::atom::{Atom, Kind, Unary, Visitor};
use crate::interval::Interval;
use crate::lanes::{Lanes, lesser};

/// The value may be NaN.
const NAN: u64 = 1;
/// The value is not zero, whatever the range says.
const NONZERO: u64 = 2;
/// The value is not `-0.0`.
const NO_NEGATIVE_ZERO: u64 = 4;
/// The top 16 bits of an `f64` that the magnitude is not below. Only branches set it, and the bound is then *punctured*.
const MIGNITUDE: u64 = 0xFFFF << 16;
/// The negated number of the first node on the way here that may be undefined, or 0. So of two
/// statuses, the greater has the earlier fault.
const FAULT: u64 = 0xFFFF_FFFF << 32;

#[derive(Clone, Copy, Debug)]
pub(crate) struct Bound {
    /// Holds every value but NaN.
    pub(crate) range: Interval,
    /// The fields above, in one word, as it is copied for every operation.
    status: u64,
}

/// One operation: what it is, its constant if it has one, and its node.
#[derive(Clone, Copy)]
pub(crate) struct Step {
    pub(crate) op: Op,
    pub(crate) constant: f64,
    pub(crate) node: u32,
}

impl Bound {
    /// A value that is never produced.
    pub(crate) const NEVER: Self = Self::of(Interval::EMPTY);
    /// Any value.
    pub(crate) const UNKNOWN: Self = Self { range: Interval::ENTIRE, status: NAN };

    #[inline(always)]
    pub(crate) const fn of(range: Interval) -> Self {
        Self { range, status: 0 }
    }

    /// The first node on the way here that may be undefined, or 0.
    #[inline(always)]
    pub(crate) fn fault(self) -> u32 {
        ((self.status >> 32) as u32).wrapping_neg()
    }

    #[inline(always)]
    pub(crate) fn with_fault(self, node: u32) -> Self {
        Self { status: self.status & !FAULT | u64::from(node.wrapping_neg()) << 32, ..self }
    }

    #[inline(always)]
    fn without(self, fields: u64) -> Self {
        Self { status: self.status & !fields, ..self }
    }

    #[inline(always)]
    fn has(self, field: u64) -> bool {
        self.status & field != 0
    }

    #[inline(always)]
    pub(crate) fn within(self, range: Interval) -> Self {
        Self { range: self.range.intersection(range), ..self }
    }

    /// The same, at the points where it is not NaN.
    #[cfg(feature = "std")]
    #[inline(always)]
    pub(crate) fn number(self) -> Self {
        self.without(NAN)
    }

    /// The bound of its absolute value.
    #[cfg(feature = "std")]
    pub(crate) fn size(self) -> Self {
        Self { range: self.range.absolute(), ..self }.flag(NO_NEGATIVE_ZERO, true)
    }

    #[cfg(feature = "std")]
    #[inline(always)]
    pub(crate) fn is_same(self, other: Self) -> bool {
        self.range == other.range && self.status == other.status
    }

    #[inline(always)]
    pub(crate) fn may_be_nan(self) -> bool {
        self.has(NAN)
    }

    #[inline(always)]
    fn may_be_zero(self) -> bool {
        self.range.contains(0.0) && !self.has(NONZERO)
    }

    #[inline(always)]
    fn may_be_negative_zero(self) -> bool {
        !self.has(NO_NEGATIVE_ZERO) && self.may_be_zero()
    }

    #[inline(always)]
    fn is_sign_positive(self) -> bool {
        self.range.lo >= 0.0 && !self.may_be_negative_zero()
    }

    #[inline(always)]
    fn flag(mut self, flag: u64, set: bool) -> Self {
        self.status |= if set { flag } else { 0 };
        self
    }

    /// Records that the operation at `node` may be undefined: at a pole, or by giving NaN.
    #[inline(always)]
    fn failing(self, node: u32, pole: bool, nan: bool) -> Self {
        if (pole || nan) && !self.has(FAULT) { self.with_fault(node) } else { self }.flag(NAN, nan)
    }

    /// A result that inherits the faults and NaNs of both operands.
    #[inline(always)]
    fn from_both(a: Self, b: Self, range: Interval) -> Self {
        Self { range, status: a.status.max(b.status) & FAULT | (a.status | b.status) & NAN }
    }

    fn mignitude(self) -> f64 {
        f64::from_bits((self.status & MIGNITUDE) << 32)
    }

    /// Dropping the low bits rounds the mignitude down.
    fn with_mignitude(self, mignitude: f64) -> Self {
        Self { status: self.status & !MIGNITUDE | (mignitude.to_bits() >> 32) & MIGNITUDE, ..self }
            .flag(NONZERO, mignitude > 0.0)
    }

    /// The parts below and above zero.
    fn sides(self) -> [Self; 2] {
        let above = Interval::of(self.mignitude(), f64::INFINITY);
        [above.negated(), above].map(|side| self.within(side).without(MIGNITUDE))
    }

    /// The bound of a value that is one or the other.
    fn union(self, other: Self) -> Self {
        let inherited = Self::from_both(self, other, self.range.hull(other.range));
        let least = |bound: Self| bound.range.absolute().lo.max(bound.mignitude());
        inherited
            .with_mignitude(if inherited.range.contains(0.0) { lesser(least(self), least(other)) } else { 0.0 })
            .flag(NONZERO, !self.may_be_zero() && !other.may_be_zero())
            .flag(NO_NEGATIVE_ZERO, !self.may_be_negative_zero() && !other.may_be_negative_zero())
    }

    /// The bound of a step's result. Operands that it does not have are ignored.
    #[inline(never)]
    pub(crate) fn after(step: Step, operands: [Self; 3]) -> Self {
        let [a, b, c] = operands;
        match step.op {
            Op::Input | Op::Import | Op::Never => Self::NEVER,
            Op::Constant => Self::constant(step),
            Op::Between | Op::Hull => Self::from_both(a, b, a.range.hull(b.range)),
            Op::Compare(comparison) => Self::compare(comparison, a, b, c),
            Op::IsNan => a.is_nan(),
            Op::Not => a.not(),
            Op::Select => Self::select(c, a, b),
            Op::Assume(restriction) => a.assume(restriction, step.constant, b),
            Op::Fail => a.fail(b, step.node),
            Op::Inner | Op::Lookup | Op::Collect => a,
            Op::Meet => a.meet(b),
            Op::Known(identity) => a.within(Self::of_identity(identity, step.constant, b, c)),
            _ if a.has(MIGNITUDE) => {
                a.sides().map(|a| Self::after(step, [a, b, c])).into_iter().fold(Self::NEVER, Self::union)
            }
            _ if b.has(MIGNITUDE) => {
                b.sides().map(|b| Self::after(step, [a, b, c])).into_iter().fold(Self::NEVER, Self::union)
            }
            Op::Unary(kind) => a.unary(Unary { kind, parameter: step.constant }, step.node),
            Op::Binary(binary) => Self::binary(binary, a, b, step.node),
            Op::Add | Op::Sub | Op::Mul if b.range.is_empty() => Self::from_both(a, b, Interval::EMPTY),
            _ if a.range.is_empty() => Self::from_both(a, b, Interval::EMPTY),
            Op::Offset => a.offset(0.0, step.constant),
            Op::Reflect => a.negated().offset(0.0, step.constant),
            Op::Scale => a.scale(0.0, step.constant),
            Op::Shrink => a.shrink(0.0, step.constant),
            Op::Add => a.add_extended(b, step.node),
            Op::Sub => a.add_extended(b.negated(), step.node),
            Op::Mul => a.mul_extended(b, step.node),
        }
    }

    #[inline(always)]
    pub(crate) fn constant(step: Step) -> Self {
        Self::of(step.constant.into()).flag(NO_NEGATIVE_ZERO, step.constant.is_sign_positive()).failing(
            step.node,
            false,
            step.constant.is_nan(),
        )
    }

    /// Whether `after` knows more than the operations below, which ignore a puncture and which must not
    /// be given an empty range.
    #[inline(always)]
    pub(crate) fn is_punctured(self) -> bool {
        self.has(MIGNITUDE)
    }

    #[inline(always)]
    pub(crate) fn negated(self) -> Self {
        Self { range: self.range.negated(), ..self.without(NO_NEGATIVE_ZERO) }
    }

    /// Adds a finite constant other than `-0.0`. A sum is `-0.0` only if both terms are.
    #[inline(always)]
    pub(crate) fn offset(self, unit: impl Lanes, term: f64) -> Self {
        Self::from_both(self, self, self.range.plus(unit, Interval::of(term, term))).flag(NO_NEGATIVE_ZERO, true)
    }

    /// Multiplies by a finite constant other than zero.
    #[inline(always)]
    pub(crate) fn scale(self, unit: impl Lanes, factor: f64) -> Self {
        self.rescaled(self.range.scaled(unit, factor), factor > 0.0, factor.abs() >= 1.0)
    }

    /// Divides by a finite constant other than zero.
    #[inline(always)]
    pub(crate) fn shrink(self, unit: impl Lanes, divisor: f64) -> Self {
        let range = if divisor < 0.0 { self.range.negated() } else { self.range };
        let size = divisor.abs();
        self.rescaled(range.over_non_negative(unit, Interval::of(size, size)), divisor > 0.0, size <= 1.0)
    }

    #[inline(always)]
    fn rescaled(self, range: Interval, keeps_sign: bool, cannot_underflow: bool) -> Self {
        let kept = FAULT
            | NAN
            | if cannot_underflow { NONZERO } else { 0 }
            | if keeps_sign && self.range.lo >= 0.0 { NO_NEGATIVE_ZERO } else { 0 };
        Self { range, status: self.status & kept }
    }

    /// Adds, without regard to the NaN that opposite infinities give.
    #[inline(always)]
    pub(crate) fn add(self, unit: impl Lanes, other: Self) -> Self {
        Self::from_both(self, other, self.range.plus(unit, other.range))
            .flag(NO_NEGATIVE_ZERO, (self.status | other.status) & NO_NEGATIVE_ZERO != 0)
    }

    /// Multiplies, as `add` adds, without regard to infinities.
    #[inline(always)]
    pub(crate) fn mul(self, unit: impl Lanes, other: Self) -> Self {
        Self::from_both(self, other, self.range.times(unit, other.range))
            .flag(NO_NEGATIVE_ZERO, self.is_sign_positive() && other.is_sign_positive())
    }

    #[inline(always)]
    pub(crate) fn square(self, unit: impl Lanes) -> Self {
        Self::from_both(self, self, self.range.squared(unit)).flag(NO_NEGATIVE_ZERO, true)
    }

    fn add_extended(self, other: Self, node: u32) -> Self {
        let (a, b) = (self.range, other.range);
        self.add(0.0, other).failing(node, false, (a.hi + b.lo).is_nan() || (a.lo + b.hi).is_nan())
    }

    fn mul_extended(self, other: Self, node: u32) -> Self {
        let is_nan = |a: Self, b: Self| a.range.is_unbounded() && b.may_be_zero();
        self.mul(0.0, other).failing(node, false, is_nan(self, other) || is_nan(other, self))
    }

    #[inline(always)]
    pub(crate) fn unary(self, unary: Unary, node: u32) -> Self {
        self.classify(unary, node).0
    }

    /// The bound of an atom's value, and how a model of it can be had.
    #[inline(never)]
    pub(crate) fn classify(self, unary: Unary, node: u32) -> (Self, Behaviour) {
        self.classify_inline(0.0, unary, node)
    }

    /// The same for a kernel. Each use compiles every atom once more.
    #[inline(always)]
    pub(crate) fn classify_inline(self, unit: impl Lanes, unary: Unary, node: u32) -> (Self, Behaviour) {
        struct Query<U>(Bound, U, u32);
        impl<U: Lanes> Visitor for Query<U> {
            type Output = (Bound, Behaviour);
            #[inline(always)]
            fn visit<A: Atom>(self, atom: A) -> Self::Output {
                self.1.run(
                    #[inline(always)]
                    || self.0.apply(self.1, atom, self.2),
                )
            }
        }
        if unary.kind == Kind::Recip && self.range.contains(0.0) {
            return (Self::binary(Binary::Div, Self::of(1.0.into()), self, node), Behaviour::Irregular);
        }
        let (bound, behaviour) = unary.visit(Query(self, unit, node));
        let nonzero = matches!(unary.kind, Kind::Abs | Kind::Sqrt | Kind::Cbrt) && !self.may_be_zero();
        let signed = unary.kind == Kind::Exp || (unary.kind == Kind::Sqrt && !self.may_be_negative_zero());
        (bound.flag(NONZERO, nonzero).flag(NO_NEGATIVE_ZERO, signed), behaviour)
    }

    #[inline(always)]
    pub(crate) fn apply<A: Atom>(self, unit: impl Lanes, atom: A, node: u32) -> (Self, Behaviour) {
        let x = self.range.intersection(A::DOMAIN);
        let strays = atom.strays(self.range, self.may_be_nan());
        let (range, pole) = if x.is_empty() { (x, false) } else { (atom.range(unit, x), atom.has_pole(x)) };
        // A pole that is only at zero is not reached by a value that is not zero.
        let reached = pole && (!self.has(NONZERO) || atom.has_pole_off_zero(x));
        let mut bound = Self::from_both(self, self, range.hull(strays));
        if atom.ignores_nan() {
            bound = bound.without(NAN);
        }
        let behaviour = match atom.as_factor(x) {
            _ if pole || x.is_empty() || !strays.is_empty() => Behaviour::Irregular,
            Some(factor) => Behaviour::Linear(factor),
            None => Behaviour::Curved(x),
        };
        let outside = !A::DOMAIN.encloses(self.range);
        (bound.flag(NO_NEGATIVE_ZERO, atom.is_even()).failing(node, reached, outside), behaviour)
    }
}

/// How an atom behaves on a bound.
#[derive(Clone, Copy)]
pub(crate) enum Behaviour {
    /// It multiplies by a constant.
    Linear(f64),
    /// Its description holds on this interval, and it is NaN on the rest of the bound.
    Curved(Interval),
    /// It has a pole there, or gives values that its description does not.
    Irregular,
}
