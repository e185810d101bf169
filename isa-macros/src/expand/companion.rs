//! The companion, `f_enclose`: it hands the domain's variables to the enclosing version.

use super::function::{Function, mentions};
use crate::names::{self, RECEIVER, local};
use crate::parse::floats::{is_named, trait_name, type_name};
use crate::parse::shape::{Shape, wrapped_type};
use crate::parse::signature::{Argument, Count, Output, Role, generic_bounds, model_type};
use crate::straight::Plan;
use proc_macro2::{Ident, Span, TokenStream};
use quote::{ToTokens, quote, quote_spanned};
use syn::spanned::Spanned;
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
    /// What the types of results need.
    bounds: Vec<TokenStream>,
    /// What the enclosing version is passed, and what the function itself is.
    passed: Vec<TokenStream>,
    originals: Vec<TokenStream>,
}

impl Function {
    /// The number of axes as a const argument, unless it has to be a parameter of the companion.
    /// Stable Rust allows no arithmetic on generic lengths in a type.
    fn exact_axes(&self) -> Option<TokenStream> {
        match self.signature.fixed_count(&self.runtime.at(Span::call_site())) {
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
        is_fn && is_alone && matches!(argument.role, Role::Parameter)
    }

    /// The generic arguments of the enclosing version.
    pub(super) fn version_arguments(&self) -> TokenStream {
        self.generic_arguments(&self.merged_generics())
    }

    fn generic_arguments(&self, generics: &syn::Generics) -> TokenStream {
        let is_borrowed = |name: &Ident| {
            self.signature
                .arguments
                .iter()
                .any(|it| type_name(&it.ty).is_some_and(|last| last.ident == *name) && self.is_borrowable(it))
        };
        let arguments = generics.params.iter().filter_map(|parameter| match parameter {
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
            let #kept = #runtime::Parameter::new(#probe.copier(), #kept);
        });
        arguments.passed.push(quote!(#kept.get()));
        arguments.originals.push(quote!(#kept.get()));
        arguments.parameters.push(kept);
    }

    /// A struct with an integer in it can vary, but cannot give axes. A bound with `for` puts off the
    /// error until the companion is called.
    fn add_variables(&self, argument: &Argument, ty: &syn::Type, arguments: &mut Arguments) {
        if !argument.is_of_floats() {
            let (runtime, lifted) = (self.runtime.at(ty.span()), self.runtime.lifted(ty));
            arguments
                .bounds
                .push(quote_spanned!(ty.span()=> for<'__any> #ty: #runtime::Take<#runtime::core::primitive::f64>));
            arguments.bounds.push(quote_spanned!(ty.span()=> for<'__any> #lifted: #runtime::Take<#runtime::Var>));
        }
    }

    fn arguments(&self, model: &TokenStream) -> Arguments {
        let ([variables, outputs], fixed) =
            (["variables", "outputs"].map(local), self.signature.fixed_count(&self.runtime.at(Span::call_site())));
        let mut all = Arguments::default();
        let given_self = self.receiver.as_ref().filter(|_| self.signature.arguments[0].is_given);
        if let Some(receiver) = self.signature.receiver.as_ref().or(given_self) {
            let mut receiver = syn::Receiver { mutability: None, ..receiver.clone() };
            self.floats.as_f64().visit_receiver_mut(&mut receiver);
            all.declarations.push(quote!(#receiver));
            self.add_parameter(&receiver.self_token.to_token_stream(), &mut all);
        }
        let (root, domain) = (self.runtime.root(Span::call_site()), local("domain"));
        let axes = self.exact_axes().unwrap_or_else(|| quote!(__N_VARS));
        all.declarations.push(quote!(#domain: #root::Domain<#axes, __N_SPLIT, __Rules>));
        for (index, argument) in self.signature.arguments.iter().enumerate().skip(usize::from(given_self.is_some())) {
            // An argument must not hide the function.
            let own = argument.name().filter(|own| **own != self.name).cloned().unwrap_or_else(|| local(index));
            let (passed, original) = match &argument.role {
                Role::Fixed { ty, by_reference } if !argument.is_given => {
                    let (lifted, borrow) = (Shape::Varying.rewrite(ty, &self.floats), by_reference.then(|| quote!(&)));
                    self.add_variables(argument, ty, &mut all);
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
                    let (length, whole) = (local(format_args!("length{index}")), local("whole"));
                    let (ty, passed) = match output {
                        Output::Scalar => (model.clone(), quote!(&mut #outputs.slice(1)[0])),
                        Output::Array(length) => (quote!([#model; #length]), quote!(#outputs.array())),
                        Output::Slice => (quote!([#model]), quote!(#outputs.slice(#length))),
                        Output::Vec => (quote!([#model]), quote!(&mut #outputs.lend_vec(#length, &#whole).value)),
                        Output::Fixed(ty) => {
                            self.add_variables(argument, ty, &mut all);
                            (model_type(ty, model, &self.runtime, &mut all.bounds), quote!(&mut #outputs.lend().value))
                        }
                    };
                    all.preparations.extend(
                        matches!(output, Output::Slice | Output::Vec).then(|| quote!(let #length = #own.len();)),
                    );
                    all.declarations.push(quote!(#own: &mut #ty));
                    all.outputs.push(own);
                    (passed.clone(), passed)
                }
                Role::Parameter | Role::Fixed { .. } | Role::Callback => {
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

    /// Its axes and its parameters, in order.
    fn documentation(&self) -> String {
        let names = |is_listed: fn(&Argument) -> bool| {
            let spelt = |it: &Argument| {
                let (name, ty) = (
                    it.pattern.to_token_stream().to_string().replace(RECEIVER, "self"),
                    it.written.to_token_stream().to_string(),
                );
                let ty = ty
                    .replace("& ", "&")
                    .replace(" ;", ";")
                    .replace(" ,", ",")
                    .replace(" < ", "<")
                    .replace(" >", ">")
                    .replace(" :: ", "::");
                format!("`{}: {ty}`", name.trim_start_matches("mut "))
            };
            self.signature.arguments.iter().filter(|it| is_listed(it)).map(spelt).collect::<Vec<_>>().join(", ")
        };
        let lists = [
            ("Axes", names(|it| it.holds_variables() && !it.is_given)),
            ("Parameters", names(|it| matches!(it.role, Role::Parameter) || it.is_given)),
            ("Outputs", names(|it| matches!(it.role, Role::Output(_)))),
        ];
        let lists = lists
            .iter()
            .filter(|(_, names)| !names.is_empty())
            .map(|(title, names)| format!("\n- {title}, in order: {names}"));
        format!("Encloses the values of `{}` on a domain.\n{}", self.name, lists.collect::<String>())
    }

    /// Stands in for the companion of a function that can have none, to tell its callers why.
    fn absent_companion(&self, reason: &str, items: Option<&TokenStream>) -> TokenStream {
        let Self { name, visibility, allowances, .. } = self;
        let (message, runtime) =
            (format!("`{name}` has no companion, as {reason}"), self.runtime.at(Span::call_site()));
        let (companion, receiver) = (names::companion(name), self.signature.receiver.as_ref().map(|_| quote!(&self,)));
        quote! {
            #[doc(hidden)]
            #[deprecated(note = #message)]
            #allowances
            #visibility fn #companion<D: #runtime::HasCompanion>(#receiver _: D) { #items }
        }
    }

    /// `version` and `original` are the paths of the enclosing version and of the function itself.
    /// `items` go into the body.
    pub(super) fn companion(
        &self,
        version: &TokenStream,
        original: &TokenStream,
        items: Option<&TokenStream>,
    ) -> TokenStream {
        let Self { name, visibility, signature, allowances, .. } = self;
        if let Some(reason) = signature.helper_only {
            return self.absent_companion(reason, items);
        }
        let (root, runtime) = (self.runtime.root(Span::call_site()), self.runtime.at(Span::call_site()));
        let (mut generics, fixed) = (self.floats.instantiated(&self.generics), signature.fixed_count(&runtime));
        let mut check = None;
        let axes = self.exact_axes().unwrap_or_else(|| {
            generics.params.push(parse_quote!(const __N_VARS: usize));
            let (relation, amount) = match signature.has_slice() {
                true => (quote!(>=), "too few axes"),
                false => (quote!(==), "the wrong number of axes"),
            };
            let message = format!("the domain has {amount} for the variables of `{name}`");
            check = Some(quote!(const { #runtime::core::assert!(__N_VARS #relation (#fixed), #message) };));
            quote!(__N_VARS)
        });
        generics.params.push(parse_quote!(const __N_SPLIT: usize));
        generics.params.push(parse_quote!(__Rules: #root::Rules));
        let model = quote!(#root::IsModel<#axes, __N_SPLIT, __Rules>);
        let mut arguments = self.arguments(&model);
        let result = model_type(
            wrapped_type(&signature.result).unwrap_or(&signature.result),
            &model,
            &self.runtime,
            &mut arguments.bounds,
        );
        generics
            .make_where_clause()
            .predicates
            .extend(arguments.bounds.iter().map(|it| -> syn::WherePredicate { parse_quote!(#it) }));
        let body = self.body.as_ref().map_or(quote!(loop {}), |body| {
            let nodes = body.nodes.map_or(quote!({ #runtime::core::primitive::usize::MAX }), |nodes| quote!(#nodes));
            let call = self.call([&nodes, &axes], [version, original], &arguments);
            quote!(#check #call)
        });
        let (companion, doc, declarations, bounds) =
            (names::companion(name), self.documentation(), &arguments.declarations, &generics.where_clause);
        // Such a companion is a few instructions, and inline it writes its caller's model in place.
        let is_short = self.plan.as_ref().is_some_and(|plan| plan.constants.is_none());
        let inline = if is_short { quote!(#[inline(always)]) } else { quote!(#[inline]) };
        quote! {
            #[doc = #doc]
            #inline
            #allowances
            #visibility fn #companion #generics (#(#declarations),*) -> #result #bounds { #items #body }
        }
    }

    /// The companion's body. `nodes` is the most that it records.
    fn call(
        &self,
        [nodes, axes]: [&TokenStream; 2],
        [version, original]: [&TokenStream; 2],
        arguments: &Arguments,
    ) -> TokenStream {
        let Arguments { preparations, parameters, outputs: given, passed, originals, .. } = arguments;
        let (runtime, result) = (self.runtime.at(Span::call_site()), &self.signature.result);
        let [domain, tape, variables, outputs, whole, value] =
            ["domain", "tape", "variables", "outputs", "whole", "value"].map(local);
        let aliases = self.floats.aliases.iter().filter(|alias| !self.floats.parameters.contains(alias));
        let aliases = aliases.map(|alias| quote_spanned!(alias.span()=> #runtime::check_float::<#alias>();));
        let given = given.iter().rfold(quote!(()), |rest, it| quote!((#it, #rest)));
        let (of_version, of_original) = (self.version_arguments(), self.generic_arguments(&self.generics));
        let (mut version, mut original) =
            (quote!(#version #of_version(#(#passed,)* #tape)), quote!(#original #of_original(#(#originals),*)));
        if wrapped_type(result).is_some() {
            let ok = is_named(result, "Result").then(|| quote!(.ok()));
            (version, original) = (quote!(#tape.defined(#version #ok)), quote!(#original #ok?));
        }
        if self.signature.arguments.iter().any(|it| matches!(it.role, Role::Output(Output::Vec))) {
            let start = quote!(let #whole = #runtime::core::cell::Cell::new(true););
            version = quote!({ #start let #value = #version; #tape.keep_lengths(#whole.get()); #value });
            original = quote!({ #start let #value = #original; #value });
        }
        let (is_checked, reuse) = (
            quote!(#runtime::core::cfg!(debug_assertions)),
            quote!(|| #runtime::Reuse::Allowed #(.or(#parameters.reuse()))*),
        );
        let compiled = self.plan.as_ref().map(|Plan { constants: code, compiled, shape, axes: needed }| {
            let constants = local("constants");
            let run = quote! {
                #(#preparations)*
                return #runtime::straight(#domain, (#compiled, &#constants), #shape, #is_checked, #reuse, |#variables| #runtime::lift(#original));
            };
            let run = match code {
                Some(code) => quote!(if let #runtime::core::option::Option::Some(#constants) = #code { #run }),
                None => quote!(let #constants = []; #run),
            };
            // A slice may be too short for it. Where the plan is sure to serve, no code is generated for the rest.
            quote!(if const { <#runtime::core::primitive::usize>::checked_sub(#axes, #needed).is_some() } { #run })
        });
        quote! {
            #(#aliases)*
            #compiled
            #(#preparations)*
            #runtime::companion::<#nodes, #axes, __N_SPLIT, __Rules, _>(
                #domain,
                #given,
                if #is_checked { #runtime::Unverified::CALLS } else { 0 },
                #reuse,
                |#tape, #variables, #outputs| #version,
                |#variables, #outputs| #runtime::core::option::Option::Some(#runtime::lift(#original)),
            )
        }
    }
}
