//! The items that let other enclosed functions call a free one by its name alone. The runtime's
//! `companion/helper.rs` explains the scheme.

use super::function::{Function, mentions};
use crate::names::{generated, is_macro_of_std, sibling_macro};
use crate::parse::floats::{is_named, type_name};
use crate::parse::signature::Role;
use proc_macro2::{Ident, Span, TokenStream};
use quote::{format_ident, quote};
use syn::{GenericParam, Type, Visibility};

impl Function {
    /// Generic arguments that name one instance of the function, if any will do.
    fn sample_arguments(&self) -> Option<TokenStream> {
        struct FindImpl(bool);
        impl syn::visit::Visit<'_> for FindImpl {
            fn visit_type(&mut self, ty: &Type) {
                self.0 |= matches!(ty, Type::ImplTrait(_));
                syn::visit::visit_type(self, ty);
            }
        }
        let mut found = FindImpl(false);
        for argument in &self.signature.arguments {
            syn::visit::Visit::visit_type(&mut found, &argument.ty);
        }
        let mut samples = Vec::new();
        for parameter in &self.generics.params {
            match parameter {
                GenericParam::Lifetime(_) => {}
                GenericParam::Type(it) if self.floats.parameters.contains(&it.ident) => {
                    samples.push(quote!(::core::primitive::f64))
                }
                GenericParam::Const(it)
                    if is_named(&it.ty, "usize")
                        && self
                            .generics
                            .where_clause
                            .as_ref()
                            .is_none_or(|bounds| mentions(bounds, &it.ident.to_string()) == 0) =>
                {
                    samples.push(quote!(1))
                }
                _ => return None,
            }
        }
        (!found.0).then(|| quote!(::<#(#samples),*>))
    }

    pub fn free(&self) -> TokenStream {
        let Self { name, visibility, key, allowances, .. } = self;
        let runtime = self.runtime.at(Span::call_site());
        let companion = self.companion(&quote!(#runtime::helper(#runtime::Key::<#key>).call), &quote!(#name), None);
        let version = self.enclosing_version(&format_ident!("call"), Some(quote!(self,)), &TokenStream::new());
        let sample = self.sample_arguments();
        let check = match &sample {
            Some(sample) => quote!($tape.check_identity($($function)* #sample, $callee.identity())),
            None => quote!($tape.unverified_callee()),
        };
        let identity = sample.map(|sample| {
            quote!(#visibility fn identity(&self) -> #runtime::core::any::TypeId { #runtime::core::any::Any::type_id(&#name #sample) })
        });
        // A caller offers a closure on constants, and one on variables for each number of arguments.
        let callbacks = self
            .signature
            .arguments
            .iter()
            .enumerate()
            .filter(|(_, it)| matches!(it.role, Role::Callback))
            .map(|(index, it)| {
                let arity = it.call_types(&self.signature.generics).map_or(1, |(inputs, _)| inputs.len().clamp(1, 3));
                let (index, chosen) = (proc_macro2::Literal::usize_unsuffixed(index), format_ident!("a{arity}"));
                quote!((callback #index $constant:tt { $($a1:tt)* } { $($a2:tt)* } { $($a3:tt)* }) => { $($#chosen)* };)
            });
        let rules = quote! {
            (callee [$($runtime:tt)*] $($function:tt)*) => { $($runtime)*::helper($($runtime)*::Key::<#key>) };
            (check $tape:ident, $callee:ident, $($function:tt)*) => { #check };
            #(#callbacks)*
            (callback $index:tt { $($constant:tt)* } $($varying:tt)*) => { $($constant)* };
        };
        let own = exported_macro(name, visibility, *key, &rules);
        // These come first, so that the first error for a struct without the attribute points at its name.
        let variables = self
            .signature
            .arguments
            .iter()
            .filter_map(|it| if let Role::Fixed { ty, .. } = &it.role { Some(&**ty) } else { None });
        let is_other = |ty: &&Type| {
            self.generics.params.is_empty()
                && self.body.is_some()
                && !is_named(ty, "f64")
                && type_name(ty).is_some_and(|it| it.ident != "Option" && it.ident != "Result")
        };
        let types = variables.chain([&self.signature.result]).filter(is_other).map(|ty| self.runtime.lifted(ty));
        quote! {
            #(const _: #runtime::core::option::Option<&#types> = #runtime::core::option::Option::None;)*
            #allowances
            const _: () = {
                pub struct __Callee;
                #[diagnostic::do_not_recommend]
                impl #runtime::Helper<__Callee> for #runtime::Key<#key> {
                    const CALLEE: __Callee = __Callee;
                }
                impl __Callee {
                    #version
                    #identity
                }
            };

            #companion
            #own
        }
    }
}

/// A macro with the name and the visibility of an item.
pub(super) fn exported_macro(name: &Ident, visibility: &Visibility, key: u64, rules: &TokenStream) -> TokenStream {
    let export = matches!(visibility, Visibility::Public(_)).then(|| quote!(#[macro_export]));
    let (definition, name) = (format_ident!("__enclosed_{key:x}", span = Span::mixed_site()), generated(name));
    let library = if name == "vec" || name == "format" { quote!(std) } else { quote!(core) };
    let own = is_macro_of_std(&name).then(|| quote!(($($other:tt)*) => { ::#library::#name!($($other)*) };));
    // `use super::*` would make `#[test]` ambiguous.
    let condition = (name == "test" || name == "bench").then(|| quote!(#[cfg(not(test))]));
    let sibling = sibling_macro(&name).map(|sibling| quote!(#[doc(hidden)] #visibility use #definition as #sibling;));
    quote! {
        #[doc(hidden)]
        #export
        macro_rules! #definition { #rules #own }
        #[doc(hidden)]
        #condition
        #visibility use #definition as #name;
        #sibling
    }
}
