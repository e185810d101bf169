//! An atom of a value with one row: in each cell, straight lines round the atom over the slice.

use crate::atom::{Curve, Unary};
use crate::interval::Interval;
use crate::lanes::{Cells, Lanes};
use crate::pad::{FLOOR, growth, rounding};
use crate::row::{Lines, State, Value};
use crate::rules::Algebra;
use crate::rules::Mode;
use crate::rules::term::Operand;

/// The operand's lines that bound `slope` times it from below and from above.
#[inline(always)]
fn facing<V: Lanes>(lines: Lines<V>, slope: V) -> Lines<V> {
    let Lines { at, slope: own } = lines;
    let swapped = Lines { at: Cells::new(at.hi, at.lo), slope: Cells::new(own.hi, own.lo) };
    Lines::select(slope.lt(slope.splat(0.0)), swapped, lines)
}

impl<'a, V: Lanes, M: Mode> Algebra<'a, V, M> {
    /// The lines are the chord, moved out by the atom's sag.
    #[inline(always)]
    pub(crate) fn tight_univariate(
        &self,
        atom: Unary,
        (a, value): Operand<'_, 'a, V>,
        argument: Interval,
        range: Interval,
    ) -> &'a Value<'a, V> {
        let source = value.head.get();
        let (view, map) = (a.view(source), a.map().within(argument));
        let result = self.store.create(State::Sliced, source.axis.get());
        let mut span = Cells::empty(self.unit);
        // The operand's lines are padded in the view. In units of |k| times their size, `at - v.lo` and its product with k are
        // 2 each, the sum with the start 2, and the slope 1. `FLOOR` here makes up for the one in the width below.
        let blur = rounding(7.0, a.size);
        for (to, from) in M::blocks(result.head.get()).iter().zip(M::blocks(source)) {
            let v = map.apply(from.slice.get());
            let chord = atom.chord(v);
            // g(v) = start + k (v − v.lo) + off.
            let k = (chord.end - chord.start) / ((v.hi - v.lo).abs() + FLOOR);
            let Lines { at, slope } = facing(view.lines(from), k);
            // In units of the image: k has depth 4 and spans a rise of up to 2, which makes 8. Adding the start, `off` and the
            // pad is 3 more. A line that gets beyond the image is replaced by a flat one.
            let pad = k.abs().mul_add(k.splat(blur), rounding(11.0, chord.image.magnitude()));
            let at = Cells::new(k.mul_add(at.lo - v.lo, chord.start), k.mul_add(at.hi - v.lo, chord.start));
            let slice = chord.image.meet(range.cells(self.unit));
            let lines = Lines { at: at.plus(chord.off).widen(pad), slope: Cells::new(k * slope.lo, k * slope.hi) }
                .or_flat(slice);
            to.set_lines(lines);
            to.slice.set(slice);
            span = M::hull(span, lines.span());
        }
        Self::finish_single(result, Interval::spanning(span), range)
    }

    /// On [a, b], v² is below the chord (a + b) v − ab and above every tangent 2p v − p². The
    /// tangent is taken at the middle, or nearer zero if it would otherwise dip below zero, which
    /// would cost a later `sqrt` or division dearly.
    #[inline(always)]
    pub(crate) fn tight_single_square(&self, (a, value): Operand<'_, 'a, V>, range: Interval) -> &'a Value<'a, V> {
        let source = value.head.get();
        let (view, map) = (a.view(source), a.map());
        let result = self.store.create(State::Sliced, source.axis.get());
        let mut span = Cells::empty(self.unit);
        // With s the size, `lower` and `upper` are at most 2 s. So each line has size 3 s² and depth 3. Rust's rounding is 1 more.
        let pad = rounding(10.0, a.size * a.size);
        for (to, from) in M::blocks(result.head.get()).iter().zip(M::blocks(source)) {
            let v = map.apply(from.slice.get());
            let (size, upper) = (v.abs(), v.lo + v.hi);
            let lower = upper.abs().min(size.lo * 4.0).copysign(upper);
            let Lines { at, slope } = facing(view.lines(from), upper);
            let lines = Lines {
                at: Cells::new(
                    lower.mul_add(lower.mul_add(lower.splat(-0.25), at.lo), lower.splat(-pad)),
                    upper.mul_add(at.hi, (-v.lo).mul_add(v.hi, lower.splat(pad))),
                ),
                slope: Cells::new(lower * slope.lo, upper * slope.hi),
            };
            to.set_lines(lines);
            // The square's rounding, Rust's, and that of the factor.
            to.slice.set(Cells::new(
                (size.lo * size.lo).scale_add(growth(-3.0), -FLOOR),
                (size.hi * size.hi).scale_add(growth(3.0), FLOOR),
            ));
            span = M::hull(span, lines.span());
        }
        Self::finish_single(result, Interval::spanning(span), range)
    }
}
