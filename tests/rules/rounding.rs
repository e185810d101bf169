//! Shapes of expression in which one rounding pad stands nearly alone: long chains, cancellation
//! and underflow. `mutate.py` shows which pads they reach.

use crate::common::program::{Expr, Program, call};
use crate::common::random::Random;
use isa_runtime::{Domain, Paper};

const X: Expr = Expr::Name(0);
const Y: Expr = Expr::Name(1);

/// Checks random members of a family on narrow boxes whose ends are of about the given size.
fn check(sizes: [f64; 2], family: impl Fn(&mut Random) -> Expr) {
    let levels = crate::common::levels();
    for seed in 0..150 * crate::common::scale() {
        let random = &mut Random::new(seed);
        let program = Program(vec![family(random)]);
        let width = random.pick(&[4e-16, 4e-15, 1e-13, 1e-10]);
        let axes = sizes.map(|size| size * random.between(0.5, 2.0)).map(|start| (start, start * (1.0 + width)));
        let domain = Domain::new(axes).unwrap().split::<2>();
        let samples = program.samples(domain, 8, 8, random);
        let domain = domain.__level(random.pick(&levels));
        program.check(domain, &samples);
        program.check(domain.rules::<Paper>(), &samples);
    }
}

fn constant(random: &mut Random, size: f64) -> Expr {
    Expr::Constant(size * random.between(0.9, 1.1))
}

/// `start`, followed by `length` times the same operation with the same operand.
fn chain(start: Expr, name: &str, operand: &Expr, length: usize) -> Expr {
    (0..length).fold(start, |value, _| call(name, [value, operand.clone()]))
}

#[test]
fn chains_of_constants() {
    for (name, size) in [("add", 1e-3), ("add", 1e3), ("mul", 1.0), ("div", 1.0)] {
        check([1.0; 2], |random| chain(X, name, &constant(random, size), 60));
    }
    check([1e-9; 2], |random| chain(call("add", [X, constant(random, 1e3)]), "mul", &constant(random, 1.0), 60));
}

#[test]
fn long_sums() {
    check([1.0, 1e-2], |_| chain(X, "add", &Y, 80));
    check([1.0, 1e-2], |random| chain(X, "add", &call("div", [constant(random, 1e-3), Expr::Constant(3.0)]), 80));
    check([1.0, 1.0], |random| {
        (0..30).fold(call("add", [X, Y]), |sum, _| call("mul", [call("add", [sum, Y]), constant(random, 1.0)]))
    });
}

#[test]
fn cancellation_before_each_kind_of_rule() {
    for operand in [X, call("add", [X, Y])] {
        for name in ["exp", "sin", "tanh", "abs"] {
            check([1.0; 2], |random| {
                let large = constant(random, 1e3);
                call(name, [call("sub", [call("add", [operand.clone(), large.clone()]), large])])
            });
        }
    }
    check([1e3, 1e3], |_| call("sin", [call("sub", [X, Y])]));
    check([1e5, 1.0], |_| call("sin", [X]));
    check([300.0, 100.0], |_| call("exp", [call("sub", [X, call("mul", [Y, Expr::Constant(3.3)])])]));
}

#[test]
fn repeated_rules() {
    let sum = || call("add", [X, Y]);
    for start in [X, sum()] {
        for (name, count) in [("sqrt", 12), ("recip", 12), ("exp", 1)] {
            check([1.0; 2], |_| (0..count).fold(start.clone(), |value, _| call(name, [value])));
        }
        check([1.0; 2], |_| chain(start.clone(), "mul", &call("sqrt", [X]), 12));
        check([0.5; 2], |_| (0..3).fold(start.clone(), |value, _| Expr::Powi(value.into(), 2)));
    }
    check([1.0; 2], |_| chain(X, "mul", &Y, 1));
    check([1.0; 2], |_| call("atan2", [X, Y]));
    check([1e-3; 2], |random| {
        call("add", [call("cos", [sum()]), call("exp", [call("mul", [sum(), constant(random, 1e-3)])])])
    });
}

#[test]
fn underflow() {
    let magnified = |value| chain(value, "mul", &Expr::Constant(1e70), 3);
    for name in ["mul", "add", "hypot"] {
        check([1e-161; 2], |_| magnified(call(name, [X, Y])));
    }
    check([1e-161; 2], |_| magnified(call("mul", [X, call("sin", [X])])));
    check([1e-161; 2], |_| magnified(Expr::Powi(X.into(), 2)));
    check([1e-161; 2], |_| magnified(Expr::Powi(call("add", [X, Y]).into(), 2)));
    check([1e-107; 2], |_| magnified(Expr::Powi(X.into(), 3)));
    check([1e-320; 2], |random| magnified(call("mul", [X, constant(random, 0.3)])));
    check([1e-20; 2], |random| magnified(call("mul", [X, constant(random, 1e-300)])));
    check([1.0; 2], |_| magnified(call("exp", [call("sub", [X, Expr::Constant(740.0)])])));
    check([1.0; 2], |_| magnified(call("exp", [call("sub", [call("sub", [X, Y]), Expr::Constant(740.0)])])));
}
