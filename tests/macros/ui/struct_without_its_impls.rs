use isa_runtime::enclose;

#[enclose]
#[derive(Clone, Copy)]
struct Metres(f64);

impl std::ops::Add for Metres {
    type Output = Self;
    fn add(self, other: Self) -> Self {
        Self(self.0 + other.0)
    }
}

impl Metres {
    fn feet(self) -> f64 {
        self.0 / 0.3048
    }
}

#[enclose]
fn sum(x: f64) -> f64 {
    (Metres(x) + Metres(1.0)).0
}

#[enclose]
fn feet(x: f64) -> f64 {
    Metres(x).feet()
}

fn main() {}
