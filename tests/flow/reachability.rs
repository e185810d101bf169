//! The systems of the benchmarks: how tight their ends are, and the claims of the ARCH-COMP competition.

use isa_runtime::{Domain, Flow, enclose};

macro_rules! systems {
    ($($name:ident[$axes:literal] |$x:ident| $rates:block $domain:expr, $h:expr, $steps:expr, $sampled:expr, $affine:expr, $exact:expr;)*) => {
        $(
            #[enclose]
            fn $name($x: [f64; $axes]) -> [f64; $axes] $rates
        )*

        #[test]
        fn each_end_is_about_as_tight_as_affine_arithmetic() {$({
            #[enclose]
            fn rates(x: [f64; $axes]) -> [f64; $axes] {
                $name(x)
            }
            let flow = Flow::new(Domain::new($domain).unwrap()).until($h * f64::from($steps), rates_enclose);
            // The true ranges are sampled, and from an integrator in `f64`.
            let holds = flow.end.iter().zip($exact).all(|(model, [lo, hi])| model.range().lo() < lo + 1e-10 && hi - 1e-10 < model.range().hi());
            let width: f64 = flow.end.iter().map(|model| model.range().width()).sum();
            let true_width: f64 = $exact.iter().map(|[lo, hi]| hi - lo).sum();
            assert!(holds && width < 1.1 * $affine * true_width, "{}: {flow}", stringify!($name));
        })*}
    };
}

isa_corpus::with_loops!(systems);

#[test]
fn van_der_pol_stays_below_its_limit() {
    let flow = Flow::new(Domain::new([1.25..=1.55, 2.35..=2.45]).unwrap()).until(7.0, van_der_pol_enclose);
    assert!((2.678..2.75).contains(&flow.hull()[1].hi()), "{}", flow.hull()[1]);
}

#[test]
fn laub_loomis_stays_below_its_limits() {
    for (radius, reached, limit) in [(0.01, 4.25, 4.5), (0.1, 4.5, 5.0)] {
        let domain = Domain::new([1.2, 1.05, 1.5, 2.4, 1.0, 0.1, 0.45].map(|centre| centre - radius..=centre + radius));
        let highest = Flow::new(domain.unwrap()).until(20.0, laub_loomis_enclose).hull()[3].hi();
        assert!((reached..limit).contains(&highest), "{highest}");
    }
}
