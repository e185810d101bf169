use isa_runtime::enclose;

#[enclose]
fn f(x: f64) -> f64 {
    x
}

fn main() {
    let _ = f_enclose(isa_runtime::Domain::new([0.0..=1.0]).unwrap().split::<100_000>());
}
