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
mod dispatch;
mod effects;
mod expr;
mod helper;
mod macros;
mod matching;
mod method;
mod notes;
mod order;
mod power;
mod scope;
mod structs;
mod unit;
mod visit;

use crate::errors::Errors;
use crate::names::local;
use crate::parse::floats::{Floats, is_named};
use crate::parse::shape::{Shape, Shapes, is_integer};
use crate::parse::signature::{Argument, Output, Role, Signature, generic_bounds, referent};
use effects::{CALLER, Source, Unit};
use proc_macro2::{Delimiter, Ident, Span, TokenStream, TokenTree};
use quote::{ToTokens, quote, quote_spanned};
use scope::{Binding, Bindings};
use std::collections::BTreeSet;
use syn::{Block, Lifetime, Lit};

pub fn is_float_method(name: &Ident, arguments: usize) -> bool {
    method::float_method(name, arguments).is_some()
}

pub struct Body {
    pub code: TokenStream,
    /// The most nodes that it records, if that can be told.
    pub nodes: Option<usize>,
    /// The arguments that are closures, and are called on variables.
    pub callbacks: BTreeSet<usize>,
    /// The arguments of a generic type whose methods are given variables, and those methods.
    pub generic_calls: BTreeSet<(usize, String)>,
}

/// An expression, rewritten.
struct Value {
    code: TokenStream,
    shape: Shape,
    /// Whether control never gets past it.
    diverges: bool,
    /// Whether it seems to be a single number or truth value. If it is none, the code does not compile
    /// where it meets a variable.
    is_number: bool,
    /// Whether it is known to be an integer or another constant that no branch can join.
    is_discrete: bool,
    is_reference: bool,
    /// Whether it is an array or an `Option` of integers, which take their type from where it goes.
    has_integers: bool,
    /// Whether it is the result of one of the tape's operations, and so proved to be a number or a truth value.
    is_recorded: bool,
    conversion: Option<Conversion>,
    /// For a constant that holds a power, the code of all the values that it may have.
    power: Option<TokenStream>,
}

/// A call of `From::from` or `into` on a constant, by the float that it most likely gives.
#[derive(Clone, Copy)]
enum Conversion {
    /// The function's float parameter, if it has one.
    ToParameter,
    ToF64,
}

/// A reason to check the companion against the function; see the runtime's `Unverified`.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Unverified {
    Names,
    Calls,
    Constants,
}

impl Value {
    fn new(code: TokenStream, shape: Shape) -> Self {
        Self {
            code,
            shape,
            diverges: false,
            is_number: false,
            is_discrete: false,
            is_reference: false,
            has_integers: false,
            is_recorded: false,
            conversion: None,
            power: None,
        }
    }

    fn constant(code: impl ToTokens) -> Self {
        Self::new(code.into_token_stream(), Shape::Constant)
    }

    /// Whether it is known to be no struct or vector.
    fn is_scalar(&self) -> bool {
        self.is_number || self.shape == Shape::Number
    }

    fn is_of_integers(&self) -> bool {
        self.has_integers || (self.is_discrete && self.is_number)
    }

    fn is_literal(&self) -> bool {
        self.literal().is_some()
    }

    /// The literal that it is, perhaps negated or in braces.
    fn literal(&self) -> Option<Lit> {
        let mut code = self.code.clone();
        loop {
            let mut tokens =
                code.into_iter().skip_while(|it| matches!(it, TokenTree::Punct(it) if it.as_char() == '-'));
            code = match (tokens.next(), tokens.next()) {
                (Some(TokenTree::Group(group)), None) if group.delimiter() != Delimiter::Bracket => group.stream(),
                (Some(TokenTree::Literal(literal)), None) => return Some(Lit::new(literal)),
                _ => return None,
            };
        }
    }

    fn diverging(code: TokenStream) -> Self {
        Self { diverges: true, ..Self::new(code, Shape::Unknown) }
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
    /// Whether it handles variables. A closure that does not is left as it is.
    has_tape: bool,
    /// Whether it is a predicate whose result has to be a `bool`.
    decides: bool,
}

/// A construct round the code at hand.
enum Enclosing {
    Callable {
        id: usize,
        label: Lifetime,
        is_move: bool,
    },
    /// An arm of a branch on the variables that may be joined.
    Arm {
        branch: usize,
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
    Loop,
}

struct Lowerer<'a> {
    floats: &'a Floats,
    tape: Ident,
    // These last from pass to pass.
    bindings: Vec<Binding>,
    callables: Vec<Callable>,
    /// Nested functions that are given variables.
    nested_helpers: Vec<Ident>,
    /// The branches whose arms cannot be joined, so that each run takes one.
    split_branches: BTreeSet<usize>,
    signature: &'a Signature,
    callbacks: BTreeSet<usize>,
    generic_calls: BTreeSet<(usize, String)>,
    pass: Pass,
}

#[derive(Default)]
struct Pass {
    changed: bool,
    errors: Errors,
    next_binding: usize,
    next_callable: usize,
    next_label: usize,
    next_branch: usize,
    /// The bindings in scope, innermost last.
    visible: Vec<usize>,
    /// How many of them have had their types noted.
    noted: usize,
    enclosing: Vec<Enclosing>,
    /// The bindings borrowed mutably so far in the statement at hand.
    borrowed: Bindings,
    /// The sources of the expressions under way.
    sources: Vec<Source>,
    /// The sources so far that the closure at hand captures.
    captures: Vec<Source>,
    /// The sources of the values that `break` has carried out of their statements.
    escaped: Vec<Source>,
    unit: Unit,
    /// The enclosing constructs whose level has been named.
    used_levels: BTreeSet<usize>,
    /// The macros that the body defines, and the bindings that they name.
    local_macros: Vec<(Ident, Vec<usize>)>,
    /// Counts the code that may change something, and the mentions of variables.
    changes: usize,
    varying_mentions: usize,
    unverified: BTreeSet<Unverified>,
    has_helper_call: bool,
    /// The methods of constants that are given variables, and how many arguments each has.
    fallbacks: Vec<(Ident, usize)>,
    /// Whether the code at hand makes an error, and whether any code reads one.
    is_in_error: bool,
    /// How many stand-ins have been put into errors.
    withheld: usize,
    /// How many of the blocks round the code at hand may declare items, and how many macros they have defined.
    item_scopes: usize,
    reads_errors: bool,
    /// Whether the expression that is about to be rewritten is a whole statement.
    is_statement: bool,
    /// Whether a branch on the variables has been left early, so that what follows depends on them.
    has_left_arm: bool,
    nodes: usize,
    /// Whether an operation may be recorded more than once.
    repeats: bool,
}

/// Shapes are finite in code that compiles; this only stops the passes over code that does not.
const MAX_PASSES: usize = 500;

pub fn body(signature: &Signature, block: &mut Block, floats: &Floats, errors: &mut Errors) -> Body {
    unit::end_calls(block, signature.returns_nothing());
    let mut lowerer = Lowerer {
        floats,
        tape: local("tape"),
        bindings: Vec::new(),
        callables: Vec::new(),
        nested_helpers: Vec::new(),
        split_branches: BTreeSet::new(),
        signature,
        callbacks: (0..signature.arguments.len())
            .filter(|&it| matches!(signature.arguments[it].role, Role::Callback))
            .collect(),
        generic_calls: BTreeSet::new(),
        pass: Pass::default(),
    };
    let (mut code, mut is_settled) = (TokenStream::new(), false);
    for _ in 0..MAX_PASSES {
        let splits = lowerer.split_branches.len();
        lowerer.pass = Pass::default();
        code = lowerer.function(signature, block);
        if lowerer.split_branches.len() > splits {
            // What varied only for being assigned in a joined arm is a constant after all.
            (lowerer.bindings, lowerer.callables) = (Vec::new(), Vec::new());
        } else if !lowerer.pass.changed {
            is_settled = true;
            break;
        }
    }
    if !is_settled {
        errors.at(
            block.brace_token.span.open(),
            "`#[enclose]` cannot tell what depends on the variables here; divide the function into smaller ones",
        );
    }
    errors.append(lowerer.pass.errors);
    let has_ports = signature.arguments.iter().any(|it| matches!(it.role, Role::Output(_)))
        || !crate::parse::floats::is_named(&signature.result, "f64");
    // The runtime keeps room for one result or output in every few nodes.
    let nodes = lowerer.pass.nodes + if has_ports { 512 } else { 1 };
    let is_open = |it: &Argument| {
        matches!(it.role, Role::Output(Output::Slice | Output::Vec)) || (it.holds_variables() && !it.is_of_floats())
    };
    let nodes = (!lowerer.pass.repeats && !signature.arguments.iter().any(is_open)).then_some(nodes);
    Body { code, nodes, callbacks: lowerer.callbacks, generic_calls: lowerer.generic_calls }
}

impl Lowerer<'_> {
    fn function(&mut self, signature: &Signature, block: &Block) -> TokenStream {
        let id = self.callable();
        self.raise_result(id, &Shape::of_variable(&signature.result));
        self.callables[id].has_tape = true;
        let body = self.callable_body(id, false, |lowerer| {
            let lifts = lowerer.declare_arguments(signature);
            let body = lowerer.block(block);
            Value { code: quote!({ #lifts #body }), ..body }
        });
        let (tape, runtime, call) = (&self.tape, self.runtime(Span::call_site()), local("call"));
        let (fallbacks, errors) = (self.fallbacks(), self.pass.reads_errors.then(|| quote!(#tape.read_errors();)));
        let unverified = self.pass.unverified.iter().map(|reason| match reason {
            Unverified::Names => quote!(NAMES),
            Unverified::Calls => quote!(CALLS),
            Unverified::Constants => quote!(CONSTANTS),
        });
        // Only a function that calls another can be part of a recursion.
        let entry = (self.pass.has_helper_call || self.callables[id].gathers_exits).then(|| {
            quote! {
                let #call = #tape.call();
                if #tape.turn() { return #runtime::unreached(); }
            }
        });
        quote! {
            use #runtime::prelude::*;
            #fallbacks
            #entry
            #errors
            #(#tape.note_unverified(#runtime::Unverified::#unverified);)*
            #body
        }
    }

    /// Returns the statements that lift the parameters which are given variables later.
    fn declare_arguments(&mut self, signature: &Signature) -> TokenStream {
        if let Some(receiver) = &signature.receiver {
            let id = self.declare(&Ident::new("self", receiver.self_token.span), &Shape::Constant);
            let is_shared = matches!(receiver.kind, syn::ReceiverKind::Reference(_, _, None));
            let binding = &mut self.bindings[id];
            (binding.is_mutable, binding.is_constant) = (receiver.mutability.is_some(), true);
            binding.reach.extend((!is_shared).then_some(CALLER));
        }
        let mut lifts = TokenStream::new();
        for (index, argument) in signature.arguments.iter().enumerate() {
            let is_parameter = matches!(argument.role, Role::Parameter | Role::Callback);
            let shape = if is_parameter { Shape::Constant } else { Shape::of_variable(&argument.ty) };
            let first = self.pass.next_binding;
            let (own, name, pattern) =
                (self.bind(&argument.pattern, &shape), local(index), self.pattern(&argument.pattern, &shape));
            lifts.extend(quote!(let #pattern = #name; #own));
            let call_types = argument.call_types(&signature.generics);
            let is_callback = call_types.is_some();
            // The caller's closure may put a stand-in into an error.
            self.pass.reads_errors |=
                !self.callbacks.contains(&index) && call_types.is_some_and(|(_, it)| !is_named(&it, "f64"));
            let is_generic = !is_callback && generic_bounds(referent(&argument.ty), &signature.generics).is_some();
            for binding in &mut self.bindings[first..self.pass.next_binding] {
                binding.reach.extend(argument.may_lend.then_some(CALLER));
                binding.is_lent = argument.is_mutable_reference();
                binding.is_constant = is_parameter && (argument.is_mutable_reference() || is_integer(&argument.ty));
                binding.is_number = is_named(&argument.ty, "f64") || is_integer(&argument.ty);
                binding.is_plain = argument.holds_variables() || binding.is_number;
                binding.is_vec_reference = argument.is_vec_reference() && argument.holds_variables();
                binding.is_slice = matches!(argument.role, Role::Slice { owned: false })
                    && !binding.is_vec_reference
                    && argument.name().is_some();
                (binding.callback, binding.generic_argument) =
                    (is_callback.then_some(index), is_generic.then_some(index));
            }
        }
        lifts
    }

    fn runtime(&self, span: Span) -> TokenStream {
        self.floats.runtime.at(span)
    }

    /// Reports an error, and stands in for the expression.
    fn refuse(&mut self, tokens: impl ToTokens, message: impl std::fmt::Display) -> Value {
        self.pass.errors.on(tokens, message);
        Value::new(TokenStream::new(), Shape::Unknown)
    }

    /// A number that no other generated name in the function has.
    fn unique(&mut self) -> usize {
        self.pass.next_label += 1;
        self.pass.next_label
    }

    fn label(&mut self) -> Lifetime {
        Lifetime::new(&format!("'__{}", self.unique()), Span::mixed_site())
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
        Value { is_recorded: true, ..Value::new(quote_spanned!(span=> #tape.#name(#(#operands),*)), Shape::Number) }
    }

    /// The code of a constant that meets a variable. A conversion may have got its type from that.
    fn typed(&self, value: &Value) -> TokenStream {
        let runtime = self.runtime(Span::call_site());
        match (value.conversion, self.floats.parameters.first()) {
            (None, _) => value.code.clone(),
            (Some(Conversion::ToParameter), Some(parameter)) => {
                quote!(#runtime::core::convert::identity::<#parameter>(#value))
            }
            _ => quote!(#runtime::core::convert::identity::<f64>(#value)),
        }
    }

    /// A value's code, with its constants lifted where `wanted` has variables.
    fn coerce(&self, value: &Value, wanted: &Shape) -> TokenStream {
        if value.diverges || value.is_of_integers() || !value.shape.falls_short_of(wanted) {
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
        let value = self.typed(value);
        quote_spanned!(span=> #runtime::lift(#value))
    }
}
