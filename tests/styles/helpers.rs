//! Helpers however they are named, and names that generated code must not trip over.

use isa_corpus::camel;
use isa_runtime::enclose;

mod library {
    mod ramp {
        #[isa_runtime::enclose]
        pub fn ramp(x: f64) -> f64 {
            x.max(0.0)
        }
    }
    pub use ramp::ramp;

    pub mod other {
        #[isa_runtime::enclose]
        pub(crate) fn ramp(x: f64) -> f64 {
            3.0 * super::ramp(x) - 1.0
        }
    }
}

use library::other::ramp as steep;
use library::ramp;

#[enclose]
fn min(a: f64, b: f64) -> f64 {
    a + b
}

#[enclose]
fn line(x: f64) -> f64 {
    10.0 * x
}

#[enclose]
fn tanh(x: f64) -> f64 {
    line(x)
}

#[enclose]
fn is_near(x: f64) -> bool {
    x.abs() < 0.5
}

#[enclose]
fn by_every_path(x: f64, y: f64) -> f64 {
    let near = if is_near(x) { 1.0 } else { 0.0 };
    ramp(x) + steep(y) - library::other::ramp(x) + self::tanh(min(x, 2.0)) + camel([x, y]) - isa_corpus::wave([y, 1.0])
        + near
}

#[enclose]
fn odd(x: f64) -> f64 {
    if x < 0.0 { -odd(-x) } else { x.sqrt() }
}

#[allow(dead_code, non_camel_case_types, unused_macros)]
mod shadowed {
    struct Domain;
    struct IsModel;
    struct Option;
    struct Some;
    struct None;
    struct Sized;
    struct AsRef;
    mod core {}
    mod isa_runtime {}
    macro_rules! assert {
        () => {};
    }

    #[::isa_runtime::enclose(params(domain, tape))]
    pub fn crowded(x: &[f64], domain: f64, tape: f64) -> f64 {
        let (value, fork, exit, total) = (x[0], x[1], domain, tape);
        let x = value * fork;
        let x = x + x;
        if x > exit {
            return total;
        }
        let (variables, r#loop) = (x.sin(), 2.0);
        variables * r#loop
    }
}

#[test]
fn they_are_enclosed() {
    let square = [(-1.0, 1.0); 2];
    check!(square, |[x, y]| by_every_path(x, y), |d| by_every_path_enclose(d));
    check!([(-4.0, 1.0)], |[x]| odd(x), |d| odd_enclose(d));
    check!([(-4.0, 1.0)], |[x]| f64::from(is_near(x)), |d| is_near_enclose(d));
    check!(square, |x| shadowed::crowded(&x, 0.5, 7.0), |d| shadowed::crowded_enclose(d, 0.5, 7.0));
}
