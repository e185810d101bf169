//! What the tests share.
#![allow(dead_code, reason = "each test program uses a part")]

pub mod exact;
pub mod operations;
pub mod program;
pub mod random;

use isa_runtime::__private::Level;
use isa_runtime::{Domain, Interval, IsModel, Rules};
use random::Random;

/// Multiplies the work of the seeded tests; `ISA_TEST_SCALE` sets it.
pub fn scale() -> u64 {
    std::env::var("ISA_TEST_SCALE").map_or(1, |scale| scale.parse().expect("ISA_TEST_SCALE must be a whole number"))
}

/// The machine's levels, and those whose every operation errs as far as it may. `ISA_TEST_ERRING` leaves only the latter.
pub fn levels() -> Vec<Level> {
    let is_kept = std::env::var_os("ISA_TEST_ERRING").is_none();
    Level::available().filter(|_| is_kept).chain(Level::erring()).collect()
}

pub fn interval(lo: f64, hi: f64) -> Interval {
    Interval::new(lo, hi).unwrap()
}

/// Points of a domain: its corners, the edges of cells and their neighbours, zeros, and points inside.
pub fn points<const N: usize, const S: usize, R: Rules>(
    domain: Domain<N, S, R>,
    count: usize,
    random: &mut Random,
) -> Vec<[f64; N]> {
    let (axes, cells) = (domain.axes(), domain.cells());
    let point = |index: usize| {
        std::array::from_fn(|axis| {
            let (whole, cell) = (axes[axis], random.pick(&cells[axis]));
            let x = match random.below(10) {
                _ if index < 1 << N.min(3) => [whole.lo(), whole.hi()][index >> (axis % 3) & 1],
                0 => random.pick(&[whole.lo(), whole.hi()]),
                1 | 2 => random.pick(&[cell.lo(), cell.hi()]),
                3 => random.pick(&[cell.lo().next_up(), cell.hi().next_down(), cell.lo().midpoint(cell.hi())]),
                4 => random.pick(&[0.0, -0.0, 1.0, -1.0, 0.5, 2.0, 5e-324]),
                _ => random.between(cell.lo(), cell.hi()),
            };
            if whole.contains(x) { x } else { random.between(cell.lo(), cell.hi()) }
        })
    };
    (0..count).map(point).collect()
}

/// What is wrong with a model at a point where the function returns `value`, if anything.
pub fn fault<const N: usize, const S: usize, R: Rules>(
    model: &IsModel<N, S, R>,
    point: [f64; N],
    value: f64,
) -> Option<String> {
    let (range, at) = (model.range(), model.at(point).expect("the point is in the domain"));
    let is_sound =
        if value.is_nan() { model.checked_range().is_err() } else { at.contains(value) && range.contains(value) };
    let has_nan = [range.lo(), range.hi(), at.lo(), at.hi()].iter().any(|end| end.is_nan());
    (!is_sound || has_nan)
        .then(|| format!("at {point:?} the value is {value:?}, but the model gives {at:?} in {model:?}"))
}

/// Checks a model against its function at sampled points.
#[track_caller]
pub fn assert_contains<const N: usize, const S: usize, R: Rules>(
    domain: Domain<N, S, R>,
    model: &IsModel<N, S, R>,
    function: impl Fn([f64; N]) -> f64,
) {
    for point in points(domain, 300, &mut Random::new(1)) {
        if let Some(fault) = fault(model, point, function(point)) {
            panic!("{fault}");
        }
    }
}

/// Checks that a range contains `[lo, hi]` and exceeds it by no more than `slack` at each end.
#[track_caller]
pub fn assert_about(range: Interval, lo: f64, hi: f64, slack: f64) {
    assert!(range.encloses(interval(lo, hi)), "{range} does not contain [{lo}, {hi}]");
    assert!(interval(lo - slack, hi + slack).encloses(range), "{range} is far wider than [{lo}, {hi}]");
}
