//! Every operation, on `f64`s, on intervals and on the tape that generated code records on.

use isa_runtime::__private::{Tape, Var};
use isa_runtime::Interval;
use std::ops::{Add, Div, Mul, Neg, Rem, Sub};

pub struct Operation {
    pub name: &'static str,
    pub arity: usize,
    pub float: fn(&[f64]) -> f64,
    pub interval: fn(&[Interval]) -> Interval,
    pub record: fn(&Tape<'_>, &[Var]) -> Var,
}

macro_rules! operations {
    ($($name:ident($($index:tt)*))*) => {
        [$(Operation {
            name: stringify!($name),
            arity: [0 $(, $index)*].len(),
            float: |x| x[0].$name($(x[$index]),*),
            interval: |x| x[0].$name($(x[$index]),*),
            record: |tape, x| tape.$name(x[0] $(, x[$index])*),
        }),*]
    };
}

/// All but `powi` and `clamp`, whose further arguments are not just any numbers. The everyday
/// operations come first.
pub static OPERATIONS: [Operation; 49] = operations! {
    add(1) sub(1) mul(1) div(1) neg() recip() sqrt() exp() ln() sin() cos() tanh() abs() min(1) max(1)
    tan() cbrt() powf(1) exp2() exp_m1() log(1) log2() log10() ln_1p() asin() acos() atan() atan2(1)
    sinh() cosh() asinh() acosh() atanh() hypot(1) mul_add(1 2) midpoint(1) to_degrees() to_radians()
    signum() copysign(1) floor() ceil() round() round_ties_even() trunc() fract() rem(1) rem_euclid(1) div_euclid(1)
};

pub fn named(name: &str) -> Option<&'static Operation> {
    OPERATIONS.iter().find(|operation| operation.name == name)
}
