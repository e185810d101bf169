//! A complete graph, which is planned as it runs.

use super::Program;
use crate::buffer::Buffer;
use crate::graph::{Node, label_of};
use crate::undefined::Undefined;
use isa_plan::{Demand, Kernels, Slot, Storage};

pub(crate) struct Recorded<'r> {
    nodes: &'r mut [Node],
    /// The nodes of the results, and their slots.
    results: &'r [u32],
    slots: &'r mut [Slot],
    demand: Demand,
    #[cfg_attr(not(feature = "std"), expect(dead_code, reason = "a search needs `std`"))]
    is_ordinary: bool,
}

impl Storage for Buffer<'_, Node> {
    type Site = crate::graph::Site;

    fn all(&mut self) -> &mut [Node] {
        self
    }

    fn has_room(&self, count: usize) -> bool {
        Self::has_room(self, count)
    }

    fn append(&mut self, node: Node) {
        self.push(node);
    }

    fn truncate(&mut self, len: usize) {
        Self::truncate(self, len);
    }
}

impl<'r> Recorded<'r> {
    /// The graph is prepared only if it `is_tight`, as no other rules have a use for that. `slots` is as long as `results`.
    pub(crate) fn new(
        nodes: &'r mut Buffer<'_, Node>,
        results: &'r mut [u32],
        slots: &'r mut [Slot],
        is_tight: bool,
        is_kept: bool,
    ) -> Self {
        let is_ordinary = is_kept && !nodes.iter().any(Node::is_special);
        let demand = if is_tight { isa_plan::prepare(nodes, results) } else { isa_plan::count_readers(nodes, results) };
        Self { demand, nodes, results, slots, is_ordinary }
    }
}

impl Program for Recorded<'_> {
    fn demand(&self) -> Demand {
        self.demand
    }

    fn run(&mut self, kernels: &mut dyn Kernels) {
        self.slots.copy_from_slice(self.results);
        isa_plan::plan(self.nodes, self.slots, kernels);
    }

    fn rewind(&mut self) {
        self.nodes.iter_mut().for_each(|node| node.readers = 0);
        isa_plan::count_readers(self.nodes, self.results);
    }

    fn results(&self) -> &[Slot] {
        self.slots
    }

    fn label(&self, node: u32) -> Undefined {
        label_of(&self.nodes[node as usize])
    }

    #[cfg(feature = "std")]
    fn is_ordinary(&self) -> bool {
        self.is_ordinary
    }

    /// Only these operations make the recording look at the domain.
    #[cfg(feature = "std")]
    fn saves_recording(&self) -> bool {
        use isa_plan::{Binary, Op};
        !self
            .nodes
            .iter()
            .any(|node| matches!(node.op, Op::Compare(_) | Op::IsNan | Op::Binary(Binary::Atan2 | Binary::CopySign)))
    }
}
