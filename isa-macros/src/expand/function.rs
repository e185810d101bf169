//! One function, and its *enclosing version*: the same code on the runtime's variables. The
//! companion calls it, and so do other enclosed functions.

use crate::configure::{self, Variant};
use crate::errors::Errors;
use crate::floats::Floats;
use crate::lower::{self, Body};
use crate::names::{self, Runtime, local};
use crate::options::Options;
use crate::shape::Shape;
use crate::signature::{Argument, Output, Role, Signature};
use proc_macro2::{Ident, Span, TokenStream, TokenTree};
use quote::{ToTokens, quote};
use std::hash::{DefaultHasher, Hash, Hasher};
use std::sync::atomic::{AtomicU64, Ordering};
use syn::visit_mut::VisitMut;
use syn::{Block, Generics, Visibility, parse_quote};

pub struct Function {
    pub(super) name: Ident,
    pub(super) visibility: Visibility,
    pub(super) generics: Generics,
    pub(super) signature: Signature,
    pub(super) floats: Floats,
    pub(super) runtime: Runtime,
    /// A number that no other enclosed function has. Were two to clash, neither would compile.
    pub(super) key: u64,
    /// `None` after an error, when the items are only stand-ins that keep further errors away.
    pub(super) body: Option<Body>,
}

/// The lints that rewritten code may trip. The original is still there to be linted.
pub fn allowances() -> TokenStream {
    quote!(#[allow(
        dead_code, unused_variables, unused_mut, unused_parens, unused_braces, unused_labels, unused_imports,
        unused_assignments, unused_macros, unused_qualifications, unused_results, unreachable_code, unreachable_pub,
        deprecated, non_upper_case_globals, non_snake_case, private_interfaces, private_bounds, non_local_definitions, missing_debug_implementations,
        clippy::all, clippy::pedantic, clippy::nursery, clippy::restriction
    )])
}

fn new_key(name: &Ident) -> u64 {
    // Functions that one `macro_rules!` stamps out differ in nothing else.
    static EXPANSIONS: AtomicU64 = AtomicU64::new(0);
    let mut hasher = DefaultHasher::new();
    let package = ["CARGO_PKG_NAME", "CARGO_PKG_VERSION", "CARGO_CRATE_NAME"].map(std::env::var_os);
    let place = proc_macro::Span::call_site();
    (package, place.file(), place.line(), name.to_string(), EXPANSIONS.fetch_add(1, Ordering::Relaxed))
        .hash(&mut hasher);
    hasher.finish().max(1)
}

/// How often a name stands among some tokens.
pub(super) fn mentions(tokens: impl ToTokens, name: &str) -> usize {
    let count = |token| match token {
        TokenTree::Ident(it) => usize::from(it == name),
        TokenTree::Group(group) => mentions(group.stream(), name),
        _ => 0,
    };
    tokens.into_token_stream().into_iter().map(count).sum()
}

/// Rewrites a body, once for each outcome of the `cfg` conditions among its `tokens`.
fn rewrite(
    signature: &Signature,
    block: Block,
    tokens: TokenStream,
    floats: &Floats,
    errors: &mut Errors,
) -> Option<Body> {
    let variants = configure::variants(block, tokens).map_err(|error| errors.push(error)).ok()?;
    if let [Variant { condition: None, block }] = &variants[..] {
        return Some(lower::body(signature, block, floats, errors));
    }
    let (result, mut code, mut nodes) = (local("result"), TokenStream::new(), Some(0));
    for Variant { condition, block } in &variants {
        let mut errors = Errors::default();
        let body = lower::body(signature, block, floats, &mut errors);
        nodes = nodes.zip(body.nodes).map(|(most, own)| own.max(most));
        let (is_refused, errors) = (!errors.is_empty(), errors.into_tokens());
        let body = if is_refused { quote!(#errors loop {}) } else { body.code };
        code.extend(quote!(#[cfg(#condition)] let #result = { #body };));
    }
    Some(Body { code: quote!(#code #result), nodes })
}

impl Function {
    /// `tokens` are those of `block`, or of more.
    pub fn new(
        visibility: Visibility,
        written: syn::Signature,
        (mut block, tokens): (Block, TokenStream),
        options: &Options,
        mut floats: Floats,
        errors: &mut Errors,
    ) -> Self {
        floats.aliases.clone_from(&options.aliases);
        floats.find_parameters(&written.generics);
        let mut own = Errors::default();
        let signature = Signature::read(&written, &options.params, &floats, &mut own);
        let mut body = None;
        // After malformed options, what else looks wrong may only follow from them.
        if errors.is_empty() {
            if own.is_empty() {
                floats.without_associated().visit_block_mut(&mut block);
                body = rewrite(&signature, block, tokens, &floats, &mut own);
            }
            errors.append(own);
        }
        let (body, runtime, key) =
            (body.filter(|_| errors.is_empty()), floats.runtime.clone(), new_key(&written.ident));
        Self { name: written.ident, visibility, generics: written.generics, signature, floats, runtime, key, body }
    }

    /// The companion of a function of an impl, which `original` names.
    pub fn associated_companion(&self, original: &TokenStream) -> TokenStream {
        let name = names::hidden_method(&self.name);
        self.companion(&quote!(Self::#name), original)
    }

    /// Its enclosing version, which begins with `prologue`.
    pub fn associated_version(&self, prologue: &TokenStream) -> TokenStream {
        let (receiver, allowances) =
            (self.signature.receiver.as_ref().map(|receiver| quote!(#receiver,)), allowances());
        let version = self.enclosing_version(&names::hidden_method(&self.name), receiver, prologue);
        quote!(#[doc(hidden)] #allowances #version)
    }

    /// The generics of the enclosing version. They are the function's, so that its constants keep their types.
    fn version_generics(&self) -> Generics {
        let (mut generics, runtime, key) =
            (self.floats.bounded(&self.generics), self.runtime.at(Span::call_site()), self.key);
        let others = self.generics.type_params().filter(|it| !self.floats.parameters.contains(&it.ident));
        let bounds = others.flat_map(|it| crate::floats::bounds_of(&self.generics, &it.ident));
        let parameters =
            self.signature.arguments.iter().filter(|it| matches!(it.role, Role::Parameter)).map(|it| &it.written);
        let shown = quote!(#(#parameters)* #(#bounds)*);
        for name in self.generics.type_params().map(|it| &it.ident).filter(|name| self.floats.parameters.contains(name))
        {
            if mentions(&shown, &name.to_string()) == 0 {
                generics.make_where_clause().predicates.push(parse_quote!(#runtime::Key<#key>: #runtime::Picks<#name>));
            }
        }
        generics
    }

    /// The variables' arguments are generic, so that a caller may pass constants for them.
    pub(super) fn enclosing_version(
        &self,
        name: &Ident,
        receiver: Option<TokenStream>,
        prologue: &TokenStream,
    ) -> TokenStream {
        let (Self { visibility, floats, .. }, generics) = (self, self.version_generics());
        let (runtime, tape, bounds) = (self.runtime.at(Span::call_site()), local("tape"), &generics.where_clause);
        let arguments = self.signature.arguments.iter().enumerate();
        let (declarations, bindings): (Vec<_>, Vec<_>) =
            arguments.map(|(index, it)| receive(it, &local(index), floats)).unzip();
        let result = Shape::Varying.rewrite(&self.signature.result, floats);
        // Where `T` has no such method, this trait's constant is found in its place.
        let traits = floats.parameters.iter().map(|name| {
            quote!({
                trait __Fallback { const ln_1p: () = (); }
                impl<T> __Fallback for T {}
                #tape.check_float_trait(#name::ln_1p);
            })
        });
        let body = match &self.body {
            Some(Body { code, .. }) => quote!(#prologue #(#traits)* #(#bindings)* #code),
            None => quote!(loop {}),
        };
        quote! {
            #visibility fn #name #generics (#receiver #(#declarations,)* #tape: &#runtime::Tape<'_>) -> #result #bounds { #body }
        }
    }
}

/// An argument's declaration in the enclosing version, and the statement that binds its pattern.
fn receive(argument: &Argument, name: &Ident, floats: &Floats) -> (TokenStream, TokenStream) {
    let (Argument { pattern, written, role, .. }, runtime) = (argument, floats.runtime.at(Span::call_site()));
    let (ty, value) = match role {
        Role::Fixed { ty, by_reference } => {
            let lifted = Shape::Varying.rewrite(ty, floats);
            match by_reference {
                true => (
                    quote!(&(impl #runtime::Lift<Lifted = #lifted> + ::core::marker::Copy)),
                    quote!(&#runtime::lift(#name)),
                ),
                false => (quote!(impl #runtime::Lift<Lifted = #lifted>), quote!(#runtime::lift(#name))),
            }
        }
        Role::Slice { owned: true } => {
            (quote!(impl #runtime::Lift<Lifted = #runtime::Vec<#runtime::Var>>), quote!(#runtime::lift(#name)))
        }
        Role::Slice { owned: false } => {
            let declaration = quote!(#name: &(impl #runtime::Elements + ?::core::marker::Sized));
            let binding = quote! {
                let #name = #runtime::Elements::elements(#name);
                let #pattern: &[#runtime::Var] = ::core::convert::AsRef::as_ref(&#name);
            };
            return (declaration, binding);
        }
        Role::Output(output) => (output.of(&quote!(#runtime::Var)), quote!(#name)),
        Role::Parameter => (quote!(#written), quote!(#name)),
    };
    (quote!(#name: #ty), quote!(let #pattern = #value;))
}

impl Output {
    /// The output's type, with `item` for `f64`.
    pub(super) fn of(&self, item: &TokenStream) -> TokenStream {
        match self {
            Self::Scalar => quote!(&mut #item),
            Self::Array(length) => quote!(&mut [#item; #length]),
            Self::Slice => quote!(&mut [#item]),
        }
    }
}
