//! Random systems of every smooth operation, against an integrator in high precision.

use crate::common::exact::{self, Real};
use crate::common::operations::{OPERATIONS, Operation};
use crate::common::random::Random;
use crate::common::{points, scale};
use isa_runtime::__private::{self, Tape, Var};
use isa_runtime::{Domain, Flow, Interval};

const PRECISION: usize = 112;
const STATES: usize = 3;
/// The columns of the extrapolation. Its order is twice that.
const COLUMNS: usize = 7;

fn real(value: f64) -> Real {
    exact::real(value, PRECISION).unwrap()
}

/// `factor` times an operation on values `offset + slope * state`.
struct Term {
    operation: &'static Operation,
    factor: f64,
    arguments: [(f64, f64, usize); 3],
}

impl Term {
    /// Its arguments stay in its domain and away from its kinks and jumps, while the states are within ±2.
    fn new(operation: &'static Operation, random: &mut Random) -> Self {
        let offsets = match operation.name {
            "add" | "sub" | "mul" | "mul_add" | "sin" | "cos" | "tanh" | "atan" => [0.0; 3],
            "acosh" => [2.0; 3],
            "round" | "round_ties_even" => [1.0; 3],
            "rem" | "rem_euclid" | "div_euclid" => [3.0, 2.0, 0.0],
            "atan2" => [random.pick(&[-1.0, 1.0]), random.pick(&[-1.0, 1.0]), 0.0],
            _ => [0.5, 2.0, 0.0],
        };
        let has_period = operation.name.starts_with("rem");
        let arguments = [0, 1, 2].map(|index| {
            let most = if offsets[index] == 0.0 { 1.0 } else { 0.12 };
            (
                offsets[index],
                if has_period && index == 1 { 0.0 } else { random.between(-most, most) },
                random.below(STATES),
            )
        });
        let factor = random.between(-0.5, 0.5) / if operation.name == "to_degrees" { 57.0 } else { 1.0 };
        Self { operation, factor, arguments }
    }

    fn record(&self, tape: &Tape<'_>, x: &[Var]) -> Var {
        let argument = |(offset, slope, state): (f64, f64, usize)| {
            if slope == 0.0 { tape.add(offset, 0.0) } else { tape.add(offset, tape.mul(slope, x[state])) }
        };
        tape.mul(self.factor, (self.operation.record)(tape, &self.arguments.map(argument)))
    }

    fn exact(&self, x: &[Real]) -> Real {
        let arguments = self.arguments.map(|(offset, slope, state)| real(offset) + real(slope) * &x[state]);
        real(self.factor) * exact::apply(self.operation.name, &arguments, PRECISION).unwrap()
    }
}

/// One step of the method of Gragg, Bulirsch and Stoer, and an estimate of its error.
fn extrapolate(rates: &dyn Fn(&[Real]) -> Vec<Real>, start: &[Real], time: f64) -> (Vec<Real>, f64) {
    let moved = |x: &[Real], by: &Real, rates: Vec<Real>| {
        x.iter().zip(rates).map(|(x, rate)| x + by * rate).collect::<Vec<_>>()
    };
    let mut row: Vec<Vec<Real>> = Vec::new();
    for count in 1..=COLUMNS {
        let step = real(time) / real(2.0 * count as f64);
        let (mut before, mut now) = (start.to_vec(), moved(start, &step, rates(start)));
        for _ in 1..2 * count {
            let next = moved(&before, &(&step * real(2.0)), rates(&now));
            before = std::mem::replace(&mut now, next);
        }
        let mut new = vec![now];
        for (column, above) in row.iter().enumerate() {
            let earlier = (count - column - 1).pow(2) as f64;
            let weight = real(earlier) / real(count.pow(2) as f64 - earlier);
            new.push(moved(&new[column], &weight, new[column].iter().zip(above).map(|(a, b)| a - b).collect()));
        }
        row = new;
    }
    let changes = row[COLUMNS - 1].iter().zip(&row[COLUMNS - 2]).map(|(a, b)| exact::float(&(a - b)).abs());
    (row[COLUMNS - 1].clone(), changes.fold(0.0, f64::max))
}

#[test]
fn every_operation_holds_the_true_solution() {
    for seed in 0..OPERATIONS.len() as u64 * scale() {
        let mut random = Random::new(seed);
        // The first state has the operation under test.
        let terms: [[Term; 2]; STATES] = std::array::from_fn(|state| {
            let own = if state == 0 { seed as usize % OPERATIONS.len() } else { random.below(4) };
            [own, 2].map(|index| Term::new(&OPERATIONS[index], &mut random))
        });
        let radius = random.pick(&[0.0, 1e-9, 1e-3, 0.2]);
        let domain =
            Domain::new([(); STATES].map(|()| random.between(-0.5, 0.5)).map(|it| it - radius..=it + radius)).unwrap();
        let rates = |part| {
            __private::enclose::<1000, _, _, _, _>(part, (), |tape, variables, _| {
                let x = variables.slice(STATES);
                terms.each_ref().map(|[a, b]| tape.add(a.record(tape, x), b.record(tape, x)))
            })
        };
        let flow = Flow::new(domain).through([0.25, 0.5], rates);
        let name = terms[0][0].operation.name;
        assert!(flow.is_complete(), "seed {seed}, {name}: {flow}");

        let exact_rates = |x: &[Real]| terms.iter().map(|[a, b]| a.exact(x) + b.exact(x)).collect();
        for point in points(domain, 9, &mut random).into_iter().step_by(8) {
            let mut states = point.map(real).to_vec();
            for (time, models) in [0.25, 0.5].into_iter().zip(&flow.values) {
                let error;
                (states, error) = extrapolate(&exact_rates, &states, 0.25);
                assert!(error < 1e-16, "seed {seed}: the reference is only within {error}");
                let step = flow.steps.iter().find(|step| step.time.contains(time)).unwrap();
                for ((model, value), range) in models.iter().zip(&states).zip(step.states) {
                    let at: Interval = model.at(point).unwrap();
                    assert!(exact::contains(at.intersection(range), value), "seed {seed}, {name}: {at} misses {value}");
                    assert!(at.width() < 1e-12 + 4.0 * radius * radius + 1e-5 * radius, "seed {seed}, {name}: {at}");
                }
            }
        }
    }
}
