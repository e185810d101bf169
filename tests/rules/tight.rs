//! How tight the default rules are.

use crate::common::assert_contains;
use isa_corpus::{
    camel, camel_enclose, for_each_case, geometric_mean, gibbs_enclose, hartmann6, hartmann6_enclose,
    rosenbrock_enclose,
};
use isa_runtime::{Domain, Paper, Plain, Search, Tight, enclose};

#[test]
fn the_corpus_is_contained_at_every_level() {
    let mut cases = 0;
    for_each_case!(cases: usize, |C, N| {
        for level in crate::common::levels() {
            let domain = C::domain().__level(level);
            assert_contains(domain, &C::enclose(domain), C::value);
            assert_contains(domain.rules::<Paper>(), &C::enclose(domain.rules::<Paper>()), C::value);
        }
        *cases += 1;
    });
    assert_eq!(cases, 20);
}

#[test]
fn the_corpus_is_tighter_than_the_peers() {
    let mut ratios = Vec::new();
    for_each_case!(ratios: Vec<f64>, |C, N| {
        let (name, ratio) = (C::FACTS.name, C::overestimate::<Tight>());
        assert!(ratio >= 1.0 - 1e-12 && ratio <= 1.07 * C::FACTS.best_peer, "{name}: {ratio}");
        assert!(ratio <= C::overestimate::<Plain>() * (1.0 + 1e-12), "{name}: {ratio}");
        ratios.push(ratio);
    });
    assert!(geometric_mean(ratios) <= 1.6);
}

#[test]
fn gibbs_is_defined() {
    assert_eq!(gibbs_enclose(Domain::new([(0.1, 1.0); 4]).unwrap()).checked_range().err(), None);
}

#[test]
fn halving_a_box_round_a_minimum_quarters_the_gap() {
    fn check<const N: usize>(
        f: fn([f64; N]) -> f64,
        enclose: fn(Domain<N>) -> isa_runtime::IsModel<N>,
        axes: [(f64, f64); N],
    ) {
        let minimiser = Search::new(Domain::new(axes).unwrap()).tolerance(1e-11).minimize(enclose).witness.unwrap();
        let gap = |radius: f64| {
            f(minimiser) - enclose(Domain::new(minimiser.map(|x| (x - 0.8 * radius, x + radius))).unwrap()).range().lo()
        };
        for radius in [0.008, 0.004, 0.002] {
            let ratio = gap(radius) / gap(radius / 2.0);
            assert!((3.5..4.6).contains(&ratio), "{ratio} at {radius}");
        }
    }
    check(camel, camel_enclose, [(-2.0, 2.0), (-1.0, 1.0)]);
    check(hartmann6, hartmann6_enclose, [(0.0, 1.0); 6]);
}

#[test]
fn loops_and_iterators_are_as_tight_as_straight_lines() {
    #[enclose]
    fn term(a: f64, b: f64) -> f64 {
        100.0 * (b - a * a) * (b - a * a) + (1.0 - a) * (1.0 - a)
    }
    #[enclose]
    fn iterated(x: &[f64]) -> f64 {
        x.windows(2).map(|pair| term(pair[0], pair[1])).sum()
    }
    for axis in [(-2.0, 2.0), (0.5, 1.2), (1.1, 1.3)] {
        let domain = Domain::new([axis; 10]).unwrap();
        let straight = rosenbrock_enclose(domain).range().width();
        for other in [isa_corpus::rosenbrock_loop_enclose(domain), iterated_enclose(domain)] {
            assert!(other.range().width() <= straight * (1.0 + 1e-9), "{other} against {straight}");
        }
    }
}

#[test]
fn a_repeated_factor_is_a_square_wherever_it_comes_from() {
    #[enclose]
    fn shifted(x: f64) -> f64 {
        x.sin() - 0.25
    }
    #[enclose]
    fn f(x: f64, y: f64) -> [f64; 3] {
        [(x + y) * (y + x), 3.0 * x * x, shifted(x) * shifted(x)]
    }
    for model in f_enclose(Domain::new([(-1.0, 1.0); 2]).unwrap().rules::<Plain>()) {
        assert_eq!(model.range().lo(), 0.0);
    }
}
