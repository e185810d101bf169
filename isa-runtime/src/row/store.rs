//! The rows of the values that are alive. A value is a list of rows in order of their axes, so
//! work and memory follow the rows in use and not the number of variables.

use super::{Block, Lines};
use crate::buffer::{Buffer, Memory};
use crate::interval::Interval;
use crate::lanes::{Cells, Lanes};

/// Ends a list.
pub(crate) const END: u32 = u32::MAX;

#[derive(Clone, Copy)]
pub(crate) struct Row {
    pub(crate) axis: u32,
    pub(crate) next: u32,
    /// The range of the lines, to within one rounding.
    pub(crate) span: Interval,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum State {
    /// A sum that may still grow. The lines lack `offset` and `pad`, there are no spans, and a
    /// slice holds how far its ends lie inside `range`.
    Open,
    /// Finished, with lines but no slices.
    Summands,
    /// Finished, with lines and slices.
    Sliced,
}

#[derive(Clone, Copy)]
pub(crate) struct Value {
    pub(crate) head: u32,
    /// Where the last term of a sum began, or `END`; the next is likely to begin nearby.
    pub(crate) cursor: u32,
    pub(crate) count: u32,
    /// The operations still to read it.
    pub(crate) readers: u32,
    pub(crate) state: State,
    /// The scalar bound.
    pub(crate) range: Interval,
    /// The sum of the spans, rounded to nearest.
    pub(crate) sum: Interval,
    /// The sum of the spans' magnitudes, or more. Rounding errors are measured against it.
    pub(crate) size: f64,
    pub(crate) offset: f64,
    pub(crate) pad: f64,
}

pub(crate) struct Store<'a, V> {
    pub(crate) values: Buffer<'a, Value>,
    pub(crate) rows: Buffer<'a, Row>,
    blocks: Buffer<'a, Block<V>>,
    /// The blocks in a row.
    pub(crate) stride: usize,
    zero: V,
    /// Free lists, linked through `head` and `next`.
    free_value: u32,
    free_row: u32,
    spare_rows: usize,
}

impl<'a, V: Lanes> Store<'a, V> {
    /// The bytes that a row takes, with its share of the values.
    pub(crate) fn row_bytes(cells: usize) -> usize {
        size_of::<Value>() + size_of::<Row>() + cells.div_ceil(V::WIDTH) * size_of::<Block<V>>()
    }

    #[inline(always)]
    pub(crate) fn new(zero: V, mut memory: Memory<'a>, cells: usize) -> Self {
        let count = memory.bytes().saturating_sub(128) / Self::row_bytes(cells);
        let stride = cells.div_ceil(V::WIDTH);
        let (values, rows, blocks) = (memory.buffer(count), memory.buffer(count), memory.buffer(count * stride));
        Self { values, rows, blocks, stride, zero, free_value: END, free_row: END, spare_rows: 0 }
    }

    /// Whether `count` more rows fit. A value has at least one row, so then the values do too.
    #[inline(always)]
    pub(crate) fn has_room(&self, count: usize) -> bool {
        let fresh = count.saturating_sub(self.spare_rows);
        self.rows.has_room(fresh) && self.blocks.has_room(fresh * self.stride)
    }

    /// A new value with no rows and no readers.
    #[inline(always)]
    pub(crate) fn create(&mut self, state: State) -> u32 {
        let zero = Interval::of(0.0, 0.0);
        let value = Value {
            head: END,
            cursor: END,
            count: 0,
            readers: 0,
            state,
            range: zero,
            sum: zero,
            size: 0.0,
            offset: 0.0,
            pad: 0.0,
        };
        let slot = self.free_value;
        if slot == END {
            self.values.push(value);
            return self.values.len() as u32 - 1;
        }
        self.free_value = core::mem::replace(&mut self.values[slot as usize], value).head;
        slot
    }

    /// Adds a row to a value, after its row `previous` or else first. Its cells hold leftovers.
    #[inline(always)]
    pub(crate) fn insert(&mut self, slot: u32, previous: u32, axis: u32) -> u32 {
        let mut row = self.free_row;
        if row == END {
            row = self.rows.len() as u32;
            self.rows.push(Row { axis, next: END, span: Interval::EMPTY });
            let zero = Cells::new(self.zero, self.zero);
            for _ in 0..self.stride {
                self.blocks.push(Block { lines: Lines::flat(zero), slice: zero });
            }
        } else {
            self.free_row = self.rows[row as usize].next;
            self.spare_rows -= 1;
        }
        let value = &mut self.values[slot as usize];
        value.count += 1;
        let link = if previous == END { &mut value.head } else { &mut self.rows[previous as usize].next };
        let next = core::mem::replace(link, row);
        let new = &mut self.rows[row as usize];
        (new.axis, new.next) = (axis, next);
        row
    }

    #[inline(always)]
    pub(crate) fn free(&mut self, slot: u32) {
        let value = &mut self.values[slot as usize];
        let mut row = core::mem::replace(&mut value.head, self.free_value);
        self.free_value = slot;
        self.spare_rows += value.count as usize;
        while row != END {
            let next = core::mem::replace(&mut self.rows[row as usize].next, self.free_row);
            (self.free_row, row) = (row, next);
        }
    }

    #[inline(always)]
    pub(crate) fn value(&self, slot: u32) -> &Value {
        &self.values[slot as usize]
    }

    #[inline(always)]
    pub(crate) fn value_mut(&mut self, slot: u32) -> &mut Value {
        &mut self.values[slot as usize]
    }

    #[inline(always)]
    pub(crate) fn row(&self, row: u32) -> &Row {
        &self.rows[row as usize]
    }

    /// The first row of a value; `END` if `slot` is.
    #[inline(always)]
    pub(crate) fn head(&self, slot: u32) -> u32 {
        self.values.get(slot as usize).map_or(END, |value| value.head)
    }

    #[inline(always)]
    pub(crate) fn block(&self, row: u32, index: usize) -> &Block<V> {
        &self.blocks[row as usize * self.stride + index]
    }

    #[inline(always)]
    pub(crate) fn block_mut(&mut self, row: u32, index: usize) -> &mut Block<V> {
        &mut self.blocks[row as usize * self.stride + index]
    }

    #[inline(always)]
    pub(crate) fn blocks(&self, row: u32) -> &[Block<V>] {
        &self.blocks[row as usize * self.stride..][..self.stride]
    }

    #[inline(always)]
    pub(crate) fn blocks_mut(&mut self, row: u32) -> &mut [Block<V>] {
        &mut self.blocks[row as usize * self.stride..][..self.stride]
    }

    /// Walks the axes on which any of the values has a row.
    #[inline(always)]
    pub(crate) fn union<const K: usize>(&self, slots: [u32; K]) -> Union<K> {
        let mut heads = slots;
        for head in &mut heads {
            *head = self.head(*head);
        }
        Union(heads)
    }
}

/// A walk that borrows nothing, so that the store can change between its steps.
pub(crate) struct Union<const K: usize>([u32; K]);

impl<const K: usize> Union<K> {
    /// The next axis, and each value's row there or else `END`.
    #[inline(always)]
    pub(crate) fn next<V>(&mut self, store: &Store<'_, V>) -> Option<(u32, [u32; K])> {
        let mut axis = END;
        for &row in &self.0 {
            axis = axis.min(store.rows.get(row as usize).map_or(END, |row| row.axis));
        }
        let mut found = [END; K];
        for (found, head) in found.iter_mut().zip(&mut self.0) {
            if let Some(row) = store.rows.get(*head as usize)
                && (K == 1 || row.axis == axis)
            {
                *found = core::mem::replace(head, row.next);
            }
        }
        (axis != END).then_some((axis, found))
    }
}
