//! Long loops and deep networks: their widths beside those of affine arithmetic and of CROWN, and their times.
//!
//! The networks are not ours to ship. `ISA_NETWORKS` names a folder with `networks.json` and the files that it lists.

#[allow(dead_code, reason = "no peer runs here")]
mod common;

use common::print_table;
use isa_corpus::seconds_per_call;
use isa_runtime::{Domain, Search, enclose};
use serde_json::Value;
use std::array::from_fn;
use std::path::Path;
use std::time::Instant;

macro_rules! measure_loops {
    ($($name:ident[$axes:literal] |$x:ident| $rates:block $domain:expr, $h:expr, $steps:expr, $sampled:expr, $affine:expr, $exact:expr;)*) => {
        [$({
            #[enclose]
            fn rates($x: [f64; $axes]) -> [f64; $axes] $rates

            /// The classical Runge-Kutta method.
            #[enclose(params(h))]
            fn integrate(mut x: [f64; $axes], h: f64, steps: usize) -> [f64; $axes] {
                for _ in 0..steps {
                    let a = rates(x);
                    let b = rates(from_fn(|i| x[i] + 0.5 * h * a[i]));
                    let c = rates(from_fn(|i| x[i] + 0.5 * h * b[i]));
                    let d = rates(from_fn(|i| x[i] + h * c[i]));
                    x = from_fn(|i| x[i] + h / 6.0 * (a[i] + 2.0 * b[i] + 2.0 * c[i] + d[i]));
                }
                x
            }

            let domain = Domain::new($domain).unwrap();
            let ranges = integrate_enclose(domain, $h, $steps).map(|model| model.checked_range().unwrap());
            assert!(ranges.iter().zip($sampled).all(|(range, ends)| ends.iter().all(|&end| range.contains(end))));
            let ratio = ranges.iter().map(|range| range.width()).sum::<f64>()
                / $sampled.iter().map(|[lo, hi]| hi - lo).sum::<f64>();
            let [time, longer] =
                [1, 4].map(|times| seconds_per_call(|| integrate_enclose(domain, $h / times as f64, $steps * times)));
            (stringify!($name), [ratio, ratio / $affine, 1e3 * time, longer / time].map(Some))
        }),*]
    };
}

/// Each neuron has its weights, and then its bias.
type Layers = Vec<Vec<Vec<f64>>>;

#[enclose(params(layers))]
fn outputs(x: [f64; 5], layers: &Layers, is_rectified: bool) -> Vec<f64> {
    let mut values = x.to_vec();
    for (depth, layer) in layers.iter().enumerate() {
        let neuron = |weights: &Vec<f64>| {
            let sum = weights.iter().zip(&values).map(|(w, v)| w * v).sum::<f64>() + weights[values.len()];
            match (depth + 1 == layers.len(), is_rectified) {
                (true, _) => sum,
                (_, true) => sum.max(0.0),
                _ => sum.tanh(),
            }
        };
        values = layer.iter().map(neuron).collect();
    }
    values
}

#[enclose(params(layers))]
fn first_output(x: [f64; 5], layers: &Layers, is_rectified: bool) -> f64 {
    outputs(x, layers, is_rectified)[0]
}

/// Properties 3 and 4 of ACAS Xu say that the first output is never the least.
#[enclose(params(layers))]
fn margin(x: [f64; 5], layers: &Layers) -> f64 {
    let y = outputs(x, layers, true);
    y[0] - y[1].min(y[2]).min(y[3]).min(y[4])
}

fn read(path: &Path) -> String {
    std::fs::read_to_string(path).unwrap_or_else(|error| panic!("cannot read {}: {error}", path.display()))
}

fn measure_network<'c>(folder: &Path, case: &'c Value) -> (&'c str, [Option<f64>; 5]) {
    let (name, number) = (case["name"].as_str().unwrap(), |value: &Value| value.as_f64().unwrap());
    let neuron = |line: &str| line.split_whitespace().map(|weight| weight.parse().unwrap()).collect();
    let text = read(&folder.join(case["file"].as_str().unwrap()));
    let layers: Layers = text.trim().split("\n\n").map(|layer| layer.lines().map(neuron).collect()).collect();
    let domain = Domain::new(from_fn(|axis| [0, 1].map(|end| number(&case["domain"][axis][end])))).unwrap();

    let enclose = || first_output_enclose(domain, &layers, case["activation"] == "relu").range();
    let [min, max, crown] = ["min", "max", "crown"].map(|key| number(&case[key]));
    assert!(enclose().contains(min) && enclose().contains(max), "{name}");
    let ratio = enclose().width() / (max - min);
    let proof = name.starts_with("acas").then(|| {
        let start = Instant::now();
        let proof = Search::new(domain).prove(|domain| margin_enclose(domain, &layers), 0.0..);
        assert!(proof.is_proved(), "{name}");
        (1e3 * start.elapsed().as_secs_f64(), proof.examined as f64)
    });
    let (time, boxes) = proof.unzip();
    (name, [Some(ratio), Some(ratio / crown), Some(1e3 * seconds_per_call(enclose)), time, boxes])
}

fn main() {
    let loops = isa_corpus::with_loops!(measure_loops);
    print_table(["width ÷ true width", "÷ affine arithmetic's", "ms", "4 times the steps: time ratio"], &loops);

    let Some(folder) = std::env::var_os("ISA_NETWORKS") else {
        return println!("\nSkipping the networks: ISA_NETWORKS is not set.");
    };
    let cases: Vec<Value> = serde_json::from_str(&read(&Path::new(&folder).join("networks.json"))).unwrap();
    let rows: Vec<_> = cases.iter().map(|case| measure_network(folder.as_ref(), case)).collect();
    print_table(["width ÷ true width", "÷ CROWN's", "ms", "proof, ms", "its boxes"], &rows);
}
