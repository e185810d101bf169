use isa_runtime::enclose;

macro_rules! twice {
    ($x:expr) => {
        2.0 * $x
    };
}

#[enclose]
fn f(x: [f64; 2], g: fn(f64) -> f64) -> f64 {
    let positive = x.iter().filter(|v| **v > 0.0).count();
    let sign = match x[0] {
        v if v < 0.0 => -1.0,
        _ => 1.0,
    };
    twice!(x[0]) + g(x[1]) + sign * positive as f64
}

fn main() {}
