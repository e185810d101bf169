//! Signed distances: tuples, small arrays and closures.

use isa_runtime::enclose;

#[enclose]
fn length(p: [f64; 3]) -> f64 {
    p.map(|c| c * c).iter().sum::<f64>().sqrt()
}

#[enclose(params(half))]
fn cuboid(p: [f64; 3], half: [f64; 3]) -> f64 {
    let mut q = [0.0; 3];
    for (i, q) in q.iter_mut().enumerate() {
        *q = p[i].abs() - half[i];
    }
    length(q.map(|c| c.max(0.0))) + q[0].max(q[1].max(q[2])).min(0.0)
}

#[enclose]
fn torus((x, y, z): (f64, f64, f64)) -> f64 {
    let ring = (x.hypot(z) - 1.0, y);
    ring.0.hypot(ring.1) - 0.25
}

#[enclose(params(k))]
fn smooth_union(a: f64, b: f64, k: f64) -> f64 {
    let mix = |from: f64, to: f64, share: f64| from * (1.0 - share) + to * share;
    let h = f64::clamp(0.5 + 0.5 * (b - a) / k, 0.0, 1.0);
    mix(b, a, h) - k * h * mix(1.0, 0.0, h)
}

#[enclose]
fn scene(p: [f64; 3]) -> f64 {
    let (sin, cos) = 0.3f64.sin_cos();
    let turned = [cos * p[0] - sin * p[1], sin * p[0] + cos * p[1], p[2]];
    smooth_union(cuboid(turned, [0.5; 3]), torus((p[0], p[1], p[2])), 0.2).min(p[1] + length([1.0, 0.0, 0.5]))
}

#[enclose]
fn octant(mut x: f64, mut y: f64) -> f64 {
    x = x.abs();
    y = y.abs();
    if y > x {
        std::mem::swap(&mut x, &mut y);
    }
    x + 0.4142 * y
}

#[enclose]
fn haversine(latitude: f64, longitude: f64) -> f64 {
    fn half_versine(angle: f64) -> f64 {
        (angle / 2.0).sin().powi(2)
    }
    let (home, there) = (48.0f64.to_radians(), latitude.to_radians());
    let a = half_versine(there - home) + home.cos() * there.cos() * half_versine(longitude.to_radians());
    2.0 * 6371.0 * a.sqrt().atan2((1.0 - a).sqrt())
}

#[enclose(params(sites))]
fn nearest(x: f64, y: f64, sites: &[(f64, f64)]) -> f64 {
    let mut best = f64::INFINITY;
    for &(u, v) in sites {
        let d = (x - u).powi(2) + (y - v).powi(2);
        if d < best {
            best = d;
        }
    }
    best.sqrt()
}

#[test]
fn they_are_enclosed() {
    let (cube, square) = ([(-1.5, 1.0); 3], [(-1.5, 1.0); 2]);
    let sites = [(0.0, 0.0), (1.0, -1.0), (-1.0, 0.5)];
    check!(cube, |p| cuboid(p, [0.5, 1.0, 0.2]), |d| cuboid_enclose(d, [0.5, 1.0, 0.2]));
    check!(cube, |p| torus(p.into()), |d| torus_enclose(d));
    check!(cube, |p| scene(p), |d| scene_enclose(d));
    check!(square, |[x, y]| octant(x, y), |d| octant_enclose(d));
    check!([(30.0, 60.0), (-20.0, 40.0)], |[a, b]| haversine(a, b), |d| haversine_enclose(d));
    check!(square, |[x, y]| nearest(x, y, &sites), |d| nearest_enclose(d, &sites));
}
