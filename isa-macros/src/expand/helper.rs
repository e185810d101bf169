//! The items that let other enclosed functions call a free one by its name alone. The runtime's
//! `companion/helper.rs` explains the scheme.

use super::function::{Function, allowances, mentions};
use crate::floats::is_named;
use proc_macro2::{Span, TokenStream};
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
        let Self { name, visibility, .. } = self;
        let (runtime, key, allowances) = (self.runtime.at(Span::call_site()), self.key, allowances());
        let companion = self.companion(&quote!(#runtime::helper(#runtime::Key::<#key>).call), &quote!(#name));
        let version = self.enclosing_version(&format_ident!("call"), Some(quote!(self,)), &TokenStream::new());
        let sample = self.sample_arguments();
        let check = match &sample {
            Some(sample) => quote!($tape.check_identity($($function)* #sample, $callee.identity())),
            None => quote!($tape.doubt_callee()),
        };
        let identity = sample.map(|sample| {
            quote!(pub fn identity(&self) -> ::core::any::TypeId { ::core::any::Any::type_id(&#name #sample) })
        });
        let export = matches!(visibility, Visibility::Public(_)).then(|| quote!(#[macro_export]));
        let definition = format_ident!("__enclosed_{key:x}");
        quote! {
            #companion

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

            #[doc(hidden)]
            #allowances
            #export
            macro_rules! #definition {
                (key) => { #key };
                (check $tape:ident, $callee:ident, $($function:tt)*) => { #check };
            }
            #[doc(hidden)]
            #allowances
            #visibility use #definition as #name;
        }
    }
}
