//! Constants that the macro does not know, such as `PI`, a parameter or a field of `self`.
//!
//! Each gets a statement that computes it, and in the graph a *stand-in*: a number that no rewrite treats
//! apart, and that differs from every other. The plan is right for real values that share those properties.

use super::graph::Graph;
use crate::names::{hygiene, local};
use crate::parse::floats::Floats;
use isa_plan::{Kind, Op, Operation};
use proc_macro2::{Ident, Literal, Span, TokenStream, TokenTree};
use quote::{ToTokens, quote};
use std::collections::{BTreeMap, HashMap};

/// The bits of the first stand-in, which is about 1.26. The others follow at every second `f64`.
const FIRST: u64 = 0x3FF4_2E57_9A3C_0001;
const MAX_COUNT: u64 = 1 << 15;
/// Operations that differ only in their constants are compared in pairs, so there must not be many.
const MAX_ALIKE: usize = 64;

pub struct Constants {
    runtime: TokenStream,
    statements: TokenStream,
    /// The number of each, by its code and the hygiene of the names there.
    known: HashMap<(String, Vec<Option<String>>), usize>,
    conditions: Vec<TokenStream>,
    /// Whether a statement that defines no constant may leave the plan.
    may_leave: bool,
}

/// The number of the constant that a value stands in for, perhaps negated.
fn number(value: f64) -> Option<usize> {
    let offset = value.abs().to_bits().wrapping_sub(FIRST);
    (offset < 2 * MAX_COUNT).then_some(offset as usize / 2)
}

pub fn is_stand_in(value: f64) -> bool {
    number(value).is_some()
}

/// The hygiene of each name among some tokens. Two that are spelt alike, such as `$crate`s, may differ in it.
fn contexts(tokens: TokenStream) -> Vec<Option<String>> {
    let of = |token| match token {
        TokenTree::Ident(name) => vec![hygiene(&name)],
        TokenTree::Group(group) => contexts(group.stream()),
        _ => Vec::new(),
    };
    tokens.into_iter().flat_map(of).collect()
}

fn name(number: usize) -> Ident {
    local(format_args!("constant{number}"))
}

/// A constant's code, given that of an unknown one by its number.
fn spelt(value: f64, unknown: impl Fn(usize) -> TokenStream) -> TokenStream {
    let size = number(value).map_or_else(|| Literal::f64_suffixed(value.abs()).into_token_stream(), unknown);
    if value.is_sign_negative() { quote!((-#size)) } else { size }
}

impl Constants {
    pub fn new(floats: &Floats) -> Self {
        let runtime = floats.runtime.at(Span::call_site());
        Self {
            runtime,
            statements: TokenStream::new(),
            known: HashMap::new(),
            conditions: Vec::new(),
            may_leave: false,
        }
    }

    /// A constant's code among the statements.
    pub fn named(value: f64) -> TokenStream {
        spelt(value, |number| name(number).into_token_stream())
    }

    /// Its code in the kernel calls, which get the constants as a slice.
    pub fn indexed(&self, value: f64, slice: &Ident) -> TokenStream {
        spelt(value, |number| quote!(#slice[#number]))
    }

    /// The stand-in for the value of some code, which gives an `Option<f64>`.
    pub fn define(&mut self, code: &TokenStream) -> Option<f64> {
        let next = self.known.len();
        let number = *self.known.entry((code.to_string(), contexts(code.clone()))).or_insert(next);
        if number == next {
            let (name, runtime, label) = (name(number), &self.runtime, label());
            self.statements.extend(quote! {
                let #runtime::core::option::Option::Some(#name) = #code else { break #label #runtime::core::option::Option::None };
            });
        }
        (next < MAX_COUNT as usize).then(|| f64::from_bits(FIRST + 2 * number as u64))
    }

    /// The same for code that gives an `f64`.
    pub fn compute(&mut self, code: &TokenStream) -> Option<f64> {
        let runtime = &self.runtime;
        self.define(&quote!(#runtime::core::convert::identity(#runtime::core::option::Option::Some(#code))))
    }

    /// The same for a place, which may turn out to be of another type. It may be a field of a packed struct, so
    /// here and below no reference to it is taken.
    pub fn read(&mut self, place: &TokenStream) -> Option<f64> {
        let runtime = &self.runtime;
        self.define(&quote!(({ use #runtime::AsFloat as _; #place.__as_float() })))
    }

    /// The same for an item that the function copies. Its type may not be known yet, as a method would need.
    pub fn copy(&mut self, item: &TokenStream) -> Option<f64> {
        let runtime = &self.runtime;
        self.define(&quote!(#runtime::probe(#runtime::core::option::Option::Some(&(#item,).0)).float(&(#item,).0)))
    }

    /// Leaves the plan unless a place is one of `std`'s sequences. Any other `Index` is the user's code, which
    /// the plan would not run as often as the function does.
    pub fn require_sequence(&mut self, place: &TokenStream) {
        let (runtime, label) = (&self.runtime, label());
        self.statements.extend(
            quote!(if !#runtime::is_sequence(&raw const #place) { break #label #runtime::core::option::Option::None; }),
        );
        self.may_leave = true;
    }

    /// Evaluates a place whose value may not be needed, as that can panic.
    pub fn touch(&mut self, place: &TokenStream) {
        self.statements.extend(quote!(let _ = &raw const #place;));
    }

    pub fn require(&mut self, condition: TokenStream) {
        self.conditions.push(condition);
    }

    /// What the real constants must meet for a graph to be theirs. `None` if it cannot serve any.
    pub fn conditions(&self, graph: &Graph) -> Option<Vec<TokenStream>> {
        let (runtime, mut conditions, mut alike) = (&self.runtime, self.conditions.clone(), BTreeMap::new());
        for node in graph.nodes.iter().filter(|node| !matches!(node.op, Op::Never | Op::Input)) {
            let key = format!("{:?}", (node.op, node.operands, node.operation, node.variant));
            alike.entry(key).or_insert_with(Vec::new).push(node.constant);
            let constant = Self::named(Some(node.constant).filter(|it| it.is_finite())?);
            conditions.extend(is_stand_in(node.constant).then(|| match (node.op, node.operation) {
                (Op::Scale, Operation::Reordered) => quote!(#runtime::is_scale_of_power(#constant)),
                (Op::Scale | Op::Constant, _) => quote!(#runtime::is_factor(#constant)),
                (Op::Unary(Kind::Powf), _) => quote!(#runtime::is_exponent(#constant)),
                _ => quote!(#runtime::is_regular(#constant)),
            }));
        }
        for constants in alike.values().filter(|it| it.len() > 1 && it.iter().copied().any(is_stand_in)) {
            let constants = Some(constants).filter(|it| it.len() <= MAX_ALIKE)?.iter().copied().map(Self::named);
            conditions.push(quote!(#runtime::are_distinct([#(#constants),*])));
        }
        (!graph.is_void).then_some(conditions)
    }

    /// An expression for all of them, if they meet some conditions.
    pub fn code(&self, conditions: &[TokenStream]) -> Option<TokenStream> {
        if self.statements.is_empty() && conditions.is_empty() {
            return None;
        }
        let (Self { runtime, statements, .. }, count) = (self, self.known.len());
        let (names, option) = ((0..count).map(name), quote!(#runtime::core::option::Option));
        let label = (count > 0 || self.may_leave).then(label).into_iter();
        let all = quote!(#option::Some::<[#runtime::core::primitive::f64; #count]>([#(#names),*]));
        Some(
            quote!((#(#label:)* { #statements if [true #(, #conditions)*].contains(&false) { #option::None } else { #all } })),
        )
    }
}

fn label() -> syn::Lifetime {
    syn::Lifetime::new("'__constants", Span::mixed_site())
}
