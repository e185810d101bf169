//! Closed intervals with outward rounding.

mod arithmetic;
mod display;
pub(crate) mod round;

use crate::lanes::{Cells, Lanes, greater, lesser};
use core::ops::RangeInclusive;

/// A closed interval of the extended real line, possibly empty. Its ends are never NaN.
///
/// An infinite end is a member, and an interval that contains zero contains both `0.0` and `-0.0`.
/// The operators and the `f64` methods are plain interval arithmetic: a result contains the exact
/// value and the `f64` that Rust computes, for all members of the operands, unless that is NaN.
///
/// ```
/// use isa_runtime::Interval;
///
/// let x = Interval::new(1.0, 2.0)?;
/// assert_eq!(x * x - 1.0, Interval::new(0.0, 3.0)?);
/// assert_eq!(format!("{:.2}", x.sqrt()), "[1.00, 1.42]");
/// # Ok::<(), isa_runtime::IntervalError>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq)]
#[must_use]
pub struct Interval {
    // Either lo ≤ hi, or lo = +∞ and hi = −∞ for the empty interval.
    pub(crate) lo: f64,
    pub(crate) hi: f64,
}

impl Interval {
    /// The interval with no members.
    pub const EMPTY: Self = Self::of(f64::INFINITY, f64::NEG_INFINITY);
    /// Every `f64` but NaN.
    pub const ENTIRE: Self = Self::of(f64::NEG_INFINITY, f64::INFINITY);
    pub(crate) const NON_NEGATIVE: Self = Self::of(0.0, f64::INFINITY);
    pub(crate) const NON_POSITIVE: Self = Self::of(f64::NEG_INFINITY, 0.0);
    pub(crate) const UNIT: Self = Self::of(-1.0, 1.0);

    /// The interval from `lo` to `hi`.
    ///
    /// # Errors
    ///
    /// If an end is NaN or `lo > hi`.
    pub fn new(lo: f64, hi: f64) -> Result<Self, IntervalError> {
        if lo <= hi { Ok(Self { lo, hi }) } else { Err(IntervalError { lo, hi }) }
    }

    #[inline(always)]
    pub(crate) const fn of(lo: f64, hi: f64) -> Self {
        Self { lo, hi }
    }

    #[inline(always)]
    pub(crate) fn or_empty(lo: f64, hi: f64) -> Self {
        if lo <= hi { Self { lo, hi } } else { Self::EMPTY }
    }

    /// The hull of the lanes.
    #[inline(always)]
    pub(crate) fn spanning<V: Lanes>(cells: Cells<V>) -> Self {
        Self::of(cells.lo.least(), cells.hi.greatest())
    }

    /// The lower end; +∞ if the interval is empty.
    #[inline]
    #[must_use]
    pub const fn lo(self) -> f64 {
        self.lo
    }

    /// The upper end; −∞ if the interval is empty.
    #[inline]
    #[must_use]
    pub const fn hi(self) -> f64 {
        self.hi
    }

    /// `hi - lo`, rounded up; 0 if the interval is empty.
    #[must_use]
    pub fn width(self) -> f64 {
        if self.lo < self.hi { round::add_up(0.0, self.hi, -self.lo) } else { 0.0 }
    }

    /// Whether `value` is a member. NaN never is.
    #[inline]
    #[must_use]
    pub fn contains(self, value: f64) -> bool {
        self.lo <= value && value <= self.hi
    }

    /// Whether every member of `other` is a member.
    #[inline]
    #[must_use]
    pub fn encloses(self, other: Self) -> bool {
        self.lo <= other.lo && other.hi <= self.hi
    }

    /// Whether there is no member.
    #[inline]
    #[must_use]
    pub fn is_empty(self) -> bool {
        self.lo > self.hi
    }

    /// The least interval that encloses both.
    #[inline]
    pub fn hull(self, other: Self) -> Self {
        Self::of(lesser(self.lo, other.lo), greater(self.hi, other.hi))
    }

    /// The members common to both.
    #[inline]
    pub fn intersection(self, other: Self) -> Self {
        Self::or_empty(greater(self.lo, other.lo), lesser(self.hi, other.hi))
    }

    #[inline(always)]
    pub(crate) fn is_point(self) -> bool {
        self.lo == self.hi
    }

    /// The greatest absolute value; −∞ if the interval is empty.
    #[inline(always)]
    pub(crate) fn magnitude(self) -> f64 {
        greater(-self.lo, self.hi)
    }

    #[inline(always)]
    pub(crate) fn is_unbounded(self) -> bool {
        self.magnitude() == f64::INFINITY
    }

    /// A member near the middle of a bounded interval.
    #[inline(always)]
    pub(crate) fn middle(self) -> f64 {
        lesser(greater(0.5 * self.lo + 0.5 * self.hi, self.lo), self.hi)
    }

    #[inline(always)]
    pub(crate) fn cells<V: Lanes>(self, like: V) -> Cells<V> {
        Cells::splat(like, self.lo, self.hi)
    }
}

/// The interval that holds one number; empty for NaN.
impl From<f64> for Interval {
    #[inline]
    fn from(value: f64) -> Self {
        Self::or_empty(value, value)
    }
}

impl TryFrom<(f64, f64)> for Interval {
    type Error = IntervalError;

    fn try_from((lo, hi): (f64, f64)) -> Result<Self, IntervalError> {
        Self::new(lo, hi)
    }
}

impl TryFrom<RangeInclusive<f64>> for Interval {
    type Error = IntervalError;

    fn try_from(range: RangeInclusive<f64>) -> Result<Self, IntervalError> {
        range.into_inner().try_into()
    }
}

impl From<Interval> for (f64, f64) {
    fn from(interval: Interval) -> Self {
        (interval.lo, interval.hi)
    }
}

impl From<Interval> for RangeInclusive<f64> {
    fn from(interval: Interval) -> Self {
        interval.lo..=interval.hi
    }
}

/// Two numbers that are not the ends of an interval.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct IntervalError {
    lo: f64,
    hi: f64,
}

impl core::fmt::Display for IntervalError {
    fn fmt(&self, f: &mut core::fmt::Formatter<'_>) -> core::fmt::Result {
        let Self { lo, hi } = self;
        let cause = if lo > hi { "is reversed" } else { "has a NaN end" };
        write!(f, "{lo:?}..={hi:?} {cause}")
    }
}

impl core::error::Error for IntervalError {}
