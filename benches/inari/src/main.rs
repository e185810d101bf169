//! Prints one JSON object for each case: the time of one evaluation in inari's intervals, and how
//! many boxes of a uniform subdivision it takes to be as narrow as `Tight`.

use inari::Interval;
use isa_corpus::{seconds_per_call, with_cases};
use isa_runtime::Domain;
use std::hint::black_box;
use std::ops::{Add, Div, Mul, Neg, Sub};

/// The search for a fine enough subdivision stops here.
const MOST_BOXES: usize = 100_000;

/// An interval that mixes with `f64`, as the cases need.
#[derive(Clone, Copy)]
struct Number(Interval);

impl From<f64> for Number {
    fn from(value: f64) -> Self {
        Self(Interval::try_from((value, value)).expect("the cases have finite constants"))
    }
}

macro_rules! operators {
    ($($trait:ident $method:ident)*) => {$(
        impl<T: Into<Self>> $trait<T> for Number {
            type Output = Self;
            fn $method(self, other: T) -> Self {
                Self(self.0.$method(other.into().0))
            }
        }

        impl $trait<Number> for f64 {
            type Output = Number;
            fn $method(self, other: Number) -> Number {
                Number::from(self).$method(other)
            }
        }
    )*};
}
operators!(Add add Sub sub Mul mul Div div);

impl Neg for Number {
    type Output = Self;
    fn neg(self) -> Self {
        Self(-self.0)
    }
}

macro_rules! methods {
    ($($name:ident)*) => {$(
        fn $name(self) -> Self {
            Self(self.0.$name())
        }
    )*};
}

impl Number {
    methods!(sqrt exp ln sin cos tanh);

    fn powi(self, exponent: i32) -> Self {
        Self(if exponent == 2 { self.0.sqr() } else { self.0.powi(exponent) })
    }

    fn max(self, level: f64) -> Self {
        Self(self.0.max(Self::from(level).0))
    }
}

fn width<const N: usize>(function: fn([Number; N]) -> Number, axes: [[f64; 2]; N], parts: usize) -> f64 {
    let part = |mut index: usize| {
        axes.map(|[lo, hi]| {
            let cell = index % parts;
            index /= parts;
            let edge = |cell: usize| lo + (hi - lo) * cell as f64 / parts as f64;
            Number(Interval::try_from((edge(cell), edge(cell + 1))).expect("the edges are in order"))
        })
    };
    (0..parts.pow(N as u32)).map(|index| function(part(index)).0).fold(Interval::EMPTY, Interval::convex_hull).wid()
}

fn report<const N: usize>(name: &str, function: fn([Number; N]) -> Number, axes: [[f64; 2]; N], target: f64) {
    let whole = axes.map(|[lo, hi]| Number(Interval::try_from((lo, hi)).expect("the domains are valid")));
    let microseconds = 1e6 * seconds_per_call(|| function(black_box(whole)).0);
    let mut counts = std::iter::successors(Some(1usize), |parts| Some(parts + 1 + parts / 16))
        .take_while(|parts| parts.pow(N as u32) <= MOST_BOXES);
    let enough = counts.find(|&parts| width(function, axes, parts) <= 1.001 * target);
    let boxes = enough.map_or("null".to_owned(), |parts| parts.pow(N as u32).to_string());
    println!(r#"{{"name": "{name}", "microseconds": {microseconds}, "boxes": {boxes}}}"#);
}

macro_rules! report_all {
    ($($name:ident $companion:ident[$axes:literal] |$x:ident| $body:block { domain: $domain:expr, $($rest:tt)* })*) => {$(
        let target = isa_corpus::$companion(Domain::new($domain).expect("the domains are valid")).range().width();
        report::<$axes>(stringify!($name), |$x| $body, $domain, target);
    )*};
}

#[allow(clippy::approx_constant, reason = "the cases are kept as given")]
fn main() {
    with_cases!(report_all);
}
