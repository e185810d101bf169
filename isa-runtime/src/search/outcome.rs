//! What a search returns.

use crate::interval::Interval;
use crate::undefined::Undefined;
use core::fmt;
use std::vec::Vec;

/// Why a search ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Stop {
    /// It answered the question, to the tolerance or resolution.
    Converged,
    /// It proved that no point meets the constraints.
    Infeasible,
    /// No point has a value and meets the constraints, but a function may be undefined somewhere.
    Undefined,
    /// `f64` cannot do better: the tolerance is below the rounding errors, or the answer lies at a
    /// pole or a jump.
    RoundingFloor,
    /// It examined as many boxes as it was allowed.
    BoxBudget,
    /// It took as long as it was allowed.
    TimeBudget,
    /// The progress callback said so.
    Cancelled,
    /// A tolerance or the resolution is negative or NaN. Nothing was examined.
    InvalidTolerance,
    /// Some limits are reversed or NaN, or there is not one for each result. Nothing was examined.
    InvalidLimits,
    /// A companion kept reaching its limit on work, or was found not to follow its function. The
    /// result's `undefined` names the cause.
    GaveUp,
    /// A starting point is outside the domain. Nothing was examined.
    InvalidStart,
}

impl fmt::Display for Stop {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Converged => "converged",
            Self::Infeasible => "no point meets the constraints",
            Self::Undefined => "no point has a value and meets the constraints, and a function may be undefined",
            Self::RoundingFloor => "rounding errors, a pole or a jump prevent a closer answer",
            Self::BoxBudget => "the box budget ran out",
            Self::TimeBudget => "the time budget ran out",
            Self::Cancelled => "cancelled",
            Self::InvalidStart => "a starting point is outside the domain",
            Self::GaveUp => "a companion gave up",
            Self::InvalidTolerance => "a tolerance or the resolution is negative or NaN",
            Self::InvalidLimits => "some limits are reversed or NaN, or there is not one for each result",
        })
    }
}

impl core::error::Error for Stop {}

/// A minimum or a maximum, of the values that are not NaN.
#[derive(Clone, Debug)]
#[non_exhaustive]
#[must_use]
pub struct Optimum<const N_VARS: usize> {
    /// Contains the exact optimum and, unless there are equations, that of the `f64` function. Empty if there is no
    /// value at all.
    pub value: Interval,
    /// A point that is proved defined and feasible, and whose value lies in `value`. Under equations, it is the
    /// middle of `witness_box`, and meets them only to within rounding.
    pub witness: Option<[f64; N_VARS]>,
    /// A tiny box that is proved to hold a feasible point. Without equations it is the `witness` alone.
    pub witness_box: Option<[Interval; N_VARS]>,
    /// Boxes that together hold every optimiser, the most promising first.
    pub boxes: Vec<[Interval; N_VARS]>,
    /// An operation of a constraint that may be undefined in the domain, or one of the function that may be at a
    /// feasible point.
    pub undefined: Option<Undefined>,
    /// Why the search ended.
    pub stop: Stop,
    /// The boxes examined.
    pub examined: u64,
}

impl<const N_VARS: usize> Optimum<N_VARS> {
    /// Whether `value` is within the tolerance. It is valid either way.
    #[must_use]
    pub fn is_converged(&self) -> bool {
        self.stop == Stop::Converged
    }

    /// Whether it is proved that no point meets the constraints.
    #[must_use]
    pub fn is_infeasible(&self) -> bool {
        self.stop == Stop::Infeasible
    }
}

/// The range of a function.
#[derive(Clone, Debug)]
#[non_exhaustive]
#[must_use]
pub struct Extent<const N_VARS: usize> {
    /// Contains every value but NaN.
    pub value: Interval,
    /// The search for its lower end.
    pub min: Optimum<N_VARS>,
    /// The search for its upper end.
    pub max: Optimum<N_VARS>,
}

impl<const N_VARS: usize> Extent<N_VARS> {
    /// Whether both ends are within the tolerance. `value` is valid either way.
    #[must_use]
    pub fn is_converged(&self) -> bool {
        self.min.is_converged() && self.max.is_converged()
    }
}

/// The answer to a claim.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Verdict<const N_VARS: usize> {
    /// At every feasible point the function is defined and within the limits.
    Proved,
    /// At this feasible point it is NaN or outside the limits.
    Refuted([f64; N_VARS]),
    /// The search ended first.
    Undecided,
}

/// The outcome of [`Search::prove`](super::Search::prove).
#[derive(Clone, Debug)]
#[non_exhaustive]
#[must_use]
pub struct Proof<const N_VARS: usize> {
    /// The answer.
    pub verdict: Verdict<N_VARS>,
    /// A point that is proved to meet the constraints. A proof with one is not vacuous.
    pub witness: Option<[f64; N_VARS]>,
    /// An operation that may be undefined where the claim is refuted or still open.
    pub undefined: Option<Undefined>,
    /// Why the search ended.
    pub stop: Stop,
    /// The boxes examined.
    pub examined: u64,
}

impl<const N_VARS: usize> Proof<N_VARS> {
    /// Whether the claim is proved.
    #[must_use]
    pub fn is_proved(&self) -> bool {
        self.verdict == Verdict::Proved
    }

    /// Whether the claim holds only because no point meets the constraints. Its `stop` is then
    /// [`Stop::Infeasible`]. If this is false and there is no `witness`, the matter is open.
    #[must_use]
    pub fn is_vacuous(&self) -> bool {
        self.stop == Stop::Infeasible
    }
}

/// The outcome of [`Search::invert`](super::Search::invert). At every point in none of its boxes,
/// some function is proved to be defined and outside its limits.
#[derive(Clone, Debug)]
#[non_exhaustive]
#[must_use]
pub struct Paving<const N_VARS: usize> {
    /// Boxes whose every point is in the set.
    pub inside: Vec<[Interval; N_VARS]>,
    /// Boxes that may hold points of the set. With `inside`, they hold them all.
    pub boundary: Vec<[Interval; N_VARS]>,
    /// Boxes with no point of the set, where that may be because a function is undefined.
    pub undefined_boxes: Vec<[Interval; N_VARS]>,
    /// An operation that may be undefined in those boxes or on the boundary.
    pub undefined: Option<Undefined>,
    /// Why the search ended.
    pub stop: Stop,
    /// The boxes examined.
    pub examined: u64,
}

impl<const N_VARS: usize> Paving<N_VARS> {
    /// Whether every boundary box is within the resolution. The boxes are valid either way.
    #[must_use]
    pub fn is_converged(&self) -> bool {
        self.stop == Stop::Converged
    }

    /// The least box round the set's `inside` and `boundary`; its axes are empty if the set is.
    pub fn hull(&self) -> [Interval; N_VARS] {
        let boxes = || self.inside.iter().chain(&self.boundary);
        core::array::from_fn(|axis| boxes().map(|axes| axes[axis]).fold(Interval::EMPTY, Interval::hull))
    }
}

/// The outcome of [`Search::roots`](super::Search::roots). Every root is in `unique` or in `unresolved`.
#[derive(Clone, Debug)]
#[non_exhaustive]
#[must_use]
pub struct Roots<const N_VARS: usize> {
    /// Disjoint boxes, in order, each of which is proved to hold exactly one root of the exact functions.
    pub unique: Vec<[Interval; N_VARS]>,
    /// Boxes that may hold any number of roots: multiple or close ones, ones at an edge of the domain, or those that
    /// a search that was stopped had not come to.
    pub unresolved: Vec<[Interval; N_VARS]>,
    /// Boxes round the places where a function may be infinite. Each adds no root to those in the other lists.
    pub poles: Vec<[Interval; N_VARS]>,
    /// An operation that may be undefined in `unresolved` or `poles`.
    pub undefined: Option<Undefined>,
    /// Why the search ended.
    pub stop: Stop,
    /// The boxes examined.
    pub examined: u64,
}

impl<const N_VARS: usize> Roots<N_VARS> {
    /// Whether the search has gone through the whole domain, down to the resolution or the rounding errors. The boxes
    /// are valid either way, and `unique` is complete if `unresolved` is empty.
    #[must_use]
    pub fn is_converged(&self) -> bool {
        self.stop == Stop::Converged
    }
}
