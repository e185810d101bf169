use isa_runtime::enclose;

struct Gain(f64);

impl Gain {
    fn apply(&self, x: f64) -> f64 {
        self.0 * x
    }

    #[enclose]
    fn twice(&self, x: f64) -> f64 {
        2.0 * self.apply(x)
    }
}

fn main() {}
