//! Certified optima, proofs and feasible sets.

use crate::common::program::{Palette, Program};
use crate::common::random::Random;
use crate::common::{assert_about, points};
use isa_corpus::{camel, camel_enclose, for_each_case, kepler1_enclose};
use isa_runtime::{Domain, Interval, Paper, Search, Stop, Verdict, enclose};
use std::ops::ControlFlow;
use std::time::Duration;

fn square(lo: f64, hi: f64) -> Search<'static, 2> {
    Search::new(Domain::new([(lo, hi); 2]).unwrap())
}

fn holds<const N: usize>(boxes: &[[Interval; N]], point: [f64; N]) -> bool {
    boxes.iter().any(|axes| axes.iter().zip(point).all(|(axis, x)| axis.contains(x)))
}

#[enclose]
fn sum(x: f64, y: f64) -> f64 {
    x + y
}

#[enclose]
fn disc(x: f64, y: f64) -> f64 {
    x * x + y * y
}

#[enclose]
fn root(x: f64, y: f64) -> f64 {
    x.sqrt() + y
}

#[test]
fn the_corpus_is_certified() {
    let mut cases = 0;
    for_each_case!(cases: usize, |C, N| {
        let found = Search::new(C::domain()).range(C::enclose);
        for (optimum, known) in [(found.min, C::FACTS.min), (found.max, C::FACTS.max)] {
            let (name, value, tolerance) = (C::FACTS.name, optimum.value, 1e-6 * known.abs().max(1.0));
            assert!(optimum.is_converged() && optimum.undefined.is_none() && value.width() <= tolerance, "{name}: {optimum:?}");
            // The known values come from a numerical search.
            assert!(value.lo() - tolerance / 100.0 <= known && known <= value.hi() + tolerance / 100.0, "{name}: {known} and {value}");
            assert!(value.contains(C::value(optimum.witness.unwrap())), "{name}");
        }
        *cases += 1;
    });
    assert_eq!(cases, 20);
}

#[test]
fn the_boxes_hold_every_minimiser() {
    let domain = Domain::new([(-2.0, 2.0), (-1.0, 1.0)]).unwrap();
    let search = Search::new(domain).tolerance(1e-9);
    let paper = Search::new(domain.split::<5>().rules::<Paper>()).tolerance(1e-3);
    for (found, width) in [(search.minimize(camel_enclose), 0.01), (paper.minimize(camel_enclose), 0.5)] {
        assert!(found.is_converged() && found.boxes.iter().all(|axes| axes[0].width() < width));
        for sign in [1.0, -1.0] {
            assert!(holds(&found.boxes, [sign * 0.089_842_013_1, sign * -0.712_656_403_0]));
        }
    }
}

#[test]
fn no_sampled_point_beats_a_constrained_search() {
    let palette = Palette { operations: 15, branches: true, extreme: false };
    for seed in 0..150 * crate::common::scale() {
        let random = &mut Random::new(seed);
        let [objective, constraint] = [(); 2].map(|()| Program::random(random, 2, palette));
        let domain = Domain::new([(); 2].map(|()| random.axis(false))).unwrap().split::<6>();
        let samples = points(domain, 200, random);
        let limit = Some(constraint.float(&samples[50])).filter(|limit| !limit.is_nan()).unwrap_or(0.0);
        let search = Search::new(domain).max_boxes(60).subject_to(|part| constraint.enclose(part), ..=limit);
        let found = search.range(|part| objective.enclose(part));
        let paving = search.invert(|part| [objective.enclose(part)], [0.0..]);
        let proof = search.prove(|part| objective.enclose(part), -1.0..=2.0);
        let is_feasible = |point: &[f64; 2]| constraint.float(point) <= limit;
        // A pole does not meet a constraint, though an overflow does.
        let samples = samples.into_iter().filter(|point| constraint.float(point).is_finite());
        for point in samples {
            let (value, context) =
                (objective.float(&point), format!("{objective}{constraint}at {point:?} in {domain:?}"));
            assert!(!is_feasible(&point) || value.is_nan() || found.value.contains(value), "{context}");
            assert!(!is_feasible(&point) || !proof.is_proved() || (-1.0..=2.0).contains(&value), "{context}");
            let is_member = is_feasible(&point) && value >= 0.0;
            assert!(
                if holds(&paving.inside, point) { is_member } else { !is_member || holds(&paving.boundary, point) },
                "{context}"
            );
        }
        assert!(
            found
                .min
                .witness
                .is_none_or(|point| is_feasible(&point) && found.min.value.contains(objective.float(&point)))
        );
        if let Verdict::Refuted(point) = proof.verdict {
            assert!(is_feasible(&point) && !(-1.0..=2.0).contains(&objective.float(&point)));
        }
    }
}

#[test]
fn constraints_that_are_active_at_the_optimum() {
    let search = square(-2.0, 2.0).tolerance(1e-8).max_boxes(2000).subject_to(disc_enclose, ..=1.0);
    let found = search.maximize(sum_enclose);
    let [x, y] = found.witness.unwrap();
    assert!(found.is_converged() && found.value.contains(2f64.sqrt()) && disc(x, y) <= 1.0, "{found:?}");
    let corner = search.subject_to(|part| part.variables()[0], 0.8..).maximize(sum_enclose);
    assert!(corner.is_converged(), "{corner:?}");
    assert_about(corner.value, 1.4, 1.4, 1e-7);

    #[enclose]
    fn volume(x: [f64; 4]) -> f64 {
        x.iter().product()
    }
    #[enclose]
    fn radius(x: [f64; 4]) -> f64 {
        x.iter().map(|v| v * v).sum()
    }
    let found = Search::new(Domain::new([(0.0, 3.0); 4]).unwrap())
        .max_boxes(30_000)
        .subject_to(radius_enclose, ..=4.0)
        .maximize(volume_enclose);
    assert!(found.is_converged() && found.value.contains(1.0), "{} after {}", found.value, found.examined);
}

#[test]
fn infeasible_is_a_result_of_its_own_and_undefined_is_another() {
    let found = square(-2.0, 2.0).subject_to(disc_enclose, ..=1.0).subject_to(sum_enclose, 1.5..).minimize(sum_enclose);
    assert!(found.is_infeasible() && found.value.is_empty() && found.witness.is_none() && found.boxes.is_empty());
    let found = square(-2.0, -1.0).subject_to(root_enclose, ..).minimize(sum_enclose);
    assert_eq!((found.stop, found.undefined.unwrap().operation()), (Stop::Undefined, "sqrt"));
}

#[test]
fn undefined_regions_are_reported_and_false_alarms_cleared() {
    let found = square(-1.0, 1.0).maximize(root_enclose);
    assert!(found.is_converged() && found.value.contains(2.0) && found.undefined.is_some());

    #[enclose]
    fn doubted(x: f64, y: f64) -> f64 {
        ((x * y).exp() - (x + 1.0) * y + y - 0.9).ln()
    }
    assert!(doubted_enclose(Domain::new([(-1.0, 1.0); 2]).unwrap()).checked_range().is_err());
    let found = square(-1.0, 1.0).maximize(doubted_enclose);
    assert!(
        found.is_converged() && found.value.contains((1f64.exp() - 1.9).ln()) && found.undefined.is_none(),
        "{found:?}"
    );
}

#[test]
fn a_pole_ends_the_search() {
    let found = square(-1.0, 2.0).minimize(|part| part.variables()[0].recip());
    assert!(
        found.stop == Stop::RoundingFloor && found.value.lo() == f64::NEG_INFINITY && found.undefined.is_some(),
        "{:?}",
        found.stop
    );
}

#[test]
fn a_stopped_search_is_valid_and_says_why() {
    let search = || Search::new(Domain::new([(4.0, 6.36); 4]).unwrap());
    let mut seen = Vec::new();
    let cancelling = search().on_progress(|progress| {
        seen.push(progress.value.unwrap());
        if progress.examined > 100 { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
    });
    let cases = [
        (search().max_boxes(0), Stop::BoxBudget),
        (search().max_boxes(50), Stop::BoxBudget),
        (search().max_time(Duration::ZERO), Stop::TimeBudget),
        (cancelling, Stop::Cancelled),
        (search().tolerance(-1.0), Stop::InvalidTolerance),
        (search().relative_tolerance(f64::NAN), Stop::InvalidTolerance),
        (search().subject_to(kepler1_enclose, (1.0, 0.0)), Stop::InvalidLimits),
    ];
    for (search, stop) in cases {
        let found = search.maximize(kepler1_enclose);
        assert!(
            found.stop == stop && !found.is_converged() && found.value.contains(-32.0) && found.examined < 300,
            "{found:?}"
        );
    }
    assert!(seen.len() > 1 && seen.windows(2).all(|pair| pair[0].hi() >= pair[1].hi() && pair[1].contains(-32.0)));
}

#[test]
fn a_tolerance_below_the_rounding_floor_ends_with_that_reason() {
    let found = square(-1.0, 1.0).tolerance(1e-20).minimize(camel_enclose);
    assert_eq!(found.stop, Stop::RoundingFloor);
    assert!(found.value.width() < 1e-11 && found.examined < 50_000, "{} after {}", found.value, found.examined);
}

#[test]
fn the_looser_tolerance_counts() {
    let scaled = |part| camel_enclose(part) * 1e6;
    let relative = square(-1.0, 1.0).absolute_tolerance(0.0).relative_tolerance(1e-3).minimize(scaled);
    let absolute = square(-1.0, 1.0).absolute_tolerance(1e-3).relative_tolerance(0.0).minimize(scaled);
    assert!(relative.is_converged() && (1e-3..1032.0).contains(&relative.value.width()));
    assert!(absolute.is_converged() && absolute.value.width() <= 1e-3);
}

#[test]
fn claims_are_proved_refuted_or_left_open() {
    let search = square(-1.0, 1.0);
    assert!(search.prove(camel_enclose, -1.0317..=3.3).is_proved());
    assert!(
        matches!(search.prove(camel_enclose, -1.0316..).verdict, Verdict::Refuted(point) if camel(point) < -1.0316)
    );
    let nan = search.prove(root_enclose, ..);
    assert!(matches!(nan.verdict, Verdict::Refuted([x, y]) if root(x, y).is_nan()) && nan.undefined.is_some());
    assert!(search.clone().subject_to(disc_enclose, ..=0.5).prove(sum_enclose, -1.001..=1.001).is_proved());
    let open = search.clone().max_boxes(1).prove(camel_enclose, -1.0317..);
    assert_eq!((open.verdict, open.stop), (Verdict::Undecided, Stop::BoxBudget));
    let touching = search.prove(
        |part| part.variables()[0].sin().powi(2) + part.variables()[0].cos().powi(2) + part.variables()[0].powi(2),
        1.0..,
    );
    assert_eq!((touching.verdict, touching.stop), (Verdict::Undecided, Stop::RoundingFloor));
}

#[test]
fn a_ring_is_paved_from_inside_and_outside() {
    let paving = square(-3.0, 3.0).resolution(0.005).invert(|part| [disc_enclose(part)], [1.0..=4.0]);
    let area = |boxes: &[[Interval; 2]]| boxes.iter().map(|[x, y]| x.width() * y.width()).sum::<f64>();
    let (inner, rim, ring) = (area(&paving.inside), area(&paving.boundary), 3.0 * std::f64::consts::PI);
    assert!(paving.is_converged() && inner < ring && ring < inner + rim && rim < 0.6, "{inner} + {rim}");
    assert_about(paving.hull()[0], -2.0, 2.0, 0.04);
    assert_eq!(square(0.0, 1.0).invert(|part| [disc_enclose(part)], [.., ..]).stop, Stop::InvalidLimits);
}

#[test]
fn a_paving_lists_where_the_function_is_undefined() {
    let paving = square(-1.0, 1.0).invert(|part| [root_enclose(part)], [0.0..=1.0]);
    assert!(holds(&paving.undefined_boxes, [-0.5, 0.3]) && holds(&paving.inside, [0.26, 0.1]));
    assert_eq!(paving.undefined.unwrap().operation(), "sqrt");
}

#[test]
fn a_question_within_a_progress_callback_does_not_wait_for_it() {
    #[enclose]
    fn wavy(x: f64) -> f64 {
        (25.0 * x).sin()
    }
    static SEARCH: std::sync::OnceLock<Search<'static, 1>> = std::sync::OnceLock::new();
    let ask = || SEARCH.get().unwrap().invert(|part| [wavy_enclose(part)], [0.0..]).stop;
    SEARCH.get_or_init(|| {
        Search::new(Domain::new([-2.0..=2.0]).unwrap()).on_progress(move |_| {
            assert_eq!(ask(), Stop::Converged);
            ControlFlow::Break(())
        })
    });
    assert_eq!(ask(), Stop::Cancelled);
}
