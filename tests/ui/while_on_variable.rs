use isa_runtime::enclose;

#[enclose]
fn f(mut x: f64) -> f64 {
    while x > 1.0 {
        x /= 2.0;
    }
    x
}

fn main() {
    let _ = f_enclose(isa_runtime::Domain::new([0.0..=1.0]).unwrap());
}
