//! Reduces Rust's operations to the graph's. A rewrite must leave an expression that has the
//! original's exact value, and its `f64` value too when the right operations are rounded.

use super::{Graph, Var};
use crate::atom::Kind;
use crate::bound::{Binary, Comparison, Op, Restriction};
use crate::interval::Interval;
use crate::undefined::Operation;
use core::f64::consts::{FRAC_PI_2, PI};

const NONE: Var = Var::NEVER;

/// A constant that the linear operations take.
#[inline(always)]
fn regular(value: Var) -> Option<f64> {
    value.constant().filter(|constant| constant.is_finite() && *constant != 0.0)
}

impl Graph<'_> {
    #[inline(always)]
    fn with_constant(&mut self, op: Op, a: Var, constant: f64) -> Var {
        let a = self.node(a);
        self.push(op, constant, [a, 0, 0])
    }

    #[inline(always)]
    fn with_both(&mut self, op: Op, a: Var, b: Var) -> Var {
        let (a, b) = (self.node(a), self.node(b));
        let (a, b) = if op == Op::Sub || a < b { (a, b) } else { (b, a) };
        self.push(op, 0.0, [a, b, 0])
    }

    #[inline(always)]
    pub(super) fn atom(&mut self, kind: Kind, a: Var, parameter: f64) -> Var {
        self.with_constant(Op::Unary(kind), a, parameter)
    }

    fn binary(&mut self, binary: Binary, a: Var, b: Var, lender: Var) -> Var {
        self.apply(Op::Binary(binary), 0.0, [a, b, lender])
    }

    /// A sum or product of two constants. It stays a constant only if it is exact.
    #[cold]
    fn fold(&mut self, op: Op, x: f64, y: f64) -> Var {
        let (a, b) = (Interval::of(x, x), Interval::of(y, y));
        let (rounded, range) = if op == Op::Add { (x + y, a.plus(0.0, b)) } else { (x * y, a.times(0.0, b)) };
        if range.is_point() && x.is_finite() && y.is_finite() {
            Var::of(rounded)
        } else {
            self.with_both(op, Var::of(x), Var::of(y))
        }
    }

    #[inline(always)]
    pub(super) fn add(&mut self, a: Var, b: Var) -> Var {
        let (a, b) = if a.constant().is_some() { (b, a) } else { (a, b) };
        match (a.constant(), b.constant()) {
            (Some(x), Some(y)) => self.fold(Op::Add, x, y),
            (_, Some(y)) if y.to_bits() == (-0.0f64).to_bits() => a,
            (_, Some(y)) if y.is_finite() => self.with_constant(Op::Offset, a, y),
            _ => self.with_both(Op::Add, a, b),
        }
    }

    #[inline(always)]
    pub(super) fn sub(&mut self, a: Var, b: Var) -> Var {
        match (a.constant(), b.constant()) {
            (_, Some(y)) => self.add(a, Var::of(-y)),
            // `0.0 - b` is not `-b` where `b` is 0.0.
            (Some(x), None) if x.to_bits() == (-0.0f64).to_bits() => self.neg(b),
            (Some(x), None) if x.is_finite() => self.with_constant(Op::Reflect, b, x),
            _ => self.with_both(Op::Sub, a, b),
        }
    }

    pub(super) fn neg(&mut self, a: Var) -> Var {
        match a.constant() {
            Some(x) => Var::of(-x),
            None => self.with_constant(Op::Scale, a, -1.0),
        }
    }

    /// A product as it stands.
    #[inline(always)]
    pub(super) fn times(&mut self, a: Var, b: Var) -> Var {
        let (a, b) = if a.constant().is_some() { (b, a) } else { (a, b) };
        if let (Some(x), Some(y)) = (a.constant(), b.constant()) {
            return self.fold(Op::Mul, x, y);
        }
        match regular(b) {
            Some(1.0) => a,
            Some(y) => self.with_constant(Op::Scale, a, y),
            None if a.is(b) => self.atom(Kind::Square, a, 0.0),
            None => self.with_both(Op::Mul, a, b),
        }
    }

    /// The operator `*`, which finds the power in `x * x * x` and `c * x * x`.
    #[inline(always)]
    pub(super) fn mul(&mut self, a: Var, b: Var) -> Var {
        if a.constant().is_none() && b.constant().is_none() {
            let (base, other) = (a.node.min(b.node), a.node.max(b.node));
            if let Some(power) = self.next_power(other, base) {
                return power;
            }
        }
        self.times(a, b)
    }

    /// `node * base`, if `node` is a power of `base` or a multiple of one.
    #[inline(never)]
    fn next_power(&mut self, node: u32, base: u32) -> Option<Var> {
        let exponent = |graph: &Self, node: u32, operation| {
            let node = &graph.nodes[node as usize];
            match node.op {
                _ if node.operands[0] != base || node.operation != operation => None,
                Op::Unary(Kind::Square) => Some(2.0),
                Op::Unary(Kind::Powi | Kind::Monomial) => Some(node.constant),
                _ => None,
            }
        };
        if let Some(exponent) = exponent(self, node, Operation::Mul) {
            return Some(self.atom(Kind::Powi, Var::at(base), exponent + 1.0));
        }
        let scaled = self.nodes[node as usize];
        let (inner, factor) = (scaled.operands[0], scaled.constant);
        if scaled.op != Op::Scale || !(1e-100..=1e100).contains(&factor.abs()) {
            return None;
        }
        let exponent = match scaled.operation {
            Operation::Mul | Operation::Neg if inner == base => 1.0,
            Operation::Reordered => exponent(self, inner, Operation::Reordered)?,
            _ => return None,
        };
        self.label.operation = Operation::Reordered;
        // Scaling by a power of two is exact, short of an overflow or underflow that the square shares.
        let is_exact = exponent == 1.0 && factor.to_bits().trailing_zeros() >= 52;
        let base = Var::at(base);
        let power =
            if is_exact { self.atom(Kind::Square, base, 0.0) } else { self.atom(Kind::Monomial, base, exponent + 1.0) };
        let product = self.with_constant(Op::Scale, power, factor);
        self.label.operation = Operation::Mul;
        Some(product)
    }

    /// The rounded product of `a` and the exact reciprocal is the rounded quotient.
    pub(super) fn div(&mut self, a: Var, b: Var) -> Var {
        if let Some(divisor) = regular(b) {
            return self.with_constant(Op::Shrink, a, divisor);
        }
        let reciprocal = self.atom(Kind::Recip, b, 0.0);
        if a.constant() == Some(1.0) {
            return reciprocal;
        }
        let product = self.times(a, reciprocal);
        self.binary(Binary::Div, a, b, product)
    }

    /// Rust multiplies repeatedly, and takes the reciprocal for a negative exponent.
    #[inline(always)]
    pub(super) fn powi(&mut self, a: Var, exponent: i32) -> Var {
        let power = match exponent.unsigned_abs() {
            // Even NaN gives 1, but a fault on the way stays on record.
            0 => return self.binary(Binary::Pow, a, Var::of(0.0), NONE),
            1 => a,
            2 => self.atom(Kind::Square, a, 0.0),
            size => self.atom(Kind::Powi, a, size.into()),
        };
        if exponent < 0 { self.atom(Kind::Recip, power, 0.0) } else { power }
    }

    pub(super) fn powf(&mut self, a: Var, b: Var) -> Var {
        let lender = match b.constant() {
            // `std`'s `powf` is off by less than an ulp, so it is exact where the power is.
            Some(exponent) if exponent == f64::from(exponent as i16) => return self.powi(a, exponent as i32),
            Some(exponent) if exponent.abs() < 1e4 => return self.atom(Kind::Powf, a, exponent),
            _ => {
                let logarithm = self.atom(Kind::Ln, a, 0.0);
                let product = self.times(logarithm, b);
                self.atom(Kind::Exp, product, 0.0)
            }
        };
        self.binary(Binary::Pow, a, b, lender)
    }

    /// `powf` with no literal operand. The compiler may know an operand at one call and not at the next.
    /// It rewrites some powers if it does, so two such calls need not give the same `f64`.
    pub(super) fn powf_of_data(&mut self, a: Var, b: Var) -> Var {
        let is_apart = a.constant().is_some()
            || matches!(b.constant(), Some(2.0 | 0.5 | -1.0))
            || self.may_be_learnt(a, 4)
            || self.may_be_learnt(b, 4);
        self.powf_apart(is_apart, a, b)
    }

    /// `powf` with a literal operand. If the other is a constant too, the compiler may fold the call.
    pub(super) fn powf_of_literal(&mut self, a: Var, b: Var) -> Var {
        let is_apart =
            (a.constant().is_some() && b.constant().is_some()) || self.may_be_learnt(a, 4) || self.may_be_learnt(b, 4);
        self.powf_apart(is_apart, a, b)
    }

    /// The same for `powi`, which is folded with `pow`.
    #[inline(always)]
    pub(super) fn powi_of_data(&mut self, a: Var, exponent: i32) -> Var {
        if exponent == 2 { self.atom(Kind::Square, a, 0.0) } else { self.any_powi_of_data(a, exponent) }
    }

    #[inline(never)]
    fn any_powi_of_data(&mut self, a: Var, exponent: i32) -> Var {
        if !matches!(exponent, -1..=1) && (a.constant().is_some() || self.may_be_learnt(a, 4)) {
            self.variant = self.new_variant();
        }
        let power = self.powi(a, exponent);
        self.variant = 0;
        power
    }

    /// Whether the compiler may find, on some path, that a variable is a constant: from an `==`, or from
    /// a choice with a constant in it that is at most `depth` operations back.
    fn may_be_learnt(&self, value: Var, depth: u32) -> bool {
        let Some(node) = self.nodes.get(value.node as usize) else { return false };
        let is_choice = node.op == Op::Select
            || matches!(
                node.operation,
                Operation::Min | Operation::Max | Operation::Clamp | Operation::Signum | Operation::CopySign
            );
        let is_below =
            |&operand: &u32| operand as usize >= self.leaves && self.may_be_learnt(Var::at(operand), depth - 1);
        self.has_equality || is_choice || (depth > 0 && node.operands.iter().any(is_below))
    }

    fn powf_apart(&mut self, is_apart: bool, a: Var, b: Var) -> Var {
        if is_apart {
            self.variant = self.new_variant();
        }
        let power = self.powf(a, b);
        self.variant = 0;
        power
    }

    /// `std` divides the two logarithms.
    pub(super) fn log(&mut self, a: Var, base: Var) -> Var {
        let (numerator, denominator) = (self.atom(Kind::Ln, a, 0.0), self.atom(Kind::Ln, base, 0.0));
        self.div(numerator, denominator)
    }

    /// A real constant that lies between `nearer` and the next `f64` away from zero.
    fn irrational(&mut self, nearer: f64) -> Var {
        // This inexact sum has no rows, so it stands for the whole of its bound.
        self.with_constant(Op::Offset, Var::of(nearer), nearer * 1e-17)
    }

    pub(super) fn atan2(&mut self, y: Var, x: Var) -> Var {
        let (across, up) = (self.bound(x).range, self.bound(y).range);
        let lender = if across.lo > 0.0 {
            let tangent = self.div(y, x);
            self.atom(Kind::Atan, tangent, 0.0)
        } else if up.lo > 0.0 || up.hi < 0.0 {
            let (cotangent, axis) = (self.div(x, y), self.irrational(FRAC_PI_2.copysign(up.lo)));
            let angle = self.atom(Kind::Atan, cotangent, 0.0);
            self.sub(axis, angle)
        } else {
            NONE
        };
        self.binary(Binary::Atan2, y, x, lender)
    }

    pub(super) fn hypot(&mut self, a: Var, b: Var) -> Var {
        let [x, y] = [a, b].map(|side| self.atom(Kind::Square, side, 0.0));
        let sum = self.add(x, y);
        let root = self.atom(Kind::Sqrt, sum, 0.0);
        self.binary(Binary::Hypot, a, b, root)
    }

    /// `max` if `greatest`, and else `min`.
    pub(super) fn extreme(&mut self, greatest: bool, a: Var, b: Var) -> Var {
        let (kind, binary) = if greatest { (Kind::Max, Binary::Max) } else { (Kind::Min, Binary::Min) };
        let is_swapped = a.constant().is_some();
        let (a, b) = if is_swapped { (b, a) } else { (a, b) };
        match (a.constant(), b.constant()) {
            (Some(x), _) if x.is_nan() => b,
            (_, Some(level)) if level.is_nan() => a,
            (_, Some(level)) => {
                // Of two zeros, the order of the operands decides which is returned.
                self.variant = u32::from(is_swapped && level == 0.0);
                let extreme = self.atom(kind, a, level);
                self.variant = 0;
                extreme
            }
            _ => {
                let difference = self.sub(a, b);
                let excess = self.atom(if greatest { Kind::AtLeast } else { Kind::AtMost }, difference, 0.0);
                let lender = self.add(b, excess);
                self.binary(binary, a, b, lender)
            }
        }
    }

    /// `clamp` panics unless `min <= max`, and hands a NaN on.
    pub(super) fn clamp(&mut self, a: Var, min: Var, max: Var) -> Var {
        let ordered = self.compare(Comparison::LessOrEqual, min, max);
        let disordered = self.not(ordered);
        self.fail_if(disordered);
        match (min.constant(), max.constant()) {
            (Some(min), Some(max)) if min <= max => {
                let raised = self.atom(Kind::AtLeast, a, min);
                self.atom(Kind::AtMost, raised, max)
            }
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

    pub(super) fn copysign(&mut self, a: Var, sign: Var) -> Var {
        let (size, unit) = (self.atom(Kind::Abs, a, 0.0), self.binary(Binary::CopySign, Var::of(1.0), sign, NONE));
        if a.constant() == Some(1.0) {
            return unit;
        }
        let lender = self.times(size, unit);
        self.binary(Binary::CopySign, a, sign, lender)
    }

    /// An exact product and a rounded sum are the fused result.
    pub(super) fn mul_add(&mut self, a: Var, factor: Var, term: Var) -> Var {
        // The exact product has a label of its own, so that no rounded value shares its node.
        self.label.operation = Operation::Fused;
        let product = self.times(a, factor);
        self.label.operation = Operation::MulAdd;
        let sum = self.add(product, term);
        // Unlike a sum of two `f64`s, this one can underflow to `-0.0`. The bound of a product knows that.
        if sum.constant().is_some() { sum } else { self.with_constant(Op::Scale, sum, 1.0) }
    }

    /// An exact sum and a rounded half are the result.
    pub(super) fn midpoint(&mut self, a: Var, b: Var) -> Var {
        let sum = self.add(a, b);
        self.times(sum, Var::of(0.5))
    }

    /// `%`, or `rem_euclid`: `a` less a whole multiple of |b|.
    pub(super) fn remainder(&mut self, euclidean: bool, a: Var, b: Var) -> Var {
        let (rounding, binary) = if euclidean { (Kind::Floor, Binary::RemEuclid) } else { (Kind::Trunc, Binary::Rem) };
        let size = b.constant().map_or_else(|| self.atom(Kind::Abs, b, 0.0), |b| Var::of(b.abs()));
        let quotient = self.div(a, size);
        let count = self.atom(rounding, quotient, 0.0);
        let multiple = self.times(count, size);
        let lender = self.sub(a, multiple);
        self.binary(binary, a, b, lender)
    }

    pub(super) fn div_euclid(&mut self, a: Var, b: Var) -> Var {
        self.binary(Binary::DivEuclid, a, b, NONE)
    }

    /// `to_degrees` or `to_radians`. Rust multiplies by the rounded ratio; the exact value has the
    /// true one, and the bound of this quotient holds both.
    pub(super) fn convert_angle(&mut self, to_degrees: bool, a: Var) -> Var {
        let (pi, half_turn) = (self.irrational(PI), Var::of(180.0));
        let ratio = if to_degrees { self.binary(Binary::Div, half_turn, pi, NONE) } else { self.div(pi, half_turn) };
        self.times(a, ratio)
    }
}
