//! Reduces Rust's operations to the graph's. A rewrite must leave an expression that has the
//! original's exact value, and its `f64` value too when the right operations are rounded.

use crate::{Binary, Kind, Node, Op, Operation, Value};
use core::f64::consts::PI;

/// A constant that the linear operations take.
#[inline(always)]
fn regular(value: impl Value) -> Option<f64> {
    value.as_constant().filter(|constant| constant.is_finite() && *constant != 0.0)
}

/// Whether `factor * x * x` may be taken for a multiple of a power.
#[inline(always)]
pub fn may_reorder(factor: f64) -> bool {
    (1e-100..=1e100).contains(&factor.abs())
}

#[inline(always)]
pub fn is_power_of_two(factor: f64) -> bool {
    factor.to_bits().trailing_zeros() >= 52
}

/// Whether the compiler may find an operation's value, on some path, without those of its variables.
#[inline(always)]
fn may_drop_variables(op: Op) -> bool {
    matches!(
        op,
        Op::Select
            | Op::Compare(_)
            | Op::IsNan
            | Op::Not
            | Op::Unary(Kind::Min | Kind::Max | Kind::AtLeast | Kind::AtMost)
            | Op::Binary(Binary::Min | Binary::Max | Binary::CopySign | Binary::Pow)
    )
}

/// A graph under construction. It supplies the storage, and gets the rewrites.
pub trait Rewrite {
    type Var: Value;
    type Site: Copy;

    fn nodes(&self) -> &[Node<Self::Site>];
    /// The node for an operation on nodes: the earlier one if there is one, and else a new one.
    fn push(&mut self, op: Op, constant: f64, operands: [u32; 3]) -> Self::Var;
    /// The operation and the variant that `push` gives a node.
    fn operation(&mut self) -> &mut Operation;
    fn variant(&mut self) -> &mut u32;
    /// A variant that no other operation of this run has.
    fn new_variant(&mut self) -> u32;
    /// Whether this run has compared variables with `==` or `!=`.
    fn has_equality(&self) -> bool;
    /// Whether this run has made a node that has only constant operands, or that `may_drop_variables`.
    fn has_knowable(&mut self) -> &mut bool;
    /// Whether a value whose sign is about to be read may be a NaN, whose sign has perhaps been read before.
    fn may_be_nan(&mut self, value: Self::Var) -> bool;
    /// Whether the sum or product of two finite constants is known to be exact.
    fn is_exact(&mut self, op: Op, x: f64, y: f64) -> bool;

    /// One of `f64`'s operations, other than those that depend on the domain or on how they are written:
    /// `atan2`, `signum`, `clamp` and the powers. Operands that it does not have are ignored.
    #[inline(always)]
    fn record(&mut self, operation: Operation, [a, b, c]: [Self::Var; 3]) -> Option<Self::Var> {
        Some(match operation {
            Operation::Add => self.add(a, b),
            Operation::Sub => self.sub(a, b),
            Operation::Mul => self.mul(a, b),
            Operation::Div => self.div(a, b),
            Operation::Rem => self.remainder(false, a, b),
            Operation::Neg => self.neg(a),
            Operation::Exp2 => self.exp2(a),
            Operation::Log => self.log(a, b),
            Operation::Hypot => self.hypot(a, b),
            Operation::Min => self.extreme(false, a, b),
            Operation::Max => self.extreme(true, a, b),
            Operation::MulAdd => self.mul_add(a, b, c),
            Operation::Midpoint => self.midpoint(a, b),
            Operation::CopySign => self.copysign(a, b),
            Operation::Fract => self.remainder(false, a, Self::Var::of(1.0)),
            Operation::RemEuclid => self.remainder(true, a, b),
            Operation::DivEuclid => self.div_euclid(a, b),
            Operation::ToDegrees => self.convert_angle(true, a),
            Operation::ToRadians => self.convert_angle(false, a),
            _ => self.atom(operation.atom()?, a, 0.0),
        })
    }

    /// A value as a node.
    #[inline(always)]
    fn node(&mut self, value: Self::Var) -> u32 {
        match value.as_constant() {
            Some(constant) => self.constant_node(constant),
            None => value.index(),
        }
    }

    #[inline(never)]
    fn constant_node(&mut self, constant: f64) -> u32 {
        let saved = (core::mem::replace(self.operation(), Operation::Constant), core::mem::take(self.variant()));
        let node = self.push(Op::Constant, constant, [0; 3]).index();
        (*self.operation(), *self.variant()) = saved;
        node
    }

    /// An operation on values, of which `Value::NONE` marks the absent ones.
    fn apply(&mut self, op: Op, constant: f64, operands: [Self::Var; 3]) -> Self::Var {
        *self.has_knowable() |=
            may_drop_variables(op) || operands.iter().all(|it| it.as_constant().is_some() || it.index() == 0);
        let operands = operands.map(|operand| self.node(operand));
        self.push(op, constant, operands)
    }

    /// `clamp` with constant limits that are in order. It hands a NaN on.
    fn clamp_between(&mut self, a: Self::Var, min: f64, max: f64) -> Self::Var {
        let raised = self.atom(Kind::AtLeast, a, min);
        self.atom(Kind::AtMost, raised, max)
    }

    #[inline(always)]
    fn with_constant(&mut self, op: Op, a: Self::Var, constant: f64) -> Self::Var {
        if a.as_constant().is_some() || may_drop_variables(op) {
            *self.has_knowable() = true;
        }
        let a = self.node(a);
        self.push(op, constant, [a, 0, 0])
    }

    #[inline(always)]
    fn with_both(&mut self, op: Op, a: Self::Var, b: Self::Var) -> Self::Var {
        if a.as_constant().is_some() && b.as_constant().is_some() {
            *self.has_knowable() = true;
        }
        let (a, b) = (self.node(a), self.node(b));
        let (a, b) = if op == Op::Sub || a < b { (a, b) } else { (b, a) };
        self.push(op, 0.0, [a, b, 0])
    }

    #[inline(always)]
    fn atom(&mut self, kind: Kind, a: Self::Var, parameter: f64) -> Self::Var {
        self.with_constant(Op::Unary(kind), a, parameter)
    }

    fn binary(&mut self, binary: Binary, a: Self::Var, b: Self::Var, expansion: Self::Var) -> Self::Var {
        self.apply(Op::Binary(binary), 0.0, [a, b, expansion])
    }

    /// A sum or product of two constants. It stays a constant only if it is exact.
    #[cold]
    fn fold(&mut self, op: Op, x: f64, y: f64) -> Self::Var {
        if x.is_finite() && y.is_finite() && self.is_exact(op, x, y) {
            Self::Var::of(if op == Op::Add { x + y } else { x * y })
        } else {
            self.with_both(op, Self::Var::of(x), Self::Var::of(y))
        }
    }

    #[inline(always)]
    fn add(&mut self, a: Self::Var, b: Self::Var) -> Self::Var {
        let (a, b) = if a.as_constant().is_some() { (b, a) } else { (a, b) };
        match (a.as_constant(), b.as_constant()) {
            (Some(x), Some(y)) => self.fold(Op::Add, x, y),
            (_, Some(y)) if y.to_bits() == (-0.0f64).to_bits() => a,
            (_, Some(y)) if y.is_finite() => self.with_constant(Op::Offset, a, y),
            _ => self.with_both(Op::Add, a, b),
        }
    }

    #[inline(always)]
    fn sub(&mut self, a: Self::Var, b: Self::Var) -> Self::Var {
        match (a.as_constant(), b.as_constant()) {
            (_, Some(y)) => self.add(a, Self::Var::of(-y)),
            // `0.0 - b` is not `-b` where `b` is 0.0.
            (Some(x), None) if x.to_bits() == (-0.0f64).to_bits() => self.neg(b),
            (Some(x), None) if x.is_finite() => self.with_constant(Op::Reflect, b, x),
            _ => self.with_both(Op::Sub, a, b),
        }
    }

    fn neg(&mut self, a: Self::Var) -> Self::Var {
        match a.as_constant() {
            Some(x) => Self::Var::of(-x),
            None => self.with_constant(Op::Scale, a, -1.0),
        }
    }

    /// A product as it stands.
    #[inline(always)]
    fn times(&mut self, a: Self::Var, b: Self::Var) -> Self::Var {
        let (a, b) = if a.as_constant().is_some() { (b, a) } else { (a, b) };
        if let (Some(x), Some(y)) = (a.as_constant(), b.as_constant()) {
            return self.fold(Op::Mul, x, y);
        }
        match regular(b) {
            Some(1.0) => a,
            Some(y) => self.with_constant(Op::Scale, a, y),
            None if b.as_constant().is_none() && a.index() == b.index() => self.atom(Kind::Square, a, 0.0),
            None => {
                *self.has_knowable() |= b.as_constant().is_some();
                self.with_both(Op::Mul, a, b)
            }
        }
    }

    /// The operator `*`, which finds the power in `x * x * x` and `c * x * x`.
    #[inline(always)]
    fn mul(&mut self, a: Self::Var, b: Self::Var) -> Self::Var {
        if a.as_constant().is_none() && b.as_constant().is_none() {
            let (base, other) = (a.index().min(b.index()), a.index().max(b.index()));
            if let Some(power) = self.next_power(other, base) {
                return power;
            }
        }
        self.times(a, b)
    }

    /// `node * base`, if `node` is a power of `base` or a multiple of one.
    #[inline(never)]
    fn next_power(&mut self, node: u32, base: u32) -> Option<Self::Var> {
        let exponent = |graph: &Self, node: u32, operation| {
            let node = &graph.nodes()[node as usize];
            match node.op {
                _ if node.operands[0] != base || node.operation != operation => None,
                Op::Unary(Kind::Square) => Some(2.0),
                Op::Unary(Kind::Powi | Kind::Monomial) => Some(node.constant),
                _ => None,
            }
        };
        if let Some(exponent) = exponent(self, node, Operation::Mul) {
            return Some(self.atom(Kind::Powi, Self::Var::at(base), exponent + 1.0));
        }
        let scaled = self.nodes()[node as usize];
        let (inner, factor) = (scaled.operands[0], scaled.constant);
        if scaled.op != Op::Scale || !may_reorder(factor) {
            return None;
        }
        let exponent = match scaled.operation {
            Operation::Mul | Operation::Neg if inner == base => 1.0,
            Operation::Reordered => exponent(self, inner, Operation::Reordered)?,
            _ => return None,
        };
        *self.operation() = Operation::Reordered;
        // Scaling by a power of two is exact, short of an overflow or underflow that the square shares.
        let is_exact = exponent == 1.0 && is_power_of_two(factor);
        let base = Self::Var::at(base);
        let power =
            if is_exact { self.atom(Kind::Square, base, 0.0) } else { self.atom(Kind::Monomial, base, exponent + 1.0) };
        let product = self.with_constant(Op::Scale, power, factor);
        *self.operation() = Operation::Mul;
        Some(product)
    }

    /// The rounded product of `a` and the exact reciprocal is the rounded quotient.
    fn div(&mut self, a: Self::Var, b: Self::Var) -> Self::Var {
        if let Some(divisor) = regular(b) {
            return self.with_constant(Op::Shrink, a, divisor);
        }
        let reciprocal = self.atom(Kind::Recip, b, 0.0);
        if a.as_constant() == Some(1.0) {
            return reciprocal;
        }
        let product = self.times(a, reciprocal);
        self.binary(Binary::Div, a, b, product)
    }

    /// Rust multiplies repeatedly, and takes the reciprocal for a negative exponent.
    #[inline(always)]
    fn powi(&mut self, a: Self::Var, exponent: i32) -> Self::Var {
        let power = match exponent.unsigned_abs() {
            // Even NaN gives 1, but a fault on the way stays on record.
            0 => return self.binary(Binary::Pow, a, Self::Var::of(0.0), Self::Var::NONE),
            1 => a,
            2 => self.atom(Kind::Square, a, 0.0),
            size => self.atom(Kind::Powi, a, size.into()),
        };
        if exponent < 0 { self.atom(Kind::Recip, power, 0.0) } else { power }
    }

    fn powf(&mut self, a: Self::Var, b: Self::Var) -> Self::Var {
        let expansion = match b.as_constant() {
            // `std`'s `powf` is off by less than an ulp, so it is exact where the power is.
            Some(exponent) if exponent == f64::from(exponent as i16) => return self.powi(a, exponent as i32),
            Some(exponent) if exponent.abs() < 1e4 => return self.atom(Kind::Powf, a, exponent),
            _ => {
                let logarithm = self.atom(Kind::Ln, a, 0.0);
                let product = self.times(logarithm, b);
                self.atom(Kind::Exp, product, 0.0)
            }
        };
        self.binary(Binary::Pow, a, b, expansion)
    }

    /// `powf` with no literal operand. The compiler may know an operand at one call and not at the next.
    /// It rewrites some powers if it does, so two such calls need not give the same `f64`.
    fn powf_of_data(&mut self, a: Self::Var, b: Self::Var) -> Self::Var {
        let is_apart = a.as_constant().is_some()
            || matches!(b.as_constant(), Some(2.0 | 0.5 | -1.0))
            || self.may_be_known(a)
            || self.may_be_known(b);
        self.powf_apart(is_apart, a, b)
    }

    /// `powf` with a literal operand. If the other is a constant too, the compiler may fold the call.
    fn powf_of_literal(&mut self, a: Self::Var, b: Self::Var) -> Self::Var {
        let is_apart =
            (a.as_constant().is_some() && b.as_constant().is_some()) || self.may_be_known(a) || self.may_be_known(b);
        self.powf_apart(is_apart, a, b)
    }

    /// The same for `powi`, which is folded with `pow`.
    #[inline(always)]
    fn powi_of_data(&mut self, a: Self::Var, exponent: i32) -> Self::Var {
        match exponent == 2 && a.as_constant().is_none() && !self.may_be_known(a) {
            true => self.atom(Kind::Square, a, 0.0),
            false => self.any_powi_of_data(a, exponent),
        }
    }

    #[inline(never)]
    fn any_powi_of_data(&mut self, a: Self::Var, exponent: i32) -> Self::Var {
        if !matches!(exponent, 0 | 1) && (a.as_constant().is_some() || self.may_be_known(a)) {
            *self.variant() = self.new_variant();
        }
        let power = self.powi(a, exponent);
        *self.variant() = 0;
        power
    }

    /// So is `exp2`. An operation that has a variant already is no call of `std`'s.
    fn exp2(&mut self, a: Self::Var) -> Self::Var {
        let own = *self.variant();
        if own == 0 && (a.as_constant().is_some() || self.may_be_known(a)) {
            *self.variant() = self.new_variant();
        }
        let power = self.atom(Kind::Exp2, a, 0.0);
        *self.variant() = own;
        power
    }

    /// Whether the compiler may know the value of a node, on some path. It is taken to, unless it is shown not to.
    #[inline(always)]
    fn may_be_known(&mut self, value: Self::Var) -> bool {
        let is_node = value.as_constant().is_none();
        is_node && (self.has_equality() || (*self.has_knowable() && !self.shows_variable(value.index(), &mut 64)))
    }

    /// Whether a variable reaches a node through nothing that `may_drop_variables`, within `reach` nodes.
    fn shows_variable(&self, node: u32, reach: &mut u32) -> bool {
        let Node { op, operands, .. } = self.nodes()[node as usize];
        *reach = reach.saturating_sub(1);
        // An assumption's second operand, and any third one, has no part in the value.
        let sources = &operands[..if matches!(op, Op::Assume(_)) { 1 } else { 2 }];
        match op {
            Op::Input | Op::Import => true,
            _ if may_drop_variables(op) => false,
            // The factor is not a regular one, so it may be zero.
            Op::Mul if sources.iter().any(|&factor| self.nodes()[factor as usize].op == Op::Constant) => false,
            _ => sources.iter().any(|&operand| operand != 0 && *reach > 0 && self.shows_variable(operand, reach)),
        }
    }

    fn powf_apart(&mut self, is_apart: bool, a: Self::Var, b: Self::Var) -> Self::Var {
        if is_apart {
            *self.variant() = self.new_variant();
        }
        let power = self.powf(a, b);
        *self.variant() = 0;
        power
    }

    /// `std` divides the two logarithms.
    fn log(&mut self, a: Self::Var, base: Self::Var) -> Self::Var {
        let (numerator, denominator) = (self.atom(Kind::Ln, a, 0.0), self.atom(Kind::Ln, base, 0.0));
        self.div(numerator, denominator)
    }

    /// A real constant that lies between `nearer` and the next `f64` away from zero.
    fn irrational(&mut self, nearer: f64) -> Self::Var {
        // This inexact sum has no rows, so it stands for the whole of its bound.
        self.with_constant(Op::Offset, Self::Var::of(nearer), nearer * 1e-17)
    }

    fn hypot(&mut self, a: Self::Var, b: Self::Var) -> Self::Var {
        let [x, y] = [a, b].map(|side| self.atom(Kind::Square, side, 0.0));
        let sum = self.add(x, y);
        let root = self.atom(Kind::Sqrt, sum, 0.0);
        self.binary(Binary::Hypot, a, b, root)
    }

    /// `max` if `greatest`, and else `min`.
    fn extreme(&mut self, greatest: bool, a: Self::Var, b: Self::Var) -> Self::Var {
        let (kind, binary) = if greatest { (Kind::Max, Binary::Max) } else { (Kind::Min, Binary::Min) };
        let is_swapped = a.as_constant().is_some();
        let (a, b) = if is_swapped { (b, a) } else { (a, b) };
        match (a.as_constant(), b.as_constant()) {
            (Some(x), _) if x.is_nan() => b,
            (_, Some(level)) if level.is_nan() => a,
            (_, Some(level)) => {
                // Of two zeros, the order of the operands decides which is returned.
                *self.variant() = u32::from(is_swapped && level == 0.0);
                let extreme = self.atom(kind, a, level);
                *self.variant() = 0;
                extreme
            }
            _ => {
                let difference = self.sub(a, b);
                let excess = self.atom(if greatest { Kind::AtLeast } else { Kind::AtMost }, difference, 0.0);
                let expansion = self.add(b, excess);
                self.binary(binary, a, b, expansion)
            }
        }
    }

    fn copysign(&mut self, a: Self::Var, sign: Self::Var) -> Self::Var {
        let size = self.atom(Kind::Abs, a, 0.0);
        // Two values that share a node, such as `x * y` and `y * x`, may be NaNs of opposite signs.
        let own = *self.variant();
        if self.may_be_nan(sign) {
            *self.variant() = self.new_variant();
        }
        let unit = self.binary(Binary::CopySign, Self::Var::of(1.0), sign, Self::Var::NONE);
        *self.variant() = own;
        if a.as_constant() == Some(1.0) {
            return unit;
        }
        let expansion = self.times(size, unit);
        self.binary(Binary::CopySign, a, sign, expansion)
    }

    /// An exact product and a rounded sum are the fused result.
    fn mul_add(&mut self, a: Self::Var, factor: Self::Var, term: Self::Var) -> Self::Var {
        // The exact product has a label of its own, so that no rounded value shares its node.
        *self.operation() = Operation::Fused;
        let product = self.times(a, factor);
        *self.operation() = Operation::MulAdd;
        let sum = self.add(product, term);
        // Unlike a sum of two `f64`s, this one can underflow to `-0.0`. The bound of a product knows that.
        if sum.as_constant().is_some() { sum } else { self.with_constant(Op::Scale, sum, 1.0) }
    }

    /// An exact sum and a rounded half are the result.
    fn midpoint(&mut self, a: Self::Var, b: Self::Var) -> Self::Var {
        let sum = self.add(a, b);
        self.times(sum, Self::Var::of(0.5))
    }

    /// `%`, or `rem_euclid`: `a` less a whole multiple of |b|.
    fn remainder(&mut self, euclidean: bool, a: Self::Var, b: Self::Var) -> Self::Var {
        let (rounding, binary) = if euclidean { (Kind::Floor, Binary::RemEuclid) } else { (Kind::Trunc, Binary::Rem) };
        let size = b.as_constant().map_or_else(|| self.atom(Kind::Abs, b, 0.0), |b| Self::Var::of(b.abs()));
        let quotient = self.div(a, size);
        let count = self.atom(rounding, quotient, 0.0);
        let multiple = self.times(count, size);
        let expansion = self.sub(a, multiple);
        self.binary(binary, a, b, expansion)
    }

    fn div_euclid(&mut self, a: Self::Var, b: Self::Var) -> Self::Var {
        self.binary(Binary::DivEuclid, a, b, Self::Var::NONE)
    }

    /// `to_degrees` or `to_radians`. Rust multiplies by the rounded ratio; the exact value has the
    /// true one, and the bound of this quotient holds both.
    fn convert_angle(&mut self, to_degrees: bool, a: Self::Var) -> Self::Var {
        let (pi, half_turn) = (self.irrational(PI), Self::Var::of(180.0));
        let ratio =
            if to_degrees { self.binary(Binary::Div, half_turn, pi, Self::Var::NONE) } else { self.div(pi, half_turn) };
        self.times(a, ratio)
    }
}
