//! The companion, `f_enclose`: it hands the domain's variables to the enclosing version.

use super::function::{Function, allowances, mentions};
use crate::floats::{trait_name, type_name};
use crate::names::{self, local};
use crate::shape::Shape;
use crate::signature::{Argument, Count, Output, Role, generic_bounds, model_type};
use proc_macro2::{Ident, Span, TokenStream};
use quote::{ToTokens, quote, quote_spanned};
use syn::visit_mut::VisitMut;
use syn::{GenericParam, parse_quote};

/// The code that the arguments add to a companion.
#[derive(Default)]
struct Arguments {
    declarations: Vec<TokenStream>,
    /// The statements before the first run.
    preparations: Vec<TokenStream>,
    /// The names of the runtime's `Parameter`s.
    parameters: Vec<Ident>,
    outputs: Vec<Ident>,
    /// What the enclosing version is passed, and what the function itself is.
    passed: Vec<TokenStream>,
    originals: Vec<TokenStream>,
}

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

    /// Whether a parameter is a closure for which a reference to it will do, so that it can be used again.
    fn is_borrowable(&self, argument: &Argument) -> bool {
        let is_fn = generic_bounds(&argument.ty, &self.generics)
            .is_some_and(|bounds| matches!(bounds[..], [only] if trait_name(only).is_some_and(|name| name == "Fn")));
        // A parameter's name stands once where it is declared, and perhaps once more for its bound.
        let is_alone = type_name(&argument.ty).is_none_or(|last| {
            let (name, types) = (last.ident.to_string(), self.signature.arguments.iter().map(|it| &it.ty));
            let (parameters, bounds) = (&self.generics.params, &self.generics.where_clause);
            mentions(quote!(#(#types)* #parameters), &name) == 2 && mentions(bounds, &name) <= 1
        });
        is_fn && is_alone
    }

    /// The generic arguments of the function, and of its enclosing version.
    fn generic_arguments(&self) -> TokenStream {
        let is_borrowed = |name: &Ident| {
            self.signature
                .arguments
                .iter()
                .any(|it| type_name(&it.ty).is_some_and(|last| last.ident == *name) && self.is_borrowable(it))
        };
        let arguments = self.generics.params.iter().filter_map(|parameter| match parameter {
            GenericParam::Type(it) if self.floats.parameters.contains(&it.ident) => {
                Some(quote!(::core::primitive::f64))
            }
            GenericParam::Type(it) if is_borrowed(&it.ident) => Some(quote!(_)),
            GenericParam::Type(syn::TypeParam { ident, .. }) | GenericParam::Const(syn::ConstParam { ident, .. }) => {
                Some(quote!(#ident))
            }
            GenericParam::Lifetime(_) => None,
        });
        quote!(::<#(#arguments),*>)
    }

    fn add_parameter(&self, value: &TokenStream, arguments: &mut Arguments) {
        let (runtime, kept) =
            (self.runtime.at(Span::call_site()), local(format_args!("parameter{}", arguments.parameters.len())));
        let probe = quote!(#runtime::probe(::core::option::Option::Some(&#kept)));
        arguments.preparations.push(quote! {
            let #kept = #value;
            let #kept = #runtime::Parameter::new(#probe.copier(), #probe.refers_to_cell(), #kept);
        });
        arguments.passed.push(quote!(#kept.get()));
        arguments.originals.push(quote!(#kept.get()));
        arguments.parameters.push(kept);
    }

    fn arguments(&self, model: &TokenStream) -> Arguments {
        let ([variables, outputs], fixed) = (["variables", "outputs"].map(local), self.signature.fixed_count());
        let mut all = Arguments::default();
        if let Some(receiver) = &self.signature.receiver {
            let mut receiver = receiver.clone();
            self.floats.as_f64().visit_receiver_mut(&mut receiver);
            all.declarations.push(quote!(#receiver));
            self.add_parameter(&receiver.self_token.to_token_stream(), &mut all);
        }
        let (root, domain) = (self.runtime.root(Span::call_site()), local("domain"));
        let axes = self.exact_axes().unwrap_or_else(|| quote!(__N_VARS));
        all.declarations.push(quote!(#domain: #root::Domain<#axes, __N_SPLIT, __Rules>));
        for (index, argument) in self.signature.arguments.iter().enumerate() {
            // An argument must not hide the function.
            let own = argument.name().filter(|own| **own != self.name).cloned().unwrap_or_else(|| local(index));
            let (passed, original) = match &argument.role {
                Role::Fixed { ty, by_reference } => {
                    let (lifted, borrow) = (Shape::Varying.rewrite(ty, &self.floats), by_reference.then(|| quote!(&)));
                    (quote!(#borrow #variables.take::<#lifted>()), quote!(#borrow #variables.take::<#ty>()))
                }
                Role::Slice { owned } => {
                    let slice = quote!(#variables.slice(__N_VARS - (#fixed)));
                    match (owned, argument.is_vec_reference()) {
                        (true, _) => (quote!(#slice.to_vec()), quote!(#slice.to_vec())),
                        (_, true) => (slice.clone(), quote!(&#slice.to_vec())),
                        _ => (slice.clone(), slice),
                    }
                }
                Role::Output(output) => {
                    let (ty, length) = (output.of(model), local(format_args!("length{index}")));
                    all.declarations.push(quote!(#own: #ty));
                    let passed = match output {
                        Output::Scalar => quote!(&mut #outputs.slice(1)[0]),
                        Output::Array(_) => quote!(#outputs.array()),
                        Output::Slice => {
                            all.preparations.push(quote!(let #length = #own.len();));
                            quote!(#outputs.slice(#length))
                        }
                    };
                    all.outputs.push(own);
                    (
                        passed.clone(),
                        if argument.is_vec_reference() { quote!(return ::core::option::Option::None) } else { passed },
                    )
                }
                Role::Parameter => {
                    let (ty, borrow) = (&argument.ty, self.is_borrowable(argument).then(|| quote!(&)));
                    all.declarations.push(quote!(#own: #ty));
                    self.add_parameter(&quote!(#borrow #own), &mut all);
                    continue;
                }
            };
            all.passed.push(passed);
            all.originals.push(original);
        }
        all
    }

    /// `version` and `original` are the paths of the enclosing version and of the function itself.
    pub(super) fn companion(&self, version: &TokenStream, original: &TokenStream) -> TokenStream {
        let Self { name, visibility, signature, .. } = self;
        let (root, runtime) = (self.runtime.root(Span::call_site()), self.runtime.at(Span::call_site()));
        let (mut generics, fixed) = (self.floats.instantiated(&self.generics), signature.fixed_count());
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
        let Arguments { declarations, preparations, parameters, outputs: given, passed, originals } =
            self.arguments(&model);
        let aliases = self.floats.aliases.iter().filter(|alias| !self.floats.parameters.contains(alias));
        let aliases = aliases.map(|alias| quote_spanned!(alias.span()=> #runtime::check_float::<#alias>();));
        let body = self.body.as_ref().map_or(quote!(loop {}), |body| {
            let nodes = body.nodes.map_or(quote!({ ::core::primitive::usize::MAX }), |nodes| quote!(#nodes));
            let (given, arguments) = (given.iter().rfold(quote!(()), |rest, it| quote!((#it, #rest))), self.generic_arguments());
            quote! {
                #check
                #(#aliases)*
                #(#preparations)*
                #runtime::companion::<#nodes, #axes, __N_SPLIT, __Rules, _>(
                    #domain,
                    #given,
                    if ::core::cfg!(debug_assertions) { #runtime::Doubt::CALLS } else { 0 },
                    || #runtime::Reuse::Allowed #(.or(#parameters.reuse()))*,
                    |#tape, #variables, #outputs| #version #arguments(#(#passed,)* #tape),
                    |#variables, #outputs| ::core::option::Option::Some(#runtime::lift(#original #arguments(#(#originals),*))),
                )
            }
        });
        let (companion, result, bounds) =
            (names::companion(name), model_type(&signature.result, &model), &generics.where_clause);
        let (doc, allowances) = (format!("Encloses the values of `{name}` on a domain."), allowances());
        quote! {
            #[doc = #doc]
            #[inline]
            #allowances
            #visibility fn #companion #generics (#(#declarations),*) -> #result #bounds { #body }
        }
    }
}
