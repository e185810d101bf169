//! Small networks: weights as data, and `Vec`s between the layers.

use isa_runtime::enclose;

struct Layer {
    weights: Vec<Vec<f64>>,
    biases: Vec<f64>,
}

struct Network {
    layers: Vec<Layer>,
}

#[enclose]
fn sigmoid(x: f64) -> f64 {
    1.0 / (1.0 + (-x).exp())
}

#[enclose(params(weights))]
fn dot(weights: &[f64], inputs: &[f64]) -> f64 {
    debug_assert_eq!(weights.len(), inputs.len(), "lengths differ");
    std::iter::zip(weights, inputs).map(|(w, x)| w * x).sum()
}

impl Layer {
    fn new(inputs: usize, outputs: usize) -> Self {
        let weights = (0..outputs).map(|i| (0..inputs).map(|j| ((3 * i + 7 * j) as f64).sin()).collect()).collect();
        Self { weights, biases: (0..outputs).map(|i| 0.1 * i as f64).collect() }
    }

    #[enclose]
    fn forward(&self, inputs: &[f64]) -> Vec<f64> {
        let mut outputs: Vec<f64> = Vec::with_capacity(self.biases.len());
        for (row, bias) in self.weights.iter().zip(&self.biases) {
            outputs.push(sigmoid(dot(row, inputs) + bias));
        }
        outputs
    }
}

impl Network {
    #[enclose]
    fn predict(&self, inputs: &[f64]) -> f64 {
        self.layers.iter().fold(inputs.to_vec(), |signal, layer| layer.forward(&signal))[0]
    }
}

#[enclose]
fn softmax(logits: &[f64]) -> Vec<f64> {
    let greatest = logits.iter().copied().reduce(f64::max).unwrap_or(0.0);
    let powers = logits.iter().map(|z| (z - greatest).exp()).collect::<Vec<f64>>();
    let total: f64 = powers.iter().sum();
    powers.into_iter().map(|p| p / total).collect()
}

#[allow(clippy::needless_range_loop)]
#[enclose(params(weights))]
fn leaky<const I: usize, const H: usize>(x: [f64; I], weights: &[[f64; I]; H]) -> f64 {
    let mut hidden = [0.1_f64; H];
    for i in 0..H {
        for j in 0..I {
            hidden[i] += weights[i][j] * x[j];
        }
        if hidden[i] < 0.0 {
            hidden[i] *= 0.01;
        }
    }
    for h in &mut hidden {
        *h = h.tanh();
    }
    hidden.iter().sum()
}

#[test]
fn they_are_enclosed() {
    let (cube, network) = ([(-1.0, 1.0); 3], Network { layers: vec![Layer::new(3, 5), Layer::new(5, 1)] });
    let weights = [[0.5, -1.0, 0.2], [0.3, 0.8, -0.7]];
    check!(cube, |x| network.predict(&x), |d| network.predict_enclose(d));
    check!(cube, |x| softmax(&x), |d| softmax_enclose(d));
    check!(cube, |x| leaky(x, &weights), |d| leaky_enclose(d, &weights));
}
