use isa_runtime::enclose;

#[enclose]
struct Point {
    a: f64,
}

#[enclose]
impl std::ops::Add<f64> for &mut Point {
    type Output = f64;
    fn add(self, x: f64) -> f64 {
        self.a = x;
        x
    }
}

#[enclose]
fn guard_with_an_effect(x: f64) -> f64 {
    let mut tries = 0;
    match x {
        0.0..=0.5 | 0.3..=1.0 if { tries += 1; tries > 1 } => 1.0,
        _ => 0.0,
    }
}

#[enclose]
impl Point {
    const SCALE: f64 = 2.0;

    fn scaled(&self) -> f64 {
        struct Point;
        self.a * Self::SCALE
    }
}

macro_rules! same {
    ($place:expr) => {
        $place
    };
}

#[enclose]
fn set(output: &mut f64, x: f64) {
    *output = x;
}

#[enclose]
fn place_from_a_macro(x: f64) -> f64 {
    let mut a = 0.0;
    set(&mut same!(a), x);
    a
}

fn main() {}
