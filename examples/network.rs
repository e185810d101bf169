//! Proves a property of a small neural network, and refutes a stronger one.

use isa_runtime::{Domain, Search, Verdict, enclose};

/// A controller with three inputs. The weights are made up.
struct Controller {
    hidden: [([f64; 3], f64); 6],
    output: [f64; 6],
}

impl Controller {
    #[enclose]
    fn command(&self, state: &[f64]) -> f64 {
        let activations = self.hidden.iter().map(|(weights, bias)| {
            let input = weights.iter().zip(state).map(|(w, x)| w * x).sum::<f64>() + bias;
            if input > 0.0 { input.tanh() } else { 0.1 * input }
        });
        activations.zip(self.output).map(|(activation, weight)| weight * activation).sum()
    }
}

fn main() -> Result<(), isa_runtime::DomainError> {
    let controller = Controller {
        hidden: [
            ([1.1, -0.6, 0.3], 0.2),
            ([-0.8, 0.9, 0.5], -0.1),
            ([0.4, 0.7, -1.2], 0.3),
            ([-0.5, -1.0, -0.4], 0.0),
            ([0.9, 0.2, 0.8], -0.4),
            ([0.1, -0.7, 1.0], 0.1),
        ],
        output: [0.7, -0.5, 0.6, 0.4, -0.8, 0.3],
    };
    let search = Search::new(Domain::new([(-1.0, 1.0); 3])?);
    for limit in [1.8, 1.5] {
        let proof = search.prove(|part| controller.command_enclose(part), -limit..=limit);
        print!("The command is a number within ±{limit}: ");
        match proof.verdict {
            Verdict::Proved => println!("proved, with {} boxes.", proof.examined),
            Verdict::Refuted(state) => println!("refuted, as it is {:.4} at {state:.3?}.", controller.command(&state)),
            _ => println!("undecided, as {}.", proof.stop),
        }
    }
    Ok(())
}
