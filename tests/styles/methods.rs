//! Methods, associated functions and trait impls.

use isa_runtime::enclose;

struct Morse {
    depth: f64,
    width: f64,
}

impl Morse {
    const REST: f64 = 1.2;

    fn stiffness(&self) -> f64 {
        2.0 * self.depth * self.width.powi(2)
    }

    #[enclose]
    fn stretch(r: f64) -> f64 {
        r - 1.2
    }

    #[enclose]
    fn energy(&self, r: f64) -> f64 {
        self.depth * (1.0 - (-self.width * Self::stretch(r)).exp()).powi(2)
    }

    /// Not `f64::max`.
    #[enclose]
    fn max(&self, r: f64) -> f64 {
        self.energy(r) - 0.5 * self.stiffness() * (r - Self::REST).powi(2)
    }

    #[enclose]
    fn pair(&self, r: [f64; 2]) -> f64 {
        fn half(energy: f64) -> f64 {
            energy / 2.0
        }
        self.max(r[0]) + half(Morse::energy(self, r[1]))
    }
}

trait Problem {
    type Point;
    fn name(&self) -> &'static str;
    fn cost(&self, point: &Self::Point) -> f64;
    fn flow(&self, t: f64, y: &[f64; 2]) -> [f64; 2];
}

#[enclose(params(t))]
impl Problem for Morse {
    type Point = [f64; 2];

    fn name(&self) -> &'static str {
        "Morse"
    }

    fn cost(&self, point: &Self::Point) -> f64 {
        point.iter().map(|&r| self.energy(r)).sum()
    }

    fn flow(&self, t: f64, y: &[f64; 2]) -> [f64; 2] {
        [y[1], t.cos() - self.cost(y)]
    }
}

#[test]
fn they_are_enclosed() {
    #[enclose]
    fn nested(x: f64) -> f64 {
        Morse::stretch(x).abs()
    }

    let (square, bond) = ([(0.8, 3.0); 2], Morse { depth: 4.0, width: 1.5 });
    assert_eq!(bond.name(), "Morse");
    check!([(0.8, 3.0)], |[r]| Morse::stretch(r), |d| Morse::stretch_enclose(d));
    check!([(0.8, 3.0)], |[r]| nested(r), |d| nested_enclose(d));
    check!(square, |r| bond.pair(r), |d| bond.pair_enclose(d));
    check!(square, |r| bond.cost(&r), |d| bond.cost_enclose(d));
    check!(square, |r| bond.flow(0.5, &r), |d| bond.flow_enclose(d, 0.5));
}
