//! Bounds where the hand of a three-joint arm can be, given the play in its joints.

use isa_runtime::{Domain, DomainError, Search, enclose};
use nalgebra::{Isometry3, Matrix3, Point3, RealField, Translation3, UnitQuaternion, Vector3};

const LINKS: [f64; 3] = [0.3, 0.5, 0.4];

/// The first joint turns about z, and the others about y.
#[enclose]
fn rotation(joint: usize, angle: f64) -> Matrix3<f64> {
    let (s, c) = angle.sin_cos();
    if joint == 0 {
        Matrix3::new(c, -s, 0.0, s, c, 0.0, 0.0, 0.0, 1.0)
    } else {
        Matrix3::new(c, 0.0, s, 0.0, 1.0, 0.0, -s, 0.0, c)
    }
}

#[enclose]
fn hand(angles: [f64; 3]) -> Vector3<f64> {
    let mut position = Vector3::zeros();
    for joint in (0..3).rev() {
        position = rotation(joint, angles[joint]) * (position + Vector3::new(0.0, 0.0, LINKS[joint]));
    }
    position
}

#[enclose(params(obstacle))]
fn clearance(angles: [f64; 3], obstacle: &Vector3<f64>) -> f64 {
    (hand(angles) - obstacle).norm()
}

/// The same chain as another crate might have it: generic, and with no attribute.
fn generic_hand<T: RealField + Copy>(angles: [T; 3]) -> Point3<T> {
    let mut pose = Isometry3::identity();
    for (joint, angle) in angles.into_iter().enumerate() {
        let axis = if joint == 0 { Vector3::z_axis() } else { Vector3::y_axis() };
        let link = Translation3::new(T::zero(), T::zero(), nalgebra::convert(LINKS[joint]));
        pose = pose * UnitQuaternion::from_axis_angle(&axis, angle) * link;
    }
    pose * Point3::origin()
}

fn main() -> Result<(), DomainError> {
    let play = Domain::new([0.45..=0.55, 0.75..=0.85, 0.55..=0.65])?;
    let (written, generic) = (hand_enclose(play), play.enclose(generic_hand));
    for (axis, name) in ["x", "y", "z"].into_iter().enumerate() {
        println!("{name} is in {:.3}, or by the generic code in {:.3}", written[axis].range(), generic[axis].range());
    }

    let obstacle = Vector3::new(0.7, 0.4, 0.5);
    let least = Search::new(play).minimize(|part| clearance_enclose(part, &obstacle));
    println!("the least clearance is in {:.6}", least.value);
    Ok(())
}
