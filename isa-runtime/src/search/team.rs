//! Examines a batch of boxes on rayon's threads.

use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::{Arc, Mutex, PoisonError};
use std::thread;
use std::time::{Duration, Instant};
use std::vec::Vec;

/// The items that a thread takes at a time.
const SHARE: usize = 4;

/// How long a helper stays awake for the next batch. Waking it can take as long as a batch does,
/// and the system may then put it on a core that is already busy.
const LINGER: Duration = Duration::from_millis(2);

#[derive(Default)]
pub(super) struct Team {
    /// Counts the batches begun, and the end.
    calls: Arc<AtomicU64>,
}

impl Team {
    /// How many of the `live` boxes to examine at once. A small share of them is work that one
    /// thread would have done too.
    pub(super) fn batch_size(live: usize) -> usize {
        if live >= 128 && rayon::current_num_threads() > 1 {
            (live / 8).min(256 * rayon::current_num_threads())
        } else {
            1
        }
    }

    /// Appends what `work` makes of each item, in order. This thread takes its share.
    pub(super) fn map<T: Sync, U: Send>(&self, items: &[T], work: impl Fn(&T) -> U + Sync, results: &mut Vec<U>) {
        let mut shares: Vec<_> = items.chunks(SHARE).map(|items| (items, Vec::new())).collect();
        let queue = Mutex::new(shares.iter_mut());
        let next = || queue.lock().unwrap_or_else(PoisonError::into_inner).next();
        let take_part = || {
            while let Some((items, results)) = next() {
                results.extend(items.iter().map(&work));
            }
        };
        let (leader, call) = (thread::current().id(), self.calls.load(Ordering::Relaxed) + 1);
        rayon::in_place_scope(|scope| {
            for _ in 1..rayon::current_num_threads().min(items.len() / SHARE) {
                scope.spawn(|_| {
                    take_part();
                    let (calls, start) = (Arc::clone(&self.calls), Instant::now());
                    rayon::spawn(move || {
                        while calls.load(Ordering::Relaxed) <= call
                            && start.elapsed() < LINGER
                            && thread::current().id() != leader
                        {
                            thread::yield_now();
                        }
                    });
                });
            }
            self.calls.store(call, Ordering::Relaxed);
            take_part();
        });
        results.extend(shares.into_iter().flat_map(|(_, results)| results));
    }
}

impl Drop for Team {
    fn drop(&mut self) {
        self.calls.store(u64::MAX, Ordering::Relaxed);
    }
}
