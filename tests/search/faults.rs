//! Searches whose functions, closures or constraints could mislead them.

use isa_runtime::{Domain, Interval, Search, Stop, Verdict, enclose};
use std::ops::ControlFlow;

fn line(lo: f64, hi: f64) -> Search<'static, 1> {
    Search::new(Domain::new([lo..=hi]).unwrap()).max_boxes(2000)
}

#[enclose]
fn same(x: f64) -> f64 {
    x
}

#[enclose]
fn bowl(x: f64, y: f64) -> f64 {
    (x - 0.9).powi(2) + 3.0 * (y - 0.1).powi(2)
}

#[test]
fn a_model_of_another_box_prunes_no_cells() {
    let whole = Domain::new([0.0..=1.0, 0.0..=1.0]).unwrap();
    let search = Search::new(whole).max_boxes(2000);
    let swapped = search.minimize(|part: Domain<2>| {
        let [x, y] = part.axes();
        bowl_enclose(Domain::new([y, x]).unwrap())
    });
    assert!(swapped.value.contains(0.0), "{}", swapped.value);
    assert!(swapped.boxes.iter().any(|[x, y]| x.contains(0.1) && y.contains(0.9)));

    let captured = search.minimize(|_| bowl_enclose(whole));
    assert!(captured.value.contains(0.0) && !captured.is_converged());
    assert!(captured.boxes.iter().any(|[x, y]| x.contains(0.9) && y.contains(0.1)));
}

/// Panics from 2 on.
#[enclose]
fn looked_up(x: f64) -> f64 {
    let mut found = None;
    for bin in 0..3 {
        if x < bin as f64 {
            found = Some(bin);
            break;
        }
    }
    x * found.unwrap() as f64
}

#[test]
fn a_panic_on_a_part_of_the_domain_is_reported() {
    assert!(line(0.0, 4.0).subject_to(same_enclose, 1.5..=1.9).prove(looked_up_enclose, ..).is_proved());
    let proof = line(0.0, 4.0).prove(looked_up_enclose, ..);
    assert!(!proof.is_proved() && proof.undefined.is_some());
    let greatest = line(0.0, 4.0).maximize(looked_up_enclose);
    assert!(greatest.value.hi() >= looked_up(1.999_999) && greatest.undefined.is_some());
}

#[test]
#[should_panic(expected = "on a `None` value")]
fn a_panic_on_the_whole_domain_is_passed_on() {
    let _ = line(3.0, 4.0).maximize(looked_up_enclose);
}

#[enclose]
fn pair(x: f64) -> Vec<f64> {
    assert!(x < 0.5);
    vec![x, -x]
}

#[test]
fn a_list_of_results_that_panics_is_undefined_and_not_outside() {
    let paving = line(0.0, 1.0).invert(pair_enclose, [0.0..=1.0, -1.0..=0.0]);
    assert_eq!(paving.stop, Stop::Converged);
    assert!(paving.inside.iter().all(|[x]| x.hi() <= 0.5) && paving.inside.iter().any(|[x]| x.contains(0.25)));
    assert!(paving.undefined_boxes.iter().any(|[x]| x.contains(0.75)));
}

#[enclose]
fn root(x: f64) -> f64 {
    x.sqrt()
}

#[enclose]
fn pole(x: f64) -> f64 {
    1.0 / (x - 0.3)
}

#[test]
fn a_proof_says_whether_any_point_is_feasible() {
    let vacuous = line(0.0, 1.0).subject_to(same_enclose, 2.0..).prove(same_enclose, 5.0..);
    assert!(vacuous.is_proved() && vacuous.is_vacuous() && vacuous.witness.is_none());
    let real = line(-1.0, 1.0).subject_to(root_enclose, ..=0.5).prove(same_enclose, -0.01..=0.26);
    assert!(real.is_proved() && !real.is_vacuous() && real.witness.is_some_and(|[x]| root(x) <= 0.5));
}

#[test]
fn a_pole_is_not_proved_defined() {
    assert_ne!(line(0.0, 1.0).prove(pole_enclose, ..).verdict, Verdict::Proved);
}

#[test]
fn cancelling_a_range_ends_both_of_its_searches() {
    let calls = std::sync::Mutex::new(0);
    let cancel = |_: &_| {
        let mut calls = calls.lock().unwrap();
        *calls += 1;
        if *calls == 1 { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
    };
    let whole = Domain::new([0.0..=1.0, 0.0..=1.0]).unwrap();
    let extent = Search::new(whole).on_progress(cancel).range(|_| bowl_enclose(whole));
    assert_eq!((extent.min.stop, extent.max.stop), (Stop::Cancelled, Stop::Cancelled));
    assert!(extent.value.contains(0.0) && extent.value.contains(bowl(0.0, 1.0)));
}

struct Plain;

#[allow(dead_code, reason = "the inherent method takes every call")]
trait Hidden {
    fn value(&self, x: f64) -> f64;
}

impl Plain {
    fn value(&self, _: f64) -> f64 {
        9.0
    }
}

#[enclose]
impl Hidden for Plain {
    fn value(&self, x: f64) -> f64 {
        x
    }
}

#[enclose]
fn misled(x: f64) -> f64 {
    Plain.value(x)
}

#[test]
fn a_companion_that_does_not_follow_its_function_ends_the_search() {
    let least = line(0.0, 1.0).minimize(misled_enclose);
    assert_eq!((least.stop, least.value), (Stop::GaveUp, Interval::ENTIRE));
}

#[test]
fn a_stopped_search_reports_an_alarm_in_the_boxes_that_are_left() {
    let (brief, roots) = (line(-1.0, 1.0).max_boxes(3), |part| [root_enclose(part)]);
    assert!(brief.invert(roots, [0.0..=0.5]).undefined.is_some());
    let idle = brief.max_boxes(0);
    assert!(idle.roots(roots).undefined.is_some() && idle.prove(root_enclose, ..).undefined.is_some());
}

#[test]
fn a_product_with_exponentially_many_factors_is_relaxed() {
    #[enclose]
    fn decay(mut x: f64) -> f64 {
        for _ in 0..70 {
            x *= x.powf(-0.01);
        }
        x
    }
    let most = line(1.0, 2.0).subject_to(decay_enclose, ..=1.2).maximize(same_enclose);
    assert!(most.is_converged() && (decay(most.value.lo()) - 1.2).abs() < 1e-5, "{most}");
}

#[test]
fn a_pole_does_not_hide_a_wrong_number_of_limits() {
    let both = |part| [1.0 / same_enclose(part), same_enclose(part)];
    assert_eq!(line(-1.0, 1.0).invert(both, [..=1.0]).stop, Stop::InvalidLimits);
}

#[test]
fn a_search_with_no_time_blames_no_operation() {
    let least = line(0.0, 1.0).max_time(std::time::Duration::ZERO).minimize(same_enclose);
    assert_eq!((least.stop, least.undefined), (Stop::TimeBudget, None));
}

#[test]
fn roots_name_a_constraint_that_may_be_undefined() {
    let search = line(-1.0, 1.0).subject_to(|part| same_enclose(part).sqrt(), ..=1.0);
    let roots = search.roots(|part| [same_enclose(part).powi(2)]);
    assert!(roots.unresolved.iter().any(|axes| axes[0].contains(0.0)));
    assert!(roots.undefined.is_some() || roots.unresolved.iter().all(|axes| axes[0].lo() >= 0.0), "{roots}");
}
