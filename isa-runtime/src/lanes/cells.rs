//! One interval in each lane. Nothing here rounds outward: callers pad.

use super::Lanes;

#[derive(Clone, Copy)]
pub(crate) struct Cells<V> {
    pub(crate) lo: V,
    pub(crate) hi: V,
}

impl<V: Lanes> Cells<V> {
    #[inline(always)]
    pub(crate) fn new(lo: V, hi: V) -> Self {
        Self { lo, hi }
    }

    #[inline(always)]
    pub(crate) fn splat(like: V, lo: f64, hi: f64) -> Self {
        Self::new(like.splat(lo), like.splat(hi))
    }

    /// The start of a hull.
    #[inline(always)]
    pub(crate) fn empty(like: V) -> Self {
        Self::splat(like, f64::INFINITY, f64::NEG_INFINITY)
    }

    #[inline(always)]
    pub(crate) fn between(a: V, b: V) -> Self {
        Self::new(a.min(b), a.max(b))
    }

    #[inline(always)]
    pub(crate) fn around(middle: V, radius: V) -> Self {
        Self::new(middle - radius, middle + radius)
    }

    #[inline(always)]
    pub(crate) fn select(mask: V::Mask, yes: Self, no: Self) -> Self {
        Self::new(V::select(mask, yes.lo, no.lo), V::select(mask, yes.hi, no.hi))
    }

    #[inline(always)]
    pub(crate) fn middle(self) -> V {
        (self.lo + self.hi) * 0.5
    }

    #[inline(always)]
    pub(crate) fn radius(self) -> V {
        (self.hi - self.lo) * 0.5
    }

    #[inline(always)]
    pub(crate) fn magnitude(self) -> V {
        self.hi.max(-self.lo)
    }

    /// The range of the absolute value.
    #[inline(always)]
    pub(crate) fn abs(self) -> Self {
        Self::new(self.lo.max(-self.hi).max(self.lo.splat(0.0)), self.magnitude())
    }

    #[inline(always)]
    pub(crate) fn widen(self, pad: V) -> Self {
        Self::new(self.lo - pad, self.hi + pad)
    }

    #[inline(always)]
    pub(crate) fn shift(self, lo: f64, hi: f64) -> Self {
        Self::new(self.lo + lo, self.hi + hi)
    }

    #[inline(always)]
    pub(crate) fn plus(self, other: Self) -> Self {
        Self::new(self.lo + other.lo, self.hi + other.hi)
    }

    #[inline(always)]
    pub(crate) fn hull(self, other: Self) -> Self {
        Self::new(self.lo.min(other.lo), self.hi.max(other.hi))
    }

    #[inline(always)]
    pub(crate) fn meet(self, other: Self) -> Self {
        Self::new(self.lo.max(other.lo), self.hi.min(other.hi))
    }

    /// Moves both ends into `[lo, hi]`. A cell that lies outside becomes a point, not empty.
    #[inline(always)]
    pub(crate) fn clamp(self, lo: f64, hi: f64) -> Self {
        Self::new(self.lo.clamp(lo, hi), self.hi.clamp(lo, hi))
    }

    #[inline(always)]
    pub(crate) fn scale(self, factor: f64) -> Self {
        Self::between(self.lo * factor, self.hi * factor)
    }

    /// Multiplies both members, and swaps them if `factor` is negative. They need not be ordered.
    #[inline(always)]
    pub(crate) fn oriented(self, factor: f64) -> Self {
        if factor < 0.0 {
            Self::new(self.hi * factor, self.lo * factor)
        } else {
            Self::new(self.lo * factor, self.hi * factor)
        }
    }

    /// `oriented`, plus a constant.
    #[inline(always)]
    pub(crate) fn affine(self, factor: f64, term: Cells<f64>) -> Self {
        if factor < 0.0 {
            Self::new(self.hi.scale_add(factor, term.lo), self.lo.scale_add(factor, term.hi))
        } else {
            Self::new(self.lo.scale_add(factor, term.lo), self.hi.scale_add(factor, term.hi))
        }
    }

    /// For each cell, the hull of a table's entries whose keys meet it.
    #[inline(always)]
    pub(crate) fn look_up<W: Lanes>(self, table: impl Iterator<Item = (Cells<W>, Cells<W>)>) -> Self {
        let mut hull = Self::empty(self.lo);
        for (keys, entries) in table {
            for lane in 0..W::WIDTH {
                let key = Self::splat(self.lo, keys.lo.lane(lane), keys.hi.lane(lane));
                let entry = Self::splat(self.lo, entries.lo.lane(lane), entries.hi.lane(lane));
                hull = Self::select(key.lo.le(self.hi) & self.lo.le(key.hi), hull.hull(entry), hull);
            }
        }
        hull
    }

    #[inline(always)]
    pub(crate) fn times(self, other: Self) -> Self {
        Self::between(self.lo * other.lo, self.lo * other.hi)
            .hull(Self::between(self.hi * other.lo, self.hi * other.hi))
    }
}
