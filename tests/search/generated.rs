//! Propagation, linear programmes and Newton's method, on random functions with a planted solution.

use crate::common::operations::OPERATIONS;
use crate::common::program::{Expr, Palette, Program, call};
use crate::common::random::Random;
use crate::common::{points, scale};
use isa_runtime::{Domain, Interval, Search};

fn holds<const N: usize>(boxes: &[[Interval; N]], point: [f64; N]) -> bool {
    boxes.iter().any(|axes| axes.iter().zip(point).all(|(axis, x)| axis.contains(x)))
}

fn setting(seed: u64) -> (Random, Palette, Domain<3>) {
    let mut random = Random::new(seed);
    let (operations, kind) = (random.pick(&[3, 4, 6, 15, OPERATIONS.len()]), random.below(6));
    let palette = Palette { operations, branches: random.below(3) == 0, extreme: kind == 0 };
    let axes = [(); 3].map(|()| match (kind, random.between(0.1, 3.0)) {
        (0 | 1, _) => random.axis(palette.extreme),
        (2, x) => (x, x * (1.0 + random.pick(&[1e-15, 1e-12, 1e-6]))),
        (3, x) => (0.0, x),
        (_, x) => (x, x + random.between(0.0, 4.0)),
    });
    (random, palette, Domain::new(axes).unwrap())
}

fn is_defined_at(program: &Program, point: [f64; 3]) -> bool {
    program.enclose(Domain::new(point.map(|x| (x, x))).unwrap()).checked_range().is_ok()
}

/// The limits end at the values of one point, so any bound that is a rounding too tight loses it.
#[test]
fn a_point_on_the_edge_of_every_limit_is_kept() {
    let mut checked = 0;
    for seed in 0..500 * scale() {
        let (mut random, palette, domain) = setting(seed);
        let programs = [(); 3].map(|()| Program::random(&mut random, 3, palette));
        let samples = points(domain, 30, &mut random);
        let planted = samples[random.below(samples.len())];
        let values = programs.each_ref().map(|program| program.float(&planted));
        if !programs.iter().all(|program| is_defined_at(program, planted)) || !values.iter().all(|it| it.is_finite()) {
            continue;
        }
        let mut search = Search::new(domain).max_boxes(40).tolerance(0.0);
        for (program, value) in programs.iter().zip(values).skip(1) {
            let limits = random.pick(&[(f64::NEG_INFINITY, value), (value, f64::INFINITY), (value, value.next_up())]);
            search = search.subject_to(|part| program.enclose(part), limits);
        }
        let objective = |part| programs[0].enclose(part);
        let context = format!("{seed}: {}{}{}at {planted:?} in {domain:?}", programs[0], programs[1], programs[2]);
        let (least, most) = (search.minimize(objective), search.maximize(objective));
        assert!(least.value.lo() <= values[0] && values[0] <= most.value.hi(), "{context}");
        assert!(least.witness.is_none_or(|point| least.value.contains(programs[0].float(&point))), "{context}");
        assert!(!search.prove(objective, values[0].next_up()..).is_proved(), "{context}");
        assert!(!search.subject_to(objective, ..=values[0]).minimize(objective).value.is_empty(), "{context}");
        checked += 1;
    }
    assert!(checked > 150, "{checked}");
}

#[test]
fn a_planted_root_is_in_one_box() {
    let mut isolated = 0;
    for seed in 0..300 * scale() {
        let (mut random, palette, domain) = setting(seed + (1 << 32));
        let samples = points(domain, 30, &mut random);
        let planted = samples[random.below(samples.len())];
        let offset = |axis: usize| call("sub", [Expr::Name(axis % 3), Expr::Constant(planted[axis % 3])]);
        let programs = [0, 1, 2].map(|axis| {
            let own = call("mul", [Expr::random(&mut random, 3, 2, palette), offset(axis)]);
            Program(vec![call(
                "add",
                [own, call("mul", [Expr::Constant(random.between(-1.0, 1.0)), offset(axis + 1)])],
            )])
        });
        if !programs.iter().all(|program| is_defined_at(program, planted)) {
            continue;
        }
        let found = Search::new(domain).max_boxes(60).roots(|part| programs.each_ref().map(|it| it.enclose(part)));
        let count = found.unique.iter().filter(|&&axes| holds(&[axes], planted)).count();
        let context =
            format!("{seed}: {}{}{}at {planted:?} in {domain:?}: {found}", programs[0], programs[1], programs[2]);
        assert!(count == 1 || (count == 0 && holds(&found.unresolved, planted)), "{context}");
        isolated += count;
    }
    assert!(isolated > 40, "{isolated}");
}
