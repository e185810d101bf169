//! Systems whose solutions are known, in high precision.

use crate::common::exact::{self, Real, contains};
use crate::common::points;
use crate::common::random::Random;
use isa_runtime::{Domain, Flow, Flowpipe, IsModel, Paper, Plain, Rules, Search, enclose};

const PRECISION: usize = 128;

fn real(value: f64) -> Real {
    exact::real(value, PRECISION).unwrap()
}

/// Checks `values` and `steps` against a solution, given the initial state and the time.
#[track_caller]
fn check<const N: usize, const S: usize, R: Rules>(
    domain: Domain<N, S, R>,
    times: &[f64],
    rates: impl Fn(Domain<N, S, R>) -> [IsModel<N, S, R>; N],
    solution: impl Fn([Real; N], Real) -> [Real; N],
) -> Flowpipe<N, S, R> {
    let (flow, mut random) = (Flow::new(domain).through(times.iter().copied(), rates), Random::new(1));
    assert!(flow.is_complete(), "{flow}");
    assert!(flow.steps[0].time.lo() == 0.0 && flow.steps.last().unwrap().time.hi() == flow.stop.time);
    assert!(flow.steps.windows(2).all(|pair| pair[0].time.hi() == pair[1].time.lo()));
    for point in points(domain, 24, &mut random) {
        for (&time, models) in times.iter().zip(&flow.values) {
            for (model, value) in models.iter().zip(solution(point.map(real), real(time))) {
                // Arithmetic reads the rows in another way than `at` does.
                let (at, negated) = (model.at(point).unwrap(), (model * -1.0 + model * 0.0).at(point).unwrap());
                assert!(contains(at, &value) && contains(-negated, &value), "from {point:?} at {time}: {at}");
            }
        }
        for step in (0..8).map(|_| random.pick(&flow.steps)).collect::<Vec<_>>() {
            let time = random.between(step.time.lo(), step.time.hi());
            let values = solution(point.map(real), real(time));
            assert!(step.states.iter().zip(&values).all(|(&state, value)| contains(state, value)), "{step:?}");
        }
    }
    flow
}

#[enclose]
fn rotation(x: [f64; 2]) -> [f64; 2] {
    [x[1], -x[0]]
}

fn rotated([x, y]: [Real; 2], time: Real) -> [Real; 2] {
    let (sine, cosine) = (time.sin(), time.cos());
    [&x * &cosine + &y * &sine, y * cosine - x * sine]
}

/// A linear system has no other error than the truncation's, so this fails without its remainder.
#[test]
fn a_rotation_does_not_wrap() {
    let flow = check(Domain::new([0.9..=1.1, -0.1..=0.1]).unwrap(), &[1.0, 100.0], rotation_enclose, rotated);
    assert!(flow.end[0].at([1.0, 0.0]).unwrap().width() < 1e-4);
    let flow = check(Domain::new([1.0..=1.0, 0.0..=0.0]).unwrap(), &[300.0], rotation_enclose, rotated);
    assert!(flow.end[0].range().width() < 1e-10);
}

#[enclose]
fn square(x: [f64; 1]) -> [f64; 1] {
    [x[0] * x[0]]
}

#[test]
fn a_wide_box_is_divided_under_any_rules_and_cells() {
    let (domain, solution) =
        (Domain::new([0.01..=1.0]).unwrap(), |[x]: [Real; 1], t: Real| [&x / (real(1.0) - &x * t)]);
    let times = [0.99, 0.0, 0.5, 0.5];
    assert!(check(domain, &times, square_enclose, solution).end[0].range().hi() < 101.0);
    let _ = check(domain.geometric(0).unwrap().split::<5>(), &times, square_enclose, solution);
    let _ = check(domain.rules::<Paper>(), &times, square_enclose, solution);
    let _ = check(domain.rules::<Plain>().split::<1>(), &times, square_enclose, solution);
}

/// An amount, its rate of decay, and the time.
#[enclose]
fn ageing(x: [f64; 3]) -> [f64; 3] {
    [-x[1] * x[2] * x[0], 0.0, 1.0]
}

#[test]
fn parameters_and_time_are_states() {
    let solution = |[x, rate, _]: [Real; 3], t: Real| [x * (-(&rate * &t * &t) / real(2.0)).exp(), rate, t];
    let flow = check(Domain::new([1.0..=2.0, 0.0..=1.0, 0.0..=0.0]).unwrap(), &[2.0], ageing_enclose, solution);
    assert!(
        flow.end[0].range().width() < 2.0 && flow.end[1].range() == flow.hull()[1] && flow.hull()[1].width() == 1.0
    );
}

#[test]
fn a_parameter_may_reach_the_edge_of_a_function() {
    #[enclose]
    fn rates(x: [f64; 2]) -> [f64; 2] {
        [x[1].sqrt(), 0.0]
    }
    let solution =
        |[x, p]: [Real; 2], t: Real| [x + exact::apply("sqrt", std::slice::from_ref(&p), PRECISION).unwrap() * t, p];
    let _ = check(Domain::new([0.0..=0.0, 0.0..=1.0]).unwrap(), &[3.0], rates_enclose, solution);
}

#[test]
fn the_units_do_not_matter() {
    #[enclose(params(rate))]
    fn decay(x: [f64; 1], rate: f64) -> [f64; 1] {
        [-rate * x[0]]
    }
    for (size, rate) in [(1e-60, 1e30), (1e60, 1e-30), (1e100, 1e9), (1.0, 1e-100)] {
        let solution = |[x]: [Real; 1], t: Real| [x * (-t * real(rate)).exp()];
        let flow = check(Domain::new([size..=size]).unwrap(), &[5.0 / rate], |it| decay_enclose(it, rate), solution);
        assert!(flow.end[0].range().width() < 1e-12 * size && flow.steps.len() < 50, "{flow}");
    }
}

#[test]
fn a_kink_is_crossed() {
    #[enclose]
    fn rates(x: [f64; 2]) -> [f64; 2] {
        [x[1].abs(), 1.0]
    }
    let area = |y: &Real| y * exact::apply("abs", std::slice::from_ref(y), PRECISION).unwrap() / real(2.0);
    let solution = |[x, y]: [Real; 2], t: Real| [x + area(&(&y + &t)) - area(&y), y + t];
    let flow = check(Domain::new([0.0..=0.0, -1.0..=-1.0]).unwrap(), &[1.0, 2.0], rates_enclose, solution);
    assert!(flow.end[0].range().width() < 1e-6);
    let _ = check(Domain::new([0.0..=0.1, -1.1..=-0.9]).unwrap(), &[1.0, 2.0], rates_enclose, solution);
}

#[test]
fn a_search_goes_through_a_flow() {
    // The amount at time 1 is x exp(−k / 2), so this misfit is least where k = 2 ln 2.
    let misfit = |part| (Flow::new(part).until(1.0, ageing_enclose).end[0] - 0.5).powi(2) + 1.0;
    let best = Search::new(Domain::new([1.0..=1.0, 0.0..=4.0, 0.0..=0.0]).unwrap()).tolerance(1e-9).minimize(misfit);
    assert!(best.is_converged() && best.value.contains(1.0), "{best}");
    assert!(best.boxes.iter().any(|axes| axes[1].contains(4f64.ln())));

    // Where the solution blows up, nothing is ruled out.
    let end = |part| [Flow::new(part).until(1.0, square_enclose).end[0]];
    let fits = Search::new(Domain::new([0.0..=2.0]).unwrap()).resolution(0.05).invert(end, [1.0..=3.0]);
    assert!(fits.inside.iter().all(|axes| axes[0].lo() >= 0.5 && axes[0].hi() <= 0.75) && !fits.inside.is_empty());
    assert!(fits.hull()[0].hi() == 2.0 && fits.undefined.is_some_and(|cause| cause.operation() == "flow"));
}
