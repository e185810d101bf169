//! Calls of functions: closures, helpers, `f64`'s own, and the few of `std` that hold variables.

use super::effects::{Access, is_place, probe};
use super::expr::bare;
use super::method::{float_method, is_among};
use super::structs::is_wrapper;
use super::{Conversion, Lowerer, Unverified, Value};
use crate::names::{is_vector_name, local};
use crate::parse::floats::{Floats, is_float_trait, type_name};
use crate::parse::shape::Shape;
use proc_macro2::{Ident, TokenStream};
use quote::{ToTokens, quote, quote_spanned};
use syn::spanned::Spanned;
use syn::{AngleBracketedGenericArguments, Expr, ExprCall, ExprPath, GenericArgument};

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

        let (is_error, is_constructor) =
            (name == "Err", name.starts_with(char::is_uppercase) && !is_wrapper(&path.path));
        let withheld = self.pass.withheld;
        let (mut arguments, borrowed) = self.in_error(is_error || self.pass.is_in_error, |lowerer| {
            let (mut arguments, borrowed) = lowerer.arguments(it.args.iter());
            if is_error || is_constructor {
                lowerer.withhold(&mut arguments);
            }
            (arguments, borrowed)
        });
        if is_constructor && arguments.iter().any(|it| it.shape.varies()) {
            self.forget(mark);
            let fields = std::mem::take(&mut arguments).into_iter().enumerate().map(|(index, it)| (index.into(), it));
            return self.varying_struct(&path.path, fields.collect(), None);
        }
        let shape = |index: usize| arguments.get(index).map_or(Shape::Unknown, |it| it.shape.clone());
        let kept = match (&*module, &*name) {
            ("Vec", "new" | "with_capacity") => Shape::Unknown.sequence(),
            // As a value that varies, an error with a stand-in in it gets to no code that could read that unseen.
            (_, "Err") if self.pass.withheld > withheld => Shape::Varying.sequence(),
            ("", "Err") => Shape::Unknown.sequence(),
            ("", "Some" | "Ok") | ("iter", "once" | "repeat" | "repeat_n") => shape(0).sequence(),
            ("mem", "swap" | "replace") if arguments.len() == 2 => {
                return self.exchange(mark, it, name == "swap", &arguments);
            }
            _ if !arguments.iter().any(|it| self.varies(&it.shape)) => {
                let conversion = (module == "From" && name == "from").then_some(Conversion::ToParameter);
                let value = self.call_on_constants(mark, &path, &arguments);
                return Value { conversion, is_number: value.is_number || conversion.is_some(), ..value };
            }
            ("iter" | "", "zip") if arguments.iter().any(|it| matches!(it.shape, Shape::Sequence(_))) => {
                // It may be a generic function of the user's.
                if module.is_empty() {
                    self.pass.unverified.insert(Unverified::Names);
                    self.expose_sources(mark);
                }
                Shape::Tuple(vec![shape(0).item(), shape(1).item()]).sequence()
            }
            ("Vec", "from") => shape(0),
            _ => return self.call_on_variables(mark, it, &path, &arguments, &borrowed),
        };
        self.use_sources(mark);
        // The eventual items may vary, so their type is left to inference.
        let path = without_floats(&path, self.floats);
        let has_integers = (name == "Some" || name == "Ok") && arguments.iter().any(Value::is_of_integers);
        Value { has_integers, ..Value::new(quote!(#path(#(#arguments),*)), kept) }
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
            Some(owner) if arguments.is_empty() && is_vector_name(owner) => {
                let (runtime, value) = (self.runtime(name.span()), local("value"));
                let probe = probe(&runtime, &value);
                return self.opaque_call(
                    mark,
                    quote!(({ let #value = #path(); #probe.infer_f64(); #value })),
                    arguments,
                );
            }
            _ => {
                // The owner may be an alias, or a trait under any name.
                let operands = arguments.split_first().filter(|_| path.qself.is_some() || owner.is_some());
                let power = operands.and_then(|(base, rest)| self.power(name, Some(path), base, rest));
                return Value { power, ..self.opaque_call(mark, quote!(#path(#(#arguments),*)), arguments) };
            }
        };
        self.use_sources(mark);
        self.lend_sources(mark);
        let power = arguments.split_first().and_then(|(base, rest)| self.power(name, Some(path), base, rest));
        let is_number = arguments.is_empty()
            || (is_float_function && (name != "from" || owner.is_some_and(|it| it == "f64")) && name != "sin_cos");
        Value { power, is_number, ..Value::constant(quote!(#callee(#(#arguments),*))) }
    }

    /// A call on constants of code that the macro cannot see.
    pub(super) fn opaque_call(&mut self, mark: usize, code: TokenStream, arguments: &[Value]) -> Value {
        for argument in arguments {
            self.apply(&argument.shape, &[Shape::Constant, Shape::Constant, Shape::Constant]);
        }
        self.pass.unverified.insert(Unverified::Constants);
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
        // An `FnOnce` is moved.
        self.move_sources(mark);
        self.borrow(mark, &it.func, Access::Mutable);
        let (own, (arguments, borrowed)) = (self.mark(), self.arguments(it.args.iter()));
        if let Some(index) = self.binding(&it.func).and_then(|id| self.bindings[id].callback)
            && (self.callbacks.contains(&index) || arguments.iter().any(|it| it.shape.varies()))
        {
            return self.call_callback(mark, index, &callee, &arguments, &borrowed);
        }
        let Shape::Closure(id) = callee.shape else {
            if arguments.iter().any(|it| it.shape.varies()) {
                return self.refuse(&it.func, "`#[enclose]` cannot see into this function value; call an `#[enclose]` function by its name, a closure written here, or an argument with an `Fn` bound");
            }
            return self.opaque_call(mark, quote!(#callee(#(#arguments),*)), &arguments);
        };
        (self.pass.changes, self.pass.unit.inner) = (self.pass.changes + 1, self.pass.unit.inner + 1);
        // An item of an inner block hides a binding.
        let is_meant = match self.named(&it.func)[..] {
            [only] => self.bindings[only].item_scopes == self.pass.item_scopes,
            ref named => named.is_empty(),
        };
        if self.reports(&callee.shape) && is_meant {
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

    /// A call of the argument of a number, which is a closure of the caller's on variables.
    fn call_callback(
        &mut self,
        mark: usize,
        index: usize,
        callee: &Value,
        arguments: &[Value],
        borrowed: &[usize],
    ) -> Value {
        self.pass.changed |= self.callbacks.insert(index);
        self.pass.varying_mentions += 1;
        let (inputs, output) = self.signature.arguments[index]
            .call_types(&self.signature.generics)
            .unwrap_or_else(|| (Vec::new(), syn::parse_quote!(())));
        self.enter_helper(mark, borrowed);
        let arguments =
            arguments.iter().zip(&inputs).map(|(argument, ty)| self.coerce(argument, &Shape::of_variable(ty)));
        let count = arguments.len();
        let (tape, before, names) =
            (&self.tape, local("before"), (0..count).map(|it| local(format_args!("given{it}"))).collect::<Vec<_>>());
        let call = quote!(#tape.after_closure(#before, #callee(#(#names),*)));
        let code = quote!((match (#(#arguments,)* #tape.closures()) { (#(#names,)* #before) => #call }));
        Value::new(code, Shape::of_variable(&output))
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

    /// `mem::swap` if `swaps`, and else `mem::replace`.
    fn exchange(&mut self, mark: usize, it: &ExprCall, swaps: bool, arguments: &[Value]) -> Value {
        let (mut shape, function) = (arguments[0].shape.join(&arguments[1].shape), &it.func);
        for place in it.args.iter().take(if swaps { 2 } else { 1 }) {
            if arguments[1].is_discrete {
                self.store_as(place, &shape, false)
            } else {
                self.store(place, &shape, false)
            }
        }
        let (place, value) =
            (&arguments[0], if swaps { arguments[1].code.clone() } else { self.coerce(&arguments[1], &shape) });
        let varies = shape.varies();
        if swaps {
            shape = Shape::UNIT;
        }
        if !varies {
            self.expose_sources(mark);
            return Value::new(quote!(#function(#place, #value)), shape);
        }
        self.link(mark);
        self.pass.changes += 1;
        let (tape, runtime, span) = (&self.tape, self.runtime(function.span()), function.span());
        let (function, name) =
            (without_floats(function, self.floats), Ident::new(if swaps { "swap" } else { "replace" }, span));
        let check = quote_spanned!(span=> #runtime::same_function(#function, #runtime::core::mem::#name::<f64>));
        Value::new(quote_spanned!(span=> ({ #check; #tape.#name(#place, #value) })), shape)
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
            self.pass.unverified.insert(Unverified::Calls);
        }
        match (float_method(name, arguments.len() - 1), arguments) {
            (Some(nodes), _) => self.float_operation(name, &arguments.iter().collect::<Vec<_>>(), nodes),
            (None, [only]) if is_generic && (name == "from" || name == "from_f64") => {
                self.pass.unverified.insert(Unverified::Calls);
                Value::new(quote!(::core::option::Option::Some(#only)), Shape::Number.sequence())
            }
            (None, [a, b]) if name == "total_cmp" || name == "partial_cmp" => {
                self.pass.repeats = true;
                let tape = &self.tape;
                Value::constant(quote_spanned!(name.span()=> #tape.#name(#a, #b)))
            }
            (None, [only]) if name == "from" && !path.to_token_stream().to_string().contains("From <") => {
                let runtime = self.runtime(name.span());
                Value::new(quote!(#runtime::Cast::to_float(#only)), Shape::Number)
            }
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
        let is_float = |owner: &Ident| self.floats.is_float(owner) || (is_float_trait(owner) && owner != "Real");
        if owner.is_some_and(is_float) {
            return self.call_of_float(mark, path, &last.ident, arguments);
        }
        self.call_helper(mark, it, path, arguments, borrowed)
    }
}

/// Whether an expression is a fresh value, which nothing else can see.
fn is_temporary(expr: &Expr) -> bool {
    match bare(expr) {
        Expr::Macro(it) => it.mac.path.is_ident("vec"),
        Expr::Field(_) | Expr::Index(_) | Expr::Unary(syn::ExprUnary { op: syn::UnOp::Deref(_), .. }) => false,
        expr => !is_place(expr),
    }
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
