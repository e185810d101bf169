//! The simplex method's work on slices, whose lengths are multiples of `PADDING`.

use crate::lanes::Lanes;
use std::vec::Vec;

/// The widest vector.
pub(super) const PADDING: usize = 16;

#[inline(always)]
pub(super) fn add_multiple<V: Lanes>(unit: V, sum: &mut [f64], factor: f64, term: &[f64]) {
    for (sum, term) in sum.chunks_exact_mut(V::WIDTH).zip(term.chunks_exact(V::WIDTH)) {
        unit.load(term).mul_add(unit.splat(factor), unit.load(sum)).store(sum);
    }
}

/// The place of the greatest number, if that is above `least`, which is not negative.
#[inline(always)]
pub(super) fn greatest<V: Lanes>(unit: V, numbers: &[f64], least: f64) -> Option<usize> {
    let (mut most, mut places, mut next) = (unit.splat(least), unit.splat(-1.0), unit.count_from(0));
    for own in numbers.chunks_exact(V::WIDTH) {
        let is_greater = most.lt(unit.load(own));
        (most, places) = (V::select(is_greater, unit.load(own), most), V::select(is_greater, next, places));
        next = next + V::WIDTH as f64;
    }
    let place = V::select(unit.splat(most.greatest()).le(most), places, unit.splat(-1.0)).greatest();
    (place >= 0.0).then_some(place as usize)
}

/// Harris's test. Of the places where `sign` times a room runs out at its rate first, give or take `slack`, the one
/// with the greatest rate, if that is above `least`.
#[inline(always)]
pub(super) fn ratio_test<V: Lanes>(
    unit: V,
    (rooms, sign): (&[f64], f64),
    rates: &[f64],
    [slack, least]: [f64; 2],
    keys: &mut Vec<f64>,
) -> Option<usize> {
    let (zero, pairs) = (unit.splat(0.0), || rooms.chunks_exact(V::WIDTH).zip(rates.chunks_exact(V::WIDTH)));
    let mut urgency = zero;
    for (room, rate) in pairs() {
        let (room, rate) = ((unit.load(room) * sign).max(zero), unit.load(rate));
        urgency = urgency.max(V::select(unit.splat(least).lt(rate), rate, zero) / (room + slack));
    }
    let urgency = urgency.greatest();
    keys.resize(rates.len(), 0.0);
    for ((room, rate), keys) in pairs().zip(keys.chunks_exact_mut(V::WIDTH)) {
        V::select((unit.load(room) * (sign * urgency)).le(unit.load(rate)), unit.load(rate), zero).store(keys);
    }
    greatest(unit, keys, least)
}
