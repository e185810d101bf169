use isa_runtime::enclose;

#[enclose]
fn f(x: [f64; 1]) -> f64 {
    unsafe { *x.get_unchecked(0) }
}

#[enclose]
unsafe fn g(x: f64) -> f64 {
    x
}

fn main() {
    let _ = f_enclose(isa_runtime::Domain::new([0.0..=1.0]).unwrap());
}
