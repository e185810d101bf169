//! An atom g of a value with several rows.
//!
//! The slices are g of the operand's slices. The lines come from convex composition (after
//! Chachuat, Houska, Villanueva and Zha) where g is convex or concave on the bound, and otherwise
//! from one straight line with a constant error.

use super::sides::Writer;
use crate::atom::{Curve, DERIVATIVE_ERROR, Outline};
use crate::interval::{Interval, round::EPS};
use crate::lanes::{Cells, Lanes, greater};
use crate::row::{FLOOR, Grid, Lines, State, TAME, Value};
use crate::rules::term::Operand;
use crate::rules::{Engine, kernel};

/// The pieces of the bound on which a straight line's error is measured.
const PIECES: usize = 16;

/// h = `sign` × g, which is convex on `argument`, and is continued outside by its tangents, or
/// by a constant past an end where it is least.
#[derive(Clone, Copy)]
struct Convex<C> {
    curve: C,
    sign: f64,
    argument: Interval,
    /// h at the ends of `argument`, and its slopes beyond them.
    ends: Cells<f64>,
    slopes: Cells<f64>,
}

impl<C: Curve> Convex<C> {
    #[inline(always)]
    fn continued<V: Lanes>(&self, w: V, inside: V, g: V) -> V {
        let beyond = w - inside;
        let slope = V::select(beyond.lt(w.splat(0.0)), w.splat(self.slopes.lo), w.splat(self.slopes.hi));
        beyond.mul_add(slope, g * self.sign)
    }

    /// h at both ends of the line `at + slope * t`.
    #[inline(always)]
    fn along<V: Lanes>(&self, at: V, slope: V) -> (V, V) {
        let w = Cells::new(at - slope, at + slope);
        let inside = w.clamp(self.argument.lo, self.argument.hi);
        let (left, right) = self.curve.values(inside.lo, inside.hi);
        (self.continued(w.lo, inside.lo, left), self.continued(w.hi, inside.hi, right))
    }

    /// A line below h(w) − `least` for w = `at + slope * t`, on a `part` of the argument where h is
    /// monotonic and is `least` at the end `foot`. Past the foot h counts as constant.
    #[inline(always)]
    fn support<V: Lanes>(&self, part: Interval, foot: f64, least: f64, at: V, slope: V) -> (V, V) {
        let (point, zero) = (at.clamp(part.lo, part.hi), at.splat(0.0));
        let (g, tangent) = self.curve.tangent(point);
        let tangent = V::select(zero.lt((point - foot).abs()), tangent * self.sign, zero);
        ((at - point).mul_add(tangent, g.scale_add(self.sign, -least)), tangent * slope)
    }
}

impl<'a, V: Lanes> Engine<'a, V> {
    /// `argument` is the part of the operand's bound in the atom's domain. The slices are exact
    /// images, so the lines cannot tighten them or the range.
    #[inline(always)]
    pub(in crate::rules) fn tight_compose(
        &self,
        curve: impl Curve,
        (a, value): Operand<'_, 'a, V>,
        argument: Interval,
        range: Interval,
    ) -> &'a Value<'a, V> {
        let (mut result, map) = (self.store.builder(State::Sliced), a.map().within(argument));
        for source in value.rows() {
            for (to, from) in result.push(source.axis.get()).blocks.iter().zip(source.blocks) {
                to.slice.set(curve.image(map.apply(from.slice.get())));
            }
        }

        let (result, outline) = (result.value, curve.outline(argument, range));
        let means = match self.convex(curve, &outline, argument) {
            Some(convex) => self.compose_convex(result, &convex, &outline, (a, value), range.magnitude()),
            None => kernel!(self, self.compose_straight(result, curve, (a, value), argument, range)),
        };
        if self.flatten(result, means, range) {
            self.align(result);
        }
        result.range.set(range);
        if !Self::weigh(result) {
            self.seal_slices(result, range);
        }
        result
    }

    /// g as a convex function, if it or its negative is one, with finite slopes and a known minimum.
    #[inline(always)]
    fn convex<C: Curve>(&self, curve: C, outline: &Outline, argument: Interval) -> Option<Convex<C>> {
        let sign = match outline.curvature {
            Interval { lo: 0.0.., .. } => 1.0,
            Interval { hi: ..=0.0, .. } => -1.0,
            _ => return None,
        };
        let (ends, slopes) = if V::WIDTH == 1 {
            let (lo, hi) = (curve.tangent(self.unit.splat(argument.lo)), curve.tangent(self.unit.splat(argument.hi)));
            (Cells::new(lo.0.lanes()[0], hi.0.lanes()[0]), Cells::new(lo.1.lanes()[0], hi.1.lanes()[0]))
        } else {
            let first = self.unit.count_from(0).le(self.zero());
            let (g, slope) =
                curve.tangent(V::select(first, self.unit.splat(argument.lo), self.unit.splat(argument.hi)));
            (Cells::new(g.lanes()[0], g.lanes()[1]), Cells::new(slope.lanes()[0], slope.lanes()[1]))
        };
        let (ends, slopes) =
            (Cells::new(ends.lo * sign, ends.hi * sign), Cells::new(slopes.lo * sign, slopes.hi * sign));
        let is_monotonic = slopes.lo >= 0.0 || slopes.hi <= 0.0;
        let applies = slopes.lo.abs() + slopes.hi.abs() <= TAME && (is_monotonic || outline.is_even);
        applies.then_some(Convex { curve, sign, argument, ends, slopes: slopes.hull(Cells::new(0.0, 0.0)) })
    }

    /// Let the operand be Σ y_i with y_i in row i's span [l_i, u_i], and λ = Σ l_i, μ = Σ u_i.
    ///
    /// Above, by Jensen's inequality with θ_i = (u_i − l_i) / (μ − λ):
    /// h ≤ Σ θ_i h(λ + (y_i − l_i) / θ_i). Each term is convex along a line, so below its chord.
    ///
    /// Below, where h increases from its least value m, h − m is superadditive:
    /// h ≥ m + Σ (h(λ + y_i − l_i) − m). Each term is above its tangent. Where h decreases, mirror
    /// this at μ; where it does both, add the two. With θ_i m in row i, convexity keeps each row's
    /// lower term below its upper one.
    #[inline(always)]
    fn compose_convex<C: Curve>(
        &self,
        result: &Value<'a, V>,
        h: &Convex<C>,
        outline: &Outline,
        (a, value): Operand<'_, 'a, V>,
        height: f64,
    ) -> Interval {
        let (middle, radius) = a.extent(value);
        let (lambda, mu) = (middle - radius, middle + radius);
        let (rises, falls) = (h.slopes.hi > 0.0, h.slopes.lo < 0.0);
        let (foot, least) = match (rises, falls) {
            (true, true) => (0.0, h.curve.values(self.zero(), self.zero()).0.lanes()[0]),
            (false, true) => (h.argument.hi, h.ends.hi),
            _ => (h.argument.lo, h.ends.lo),
        };
        // An argument is off by (count + 8) `EPS` of the size, and a slope by `DERIVATIVE_ERROR`
        // over up to twice the radius; h passes both on by its steepest slope. Each row has that,
        // the atom's error and eight more roundings, in each of two parts.
        let steepest = greater(-h.slopes.lo, h.slopes.hi);
        let drift = f64::from(value.count.get() as u32 + 8) * EPS * a.size + 4.0 * DERIVATIVE_ERROR * radius;
        let pad = 2.0 * (steepest * drift + 2.0 * outline.error + 4.0 * EPS * height) + FLOOR;

        let mut writer = Writer::new(self.unit);
        for (row, source) in result.rows().zip(value.rows()) {
            let view = a.view(source);
            let (share, stretch) = (0.5 * view.radius() / radius, radius / view.radius());
            for (to, from) in row.blocks.iter().zip(source.blocks) {
                let Lines { at, slope } = view.lines(from);
                let (from_lo, from_hi) = (at.shift(-view.span.lo, -view.span.lo), at.hi - view.span.hi);
                let mut below = (self.unit.splat(2.0 * share * least - pad), self.zero());
                let mut above = (self.unit.splat(f64::NEG_INFINITY), self.unit.splat(f64::NEG_INFINITY));
                if rises || !falls {
                    above = h.along(from_lo.hi.scale_add(stretch, lambda), slope.hi * stretch);
                    let part = h.support(Interval::of(foot, h.argument.hi), foot, least, from_lo.lo + lambda, slope.lo);
                    below = (below.0 + part.0, part.1);
                }
                if falls {
                    let ends = h.along(from_lo.lo.scale_add(stretch, lambda), slope.lo * stretch);
                    above = (above.0.max(ends.0), above.1.max(ends.1));
                    let part = h.support(Interval::of(h.argument.lo, foot), foot, least, from_hi + mu, slope.hi);
                    below = (below.0 + part.0, below.1 + part.1);
                }
                let at = Cells::new(below.0, (above.1 + above.0).scale_add(share, pad));
                let lines = Lines { at, slope: Cells::new(below.1, (above.1 - above.0) * share) }.scale(h.sign);
                writer.write(to, lines);
            }
            writer.end_row(row);
        }
        writer.means(self.store.stride)
    }

    /// g(v) ∈ k v + error on the bound, where the error is measured from the chords of `PIECES`.
    #[inline(always)]
    fn compose_straight(
        &self,
        result: &Value<'a, V>,
        curve: impl Curve,
        (a, value): Operand<'_, 'a, V>,
        argument: Interval,
        range: Interval,
    ) -> Interval {
        let (grid, centre) = (Grid::new(argument, PIECES), argument.middle());
        let (start, end) = curve.values(self.unit.splat(argument.lo), self.unit.splat(argument.hi));
        let k = (end.lanes()[0] - start.lanes()[0]) / (argument.hi - argument.lo + FLOOR);
        let mut hull = Cells::empty(self.unit);
        for first in (0..PIECES).step_by(V::WIDTH) {
            let v = grid.cells(self.unit, first);
            let (chord, line) = (curve.chord(v), v.shift(-centre, -centre));
            let sloped = Cells::between(chord.start - line.lo * k, chord.end - line.hi * k).plus(chord.off);
            hull = hull.hull(Lines::flat(sloped).or_flat(chord.image.plus(line.scale(-k))).at);
        }
        // A few roundings of g and of k v here, and of k v in each row.
        let pad = 8.0 * EPS * (range.magnitude() + 2.0 * k.abs() * a.size) + FLOOR;
        let error = Interval::spanning(hull);
        let mut shift = Interval::of(error.lo - k * centre - pad, error.hi - k * centre + pad);

        let mut writer = Writer::new(self.unit);
        for (row, source) in result.rows().zip(value.rows()) {
            let view = a.view(source);
            for (to, from) in row.blocks.iter().zip(source.blocks) {
                let lines = view.lines(from).scale(k).shift(shift.lo, shift.hi);
                writer.write(to, lines);
            }
            writer.end_row(row);
            shift = Interval::of(0.0, 0.0);
        }
        writer.means(self.store.stride)
    }
}
