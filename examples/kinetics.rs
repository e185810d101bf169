//! Every pair of rate constants of a reaction that fits some noisy measurements. The model has no closed form.

mod common;
#[path = "common/paving.rs"]
mod paving;

use common::Outcome;
use isa_runtime::{Domain, Flow, IsModel, Search, enclose};

const TIMES: [f64; 6] = [0.5, 1.0, 2.0, 3.0, 5.0, 8.0];
const TRUE_CONSTANTS: [f64; 2] = [1.1, 0.6];
/// Made-up errors of the measurements, all within `NOISE`.
const ERRORS: [f64; 6] = [0.01, -0.015, 0.005, 0.015, -0.01, 0.005];
const NOISE: f64 = 0.03;

/// A → B and 2 B → C. The two rate constants are states that do not change.
#[enclose]
fn reaction([a, b, first, second]: [f64; 4]) -> [f64; 4] {
    [-first * a, first * a - 2.0 * second * b * b, 0.0, 0.0]
}

/// The amount of B at each of the times.
fn amounts(start: Domain<4>) -> Vec<IsModel<4>> {
    Flow::new(start).through(TIMES, reaction_enclose).values.iter().map(|states| states[1]).collect()
}

fn main() -> Outcome {
    let [first, second] = TRUE_CONSTANTS;
    let exact = amounts(Domain::new([1.0, 0.0, first, second].map(|value| value..=value))?);
    let measured = exact.iter().zip(ERRORS).map(|(amount, error)| amount.range().lo() + error);

    let search = Search::new(Domain::new([1.0..=1.0, 0.0..=0.0, 0.0..=4.0, 0.0..=4.0])?).resolution(0.001);
    let fits = search.invert(amounts, measured.map(|amount| amount - NOISE..=amount + NOISE));
    let [_, _, first, second] = fits.hull();
    println!("The constants lie in {first:.3} and {second:.3} ({}, {} boxes).", fits.stop, fits.examined);
    paving::draw(
        "kinetics.svg",
        &fits,
        [(2, "rate constant of A → B"), (3, "rate constant of 2 B → C")],
        TRUE_CONSTANTS,
    )
}
