use isa_runtime::enclose;

#[enclose]
fn f(x: f64, #[cfg(any())] y: f64) -> f64 {
    x
}

fn main() {}
