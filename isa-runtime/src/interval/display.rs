//! Printing that rounds outward, so that a printed bound is still a bound.

use super::Interval;
use core::fmt::{self, Write};

/// An `f64` has at most 309 digits before the point and 1074 after it.
const FRACTION_DIGITS: usize = 1074;
/// The exact expansion's length: a spare zero for carries, then the digits without the point.
const LENGTH: usize = 1 + 309 + FRACTION_DIGITS;
const POINT: usize = LENGTH - FRACTION_DIGITS;

/// Text on the stack.
struct Text<const N: usize> {
    bytes: [u8; N],
    len: usize,
}

impl<const N: usize> Text<N> {
    fn new() -> Self {
        Self { bytes: [0; N], len: 0 }
    }

    fn as_str(&self) -> Result<&str, fmt::Error> {
        core::str::from_utf8(&self.bytes[..self.len]).map_err(|_| fmt::Error)
    }
}

impl<const N: usize> Write for Text<N> {
    fn write_str(&mut self, text: &str) -> fmt::Result {
        let end = self.len + text.len();
        self.bytes.get_mut(self.len..end).ok_or(fmt::Error)?.copy_from_slice(text.as_bytes());
        self.len = end;
        Ok(())
    }
}

/// Writes one end, rounded up or down: to `precision` decimals, or else to 17 significant digits.
fn write_end(out: &mut impl Write, end: f64, up: bool, precision: Option<usize>, scientific: bool) -> fmt::Result {
    if end.is_infinite() {
        return write!(out, "{end}");
    }
    let mut exact = Text::<{ LENGTH + 1 }>::new();
    write!(exact, "{:01$.FRACTION_DIGITS$}", end.abs(), LENGTH + 1)?;
    exact.bytes.copy_within(POINT + 1.., POINT);
    let digits = &mut exact.bytes[..LENGTH];
    let leading = |digits: &[u8]| digits.iter().position(|&digit| digit != b'0');

    let first = leading(digits).unwrap_or(POINT - 1);
    let scientific = scientific || (precision.is_none() && !(POINT - 17..POINT + 5).contains(&first));
    let kept = match precision {
        Some(decimals) if !scientific => POINT + decimals,
        decimals => first + 1 + decimals.unwrap_or(16),
    }
    .min(LENGTH);
    let inexact = leading(&digits[kept..]).is_some();
    digits[kept..].fill(b'0');
    if inexact && up == (end > 0.0) {
        for digit in digits[..kept].iter_mut().rev() {
            *digit = if *digit == b'9' { b'0' } else { *digit + 1 };
            if *digit != b'0' {
                break;
            }
        }
    }

    if end < 0.0 && leading(digits).is_some() {
        out.write_char('-')?;
    }
    let first = leading(digits).unwrap_or(POINT - 1);
    let point = if scientific { first + 1 } else { POINT };
    let used = digits.iter().rposition(|&digit| digit != b'0').map_or(0, |last| last + 1);
    for place in first.min(point - 1)..precision.map_or(used.max(point), |decimals| point + decimals) {
        if place == point {
            out.write_char('.')?;
        }
        out.write_char(digits.get(place).map_or('0', |&digit| digit.into()))?;
    }
    if scientific { write!(out, "e{}", POINT as isize - point as isize) } else { Ok(()) }
}

impl Interval {
    fn print(self, f: &mut fmt::Formatter<'_>, scientific: bool) -> fmt::Result {
        let mut text = Text::<{ 2 * LENGTH + 32 }>::new();
        if self.is_empty() {
            text.write_str("[empty]")?;
        } else {
            let precision = f.precision().map(|decimals| decimals.min(FRACTION_DIGITS));
            text.write_char('[')?;
            write_end(&mut text, self.lo, false, precision, scientific)?;
            text.write_str(", ")?;
            write_end(&mut text, self.hi, true, precision, scientific)?;
            text.write_char(']')?;
        }
        // `Formatter::pad` would read the precision as a greatest length.
        let spare = f.width().unwrap_or(0).saturating_sub(text.len);
        let before = match f.align() {
            Some(fmt::Alignment::Left) => 0,
            Some(fmt::Alignment::Center) => spare / 2,
            _ => spare,
        };
        let fill = f.fill();
        (0..before).try_for_each(|_| f.write_char(fill))?;
        f.write_str(text.as_str()?)?;
        (before..spare).try_for_each(|_| f.write_char(fill))
    }
}

/// Prints `[lo, hi]`, rounded outward to the precision given or to 17 significant digits.
impl fmt::Display for Interval {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.print(f, false)
    }
}

/// As `Display`, in scientific notation.
impl fmt::LowerExp for Interval {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.print(f, true)
    }
}
