//! The time to certify each optimum of the corpus to 1e-6. `compare.sh` runs this beside MAiNGO.

mod common;

use common::{peer, print_table};
use isa_corpus::{for_each_case, seconds_per_call};
use isa_runtime::Search;

/// Runs on so many threads, or on one without the `rayon` feature.
fn on_threads<T: Send>(_count: usize, work: impl FnOnce() -> T + Send) -> T {
    #[cfg(feature = "rayon")]
    return rayon::ThreadPoolBuilder::new().num_threads(_count).build().unwrap().install(work);
    #[cfg(not(feature = "rayon"))]
    work()
}

/// The milliseconds and boxes of the minimum, and then of the maximum.
type Figures = Vec<(&'static str, [f64; 4])>;

fn measure() -> Figures {
    let mut figures = Figures::new();
    for_each_case!(figures: Figures, |C, N| {
        let search = Search::new(C::domain());
        let (min, max) = (search.minimize(C::enclose), search.maximize(C::enclose));
        assert!(min.is_converged() && max.is_converged(), "{}", C::FACTS.name);
        let times = [seconds_per_call(|| search.minimize(C::enclose)), seconds_per_call(|| search.maximize(C::enclose))];
        figures.push((C::FACTS.name, [1e3 * times[0], min.examined as f64, 1e3 * times[1], max.examined as f64]));
    });
    figures
}

/// A search of several seconds: a network's minimum with coarse cells, to a tight tolerance.
fn long_search() -> f64 {
    let search = Search::new(isa_runtime::Domain::new([(-1.0, 1.0); 4]).unwrap().split::<1>())
        .tolerance(1e-10)
        .max_boxes(u64::MAX);
    let start = std::time::Instant::now();
    assert!(search.minimize(isa_corpus::relu_net_enclose).is_converged());
    start.elapsed().as_secs_f64()
}

fn main() {
    let maingo = peer("maingo", None);
    let rows = on_threads(1, measure).into_iter().map(|(name, figures)| {
        let [time, boxes] = ["seconds", "boxes"].map(|key| maingo.get(name)?[key].as_f64());
        let ([min, min_boxes, max, max_boxes], time) = (figures.map(Some), time.map(|seconds| 1e3 * seconds));
        (
            name,
            [
                min,
                min_boxes,
                max,
                max_boxes,
                time,
                boxes.map(|boxes| boxes.max(1.0)),
                time.map(|time| time / figures[0]),
            ],
        )
    });
    print_table(
        ["minimum, ms", "boxes", "maximum, ms", "boxes", "MAiNGO's minimum, ms", "boxes", "MAiNGO ÷ ours"],
        &rows.collect::<Vec<_>>(),
    );
    for (name, _) in maingo.iter().filter(|(_, case)| case["solved"] == false) {
        println!("MAiNGO did not finish {name}.");
    }
    if cfg!(feature = "rayon") {
        let rounds = [(); 3].map(|()| [1, 2].map(|count| on_threads(count, long_search)));
        let [one, two] = [0, 1].map(|index| rounds.iter().map(|round| round[index]).fold(f64::INFINITY, f64::min));
        println!("\nA long search takes {one:.1} s on one thread, and is {:.2} times as fast on two.", one / two);
    }
}
