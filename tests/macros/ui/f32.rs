use isa_runtime::enclose;

#[enclose]
fn f(x: f32) -> f32 {
    x * x
}

#[enclose]
fn g(x: f64) -> f64 {
    f64::from(x as f32)
}

fn main() {
    let _ = f_enclose(isa_runtime::Domain::new([0.0..=1.0]).unwrap());
}
