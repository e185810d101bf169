//! A search's functions as one graph, with their limits.

use super::Search;
use super::cache::PlanCache;
use super::driver::Part;
use super::newton::Equation;
use crate::expression::{Builder, Contractor, Expression};
use crate::interval::Interval;
use crate::relaxation::{Relaxation, Relaxed};
use crate::rules::Rules;
use std::sync::OnceLock;
use std::vec::Vec;

/// A box is divided at a jump instead of along an axis if there are at most so many to choose from.
const FEW_JUMPS: usize = 8;

/// The most operands that get a linear programme of their own.
const MAX_SUSPECT: usize = 8;
/// The dense methods take the cube of the axes.
const MAX_AXES: usize = 128;
/// The gradients take a sweep of the nodes for each output.
const MAX_SWEEPS: usize = 20_000_000;

/// The axes that a node depends on.
#[derive(Clone, Copy, PartialEq)]
enum Support {
    None,
    One(usize),
    Many,
}

pub(super) struct Problem {
    /// Its outputs are the question's own, and then the constraints.
    pub(super) expression: Expression,
    pub(super) limits: Vec<Interval>,
    first_constraint: usize,
    domain: Vec<Interval>,
    /// The nodes that take whole values.
    jumps: Vec<(usize, Support)>,
    relaxation: OnceLock<Option<Relaxation>>,
    /// One with more products, if that has been tried and is better.
    multiplied: OnceLock<Option<Relaxation>>,
}

impl<const N: usize, const S: usize, R: Rules> Search<'_, N, S, R> {
    /// From the first calls of `sign` times a function, whose results have these `limits`, and of the constraints. `None`
    /// unless those have all left plans that hold on a box.
    pub(super) fn problem(
        &self,
        cache: &PlanCache<N>,
        sign: f64,
        limits: &[Interval],
        axes: [Interval; N],
    ) -> Option<Problem> {
        (N <= MAX_AXES).then_some(())?;
        let (mut builder, mut all) = (Builder::new(N), limits.to_vec());
        cache.add_to(&mut builder, sign, limits.len(), axes)?;
        for constraint in &self.constraints {
            constraint.cache.add_to(&mut builder, 1.0, constraint.limits.len(), axes)?;
            all.extend(&constraint.limits);
        }
        let expression = Some(builder.finish()).filter(|it| it.nodes.len() * all.len() <= MAX_SWEEPS)?;
        let mut supports: Vec<_> =
            (0..=N).map(|node| node.checked_sub(1).map_or(Support::None, Support::One)).collect();
        for node in &expression.nodes[N + 1..] {
            supports.push(node.operands.iter().fold(Support::None, |all, &operand| {
                match (all, supports[operand as usize]) {
                    (Support::None, only) | (only, Support::None) => only,
                    (a, b) => {
                        if a == b {
                            a
                        } else {
                            Support::Many
                        }
                    }
                }
            }));
        }
        let jumps = supports.into_iter().enumerate().filter(|&(node, _)| expression.is_discrete(node)).collect();
        Some(Problem {
            expression,
            limits: all,
            first_constraint: limits.len(),
            domain: axes.to_vec(),
            jumps,
            relaxation: OnceLock::new(),
            multiplied: OnceLock::new(),
        })
    }
}

impl Problem {
    fn relax(&self, missing: f64) -> Option<Relaxation> {
        let is_narrow =
            |&output: &usize| self.limits[output].width() <= 1e-6 * (1.0 + self.limits[output].absolute().lo);
        let equations: Vec<_> = (0..self.limits.len()).filter(is_narrow).map(|output| self.node(output)).collect();
        Relaxation::new(&Contractor::new(&self.expression, &self.domain), &equations, missing)
    }

    pub(super) fn relaxation(&self) -> Option<&Relaxation> {
        self.multiplied.get().and_then(Option::as_ref).or(self.relaxation.get_or_init(|| self.relax(0.0)).as_ref())
    }

    /// Once only, tries a larger relaxation, and keeps it if it closes a good part of what is left of the objective's range.
    pub(super) fn try_multiplying(&self, bounds: &Contractor<'_>) {
        self.multiplied.get_or_init(|| {
            let columns = self.relaxation.get()?.as_ref()?.columns();
            let larger = self.relax(0.75).filter(|larger| larger.columns() > columns)?;
            let (mut after, objective) = (bounds.clone(), self.node(0));
            let is_open = Relaxed::new(&larger, bounds, Some((objective, 1.0))).solve(&mut after);
            (!is_open || after.range(objective).width() < 0.6 * bounds.range(objective).width()).then_some(larger)
        });
    }

    pub(super) fn has_jumps(&self) -> bool {
        !self.jumps.is_empty()
    }

    pub(super) fn constraints(&self) -> core::ops::Range<usize> {
        self.first_constraint..self.limits.len()
    }

    /// Those of some outputs whose limits have no width.
    pub(super) fn equations(&self, outputs: core::ops::Range<usize>) -> Vec<Equation> {
        outputs
            .filter(|&output| self.limits[output].is_point())
            .map(|output| (output, self.limits[output].lo))
            .collect()
    }

    pub(super) fn node(&self, output: usize) -> usize {
        self.expression.outputs[output].value
    }

    pub(super) fn is_defined(&self, bounds: &Contractor<'_>, output: usize) -> bool {
        bounds.is_defined(self.expression.outputs[output])
    }

    /// The bounds on a part, with its choices made.
    pub(super) fn bounds<const N: usize>(&self, part: &Part<N>) -> Contractor<'_> {
        let mut bounds = Contractor::new(&self.expression, &part.axes);
        part.choices().iter().for_each(|&(node, range)| bounds.require(node, range));
        bounds
    }

    /// Requires the constraints, and tells whether that was all of them. One that may be undefined is left out unless
    /// `is_reported`, as it would hide the points where it is. `None` if no point is left.
    pub(super) fn constrain(&self, bounds: &mut Contractor<'_>, is_reported: bool) -> Option<bool> {
        let mut waiting: Vec<_> = self.constraints().collect();
        loop {
            let (ready, rest): (Vec<_>, Vec<_>) =
                waiting.iter().partition(|&&it| is_reported || self.is_defined(bounds, it));
            ready.iter().for_each(|&output| bounds.require_defined(self.node(output), self.limits[output]));
            bounds.propagate().then_some(())?;
            if ready.is_empty() || rest.is_empty() {
                return Some(rest.is_empty());
            }
            waiting = rest;
        }
    }

    /// Tries to show that the objective is defined where the constraints hold, with a linear programme for each operand
    /// of an operation that has raised an alarm. `None` if no point is left.
    pub(super) fn clear(&self, bounds: &mut Contractor<'_>) -> Option<bool> {
        // Under a branch, not every point gets to an operand.
        let Some(relaxation) = self.relaxation().filter(|_| !self.has_jumps()) else { return Some(false) };
        for operand in bounds.suspect_operands().into_iter().take(MAX_SUSPECT) {
            bounds.require(operand, Interval::ENTIRE);
            for sign in [1.0, -1.0] {
                (bounds.propagate() && Relaxed::new(relaxation, bounds, Some((operand, sign))).solve(bounds))
                    .then_some(())?;
            }
        }
        bounds.propagate().then(|| self.is_defined(bounds, 0))
    }

    /// A node at whose jump to divide a box, instead of along `axis`. A closed box cannot leave out the jump itself.
    pub(super) fn jump(&self, bounds: &Contractor<'_>, axis: Option<usize>) -> Option<(usize, [Interval; 2])> {
        let is_open = |&&(node, _): &&(usize, Support)| {
            let range = bounds.range(node);
            bounds.is_required(node) && range.lo < range.hi && range.magnitude() < 1e15
        };
        let open: Vec<_> = self.jumps.iter().filter(is_open).collect();
        let own: Vec<_> = open.iter().filter(|jump| Some(jump.1) == axis.map(Support::One)).collect();
        let node = match own.len() {
            1..=FEW_JUMPS => own[own.len() / 2].0,
            _ if axis.is_none() => open.first()?.0,
            _ => {
                open.iter()
                    .find(|jump| {
                        open.len() <= FEW_JUMPS / 2 && jump.1 == Support::Many && bounds.range(jump.0).width() <= 1.0
                    })?
                    .0
            }
        };
        let range = bounds.range(node);
        let last = range.middle().floor();
        Some((node, [Interval::of(range.lo, last), Interval::of(last + 1.0, range.hi)]))
    }
}

/// The box that is left.
pub(super) fn axes_of<const N: usize>(bounds: &Contractor<'_>) -> [Interval; N] {
    core::array::from_fn(|axis| bounds.range(axis + 1))
}
