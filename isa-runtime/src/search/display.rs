//! Results as sentences. A precision in the format applies to the numbers.

use super::{Extent, Optimum, Paving, Proof, Roots, Stop, Verdict};
use crate::interval::Interval;
use crate::undefined::Undefined;
use core::fmt::{self, Display, Formatter};

/// The most boxes of one list that are printed.
const MAX_LINES: usize = 20;

pub(crate) fn write_tuple(f: &mut Formatter<'_>, items: &[impl Display]) -> fmt::Result {
    for (index, item) in items.iter().enumerate() {
        f.write_str(if index == 0 { "(" } else { ", " })?;
        item.fmt(f)?;
    }
    f.write_str(")")
}

fn ending(f: &mut Formatter<'_>, stop: Stop, examined: u64, undefined: Option<Undefined>) -> fmt::Result {
    write!(f, " ({stop}; {examined} {})", if examined == 1 { "box" } else { "boxes" })?;
    undefined.map_or(Ok(()), |undefined| write!(f, "; {undefined}"))
}

impl<const N_VARS: usize> Display for Optimum<N_VARS> {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        if self.value.is_empty() { f.write_str("no value") } else { self.value.fmt(f) }?;
        if let Some(point) = &self.witness {
            f.write_str(" at ")?;
            write_tuple(f, point)?;
        }
        ending(f, self.stop, self.examined, self.undefined)
    }
}

impl<const N_VARS: usize> Display for Extent<N_VARS> {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        self.value.fmt(f)?;
        let stop = if self.min.is_converged() { self.max.stop } else { self.min.stop };
        ending(f, stop, self.min.examined + self.max.examined, self.min.undefined.or(self.max.undefined))
    }
}

impl<const N_VARS: usize> Display for Proof<N_VARS> {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        match &self.verdict {
            Verdict::Proved => f.write_str("proved"),
            Verdict::Refuted(point) => f.write_str("refuted at ").and_then(|()| write_tuple(f, point)),
            Verdict::Undecided => f.write_str("undecided"),
        }?;
        ending(f, self.stop, self.examined, self.undefined)
    }
}

impl<const N_VARS: usize> Display for Paving<N_VARS> {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        write!(f, "{} inside and {} on the boundary", self.inside.len(), self.boundary.len())?;
        if !(self.inside.is_empty() && self.boundary.is_empty()) {
            f.write_str(", within ")?;
            write_tuple(f, &self.hull())?;
        }
        ending(f, self.stop, self.examined, self.undefined)
    }
}

/// A summary, and then a line for each box.
impl<const N_VARS: usize> Display for Roots<N_VARS> {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        write!(f, "{} unique, {} unresolved", self.unique.len(), self.unresolved.len())?;
        ending(f, self.stop, self.examined, self.undefined)?;
        let lists: [(_, &[[Interval; N_VARS]]); 3] =
            [("root", &self.unique), ("unresolved", &self.unresolved), ("pole", &self.poles)];
        for (name, boxes) in lists {
            for axes in boxes.iter().take(MAX_LINES) {
                write!(f, "\n  {name} in ")?;
                write_tuple(f, axes)?;
            }
            if boxes.len() > MAX_LINES {
                write!(f, "\n  and {} more", boxes.len() - MAX_LINES)?;
            }
        }
        Ok(())
    }
}
