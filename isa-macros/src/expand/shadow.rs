//! Keeps the enclosing version of a trait's method from being taken for an inherent method's.
//!
//! It stands in an inherent impl, so a call by the method's name finds it even where Rust would call
//! an inherent method of that name. In a module with no trait in scope, the name can only mean that one.

use super::function::{Function, mentions};
use crate::names::{Runtime, generated, generated_path, local};
use proc_macro2::{Span, TokenStream};
use quote::{ToTokens, quote};
use syn::{GenericParam, Generics, Path, PathArguments, Type};

/// The first statements of the enclosing version of a method of the trait `implemented`.
pub fn prologue(
    implemented: &Path,
    function: &Function,
    owner: &Type,
    generics: &Generics,
    runtime: &Runtime,
) -> TokenStream {
    let has_arguments = implemented.segments.iter().any(|segment| !segment.arguments.is_none());
    let (mut implemented, name) = (implemented.clone(), &function.name);
    implemented.segments.iter_mut().for_each(|segment| segment.arguments = PathArguments::None);
    // A trait is in scope in its own impl.
    let import = generated_path(&implemented);
    let import = quote!(use #import as _;);
    let (runtime, tape) = (runtime.at(Span::call_site()), local("tape"));
    if !generics.params.is_empty() || owner.to_token_stream().to_string().contains(['&', '\'']) {
        // A module cannot name such a type. Here the method can be named, unless it is generic itself.
        let is_generic = function.generics.params.iter().any(|it| !matches!(it, GenericParam::Lifetime(_)))
            || function.signature.arguments.iter().any(|it| mentions(&it.written, "impl") > 0);
        let check = quote!(#tape.check_same_method(<#owner>::#name, <#owner as #implemented>::#name););
        return if is_generic || has_arguments { import } else { quote!(#import #check) };
    }
    let name = generated(name);
    quote! {
        #import
        #[no_implicit_prelude]
        mod __inherent {
            pub(super) struct Owner;
            trait Fallback {
                const #name: #runtime::Absent = #runtime::Absent;
            }
            impl<T: ?::core::marker::Sized> Fallback for T {}
            pub(super) fn identity() -> ::core::any::TypeId {
                ::core::any::Any::type_id(&<<Owner as #runtime::Carry>::Type>::#name)
            }
        }
        impl #runtime::Carry for __inherent::Owner {
            type Type = #owner;
        }
        #tape.check_unshadowed(__inherent::identity());
    }
}
