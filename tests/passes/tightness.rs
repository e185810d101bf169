//! Functions on which the rules for one operation at a time are useless.

use crate::common::{assert_contains, points, random::Random};
use isa_runtime::{Domain, IsModel, Search, enclose};

/// Checks that a function is known to be defined, and that its range is within `ratio` times the true one.
macro_rules! within {
    ($ratio:literal, [$lo:expr, $hi:expr], [$($name:ident: $axis:expr),*] $body:block) => {{
        #[enclose]
        fn f($($name: f64),*) -> f64 $body
        let domain = Domain::new([$($axis),*]).unwrap();
        let model = f_enclose(domain);
        assert_contains(domain, &model, |[$($name),*]| f($($name),*));
        assert!(model.checked_range().unwrap().width() <= $ratio * ($hi - $lo), "{model}");
        model
    }};
}

#[test]
fn functions_of_one_inner_value() {
    let model = within!(1.05, [-0.279, 5.99], [x: -3.0..=3.0, y: -3.0..=3.0] {
        let s = x + y;
        s / (1.0 + (-s).exp())
    });
    assert!(model.at([-3.0, -3.0]).unwrap().hi() < 0.5, "{model}");
    let _ = within!(1.01, [0.0, 0.5], [x: 0.0..=5.0, y: 0.0..=1.0] {
        let p = 8.0 * x + y;
        (p - (p + 0.5).floor()).abs()
    });
}

#[test]
fn steep_ends() {
    let _ = within!(1.2, [-31.4, 145.5], [x: 0.05..=2.0, y: 130.0..=170.0] { 0.083 * y / (x - 0.03) - 1.4 / (x * x) });
    let model = within!(1.2, [1.005, 1.2975], [x: -0.5..=-0.01] { (1.0 - (-x).exp()) / x });
    assert!(model.at([-0.02]).unwrap().width() < 0.3);
}

#[test]
fn removable_singularities() {
    let _ = within!(1.05, [0.047, 1.0], [x: -3.0..=3.0] { if x == 0.0 { 1.0 } else { x.sin() / x } });
    let _ = within!(1.05, [0.034, 5.034], [x: -5.0..=5.0] { if x.abs() < 1e-8 { 1.0 } else { x / x.exp_m1() } });
    let _ = within!(1.01, [-0.368, 0.0], [x: 0.0..=1.0] { if x > 0.0 { x * x.ln() } else { 0.0 } });
}

#[test]
fn shares_and_components() {
    let _ = within!(1.01, [0.0099, 0.9901], [x: 0.01..=1.0, y: 0.01..=1.0] { x / (x + y) });
    let _ = within!(1.02, [0.0, 0.993], [x: -5.0..=5.0, y: -5.0..=5.0] { x.exp() / (x.exp() + y.exp() + 1.0) });
    let _ = within!(1.0, [-1.0, 1.0], [x: -1.0..=1.0, y: -1.0..=1.0] {
        let r = x.hypot(y);
        if r <= 1e-12 { 0.0 } else { x / r }
    });
    let _ = within!(1.01, [-1.0, 1.0], [x: -1.0..=1.0, y: -1.0..=1.0] {
        let r = (x * x + y * y).sqrt();
        if r <= 1e-12 { 0.0 } else { y / r }
    });
}

#[test]
fn an_if_without_an_else() {
    let _ = within!(1.001, [0.0, 360.0], [x: -1.0..=1.0, y: -1.0..=1.0] {
        let mut heading = x.atan2(y).to_degrees();
        if heading < 0.0 {
            heading += 360.0;
        }
        heading
    });
}

#[test]
fn exact_points() {
    let _ = within!(1.001, [0.0, 1.0], [x: 0.0..=1.0] { (1.0 - x.cbrt()).sqrt() });
    let _ = within!(1.001, [0.0, 1.0], [x: 0.0..=1.0] { (2f64.powf(x) - 1.0).sqrt() });
}

#[test]
fn monomials_that_cancel() {
    // The heat index of Rothfusz, National Weather Service Technical Attachment SR 90-23.
    let model = within!(1.01, [79.93, 278.2], [t: 80.0..=110.0, r: 40.0..=100.0] {
        -42.379 + 2.049_015_23 * t + 10.143_331_27 * r - 0.224_755_41 * t * r - 6.837_83e-3 * t * t
            - 5.481_717e-2 * r * r
            + 1.228_74e-3 * t * t * r
            + 8.528_2e-4 * t * r * r
            - 1.99e-6 * t * t * r * r
    });
    assert!(model.at([80.0, 40.0]).unwrap().hi() < 100.0, "{model}");
    let _ = within!(1.1, [0.0, 2.303], [x: 0.0..=3.0, y: 0.0..=3.0] { (x * x - 2.0 * x * y + y * y + 1.0).ln() });
}

/// The width of a model's range over that of the function's values at some points.
fn overestimate<const N: usize>(domain: Domain<N>, model: &IsModel<N>, function: impl Fn([f64; N]) -> f64) -> f64 {
    assert_contains(domain, model, &function);
    let values: Vec<_> = points(domain, 300, &mut Random::new(2)).into_iter().map(function).collect();
    let [least, most] = [f64::min, f64::max].map(|pick| values.iter().copied().reduce(pick).unwrap());
    model.checked_range().unwrap().width() / (most - least)
}

/// (u − v)⁶ u¹² / v⁹ multiplied out, in the form of a steam table.
#[enclose]
fn table(pressure: f64, temperature: f64) -> f64 {
    let (u, v) = (1.5 - pressure / 16.5, 540.0 / temperature - 0.2);
    let terms = [1.0, -6.0, 15.0, -20.0, 15.0, -6.0, 1.0].into_iter().zip(0..);
    terms.map(|(n, j)| n * u.powi(18 - j) * v.powi(j - 9)).sum()
}

#[test]
fn high_and_negative_powers_that_cancel() {
    let domain = Domain::new([3.0..=8.0, 450.0..=600.0]).unwrap();
    let model = table_enclose(domain);
    let ratio = overestimate(domain, &model, |[p, t]| table(p, t));
    assert!(ratio < 1.2, "{ratio}");
    assert!(model.at([8.0, 450.0]).unwrap().width() < 0.1 * model.range().width());
}

#[enclose]
fn swung([mut angle, mut speed]: [f64; 2], steps: usize) -> f64 {
    for _ in 0..steps {
        (angle, speed) = (angle + 0.01 * speed, speed - 0.01 * (angle.sin() + 0.5 * speed));
    }
    angle
}

#[test]
fn a_long_loop_does_not_wrap() {
    let domain = Domain::new([0.9..=1.1, -0.1..=0.1]).unwrap();
    let model = swung_enclose(domain, 1000);
    assert!(overestimate(domain, &model, |x| swung(x, 1000)) < 1.15);
    assert!(model.at([1.0, 0.0]).unwrap().width() < 0.2 * model.range().width());
    assert!(swung_enclose(Domain::new([1.0..=1.0, 0.0..=0.0]).unwrap(), 5000).range().width() < 1e-12);
}

#[enclose]
fn network(x: [f64; 3], style: usize) -> f64 {
    let (mut values, mut count) = (x.to_vec(), 0.0f64);
    for width in [20, 20, 20, 20, 20, 1] {
        let mut next = Vec::new();
        for _ in 0..width {
            let mut sum = 0.1;
            for &value in &values {
                count += 1.0;
                sum += 0.45 * (count * count).sin() * value;
            }
            let rectified = [sum.max(0.0), if sum > 0.0 { sum } else { 0.0 }, if sum <= 0.0 { 0.0 } else { sum }];
            next.push(if width == 1 { sum } else { rectified[style] });
        }
        values = next;
    }
    values[0]
}

#[test]
fn a_deep_network_is_bounded_by_substitution() {
    let domain = Domain::new([0.2..=0.3, -0.4..=-0.3, 0.5..=0.6]).unwrap();
    for style in 0..3 {
        let ratio = overestimate(domain, &network_enclose(domain, style), |x| network(x, style));
        assert!(ratio < 2.0, "{ratio} in style {style}");
    }
}

#[enclose]
fn rate(k: f64) -> f64 {
    (k / (k + 1e-6) - 0.25).powi(2) + 1e-3 * (k * 3e6).ln().powi(2)
}

#[test]
fn an_axis_can_be_spaced_geometrically() {
    let even = Domain::new([1e-9..=1e3]).unwrap();
    let domain = even.geometric(0).unwrap();
    assert!(domain.cells()[0].iter().all(|cell| (cell.hi() / cell.lo() / 10f64.powf(0.75) - 1.0).abs() < 1e-9));
    assert_contains(domain, &rate_enclose(domain), |[k]| rate(k));
    assert!(4.0 * rate_enclose(domain).at([2e-9]).unwrap().width() < rate_enclose(even).at([2e-9]).unwrap().width());
    assert!(domain != even && (domain.variables()[0] + even.variables()[0]).checked_range().is_err());

    let [beyond, with_zero] =
        [even.geometric(1), Domain::new([0.0..=1.0]).unwrap().geometric(0)].map(Result::unwrap_err);
    assert_eq!(beyond.to_string(), "axis 1 is not among the first 64 of the domain, which can be spaced geometrically");
    assert_eq!(
        with_zero.to_string(),
        "axis 0 of the domain, 0.0..=1.0, holds zero, so it cannot be spaced geometrically"
    );
}

#[test]
fn a_search_divides_decades_in_proportion() {
    let least = Search::new(Domain::new([1e-60..=1e60]).unwrap()).minimize(rate_enclose);
    assert!(least.is_converged() && least.value.contains(0.0) && least.examined < 15, "{least:?}");
}

#[test]
fn planes_leave_an_axis_alone_whose_width_overflows() {
    #[enclose]
    fn stepped(x: f64, y: f64) -> f64 {
        let t = x.atan() + y;
        t + t.floor()
    }
    let domain = Domain::new([(-1e308, 1e308), (-0.5, 0.25)]).unwrap().split::<1>();
    assert!(stepped_enclose(domain).at([1.0, 0.0]).unwrap().contains(stepped(1.0, 0.0)));
}

#[test]
fn a_rectifier_keeps_the_sign_of_its_zero_among_others() {
    let _ = within!(1.001, [1.0, 5.6], [x: -1.0..=1.0, y: -1.0..=1.0] {
        let rectified = |v: f64| if v > 0.0 { v } else { 0.0 };
        (0..4).map(|i| rectified(y + 0.1 * f64::from(i))).sum::<f64>() + 1f64.copysign(rectified(x)).sqrt()
    });
}

#[test]
fn a_maximum_keeps_its_axes_when_a_pass_adds_one() {
    let _ = within!(1.001, [3.0, 4.0], [x: 0.0..=1.0, y: 3.0..=4.0] { ((x - 1.5).max(0.0) * x + y).max(y) });
    let _ = within!(1.001, [3.0, 4.0], [x: 0.0..=1.0, y: 3.0..=4.0] {
        let v = (x - 1.5).max(0.0) * x + y;
        v.max(v)
    });
}

#[test]
fn an_inner_value_with_many_cells() {
    #[enclose]
    fn bump(x: f64, y: f64) -> f64 {
        (x + y) * (-(x + y)).exp()
    }
    let domain = Domain::new([(0.0, 3.0); 2]).unwrap().split::<301>();
    let model = bump_enclose(domain);
    assert_contains(domain, &model, |[x, y]| bump(x, y));
    assert!(model.range().width() < 0.37 && model.at([3.0, 3.0]).unwrap().hi() < 0.2, "{model}");
}
