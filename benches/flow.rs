//! Solutions of differential equations: their widths and times, beside those of Codac's Lohner integrator.

mod common;

use common::{peer, print_table};
use isa_corpus::seconds_per_call;
use isa_runtime::{Domain, Flow, Interval, IsModel, enclose};
use serde_json::{Value, json};
use std::array::from_fn;

struct System<const N: usize> {
    name: &'static str,
    rates: fn([f64; N]) -> [f64; N],
    companion: fn(Domain<N>) -> [IsModel<N>; N],
    domain: [[f64; 2]; N],
    time: f64,
}

macro_rules! systems {
    ($($name:ident[$axes:literal] |$x:ident| $rates:block $domain:expr, $h:expr, $steps:expr, $($rest:expr),*;)*) => {$(
        fn $name() -> System<$axes> {
            #[enclose]
            fn rates($x: [f64; $axes]) -> [f64; $axes] $rates
            System { name: stringify!($name), rates, companion: rates_enclose, domain: $domain, time: $h * f64::from($steps) }
        }
    )*};
}

isa_corpus::with_loops!(systems);

impl<const N: usize> System<N> {
    /// By the classical Runge-Kutta method.
    fn solve(&self, mut x: [f64; N]) -> [f64; N] {
        let h = self.time / 5000.0;
        for _ in 0..5000 {
            let a = (self.rates)(x);
            let slope = |share: f64, before: [f64; N]| (self.rates)(from_fn(|i| x[i] + share * h * before[i]));
            let b = slope(0.5, a);
            let c = slope(0.5, b);
            let d = slope(1.0, c);
            x = from_fn(|i| x[i] + h / 6.0 * (a[i] + 2.0 * (b[i] + c[i]) + d[i]));
        }
        x
    }

    /// The total width of the ends from a grid of about 2,000 points.
    fn true_width(&self) -> f64 {
        let count = 2200f64.powf(1.0 / N as f64) as usize;
        let mut hull = [Interval::EMPTY; N];
        for index in 0..count.pow(N as u32) {
            let share = |axis: usize| (index / count.pow(axis as u32) % count) as f64 / (count - 1) as f64;
            let end = self.solve(from_fn(|axis| {
                self.domain[axis][0] + share(axis) * (self.domain[axis][1] - self.domain[axis][0])
            }));
            hull = from_fn(|state| hull[state].hull(end[state].into()));
        }
        hull.iter().map(|range| range.width()).sum()
    }

    /// A row of the table. With a `claim`, it also proves that a state stays below a limit.
    fn measure(self, claim: Option<(usize, f64)>) -> (String, [Option<f64>; 6]) {
        let solve = || Flow::new(Domain::new(self.domain).unwrap()).until(self.time, self.companion);
        let (flow, seconds, true_width) = (solve(), seconds_per_call(solve), self.true_width());
        assert!(
            flow.is_complete() && claim.is_none_or(|(state, limit)| flow.hull()[state].hi() < limit),
            "{}",
            self.name
        );
        let width: f64 = flow.end.iter().map(|model| model.range().width()).sum();

        let systems: Vec<Value> = serde_json::from_str(include_str!("corpus/loops.json")).unwrap();
        let rates = &systems.iter().find(|system| system["name"] == self.name).unwrap()["rates"];
        let (case, file) = (
            json!([{"name": "it", "rates": rates, "domain": self.domain[..], "time": self.time}]),
            concat!(env!("CARGO_TARGET_TMPDIR"), "/flow.json"),
        );
        std::fs::write(file, case.to_string()).unwrap();
        let codac = peer("codac", Some(file)).remove("it").unwrap_or_default();
        let (their_width, their_seconds) = (codac["width"].as_f64(), codac["seconds"].as_f64());

        let claimed = claim.map_or(String::new(), |(state, limit)| format!(", x[{state}] < {limit}"));
        let figures = [
            Some(width / true_width),
            Some(1e3 * seconds),
            Some(flow.steps.len() as f64),
            their_width.map(|width| width / true_width),
            their_seconds.map(|theirs| 1e3 * theirs),
            their_seconds.map(|theirs| theirs / seconds),
        ];
        (format!("{} to {}{claimed}", self.name, self.time), figures)
    }
}

fn main() {
    let wide = laub_loomis().domain.map(|[lo, hi]| [lo - 0.09, hi + 0.09]);
    let rows = [
        van_der_pol().measure(None),
        System { time: 7.0, ..van_der_pol() }.measure(Some((1, 2.75))),
        System { time: 3.64, ..lotka_volterra() }.measure(None),
        lotka_volterra().measure(None),
        pendulum().measure(None),
        rotation().measure(None),
        decay().measure(None),
        laub_loomis().measure(Some((3, 4.5))),
        System { domain: wide, ..laub_loomis() }.measure(Some((3, 5.0))),
    ];
    let rows = rows.each_ref().map(|(name, figures)| (name.as_str(), *figures));
    print_table(["width ÷ true width", "ms", "steps", "Codac: width ÷ true width", "Codac, ms", "Codac ÷ ours"], &rows);
}
