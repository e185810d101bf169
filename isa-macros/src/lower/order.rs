//! Whether it matters which side of a compound assignment is evaluated first.
//!
//! Rust starts with the right side for two `f64`s, and with the place for any other types.

use super::Lowerer;
use super::effects::Targets;
use super::expr::{assigns, bare};
use super::macros::{may_jump, names_in};
use super::method::only_reads;
use quote::{ToTokens, quote};
use syn::visit::{self, Visit};
use syn::{Expr, UnOp};

/// Finds the bindings that some code may change.
struct Writes<'l, 'a>(&'l Lowerer<'a>, Targets);

impl Writes<'_, '_> {
    fn place(&mut self, place: &Expr) {
        match bare(place) {
            Expr::Index(syn::ExprIndex { expr: whole, .. }) | Expr::Field(syn::ExprField { base: whole, .. }) => {
                self.place(whole)
            }
            place => self.all(place),
        }
    }

    fn all(&mut self, code: impl ToTokens) {
        let named = names_in(code.into_token_stream());
        for id in named.iter().flat_map(|name| self.0.candidates(name)) {
            let binding = &self.0.bindings[id];
            self.1.extend(binding.reach.iter().copied().chain((binding.is_mutable || binding.is_lent).then_some(id)));
        }
    }
}

impl Visit<'_> for Writes<'_, '_> {
    fn visit_expr(&mut self, expr: &Expr) {
        match expr {
            Expr::Assign(it) => self.place(&it.left),
            Expr::Binary(it) if assigns(&it.op) => self.place(&it.left),
            Expr::Reference(it) if it.mutability.is_some() => self.place(&it.expr),
            Expr::MethodCall(it) if !only_reads(&it.method, it.args.len()) => self.place(&it.receiver),
            // Any use of a value may change what it borrows, and one of a type of the user's itself too.
            Expr::Path(_) => {
                for id in self.0.named(expr) {
                    let binding = &self.0.bindings[id];
                    let is_open =
                        (binding.is_mutable || binding.is_lent) && !binding.is_plain && !binding.shape.varies();
                    self.1.extend(binding.reach.iter().copied().chain(is_open.then_some(id)));
                }
            }
            _ => {}
        }
        visit::visit_expr(self, expr);
    }

    fn visit_macro(&mut self, it: &syn::Macro) {
        self.all(&it.tokens);
    }
}

impl Lowerer<'_> {
    /// Whether the first expression may change something that the second reads.
    fn disturbs(&self, first: &Expr, second: &Expr) -> bool {
        let mut writes = Writes(self, Targets::new());
        writes.visit_expr(first);
        let read = names_in(second.to_token_stream()).iter().flat_map(|name| self.candidates(name)).collect::<Vec<_>>();
        read.into_iter().any(|id| writes.1.contains(&id) || !self.bindings[id].reach.is_disjoint(&writes.1))
    }

    pub(super) fn order_matters(&self, place: &Expr, value: &Expr) -> bool {
        let interferes =
            |part: &Expr| may_jump(quote!(#part; #value)) || self.disturbs(part, value) || self.disturbs(value, part);
        match bare(place) {
            Expr::Path(_) => false,
            // A slice may be given another length, and a reference another target.
            Expr::Index(it) => {
                interferes(&it.index) || self.order_matters(&it.expr, value) || self.is_rebound(&it.expr, value)
            }
            Expr::Field(syn::ExprField { base: whole, .. })
            | Expr::Unary(syn::ExprUnary { op: UnOp::Deref(_), expr: whole, .. }) => {
                self.order_matters(whole, value) || self.is_rebound(whole, value)
            }
            place => interferes(place),
        }
    }

    fn is_rebound(&self, whole: &Expr, value: &Expr) -> bool {
        let mut writes = Writes(self, Targets::new());
        writes.visit_expr(value);
        self.named(whole)
            .iter()
            .any(|&id| self.bindings[id].is_mutable && (writes.1.contains(&id) || may_jump(value.to_token_stream())))
    }
}
