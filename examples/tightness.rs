//! Prints width ÷ true width on the benchmark functions, with 16 cells an axis.

use isa_corpus::{for_each_case, geometric_mean};
use isa_runtime::{Paper, Plain, Tight};

fn main() {
    println!("| function | plain intervals | `Paper` | `Tight` | MC++ | best peer |");
    println!("| --- | --: | --: | --: | --: | --: |");
    let mut rows: Vec<(&str, [Option<f64>; 5])> = Vec::new();
    for_each_case!(rows: Vec<(&'static str, [Option<f64>; 5])>, |C, N| {
        let [plain, paper, tight] = [C::overestimate::<Plain>(), C::overestimate::<Paper>(), C::overestimate::<Tight>()];
        rows.push((C::FACTS.name, [Some(plain), Some(paper), Some(tight), C::FACTS.mcpp, Some(C::FACTS.best_peer)]));
    });
    let means = std::array::from_fn(|column| Some(geometric_mean(rows.iter().filter_map(|row| row.1[column]))));
    rows.push(("**geometric mean**", means));
    for (name, ratios) in rows {
        let cells = ratios.map(|ratio| match ratio {
            Some(ratio @ ..100.0) => format!("{ratio:.3}"),
            Some(ratio) => format!("{ratio:.0}"),
            None => "fails".to_owned(),
        });
        println!("| {name} | {} |", cells.join(" | "));
    }
}
