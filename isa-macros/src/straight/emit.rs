//! Writes a plan's kernel calls as code.

use super::constants::Constants;
use super::graph::Graph;
use crate::names::{Runtime, local};
use isa_plan::{Demand, Identity, Instruction, Kernels, Kind, Node, Op, Passes, Read, Slot, Summand};
use proc_macro2::{Ident, Literal, Span, TokenStream};
use quote::{ToTokens, format_ident, quote, quote_spanned};

/// The calls in one function. The compiler's time grows faster than a function's length.
const CALLS_PER_FUNCTION: usize = 100;

struct Emitter<'e> {
    constants: &'e Constants,
    /// The number of each node among those that a fault can be put down to, from 1.
    numbers: Vec<u32>,
    calls: Vec<TokenStream>,
}

fn number(value: u32) -> Literal {
    Literal::u32_unsuffixed(value)
}

fn variant(value: impl std::fmt::Debug) -> Ident {
    format_ident!("{}", format!("{value:?}"))
}

fn identity_code(identity: Identity) -> TokenStream {
    let (name, kind) = match identity {
        Identity::Slope(kind) => (quote!(Slope), variant(kind)),
        Identity::InverseSlope(kind) => (quote!(InverseSlope), variant(kind)),
        Identity::Entropy(kind) => (quote!(Entropy), variant(kind)),
        _ => return variant(identity).into_token_stream(),
    };
    quote!(#name(plan::Kind::#kind))
}

fn read(operand: Read) -> TokenStream {
    let operand = number(operand.0);
    quote!(plan::Read(#operand))
}

impl Emitter<'_> {
    fn code_of(&self, value: f64) -> TokenStream {
        self.constants.indexed(value, &local("constants"))
    }
}

impl Kernels for Emitter<'_> {
    fn variable(&mut self, to: Slot, axis: u32) {
        let [to, axis] = [to, axis].map(number);
        self.calls.push(quote!(variable(#to, #axis)));
    }

    fn sum(&mut self, to: Slot, summands: &[Summand], is_open: bool) {
        let summands = summands.iter().map(|it| {
            let (operand, node, factor) =
                (read(it.operand), number(self.numbers[it.node as usize]), self.code_of(it.factor));
            quote!(plan::Summand { operand: #operand, node: #node, factor: #factor })
        });
        let to = number(to);
        self.calls.push(quote!(sum(#to, &[#(#summands),*], #is_open)));
    }

    fn collect(&mut self, to: Slot, operands: [Read; 3], k: f64, instructions: &[Instruction]) {
        let instructions = instructions.iter().map(|&Instruction { op, a, b, constant }| {
            let op = match op {
                Op::Unary(kind) => {
                    let kind = variant(kind);
                    quote!(Unary(plan::Kind::#kind))
                }
                _ => variant(op).into_token_stream(),
            };
            let constant = self.code_of(constant);
            quote!(plan::Instruction { op: plan::Op::#op, a: #a, b: #b, constant: #constant })
        });
        let (to, [a, b, c], k) = (number(to), operands.map(read), self.code_of(k));
        self.calls.push(quote!(collect(#to, [#a, #b, #c], #k, &[#(#instructions),*])));
    }

    fn other(&mut self, to: Slot, operands: [Read; 3], op: Op, k: f64, node: u32) {
        let (to, [a, b, c], k, node) =
            (number(to), operands.map(read), self.code_of(k), number(self.numbers[node as usize]));
        self.calls.push(match op {
            Op::Offset => quote!(offset(#to, #a, #k)),
            Op::Reflect => quote!(reflect(#to, #a, #k)),
            Op::Scale => quote!(scale(#to, #a, #k)),
            Op::Shrink => quote!(shrink(#to, #a, #k)),
            Op::Mul => quote!(product(#to, #a, #b, #node)),
            Op::Constant => quote!(constant(#to, #k, #node)),
            Op::Unary(Kind::Square) => quote!(square(#to, #a)),
            Op::Unary(kind) => {
                let kind = variant(kind);
                quote!(atom(#to, #a, plan::Kind::#kind, #k, #node))
            }
            Op::Binary(binary) => {
                let binary = variant(binary);
                quote!(binary(#to, [#a, #b, #c], plan::Binary::#binary, #node))
            }
            Op::Inner | Op::Lookup | Op::Meet | Op::Hull | Op::Collect => {
                let op = variant(op);
                quote!(other(#to, [#a, #b, #c], plan::Op::#op, #k, 0))
            }
            Op::Known(identity) => {
                let identity = identity_code(identity);
                quote!(other(#to, [#a, #b, #c], plan::Op::Known(plan::Identity::#identity), #k, 0))
            }
            _ => unreachable!("only a branch records {op:?}"),
        });
    }
}

/// An expression for a reference to the runtime's `Compiled`.
pub fn compiled(graph: &mut Graph, results: &mut [u32], constants: &Constants, runtime: &Runtime) -> TokenStream {
    let (mut bare, mut bare_results) = (graph.nodes.clone(), results.to_vec());
    let is_ordinary = !bare.iter().any(Node::is_special);
    let (demand, bare_demand) = (isa_plan::prepare(graph, results), isa_plan::count_readers(&mut bare, &bare_results));
    let live = |nodes: &[Node<Span>]| nodes.iter().filter(|node| node.readers > 0).count();
    let option = runtime.at(Span::call_site());
    let option = quote!(#option::core::option::Option);
    let bare = if live(&bare) == live(&graph.nodes) {
        quote!(#option::None)
    } else {
        let plan = written(
            &mut bare,
            &mut bare_results,
            (bare_demand, is_ordinary),
            &quote!(#option::None),
            constants,
            runtime,
        );
        quote!(#option::Some(#plan))
    };
    written(&mut graph.nodes, results, (demand, is_ordinary), &bare, constants, runtime)
}

/// The same for nodes whose readers have been counted, given the code of its field `bare`.
fn written(
    nodes: &mut [Node<Span>],
    results: &mut [u32],
    (demand, is_ordinary): (Demand, bool),
    bare: &TokenStream,
    constants: &Constants,
    runtime: &Runtime,
) -> TokenStream {
    let Demand { slots, values, passes: Passes { symbols, backward, has_forks } } = demand;
    let (mut numbers, mut labels) = (Vec::new(), Vec::new());
    for node in &*nodes {
        let may_fail = matches!(node.op, Op::Add | Op::Sub | Op::Mul | Op::Unary(_) | Op::Binary(_) | Op::Constant);
        let is_labelled = may_fail && node.readers > 0 && node.op != Op::Unary(Kind::Square);
        if is_labelled {
            let (operation, function) = (variant(node.operation), Ident::new("__label", node.site));
            labels.push(quote_spanned!(node.site=> #function(__Operation::#operation)));
        }
        numbers.push(if is_labelled { labels.len() as u32 } else { 0 });
    }
    let mut emitter = Emitter { constants, numbers, calls: Vec::new() };
    isa_plan::plan(nodes, results, &mut emitter);

    let (runtime, [kernels, constants]) = (runtime.at(Span::call_site()), ["kernels", "constants"].map(local));
    let calls =
        emitter.calls.chunks(CALLS_PER_FUNCTION).map(|calls| quote!(|#kernels, #constants| { #(#kernels.#calls;)* }));
    let import =
        (!labels.is_empty()).then(|| quote!(use #runtime::{label as __label, plan::Operation as __Operation};));
    quote!({
        use #runtime::plan;
        #import
        static PLAN: #runtime::Compiled = #runtime::Compiled {
            calls: &[#(#calls),*],
            results: &[#(#results),*],
            labels: &[#(#labels),*],
            bare: #bare,
            is_ordinary: #is_ordinary,
            demand: plan::Demand { slots: #slots, values: #values, passes: plan::Passes { symbols: #symbols, backward: #backward, has_forks: #has_forks } },
        };
        &PLAN
    })
}
