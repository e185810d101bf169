//! The best design of two stirred reactors in series, whose mass balances are exact equations.
//!
//! A turns into B, and B into waste. The residence times are to give the most B within a budget. The constants are made up.

use isa_runtime::{Domain, Search, enclose};

/// The rate constants of the two reactions, in each reactor.
const RATES: [[f64; 2]; 2] = [[0.1, 0.04], [0.095, 0.035]];

/// What leaves a reactor, less what enters it and what it makes.
#[enclose(params(rates))]
fn balances(inlet: [f64; 2], [a, b]: [f64; 2], time: f64, rates: [f64; 2]) -> [f64; 2] {
    let (made, lost) = (rates[0] * a * time, rates[1] * b * time);
    [a - inlet[0] + made, b - inlet[1] - made + lost]
}

/// The variables are the concentrations of A and B after each reactor, and the residence times.
#[enclose]
fn plant(between: [f64; 2], outlet: [f64; 2], times: [f64; 2]) -> [f64; 5] {
    let first = balances([1.0, 0.0], between, times[0], RATES[0]);
    let second = balances(between, outlet, times[1], RATES[1]);
    [first[0], first[1], second[0], second[1], times[0].sqrt() + times[1].sqrt()]
}

#[enclose]
fn product(x: [f64; 6]) -> f64 {
    x[3]
}

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let (share, time, zero) = ((0.0, 1.0), (0.0, 16.0), (0.0, 0.0));
    let search = Search::new(Domain::new([share, share, share, share, time, time])?);
    let best = search.subject_to_all(plant_enclose, [zero, zero, zero, zero, (0.0, 4.0)]).maximize(product_enclose);
    println!("The most B is in {best:.6}");
    let [.., first, second] = best.witness_box.ok_or(best.stop)?;
    println!("A design with residence times in {first:.9} and {second:.9} is proved to balance.");
    Ok(())
}
