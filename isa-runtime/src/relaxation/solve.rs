//! The relaxation on one box, and what follows from it.

use super::cuts::Bend;
use super::rows::Rows;
use super::{Relaxation, Role};
use crate::atom::{Kind, Unary};
use crate::bound::{Binary, Op};
use crate::expression::{Contractor, Node};
use crate::graph::estimate;
use crate::interval::Interval;
use crate::interval::round::{add_down, add_up, div_up, mul_down};
use crate::numeric::Programme;
use crate::pad::rounding;
use std::vec::Vec;

/// Tangents are added while a round raises the bound by this share of what is left of the objective's range.
const GAIN: f64 = 0.02;
const MAX_ROUNDS: usize = 8;

pub(crate) struct Relaxed<'r> {
    pub(super) rows: Rows<'r>,
    programme: Programme,
    pub(super) bends: Vec<Bend>,
    /// For each row, the item that it stands for, and the factor that it has been scaled by.
    pub(super) owners: Vec<(usize, f64)>,
    /// The objective's node, and what `Rows::combine` gave for it.
    objective: Option<(usize, Interval, f64)>,
}

impl<'r> Relaxed<'r> {
    /// The programme for the least value of `sign` times a node, which must be required, or for any point.
    pub(crate) fn new(relaxation: &'r Relaxation, bounds: &Contractor<'_>, objective: Option<(usize, f64)>) -> Self {
        let (mut rows, mut cost) = (Rows::new(relaxation, bounds), std::vec![0.0; relaxation.columns.len()]);
        let objective = objective.and_then(|(node, sign)| {
            let (rest, scale) = rows.combine(&[(node, sign)], 0.0)?;
            rows.entries.iter().for_each(|&(column, entry)| cost[column as usize] = entry);
            Some((node, rest, sign * scale))
        });
        let mut this = Self { rows, programme: Programme::new(cost), bends: Vec::new(), owners: Vec::new(), objective };
        for output in bounds.expression.outputs.iter().filter(|output| bounds.is_required(output.value)) {
            let mut range = bounds.range(output.value);
            // A row along the cost would hide the other multipliers.
            if objective.is_some_and(|(node, _, scale)| node == output.value && scale > 0.0) {
                range.lo = f64::NEG_INFINITY;
            }
            this.within(0, &[(output.value, 1.0)], range);
        }
        for item in bounds.expression.axes + 1..relaxation.items.len() {
            if this.rows.extents[item].is_required {
                this.cut(item, bounds);
            }
        }
        for &item in
            relaxation.monomials.iter().filter(|&&item| this.rows.extents[item].is_required).collect::<Vec<_>>()
        {
            this.atom(item, relaxation.items[item].node.operands[0] as usize, Unary { kind: Kind::Ln, parameter: 0.0 });
            this.within(item, &[(item, 1.0)], this.rows.extents[item].range);
        }
        this
    }

    /// Adds the row that a sum of items times weights is at least `level`, give or take a few roundings of each.
    pub(super) fn at_least(&mut self, owner: usize, terms: &[(usize, f64)], level: f64) {
        let Some((rest, scale)) = self.rows.combine(terms, -level) else { return };
        if rest.hi < self.rows.entries.iter().map(|entry| entry.1.abs()).sum() {
            self.programme.push(&self.rows.entries, -rest.hi);
            self.owners.push((owner, scale));
        }
    }

    /// The same for a range, and at most two items.
    pub(super) fn within(&mut self, owner: usize, terms: &[(usize, f64)], range: Interval) {
        let mut negated = [(0, 0.0); 2];
        negated.iter_mut().zip(terms).for_each(|(to, &(item, weight))| *to = (item, -weight));
        self.at_least(owner, terms, range.lo);
        self.at_least(owner, &negated[..terms.len()], -range.hi);
    }

    pub(super) fn value(&self, item: usize) -> f64 {
        self.rows.value(item, &self.programme.vertex)
    }

    /// A variable at the vertex, or as near as it can be in a range.
    pub(crate) fn coordinate(&self, axis: usize, range: Interval) -> f64 {
        Some(self.value(axis + 1)).filter(|x| !x.is_nan()).map_or(range.middle(), |x| x.clamp(range.lo, range.hi))
    }

    /// Whether some point may meet the rows.
    pub(crate) fn is_feasible(&mut self) -> bool {
        self.programme.solve()
    }

    /// Solves it, and requires the objective's bound and what the reduced costs imply. Returns false if no point is left.
    #[must_use]
    pub(crate) fn solve(&mut self, bounds: &mut Contractor<'_>) -> bool {
        let Some((node, rest, scale)) = self.objective else { return self.is_feasible() };
        let range = bounds.range(node).scaled(0.0, scale);
        let (ceiling, mut least) = (add_up(0.0, range.hi, -rest.lo), f64::NEG_INFINITY);
        for round in 0..MAX_ROUNDS {
            if !self.programme.solve() {
                return false;
            }
            let before = core::mem::replace(&mut least, self.programme.bound());
            if least - before < GAIN * (ceiling - before) || round + 1 == MAX_ROUNDS || !self.separate() {
                break;
            }
        }
        let lower = mul_down(0.0, add_down(0.0, least, rest.lo), 1.0 / scale.abs());
        let above = Interval::of(lower, f64::INFINITY);
        bounds.require(node, if scale > 0.0 { above } else { above.negated() });
        // The cost exceeds its bound by at least a reduced cost times the distance from the face that it points to.
        for (column, &reduced) in self.programme.reduced.iter().enumerate().filter(|(_, reduced)| reduced.abs() > 1e-9)
        {
            let reach = add_up(0.0, div_up(0.0, add_up(0.0, ceiling, -least), reduced.abs()), -1.0);
            self.narrow(bounds, column, -reduced.signum(), -reach);
        }
        true
    }

    /// Requires that `sign` times a column's coordinate is at least `level`.
    fn narrow(&self, bounds: &mut Contractor<'_>, column: usize, sign: f64, level: f64) {
        let (item, (middle, radius)) = (self.rows.relaxation.columns[column], self.rows.scales[column]);
        if level > -1.0
            && item < bounds.expression.nodes.len()
            && self.rows.extents[item].is_required
            && !middle.is_nan()
        {
            let level = level.min(2.0);
            // The product, the sum and the pad make a depth of 3. A level below −2 only gives an end beyond the range.
            let end = sign * middle + level * radius - rounding(3.0, middle.abs() + 2.0 * radius);
            let above = Interval::of(end, f64::INFINITY);
            bounds.require(item, if sign > 0.0 { above } else { above.negated() });
        }
    }

    /// After `solve`, finds how far each of some variables can go either way.
    pub(crate) fn tighten(
        &mut self,
        bounds: &mut Contractor<'_>,
        axes: impl Iterator<Item = usize>,
        is_late: &dyn Fn() -> bool,
    ) {
        let mut open: Vec<_> =
            axes.filter(|&axis| self.rows.scales[axis].1 > 0.0).flat_map(|axis| [(axis, 1.0), (axis, -1.0)]).collect();
        while !is_late() {
            // An end that a vertex comes near cannot move far, and the nearest of the others takes the fewest steps.
            let room = |&(axis, sign): &(usize, f64)| sign * self.programme.vertex[axis];
            open.retain(|end| room(end) > -0.9);
            let Some(next) = (0..open.len()).min_by(|&a, &b| room(&open[a]).total_cmp(&room(&open[b]))) else { return };
            let (axis, sign) = open.swap_remove(next);
            let level = self.programme.least(axis, sign);
            self.narrow(bounds, axis, sign, level);
        }
    }

    /// For each variable, its share of the blame for the vertex's distance from the operations. Each distance is
    /// weighed by its rows' multipliers, and handed down to the operands that are wide beside their `reference`.
    pub(crate) fn blame(&self, axes: usize, reference: &[f64]) -> Vec<f64> {
        let items = &self.rows.relaxation.items;
        let width = |item: usize| self.rows.extents[item].range.width().min(f64::MAX);
        let (mut weights, mut scores) = (std::vec![0.0; items.len()], std::vec![0.0; items.len()]);
        for (row, multiplier) in self.programme.binding() {
            weights[self.owners[row].0] += multiplier * self.owners[row].1;
        }
        for (index, item) in items.iter().enumerate().skip(axes + 1).rev() {
            let Node { op, constant, operands } = item.node;
            let [a, b, c] = operands.map(|operand| operand as usize);
            if matches!(item.role, Role::Column | Role::Expanded | Role::Logarithm(..))
                && self.rows.extents[index].is_required
            {
                let [v, x, y, z] = [index, a, b, c].map(|item| self.value(item));
                let miss = (v - estimate(op, constant, [x, y, z])).abs();
                let weight = weights[index] * if op == Op::Binary(Binary::Div) && c == 0 { y.abs() } else { 1.0 };
                let nudge = if matches!(item.role, Role::Logarithm(..)) { 0.0 } else { 1e-4 / width(index) };
                let score = miss * (weight + nudge);
                scores[index] += if score.is_finite() {
                    score
                } else if nudge > 0.0 && width(index) > 0.0 {
                    1e-4
                } else {
                    0.0
                };
            }
            let share = |item: usize| match item.min(axes + 1) {
                0 => 0.0,
                _ if matches!(items[index].role, Role::Linear(_)) => width(item),
                _ => {
                    reference.get(item).map_or(0.5, |whole| (width(item) / whole).min(1.0))
                        * f64::from(width(item) > 0.0)
                }
            };
            if scores[index] > 0.0 {
                let parts = [a, b, if op == Op::Select { c } else { 0 }].map(|item| (item, share(item)));
                let total: f64 = parts.iter().map(|part| part.1).sum();
                for (item, share) in parts.into_iter().filter(|part| part.1 > 0.0) {
                    scores[item] += scores[index] * (share / total);
                }
            }
        }
        scores[1..=axes].to_vec()
    }
}
