//! Seeded random numbers, aimed at the places where rounding goes wrong.

use std::f64::consts::{FRAC_PI_2, PI};

/// Steele, Lea and Flood's SplitMix64.
pub struct Random(u64);

/// The edges of domains, the inflection points, and the limits of `f64`.
const LANDMARKS: [f64; 22] = [
    0.0,
    1.0,
    0.5,
    2.0,
    3.0,
    0.1,
    FRAC_PI_2,
    PI,
    3.0 * FRAC_PI_2,
    1e6,
    709.782_712_893_384,
    745.133_219_101_941_1,
    5e-324,
    f64::MIN_POSITIVE,
    1e-200,
    1e-154,
    1e-75,
    1e37,
    1e75,
    1e154,
    4_503_599_627_370_496.0,
    f64::MAX,
];

impl Random {
    pub fn new(seed: u64) -> Self {
        Self(seed.wrapping_mul(0xD134_2543_DE82_EF95))
    }

    pub fn bits(&mut self) -> u64 {
        self.0 = self.0.wrapping_add(0x9E37_79B9_7F4A_7C15);
        let mixed = (self.0 ^ self.0 >> 30).wrapping_mul(0xBF58_476D_1CE4_E5B9);
        let mixed = (mixed ^ mixed >> 27).wrapping_mul(0x94D0_49BB_1331_11EB);
        mixed ^ mixed >> 31
    }

    pub fn below(&mut self, count: usize) -> usize {
        (self.bits() % count as u64) as usize
    }

    pub fn pick<T: Copy>(&mut self, items: &[T]) -> T {
        items[self.below(items.len())]
    }

    pub fn between(&mut self, lo: f64, hi: f64) -> f64 {
        let share = (self.bits() >> 11) as f64 / (1u64 << 53) as f64;
        (lo * (1.0 - share) + hi * share).clamp(lo, hi)
    }

    /// A finite number: an everyday one, or if `extreme`, often one of any size or near a landmark.
    pub fn number(&mut self, extreme: bool) -> f64 {
        let size = match self.below(if extreme { 9 } else { 5 }) {
            0 => self.pick(&LANDMARKS[..8]),
            1..=3 => self.between(0.0, 3.0),
            4 => 10f64.powf(self.between(-3.0, 2.0)),
            5 => 10f64.powf(self.between(-323.0, 308.0)),
            6 => 10f64.powf(self.between(-20.0, 20.0)),
            7 => self.pick(&LANDMARKS),
            _ => self.pick(&LANDMARKS) * (1.0 + self.pick(&[-1.0, 1.0]) * 10f64.powf(self.between(-16.0, -1.0))),
        };
        size.min(f64::MAX) * self.pick(&[-1.0, 1.0])
    }

    /// An axis: a point, a few ulps, narrow or wide.
    pub fn axis(&mut self, extreme: bool) -> (f64, f64) {
        let start = self.number(extreme);
        let end = match self.below(12) {
            0 => start,
            1 | 2 => (0..=self.below(40)).fold(start, |end, _| end.next_up()),
            3..=6 => start + start.abs() * 10f64.powf(self.between(-14.0, 0.0)) * self.pick(&[-1.0, 1.0]),
            7 | 8 => start + self.between(-1.0, 1.0),
            _ => self.number(extreme),
        }
        .clamp(f64::MIN, f64::MAX);
        (start.min(end), start.max(end))
    }
}
