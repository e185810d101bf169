//! Straight lines round an atom on an interval.

use super::Curve;
use crate::interval::Interval;
use crate::lanes::{Cells, Lanes};

/// The pieces of the interval on which a line's error is measured.
pub(crate) const PIECES: usize = 16;

/// The pieces from `first` on. Rounding is monotonic and neighbours share an edge, so they cover the interval.
#[inline(always)]
pub(crate) fn pieces<V: Lanes>(unit: V, argument: Interval, first: usize) -> Cells<V> {
    let (index, step) = (unit.count_from(first), (argument.hi - argument.lo) / PIECES as f64);
    let [start, end] = [index * step + argument.lo, (index + 1.0) * step + argument.lo];
    let last = unit.splat(argument.hi);
    Cells::new(start.min(last), V::select(index.lt(unit.splat(PIECES as f64 - 1.0)), end.min(last), last))
}

/// The range of g(v) − k (v − m), where m is the middle of a moderate `argument`. It is not padded: it has depth 4 (the
/// difference, the product, and the sums with g and with the chord's error), and size |g| + |k (v − m)|.
#[inline(always)]
pub(crate) fn deviation<V: Lanes>(unit: V, curve: impl Curve, argument: Interval, k: f64) -> Interval {
    let (centre, mut hull) = (argument.middle(), Cells::empty(unit));
    for first in (0..PIECES).step_by(V::WIDTH) {
        let v = pieces(unit, argument, first);
        let (chord, line) = (curve.chord(v), v.shift(-centre, -centre));
        let sloped = Cells::between(chord.start - line.lo * k, chord.end - line.hi * k).plus(chord.off);
        let flat = chord.image.plus(line.scale(-k));
        // A NaN is never the better.
        hull = hull.hull(Cells::new(
            V::select(flat.lo.lt(sloped.lo), sloped.lo.min(flat.hi), flat.lo),
            V::select(sloped.hi.lt(flat.hi), sloped.hi.max(flat.lo), flat.hi),
        ));
    }
    Interval::spanning(hull)
}
