//! Proof that a function is defined and within limits.

use super::constraint::is_within;
use super::driver::{Goal, Part, Parts, Patience};
use super::sieve::{Sieve, size};
use super::{Function, Limits, Proof, Search, Stop, Verdict};
use crate::domain::Domain;
use crate::interval::{Interval, round::EPS};
use crate::model::IsModel;
use crate::rules::Rules;
use crate::undefined::Undefined;

#[derive(Default)]
struct Finding<const N: usize> {
    counterexample: Option<[f64; N]>,
    undefined: Option<Undefined>,
    /// Whether the claim is open on a box that cannot be divided.
    is_stuck: bool,
    /// The width of an enclosure at a point.
    noise: f64,
}

/// A box's key is minus how far the function may be outside the limits there.
struct Claim<'s, 'a, const N: usize, const S: usize, R: Rules> {
    search: &'s Search<'a, N, S, R>,
    function: &'s dyn Function<N, S, R>,
    limits: Interval,
    found: Finding<N>,
    patience: Patience,
}

impl<const N: usize, const S: usize, R: Rules> Goal<N> for Claim<'_, '_, N, S, R> {
    type Finding = Finding<N>;

    fn examine(&self, part: &Part<N>) -> (Finding<N>, Parts<N>) {
        let (Self { search, limits, .. }, mut finding) = (self, Finding::default());
        let mut sieve = Sieve::new(part.axes, part.key);
        let standing = search.constrain(part.axes, &mut sieve, |_, _| {});
        let model = (self.function)(search.part(part.axes));
        if sieve.is_empty() || is_within(&model, *limits) {
            return (finding, Parts::new());
        }
        finding.undefined = model.undefined().or(standing.undefined);
        // A constraint that is undefined is no proof that these points do not count.
        finding.is_stuck = standing.is_void;
        if standing.is_void {
            return (finding, Parts::new());
        }
        let slices = model.slices();
        sieve.weigh(&slices);
        if model.undefined().is_none() {
            sieve.update(|axis, index, key| {
                let slice = slices[axis][index];
                (!limits.encloses(slice)).then(|| key.max((slice.lo - limits.lo).min(limits.hi - slice.hi)))
            });
        }

        let extremes = [1.0, -1.0].map(|sign| sieve.candidate(&model, &slices, sign).0);
        for point in extremes.into_iter().chain([part.axes.map(Interval::middle)]) {
            let at_point = (self.function)(search.part(point.map(Interval::from)));
            if at_point.bound().intersection(*limits).is_empty() && search.is_feasible(point) {
                return (
                    Finding { counterexample: Some(point), undefined: at_point.undefined(), ..finding },
                    Parts::new(),
                );
            }
            finding.noise = (at_point.bound().width() + EPS * at_point.bound().magnitude().abs()).min(f64::MAX);
        }
        let divided = sieve.divide(&search.domain.axes, 0.0);
        finding.is_stuck = divided.is_err();
        let mut parts = divided.unwrap_or_default();
        for part in &mut parts {
            // Among equals the largest comes first, so that a NaN is looked for everywhere.
            part.tie = -size(&part.axes, &search.domain.axes);
        }
        (finding, parts)
    }

    fn absorb(&mut self, finding: Finding<N>) {
        let found = &mut self.found;
        if found.counterexample.is_none() {
            found.undefined = if finding.counterexample.is_some() {
                finding.undefined
            } else {
                finding.undefined.or(found.undefined)
            };
            found.counterexample = finding.counterexample;
        }
        found.is_stuck |= finding.is_stuck;
        found.noise = finding.noise.max(0.9 * found.noise);
    }

    fn stop(&mut self, next: Option<&Part<N>>, examined: u64) -> Option<Stop> {
        match next {
            _ if self.found.counterexample.is_some() => Some(Stop::Converged),
            None if !self.found.is_stuck => Some(Stop::Converged),
            None => Some(if self.found.undefined.is_some() { Stop::Undefined } else { Stop::RoundingFloor }),
            Some(next) => (next.key.is_finite() && self.patience.has_run_out(-next.key, self.found.noise, examined))
                .then_some(Stop::RoundingFloor),
        }
    }
}

impl<const N_VARS: usize, const N_SPLIT: usize, R: Rules> Search<'_, N_VARS, N_SPLIT, R> {
    /// Proves or refutes that a function is defined, so never NaN, and stays within `limits`.
    ///
    /// ```
    /// use isa_runtime::{Domain, Search, Verdict, enclose};
    ///
    /// #[enclose]
    /// fn bump(x: f64) -> f64 {
    ///     x * (-x).exp()
    /// }
    ///
    /// let search = Search::new(Domain::new([0.0..=10.0])?);
    /// assert!(search.prove(bump_enclose, 0.0..=0.368).is_proved());
    /// let refuted = search.prove(bump_enclose, 0.0..=0.367).verdict;
    /// assert!(matches!(refuted, Verdict::Refuted([x]) if bump(x) > 0.367));
    /// # Ok::<(), isa_runtime::DomainError>(())
    /// ```
    pub fn prove(
        &self,
        function: impl Fn(Domain<N_VARS, N_SPLIT, R>) -> IsModel<N_VARS, N_SPLIT, R> + Sync,
        limits: impl Limits,
    ) -> Proof<N_VARS> {
        let limits = limits.interval();
        let mut claim = Claim {
            search: self,
            function: &function,
            limits: limits.unwrap_or(Interval::EMPTY),
            found: Finding::default(),
            patience: Patience::NEW,
        };
        let ending = self.drive(&mut claim, self.budget(), self.misuse(&[limits]));
        let verdict = match claim.found.counterexample {
            Some(point) => Verdict::Refuted(point),
            None if ending.stop == Stop::Converged => Verdict::Proved,
            None => Verdict::Undecided,
        };
        let undefined = claim.found.undefined.filter(|_| verdict != Verdict::Proved);
        Proof { verdict, undefined, stop: ending.stop, examined: ending.examined }
    }
}
