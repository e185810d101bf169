//! Writes what the attribute expands to: the item as it was, and the items beside it.

mod companion;
mod function;
mod helper;
mod shadow;

use crate::context::{self, Context};
use crate::errors::Errors;
use crate::floats::Floats;
use crate::groups::Parenthesise;
use crate::names::Runtime;
use crate::options::{Options, is_enclose};
use crate::signature::takes_floats;
use function::{Function, mentions};
use proc_macro2::TokenStream;
use quote::{ToTokens, quote};
use syn::visit_mut::VisitMut;
use syn::{ImplItem, Item, ItemFn, ItemImpl, Meta};

pub fn expand(attribute: TokenStream, tokens: TokenStream) -> TokenStream {
    let (mut errors, mut options) = (Errors::default(), Options::default());
    options.read(attribute, &mut errors);
    let mut item = syn::parse2(crate::groups::prepared(tokens.clone()));
    item.iter_mut().for_each(|item| Parenthesise.visit_item_mut(item));
    let items = match item {
        Ok(Item::Fn(function)) => {
            let beside = expand_function(function, &tokens, &options, &mut errors);
            // Often only the companion is called.
            quote!(#[allow(dead_code)] #tokens #beside)
        }
        Ok(Item::Impl(block)) => expand_impl(block, &options, &mut errors),
        // The compiler reports a syntax error itself.
        Err(_) => tokens,
        Ok(_) => {
            errors.at(
                proc_macro2::Span::call_site(),
                "`#[enclose]` goes on a function with a body, or on an `impl` block",
            );
            tokens
        }
    };
    let errors = errors.into_tokens();
    quote!(#items #errors)
}

fn expand_function(item: ItemFn, tokens: &TokenStream, options: &Options, errors: &mut Errors) -> TokenStream {
    let has_receiver = item.sig.receiver().is_some();
    let context = match context::of(&item.sig.ident) {
        Some(Context::Free) | None if has_receiver => Context::Inherent,
        None if mentions(tokens, "Self") > 0 => Context::Inherent,
        context => context.unwrap_or(Context::Free),
    };
    let remedy = match context {
        Context::TraitImpl => "a trait impl cannot hold a companion; put `#[enclose]` on the `impl` block",
        Context::Trait => {
            "a trait cannot hold a companion; put `#[enclose]` on an `impl` block that defines this method"
        }
        _ => {
            // The attributes before the body are not its own.
            let body = tokens.clone().into_iter().last().into_token_stream();
            let function =
                Function::new(item.vis, item.sig, (*item.block, body), options, Floats::new(Runtime::find()), errors);
            if context == Context::Free {
                return function.free();
            }
            let name = &function.name;
            let (companion, version) =
                (function.associated_companion(&quote!(Self::#name)), function.associated_version(&quote!()));
            return quote!(#companion #version);
        }
    };
    errors.on(&item.sig.ident, remedy);
    TokenStream::new()
}

/// Encloses the methods that have the attribute too, or if none has, all that take variables. Their
/// companions go into an inherent impl.
fn expand_impl(mut block: ItemImpl, options: &Options, errors: &mut Errors) -> TokenStream {
    let mut floats = Floats::new(Runtime::find());
    floats.aliases.clone_from(&options.aliases);
    floats.find_parameters(&block.generics);
    for item in &block.items {
        if let ImplItem::Type(associated) = item {
            floats.associated.push((associated.ident.clone(), associated.ty.clone()));
        }
    }
    // The companions are those of the impl at `f64`. The enclosing versions stay generic.
    let (bounded, instance) = (floats.bounded(&block.generics), floats.instantiated(&block.generics));
    let (owner, mut owner_at_f64) = (block.self_ty.clone(), block.self_ty.clone());
    floats.as_f64().visit_type_mut(&mut owner_at_f64);
    let mut implemented = block.trait_.as_ref().map(|(path, _)| path.clone());
    implemented.iter_mut().for_each(|path| floats.as_f64().visit_path_mut(path));

    let any_marked =
        block.items.iter().any(|item| matches!(item, ImplItem::Fn(method) if method.attrs.iter().any(is_enclose)));
    let (mut companions, mut unused) = (Vec::new(), options.params.clone());
    for item in &mut block.items {
        let ImplItem::Fn(method) = item else { continue };
        let (marks, others): (Vec<_>, _) = std::mem::take(&mut method.attrs).into_iter().partition(is_enclose);
        method.attrs = others;
        let mut own = options.clone();
        own.params.retain(|name| method.sig.inputs.iter().any(|input| is_argument(input, name)));
        unused.retain(|name| !own.params.contains(name));
        for mark in &marks {
            if let Meta::List(list) = &mark.meta {
                own.read(list.tokens.clone(), errors);
            }
        }
        let is_chosen = if any_marked { !marks.is_empty() } else { takes_floats(&method.sig, &own.params, &floats) };
        if is_chosen {
            let visibility = if block.trait_.is_some() { syn::parse_quote!(pub) } else { method.vis.clone() };
            let (body, name) = ((method.block.clone(), method.block.to_token_stream()), &method.sig.ident);
            let function = Function::new(visibility, method.sig.clone(), body, &own, floats.clone(), errors);
            let (original, prologue) = match &implemented {
                Some(path) => (
                    quote!(<Self as #path>::#name),
                    shadow::prologue(path, &method.sig, &owner_at_f64, &instance, &floats.runtime),
                ),
                None => (quote!(Self::#name), TokenStream::new()),
            };
            let items = [
                (&instance, &owner_at_f64, function.associated_companion(&original)),
                (&bounded, &owner, function.associated_version(&prologue)),
            ];
            for (generics, owner, item) in items {
                let conditions = method.attrs.iter().filter(|attribute| attribute.path().is_ident("cfg"));
                let (parameters, _, bounds) = generics.split_for_impl();
                companions.push(quote!(#(#conditions)* impl #parameters #owner #bounds { #item }));
            }
            method.attrs.push(syn::parse_quote!(#[allow(dead_code)]));
        }
    }
    for name in unused {
        errors.on(&name, format!("no method here has an argument `{name}`"));
    }
    if companions.is_empty() {
        errors.on(
            block.impl_token,
            "no method here takes and returns `f64`s; put `#[enclose]` on the method too, to see what is amiss",
        );
    }
    let block = block.into_token_stream();
    quote!(#block #(#companions)*)
}

fn is_argument(input: &syn::FnArg, name: &syn::Ident) -> bool {
    matches!(input, syn::FnArg::Typed(typed) if matches!(&*typed.pat, syn::Pat::Ident(pattern) if pattern.ident == *name))
}
