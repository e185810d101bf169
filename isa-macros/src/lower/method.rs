//! Method calls: those of `f64`, of sequences, and of the user's own types.
//!
//! A method of a sequence stays as it is; only the shape of its result has to be known.

use super::effects::{Access, is_place};
use super::expr::bare;
use super::{Conversion, Lowerer, Unverified, Value};
use crate::names::local;
use crate::parse::shape::Shape;
pub(super) use crate::parse::syntax::{float_method, is_among};
use proc_macro2::{Ident, TokenStream};
use quote::{ToTokens, quote, quote_spanned};
use std::ops::Range;
use syn::{Expr, ExprMethodCall, GenericArgument, RangeLimits};

/// Methods that give the same items as their receiver has.
const VIEWS: &str = "iter into_iter copied cloned skip take rev step_by to_vec to_owned clone into as_slice as_ref each_ref \
    ok ok_or peekable cycle fuse collect first last get into_boxed_slice";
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

/// Methods whose code is chosen by the type of their result.
const CONVERSIONS: &str = "into try_into as_ref collect unzip sum product";

/// Whether a method of `f64`'s or of `std`'s sequences with this name changes nothing.
pub(super) fn only_reads(name: &Ident, arguments: usize) -> bool {
    float_method(name, arguments).is_some() || [READS, PURE].iter().any(|names| is_among(&name.to_string(), names))
}

impl Lowerer<'_> {
    pub(super) fn float_operation(&mut self, name: &Ident, operands: &[&Value], nodes: usize) -> Value {
        let tape = &self.tape;
        // The receiver is borrowed, as a `&mut f64` would otherwise be moved.
        let code = |(index, it): (usize, &&Value)| {
            if index == 0 {
                let it = self.borrowed(it);
                quote!(#tape.receiver(#it))
            } else {
                self.typed(it)
            }
        };
        let codes: Vec<_> = operands.iter().enumerate().map(code).collect();
        let has_literal = operands.iter().any(|it| it.is_literal());
        let operation = if name == "powf" && has_literal { "powf_of_literal" } else { &name.to_string() };
        let value =
            self.record(operation, name.span(), &codes.iter().map(|it| it as &dyn ToTokens).collect::<Vec<_>>(), nodes);
        if name == "sin_cos" { Value::new(value.code, Shape::Tuple(vec![Shape::Number; 2])) } else { value }
    }

    pub(super) fn refuse_method(&mut self, name: &Ident) -> Value {
        let remedy = match &*name.to_string() {
            "to_bits" | "to_le_bytes" | "to_be_bytes" | "to_ne_bytes" | "next_up" | "next_down" => {
                "an enclosure has no bits; use arithmetic"
            }
            "to_string" | "to_f32" => "an enclosure is no single number; keep it an `f64`",
            "sort_unstable_by" => "use `sort_by`",
            "contains" => "use `any` with `==`",
            "unwrap_or_default" => "use `unwrap_or(0.0)`",
            _ => "write it out as a loop, an `if` or a `match`; docs/accepted.md lists what is built in",
        };
        self.refuse(name, format!("`{name}` cannot be used on values that depend on the variables: {remedy}"))
    }

    pub(super) fn method_call(&mut self, it: &ExprMethodCall) -> Value {
        let (mark, withheld, mut value) = (self.mark(), self.pass.withheld, self.any_method(it));
        if it.method == "unzip" || (!value.shape.varies() && is_among(&it.method.to_string(), CONVERSIONS)) {
            self.lend_sources(mark);
            match (self.has_tape(), &self.tape) {
                (true, tape) => value.code = quote!(#tape.made(#value)),
                _ => self.run_opaque(),
            }
        }
        if self.pass.withheld > withheld
            && !value.shape.varies()
            && is_among(&it.method.to_string(), "ok_or ok_or_else map_err")
        {
            return self.refuse(
                &it.method,
                "this error holds a variable, but the value beside it is a constant; write a `match` with `Err(..)`",
            );
        }
        value
    }

    fn any_method(&mut self, it: &ExprMethodCall) -> Value {
        let (name, is_statement) = (it.method.to_string(), std::mem::take(&mut self.pass.is_statement));
        if let ("contains", Expr::Range(range), Some(Expr::Reference(item))) =
            (&*name, bare(&it.receiver), it.args.first())
            && let (Some(start), Some(end)) = (&range.start, &range.end)
        {
            return self.between(it, [start, end, &item.expr], &range.limits);
        }
        let (start, receiver) = (self.start(), self.expr(&it.receiver));
        let (mark, own) = (start.sources, self.mark());
        let is_self = matches!(bare(&it.receiver), Expr::Path(path) if path.path.is_ident("self"));
        if !is_self && let Some(value) = self.higher_order(start, it, &receiver) {
            // Any code may read the error of a `Result` that no longer varies.
            self.pass.reads_errors |=
                receiver.shape.varies() && matches!(&value.shape, Shape::Sequence(it) if !it.varies());
            return value;
        }

        let (arguments, borrowed) =
            self.in_error(self.pass.is_in_error || name == "ok_or", |lowerer| lowerer.arguments(it.args.iter()));
        let varies = receiver.shape.varies() || arguments.iter().any(|it| self.varies(&it.shape));
        let may_be_float = !is_self && !matches!(receiver.shape, Shape::Sequence(_) | Shape::Tuple(_));
        let (method, turbofish, nodes) = (&it.method, &it.turbofish, float_method(&it.method, arguments.len()));
        if varies
            && may_be_float
            && turbofish.is_none()
            && let Some(value) = self.scalar_method(mark, method, &receiver, &arguments)
        {
            return value;
        }
        if !is_self && let Some(value) = self.sequence_method(mark..own, it, &receiver, &arguments) {
            return value;
        }
        if !varies {
            let code = quote!(#receiver.#method #turbofish(#(#arguments),*));
            if is_self || !(nodes.is_some() || is_among(&name, PURE)) {
                self.borrow_receiver(mark..own, it);
                let power = it.turbofish.is_none().then(|| self.power(method, None, &receiver, &arguments)).flatten();
                return Value { power, ..self.opaque_call(mark, code, &arguments) };
            }
            self.use_call(mark..own, it);
            let power = it.turbofish.is_none().then(|| self.power(method, None, &receiver, &arguments)).flatten();
            return Value {
                power,
                is_number: receiver.is_number && nodes.is_some() && name != "sin_cos",
                ..Value::constant(code)
            };
        }
        let is_never_enclosed =
            is_among(&name, "to_bits to_le_bytes to_be_bytes to_ne_bytes to_string to_f32 next_up next_down");
        if is_never_enclosed
            || (matches!(receiver.shape, Shape::Sequence(_) | Shape::Tuple(_)) && receiver.shape.varies())
        {
            return self.refuse_method(method);
        }
        for argument in arguments
            .iter()
            .zip(&it.args)
            .filter(|(it, _)| matches!(it.shape, Shape::Closure(_)) && self.varies(&it.shape))
            .collect::<Vec<_>>()
        {
            if let (value, Expr::Closure(closure)) = (argument.0, bare(argument.1)) {
                self.call_on_variables_alone(&value.shape, closure.inputs.len());
            }
        }
        // A call with no result and no output is there to store variables in its receiver.
        let may_change = |id: usize| self.bindings[id].is_mutable && !self.bindings[id].is_constant;
        if is_statement
            && borrowed.is_empty()
            && is_place(&it.receiver)
            && self.root(&it.receiver).is_some_and(may_change)
        {
            self.store_as(&it.receiver, &Shape::Varying, false);
        }
        self.borrow_receiver(mark..own, it);
        self.enter_helper(mark, &borrowed);
        match receiver.shape.varies() {
            true => self.dispatch_unknown(it, is_statement, &receiver, &arguments),
            false => self.method_of_constant(it, &receiver, &arguments),
        }
    }

    /// A method of `f64` or `bool` that is given variables, if it is one.
    fn scalar_method(&mut self, mark: usize, method: &Ident, receiver: &Value, arguments: &[Value]) -> Option<Value> {
        let (name, span, tape) = (method.to_string(), method.span(), self.tape.clone());
        let value = match (&*name, arguments, float_method(method, arguments.len())) {
            (_, _, Some(nodes)) if receiver.is_scalar() || name == "powf" || name == "sin_cos" => {
                self.float_operation(method, &[receiver].into_iter().chain(arguments).collect::<Vec<_>>(), nodes)
            }
            // A struct or a vector may have a method of the same name.
            (_, _, Some(nodes)) => {
                self.pass.nodes += nodes;
                self.dispatch(method, receiver, arguments)
            }
            ("to_f64", [], _) if !self.floats.parameters.is_empty() => {
                let value = self.as_variable(receiver, span);
                Value::new(quote!(::core::option::Option::Some(#value)), Shape::Number.sequence())
            }
            ("into", [], _) if receiver.is_scalar() => Value::new(quote!(#receiver.clone()), Shape::Number),
            ("partial_cmp" | "total_cmp", [other], _) => {
                self.pass.repeats = true;
                self.pass.unverified.insert(Unverified::Names);
                Value::constant(quote_spanned!(span=> #tape.#method(&(#receiver), #other)))
            }
            ("then_some", [value], _) => {
                let holds = self.decided(Value::new(receiver.code.clone(), receiver.shape.clone()), span);
                return Some(Value::new(quote!(#holds.#method(#value)), value.shape.clone().sequence()));
            }
            _ => return None,
        };
        self.forget(mark);
        Some(value)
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
    pub(super) fn use_call(&mut self, sources: Range<usize>, it: &ExprMethodCall) {
        // An iterator has a `last` too, which may hand out a `&mut`.
        let is_view =
            is_among(&it.method.to_string(), READS) && !(it.method == "last" && self.may_lend(sources.clone()));
        self.use_operands(sources.end);
        self.with_sources_before(sources.end, |lowerer| match is_place(&it.receiver) {
            true => lowerer.use_receiver(sources.start, is_view),
            false => lowerer.use_sources(sources.start),
        });
    }

    /// Notes a call that changes its receiver, whose sources these are.
    pub(super) fn change_call(&mut self, sources: Range<usize>, it: &ExprMethodCall) {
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
        Value::new(quote!((match (#(#values),*) { (#start, #end, #item) => #both })), Shape::Number)
    }

    /// The call as written, with its turbofish rewritten for a result of `shape`.
    pub(super) fn kept(
        &mut self,
        it: &ExprMethodCall,
        receiver: &Value,
        arguments: &[TokenStream],
        shape: Shape,
    ) -> Value {
        // On variables, the name may mean `std`'s method where on `f64`s it means one of the user's.
        // Nothing comes before a slice's own method on a reference to it.
        let is_own = is_among(&it.method.to_string(), READS)
            && matches!(self.named(&it.receiver)[..], [only] if self.bindings[only].is_slice);
        self.pass.unverified.extend((receiver.shape.varies() && !is_own).then_some(Unverified::Names));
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
        let (mut wanted, is_literal) = (Shape::Unknown, receiver.is_literal());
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
                wanted = shape.clone().sequence();
                shape
            }
            ("or", [other]) if matches!(own, Shape::Sequence(_)) || other.shape.varies() => {
                wanted = own.join(&other.shape);
                codes[0] = self.coerce(other, &wanted);
                wanted.clone()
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
                self.pass.unverified.insert(Unverified::Names);
                self.use_call(sources.clone(), it);
                self.forget(sources.start);
                let (total, runtime) = (self.record(&name, span, &[receiver], 1), self.runtime(span));
                let named = it
                    .turbofish
                    .iter()
                    .flat_map(|it| &it.args)
                    .filter(|it| !matches!(it, GenericArgument::Type(syn::Type::Infer(_))));
                return Some(Value {
                    code: named.fold(total.code, |total, ty| quote_spanned!(span=> #runtime::total::<#ty>(#total))),
                    ..total
                });
            }
            ("clone", []) if self.binding(&it.receiver).is_some_and(|id| self.bindings[id].is_vec_reference) => {
                return Some(Value::new(quote_spanned!(span=> #receiver.to_vec()), own));
            }
            ("len" | "is_empty" | "count" | "is_some" | "is_none" | "is_ok" | "is_err", []) => Shape::Constant,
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
        let receiver = Value::new(self.coerce(receiver, &wanted), receiver.shape.join(&wanted));
        let conversion = if is_literal { Conversion::ToParameter } else { Conversion::ToF64 };
        let conversion = (name == "into" && !shape.varies() && !matches!(shape, Shape::Sequence(_) | Shape::Tuple(_)))
            .then_some(conversion);
        Some(Value { conversion, ..self.kept(it, &receiver, &codes, shape) })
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
        self.pass.unverified.insert(Unverified::Names);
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
                    self.pass.unverified.insert(Unverified::Names);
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
