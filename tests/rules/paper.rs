//! The `Paper` rules against the paper's own claims.

use crate::common::random::Random;
use crate::common::{assert_contains, points};
use isa_corpus::{wave, wave_enclose};
use isa_runtime::{Domain, IsModel, Paper, enclose};

type Model<const N: usize> = IsModel<N, 200, Paper>;

/// The central point that Table 1 gives a row, in a model of range `[lambda, mu]`.
fn centre(name: &str, (lo, hi): (f64, f64), (lambda, mu): (f64, f64)) -> f64 {
    match name {
        "recip" => (lo * mu + hi * lambda) / (lambda + mu),
        "exp" => lo.exp().midpoint(hi.exp()).ln(),
        _ => lo.midpoint(hi),
    }
}

/// The remainder of g(Σ x_i), read from a model with fine cells, and its true size by brute force.
fn remainders<const N: usize>(
    name: &str,
    g: fn(f64) -> f64,
    enclose: fn(&Model<N>) -> Model<N>,
    axes: [(f64, f64); N],
) -> (f64, f64) {
    let domain = Domain::new(axes).unwrap().split::<200>().rules::<Paper>();
    let model = enclose(&domain.variables().into_iter().reduce(|sum, x| sum + x).unwrap());
    let narrowest =
        |row: [isa_runtime::Interval; 200]| row.map(|cell| cell.width()).into_iter().fold(f64::INFINITY, f64::min);
    let claimed = model.coefficients().map(narrowest).into_iter().fold(0.0, f64::max) / 2.0;

    let range = axes.iter().fold((0.0, 0.0), |sum, axis| (sum.0 + axis.0, sum.1 + axis.1));
    let centres = axes.map(|axis| centre(name, axis, range));
    let omega: f64 = centres.iter().sum();
    let defect = |point: [f64; N]| {
        let singles: f64 = point.iter().zip(centres).map(|(x, a)| g(omega + x - a)).sum();
        (singles - (N - 1) as f64 * g(omega) - g(point.iter().sum())).abs()
    };
    assert_contains(domain, &model, |point| g(point.iter().sum()));
    (claimed, points(domain.split::<4>(), 2000, &mut Random::new(0)).into_iter().map(defect).fold(0.0, f64::max))
}

fn check_remainders<const N: usize>(random: &mut Random) {
    // The name, the function on numbers and on models, and where the sum of the rows may lie.
    type Atom<const N: usize> = (&'static str, fn(f64) -> f64, fn(&Model<N>) -> Model<N>, f64, f64);
    let atoms: [Atom<N>; 11] = [
        ("square", |v| v * v, |v| v.powi(2), -3.0, 3.0),
        ("recip", f64::recip, Model::recip, 0.5, 4.0),
        ("recip", f64::recip, Model::recip, -4.0, -0.5),
        ("exp", f64::exp, Model::exp, -3.0, 3.0),
        ("ln", f64::ln, Model::ln, 2.0, 4.0),
        ("sin", f64::sin, Model::sin, -4.0, 4.0),
        ("cos", f64::cos, Model::cos, -4.0, 4.0),
        ("tan", f64::tan, Model::tan, -1.3, 1.3),
        ("tan", f64::tan, Model::tan, 1.9, 4.4),
        ("sqrt", f64::sqrt, Model::sqrt, 2.0, 4.0),
        ("cube", |v| v.powi(3), |v| v.powi(3), 2.0, 4.0),
    ];
    for (name, g, enclose, lo, hi) in atoms {
        let axes = [(); N].map(|()| {
            let start = random.between(lo, lo + 0.7 * (hi - lo));
            (start / N as f64, random.between(start + 0.2 * (hi - lo), hi) / N as f64)
        });
        let (claimed, true_size) = remainders(name, g, enclose, axes);
        assert!(true_size <= claimed, "{name} on {axes:?}: {claimed} is less than {true_size}");
        assert!(
            claimed <= 20.0 * true_size || ["sin", "cos", "tan"].contains(&name),
            "{name} on {axes:?}: {claimed} is far above {true_size}"
        );
    }
}

#[test]
fn each_remainder_bounds_the_defect() {
    for seed in 0..4 {
        check_remainders::<2>(&mut Random::new(seed));
        check_remainders::<3>(&mut Random::new(seed));
    }
}

/// The printed formula gives 0.0575 here.
#[test]
fn the_remainder_of_tan_is_the_corrected_one() {
    let (claimed, true_size) = remainders("tan", f64::tan, Model::tan, [(0.4, 0.6); 2]);
    assert!((true_size - 0.20004).abs() < 1e-5, "{true_size}");
    assert!(true_size <= claimed && claimed < 0.21, "{claimed}");
}

#[test]
fn the_remainder_of_a_product_is_that_of_algorithm_2() {
    let [x, y] = Domain::new([(1.0, 3.0), (-2.0, 4.0)]).unwrap().split::<200>().rules::<Paper>().variables();
    // Σρ Σσ − Σρσ, for radii (1, 3) and (2, 3).
    let width = ((x + y) * (2.0 * x - y)).at([2.0, 1.0]).unwrap().width();
    assert!((width / 2.0 - 9.0).abs() < 0.2, "{width}");
}

#[test]
fn the_logarithm_of_a_wide_model_falls_back() {
    let domain = Domain::new([(0.001, 10.0); 3]).unwrap().rules::<Paper>();
    let [x, y, z] = domain.variables();
    let model = (x + y + z).ln();
    assert_contains(domain, &model, |[x, y, z]| (x + y + z).ln());
    crate::common::assert_about(model.checked_range().unwrap(), 0.003f64.ln(), 30f64.ln(), 1e-9);
}

fn widest<const N: usize, const S: usize>(domain: Domain<N, S, Paper>, model: &IsModel<N, S, Paper>) -> f64 {
    points(domain, 3000, &mut Random::new(0))
        .into_iter()
        .map(|point| model.at(point).unwrap().width())
        .fold(0.0, f64::max)
}

#[test]
fn the_error_on_separable_functions_falls_as_one_over_n() {
    #[enclose]
    fn separable(x: [f64; 3]) -> f64 {
        x[0].sin() * x[0] + (x[1] * x[1] - x[1]).exp() - 1.0 / (2.0 + x[2].cos())
    }
    fn error<const S: usize>() -> f64 {
        let domain = Domain::new([(-4.0, 4.0), (-1.0, 1.5), (0.0, 9.0)]).unwrap().split::<S>().rules::<Paper>();
        widest(domain, &separable_enclose(domain))
    }
    for ratio in [error::<25>() / error::<100>(), error::<100>() / error::<400>()] {
        assert!((3.5..4.5).contains(&ratio), "{ratio}");
    }
}

/// Theorem 4.3: the width is O(d / N + d²) on a box of diameter d.
#[test]
fn the_local_rate_is_that_of_the_theorem() {
    fn error<const S: usize>(diameter: f64) -> f64 {
        let domain = Domain::new([(0.3, 0.3 + diameter); 2]).unwrap().split::<S>().rules::<Paper>();
        widest(domain, &wave_enclose(domain))
    }
    let (second_order, first_order) = (error::<2000>(0.2) / error::<2000>(0.1), error::<4>(2e-4) / error::<4>(1e-4));
    assert!((3.5..4.5).contains(&second_order), "{second_order}");
    assert!((1.9..2.1).contains(&first_order), "{first_order}");
    assert!((3.9..4.1).contains(&(error::<4>(1e-4) / error::<16>(1e-4))));
}

#[test]
fn the_first_study_is_as_tight_as_published() {
    let domain = Domain::new([0.0..=10.0, 0.0..=20.0]).unwrap().split::<100>().rules::<Paper>();
    let model = wave_enclose(domain);
    assert_contains(domain, &model, wave);
    assert!(model.range().width() <= 1.62 * (1.5f64.exp() - (-1.5f64).exp()));
    assert_eq!(format!("{:.1}", model.range()), "[-1.3, 5.0]");
}
