//! Gathers errors, so that one does not hide the next and a stand-in can still be written.

use proc_macro2::{Span, TokenStream};
use quote::ToTokens;
use std::fmt::Display;

#[derive(Default)]
pub struct Errors(Vec<syn::Error>);

/// The macro call that reports an error. It has no path, as the 2015 edition would look for `core` in
/// the user's crate.
pub fn tokens(error: syn::Error) -> TokenStream {
    let call = |error: syn::Error| {
        let tokens: Vec<_> = error.into_compile_error().into_iter().collect();
        tokens[tokens.len() - 3..].iter().cloned().collect::<TokenStream>()
    };
    error.into_iter().map(call).collect()
}

impl Errors {
    pub fn on(&mut self, tokens: impl ToTokens, message: impl Display) {
        self.push(syn::Error::new_spanned(tokens, message));
    }

    pub fn at(&mut self, span: Span, message: impl Display) {
        self.push(syn::Error::new(span, message));
    }

    pub fn push(&mut self, error: syn::Error) {
        self.0.push(error);
    }

    pub fn append(&mut self, mut other: Self) {
        self.0.append(&mut other.0);
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// An expression and its first part can be refused for one reason, which is then given once.
    pub fn into_tokens(mut self) -> TokenStream {
        self.0.dedup_by_key(|error| (error.to_string(), error.span().unwrap().line(), error.span().unwrap().column()));
        self.0.into_iter().map(tokens).collect()
    }
}
