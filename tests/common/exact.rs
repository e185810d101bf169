//! High-precision arithmetic, as the oracle for exact values.

use dashu_float::{FBig, round::mode::HalfEven};
use isa_runtime::Interval;

pub type Real = FBig<HalfEven>;

pub fn real(value: f64, precision: usize) -> Option<Real> {
    value.is_finite().then(|| Real::try_from(value).unwrap().with_precision(precision).value())
}

pub fn float(value: &Real) -> f64 {
    value.to_f64().value()
}

pub fn contains(interval: Interval, value: &Real) -> bool {
    let (lo, hi) = (interval.lo(), interval.hi());
    real(lo, 64).map_or(lo < 0.0, |lo| lo <= *value) && real(hi, 64).map_or(hi > 0.0, |hi| *value <= hi)
}

/// The exponent of a value's leading bit, roughly.
fn order(value: &Real) -> isize {
    value.repr().exponent() + value.repr().digits() as isize
}

/// erf x = 2/√π Σ (−1)ⁿ x²ⁿ⁺¹ / (n! (2n + 1)), or its complement. Below 8, the terms lose under 200 bits by cancelling.
fn error_function(x: &Real, precision: usize, is_complement: bool) -> Option<Real> {
    (float(x).abs() < 8.0).then_some(())?;
    let number = |value: u32| real(value.into(), precision + 200).unwrap();
    let x = x.clone().with_precision(precision + 200).value();
    let (mut term, mut sum, mut n) = (x.clone(), x.clone(), 0);
    while x != number(0) && order(&term) > order(&x) - precision as isize - 200 {
        n += 1;
        term = -term * &x * &x / number(n);
        sum += &term / number(2 * n + 1);
    }
    let value = sum * number(2) / Real::pi(precision + 200).sqrt();
    Some(if is_complement { number(1) - value } else { value }.with_precision(precision).value())
}

/// An operation's value under Rust's meaning; `None` if it has none, or none of a workable size.
pub fn apply(name: &str, arguments: &[Real], precision: usize) -> Option<Real> {
    let number = |value: f64| real(value, precision).unwrap();
    let (zero, one) = (number(0.0), number(1.0));
    let arguments: Vec<_> = arguments.iter().map(|it| it.clone().with_precision(precision).value()).collect();
    let argument = |index: usize| arguments.get(index).unwrap_or(&zero);
    let (a, b, c) = (argument(0), argument(1), argument(2));
    let abs = |value: &Real| if *value < zero { -value } else { value.clone() };
    let when = |holds: bool| holds.then_some(());
    let moderate = |value: &Real| when(order(value) < 12);
    let value = match name {
        "add" => a + b,
        "sub" => a - b,
        "mul" => a * b,
        "neg" => -a,
        "div" => when(*b != zero).map(|()| a / b)?,
        "recip" => when(*a != zero).map(|()| &one / a)?,
        "sqrt" => when(*a >= zero).map(|()| abs(a).sqrt())?,
        "cbrt" => a.nth_root(3),
        "powi" | "powf" if *b == zero => one,
        "powi" | "powf" if *a == zero => when(*b > zero).map(|()| zero)?,
        "powi" | "powf" if b.trunc() == *b && order(b) < 8 => a.powi(b.to_int().value()),
        "powi" | "powf" => when(*a > zero).and_then(|()| moderate(&(a.ln() * b))).map(|()| a.powf(b))?,
        "exp" => moderate(a).map(|()| a.exp())?,
        "exp2" => moderate(a).map(|()| number(2.0).powf(a))?,
        "exp_m1" => moderate(a).map(|()| a.exp_m1())?,
        "ln" => when(*a > zero).map(|()| a.ln())?,
        "log" => when(*a > zero && *b > zero && *b != one).map(|()| a.ln() / b.ln())?,
        "log2" => when(*a > zero).map(|()| a.log2())?,
        "log10" => when(*a > zero).map(|()| a.log10())?,
        "ln_1p" => when(*a > -&one).map(|()| a.ln_1p())?,
        "sin" => a.sin(),
        "cos" => a.cos(),
        "tan" => a.tan(),
        "asin" => when(abs(a) <= one).map(|()| a.asin())?,
        "acos" => when(abs(a) <= one).map(|()| a.acos())?,
        "atan" => a.atan(),
        // On the cut, the sign of a zero decides, and a real zero has none.
        "atan2" => when(*a != zero || *b > zero).map(|()| a.atan2(b))?,
        "sinh" => moderate(a).map(|()| a.sinh())?,
        "cosh" => moderate(a).map(|()| a.cosh())?,
        "tanh" => moderate(a).map(|()| a.tanh())?,
        "asinh" => a.asinh(),
        "acosh" => when(*a >= one).map(|()| a.acosh())?,
        "atanh" => when(abs(a) < one).map(|()| a.atanh())?,
        "erf" => error_function(a, precision, false)?,
        "erfc" => error_function(a, precision, true)?,
        "hypot" => (a * a + b * b).sqrt(),
        "abs" => abs(a),
        "min" => a.min(b).clone(),
        "max" => a.max(b).clone(),
        "clamp" => when(b <= c).map(|()| a.clamp(b, c).clone())?,
        "mul_add" => a * b + c,
        "midpoint" => (a + b) / number(2.0),
        "signum" => when(*a != zero).map(|()| if *a > zero { one } else { -one })?,
        "copysign" => when(*b != zero).map(|()| if *b > zero { abs(a) } else { -abs(a) })?,
        "floor" => a.floor(),
        "ceil" => a.ceil(),
        "trunc" => a.trunc(),
        "round" => a.round(),
        "round_ties_even" if abs(&a.fract()) == number(0.5) => (a / number(2.0)).round() * number(2.0),
        "round_ties_even" => a.round(),
        "fract" => a.fract(),
        "rem" => when(*b != zero).map(|()| a - (a / b).trunc() * b)?,
        "rem_euclid" => when(*b != zero).map(|()| a - (a / abs(b)).floor() * abs(b))?,
        "div_euclid" => when(*b != zero).map(|()| if *b > zero { (a / b).floor() } else { (a / b).ceil() })?,
        "to_degrees" => a * number(180.0) / Real::pi(precision),
        "to_radians" => a * Real::pi(precision) / number(180.0),
        _ => panic!("the oracle lacks `{name}`"),
    };
    // A zero result loses its sign, which the oracle would otherwise heed.
    let value = if value == number(0.0) { number(0.0) } else { value };
    (order(&value).abs() < 2500).then_some(value)
}
