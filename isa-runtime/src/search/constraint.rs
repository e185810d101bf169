//! Limits on the values of a function.

use super::cache::PlanCache;
use super::sieve::Sieve;
use super::{Functions, Search};
use crate::domain::Domain;
use crate::interval::Interval;
use crate::model::IsModel;
use crate::rules::Rules;
use crate::undefined::Undefined;
use core::ops::{RangeFrom, RangeFull, RangeInclusive, RangeToInclusive};
use std::sync::Arc;
use std::vec::Vec;

/// A closed range of values: `lo..=hi`, `..=hi`, `lo..`, `..`, `(lo, hi)` or an [`Interval`].
pub trait Limits: Sealed {}

/// Keeps the forms of limits to this crate's own.
pub trait Sealed {
    /// `None` if they are reversed or NaN.
    fn interval(self) -> Option<Interval>;
}

macro_rules! limits {
    ($($form:ty => |$limits:pat_param| $ends:expr,)*) => {$(
        impl Limits for $form {}

        impl Sealed for $form {
            fn interval(self) -> Option<Interval> {
                let $limits = self;
                Interval::try_from($ends).ok()
            }
        }
    )*};
}

limits! {
    RangeInclusive<f64> => |range| range,
    RangeToInclusive<f64> => |range| (f64::NEG_INFINITY, range.end),
    RangeFrom<f64> => |range| (range.start, f64::INFINITY),
    RangeFull => |_| (f64::NEG_INFINITY, f64::INFINITY),
    (f64, f64) => |ends| ends,
    Interval => |interval| (interval.lo, interval.hi),
}

#[derive(Clone)]
pub(super) struct Constraint<'a, const N: usize, const S: usize, R: Rules> {
    pub(super) functions: Arc<dyn Functions<N, S, R> + Send + 'a>,
    pub(super) cache: Arc<PlanCache<N>>,
    /// For each result. They are empty if they were invalid.
    pub(super) limits: Vec<Interval>,
}

impl<'a, const N: usize, const S: usize, R: Rules> Constraint<'a, N, S, R> {
    pub(super) fn new(
        functions: Arc<dyn Functions<N, S, R> + Send + 'a>,
        limits: impl IntoIterator<Item: Limits>,
    ) -> Self {
        let limits = limits.into_iter().map(|limits| limits.interval().unwrap_or(Interval::EMPTY)).collect();
        Self { functions, cache: Arc::default(), limits }
    }

    fn is_met(&self, search: &Search<'_, N, S, R>, axes: [Interval; N], are_solved: bool) -> bool {
        let models = search.enclose_all_afresh(&*self.functions, axes);
        let is_met = |(model, &limits): (&IsModel<N, S, R>, &Interval)| match are_solved && limits.is_point() {
            true => is_within(model, Interval::ENTIRE) && model.bound().encloses(limits),
            false => is_within(model, limits),
        };
        models.len() == self.limits.len() && models.iter().zip(&self.limits).all(is_met)
    }

    /// The same in plain `f64`, if there is a plan.
    fn seems_met(&self, point: [f64; N]) -> Option<bool> {
        self.cache.estimates(point, |values| values.zip(&self.limits).all(|(value, limits)| limits.contains(value)))
    }
}

/// How a box stands with some limits.
#[derive(Clone, Copy, Default)]
pub(super) struct Feasibility {
    /// Whether some point may break them.
    pub(super) is_open: bool,
    /// Whether every point does, on the word of a function that may be undefined there.
    pub(super) is_void: bool,
    pub(super) undefined: Option<Undefined>,
}

impl Feasibility {
    /// Applies its limits to each of a function's models, and shows `visit` those that may break them.
    ///
    /// A companion that gives up, or whose function panics on the whole box, may not know how many results there are.
    /// Then no model is known to belong to any limits.
    pub(super) fn add_all<const N: usize, const S: usize, R: Rules>(
        &mut self,
        models: &[IsModel<N, S, R>],
        limits: &[Interval],
        sieve: &mut Sieve<N, S>,
        mut visit: impl FnMut(&IsModel<N, S, R>, Interval),
    ) {
        let is_complete = models.len() == limits.len();
        self.is_open |= !is_complete;
        for (index, model) in models.iter().enumerate() {
            let limits = if is_complete { limits[index] } else { Interval::ENTIRE };
            if self.add(model, limits, sieve) {
                visit(model, limits);
            }
        }
    }

    /// Drops the cells where a model is outside its limits. A model that may be undefined drops
    /// none, so that smaller boxes can tell where that is.
    fn add<const N: usize, const S: usize, R: Rules>(
        &mut self,
        model: &IsModel<N, S, R>,
        limits: Interval,
        sieve: &mut Sieve<N, S>,
    ) -> bool {
        if is_within(model, limits) {
            return false;
        }
        let slices = model.slices();
        sieve.weigh(&slices);
        self.is_open = true;
        self.undefined = self.undefined.or(model.undefined());
        if model.undefined().is_some() {
            self.is_void |= model.bound().intersection(limits).is_empty();
        } else {
            sieve.update(|axis, index, key| (!slices[axis][index].intersection(limits).is_empty()).then_some(key));
        }
        true
    }
}

pub(super) fn is_within<const N: usize, const S: usize, R: Rules>(model: &IsModel<N, S, R>, limits: Interval) -> bool {
    model.undefined().is_none() && !model.bound().is_empty() && limits.encloses(model.bound())
}

impl<const N: usize, const S: usize, R: Rules> Search<'_, N, S, R> {
    /// Applies the constraints to a box, and shows `visit` those that it may break.
    pub(super) fn constrain(
        &self,
        domain: Domain<N, S, R>,
        sieve: &mut Sieve<N, S>,
        mut visit: impl FnMut(&IsModel<N, S, R>, Interval),
    ) -> Feasibility {
        let mut feasibility = Feasibility::default();
        for Constraint { functions, cache, limits } in &self.constraints {
            feasibility.add_all(&self.enclose_all(&**functions, cache, domain), limits, sieve, &mut visit);
        }
        feasibility
    }

    /// Whether a box is proved to meet the constraints. If the equations `are_solved`, they need only be defined on it.
    pub(super) fn is_feasible_on(&self, axes: [Interval; N], are_solved: bool) -> bool {
        self.constraints.iter().all(|it| it.is_met(self, axes, are_solved))
    }

    /// The same for a point, after a look in plain `f64`.
    pub(super) fn is_feasible(&self, point: [f64; N]) -> bool {
        self.constraints.iter().all(|it| it.seems_met(point) != Some(false))
            && self.is_feasible_on(point.map(Interval::from), false)
    }

    /// Whether a point seems feasible in plain `f64`, with a proof for each constraint that has no plan.
    pub(super) fn is_likely_feasible(&self, point: [f64; N]) -> bool {
        self.constraints
            .iter()
            .all(|it| it.seems_met(point).unwrap_or_else(|| it.is_met(self, point.map(Interval::from), false)))
    }
}
