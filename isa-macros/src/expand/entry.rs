//! Enters a method in the runtime's tables of operators and methods, in its `companion/dispatch.rs`.
//!
//! A method whose `self` may vary cannot stand in an impl of its type. It becomes a free function,
//! whose first argument is the receiver.

use super::block::Header;
use super::function::{Function, Source, mentions};
use super::unbind::{hiding_item, unbind};
use crate::errors::Errors;
use crate::names::{RECEIVER, hidden_method, local};
use crate::parse::floats::{bare, is_named};
use crate::parse::options::Options;
use crate::parse::signature::Role;
use proc_macro2::{Ident, Span, TokenStream};
use quote::{ToTokens, format_ident, quote};
use syn::visit_mut::{self, VisitMut};
use syn::{FnArg, ReceiverKind, Type, parse_quote};

/// The name of the operator that an impl is of, if it is of one.
pub fn operator(header: &Header) -> Option<&Ident> {
    let name = &header.implemented.as_ref()?.segments.last()?.ident;
    let plain = name.to_string().replace("Assign", "");
    ["Add", "Sub", "Mul", "Div", "Rem", "Neg"].contains(&&*plain).then_some(name)
}

/// The method as a free function. `None` after an error.
fn free_function(header: &Header, mut source: Source, options: &Options, errors: &mut Errors) -> Option<Function> {
    let receiver = source.signature.receiver()?.clone();
    if operator(header).is_some() && matches!(bare(&header.owner), Type::Reference(it) if it.mutability.is_some()) {
        errors.on(
            &header.owner,
            "`#[enclose]` cannot enclose an operator on a `&mut`; implement it for the value, or write a method",
        );
        return None;
    }
    if let Some(name) = hiding_item(&source.block, header).filter(|_| mentions(&source.tokens, "Self") > 0) {
        errors.on(name, "this hides the name of the type that `Self` stands for; give it another name");
        return None;
    }
    let (this, owner, mutability) = (&receiver.self_token, &header.owner, &receiver.mutability);
    let ty: Type = match &receiver.kind {
        ReceiverKind::Value => owner.clone(),
        ReceiverKind::Reference(and, _, mutability) => parse_quote!(#and #mutability #owner),
        _ => {
            errors.on(&receiver, "a `self` that holds variables must be `self`, `&self` or `&mut self`");
            return None;
        }
    };
    let name = Ident::new(RECEIVER, this.span);
    source.signature.inputs[0] = parse_quote!(#mutability #name: #ty);
    source.signature = syn::parse2(unbind(source.signature.to_token_stream(), header)).ok()?;
    source.tokens = unbind(source.block.to_token_stream(), header);
    source.block = syn::parse2(source.tokens.clone()).map_err(|error| errors.push(error)).ok()?;
    let mut options = options.clone();
    options.vars.iter_mut().filter(|it| *it == "self").for_each(|it| *it = name.clone());
    if operator(header).is_some() {
        let names = source.signature.inputs.iter().filter_map(|input| match input {
            FnArg::Typed(syn::PatType { pat, .. }) => {
                if let syn::Pat::Ident(it) = &**pat {
                    Some(it.ident.clone())
                } else {
                    None
                }
            }
            FnArg::Receiver(_) => None,
        });
        options.vars.extend(names);
    }
    let mut function = Function::new(source, &options, header.floats.clone(), errors);
    function.plan = None;
    function.outer = header.generics.clone();
    function.receiver = Some(receiver);
    Some(function)
}

/// Gives each `impl Trait` in some types a name, as an impl's header needs.
#[derive(Default)]
struct Named(Vec<syn::GenericParam>);

impl VisitMut for Named {
    fn visit_type_mut(&mut self, ty: &mut Type) {
        visit_mut::visit_type_mut(self, ty);
        if let Type::ImplTrait(syn::TypeImplTrait { bounds, .. }) = bare(ty) {
            let name = format_ident!("__A{}", self.0.len());
            self.0.push(parse_quote!(#name: #bounds));
            *ty = parse_quote!(#name);
        }
    }
}

/// The enclosing version, its entry, and the path that calls it.
fn entered(header: &Header, function: &Function) -> (TokenStream, TokenStream) {
    let (runtime, name, tape) = (function.runtime.at(Span::call_site()), &function.name, local("tape"));
    let (version_name, key) = (format_ident!("__version"), function.runtime.key(&name.to_string(), Span::call_site()));
    let prologue = header.prologue(function);
    let version = function.enclosing_version(&version_name, None, &quote!(#prologue #tape.unverified_callee();));
    if function.body.is_none() {
        return (version, quote!(#version_name));
    }
    let (this, result, arguments) = (local("this"), function.lifted_result(), function.version_arguments());
    let mut generics = function.floats.instantiated(&function.merged_generics());
    let (first, rest) = (&function.signature.arguments[0], &function.signature.arguments[1..]);
    let pass = |argument: &crate::parse::signature::Argument, name: &Ident| match &argument.role {
        Role::Fixed { by_reference: true, .. } => quote!(&#name),
        _ => quote!(#name),
    };
    let (receiver, owner, changes) = (pass(first, &this), &header.owner_at_f64, first.is_mutable_reference());
    let entry = if operator(header).is_some() {
        let right = local("right");
        let (ty, operand) = rest.first().map_or((quote!(#runtime::core::primitive::f64), None), |it| {
            (it.ty.to_token_stream(), Some(pass(it, &right)))
        });
        // The lifetime of a reference does not matter, and the table has just one.
        let [owner, ty] = [owner.to_token_stream(), ty].map(|ty| match syn::parse2(ty.clone()) {
            Ok(Type::Reference(syn::TypeReference { elem, .. })) if is_named(&elem, "f64") => quote!(#elem),
            Ok(Type::Reference(syn::TypeReference { elem, .. })) => quote!(&'static #elem),
            _ => ty,
        });
        generics.params =
            generics.params.into_iter().filter(|it| !matches!(it, syn::GenericParam::Lifetime(_))).collect();
        let (output, call) = match changes {
            true => (
                quote!(Self::Value),
                quote!(let mut #this = #this; #version_name #arguments(&mut #this, #operand, #tape); #this),
            ),
            false => {
                let operand = operand.into_iter();
                (result, quote!(#version_name #arguments(#receiver, #(#operand,)* #tape)))
            }
        };
        let (parameters, _, bounds) = generics.split_for_impl();
        quote! {
            impl #parameters #runtime::Operator<#key, #ty> for #owner #bounds {
                type Output = #output;
                fn apply(#this: Self::Value, #right: <#ty as #runtime::Operand>::Value, #tape: &#runtime::Tape<'_>) -> Self::Output {
                    #call
                }
            }
        }
    } else if is_named(owner, "f64") && crate::lower::is_float_method(name, rest.len()) {
        // `f64`'s own method comes first.
        TokenStream::new()
    } else {
        let (mut named, names): (_, Vec<_>) = (Named::default(), (0..rest.len()).map(local).collect());
        let declared = |argument| {
            let mut ty: Type = syn::parse2(function.declared_type(argument)).unwrap_or_else(|_| parse_quote!(()));
            function.floats.as_f64().visit_type_mut(&mut ty);
            named.visit_type_mut(&mut ty);
            ty
        };
        let types: Vec<_> = rest.iter().map(declared).collect();
        generics.params.extend(named.0);
        let ((parameters, _, bounds), owner) = (generics.split_for_impl(), header.referent());
        let inputs = quote!((#(#names,)*): (#(#types,)*), #tape: &#runtime::Tape<'_>);
        let call = quote!({ #version_name #arguments(#receiver, #(#names,)* #tape) });
        let (table, items) = match changes {
            true => (quote!(MethodMut), quote!(fn call(#this: &mut Self::Value, #inputs) #call)),
            false => {
                (quote!(Method), quote!(type Output = #result; fn call(#this: Self::Value, #inputs) -> #result #call))
            }
        };
        quote! {
            pub struct __Tag;
            impl #parameters #runtime::#table<__Tag, #key, (#(#types,)*)> for #owner #bounds { #items }
        }
    };
    (quote!(#version #entry), quote!(#version_name))
}

/// The items of a method whose `self` may vary, outside its impl.
pub fn outside(header: &Header, source: Source, options: &Options, errors: &mut Errors) -> TokenStream {
    let Some(function) = free_function(header, source, options, errors) else { return TokenStream::new() };
    let (items, version) = entered(header, &function);
    let has_companion = operator(header).is_none()
        && matches!(bare(&header.owner_at_f64), Type::Path(_))
        && !is_named(&header.owner_at_f64, "f64");
    let companion = has_companion
        .then(|| header.instance_with(&function.companion(&version, &header.path_of(&function.name), None)));
    quote!(#items #companion)
}

/// The same, as an item of its impl. The others stand in the companion's body.
pub fn inside(header: &Header, source: Source, options: &Options, errors: &mut Errors) -> TokenStream {
    let Some(function) = free_function(header, source, options, errors) else { return TokenStream::new() };
    let (items, version) = entered(header, &function);
    function.companion(&version, &header.path_of(&function.name), Some(&items))
}

/// The entry through which a trait's method is called on a type parameter, if it has a form that allows that.
pub fn generic(header: &Header, function: &Function) -> Option<TokenStream> {
    let is_shared = matches!(function.signature.receiver.as_ref()?.kind, ReceiverKind::Reference(_, _, None));
    header
        .implemented
        .as_ref()
        .filter(|_| is_shared && function.generics.params.is_empty() && function.body.is_some())?;
    function.signature.helper_only.is_none().then_some(())?;
    let (runtime, [variables, rest, tape, results]) =
        (function.runtime.at(Span::call_site()), ["variables", "rest", "tape", "results"].map(local));
    let mut constants = 0usize;
    let passed = function.signature.arguments.iter().map(|argument| match &argument.role {
        Role::Fixed { by_reference, .. } if argument.is_of_floats() => {
            let (ty, borrow) = (function.lifted(argument), by_reference.then(|| quote!(&)));
            Some(quote!(#borrow #variables.take::<#ty>()))
        }
        Role::Slice { owned: false } if argument.compound_item().is_none() => Some(quote!(#variables.slice(#rest))),
        Role::Parameter if is_named(&argument.ty, "f64") => {
            constants += 1;
            Some(quote!(#tape.to_constant(#variables.take())))
        }
        _ => None,
    });
    let passed = passed.collect::<Option<Vec<_>>>()?;
    let (key, hidden, fixed) = (
        function.runtime.key(&function.name.to_string(), Span::call_site()),
        hidden_method(&function.name),
        function.signature.fixed_count(&runtime),
    );
    let ((parameters, _, bounds), owner) = (header.instance.split_for_impl(), &header.owner_at_f64);
    let original = header.path_of(&function.name);
    Some(quote! {
        impl #parameters #runtime::GenericMethod<#key> for #owner #bounds {
            fn __name(&self) -> &'static str {
                #runtime::core::any::type_name_of_val(&#original)
            }
            fn call(&self, #variables: &[#runtime::Var], #results: &mut dyn FnMut(#runtime::Var), #tape: &#runtime::Tape<'_>) {
                let (#rest, #variables) = (#variables.len().saturating_sub(#fixed + #constants), &mut #runtime::Variables::new(#variables));
                #runtime::Merge::map_parts(&mut Self::#hidden(self, #(#passed,)* #tape), &mut |part| {
                    #results(part);
                    part
                });
            }
        }
    })
}
