//! Powers of constants, which the function and its companion need not compute alike. The runtime's
//! `companion/power.rs` explains why.
//!
//! Such a constant keeps its code. It also gets a second code, for a `Constant` of all its possible
//! values, which takes the place of the first where it meets the variables.

use super::effects::{is_place, probe};
use super::{Lowerer, Unverified, Value};
use crate::names::local;
use proc_macro2::{Ident, Span, TokenStream};
use quote::quote;
use syn::ExprPath;
use syn::ext::IdentExt;

impl Lowerer<'_> {
    /// The second code of a call on constants, by a `path` or else as a method, if it is a power.
    pub(super) fn power(
        &mut self,
        method: &Ident,
        path: Option<&ExprPath>,
        base: &Value,
        arguments: &[Value],
    ) -> Option<TokenStream> {
        let exponent = match (&*method.unraw().to_string(), arguments) {
            ("powi" | "powf", [exponent]) => Some(exponent),
            ("exp2", []) => None,
            _ => return None,
        };
        self.pass.unverified.insert(Unverified::Constants);
        let runtime = self.runtime(method.span());
        let ([b, e, x, y], some) = (["base", "exponent", "x", "y"].map(local), quote!(::core::option::Option::Some));
        let number = |value: TokenStream| quote!(#runtime::probe(#some(#value)).number(#value));
        let [e, y] = [e, y].map(|name| exponent.map(|_| name));
        let second = e.as_ref().map(|e| number(quote!(&#e)));
        // The call stays, as the base may be of a type of the user's.
        let (base, first, call) = match path {
            Some(path) => (quote!(#base), number(quote!(&#b)), quote!(#path(#b, #e))),
            None => (self.borrowed(base), number(quote!(#b)), quote!((*#b).#method(#e))),
        };
        Some(quote!((match (#base, #exponent) {
            (#b, #e) => {
                let (#x, #y) = (#first, #second);
                #runtime::Constant::#method(#runtime::Constant::of(#call), #x, #y)
            }
        })))
    }

    /// A reference to a value, or to a copy of it if it may be an `f64` in a packed struct.
    pub(super) fn borrowed(&self, value: &Value) -> TokenStream {
        let runtime = self.runtime(Span::call_site());
        match (!value.shape.varies()).then(|| syn::parse2(quote!(#value))) {
            Some(Ok(part @ (syn::Expr::Field(_) | syn::Expr::Index(_)))) if is_place(&part) => {
                let probe = probe(&runtime, value);
                quote!(&*({ use #runtime::Hold as _; #value.__hold(#probe) }))
            }
            _ => quote!(&(#value)),
        }
    }

    /// The second code of `+`, `-`, `*` or `/` on constants, if one of them has one.
    pub(super) fn arithmetic_power(&self, left: &Value, op: &syn::BinOp, right: &Value) -> Option<TokenStream> {
        use syn::BinOp::{Add, Div, Mul, Sub};
        left.power.as_ref().or(right.power.as_ref()).filter(|_| matches!(op, Add(_) | Sub(_) | Mul(_) | Div(_)))?;
        let runtime = self.runtime(Span::call_site());
        let [left, right] =
            [left, right].map(|it| it.power.clone().unwrap_or_else(|| quote!(#runtime::Constant::of(#it))));
        Some(quote!((#left #op #right)))
    }

    /// A value's code as an operand of an arithmetic operator or a comparison on variables.
    pub(super) fn operand(&mut self, value: &Value) -> TokenStream {
        let Some(power) = &value.power else { return self.typed(value) };
        self.use_powers(power.clone());
        self.pass.nodes += 3;
        let tape = &self.tape;
        quote!(#tape.constant(#power))
    }

    /// Notes that the bindings whose second values some code names need those.
    pub(super) fn use_powers(&mut self, code: TokenStream) {
        for token in code {
            match token {
                proc_macro2::TokenTree::Group(group) => self.use_powers(group.stream()),
                proc_macro2::TokenTree::Ident(name) => {
                    if let Some(id) = name.to_string().strip_prefix("__power").and_then(|id| id.parse::<usize>().ok()) {
                        self.pass.changed |= !std::mem::replace(&mut self.bindings[id].needs_power, true);
                    }
                }
                _ => {}
            }
        }
    }
}
