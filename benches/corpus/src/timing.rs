//! What the benchmarks share.

use std::hint::black_box;
use std::time::{Duration, Instant};

/// The time of one call: the best of many batches, each of about a millisecond.
pub fn seconds_per_call<T>(mut call: impl FnMut() -> T) -> f64 {
    let mut batch = |calls: u32| {
        let start = Instant::now();
        for _ in 0..calls {
            black_box(call());
        }
        start.elapsed()
    };
    let mut calls = 1;
    while batch(calls) < Duration::from_millis(1) {
        calls *= 2;
    }
    let (start, mut best) = (Instant::now(), batch(calls));
    while start.elapsed() < Duration::from_millis(15) {
        best = best.min(batch(calls));
    }
    best.as_secs_f64() / f64::from(calls)
}

/// The geometric mean.
pub fn geometric_mean(values: impl IntoIterator<Item = f64>) -> f64 {
    let logarithms: Vec<_> = values.into_iter().map(f64::ln).collect();
    (logarithms.iter().sum::<f64>() / logarithms.len() as f64).exp()
}
