//! An atom of a value with one row: in each cell, the chord over the slice.

use crate::atom::Curve;
use crate::bound::Bound;
use crate::interval::{Interval, round::EPS};
use crate::lanes::{Cells, Lanes};
use crate::row::{Block, END, FLOOR, Lines, State};
use crate::rules::finish::narrowed;
use crate::rules::{Engine, Term};

impl<V: Lanes> Engine<'_, V> {
    #[inline(always)]
    pub(in crate::rules) fn tight_univariate(
        &mut self,
        curve: impl Curve,
        a: &Term,
        argument: Interval,
        bound: Bound,
    ) -> Term {
        let a = Term { bound: Bound::of(argument), ..*a };
        let source = self.store.value(a.slot).head;
        let view = self.view(&a, source);
        let slot = self.store.create(State::Sliced);
        let row = self.store.insert(slot, END, self.store.row(source).axis);
        let (mut span, mut hull) = (Cells::empty(self.zero), Cells::empty(self.zero));
        // The roundings of the operand's lines are in the view; these are of their products with
        // the slope, and `FLOOR` is the one added to the width below.
        let blur = 6.0 * EPS * a.size + 2.0 * FLOOR;
        for index in 0..self.store.stride {
            let (v, Lines { at, slope }) =
                (self.slices(&a, source, index), view.lines(self.store.block(source, index)));
            let chord = curve.chord(v);
            // g(v) = start + k (v − v.lo) + off; k's sign says which line bounds which side.
            let k = (chord.end - chord.start) / ((v.hi - v.lo).abs() + FLOOR);
            let rising = self.zero.le(k);
            let (at, slope) = (
                Cells::select(rising, at, Cells::new(at.hi, at.lo)),
                Cells::select(rising, slope, Cells::new(slope.hi, slope.lo)),
            );
            let pad = k.abs().mul_add(k.splat(blur), chord.image.magnitude().scale_add(6.0 * EPS, FLOOR));
            let at = Cells::new(k.mul_add(at.lo - v.lo, chord.start), k.mul_add(at.hi - v.lo, chord.start));
            let slice = chord.image.clamp(bound.range.lo, bound.range.hi);
            let lines = Lines { at: at.plus(chord.off).widen(pad), slope: Cells::new(k * slope.lo, k * slope.hi) }
                .or_flat(slice);
            *self.store.block_mut(row, index) = Block { lines, slice };
            (span, hull) = (span.hull(lines.span()), hull.hull(slice));
        }
        self.seal_single(slot, Interval::spanning(span), narrowed(bound, hull))
    }
}
