//! The finished model that users hold.

mod arithmetic;
mod arrangement;
#[cfg(feature = "std")]
mod assemble;
mod evaluate;
#[cfg(feature = "std")]
mod reading;
mod record;

pub use arithmetic::Operand;
pub use arrangement::{Models, Results};
#[cfg(feature = "std")]
pub(crate) use assemble::Cell;
pub(crate) use evaluate::evaluate;
pub(crate) use record::record;

use crate::bound::Bound;
use crate::domain::Domain;
use crate::engine::{Header, QUANTITIES};
use crate::interval::Interval;
use crate::rules::{Rules, Tight};
use crate::undefined::{Operation, Undefined};
use core::fmt;

/// An interval superposition model: an enclosure of a function on a [`Domain`], as a sum of one
/// piecewise enclosure for each variable.
///
/// At every point of the domain it contains both the exact value of the function's expression and
/// the `f64` that the function returns, unless that is undefined or NaN, which
/// [`checked_range`](Self::checked_range) then reports.
///
/// [`enclose`](macro@crate::enclose) is the fast way to get one. Models also have the operators and the
/// methods of `f64`:
///
/// ```
/// let [x, y] = isa_runtime::Domain::new([0.0..=1.0, 1.0..=2.0])?.variables();
/// let model = (x * y).sin() + x.powi(2) / 2.0;
/// assert!(model.at([0.5, 1.5]).unwrap().contains(0.75f64.sin() + 0.125));
/// # Ok::<(), isa_runtime::DomainError>(())
/// ```
///
/// A model takes 48 bytes for each cell of each axis, and lives on the stack. One of more than
/// 1 MiB is a compile error.
#[derive(Clone, Copy)]
#[must_use]
pub struct IsModel<const N_VARS: usize, const N_SPLIT: usize = 16, R: Rules = Tight> {
    header: Header,
    /// A constant has none, and goes with any.
    domain: Option<Domain<N_VARS, N_SPLIT, R>>,
    used: [bool; N_VARS],
    rows: [[[f64; N_SPLIT]; QUANTITIES]; N_VARS],
}

impl<const N_VARS: usize, const N_SPLIT: usize, R: Rules> IsModel<N_VARS, N_SPLIT, R> {
    #[inline]
    fn rowless(domain: Option<Domain<N_VARS, N_SPLIT, R>>, header: Header) -> Self {
        const {
            assert!(
                N_VARS * N_SPLIT * QUANTITIES * size_of::<f64>() <= 1 << 20,
                "this model is too large for the stack: it takes 48 bytes times N_VARS times N_SPLIT, and the limit is 1 MiB; use fewer cells, with `Domain::split`"
            );
        }
        Self { header, domain, used: [false; N_VARS], rows: [[[0.0; N_SPLIT]; QUANTITIES]; N_VARS] }
    }

    /// An interval that contains every value of the function on the domain, infinities included,
    /// but for NaN. It is empty if the function is NaN everywhere.
    #[inline]
    pub const fn range(&self) -> Interval {
        self.header.range
    }

    /// The [`range`](Self::range), if the function is proved to be defined on the whole domain.
    ///
    /// # Errors
    ///
    /// If an operation may meet a pole or give NaN, or the function may panic.
    #[inline]
    pub const fn checked_range(&self) -> Result<Interval, Undefined> {
        match self.header.undefined {
            Some(undefined) => Err(undefined),
            None => Ok(self.header.range),
        }
    }

    /// An interval that contains the function's value at a point; `None` outside the domain.
    #[must_use]
    pub fn at(&self, point: [f64; N_VARS]) -> Option<Interval> {
        let Some(domain) = self.domain else { return Some(self.range()) };
        if !domain.contains(point) {
            return None;
        }
        let (mut sum, mut slices) = (None, self.range());
        for axis in self.axes_in_use() {
            let grid = domain.grid(axis);
            let index = grid.locate(point[axis]);
            let lines = self.lines(axis, index, position(grid.cell(index), point[axis]));
            sum = Some(sum.map_or(lines, |sum| lines + sum));
            slices = slices.intersection(self.stored_slice(axis, index));
        }
        Some(slices.intersection(sum.unwrap_or(slices)))
    }

    /// The coefficient matrix: a row for each axis, with an interval for each of
    /// [`Domain::cells`]. The sum of the coefficients of the cells that hold a point contains the
    /// function's value there. Under [`Tight`] rules, [`at`](Self::at) knows more than this.
    pub fn coefficients(&self) -> [[Interval; N_SPLIT]; N_VARS] {
        let is_rowless = self.axes_in_use().next().is_none();
        core::array::from_fn(|axis| {
            core::array::from_fn(|index| match axis {
                _ if self.used[axis] => self.lines(axis, index, Interval::UNIT),
                0 if is_rowless => self.range(),
                _ => 0.0.into(),
            })
        })
    }

    /// Whether it comes from a plan that was made at compile time. This is for tests.
    #[doc(hidden)]
    pub fn __is_compiled(&self) -> bool {
        self.header.source.0 == crate::plan::COMPILED
    }

    fn axes_in_use(&self) -> impl Iterator<Item = usize> + use<'_, N_VARS, N_SPLIT, R> {
        (0..N_VARS).filter(|&axis| self.used[axis])
    }

    /// A cell's lines, over a range of t.
    fn lines(&self, axis: usize, index: usize, t: Interval) -> Interval {
        let [lo, hi, lower_slope, upper_slope, ..] = self.rows[axis].each_ref().map(|quantity| quantity[index]);
        let (lower, upper) = ((t * lower_slope + lo).lo, (t * upper_slope + hi).hi);
        // Only the sum of all the rows is claimed, so finite lines that cross do not rule the point out.
        if upper < lower && (lower - upper).is_finite() {
            Interval::of(upper, lower)
        } else {
            Interval::or_empty(lower, upper)
        }
    }

    fn stored_slice(&self, axis: usize, index: usize) -> Interval {
        let [.., lo, hi] = &self.rows[axis];
        if self.header.sliced { Interval::or_empty(lo[index], hi[index]) } else { Interval::ENTIRE }
    }
}

/// Encloses the t of a point in a cell. In a cell of zero width, the lines hold for any t.
fn position(cell: Interval, x: f64) -> Interval {
    if cell.is_point() {
        return 0.0.into();
    }
    let (lo, hi) = (Interval::from(cell.lo), Interval::from(cell.hi));
    (((x - lo) - (hi - x)) / (hi - lo)).intersection(Interval::UNIT)
}

/// The model of a constant, which goes with any domain.
impl<const N_VARS: usize, const N_SPLIT: usize, R: Rules> From<f64> for IsModel<N_VARS, N_SPLIT, R> {
    #[track_caller]
    fn from(constant: f64) -> Self {
        let label = Undefined::here(Operation::Constant);
        let step = crate::bound::Step { op: crate::bound::Op::Constant, constant, node: 0 };
        Self::rowless(None, Header::of(Bound::constant(step), constant.is_nan().then_some(label)))
    }
}

/// The constant 0, as a starting value for a companion's `&mut` outputs.
impl<const N_VARS: usize, const N_SPLIT: usize, R: Rules> Default for IsModel<N_VARS, N_SPLIT, R> {
    fn default() -> Self {
        0.0.into()
    }
}

/// Prints the range as an [`Interval`] does, and the undefined operation if there may be one.
impl<const N_VARS: usize, const N_SPLIT: usize, R: Rules> fmt::Display for IsModel<N_VARS, N_SPLIT, R> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.range().fmt(f)?;
        self.header.undefined.map_or(Ok(()), |undefined| write!(f, " ({undefined})"))
    }
}

impl<const N_VARS: usize, const N_SPLIT: usize, R: Rules> fmt::Debug for IsModel<N_VARS, N_SPLIT, R> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("IsModel")
            .field("range", &self.range())
            .field("undefined", &self.header.undefined)
            .field("domain", &self.domain)
            .finish_non_exhaustive()
    }
}
