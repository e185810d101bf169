//! Set inversion: where some functions lie within their limits.

use super::cache::PlanCache;
use super::driver::{Goal, Part, Parts};
use super::sieve::{Sieve, size};
use super::{Functions, Limits, Paving, Resolution, Search, Stop};
use crate::domain::Domain;
use crate::interval::Interval;
use crate::model::IsModel;
use crate::rules::Rules;
use crate::undefined::Undefined;
use std::vec::Vec;

enum Finding<const N: usize> {
    Nothing,
    Inside([Interval; N]),
    Boundary([Interval; N], Option<Undefined>),
    Void([Interval; N], Option<Undefined>),
}

struct Inversion<'s, 'a, const N: usize, const S: usize, R: Rules> {
    search: &'s Search<'a, N, S, R>,
    functions: &'s dyn Functions<N, S, R>,
    resolution: Resolution,
    cache: PlanCache<N>,
    limits: &'s [Interval],
    paving: Paving<N>,
}

impl<const N: usize, const S: usize, R: Rules> Goal<N> for Inversion<'_, '_, N, S, R> {
    type Finding = Finding<N>;

    fn examine(&self, part: &Part<N>) -> (Finding<N>, Parts<N>) {
        let (search, domain, own) = (self.search, &self.search.domain.axes, self.search.part(part.axes));
        let mut sieve = Sieve::new(own, 0.0);
        let mut feasibility = search.constrain(own, &mut sieve, |_, _| {});
        feasibility.add_all(&search.enclose_all(self.functions, &self.cache, own), self.limits, &mut sieve, |_, _| {});
        let finding = match sieve.remainder() {
            None => Finding::Nothing,
            Some(left) if feasibility.is_void => Finding::Void(left.axes, feasibility.undefined),
            Some(_) if !feasibility.is_open => Finding::Inside(part.axes),
            Some(_) => match sieve.divide(domain, |(own, whole)| !self.resolution.is_met(own, whole)) {
                Err(left) => Finding::Boundary(left.axes, feasibility.undefined),
                // The largest come first, so that a search that is stopped is evenly fine.
                Ok(parts) => {
                    return (
                        Finding::Nothing,
                        parts.into_iter().map(|part| Part { key: -size(&part.axes, domain), ..part }).collect(),
                    );
                }
            },
        };
        (finding, Parts::new())
    }

    fn absorb(&mut self, finding: Finding<N>) {
        let paving = &mut self.paving;
        let (list, axes, undefined) = match finding {
            Finding::Nothing => return,
            Finding::Inside(axes) => (&mut paving.inside, axes, None),
            Finding::Boundary(axes, undefined) => (&mut paving.boundary, axes, undefined),
            Finding::Void(axes, undefined) => (&mut paving.undefined_boxes, axes, undefined),
        };
        list.push(axes);
        paving.undefined = paving.undefined.or(undefined);
    }

    fn discard(&mut self) {
        let Paving { inside, boundary, undefined_boxes, .. } = &mut self.paving;
        [inside, boundary, undefined_boxes].into_iter().for_each(Vec::clear);
    }

    fn stop(&mut self, next: Option<&Part<N>>, _: u64, _: usize) -> Option<Stop> {
        let is_fine = |axes: &[Interval; N]| {
            axes.iter().zip(self.search.domain.axes).all(|(&own, whole)| self.resolution.is_met(own, whole))
        };
        next.is_none()
            .then(|| if self.paving.boundary.iter().all(is_fine) { Stop::Converged } else { Stop::RoundingFloor })
    }
}

impl<const N_VARS: usize, const N_SPLIT: usize, R: Rules> Search<'_, N_VARS, N_SPLIT, R> {
    /// The set of points where each result of `functions` is defined and within its `limits`, to
    /// the [`resolution`](Self::resolution). This is guaranteed parameter estimation.
    ///
    /// `functions` returns an array or `Vec` of models, one for each of the limits; any other number
    /// gives [`Stop::InvalidLimits`].
    ///
    /// ```
    /// use isa_runtime::{Domain, Search, enclose};
    ///
    /// #[enclose]
    /// fn measured(x: f64, y: f64) -> [f64; 2] {
    ///     [x * x + y * y, x - y]
    /// }
    ///
    /// let search = Search::new(Domain::new([0.0..=4.0, 0.0..=4.0])?);
    /// let [x, y] = search.invert(measured_enclose, [4.9..=5.1, 0.9..=1.1]).hull();
    /// assert!(x.contains(2.0) && y.contains(1.0) && x.width() < 0.2);
    /// # Ok::<(), isa_runtime::DomainError>(())
    /// ```
    pub fn invert<M: AsRef<[IsModel<N_VARS, N_SPLIT, R>]>>(
        &self,
        functions: impl Fn(Domain<N_VARS, N_SPLIT, R>) -> M + Sync,
        limits: impl IntoIterator<Item: Limits>,
    ) -> Paving<N_VARS> {
        let given: Vec<_> = limits.into_iter().map(super::constraint::Sealed::interval).collect();
        let (mut budget, functions) = (self.budget(), |domain| functions(domain).as_ref().to_vec());
        let (search, cache) = (&self.afresh(&budget), PlanCache::default());
        let misuse = search.misuse(&given).or_else(|| search.miscount(&functions, &cache, given.len()));
        let limits: Vec<_> = given.into_iter().flatten().collect();
        let paving = Paving {
            inside: Vec::new(),
            boundary: Vec::new(),
            undefined_boxes: Vec::new(),
            undefined: None,
            stop: Stop::Converged,
            examined: 0,
        };
        let resolution = self.resolution.unwrap_or(Resolution::Share(0.01));
        let mut goal = Inversion { search, functions: &functions, resolution, cache, limits: &limits, paving };
        let ending = search.drive(&mut goal, &mut budget, misuse);
        goal.paving.boundary.extend(ending.live.iter().map(|part| part.axes));
        let undefined =
            search.failures.fatal().or(goal.paving.undefined).or(search.alarm_in(&ending.live, &goal.cache));
        Paving { undefined, stop: ending.stop, examined: ending.examined, ..goal.paving }
    }
}
