use isa_runtime::enclose;

macro_rules! assert {
    ($condition:expr) => {};
}

#[enclose]
fn f(x: f64) -> f64 {
    assert!(x > 0.0);
    x
}

fn main() {}
