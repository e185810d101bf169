//! Calls of other enclosed functions, and the closures and functions that are passed to them.

use super::expr::bare;
use super::{Lowerer, Unverified, Value};
use crate::names::{hidden_method, is_capitalised, local};
use crate::parse::shape::Shape;
use proc_macro2::{Ident, Span, TokenStream};
use quote::{ToTokens, quote, quote_spanned};
use syn::{Expr, ExprCall, ExprPath, Path, PathArguments};

/// A function's name stands for a closure of one to this many arguments, as the helper asks.
const MAX_ARITY: usize = 3;

impl Lowerer<'_> {
    /// Some code, given a name for the macro of the item at `path`, or for the runtime's if it has none.
    pub(super) fn with_macro_of(&mut self, path: &Path, code: impl FnOnce(&Ident) -> TokenStream) -> TokenStream {
        let found = self.macro_name(path);
        self.in_scope_of_macro(path, &found, &code(&found))
    }

    fn macro_name(&mut self, path: &Path) -> Ident {
        let span = path.segments.last().map_or_else(Span::call_site, |last| last.ident.span());
        Ident::new(&format!("__isa_macro{}", self.unique()), crate::names::beside(span))
    }

    fn in_scope_of_macro(&self, path: &Path, name: &Ident, code: &TokenStream) -> TokenStream {
        let block = |inner| quote_spanned!(name.span()=> { #inner });
        let scoped = crate::names::with_macro_of(&self.floats.runtime, path, name, block(code.clone()), block);
        quote_spanned!(name.span()=> (#scoped))
    }

    pub(super) fn call_helper(
        &mut self,
        mark: usize,
        it: &ExprCall,
        path: &ExprPath,
        arguments: &[Value],
        borrowed: &[usize],
    ) -> Value {
        let mut plain = path.clone();
        let Some(last) = plain.path.segments.last_mut() else { return Value::constant(it) };
        let (name, span, written) = (last.ident.clone(), last.ident.span(), std::mem::take(&mut last.arguments));
        let generics =
            self.helper_generics(if let PathArguments::AngleBracketed(it) = &written { Some(it) } else { None });
        if name == "take" && path.path.segments.iter().nth_back(1).is_some_and(|it| it.ident == "mem") {
            return self
                .refuse(path, "`mem::take` cannot be used on values that depend on the variables; use `mem::replace`");
        }
        let (mut codes, tape) = (self.helper_arguments(it.args.iter(), arguments), self.tape.clone());
        if path.qself.is_some() || path.path.segments.iter().nth_back(1).is_some_and(|it| is_capitalised(&it.ident)) {
            last.ident = hidden_method(&name);
            self.pass.unverified.insert(Unverified::Calls);
            self.enter_helper(mark, borrowed);
            return Value::new(quote_spanned!(span=> #plain #generics(#(#codes,)* #tape)), Shape::Varying);
        }

        let (found, mut has_callback) = (self.macro_name(&plain.path), false);
        for (index, (written, code)) in it.args.iter().zip(&mut codes).enumerate() {
            if let Some(variants) = self.on_variables(written, &arguments[index]) {
                let index = proc_macro2::Literal::usize_unsuffixed(index);
                (*code, has_callback) = (quote!(#found!(callback #index { #code } #({ #variants })*)), true);
            }
        }
        self.enter_helper(mark, borrowed);
        if path.path.get_ident().is_some() || path.path.segments.len() == 1 {
            self.pass.changed |= !self.nested_helpers.contains(&name);
            self.nested_helpers.retain(|known| *known != name);
            self.nested_helpers.push(name.clone());
        }
        let runtime = self.runtime(span);
        let (callee, bare_name) = (local("callee"), Ident::new(&name.to_string().replace("r#", ""), span));
        let callee = self.with_macro_of(&plain.path, |found| {
            quote_spanned! {span=>
                let #callee = #found!(callee [#runtime] #bare_name #plain);
                #found!(check #tape, #callee, #plain);
                #callee
            }
        });
        let call = quote_spanned!(span=> (#callee).call #generics(#(#codes,)* #tape));
        let call = if has_callback { self.in_scope_of_macro(&plain.path, &found, &call) } else { call };
        Value::new(call, Shape::Varying)
    }

    /// An argument that may be a function, as one that works on variables: its code for each number of
    /// arguments. Only the helper knows whether it wants that, so errors go into the code.
    fn on_variables(&mut self, written: &Expr, value: &Value) -> Option<Vec<TokenStream>> {
        let (prefix, function) = match bare(written) {
            Expr::Reference(syn::ExprReference { and_token, mutability, expr, .. }) => {
                (quote!(#and_token #mutability), bare(expr))
            }
            written => (TokenStream::new(), written),
        };
        let binding = self.binding(function).map(|id| &self.bindings[id]);
        let closures = match (function, binding) {
            (_, Some(binding)) if binding.callback.is_some_and(|index| !self.callbacks.contains(&index)) => {
                let message = format!(
                    "this helper calls `{0}` on values that depend on the variables; add `vars({0})` to the attribute of this function",
                    function.to_token_stream()
                );
                return Some(vec![crate::errors::tokens(syn::Error::new_spanned(function, message)); MAX_ARITY]);
            }
            // A closure is written again here, unless one of its names has been given another meaning.
            (_, Some(binding)) => {
                let means_the_same = |(closure, visible, item_scopes): &&(syn::ExprClosure, Vec<usize>, usize)| {
                    let is_hidden =
                        |name: &Ident| self.candidates(name).first().is_some_and(|id| !visible.contains(id));
                    self.reports(&value.shape)
                        || (*item_scopes == self.pass.item_scopes
                            && !super::macros::names_in(closure.to_token_stream()).iter().any(is_hidden))
                };
                match binding.definition.as_ref().filter(means_the_same) {
                    Some((closure, ..)) => vec![closure.clone()],
                    None if matches!(value.shape, Shape::Closure(_)) && !self.reports(&value.shape) => {
                        let message = "this helper calls the closure on values that depend on the variables, but what it uses may have changed since its `let`; write the closure here";
                        return Some(vec![
                            crate::errors::tokens(syn::Error::new_spanned(function, message));
                            MAX_ARITY
                        ]);
                    }
                    None => return None,
                }
            }
            (Expr::Closure(closure), _) => vec![closure.clone()],
            (Expr::Path(path), _) if path.path.segments.last().is_some_and(|last| !is_capitalised(&last.ident)) => {
                (1..=MAX_ARITY).map(|arity| super::closure::calling(path, arity)).collect()
            }
            _ => return None,
        };
        let mut variants = Vec::new();
        for closure in &closures {
            let outer = std::mem::take(&mut self.pass.errors);
            let own = self.closure(closure);
            self.call_on_variables_alone(&own.shape, closure.inputs.len());
            let errors = std::mem::replace(&mut self.pass.errors, outer);
            variants.push(if errors.is_empty() {
                quote!(#prefix #own)
            } else {
                let errors = errors.into_tokens();
                quote!({ #errors })
            });
        }
        // A named closure that works on variables already is passed as it is.
        if self.binding(function).is_some() && self.reports(&value.shape) {
            self.call_on_variables_alone(&value.shape, closures[0].inputs.len());
            variants = vec![value.code.clone()];
        }
        variants.resize(MAX_ARITY, variants[0].clone());
        Some(variants)
    }

    /// Notes that a helper calls a closure on variables, and takes its result for one.
    pub(super) fn call_on_variables_alone(&mut self, closure: &Shape, arity: usize) {
        self.apply(closure, &vec![Shape::Varying; arity]);
        if let Shape::Closure(id) = *closure {
            self.raise_result(id, &Shape::Varying);
            self.update(id, |callable| callable.has_tape = true);
        }
    }
}
