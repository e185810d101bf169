//! Loops, `break`, `return` and panics.

use super::expr::bare;
use super::{Breakable, Enclosing, Lowerer, Value};
use crate::names::local;
use crate::shape::Shape;
use proc_macro2::{Span, TokenStream};
use quote::{ToTokens, quote, quote_spanned};
use syn::{Block, Expr, ExprBlock, ExprForLoop, ExprReturn, Label, Lifetime};

const VARYING_EXIT: &str =
    "a loop's exit cannot depend on the variables; run a fixed number of steps, and choose among values with `if`";

impl Lowerer<'_> {
    /// The number of the innermost function or closure, and the constructs within it.
    fn innermost_callable(&self) -> (usize, &[Enclosing]) {
        let found = self.pass.enclosing.iter().enumerate().rev().find_map(|(index, it)| match it {
            Enclosing::Callable { id, .. } => Some((*id, &self.pass.enclosing[index + 1..])),
            _ => None,
        });
        found.unwrap_or((0, &[]))
    }

    /// The block that a `return` or a panic breaks out of: the innermost arm, or the whole body.
    pub(super) fn exit_label(&mut self) -> Lifetime {
        let (id, within) = self.innermost_callable();
        let is_in_arm = within.iter().any(|it| matches!(it, Enclosing::Arm { .. }));
        self.update(id, |callable| {
            (callable.gathers_exits, callable.has_varying_exit) = (true, callable.has_varying_exit || is_in_arm)
        });
        self.raise_result(id, &Shape::Varying);
        let found = self.pass.enclosing.iter_mut().rev().find_map(|it| match it {
            Enclosing::Arm { label, is_left } => {
                (*is_left, self.pass.has_left_arm) = (true, true);
                Some(label.clone())
            }
            Enclosing::Callable { label, .. } => Some(label.clone()),
            Enclosing::Breakable { .. } => None,
        });
        found.unwrap_or_else(|| self.label())
    }

    /// The body of a function or closure.
    pub(super) fn callable_body(&mut self, id: usize, lower: impl FnOnce(&mut Self) -> Value) -> TokenStream {
        let (label, gathers_exits) = (self.label(), self.callables[id].gathers_exits);
        self.pass.enclosing.push(Enclosing::Callable { id, label: label.clone() });
        let body = lower(self);
        self.pass.enclosing.pop();
        let shape = self.raise_result(id, &body.shape);
        let code = self.coerce(&body, &shape);
        if !gathers_exits {
            return code;
        }
        let ([exit, value], tape) = (["exit", "value"].map(local), &self.tape);
        let run = if body.diverges { quote!(#code;) } else { quote!(let #value = #code; #exit.put(#value);) };
        quote!({ let mut #exit = #tape.exit(); #label: { #run } #exit.finish() })
    }

    pub(super) fn leave(&mut self, it: &ExprReturn) -> Value {
        let value = it.expr.as_ref().map_or(Value::new(quote!(()), Shape::UNIT), |value| self.expr(value));
        let (id, within) = self.innermost_callable();
        let last_arm = within.iter().rposition(|it| matches!(it, Enclosing::Arm { .. }));
        if within[..last_arm.unwrap_or(0)]
            .iter()
            .any(|it| matches!(it, Enclosing::Breakable { kind: Breakable::Open, .. }))
        {
            return self.refuse(it.return_token, VARYING_EXIT);
        }
        let label = (last_arm.is_some() || self.callables[id].gathers_exits).then(|| self.exit_label());
        let shape = self.raise_result(id, &value.shape);
        let (value, span, [exit, result]) =
            (self.coerce(&value, &shape), it.return_token.span, ["exit", "value"].map(local));
        Value::diverging(match label {
            Some(label) => quote_spanned!(span=> ({ let #result = #value; #exit.put(#result); break #label })),
            None => quote_spanned!(span=> return #value),
        })
    }

    /// A panic, for which `real` is the user's own code. It is reported if reaching it depends on
    /// the variables, and is a real panic if not.
    pub(super) fn panic(&mut self, real: &TokenStream, span: Span) -> Value {
        let (id, within) = self.innermost_callable();
        let is_in_arm = within.iter().any(|it| matches!(it, Enclosing::Arm { .. }));
        if !is_in_arm && id != 0 && !self.callables[id].result.varies() {
            return Value::diverging(real.clone());
        }
        let (follows_exit, label, tape) = (self.pass.has_left_arm, self.exit_label(), &self.tape);
        let unguarded = (!is_in_arm && !follows_exit).then(|| quote!(if !#tape.is_guarded() { #real }));
        Value::diverging(quote_spanned!(span=> ({ #unguarded #tape.panic(); break #label })))
    }

    /// Lowers what a `break` may leave. Returns the shape of the `break`s' values, if there are any.
    fn breakable<T>(
        &mut self,
        label: Option<&Label>,
        kind: Breakable,
        lower: impl FnOnce(&mut Self, usize) -> T,
    ) -> (T, Option<Shape>) {
        let id = self.callable();
        self.pass.repeats |= kind != Breakable::Block;
        self.pass.enclosing.push(Enclosing::Breakable {
            id,
            label: label.map(|label| label.name.clone()),
            kind,
            is_left: false,
        });
        let lowered = self.scoped(|lowerer| lower(lowerer, id));
        let is_left = matches!(self.pass.enclosing.pop(), Some(Enclosing::Breakable { is_left: true, .. }));
        (lowered, is_left.then(|| self.callables[id].result.clone()))
    }

    pub(super) fn labelled_block(&mut self, it: &ExprBlock) -> Value {
        let Some(label) = &it.label else { return self.block(&it.block) };
        let (value, left) = self.breakable(Some(label), Breakable::Block, |lowerer, id| {
            let body = lowerer.block(&it.block);
            let shape = lowerer.raise_result(id, &body.shape);
            Value { code: lowerer.coerce(&body, &shape), shape, ..body }
        });
        Value { code: quote!((#label { #value })), diverges: value.diverges && left.is_none(), ..value }
    }

    pub(super) fn for_loop(&mut self, it: &ExprForLoop) -> Value {
        let (items, ExprForLoop { label, for_token, pat, .. }) = (self.expr(&it.expr), it);
        let is_endless = matches!(bare(&it.expr), Expr::Range(range) if range.end.is_none());
        let ((lifts, body), _) = self.breakable(
            label.as_ref(),
            if is_endless { Breakable::Open } else { Breakable::Counted },
            |lowerer, _| (lowerer.bind(pat, &items.shape.item()), lowerer.statements(&it.body.stmts, true)),
        );
        Value::new(quote!(#label #for_token #pat in #items { #lifts #body }), Shape::UNIT)
    }

    /// `while`, or `loop` if there is no condition.
    pub(super) fn open_loop(&mut self, label: Option<&Label>, condition: Option<&Expr>, body: &Block) -> Value {
        let (code, left) = self.breakable(label, Breakable::Open, |lowerer, _| {
            let head = condition.map_or(quote!(loop), |condition| {
                let value = lowerer.expr(condition);
                if value.shape.varies() {
                    lowerer.refuse(condition, VARYING_EXIT);
                }
                quote!(while #value)
            });
            let body = lowerer.statements(&body.stmts, true);
            quote!(#label #head { #body })
        });
        match (condition, left) {
            (None, None) => Value::diverging(code),
            (None, Some(shape)) => Value::new(code, shape),
            (Some(_), _) => Value::new(code, Shape::UNIT),
        }
    }

    /// `break` or `continue`.
    pub(super) fn jump(&mut self, jump: &Expr, label: Option<&Lifetime>, value: Option<&Expr>) -> Value {
        let value = value.map(|value| self.expr(value));
        let (mut target, mut crosses_arm) = (None, false);
        for it in self.pass.enclosing.iter_mut().rev() {
            match it {
                Enclosing::Arm { .. } => crosses_arm = true,
                Enclosing::Breakable { id, label: own, kind, is_left }
                    if label.map_or(*kind != Breakable::Block, |_| own.as_ref() == label) =>
                {
                    *is_left |= matches!(jump, Expr::Break(_));
                    target = Some(*id);
                    break;
                }
                _ => {}
            }
        }
        match (jump, target, value) {
            (Expr::Break(it), ..) if crosses_arm => self.refuse(it.break_token, VARYING_EXIT),
            _ if crosses_arm => self
                .refuse(jump, "this `continue` depends on the variables; put the rest of the loop's body in an `else`"),
            (Expr::Break(syn::ExprBreak { break_token, .. }), Some(id), value) => {
                let shape = self.raise_result(id, &value.as_ref().map_or(Shape::UNIT, |value| value.shape.clone()));
                let value = value.map(|value| self.coerce(&value, &shape));
                Value::diverging(quote!(#break_token #label #value))
            }
            _ => Value::diverging(jump.to_token_stream()),
        }
    }
}
