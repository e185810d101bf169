//! Constrained optima and roots, on the problems in the folder `ISA_PROBLEMS`. `compare.sh` runs this beside MAiNGO
//! and SCIP. Ibex's times are recorded in the files.
#![allow(clippy::all, unused, reason = "the problems are kept as given, and there may be none")]

mod common;

use common::{peer, print_table};
use isa_corpus::{seconds_per_call, with_problems, with_systems};
use isa_runtime::{Domain, Search, enclose};
use std::time::Duration;

/// How far an equality may be missed.
const BAND: f64 = 1e-8;

/// A name, the milliseconds if it is solved, the boxes, and Ibex's seconds.
type Figures = (&'static str, Option<f64>, u64, Option<f64>);

fn search<const N: usize>(axes: [[f64; 2]; N]) -> Search<'static, N> {
    Search::new(Domain::new(axes).unwrap()).max_time(Duration::from_secs(5))
}

fn limits(lo: Option<f64>, hi: Option<f64>) -> (f64, f64) {
    let band = if lo == hi { BAND } else { 0.0 };
    (lo.map_or(f64::NEG_INFINITY, |lo| lo - band), hi.map_or(f64::INFINITY, |hi| hi + band))
}

macro_rules! optimise {
    ($($name:literal[$axes:literal] $domain:expr, $ibex:expr, |$x:ident| $body:block $(($lo:expr, $g:block, $hi:expr))*;)*) => {
        vec![$({
            #[enclose]
            fn objective($x: [f64; $axes]) -> f64 $body
            let search = search($domain)$(.subject_to({
                #[enclose]
                fn constraint($x: [f64; $axes]) -> f64 $g
                constraint_enclose
            }, limits($lo, $hi)))*;
            let found = search.minimize(objective_enclose);
            let time = found.is_converged().then(|| 1e3 * seconds_per_call(|| search.minimize(objective_enclose)));
            ($name, time, found.examined, $ibex)
        }),*]
    };
}

macro_rules! solve {
    ($($name:literal[$axes:literal] $domain:expr, $ibex:expr, |$x:ident| $body:block $count:literal;)*) => {
        vec![$({
            #[enclose]
            fn equations($x: [f64; $axes]) -> [f64; $axes] $body
            let found = search($domain).roots(equations_enclose);
            let is_solved = found.unresolved.is_empty() && found.unique.len() == $count;
            let time = is_solved.then(|| 1e3 * seconds_per_call(|| search($domain).roots(equations_enclose)));
            ($name, time, found.examined, $ibex)
        }),*]
    };
}

fn main() {
    let Some(folder) = option_env!("ISA_PROBLEMS") else {
        return println!("Skipping the constrained problems: ISA_PROBLEMS is not set.");
    };
    #[cfg(feature = "rayon")]
    rayon::ThreadPoolBuilder::new().num_threads(1).use_current_thread().build_global().unwrap();
    let (problems, systems): (Vec<Figures>, Vec<Figures>) = (with_problems!(optimise), with_systems!(solve));
    let peers = ["maingo", "scip"].map(|name| peer(name, Some(&format!("{folder}/constrained.json"))));
    let ratio = |seconds: Option<f64>, ours: Option<f64>| Some(1e3 * seconds? / ours?);
    let rows = problems.iter().map(|&(name, time, boxes, ibex)| {
        let [maingo, scip] =
            peers.each_ref().map(|all| all.get(name).filter(|it| it["solved"] == true)?["seconds"].as_f64());
        (name, [time, Some(boxes as f64), ratio(maingo, time), ratio(scip, time), ratio(ibex, time)])
    });
    print_table(["ms", "boxes", "MAiNGO ÷ ours", "SCIP ÷ ours", "Ibex ÷ ours"], &rows.collect::<Vec<_>>());
    let rows = systems.iter().map(|&(name, time, boxes, ibex)| (name, [time, Some(boxes as f64), ratio(ibex, time)]));
    print_table(["ms", "boxes", "Ibex ÷ ours"], &rows.collect::<Vec<_>>());
}
