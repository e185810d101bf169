//! Tells whether a costly step is worth taking on the next box, from how often it has helped. It counts and does not
//! time, so a search on one thread is repeatable.

use std::sync::atomic::{AtomicU32, Ordering::Relaxed};

pub(super) struct Payoff {
    /// What a success takes off the wait, in boxes, and what a failure adds.
    worth: u32,
    cost: u32,
    /// The most boxes between two tries.
    longest: u32,
    wait: AtomicU32,
    skipped: AtomicU32,
}

impl Payoff {
    pub(super) const fn new([worth, cost]: [u32; 2], longest: u32) -> Self {
        Self { worth, cost, longest, wait: AtomicU32::new(0), skipped: AtomicU32::new(0) }
    }

    /// A short wait is no wait.
    pub(super) fn is_due(&self) -> bool {
        let is_due = self.skipped.fetch_add(1, Relaxed) + 3 >= self.wait.load(Relaxed);
        if is_due {
            self.skipped.store(0, Relaxed);
        }
        is_due
    }

    pub(super) fn note(&self, has_helped: bool) {
        let wait = self.wait.load(Relaxed);
        let wait = if has_helped { wait.saturating_sub(self.worth) } else { wait + self.cost };
        self.wait.store(wait.min(self.longest), Relaxed);
    }
}
