//! Keeps the enclosing version of a trait's method from being taken for an inherent method's.
//!
//! It stands in an inherent impl, so a call by the method's name finds it even where Rust would call
//! an inherent method of that name. In a module with no trait in scope, the name can only mean that one.

use crate::names::{Runtime, local};
use proc_macro2::{Ident, Span, TokenStream};
use quote::{ToTokens, quote};
use syn::{Generics, Path, PathArguments, Type};

/// The first statements of the enclosing version of method `name` of the trait `implemented`.
pub fn prologue(implemented: &Path, name: &Ident, owner: &Type, generics: &Generics, runtime: &Runtime) -> TokenStream {
    let mut implemented = implemented.clone();
    implemented.segments.iter_mut().for_each(|segment| segment.arguments = PathArguments::None);
    // A trait is in scope in its own impl.
    let import = quote!(use #implemented as _;);
    if !generics.params.is_empty() || owner.to_token_stream().to_string().contains(['&', '\'']) {
        return import;
    }
    let (runtime, tape) = (runtime.at(Span::call_site()), local("tape"));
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
