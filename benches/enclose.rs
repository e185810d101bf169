//! tmp
use isa_corpus::*;
use isa_runtime::{__private::Level, *};
use std::hint::black_box;
fn main() {
    let mc: std::collections::HashMap<String, f64> = std::fs::read_to_string("/tmp/mcpp.txt")
        .unwrap()
        .lines()
        .filter_map(|l| serde_json::from_str::<serde_json::Value>(l).ok())
        .filter_map(|v| {
            Some((
                v["name"].as_str()?.to_owned(),
                v["PWC"]["microseconds"].as_f64()?.min(v["PWL"]["microseconds"].as_f64()?),
            ))
        })
        .collect();
    let mut rows = Vec::new();
    for _ in 0..5 {
        for_each_case!(rows: Vec<(&'static str,[f64;5])>, |C, N| {
            let d = C::domain();
            if let Ok(s) = std::env::var("ONLY") { if s=="tight" { for _ in 0..10 {seconds_per_call(|| C::enclose(black_box(d)).range());} } else { for _ in 0..10 {seconds_per_call(|| C::enclose(black_box(d.rules::<Paper>())).range());} } return }
            rows.push((C::FACTS.name,[seconds_per_call(|| C::enclose(black_box(d)).range()), seconds_per_call(|| C::enclose(black_box(d.rules::<Paper>())).range()), seconds_per_call(|| C::enclose(black_box(d.rules::<Plain>())).range()),
              seconds_per_call(|| C::enclose(black_box(d.__level(Level::Avx2))).range()), seconds_per_call(|| C::enclose(black_box(d.__level(Level::Scalar))).range())].map(|t|t*1e6)));
        });
        if rows.is_empty() {
            return;
        }
    }
    for i in 20..rows.len() {
        for k in 0..5 {
            rows[i % 20].1[k] = rows[i % 20].1[k].min(rows[i].1[k]);
        }
    }
    rows.truncate(20);
    for (n, r) in &rows {
        let m = mc.get(*n).unwrap_or(&0.0);
        println!("{n:16} {r:6.2?} {:.0} {:.0}", m / r[0], m / r[1]);
    }
    for k in 0..5 {
        print!("{:.1} ", geometric_mean(rows.iter().filter_map(|(n, r)| Some(mc.get(*n)? / r[k]))));
    }
    let mut o = Vec::new();
    for_each_case!(o: Vec<f64>, |C,N| {o.push(C::overestimate::<Tight>())});
    println!("\n0 {o:.3?} {:.3}", geometric_mean(o.clone()));
}
