//! Constraints, equations, and the edges of a search for an optimum.

use isa_runtime::{Domain, IsModel, Optimum, Search, Stop, enclose};
use std::ops::ControlFlow;
use std::sync::atomic::{AtomicU32, Ordering::Relaxed};
use std::time::Duration;

fn search<const N: usize>(axes: [(f64, f64); N]) -> Search<'static, N> {
    Search::new(Domain::new(axes).unwrap()).max_boxes(20_000)
}

#[track_caller]
fn assert_solved<const N: usize>(found: &Optimum<N>, value: f64, boxes: u64) {
    let is_near = found.value.lo() <= value + 1e-12 && value - 1e-12 <= found.value.hi();
    assert!(found.is_converged() && is_near && found.examined <= boxes, "{found}");
}

#[enclose]
fn squares(x: &[f64]) -> f64 {
    x.iter().map(|it| it * it).sum()
}

#[enclose]
fn total(x: &[f64]) -> f64 {
    x.iter().sum()
}

#[enclose]
fn volume(x: &[f64]) -> f64 {
    x.iter().product()
}

#[test]
fn limits_of_zero_width_are_exact_equations() {
    let found = search([(-2.0, 2.0); 3]).subject_to(squares_enclose, 1.0..=1.0).minimize(total_enclose);
    assert_solved(&found, -3f64.sqrt(), 100);
    let axes = found.witness_box.unwrap();
    assert!(squares_enclose(Domain::new(axes).unwrap()).range().contains(1.0));
    assert!(axes.iter().any(|axis| axis.width() > 0.0) && axes.iter().all(|axis| axis.width() < 1e-12));
}

#[test]
fn an_equation_that_is_only_nearly_met_has_no_witness() {
    #[enclose]
    fn above(x: f64, y: f64) -> f64 {
        (x - y).powi(2) + 1e-30
    }
    #[enclose]
    fn step(x: f64, y: f64) -> f64 {
        if x < y { x - y - 1e-20 } else { x - y + 1e-20 }
    }
    for constraint in [above_enclose, step_enclose] {
        let found = search([(0.1, 1.0); 2]).max_boxes(500).subject_to(constraint, 0.0..=0.0).minimize(total_enclose);
        assert!(found.witness.is_none() && !found.is_converged(), "{found}");
    }
}

#[test]
fn two_narrow_bands_from_one_function() {
    #[enclose]
    fn balances(x: [f64; 4]) -> [f64; 2] {
        [x[0] + x[1] + x[2] + x[3], 0.1287 * x[0] + 0.1096 * x[1] + 0.0501 * x[2] + 0.1524 * x[3]]
    }
    let limits = [1.0, 0.115].map(|level| level - 1e-8..=level + 1e-8);
    let found = search([(0.0, 1.0); 4]).subject_to_all(balances_enclose, limits.clone()).minimize(squares_enclose);
    assert!(found.is_converged() && found.examined < 20 && (found.value.hi() - 0.254_017).abs() < 1e-6, "{found}");
    assert!(balances(found.witness.unwrap()).iter().zip(limits).all(|(value, limits)| limits.contains(value)));

    let miscounted = search([(0.0, 1.0); 4]).subject_to_all(balances_enclose, [..]);
    assert_eq!(miscounted.minimize(squares_enclose).stop, Stop::InvalidLimits);
    assert_eq!(miscounted.prove(squares_enclose, ..).stop, Stop::InvalidLimits);
}

#[test]
fn a_product_is_convex_in_its_logarithms() {
    let found = search([(0.0, 1.0); 6]).subject_to(squares_enclose, 1.0..=1.0).maximize(volume_enclose);
    assert_solved(&found, 1.0 / 216.0, 50);
}

#[test]
fn complementary_variables_meet_their_equation_exactly() {
    #[enclose]
    fn cost(x: f64, y: f64) -> f64 {
        (x - 0.7).powi(2) + (y - 0.9).powi(2)
    }
    assert_solved(&search([(0.0, 2.0); 2]).subject_to(volume_enclose, 0.0..=0.0).minimize(cost_enclose), 0.49, 50);
}

#[test]
fn arithmetic_on_models_is_part_of_the_graph() {
    let ring = |part: Domain<2>| {
        let [x, y] = part.variables();
        x * x + y * y - IsModel::from(2.0).sqrt()
    };
    let found = search([(-2.0, 2.0); 2]).subject_to(ring, 0.0..=0.0).maximize(|part| total_enclose(part) * 0.5);
    assert_solved(&found, 0.5f64.powf(0.25), 50);
}

#[test]
fn a_starting_point_is_tried_first() {
    #[enclose]
    fn needle(x: f64, y: f64) -> f64 {
        -(-1e6 * ((x - 0.123).powi(2) + (y - 0.789).powi(2))).exp()
    }
    let brief = search([(-50.0, 50.0); 2]).max_boxes(1);
    assert!(brief.minimize(needle_enclose).value.hi() > -0.5);
    assert!(brief.clone().start_at([0.1232, 0.7891]).minimize(needle_enclose).value.hi() < -0.999);
    for point in [[0.0, 51.0], [f64::NAN, 0.0]] {
        assert_eq!(brief.clone().start_at(point).minimize(needle_enclose).stop, Stop::InvalidStart);
    }
}

#[test]
fn the_objective_need_only_be_defined_where_the_constraints_hold() {
    #[enclose]
    fn barrier(x: [f64; 5]) -> f64 {
        -(1.5 - x[4] - x[3] - x[2] - x[1] - x[0]).ln()
    }
    #[enclose]
    fn dome(x: &[f64]) -> f64 {
        (1.0 - squares(x)).sqrt()
    }
    let cube = search([(-2.0, 2.0); 5]);
    let found = cube.clone().subject_to(total_enclose, ..=1.0).maximize(barrier_enclose);
    assert!(found.is_converged() && found.undefined.is_none(), "{found}");
    assert!(cube.clone().subject_to(total_enclose, ..=1.6).minimize(barrier_enclose).undefined.is_some());
    let ball = cube.subject_to(squares_enclose, ..=1.0);
    assert!(ball.maximize(dome_enclose).undefined.is_none() && ball.prove(dome_enclose, 0.0..=1.0).is_proved());
}

#[test]
fn a_constraint_on_a_rounded_product_says_nothing_of_the_exact_one() {
    #[enclose]
    fn rounded(x: f64, y: f64) -> f64 {
        x * y
    }
    #[enclose]
    fn fused(x: f64, y: f64) -> f64 {
        x.mul_add(y, -1.0).sqrt()
    }
    assert!(rounded(3.0, 1.0 / 3.0) == 1.0 && fused(3.0, 1.0 / 3.0).is_nan());
    let above = search([(1.0, 4.0), (0.1, 1.0)]).max_boxes(300).subject_to(rounded_enclose, 1.0..);
    assert!(!above.prove(fused_enclose, ..).is_proved());
}

#[test]
fn a_constant_with_a_rounding_error_may_be_anywhere_in_its_bound() {
    let constant = |_| {
        let large = IsModel::from(2.030_668_145_177_122).powi(6);
        large - (large - 0.013)
    };
    let bound = constant(Domain::new([(0.0, 1.0); 2]).unwrap()).range();
    for limits in [(bound.lo() - 1.0, bound.lo()), (bound.hi(), bound.hi() + 1.0)] {
        let found = search([(0.0, 1.0); 2]).max_boxes(5).subject_to(constant, limits).minimize(total_enclose);
        assert!(found.value.contains(0.0), "{found}");
    }
}

#[test]
fn two_libraries_may_round_one_function_differently() {
    #[enclose]
    fn own(x: f64) -> f64 {
        x.exp()
    }
    #[enclose]
    fn other(x: f64) -> f64 {
        libm::exp(x)
    }
    let below = search([(0.25, 1.5)]).max_boxes(300).subject_to(own_enclose, ..=1.65);
    assert!(below.prove(own_enclose, ..=1.65).is_proved() && !below.prove(other_enclose, ..=1.65).is_proved());
}

#[test]
fn a_reciprocal_may_overflow_where_the_quotient_does_not() {
    #[enclose]
    fn quotient(x: f64) -> f64 {
        1e-300 / x
    }
    #[enclose]
    fn product(x: f64) -> f64 {
        1e-300 * (1.0 / x)
    }
    let tiny = search([(1e-310, 1e-309)]).max_boxes(200).subject_to(quotient_enclose, 1.0..);
    assert!(product(1e-310).is_infinite() && tiny.maximize(product_enclose).value.contains(f64::INFINITY));
}

#[test]
fn a_search_that_examines_no_box_still_reports_an_alarm() {
    let (line, root) = (search([(-1.0, 1.0)]), |part: Domain<1>| part.variables()[0].sqrt());
    assert!(line.clone().max_boxes(0).minimize(root).undefined.is_some());
    assert!(line.start_at([0.5]).tolerance(f64::INFINITY).minimize(root).undefined.is_some());
}

#[test]
fn a_divisor_whose_axis_starts_at_zero() {
    #[enclose]
    fn reciprocals(x: f64) -> f64 {
        (1.0 / x - 3.0).powi(2) + (2.0 / x - 5.0).powi(2)
    }
    #[enclose]
    fn decay(size: f64, life: f64, base: f64) -> f64 {
        (0..7)
            .map(f64::from)
            .map(|t| (size * (-t / life).exp() + base - (3.0 * (-t / 1.7).exp() + 1.0)).powi(2))
            .sum::<f64>()
            + 1.0
    }
    assert_solved(&search([(0.0, 1.0)]).minimize(reciprocals_enclose), 0.2, 300);
    assert_solved(&search([(-10.0, 10.0), (0.0, 10.0), (-5.0, 5.0)]).minimize(decay_enclose), 1.0, 2000);
}

#[test]
fn steps_separate() {
    #[enclose]
    fn nearest(x: f64) -> f64 {
        (x.round() - 1.3).abs()
    }
    /// Sandgren's gear train.
    #[enclose]
    fn gears(teeth: [f64; 4]) -> f64 {
        let [a, b, c, d] = teeth.map(f64::round);
        1e12 * (1.0 / 6.931 - a * b / (c * d)).powi(2)
    }
    #[enclose]
    fn ledge(x: f64) -> f64 {
        if x < 0.3 { 2.0 - x } else { 1.5 + x }
    }
    assert_solved(&search([(0.0, 3.0)]).minimize(nearest_enclose), 0.3, 100);
    assert_solved(&search([(12.0, 60.0); 4]).minimize(gears_enclose), gears([16.0, 19.0, 43.0, 49.0]), 20_000);
    assert_solved(&search([(0.0, 1.0)]).minimize(ledge_enclose), 1.7, 200);
}

#[test]
fn a_stuck_box_does_not_end_the_hunt_for_a_better_point() {
    /// The first two terms cancel, which no bound near x = 0 shows.
    #[enclose]
    fn masked(x: f64, y: f64) -> f64 {
        let needle = (-400.0 * ((x - 2.345).powi(2) + (y - 0.678).powi(2))).exp();
        (1.0 / (x * x)).min(1e300).sin() * 0.0 + x.sin().powi(2) / x.abs().powf(1.5) * 1e-9
            - (1.0 - x.cos()) / (x * x) * 1e-9
            - needle
    }
    let found = search([(-3.0, 3.0); 2]).minimize(masked_enclose);
    assert!(found.stop == Stop::RoundingFloor && found.value.lo() < -1.1, "{found}");
    assert!(found.value.hi() < -0.999_99, "{found}");
}

#[test]
fn no_function_is_called_once_the_time_is_up() {
    let calls = AtomicU32::new(0);
    let slow = |part| {
        // The fourth call alone outlasts the budget.
        if calls.fetch_add(1, Relaxed) == 3 {
            std::thread::sleep(Duration::from_millis(1200));
        }
        squares_enclose(part)
    };
    let domain = Domain::new([(-1.0, 2.0); 2]).unwrap();
    let search =
        (0..20).fold(Search::new(domain).max_time(Duration::from_secs(1)), |all, _| all.subject_to(slow, 1.0..));
    let found = search.minimize(total_enclose);
    assert!(found.stop == Stop::TimeBudget && found.value.contains(-2.0) && calls.load(Relaxed) <= 4, "{found}");
}

#[test]
fn a_polygon_with_many_sides() {
    #[enclose]
    fn sides(x: f64, y: f64) -> Vec<f64> {
        (0..3000).map(f64::from).map(|angle| x * angle.cos() + y * angle.sin()).collect()
    }
    let found =
        search([(-2.0, 2.0); 2]).max_boxes(5).subject_to_all(sides_enclose, vec![..=1.0; 3000]).minimize(total_enclose);
    assert!(found.value.lo() <= -2f64.sqrt() && found.value.lo() > -2.0, "{found}");
}

#[test]
fn progress_rises_and_results_print() {
    #[enclose]
    fn ripples(x: [f64; 3]) -> f64 {
        (5.0 * x[0] * x[1]).sin() + (7.0 * x[1] * x[2]).cos() + 0.1 * squares(&x)
    }
    let mut seen = Vec::new();
    let watched = Search::new(Domain::new([(-3.0, 3.0); 3]).unwrap()).on_progress(|progress| {
        seen.push((progress.fraction, progress.to_string()));
        ControlFlow::Continue(())
    });
    assert!(watched.range(ripples_enclose).is_converged());
    drop(watched);
    assert!(seen.len() > 2 && seen.is_sorted_by(|a, b| a.0 <= b.0) && (0.5..=1.0).contains(&seen[seen.len() - 1].0));
    assert!(seen[0].1.starts_with("[---") && seen[seen.len() - 1].1.starts_with("[##########"), "{seen:?}");

    let square = search([(1.0, 2.0); 2]);
    assert_eq!(format!("{:.1}", square.minimize(total_enclose)), "[2.0, 2.0] at (1.0, 1.0) (converged; 1 box)");
    assert_eq!(format!("{:.1}", square.range(total_enclose)), "[2.0, 4.0] (converged; 2 boxes)");
    assert_eq!(square.prove(total_enclose, 3.0..).to_string(), "refuted at (1, 1) (converged; 1 box)");
    let paving = square.invert(|part| [total_enclose(part)], [..=4.0]);
    assert_eq!(format!("{paving:.0}"), "1 inside and 0 on the boundary, within ([1, 2], [1, 2]) (converged; 1 box)");
}
