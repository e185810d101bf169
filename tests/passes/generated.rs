//! Both halves of the guarantee, on random functions of the shapes that call for each pass.

use crate::common::operations::OPERATIONS;
use crate::common::program::{Expr, Palette, Program, call};
use crate::common::{random::Random, scale};
use Expr::{Constant, Name};
use isa_runtime::Domain;

/// Writes the steps of a function of some variables.
type Shape = fn(&mut Random, usize, Palette) -> Vec<Expr>;

fn check<const N: usize, const S: usize>(random: &mut Random, shape: Shape) {
    let (operations, kind) = (random.pick(&[3, 6, 15, 15, OPERATIONS.len()]), random.below(8));
    let palette = Palette { operations, branches: random.below(3) == 0, extreme: kind == 0 };
    let program = Program(shape(random, N, palette));
    let mut domain = Domain::<N>::new(std::array::from_fn(|_| {
        let start = random.between(-2.0, 2.0);
        match kind {
            0..=2 => random.axis(palette.extreme),
            // Here nothing but the pads stands between a rounding and a wrong bound.
            3 | 4 => (start, start + start.abs() * random.pick(&[0.0, 3e-16, 1e-15, 1e-13, 1e-9])),
            5 => (10f64.powf(random.between(-12.0, -1.0)), random.between(0.5, 5.0)),
            6 => (random.pick(&[0.0, -1.0, -1e-320, -3.0]), random.pick(&[0.0, 1.0, 1e-322, 1e-160, 2.5])),
            _ => (start, start + random.between(0.0, 1.0)),
        }
    }))
    .unwrap()
    .split::<S>();
    if random.below(4) == 0 {
        domain = domain.geometric(random.below(N)).unwrap_or(domain);
    }
    let samples = program.samples(domain, 40, if program.0.len() > 40 { 1 } else { 3 }, random);
    program.check(domain.__level(random.pick(&crate::common::levels())), &samples);
}

fn run(first_seed: u64, count: u64, shape: Shape) {
    for seed in (first_seed << 32..).take((count * scale()) as usize) {
        let random = &mut Random::new(seed);
        match seed % 4 {
            0 => check::<1, 16>(random, shape),
            1 | 2 => check::<2, 16>(random, shape),
            _ => check::<3, 5>(random, shape),
        }
    }
}

fn times(a: Expr, b: Expr) -> Expr {
    call("mul", [a, b])
}

fn plus(a: Expr, b: Expr) -> Expr {
    call("add", [a, b])
}

/// An expression with others in the place of its names.
fn renamed(expr: &Expr, names: &[Expr]) -> Expr {
    let inner = |expr: &Expr| renamed(expr, names);
    match expr {
        Constant(_) => expr.clone(),
        Name(name) => names[*name].clone(),
        Expr::Call(operation, arguments) => Expr::Call(operation, arguments.iter().map(inner).collect()),
        Expr::Powi(base, exponent) => Expr::Powi(inner(base).into(), *exponent),
        Expr::Clamp(value, lo, hi) => Expr::Clamp(inner(value).into(), *lo, *hi),
        Expr::If(comparison, parts) => Expr::If(comparison, parts.each_ref().map(inner).into()),
    }
}

fn euler_steps(random: &mut Random, count: usize, palette: Palette, steps: usize) -> Vec<Expr> {
    let rates: Vec<_> = (0..count).map(|_| Expr::random(random, count, 2, palette)).collect();
    let (h, mut all) = (random.pick(&[1.0, 0.25, 0.1, 0.01]) * 10.0 / steps as f64, Vec::new());
    for step in 0..steps {
        let state: Vec<_> = (0..count).map(|index| Name(step * count + index)).collect();
        for (index, rate) in rates.iter().enumerate() {
            let rate = call("sub", [renamed(rate, &state), state[(index + 1) % count].clone()]);
            all.push(plus(state[index].clone(), times(Constant(h), rate)));
        }
    }
    all
}

#[test]
fn loops() {
    run(1, 1000, |random, count, palette| euler_steps(random, count, palette, 12));
}

#[test]
fn loops_that_run_out_of_symbols() {
    run(2, 40, |random, count, palette| {
        euler_steps(random, count, Palette { operations: 3, extreme: false, ..palette }, 400)
    });
}

#[test]
fn networks() {
    run(3, 150, |random, count, palette| {
        let (mut all, mut layer) = (Vec::new(), 0..count);
        let activation = random.pick(&["max", "max", "min", "abs", "tanh", "sin", "exp", "sqrt", "floor", "hypot"]);
        for width in [9, 9, 9, 9, 1] {
            for index in 0..width {
                let bias = Constant(random.number(palette.extreme));
                let sum = layer
                    .clone()
                    .fold(bias, |sum, name| plus(sum, times(Constant(random.between(-0.6, 0.6)), Name(name))));
                all.push(match activation {
                    _ if width == 1 => sum,
                    _ if index == 0 => times(sum, Name(layer.start)),
                    "max" | "min" => call(activation, [sum, Constant(0.0)]),
                    "hypot" if index == 1 => call(activation, [sum, Name(0)]),
                    "hypot" => call("tanh", [sum]),
                    _ => call(activation, [sum]),
                });
            }
            layer = layer.end..layer.end + width;
        }
        all
    });
}

#[test]
fn choices_that_are_hinges() {
    run(8, 1500, |random, count, palette| {
        let mut all = Vec::new();
        for _ in 0..6 {
            let names = count + all.len();
            let (value, other) = (Name(names), Name(random.below(names)));
            let any = random.number(palette.extreme);
            let level = random.pick(&[0.0, -0.0, any]);
            let arm = Constant(random.pick(&[level, level, level, -level]));
            let [left, right] = shuffled(random, [value.clone(), Constant(level)]);
            let [yes, no] = shuffled(random, [value, arm]);
            all.push(plus(Expr::random(random, names, 1, palette), other));
            all.push(Expr::If(random.pick(&["<", "<=", ">", ">="]), [left, right, yes, no].into()));
        }
        let (last, other) = (Name(count + 11), Name(count + 1 + 2 * random.below(5)));
        all.push(call(random.pick(&["add", "sub", "div", "copysign"]), [other, last]));
        all
    });
}

fn shuffled(random: &mut Random, [a, b]: [Expr; 2]) -> [Expr; 2] {
    if random.below(2) == 0 { [a, b] } else { [b, a] }
}

#[test]
fn polynomials() {
    run(4, 1500, |random, count, palette| {
        let other = Expr::random(random, count, 1, palette);
        let names = count + random.below(2);
        let monomial = |random: &mut Random| {
            (0..names).fold(Constant(random.number(palette.extreme)), |product, name| match random.below(5) {
                0 => product,
                1 => times(times(product, Name(name)), Name(name)),
                2 => times(product, Expr::Powi(Name(name).into(), random.pick(&[2, 3, 4, 8, 16]))),
                3 => times(product, call("sub", [Constant(random.number(false)), Name(name)])),
                _ => times(product, Name(name)),
            })
        };
        let sum = (0..2 + random.below(6)).fold(monomial(random), |sum, _| plus(sum, monomial(random)));
        let last = Name(count + 1);
        vec![other, sum, if random.below(2) == 0 { last } else { call(random.pick(&["ln", "sqrt", "recip"]), [last]) }]
    });
}

/// The planner takes these for polynomials in a variable that the rules have lost, so a pass adds a row that no operand has.
#[test]
fn polynomials_with_a_factor_that_collapses() {
    run(9, 2500, |random, count, palette| {
        let any = |random: &mut Random| Name(random.below(count));
        let factor = match random.below(3) {
            0 => call("max", [call("sub", [any(random), Constant(1e3)]), Constant(0.0)]),
            1 => call("trunc", [times(any(random), Constant(1e-3))]),
            _ => times(any(random), Constant(0.0)),
        };
        let rest = if random.below(4) == 0 { Constant(1.5) } else { any(random) };
        let polynomial = plus(times(Name(count), any(random)), rest);
        let operands = [Name(count + 1), Name(random.below(count + 2))];
        let last = match random.below(3) {
            0 => renamed(&Expr::random(random, 2, 2, palette), &operands),
            _ => call(random.pick(&["min", "max", "min", "max", "hypot", "div"]), shuffled(random, operands)),
        };
        vec![factor, polynomial, last]
    });
}

#[test]
fn series() {
    run(7, 600, |random, count, palette| {
        let mut base = |name| match random.below(3) {
            0 => Expr::random(random, count, 1, palette),
            1 => Name(name),
            _ => plus(Name(name), Constant(random.between(0.0, 4.0))),
        };
        let (bases, is_fractional) = ([base(0), base(count - 1)], random.below(3) == 0);
        let term = |random: &mut Random| {
            (count..count + 2).fold(Constant(random.number(palette.extreme)), |product, name| match random.below(8) {
                0 => product,
                1 => times(times(product, Name(name)), Name(name)),
                2 if name == count => call("div", [product, Expr::Powi(Name(name).into(), 3)]),
                3 if is_fractional => times(product, call("powf", [Name(name), Constant(random.between(-3.0, 6.0))])),
                4 if name == count => times(product, Expr::Powi(Name(name).into(), random.pick(&[-1, -2, -9, -41]))),
                _ => times(product, Expr::Powi(Name(name).into(), random.pick(&[0, 1, 2, 3, 4, 7, 17, 58]))),
            })
        };
        let sum = (0..4 + random.below(8))
            .fold(term(random), |sum, _| call(random.pick(&["add", "sub"]), [sum, term(random)]));
        bases.into_iter().chain([sum]).collect()
    });
}

#[test]
fn functions_of_an_inner_value() {
    run(5, 1500, |random, count, palette| {
        let inner = call(
            random.pick(&["add", "mul", "div", "max"]),
            [Expr::random(random, count, 1, palette), Name(count - 1)],
        );
        let part = |random: &mut Random| renamed(&Expr::random(random, 1, 2, palette), &[Name(count)]);
        let function = call(random.pick(&["sub", "mul", "div"]), [part(random), part(random)]);
        vec![inner, function, Expr::random(random, count + 2, 1, palette), plus(Name(count + 1), Name(count + 2))]
    });
}

#[test]
fn identities() {
    run(6, 4000, |random, count, palette| {
        let mut part =
            || if random.below(2) == 0 { Name(random.below(count)) } else { Expr::random(random, count, 1, palette) };
        let (parts, [u, w]) = ([part(), part()], [Name(count), Name(count + 1)]);
        let k = Constant(random.number(palette.extreme));
        let g = random.pick(&["sin", "tan", "asin", "atan", "sinh", "tanh", "exp_m1", "ln_1p"]);
        let logarithm = call(random.pick(&["ln", "log2", "log10"]), [u.clone()]);
        let [own, other] = [&u, &w].map(|side| times(side.clone(), side.clone()));
        let over = |denominator: Expr| (call("div", [u.clone(), denominator.clone()]), denominator);
        let (value, guarded) = match random.below(13) {
            0 => (call("div", [call(g, [u.clone()]), u.clone()]), u.clone()),
            1 => (call("div", [call(g, [times(k, u.clone())]), u.clone()]), u.clone()),
            2 => (call("div", [times(k, call(g, [u.clone()])), u.clone()]), u.clone()),
            3 => (over(call(g, [u.clone()])).0, u.clone()),
            4 => (times(times(k, u.clone()), logarithm), u.clone()),
            5 => (times(u.clone(), times(k, logarithm)), u.clone()),
            6 => over(plus(u.clone(), w)),
            7 => over(plus(plus(plus(w, u.clone()), other), k)),
            8 => over(call("hypot", [w, u.clone()])),
            9 => over(call("sqrt", [plus(own, other)])),
            10 => (times(call("sin", [u.clone()]), call("cos", [u.clone()])), w),
            11 => (
                call("sub", [u.clone(), call(random.pick(&["floor", "ceil", "round", "trunc"]), [plus(u.clone(), k)])]),
                w,
            ),
            _ => (call("div", [w, plus(own, times(k, u.clone()))]), u.clone()),
        };
        let limit = Constant(random.pick(&[0.0, 0.0, 1e-8, 1e-200]));
        let last = match random.below(4) {
            0 => value,
            1 => Expr::If("!=", [guarded, Constant(0.0), value, Constant(0.5)].into()),
            _ => Expr::If(">", [call("abs", [guarded]), limit, value, Constant(0.5)].into()),
        };
        parts.into_iter().chain([last]).collect()
    });
}
