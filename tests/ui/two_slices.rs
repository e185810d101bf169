use isa_runtime::enclose;

#[enclose]
fn dot(x: &[f64], w: &[f64]) -> f64 {
    x[0] * w[0]
}

fn main() {}
