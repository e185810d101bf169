//! `if`, `match`, `&&` and `||`.

use super::{Enclosing, Lowerer, Value};
use crate::names::local;
use crate::shape::Shape;
use proc_macro2::{Span, TokenStream};
use quote::{quote, quote_spanned};
use syn::spanned::Spanned;
use syn::{BinOp, Expr, ExprBinary, ExprIf, ExprLet, ExprMatch, Pat, Stmt};

impl Lowerer<'_> {
    pub(super) fn is_in_arm(&self) -> bool {
        self.pass.enclosing.iter().any(|it| matches!(it, Enclosing::Arm { .. }))
    }

    /// A two-way branch. `first` is lowered where `condition`'s bindings are in scope.
    fn two_way(
        &mut self,
        span: Span,
        condition: impl FnOnce(&mut Self) -> Value,
        first: impl FnOnce(&mut Self) -> Value,
        second: impl FnOnce(&mut Self) -> Value,
    ) -> Value {
        let visible = self.pass.visible.len();
        let condition = condition(self);
        let forks = condition.shape.varies();
        let labels = [self.label(), self.label()];
        let (yes, yes_leaves) = self.arm(forks.then_some(&labels[0]), first);
        self.pass.visible.truncate(visible);
        let (no, no_leaves) = self.arm(forks.then_some(&labels[1]), second);

        let shape = yes.shape.join(&no.shape).join(&if forks { Shape::Varying } else { Shape::Unknown });
        let (diverges, values) = (yes.diverges && no.diverges, [self.coerce(&yes, &shape), self.coerce(&no, &shape)]);
        if !forks {
            let [yes, no] = values;
            return Value { code: quote_spanned!(span=> (if #condition { #yes } else { #no })), shape, diverges };
        }

        if [&yes, &no].into_iter().any(Value::is_integer_literal) {
            self.pass.errors.at(
                span,
                "an integer cannot depend on a branch on the variables; choose between `f64` results instead",
            );
        }
        self.pass.repeats = true;
        let exit = (diverges || yes_leaves || no_leaves).then(|| self.exit_label());
        let ([fork, value], tape, runtime) = (["fork", "value"].map(local), &self.tape, self.runtime(span));
        let [yes, no] = [(&yes, &values[0]), (&no, &values[1])].map(|(arm, code)| match arm.diverges {
            true => quote!(#code;),
            false => quote_spanned!(span=> let #value = #code; #fork.put(#value);),
        });
        let (ty, end) = match () {
            () if diverges => (quote!(()), quote_spanned!(span=> #fork.join(); break #exit)),
            () if yes_leaves || no_leaves => (
                quote!(_),
                quote_spanned!(span=> match #fork.join() {
                    ::core::option::Option::Some(#value) => #value,
                    ::core::option::Option::None => break #exit,
                }),
            ),
            () => (quote!(_), quote_spanned!(span=> #runtime::Fork::value(#fork))),
        };
        let [first, second] = labels;
        let code = quote_spanned!(span=> ({
            let mut #fork = #tape.fork::<#ty>(#condition);
            #first: { if #fork.then() { #yes } }
            #second: { if #fork.otherwise() { #no } }
            #end
        }));
        Value { code, shape: if diverges { Shape::Unknown } else { shape }, diverges }
    }

    /// Lowers an arm, and tells whether a `return` or a panic leaves it.
    fn arm(&mut self, label: Option<&syn::Lifetime>, lower: impl FnOnce(&mut Self) -> Value) -> (Value, bool) {
        let Some(label) = label else { return (lower(self), false) };
        self.pass.enclosing.push(Enclosing::Arm { label: label.clone(), is_left: false });
        let value = lower(self);
        (value, matches!(self.pass.enclosing.pop(), Some(Enclosing::Arm { is_left: true, .. })))
    }

    pub(super) fn branch(&mut self, it: &ExprIf) -> Value {
        self.two_way(
            it.if_token.span,
            |lowerer| lowerer.expr(&it.cond),
            |lowerer| lowerer.block(&it.then_branch),
            |lowerer| match &it.else_branch {
                Some((_, otherwise)) => lowerer.expr(otherwise),
                None => lowerer.statements(&[], false),
            },
        )
    }

    /// Whether a statement is `if condition { ...; continue }`.
    pub(super) fn skips_rest(it: &ExprIf) -> bool {
        let continues =
            matches!(it.then_branch.stmts.last(), Some(Stmt::Expr(Expr::Continue(jump), _)) if jump.label.is_none());
        continues && it.else_branch.is_none() && it.attrs.is_empty()
    }

    /// Such a statement in a loop's own body, with the rest of the body as its `else`. The condition may then vary.
    pub(super) fn continue_if(&mut self, it: &ExprIf, rest: &[Stmt]) -> Value {
        let before = it.then_branch.stmts.split_last().map_or(&[][..], |(_, before)| before);
        self.two_way(
            it.if_token.span,
            |lowerer| lowerer.expr(&it.cond),
            |lowerer| lowerer.statements(before, true),
            |lowerer| lowerer.statements(rest, true),
        )
    }

    /// The right side runs only where the left does not settle the matter, and may assume so.
    pub(super) fn short_circuit(&mut self, it: &ExprBinary) -> Value {
        let (left, op) = (self.expr(&it.left), &it.op);
        let is_and = matches!(op, BinOp::And(_));
        let settled = |_: &mut Self| Value::constant(!is_and);
        if left.shape.varies() {
            let right = |lowerer: &mut Self| lowerer.expr(&it.right);
            return match is_and {
                true => self.two_way(op.span(), |_| left, right, settled),
                false => self.two_way(op.span(), |_| left, settled, right),
            };
        }
        let right = self.expr(&it.right);
        if !right.shape.varies() {
            return Value::constant(quote!(#left #op #right));
        }
        let settled = self.coerce(&Value::constant(!is_and), &Shape::Varying);
        let (yes, no) = if is_and { (right.code, settled) } else { (settled, right.code) };
        Value::new(quote!((if #left { #yes } else { #no })), Shape::Varying)
    }

    pub(super) fn let_condition(&mut self, it: &ExprLet) -> Value {
        let (value, pattern) = (self.expr(&it.expr), &it.pat);
        if !self.bind(pattern, &value.shape).is_empty() {
            return self.refuse(
                pattern,
                "this constant is given a value that depends on the variables; copy it with `let mut` first",
            );
        }
        Value::constant(quote!(let #pattern = #value))
    }

    pub(super) fn match_on(&mut self, it: &ExprMatch) -> Value {
        let subject = self.expr(&it.expr);
        let arms: Vec<_> =
            it.arms.iter().map(|arm| self.scoped(|lowerer| lowerer.match_arm(arm, &subject.shape))).collect();
        let shape = arms.iter().fold(Shape::Unknown, |shape, (.., body)| shape.join(&body.shape));
        let diverges = arms.iter().all(|(.., body)| body.diverges);
        let arms = arms.iter().map(|(head, lifts, body)| {
            let body = self.coerce(body, &shape);
            quote!(#head => { #lifts #body })
        });
        let code = quote_spanned!(it.match_token.span=> (match #subject { #(#arms)* }));
        Value { code, shape, diverges }
    }

    /// An arm's pattern and guard, the statements that lift its bindings, and its body.
    fn match_arm(&mut self, arm: &syn::Arm, subject: &Shape) -> (TokenStream, TokenStream, Value) {
        let (pattern, guard) = match &arm.pat {
            Pat::Guard(it) => (&*it.pat, Some(&*it.guard)),
            pattern => (pattern, None),
        };
        let lifts = self.bind(pattern, subject);
        let guard = guard.map(|guard| {
            let condition = self.expr(guard);
            if condition.shape.varies() {
                self.refuse(guard, "a `match` guard cannot depend on the variables; use `if` and `else if`");
            }
            quote!(if #condition)
        });
        let attributes = &arm.attrs;
        (quote!(#(#attributes)* #pattern #guard), lifts, self.expr(&arm.body))
    }
}
