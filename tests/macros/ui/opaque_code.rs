use isa_runtime::enclose;

macro_rules! twice {
    ($x:expr) => {
        2.0 * $x
    };
}

#[enclose]
fn f(x: [f64; 2], table: &[fn(f64) -> f64]) -> f64 {
    let nearby = x.contains(&0.5);
    twice!(x[0]) + table[0](x[1]) + f64::from(nearby)
}

fn main() {}
