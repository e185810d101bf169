use isa_runtime::{Domain, enclose};

#[enclose]
fn dot(a: &[f64], b: &[f64]) -> f64 {
    a.iter().zip(b).map(|(a, b)| a * b).sum()
}

fn main() {
    dot_enclose(Domain::new([(0.0, 1.0); 4]).unwrap());
}
