//! What the engine holds in each slot: a scalar bound, and an affine view of a stored value. So
//! adding or multiplying by a constant costs no work on rows.

use crate::bound::Bound;
use crate::interval::{Interval, round::EPS};
use crate::lanes::{Cells, Lanes};
use crate::pad::{FLOOR, growth, rounding};
use crate::row::{Block, Lines, MODERATE, Row, State, Value};

/// With v the stored value, the node's is within `relative * |scale * v| + absolute` of
/// `scale * v + offset`. `relative` stays below 0.01.
#[derive(Clone, Copy)]
pub(crate) struct Term<'a, V> {
    pub(crate) bound: Bound,
    /// `None` if the bound is all there is.
    pub(crate) value: Option<&'a Value<'a, V>>,
    pub(crate) scale: f64,
    pub(crate) offset: f64,
    pub(crate) relative: f64,
    pub(crate) absolute: f64,
    /// Bounds the sum of the magnitudes of the viewed rows, but for roundings. It is infinite if
    /// the range is empty.
    pub(crate) size: f64,
}

/// A term that has rows, with its value.
pub(crate) type Operand<'t, 'a, V> = (&'t Term<'a, V>, &'a Value<'a, V>);

impl<'a, V: Lanes> Term<'a, V> {
    #[inline(always)]
    pub(crate) fn rowless(bound: Bound) -> Self {
        let size = bound.range.magnitude().abs();
        Self { bound, value: None, scale: 1.0, offset: 0.0, relative: 0.0, absolute: 0.0, size }
    }

    /// The term of a rule's result, which knows its own range.
    #[inline(always)]
    pub(crate) fn of(mut bound: Bound, value: &'a Value<'a, V>) -> Self {
        bound.range = value.range.get();
        Self {
            bound,
            value: Some(value),
            scale: 1.0,
            offset: 0.0,
            relative: 0.0,
            absolute: 0.0,
            size: value.size.get(),
        }
    }

    /// Whether it is a sum that has more terms to come.
    #[inline(always)]
    pub(crate) fn is_open(&self) -> bool {
        self.value.is_some_and(|value| value.state.get() == State::Open)
    }

    /// Whether the kernels may take it.
    #[inline(always)]
    pub(crate) fn is_moderate(&self) -> bool {
        self.size <= MODERATE
    }

    #[inline(always)]
    pub(crate) fn row_count(&self) -> usize {
        self.value.map_or(0, |value| value.count.get())
    }

    #[inline(always)]
    pub(crate) fn negated(&self) -> Self {
        Self { bound: self.bound.negated(), scale: -self.scale, offset: -self.offset, ..*self }
    }

    /// The term plus a number within `radius` of `middle`, rounded.
    ///
    /// Rust's addition is off by u times each of its three parts: the scaled value, which `relative` takes; the errors, which
    /// are rounded three more times here; and the new offset, which is rounded once more here.
    #[inline(always)]
    pub(crate) fn shifted(&self, bound: Bound, middle: f64, radius: f64) -> Self {
        let offset = self.offset + middle;
        Self {
            bound,
            offset,
            relative: self.relative + EPS,
            absolute: (self.absolute + radius) * growth(4.0) + rounding(2.0, offset.abs()),
            size: self.size + (middle.abs() + radius),
            ..*self
        }
    }

    /// The term times a number within the share `spread` of `factor`, rounded.
    ///
    /// The scaled value and the offset are each off by the spread, by Rust's rounding and by one here. The factor 1.02 allows
    /// for the old relative error, which is below 0.01 and is multiplied too. The old absolute error and the size grow by the
    /// factor with that error, and by two roundings here.
    #[inline(always)]
    pub(crate) fn scaled(&self, bound: Bound, factor: f64, spread: f64) -> Self {
        let (error, offset) = (1.02 * spread + 2.0 * EPS, self.offset * factor);
        let gain = factor.abs() * (growth(2.0) + error);
        Self {
            bound,
            scale: self.scale * factor,
            offset,
            relative: self.relative + error,
            absolute: self.absolute * gain + (error * offset.abs() + FLOOR),
            size: self.size * gain + FLOOR,
            ..*self
        }
    }

    /// Every view has some relative error, but for a term that is negated within a sum.
    #[inline(always)]
    pub(crate) fn is_identity(&self) -> bool {
        self.relative == 0.0
    }

    /// Takes enclosures of the stored value to enclosures of the node. In `Map::apply`, the scaled value is rounded as a
    /// product and as a sum. The offset is rounded with the absolute error, with the relative one, and in that sum.
    #[inline(always)]
    pub(crate) fn map(&self) -> Map {
        let absolute = self.absolute + rounding(3.0, self.offset.abs());
        let shift = Interval::of(self.offset - absolute, self.offset + absolute);
        Map {
            is_identity: self.is_identity(),
            scale: self.scale,
            relative: self.relative + 2.0 * EPS,
            shift,
            range: self.bound.range,
        }
    }

    /// One row as the node sees it. The first takes the offset and the absolute error.
    ///
    /// The offset is rounded with the pad, and as it is added to a line and to the span. The row is rounded in its stored span,
    /// as it is scaled, and in those two additions.
    #[inline(always)]
    pub(crate) fn view(&self, row: &Row<'a, V>) -> RowView<'a, V> {
        let is_first = self.value.is_some_and(|value| core::ptr::eq(value.head.get(), row));
        let (offset, absolute) =
            if is_first { (self.offset, self.absolute + rounding(3.0, self.offset.abs())) } else { (0.0, 0.0) };
        let span = row.span.get().cells(0.0).scale(self.scale);
        let pad = self.relative * span.magnitude() + absolute + rounding(4.0, span.magnitude());
        let shift = Interval::of(offset - pad, offset + pad);
        RowView {
            blocks: row.blocks,
            scale: self.scale,
            shift,
            span: Interval::of(span.lo + shift.lo, span.hi + shift.hi),
        }
    }

    /// As `view`; a term without the row is zero there.
    #[inline(always)]
    pub(crate) fn view_or_zero(&self, row: Option<&Row<'a, V>>) -> RowView<'a, V> {
        let zero = Interval::of(0.0, 0.0);
        match row {
            Some(row) => self.view(row),
            None => RowView { blocks: &[], scale: 0.0, shift: zero, span: zero },
        }
    }

    /// The sums of the middles, of the radii and of the squared radii of the viewed rows.
    #[inline(always)]
    pub(crate) fn extent(&self, value: &Value<'a, V>) -> (f64, f64, f64) {
        let (mut middle, mut radius, mut squares) = (0.0, 0.0, 0.0);
        for row in value.rows() {
            let view = self.view(row);
            (middle, radius, squares) =
                (middle + view.middle(), radius + view.radius(), squares + view.radius() * view.radius());
        }
        (middle, radius, squares)
    }
}

/// A term's affine map, with its errors and its bound.
#[derive(Clone, Copy)]
pub(crate) struct Map {
    is_identity: bool,
    scale: f64,
    relative: f64,
    shift: Interval,
    pub(crate) range: Interval,
}

impl Map {
    #[inline(always)]
    pub(crate) fn within(self, range: Interval) -> Self {
        Self { range, ..self }
    }

    #[inline(always)]
    pub(crate) fn apply<V: Lanes>(&self, mut cells: Cells<V>) -> Cells<V> {
        if !self.is_identity {
            let Cells { lo, hi } = cells.oriented(self.scale);
            cells = Cells::new(
                lo + lo.abs().scale_add(-self.relative, self.shift.lo),
                hi + hi.abs().scale_add(self.relative, self.shift.hi),
            );
        }
        cells.clamp(self.range.lo, self.range.hi)
    }

    /// A block of the term's slices. A term without the row supplies its bound.
    #[inline(always)]
    pub(crate) fn slices<V: Lanes>(&self, unit: V, view: &RowView<'_, V>, index: usize) -> Cells<V> {
        match view.blocks.get(index) {
            Some(block) => self.apply(block.slice.get()),
            None => self.range.cells(unit),
        }
    }
}

/// A row under a term's affine map.
#[derive(Clone, Copy)]
pub(crate) struct RowView<'a, V> {
    pub(crate) blocks: &'a [Block<V>],
    pub(crate) scale: f64,
    pub(crate) shift: Interval,
    /// The range of the lines, to within 2 `EPS` of its magnitude. A row's is never a point.
    pub(crate) span: Interval,
}

impl<V: Lanes> RowView<'_, V> {
    #[inline(always)]
    pub(crate) fn lines(&self, block: &Block<V>) -> Lines<V> {
        Lines {
            at: block.at.get().affine(self.scale, self.shift.cells(0.0)),
            slope: block.slope.get().oriented(self.scale),
        }
    }

    /// The lines at the cells' middles, plus a constant.
    #[inline(always)]
    pub(crate) fn shifted_cells(&self, block: &Block<V>, constant: f64) -> Cells<V> {
        block.at.get().affine(self.scale, self.shift.cells(0.0).shift(constant, constant))
    }

    /// The lines of a block of a row that may be absent.
    #[inline(always)]
    pub(crate) fn lines_at(&self, unit: V, index: usize) -> Lines<V> {
        match self.blocks.get(index) {
            Some(block) => self.lines(block),
            None => Lines::flat(Cells::splat(unit, 0.0, 0.0)),
        }
    }

    #[inline(always)]
    pub(crate) fn middle(&self) -> f64 {
        0.5 * (self.span.lo + self.span.hi)
    }

    #[inline(always)]
    pub(crate) fn radius(&self) -> f64 {
        0.5 * (self.span.hi - self.span.lo)
    }
}
