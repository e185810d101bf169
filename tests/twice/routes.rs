//! A straight-line function has the same model whether its plan is compiled or it is recorded.

use crate::common::{self, random::Random};
use isa_runtime::{Domain, IsModel, Paper, Rules, Tight, enclose};

#[allow(warnings, clippy::all, reason = "nobody wrote them")]
mod programs {
    include!(concat!(env!("OUT_DIR"), "/straight.rs"));
}

type Data = (f64, [f64; 2]);
type Function = fn([f64; 3], f64, &Data) -> [f64; 2];
type Companion<R> = fn(Domain<3, 16, R>, f64, &Data) -> [IsModel<3, 16, R>; 2];
type Program = (&'static str, Function, [Companion<Tight>; 2], [Companion<Paper>; 2]);

/// Parameters that suit any plan, and then some that are equal or that a rewrite treats apart.
const PARAMETERS: [(f64, Data); 5] = [
    (0.7, (-1.3, [0.0, 2.9])),
    (0.3, (0.3, [0.0, -0.3])),
    (2.0, (1.0, [0.0, 0.5])),
    (0.0, (-0.0, [0.0, -1.0])),
    (f64::NAN, (f64::INFINITY, [0.0, 1e-120])),
];

#[track_caller]
fn assert_same<const N: usize, R: Rules>(models: [&IsModel<N, 16, R>; 2], points: &[[f64; N]], name: &str) {
    let [compiled, recorded] = models.map(|model| {
        let at: Vec<_> = points.iter().map(|&point| model.at(point)).collect();
        (model.range(), model.checked_range().err().map(|it| (it.operation(), it.line())), model.coefficients(), at)
    });
    assert!(compiled == recorded, "{name}: {} against {}", models[0], models[1]);
}

/// Returns how many times the compiled plan has served.
fn check<R: Rules>(name: &str, function: Function, companions: [Companion<R>; 2], random: &mut Random) -> usize {
    let mut served = 0;
    for ((k, data), width) in PARAMETERS.into_iter().flat_map(|it| [1.0, 0.05].map(|width| (it, width))) {
        let axes = [(); 3].map(|()| random.between(-1.0, 2.0)).map(|x| (x - width, x + width));
        let domain = Domain::new(axes).unwrap().rules();
        let ([compiled, recorded], points) =
            (companions.map(|it| it(domain, k, &data)), common::points(domain, 20, random));
        assert!(!recorded[0].__is_compiled());
        served += usize::from(compiled[0].__is_compiled());
        for (index, model) in compiled.iter().enumerate() {
            assert_same([model, &recorded[index]], &points, name);
            for &point in &points {
                assert_eq!(common::fault(model, point, function(point, k, &data)[index]), None, "{name}");
            }
        }
    }
    served
}

#[test]
fn random_functions_get_the_same_models() {
    let (mut always, mut sometimes) = (0, 0);
    for (seed, &(name, function, tight, paper)) in (0..).zip(programs::PROGRAMS) {
        let random = &mut Random::new(seed);
        match check(name, function, tight, random).min(check(name, function, paper, random)) {
            0 => {}
            10 => always += 1,
            _ => sometimes += 1,
        }
    }
    let count = programs::PROGRAMS.len();
    assert!(always > count / 4 && sometimes > count / 5, "{always} and {sometimes} of {count}");
}

struct Spring {
    stiffness: f64,
    rest: [f64; 2],
}

#[enclose]
impl Spring {
    const HALF: f64 = 0.5;

    fn energy(&self, x: &[f64]) -> f64 {
        let [a, b] = self.rest;
        let mut offset = (x[0] - a, x[1] - b);
        offset.1 *= 3.0;
        let (sine, _) = f64::sin_cos(offset.0);
        Self::HALF * self.stiffness * offset.0.hypot(offset.1) + sine
    }
}

#[enclose]
fn recorded_energy(x: &[f64], spring: &Spring) -> f64 {
    spring.energy(x)
}

#[test]
fn a_method_of_a_slice_is_compiled() {
    let (spring, domain) = (Spring { stiffness: 4.2, rest: [0.1, 0.2] }, Domain::new([(-1.0, 1.0); 3]).unwrap());
    let model = spring.energy_enclose(domain);
    assert!(model.__is_compiled());
    assert_same([&model, &recorded_energy_enclose(domain, &spring)], &[[0.3; 3]], "energy");
}

#[test]
#[should_panic = "index out of bounds"]
fn a_slice_that_is_too_short_panics_as_in_the_function() {
    let _ = Spring { stiffness: 4.2, rest: [0.1, 0.2] }.energy_enclose(Domain::new([(-1.0, 1.0)]).unwrap());
}

#[test]
#[allow(unused_parens, reason = "a macro may write them")]
fn a_length_in_parentheses_gives_its_axes() {
    #[enclose]
    fn f(v: [f64; (2)]) -> f64 {
        let [a, b] = v;
        a.sin() + b
    }
    let domain = Domain::new([0.0..=1.0, 2.0..=3.0]).unwrap();
    common::assert_about(f_enclose(domain).checked_range().unwrap(), 2.0, 3.841, 1e-3);
}

/// Each use of a `usize` moves it on, and an `i32` counts from the end.
struct Table([f64; 4], std::cell::Cell<usize>);

impl std::ops::Index<usize> for Table {
    type Output = f64;
    fn index(&self, index: usize) -> &f64 {
        &self.0[self.1.replace(self.1.get() + 1) + index]
    }
}

impl std::ops::Index<i32> for Table {
    type Output = f64;
    fn index(&self, index: i32) -> &f64 {
        &self.0[self.1.replace(self.1.get() + 1) + 1 - index as usize]
    }
}

#[test]
fn a_type_of_the_users_is_indexed_as_in_the_function() {
    #[enclose]
    fn suffixed(x: f64, table: &Table) -> f64 {
        x + table[0usize]
    }
    #[enclose]
    fn bare(x: f64, table: &Table) -> f64 {
        x + table[0]
    }
    let (domain, table) = (Domain::new([0.0..=1.0]).unwrap(), || Table([2.0, 30.0, 400.0, 5e3], 0.into()));
    assert!(suffixed_enclose(domain, &table()).at([0.5]).unwrap().contains(suffixed(0.5, &table())));
    assert!(bare_enclose(domain, &table()).at([0.5]).unwrap().contains(bare(0.5, &table())));
}

#[test]
fn constants_that_are_spelt_alike_stay_apart() {
    macro_rules! define {
        ($other:ident) => {
            #[enclose(params(k))]
            fn f(x: f64, k: f64, $other: f64) -> f64 {
                x * k + $other
            }
        };
    }
    define!(k);
    common::assert_about(f_enclose(Domain::new([-1.0..=1.0]).unwrap(), 2.5, 100.0).range(), 97.5, 102.5, 1e-9);
}

#[derive(Clone, Copy)]
#[repr(C, packed)]
struct Packed {
    tag: u8,
    rate: f64,
    weights: [f64; 2],
}

const PACKED: Packed = Packed { tag: 3, rate: 0.7, weights: [1.5, 2.5] };

#[test]
fn the_fields_of_a_packed_struct_are_read_by_value() {
    #[enclose]
    fn f(x: f64, own: &Packed) -> f64 {
        own.rate * x + own.rate.sqrt() * own.weights[1] + PACKED.weights[0] * (x + PACKED.rate).exp() + own.tag as f64
    }
    let model = f_enclose(Domain::new([0.0..=1.0]).unwrap(), &PACKED);
    assert!(model.__is_compiled() && model.at([0.3]).unwrap().contains(f(0.3, &PACKED)));

    #[enclose]
    fn recorded(x: f64, own: Packed) -> f64 {
        let mut sum = own.rate.powi(2) * x + f64::powf(own.weights[0], own.rate) * x + own.tag as f64;
        sum += f64::max(own.weights[1], x) + own.rate.max(x);
        for index in 0..2 {
            sum += if x > own.rate { own.weights[index].sqrt() * x } else { own.weights[0] + PACKED.weights[index] };
        }
        sum
    }
    let model = recorded_enclose(Domain::new([0.0..=1.0]).unwrap(), PACKED);
    assert!(model.at([0.3]).unwrap().contains(recorded(0.3, PACKED)));
}
