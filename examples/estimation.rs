//! Guaranteed parameter estimation: every pair of rates that fits some noisy measurements.

mod common;
#[path = "common/paving.rs"]
mod paving;

use common::Outcome;
use indicatif::{ProgressBar, ProgressStyle};
use isa_runtime::{Domain, Search, enclose};
use std::ops::ControlFlow;

const TIMES: [f64; 6] = [0.5, 1.0, 2.0, 3.0, 5.0, 8.0];
const TRUE_RATES: [f64; 2] = [1.1, 0.35];
/// Made-up errors of the measurements, all within `NOISE`.
const ERRORS: [f64; 6] = [0.02, -0.03, 0.01, 0.03, -0.02, 0.01];
const NOISE: f64 = 0.07;
const BUDGET: u64 = 20_000;

/// A signal that rises at one rate and decays at another.
#[enclose]
fn signal(rise: f64, decay: f64) -> [f64; 6] {
    TIMES.map(|t| 1.5 * (1.0 - (-rise * t).exp()) * (-decay * t).exp())
}

fn main() -> Outcome {
    let exact = signal(TRUE_RATES[0], TRUE_RATES[1]);
    let limits = exact.iter().zip(ERRORS).map(|(value, error)| value + error - NOISE..=value + error + NOISE);

    let bar = ProgressBar::new(BUDGET).with_style(ProgressStyle::with_template("{wide_bar} {pos}/{len} boxes")?);
    let search =
        Search::new(Domain::new([0.0..=4.0, 0.0..=1.0])?).resolution(0.002).max_boxes(BUDGET).on_progress(|progress| {
            bar.set_length(progress.examined + progress.live as u64);
            bar.set_position(progress.examined);
            ControlFlow::Continue(())
        });
    let paving = search.invert(signal_enclose, limits);
    bar.finish_and_clear();

    let [rise, decay] = paving.hull();
    println!("The rates lie in {rise:.3} and {decay:.3} ({}, {} boxes).", paving.stop, paving.examined);
    paving::draw("feasible-set.svg", &paving, [(0, "rate of rise"), (1, "rate of decay")], TRUE_RATES)
}
