//! Branches, early returns and panics that depend on the variables.

#[path = "../common/mod.rs"]
mod common;

use common::{assert_about, assert_contains};
use isa_runtime::{Domain, IsModel, enclose};
use std::cell::Cell;

fn line(lo: f64, hi: f64) -> Domain<1> {
    Domain::new([lo..=hi]).unwrap()
}

/// The range of a function of one variable, which must be found defined.
macro_rules! range {
    (|$x:ident| $body:block, $lo:expr, $hi:expr) => {{
        #[enclose]
        fn f($x: f64) -> f64 $body
        let domain = line($lo, $hi);
        assert_contains(domain, &f_enclose(domain), |[x]| f(x));
        f_enclose(domain).checked_range().unwrap()
    }};
}

#[test]
fn an_arm_may_assume_its_condition() {
    assert_about(range!(|x| { if x > 0.0 { x.sqrt() } else { 0.0 } }, -1.0, 1.0), 0.0, 1.0, 0.0);
    assert!(range!(|x| { if x < 1e-8 { 1.0 } else { x.sin() / x } }, -1.0, 2.0).contains(0.5));
    assert!(range!(|x| { if x.abs() < 1e-4 { 0.5 } else { (1.0 - x.cos()) / (x * x) } }, -1.0, 2.0).contains(0.4));
    assert!(range!(|x| { if x == 0.0 { 1.0 } else { x.sin() / x } }, -1.0, 2.0).contains(0.5));
    assert!(range!(|x| { if x > 0.0 { -x * x.ln() } else { 0.0 } }, -1.0, 1.0).contains(0.36));
    assert!(range!(|x| { if x > 1.0 && (x - 1.0).ln() > -1.0 { 1.0 } else { 0.0 } }, -1.0, 2.0).contains(1.0));
    assert_about(range!(|x| { if x.abs() <= 1.0 { x.asin() } else { 0.0 } }, -3.0, 3.0), -1.57, 1.57, 0.001);
    let guarded = range!(|x| { 1.0 / (2.0 * if x.abs() < 0.25 { 0.25 } else { x }) }, -1.0, 1.0);
    assert_about(guarded, -2.0, 2.0, 0.2);
    let earlier = range!(
        |x| {
            let twice = 2.0 * x;
            if x < 0.0 || twice > 16.0 { 0.0 } else { twice.sqrt() }
        },
        -1.0,
        9.0
    );
    assert_about(earlier, 0.0, 4.0, 0.0);
}

#[test]
fn an_arm_may_assume_an_order_of_two_values() {
    #[enclose]
    fn flow(a: f64, b: f64) -> f64 {
        if a > b { (a - b).sqrt() } else { -(b - a).sqrt() }
    }
    let domain = Domain::new([(0.0, 1.0); 2]).unwrap();
    assert_contains(domain, &flow_enclose(domain), |[a, b]| flow(a, b));
    assert_about(flow_enclose(domain).checked_range().unwrap(), -1.0, 1.0, 1e-12);
}

#[test]
fn arms_are_joined_cell_by_cell() {
    #[enclose]
    fn f(x: [f64; 4]) -> f64 {
        let mut sum = 0.0;
        for v in x {
            if v > 0.1 { sum += v } else { sum -= 2.0 }
        }
        sum
    }
    let model = f_enclose(Domain::new([(-1.0, 1.0); 4]).unwrap());
    assert_about(model.at([0.5, -0.5, 0.75, -0.9]).unwrap(), -2.75, -2.75, 1e-9);
    assert_about(model.range(), -8.0, 4.0, 1e-9);
}

#[test]
fn a_decided_condition_runs_one_arm() {
    fn counted(calls: &Cell<u32>) -> f64 {
        calls.replace(calls.get() + 1).into()
    }
    #[enclose]
    fn f(x: f64, calls: &Cell<u32>) -> f64 {
        if x > 0.0 { x } else { x.ln() + counted(calls) }
    }
    let calls = Cell::new(0);
    assert_about(f_enclose(line(1.0, 2.0), &calls).checked_range().unwrap(), 1.0, 2.0, 0.0);
    assert_eq!(calls.get(), 0);
    assert!(f_enclose(line(-1.0, 2.0), &calls).checked_range().is_err());
    assert_eq!(calls.get(), 1);
}

#[test]
fn a_nested_return_spares_the_other_points() {
    #[enclose]
    fn f(x: f64, y: f64, out: &mut [f64; 2]) -> f64 {
        out[0] = 1.0;
        if x > 0.0 {
            if y > 0.0 {
                return 10.0;
            }
            out[0] = 2.0;
        }
        out[1] = x;
        20.0
    }
    let (domain, mut out) = (Domain::new([(-1.0, 1.0); 2]).unwrap(), [IsModel::from(-5.0); 2]);
    let result = f_enclose(domain, &mut out);
    for (index, model) in [out[0], out[1], result].iter().enumerate() {
        assert_contains(domain, model, |[x, y]| {
            let mut out = [-5.0; 2];
            let result = f(x, y, &mut out);
            [out[0], out[1], result][index]
        });
    }
    assert_about(result.at([-0.5, 0.5]).unwrap(), 20.0, 20.0, 1e-9);
}

#[test]
fn a_helper_under_a_branch_writes_only_where_it_is_called() {
    #[enclose]
    fn put(x: f64, out: &mut [f64]) {
        out.swap(0, 1);
        out[2..].copy_from_slice(&[x]);
    }
    #[enclose]
    fn f(x: f64) -> [f64; 3] {
        let mut out = [1.0, 2.0, 3.0];
        if x > 0.0 {
            put(x, &mut out);
        }
        out
    }
    for (index, model) in f_enclose(line(-1.0, 1.0)).iter().enumerate() {
        assert_contains(line(-1.0, 1.0), model, |[x]| f(x)[index]);
        assert!(model.at([-0.5]).unwrap().width() < 1e-9);
    }
}

#[test]
fn a_panic_that_cannot_be_excluded_is_reported() {
    #[enclose]
    fn asserting(x: f64) -> f64 {
        assert!(x >= 0.0, "negative: {x}");
        x.sqrt()
    }
    #[enclose]
    fn panicking(x: f64) -> f64 {
        if x < 0.0 {
            panic!("negative");
        }
        x.sqrt()
    }
    let lines = [line!() - 10, line!() - 4];
    for (companion, (name, at)) in
        [asserting_enclose, panicking_enclose].into_iter().zip(["assert!", "panic!"].into_iter().zip(lines))
    {
        assert_about(companion(line(1.0, 4.0)).checked_range().unwrap(), 1.0, 2.0, 0.0);
        assert_about(companion(line(-1.0, 4.0)).range(), 0.0, 2.0, 0.0);
        for domain in [line(-1.0, 4.0), line(-2.0, -1.0)] {
            let undefined = companion(domain).checked_range().unwrap_err();
            assert_eq!((undefined.operation(), undefined.line()), (name, at));
        }
    }
}

#[test]
#[should_panic = "need three"]
fn an_assertion_on_constants_panics() {
    #[enclose]
    fn f(x: &[f64]) -> f64 {
        assert!(x.len() == 3, "need three");
        x[2]
    }
    let _ = f_enclose(line(0.0, 1.0));
}

#[test]
fn a_closure_that_returns_early_writes_only_where_it_goes_on() {
    #[enclose]
    fn f(x: f64) -> f64 {
        let mut steps = 0.0;
        let mut step = |v: f64| {
            if v > 0.0 {
                return;
            }
            steps += 1.0;
        };
        step(x);
        step(x - 0.5);
        steps
    }
    assert_contains(line(-1.0, 1.0), &f_enclose(line(-1.0, 1.0)), |[x]| f(x));
}

#[test]
fn all_and_any_stop_where_rust_does() {
    #[enclose]
    fn is_small(v: f64) -> bool {
        assert!(v >= 0.0);
        v < 0.5
    }
    #[enclose]
    fn f(x: [f64; 2]) -> f64 {
        if x.iter().any(|&v| is_small(v)) { x[1] } else { 0.0 }
    }
    let model = f_enclose(Domain::new([(0.0, 1.0), (-1.0, 1.0)]).unwrap());
    assert!(model.at([0.25, -0.75]).unwrap().contains(f([0.25, -0.75])));
}
