//! How loose a piece is.

use super::FlowCause;
use super::piece::Piece;
use crate::interval::Interval;
use std::vec::Vec;

/// Errors below this share of a state's size come from rounding, and division does nothing for them.
const ROUNDING: f64 = 1e-11;

/// The ranges of the states over all the parts, against which errors are measured.
pub(super) struct Scales {
    /// Over all the time.
    extents: Vec<Interval>,
    /// At each of the times that were asked for.
    ranges: Vec<Vec<Interval>>,
}

impl Scales {
    pub(super) fn of<'p>(pieces: impl Iterator<Item = &'p Piece>, states: usize) -> Self {
        let (mut extents, mut ranges) = (std::vec![Interval::EMPTY; states], Vec::new());
        for piece in pieces {
            ranges.resize(ranges.len().max(piece.values.len()), std::vec![Interval::EMPTY; states]);
            extents.iter_mut().zip(&piece.extents).for_each(|(all, own)| *all = all.hull(*own));
            for (all, own) in ranges.iter_mut().flatten().zip(piece.values.iter().flatten()) {
                *all = all.hull(own.range);
            }
        }
        Self { extents, ranges }
    }

    /// Whether a new piece has less than a share of an old one's errors, or gets farther by a like margin.
    pub(super) fn has_gained(&self, new: &Piece, old: &Piece, share: f64) -> bool {
        match (new.cause == FlowCause::Reached, old.cause == FlowCause::Reached) {
            (true, true) => self.looseness(new) < share * self.looseness(old),
            (false, false) => new.time() > old.time() * (1.0 + 0.1 * (1.0 - share)),
            (is_complete, _) => is_complete,
        }
    }

    /// The greatest share of a range's width that a piece's error makes up.
    pub(super) fn looseness(&self, piece: &Piece) -> f64 {
        let share = |state: usize, error: f64, range: Interval| {
            if error > ROUNDING * self.extents[state].magnitude() { 2.0 * error / range.width() } else { 0.0 }
        };
        let throughout = (0..self.extents.len()).map(|state| share(state, piece.errors[state], self.extents[state]));
        let at_times = piece.values.iter().zip(&self.ranges).flat_map(|(values, ranges)| {
            (0..values.len()).map(move |state| share(state, values[state].form.error, ranges[state]))
        });
        throughout.chain(at_times).fold(0.0, f64::max)
    }
}
