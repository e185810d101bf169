//! Functions that are generic over the float.

use isa_runtime::enclose;
use num_traits::{Float, FloatConst, FromPrimitive};

#[enclose]
fn booth<T: Float>(x: T, y: T) -> T {
    let two = T::one() + T::one();
    (x + two * y - T::from(7.0).unwrap()).powi(2) + (two * x + y - T::from(5).unwrap()).powi(2)
}

#[enclose]
fn alpine<T>(x: &[T]) -> T
where
    T: Float + FromPrimitive + std::iter::Sum,
{
    let tenth = T::from_f64(0.1).unwrap();
    x.iter().map(|&v| (v * v.sin() + tenth * v).abs()).sum::<T>() / T::from_usize(x.len()).unwrap()
}

#[enclose(params(sigma))]
fn gaussian<F: Float + FloatConst>(x: F, sigma: F) -> F {
    if sigma < F::epsilon() {
        return F::zero();
    }
    let z = x / sigma;
    F::exp(-z * z / F::from(2).unwrap()) / (sigma * Float::sqrt(F::TAU()))
}

#[enclose]
fn mixture<T: Float + FloatConst, const N: usize>(x: [T; N]) -> T {
    let mut total = T::zero();
    for v in x {
        total = total + gaussian::<T>(v, T::one()) + booth(v, T::zero());
    }
    total.min(T::max_value()) + num_traits::NumCast::from(2).unwrap()
}

struct Spring<T> {
    stiffness: T,
}

#[enclose]
impl<T: Float> Spring<T> {
    fn energy(&self, stretch: T) -> T {
        self.stiffness * stretch * stretch / T::from(2.0).unwrap()
    }
}

#[test]
fn they_are_enclosed() {
    let (square, spring) = ([(-2.0, 3.0); 2], Spring { stiffness: 3.0 });
    check!(square, |[x, y]| booth(x, y), |d| booth_enclose(d));
    check!(square, |x| alpine(&x), |d| alpine_enclose(d));
    check!(square, |x| mixture(x), |d| mixture_enclose(d));
    check!([(-2.0, 3.0)], |[x]| spring.energy(x), |d| spring.energy_enclose(d));
}
