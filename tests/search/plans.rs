//! A search keeps the plan of a function that it would otherwise record on every box.

use isa_runtime::{Domain, IsModel, Search, enclose};
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

#[enclose(params(shift))]
fn ripples(x: &[f64], shift: f64) -> f64 {
    x.windows(2).map(|pair| (3.0 * pair[0] * pair[1]).sin() + (pair[0] - shift).powi(2) + pair[1] * pair[1]).sum()
}

fn search() -> Search<'static, 3> {
    Search::new(Domain::new([(-2.0, 2.0); 3]).unwrap())
}

/// A function, and the counts of its calls on boxes and on points.
#[derive(Default)]
struct Counted([AtomicU64; 2]);

impl Counted {
    fn call(&self, domain: Domain<3>) -> IsModel<3> {
        self.0[usize::from(domain.axes().iter().all(|axis| axis.width() == 0.0))].fetch_add(1, Relaxed);
        ripples_enclose(domain, 0.3)
    }

    fn counts(&self) -> [u64; 2] {
        self.0.each_ref().map(|count| count.load(Relaxed))
    }
}

/// There is a call each time that the boxes have doubled, and other threads may begin one before it has ended.
fn most_calls() -> u64 {
    #[cfg(feature = "rayon")]
    return 16 + 2 * (rayon::current_num_threads() as u64 - 1);
    #[cfg(not(feature = "rayon"))]
    16
}

#[test]
fn a_minimum_calls_its_function_on_few_boxes_and_points() {
    let (kept, changed) = (Counted::default(), Counted::default());
    let least = search().minimize(|domain| kept.call(domain));
    // A model that the closure has changed is not the plan's.
    let shifted = search().minimize(|domain| changed.call(domain) + 10.0);
    assert!(least.is_converged() && !(least.value + 10.0).intersection(shifted.value).is_empty());
    let ([boxes, points], [all_boxes, all_points]) = (kept.counts(), changed.counts());
    assert!(
        least.examined > 100 && boxes < most_calls() && 2 * all_boxes > shifted.examined,
        "{boxes} of {}",
        least.examined
    );
    assert!(2 * points < all_points, "{points} against {all_points}");
}

#[test]
fn a_paving_is_the_same_from_the_plan() {
    let (kept, search) = (Counted::default(), search().resolution(0.05));
    let paving = search.invert(|domain| [kept.call(domain)], [..=1.0]);
    let called = search.invert(|domain| [ripples_enclose(domain, 0.3) * 1.0], [..=1.0]);
    assert!(kept.counts()[0] < most_calls() && paving.boundary.len() > 30, "{:?}", kept.counts());
    assert_eq!((paving.inside.len(), paving.boundary.len()), (called.inside.len(), called.boundary.len()));
}

#[test]
fn a_closure_whose_plan_changes_is_called_from_then_on() {
    #[enclose(params(centre))]
    fn about(x: [f64; 3], centre: f64) -> f64 {
        ripples(&[(x[0] - centre) + centre, x[1], x[2]], 0.3)
    }
    let calls = AtomicU64::new(0);
    let least = search().minimize(|domain| {
        calls.fetch_add(1, Relaxed);
        about_enclose(domain, domain.axes().iter().map(|axis| axis.width()).sum())
    });
    assert!(least.is_converged() && calls.into_inner() >= least.examined);
}

#[test]
fn a_model_from_an_earlier_plan_is_not_taken_for_the_latest() {
    let earlier = std::sync::OnceLock::new();
    let function = |domain| {
        let model = *earlier.get_or_init(|| ripples_enclose(domain, 0.3));
        let _ = ripples_enclose(domain, 50.0);
        model
    };
    let truth = search().minimize(|domain| ripples_enclose(domain, 0.3)).value;
    assert!(search().max_boxes(50).minimize(function).value.encloses(truth));
}

#[test]
fn a_search_can_run_while_its_thread_ends() {
    struct Late;
    impl Drop for Late {
        fn drop(&mut self) {
            assert!(search().minimize(|domain| ripples_enclose(domain, 0.3)).is_converged());
        }
    }
    thread_local!(static LATE: Late = const { Late });
    let work = || LATE.with(|_| drop(Late));
    std::thread::spawn(work).join().unwrap();
}
