//! Every operation, on `f64`s, on intervals and on the tape that generated code records on.

use isa_runtime::__private::{Tape, Var};
use isa_runtime::Interval;
use std::ops::{Add, Div, Mul, Neg, Rem, Sub};
use std::sync::LazyLock;

pub struct Operation {
    pub name: &'static str,
    pub arity: usize,
    pub float: fn(&[f64]) -> f64,
    /// What only `libm` has is no method of an interval.
    pub interval: Option<fn(&[Interval]) -> Interval>,
    pub record: fn(&Tape<'_>, &[Var]) -> Var,
}

macro_rules! operations {
    ($($name:ident($($index:tt)*))*) => {
        [$(Operation {
            name: stringify!($name),
            arity: [0 $(, $index)*].len(),
            float: |x| x[0].$name($(x[$index]),*),
            interval: Some(|x| x[0].$name($(x[$index]),*)),
            record: |tape, x| tape.$name(x[0] $(, x[$index])*),
        }),*]
    };
}

macro_rules! atoms {
    ([$($_kind:ident $name:ident $_libm:tt)*] [$($_function:ident $own:ident)*]) => {
        operations!($($name())*).into_iter().chain([$(Operation {
            name: stringify!($own),
            arity: 1,
            float: |x| libm::$own(x[0]),
            interval: None,
            record: |tape, x| tape.$own(x[0]),
        }),*])
    };
}

/// All but `powi` and `clamp`, whose further arguments are not just any numbers. The everyday
/// operations come first.
pub static OPERATIONS: LazyLock<Vec<Operation>> = LazyLock::new(|| {
    let mut all = Vec::from(operations! {
        add(1) sub(1) mul(1) div(1) neg() recip() sqrt() exp() ln() sin() cos() tanh() abs() min(1) max(1)
        powf(1) log(1) atan2(1) hypot(1) mul_add(1 2) midpoint(1) to_degrees() to_radians()
        signum() copysign(1) fract() rem(1) rem_euclid(1) div_euclid(1)
    });
    for atom in isa_runtime::__private::with_atoms!(atoms) {
        if all.iter().all(|known| known.name != atom.name) {
            all.push(atom);
        }
    }
    all
});

pub fn named(name: &str) -> Option<&'static Operation> {
    OPERATIONS.iter().find(|operation| operation.name == name)
}
