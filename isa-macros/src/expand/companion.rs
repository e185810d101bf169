//! The companion, `f_enclose`: it hands the domain's variables to the enclosing version.

use super::function::{Function, allowances};
use crate::names::{self, local};
use crate::shape::Shape;
use crate::signature::{Count, Output, Role, model_type};
use proc_macro2::{Span, TokenStream};
use quote::{ToTokens, quote};
use syn::{GenericParam, parse_quote};

impl Function {
    /// The number of axes as a const argument, unless it has to be a parameter of the companion.
    /// Stable Rust allows no arithmetic on generic lengths in a type.
    fn exact_axes(&self) -> Option<TokenStream> {
        match self.signature.fixed_count() {
            _ if self.signature.has_slice() || self.body.is_none() => None,
            Count::Named(count) => syn::parse2::<syn::Ident>(count).ok().map(|name| quote!({ #name })),
            count => Some(count.into_token_stream()),
        }
    }

    pub(super) fn companion(&self, callee: &TokenStream) -> TokenStream {
        let Self { name, visibility, signature, .. } = self;
        let (root, runtime) = (self.runtime.root(Span::call_site()), self.runtime.at(Span::call_site()));
        let (mut generics, fixed) = (self.generics.clone(), signature.fixed_count());
        let mut check = None;
        let axes = self.exact_axes().unwrap_or_else(|| {
            generics.params.push(parse_quote!(const __N_VARS: usize));
            let (relation, amount) = if signature.has_slice() {
                (quote!(>=), "too few axes")
            } else {
                (quote!(==), "the wrong number of axes")
            };
            let message = format!("the domain has {amount} for the variables of `{name}`");
            check = Some(quote!(const { ::core::assert!(__N_VARS #relation (#fixed), #message) };));
            quote!(__N_VARS)
        });
        generics.params.push(parse_quote!(const __N_SPLIT: usize));
        generics.params.push(parse_quote!(__Rules: #root::Rules));
        let model = quote!(#root::IsModel<#axes, __N_SPLIT, __Rules>);

        let [domain, tape, variables, outputs] = ["domain", "tape", "variables", "outputs"].map(local);
        let (mut declarations, mut lengths, mut given, mut passed) = (Vec::new(), Vec::new(), quote!(()), Vec::new());
        for (index, argument) in signature.arguments.iter().enumerate().rev() {
            let own = argument.name().cloned().unwrap_or_else(|| local(index));
            passed.push(match &argument.role {
                Role::Fixed { ty, by_reference } => {
                    let (lifted, borrow) = (Shape::Varying.rewrite(ty, &runtime), by_reference.then(|| quote!(&)));
                    quote!(#borrow #variables.take::<#lifted>())
                }
                Role::Slice { owned } => {
                    let copy = owned.then(|| quote!(.to_vec()));
                    quote!(#variables.slice(__N_VARS - (#fixed)) #copy)
                }
                Role::Output(output) => {
                    let (ty, length) = (output.of(&model), local(format_args!("length{index}")));
                    declarations.push(quote!(#own: #ty));
                    given = quote!((#own, #given));
                    match output {
                        Output::Scalar => quote!(&mut #outputs.slice(1)[0]),
                        Output::Array(_) => quote!(#outputs.array()),
                        Output::Slice => {
                            lengths.push(quote!(let #length = #own.len();));
                            quote!(#outputs.slice(#length))
                        }
                    }
                }
                Role::Parameter => {
                    let ty = &argument.ty;
                    declarations.push(quote!(#own: #ty));
                    quote!(#own)
                }
            });
        }
        declarations.reverse();
        passed.reverse();

        let body = self.body.as_ref().map_or(quote!(loop {}), |body| {
            let nodes = body.nodes.map_or(quote!({ ::core::primitive::usize::MAX }), |nodes| quote!(#nodes));
            let arguments = self.generics.params.iter().filter_map(|parameter| match parameter {
                GenericParam::Type(syn::TypeParam { ident, .. }) | GenericParam::Const(syn::ConstParam { ident, .. }) => Some(ident),
                GenericParam::Lifetime(_) => None,
            });
            quote! {
                #check
                #(#lengths)*
                #runtime::enclose::<#nodes, #axes, __N_SPLIT, __Rules, _>(#domain, #given, |#tape, #variables, #outputs| {
                    #callee::<#(#arguments),*>(#(#passed,)* #tape)
                })
            }
        });
        let receiver = signature.receiver.as_ref().map(|receiver| quote!(#receiver,));
        let (companion, result, bounds) =
            (names::companion(name), model_type(&signature.result, &model), &generics.where_clause);
        let (doc, allowances) = (format!("Encloses the values of `{name}` on a domain."), allowances());
        quote! {
            #[doc = #doc]
            #[inline]
            #allowances
            #visibility fn #companion #generics (
                #receiver #domain: #root::Domain<#axes, __N_SPLIT, __Rules>, #(#declarations),*
            ) -> #result #bounds { #body }
        }
    }
}
