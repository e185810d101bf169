use isa_runtime::enclose;

trait Curve {
    fn height(&self, x: f64) -> f64;
}

struct Parabola;

impl Curve for Parabola {
    #[enclose]
    fn height(&self, x: f64) -> f64 {
        x * x
    }
}

fn main() {}
