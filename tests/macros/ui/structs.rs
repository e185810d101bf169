use isa_runtime::enclose;

struct Point {
    x: f64,
}

#[enclose]
fn f(x: f64) -> f64 {
    Point { x }.x
}

#[enclose]
fn g(point: Point) -> f64 {
    point.x
}

#[enclose]
fn h(x: f64) -> Point {
    Point { x }
}

fn main() {
    let _ = f_enclose(isa_runtime::Domain::new([0.0..=1.0]).unwrap());
}
