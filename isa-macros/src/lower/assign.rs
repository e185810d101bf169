//! Assignments and other changes.
//!
//! Both arms of a branch on the variables are run. So an assignment there must keep the old value
//! at the points that take the other arm, and a change that cannot do that is refused.

use super::expr::{STRUCTS, bare, operator};
use super::scope::Bindings;
use super::{Lowerer, Value};
use crate::names::local;
use crate::shape::Shape;
use proc_macro2::{Span, TokenStream};
use quote::{ToTokens, quote, quote_spanned};
use syn::spanned::Spanned;
use syn::{Expr, ExprAssign, ExprBinary, Member, UnOp};

/// What a place is part of, or is reached through.
fn parent(place: &Expr) -> Option<&Expr> {
    match bare(place) {
        Expr::Index(it) => Some(&it.expr),
        Expr::Field(it) => Some(&it.base),
        Expr::Unary(syn::ExprUnary { op: UnOp::Deref(_), expr, .. })
        | Expr::Reference(syn::ExprReference { expr, .. }) => Some(expr),
        Expr::MethodCall(it) => Some(&it.receiver),
        _ => None,
    }
}

impl Lowerer<'_> {
    /// The binding at the root of a place.
    pub(super) fn root(&self, place: &Expr) -> Option<usize> {
        self.binding(place).or_else(|| self.root(parent(place)?))
    }

    pub(super) fn borrow_mutably(&mut self, place: &Expr) {
        self.pass.borrowed.extend(self.root(place));
    }

    /// The bindings that a change to a place may reach. Assigning to a reference itself changes
    /// nothing behind it.
    fn reached(&self, place: &Expr, rebinds: bool) -> Bindings {
        let Some(root) = self.root(place) else { return Bindings::new() };
        let mut reached = if rebinds && self.binding(place).is_some() {
            Bindings::new()
        } else {
            self.bindings[root].origins.clone()
        };
        reached.push(root);
        reached
    }

    pub(super) fn refuse_side_effect(&mut self, tokens: impl ToTokens) -> Value {
        self.refuse(
            tokens,
            "this side effect is under a branch on the variables, and both arms are run; move it out of the branch",
        )
    }

    /// Notes that a place is given a value of `shape`.
    pub(super) fn store(&mut self, place: &Expr, shape: &Shape, rebinds: bool) {
        let reached = self.reached(place, rebinds);
        let is_conditional = reached.iter().any(|&id| self.is_outside_arm(id));
        let mut shape = if is_conditional { shape.join(&Shape::Varying) } else { shape.clone() };
        self.pass.captured_writes += usize::from(reached.iter().any(|&id| self.is_captured(id)));
        let Some((&root, origins)) = reached.split_last() else {
            if shape.varies() {
                self.refuse(
                    place,
                    "`#[enclose]` cannot tell what this assigns to; assign to a local variable or an output",
                );
            }
            return;
        };
        for &origin in origins {
            self.raise(origin, &if shape.varies() { Shape::Varying } else { Shape::Unknown });
        }
        let mut part = place;
        while let Some(whole) = parent(part) {
            shape = match bare(part) {
                Expr::Index(it) if !matches!(bare(&it.index), Expr::Range(_)) => shape.sequence(),
                Expr::Field(syn::ExprField { member: Member::Named(_), .. }) if shape.varies() => {
                    if is_conditional {
                        self.refuse_side_effect(place)
                    } else {
                        self.refuse(place, STRUCTS)
                    };
                    return;
                }
                Expr::Field(syn::ExprField { member: Member::Unnamed(field), .. }) if self.binding(whole).is_some() => {
                    match &self.bindings[root].shape {
                        Shape::Tuple(fields) => {
                            let parts = (0..fields.len()).map(|index| {
                                if index == field.index as usize { shape.clone() } else { Shape::Unknown }
                            });
                            Shape::Tuple(parts.collect())
                        }
                        _ => shape.whole(),
                    }
                }
                Expr::Field(_) | Expr::MethodCall(_) => shape.whole(),
                _ => shape,
            };
            part = whole;
        }
        self.raise(root, &shape);
    }

    /// Checks a change that cannot be confined to some points, and returns a statement to put before it.
    pub(super) fn irreversible(&mut self, place: &Expr, tokens: impl ToTokens) -> Option<TokenStream> {
        let reached = self.reached(place, false);
        self.change_of(&reached, tokens)
    }

    /// As `irreversible`, for a change to any of some bindings.
    pub(super) fn change_of(&mut self, reached: &[usize], tokens: impl ToTokens) -> Option<TokenStream> {
        if reached.iter().any(|&id| self.is_outside_arm(id)) {
            self.refuse_side_effect(&tokens);
        }
        self.pass.captured_writes += usize::from(reached.iter().any(|&id| self.is_captured(id)));
        // Whether a caller's branch or an early return is undecided shows only at run time.
        let tape = &self.tape;
        reached
            .iter()
            .any(|&id| self.bindings[id].is_callers)
            .then(|| quote_spanned!(tokens.span()=> #tape.side_effect();))
    }

    /// Whether a place is a local variable that only the points which get here will read.
    fn is_private(&self, place: &Expr) -> bool {
        self.binding(place).is_some_and(|id| !self.is_outside_arm(id) && !self.is_captured(id))
    }

    fn assign_value(&mut self, place: &Expr, value: &Value, span: Span) -> TokenStream {
        let parts = match bare(place) {
            Expr::Tuple(it) => &it.elems,
            Expr::Array(it) => &it.elems,
            Expr::Infer(_) => return quote!(_ = #value),
            _ => {
                let target = self.expr(place);
                if self.is_integer_under_branch(place, value) {
                    return self.refuse_side_effect(place).code;
                }
                self.store(place, &value.shape, true);
                let (tape, value) = (&self.tape, self.coerce(value, &target.shape));
                return match target.shape.varies() {
                    true if !self.is_private(place) => quote_spanned!(span=> #tape.assign(#value, &mut #target)),
                    true => quote_spanned!(span=> #target = #value),
                    false => {
                        let guard = self.constant_change(place);
                        quote_spanned!(span=> ({ #guard #target = #value }))
                    }
                };
            }
        };
        let is_tuple = matches!(bare(place), Expr::Tuple(_));
        let names: Vec<_> = (0..parts.len()).map(|index| local(format_args!("part{index}"))).collect();
        let assignments: Vec<_> = (parts.iter().zip(&names).enumerate())
            .map(|(index, (part, name))| {
                let shape = if is_tuple { value.shape.field(index) } else { value.shape.item() };
                self.assign_value(part, &Value::new(quote!(#name), shape), span)
            })
            .collect();
        let pattern = if is_tuple { quote!((#(#names,)*)) } else { quote!([#(#names),*]) };
        quote!(({ let #pattern = #value; #(#assignments;)* }))
    }

    /// The check before an assignment to a constant of the caller's.
    pub(super) fn constant_change(&mut self, place: &Expr) -> Option<TokenStream> {
        let (tape, reached) = (&self.tape, self.reached(place, true));
        reached
            .iter()
            .any(|&id| self.bindings[id].is_callers)
            .then(|| quote_spanned!(place.span()=> #tape.side_effect();))
    }

    fn is_integer_under_branch(&self, place: &Expr, value: &Value) -> bool {
        value.is_integer_literal() && self.reached(place, true).iter().any(|&id| self.is_outside_arm(id))
    }

    pub(super) fn assign(&mut self, it: &ExprAssign) -> Value {
        let value = self.expr(&it.right);
        Value::new(self.assign_value(&it.left, &value, it.eq_token.span), Shape::UNIT)
    }

    pub(super) fn compound_assign(&mut self, it: &ExprBinary) -> Value {
        let (value, target, op) = (self.expr(&it.right), self.expr(&it.left), &it.op);
        if self.is_integer_under_branch(&it.left, &value) {
            return self.refuse_side_effect(it);
        }
        self.store(&it.left, &value.shape.whole(), true);
        let code = if !target.shape.varies() {
            let guard = self.constant_change(&it.left);
            quote!(({ #guard #target #op #value }))
        } else if self.is_private(&it.left) {
            let result = self.binary(&target, op, &value);
            quote!(#target = #result)
        } else {
            let [operand, place] = ["operand", "place"].map(local);
            let is_logic = operator(op).is_some_and(|(name, _)| name.starts_with("bit"));
            let value = if is_logic { value } else { self.as_variable(&value, op.span()) };
            let result = self.binary(&Value::new(quote!(*#place), Shape::Varying), op, &Value::constant(&operand));
            let tape = &self.tape;
            quote_spanned!(op.span()=> ({ let #operand = #value; let #place = &mut #target; #tape.assign(#result, #place) }))
        };
        Value::new(code, Shape::UNIT)
    }

    /// An expression statement. A call whose result is dropped is there for its side effect.
    pub(super) fn statement(&mut self, expr: &Expr, is_dropped: bool) -> Value {
        let (nodes, reported) = (self.pass.nodes, self.pass.errors.is_empty());
        let value = self.expr(expr);
        let is_foreign = matches!(bare(expr), Expr::Call(_) | Expr::MethodCall(_))
            && value.shape == Shape::Constant
            && nodes == self.pass.nodes;
        let is_on_inner_local = self.root(expr).is_some_and(|id| !self.is_outside_arm(id));
        if is_dropped && is_foreign && self.is_in_arm() && !is_on_inner_local && reported == self.pass.errors.is_empty()
        {
            return self.refuse_side_effect(expr);
        }
        value
    }
}
