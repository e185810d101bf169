//! `libm`'s `erf` and `erfc`, against their series in high precision.

use crate::common::exact::{self, Real};
use crate::common::random::Random;
use isa_runtime::{Domain, Paper, enclose};

/// Enough for `erfc(9)`, after the terms have cancelled.
const PRECISION: usize = 420;

#[enclose]
fn both(x: f64, y: f64) -> [f64; 2] {
    [libm::erf(x + y), libm::erfc(x + y)]
}

/// 2/√π Σ (−1)ⁿ x²ⁿ⁺¹ / (n! (2n + 1)).
fn erf(x: &Real) -> Real {
    let number = |value: u32| exact::real(value.into(), PRECISION).unwrap();
    let (mut term, mut sum) = (x.clone(), x.clone());
    for n in 1..450 {
        term = -term * x * x / number(n);
        sum += &term / number(2 * n + 1);
    }
    sum * number(2) / Real::pi(PRECISION).sqrt()
}

#[test]
fn their_models_contain_the_exact_values() {
    let random = &mut Random::new(1);
    for _ in 0..60 * crate::common::scale() {
        let (start, width) = (random.between(-6.0, 6.0), random.pick(&[2.0, 0.3, 1e-3, 1e-12, 0.0]));
        let domain = Domain::new([(start, start + width), (0.0, random.pick(&[0.0, width / 3.0]))]).unwrap();
        let (tight, paper) = (both_enclose(domain), both_enclose(domain.rules::<Paper>()));
        for point @ [x, y] in crate::common::points(domain, 6, random) {
            let value = erf(&(exact::real(x, PRECISION).unwrap() + exact::real(y, PRECISION).unwrap()));
            for (index, exact) in [value.clone(), Real::ONE - value].iter().enumerate() {
                for at in [tight[index].at(point).unwrap(), paper[index].at(point).unwrap()] {
                    assert!(exact::contains(at, exact) && at.contains(both(x, y)[index]), "{point:?} in {at:?}");
                }
            }
        }
    }
}
