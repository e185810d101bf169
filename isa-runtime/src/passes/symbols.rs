//! Affine forms, whose errors have identities and so can cancel. They keep a long loop from wrapping.
//!
//! For each point and execution there are numbers ε_i in [−1, 1], the *symbols*, such that each value is
//! within `error` of `centre` + Σ a_i ε_i. The first symbols are the variables. A value's error gets a symbol
//! when the value is about to be read for the second time, as only then can it cancel. When the symbols run
//! out, the half that are nearest to a single value's own go back into the errors (Girard's rule).

use super::relation::{Relation, curved, is_moderate};
use super::{Host, Planes};
use crate::buffer::{Buffer, Memory};
use crate::interval::Interval;
use crate::lanes::{Cells, Lanes};
use crate::pad::{FLOOR, ball, growth, rounding};
use crate::row::MODERATE;
use core::cell::Cell;
use isa_plan::{Read, Slot};

/// An error below this share of its form's radius is not worth a symbol.
const NEGLIGIBLE: f64 = 1e-7;
/// Covers the roundings in a sum of the sizes of all the coefficients of a form, or of fewer numbers. It has at
/// most 1,024 symbols and 128 variables, which take 1,168 places.
const SUMMED: f64 = growth(1200.0);

#[derive(Clone, Copy)]
struct Form {
    centre: f64,
    /// At least the sum of the sizes of the coefficients.
    radius: f64,
    error: f64,
    /// A further error that may differ from one read to the next, and so never gets a symbol: the graph
    /// has one node for the exact and the rounded 1 / b, for one.
    spread: f64,
    /// The vectors of coefficients that it has; the rest are zero.
    len: usize,
}

impl Form {
    const ZERO: Self = Self { centre: 0.0, radius: 0.0, error: 0.0, spread: 0.0, len: 0 };

    #[inline(always)]
    fn of(range: Interval) -> Self {
        // The middle and the half width each have depth 1, and their magnitudes add up to at most the range's.
        let error = 0.5 * (range.hi - range.lo) + rounding(2.0, range.magnitude());
        // No relation reads a value that is not moderate.
        if is_moderate(range) { Self { centre: range.middle(), error, ..Self::ZERO } } else { Self::ZERO }
    }

    /// How far the value may be from the centre.
    #[inline(always)]
    fn reach(&self) -> f64 {
        // Two sums of positive numbers, and this product.
        (self.radius + self.error + self.spread) * growth(3.0)
    }
}

pub(super) struct Symbols<'a, V> {
    unit: V,
    axes: Buffer<'a, Interval>,
    forms: Buffer<'a, Form>,
    /// `stride` vectors for each slot.
    coefficients: Buffer<'a, V>,
    stride: usize,
    /// The symbols in use.
    count: usize,
    scores: Buffer<'a, (f64, u32)>,
}

/// The form that has only a range. That holds for each read of an atom by itself.
#[inline(always)]
fn boxed(relation: Relation<'_>, range: Interval) -> Form {
    let form = Form::of(range);
    if matches!(relation, Relation::Atom(..)) { Form { error: 0.0, spread: form.error, ..form } } else { form }
}

impl<'a, V: Lanes> Symbols<'a, V> {
    #[inline(always)]
    pub(super) fn new(unit: V, axes: &[Interval], symbols: usize, memory: &mut Memory<'a>) -> Self {
        // The same number at every level.
        let stride = (axes.len() + symbols + 2).next_multiple_of(16) / V::WIDTH;
        let (forms, coefficients, scores) = (memory.buffer(64), memory.buffer(512 / V::WIDTH), memory.buffer(0));
        let mut own = memory.buffer(axes.len());
        axes.iter().for_each(|&axis| own.push(axis));
        Self { unit, axes: own, forms, coefficients, stride, count: axes.len(), scores }
    }

    /// Works out the form of a slot, whose bound is `range`, and returns what that says of its range.
    #[inline(always)]
    pub(super) fn follow(&mut self, host: &dyn Host, to: Slot, relation: Relation<'_>, range: Interval) -> Interval {
        let to = to as usize;
        while self.forms.len() <= to {
            self.forms.push(Form::ZERO);
            for _ in 0..self.stride {
                self.coefficients.push(self.unit.splat(0.0));
            }
        }
        self.forms[to] = Form::ZERO;
        let form = match relation {
            _ if !is_moderate(range) || range.is_point() => None,
            Relation::Variable(axis) => Some(self.variable(to, axis)),
            Relation::Linear { terms, error, .. } => {
                let terms = terms.iter().map(|term| (term.operand, term.factor));
                for (operand, _) in terms.clone() {
                    self.name_error(operand);
                }
                Some(self.combine(to, terms, Interval::of(-error, error)))
            }
            Relation::Product(operands) => Some(self.product(host, to, operands, range)),
            Relation::Atom(operand, atom) => {
                match curved(atom, host.bound(operand)).map(|curve| (curve.slope(), curve)) {
                    Some((k, curve)) if k.abs() <= MODERATE => {
                        self.name_error(operand);
                        let form = self.combine(to, [(operand, k)].into_iter(), curve.offset(self.unit, k));
                        Some(Form { spread: curve.spread(), ..form })
                    }
                    _ => None,
                }
            }
            Relation::Choice(arms) => Some(self.choice(to, arms)),
            Relation::Opaque => None,
        };
        let Some(form) = form.filter(|form| form.centre.abs() + form.reach() <= MODERATE) else {
            self.forms[to] = boxed(relation, range);
            return range;
        };
        // Each end is rounded once, by a share of the centre and of the reach. The reach's other rounding is here.
        let reach = form.reach() * growth(2.0) + rounding(1.0, form.centre.abs());
        let range = range.intersection(Interval::of(form.centre - reach, form.centre + reach));
        self.forms[to] = if form.error > 1.01 * Form::of(range).error { boxed(relation, range) } else { form };
        range
    }

    /// Notes that an operand has been read.
    #[inline(always)]
    pub(super) fn release(&mut self, operand: Read) {
        if operand.is_last() {
            self.forms[operand.slot()] = Form::ZERO;
        }
    }

    #[inline(always)]
    fn variable(&mut self, to: usize, axis: usize) -> Form {
        let (centre, radius) = ball(self.axes[axis]);
        self.forms[to] = Form { centre, radius, ..Form::ZERO };
        self.set(to, axis, radius);
        self.forms[to]
    }

    /// Sets a coefficient that is zero.
    #[inline(always)]
    fn set(&mut self, slot: usize, symbol: usize, coefficient: f64) {
        let (form, own) = (&mut self.forms[slot], &mut self.coefficients[slot * self.stride..][..self.stride]);
        while form.len <= symbol / V::WIDTH {
            own[form.len] = self.unit.splat(0.0);
            form.len += 1;
        }
        own[symbol / V::WIDTH].set_lane(symbol % V::WIDTH, coefficient);
    }

    /// Gives an operand's error a symbol, if the operand will be read again.
    #[inline(always)]
    fn name_error(&mut self, operand: Read) {
        let slot = operand.slot();
        if operand.is_last()
            || operand == Read::CONSTANT
            || self.forms[slot].error <= NEGLIGIBLE * self.forms[slot].radius
        {
            return;
        }
        if self.count == self.stride * V::WIDTH {
            self.unit.call(
                #[inline(always)]
                || self.reduce(),
            );
        }
        let form = &mut self.forms[slot];
        let error = core::mem::take(&mut form.error);
        // The sum and this product are each rounded once.
        form.radius = (form.radius + error) * growth(2.0);
        self.set(slot, self.count, error);
        self.count += 1;
    }

    /// A sum of multiples of operands and of constants, plus a number in `shift`.
    #[inline(always)]
    fn combine(&mut self, to: usize, terms: impl Iterator<Item = (Read, f64)>, shift: Interval) -> Form {
        let all = Cell::from_mut(&mut *self.coefficients).as_slice_of_cells();
        let (sum, mut form, mut count) = (&all[to * self.stride..][..self.stride], Form::ZERO, 2.0);
        (form.centre, form.error) = (shift.middle(), 0.5 * (shift.hi - shift.lo));
        let mut size = shift.magnitude();
        for (operand, factor) in terms {
            count += 1.0;
            if operand == Read::CONSTANT {
                (form.centre, size) = (form.centre + factor, size + factor.abs());
                continue;
            }
            let (term, factors) = (self.forms[operand.slot()], self.unit.splat(factor));
            form.centre += factor * term.centre;
            form.error += factor.abs() * (term.error + term.spread);
            size += factor.abs() * (term.centre.abs() + term.radius);
            let (own, shared) = (&all[operand.slot() * self.stride..][..term.len], term.len.min(form.len));
            for (to, from) in sum.iter().zip(&own[..shared]) {
                to.set(from.get().mul_add(factors, to.get()));
            }
            for (to, from) in sum[shared..].iter().zip(&own[shared..]) {
                to.set(from.get() * factors);
            }
            form.len = form.len.max(term.len);
        }
        let mut radius = self.unit.splat(0.0);
        for coefficients in &sum[..form.len] {
            radius = radius + coefficients.get().abs();
        }
        // The centre and each coefficient is a sum of products, of depth `count` − 1, and their sizes add up to `size`. The error is
        // such a sum too, of positive numbers. With so many terms, half of the usual charge is kept, which is u for each.
        let error = form.error * growth(count + 2.0) + rounding(0.5 * count, size);
        Form { radius: radius.total() * SUMMED, error, ..form }
    }

    /// For any p and q, x y = q x + p y − p q + (x − p)(y − q). About the forms' centres, the last term has the
    /// squares a_i b_i ε_i², each of which is within half of itself of that half.
    #[inline(always)]
    fn product(&mut self, host: &dyn Host, to: usize, operands: [Read; 2], range: Interval) -> Form {
        self.name_error(operands[0]);
        self.name_error(operands[1]);
        let [x, y] = operands.map(|operand| self.forms[operand.slot()]);
        let [a, b] = operands.map(|operand| &self.coefficients[operand.slot() * self.stride..][..x.len.min(y.len)]);
        let (mut squares, mut sizes) = (self.unit.splat(0.0), self.unit.splat(0.0));
        for (&a, &b) in a.iter().zip(b) {
            (squares, sizes) = (squares + a * b, sizes + (a * b).abs());
        }
        let reach = x.reach() * y.reach() * (SUMMED * SUMMED) - 0.5 * sizes.total();
        let [u, v] = operands.map(|operand| Form::of(host.bound(operand).range));
        let (p, q, middle, reach) = match reach <= u.error * v.error {
            true => (x.centre, y.centre, 0.5 * squares.total(), reach),
            false => (u.centre, v.centre, 0.0, u.error * v.error),
        };
        // Rust's rounding of the product, and then those of the shift's ends: 1 for p q, 1 for the difference, 1 for the end and 1
        // for the reach with the pad. The first `middle` is at most twice `reach`.
        let (middle, pad) = (middle - p * q, rounding(1.0, range.magnitude() + 3.0 * (p * q).abs() + 8.0 * reach));
        let shift = Interval::of(middle - (reach + pad), middle + (reach + pad));
        self.combine(to, [(operands[0], q), (operands[1], p)].into_iter(), shift)
    }

    /// Either arm is the mean of the two, give or take half their difference.
    #[inline(always)]
    fn choice(&mut self, to: usize, [yes, no]: [Read; 2]) -> Form {
        self.name_error(yes);
        self.name_error(no);
        let half = self.combine(to, [(yes, 0.5), (no, -0.5)].into_iter(), 0.0.into());
        // The sum and this product are each rounded once.
        let reach = (half.centre.abs() + half.reach()) * growth(2.0);
        self.combine(to, [(yes, 0.5), (no, 0.5)].into_iter(), Interval::of(-reach, reach))
    }

    /// Frees half of the symbols other than the variables'.
    #[inline(always)]
    fn reduce(&mut self) {
        let first = self.axes.len();
        self.scores.truncate(0);
        for block in 0..self.stride {
            let (mut sum, mut most) = (self.unit.splat(0.0), self.unit.splat(0.0));
            for (slot, form) in self.forms.iter().enumerate().filter(|(_, form)| block < form.len) {
                let shares = self.coefficients[slot * self.stride + block].abs() * (1.0 / (form.radius + FLOOR));
                (sum, most) = (sum + shares, most.max(shares));
            }
            let scores = sum - most * 0.99;
            for symbol in (block * V::WIDTH..(block + 1) * V::WIDTH).filter(|&symbol| symbol >= first) {
                self.scores.push((scores.lane(symbol % V::WIDTH), symbol as u32));
            }
        }
        let kept = self.scores.len() / 2;
        self.scores.select_nth_unstable_by(kept, |a, b| b.0.total_cmp(&a.0));
        self.scores[..kept].sort_unstable_by_key(|&(_, symbol)| symbol);
        self.count = first + kept;

        for (slot, form) in self.forms.iter_mut().enumerate().filter(|(_, form)| form.len > 0) {
            let own = &mut self.coefficients[slot * self.stride..][..self.stride];
            own[form.len..].fill(self.unit.splat(0.0));
            let get = |own: &[V], symbol: u32| own[symbol as usize / V::WIDTH].lane(symbol as usize % V::WIDTH);
            let dropped: f64 = self.scores[kept..].iter().map(|&(_, symbol)| get(own, symbol).abs()).sum();
            form.len = self.count.div_ceil(V::WIDTH);
            for symbol in first..form.len * V::WIDTH {
                let source = self.scores[..kept].get(symbol - first);
                let coefficient = source.map_or(0.0, |&(_, source)| get(own, source));
                own[symbol / V::WIDTH].set_lane(symbol % V::WIDTH, coefficient);
            }
            let mut radius = self.unit.splat(0.0);
            for coefficients in &own[..form.len] {
                radius = radius + coefficients.abs();
            }
            (form.radius, form.error) = (radius.total() * SUMMED, (form.error + dropped) * SUMMED);
        }
    }

    /// A slot's form as planes in the variables. `slopes` is room for theirs.
    #[inline(always)]
    pub(super) fn planes<'p>(&self, slot: usize, slopes: &'p mut [Cells<f64>]) -> Planes<'p> {
        let (form, own) = (self.forms[slot], &self.coefficients[slot * self.stride..][..self.stride]);
        let coefficient =
            |symbol: usize| own[..form.len].get(symbol / V::WIDTH).map_or(0.0, |it| it.lane(symbol % V::WIDTH));
        let (mut centre, mut size, mut rest) = (form.centre, form.centre.abs(), form.error + form.spread);
        for symbol in 0..(form.len * V::WIDTH).max(slopes.len()) {
            let (middle, radius) = self.axes.get(symbol).map_or((0.0, 0.0), |&axis| ball(axis));
            let slope = if radius > FLOOR { coefficient(symbol) / radius } else { 0.0 };
            if slope == 0.0 {
                rest += coefficient(symbol).abs();
            } else {
                (centre, size) = (centre - slope * middle, size + slope.abs() * (middle.abs() + radius));
            }
            if let Some(slopes) = slopes.get_mut(symbol) {
                *slopes = Cells::new(slope, slope);
            }
        }
        // A slope has depth 1, its product with the middle 2, the sum of those one more for each axis, and each end 1 more.
        let reach = rest * SUMMED + rounding(f64::from(slopes.len() as u32 + 4), size);
        Planes { slopes, offset: Cells::new(centre - reach, centre + reach) }
    }
}
