//! Walks the graph once, applying a rule to each node that a result depends on.

use super::{Header, Ports, RowView, RuleSet, Term};
use crate::atom::{Kind, Square, Unary};
use crate::bound::{Binary, Bound, Course, Op, Step};
use crate::buffer::{Buffer, Memory};
use crate::interval::{Interval, round::EPS};
use crate::lanes::{Cells, Lanes, Level, Task};
use crate::row::{END, Lines, State, Store};
use crate::tape::{Graph, Node};

/// A recorded function, and the models that it reads and writes.
pub(crate) struct Job<'j, 'g> {
    pub(crate) graph: &'j Graph<'g>,
    /// The node of each result.
    pub(crate) results: &'j [u32],
    pub(crate) axes: &'j [Interval],
    pub(crate) cells: usize,
    pub(crate) rules: RuleSet,
    pub(crate) ports: &'j mut dyn Ports,
}

pub(crate) fn evaluate(level: Level, job: Job<'_, '_>) {
    match job.graph.abandoned {
        None => level.dispatch(job),
        cause => job.ports.targets(&mut |model| {
            *model.header = Header::of(Bound::UNKNOWN, cause);
            model.used.fill(false);
        }),
    }
}

impl Task for Job<'_, '_> {
    /// Picks a stack frame by a generous guess at the rows alive at once. Every page of a frame is
    /// touched on entry, so a short function should not pay for a long one's.
    fn run<V: Lanes>(mut self, zero: V) {
        let (nodes, axes, cells) = (self.graph.nodes.len(), self.axes.len(), self.cells);
        let rows = if self.rules == RuleSet::Plain { 0 } else { axes.saturating_mul(nodes / 2 + 4) };
        let bytes = rows
            .saturating_mul(Store::<V>::row_bytes(self.cells))
            .saturating_add(nodes * (size_of::<Term>() + 4) + 256);
        let work: &mut dyn FnMut(Memory<'_>) = &mut |memory| {
            zero.run(
                #[inline(always)]
                || self.work(zero, memory),
            )
        };
        match bytes >> 10 {
            0..32 => Memory::with::<{ 32 << 4 }, _>(work),
            32..128 => Memory::with::<{ 128 << 4 }, _>(work),
            128..1024 if nodes < 1024 && cells <= 16 => Memory::with::<{ 384 << 4 }, _>(work),
            _ => Memory::with::<{ 768 << 4 }, _>(work),
        }
    }
}

impl Job<'_, '_> {
    #[inline(always)]
    fn work<V: Lanes>(&mut self, zero: V, mut memory: Memory<'_>) {
        let nodes = &self.graph.nodes[..];
        let mut readers = memory.buffer::<u32>(nodes.len());
        for _ in nodes {
            readers.push(0);
        }
        let readers = &mut readers[..];
        for &result in self.results.iter().chain([&self.graph.failures]) {
            readers[result as usize] += 1;
        }
        for (index, node) in nodes.iter().enumerate().rev() {
            if readers[index] != 0 {
                for operand in node.operands {
                    if operand != 0 {
                        readers[operand as usize] += 1;
                    }
                }
            }
        }

        let terms = memory.buffer(nodes.len());
        let store = Store::new(zero, memory, self.cells);
        let mut engine = Engine { zero, rules: self.rules, cells: self.cells, axes: self.axes, terms, store };
        engine.terms.push(Term::rowless(Bound::NEVER));
        for (axis, &readers) in (0..).zip(&readers[1..=self.axes.len()]) {
            let term = if readers == 0 { engine.terms[0] } else { engine.variable(axis) };
            engine.keep(term, readers);
        }
        if nodes.get(engine.terms.len()).is_some_and(|node| node.op == Op::Import) {
            engine.import_all(self.ports, &self.graph.bounds, readers);
        }
        for index in engine.terms.len()..nodes.len() {
            if readers[index] == 0 {
                engine.terms.push(engine.terms[0]);
                continue;
            }
            let node = &nodes[index];
            let term = engine.step(node, index as u32);
            engine.keep(term, readers[index]);
            for operand in node.operands {
                if operand != 0 {
                    engine.release(operand);
                }
            }
        }
        engine.export_all(self.ports, self.graph, self.results);
    }
}

pub(super) struct Engine<'a, V> {
    pub(super) zero: V,
    pub(super) rules: RuleSet,
    pub(super) cells: usize,
    pub(super) axes: &'a [Interval],
    pub(super) terms: Buffer<'a, Term>,
    pub(super) store: Store<'a, V>,
}

/// Runs a block as a function of its own, compiled for the level in use. It keeps kernels out of
/// the main loop's registers, and in an unoptimised build out of its stack frame.
macro_rules! kernel {
    ($engine:expr, $body:expr) => {
        $engine.zero.run(
            #[inline(always)]
            || $body,
        )
    };
}
pub(super) use kernel;

impl<V: Lanes> Engine<'_, V> {
    #[inline(always)]
    pub(super) fn is_tight(&self) -> bool {
        self.rules == RuleSet::Tight
    }

    /// Appends the term of the next node.
    #[inline(always)]
    pub(super) fn keep(&mut self, term: Term, readers: u32) {
        if term.has_rows() {
            self.store.value_mut(term.slot).readers += readers;
        }
        self.terms.push(term);
    }

    #[inline(always)]
    fn release(&mut self, node: u32) {
        let slot = self.terms[node as usize].slot;
        if slot != END {
            let readers = &mut self.store.value_mut(slot).readers;
            *readers -= 1;
            if *readers == 0 {
                self.store.free(slot);
            }
        }
    }

    /// A node's term, with its stored value finished and its bound tightened by that.
    #[inline(always)]
    pub(super) fn finished(&mut self, node: u32) -> Term {
        let mut term = self.terms[node as usize];
        if term.has_rows() {
            if self.store.value(term.slot).state == State::Open {
                self.close(term.slot);
            }
            let Cells { lo, hi } = term.map(self.store.value(term.slot).range.cells(0.0));
            term.bound.range = Interval::of(lo, hi);
        }
        term
    }

    /// A term's row, which may be `END`.
    #[inline(always)]
    pub(super) fn view(&self, term: &Term, row: u32) -> RowView {
        if row == END { RowView::ABSENT } else { term.view(self.store.value(term.slot), row, self.store.row(row)) }
    }

    /// A block of a viewed row's lines.
    #[inline(always)]
    pub(super) fn lines(&self, view: &RowView, block: usize) -> Lines<V> {
        if view.index == END {
            Lines::flat(Cells::new(self.zero, self.zero))
        } else {
            view.lines(self.store.block(view.index, block))
        }
    }

    /// A block of a term's slices. A term without the row supplies its bound.
    #[inline(always)]
    pub(super) fn slices(&self, term: &Term, row: u32, block: usize) -> Cells<V> {
        if row == END { term.bound.range.cells(self.zero) } else { term.map(self.store.block(row, block).slice) }
    }

    #[inline(always)]
    pub(super) fn row_count(&self, term: &Term) -> usize {
        if term.has_rows() { self.store.value(term.slot).count as usize } else { 0 }
    }

    /// The sums of the middles and of the radii of a term's rows.
    #[inline(always)]
    pub(super) fn extent(&self, term: &Term) -> (f64, f64) {
        let (mut middle, mut radius, mut row) = (0.0, 0.0, self.store.head(term.slot));
        while row != END {
            let view = self.view(term, row);
            (middle, radius, row) = (middle + view.middle(), radius + view.radius(), self.store.row(row).next);
        }
        (middle, radius)
    }

    /// The rows of two terms that depend on one and the same variable.
    #[inline(always)]
    pub(super) fn shared_row(&self, a: &Term, b: &Term) -> Option<[u32; 2]> {
        let (a, b) = (self.store.value(a.slot), self.store.value(b.slot));
        (a.count == 1 && b.count == 1 && self.store.row(a.head).axis == self.store.row(b.head).axis)
            .then_some([a.head, b.head])
    }

    #[inline(always)]
    fn step(&mut self, node: &Node, index: u32) -> Term {
        let step = node.step(index);
        // No rule holds more than two new values at once.
        if !cfg!(feature = "std") && !self.store.has_room(2 * self.axes.len()) {
            return Term::rowless(Bound::after(step, node.operands.map(|operand| self.terms[operand as usize].bound)));
        }
        let [a, b, c] = node.operands;
        let term = match step.op {
            Op::Constant => Some(Term::rowless(Bound::constant(step))),
            Op::Offset | Op::Reflect | Op::Scale | Op::Shrink => self.affine(step, a),
            Op::Add | Op::Sub => self.sum(step, a, b),
            Op::Mul => kernel!(self, self.product(step, a, b)),
            Op::Unary(Kind::Square) => kernel!(self, self.square(step, a)),
            Op::Unary(kind) => kernel!(self, self.compose(Unary { kind, parameter: step.constant }, index, a)),
            Op::Binary(binary) if c != 0 => kernel!(self, self.borrow(binary, step, node.operands)),
            _ => None,
        };
        match term {
            Some(term) => term,
            None => self.irregular(step, node.operands),
        }
    }

    /// A product with a number known to lie in `factor`.
    #[inline(always)]
    fn rescale(term: &Term, bound: Bound, factor: Interval) -> Option<Term> {
        if !term.has_rows() || bound.range.is_point() {
            return Some(Term::rowless(bound));
        }
        let middle = factor.middle();
        let scaled = term.scaled(bound, middle, (factor.hi - factor.lo) / middle.abs());
        (scaled.relative < 1.0 && scaled.is_tame()).then_some(scaled)
    }

    #[inline(always)]
    fn product(&mut self, step: Step, a: u32, b: u32) -> Option<Term> {
        let (a, b) = (self.finished(a), self.finished(b));
        if !a.is_tame() || !b.is_tame() {
            return None;
        }
        let bound = a.bound.mul(self.zero, b.bound, step.node);
        match (a.has_rows(), b.has_rows()) {
            (_, false) => Self::rescale(&a, bound, b.bound.range),
            (false, _) => Self::rescale(&b, bound, a.bound.range),
            _ if self.is_tight() => Some(self.tight_product(&a, &b, bound)),
            _ => Some(self.paper_product(&a, &b, bound)),
        }
    }

    /// The commonest atom, with its description inlined.
    #[inline(always)]
    fn square(&mut self, step: Step, a: u32) -> Option<Term> {
        let a = self.finished(a);
        if !a.is_tame() {
            return None;
        }
        let (bound, _) = a.bound.apply(self.zero, Square, step.node);
        Some(self.curved(Square, Unary { kind: Kind::Square, parameter: 0.0 }, &a, a.bound.range, bound))
    }

    #[inline(always)]
    fn compose(&mut self, atom: Unary, node: u32, a: u32) -> Option<Term> {
        let a = self.finished(a);
        let (bound, course) = a.bound.survey(self.zero, atom, node);
        match course {
            _ if !a.is_tame() || !Term::rowless(bound).is_tame() => None,
            Course::Irregular => None,
            Course::Linear(factor) => Self::rescale(&a, bound, factor.into()),
            Course::Curved(argument) => Some(self.curved(atom, atom, &a, argument, bound)),
        }
    }

    /// `curve` and `atom` are the same function; `argument` is the part of `a`'s bound in its domain.
    #[inline(always)]
    fn curved(
        &mut self,
        curve: impl crate::atom::Curve,
        atom: Unary,
        a: &Term,
        argument: Interval,
        bound: Bound,
    ) -> Term {
        match (self.row_count(a), self.is_tight()) {
            (0, _) => Term::rowless(bound),
            _ if bound.range.is_point() => Term::rowless(bound),
            (1, true) => self.tight_univariate(curve, a, argument, bound),
            (1, false) => self.paper_univariate(curve, a, argument, bound),
            (_, true) => kernel!(self, self.tight_compose(curve, atom, a, argument, bound)),
            (_, false) => kernel!(self, self.paper_compose(curve, atom, a, argument, bound)),
        }
    }

    /// A function of two variables, with the rows of the expression that spells it out.
    #[inline(always)]
    fn borrow(&mut self, binary: Binary, step: Step, operands: [u32; 3]) -> Option<Term> {
        let (a, b, lender) = (self.finished(operands[0]), self.finished(operands[1]), self.finished(operands[2]));
        if !(a.is_tame() && b.is_tame() && lender.is_tame()) || lender.bound.may_be_nan() {
            return None;
        }
        let own = match binary {
            Binary::Div => Bound::div(self.zero, a.bound, b.bound, step.node),
            _ => Bound::after(step, [a.bound, b.bound, lender.bound]),
        };
        let error = binary.relative_error();
        let bound = own.within(lender.bound.range.padded(error + EPS, crate::interval::round::TINY));
        if !lender.has_rows() || !bound.is_simple() {
            return Some(Term::rowless(bound));
        }
        let borrowed = lender.scaled(bound, 1.0, error);
        // These have better slices of their own.
        if self.is_tight() && matches!(binary, Binary::Min | Binary::Max) {
            return Some(self.cellwise_with(step, [a, b, self.terms[0]], &borrowed));
        }
        Some(borrowed)
    }
}
