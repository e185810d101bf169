//! The linear inequalities between each operation's value v and its operands.

use super::{Relaxed, Role};
use crate::atom::{Curve, DERIVATIVE_ERROR, Kind, Unary, deviation};
use crate::bound::{Behaviour, Binary, Bound, Op};
use crate::expression::{Contractor, Node, step_range};
use crate::interval::Interval;
use crate::lanes::{Lanes, Level, Task, greater};
use crate::pad::{FLOOR, rounding};
use crate::row::MODERATE;

/// A value that gets more tangents where the programme's vertex turns out to be.
#[derive(Clone, Copy)]
pub(super) struct Bend {
    item: usize,
    operand: usize,
    /// The range of the operand, or of the logarithm's.
    argument: Interval,
    shape: Shape,
}

#[derive(Clone, Copy)]
enum Shape {
    /// `side` is 1 if it is convex, and −1 if it is concave. `error` bounds ours and the function's.
    Convex {
        atom: Unary,
        side: f64,
        error: f64,
    },
    Wavy(Unary),
    /// a ln(a / y), where y is an item, or 1 if that is 0.
    Entropy {
        divisor: usize,
    },
}

struct Deviation<'d>(Unary, Interval, f64, &'d mut Interval);

impl Task for Deviation<'_> {
    #[inline(always)]
    fn run<V: Lanes>(self, unit: V) {
        *self.3 = unit.call(
            #[inline(always)]
            || deviation(unit, self.0, self.1, self.2),
        );
    }
}

impl Relaxed<'_> {
    fn range(&self, item: usize) -> Interval {
        self.rows.extents[item].range
    }

    fn is_required(&self, item: usize) -> bool {
        self.rows.extents[item].is_required
    }

    /// The first cuts of an item that is a number at every point of interest.
    pub(super) fn cut(&mut self, item: usize, bounds: &Contractor<'_>) {
        let items = &self.rows.relaxation.items;
        let (Node { op, constant, operands }, role) = (items[item].node, items[item].role);
        let [a, b, c] = operands.map(|operand| operand as usize);
        match op {
            _ if !matches!(role, Role::Column | Role::Expanded) => {}
            Op::Mul if a != b => {
                // The column of a product of two columns has these cuts itself.
                if role == Role::Column || items[a].form.terms.len() * items[b].form.terms.len() > 1 {
                    self.product(item, [item, a, b]);
                }
                [[a, b], [b, a]].into_iter().for_each(|factors| self.entropy(item, factors));
            }
            Op::Unary(kind) if self.is_required(a) => self.atom(item, a, Unary { kind, parameter: constant }),
            Op::Binary(Binary::Div) if c == 0 => self.product(item, [a, item, b]),
            Op::Binary(_) => {
                if let Some(error) = bounds.expansion_error(item).filter(|_| self.is_required(c)) {
                    self.within(item, &[(item, 1.0), (c, -1.0)], Interval::of(-error, error));
                }
            }
            Op::Select if self.range(c).is_point() => {
                let arm = if self.range(c).lo > 0.5 { a } else { b };
                if self.is_required(arm) && arm != 0 {
                    self.within(item, &[(item, 1.0), (arm, -1.0)], 0.0.into());
                }
            }
            Op::Compare(_) if c != 0 && self.is_required(c) => self.within(item, &[(c, 1.0)], self.range(c)),
            _ => {}
        }
        if role == Role::Expanded && item < bounds.expression.nodes.len() {
            self.within(item, &[(item, 1.0)], self.range(item));
        }
    }

    /// McCormick's: (a − α)(b − β) has a known sign if α and β are ends of the ranges.
    fn product(&mut self, owner: usize, [product, a, b]: [usize; 3]) {
        let (x, y) = (self.range(a), self.range(b));
        for (alpha, beta, sign) in [(x.lo, y.lo, 1.0), (x.hi, y.hi, 1.0), (x.lo, y.hi, -1.0), (x.hi, y.lo, -1.0)] {
            self.at_least(owner, &[(product, sign), (a, -sign * beta), (b, -sign * alpha)], -sign * alpha * beta);
        }
    }

    pub(super) fn atom(&mut self, item: usize, operand: usize, atom: Unary) {
        if atom.kind.has_steps() {
            return self.within(item, &[(operand, 1.0), (item, -1.0)], step_range(atom.kind, 0.0.into()));
        }
        let (image, argument) = match Bound::of(self.range(operand)).classify(atom, 1) {
            (_, Behaviour::Linear(factor)) => return self.within(item, &[(item, 1.0), (operand, -factor)], 0.0.into()),
            (image, Behaviour::Curved(x)) if image.range.magnitude() + x.magnitude() <= MODERATE && !x.is_point() => {
                (image.range, x)
            }
            _ => return,
        };
        let (Interval { lo, hi }, outline) = (argument, atom.outline(argument, image));
        let (start, end) = atom.values(lo, hi);
        let slope = (end - start) / (hi - lo);
        let mut bend = Bend { item, operand, argument, shape: Shape::Wavy(atom) };
        if outline.curvature.lo >= 0.0 || outline.curvature.hi <= 0.0 {
            let side = if outline.curvature.lo >= 0.0 { 1.0 } else { -1.0 };
            let height = greater(side * (start - slope * lo), side * (end - slope * hi));
            // Any slope will do. The height has depth 2, and the pad makes 3.
            let pad = outline.error + rounding(3.0, image.magnitude() + slope.abs() * argument.magnitude());
            self.at_least(item, &[(item, -side), (operand, side * slope)], -height - pad);
            bend.shape = Shape::Convex { atom, side, error: outline.error };
        } else {
            self.parallels(bend, atom, slope);
        }
        self.begin(bend);
    }

    fn begin(&mut self, bend: Bend) {
        let Interval { lo, hi } = bend.argument;
        let middle = if lo > 0.0 && hi > 16.0 * lo { (lo * hi).sqrt() } else { bend.argument.middle() };
        [lo, middle, hi].into_iter().for_each(|point| self.tangent(bend, point));
        self.bends.push(bend);
    }

    /// Two lines of one slope round an atom.
    fn parallels(&mut self, Bend { item, operand, argument, .. }: Bend, atom: Unary, slope: f64) {
        if slope.abs() <= MODERATE {
            let mut range = Interval::ENTIRE;
            Level::Avx512.dispatch(Deviation(atom, argument, slope, &mut range));
            // `deviation` has depth 4, and its |g| is at most the range plus |k (v − m)|. The product with the middle is 1 more.
            let pad = rounding(5.0, range.magnitude() + 4.0 * slope.abs() * argument.magnitude());
            let range = range.plus(0.0, (-slope * argument.middle()).into()).padded(0.0, pad);
            self.within(item, &[(item, 1.0), (operand, -slope)], range);
        }
    }

    /// For a ≥ 0 and y, r > 0, a ln(a / y) ≥ (ln r + 1) a − r y, as ln t ≥ 1 − 1 / t for t = a / (r y).
    fn entropy(&mut self, item: usize, [a, logarithm]: [usize; 2]) {
        let items = &self.rows.relaxation.items;
        let Node { op: Op::Unary(Kind::Ln), operands: [inner, ..], .. } = items[logarithm].node else { return };
        let (inner, argument) = (inner as usize, self.range(inner as usize));
        let divisor = match items[inner].node {
            _ if inner == a => 0,
            Node { op: Op::Binary(Binary::Div), operands: [own, divisor, _], .. } if own as usize == a => {
                divisor as usize
            }
            _ => return,
        };
        if !(argument.lo >= FLOOR && argument.hi <= MODERATE && self.range(a).lo > 0.0) {
            return;
        }
        let Interval { lo, hi } = argument;
        if divisor == 0 && lo < hi {
            let [start, end] = [lo, hi].map(|x| x * libm::log(x));
            let slope = (end - start) / (hi - lo);
            // The error at an end and that in between. The slope's term is rounded as a product, in the height and with the pad.
            let pad = 2.0 * self.entropy_error(a, argument) + rounding(3.0, slope.abs() * hi);
            self.at_least(item, &[(item, -1.0), (a, slope)], -greater(start - slope * lo, end - slope * hi) - pad);
        }
        self.begin(Bend { item, operand: a, argument, shape: Shape::Entropy { divisor } });
    }

    /// In units of a |ln|: 2 ulps for the function's logarithm and 4 for ours, 1 for each product, and up to 8 for the sums that a
    /// row makes of it. The quotient's rounding adds u to the logarithm, which the 1 covers.
    fn entropy_error(&self, a: usize, argument: Interval) -> f64 {
        let size = greater(-libm::log(argument.lo), libm::log(argument.hi));
        rounding(16.0, self.range(a).hi * (size + 1.0))
    }

    fn tangent(&mut self, bend @ Bend { item, operand, argument, shape }: Bend, point: f64) {
        match shape {
            Shape::Convex { atom, side, error } => {
                let (value, slope) = atom.tangent(point);
                // The slope of a sine is off by a little even where it is zero.
                let drift = DERIVATIVE_ERROR * slope.abs()
                    + if matches!(atom.kind, Kind::Sin | Kind::Cos) { 1e-20 } else { 0.0 };
                let pad = error + drift * (argument.hi - argument.lo);
                self.at_least(item, &[(item, side), (operand, -side * slope)], side * (value - slope * point) - pad);
            }
            Shape::Wavy(atom) => self.parallels(bend, atom, atom.tangent(point).1),
            Shape::Entropy { divisor } => {
                let (slope, pad) = (libm::log(point) + 1.0, self.entropy_error(operand, argument));
                let level = if divisor == 0 { -point - pad } else { -pad };
                self.at_least(item, &[(item, 1.0), (operand, -slope), (divisor, point)], level);
            }
        }
    }

    /// Adds tangents where the vertex is well off a curve, and tells whether there are any.
    pub(super) fn separate(&mut self) -> bool {
        let before = self.owners.len();
        for index in 0..self.bends.len() {
            let bend @ Bend { item, operand, argument, shape } = self.bends[index];
            let (v, a) = (self.value(item), self.value(operand));
            let inside = |x: f64| Lanes::clamp(x, argument.lo, argument.hi);
            let (point, miss) = match shape {
                Shape::Convex { atom, side, .. } => (inside(a), side * (atom.value(inside(a)) - v)),
                Shape::Wavy(_) => continue,
                Shape::Entropy { divisor } => {
                    let ratio = inside(if divisor == 0 { a } else { a / self.value(divisor) });
                    (ratio, a * libm::log(ratio) - v)
                }
            };
            if miss > 1e-7 * (self.range(item).hi - self.range(item).lo) && argument.contains(point) {
                self.tangent(bend, point);
            }
        }
        self.owners.len() > before
    }
}
