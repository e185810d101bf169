//! For the tests: a lane whose every inexact operation errs by as much as a pad charges for it.
//!
//! A pad charges one ulp for each rounding, twice what rounding to nearest can do. This type takes the neighbour of the exact
//! result that is above it, below it or farther from it. So errors that would mostly cancel add up, and a pad that has been
//! miscounted shows.

use super::{Lanes, ROUNDER};
use crate::interval::round::{add_down, add_up, div_up, mul_down, mul_up, sqrt_both};
use core::cell::Cell;
use core::ops::{Add, Div, Mul, Neg, Sub};

#[derive(Clone, Copy)]
pub(super) enum Direction {
    Nearest,
    Up,
    Down,
    Farthest,
}

std::thread_local!(static DIRECTION: Cell<Direction> = const { Cell::new(Direction::Nearest) });

pub(super) fn towards<R>(direction: Direction, work: impl FnOnce() -> R) -> R {
    let before = DIRECTION.replace(direction);
    let result = work();
    DIRECTION.set(before);
    result
}

#[derive(Clone, Copy)]
pub(super) struct Erring(pub(super) f64);

/// One of the `neighbours` of an exact result, which are equal if it is an `f64`.
#[inline(never)]
fn choose(nearest: f64, neighbours: &dyn Fn() -> (f64, f64)) -> Erring {
    // The neighbours are not known at the extremes. Beside `ROUNDER`, the nearest integer is what a kernel is asking for.
    if !(1e-250..1e250).contains(&nearest.abs()) || (nearest - ROUNDER).abs() < 1e15 {
        return Erring(nearest);
    }
    let (below, above) = neighbours();
    Erring(match DIRECTION.get() {
        _ if below.next_up() < above => nearest,
        Direction::Nearest => nearest,
        Direction::Up => above,
        Direction::Down => below,
        Direction::Farthest if nearest == above => below,
        Direction::Farthest => above,
    })
}

macro_rules! operators {
    ($($trait:ident $method:ident |$a:ident, $b:ident| $neighbours:expr;)*) => {$(
        impl $trait<f64> for Erring {
            type Output = Self;
            #[inline(never)]
            fn $method(self, $b: f64) -> Self {
                let $a = self.0;
                choose($a.$method($b), &|| $neighbours)
            }
        }

        impl $trait for Erring {
            type Output = Self;
            fn $method(self, other: Self) -> Self {
                self.$method(other.0)
            }
        }
    )*};
}

operators! {
    Add add |a, b| (add_down(0.0, a, b), add_up(0.0, a, b));
    Sub sub |a, b| (add_down(0.0, a, -b), add_up(0.0, a, -b));
    Mul mul |a, b| (mul_down(0.0, a, b), mul_up(0.0, a, b));
    Div div |a, b| (-div_up(0.0, -a * b.signum(), b.abs()), div_up(0.0, a * b.signum(), b.abs()));
}

impl Neg for Erring {
    type Output = Self;
    fn neg(self) -> Self {
        Self(-self.0)
    }
}

/// Implements the methods that do not round, by those of `f64`.
macro_rules! exact {
    ($($method:ident($($lanes:ident)* $(; $($other:ident: $type:ty),*)?) -> $output:ty = $wrap:path;)*) => {$(
        fn $method(self $(, $lanes: Self)* $($(, $other: $type)*)?) -> $output {
            $wrap(Lanes::$method(self.0 $(, $lanes.0)* $($(, $other)*)?))
        }
    )*};
}

impl Lanes for Erring {
    const WIDTH: usize = 1;
    type Mask = bool;

    exact! {
        splat(; value: f64) -> Self = Self;
        load(; from: &[f64]) -> Self = Self;
        abs() -> Self = Self;
        copysign(sign) -> Self = Self;
        min(other) -> Self = Self;
        max(other) -> Self = Self;
        shift_left(; bits: u32) -> Self = Self;
        extract(; shift: u32, keep: u64, set: u64) -> Self = Self;
        lt(other) -> bool = bool::from;
        le(other) -> bool = bool::from;
        least() -> f64 = f64::from;
        greatest() -> f64 = f64::from;
        total() -> f64 = f64::from;
        product_error(; a: f64, b: f64, product: f64) -> f64 = f64::from;
    }

    fn run<R>(self, work: impl FnOnce() -> R) -> R {
        self.0.run(work)
    }
    fn call<R>(self, work: impl FnOnce() -> R) -> R {
        self.0.call(work)
    }
    fn to_nearest<R>(work: impl FnOnce() -> R) -> R {
        towards(Direction::Nearest, work)
    }
    fn lane(&self, _: usize) -> f64 {
        self.0
    }
    fn set_lane(&mut self, _: usize, value: f64) {
        self.0 = value;
    }
    fn store(self, to: &mut [f64]) {
        to[0] = self.0;
    }
    fn mul_add(self, factor: Self, term: Self) -> Self {
        self * factor + term
    }
    fn root(self) -> Self {
        choose(self.0.sqrt(), &|| sqrt_both(0.0, self.0))
    }
    fn select(mask: bool, yes: Self, no: Self) -> Self {
        if mask { yes } else { no }
    }
    fn all(mask: bool) -> bool {
        mask
    }
}

#[test]
fn each_direction_errs_as_it_says() {
    let third = |direction| towards(direction, || [Erring(1.0) / 3.0, Erring(0.5) + 0.25].map(|it| it.0));
    // The nearest `f64` is below a third.
    let (below, above) = (1.0 / 3.0, (1.0f64 / 3.0).next_up());
    let found = [Direction::Nearest, Direction::Down, Direction::Up, Direction::Farthest].map(third);
    assert_eq!(found, [below, below, above, above].map(|third| [third, 0.75]));
}
