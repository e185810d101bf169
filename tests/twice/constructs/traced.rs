//! Generic code of other crates, run on `Traced`.

use crate::checks::check;
use argmin_testfunctions as argmin;
use isa_runtime::{Domain, Interval, IsModel, Search, Traced};
use nalgebra::{Isometry3, Matrix2, Point3, RealField, Vector2, Vector3};
use num_traits::Float;
use std::cell::Cell;

fn square() -> Domain<2> {
    Domain::new([-1.0..=2.0, 0.5..=3.0]).unwrap()
}

#[track_caller]
fn assert_gives_up(model: &IsModel<2>, cause: &str) {
    assert_eq!((model.range(), model.checked_range().unwrap_err().operation()), (Interval::ENTIRE, cause));
}

macro_rules! objectives {
    ($($name:ident($($parameter:literal),*))*) => {$(
        #[test]
        fn $name() {
            let model = square().enclose(|x| argmin::$name(&x $(, $parameter.into())*));
            assert!(model.range().width().is_finite());
            check(square(), &model, &[], |x| argmin::$name(&x $(, $parameter)*));
        }
    )*};
}

objectives! {
    ackley() ackley_abc(20.0, 0.2, 6.0) beale() booth() bukin_n6() easom() eggholder() goldsteinprice() himmelblau()
    holder_table() levy() levy_n13() matyas() mccormick() rastrigin() rastrigin_a(5.0) rosenbrock()
    rosenbrock_ab(1.0, 50.0) schaffer_n2() schaffer_n4() sphere() styblinski_tang() threehumpcamel() zero()
}

#[test]
fn picheny() {
    let domain = Domain::new([0.7..=0.8, 0.7..=0.8]).unwrap();
    check(domain, &domain.enclose(|x| argmin::picheny(&x)), &[], |x| argmin::picheny(&x));
}

/// It turns its arguments into `f64`s, and computes with those.
#[test]
fn cross_in_tray_gives_up() {
    assert_gives_up(&square().enclose(|x| argmin::cross_in_tray(&x)), "escape");
}

#[test]
fn a_search_takes_generic_code() {
    let domain = Domain::new([(-10.0, 10.0); 2]).unwrap();
    let least = Search::new(domain).minimize(|part| part.enclose(|x| argmin::levy(&x)));
    assert!(least.is_converged() && least.value.contains(argmin::levy(&[1.0, 1.0])));
}

fn piecewise<T: Float>([x, y]: [T; 2]) -> T {
    let (mut steps, mut rest) = (0, y);
    while rest > T::one() {
        (steps, rest) = (steps + 1, rest - T::one());
    }
    if x > T::zero() { x.sqrt() * T::from(steps).unwrap() } else { rest }
}

#[test]
fn comparisons_take_both_outcomes() {
    let model = square().enclose(piecewise);
    assert!(model.checked_range().is_ok());
    check(square(), &model, &[[0.0, 1.0], [1.0, 2.0]], piecewise);
}

fn moved<T: RealField + Copy>([angle, reach]: [T; 2]) -> T {
    let joint = Isometry3::new(Vector3::new(reach, T::zero(), T::one()), Vector3::z() * (angle + T::two_pi()));
    (joint * joint * Point3::new(T::one(), reach, T::zero())).coords.norm()
}

fn solved<T: RealField + Copy>([x, y]: [T; 2]) -> Option<Vector2<T>> {
    Matrix2::new(T::two_pi(), x, x, y + T::two_pi()).lu().solve(&Vector2::new(T::one(), y))
}

#[test]
fn nalgebra_runs_on_it() {
    check(square(), &square().enclose(moved), &[], moved);
    let [_, second] = square().enclose(solved);
    check(square(), &second, &[], |point| solved(point).unwrap().y);
}

#[test]
fn a_value_that_is_turned_into_a_number_gives_up() {
    assert_gives_up(&square().enclose(|[x, _]| Traced::from(f64::from(x).sin())), "escape");
    assert_gives_up(&square().enclose(|[x, y]| if format!("{x}").len() > 3 { x } else { y }), "escape");
    assert_gives_up(&square().enclose(|[x, y]| y.powi(num_traits::cast(x).unwrap_or(0))), "escape");
}

#[test]
fn code_does_not_run_on_with_a_number_that_is_made_up() {
    let doublings = |[_, y]: [Traced; 2]| {
        let doubled = std::iter::successors(Some(f64::from(y)), |it| Some(2.0 * it));
        Traced::from(doubled.take_while(|&it| it < 100.0).sum::<f64>())
    };
    assert_gives_up(&square().enclose(doublings), "escape");
}

#[test]
fn a_value_that_outlives_its_call_gives_up() {
    let kept = Cell::new(Traced::default());
    let first = square().enclose(|[x, y]| {
        kept.set(x);
        y
    });
    assert!(first.checked_range().is_ok());
    assert_gives_up(&square().enclose(|[x, _]| (x + kept.get()) * x), "escape");
    assert_gives_up(&square().enclose(|_| kept.get()), "escape");
    assert!((0..600).all(|_| square().enclose(|[x, y]| x * y).checked_range().is_ok()));
}

#[test]
fn a_value_on_another_thread_gives_up() {
    let model = square().enclose(|[x, y]| if std::thread::spawn(move || x > y).join().unwrap() { x } else { y });
    assert_gives_up(&model, "escape");
}

#[test]
fn the_message_of_a_caught_panic_is_an_escape() {
    let model = Domain::new([0.0..=1.0]).unwrap().enclose(|[x]| {
        let message = std::panic::catch_unwind(|| panic!("{x:.1}")).unwrap_err();
        Traced::from(message.downcast_ref::<String>().unwrap().parse().unwrap_or(0.0))
    });
    assert_eq!(model.checked_range().unwrap_err().operation(), "escape");
}

#[test]
fn exp2_of_a_constant_may_be_folded_as_a_power() {
    let exponent = std::hint::black_box(4.419f64);
    for power in [num_traits::Float::exp2, nalgebra::ComplexField::exp2] {
        let range = Domain::new([1.0..=1.0]).unwrap().enclose(|[x]| x * power(Traced::from(exponent))).range();
        assert!(range.contains(exponent.exp2()) && range.contains(std::hint::black_box(2f64).powf(exponent)));
    }
}
