//! The peers' figures, when `compare.sh` has set them up, and the printing of tables.

use serde_json::Value;
use std::collections::HashMap;
use std::path::PathBuf;
use std::process::Command;

/// Runs a peer, and returns what it says of each case in a file, or else of the corpus. Empty if `ISA_PEERS` is not set.
pub fn peer(name: &str, file: Option<&str>) -> HashMap<String, Value> {
    let Some(folder) = std::env::var_os("ISA_PEERS").map(PathBuf::from) else { return HashMap::new() };
    let output = match name {
        "inari" => Command::new(folder.join("release/isa-inari")).output(),
        _ => Command::new(folder.join("python/bin/python"))
            .args(["benches/peers.py", name, file.or(option_env!("ISA_CASES")).unwrap_or("benches/corpus/cases.json")])
            .output(),
    };
    let output = output.unwrap_or_else(|error| panic!("cannot run {name}: {error}"));
    assert!(output.status.success(), "{name} failed: {}", String::from_utf8_lossy(&output.stderr));
    // MC++ prints messages of its own among the results.
    let lines =
        output.stdout.split(|&byte| byte == b'\n').filter_map(|line| serde_json::from_slice::<Value>(line).ok());
    lines.filter_map(|case| Some((case["name"].as_str()?.to_owned(), case))).collect()
}

/// Prints a Markdown table of figures by name, and the geometric mean of each column.
pub fn print_table<const K: usize>(columns: [&str; K], rows: &[(&str, [Option<f64>; K])]) {
    println!("\n| function | {} |\n| --- |{}", columns.join(" | "), " --: |".repeat(K));
    let mean = |column: usize| {
        Some(isa_corpus::geometric_mean(rows.iter().filter_map(|row| row.1[column]))).filter(|mean| !mean.is_nan())
    };
    for (name, figures) in rows.iter().chain([&("**geometric mean**", std::array::from_fn(mean))]) {
        let cells = figures.map(|figure| match figure {
            Some(figure) if figure < 100.0 && figure.fract() != 0.0 => {
                format!("{figure:.*}", (2.0 - figure.log10().floor()) as usize)
            }
            Some(figure) => format!("{figure:.0}"),
            None => "–".to_owned(),
        });
        println!("| {name} | {} |", cells.join(" | "));
    }
}
