//! Bounds the volume of a solid that is given by a signed distance, written with a vector struct.

use isa_runtime::{Domain, DomainError, Interval, Search, enclose};
use std::ops::Sub;

#[enclose]
#[derive(Clone, Copy)]
struct Vec3 {
    x: f64,
    y: f64,
    z: f64,
}

#[enclose]
impl Vec3 {
    fn length(self) -> f64 {
        (self.x * self.x + self.y * self.y + self.z * self.z).sqrt()
    }
}

#[enclose]
impl Sub for Vec3 {
    type Output = Self;
    fn sub(self, other: Self) -> Self {
        Self { x: self.x - other.x, y: self.y - other.y, z: self.z - other.z }
    }
}

struct Ball {
    centre: Vec3,
    radius: f64,
}

#[enclose(vars(p))]
fn ring(p: Vec3) -> f64 {
    (p.x.hypot(p.y) - 1.0).hypot(p.z) - 0.3
}

/// A ring with a ball cut out of it.
#[enclose(vars(p))]
fn distance(p: Vec3, bite: &Ball) -> f64 {
    ring(p).max(bite.radius - (p - bite.centre).length())
}

fn volume(boxes: &[[Interval; 3]]) -> f64 {
    boxes.iter().map(|axes| axes.iter().map(|axis| axis.width()).product::<f64>()).sum()
}

fn main() -> Result<(), DomainError> {
    let bite = Ball { centre: Vec3 { x: 1.2, y: 0.0, z: 0.2 }, radius: 0.4 };
    let solid = |part| distance_enclose(part, &bite);
    let space = Domain::new([-1.5..=1.5, -1.5..=1.5, -0.5..=0.5])?;
    println!("the distance is in {:.3}", solid(space).range());

    let paving = Search::new(space).resolution(0.03).invert(|part| [solid(part)], [..=0.0]);
    let inside = volume(&paving.inside);
    println!("the volume is between {inside:.2} and {:.2}", inside + volume(&paving.boundary));
    Ok(())
}
