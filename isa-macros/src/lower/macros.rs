//! Macros in the body. The few of `std` that numeric code uses are understood; any other may only
//! be given constants.

use super::{Lowerer, Value};
use crate::shape::Shape;
use proc_macro2::{TokenStream, TokenTree};
use quote::{quote, quote_spanned};
use syn::punctuated::Punctuated;
use syn::visit_mut::VisitMut;
use syn::{Expr, Macro, Token, parse_quote_spanned};

impl Lowerer<'_> {
    pub(super) fn invocation(&mut self, it: &Macro) -> Value {
        let segments: Vec<_> = it.path.segments.iter().map(|segment| segment.ident.to_string()).collect();
        let name = match &segments.iter().map(String::as_str).collect::<Vec<_>>()[..] {
            [name] | ["std" | "core" | "alloc", name] => *name,
            _ => "",
        };
        let lowered = match name {
            "vec" => self.vec(it),
            "panic" | "unreachable" | "todo" | "unimplemented" => self.inputs(it).map(|inputs| {
                let (path, inputs) = (&it.path, self.message(&inputs));
                self.panic(&quote!(#path!(#(#inputs),*)), it.bang_token.span)
            }),
            "assert" | "assert_eq" | "assert_ne" | "debug_assert" | "debug_assert_eq" | "debug_assert_ne" => {
                self.assertion(it, name)
            }
            _ => None,
        };
        lowered.unwrap_or_else(|| self.opaque(it, name))
    }

    fn inputs(&self, it: &Macro) -> Option<Vec<Expr>> {
        let mut inputs: Vec<_> =
            it.parse_body_with(Punctuated::<Expr, Token![,]>::parse_terminated).ok()?.into_iter().collect();
        inputs.iter_mut().for_each(|input| self.floats.clone().visit_expr_mut(input));
        Some(inputs)
    }

    /// The arguments of a format string.
    fn message(&mut self, inputs: &[Expr]) -> Vec<TokenStream> {
        let lower = |input: &Expr| match input {
            Expr::Assign(syn::ExprAssign { left, right, .. }) => {
                let value = self.expr(right);
                quote!(#left = #value)
            }
            _ => self.expr(input).code,
        };
        inputs.iter().map(lower).collect()
    }

    fn vec(&mut self, it: &Macro) -> Option<Value> {
        let (path, tokens) = (&it.path, &it.tokens);
        let mut array: Expr = syn::parse2(quote!([#tokens])).ok()?;
        self.floats.clone().visit_expr_mut(&mut array);
        let value = match &array {
            Expr::Repeat(repeat) => {
                let (item, length) = (self.expr(&repeat.expr), self.expr(&repeat.len));
                Value::new(quote!([#item; #length]), item.shape.sequence())
            }
            _ => self.expr(&array),
        };
        self.pass.repeats = true;
        Some(Value { code: quote!((#path! #value)), ..value })
    }

    fn assertion(&mut self, it: &Macro, name: &str) -> Option<Value> {
        let (inputs, span) = (self.inputs(it)?, it.bang_token.span);
        let (condition, message): (Expr, _) = match (name.rsplit('_').next(), &inputs[..]) {
            (Some("eq"), [a, b, message @ ..]) => (parse_quote_spanned!(span=> (#a) == (#b)), message),
            (Some("ne"), [a, b, message @ ..]) => (parse_quote_spanned!(span=> (#a) != (#b)), message),
            (Some("assert"), [condition, message @ ..]) => (condition.clone(), message),
            _ => return None,
        };
        let (value, message) = (self.expr(&condition), self.message(message));
        let check = if value.shape.varies() {
            self.pass.repeats = true;
            self.record("require", span, &[&value], 1).code
        } else {
            let text = format!("assertion failed: {}", quote!(#condition));
            let real = if message.is_empty() { quote!("{}", #text) } else { quote!(#(#message),*) };
            let panic = self.panic(&quote_spanned!(span=> ::core::panic!(#real)), span);
            quote!(if !(#value) { #panic })
        };
        let code = if name.starts_with("debug") {
            quote!((if ::core::cfg!(debug_assertions) { #check }))
        } else {
            quote!((#check))
        };
        Some(Value::new(code, Shape::UNIT))
    }

    /// The bindings that tokens name, in a format string too.
    fn named(&self, tokens: TokenStream, found: &mut Vec<usize>) {
        for token in tokens {
            match token {
                TokenTree::Ident(name) => found.extend(self.lookup(&name.to_string())),
                TokenTree::Group(group) => self.named(group.stream(), found),
                TokenTree::Literal(literal) => {
                    let text = literal.to_string();
                    found
                        .extend(text.split('{').skip(1).filter_map(|rest| self.lookup(rest.split([':', '}']).next()?)));
                }
                TokenTree::Punct(_) => {}
            }
        }
    }

    fn opaque(&mut self, it: &Macro, name: &str) -> Value {
        let mut named = Vec::new();
        self.named(it.tokens.clone(), &mut named);
        if named.iter().any(|&id| self.varies(&self.bindings[id].shape)) {
            return self.refuse(&it.path, "`#[enclose]` cannot see into this macro, which is given a value that depends on the variables; write it out, or use an `#[enclose]` function");
        }
        // It might print, change a variable, or leave the branch.
        if self.is_in_arm() && !matches!(name, "matches" | "cfg") {
            return self.refuse_side_effect(&it.path);
        }
        Value::constant(quote!((#it)))
    }
}
