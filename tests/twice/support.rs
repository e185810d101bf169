//! What the generated functions call.

pub use isa_runtime::enclose;
pub use nalgebra::Vector3;
pub use num_traits::{Float, FromPrimitive};
pub use std::cell::Cell;
pub use std::cmp::Ordering;
use std::ops::{Add, AddAssign};

pub fn weight(index: u32) -> f64 {
    1.0 / f64::from(index)
}

pub fn bump(count: &mut u32) {
    *count += 3;
}

pub fn double(value: &mut f64) {
    *value *= 2.0;
}

pub fn normalise(weights: &mut [f64]) {
    let sum: f64 = weights.iter().sum();
    weights.iter_mut().for_each(|weight| *weight /= sum);
}

#[enclose]
pub fn counted(x: f64, calls: Option<&mut u32>) -> f64 {
    if let Some(calls) = calls {
        *calls += 1;
    }
    x * x
}

#[enclose]
pub fn noisy(x: f64, mut noise: impl FnMut() -> f64) -> f64 {
    if x < 0.0 {
        return 0.0;
    }
    x + noise()
}

#[enclose]
pub fn costly(x: f64, calls: &Cell<f64>) -> f64 {
    calls.set(calls.get() + 2.0);
    x
}

#[enclose]
pub fn turn(x: f64, items: &mut [f64]) {
    if x < 0.1 {
        return;
    }
    items.reverse();
}

#[enclose]
pub fn halve(x: f64, value: &mut f64) -> f64 {
    *value *= 0.5;
    x
}

pub struct Rng(pub u32);

impl Rng {
    pub fn uniform(&mut self) -> f64 {
        self.0 = self.0 * 5 % 16;
        f64::from(self.0) / 16.0
    }

    #[enclose]
    pub fn shaken(&mut self, x: f64) -> f64 {
        if x < -0.2 {
            return x;
        }
        self.0 += 2;
        x + f64::from(self.0)
    }
}

#[enclose]
#[derive(Clone, Copy)]
pub struct Pair {
    pub x: f64,
    pub y: f64,
}

#[enclose]
impl Pair {
    pub const ONE: Self = Self { x: 1.0, y: 1.0 };

    pub fn shear(&mut self, factor: f64) {
        if self.y > 0.0 {
            self.x += factor * self.y;
        }
    }

    pub fn folded(self) -> Self {
        if self.x > self.y { Self { x: self.y, y: self.x } } else { self }
    }
}

#[enclose]
impl Add for Pair {
    type Output = Self;
    fn add(self, other: Self) -> Self {
        Self { x: self.x + other.x, y: self.y + other.y }
    }
}

#[enclose]
impl AddAssign for Pair {
    fn add_assign(&mut self, other: Self) {
        *self = *self + other;
    }
}

#[enclose]
pub fn root(x: f64) -> Option<f64> {
    (x >= 0.0).then(|| x.sqrt())
}

#[enclose]
pub fn nested_root(x: f64, y: f64) -> Option<f64> {
    root(root(x)? + y)
}

#[enclose]
pub fn twice(step: impl Fn(f64) -> f64, x: f64) -> f64 {
    step(step(x))
}
