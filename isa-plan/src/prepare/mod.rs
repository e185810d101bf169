//! Decides what a complete graph needs beyond the rules for one operation at a time.
//!
//! Some help is more nodes: `inner` adds copies of the functions of one inner value, `identity` adds what
//! is known of a few familiar expressions, `collect` marks polynomials, and `series` other sums of powers.
//! The rest is [`Passes`], which the runtime runs beside the kernels. Any choice here is sound, as each pass checks what it relies on.

mod collect;
mod identity;
mod inner;
mod series;
mod shape;

use crate::{Demand, Node, Op, count_readers};

/// The work that goes with a plan's kernel calls under the `Tight` rules.
#[derive(Clone, Copy, Debug)]
pub struct Passes {
    /// How many error symbols affine forms need; 0 for no such forms.
    pub symbols: usize,
    /// Substitution backwards from the results.
    pub backward: bool,
    /// Whether a value is read twice, so that finer cells may help.
    pub has_forks: bool,
}

impl Passes {
    pub const NONE: Self = Self { symbols: 0, backward: false, has_forks: false };
}

/// The list of a graph's nodes.
pub trait Storage {
    type Site: Copy;

    fn all(&mut self) -> &mut [Node<Self::Site>];
    fn has_room(&self, count: usize) -> bool;
    fn append(&mut self, node: Node<Self::Site>);
    fn truncate(&mut self, len: usize);
}

/// Adds the nodes that help a graph, counts the readers, and chooses the passes. The graph cannot be
/// recorded on afterwards, as the nodes' `variant`s, `link`s and `origin`s lose their meaning.
pub fn prepare(graph: &mut impl Storage, results: &mut [u32]) -> Demand {
    let mut demand = count_readers(graph.all(), results);
    let (passes, has_powers) = shape::passes(graph.all(), demand.values);
    if passes.has_forks && !passes.backward {
        let nodes = graph.all();
        let count = nodes.len();
        let identities = (0..count).filter(|&index| identity::helps(nodes, index)).count();
        // Beside those, a node gets at most a copy and two nodes to look that up.
        if (inner::mark(nodes, results) || identities > 0)
            && graph.has_room(4 * count + identities * identity::MOST_NODES)
        {
            demand = rebuild(graph, results, |new, index| {
                let (marks, value) = (new.old(index).link, new.with_identity(index));
                new.with_copy(index, marks, value)
            });
        }
        let count = graph.all().len();
        if (passes.symbols == 0 || count <= 512) && collect::mark(graph.all(), results) && graph.has_room(2 * count) {
            demand = rebuild(graph, results, |new, index| new.with_collection(index));
        }
        let count = graph.all().len();
        if has_powers && series::mark(graph.all()) && graph.has_room(2 * count) {
            demand = rebuild(graph, results, |new, index| new.with_series(index));
        }
    }
    Demand { passes, ..demand }
}

/// Writes the graph again after its end, with the new nodes in their places, and then moves that down.
///
/// An old node's `link` is its new number, and its `readers` that of its copy.
struct Rebuilt<'g, G> {
    graph: &'g mut G,
    /// How far the new nodes will move down.
    shift: usize,
}

impl<G: Storage> Rebuilt<'_, G> {
    fn old(&mut self, index: u32) -> &mut Node<G::Site> {
        &mut self.graph.all()[index as usize]
    }

    /// Appends a node with the label of the old node `like`, and returns its number.
    fn push(&mut self, like: u32, op: Op, constant: f64, operands: [u32; 3]) -> u32 {
        let node = Node { op, constant, operands, readers: 0, ..*self.old(like) };
        self.graph.append(node);
        (self.graph.all().len() - 1 - self.shift) as u32
    }
}

/// `write` appends the nodes for an old one, and returns the one that its readers get.
fn rebuild<G: Storage>(graph: &mut G, results: &mut [u32], write: impl Fn(&mut Rebuilt<'_, G>, u32) -> u32) -> Demand {
    let nodes = graph.all();
    let count = nodes.len();
    let leaves = nodes.iter().take_while(|node| matches!(node.op, Op::Never | Op::Input | Op::Import)).count();
    let mut new = Rebuilt { graph, shift: count - leaves };
    for index in 0..count as u32 {
        let value = match index as usize {
            leaf if leaf < leaves => index,
            _ if new.old(index).readers == 0 => continue,
            _ => write(&mut new, index),
        };
        new.old(index).link = value;
    }
    results.iter_mut().for_each(|result| *result = new.old(*result).link);
    let nodes = graph.all();
    let end = nodes.len();
    nodes.copy_within(count.., leaves);
    nodes[..leaves].iter_mut().for_each(|leaf| leaf.readers = 0);
    graph.truncate(end - count + leaves);
    count_readers(graph.all(), results)
}
