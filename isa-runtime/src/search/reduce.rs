//! What the search for a minimum does with one box: propagate, enclose, relax, look for a witness, and divide.

use super::driver::{Part, Parts};
use super::dual::{self, Inequality};
use super::optimise::{Finding, Minimum};
use super::problem::{Problem, axes_of};
use super::sieve::{Sieve, proportion, size, volume};
use super::witness::Witness;
use crate::expression::Contractor;
use crate::interval::Interval;
use crate::relaxation::Relaxed;
use crate::rules::Rules;
use std::vec::Vec;

/// So many boxes are spent on clearing an operation that may be undefined, before it is reported.
const MAX_ALARMS: usize = 200;
/// Without a graph, the way to a feasible point starts from the best points of at most so many constraints.
const MAX_STARTS: usize = 8;
/// A box is examined again undivided if at most this share of its volume is left. After a linear programme, which
/// costs more, the second share counts.
const ENOUGH: [f64; 2] = [0.5, 0.1];

/// One box on its way through the steps, each of which returns `None` if no point is left.
pub(super) struct Reduction<'r, 's, 'a, const N: usize, const S: usize, R: Rules> {
    goal: &'r Minimum<'s, 'a, N, S, R>,
    finding: &'r mut Finding<N>,
    part: Part<N>,
    /// The least value of a witness, this box's included.
    upper: f64,
    graph: Option<(&'r Problem, Contractor<'r>)>,
    /// Whether the graph has shown the constraints, and the objective, to be defined at the feasible points.
    are_defined: [bool; 2],
    /// What the models say of the cells, until the box shrinks otherwise.
    sieve: Option<Sieve<N, S>>,
    /// A promising point, and a guess at its value.
    candidate: Option<([f64; N], f64)>,
    /// How much dividing each axis promises.
    scores: Option<[f64; N]>,
    is_relaxed: bool,
}

impl<'r, 's, 'a, const N: usize, const S: usize, R: Rules> Reduction<'r, 's, 'a, N, S, R> {
    /// The boxes that remain of one.
    pub(super) fn run(
        goal: &'r Minimum<'s, 'a, N, S, R>,
        part: &Part<N>,
        finding: &'r mut Finding<N>,
    ) -> Option<Parts<N>> {
        let mut this = Self {
            goal,
            finding,
            part: part.clone(),
            upper: goal.upper_bound(),
            graph: None,
            are_defined: [false; 2],
            sieve: None,
            candidate: None,
            scores: None,
            is_relaxed: false,
        };
        let is_constrained = !goal.search.constraints.is_empty();
        if let Some(problem) = goal.problem() {
            let is_needed = is_constrained || problem.has_jumps() || goal.undefined.is_some();
            if is_needed || goal.propagation.is_due() {
                let left = this.propagate(problem);
                goal.propagation.note(left.is_none() || volume(&this.part.axes, &part.axes) < 0.5);
                left?;
            }
        }
        let is_relaxed = is_constrained
            && this.is_clear()
            && this.graph.as_ref().is_some_and(|graph| graph.0.relaxation().is_some());
        if !is_relaxed || goal.models.is_due() {
            let (before, sifted) = (this.part.clone(), this.sift());
            goal.models.note(sifted.is_none() || volume(&this.part.axes, &before.axes) < 0.3);
            if let Some(parts) = sifted? {
                return Some(parts);
            }
        }
        if let Some(problem) = goal.problem() {
            if is_constrained || goal.relaxation.is_due() {
                let (before, left) = (this.part.clone(), this.relax(problem));
                let has_risen = this.upper - this.part.key < 0.5 * (this.upper - before.key);
                goal.relaxation.note(left.is_none() || has_risen || volume(&this.part.axes, &before.axes) < 0.25);
                left?;
            }
            this.hunt(problem)?;
        }
        Some(this.divide(part))
    }

    /// Whether the points where a function is undefined may be dropped without a word.
    fn is_clear(&self) -> bool {
        self.are_defined == [true; 2] || self.goal.undefined.is_some()
    }

    fn propagate(&mut self, problem: &'r Problem) -> Option<()> {
        let mut bounds = problem.bounds(&self.part);
        self.are_defined =
            [problem.constrain(&mut bounds, self.goal.undefined.is_some())?, problem.is_defined(&bounds, 0)];
        if self.are_defined == [true, false] && !self.is_clear() && !problem.constraints().is_empty() {
            self.are_defined[1] = problem.clear(&mut bounds)?;
        }
        self.part.axes = axes_of(&bounds);
        self.graph = Some((problem, bounds));
        if self.is_clear() { self.cut_off() } else { Some(()) }
    }

    /// Keeps only the points that are no worse than the witness.
    fn cut_off(&mut self) -> Option<()> {
        let Some((problem, bounds)) = &mut self.graph else { return (self.part.key <= self.upper).then_some(()) };
        bounds.require(problem.node(0), Interval::or_empty(self.part.key, self.upper));
        bounds.propagate_by_cases().then_some(())?;
        let axes = axes_of(bounds);
        if volume(&axes, &self.part.axes) < 0.9 {
            self.sieve = None;
        }
        (self.part.axes, self.part.key) = (axes, bounds.range(problem.node(0)).lo);
        Some(())
    }

    /// Drops cells by the models. Returns the parts at once if the box is divided to clear an alarm.
    fn sift(&mut self) -> Option<Option<Parts<N>>> {
        let (goal, search, axes) = (self.goal, self.goal.search, self.part.axes);
        let domain = search.part(axes);
        let (mut sieve, mut inequalities, mut starts) = (Sieve::new(domain, self.part.key), Vec::new(), Vec::new());
        let feasibility = search.constrain(domain, &mut sieve, |model, limits| {
            for (sign, limit) in [(1.0, limits.hi), (-1.0, limits.lo)] {
                if sign * limit < (sign * model.bound().lo).max(sign * model.bound().hi) {
                    inequalities
                        .extend(model.lower_side(sign).map(|side| Inequality { side, constant: -sign * limit }));
                    if self.graph.is_none() && starts.len() < MAX_STARTS {
                        starts.push(Sieve::new(domain, 0.0).candidate(model, &model.slices(), sign).0);
                    }
                }
            }
        });
        // A constraint that is defined and broken everywhere settles the matter.
        (!sieve.is_empty()).then_some(())?;
        self.finding.undefined = feasibility.undefined.filter(|_| !self.are_defined[0]);
        (!feasibility.is_void).then_some(())?;

        let model = search.enclose(goal.function, &goal.cache, domain);
        self.finding.undefined = self.finding.undefined.or(model.undefined().filter(|_| !self.are_defined[1]));
        let is_new_alarm = self.finding.undefined.is_some() && goal.undefined.is_none() && goal.alarms.1 < MAX_ALARMS;
        if is_new_alarm
            && !model.bound().is_empty()
            && !self.is_surely_undefined()
            && let Ok(parts) = sieve.divide(&search.domain.axes, |_| true)
        {
            self.finding.alarm = self.finding.undefined.take();
            let tie = |part: &Part<N>| -size(&part.axes, &search.domain.axes);
            return Some(Some(
                parts
                    .iter()
                    .map(|part| Part { key: f64::NEG_INFINITY, tie: tie(part), ..self.part.with(part.axes) })
                    .collect(),
            ));
        }
        let slices = model.slices();
        sieve.weigh(&slices);
        sieve.update(|axis, index, key| {
            Some(goal.signed(slices[axis][index])).filter(|it| !it.is_empty()).map(|it| key.max(it.lo))
        });
        if let Some(objective) = (!inequalities.is_empty()).then(|| model.lower_side(goal.sign)).flatten() {
            let bounds = dual::lower_bounds(&objective, &inequalities, || search.is_late());
            sieve.update(|axis, index, key| Some(key.max(bounds[axis][index])));
        }
        sieve.update(|_, _, key| (key <= self.upper).then_some(key));

        let (candidate, guess) = *self.candidate.insert(sieve.candidate(&model, &slices, goal.sign));
        // The guess gets exact as boxes shrink, so no better point is passed over for good.
        if !sieve.is_empty() && guess <= self.upper && (self.graph.is_none() || search.constraints.is_empty()) {
            let middle = axes.map(Interval::middle);
            let near = goal
                .witness_near(candidate, [middle].into_iter().chain(starts).chain(goal.best.map(|best| best.point())));
            let central = (near.is_none() || goal.best.is_none()).then(|| goal.witness_near(middle, [])).flatten();
            self.offer(Witness::better(near, central));
            sieve.update(|_, _, key| (key <= self.upper).then_some(key));
        }
        let left = sieve.remainder()?;
        (self.part.axes, self.part.key, self.scores) =
            (left.axes, left.key, Some(sieve.scores(&left, &search.domain.axes)));
        self.sieve = Some(sieve);
        if let Some((problem, bounds)) = &mut self.graph {
            bounds.restrict(&left.axes);
            problem.constrain(bounds, true)?;
        }
        Some(None)
    }

    /// Whether a constraint, or an objective that has none, is undefined at a corner, so that dividing would not help.
    fn is_surely_undefined(&self) -> bool {
        let Some((problem, _)) = &self.graph else { return false };
        let outputs = if problem.constraints().is_empty() { 0..1 } else { problem.constraints() };
        [Interval::lo, Interval::hi].into_iter().any(|end| {
            let bounds = super::newton::at_point(&problem.expression, &self.part.axes.map(end));
            let is_met = |it| {
                bounds.range(problem.node(it)).is_empty()
                    || !bounds.range(problem.node(it)).intersection(problem.limits[it]).is_empty()
            };
            outputs.clone().any(|it| !problem.is_defined(&bounds, it)) && outputs.clone().all(is_met)
        })
    }

    fn offer(&mut self, witness: Option<Witness<N>>) {
        self.finding.witness = Witness::better(self.finding.witness, witness);
        self.upper = witness.map_or(self.upper, |witness| self.upper.min(witness.value.hi));
    }

    /// Bounds the objective and narrows the box by a linear programme. Any alarm has been settled by now.
    fn relax(&mut self, problem: &'r Problem) -> Option<()> {
        let Some(relaxation) = problem.relaxation().filter(|_| !self.goal.search.is_late()) else { return Some(()) };
        self.graph.get_or_insert_with(|| (problem, problem.bounds(&self.part)));
        self.cut_off()?;
        let (_, bounds) = self.graph.as_mut()?;
        let mut relaxed = Relaxed::new(relaxation, bounds, Some((problem.node(0), 1.0)));
        relaxed.solve(bounds).then_some(())?;
        let point = core::array::from_fn(|axis| relaxed.coordinate(axis, self.part.axes[axis]));
        let lower = bounds.range(problem.node(0)).lo;
        let scores = relaxed.blame(N, &self.goal.reference);
        if !self.goal.is_close(lower) && self.goal.tightening.is_due() {
            let before = axes_of::<N>(bounds);
            relaxed.tighten(bounds, (0..N).filter(|&axis| scores[axis] > 0.0), &|| self.goal.search.is_late());
            self.goal.tightening.note(volume(&axes_of::<N>(bounds), &before) < 0.5);
        }
        if !self.goal.search.constraints.is_empty() || self.scores.is_none() {
            self.candidate = Some((point, lower));
            if scores.iter().sum::<f64>() > 0.0 {
                (self.scores, self.is_relaxed, self.sieve) = (scores.try_into().ok(), true, None);
            }
        }
        self.cut_off()
    }

    fn hunt(&mut self, problem: &Problem) -> Option<()> {
        let (goal, upper, middle) = (self.goal, self.upper, self.part.axes.map(Interval::middle));
        let (start, descends) = (self.candidate.map_or(middle, |candidate| candidate.0), goal.descent.is_due());
        if descends || !goal.search.constraints.is_empty() {
            self.offer(goal.hunt(problem, &start, &self.part.axes, upper, descends));
        }
        // A vertex may lie on the wrong side of a jump.
        if problem.has_jumps() {
            self.offer(goal.hunt(
                problem,
                &middle,
                &self.part.axes,
                self.upper,
                descends && !goal.search.constraints.is_empty(),
            ));
        }
        if descends {
            goal.descent.note(self.upper < upper);
        }
        if self.upper < upper { self.cut_off() } else { Some(()) }
    }

    fn divide(self, given: &Part<N>) -> Parts<N> {
        let domain = &self.goal.search.domain.axes;
        if self.goal.is_whole {
            let widths = |(problem, bounds): &(&Problem, Contractor<'_>)| {
                (0..problem.expression.nodes.len()).map(|node| bounds.range(node).width()).collect()
            };
            self.finding.reference = self.graph.as_ref().map(widths);
        }
        let is_again = volume(&self.part.axes, &given.axes) <= ENOUGH[usize::from(self.is_relaxed)];
        if let Some((problem, bounds)) = &self.graph
            && self.is_relaxed
            && !is_again
            && !self.goal.is_close(self.part.key)
        {
            problem.try_multiplying(bounds);
        }
        let axis = self.axis();
        let mut parts = match (self.graph.as_ref().and_then(|(problem, bounds)| problem.jump(bounds, axis)), axis) {
            _ if is_again => Parts::from_elem(self.part.clone(), 1),
            (Some((node, halves)), _) => halves.iter().map(|&half| self.part.choosing(node, half)).collect(),
            (None, Some(axis)) => self.halves(axis),
            // The graph may get further.
            (None, None) if self.graph.is_none() && self.goal.wants_graph() => Parts::from_elem(self.part.clone(), 1),
            (None, None) => {
                self.finding.stuck = Some(self.part.clone());
                Parts::new()
            }
        };
        let guess = self.candidate.map_or(f64::NEG_INFINITY, |candidate| candidate.1);
        for part in &mut parts {
            // Among equals, follow the best values, but dive at a pole.
            part.tie = if part.key > f64::NEG_INFINITY && guess > f64::NEG_INFINITY {
                guess
            } else {
                size(&part.axes, domain)
            };
        }
        parts
    }

    fn axis(&self) -> Option<usize> {
        let (axes, domain) = (&self.part.axes, &self.goal.search.domain.axes);
        let scores = self.scores.unwrap_or([0.0; N]);
        let total = scores.iter().sum::<f64>() + f64::MIN_POSITIVE;
        let share = |axis: usize| match self.goal.reference.get(axis + 1) {
            Some(whole) => (axes[axis].width() / whole).min(1.0),
            None => proportion(axes[axis], domain[axis]),
        };
        let widest = (0..N).map(share).fold(f64::MIN_POSITIVE, f64::max);
        // The width keeps an axis from being passed over for ever.
        let score = |axis: usize| match self.is_relaxed || self.scores.is_none() {
            true => (scores[axis] / total + 0.001) * (share(axis) / widest),
            false => scores[axis],
        };
        (0..N).filter(|&axis| super::sieve::is_divisible(axes[axis])).max_by(|&a, &b| score(a).total_cmp(&score(b)))
    }

    fn halves(&self, axis: usize) -> Parts<N> {
        let whole = self.part.axes[axis];
        let halves = self.sieve.as_ref().and_then(|sieve| sieve.halves(axis, whole)).unwrap_or_else(|| {
            let middle = super::sieve::centre(whole);
            let lean = if self.is_relaxed { 0.5 } else { 0.0 };
            let cut = self
                .candidate
                .map_or(middle, |(point, _)| middle + lean * (point[axis].clamp(whole.lo, whole.hi) - middle));
            let cut = if whole.lo < cut && cut < whole.hi { cut } else { whole.middle() };
            [Interval::of(whole.lo, cut), Interval::of(cut, whole.hi)].map(|half| (half, self.part.key))
        });
        halves.iter().map(|&(half, key)| self.part.along(axis, half, key)).collect()
    }
}
