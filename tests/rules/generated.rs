//! Both halves of the guarantee on random expression graphs, under every rule set and at every
//! SIMD level. `ISA_TEST_SCALE` makes it run long.

use crate::common::operations::OPERATIONS;
use crate::common::program::{Palette, Program};
use crate::common::random::Random;
use isa_runtime::{Domain, Paper, Plain};

fn check<const N: usize, const S: usize>(random: &mut Random, palette: Palette) -> usize {
    let program = Program::random(random, N, palette);
    let domain = Domain::<N>::new(std::array::from_fn(|_| random.axis(palette.extreme))).unwrap().split::<S>();
    let samples = program.samples(domain, 24, 2, random);
    let levels = crate::common::levels();
    let domain = domain.__level(random.pick(&levels));
    program.check(domain, &samples)
        + program.check(domain.rules::<Paper>(), &samples)
        + program.check(domain.rules::<Plain>(), &samples[..4])
}

fn run(first_seed: u64, palette: Palette) {
    let checks = (first_seed << 32..).take(2500 * crate::common::scale() as usize).map(|seed| {
        let random = &mut Random::new(seed);
        match seed % 5 {
            0 => check::<1, 16>(random, palette),
            1 => check::<2, 16>(random, palette),
            2 => check::<3, 5>(random, palette),
            3 => check::<2, 1>(random, palette),
            _ => check::<4, 19>(random, palette),
        }
    });
    println!("{} point checks", checks.sum::<usize>());
}

#[test]
fn polynomials_and_quotients() {
    run(1, Palette { operations: 6, branches: false, extreme: false });
}

#[test]
fn everyday_functions() {
    run(2, Palette { operations: 15, branches: false, extreme: false });
}

#[test]
fn every_operation() {
    run(3, Palette { operations: OPERATIONS.len(), branches: false, extreme: false });
}

#[test]
fn branches() {
    run(4, Palette { operations: 15, branches: true, extreme: false });
}

#[test]
fn everything_at_extreme_magnitudes() {
    run(5, Palette { operations: OPERATIONS.len(), branches: true, extreme: true });
}

/// On boxes a few ulps wide, or in cells that are, nothing but the pads stands between a rounding
/// and a wrong bound. So here every sample is checked exactly.
#[test]
fn tiny_boxes() {
    let mut checks = 0;
    for seed in 0..2500 * crate::common::scale() {
        let random = &mut Random::new(seed);
        let operations = random.pick(&[3, 5, 7, 15]);
        let program = Program::random(random, 2, Palette { operations, branches: seed % 8 == 0, extreme: false });
        let mut axis = || {
            // Around 1e-160, products underflow.
            let start = random.between(-3.0, 3.0) * if seed % 16 == 1 { 1e-160 } else { 1.0 };
            (start, start + start.abs() * random.pick(&[0.0, 3e-16, 1e-15, 1e-14, 1e-12, 1e-9]))
        };
        let domain = Domain::new([axis(), axis()]).unwrap().split::<3>();
        let samples = program.samples(domain, 10, 10, random);
        let domain = domain.__level(random.pick(&crate::common::levels()));
        checks += program.check(domain, &samples) + program.check(domain.rules::<Paper>(), &samples);
    }
    println!("{checks} point checks");
}

#[test]
fn tight_is_never_wider_than_plain_intervals() {
    for seed in 0..4000 * crate::common::scale() {
        let random = &mut Random::new(seed);
        let program = Program::random(
            random,
            3,
            Palette { operations: OPERATIONS.len(), branches: seed % 2 == 0, extreme: seed % 5 == 0 },
        );
        let domain = Domain::new([(); 3].map(|()| random.axis(false))).unwrap();
        let (tight, plain) = (program.enclose(domain), program.enclose(domain.rules::<Plain>()));
        let slack = |end: f64| if end.is_finite() { 1e-12 * end.abs() + 1e-100 } else { 0.0 };
        let (lo, hi) = (plain.range().lo(), plain.range().hi());
        let is_within = tight.range().lo() >= lo - slack(lo) && tight.range().hi() <= hi + slack(hi);
        assert!(is_within, "{program}\non {domain:?}: {tight} is wider than {plain}");
    }
}
