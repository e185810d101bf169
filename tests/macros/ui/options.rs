use isa_runtime::enclose;

#[enclose(param(a))]
fn f(x: f64) -> f64 {
    x
}

#[enclose(params = "a")]
fn g(x: f64, a: f64) -> f64 {
    x * a
}

#[enclose(params(b))]
fn h(x: f64, a: f64) -> f64 {
    x * a
}

#[enclose]
struct NotAFunction;

fn main() {
    let _ = f_enclose(isa_runtime::Domain::new([0.0..=1.0]).unwrap());
}
