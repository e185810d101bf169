//! Calls of functions: closures, helpers, `f64`'s own, and the few of `std` that hold variables.

use super::effects::{Access, is_place};
use super::expr::{STRUCTS, bare};
use super::method::{float_method, is_among};
use super::{Doubt, Lowerer, Value};
use crate::floats::{Floats, is_float_trait, type_name};
use crate::names::{hidden_method, is_capitalised, local};
use crate::shape::Shape;
use proc_macro2::{Ident, TokenStream};
use quote::{ToTokens, quote, quote_spanned};
use syn::spanned::Spanned;
use syn::{AngleBracketedGenericArguments, Expr, ExprCall, ExprPath, GenericArgument, PathArguments};

/// The name before the last in a path, or the type in `<T as Trait>::name`.
fn owner(path: &ExprPath) -> Option<&Ident> {
    match &path.qself {
        Some(qself) => type_name(&qself.ty).map(|last| &last.ident),
        None => path.path.segments.iter().nth_back(1).map(|segment| &segment.ident),
    }
}

impl Lowerer<'_> {
    /// A helper's generic arguments. A float parameter is left to inference, as the helper's variables
    /// no longer show it.
    pub(super) fn helper_generics(&self, arguments: Option<&AngleBracketedGenericArguments>) -> TokenStream {
        let arguments = arguments.into_iter().flat_map(|it| &it.args).map(|it| match it {
            GenericArgument::Type(ty) if type_name(ty).is_some_and(|it| self.floats.parameters.contains(&it.ident)) => {
                quote!(_)
            }
            _ => it.to_token_stream(),
        });
        quote!(::<#(#arguments),*>)
    }

    pub(super) fn call(&mut self, it: &ExprCall) -> Value {
        let path = match bare(&it.func) {
            Expr::Path(path) if self.binding(&it.func).is_none() => self.with_float_parameter(path, it.args.len()),
            _ => return self.call_value(it),
        };
        let name = path.path.segments.last().map(|last| last.ident.to_string()).unwrap_or_default();
        let (module, mark) = (owner(&path).map(Ident::to_string).unwrap_or_default(), self.mark());
        if name == "from_fn" && matches!(&*module, "array" | "") && it.args.len() == 1 {
            let make = self.callback(&it.args[0], 1);
            self.pass_callback(mark, &make);
            let shape = self.apply(&make.shape, &[Shape::Constant]).sequence();
            let path = if shape.varies() { without_floats(&path, self.floats) } else { path.to_token_stream() };
            if module.is_empty() {
                self.expose_sources(mark);
            }
            return Value::new(quote!(#path(#make)), shape);
        }

        let (arguments, borrowed) = self.arguments(it.args.iter());
        let shape = |index: usize| arguments.get(index).map_or(Shape::Unknown, |it| it.shape.clone());
        let kept = match (&*module, &*name) {
            ("Vec", "new" | "with_capacity") => Shape::Unknown.sequence(),
            ("", "Some") | ("iter", "once" | "repeat" | "repeat_n") => shape(0).sequence(),
            ("mem", "swap") if arguments.len() == 2 => return self.swap(mark, it, &arguments),
            _ if !arguments.iter().any(|it| self.varies(&it.shape)) => {
                return self.call_on_constants(mark, &path, &arguments);
            }
            ("iter" | "", "zip") if arguments.iter().any(|it| matches!(it.shape, Shape::Sequence(_))) => {
                Shape::Tuple(vec![shape(0).item(), shape(1).item()]).sequence()
            }
            ("Vec", "from") => shape(0),
            _ => return self.call_on_variables(mark, it, &path, &arguments, &borrowed),
        };
        self.use_sources(mark);
        // The eventual items may vary, so their type is left to inference.
        let path = without_floats(&path, self.floats);
        Value::new(quote!(#path(#(#arguments),*)), kept)
    }

    /// A path such as `Zero::zero`, with its type. In the function that may follow from the
    /// variables beside it, which here are of another type.
    fn with_float_parameter(&self, path: &ExprPath, arguments: usize) -> ExprPath {
        let is_untyped = path.qself.is_none()
            && owner(path).is_some_and(|owner| {
                is_among(&owner.to_string(), "NumCast FromPrimitive")
                    || (arguments == 0 && is_among(&owner.to_string(), "Zero One Float"))
            });
        let Some(parameter) = self.floats.parameters.first().filter(|_| is_untyped) else { return path.clone() };
        let mut owner = path.path.clone();
        let name = owner.segments.pop();
        let (colon, segments) = (owner.leading_colon, owner.segments.iter());
        syn::parse_quote!(<#parameter as #colon #(#segments)::*>::#name)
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

    /// Any function may be called on constants.
    fn call_on_constants(&mut self, mark: usize, path: &ExprPath, arguments: &[Value]) -> Value {
        let Some(name) = path.path.segments.last().map(|last| &last.ident) else { return Value::constant(path) };
        let (owner, tape) = (owner(path), self.tape.clone());
        let is_float_function = float_method(name, arguments.len().wrapping_sub(1)).is_some() || name == "from";
        let callee = match owner {
            Some(owner) if self.floats.parameters.contains(owner) && self.has_tape() => {
                quote!(#tape.float_function(#path))
            }
            Some(owner) if owner == "f64" && is_float_function => path.to_token_stream(),
            _ => return self.opaque_call(mark, quote!(#path(#(#arguments),*)), arguments),
        };
        self.use_sources(mark);
        self.lend_sources(mark);
        let power = arguments.split_first().and_then(|(base, rest)| self.power(name, Some(path), base, rest));
        Value { power, ..Value::constant(quote!(#callee(#(#arguments),*))) }
    }

    /// A call on constants of code that the macro cannot see.
    pub(super) fn opaque_call(&mut self, mark: usize, code: TokenStream, arguments: &[Value]) -> Value {
        for argument in arguments {
            self.apply(&argument.shape, &[Shape::Constant, Shape::Constant, Shape::Constant]);
        }
        self.pass.doubts.insert(Doubt::Constants);
        self.expose_sources(mark);
        self.settle(mark);
        Value::constant(code)
    }

    /// Notes that one of `std`'s functions is given a closure, and the sources from `mark` on.
    pub(super) fn pass_callback(&mut self, mark: usize, callback: &Value) {
        self.use_sources(mark);
        if self.reports(&callback.shape) { self.link(mark) } else { self.lend_sources(mark) }
    }

    fn call_value(&mut self, it: &ExprCall) -> Value {
        let (mark, callee) = (self.mark(), self.expr(&it.func));
        self.borrow(mark, &it.func, Access::Mutable);
        let (own, (arguments, borrowed)) = (self.mark(), self.arguments(it.args.iter()));
        let Shape::Closure(id) = callee.shape else {
            if arguments.iter().any(|it| it.shape.varies()) {
                return self.refuse(&it.func, "`#[enclose]` cannot see into this function value; call an `#[enclose]` function by its name, or a closure written here");
            }
            return self.opaque_call(mark, quote!(#callee(#(#arguments),*)), &arguments);
        };
        self.pass.changes += 1;
        if self.reports(&callee.shape) && self.named(&it.func).len() <= 1 {
            self.move_sources(own);
            self.link(mark);
        } else {
            self.expose_sources(mark);
        }
        self.settle(mark);
        // What it writes through a `&mut` argument may depend on the variables, or on a branch.
        self.lend(&borrowed);
        let shapes: Vec<_> = arguments.iter().map(|it| it.shape.clone()).collect();
        let result = self.apply(&callee.shape, &shapes);
        let arguments =
            arguments.iter().zip(&self.callables[id].parameters).map(|(argument, shape)| self.coerce(argument, shape));
        Value::new(quote!(#callee(#(#arguments),*)), result)
    }

    /// Notes a call of an enclosed function, which reports what it does with the sources from `mark`
    /// on. Its result holds nothing but variables.
    pub(super) fn enter_helper(&mut self, mark: usize, borrowed: &[usize]) {
        self.lend(borrowed);
        self.move_sources(mark);
        self.link(mark);
        self.forget(mark);
        (self.pass.changes, self.pass.has_helper_call) = (self.pass.changes + 1, true);
    }

    /// A helper's arguments. A temporary that it may write to has to hold variables.
    pub(super) fn helper_arguments<'e>(
        &self,
        written: impl Iterator<Item = &'e Expr>,
        arguments: &[Value],
    ) -> Vec<TokenStream> {
        let argument = |(written, value): (&Expr, &Value)| match written {
            Expr::Reference(it) if it.mutability.is_some() && is_temporary(&it.expr) && !value.shape.varies() => {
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
            if !self.bindings[binding].is_constant {
                self.raise(binding, &Shape::Varying);
            }
        }
    }

    fn swap(&mut self, mark: usize, it: &ExprCall, arguments: &[Value]) -> Value {
        let (shape, function) = (arguments[0].shape.join(&arguments[1].shape), &it.func);
        for place in &it.args {
            self.store(place, &shape, false);
        }
        if !shape.varies() {
            self.expose_sources(mark);
            return Value::new(quote!(#function(#(#arguments),*)), Shape::UNIT);
        }
        self.link(mark);
        self.pass.changes += 1;
        let (tape, runtime) = (&self.tape, self.runtime(function.span()));
        let function = without_floats(function, self.floats);
        let check = quote_spanned!(function.span()=> #runtime::same_function(#function, ::core::mem::swap::<f64>));
        Value::new(quote_spanned!(function.span()=> ({ #check; #tape.swap(#(#arguments),*) })), Shape::UNIT)
    }

    /// A function of `f64`, of another name for it, or of a float trait.
    fn call_of_float(&mut self, mark: usize, path: &ExprPath, name: &Ident, arguments: &[Value]) -> Value {
        self.forget(mark);
        let is_generic = owner(path).is_some_and(|owner| self.floats.parameters.contains(owner));
        // Only the paths `f64::name` and `T::name` are known to mean what the method of that name does.
        if path.qself.is_some()
            || path.path.segments.len() > 2
            || !(is_generic || owner(path).is_some_and(|it| it == "f64"))
        {
            self.pass.doubts.insert(Doubt::Calls);
        }
        match (float_method(name, arguments.len() - 1), arguments) {
            (Some(nodes), _) => self.float_operation(name, &arguments.iter().collect::<Vec<_>>(), nodes),
            (None, [only]) if is_generic && (name == "from" || name == "from_f64") => {
                self.pass.doubts.insert(Doubt::Calls);
                Value::new(quote!(::core::option::Option::Some(#only)), Shape::Varying.sequence())
            }
            (None, [only]) if name == "from" => self.as_variable(only, name.span()),
            _ => self.refuse_method(name),
        }
    }

    fn call_on_variables(
        &mut self,
        mark: usize,
        it: &ExprCall,
        path: &ExprPath,
        arguments: &[Value],
        borrowed: &[usize],
    ) -> Value {
        let (Some(last), owner) = (path.path.segments.last(), owner(path)) else { return Value::constant(it) };
        let (name, span) = (&last.ident, last.ident.span());
        if owner.is_some_and(|owner| self.floats.is_float(owner) || (is_float_trait(owner) && owner != "Real")) {
            return self.call_of_float(mark, path, name, arguments);
        }
        if is_capitalised(name) {
            return self.refuse(path, STRUCTS);
        }

        self.enter_helper(mark, borrowed);
        let arguments = self.helper_arguments(it.args.iter(), arguments);
        let generics =
            self.helper_generics(if let PathArguments::AngleBracketed(it) = &last.arguments { Some(it) } else { None });
        let mut plain = path.clone();
        let Some(end) = plain.path.segments.last_mut() else { return Value::constant(it) };
        end.arguments = PathArguments::None;
        let (tape, runtime) = (self.tape.clone(), self.runtime(span));
        if path.qself.is_some() || owner.is_some_and(is_capitalised) {
            if name == "new" || name.to_string().starts_with("from") {
                return self.refuse(path, STRUCTS);
            }
            end.ident = hidden_method(name);
            self.pass.doubts.insert(Doubt::Calls);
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
                    #found!(check #tape, #callee, #plain);
                    #callee
                }
            }
        }).call #generics(#(#arguments,)* #tape));
        Value::new(code, Shape::Varying)
    }
}

/// Whether an expression is a fresh value, which nothing else can see.
fn is_temporary(expr: &Expr) -> bool {
    !is_place(expr)
        && !matches!(
            bare(expr),
            Expr::Field(_) | Expr::Index(_) | Expr::Unary(syn::ExprUnary { op: syn::UnOp::Deref(_), .. })
        )
}

/// A path with `_` for the floats among its generic arguments.
fn without_floats(path: &impl ToTokens, floats: &Floats) -> TokenStream {
    struct Blank<'f>(&'f Floats);
    impl syn::visit_mut::VisitMut for Blank<'_> {
        fn visit_type_mut(&mut self, ty: &mut syn::Type) {
            if self.0.is_float_type(ty) {
                *ty = syn::parse_quote!(_);
            }
            syn::visit_mut::visit_type_mut(self, ty);
        }
    }
    let mut path: Expr = syn::parse_quote!(#path);
    syn::visit_mut::VisitMut::visit_expr_mut(&mut Blank(floats), &mut path);
    path.into_token_stream()
}
