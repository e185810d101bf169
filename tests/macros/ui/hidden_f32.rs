use isa_runtime::enclose;

#[enclose]
fn summed(x: f64) -> f64 {
    [1e8, 1.0, -1e8].into_iter().map(|c| if x > 0.0 { c } else { -c }).sum::<f32>() as f64
}

#[enclose]
fn converted(x: f64) -> f64 {
    <f64 as From<f32>>::from(if x > 0.0 { 0.1 } else { 0.0 })
}

#[enclose]
fn chosen(x: f64) -> f64 {
    (x > 0.0).then_some::<f32>(0.1).unwrap_or(0.0) as f64
}

fn main() {}
