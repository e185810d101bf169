//! What the engine holds for each node: a scalar bound, and an affine view of a stored value. So
//! adding or multiplying by a constant costs no work on rows.

use crate::bound::Bound;
use crate::interval::{Interval, round::EPS};
use crate::lanes::{Cells, Lanes};
use crate::row::{Block, END, FLOOR, Lines, Row, TAME, Value};

/// With v the stored value, the node's is within `relative * |scale * v| + absolute` of
/// `scale * v + offset`.
#[derive(Clone, Copy)]
pub(super) struct Term {
    pub(super) bound: Bound,
    /// The stored value, or `END` if the bound is all there is.
    pub(super) slot: u32,
    pub(super) scale: f64,
    pub(super) offset: f64,
    pub(super) relative: f64,
    pub(super) absolute: f64,
    /// Bounds the sum of the magnitudes of the viewed rows; infinite if the term is wild.
    pub(super) size: f64,
}

impl Term {
    #[inline(always)]
    pub(super) fn rowless(bound: Bound) -> Self {
        let size = if bound.range.is_empty() { f64::INFINITY } else { bound.range.magnitude() };
        Self::of(bound, END, size)
    }

    #[inline(always)]
    pub(super) fn of(bound: Bound, slot: u32, size: f64) -> Self {
        Self { bound, slot, scale: 1.0, offset: 0.0, relative: 0.0, absolute: 0.0, size }
    }

    #[inline(always)]
    pub(super) fn has_rows(&self) -> bool {
        self.slot != END
    }

    /// Whether the kernels may take it. A scale too small would hide an underflow from `FLOOR`.
    #[inline(always)]
    pub(super) fn is_tame(&self) -> bool {
        self.size <= TAME && (1.0 / TAME..=TAME).contains(&self.scale.abs()) && self.bound.is_simple()
    }

    /// The term plus a number within `radius` of `middle`, rounded. The sum's rounding is at most
    /// u times each part, and the new offset's another u.
    #[inline(always)]
    pub(super) fn shifted(&self, bound: Bound, middle: f64, radius: f64) -> Self {
        let offset = self.offset + middle;
        Self {
            bound,
            offset,
            relative: self.relative * (1.0 + 2.0 * EPS) + EPS,
            absolute: (self.absolute + radius) * (1.0 + 4.0 * EPS) + 2.0 * EPS * offset.abs(),
            size: self.size + middle.abs() + radius,
            ..*self
        }
    }

    /// The term times a number within the share `spread` of `factor`, rounded. 2 `EPS` cover that
    /// rounding and those of the new scale and offset.
    #[inline(always)]
    pub(super) fn scaled(&self, bound: Bound, factor: f64, spread: f64) -> Self {
        let (error, offset) = (spread + 2.0 * EPS, self.offset * factor);
        let growth = 1.0 + error + 4.0 * EPS;
        Self {
            bound,
            scale: self.scale * factor,
            offset,
            relative: self.relative * growth + error * growth,
            absolute: (self.absolute * factor.abs() + error * offset.abs()) * growth + FLOOR,
            size: self.size * factor.abs() * growth,
            ..*self
        }
    }

    /// Every view has some relative error.
    #[inline(always)]
    pub(super) fn is_identity(&self) -> bool {
        self.relative == 0.0
    }

    /// Enclosures of the node from enclosures of the stored value, kept within the bound. The
    /// extra 2 `EPS` cover the roundings here.
    #[inline(always)]
    pub(super) fn map<V: Lanes>(&self, cells: Cells<V>) -> Cells<V> {
        let Interval { lo, hi } = self.bound.range;
        if self.is_identity() {
            return cells.clamp(lo, hi);
        }
        let Cells { lo: below, hi: above } = cells.oriented(self.scale);
        let (relative, absolute) = (self.relative + 2.0 * EPS, self.absolute + 2.0 * EPS * self.offset.abs() + FLOOR);
        Cells::new(
            below + below.abs().scale_add(-relative, self.offset - absolute),
            above + above.abs().scale_add(relative, self.offset + absolute),
        )
        .clamp(lo, hi)
    }

    /// One row as the node sees it. The first takes the offset and the absolute error. The extra
    /// `EPS`s cover the roundings of the lines and of both spans.
    #[inline(always)]
    pub(super) fn view(&self, value: &Value, index: u32, row: &Row) -> RowView {
        let (offset, absolute) =
            if index == value.head { (self.offset, self.absolute + 3.0 * EPS * self.offset.abs()) } else { (0.0, 0.0) };
        let span = row.span.cells(0.0).oriented(self.scale);
        let pad = (self.relative + 4.0 * EPS) * span.magnitude() + absolute + FLOOR;
        let shift = Interval::of(offset - pad, offset + pad);
        let span = Interval::of(span.lo + shift.lo, span.hi + shift.hi);
        RowView { index, scale: self.scale, shift, span }
    }
}

/// A row under a term's affine map.
#[derive(Clone, Copy)]
pub(super) struct RowView {
    pub(super) index: u32,
    scale: f64,
    shift: Interval,
    /// The range of the lines, to within 2 `EPS` of the term's size. It is never a point.
    pub(super) span: Interval,
}

impl RowView {
    /// The row of a value that does not depend on the axis.
    pub(super) const ABSENT: Self =
        Self { index: END, scale: 0.0, shift: Interval::of(0.0, 0.0), span: Interval::of(0.0, 0.0) };

    #[inline(always)]
    pub(super) fn lines<V: Lanes>(&self, block: &Block<V>) -> Lines<V> {
        block.lines.scale(self.scale).shift(self.shift.lo, self.shift.hi)
    }

    #[inline(always)]
    pub(super) fn middle(&self) -> f64 {
        0.5 * (self.span.lo + self.span.hi)
    }

    #[inline(always)]
    pub(super) fn radius(&self) -> f64 {
        0.5 * (self.span.hi - self.span.lo)
    }
}
