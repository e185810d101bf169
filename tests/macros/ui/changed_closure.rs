use isa_runtime::enclose;

#[enclose]
fn apply(g: impl Fn(f64) -> f64, x: f64) -> f64 {
    g(x)
}

#[enclose]
fn hidden_capture(x: f64) -> f64 {
    let mut k = 7;
    macro_rules! scale {
        () => {
            k as f64
        };
    }
    let g = move |t: f64| t * scale!();
    k = 1;
    apply(g, x) + k as f64
}

#[enclose]
fn shadowed_capture(x: f64) -> f64 {
    let k = 7.0;
    let g = |t: f64| t * k;
    let k = 1.0;
    apply(g, x) + k
}

#[enclose]
fn moved_reference(x: f64) -> f64 {
    let mut weights: &[f64] = &[30.0, 1.0];
    let g = |t: f64| t * weights[0];
    weights = &weights[1..];
    apply(g, x) * weights[0]
}

#[enclose]
fn shadowed_width(x: f64) -> f64 {
    let k = 100;
    let g = |t: f64| t * format!("{:k$}", 1).len() as f64;
    let k = 1;
    apply(g, x) + k as f64
}

fn main() {}
