//! Each operation against high-precision arithmetic: as an interval, as a row and as a model of
//! several rows, under both rule sets and at every SIMD level.

use crate::common::exact::{self, Real};
use crate::common::operations::OPERATIONS;
use crate::common::program::{Expr, Program, call};
use crate::common::random::Random;
use crate::common::{interval, points};
use isa_runtime::{Domain, Interval, Paper};

/// Every operation, applied to some operands.
fn applications(operands: [Expr; 3], random: &mut Random) -> Vec<Expr> {
    let first = || Box::new(operands[0].clone());
    let mut all: Vec<_> =
        OPERATIONS.iter().map(|operation| Expr::Call(operation, operands[..operation.arity].to_vec())).collect();
    all.extend([2, 3, 4, 7, 0, -1, -2, -5].map(|exponent| Expr::Powi(first(), exponent)));
    all.extend([0.5, 2.0, 2.5, -1.5, 3.0].map(|exponent| call("powf", [*first(), Expr::Constant(exponent)])));
    all.extend(
        ["add", "mul", "div", "max", "min", "rem"]
            .map(|name| call(name, [*first(), Expr::Constant(random.number(true))])),
    );
    all.extend(["sub", "div", "powf"].map(|name| call(name, [Expr::Constant(random.number(true)), *first()])));
    let (lo, hi) = random.axis(true);
    all.push(Expr::Clamp(first(), lo, hi));
    all.push(call("mul", [call("mul", [Expr::Constant(random.number(true)), *first()]), *first()]));
    all
}

fn check<const S: usize>(seeds: u64, operands: &[Expr; 3], axes: impl Fn(&mut Random) -> [(f64, f64); 3]) {
    let mut checks = 0;
    for seed in 0..seeds * crate::common::scale() {
        let random = &mut Random::new(seed);
        for application in applications(operands.clone(), random) {
            let (program, domain) = (Program(vec![application]), Domain::new(axes(random)).unwrap().split::<S>());
            let samples = program.samples(domain, 14, 4, random);
            for domain in crate::common::levels().into_iter().map(|level| domain.__level(level)) {
                checks += program.check(domain, &samples) + program.check(domain.rules::<Paper>(), &samples);
            }
        }
    }
    println!("{checks} point checks");
}

#[test]
fn as_rows() {
    check::<11>(60, &[0, 1, 2].map(Expr::Name), |random| [(); 3].map(|()| random.axis(true)));
}

#[test]
fn as_rows_of_one_variable() {
    let x = || Expr::Name(0);
    let operands = [x(), call("sub", [Expr::Constant(1.5), x()]), call("sin", [x()])];
    check::<8>(30, &operands, |random| [(); 3].map(|()| random.axis(false)));
}

#[test]
fn as_models_of_several_rows() {
    let [x, y, z] = [0, 1, 2].map(|axis| move || Expr::Name(axis));
    let operands = [call("add", [call("sub", [x(), y()]), z()]), call("sub", [y(), x()]), z()];
    // The first operand stays near the first axis, and so near the landmarks.
    check::<3>(60, &operands, |random| {
        let extreme = random.below(2) == 0;
        let (lo, hi) = random.axis(extreme);
        let width = (0.5 * hi - 0.5 * lo) * random.between(0.0, 1.0);
        [(lo, hi), (0.0, width), if random.below(2) == 0 { (-width / 3.0, 0.0) } else { random.axis(false) }]
    });
}

#[test]
fn as_intervals() {
    for seed in 0..150 * crate::common::scale() {
        let random = &mut Random::new(seed);
        for (operation, enclose) in OPERATIONS.iter().filter_map(|it| Some((it, it.interval?))) {
            let domain = Domain::new([(); 3].map(|()| random.axis(true))).unwrap();
            let mut axes = domain.axes();
            if random.below(8) == 0 {
                axes[random.below(2)] =
                    random.pick(&[Interval::ENTIRE, interval(0.0, f64::INFINITY), interval(f64::NEG_INFINITY, -1.0)]);
            }
            let range = enclose(&axes);
            for (index, mut point) in points(domain, 10, random).into_iter().enumerate() {
                for (x, axis) in point.iter_mut().zip(axes) {
                    *x = if axis.contains(*x) && index % 3 > 0 { *x } else { random.pick(&[axis.lo(), axis.hi()]) };
                }
                let value = (operation.float)(&point);
                assert!(
                    value.is_nan() || range.contains(value),
                    "{} of {point:?} is {value:?}, not in {range:?}",
                    operation.name
                );
                let exact_at = |precision| {
                    let arguments = point[..operation.arity]
                        .iter()
                        .map(|&x| exact::real(x, precision))
                        .collect::<Option<Vec<_>>>()?;
                    exact::apply(operation.name, &arguments, precision)
                };
                let is_missed = |precision| exact_at(precision).is_some_and(|value| !exact::contains(range, &value));
                assert!(
                    index > 2 || !is_missed(160) || !is_missed(3000),
                    "{} of {point:?} is not in {range:?}",
                    operation.name
                );
            }
        }
    }
}

/// The worst error of a function on this host, in ulps of its value and after `spare` is taken off.
fn worst_error(name: &str, function: fn(f64) -> f64, spare: fn(f64) -> f64) -> f64 {
    let random = &mut Random::new(7);
    let error = |_| {
        let x = random.number(true);
        let (value, exact) = (function(x), exact::apply(name, &[exact::real(x, 160)?], 160)?);
        let difference: Real = exact::real(value, 160)? - exact;
        let ulp = exact::real(value.abs().next_up() - value.abs(), 160)?;
        Some(exact::float(&(difference / &ulp)).abs() - spare(x) / exact::float(&ulp))
    };
    (0..500 * crate::common::scale()).filter_map(error).fold(0.0, f64::max)
}

/// The allowances of `docs/guarantee.md`.
#[test]
fn std_and_libm_are_as_accurate_as_assumed() {
    macro_rules! check {
        ([$($_kind:ident $name:ident($($libm:ident)?))*] $_functions:tt) => {$($(
            let name = stringify!($name);
            let ulps = if ["exp", "ln", "log2", "log10", "sin", "cos"].contains(&name) { 2.0 } else { 4.0 };
            let spare: fn(f64) -> f64 = match name {
                "acosh" => |_| 1e-12,
                "atanh" => |x| 2.0 * f64::EPSILON * (-x).max(0.0) / (1.0 + x),
                _ => |_| 0.0,
            };
            let (ours, theirs) = (worst_error(name, libm::$libm, |_| 0.0), worst_error(name, f64::$name, spare));
            println!("{name}: std {theirs:.2} ulps, libm {ours:.2} ulps");
            assert!(theirs <= ulps && ours <= 4.0, "{name}");
        )?)*};
    }
    isa_runtime::__private::with_atoms!(check);
}

#[test]
fn std_is_exact_where_it_is_assumed_to_be() {
    let random = &mut Random::new(6);
    let through_origin = [f64::sin, f64::tan, f64::asin, f64::atan, f64::sinh, f64::tanh, f64::exp_m1, f64::ln_1p];
    for _ in 0..10_000 {
        let tiny = f64::from_bits(random.bits() >> (12 + random.below(52))) * random.pick(&[-1.0, 1.0]);
        assert!(through_origin.iter().all(|g| g(tiny) == tiny), "{tiny:e}");
        let [a, b] = [(); 2].map(|()| random.number(true).abs());
        assert!(a.hypot(b) >= a.max(b), "{a:e}, {b:e}");
        assert!(
            if a < 1.0 { a.powf(b) <= 1.0 && a.cbrt() <= 1.0 } else { a.powf(b) >= 1.0 && a.cbrt() >= 1.0 },
            "{a:e}, {b:e}"
        );
    }
}

/// This host's `std` is better than it need be, so only this shows that the allowances are made.
#[test]
fn a_less_accurate_std_would_be_enclosed_too() {
    let random = &mut Random::new(5);
    let allowances = [
        (2.0, "exp ln log2 log10 sin cos"),
        (4.0, "exp2 exp_m1 ln_1p cbrt tan asin acos atan sinh cosh tanh asinh acosh atanh powf atan2 hypot"),
    ];
    for (ulps, name) in allowances.into_iter().flat_map(|(ulps, names)| names.split(' ').map(move |it| (ulps, it))) {
        let operation = OPERATIONS.iter().find(|operation| operation.name == name).unwrap();
        for _ in 0..20 {
            let point = [(); 2].map(|()| random.between(0.1, 0.9) + f64::from(name == "acosh"));
            let exact = exact::apply(name, &point.map(|x| exact::real(x, 160).unwrap()), 160).unwrap();
            let size = exact::float(&exact).abs();
            let error = exact::real(ulps * (size.next_up() - size), 160).unwrap();
            let program = Program(vec![Expr::Call(operation, (0..operation.arity).map(Expr::Name).collect())]);
            // The point is the lower corner, or the whole, of the domain.
            for width in [0.0, 1e-9] {
                let domain = Domain::new(point.map(|x| (x, x + width))).unwrap();
                for at in [program.enclose(domain).at(point), program.enclose(domain.rules::<Paper>()).at(point)] {
                    let holds = |value: Real| exact::contains(at.unwrap(), &value);
                    assert!(holds(&exact - &error) && holds(&exact + &error), "{name} of {point:?} in {at:?}");
                }
            }
        }
    }
}

#[test]
fn powf_with_an_integer_exponent_is_within_an_ulp() {
    let random = &mut Random::new(3);
    for _ in 0..500 {
        let (base, exponent) = (random.number(false), random.pick(&[2.0, 3.0, -1.0, -2.0, 5.0]));
        let value = base.powf(std::hint::black_box(exponent));
        let arguments = [base, exponent].map(|x| exact::real(x, 400).unwrap());
        if let Some(exact) = exact::apply("powf", &arguments, 400) {
            let is_neighbour = |end: f64| exact::real(end, 64).unwrap() == exact;
            let (below, above) = (value.next_down(), value.next_up());
            assert!(
                exact::contains(interval(below, above), &exact) && !is_neighbour(below) && !is_neighbour(above),
                "{base}^{exponent}"
            );
        }
    }
}
