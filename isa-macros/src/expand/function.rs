//! One function, and its *enclosing version*: the same code on the runtime's variables. The
//! companion calls it, and so do other enclosed functions.

use crate::errors::Errors;
use crate::floats::Floats;
use crate::lower::{self, Body};
use crate::names::{self, Runtime, local};
use crate::options::Options;
use crate::shape::Shape;
use crate::signature::{Argument, Output, Role, Signature};
use proc_macro2::{Ident, Span, TokenStream};
use quote::{quote, quote_spanned};
use syn::visit_mut::VisitMut;
use syn::{Block, Generics, Visibility};

pub struct Function {
    pub(super) name: Ident,
    pub(super) visibility: Visibility,
    /// The generics as written, and without the float parameters.
    pub(super) written_generics: Generics,
    pub(super) generics: Generics,
    pub(super) signature: Signature,
    pub(super) floats: Floats,
    pub(super) runtime: Runtime,
    /// `None` after an error, when the items are only stand-ins that keep further errors away.
    pub(super) body: Option<Body>,
}

/// The lints that rewritten code may trip. The original is still there to be linted.
pub fn allowances() -> TokenStream {
    quote!(#[allow(
        dead_code, unused_variables, unused_mut, unused_parens, unused_braces, unused_labels, unused_imports,
        unused_assignments, unused_macros, unused_qualifications, unused_results, unreachable_code, unreachable_pub,
        non_snake_case, private_interfaces, private_bounds, non_local_definitions, missing_debug_implementations,
        clippy::all, clippy::pedantic, clippy::nursery, clippy::restriction
    )])
}

impl Function {
    /// A signature with `f64` for every name of it.
    pub fn respell(mut signature: syn::Signature, floats: &mut Floats) -> syn::Signature {
        floats.take_parameters(&mut signature.generics);
        floats.visit_signature_mut(&mut signature);
        signature
    }

    pub fn new(
        visibility: Visibility,
        written: syn::Signature,
        mut block: Block,
        options: &Options,
        mut floats: Floats,
        errors: &mut Errors,
    ) -> Self {
        floats.aliases.clone_from(&options.aliases);
        let written_generics = written.generics.clone();
        let respelt = Self::respell(written, &mut floats);
        let mut own = Errors::default();
        let signature = Signature::read(&respelt, &options.params, &mut own);
        let runtime = floats.runtime.clone();
        let mut body = None;
        // After malformed options, what else looks wrong may only follow from them.
        if errors.is_empty() {
            if own.is_empty() {
                floats.visit_block_mut(&mut block);
                body = Some(lower::body(&signature, &block, &floats, &mut own));
            }
            errors.append(own);
        }
        let body = body.filter(|_| errors.is_empty());
        Self {
            name: respelt.ident,
            visibility,
            written_generics,
            generics: respelt.generics,
            signature,
            floats,
            runtime,
            body,
        }
    }

    pub fn associated(&self) -> TokenStream {
        let (name, allowances) = (names::hidden_method(&self.name), allowances());
        let receiver = self.signature.receiver.as_ref();
        let version = self.enclosing_version(&name, receiver.map(|receiver| quote!(#receiver,)));
        let callee = match receiver {
            Some(syn::Receiver { self_token, .. }) => quote!(#self_token.#name),
            None => quote!(Self::#name),
        };
        let companion = self.companion(&callee);
        quote!(#companion #[doc(hidden)] #allowances #version)
    }

    /// The variables' arguments are generic, so that a caller may pass constants for them.
    pub(super) fn enclosing_version(&self, name: &Ident, receiver: Option<TokenStream>) -> TokenStream {
        let Self { visibility, generics, .. } = self;
        let (runtime, tape, bounds) = (self.runtime.at(Span::call_site()), local("tape"), &generics.where_clause);
        let (declarations, bindings): (Vec<_>, Vec<_>) = self
            .signature
            .arguments
            .iter()
            .enumerate()
            .map(|(index, argument)| receive(argument, &local(index), &runtime))
            .unzip();
        let result = Shape::Varying.rewrite(&self.signature.result, &runtime);
        let aliases = self.floats.aliases.iter().filter(|alias| !self.floats.parameters.contains(alias));
        let checks = aliases.map(|alias| quote_spanned!(alias.span()=> #runtime::check_alias::<#alias>();));
        let body = match &self.body {
            Some(Body { code, .. }) => quote!(#(#checks)* #(#bindings)* #code),
            None => quote!(loop {}),
        };
        quote! {
            #visibility fn #name #generics (#receiver #(#declarations,)* #tape: &#runtime::Tape<'_>) -> #result #bounds { #body }
        }
    }
}

/// An argument's declaration in the enclosing version, and the statement that binds its pattern.
fn receive(argument: &Argument, name: &Ident, runtime: &TokenStream) -> (TokenStream, TokenStream) {
    let Argument { pattern, ty, role } = argument;
    let (ty, value) = match role {
        Role::Fixed { ty, by_reference } => {
            let lifted = Shape::Varying.rewrite(ty, runtime);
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
        Role::Parameter => (quote!(#ty), quote!(#name)),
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
