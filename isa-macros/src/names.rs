//! The names that generated code uses.

use proc_macro_crate::{FoundCrate, crate_name};
use proc_macro2::{Ident, Span, TokenStream};
use quote::{format_ident, quote_spanned};
use syn::ext::IdentExt;

/// The runtime crate, under the name that the user's manifest gives it.
#[derive(Clone)]
pub struct Runtime(String);

impl Runtime {
    pub fn find() -> Self {
        match crate_name("isa-runtime") {
            Ok(FoundCrate::Name(name)) => Self(name),
            _ => Self("isa_runtime".to_owned()),
        }
    }

    pub fn root(&self, span: Span) -> TokenStream {
        let name = Ident::new(&self.0, Span::call_site().located_at(span));
        quote_spanned!(name.span()=> ::#name)
    }

    /// The hidden module, with errors pointing at `span`.
    pub fn at(&self, span: Span) -> TokenStream {
        let root = self.root(span);
        quote_spanned!(span=> #root::__private)
    }
}

/// A local variable that the user's code cannot see.
pub fn local(name: impl std::fmt::Display) -> Ident {
    Ident::new(&format!("__{name}"), Span::mixed_site())
}

pub fn companion(function: &Ident) -> Ident {
    format_ident!("{}_enclose", function.unraw(), span = function.span())
}

/// The enclosing version of a method. The compiler shows this name when there is none, so it says
/// what to do.
pub fn hidden_method(method: &Ident) -> Ident {
    format_ident!("{}_needs_the_enclose_attribute", method.unraw(), span = method.span())
}

/// Whether a name is that of a type, variant or constant, by convention.
pub fn is_capitalised(name: &Ident) -> bool {
    name.unraw().to_string().starts_with(char::is_uppercase)
}
