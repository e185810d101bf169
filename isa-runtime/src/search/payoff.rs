//! Tells whether a costly step is worth taking on the next box, from how often it has helped. It counts and does not
//! time, so a search on one thread is repeatable.

use std::sync::atomic::{AtomicU32, Ordering::Relaxed};

pub(super) struct Payoff {
    /// One success makes up for so many failures.
    worth: u32,
    /// The most boxes between two tries.
    longest: u32,
    failures: AtomicU32,
    skipped: AtomicU32,
}

impl Payoff {
    pub(super) const fn new(worth: u32, longest: u32) -> Self {
        Self { worth, longest, failures: AtomicU32::new(0), skipped: AtomicU32::new(0) }
    }

    /// The wait grows with the failures, from the fourth on.
    pub(super) fn is_due(&self) -> bool {
        let is_due = self.skipped.fetch_add(1, Relaxed) + 3 >= self.failures.load(Relaxed);
        if is_due {
            self.skipped.store(0, Relaxed);
        }
        is_due
    }

    pub(super) fn note(&self, has_helped: bool) {
        let failures = self.failures.load(Relaxed);
        let failures = if has_helped { failures.saturating_sub(self.worth) } else { failures + 1 };
        self.failures.store(failures.min(self.longest), Relaxed);
    }
}
