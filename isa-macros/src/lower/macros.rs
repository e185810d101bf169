//! Macros in the body. The few of `std` that numeric code uses are understood; any other may only
//! be given constants.

use super::effects::Access;
use super::method::is_among;
use super::{Lowerer, Unverified, Value};
use crate::names::local;
use crate::parse::configure::is_understood;
use crate::parse::groups::{self, Parenthesise};
use crate::parse::shape::Shape;
use proc_macro2::{Ident, TokenStream, TokenTree};
use quote::{ToTokens, quote, quote_spanned};
use syn::parse::Parser;
use syn::punctuated::Punctuated;
use syn::visit_mut::VisitMut;
use syn::{Expr, Macro, Token, parse_quote_spanned};

/// The names in a format string's braces.
fn captured_names(literal: &proc_macro2::Literal) -> Vec<Ident> {
    let syn::Lit::Str(text) = syn::Lit::new(literal.clone()) else { return Vec::new() };
    let text = text.value().replace("{{", "");
    let names = text.split('{').skip(1).filter_map(|rest| rest.split('}').next()).flat_map(|inside| {
        // A width or a precision is a name with a `$` after it.
        let (name, format) = inside.split_once(':').unwrap_or((inside, ""));
        let counts = format.split_inclusive('$').filter_map(|part| part.strip_suffix('$'));
        let counts = counts.filter_map(|part| part.rsplit(|it: char| !it.is_alphanumeric() && it != '_').next());
        [name].into_iter().chain(counts.map(|count| count.trim_start_matches('0')))
    });
    names
        .filter(|name| syn::parse_str::<Ident>(name).is_ok())
        .map(|name| Ident::new(name.trim(), literal.span()))
        .collect()
}

/// The names among some tokens, and in their format strings.
fn find_names(tokens: TokenStream, found: &mut Vec<Ident>) {
    for token in tokens {
        match token {
            TokenTree::Ident(name) => found.push(name),
            TokenTree::Group(group) => find_names(group.stream(), found),
            TokenTree::Literal(literal) => found.extend(captured_names(&literal)),
            TokenTree::Punct(_) => {}
        }
    }
}

pub(super) fn names_in(tokens: TokenStream) -> Vec<Ident> {
    let mut names = Vec::new();
    find_names(tokens, &mut names);
    names
}

/// Whether some code may leave a function or a loop, perhaps by way of a macro.
pub(super) fn may_jump(tokens: TokenStream) -> bool {
    let tokens: Vec<_> = tokens.into_iter().collect();
    tokens.iter().enumerate().any(|(index, token)| match (token, &tokens[index + 1..]) {
        (name @ (TokenTree::Ident(_) | TokenTree::Group(_)), [TokenTree::Punct(bang), TokenTree::Group(_), ..])
            if bang.as_char() == '!' =>
        {
            !is_among(&name.to_string(), "concat stringify format line column file module_path")
        }
        (TokenTree::Ident(name), _) => is_among(&name.to_string(), "return break continue"),
        (TokenTree::Punct(it), _) => it.as_char() == '?',
        (TokenTree::Group(group), _) => may_jump(group.stream()),
        _ => false,
    })
}

/// A panic that first evaluates its message, if that may jump. Any other message is not evaluated
/// where the panic depends on the variables.
fn panic_after(path: &impl ToTokens, message: &[Expr], span: proc_macro2::Span) -> Option<Expr> {
    let (mut message, mut names, mut values) = (message.to_vec(), Vec::new(), Vec::new());
    let has_format = matches!(message.first().map(super::expr::bare), Some(Expr::Lit(_) | Expr::Macro(_)));
    message.iter().skip(has_format.into()).find(|input| may_jump(input.to_token_stream()))?;
    for (index, input) in message.iter_mut().enumerate().skip(has_format.into()) {
        let (value, name) =
            (if let Expr::Assign(it) = input { &mut *it.right } else { input }, local(format_args!("input{index}")));
        values.push(std::mem::replace(value, syn::parse_quote!(#name)));
        names.push(name);
    }
    Some(parse_quote_spanned!(span=> { #(let #names = &(#values);)* #path!(#(#message),*) }))
}

impl Lowerer<'_> {
    /// Notes a `macro_rules!` in the body, which can use the bindings in scope without being given them.
    pub(super) fn define_macro(&mut self, name: &Ident, definition: &Macro) {
        let named = names_in(definition.tokens.clone()).iter().flat_map(|name| self.candidates(name)).collect();
        self.pass.local_macros.push((name.clone(), named));
        // It hides any earlier macro of its name from here on.
        self.pass.item_scopes += 1;
    }

    pub(super) fn invocation(&mut self, it: &Macro) -> Value {
        let segments: Vec<_> = it.path.segments.iter().map(|segment| segment.ident.to_string()).collect();
        let name = match &segments.iter().map(String::as_str).collect::<Vec<_>>()[..] {
            [name] if self.pass.local_macros.iter().any(|(local, _)| local == name) => "",
            [name] | ["std" | "core" | "alloc", name] => *name,
            _ => "",
        };
        if self.pass.is_in_error && name != "format" {
            return self.in_error(false, |lowerer| lowerer.invocation(it));
        }
        let lowered = match name {
            _ if !is_understood(name) => None,
            "vec" => self.vec(it),
            "print" | "println" | "eprint" | "eprintln" => self.text(it, false),
            "format" if self.pass.is_in_error => self.text(it, true),
            "panic" | "unreachable" | "todo" | "unimplemented" => self.inputs(it).map(|inputs| {
                if let Some(panic) = panic_after(&it.path, &inputs, it.bang_token.span) {
                    return self.expr(&panic);
                }
                let (path, inputs) = (&it.path, self.message(&inputs));
                // This compiles only if the macro does not return, which one of the user's might.
                self.panic(
                    &quote!(({ let __never: ::core::convert::Infallible = #path!(#(#inputs),*); match __never {} })),
                    it.bang_token.span,
                )
            }),
            "assert" | "assert_eq" | "assert_ne" | "debug_assert" | "debug_assert_eq" | "debug_assert_ne" => {
                self.assertion(it, name)
            }
            _ => None,
        };
        lowered.unwrap_or_else(|| self.opaque(it, name))
    }

    fn inputs(&self, it: &Macro) -> Option<Vec<Expr>> {
        let mut inputs: Vec<_> = Punctuated::<Expr, Token![,]>::parse_terminated
            .parse2(groups::prepared(it.tokens.clone()))
            .ok()?
            .into_iter()
            .collect();
        inputs.iter_mut().for_each(|input| Parenthesise.visit_expr_mut(input));
        inputs.iter_mut().for_each(|input| self.floats.without_associated().visit_expr_mut(input));
        Some(inputs)
    }

    /// A macro that prints, or that writes the message of an error if `is_kept`.
    fn text(&mut self, it: &Macro, is_kept: bool) -> Option<Value> {
        let (mark, mentions, inputs) = (self.mark(), self.pass.varying_mentions, self.inputs(it)?);
        let (path, tape, codes) =
            (&it.path, self.tape.clone(), self.in_error(false, |it| it.format_arguments(&inputs)));
        // Formatting runs the user's code only for the user's types.
        self.use_sources(mark);
        self.forget(mark);
        let code = quote!((#path!(#(#codes),*)));
        Some(Value::constant(if is_kept && self.pass.varying_mentions > mentions {
            self.pass.withheld += 1;
            quote!(#tape.withhold(#code))
        } else {
            code
        }))
    }

    /// The arguments of a panic.
    fn message(&mut self, inputs: &[Expr]) -> Vec<TokenStream> {
        let (mark, codes) = (self.mark(), self.format_arguments(inputs));
        self.forget(mark);
        codes
    }

    /// A value that depends on the variables has no digits to show.
    fn format_arguments(&mut self, inputs: &[Expr]) -> Vec<TokenStream> {
        let runtime = self.runtime(proc_macro2::Span::call_site());
        let (mut codes, mut given) = (Vec::new(), Vec::new());
        for input in inputs {
            let (name, value) = match input {
                Expr::Assign(syn::ExprAssign { left, right, .. }) => (Some(left), self.expr(right)),
                _ => (None, self.expr(input)),
            };
            given.extend(name.map(|name| quote!(#name).to_string()));
            let name = name.map(|name| quote!(#name =));
            codes.push(match value.shape.varies() {
                true => quote!(#name { let _ = &(#value); #runtime::Placeholder }),
                false => quote!(#name #value),
            });
        }
        if let Some(Expr::Lit(format)) = inputs.first().map(super::expr::bare) {
            for name in captured_names(&match &format.lit {
                syn::Lit::Str(text) => text.token(),
                _ => return codes,
            }) {
                let varies = self.candidates(&name).first().is_some_and(|&id| self.bindings[id].shape.varies());
                if !given.contains(&name.to_string()) {
                    self.mention(&name, Access::Shared);
                }
                if varies && !given.contains(&name.to_string()) {
                    self.pass.varying_mentions += 1;
                    given.push(name.to_string());
                    codes.push(quote!(#name = { let _ = &#name; #runtime::Placeholder }));
                }
            }
        }
        codes
    }

    fn vec(&mut self, it: &Macro) -> Option<Value> {
        let (mark, path, tokens) = (self.mark(), &it.path, &it.tokens);
        let mut array: Expr = syn::parse2(groups::prepared(quote!([#tokens]))).ok()?;
        Parenthesise.visit_expr_mut(&mut array);
        self.floats.without_associated().visit_expr_mut(&mut array);
        let value = match &array {
            Expr::Repeat(repeat) => {
                let (item, length) = (self.expr(&repeat.expr), self.expr(&repeat.len));
                Value::new(quote!([#item; #length]), item.shape.sequence())
            }
            _ => self.expr(&array),
        };
        self.pass.repeats = true;
        if matches!(array, Expr::Repeat(_)) {
            self.use_sources(mark);
        }
        Some(Value { code: quote!((#path! #value)), ..value })
    }

    fn assertion(&mut self, it: &Macro, name: &str) -> Option<Value> {
        let (inputs, span) = (self.inputs(it)?, it.bang_token.span);
        let (condition, message): (Expr, _) = match (name.rsplit('_').next(), &inputs[..]) {
            (Some("eq"), [a, b, message @ ..]) => (parse_quote_spanned!(span=> (#a) == (#b)), message),
            (Some("ne"), [a, b, message @ ..]) => (parse_quote_spanned!(span=> !((#a) == (#b))), message),
            (Some("assert"), [condition, message @ ..]) => (condition.clone(), message),
            _ => return None,
        };
        if let Some(panic) = panic_after(&quote!(core::panic), message, span) {
            let is_on = name.starts_with("debug").then(|| quote!(cfg!(debug_assertions) &&));
            return Some(self.expr(&parse_quote_spanned!(span=> if #is_on !(#condition) #panic)));
        }
        let (mark, value, message) = (self.mark(), self.expr(&condition), self.message(message));
        self.forget(mark);
        let text = format!("assertion failed: {}", quote!(#condition));
        let real = if message.is_empty() { quote!("{}", #text) } else { quote!(#(#message),*) };
        let runtime = self.runtime(span);
        let real = quote_spanned!(span=> #runtime::core::panic!(#real));
        let check = if value.shape.varies() {
            self.pass.repeats = true;
            let check = self.record("require", span, &[&value], 1);
            let path = &it.path;
            let is_std = matches!(name, "assert" | "debug_assert")
                .then(|| quote!({ use #runtime::assertions::*; #path!(true); }));
            let check = quote!({ #is_std #check });
            // The message may settle the type of a constant, or be captured by a closure.
            if !message.is_empty() { quote!({ #check; if false { #real } }) } else { check }
        } else {
            let panic = self.panic(&real, span);
            quote!(if !(#value) { #panic })
        };
        let code = if name.starts_with("debug") {
            quote!((if ::core::cfg!(debug_assertions) { #check }))
        } else {
            quote!((#check))
        };
        Some(Value::new(code, Shape::UNIT))
    }

    fn opaque(&mut self, it: &Macro, name: &str) -> Value {
        let (mark, names) = (self.mark(), names_in(it.tokens.clone()));
        let only_reads = is_among(name, "print println eprint eprintln format cfg");
        // One of the body's own macros may call another.
        let hidden: Vec<_> = self.pass.local_macros.iter().flat_map(|(_, named)| named.clone()).collect();
        let named = names.iter().filter_map(|name| self.candidates(name).first().copied());
        let is_local =
            it.path.get_ident().is_some_and(|name| self.pass.local_macros.iter().any(|(local, _)| local == name));
        if named.chain(hidden.iter().copied().filter(|_| is_local)).any(|id| self.varies(&self.bindings[id].shape)) {
            return self.refuse(&it.path, "`#[enclose]` cannot see into this macro, which is given a value that depends on the variables; write out what it does, or move that into an `#[enclose]` function");
        }
        // Only code that does more than name its inputs can change them.
        let mut subject = it.tokens.clone().into_iter().take_while(|token| token.to_string() != ",");
        let tests_local = matches!(subject.next(), Some(TokenTree::Ident(first)) if !self.candidates(&first).is_empty())
            && subject.all(|token| token.to_string() != "|");
        let is_plain = (only_reads || (name == "matches" && tests_local)) && !has_code(it.tokens.clone());
        for name in &names {
            self.mention(name, if is_plain { Access::Shared } else { Access::Mutable });
        }
        if name == "matches" {
            self.move_names(&names);
        }
        hidden.into_iter().for_each(|id| self.mention_unnamed(id));
        self.unname(mark);
        if !(is_plain && matches!(name, "matches" | "cfg")) {
            self.pass.unverified.extend((!only_reads).then_some(Unverified::Constants));
            self.expose_sources(mark);
        }
        self.settle(mark);
        Value::constant(quote!((#it)))
    }
}

/// Whether tokens hold anything but names, fields, literals and patterns of them.
fn has_code(tokens: TokenStream) -> bool {
    tokens.into_iter().any(|token| match token {
        TokenTree::Group(_) => true,
        TokenTree::Ident(name) => name == "if" || name == "mut",
        TokenTree::Punct(it) => !matches!(it.as_char(), ',' | '.' | ':' | '|'),
        TokenTree::Literal(_) => false,
    })
}
