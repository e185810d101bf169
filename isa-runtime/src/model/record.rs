//! From a function of [`Var`]s to its models: record, then evaluate.

use super::IsModel;
use crate::bound::Bound;
use crate::buffer::Memory;
use crate::domain::Domain;
use crate::rules::{Header, Job, Ports, Rules, Stored, StoredMut, evaluate};
use crate::tape::{Graph, Tape, Truth, Var};
use crate::undefined::{Operation, Undefined};
use crate::workspace;
use core::cell::RefCell;

/// Any arrangement of models of one type.
pub trait Models<M> {
    /// Visits them in order.
    fn each(&self, visit: &mut impl FnMut(&M));
    /// Visits them in order, if they may be written.
    fn each_mut(&mut self, visit: &mut impl FnMut(&mut M));
}

/// What an enclosed function may return.
pub trait Results<M> {
    /// The same arrangement, of models.
    type Models: Models<M>;
    /// Visits the values in order.
    fn each(&self, visit: &mut impl FnMut(Var));
    /// The arrangement, with a new model for each value.
    fn models(&self, new: &impl Fn() -> M) -> Self::Models;
}

impl<const N: usize, const S: usize, R: Rules> Models<Self> for IsModel<N, S, R> {
    fn each(&self, visit: &mut impl FnMut(&Self)) {
        visit(self);
    }
    fn each_mut(&mut self, visit: &mut impl FnMut(&mut Self)) {
        visit(self);
    }
}

impl<M: Models<M>> Results<M> for Var {
    type Models = M;
    fn each(&self, visit: &mut impl FnMut(Var)) {
        visit(*self);
    }
    #[inline(always)]
    fn models(&self, new: &impl Fn() -> M) -> M {
        new()
    }
}

impl<M: Models<M>> Results<M> for Truth {
    type Models = M;
    fn each(&self, visit: &mut impl FnMut(Var)) {
        visit(self.0);
    }
    fn models(&self, new: &impl Fn() -> M) -> M {
        new()
    }
}

impl<M, T: Models<M> + ?Sized> Models<M> for &mut T {
    fn each(&self, visit: &mut impl FnMut(&M)) {
        T::each(self, visit);
    }
    fn each_mut(&mut self, visit: &mut impl FnMut(&mut M)) {
        T::each_mut(self, visit);
    }
}

/// An operand of an operator, which is only read.
impl<M> Models<M> for Option<&M> {
    fn each(&self, visit: &mut impl FnMut(&M)) {
        self.iter().for_each(|model| visit(model));
    }
    fn each_mut(&mut self, _: &mut impl FnMut(&mut M)) {}
}

macro_rules! sequences {
    ($($(#[$cfg:meta])* [$($generics:tt)*] $sequence:ty;)*) => {$(
        $(#[$cfg])*
        impl<M, T: Models<M>, $($generics)*> Models<M> for $sequence {
            fn each(&self, visit: &mut impl FnMut(&M)) {
                self.iter().for_each(|item| item.each(visit));
            }
            fn each_mut(&mut self, visit: &mut impl FnMut(&mut M)) {
                self.iter_mut().for_each(|item| item.each_mut(visit));
            }
        }
    )*};
}

sequences! {
    [] [T];
    [const K: usize] [T; K];
    #[cfg(feature = "std")] [] std::vec::Vec<T>;
}

impl<M, T: Results<M>, const K: usize> Results<M> for [T; K] {
    type Models = [T::Models; K];
    fn each(&self, visit: &mut impl FnMut(Var)) {
        self.iter().for_each(|item| item.each(visit));
    }
    fn models(&self, new: &impl Fn() -> M) -> Self::Models {
        core::array::from_fn(|index| self[index].models(new))
    }
}

#[cfg(feature = "std")]
impl<M, T: Results<M>> Results<M> for std::vec::Vec<T> {
    type Models = std::vec::Vec<T::Models>;
    fn each(&self, visit: &mut impl FnMut(Var)) {
        self.iter().for_each(|item| item.each(visit));
    }
    fn models(&self, new: &impl Fn() -> M) -> Self::Models {
        self.iter().map(|item| item.models(new)).collect()
    }
}

macro_rules! tuple {
    ($($item:ident $index:tt)*) => {
        #[allow(unused_variables, reason = "the empty tuple")]
        impl<M, $($item: Models<M>),*> Models<M> for ($($item,)*) {
            fn each(&self, visit: &mut impl FnMut(&M)) {
                $(self.$index.each(visit);)*
            }
            fn each_mut(&mut self, visit: &mut impl FnMut(&mut M)) {
                $(self.$index.each_mut(visit);)*
            }
        }

        #[allow(unused_variables, clippy::unused_unit, reason = "the empty tuple")]
        impl<M, $($item: Results<M>),*> Results<M> for ($($item,)*) {
            type Models = ($($item::Models,)*);
            fn each(&self, visit: &mut impl FnMut(Var)) {
                $(self.$index.each(visit);)*
            }
            fn models(&self, new: &impl Fn() -> M) -> Self::Models {
                ($(self.$index.models(new),)*)
            }
        }
    };
}
crate::for_each_tuple!(tuple);

/// The models that came in, and those that are returned.
struct Connections<'a, G, T, const N: usize, const S: usize, R: Rules> {
    domain: Domain<N, S, R>,
    given: &'a mut G,
    returned: &'a mut T,
}

impl<G, T, const N: usize, const S: usize, R: Rules> Ports for Connections<'_, G, T, N, S, R>
where
    G: Models<IsModel<N, S, R>>,
    T: Models<IsModel<N, S, R>>,
{
    fn sources(&self, visit: &mut dyn FnMut(Stored<'_>)) {
        self.given.each(&mut |model| {
            let used = if model.is_on(&self.domain) { &model.used[..] } else { &[] };
            visit(Stored { header: &model.header, used, cells: model.rows.as_flattened().as_flattened() });
        });
    }

    fn targets(&mut self, visit: &mut dyn FnMut(StoredMut<'_>)) {
        let mut write = |model: &mut IsModel<N, S, R>| {
            model.domain = Some(self.domain);
            let IsModel { header, used, rows, .. } = model;
            visit(StoredMut { header, used, cells: rows.as_flattened_mut().as_flattened_mut() });
        };
        self.returned.each_mut(&mut write);
        self.given.each_mut(&mut write);
    }
}

impl<const N: usize, const S: usize, R: Rules> IsModel<N, S, R> {
    fn fits(&self, domain: &Domain<N, S, R>) -> bool {
        self.domain.is_none_or(|own| own == *domain)
    }

    /// Whether its rows are known to be along a domain's axes. A box that is built anew during a search
    /// may equal the search's own and yet have its axes in another order.
    pub(crate) fn is_on(&self, domain: &Domain<N, S, R>) -> bool {
        self.domain.is_none_or(|own| own == *domain && own.tuning.is_searching == domain.tuning.is_searching)
    }
}

/// One in this many of a frame's nodes may be a result or a given model.
const PORT_SHARE: usize = 8;

const fn frame_lines(nodes: usize) -> usize {
    Graph::lines(nodes) + nodes / PORT_SHARE * (size_of::<Var>() + size_of::<u32>()) / 64 + 2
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
    let (mut body, nodes) =
        (Some(body), [256, 1024].into_iter().find(|&nodes| NODES.saturating_add(N) < nodes).unwrap_or(8192));
    let work = &mut |mut memory: Memory<'_>| {
        let Some(body) = body.take() else { return };
        let mut values = memory.buffer::<Var>(nodes / PORT_SHARE);
        let mut results = memory.buffer::<u32>(nodes / PORT_SHARE);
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

        let mut graph = tape.0.borrow_mut();
        let mut keep = |value| match results.has_room(1) {
            true => results.push(graph.node(value)),
            false => graph.abandon(Operation::Capacity),
        };
        value.each(&mut keep);
        values.iter().copied().for_each(keep);
        let most_alive = graph.count_readers(&results);

        let returned = models.insert(value.models(&|| IsModel::rowless(None, Header::of(Bound::NEVER, None))));
        let ports = &mut Connections { domain, given: &mut given, returned };
        evaluate(&mut Job {
            graph: &graph,
            results: &results,
            most_alive,
            axes: &domain.axes,
            cells: S,
            rules: R::SET,
            tuning: domain.tuning,
            ports,
        });
    };
    match nodes {
        256 => workspace::with::<{ frame_lines(256) }>(work),
        1024 => workspace::with::<{ frame_lines(1024) }>(work),
        _ => workspace::with::<{ frame_lines(8192) }>(work),
    }
    models.expect("`work` has run")
}
