//! Method calls: those of `f64`, of sequences, and of the user's own types.
//!
//! A method of a sequence stays as it is; only the shape of its result has to be known.

use super::effects::{Access, is_place};
use super::expr::bare;
use super::{Doubt, Lowerer, Value};
use crate::names::{hidden_method, local};
use crate::shape::Shape;
use proc_macro2::{Ident, TokenStream};
use quote::{ToTokens, quote, quote_spanned};
use std::ops::Range;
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
        2 if name == "mul_add" => Some(6),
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
/// Methods of a sequence that take it by shared reference.
const READS: &str =
    "iter len is_empty first last get as_slice each_ref windows chunks chunks_exact split_at split_first split_last";
/// Further methods that change nothing, if they are called on `std`'s numbers and sequences.
const PURE: &str = "pow abs_diff contains sum product unwrap_or min max is_multiple_of saturating_sub";
/// Methods that take a closure over the items.
const VISITS: &str = "map flat_map filter_map for_each all any filter take_while skip_while find position";

/// How many sources and events there were before a call.
#[derive(Clone, Copy)]
struct Start {
    sources: usize,
    events: usize,
}

impl Lowerer<'_> {
    pub(super) fn float_operation(&mut self, name: &Ident, operands: &[&Value], nodes: usize) -> Value {
        let tape = &self.tape;
        // The receiver is borrowed, as a `&mut f64` would otherwise be moved.
        let code =
            |(index, it): (usize, &&Value)| if index == 0 { quote!(#tape.receiver(&(#it))) } else { it.code.clone() };
        let codes: Vec<_> = operands.iter().enumerate().map(code).collect();
        let has_literal = operands.iter().any(|it| it.is_literal());
        let operation = if name == "powf" && has_literal { "powf_of_literal" } else { &name.to_string() };
        let value =
            self.record(operation, name.span(), &codes.iter().map(|it| it as &dyn ToTokens).collect::<Vec<_>>(), nodes);
        if name == "sin_cos" { Value::new(value.code, Shape::Tuple(vec![Shape::Varying; 2])) } else { value }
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
            return self.between(it, [start, end, &item.expr], &range.limits);
        }
        let (start, receiver) = (Start { sources: self.mark(), events: self.event_count() }, self.expr(&it.receiver));
        let (mark, own) = (start.sources, self.mark());
        let is_self = matches!(bare(&it.receiver), Expr::Path(path) if path.path.is_ident("self"));
        match (&*name, it.args.len()) {
            (_, 1) if !is_self && is_among(&name, VISITS) => return self.visit(start, it, &receiver),
            ("fold" | "rfold", 2) | ("reduce", 1) if !is_self => return self.fold(mark, it, &receiver),
            _ => {}
        }

        let (arguments, borrowed) = self.arguments(it.args.iter());
        let varies = receiver.shape.varies() || arguments.iter().any(|it| self.varies(&it.shape));
        let may_be_float = !is_self && !matches!(receiver.shape, Shape::Sequence(_) | Shape::Tuple(_));
        let (method, turbofish, nodes) = (&it.method, &it.turbofish, float_method(&it.method, arguments.len()));
        if let Some(nodes) = nodes.filter(|_| varies && may_be_float) {
            self.forget(mark);
            return self.float_operation(method, &[&receiver].into_iter().chain(&arguments).collect::<Vec<_>>(), nodes);
        }
        if name == "to_f64" && receiver.shape == Shape::Varying && !self.floats.parameters.is_empty() {
            let value = self.as_variable(&receiver, method.span());
            return Value::new(quote!(::core::option::Option::Some(#value)), Shape::Varying.sequence());
        }
        if !is_self && let Some(value) = self.sequence_method(mark..own, it, &receiver, &arguments) {
            return value;
        }
        if !varies {
            let code = quote!(#receiver.#method #turbofish(#(#arguments),*));
            if is_self || !(nodes.is_some() || is_among(&name, PURE)) {
                self.borrow_receiver(mark..own, it);
                return self.opaque_call(mark, code, &arguments);
            }
            self.use_call(mark..own, it);
            let power = self.power(method, None, &receiver, &arguments);
            return Value {
                power,
                is_number: receiver.is_number && nodes.is_some() && name != "sin_cos",
                ..Value::constant(code)
            };
        }
        if receiver.shape.varies() {
            return self.refuse_method(method);
        }
        self.borrow_receiver(mark..own, it);
        self.enter_helper(mark, &borrowed);
        self.pass.doubts.insert(Doubt::Calls);
        let arguments = self.helper_arguments(it.args.iter(), &arguments);
        let (hidden, generics, tape) = (hidden_method(method), self.helper_generics(turbofish.as_ref()), &self.tape);
        Value::new(quote_spanned!(method.span()=> #receiver.#hidden #generics(#(#arguments,)* #tape)), Shape::Varying)
    }

    /// Notes that a call may borrow its receiver, whose sources these are, mutably.
    fn borrow_receiver(&mut self, sources: Range<usize>, it: &ExprMethodCall) {
        if is_place(&it.receiver) {
            self.with_sources_before(sources.end, |lowerer| {
                lowerer.borrow(sources.start, &it.receiver, Access::Mutable)
            });
        }
    }

    /// Notes a call that changes nothing if it is `std`'s. These are the sources of its receiver.
    fn use_call(&mut self, sources: Range<usize>, it: &ExprMethodCall) {
        self.use_operands(sources.end);
        self.with_sources_before(sources.end, |lowerer| match is_place(&it.receiver) {
            true => lowerer.use_receiver(sources.start, is_among(&it.method.to_string(), READS)),
            false => lowerer.use_sources(sources.start),
        });
    }

    /// Notes a call that changes its receiver, whose sources these are.
    fn change_call(&mut self, sources: Range<usize>, it: &ExprMethodCall) {
        self.use_sources(sources.start);
        self.use_operands(sources.end);
        self.borrow_receiver(sources.clone(), it);
        self.link(sources.start);
        self.with_sources_before(sources.end, |lowerer| lowerer.lend_sources(sources.start));
    }

    /// `(start..end).contains(&item)`.
    fn between(&mut self, it: &ExprMethodCall, parts: [&Expr; 3], limits: &RangeLimits) -> Value {
        let (mark, [start, end, item], span) = (self.mark(), parts.map(|part| self.expr(part)), it.method.span());
        if [&start, &end, &item].iter().all(|part| !part.shape.varies()) {
            self.use_sources(mark);
            return Value::constant(quote!((#start #limits #end).contains(&#item)));
        }
        self.forget(mark);
        let (values, [start, end, item]) =
            ([start, end, item].map(|it| self.as_variable(&it, span)), ["start", "end", "item"].map(local));
        let above = self.record("le", span, &[&start, &item], 3);
        let below =
            self.record(if matches!(limits, RangeLimits::Closed(_)) { "le" } else { "lt" }, span, &[&item, &end], 3);
        let both = self.record("bitand", span, &[&above, &below], 4);
        Value::new(quote!((match (#(#values),*) { (#start, #end, #item) => #both })), Shape::Varying)
    }

    /// The call as written, with its turbofish rewritten for a result of `shape`.
    fn kept(&mut self, it: &ExprMethodCall, receiver: &Value, arguments: &[TokenStream], shape: Shape) -> Value {
        // On variables, the name may mean `std`'s method where on `f64`s it means one of the user's.
        self.pass.doubts.extend(receiver.shape.varies().then_some(Doubt::Names));
        let method = &it.method;
        let turbofish = it.turbofish.as_ref().map(|turbofish| {
            let arguments = turbofish.args.iter().map(|argument| match argument {
                GenericArgument::Type(ty) => shape.rewrite(ty, self.floats),
                _ => argument.to_token_stream(),
            });
            quote!(::<#(#arguments),*>)
        });
        Value::new(quote!(#receiver.#method #turbofish(#(#arguments),*)), shape)
    }

    fn visit(&mut self, start: Start, it: &ExprMethodCall, receiver: &Value) -> Value {
        let (name, span, own) = (it.method.to_string(), it.method.span(), self.mark());
        if is_among(&name, "all any find position") {
            self.change_call(start.sources..own, it);
        } else {
            self.use_call(start.sources..own, it);
        }
        let callback = self.callback(&it.args[0], 1);
        self.pass_callback(start.sources, &callback);
        let result = self.apply(&callback.shape, &[receiver.shape.item()]);
        let shape = match &*name {
            "map" => result.sequence(),
            "flat_map" | "filter_map" => result.item().sequence(),
            "for_each" => Shape::UNIT,
            "all" | "any" if result.varies() => {
                let none = self.runtime(span);
                let effects = self.effects_since(start.events).unwrap_or_else(|| quote!(#none::Effects::NONE));
                let items = if is_place(&it.receiver) { quote!(#receiver.by_ref()) } else { receiver.code.clone() };
                self.forget(start.sources);
                self.pass.doubts.insert(Doubt::Names);
                self.pass.repeats = true;
                return self.record(&name, span, &[&effects, &items, &callback], 1);
            }
            _ if result.varies() => return self.refuse_method(&it.method),
            "all" | "any" | "position" => Shape::Constant,
            _ => receiver.shape.clone(),
        };
        self.kept(it, receiver, &[callback.code], shape)
    }

    /// `fold` or `reduce`. The accumulator varies from the start if it ever does.
    fn fold(&mut self, mark: usize, it: &ExprMethodCall, receiver: &Value) -> Value {
        self.use_call(mark..self.mark(), it);
        let (own, start) = (self.mark(), (it.args.len() == 2).then(|| self.expr(&it.args[0])));
        self.use_operands(own);
        let callback = self.callback(&it.args[it.args.len() - 1], 2);
        self.pass_callback(mark, &callback);
        let item = receiver.shape.item();
        let first = start.as_ref().map_or(&item, |start| &start.shape).clone();
        let shape = first.join(&self.apply(&callback.shape, &[first.clone(), item.clone()]));
        self.apply(&callback.shape, &[shape.clone(), item]);
        if let Shape::Closure(id) = callback.shape {
            self.raise_result(id, &shape);
        }
        match start {
            Some(start) => {
                let start = self.coerce(&start, &shape);
                self.kept(it, receiver, &[start, callback.code], shape)
            }
            None => self.kept(it, receiver, &[callback.code], shape.sequence()),
        }
    }

    /// A method of arrays, slices, `Vec`s, iterators or `Option`s, if it is one that is known.
    fn sequence_method(
        &mut self,
        sources: Range<usize>,
        it: &ExprMethodCall,
        receiver: &Value,
        arguments: &[Value],
    ) -> Option<Value> {
        let (name, span, own) = (it.method.to_string(), it.method.span(), receiver.shape.clone());
        let other = arguments.last().map_or(Shape::Unknown, |last| last.shape.clone());
        let mut codes: Vec<_> = arguments.iter().map(|argument| argument.code.clone()).collect();
        let lends = is_among(&name, MUTABLE_VIEWS) || is_among(&name, "chunks_mut chunks_exact_mut split_at_mut");
        if lends {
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
                return Some(self.overwrite(sources, it, receiver, arguments));
            }
            // `Option`'s, not `Iterator`'s.
            ("take", []) => return Some(self.change(sources, it, receiver, arguments)),
            _ if is_among(&name, CHANGES)
                && (own != Shape::Constant
                    || !other.varies()
                    || self.root(&it.receiver).is_some_and(|id| self.bindings[id].is_mutable)) =>
            {
                return Some(self.change(sources, it, receiver, arguments));
            }
            _ if arguments.iter().any(|argument| self.varies(&argument.shape)) => return None,
            ("sum" | "product", []) if own.varies() => {
                self.pass.repeats = true;
                self.pass.doubts.insert(Doubt::Names);
                self.use_call(sources.clone(), it);
                self.forget(sources.start);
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
        self.use_call(sources.clone(), it);
        if lends {
            self.borrow_receiver(sources, it);
        }
        Some(self.kept(it, receiver, &codes, shape))
    }

    /// A method that only assigns to items, which can be confined to some points.
    fn overwrite(
        &mut self,
        sources: Range<usize>,
        it: &ExprMethodCall,
        receiver: &Value,
        arguments: &[Value],
    ) -> Value {
        let (name, method) = (it.method.to_string(), &it.method);
        let stored = match &*name {
            "fill" => arguments[0].shape.clone().sequence(),
            "swap" => Shape::Unknown.sequence(),
            _ => arguments[0].shape.item().sequence(),
        };
        self.store(&it.receiver, &stored, false);
        self.pass.repeats = true;
        if !receiver.shape.varies() {
            self.change_call(sources, it);
            return Value::new(quote!(#receiver.#method(#(#arguments),*)), Shape::UNIT);
        }
        self.pass.changes += 1;
        self.pass.doubts.insert(Doubt::Names);
        self.borrow_receiver(sources, it);
        let mut codes: Vec<_> = arguments.iter().map(|argument| argument.code.clone()).collect();
        if name == "fill" {
            codes[0] = self.coerce(&arguments[0], &receiver.shape.item());
        }
        let (tape, method) = (&self.tape, Ident::new(&format!("__{}", name.replace("clone", "copy")), method.span()));
        Value::new(quote_spanned!(method.span()=> #receiver.#method(#(#codes,)* #tape)), Shape::UNIT)
    }

    /// One of `CHANGES`.
    fn change(&mut self, sources: Range<usize>, it: &ExprMethodCall, receiver: &Value, arguments: &[Value]) -> Value {
        let (name, own) = (it.method.to_string(), receiver.shape.clone());
        self.change_call(sources, it);
        let mut codes: Vec<_> = arguments.iter().map(|argument| argument.code.clone()).collect();
        let runtime = self.runtime(it.method.span());
        let shape = match (&*name, arguments.last(), codes.last_mut()) {
            ("push" | "insert" | "resize", Some(item), Some(code)) => {
                self.store_as(&it.receiver, &item.shape.clone().sequence(), false);
                *code = self.coerce(item, &own.item());
                Shape::UNIT
            }
            ("extend" | "extend_from_slice", Some(items), Some(code)) => {
                self.store_as(&it.receiver, &items.shape.item().sequence(), false);
                if items.shape.item().falls_short_of(&own.item()) {
                    let lifted = quote!(::core::iter::Iterator::map(::core::iter::IntoIterator::into_iter(#code), #runtime::lift));
                    self.pass.doubts.insert(Doubt::Names);
                    return Value::new(quote!(#receiver.extend(#lifted)), Shape::UNIT);
                }
                Shape::UNIT
            }
            ("remove" | "swap_remove", ..) => own.item(),
            ("truncate" | "clear" | "reverse" | "rotate_left" | "rotate_right" | "reserve", ..) => Shape::UNIT,
            _ => own,
        };
        self.kept(it, receiver, &codes, shape)
    }
}
