//! The rule sets, and the engine that applies one to a recorded graph.

mod branch;
mod cellwise;
mod finish;
mod job;
mod linear;
mod paper;
mod port;
mod term;
mod tight;
mod walk;

pub(crate) use job::{Job, Tuning, evaluate};
pub(crate) use port::{Header, Ports, QUANTITIES, Stored, StoredMut};

use crate::lanes::Lanes;
use crate::row::{Block, Row, Store};
use core::marker::PhantomData;
use term::Term;
use walk::Walk;

/// What the engine is compiled for, beside the vector type.
trait Mode {
    const IS_TIGHT: bool;
    /// The blocks in a row if that is fixed and they are full, so that loops unroll; else 0.
    const BLOCKS: usize;

    #[inline(always)]
    fn blocks<'a, V>(row: &Row<'a, V>) -> &'a [Block<V>] {
        if Self::BLOCKS == 0 { row.blocks } else { &row.blocks[..Self::BLOCKS] }
    }
}

struct Fixed<const IS_TIGHT: bool, const BLOCKS: usize>;

impl<const IS_TIGHT: bool, const BLOCKS: usize> Mode for Fixed<IS_TIGHT, BLOCKS> {
    const IS_TIGHT: bool = IS_TIGHT;
    const BLOCKS: usize = BLOCKS;
}

/// What the rules work with. They are its methods.
struct Engine<'a, V, M> {
    /// Any vector of the level in use.
    unit: V,
    rules: RuleSet,
    is_searching: bool,
    cells: usize,
    store: Store<'a, V>,
    mode: PhantomData<M>,
}

impl<V: Lanes, M: Mode> Engine<'_, V, M> {
    #[inline(always)]
    fn cells(&self) -> usize {
        if M::BLOCKS == 0 { self.cells } else { M::BLOCKS * V::WIDTH }
    }

    #[inline(always)]
    fn stride(&self) -> usize {
        self.cells().div_ceil(V::WIDTH)
    }

    #[inline(always)]
    fn zero(&self) -> V {
        self.unit.splat(0.0)
    }
}

/// Runs an expression as a function of its own, compiled for the level in use. Small functions keep
/// their values in registers, and in an unoptimised build their stack frames small.
macro_rules! kernel {
    ($engine:expr, $body:expr) => {
        $engine.unit.call(
            #[inline(always)]
            move || $body,
        )
    };
}
use kernel;

/// A set of rules for operations on models: [`Tight`], [`Paper`] or [`Plain`].
pub trait Rules: Copy + core::fmt::Debug + Send + Sync + 'static + Sealed {}

/// Keeps the rule sets to this crate's own.
pub trait Sealed {
    const SET: RuleSet;
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum RuleSet {
    Tight,
    Paper,
    Plain,
}

macro_rules! rule_sets {
    ($($(#[$doc:meta])* $name:ident)*) => {$(
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
        pub struct $name;

        impl Rules for $name {}

        impl Sealed for $name {
            const SET: RuleSet = RuleSet::$name;
        }
    )*};
}

rule_sets! {
    /// The default rules. They are never wider than plain intervals beyond rounding, and on small
    /// boxes their excess falls with the square of the width.
    Tight
    /// The rules of Zha, Villanueva and Houska, *Interval Superposition Arithmetic*, as published
    /// but for a corrected remainder of `tan`. They are faster than [`Tight`], and often much wider.
    Paper
    /// Plain interval arithmetic, for comparison: no cells and no rows.
    Plain
}
