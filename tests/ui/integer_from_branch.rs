use isa_runtime::enclose;

#[enclose]
fn f(x: f64) -> f64 {
    let exponent: i32 = if x > 0.5 { 2 } else { 3 };
    x.powi(exponent)
}

fn main() {
    let _ = f_enclose(isa_runtime::Domain::new([0.0..=1.0]).unwrap());
}
