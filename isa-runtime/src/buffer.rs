//! A growable list over borrowed stack memory. It holds all of the crate's `unsafe` code.
//!
//! Clearing the memory first would cost more than a small enclosure does, so it starts
//! uninitialised. With `std`, a list that outgrows it moves to the heap.
#![allow(unsafe_code)]

use core::marker::PhantomData;
use core::mem::MaybeUninit;
use core::ops::{Deref, DerefMut};

/// The unit of stack memory, aligned for the widest vector.
#[repr(align(64))]
pub(crate) struct Line(#[expect(dead_code, reason = "only its size matters")] [u8; 64]);

/// Uninitialised memory from which buffers are cut.
pub(crate) struct Memory<'a>(&'a mut [MaybeUninit<Line>]);

impl<'a> Memory<'a> {
    /// Runs `work` with `LINES` lines of a stack frame of its own.
    #[inline(never)]
    pub(crate) fn with<const LINES: usize, R>(work: impl FnOnce(Memory<'_>) -> R) -> R {
        let mut lines = MaybeUninit::<[Line; LINES]>::uninit();
        // SAFETY: the array is `LINES` lines long, and `MaybeUninit` needs no initialisation.
        work(Memory(unsafe { core::slice::from_raw_parts_mut(lines.as_mut_ptr().cast(), LINES) }))
    }

    pub(crate) fn bytes(&self) -> usize {
        size_of_val(self.0)
    }

    /// Cuts off room for `count` items, or all that is left.
    #[inline]
    pub(crate) fn buffer<T: Copy>(&mut self, count: usize) -> Buffer<'a, T> {
        const { assert!(align_of::<T>() <= align_of::<Line>() && size_of::<T>() > 0) };
        let lines = count.saturating_mul(size_of::<T>()).div_ceil(size_of::<Line>());
        let all = core::mem::take(&mut self.0);
        let (taken, rest) = all.split_at_mut(lines.min(all.len()));
        self.0 = rest;
        Buffer {
            capacity: size_of_val(taken) / size_of::<T>(),
            start: taken.as_mut_ptr().cast(),
            len: 0,
            #[cfg(feature = "std")]
            heap: std::vec::Vec::new(),
            memory: PhantomData,
        }
    }
}

/// `start` points to exclusively held, aligned room for `capacity` items (borrowed for `'a`, or
/// owned by `heap`), of which the first `len` are initialised.
pub(crate) struct Buffer<'a, T> {
    start: *mut T,
    len: usize,
    capacity: usize,
    #[cfg(feature = "std")]
    heap: std::vec::Vec<T>,
    memory: PhantomData<&'a mut [Line]>,
}

impl<T: Copy> Buffer<'_, T> {
    /// Whether `count` more items can be pushed. Always true with `std`.
    #[inline(always)]
    pub(crate) fn has_room(&self, count: usize) -> bool {
        cfg!(feature = "std") || count <= self.capacity - self.len
    }

    /// Appends an item. Callers ask `has_room` first.
    #[inline(always)]
    pub(crate) fn push(&mut self, item: T) {
        if self.len == self.capacity {
            self.grow();
        }
        // SAFETY: `len < capacity`, since `grow` either makes room or panics.
        unsafe { self.start.add(self.len).write(item) };
        self.len += 1;
    }

    #[inline(always)]
    pub(crate) fn truncate(&mut self, len: usize) {
        self.len = self.len.min(len);
    }

    #[cold]
    #[cfg(feature = "std")]
    fn grow(&mut self) {
        let mut heap = std::vec::Vec::with_capacity(2 * self.len + 16);
        heap.extend_from_slice(self);
        self.heap = heap;
        self.capacity = self.heap.capacity();
        self.start = self.heap.as_mut_ptr();
    }

    #[cold]
    #[cfg(not(feature = "std"))]
    fn grow(&mut self) {
        unreachable!("callers ask `has_room` first");
    }
}

impl<T> Deref for Buffer<'_, T> {
    type Target = [T];

    #[inline(always)]
    fn deref(&self) -> &[T] {
        // SAFETY: the first `len` items are initialised; see the type's invariant.
        unsafe { core::slice::from_raw_parts(self.start, self.len) }
    }
}

impl<T> DerefMut for Buffer<'_, T> {
    #[inline(always)]
    fn deref_mut(&mut self) -> &mut [T] {
        // SAFETY: as in `deref`, and `self` is borrowed exclusively.
        unsafe { core::slice::from_raw_parts_mut(self.start, self.len) }
    }
}

#[cfg(all(test, feature = "std"))]
mod tests {
    use super::Memory;

    #[test]
    fn buffers_keep_their_items_apart_and_across_a_move_to_the_heap() {
        Memory::with::<3, _>(|mut memory| {
            let mut lists = [8, 100, 8].map(|count| memory.buffer::<u64>(count));
            for item in 0..300 {
                lists[item as usize % 3].push(item);
            }
            for (first, list) in (0..).zip(&lists) {
                assert!(list.iter().copied().eq((first..300).step_by(3)));
            }
        });
    }
}
