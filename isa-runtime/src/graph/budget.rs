//! The limits on the work of recording one enclosure.

use super::Clock;

/// The steps of all its runs together. Recording an operation is one, or two under an undecided
/// branch. There, and in every run but the first, so is a call or a turn of a loop.
const MAX_STEPS: u32 = 4_000_000;
/// Work on constants is not counted in steps, and an undecided loop can repeat it for ever. So after a few
/// undecided conditions, or many turns under one, a clock starts, which allows this long, and a little for each step.
const UNTIMED: u32 = 8;
const MAX_SECONDS: f64 = 0.7;
const SECONDS_PER_STEP: f64 = 2.5e-7;
const TURNS_PER_CONDITION: u32 = 128;
/// The stack is measured from the first of these depths of calls, and watched from the second.
const BASE: u32 = 2;
const SHALLOW: u32 = 4;
/// The stack that a recursion may use.
const MAX_STACK: usize = 1 << 20;

pub(crate) struct Budget {
    pub(crate) steps: u32,
    /// The steps that an operation counts for at present.
    pub(super) weight: u32,
    /// The enclosed functions under way.
    pub(crate) calls: u32,
    /// The closures that have begun, of those that report their effects.
    pub(crate) closures: u64,
    /// Where the stack was when there were `BASE` of them, or 0.
    stack: usize,
    /// The turns and calls since the recording was abandoned.
    pub(crate) overrun: u32,
    /// The undecided conditions so far, and the turns and calls that have been counted.
    conditions: u32,
    turns: u32,
    clock: Clock,
}

impl Budget {
    pub(super) const NEW: Self = Self {
        steps: 0,
        weight: 1,
        calls: 0,
        closures: 0,
        stack: 0,
        overrun: 0,
        conditions: 0,
        turns: 0,
        clock: Clock::STOPPED,
    };

    #[inline(always)]
    pub(crate) fn spend(&mut self, steps: u32) {
        self.steps = self.steps.saturating_add(steps);
    }

    #[inline(always)]
    pub(crate) fn is_spent(&self) -> bool {
        self.steps > MAX_STEPS
    }

    #[inline(always)]
    pub(super) fn has_conditions(&self) -> bool {
        self.conditions > 0
    }

    /// Notes an undecided condition, and spends all the steps if the time is up.
    #[inline]
    pub(super) fn note_condition(&mut self) {
        self.conditions = self.conditions.saturating_add(1);
        if self.conditions == UNTIMED {
            self.clock.start();
        } else if self.conditions > UNTIMED && self.is_late(1.0) {
            self.spend(MAX_STEPS + 1);
        }
    }

    /// Counts a turn of a loop or a call. The facts of a path that no point takes may decide a loop for ever.
    #[inline]
    pub(super) fn note_turn(&mut self) {
        self.spend(1);
        self.turns = self.turns.wrapping_add(1);
        if self.turns.is_multiple_of(TURNS_PER_CONDITION) {
            self.note_condition();
        }
    }

    /// Whether the clock is past so many times what it allows.
    pub(super) fn is_late(&self, factor: f64) -> bool {
        let steps = if self.is_spent() { 0 } else { self.steps };
        self.clock.is_past(factor * (MAX_SECONDS + SECONDS_PER_STEP * f64::from(steps)))
    }

    /// Notes a call, and tells whether the stack has room for it.
    #[inline]
    pub(crate) fn call(&mut self) -> bool {
        self.calls += 1;
        if self.calls == BASE {
            self.stack = 0;
            self.has_stack();
        }
        self.calls < SHALLOW || self.has_stack()
    }

    /// Whether the stack has grown by no more than a recursion may use, since this was first asked.
    pub(crate) fn has_stack(&mut self) -> bool {
        let marker = 0u8;
        let here = core::hint::black_box(&raw const marker).addr();
        if self.stack == 0 {
            self.stack = here;
        }
        self.stack.abs_diff(here) <= MAX_STACK
    }
}
