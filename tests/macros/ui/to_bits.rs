use isa_runtime::enclose;

#[enclose]
fn f(x: f64) -> f64 {
    f64::from_bits(x.to_bits() >> 1)
}

fn main() {
    let _ = f_enclose(isa_runtime::Domain::new([0.0..=1.0]).unwrap());
}
