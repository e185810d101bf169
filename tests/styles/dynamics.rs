//! Right-hand sides of differential equations, and integrators: `&mut` outputs.

use isa_runtime::{IsModel, enclose};

#[enclose(params(_t))]
fn lorenz(_t: f64, y: &[f64], dy: &mut [f64]) {
    const SIGMA: f64 = 10.0;
    assert_eq!(y.len(), 3);
    dy[0] = SIGMA * (y[1] - y[0]);
    dy[1] = y[0] * (28.0 - y[2]) - y[1];
    dy[2] = y[0] * y[1] - 8.0 / 3.0 * y[2];
}

struct Rates {
    infection: f64,
    recovery: f64,
}

#[enclose]
fn epidemic(state: &[f64; 3], rates: &Rates, change: &mut [f64; 3]) {
    let [s, i, _] = *state;
    let new_cases = rates.infection * s * i / state.iter().sum::<f64>();
    *change = [-new_cases, new_cases - rates.recovery * i, 0.0];
    change[2] = -total(change);
}

#[enclose]
fn total(parts: &[f64; 3]) -> f64 {
    parts.iter().sum()
}

#[enclose]
fn heat(u: &[f64], du: &mut [f64]) {
    du.fill(0.0);
    for (d, w) in du[1..].iter_mut().zip(u.windows(3)) {
        *d += w[0] - 2.0 * w[1] + w[2];
    }
}

#[enclose]
fn tank(level: f64, outflow: &mut f64) {
    if level <= 0.0 {
        *outflow = 0.0;
        return;
    }
    *outflow = 0.6 * (2.0 * 9.81 * level).sqrt();
}

#[enclose(params(mu))]
fn van_der_pol([x, v]: [f64; 2], mu: f64) -> [f64; 2] {
    [v, mu * (1.0 - x * x) * v - x]
}

#[enclose(params(h))]
fn runge_kutta(mut y: [f64; 2], h: f64, steps: usize) -> [f64; 2] {
    let shifted = |y: [f64; 2], k: [f64; 2], by: f64| [y[0] + by * k[0], y[1] + by * k[1]];
    for _ in 0..steps {
        let k1 = van_der_pol(y, 0.5);
        let k2 = van_der_pol(shifted(y, k1, h / 2.0), 0.5);
        let k3 = van_der_pol(shifted(y, k2, h / 2.0), 0.5);
        let k4 = van_der_pol(shifted(y, k3, h), 0.5);
        for i in 0..2 {
            y[i] += h / 6.0 * (k1[i] + 2.0 * k2[i] + 2.0 * k3[i] + k4[i]);
        }
    }
    y
}

#[enclose]
fn euler(start: &[f64]) -> Vec<f64> {
    let mut y = start.to_vec();
    let mut slope = vec![0.0; y.len()];
    let mut t = 0.0;
    loop {
        lorenz(t, &y, &mut slope);
        y.iter_mut().zip(&slope).for_each(|(y, dy)| *y += 0.01 * dy);
        t += 0.01;
        if t > 0.05 {
            break y;
        }
    }
}

#[enclose]
fn bounce(mut height: f64, mut speed: f64) -> (f64, f64) {
    for _ in 0..4 {
        (height, speed) = (height + 0.1 * speed, speed - 0.981);
        if height < 0.0 && speed < 0.0 {
            height = -height;
            speed *= -0.8;
        }
    }
    (height, speed)
}

/// What `write` leaves in an array of defaults.
fn written<T: Copy + Default, const K: usize>(write: impl FnOnce(&mut [T; K])) -> [T; K] {
    let mut outputs = [T::default(); K];
    write(&mut outputs);
    outputs
}

#[test]
fn they_are_enclosed() {
    let (cube, square) = ([(0.5, 2.0); 3], [(0.5, 0.7); 2]);
    let rates = Rates { infection: 0.3, recovery: 0.1 };
    check!(cube, |y| written::<f64, 3>(|dy| lorenz(0.0, &y, dy)), |d| written::<IsModel<3, _, _>, 3>(|dy| {
        lorenz_enclose(d, 0.0, dy);
    }));
    check!(cube, |y| written(|dy| epidemic(&y, &rates, dy)), |d| written(|dy| epidemic_enclose(d, &rates, dy)));
    check!([(0.0, 1.0); 5], |u| written::<f64, 5>(|du| heat(&u, du)), |d| written::<IsModel<5, _, _>, 5>(|du| {
        heat_enclose(d, du);
    }));
    check!([(-1.0, 2.0)], |[h]| written(|[q]| tank(h, q)), |d| written(|[q]| tank_enclose(d, q)));
    check!(square, |y| runge_kutta(y, 0.1, 10), |d| runge_kutta_enclose(d, 0.1, 10));
    check!(cube, |y| euler(&y), |d| euler_enclose(d));
    check!([(0.0, 1.0), (-3.0, 1.0)], |[h, v]| <[f64; 2]>::from(bounce(h, v)), |d| <[_; 2]>::from(bounce_enclose(d)));
}
