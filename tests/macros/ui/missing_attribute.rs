use isa_runtime::enclose;

fn tanh(x: f64) -> f64 {
    x
}

#[enclose]
fn f(x: f64) -> f64 {
    tanh(x) + tanh(1.0)
}

fn main() {
    let _ = f_enclose(isa_runtime::Domain::new([0.0..=1.0]).unwrap());
}
