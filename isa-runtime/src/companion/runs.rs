//! Runs a function's enclosing version until one graph is right for every point of the domain.
//!
//! The first run joins every branch that it can. Most functions need no other. Otherwise:
//!
//! - A run that changed something under a joined branch is void. That branch is split, and the
//!   recording starts afresh.
//! - The function is run for each path through the branches that are split.
//! - Opaque code under a joined branch may have left hidden state for later code. Such
//!   branches are split too, unless that makes many paths and there is no sign of such state.
//! - The graph is checked against the function if anything is unverified.

use super::Reuse;
use super::verify::{self, Unverified};
use crate::buffer::{Buffer, Memory};
use crate::graph::{Cells, Clock, FEW_QUESTIONS, Sites, Tape, Var, leak, unwind};
use crate::interval::Interval;
use crate::undefined::{Operation, Undefined};

/// The runs of one enclosure.
const MAX_RUNS: u32 = 4096;
/// Branches are split on suspicion alone if that takes at most so many runs.
const FEW_RUNS: u32 = 64;

/// The time for the runs after the first, and for those on suspicion alone. This bounds the work on
/// constants, which is not counted in steps.
const RERUN_SECONDS: f64 = 0.7;
const TRIAL_SECONDS: f64 = 0.1;

/// A function, its enclosing version, and the value that the latter returned.
pub(super) trait Program {
    /// Runs the enclosing version, and keeps its value unless no point gets to return one.
    fn run(&mut self, tape: &Tape<'_>, outputs: &mut [Var]) -> Ending;
    /// Replaces each part of the value that is kept.
    fn map_parts(&mut self, change: &mut dyn FnMut(Var) -> Var);
    fn forget(&mut self);
    /// Calls the function, if it can be, and tells whether `holds` for each part of the value that
    /// is kept and its counterpart.
    fn call(&mut self, point: &[f64], outputs: &mut [f64], holds: &mut dyn FnMut(Var, f64) -> bool) -> Option<bool>;
    fn reuse(&self) -> Reuse;
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Ending {
    Returned,
    /// Its value is not arranged as the last one was.
    Differs,
    /// Every point that goes this way panics.
    Failed,
    /// It panicked itself.
    Unwound,
}

/// What is done about the branches that are suspected of hiding an effect.
#[derive(Clone, Copy)]
enum Policy {
    /// None has been met.
    Open,
    /// They are split unless that takes too many runs. Before, these branches were, and so many
    /// steps had been taken.
    Trial { split: Sites, steps: u32, last_run: u32 },
    /// They are joined, and the graph is checked.
    Trust,
    /// They are split, whatever it takes.
    Split,
}

struct Runs<'r, 't> {
    tape: &'r Tape<'t>,
    program: &'r mut dyn Program,
    axes: &'r [Interval],
    outputs: &'r mut [Var],
    /// The companion's own place, for causes that have no other.
    label: Undefined,
    policy: Policy,
    clock: Clock,
}

pub(super) fn record(tape: &Tape<'_>, program: &mut dyn Program, axes: &[Interval], outputs: &mut [Var]) {
    let label = tape.0.borrow().label;
    tape.0.borrow_mut().paths.joins_opaque = program.reuse() == Reuse::Once;
    let mut runs = Runs { tape, program, axes, outputs, label, policy: Policy::Open, clock: Clock::STOPPED };
    let ending = runs.run();
    let graph = tape.0.borrow();
    let paths = &graph.paths;
    let is_plain =
        !paths.has_choices() && paths.spoilt.is_none() && paths.suspects.questions == 0 && graph.unverified == 0;
    drop(graph);
    if !is_plain || ending == Ending::Unwound {
        Memory::with::<32, _>(|memory| runs.complete(ending, &mut memory.into_buffer()));
    }
}

impl Runs<'_, '_> {
    fn run(&mut self) -> Ending {
        let run = || {
            if self.tape.reports_panic() {
                unwind::set_quiet(true);
            }
            self.program.run(self.tape, self.outputs)
        };
        let (ending, has_leaked) = leak::watch(|| unwind::catch(run));
        if has_leaked {
            self.give_up(Operation::Escape);
        }
        match ending {
            Ok(ending) => ending,
            Err(_) if self.tape.reports_panic() => Ending::Unwound,
            // Every point gets here, so the function itself panics.
            Err(panic) => panic.resume(),
        }
    }

    fn run_again(&mut self) -> Ending {
        for (output, node) in self.outputs.iter_mut().zip(self.axes.len() as u32 + 1..) {
            *output = Var::at(node);
        }
        self.tape.0.borrow_mut().begin_run();
        self.run()
    }

    fn give_up(&self, cause: Operation) {
        let mut graph = self.tape.0.borrow_mut();
        let site = graph.paths.spoilt.or(graph.paths.last_site).unwrap_or(self.label.site);
        graph.abandoned.get_or_insert(Undefined { operation: cause, site });
    }

    /// Goes on from the first run.
    fn complete(&mut self, mut ending: Ending, results: &mut Buffer<'_, Var>) {
        loop {
            let mut starts_afresh = self.is_void(ending);
            if !starts_afresh {
                let is_last = self.gather(ending, results);
                if self.tape.0.borrow().abandoned.is_some() {
                    if !(matches!(self.policy, Policy::Trial { .. }) && self.is_void(ending)) {
                        return;
                    }
                } else if is_last {
                    if self.is_confirmed() {
                        return;
                    }
                    if !matches!(core::mem::replace(&mut self.policy, Policy::Split), Policy::Trust) {
                        self.tape.0.borrow_mut().paths.last_site = None;
                        return self.give_up(Operation::Mismatch);
                    }
                }
                starts_afresh = is_last || self.tape.0.borrow().abandoned.is_some();
            }
            if self.program.reuse() != Reuse::Allowed {
                return self.give_up(Operation::SideEffect);
            }
            let mut graph = self.tape.0.borrow_mut();
            if graph.paths.runs >= MAX_RUNS
                || graph.budget.is_spent()
                || (!starts_afresh && self.clock.is_past(RERUN_SECONDS))
            {
                drop(graph);
                return self.give_up(Operation::Work);
            }
            graph.paths.joins_opaque = matches!(self.policy, Policy::Trust);
            graph.paths.is_trial = matches!(self.policy, Policy::Trial { .. });
            if starts_afresh {
                graph.restart();
                self.program.forget();
            }
            drop(graph);
            self.clock.start();
            ending = self.run_again();
        }
    }

    /// Whether the runs so far have to be thrown away, as other branches are to be split.
    fn is_void(&mut self, ending: Ending) -> bool {
        let graph = &mut *self.tape.0.borrow_mut();
        let paths = &mut graph.paths;
        if paths.spoilt.is_some() {
            return true;
        }
        let is_spent = graph.abandoned.is_some_and(|it| matches!(it.operation, Operation::Work | Operation::Capacity));
        if let Policy::Trial { split, steps, last_run } = self.policy
            && (paths.runs > last_run || is_spent || self.clock.is_past(TRIAL_SECONDS))
        {
            (paths.split, graph.budget.steps, self.policy) = (split, steps, Policy::Trust);
            return true;
        }
        let suspects = paths.suspects;
        let has_sign = paths.cells == Cells::Certain || ending == Ending::Unwound;
        if suspects.questions == 0 {
            return false;
        }
        let reuse = self.program.reuse();
        self.policy = match self.policy {
            _ if has_sign || reuse == Reuse::HasCell => Policy::Split,
            Policy::Open
                if reuse == Reuse::Allowed
                    && (suspects.questions <= FEW_QUESTIONS || paths.cells == Cells::Possible) =>
            {
                Policy::Trial { split: paths.split, steps: graph.budget.steps, last_run: paths.runs + FEW_RUNS }
            }
            Policy::Open => Policy::Trust,
            policy => policy,
        };
        if matches!(self.policy, Policy::Trust) {
            graph.unverified |= Unverified::CALLS | Unverified::CONSTANTS;
            return paths.is_partial;
        }
        paths.split.extend(&suspects.sites);
        paths.spoilt = suspects.sites.first();
        true
    }

    /// Joins a run's results to those before, and tells whether it was the last.
    fn gather(&mut self, ending: Ending, results: &mut Buffer<'_, Var>) -> bool {
        if ending == Ending::Differs {
            self.give_up(Operation::Length);
        }
        let graph = &mut *self.tape.0.borrow_mut();
        if ending == Ending::Unwound {
            let site = graph.paths.last_site.unwrap_or(self.label.site);
            graph.label = Undefined { operation: Operation::Panic, site };
            graph.fail_if(Var::of(1.0));
        }
        if !graph.paths.has_choices() || graph.abandoned.is_some() {
            return true;
        }
        results.truncate(0);
        graph.label.operation = Operation::Branch;
        if ending == Ending::Returned || (ending == Ending::Failed && graph.paths.has_no_value) {
            let mut keep = |part| {
                match results.has_room(1) {
                    true => results.push(graph.refine(part)),
                    false => graph.abandon(Operation::Capacity),
                }
                part
            };
            self.outputs.iter().for_each(|&output| _ = keep(output));
            if ending == Ending::Returned {
                self.program.map_parts(&mut keep);
            }
        }
        let is_last = graph.end_run(results);
        if is_last {
            let mut results = results.iter().copied();
            let mut next = |_| results.next().unwrap_or(Var::NEVER);
            self.outputs.iter_mut().for_each(|output| *output = next(*output));
            self.program.map_parts(&mut next);
        }
        is_last
    }

    /// Whether the finished graph needs no check, can have none, or passes it.
    fn is_confirmed(&mut self) -> bool {
        let unverified = self.tape.0.borrow().unverified;
        unverified == 0
            || self.program.reuse() != Reuse::Allowed
            || verify::agrees(self.tape, self.program, self.axes, self.outputs)
    }
}
