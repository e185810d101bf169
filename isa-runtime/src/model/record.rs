//! From a function of [`Var`]s to its models: record, then plan and evaluate.

use super::{IsModel, Models, Results, evaluate};
use crate::bound::Bound;
use crate::buffer::Memory;
use crate::domain::Domain;
use crate::engine::Header;
use crate::graph::{Graph, Tape, Var};
use crate::plan::{Program, Recorded};
use crate::rules::{RuleSet, Rules};
use crate::undefined::{Operation, Undefined};
use core::cell::RefCell;
use isa_plan::Rewrite;

/// The nodes that a small and a large stack frame hold. With `std`, the rest go to the heap.
const FEW_NODES: usize = 128;
const MOST_NODES: usize = if cfg!(feature = "std") { 512 } else { 8192 };
/// One in this many of a frame's nodes may be a result or a given model.
const RESULT_SHARE: usize = 8;

const fn frame_lines(nodes: usize) -> usize {
    Graph::lines(nodes) + nodes / RESULT_SHARE * (size_of::<Var>() + 2 * size_of::<u32>()) / 64 + 4
}

/// Encloses `body`, a function of the variables and of the `given` models, which it may replace.
///
/// `NODES` is the most nodes that it records, or `usize::MAX` if that is unknown.
#[inline]
#[track_caller]
pub(crate) fn record<const NODES: usize, const N: usize, const S: usize, R: Rules, T: Results<IsModel<N, S, R>>>(
    domain: Domain<N, S, R>,
    mut given: impl Models<IsModel<N, S, R>>,
    body: impl FnOnce(&Tape<'_>, &[Var], &mut [Var]) -> T,
) -> T::Models {
    let label = Undefined::here(Operation::MixedDomains);
    // Written in place, so that a caller who wants only the range copies nothing else.
    let mut models = None;
    let sizes = [FEW_NODES, MOST_NODES.min(1024)];
    let (mut body, nodes) =
        (Some(body), sizes.into_iter().find(|&nodes| NODES.saturating_add(N) < nodes).unwrap_or(MOST_NODES));
    let work: &mut dyn FnMut(Memory<'_>) = &mut |mut memory| {
        let Some(body) = body.take() else { return };
        let mut values = memory.buffer::<Var>(nodes / RESULT_SHARE);
        let [mut results, mut slots] = [(); 2].map(|()| memory.buffer::<u32>(nodes / RESULT_SHARE + 1));
        let tape = Tape(RefCell::new(Graph::new(memory, label)));
        let mut graph = tape.0.borrow_mut();
        graph.start(&domain.axes);
        given.each(&mut |model| {
            assert!(values.has_room(1), "too many outputs to enclose without the `std` feature");
            let header = if model.fits(&domain) { model.header } else { Header::of(Bound::UNKNOWN, Some(label)) };
            values.push(graph.import(header.bound, header.undefined));
        });
        drop(graph);

        let variables: [Var; N] = core::array::from_fn(|axis| Var::at(axis as u32 + 1));
        let value =
            body(&tape, if tape.0.borrow().abandoned.is_none() { &variables } else { &[Var::NEVER; N] }, &mut values);

        let graph = &mut *tape.0.borrow_mut();
        results.push(graph.failures);
        let mut keep = |value| match results.has_room(1) {
            true => results.push(graph.node(value)),
            false => graph.abandon(Operation::Capacity),
        };
        value.each(&mut keep);
        values.iter().copied().for_each(keep);

        if R::SET == RuleSet::Tight && graph.abandoned.is_none() {
            graph.find_hinges();
        }
        slots.refill(results.len(), 0);
        let mut program = match graph.abandoned {
            None => Ok(Recorded::new(
                &mut graph.nodes,
                &mut results,
                &mut slots,
                R::SET == RuleSet::Tight,
                domain.tuning.keeps_plan,
            )),
            Some(cause) => Err(cause),
        };
        let program = program.as_mut().map(|program| program as &mut dyn Program).map_err(|cause| *cause);
        let leaves = if values.is_empty() { &[] } else { &graph.bounds[..] };
        evaluate(program, &domain, leaves, models.insert(value.models(&IsModel::blank)), &mut given);
    };
    match nodes {
        FEW_NODES => Memory::with::<{ frame_lines(FEW_NODES) }, _>(work),
        MOST_NODES => Memory::with::<{ frame_lines(MOST_NODES) }, _>(work),
        _ => Memory::with::<{ frame_lines(1024) }, _>(work),
    }
    models.expect("`work` has run")
}
