//! Optimisation benchmarks: slices, iterators and loops.

use isa_runtime::enclose;
use std::f64::consts::{E, PI};

#[enclose]
fn sphere(x: &[f64]) -> f64 {
    x.iter().map(|v| v * v).sum()
}

#[enclose]
fn rastrigin(x: &[f64]) -> f64 {
    assert!(!x.is_empty(), "need at least one variable, got {x:?}");
    10.0 * x.len() as f64 + x.iter().map(|&v| v.powi(2) - 10.0 * (2.0 * PI * v).cos()).sum::<f64>()
}

#[allow(clippy::ptr_arg)]
#[enclose]
fn ackley(x: &Vec<f64>) -> f64 {
    let n = x.len() as f64;
    let (mut squares, mut cosines) = (0.0, 0.0);
    for xi in x {
        squares += xi * xi;
        cosines += f64::cos(2.0 * PI * xi);
    }
    -20.0 * (-0.2 * (squares / n).sqrt()).exp() - (cosines / n).exp() + 20.0 + E
}

#[enclose]
fn griewank<const N: usize>(x: &[f64; N]) -> f64 {
    let product: f64 = x.iter().enumerate().map(|(i, v)| (v / ((i + 1) as f64).sqrt()).cos()).product();
    1.0 + x.iter().copied().fold(0.0, |sum, v| sum + v * v / 4000.0) - product
}

#[enclose(params(a, b))]
fn rosenbrock(x: &[f64], a: f64, b: f64) -> f64 {
    x.iter().zip(x.iter().skip(1)).map(|(p, q)| (a - p).powi(2) + b * (q - p.powi(2)).powi(2)).sum()
}

#[enclose]
fn levy(x: &[f64]) -> f64 {
    let w: Vec<f64> = x.iter().map(|v| 1.0 + (v - 1.0) / 4.0).collect();
    let last = *w.last().unwrap();
    let middle = w[..w.len() - 1].iter().map(|w| (w - 1.0).powi(2) * (1.0 + 10.0 * (PI * w + 1.0).sin().powi(2)));
    (PI * w[0]).sin().powi(2) + middle.sum::<f64>() + (last - 1.0).powi(2)
}

#[enclose]
fn powell(x: [f64; 8]) -> f64 {
    let mut total: f64 = 0.0;
    for block in x.chunks(4) {
        if let [a, b, c, d] = block {
            total += (a + 10.0 * b).powi(2) + 5.0 * (c - d).powi(2) + (b - 2.0 * c).powi(4) + 10.0 * (a - d).powi(4);
        }
    }
    total
}

#[enclose]
fn schwefel_max(x: &[f64]) -> f64 {
    x.iter().copied().map(f64::abs).fold(f64::NEG_INFINITY, f64::max)
}

const DIMENSION: usize = 3;
const CENTRES: [[f64; DIMENSION]; 2] = [[0.2, 0.4, 0.1], [0.7, 0.3, 0.9]];

#[enclose]
fn wells(x: [f64; DIMENSION]) -> f64 {
    let mut value = 0.0;
    let mut i = 0;
    while i < CENTRES.len() {
        let offsets: [f64; DIMENSION] = std::array::from_fn(|j| x[j] - CENTRES[i][j]);
        value -= 1.0 / (offsets.into_iter().map(|d| d * d).sum::<f64>() + 0.1 * (i + 1) as f64);
        i += 1;
    }
    value
}

#[enclose]
fn zakharov(x: Vec<f64>) -> f64 {
    let mut weighted = 0.0;
    let mut squares = Vec::new();
    for (i, v) in x.into_iter().enumerate().rev() {
        weighted += 0.5 * (i as f64 + 1.0) * v;
        squares.push(v.powf(2.0));
    }
    squares.push(1.0);
    squares.iter().take(3).sum::<f64>() + weighted.powi(2) + weighted.powi(4)
}

#[derive(Clone, Copy)]
enum Norm {
    Taxicab,
    Power(i32),
    Greatest,
}

#[enclose]
fn norm(&[x, y]: &[f64; 2], kind: Norm) -> f64 {
    match kind {
        Norm::Taxicab => x.abs() + y.abs(),
        Norm::Power(0) => 2.0,
        Norm::Power(p) if p % 2 == 0 => (x.powi(p) + y.powi(p)).powf(1.0 / f64::from(p)),
        Norm::Power(_) => unimplemented!("odd powers"),
        Norm::Greatest => x.abs().max(y.abs()),
    }
}

#[enclose]
fn trid(x: &[f64]) -> f64 {
    let (first, rest) = x.split_first().expect("a variable");
    (first - 1.0).powi(2) + rest.iter().map(|v| (v - 1.0).powi(2)).sum::<f64>()
        - x.windows(2).map(|w| w[0] * w[1]).sum::<f64>()
}

#[enclose]
fn penalised(x: &[f64]) -> f64 {
    let mut penalty = 0.0;
    for &v in x {
        if (-1.0..=1.0).contains(&v) {
            continue;
        }
        penalty += 100.0 * (v.abs() - 1.0).powi(4);
    }
    if x.iter().all(|&v| v > 0.0) { penalty + 1.0 } else { penalty }
}

#[test]
fn they_are_enclosed() {
    let cube = [(-2.0, 3.0); 3];
    check!(cube, |x| sphere(&x), |d| sphere_enclose(d));
    check!(cube, |x| rastrigin(&x), |d| rastrigin_enclose(d));
    check!(cube, |x| ackley(&x.to_vec()), |d| ackley_enclose(d));
    check!(cube, |x| griewank(&x), |d| griewank_enclose(d));
    check!(cube, |x| rosenbrock(&x, 1.0, 100.0), |d| rosenbrock_enclose(d, 1.0, 100.0));
    check!(cube, |x| levy(&x), |d| levy_enclose(d));
    check!([(-1.0, 2.0); 8], |x| powell(x), |d| powell_enclose(d));
    check!(cube, |x| schwefel_max(&x), |d| schwefel_max_enclose(d));
    check!(cube, |x| wells(x), |d| wells_enclose(d));
    check!(cube, |x| zakharov(x.to_vec()), |d| zakharov_enclose(d));
    check!(cube, |x| trid(&x), |d| trid_enclose(d));
    check!(cube, |x| penalised(&x), |d| penalised_enclose(d));
    for kind in [Norm::Taxicab, Norm::Power(0), Norm::Power(4), Norm::Greatest] {
        check!([(-2.0, 3.0); 2], |x| norm(&x, kind), |d| norm_enclose(d, kind));
    }
}
