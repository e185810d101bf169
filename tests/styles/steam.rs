//! In the style of steam tables, with made-up coefficients: constant tables, regions and aliases.

use isa_runtime::enclose;

type Real = f64;

const TERMS: [(i32, i32, f64); 4] = [(0, -2, 0.15), (1, 1, -0.02), (2, 3, 4.4e-4), (4, -3, -2.0e-6)];
static SATURATION: [[f64; 2]; 4] = [[280.0, 0.001], [350.0, 0.042], [450.0, 0.93], [600.0, 12.3]];

#[enclose(alias(Real))]
fn gibbs(pressure: Real, temperature: Real) -> Real {
    let (pi, tau): (Real, Real) = (pressure / 16.5, 1386.0 / temperature);
    TERMS.iter().map(|&(i, j, n)| n * (7.1 - pi).powi(i) * Real::powi(tau - 1.2, j)).sum::<Real>()
}

#[enclose]
fn vapour_pressure(temperature: f64) -> f64 {
    assert!((273.15..=647.0).contains(&temperature), "temperature {temperature} is out of range");
    let tau = 1.0 - temperature / 647.1;
    let series = [(-7.9, 1.0), (1.8, 1.5), (-11.8, 3.0)].into_iter().fold(0.0, |sum, (a, e)| sum + a * tau.powf(e));
    22.06 * (series * 647.1 / temperature).exp()
}

#[enclose]
fn interpolated(temperature: f64) -> f64 {
    for pair in SATURATION.windows(2) {
        let ([t0, p0], [t1, p1]) = (pair[0], pair[1]);
        if temperature <= t1 {
            return p0 + (p1 - p0) * (temperature - t0) / (t1 - t0);
        }
    }
    panic!("too hot");
}

fn gas_constant(molar_mass: f64) -> f64 {
    8.314 / molar_mass
}

#[enclose]
fn volume(pressure: f64, temperature: f64) -> f64 {
    let is_liquid = pressure >= vapour_pressure(temperature);
    if !is_liquid && temperature > 300.0 {
        gas_constant(18.015) * temperature / pressure / 1000.0
    } else {
        1e-3 * (1.0 + 0.01 * gibbs(pressure, temperature))
    }
}

#[enclose]
fn heat_capacity(temperature: f64) -> f64 {
    let coefficients = [4.2, -1.1e-3, 2.0e-6, 3.0e-9];
    coefficients.iter().rev().fold(0.0_f64, |value, c| value.mul_add(temperature, *c))
}

#[test]
fn they_are_enclosed() {
    let (states, temperatures) = ([(0.1, 10.0), (280.0, 590.0)], [(280.0, 590.0)]);
    check!(states, |[p, t]| gibbs(p, t), |d| gibbs_enclose(d));
    check!(states, |[p, t]| volume(p, t), |d| volume_enclose(d));
    check!(temperatures, |[t]| vapour_pressure(t), |d| vapour_pressure_enclose(d));
    check!(temperatures, |[t]| interpolated(t), |d| interpolated_enclose(d));
    check!(temperatures, |[t]| heat_capacity(t), |d| heat_capacity_enclose(d));
}
