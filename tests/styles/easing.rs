//! Easing curves: scalars, branches and early returns.

use isa_runtime::enclose;
use std::f64::consts::TAU;

#[enclose]
fn cubic_in_out(t: f64) -> f64 {
    if t < 0.5 { 4.0 * t * t * t } else { 1.0 - (-2.0 * t + 2.0).powi(3) / 2.0 }
}

#[enclose]
fn bounce_out(mut t: f64) -> f64 {
    let (n, d) = (7.5625, 2.75);
    if t < 1.0 / d {
        n * t * t
    } else if t < 2.0 / d {
        t -= 1.5 / d;
        n * t * t + 0.75
    } else {
        t -= 2.25 / d;
        n * t * t + 0.9375
    }
}

#[allow(clippy::float_cmp)]
#[enclose]
fn elastic_out(t: f64) -> f64 {
    if t == 0.0 || t == 1.0 {
        return t;
    }
    2f64.powf(-10.0 * t) * ((t * 10.0 - 0.75) * TAU / 3.0).sin() + 1.0
}

#[allow(clippy::trivially_copy_pass_by_ref)]
#[enclose]
fn circular_in_out(t: &f64) -> f64 {
    let s = 2.0 * t;
    if s < 1.0 {
        return 0.5 * (1.0 - (1.0 - s * s).sqrt());
    }
    let s = s - 2.0;
    0.5 * ((1.0 - s * s).sqrt() + 1.0)
}

#[enclose(params(edge0, edge1))]
fn smoothstep(edge0: f64, edge1: f64, x: f64) -> f64 {
    debug_assert!(edge0 < edge1);
    let t = ((x - edge0) / (edge1 - edge0)).clamp(0.0, 1.0);
    t * t * 2.0f64.mul_add(-t, 3.0)
}

#[enclose]
const fn back_in(t: f64) -> f64 {
    const OVERSHOOT: f64 = 1.70158;
    t * t * ((OVERSHOOT + 1.0) * t - OVERSHOOT)
}

#[allow(clippy::needless_late_init)]
#[enclose]
fn triangle(t: f64) -> f64 {
    let phase = t.rem_euclid(2.0);
    let rising = phase <= 1.0;
    let level;
    if rising {
        level = phase;
    } else {
        level = 2.0 - phase;
    }
    level + (t * 4.0).floor() / 100.0
}

macro_rules! powers {
    ($($name:ident: $float:ty = $power:expr;)*) => {$(
        #[enclose]
        fn $name(t: $float) -> $float {
            1.0 - (1.0 - t).powi($power + 1)
        }
    )*};
}

powers! {
    quadratic_out: f64 = 1;
    quintic_out: f64 = 2 + 2;
}

const _: () = assert!(back_in(0.0) == 0.0);

#[test]
fn they_are_enclosed() {
    let unit = [0.0..=1.0];
    check!(unit.clone(), |[t]| cubic_in_out(t), |d| cubic_in_out_enclose(d));
    check!(unit.clone(), |[t]| bounce_out(t), |d| bounce_out_enclose(d));
    check!(unit.clone(), |[t]| elastic_out(t), |d| elastic_out_enclose(d));
    check!(unit.clone(), |[t]| circular_in_out(&t), |d| circular_in_out_enclose(d));
    check!(unit.clone(), |[t]| smoothstep(0.2, 0.7, t), |d| smoothstep_enclose(d, 0.2, 0.7));
    check!(unit.clone(), |[t]| back_in(t), |d| back_in_enclose(d));
    check!([-3.0..=3.0], |[t]| triangle(t), |d| triangle_enclose(d));
    check!(unit.clone(), |[t]| quadratic_out(t), |d| quadratic_out_enclose(d));
    check!(unit, |[t]| quintic_out(t), |d| quintic_out_enclose(d));
}
