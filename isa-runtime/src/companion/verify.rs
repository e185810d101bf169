//! The second line of defence: the recorded graph is held against the function itself at a few points.

use super::runs::Program;
use super::types::is_of_num_traits;
use crate::bound::Bound;
use crate::buffer::Memory;
use crate::graph::{Scalar, Tape, Var, unwind};
use crate::interval::Interval;

/// The reasons to do so, as bits.
pub struct Unverified;

impl Unverified {
    /// A method is taken for `std`'s by its name, where a trait of the user's could come first.
    pub const NAMES: u8 = 1;
    /// The target of a call could not be checked by type, or debug assertions are on.
    pub const CALLS: u8 = 2;
    /// Constants come from code that may not give the function and its companion the same bits.
    pub const CONSTANTS: u8 = 4;
}

impl Tape<'_> {
    /// Notes reasons to check.
    #[inline]
    pub fn note_unverified(&self, unverified: u8) {
        self.0.borrow_mut().unverified |= unverified;
    }

    /// The receiver of one of `f64`'s methods. Without `std`, most of those come from a trait.
    #[inline(always)]
    pub fn receiver<T: Scalar>(&self, value: &T) -> Var {
        if T::IS_REFERENCE || cfg!(not(feature = "std")) {
            self.note_unverified(Unverified::NAMES);
        }
        T::var(value)
    }

    /// Begins a function with a float parameter `T`, given `T::ln_1p`. Unless that comes from
    /// `num_traits`, nothing is known of the trait that `T`'s other methods come from.
    #[inline]
    pub fn check_float_trait<F>(&self, _: F) {
        if !is_of_num_traits::<F>() {
            self.note_unverified(Unverified::CALLS);
        }
    }
}

/// A coordinate of the point of a number.
pub(super) fn coordinate(point: usize, axis: usize, Interval { lo, hi }: Interval) -> f64 {
    let share = share(point, axis);
    (lo * (1.0 - share) + hi * share).clamp(lo, hi)
}

/// Where a point lies on an axis, as a share of it. The first two points are near opposite corners,
/// the next two are corners, and the rest are spread by the golden ratio.
fn share(point: usize, axis: usize) -> f64 {
    let spread = |step: usize| f64::from((step as u32).wrapping_mul(0x9E37_79B9)) / f64::from(u32::MAX);
    match point {
        0 => 0.02 + 0.25 * spread(axis + 1),
        1 => 0.98 - 0.25 * spread(axis + 1),
        2 => 0.0,
        3 => 1.0,
        _ => spread((point - 3) * (2 * axis + 1) + axis),
    }
}

/// Whether the function's results at some points are among those that the graph allows there.
/// `outputs` are the graph's values of the `&mut` outputs.
pub(super) fn agrees(tape: &Tape<'_>, program: &mut dyn Program, axes: &[Interval], outputs: &[Var]) -> bool {
    Memory::with::<160, _>(|mut memory| {
        let (mut pair, mut written) = (memory.buffer::<f64>(384), memory.buffer::<f64>(64));
        let (mut leaves, count) = (memory.into_buffer::<Bound>(), axes.len() + outputs.len());
        if !(pair.has_room(2 * count) && written.has_room(outputs.len())) {
            return true;
        }
        let graph = &mut *tape.0.borrow_mut();
        graph.bounds[1..=count].iter().for_each(|&bound| leaves.push(bound));
        let points = match graph.unverified & Unverified::CALLS {
            _ if axes.iter().all(|axis| axis.is_point()) => 1,
            0 => 2,
            _ => 8,
        };
        let is_exact = graph.unverified & Unverified::CONSTANTS != 0 || graph.failures != 0;
        // Whether the graph holds bounds, and not the estimates at the pair of points.
        let mut is_bound = false;
        let agrees = (0..points).all(|index| {
            let is_first = index % 2 == 0;
            if is_first {
                pair.truncate(0);
                for index in [index, index + 1] {
                    axes.iter().enumerate().for_each(|(axis, &range)| pair.push(coordinate(index, axis, range)));
                    for Bound { range, .. } in &leaves[axes.len()..] {
                        pair.push(if range.is_empty() { 0.0 } else { 0f64.clamp(range.lo, range.hi) });
                    }
                }
            }
            let (first, second) = pair.split_at(count);
            let point = if is_first { first } else { second };
            written.truncate(0);
            point[axes.len()..].iter().for_each(|&value| written.push(value));
            if is_exact {
                graph.bound_at(point);
                if graph.bounds[graph.failures as usize].fault() != 0 {
                    // The function may panic here.
                    return true;
                }
            } else if is_first || is_bound {
                graph.estimate_at([first, second]);
            }
            is_bound = is_exact;
            let mut holds = |expected: Var, value: f64| {
                if !is_bound {
                    let both = graph.found(expected).range;
                    let estimate = if is_first { both.lo } else { both.hi };
                    if (estimate - value).abs() <= 1e-11 * estimate.abs().min(value.abs()) {
                        return true;
                    }
                    graph.bound_at(point);
                    is_bound = true;
                }
                let bound = graph.found(expected);
                if value.is_nan() { bound.may_be_nan() } else { bound.range.contains(value) }
            };
            let called = unwind::catch(|| {
                unwind::set_quiet(true);
                program.call(&point[..axes.len()], &mut written, &mut holds)
            });
            match called {
                Ok(Some(is_held)) => is_held && outputs.iter().zip(&*written).all(|(&it, &value)| holds(it, value)),
                Ok(None) => true,
                Err(_) => false,
            }
        });
        graph.return_to(&leaves);
        agrees
    })
}
