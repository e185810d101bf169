//! Domains, intervals and models, as a user handles them.

#[path = "../common/mod.rs"]
mod common;

use common::random::Random;
use common::{assert_about, assert_contains, interval};
use isa_corpus::{wave, wave_enclose};
use isa_runtime::__private::Level;
use isa_runtime::{
    Domain, DomainError, Interval, IntervalError, IsModel, Optimum, Paper, Rules, Search, Stop, Undefined, enclose,
};

#[test]
fn a_bad_domain_is_an_error_that_names_the_axis() {
    let cases = [
        ((f64::NAN, 1.0), "has a NaN end"),
        ((0.0, f64::INFINITY), "has an infinite end"),
        ((2.0, 1.0), "is reversed"),
    ];
    for (axis, cause) in cases {
        let error = Domain::new([(0.0, 1.0), (0.0, 0.0), axis]).unwrap_err();
        assert_eq!(error.axis(), 2);
        assert_eq!(error.to_string(), format!("axis 2 of the domain, {:?}..={:?}, {cause}", axis.0, axis.1));
    }
}

#[test]
fn the_cells_cover_each_axis_exactly() {
    fn check<const S: usize>(axis: (f64, f64)) {
        let [cells] = Domain::new([axis]).unwrap().split::<S>().cells();
        assert_eq!((cells[0].lo(), cells[S - 1].hi()), axis);
        assert!(cells.windows(2).all(|pair| pair[0].hi() == pair[1].lo() && !pair[0].is_empty()), "{axis:?}");
    }
    let random = &mut Random::new(0);
    for axis in (0..500).map(|_| random.axis(true)).chain([(f64::MIN, f64::MAX), (-5e-324, 5e-324)]) {
        check::<1>(axis);
        check::<7>(axis);
        check::<16>(axis);
    }
}

#[test]
fn any_number_of_cells_works_at_every_level() {
    fn check<const S: usize, R: Rules>(level: Level) {
        for axes in [[(0.0, 10.0), (0.0, 20.0)], [(f64::MIN, f64::MAX), (1.0, 1.0)]] {
            let domain = Domain::new(axes).unwrap().split::<S>().rules::<R>().__level(level);
            assert_contains(domain, &wave_enclose(domain), wave);
        }
    }
    macro_rules! check {
        ($($cells:literal)*) => {
            for level in Level::available() {$(
                check::<$cells, isa_runtime::Tight>(level);
                check::<$cells, Paper>(level);
            )*}
        };
    }
    check!(1 2 3 7 8 9 17 100);
}

#[test]
#[cfg(target_arch = "x86_64")]
fn the_levels_are_found_at_run_time() {
    let levels: Vec<_> = Level::available().collect();
    assert_eq!(levels[..2], [Level::Scalar, Level::Sse2]);
    assert_eq!(levels.contains(&Level::Avx2), is_x86_feature_detected!("avx2"));
}

#[test]
fn the_coefficients_add_up_to_an_enclosure() {
    fn check<R: Rules>() {
        let domain = Domain::new([(0.0, 3.0), (1.0, 2.0)]).unwrap().split::<5>().rules::<R>();
        let ([xs, ys], [a, b]) = (domain.cells(), wave_enclose(domain).coefficients());
        for (i, j) in (0..5).flat_map(|i| (0..5).map(move |j| (i, j))) {
            assert!((a[i] + b[j]).contains(wave([xs[i].lo(), ys[j].hi()])));
        }
    }
    check::<isa_runtime::Tight>();
    check::<Paper>();
    assert_eq!(IsModel::<2, 1>::from(3.0).coefficients(), [[Interval::from(3.0)], [Interval::from(0.0)]]);
}

#[test]
fn models_have_the_operators_and_methods_of_f64() {
    macro_rules! formula {
        ($x:ident, $y:ident) => {{
            let (sin, cos) = $y.sin_cos();
            let mut value = 2.0 - $x * sin / (3.0 + cos) % 0.7;
            value += $x.mul_add($y, 1.0).max(-$y).clamp(-0.5, 4.0);
            value *= $x.hypot(2.0).powf($y) - $x.powi(3);
            value
        }};
    }
    let domain = Domain::new([(-1.0, 2.0), (0.0, 1.0)]).unwrap();
    let [x, y] = domain.variables();
    assert_contains(domain, &formula!(x, y), |[x, y]| formula!(x, y));
    let [x, y] = domain.rules::<Paper>().variables();
    assert_contains(domain.rules::<Paper>(), &formula!(x, y), |[x, y]| formula!(x, y));
    let (x, y) = (domain.axes()[0], domain.axes()[1]);
    let (range, (x, y)) = (formula!(x, y), (1.5f64, 0.25f64));
    assert!(range.contains(formula!(x, y)));
}

#[test]
fn operators_match_the_macro_and_report_their_own_line() {
    let domain = Domain::new([0.0..=10.0, 0.0..=20.0]).unwrap();
    let [x, y] = domain.variables();
    #[enclose]
    fn ripple(x: f64, y: f64) -> f64 {
        (x.sin() + y.sin() * y.sqrt()).exp()
    }
    let expected = ripple_enclose(domain).range();
    assert_about((x.sin() + y.sin() * y.sqrt()).exp().range(), expected.lo() + 1e-9, expected.hi() - 1e-9, 2e-9);
    let (logarithm, line) = ((x - 1.0).ln(), line!());
    let undefined = (logarithm + y).checked_range().unwrap_err();
    assert_eq!(undefined.to_string(), format!("`ln` may be undefined at {}:{line}", file!()));
}

#[test]
fn models_of_different_domains_do_not_mix_in_silence() {
    let [[x], [other]] = [0.0..=1.0, 5.0..=6.0].map(|axis| Domain::new([axis]).unwrap().variables());
    assert_eq!((x - other).range(), Interval::ENTIRE);
    assert!((x - other).checked_range().unwrap_err().to_string().contains("different domains"));
    assert_about((IsModel::from(2.0).sqrt() * x).checked_range().unwrap(), 0.0, 2f64.sqrt(), 1e-15);
}

#[test]
fn an_output_keeps_what_it_held() {
    #[enclose]
    fn add_to_first(x: f64, out: &mut [f64]) {
        out[0] += x;
    }
    let domain = Domain::new([0.0..=1.0]).unwrap();
    let [x] = domain.variables();
    let mut out = [-x, x.exp()];
    add_to_first_enclose(domain, &mut out);
    assert_about(out[0].range(), 0.0, 0.0, 1e-13);
    assert_contains(domain, &out[1], |[x]| x.exp());
}

#[test]
fn intervals_convert_from_and_to_ranges_and_pairs() {
    let one = interval(1.0, 2.0);
    assert_eq!([Interval::try_from(1.0..=2.0), Interval::try_from((1.0, 2.0))], [Ok(one); 2]);
    assert_eq!((one.into(), one.into()), ((1.0, 2.0), 1.0..=2.0));
    assert_eq!(Interval::new(2.0, 1.0).unwrap_err().to_string(), "2.0..=1.0 is reversed");
    assert_eq!(Interval::new(f64::NAN, 1.0).unwrap_err().to_string(), "NaN..=1.0 has a NaN end");
    assert!(Interval::from(f64::NAN).is_empty() && one.intersection(interval(3.0, 4.0)).is_empty());
    assert_eq!([Interval::EMPTY.width(), interval(-1e-30, 1.0).width()], [0.0, 1f64.next_up()]);
}

#[test]
fn printing_rounds_outward() {
    let cases = [
        (format!("{:.2}", interval(-0.001, 0.991)), "[-0.01, 1.00]"),
        (format!("{:.0}", interval(9.5, 9.5)), "[9, 10]"),
        (format!("{:.1}", interval(-0.25, -0.01)), "[-0.3, 0.0]"),
        (format!("{}", interval(0.5, 2020.0)), "[0.5, 2020]"),
        (format!("{}", interval(0.1, 0.1)), "[0.1, 0.10000000000000001]"),
        (format!("{:.1e}", interval(1234.0, 9999.0)), "[1.2e3, 1.0e4]"),
        (format!("{:>13.1}|{:<8}|", interval(0.0, 1.0), Interval::EMPTY), "   [0.0, 1.0]|[empty] |"),
        (format!("{}", Interval::ENTIRE), "[-inf, inf]"),
    ];
    for (printed, expected) in cases {
        assert_eq!(printed, expected);
    }
    let random = &mut Random::new(0);
    for _ in 0..200 {
        let (x, digits) = (random.number(true), random.below(20));
        for text in [
            format!("{}", Interval::from(x)),
            format!("{:.digits$}", Interval::from(x)),
            format!("{:.digits$e}", Interval::from(x)),
        ] {
            let (lo, hi) = text[1..text.len() - 1].split_once(", ").unwrap();
            let [lo, decimal, hi] =
                [lo, &format!("{x:.1074}"), hi].map(|end| end.parse::<dashu_float::DBig>().unwrap());
            assert!(lo <= decimal && decimal <= hi, "{x:e} as {text}");
        }
    }
}

#[test]
fn a_model_prints_its_range_and_its_doubt() {
    let [x] = Domain::new([-1.0..=4.0]).unwrap().variables();
    assert_eq!(format!("{:.1}", x), "[-1.0, 4.0]");
    assert_eq!(format!("{:.1}", x.sqrt()), format!("[0.0, 2.0] (`sqrt` may be undefined at {}:{})", file!(), line!()));
}

const _: () = {
    const fn is_ordinary<T: Send + Sync + Clone + std::fmt::Debug>() {}
    const fn is_error<T: std::error::Error + Send + Sync + Clone>() {}
    is_ordinary::<(Interval, Domain<2>, IsModel<2>, Search<'_, 2>, Optimum<2>)>();
    is_ordinary::<(isa_runtime::Extent<2>, isa_runtime::Proof<2>, isa_runtime::Paving<2>, isa_runtime::Progress)>();
    is_error::<DomainError>();
    is_error::<IntervalError>();
    is_error::<Undefined>();
    is_error::<Stop>();
};
