//! Calls of functions: closures, helpers, `f64`'s own, and the few of `std` that hold variables.

use super::expr::{STRUCTS, bare};
use super::method::{float_method, is_among};
use super::{Lowerer, Value};
use crate::floats::{is_float_trait, is_named};
use crate::names::{hidden_method, is_capitalised, local};
use crate::shape::Shape;
use proc_macro2::{Ident, TokenStream};
use quote::{ToTokens, quote, quote_spanned};
use syn::spanned::Spanned;
use syn::{AngleBracketedGenericArguments, Expr, ExprCall, ExprPath, GenericArgument, PathArguments};

/// A helper's generic arguments, less the floats, which its enclosing version does not have.
pub(super) fn helper_generics(arguments: Option<&AngleBracketedGenericArguments>) -> TokenStream {
    let kept = arguments
        .into_iter()
        .flat_map(|it| &it.args)
        .filter(|it| !matches!(it, GenericArgument::Type(ty) if is_named(ty, "f64")));
    quote!(::<#(#kept),*>)
}

impl Lowerer<'_> {
    pub(super) fn call(&mut self, it: &ExprCall) -> Value {
        let path = match bare(&it.func) {
            Expr::Path(path) if self.binding(&it.func).is_none() => path,
            _ => return self.call_value(it),
        };
        let mut names = path.path.segments.iter().rev().map(|segment| segment.ident.to_string());
        let (name, owner) = (names.next().unwrap_or_default(), names.next().unwrap_or_default());
        if name == "from_fn" && matches!(&*owner, "array" | "") && it.args.len() == 1 {
            let make = self.callback(&it.args[0], 1);
            let shape = self.apply(&make.shape, &[Shape::Constant]).sequence();
            let path = self.respelt(path, &shape.item());
            return Value::new(quote!(#path(#make)), shape);
        }

        let (arguments, borrowed) = self.arguments(it.args.iter());
        let shape = |index: usize| arguments.get(index).map_or(Shape::Unknown, |it| it.shape.clone());
        let kept = match (&*owner, &*name) {
            ("Vec", "new" | "with_capacity") => Shape::Unknown.sequence(),
            ("", "Some") | ("iter", "once" | "repeat" | "repeat_n") => shape(0).sequence(),
            ("mem", "swap") if arguments.len() == 2 => return self.swap(it, &arguments),
            _ if !arguments.iter().any(|it| self.varies(&it.shape)) => {
                return self.call_on_constants(quote!(#path(#(#arguments),*)), &arguments, &borrowed, it);
            }
            ("iter" | "", "zip") if arguments.iter().any(|it| matches!(it.shape, Shape::Sequence(_))) => {
                Shape::Tuple(vec![shape(0).item(), shape(1).item()]).sequence()
            }
            ("Vec", "from") => shape(0),
            ("Cast", "cast") => {
                return Value::new(quote!(::core::option::Option::Some(#(#arguments)*)), Shape::Varying.sequence());
            }
            _ => return self.call_on_variables(it, path, &arguments, &borrowed),
        };
        // The eventual items may vary, so their type is left to inference.
        let path = without_f64(path);
        Value::new(quote!(#path(#(#arguments),*)), kept)
    }

    /// A path with its `f64` arguments rewritten for `shape`.
    fn respelt(&self, path: &ExprPath, shape: &Shape) -> TokenStream {
        if shape.varies() { without_f64(path) } else { path.to_token_stream() }
    }

    /// Lowers arguments, and finds the bindings that they borrow mutably.
    pub(super) fn arguments<'e>(
        &mut self,
        arguments: impl Iterator<Item = &'e Expr>,
    ) -> (Vec<Value>, super::scope::Bindings) {
        let mut borrowed = super::scope::Bindings::new();
        let lower = |argument| {
            let before = self.pass.borrowed.len();
            let value = self.expr(argument);
            let lends = matches!(bare(argument), Expr::Reference(it) if it.mutability.is_some())
                || self.binding(argument).is_some();
            borrowed.extend(self.pass.borrowed.iter().skip(before).copied().filter(|_| lends));
            value
        };
        (arguments.map(lower).collect(), borrowed)
    }

    /// Any function may be called on constants, if it changes nothing that a branch should keep.
    pub(super) fn call_on_constants(
        &mut self,
        code: TokenStream,
        arguments: &[Value],
        borrowed: &[usize],
        call: impl ToTokens,
    ) -> Value {
        for argument in arguments {
            self.apply(&argument.shape, &[Shape::Constant, Shape::Constant, Shape::Constant]);
        }
        // A constant argument cannot lead to a binding that varies.
        let borrowed: Vec<_> = borrowed.iter().copied().filter(|&id| !self.bindings[id].shape.varies()).collect();
        match self.change_of(&borrowed, call) {
            Some(guard) => Value::constant(quote!(({ #guard #code }))),
            None => Value::constant(code),
        }
    }

    fn call_value(&mut self, it: &ExprCall) -> Value {
        let callee = self.expr(&it.func);
        let (arguments, borrowed) = self.arguments(it.args.iter());
        let Shape::Closure(id) = callee.shape else {
            if arguments.iter().any(|it| it.shape.varies()) {
                return self.refuse(&it.func, "`#[enclose]` cannot see into this function value; call an `#[enclose]` function by its name, or a closure written here");
            }
            let mut borrowed = borrowed;
            borrowed.extend(self.root(&it.func).filter(|&id| self.bindings[id].is_mutable));
            return self.call_on_constants(quote!(#callee(#(#arguments),*)), &arguments, &borrowed, it);
        };
        // What it writes through a `&mut` argument may depend on the variables, or on a branch.
        self.lend(&borrowed);
        let shapes: Vec<_> = arguments.iter().map(|it| it.shape.clone()).collect();
        let result = self.apply(&callee.shape, &shapes);
        let arguments =
            arguments.iter().zip(&self.callables[id].parameters).map(|(argument, shape)| self.coerce(argument, shape));
        Value::new(quote!(#callee(#(#arguments),*)), result)
    }

    /// A helper's arguments. A temporary that it may write to has to hold variables.
    pub(super) fn helper_arguments<'e>(
        &self,
        written: impl Iterator<Item = &'e Expr>,
        arguments: &[Value],
    ) -> Vec<TokenStream> {
        let argument = |(written, value): (&Expr, &Value)| match written {
            Expr::Reference(it)
                if it.mutability.is_some() && self.root(&it.expr).is_none() && !value.shape.varies() =>
            {
                let (runtime, temporary) = (self.runtime(it.and_token.span), value.code.clone().into_iter().skip(2));
                quote!(&mut #runtime::lift(#(#temporary)*))
            }
            _ => value.code.clone(),
        };
        written.zip(arguments).map(argument).collect()
    }

    /// Notes that code which handles variables may write to these bindings.
    pub(super) fn lend(&mut self, borrowed: &[usize]) {
        self.pass.repeats = true;
        for &binding in borrowed {
            self.raise(binding, &Shape::Varying);
        }
    }

    fn swap(&mut self, it: &ExprCall, arguments: &[Value]) -> Value {
        let shape = arguments[0].shape.join(&arguments[1].shape);
        for place in &it.args {
            self.store(place, &shape, false);
        }
        let (function, tape) = (&it.func, &self.tape);
        let function = if shape.varies() { quote_spanned!(function.span()=> #tape.swap) } else { quote!(#function) };
        Value::new(quote!(#function(#(#arguments),*)), Shape::UNIT)
    }

    fn call_on_variables(&mut self, it: &ExprCall, path: &ExprPath, arguments: &[Value], borrowed: &[usize]) -> Value {
        let mut segments = path.path.segments.iter().rev();
        let (Some(last), owner) = (segments.next(), segments.next().map(|it| &it.ident)) else {
            return Value::constant(it);
        };
        let (name, span) = (&last.ident, last.ident.span());
        let is_float = match &path.qself {
            Some(qself) => is_named(&qself.ty, "f64") && owner.is_none_or(is_float_trait),
            None => owner.is_some_and(|owner| owner == "f64" || owner == "Float" || owner == "FloatCore"),
        };
        if is_float {
            return match (float_method(name, arguments.len() - 1), arguments) {
                (Some(nodes), _) => self.float_operation(name, arguments.iter(), nodes),
                (None, [only]) if name == "from" => self.as_variable(only, span),
                _ => self.refuse_method(name),
            };
        }
        if is_capitalised(name) {
            return self.refuse(path, STRUCTS);
        }

        self.lend(borrowed);
        let arguments = self.helper_arguments(it.args.iter(), arguments);
        let generics =
            helper_generics(if let PathArguments::AngleBracketed(it) = &last.arguments { Some(it) } else { None });
        let mut plain = path.clone();
        let Some(end) = plain.path.segments.last_mut() else { return Value::constant(it) };
        end.arguments = PathArguments::None;
        let (tape, runtime) = (self.tape.clone(), self.runtime(span));
        if path.qself.is_some() || owner.is_some_and(is_capitalised) {
            if name == "new" || name.to_string().starts_with("from") {
                return self.refuse(path, STRUCTS);
            }
            end.ident = hidden_method(name);
            return Value::new(quote_spanned!(span=> #plain #generics(#(#arguments,)* #tape)), Shape::Varying);
        }

        if owner.is_none() && !self.nested_helpers.contains(name) {
            self.nested_helpers.push(name.clone());
            self.pass.changed = true;
        }
        // A name that `std` has a macro of would be ambiguous without a path.
        let module = (owner.is_none() && is_among(&name.to_string(), "line column file vec matches concat format"))
            .then(|| quote!(self::));
        // The inner `use` finds the function's macro if it has one, and else leaves the outer one.
        // It can only tell that there is none if no macro waits to be expanded in its own block.
        let (root, callee, found) = (self.floats.runtime.root(span), local("callee"), Ident::new("__isa_helper", span));
        let code = quote_spanned!(span=> ({
            use #root::__unenclosed as #found;
            {
                use #module #plain as #found;
                {
                    let #callee = #runtime::helper(#runtime::Key::<{ #found!(key) }>);
                    #found!(check #runtime::check_identity, #callee, #plain);
                    #callee
                }
            }
        }).call #generics(#(#arguments,)* #tape));
        Value::new(code, Shape::Varying)
    }
}

/// A path with `_` for the `f64`s among its generic arguments.
fn without_f64(path: &ExprPath) -> TokenStream {
    struct Blank;
    impl syn::visit_mut::VisitMut for Blank {
        fn visit_type_mut(&mut self, ty: &mut syn::Type) {
            if is_named(ty, "f64") {
                *ty = syn::parse_quote!(_);
            }
            syn::visit_mut::visit_type_mut(self, ty);
        }
    }
    let mut path = path.clone();
    syn::visit_mut::VisitMut::visit_expr_path_mut(&mut Blank, &mut path);
    path.into_token_stream()
}
