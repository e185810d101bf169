//! The methods of iterators, `Option`s and `Result`s that take a closure.
//!
//! Each stays as it is. A predicate that depends on the variables is decided, one outcome a run,
//! except in `all` and `any`, whose tests are joined.

use super::effects::{Start, is_place};
use super::expr::bare;
use super::method::is_among;
use super::{Lowerer, Unverified, Value};
use crate::parse::shape::Shape;
use quote::quote;
use syn::{Expr, ExprMethodCall};

/// Methods with a closure over the items.
const VISITS: &str = "map flat_map filter_map map_while find_map and_then for_each inspect all any filter take_while skip_while \
    find position rposition retain is_some_and is_none_or is_ok_and max_by_key min_by_key";
/// Methods with a closure that orders two items.
const ORDERS: &str = "max_by min_by sort_by";
/// Those that change their receiver.
const CHANGES: &str = "all any find find_map position rposition retain sort_by";

impl Lowerer<'_> {
    /// Such a call, if it is one.
    pub(super) fn higher_order(&mut self, start: Start, it: &ExprMethodCall, receiver: &Value) -> Option<Value> {
        // A method of the user's may have the same name, and take a number.
        let is_function = |expr: &Expr| match bare(expr) {
            Expr::Closure(_) => true,
            Expr::Path(_) => self.binding(expr).is_none_or(|id| !self.bindings[id].shape.varies()),
            expr => {
                !receiver.shape.varies() && matches!(expr, Expr::Reference(_))
                    || matches!(receiver.shape, Shape::Sequence(_))
            }
        };
        let name = it.method.to_string();
        let is_closure = it.args.iter().all(|it| matches!(bare(it), Expr::Closure(_)));
        Some(match (&*name, it.args.len()) {
            ("fold" | "rfold", 2) | ("reduce", 1) => self.fold(start.sources, it, receiver),
            _ if !it.args.last().is_some_and(is_function) => return None,
            (_, 1) if is_among(&name, VISITS) => self.visit(start, it, receiver, 1),
            (_, 1) if is_among(&name, ORDERS) => self.visit(start, it, receiver, 2),
            ("scan", 2) => self.scan(start.sources, it, receiver),
            ("map_or", 2) => self.map_or(start.sources, it, receiver),
            ("map_or_else", 2) | ("unwrap_or_else" | "or_else" | "ok_or_else" | "map_err" | "then", 1)
                if is_closure =>
            {
                self.otherwise(start.sources, it, receiver)
            }
            _ => return None,
        })
    }

    fn visit(&mut self, start: Start, it: &ExprMethodCall, receiver: &Value, arity: usize) -> Value {
        let (name, span, own) = (it.method.to_string(), it.method.span(), self.mark());
        if is_among(&name, CHANGES) {
            self.change_call(start.sources..own, it);
        } else {
            self.use_call(start.sources..own, it);
        }
        let callback = self.callback(&it.args[0], arity);
        self.pass_callback(start.sources, &callback);
        let result = self.apply(&callback.shape, &vec![receiver.shape.item(); arity]);
        let shape = match &*name {
            "map" => result.sequence(),
            "flat_map" | "filter_map" | "map_while" | "find_map" | "and_then" => result.item().sequence(),
            "for_each" => Shape::UNIT,
            "all" | "any" if result.varies() => {
                let none = self.runtime(span);
                let events = self.events_since(start);
                let effects = self.effects_of(&events, false).unwrap_or_else(|| quote!(#none::Effects::NONE));
                let items = if is_place(&it.receiver) { quote!(#receiver.by_ref()) } else { receiver.code.clone() };
                self.forget(start.sources);
                self.pass.unverified.insert(Unverified::Names);
                self.pass.repeats = true;
                return self.record(&name, span, &[&effects, &items, &callback], 1);
            }
            _ => {
                if let (Shape::Closure(id), true) = (&callback.shape, result.varies()) {
                    self.update(*id, |callable| callable.decides = true);
                }
                let is_plain =
                    is_among(&name, "all any position rposition is_some_and is_none_or is_ok_and retain sort_by");
                if is_plain { Shape::Constant } else { receiver.shape.clone() }
            }
        };
        self.kept(it, receiver, &[callback.code], shape)
    }

    /// The first argument of a method, which is no closure.
    fn first_argument(&mut self, mark: usize, it: &ExprMethodCall) -> Option<Value> {
        self.use_call(mark..self.mark(), it);
        let (own, first) = (self.mark(), (it.args.len() == 2).then(|| self.expr(&it.args[0])));
        self.use_operands(own);
        first
    }

    /// Gives a closure's result a shape that it shares with other values, and returns it.
    fn share_result(&mut self, closure: &Value, shape: Shape) -> Shape {
        if let Shape::Closure(id) = closure.shape { self.raise_result(id, &shape) } else { shape }
    }

    /// `fold` or `reduce`. The accumulator varies from the start if it ever does.
    fn fold(&mut self, mark: usize, it: &ExprMethodCall, receiver: &Value) -> Value {
        let start = self.first_argument(mark, it);
        let callback = self.callback(&it.args[it.args.len() - 1], 2);
        self.pass_callback(mark, &callback);
        let item = receiver.shape.item();
        let first = start.as_ref().map_or(&item, |start| &start.shape).clone();
        let shape = first.join(&self.apply(&callback.shape, &[first.clone(), item.clone()]));
        self.apply(&callback.shape, &[shape.clone(), item]);
        self.share_result(&callback, shape.clone());
        match start {
            Some(start) => {
                let start = self.coerce(&start, &shape);
                self.kept(it, receiver, &[start, callback.code], shape)
            }
            None => self.kept(it, receiver, &[callback.code], shape.sequence()),
        }
    }

    /// The state varies from the start if the closure ever stores a variable in it.
    fn scan(&mut self, mark: usize, it: &ExprMethodCall, receiver: &Value) -> Value {
        let Some(start) = self.first_argument(mark, it) else { return Value::constant(it) };
        let (state, callback) = (self.pass.next_binding, self.callback(&it.args[1], 2));
        self.pass_callback(mark, &callback);
        let is_named = matches!(bare(&it.args[1]), Expr::Closure(it) if it.inputs.first().is_some_and(super::scope::is_single_name));
        let stored = if is_named { self.bindings[state].shape.clone() } else { receiver.shape.item().whole() };
        let shape = if start.is_discrete { Shape::Constant } else { start.shape.join(&stored) };
        let result = self.apply(&callback.shape, &[shape.clone(), receiver.shape.item()]);
        let start = self.coerce(&start, &shape);
        self.kept(it, receiver, &[start, callback.code], result.item().sequence())
    }

    fn map_or(&mut self, mark: usize, it: &ExprMethodCall, receiver: &Value) -> Value {
        let Some(default) = self.first_argument(mark, it) else { return Value::constant(it) };
        let callback = self.callback(&it.args[1], 1);
        self.pass_callback(mark, &callback);
        let shape = default.shape.join(&self.apply(&callback.shape, &[receiver.shape.item()]));
        let shape = self.share_result(&callback, shape);
        let default = self.coerce(&default, &shape);
        self.kept(it, receiver, &[default, callback.code], shape)
    }

    /// A method whose first closure runs where there is no value, and `bool::then`.
    fn otherwise(&mut self, mark: usize, it: &ExprMethodCall, receiver: &Value) -> Value {
        let name = it.method.to_string();
        self.use_call(mark..self.mark(), it);
        let first = self.in_error(name == "ok_or_else" || name == "map_err", |lowerer| lowerer.expr(&it.args[0]));
        self.pass_callback(mark, &first);
        let takes_error =
            |closure: &syn::ExprClosure| closure.inputs.iter().any(|input| !matches!(input, syn::Pat::Wild(_)));
        self.pass.reads_errors |= matches!(bare(&it.args[0]), Expr::Closure(closure) if takes_error(closure));
        let result = self.apply(&first.shape, &[Shape::Constant]);
        let (mut codes, mut own) = (vec![first.code.clone()], receiver.shape.clone());
        if result.varies() && (name == "ok_or_else" || name == "map_err") {
            // The error is taken for a constant from here on.
            let (tape, call) =
                (self.tape.clone(), self.kept(it, receiver, &codes, own.join(&Shape::Varying.sequence())));
            self.pass.withheld += 1;
            return Value { code: quote!(#tape.withhold_error(#call)), ..call };
        }
        let shape = match &*name {
            "then" => {
                let holds = Value::constant(self.decided(Value::new(receiver.code.clone(), own), it.method.span()));
                return self.kept(it, &holds, &codes, result.sequence());
            }
            "map_or_else" => {
                let second = self.expr(&it.args[1]);
                self.pass_callback(mark, &second);
                let shape = result.join(&self.apply(&second.shape, &[own.item()]));
                codes.push(second.code.clone());
                let shape = self.share_result(&second, shape);
                self.share_result(&first, shape)
            }
            "unwrap_or_else" => {
                let shape = self.share_result(&first, own.item());
                own = shape.clone().sequence();
                shape
            }
            "or_else" => {
                own = self.share_result(&first, own);
                own.clone()
            }
            _ => own.clone(),
        };
        let receiver = Value::new(self.coerce(receiver, &own), own);
        self.kept(it, &receiver, &codes, shape)
    }

    /// Rewrites an error if `is_error`. One may hold a variable, or show it in a message.
    pub(super) fn in_error<T>(&mut self, is_error: bool, lower: impl FnOnce(&mut Self) -> T) -> T {
        let outer = std::mem::replace(&mut self.pass.is_in_error, is_error);
        let lowered = lower(self);
        self.pass.is_in_error = outer;
        lowered
    }
}
