//! The time from a domain to `range()`. `compare.sh` runs this beside the peers.

mod common;

use common::{peer, print_table};
use isa_corpus::{for_each_case, himmelblau_enclose, rosenbrock_enclose, rosenbrock_loop_enclose, seconds_per_call};
use isa_runtime::__private::Level;
use isa_runtime::{Domain, IsModel, Paper, Rules, enclose};
use std::collections::HashMap;
use std::hint::black_box;

/// Every figure, the peers' too, is the best of this many rounds, which evens out a busy machine.
const ROUNDS: usize = 10;

/// The best times so far in microseconds, by function and by what was timed.
#[derive(Default)]
struct Times(HashMap<(&'static str, &'static str), f64>);

impl Times {
    fn note(&mut self, name: &'static str, kind: &'static str, microseconds: f64) {
        self.0.entry((name, kind)).and_modify(|best| *best = best.min(microseconds)).or_insert(microseconds);
    }

    fn measure<const N: usize, const S: usize, R: Rules>(
        &mut self,
        name: &'static str,
        kind: &'static str,
        companion: impl Fn(Domain<N, S, R>) -> IsModel<N, S, R>,
        domain: Domain<N, S, R>,
    ) {
        self.note(name, kind, 1e6 * seconds_per_call(|| companion(black_box(domain)).range()));
    }

    fn get(&self, name: &'static str, kind: &'static str) -> Option<f64> {
        self.0.get(&(name, kind)).copied()
    }

    fn ratio(&self, name: &'static str, slow: &'static str, fast: &'static str) -> Option<f64> {
        Some(self.get(name, slow)? / self.get(name, fast)?)
    }
}

#[enclose]
fn valley(a: f64, b: f64) -> f64 {
    100.0 * (b - a.powi(2)).powi(2) + (1.0 - a).powi(2)
}

#[enclose]
fn iterated(x: &[f64]) -> f64 {
    x.windows(2).map(|pair| valley(pair[0], pair[1])).sum()
}

#[enclose]
fn square(x: f64) -> f64 {
    x * x
}

#[enclose]
fn helped(x: [f64; 2]) -> f64 {
    square(square(x[0]) + x[1] - 11.0) + square(x[0] + square(x[1]) - 7.0)
}

/// Each step has an assertion and a return that the domain does not decide.
#[enclose]
fn stopped(x: f64, steps: u32) -> f64 {
    let mut height = x;
    for step in 0..steps {
        assert!((height * 40.0).sin() < 0.999);
        height -= 0.5 / f64::from(steps);
        if height < 0.0 {
            return f64::from(step);
        }
    }
    height
}

#[enclose]
fn pendulum([angle, speed]: [f64; 2]) -> [f64; 2] {
    [speed, -angle.sin() - 0.5 * speed]
}

/// Steps of the classical Runge-Kutta method. They are short, so that the rows stay finite to the end.
#[enclose]
fn integrated(mut x: [f64; 2], steps: usize) -> f64 {
    let h = 1e-4;
    for _ in 0..steps {
        let a = pendulum(x);
        let b = pendulum([x[0] + 0.5 * h * a[0], x[1] + 0.5 * h * a[1]]);
        let c = pendulum([x[0] + 0.5 * h * b[0], x[1] + 0.5 * h * b[1]]);
        let d = pendulum([x[0] + h * c[0], x[1] + h * c[1]]);
        for i in 0..2 {
            x[i] += h / 6.0 * (a[i] + 2.0 * b[i] + 2.0 * c[i] + d[i]);
        }
    }
    x[0]
}

/// Each neuron has its weights, and then its bias.
#[enclose(params(layers))]
fn network(x: [f64; 5], layers: &[Vec<Vec<f64>>]) -> f64 {
    let mut values = x.to_vec();
    for (depth, layer) in layers.iter().enumerate() {
        let neuron = |weights: &Vec<f64>| {
            let sum = weights.iter().zip(&values).map(|(w, v)| w * v).sum::<f64>() + weights[values.len()];
            if depth + 1 < layers.len() { sum.max(0.0) } else { sum }
        };
        values = layer.iter().map(neuron).collect();
    }
    values[0]
}

fn measure_long_functions(times: &mut Times) {
    let start = Domain::new([0.9..=1.1, -0.1..=0.1]).unwrap();
    for (kind, steps) in [("a step of 20", 20), ("a step of 2,000", 2000)] {
        let seconds = seconds_per_call(|| integrated_enclose(black_box(start), steps).range());
        times.note("forms", kind, 1e6 * seconds / steps as f64);
    }
    let mut weights = (1..).map(|index: u32| 0.3 * f64::from(index).powi(2).sin());
    let layer = |sizes: &[usize]| (0..sizes[1]).map(|_| weights.by_ref().take(sizes[0] + 1).collect()).collect();
    let layers: Vec<_> = [5, 50, 50, 50, 50, 50, 50, 5].windows(2).map(layer).collect();
    times.measure("forms", "network", |domain| network_enclose(domain, &layers), Domain::new([(0.0, 0.1); 5]).unwrap());
    times.note("forms", "plain network", 1e6 * seconds_per_call(|| network(black_box([0.05; 5]), &layers)));
}

fn measure_forms(times: &mut Times) {
    for (kind, steps) in [("600 steps", 600), ("2,400 steps", 2400)] {
        times.measure("forms", kind, |domain| stopped_enclose(domain, steps), Domain::new([0.0..=1.0]).unwrap());
    }
    let (ten, two) = (Domain::new([(-2.0, 2.0); 10]).unwrap(), Domain::new([(-5.0, 5.0); 2]).unwrap());
    times.measure("forms", "straight", rosenbrock_enclose, ten);
    times.measure("forms", "loop", rosenbrock_loop_enclose, ten);
    times.measure("forms", "iterator", iterated_enclose, ten);
    times.measure("forms", "100 variables", rosenbrock_loop_enclose, Domain::new([(-2.0, 2.0); 100]).unwrap());
    times.measure("forms", "160 cells", rosenbrock_loop_enclose, ten.split::<160>());
    times.measure("forms", "short", himmelblau_enclose, two);
    times.measure("forms", "helpers", helped_enclose, two);
}

fn main() {
    let (mut times, mut names, inari) = (Times::default(), Vec::new(), peer("inari", None));
    for_each_case!(names: Vec<&'static str>, |C, N| { names.push(C::FACTS.name) });
    for _ in 0..ROUNDS {
        let mcpp = peer("mcpp", None);
        for &name in &names {
            mcpp.get(name)
                .and_then(|case| case["microseconds"].as_f64())
                .into_iter()
                .for_each(|time| times.note(name, "MC++", time));
        }
        for_each_case!(times: Times, |C, N| {
            let (name, domain, point) = (C::FACTS.name, C::domain(), C::FACTS.domain.map(|[lo, hi]| 0.3 * lo + 0.7 * hi));
            times.note(name, "f64", 1e6 * seconds_per_call(|| C::value(black_box(point))));
            times.measure(name, "Tight", C::enclose, domain);
            times.measure(name, "Paper", C::enclose, domain.rules::<Paper>());
            times.measure(name, "Tight scalar", C::enclose, domain.__level(Level::Scalar));
            times.measure(name, "Paper scalar", C::enclose, domain.rules::<Paper>().__level(Level::Scalar));
            if Level::available().any(|level| level == Level::Avx2) {
                times.measure(name, "Tight AVX2", C::enclose, domain.__level(Level::Avx2));
            }
        });
        measure_forms(&mut times);
        measure_long_functions(&mut times);
    }

    println!("Dispatched to {:?}. Times are in microseconds.", Level::available().last().unwrap());
    let of_inari = |name: &str, key: &str| inari.get(name)?[key].as_f64();
    let rows = names.iter().map(|&name| {
        let [float, paper, tight, mcpp] = ["f64", "Paper", "Tight", "MC++"].map(|kind| times.get(name, kind));
        (
            name,
            [
                float,
                of_inari(name, "microseconds"),
                paper,
                tight,
                mcpp,
                times.ratio(name, "MC++", "Paper"),
                times.ratio(name, "MC++", "Tight"),
            ],
        )
    });
    print_table(
        ["`f64`", "inari", "`Paper`", "`Tight`", "MC++", "MC++ ÷ `Paper`", "MC++ ÷ `Tight`"],
        &rows.collect::<Vec<_>>(),
    );

    let rows = names.iter().map(|&name| {
        let levels = [("Paper scalar", "Paper"), ("Tight scalar", "Tight"), ("Tight scalar", "Tight AVX2")];
        let [paper, tight, avx2] = levels.map(|(slow, fast)| times.ratio(name, slow, fast));
        let boxes = of_inari(name, "boxes");
        let subdivided = || Some(boxes? * of_inari(name, "microseconds")? / times.get(name, "Tight")?);
        (name, [paper, tight, avx2, boxes, subdivided()])
    });
    let columns = [
        "`Paper`: scalar ÷ dispatched",
        "`Tight`: scalar ÷ dispatched",
        "`Tight`: scalar ÷ AVX2",
        "inari boxes to match `Tight`",
        "their time ÷ `Tight`",
    ];
    print_table(columns, &rows.collect::<Vec<_>>());

    println!("\n| under `Tight` | time ratio |\n| --- | --: |");
    for (what, slow, fast) in [
        ("rosenbrock: loop ÷ straight line", "loop", "straight"),
        ("rosenbrock: iterator and helper ÷ straight line", "iterator", "straight"),
        ("himmelblau: helpers ÷ straight line", "helpers", "short"),
        ("rosenbrock: 100 ÷ 10 variables", "100 variables", "loop"),
        ("rosenbrock: 160 ÷ 16 cells", "160 cells", "loop"),
        ("undecided returns and assertions: 2,400 ÷ 600 steps", "2,400 steps", "600 steps"),
        ("a step of an RK4 loop: 2,000 ÷ 20 steps", "a step of 2,000", "a step of 20"),
        ("a 6 × 50 network: enclosure ÷ plain call", "network", "plain network"),
    ] {
        println!("| {what} | {:.2} |", times.ratio("forms", slow, fast).unwrap());
    }
}
