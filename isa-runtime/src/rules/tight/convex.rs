//! Convex composition, after Chachuat, Houska, Villanueva and Zha (arXiv:2605.10854).
//!
//! Let h be convex, and its operand be Σ y_i with y_i in row i's span [l_i, u_i]. Write λ = Σ l_i,
//! μ = Σ u_i and θ_i = (u_i − l_i) / (μ − λ).
//!
//! Above, by Jensen's inequality, h ≤ Σ θ_i h(λ + (y_i − l_i) / θ_i). Each term is convex along a
//! line, and so below its chord.
//!
//! Below, where h rises from its least value m, h − m is superadditive:
//! h ≥ Σ (θ_i m + h(λ + y_i − l_i) − m). Each term is above its tangents. Where h falls, mirror this
//! at μ; where it does both, add the two. That is exact where h is least, but where h is nearly
//! straight, its one tangent at the middle is closer. By convexity, either keeps each row's lower
//! term below its upper one.

use super::sides::Writer;
use crate::atom::{Curve, DERIVATIVE_ERROR};
use crate::interval::Interval;
use crate::lanes::{Cells, Lanes, greater};
use crate::pad::{FLOOR, rounding};
use crate::row::{Lines, MODERATE, Value};
use crate::rules::Mode;
use crate::rules::term::Operand;

/// The tangent at the middle serves if it dips below m by less than this share of h's rise.
const SMOOTH_DIP: f64 = 0.05;
/// The same for h with a kink, whose tangent is exact on one side of it. A search takes any dip.
const KINKED_DIP: f64 = 0.7;
/// It does not serve if Σ θ_i² exceeds this: one row then dominates, and follows h's curve.
const DOMINANCE: f64 = 0.75;

/// h = `sign` × g, which is convex on `argument`. Outside, it is continued by its tangents, or by a
/// constant past an end where it is least.
pub(super) struct Convex<C> {
    curve: C,
    sign: f64,
    argument: Interval,
    /// The slopes of the continuations.
    slopes: Cells<f64>,
    /// Where h is least, and its value there.
    foot: f64,
    least: f64,
    /// h and h′ at the middle of the argument, if that tangent is close enough.
    tangent: Option<(f64, f64)>,
    /// Between these, h is so near m that the lower side may as well be m.
    flat: Interval,
    /// What h's values put into one part of a line: the errors of a value and of m, each with Rust's, and roundings of numbers up
    /// to h's size. Below, those are 2 for h − m, 1 for θ m, and 2 for each of the two sums. Above, there are fewer.
    error: f64,
}

impl<C: Curve> Convex<C> {
    /// There is none unless g or its negative is convex, with finite slopes and a known minimum.
    /// `range` holds g's values.
    #[inline(always)]
    pub(super) fn new<V: Lanes>(
        unit: V,
        curve: C,
        argument: Interval,
        range: Interval,
        is_searching: bool,
    ) -> Option<Self> {
        let outline = curve.outline(argument, range);
        let sign = match outline.curvature {
            Interval { lo: 0.0.., .. } => 1.0,
            Interval { hi: ..=0.0, .. } => -1.0,
            _ => return None,
        };
        // An even h that has its minimum inside is taken on both sides as far as on either.
        let argument = if outline.is_even && argument.lo < 0.0 && argument.hi > 0.0 {
            argument.hull(argument.negated())
        } else {
            argument
        };
        let middle = argument.middle();
        let points = [argument.lo, argument.hi, middle, Lanes::clamp(0.0, argument.lo, argument.hi)];
        let ([start, end, central, at_zero], [first, last, slope, _]) = tangents(unit, curve, sign, points);
        let (foot, least) = match (first < 0.0, last > 0.0) {
            _ if !(first.abs() + last.abs() <= MODERATE) => return None,
            (true, true) => outline.is_even.then_some((0.0, at_zero))?,
            (true, false) => (argument.hi, end),
            (false, _) => (argument.lo, start),
        };
        let dip = least - (central - slope.abs() * (middle - argument.lo));
        let share = match (outline.curvature.is_unbounded(), is_searching) {
            (false, _) => SMOOTH_DIP,
            (true, false) => KINKED_DIP,
            (true, true) => 1.0,
        };
        let tangent = (central > least && dip < share * (greater(start, end) - least)).then_some((central, slope));
        let flat = Interval::from(foot)
            .hull(if central - least < 1e-3 * (greater(start, end) - least) { middle } else { foot }.into());
        let slopes = Cells::new(first, last).hull(Cells::new(0.0, 0.0));
        Some(Self {
            curve,
            sign,
            argument,
            slopes,
            foot,
            least,
            tangent,
            flat,
            // Our value of h and Rust's are each off by the outline's error. A line's height is rounded in θ, in the sum of two such
            // values, in their product and with the pad. Its slope has the first three of those.
            error: 2.0 * outline.error + rounding(7.0, range.magnitude()),
        })
    }

    #[inline(always)]
    fn continued<V: Lanes>(&self, w: V, inside: V, g: V) -> V {
        let beyond = w - inside;
        let slope = V::select(beyond.lt(w.splat(0.0)), w.splat(self.slopes.lo), w.splat(self.slopes.hi));
        beyond.mul_add(slope, g * self.sign)
    }

    /// h at two points, or if it is even, at two magnitudes.
    #[inline(always)]
    fn at_both<V: Lanes>(&self, w: Cells<V>) -> (V, V) {
        let inside = w.clamp(self.argument.lo, self.argument.hi);
        let (left, right) = self.curve.values(inside.lo, inside.hi);
        (self.continued(w.lo, inside.lo, left), self.continued(w.hi, inside.hi, right))
    }

    /// A line below h(w) − m for w = `at + slope * t`, on a `part` of the argument that ends at the
    /// foot. Past the foot, h counts as constant.
    #[inline(always)]
    fn support<V: Lanes>(&self, part: Interval, at: V, slope: V) -> (V, V) {
        let (point, zero) = (at.clamp(part.lo, part.hi), at.splat(0.0));
        let (g, tangent) = self.curve.tangent(point);
        let tangent = V::select(zero.lt((point - self.foot).abs()), tangent * self.sign, zero);
        ((at - point).mul_add(tangent, g.scale_add(self.sign, -self.least)), tangent * slope)
    }

    /// Writes the lines of g of an operand into `result`, and returns the means of the sides.
    #[inline(always)]
    pub(super) fn compose<'a, V: Lanes, M: Mode>(
        &self,
        unit: V,
        (a, value): Operand<'_, 'a, V>,
        result: &Value<'a, V>,
        stride: usize,
    ) -> Interval {
        let (middle, radius, squares) = a.extent(value);
        let (lambda, mu, falls) = (middle - radius, middle + radius, self.slopes.lo < 0.0);
        let rises = self.slopes.hi > 0.0 || !falls;
        let tangent = self.tangent.filter(|_| squares < DOMINANCE * radius * radius);
        // An argument of h is λ or μ, which have depth `count` + 1, plus a distance of up to twice the size. That is rounded as a
        // difference, in `stretch`, as a product, in the sum, and with the slope: 5 times, on twice the size, or 10 more. The row's
        // error is magnified by `stretch`, but the value of h is then weighted by θ, its reciprocal. A tangent is its slope times a
        // distance, which is rounded as a difference and as a product: 4 more on the same count.
        // A slope is off by `DERIVATIVE_ERROR` over a distance of up to twice the radius, at each edge of a cell.
        let drift = rounding(f64::from(value.count.get() as u32 + 15), a.size) + 4.0 * DERIVATIVE_ERROR * radius;
        // h passes those on by at most its steepest slope, in each of the two parts of a lower line.
        let pad = 2.0 * (greater(-self.slopes.lo, self.slopes.hi) * drift + self.error) + FLOOR;

        let mut writer = Writer::new(unit);
        for (row, source) in result.rows().zip(value.rows()) {
            let view = a.view(source);
            let (theta, stretch) = (view.radius() / radius, radius / view.radius());
            // A row that cannot take the operand out of the flat by itself adds nothing below.
            let reaches = (
                rises && lambda + 2.0 * view.radius() > self.flat.hi,
                falls && mu - 2.0 * view.radius() < self.flat.lo,
            );
            for (to, from) in M::blocks(row).iter().zip(M::blocks(source)) {
                let Lines { at, slope } = view.lines(from);
                let from_lo = at.shift(-view.span.lo, -view.span.lo);
                let stretched = Lines {
                    at: Cells::new(from_lo.lo.scale_add(stretch, lambda), from_lo.hi.scale_add(stretch, lambda)),
                    slope: Cells::new(slope.lo * stretch, slope.hi * stretch),
                };
                let edges = match (rises, falls) {
                    (true, false) => Cells::around(stretched.at.hi, stretched.slope.hi),
                    (false, _) => Cells::around(stretched.at.lo, stretched.slope.lo),
                    // h is even, and greatest where its argument is furthest from zero.
                    (true, true) => {
                        let (lower, upper) = (
                            Cells::around(stretched.at.lo, stretched.slope.lo),
                            Cells::around(stretched.at.hi, stretched.slope.hi),
                        );
                        Cells::new(upper.lo.max(-lower.lo), upper.hi.max(-lower.hi))
                    }
                };
                let above = self.at_both(edges);

                let mut below = (unit.splat(theta * self.least - pad), unit.splat(0.0));
                if let Some((height, k)) = tangent {
                    let line = Lines { at, slope }.shift(-view.middle(), -view.middle()).scale(k);
                    below =
                        (line.at.lo + (theta * (height + k * (middle - self.argument.middle())) - pad), line.slope.lo);
                } else {
                    if reaches.0 {
                        let part =
                            self.support(Interval::of(self.foot, self.argument.hi), from_lo.lo + lambda, slope.lo);
                        below = (below.0 + part.0, part.1);
                    }
                    if reaches.1 {
                        let part = self.support(
                            Interval::of(self.argument.lo, self.foot),
                            (at.hi - view.span.hi) + mu,
                            slope.hi,
                        );
                        below = (below.0 + part.0, below.1 + part.1);
                    }
                }
                let at = Cells::new(below.0, (above.1 + above.0).scale_add(0.5 * theta, pad));
                writer.write::<M>(
                    to,
                    Lines { at, slope: Cells::new(below.1, (above.1 - above.0) * (0.5 * theta)) }.scale(self.sign),
                );
            }
            writer.end_row(row);
        }
        writer.means(stride)
    }
}

/// `sign` times g and g′ at four points, in as few vectors as hold them.
#[inline(always)]
fn tangents<V: Lanes>(unit: V, curve: impl Curve, sign: f64, points: [f64; 4]) -> ([f64; 4], [f64; 4]) {
    let (mut values, mut slopes, width) = ([0.0; 4], [0.0; 4], V::WIDTH.min(4));
    for first in (0..4).step_by(width) {
        let mut v = unit.splat(points[first]);
        for lane in 1..width {
            v = V::select(unit.count_from(0).lt(unit.splat(lane as f64)), v, unit.splat(points[first + lane]));
        }
        let (g, slope) = curve.tangent(v);
        for lane in 0..width {
            (values[first + lane], slopes[first + lane]) = (sign * g.lane(lane), sign * slope.lane(lane));
        }
    }
    (values, slopes)
}
