//! The relations of the calls so far, for substitution. A value is known by its number here,
//! which unlike its slot is never used again.

use super::relation::Relation;
use crate::atom::Unary;
use crate::bound::Bound;
use crate::buffer::{Buffer, Memory};
use core::ops::Range;
use isa_plan::{Read, Slot};

/// As in `Relation`. The operands are the entry's terms.
#[derive(Clone, Copy)]
pub(super) enum Shape {
    Variable(usize),
    Linear { constant: f64, error: f64 },
    Product,
    Atom(Unary),
    Opaque,
}

#[derive(Clone, Copy)]
pub(super) struct Entry {
    pub(super) shape: Shape,
    pub(super) bound: Bound,
    terms: [u32; 2],
}

impl Entry {
    #[inline(always)]
    pub(super) fn terms(&self) -> Range<usize> {
        self.terms[0] as usize..self.terms[1] as usize
    }
}

#[derive(Clone, Copy)]
pub(super) struct Term {
    pub(super) value: usize,
    pub(super) factor: f64,
}

pub(super) struct Trace<'a> {
    pub(super) entries: Buffer<'a, Entry>,
    pub(super) terms: Buffer<'a, Term>,
    /// The value in each slot.
    values: Buffer<'a, u32>,
}

impl<'a> Trace<'a> {
    #[inline(always)]
    pub(super) fn new(memory: &mut Memory<'a>) -> Self {
        let mut trace = Self { entries: memory.buffer(96), terms: memory.buffer(192), values: memory.buffer(64) };
        trace.entries.push(Entry { shape: Shape::Opaque, bound: Bound::NEVER, terms: [0; 2] });
        trace.values.refill(isa_plan::SCRATCH_SLOTS as usize, 0);
        trace
    }

    #[inline(always)]
    pub(super) fn value(&self, operand: Read) -> usize {
        self.values[operand.slot()] as usize
    }

    #[inline(always)]
    fn read(&mut self, operand: Read, factor: f64) {
        self.terms.push(Term { value: self.value(operand), factor });
    }

    #[inline(always)]
    pub(super) fn follow(&mut self, to: Slot, relation: Relation<'_>, bound: Bound) {
        let start = self.terms.len() as u32;
        let shape = match relation {
            _ if !super::relation::is_moderate(bound.range) => Shape::Opaque,
            Relation::Variable(axis) => Shape::Variable(axis),
            Relation::Linear { terms, mut error } => {
                let (mut constant, mut count) = (0.0, 0);
                for term in terms {
                    match term.operand {
                        Read::CONSTANT => (constant, count) = (constant + term.factor, count + 1),
                        operand => self.read(operand, term.factor),
                    }
                }
                // Adding up the constants costs no more than the function's own sum does.
                error *= if count > 1 { 2.0 } else { 1.0 };
                Shape::Linear { constant, error }
            }
            Relation::Product(operands) => {
                operands.into_iter().for_each(|operand| self.read(operand, 1.0));
                Shape::Product
            }
            Relation::Atom(operand, atom) => {
                self.read(operand, 1.0);
                Shape::Atom(atom)
            }
            Relation::Choice(_) | Relation::Opaque => Shape::Opaque,
        };
        self.values.set(to as usize, self.entries.len() as u32);
        self.entries.push(Entry { shape, bound, terms: [start, self.terms.len() as u32] });
    }
}
