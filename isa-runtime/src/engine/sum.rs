//! The kernel for sums of scaled values.

use super::machine::{Machine, step};
use crate::bound::Op;
use crate::lanes::Lanes;
use crate::pad::ball;
use crate::row::{MODERATE, State};
use crate::rules::{Mode, Term, kernel};
use isa_plan::{Kernels, Read, Slot, Summand};

/// The scratch slots: the total so far, the term that is added to it, and their sum.
const TOTAL: Slot = 1;
const TERM: Slot = 2;
const NEXT: Slot = 3;

impl<'a, V: Lanes, M: Mode> Machine<'a, V, M> {
    /// Whether no operand is punctured, which only the scalar rule would make use of.
    #[inline(always)]
    pub(super) fn may_fuse(&self, summands: &[Summand]) -> bool {
        !self.has_punctures
            || summands
                .iter()
                .all(|it| it.operand == Read::CONSTANT || !self.slots[it.operand.slot()].bound.is_punctured())
    }

    /// Writes the sum and returns true, unless it is too large for the vector rules.
    #[inline(always)]
    pub(super) fn fused_sum(&mut self, to: Slot, summands: &[Summand], is_open: bool) -> bool {
        kernel!(self.algebra, {
            let mut size = 0.0;
            for &Summand { operand, factor, .. } in summands {
                let own = if operand == Read::CONSTANT { 1.0 } else { self.slots[operand.slot()].size };
                // Both the operand and its product have to be moderate.
                size += own * Lanes::max(factor.abs(), 1.0);
            }
            let fits = size <= 0.5 * MODERATE && self.algebra.store.has_room(self.axes.len());
            if fits {
                self.add_up(to, summands, is_open);
            }
            fits
        })
    }

    #[inline(always)]
    fn scaled(&self, summand: &Summand) -> Term<'a, V> {
        let (term, factor) = (&self.slots[summand.operand.slot()], summand.factor);
        match factor {
            1.0 => *term,
            -1.0 => term.negated(),
            _ => term.scaled(term.bound.scale(self.algebra.unit, factor), factor, 0.0),
        }
    }

    /// Up to its second term with rows, a sum is a view of the first. From there on it has rows of its own.
    #[inline(always)]
    fn add_up(&mut self, to: Slot, summands: &[Summand], is_open: bool) {
        let (algebra, unit) = (&self.algebra, self.algebra.unit);
        let (mut total, mut rest) = (self.scaled(&summands[0]), summands[1..].iter());
        let mut open = total.value.filter(|value| value.state.get() == State::Open);
        let as_constant = |term: &Term<'a, V>| ball(term.bound.range);
        while open.is_none()
            && let Some(summand) = rest.as_slice().first()
        {
            if summand.operand == Read::CONSTANT {
                total = total.shifted(total.bound.offset(unit, summand.factor), summand.factor, 0.0);
            } else if let (Some(value), Some(_)) = (total.value, self.slots[summand.operand.slot()].value) {
                open = Some(algebra.open_sum((&total, value)));
                break;
            } else {
                let term = self.scaled(summand);
                let bound = total.bound.add(unit, term.bound);
                let (view, (middle, radius)) =
                    if term.value.is_some() { (term, as_constant(&total)) } else { (total, as_constant(&term)) };
                total = view.shifted(bound, middle, radius);
            }
            rest.next();
        }

        if let Some(value) = open {
            let (mut sum, mut bound) = (algebra.resume_sum(value), total.bound);
            for summand in rest {
                if summand.operand == Read::CONSTANT {
                    bound = bound.offset(unit, summand.factor);
                    sum.add_constant(summand.factor, 0.0);
                    continue;
                }
                let term = self.scaled(summand);
                bound = bound.add(unit, term.bound);
                match term.value {
                    Some(value) => algebra.add_term(&mut sum, (&term, value)),
                    None => {
                        let (middle, radius) = as_constant(&term);
                        sum.add_constant(middle, radius);
                    }
                }
            }
            algebra.end_sum(sum, bound.range, is_open);
            self.keep(to, Term::of(bound, value));
        } else if total.value.is_some() {
            self.keep(to, total);
        } else {
            self.put(to, Term::rowless(total.bound));
        }
        for summand in summands {
            self.release(summand.operand);
        }
    }

    /// The sum by one operation at a time, each with the rule that suits it.
    #[inline(never)]
    pub(super) fn stepwise_sum(&mut self, to: Slot, summands: &[Summand]) {
        let [total, term] = [TOTAL, TERM].map(|slot| Read::new(slot, true));
        let first = &mut self.slots[summands[0].operand.slot()];
        if let Some(value) = first.value.filter(|value| value.state.get() == State::Open) {
            let (algebra, range) = (&self.algebra, first.bound.range);
            kernel!(algebra, algebra.end_sum(algebra.resume_sum(value), range, false));
            *first = Term::of(first.bound, value);
        }
        self.bring(TOTAL, &summands[0]);
        for summand in &summands[1..] {
            let (step, operands) = (step(Op::Add, 0.0, summand.node), [total, term, Read::NONE]);
            if summand.operand == Read::CONSTANT {
                self.offset(NEXT, total, summand.factor);
            } else {
                self.bring(TERM, summand);
                match self.fused_sum(
                    NEXT,
                    &[total, term].map(|operand| Summand { operand, node: 0, factor: 1.0 }),
                    false,
                ) {
                    true => self.use_punctures(NEXT, step, operands),
                    false => self.irregular(NEXT, step, operands),
                }
            }
            self.slots[TOTAL as usize] = self.slots[NEXT as usize];
        }
        self.put(to, self.slots[TOTAL as usize]);
    }

    /// Puts a term of a sum into a slot.
    fn bring(&mut self, to: Slot, summand: &Summand) {
        if summand.factor == 1.0 {
            self.keep(to, self.slots[summand.operand.slot()]);
            self.release(summand.operand);
        } else {
            self.scale(to, summand.operand, summand.factor);
        }
    }
}
