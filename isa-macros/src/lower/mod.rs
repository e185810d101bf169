//! Rewrites a body so that it records its operations on the variables.
//!
//! The user's control flow stays, and code that depends on no variable stays as it is. Which code
//! that is comes from passes over the body, repeated until no binding's [`Shape`] grows; the last
//! pass's code and errors are the result. Every pass meets the bindings, closures and blocks in the
//! same order, which is how it knows them again.

mod assign;
mod branch;
mod call;
mod closure;
mod control;
mod expr;
mod macros;
mod method;
mod scope;

use crate::errors::Errors;
use crate::floats::Floats;
use crate::names::local;
use crate::shape::{Shape, Shapes};
use crate::signature::{Role, Signature};
use proc_macro2::{Delimiter, Ident, Span, TokenStream, TokenTree};
use quote::{ToTokens, quote, quote_spanned};
use scope::{Binding, Bindings};
use syn::{Block, Lifetime, Lit};

pub struct Body {
    pub code: TokenStream,
    /// The most nodes that it records, if that can be told.
    pub nodes: Option<usize>,
}

/// An expression, rewritten.
struct Value {
    code: TokenStream,
    shape: Shape,
    /// Whether control never gets past it.
    diverges: bool,
}

impl Value {
    fn new(code: TokenStream, shape: Shape) -> Self {
        Self { code, shape, diverges: false }
    }

    fn constant(code: impl ToTokens) -> Self {
        Self::new(code.into_token_stream(), Shape::Constant)
    }

    /// Whether it is an integer literal, perhaps in braces. Other integers show only by their type.
    fn is_integer_literal(&self) -> bool {
        let mut code = self.code.clone();
        loop {
            let mut tokens = code.into_iter();
            code = match (tokens.next(), tokens.next()) {
                (Some(TokenTree::Group(group)), None) if group.delimiter() != Delimiter::Bracket => group.stream(),
                (Some(TokenTree::Literal(literal)), None) => {
                    return matches!(Lit::new(literal), Lit::Int(it) if it.suffix() != "f64");
                }
                _ => return false,
            };
        }
    }

    fn diverging(code: TokenStream) -> Self {
        Self { code, shape: Shape::Unknown, diverges: true }
    }
}

impl ToTokens for Value {
    fn to_tokens(&self, tokens: &mut TokenStream) {
        self.code.to_tokens(tokens);
    }
}

/// What the passes have found of the function, a closure, or a block that `break` gives a value.
#[derive(Clone, Default, PartialEq)]
struct Callable {
    parameters: Shapes,
    result: Shape,
    /// Whether its `return`s and panics go through the runtime's `Exit`.
    gathers_exits: bool,
    /// Whether a branch on the variables returns from it or panics.
    has_varying_exit: bool,
}

/// A construct round the code at hand.
enum Enclosing {
    Callable {
        id: usize,
        label: Lifetime,
    },
    /// An arm of a branch on the variables.
    Arm {
        label: Lifetime,
        is_left: bool,
    },
    /// A loop or a labelled block.
    Breakable {
        id: usize,
        label: Option<Lifetime>,
        kind: Breakable,
        is_left: bool,
    },
}

#[derive(Clone, Copy, PartialEq)]
enum Breakable {
    Block,
    /// A `for` loop that ends of itself.
    Counted,
    Open,
}

struct Lowerer<'a> {
    floats: &'a Floats,
    tape: Ident,
    // These last from pass to pass.
    bindings: Vec<Binding>,
    callables: Vec<Callable>,
    /// Nested functions that are given variables.
    nested_helpers: Vec<Ident>,
    pass: Pass,
}

#[derive(Default)]
struct Pass {
    changed: bool,
    errors: Errors,
    next_binding: usize,
    next_callable: usize,
    next_label: usize,
    /// The bindings in scope, innermost last.
    visible: Vec<usize>,
    enclosing: Vec<Enclosing>,
    /// The bindings borrowed mutably so far in the statement at hand.
    borrowed: Bindings,
    /// How many times a closure has written to a binding that it captures.
    captured_writes: usize,
    /// Whether a branch on the variables has been left early, so that what follows depends on them.
    has_left_arm: bool,
    nodes: usize,
    /// Whether an operation may be recorded more than once.
    repeats: bool,
}

/// Shapes are finite in code that compiles; this only stops the passes over code that does not.
const MAX_PASSES: usize = 500;

pub fn body(signature: &Signature, block: &Block, floats: &Floats, errors: &mut Errors) -> Body {
    let mut lowerer = Lowerer {
        floats,
        tape: local("tape"),
        bindings: Vec::new(),
        callables: Vec::new(),
        nested_helpers: Vec::new(),
        pass: Pass::default(),
    };
    let mut code = TokenStream::new();
    for _ in 0..MAX_PASSES {
        lowerer.pass = Pass::default();
        code = lowerer.function(signature, block);
        if !lowerer.pass.changed {
            break;
        }
    }
    errors.append(lowerer.pass.errors);
    let has_ports = signature.arguments.iter().any(|it| matches!(it.role, Role::Output(_)))
        || !crate::floats::is_named(&signature.result, "f64");
    // The runtime keeps room for one result or output in every few nodes.
    let nodes = lowerer.pass.nodes + if has_ports { 512 } else { 1 };
    let has_slice_output =
        signature.arguments.iter().any(|it| matches!(it.role, Role::Output(crate::signature::Output::Slice)));
    Body { code, nodes: (!lowerer.pass.repeats && !has_slice_output).then_some(nodes) }
}

impl Lowerer<'_> {
    fn function(&mut self, signature: &Signature, block: &Block) -> TokenStream {
        let id = self.callable();
        self.raise_result(id, &Shape::of_variable(&signature.result));
        let mut prologue = TokenStream::new();
        let mut has_side_effects = false;
        if let Some(receiver) = &signature.receiver {
            has_side_effects = matches!(receiver.kind, syn::ReceiverKind::Reference(_, _, Some(_)));
            let binding = self.declare(&Ident::new("self", receiver.self_token.span), &Shape::Constant);
            self.bindings[binding].is_mutable = has_side_effects || receiver.mutability.is_some();
        }
        for argument in &signature.arguments {
            let is_parameter = matches!(argument.role, Role::Parameter);
            let shape = if is_parameter { Shape::Constant } else { Shape::of_variable(&argument.ty) };
            let first = self.pass.next_binding;
            prologue.extend(self.bind(&argument.pattern, &shape));
            for binding in &mut self.bindings[first..self.pass.next_binding] {
                binding.is_mutable |= argument.is_mutable_reference();
                binding.is_callers = argument.is_mutable_reference();
                binding.is_vec_reference = matches!(argument.role, Role::Slice { owned: false })
                    && !matches!(crate::floats::bare(&argument.ty), syn::Type::Reference(it) if matches!(crate::floats::bare(&it.elem), syn::Type::Slice(_)));
            }
            has_side_effects |= is_parameter && argument.is_mutable_reference();
        }
        let body = self.callable_body(id, |lowerer| lowerer.block(block));
        // Changes to the caller's constants cannot be confined to one arm of the caller's branch,
        // nor to the points that have not returned yet.
        let tape = &self.tape;
        let guard = has_side_effects.then(|| quote!(#tape.side_effect();));
        quote!(#prologue #guard #body)
    }

    fn runtime(&self, span: Span) -> TokenStream {
        self.floats.runtime.at(span)
    }

    /// Reports an error, and stands in for the expression.
    fn refuse(&mut self, tokens: impl ToTokens, message: impl std::fmt::Display) -> Value {
        self.pass.errors.on(tokens, message);
        Value::new(TokenStream::new(), Shape::Unknown)
    }

    fn label(&mut self) -> Lifetime {
        self.pass.next_label += 1;
        Lifetime::new(&format!("'__{}", self.pass.next_label), Span::mixed_site())
    }

    /// The number of the next callable.
    fn callable(&mut self) -> usize {
        let id = self.pass.next_callable;
        self.pass.next_callable += 1;
        self.callables.resize_with(self.callables.len().max(id + 1), Callable::default);
        id
    }

    fn update(&mut self, id: usize, change: impl FnOnce(&mut Callable)) {
        let before = self.callables[id].clone();
        change(&mut self.callables[id]);
        self.pass.changed |= before != self.callables[id];
    }

    /// Widens a callable's result to cover `shape`, and returns it.
    fn raise_result(&mut self, id: usize, shape: &Shape) -> Shape {
        self.update(id, |callable| callable.result = callable.result.join(shape));
        self.callables[id].result.clone()
    }

    /// Whether a value varies, or is a closure whose result does.
    fn varies(&self, shape: &Shape) -> bool {
        match shape {
            Shape::Closure(id) => self.callables[*id].result.varies(),
            _ => shape.varies(),
        }
    }

    /// A call of one of the tape's operations, which records at most `nodes` nodes.
    fn record(&mut self, name: &str, span: Span, operands: &[&dyn ToTokens], nodes: usize) -> Value {
        self.pass.nodes += nodes;
        let (tape, name) = (&self.tape, Ident::new(name, span));
        Value::new(quote_spanned!(span=> #tape.#name(#(#operands),*)), Shape::Varying)
    }

    /// A value's code, with its constants lifted where `wanted` has variables.
    fn coerce(&self, value: &Value, wanted: &Shape) -> TokenStream {
        if value.diverges || !value.shape.falls_short_of(wanted) {
            return value.code.clone();
        }
        if let Shape::Tuple(fields) = wanted {
            let names: Vec<_> = (0..fields.len()).map(|index| local(format_args!("field{index}"))).collect();
            let fields = names.iter().zip(fields).enumerate();
            let fields = fields
                .map(|(index, (name, field))| self.coerce(&Value::new(quote!(#name), value.shape.field(index)), field));
            return quote!((match #value { (#(#names,)*) => (#(#fields,)*) }));
        }
        let span = value.code.clone().into_iter().next().map_or_else(Span::call_site, |token| token.span());
        let runtime = self.runtime(span);
        quote_spanned!(span=> #runtime::lift(#value))
    }
}
