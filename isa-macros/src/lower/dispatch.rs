//! Operators and methods on values that may be structs or vectors. The runtime's
//! `companion/dispatch.rs` looks them up by type.

use super::effects::{is_place, probe};
use super::expr::bare;
use super::method::is_among;
use super::{Lowerer, Unverified, Value, is_float_method};
use crate::names::{hidden_method, local};
use crate::parse::floats::trait_name;
use crate::parse::shape::Shape;
use crate::parse::signature::{generic_bounds, referent};
use proc_macro2::{Ident, Span, TokenStream};
use quote::{ToTokens, format_ident, quote, quote_spanned};
use syn::{Expr, ExprMethodCall, Type};

impl Lowerer<'_> {
    fn key(&self, name: &str, span: Span) -> TokenStream {
        self.floats.runtime.key(name, span)
    }

    /// An operator, by the name of its trait's method, that records at most `nodes` nodes on floats.
    pub(super) fn operate(&mut self, name: &str, span: Span, [left, right]: [&dyn ToTokens; 2], nodes: usize) -> Value {
        self.pass.nodes += nodes;
        self.pass.has_helper_call = true;
        let (tape, key) = (&self.tape, self.key(name, span));
        Value::new(quote_spanned!(span=> #tape.operate::<#key, _, _>(#left, #right)), Shape::Varying)
    }

    /// A method of a receiver that varies, or of a float.
    pub(super) fn dispatch(&mut self, method: &Ident, receiver: &Value, arguments: &[Value]) -> Value {
        let (tape, span, key) = (&self.tape, method.span(), self.key(&method.to_string(), method.span()));
        self.pass.has_helper_call = true;
        let is_of_floats = is_float_method(method, arguments.len());
        let receiver = if is_of_floats { self.borrowed(receiver) } else { quote_spanned!(span=> &(#receiver)) };
        let arguments = arguments.iter().map(|it| if is_of_floats { self.typed(it) } else { it.code.clone() });
        let code = quote_spanned!(span=> #tape.method::<#key, _, _, _>(#tape.read(#receiver), (#(#arguments,)*)));
        Value::new(code, Shape::Varying)
    }

    /// A method of the user's or of nalgebra's on a receiver that varies. One that is called as a
    /// statement on a place is there to change it.
    pub(super) fn dispatch_unknown(
        &mut self,
        it: &ExprMethodCall,
        is_statement: bool,
        receiver: &Value,
        arguments: &[Value],
    ) -> Value {
        if let Some(turbofish) = &it.turbofish {
            return self.refuse(turbofish, "a method of a value that depends on the variables cannot have a turbofish; give its arguments their types");
        }
        let is_mutable = |id: usize| self.bindings[id].is_mutable || !self.bindings[id].reach.is_empty();
        if !(is_statement && is_place(&it.receiver) && self.root(&it.receiver).is_some_and(is_mutable)) {
            return self.dispatch(&it.method, receiver, arguments);
        }
        let (tape, span, key) = (&self.tape, it.method.span(), self.key(&it.method.to_string(), it.method.span()));
        let code = quote_spanned!(span=> #receiver.__change::<#key, _, _>((#(#arguments,)*), #tape));
        Value::new(code, Shape::UNIT)
    }

    /// A method of a constant, which is given variables. It is the type's own enclosing version if there
    /// is one, and else that of `fallbacks`.
    pub(super) fn method_of_constant(&mut self, it: &ExprMethodCall, receiver: &Value, arguments: &[Value]) -> Value {
        let (method, span) = (&it.method, it.method.span());
        self.pass.unverified.insert(Unverified::Calls);
        if let Some(argument) = self.binding(&it.receiver).and_then(|id| self.bindings[id].generic_argument) {
            return self.method_of_generic(argument, it, receiver, arguments);
        }
        if !self.pass.fallbacks.iter().any(|(known, _)| known == method) {
            self.pass.fallbacks.push((method.clone(), arguments.len()));
        }
        let arguments = self.helper_arguments(it.args.iter(), arguments);
        let (hidden, generics, tape) = (hidden_method(method), self.helper_generics(it.turbofish.as_ref()), &self.tape);
        Value::new(quote_spanned!(span=> #receiver.#hidden #generics(#(#arguments,)* #tape)), Shape::Varying)
    }

    /// Traits that send those methods to `dispatch`, for floats, enclosed structs and vectors.
    pub(super) fn fallbacks(&self) -> TokenStream {
        let runtime = self.runtime(Span::call_site());
        let fallback = |(method, arity): &(Ident, usize)| {
            let (name, hidden) =
                (format_ident!("__Fallback_{}", method, span = Span::mixed_site()), hidden_method(method));
            let (names, types): (Vec<_>, Vec<_>) =
                (0..*arity).map(|index| (local(index), format_ident!("__A{index}"))).unzip();
            let key = self.key(&method.to_string(), Span::call_site());
            let bound = quote!(#runtime::Method<__Tag, #key, (#(#types,)*)>);
            let hidden = Ident::new(&hidden.to_string(), Span::call_site());
            quote! {
                trait #name: #runtime::Operand + #runtime::core::marker::Sized {
                    #[track_caller]
                    fn #hidden<__Tag, #(#types),*>(&self, #(#names: #types,)* tape: &#runtime::Tape<'_>) -> <Self::Owner as #bound>::Output
                    where
                        Self::Owner: #bound,
                    {
                        tape.method::<#key, _, _, _>(tape.read(self), (#(#names,)*))
                    }
                }
                impl<__T: #runtime::Operand> #name for __T {}
            }
        };
        self.pass.fallbacks.iter().map(fallback).collect()
    }

    /// A trait's method on the argument of this number, whose type is a parameter. The call as it is in
    /// the function is never reached, and only gives the result its type.
    fn method_of_generic(
        &mut self,
        argument: usize,
        it: &ExprMethodCall,
        receiver: &Value,
        arguments: &[Value],
    ) -> Value {
        let (method, span) = (&it.method, it.method.span());
        if let Some(lent) = it.args.iter().find(|it| matches!(bare(it), Expr::Reference(it) if it.mutability.is_some()))
        {
            return self.refuse(lent, "`#[enclose]` cannot pass a `&mut` to a method of a type parameter; return the values, or name the type");
        }
        self.generic_calls.insert((argument, method.to_string()));
        let (tape, runtime, key) = (&self.tape, self.runtime(span), self.key(&method.to_string(), span));
        let names: Vec<_> = (0..arguments.len()).map(|index| local(format_args!("argument{index}"))).collect();
        let (ty, called) = (&self.signature.arguments[argument].ty, local("called"));
        let bounds = generic_bounds(referent(ty), &self.signature.generics).into_iter().flatten();
        let is_marker = |name: &Ident| is_among(&name.to_string(), "Sized Send Sync Clone Copy Debug");
        let mut traits = bounds.filter(|it| trait_name(it).is_some_and(|name| !is_marker(name)));
        let path = match (referent(ty), traits.next(), traits.next()) {
            (Type::ImplTrait(_), Some(only), None) => quote!(<_ as #only>),
            (Type::ImplTrait(it), ..) => {
                return self.refuse(it, "`#[enclose]` cannot tell which of these traits has the method that is given variables; give this type a name, as in `<M: A + B>`");
            }
            (parameter, ..) => quote!(<#parameter>),
        };
        let this = if matches!(crate::parse::floats::bare(ty), Type::Reference(_)) {
            quote!(&*#receiver)
        } else {
            quote!(&#receiver)
        };
        let result = probe(&runtime, quote!(#called(#this, #(#runtime::original(&#names)),*)));
        let name = quote!(#runtime::core::any::type_name_of_val(&#called));
        let code = quote_spanned!(span=> (match (#path::#method, #(#arguments,)*) {
            (#called, #(#names,)*) => #tape.generic_method::<#key, _>(#result, #name, #this, (#(#names,)*)),
        }));
        Value::new(code, Shape::Varying)
    }
}
