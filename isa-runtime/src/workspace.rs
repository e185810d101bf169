//! Finds the memory that one enclosure works in, without the heap.
//!
//! Every page of a stack frame is touched on entry, and for a frame that a long function might need
//! that takes longer than a short function does. So where address space is plentiful, large frames
//! come from a few static areas, whose pages cost nothing until they are used.

use crate::buffer::Memory;

/// The most lines that may be asked for: 768 KiB.
pub(crate) const MOST_LINES: usize = 768 << 4;

/// Runs `work` with at least `LINES` lines of memory.
#[inline(always)]
pub(crate) fn with<const LINES: usize>(work: &mut dyn FnMut(Memory<'_>)) {
    const { assert!(LINES <= MOST_LINES) };
    #[cfg(all(feature = "std", target_pointer_width = "64"))]
    if LINES > 32 << 4 && areas::with(work) {
        return;
    }
    Memory::with::<LINES, _>(work);
}

#[cfg(all(feature = "std", target_pointer_width = "64"))]
mod areas {
    use super::MOST_LINES;
    use crate::buffer::{Line, Memory};
    use core::mem::MaybeUninit;
    use core::sync::atomic::{AtomicUsize, Ordering};
    use std::sync::{Mutex, TryLockError};

    type Area = Mutex<[MaybeUninit<Line>; MOST_LINES]>;

    /// A thread uses one pair: an area to record in, and one to evaluate in.
    static PAIRS: [[Area; 2]; 16] =
        [const { [const { Mutex::new([const { MaybeUninit::zeroed() }; MOST_LINES]) }; 2] }; 16];
    static THREADS: AtomicUsize = AtomicUsize::new(0);

    std::thread_local!(static PAIR: usize = THREADS.fetch_add(1, Ordering::Relaxed) % PAIRS.len());

    /// Runs `work` in an area, and returns whether one was free.
    pub(super) fn with(work: &mut dyn FnMut(Memory<'_>)) -> bool {
        for area in &PAIRS[PAIR.with(|pair| *pair)] {
            // A panic leaves nothing behind that matters: the memory counts as uninitialised.
            let mut lines = match area.try_lock() {
                Ok(lines) => lines,
                Err(TryLockError::Poisoned(poisoned)) => poisoned.into_inner(),
                Err(TryLockError::WouldBlock) => continue,
            };
            work(Memory::over(&mut *lines));
            return true;
        }
        false
    }
}
