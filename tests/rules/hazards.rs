//! Inputs of kinds that have broken other interval libraries.

use crate::common::{assert_about, assert_contains, interval};
use isa_runtime::{Domain, Interval, Paper, Search, Stop, enclose};
use std::f64::consts::{FRAC_PI_2, PI};

/// The default model of an expression, after a check of sampled values under both rule sets.
macro_rules! model {
    (|$($x:ident),+| $body:expr, $($axis:expr),+) => {{
        #[enclose]
        fn f($($x: f64),+) -> f64 {
            $body
        }
        let domain = Domain::new([$($axis),+]).unwrap();
        assert_contains(domain.rules::<Paper>(), &f_enclose(domain.rules::<Paper>()), |[$($x),+]| f($($x),+));
        assert_contains(domain, &f_enclose(domain), |[$($x),+]| f($($x),+));
        f_enclose(domain)
    }};
}

/// As `model!`, for an expression that must be found defined.
macro_rules! range {
    ($($case:tt)*) => {
        model!($($case)*).checked_range().unwrap()
    };
}

#[test]
fn branches_and_kinks() {
    assert_about(range!(|x| if x > 2.0 { 2.0 * x } else { -2.0 * x }, 1.0..=3.0), -4.0, 6.0, 0.0);
    assert_about(range!(|x| x.clamp(2.0, 3.0), -4.0..=4.0), 2.0, 3.0, 0.0);
    assert_about(range!(|x| x.min(0.5), 0.0..=1.0), 0.0, 0.5, 0.0);
}

#[test]
fn a_swallowed_nan_is_enclosed_and_reported() {
    let model = model!(|x| (x.sqrt() + 1.0).max(0.25), -1.0..=1.0);
    assert_about(model.range(), 0.25, 2.0, 1e-12);
    assert_eq!(model.checked_range().unwrap_err().operation(), "sqrt");
    let model = model!(|x| if x.ln() > 5.0 { 1.0 } else { 2.0 }, -1.0..=1.0);
    assert_about(model.range(), 2.0, 2.0, 0.0);
    assert_eq!(model.checked_range().unwrap_err().operation(), "ln");
    assert_about(model!(|x| x.sqrt().powi(0), -2.0..=-1.0).range(), 1.0, 1.0, 1e-12);
}

#[test]
fn trigonometric_arguments() {
    let huge = 2f64.powi(1000);
    assert!(range!(|x| x.sin(), huge..=huge).contains(-0.159_201_703_086_242));
    assert_about(range!(|x| x.sin(), -FRAC_PI_2..=4.712_388_980_384_69), -1.0, 1.0, 0.0);
    assert_about(range!(|x| x.cos(), -FRAC_PI_2..=4.712_388_980_384_69), -1.0, 1.0, 0.0);
}

#[test]
fn points_whose_value_lies_between_two_floats() {
    let x = 0.793_588_058_650_136_9;
    assert_about(range!(|x| x.cos(), x..=x), 0.701_292_001_211_943_6, 0.701_292_001_211_943_7, 1e-14);
    assert_about(range!(|x| x.exp(), 3.4585..=3.4585), 31.769_286_826_103_926, 31.769_286_826_103_93, 1e-13);
}

#[test]
fn atan2_on_and_across_each_axis() {
    assert_about(range!(|y, x| y.atan2(x), 1.0..=1.0, 0.0..=0.0), FRAC_PI_2, FRAC_PI_2, 1e-14);
    assert_about(range!(|y, x| y.atan2(x), -1.0..=1.0, -2.0..=-1.0), -PI, PI, 1e-14);
    assert_about(range!(|y, x| y.atan2(x), -1.0..=1.0, 1.0..=2.0), -PI / 4.0, PI / 4.0, 1e-14);
    assert_about(range!(|y, x| y.atan2(x), 1.0..=2.0, -1.0..=1.0), PI / 4.0, 0.75 * PI, 1e-14);
    assert_about(range!(|y, x| y.atan2(x), -2.0..=-1.0, -1.0..=1.0), -0.75 * PI, -PI / 4.0, 1e-14);
}

#[test]
fn powers_of_negative_bases() {
    assert_about(range!(|x| x.powf(2.0), -4.0..=-2.0), 4.0, 16.0, 0.0);
    assert_about(range!(|x| x.powf(-1.0), -4.0..=-2.0), -0.5, -0.25, 0.0);
    let model = model!(|x, y| x.powf(y), -1.0..=1.0, -1.0..=1.0);
    assert_eq!(model.range(), Interval::ENTIRE);
    assert_eq!(model.checked_range().unwrap_err().operation(), "powf");
}

#[test]
fn zero_times_infinity() {
    let model = model!(|x, y| x * y.recip(), -1.0..=1.0, 0.0..=1.0);
    assert_eq!(model.range(), Interval::ENTIRE);
    assert_eq!(model.checked_range().unwrap_err().operation(), "recip");
}

#[test]
fn the_sign_of_a_zero_divisor() {
    // `-0.0` is a point of the domain, but no square.
    assert_eq!(model!(|x| 1.0 / x, 0.0..=1.0).range(), Interval::ENTIRE);
    assert_eq!(model!(|x| 1.0 / (x * x), -1.0..=1.0).range(), interval(1.0, f64::INFINITY));
    assert_eq!(model!(|x| 1.0 / (1.0 - x), 0.0..=1.0).range(), interval(1.0, f64::INFINITY));
}

#[test]
fn underflow_and_wide_exponents() {
    let range = range!(|x| x * x, 1e-200..=1e-200);
    assert!(range.contains(0.0) && range.hi() > 0.0 && range.hi() < 1e-300);
    assert_about(range!(|x| x.exp().ln(), -700.0..=700.0), -700.0, 700.0, 1e-9);
}

#[test]
fn roots_at_the_edge_of_their_domain() {
    assert_about(range!(|x| (1.0 - x * x).sqrt(), -1.0..=1.0), 0.0, 1.0, 0.0);
    assert_about(range!(|x| (1.0 - x * x * x).sqrt(), 0.0..=1.0), 0.0, 1.0, 0.0);
    assert_about(range!(|x| (2.0 - 0.5 * x * x).sqrt(), -2.0..=2.0), 0.0, 2f64.sqrt(), 1e-15);
    assert_about(range!(|x| (x * x - x + 0.3).sqrt(), 0.0..=1.0), 0.223_607, 0.547_722, 0.005);
    assert_about(range!(|x| x.sin().sqrt() + x.exp_m1().sqrt(), 0.0..=1.0), 0.0, 2.228, 0.001);
}

#[test]
fn logarithms_of_negatives() {
    let (model, line) = (model!(|x| x.ln(), -1.0..=1.0), line!());
    assert_eq!(model.range(), interval(f64::NEG_INFINITY, 0.0));
    let undefined = model.checked_range().unwrap_err();
    assert_eq!((undefined.operation(), undefined.file(), undefined.line()), ("ln", file!(), line));
    let model = model!(|x| x.ln(), -2.0..=-1.0);
    assert!(model.range().is_empty() && model.checked_range().is_err());
}

#[test]
fn inverses_of_negatives() {
    assert_about(range!(|x| 1.0 / x, -2.0..=-1.0), -1.0, -0.5, 0.0);
    assert_about(range!(|x, y| 1.0 / (x + y), -2.0..=-1.0, -2.0..=-1.0), -0.5, -0.25, 0.0);
}

#[test]
fn absorption_keeps_the_exact_and_the_returned_value() {
    let range = range!(|x| x + 1e23 + 2020.0 - 1e23, -1.0..=1.0);
    assert!(range.encloses(interval(2019.0, 2021.0)) && range.contains(0.0));
}

#[test]
fn asinh_of_the_greatest_float() {
    assert!(range!(|x| x.asinh(), f64::MAX..=f64::MAX).contains(710.475_860_073_944));
}

#[test]
fn a_point_outside_the_domain() {
    let model = model!(|x| x, -0.5..=0.5);
    assert_eq!([model.at([1.5]), model.at([f64::NAN])], [None, None]);
}

#[test]
fn a_minimum_at_the_midpoint() {
    #[enclose]
    fn f(x: f64, y: f64) -> f64 {
        1.0 + (x * x + y * y) * (x - y).abs() + y.abs()
    }
    let found = Search::new(Domain::new([(-1.0, 1.0); 2]).unwrap()).range(f_enclose);
    assert!(found.is_converged());
    assert_about(found.value, 1.0, 6.0, 1e-5);
}

#[test]
fn a_search_with_tolerance_zero_ends() {
    #[enclose]
    fn f(x: f64) -> f64 {
        2.0 * x.powf(2.0) - (4.0 * x - 2.0)
    }
    let found = Search::new(Domain::new([-10.0..=10.0]).unwrap()).tolerance(0.0).range(f_enclose);
    assert_about(found.value, 0.0, 242.0, 1e-10);
    assert_eq!(found.min.stop, Stop::RoundingFloor);
}
