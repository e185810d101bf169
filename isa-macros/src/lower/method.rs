//! Method calls: those of `f64`, of sequences, and of the user's own types.
//!
//! A method of a sequence stays as it is; only the shape of its result has to be known.

use super::call::helper_generics;
use super::expr::bare;
use super::{Lowerer, Value};
use crate::names::{hidden_method, local};
use crate::shape::Shape;
use proc_macro2::{Ident, TokenStream};
use quote::{ToTokens, quote, quote_spanned};
use syn::{Expr, ExprMethodCall, GenericArgument, RangeLimits};

pub(super) fn is_among(name: &str, names: &str) -> bool {
    names.split_whitespace().any(|known| known == name)
}

/// The most nodes that a method of `f64` records, if it is one.
pub(super) fn float_method(name: &Ident, arguments: usize) -> Option<usize> {
    const ATOMS: &str = "recip sqrt cbrt exp exp2 exp_m1 ln log2 log10 ln_1p sin cos sin_cos tan asin acos atan \
        sinh cosh tanh asinh acosh atanh abs floor ceil round round_ties_even trunc";
    let name = name.to_string();
    match arguments {
        0 if is_among(&name, ATOMS) => Some(2),
        0 if is_among(
            &name,
            "signum fract to_degrees to_radians is_nan is_finite is_infinite is_sign_negative is_sign_positive",
        ) =>
        {
            Some(16)
        }
        1 if is_among(&name, "powi min max midpoint") => Some(4),
        1 if is_among(&name, "powf log atan2 hypot copysign rem_euclid div_euclid") => Some(16),
        2 if name == "mul_add" => Some(5),
        2 if name == "clamp" => Some(32),
        _ => None,
    }
}

/// Methods that give the same items as their receiver has.
const VIEWS: &str = "iter into_iter copied cloned skip take rev step_by to_vec to_owned clone into as_slice as_ref each_ref \
    peekable cycle fuse collect first last get into_boxed_slice";
/// The same, but they lend the receiver mutably.
const MUTABLE_VIEWS: &str = "iter_mut as_mut_slice as_mut each_mut first_mut last_mut get_mut";
/// Methods that change their receiver in a way that a branch cannot undo.
const CHANGES: &str = "next next_back nth pop remove swap_remove drain by_ref peek push insert extend extend_from_slice resize \
    truncate clear reverse rotate_left rotate_right reserve";
/// Methods that change something through a shared reference.
const INTERIOR_CHANGES: &str = "set replace borrow_mut lock store fetch_add fetch_sub";
/// Methods that take a closure over the items.
const VISITS: &str = "map flat_map filter_map for_each all any filter take_while skip_while find position";

impl Lowerer<'_> {
    pub(super) fn float_operation<'v>(
        &mut self,
        name: &Ident,
        operands: impl Iterator<Item = &'v Value>,
        nodes: usize,
    ) -> Value {
        // The receiver is borrowed, as a `&mut f64` would otherwise be moved.
        let borrow =
            |(index, operand): (usize, &Value)| if index == 0 { quote!(&(#operand)) } else { operand.code.clone() };
        let operands: Vec<_> = operands.enumerate().map(borrow).collect();
        let operands: Vec<_> = operands.iter().map(|operand| operand as &dyn ToTokens).collect();
        let value = self.record(&name.to_string(), name.span(), &operands, nodes);
        if name == "sin_cos" { Value { shape: Shape::Tuple(vec![Shape::Varying; 2]), ..value } } else { value }
    }

    pub(super) fn refuse_method(&mut self, name: &Ident) -> Value {
        let remedy = match &*name.to_string() {
            "to_bits" | "to_le_bytes" | "to_be_bytes" | "to_ne_bytes" => "an enclosure has no bits; use arithmetic",
            "partial_cmp" | "total_cmp" => "compare with `<` and `<=`",
            "max_by" | "min_by" => "use `fold` with `f64::max` or `f64::min`",
            "filter" | "take_while" | "skip_while" | "find" | "position" => {
                "which items remain must not depend on them; use `map` with `if`"
            }
            _ => "docs/accepted.md lists what is supported",
        };
        self.refuse(name, format!("`{name}` cannot be used on values that depend on the variables: {remedy}"))
    }

    pub(super) fn method_call(&mut self, it: &ExprMethodCall) -> Value {
        let name = it.method.to_string();
        if let ("contains", Expr::Range(range), Some(Expr::Reference(item))) =
            (&*name, bare(&it.receiver), it.args.first())
            && let (Some(start), Some(end)) = (&range.start, &range.end)
        {
            return self.between(it, [start, &item.expr, end], &range.limits);
        }
        let receiver = self.expr(&it.receiver);
        let is_self = matches!(bare(&it.receiver), Expr::Path(path) if path.path.is_ident("self"));
        match (&*name, it.args.len()) {
            (_, 1) if !is_self && is_among(&name, VISITS) => return self.visit(it, &receiver),
            ("fold" | "rfold", 2) | ("reduce", 1) if !is_self => return self.fold(it, &receiver),
            _ => {}
        }

        let (arguments, mut borrowed) = self.arguments(it.args.iter());
        let varies = receiver.shape.varies() || arguments.iter().any(|it| self.varies(&it.shape));
        let may_be_float = !is_self && !matches!(receiver.shape, Shape::Sequence(_) | Shape::Tuple(_));
        if let Some(nodes) = float_method(&it.method, arguments.len()).filter(|_| varies && may_be_float) {
            return self.float_operation(&it.method, [&receiver].into_iter().chain(&arguments), nodes);
        }
        if !is_self && let Some(value) = self.sequence_method(it, &receiver, &arguments) {
            return value;
        }
        let (method, turbofish) = (&it.method, &it.turbofish);
        if !varies {
            // Without types, any other method of something mutable may be one that changes it.
            let is_known =
                float_method(method, arguments.len()).is_some() || is_among(&name, "pow rem_euclid contains");
            let may_change =
                |&id: &usize| (self.bindings[id].is_mutable && !is_known) || is_among(&name, INTERIOR_CHANGES);
            let root = self.root(&it.receiver);
            borrowed.extend(root.filter(may_change));
            borrowed.extend(root.iter().filter(|_| !is_known).flat_map(|&id| self.bindings[id].origins.clone()));
            if root.is_none() && is_among(&name, INTERIOR_CHANGES) && self.is_in_arm() {
                return self.refuse_side_effect(it);
            }
            return self.call_on_constants(
                quote!(#receiver.#method #turbofish(#(#arguments),*)),
                &arguments,
                &borrowed,
                it,
            );
        }
        if receiver.shape.varies() {
            return self.refuse_method(method);
        }
        self.lend(&borrowed);
        let arguments = self.helper_arguments(it.args.iter(), &arguments);
        let (hidden, generics, tape) = (hidden_method(method), helper_generics(turbofish.as_ref()), &self.tape);
        Value::new(quote_spanned!(method.span()=> #receiver.#hidden #generics(#(#arguments,)* #tape)), Shape::Varying)
    }

    /// `(start..end).contains(&item)`.
    fn between(&mut self, it: &ExprMethodCall, parts: [&Expr; 3], limits: &RangeLimits) -> Value {
        let ([start, item, end], span) = (parts.map(|part| self.expr(part)), it.method.span());
        if [&start, &item, &end].iter().all(|part| !part.shape.varies()) {
            return Value::constant(quote!((#start #limits #end).contains(&#item)));
        }
        let (item, name) = (self.as_variable(&item, span), local("item"));
        let above = self.record("le", span, &[&start, &name], 3);
        let below =
            self.record(if matches!(limits, RangeLimits::Closed(_)) { "le" } else { "lt" }, span, &[&name, &end], 3);
        let both = self.record("bitand", span, &[&above, &below], 4);
        Value::new(quote!(({ let #name = #item; #both })), Shape::Varying)
    }

    /// The call as written, with its turbofish rewritten for a result of `shape`.
    fn kept(&self, it: &ExprMethodCall, receiver: &Value, arguments: &[TokenStream], shape: Shape) -> Value {
        let (method, runtime) = (&it.method, self.runtime(it.method.span()));
        let turbofish = it.turbofish.as_ref().map(|turbofish| {
            let arguments = turbofish.args.iter().map(|argument| match argument {
                GenericArgument::Type(ty) => shape.rewrite(ty, &runtime),
                _ => argument.to_token_stream(),
            });
            quote!(::<#(#arguments),*>)
        });
        Value::new(quote!(#receiver.#method #turbofish(#(#arguments),*)), shape)
    }

    fn visit(&mut self, it: &ExprMethodCall, receiver: &Value) -> Value {
        let (name, span) = (it.method.to_string(), it.method.span());
        let writes = self.pass.captured_writes;
        let callback = self.callback(&it.args[0], 1);
        let result = self.apply(&callback.shape, &[receiver.shape.item()]);
        let shape = match &*name {
            "map" => result.sequence(),
            "flat_map" | "filter_map" => result.item().sequence(),
            "for_each" => Shape::UNIT,
            // Which items are visited would depend on the variables.
            "all" | "any" if result.varies() && self.pass.captured_writes > writes => {
                return self.refuse_side_effect(&it.method);
            }
            "all" | "any" if result.varies() => return self.record(&name, span, &[receiver, &callback], 1),
            _ if result.varies() => return self.refuse_method(&it.method),
            "all" | "any" | "position" => Shape::Constant,
            _ => receiver.shape.clone(),
        };
        self.kept(it, receiver, &[callback.code], shape)
    }

    /// `fold` or `reduce`. The accumulator varies from the start if it ever does.
    fn fold(&mut self, it: &ExprMethodCall, receiver: &Value) -> Value {
        let start = (it.args.len() == 2).then(|| self.expr(&it.args[0]));
        let callback = self.callback(&it.args[it.args.len() - 1], 2);
        let item = receiver.shape.item();
        let first = start.as_ref().map_or(&item, |start| &start.shape).clone();
        let shape = first.join(&self.apply(&callback.shape, &[first.clone(), item.clone()]));
        self.apply(&callback.shape, &[shape.clone(), item]);
        if let Shape::Closure(id) = callback.shape {
            self.raise_result(id, &shape);
        }
        match start {
            Some(start) => self.kept(it, receiver, &[self.coerce(&start, &shape), callback.code], shape),
            None => self.kept(it, receiver, &[callback.code], shape.sequence()),
        }
    }

    /// A method of arrays, slices, `Vec`s, iterators or `Option`s, if it is one that is known.
    fn sequence_method(&mut self, it: &ExprMethodCall, receiver: &Value, arguments: &[Value]) -> Option<Value> {
        let (name, span, own) = (it.method.to_string(), it.method.span(), receiver.shape.clone());
        let other = arguments.last().map_or(Shape::Unknown, |last| last.shape.clone());
        let mut codes: Vec<_> = arguments.iter().map(|argument| argument.code.clone()).collect();
        if is_among(&name, MUTABLE_VIEWS) || is_among(&name, "chunks_mut chunks_exact_mut split_at_mut") {
            self.borrow_mutably(&it.receiver);
        }
        let shape = match (&*name, arguments) {
            ("zip", [_]) => Shape::Tuple(vec![own.item(), other.item()]).sequence(),
            ("chain", [_]) => own.join(&other),
            ("unwrap_or", [default]) => {
                let shape = own.item().join(&other);
                codes[0] = self.coerce(default, &shape);
                shape
            }
            ("fill" | "copy_from_slice" | "clone_from_slice", [_]) | ("swap", [_, _]) => {
                return Some(self.overwrite(it, receiver, arguments));
            }
            _ if is_among(&name, CHANGES)
                && (own != Shape::Constant
                    || !other.varies()
                    || self.root(&it.receiver).is_some_and(|id| self.bindings[id].is_mutable)) =>
            {
                return Some(self.change(it, receiver, arguments));
            }
            _ if arguments.iter().any(|argument| self.varies(&argument.shape)) => return None,
            ("sum" | "product", []) if own.varies() => {
                self.pass.repeats = true;
                return Some(self.record(&name, span, &[receiver], 1));
            }
            ("clone", []) if self.binding(&it.receiver).is_some_and(|id| self.bindings[id].is_vec_reference) => {
                return Some(Value::new(quote_spanned!(span=> #receiver.to_vec()), own));
            }
            ("len" | "is_empty" | "count" | "is_some" | "is_none", []) => Shape::Constant,
            ("enumerate", []) => Shape::Tuple(vec![Shape::Constant, own.item()]).sequence(),
            ("unzip", []) => Shape::Tuple(vec![own.item().field(0).sequence(), own.item().field(1).sequence()]),
            ("unwrap" | "expect" | "flatten" | "concat" | "as_flattened", _) => own.item(),
            ("windows" | "chunks" | "chunks_exact" | "chunks_mut" | "chunks_exact_mut" | "try_into", _) => {
                own.sequence()
            }
            ("split_at" | "split_at_mut", [_]) => Shape::Tuple(vec![own; 2]),
            ("split_first" | "split_last", []) => Shape::Tuple(vec![own.item(), own]).sequence(),
            _ if is_among(&name, VIEWS) || is_among(&name, MUTABLE_VIEWS) => own,
            _ => return None,
        };
        Some(self.kept(it, receiver, &codes, shape))
    }

    /// A method that only assigns to items, which can be confined to some points.
    fn overwrite(&mut self, it: &ExprMethodCall, receiver: &Value, arguments: &[Value]) -> Value {
        let (name, span) = (it.method.to_string(), it.method.span());
        let stored = match &*name {
            "fill" => arguments[0].shape.clone().sequence(),
            "swap" => Shape::Unknown.sequence(),
            _ => arguments[0].shape.item().sequence(),
        };
        self.store(&it.receiver, &stored, false);
        self.pass.repeats = true;
        let (tape, [items, i, j, first]) = (&self.tape, ["items", "i", "j", "first"].map(local));
        let code = match (&*name, arguments) {
            _ if !receiver.shape.varies() => {
                let (guard, method) = (self.constant_change(&it.receiver), &it.method);
                quote!(({ #guard #receiver.#method(#(#arguments),*) }))
            }
            ("swap", [a, b]) => quote_spanned!(span=> ({
                let (#i, #j) = (#a, #b);
                let #items = &mut #receiver[..];
                let #first = #items[#i];
                #tape.assign(#items[#j], &mut #items[#i]);
                #tape.assign(#first, &mut #items[#j]);
            })),
            ("fill", [value]) => {
                let value = self.coerce(value, &receiver.shape.item());
                quote_spanned!(span=> #tape.fill(#value, &mut #receiver[..]))
            }
            _ => quote_spanned!(span=> #tape.copy_from_slice(#(#arguments)*, &mut #receiver[..])),
        };
        Value::new(code, Shape::UNIT)
    }

    /// One of `CHANGES`.
    fn change(&mut self, it: &ExprMethodCall, receiver: &Value, arguments: &[Value]) -> Value {
        let (name, own) = (it.method.to_string(), receiver.shape.clone());
        // A temporary, such as `x.iter()`, is nobody else's.
        let is_place = !matches!(bare(&it.receiver), Expr::MethodCall(_)) || !own.varies();
        let is_fresh =
            matches!(bare(&it.receiver), Expr::MethodCall(inner) if is_among(&inner.method.to_string(), VIEWS));
        let guard = if is_place && !is_fresh { self.irreversible(&it.receiver, it) } else { None };
        let mut codes: Vec<_> = arguments.iter().map(|argument| argument.code.clone()).collect();
        let runtime = self.runtime(it.method.span());
        let shape = match (&*name, arguments.last(), codes.last_mut()) {
            ("push" | "insert" | "resize", Some(item), Some(code)) => {
                self.store_irreversibly(&it.receiver, &item.shape.clone().sequence());
                *code = self.coerce(item, &own.item());
                Shape::UNIT
            }
            ("extend" | "extend_from_slice", Some(items), Some(code)) => {
                self.store_irreversibly(&it.receiver, &items.shape.item().sequence());
                if items.shape.item().falls_short_of(&own.item()) {
                    let lifted = quote!(::core::iter::Iterator::map(::core::iter::IntoIterator::into_iter(#code), #runtime::lift));
                    return Value::new(quote!(({ #guard #receiver.extend(#lifted) })), Shape::UNIT);
                }
                Shape::UNIT
            }
            ("remove" | "swap_remove", ..) => own.item(),
            ("truncate" | "clear" | "reverse" | "rotate_left" | "rotate_right" | "reserve", ..) => Shape::UNIT,
            _ => own,
        };
        let value = self.kept(it, receiver, &codes, shape);
        if guard.is_some() { Value { code: quote!(({ #guard #value })), ..value } } else { value }
    }

    /// As `store`, unless `irreversible` has refused the change already.
    fn store_irreversibly(&mut self, place: &Expr, shape: &Shape) {
        if !self.root(place).is_some_and(|id| self.is_outside_arm(id)) {
            self.store(place, shape, false);
        }
    }
}
