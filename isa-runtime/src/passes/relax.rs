//! Lines below and above an atom.

use crate::atom::{Curve, Kind, PIECES, Unary, deviation, pieces};
use crate::interval::Interval;
use crate::lanes::{Cells, Lanes};
use crate::pad::{FLOOR, rounding};

/// An atom g on an interval in its domain, and an enclosure of its values. Both are moderate.
#[derive(Clone, Copy)]
pub(crate) struct Curved {
    pub(super) atom: Unary,
    pub(super) argument: Interval,
    pub(super) image: Interval,
}

impl Curved {
    /// Where an atom of two straight pieces bends.
    pub(super) fn kink(&self) -> Option<f64> {
        match self.atom.kind {
            Kind::Abs => Some(0.0),
            Kind::Max | Kind::Min | Kind::AtLeast | Kind::AtMost => Some(self.atom.parameter),
            _ => None,
        }
    }

    /// How far two values of the atom at one argument may differ.
    pub(super) fn spread(&self) -> f64 {
        if self.kink().is_some() { 0.0 } else { 2.0 * self.atom.outline(self.argument, self.image).error }
    }

    /// A slope for two parallel lines: the chord's, or the tangent's where rounding would spoil that.
    #[inline(always)]
    pub(crate) fn slope(&self) -> f64 {
        let Interval { lo, hi } = self.argument;
        let (start, end) = match self.atom.kind {
            kind if kind.has_steps() => return 1.0,
            Kind::Square => return lo + hi,
            _ => self.atom.values(lo, hi),
        };
        match (end - start).abs() > 1e-8 * start.abs() || self.kink().is_some() {
            true => (end - start) / (hi - lo + FLOOR),
            false => self.atom.tangent(self.argument.middle()).1,
        }
    }

    /// For an atom with a kink: moves the slope of the line that touches it there. Positive `pulls` ask for a
    /// greater slope in the lower and the upper line, by the share `step` of what it may be.
    pub(super) fn tilted(&self, slopes: Cells<f64>, pulls: Cells<f64>, step: f64) -> Cells<f64> {
        let least = if self.atom.kind == Kind::Abs { -1.0 } else { 0.0 };
        let tilt = |slope: f64, pull: f64| match pull == 0.0 {
            true => slope,
            false => Lanes::clamp(slope + (step * (1.0 - least)).copysign(pull), least, 1.0),
        };
        match self.atom.kind {
            Kind::Min | Kind::AtMost => Cells::new(slopes.lo, tilt(slopes.hi, pulls.hi)),
            _ => Cells::new(tilt(slopes.lo, pulls.lo), slopes.hi),
        }
    }

    /// Slopes for a lower and an upper line: those of the convex hull at the middle, which gives the best means.
    #[inline(always)]
    pub(super) fn slopes<V: Lanes>(&self, unit: V) -> Cells<f64> {
        let (chord, Interval { lo, hi }) = (self.slope(), self.argument);
        if self.kink().is_some() {
            let tangent = self.atom.tangent(self.argument.middle()).1;
            let is_concave = matches!(self.atom.kind, Kind::Min | Kind::AtMost);
            return if is_concave { Cells::new(chord, tangent) } else { Cells::new(tangent, chord) };
        }
        if hi - lo <= 1e-6 * self.argument.magnitude() || self.atom.kind.has_steps() {
            return Cells::new(chord, chord);
        }
        let mut samples = [0.0; PIECES + 1];
        for first in (0..PIECES).step_by(V::WIDTH) {
            let v = pieces(unit, self.argument, first);
            let (start, end) = self.atom.values(v.lo, v.hi);
            start.store(&mut samples[first..][..V::WIDTH]);
            samples[PIECES] = end.lane(V::WIDTH - 1);
        }
        let (mut heights, mut slopes) = (Cells::empty(0.0), Cells::new(0.0, 0.0));
        for left in 0..PIECES / 2 {
            for right in PIECES / 2 + 1..=PIECES {
                let slope = (samples[right] - samples[left]) * (1.0 / (right - left) as f64);
                let height = samples[left] + slope * (PIECES / 2 - left) as f64;
                if height < heights.lo {
                    (heights.lo, slopes.lo) = (height, slope);
                }
                if height > heights.hi {
                    (heights.hi, slopes.hi) = (height, slope);
                }
            }
        }
        let step = (hi - lo) / PIECES as f64;
        Cells::new(slopes.lo / step, slopes.hi / step)
    }

    /// Holds g(v) − k v, for the exact and the computed g. `k` is finite, and 1 for an atom with steps.
    #[inline(always)]
    pub(crate) fn offset<V: Lanes>(&self, unit: V, k: f64) -> Interval {
        let Self { atom, argument, image } = *self;
        let at = |v: f64| Interval::from(atom.value(v) - k * v);
        let through = |v: f64| at(argument.lo).hull(at(argument.hi)).hull(at(v.clamp(argument.lo, argument.hi)));
        let offset = match (atom.kind, self.kink()) {
            (Kind::Floor, _) => return Interval::of(-1.0, 0.0),
            (Kind::Ceil, _) => return Interval::of(0.0, 1.0),
            (Kind::Round | Kind::RoundTiesEven, _) => return Interval::of(-0.5, 0.5),
            (Kind::Trunc, _) => return Interval::of(-f64::from(argument.hi > 0.0), f64::from(argument.lo < 0.0)),
            // In these two, the difference is monotonic on each side of one point.
            (Kind::Square, _) => through(0.5 * k),
            (_, Some(kink)) => through(kink),
            _ => {
                let (deviation, shift) = (deviation(unit, atom, argument, k), k * argument.middle());
                Interval::of(deviation.lo - shift, deviation.hi - shift)
            }
        };
        // `deviation` has depth 4, the shift makes 5 and the pad 6. `through` has 3, and Rust's square is 1 more. The size is g's, and
        // k times 2 for v − m and 1 for m.
        let pad = rounding(6.0, image.magnitude() + 3.0 * k.abs() * argument.magnitude());
        Interval::of(offset.lo - pad, offset.hi + pad)
    }
}
