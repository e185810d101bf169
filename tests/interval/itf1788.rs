//! The IEEE 1788 test suite (ITF1788), read from the folder that `ITF1788_DIR` names.
//!
//! Every undecorated case of an operation that we have must be contained. `docs/guarantee.md` lists
//! where Rust's meaning is wider than the standard's.

use crate::common::exact;
use crate::common::operations::named;
use isa_runtime::Interval;
use std::collections::BTreeMap;

/// A number, rounded down or up if it is not an `f64`.
fn number(text: &str, up: bool) -> f64 {
    let text = text.trim().trim_start_matches('+').to_lowercase();
    let (sign, digits) = text.strip_prefix('-').map_or((1.0, &*text), |digits| (-1.0, digits));
    let Some(hexadecimal) = digits.strip_prefix("0x") else {
        // The suite's decimals stand for the nearest `f64`, as its C++ original has them.
        return text.parse().unwrap();
    };
    let (significand, exponent) = hexadecimal.split_once('p').unwrap();
    let (whole, fraction) = significand.split_once('.').unwrap_or((significand, ""));
    let significand = exact::Real::from(u128::from_str_radix(&format!("{whole}{fraction}"), 16).unwrap());
    let value = significand << (exponent.parse::<isize>().unwrap() - 4 * fraction.len() as isize);
    let nearest = exact::float(&value);
    sign * match exact::real(nearest, 64).map(|nearest| nearest.cmp(&value)) {
        Some(std::cmp::Ordering::Less) if up == (sign > 0.0) => nearest.next_up(),
        Some(std::cmp::Ordering::Greater) if up != (sign > 0.0) => nearest.next_down(),
        _ => nearest,
    }
}

fn intervals(text: &str) -> Vec<Interval> {
    let interval = |text: &str| match (text.trim(), text.split_once(',')) {
        ("empty", _) => Interval::EMPTY,
        ("entire", _) => Interval::ENTIRE,
        (text, ends) => {
            let (lo, hi) = ends.unwrap_or((text, text));
            Interval::new(number(lo, false), number(hi, true)).unwrap()
        }
    };
    text.split('[').skip(1).map(|part| interval(part.split_once(']').unwrap().0)).collect()
}

fn evaluate(name: &str, arguments: &str) -> Option<Interval> {
    let x = intervals(arguments);
    let ours = match name {
        "pos" => return Some(x[0]),
        "sqr" => return Some(x[0].powi(2)),
        "pown" => return Some(x[0].powi(arguments.rsplit(']').next()?.trim().parse().unwrap())),
        "exp10" => return Some(Interval::from(10.0).powf(x[0])),
        // `signum` is never 0: it is another function.
        "sign" => return None,
        "pow" => "powf",
        "fma" => "mul_add",
        "log" => "ln",
        "logp1" => "ln_1p",
        "expm1" => "exp_m1",
        "roundTiesToAway" => "round",
        "roundTiesToEven" => "round_ties_even",
        name => name,
    };
    Some(named(ours)?.interval.unwrap()(&x))
}

/// How many `f64`s lie between two.
fn ulps(a: f64, b: f64) -> u64 {
    let rank = |x: f64| x.abs().to_bits() as i64 * if x < 0.0 { -1 } else { 1 };
    rank(a).abs_diff(rank(b))
}

#[derive(Default)]
struct Tally {
    cases: usize,
    /// The worst excess among the cases that are not `wider`.
    ulps: u64,
    /// Cases with an end that is off by more than 1,000 ulps: through a difference of meaning, or
    /// an absolute pad at zero.
    wider: usize,
}

#[test]
#[ignore = "needs ITF1788_DIR"]
fn every_case_is_contained() {
    let folder = std::env::var("ITF1788_DIR").expect("ITF1788_DIR must name a folder of .itl files");
    let mut tallies = BTreeMap::<String, Tally>::new();
    let paths = std::fs::read_dir(&folder)
        .unwrap_or_else(|error| panic!("{folder}: {error}"))
        .map(|entry| entry.unwrap().path());
    for path in paths.filter(|path| path.extension().is_some_and(|extension| extension == "itl")) {
        for line in String::from_utf8_lossy(&std::fs::read(path).unwrap()).lines().map(str::trim) {
            let is_decorated = line.contains("]_") || line.contains("nai");
            let Some((call, result)) = line.split_once('=').filter(|_| !is_decorated && line.ends_with(';')) else {
                continue;
            };
            let (name, arguments) = call.split_once(' ').unwrap();
            let Some(ours) = name.starts_with(char::is_alphabetic).then(|| evaluate(name, arguments)).flatten() else {
                continue;
            };
            let expected = intervals(result)[0];
            assert!(ours.encloses(expected), "{line}\nbut we give {ours:?}");
            let (tally, excess) = (
                tallies.entry(name.to_owned()).or_default(),
                ulps(ours.lo(), expected.lo()).max(ulps(ours.hi(), expected.hi())),
            );
            tally.cases += 1;
            if excess > 1000 { tally.wider += 1 } else { tally.ulps = tally.ulps.max(excess) }
        }
    }
    println!("| function | cases | worst excess, ulps | wider |\n| --- | --: | --: | --: |");
    for (name, Tally { cases, ulps, wider }) in &tallies {
        println!("| {name} | {cases} | {ulps} | {wider} |");
    }
    let total: usize = tallies.values().map(|tally| tally.cases).sum();
    println!("{total} cases");
    assert!(total > 0, "{folder} holds no case");
}
