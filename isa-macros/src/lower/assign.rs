//! Assignments.
//!
//! Both arms of a joined branch are run. So an assignment to a variable there keeps the old value at
//! the points that take the other arm. An assignment to a constant cannot, and is reported as a change.

use super::effects::{Access, is_place, probe};
use super::expr::{OPERATOR, bare, operator};
use super::scope::Bindings;
use super::{Lowerer, Unverified, Value};
use crate::names::local;
use crate::parse::shape::Shape;
use proc_macro2::{Span, TokenStream};
use quote::{quote, quote_spanned};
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

    /// Whether a place is, or is part of, a field of a struct.
    fn is_in_struct(place: &Expr) -> bool {
        matches!(bare(place), Expr::Field(syn::ExprField { member: Member::Named(_), .. }))
            || parent(place).is_some_and(Self::is_in_struct)
    }

    /// Notes that a place is given a value of `shape`. In a joined arm that makes it vary, if it can.
    pub(super) fn store(&mut self, place: &Expr, shape: &Shape, rebinds: bool) {
        let reached = self.reached(place, rebinds);
        // A struct may not have the attribute, so one that is a constant stays one.
        let can_vary = !Self::is_in_struct(place) && reached.iter().all(|&id| !self.bindings[id].is_constant);
        let is_conditional = can_vary && reached.iter().any(|&id| self.is_outside_arm(id));
        self.store_as(place, &if is_conditional { shape.join(&Shape::Varying) } else { shape.clone() }, rebinds);
    }

    /// As `store`, for a change that is never joined.
    pub(super) fn store_as(&mut self, place: &Expr, shape: &Shape, rebinds: bool) {
        let (reached, mut shape) = (self.reached(place, rebinds), shape.clone());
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
                // What is not known to be a sequence may be a vector.
                Expr::Index(_) if matches!(self.bindings[root].shape, Shape::Constant | Shape::Varying) => {
                    shape.whole()
                }
                Expr::Index(it) if !matches!(bare(&it.index), Expr::Range(_)) => shape.sequence(),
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

    /// Whether a place is a local variable that only the points which get here will read.
    fn is_private(&self, place: &Expr) -> bool {
        let named = self.named(place);
        !named.is_empty() && named.iter().all(|&id| !self.is_outside_arm(id) && !self.is_captured(id))
    }

    /// The first arguments of the tape's `assign_in`: the type of a place's root, and its level.
    fn owner(&mut self, place: &Expr) -> TokenStream {
        let mut root = place;
        while let Some(whole) = parent(root) {
            root = whole;
        }
        let runtime = self.runtime(place.span());
        let named = self.named(root);
        match (self.level_of(&named.iter().copied().collect(), false).filter(|_| is_place(place)), named.first()) {
            (Some(level), Some(&id)) => {
                let ty = self.type_of_binding(id, root);
                quote!(#ty, #level)
            }
            _ => quote!(#runtime::type_of(::core::option::Option::Some(&())), 0),
        }
    }

    /// Rewrites a place that is given `value`, whose sources begin at `mark`.
    fn target(&mut self, mark: usize, place: &Expr, value: &Value, shape: &Shape) -> Value {
        let own = self.mark();
        let mut target = self.expr(place);
        if value.is_discrete && !value.shape.varies() {
            // Whatever holds it, it is a constant.
            target.shape = Shape::Constant;
            self.reached(place, true).into_iter().for_each(|id| self.split_arms_within(self.bindings[id].depth));
            self.store_as(place, shape, true);
        } else {
            self.store(place, shape, true);
        }
        self.pass.changes += 1;
        if target.shape.varies() {
            self.borrow(own, place, Access::Mutable);
        } else {
            self.overwrite_sources(own, place);
        }
        self.link(mark);
        // A binding that is declared without a value need not be `mut`.
        for id in self.named(place) {
            self.flow_into(id, mark);
        }
        self.forget(own);
        target
    }

    fn assign_value(&mut self, mark: usize, place: &Expr, value: &Value, span: Span) -> TokenStream {
        match bare(place) {
            Expr::Tuple(_) | Expr::Array(_) => {
                let mut assignments = Vec::new();
                let pattern = self.take_apart(mark, place, &value.shape, span, &mut assignments);
                quote!(({ let #pattern = #value; #(#assignments;)* }))
            }
            Expr::Infer(_) => quote!(_ = #value),
            Expr::Struct(_) | Expr::Call(_) | Expr::Range(_) => {
                self.refuse(place, "`#[enclose]` cannot follow this assignment; assign to each part").code
            }
            _ => {
                let target = self.target(mark, place, value, &value.shape);
                if !target.shape.varies() || self.is_private(place) {
                    let value = self.coerce(value, &target.shape);
                    return quote_spanned!(span=> #target = #value);
                }
                let (owner, tape, value) = (self.owner(place), &self.tape, self.coerce(value, &target.shape));
                quote_spanned!(span=> #tape.assign_in(#owner, #value, &mut #target))
            }
        }
    }

    /// The pattern for the left side of a destructuring assignment. A `_` leaves its part where it is.
    fn take_apart(
        &mut self,
        mark: usize,
        place: &Expr,
        shape: &Shape,
        span: Span,
        assignments: &mut Vec<TokenStream>,
    ) -> TokenStream {
        match bare(place) {
            Expr::Tuple(it) => {
                let parts = it.elems.iter().enumerate();
                let parts =
                    parts.map(|(index, part)| self.take_apart(mark, part, &shape.field(index), span, assignments));
                quote!((#(#parts,)*))
            }
            Expr::Array(it) => {
                let parts = it.elems.iter().map(|part| self.take_apart(mark, part, &shape.item(), span, assignments));
                quote!([#(#parts),*])
            }
            Expr::Infer(_) => quote!(_),
            _ => {
                let name = local(format_args!("part{}", assignments.len()));
                assignments.push(self.assign_value(mark, place, &Value::new(quote!(#name), shape.clone()), span));
                quote!(#name)
            }
        }
    }

    pub(super) fn assign(&mut self, it: &ExprAssign) -> Value {
        let mark = self.mark();
        let value = self.expr(&it.right);
        if !is_place(&it.left) && is_place(&it.right) {
            self.use_in_part(mark);
        }
        self.move_sources(mark);
        let code = self.assign_value(mark, &it.left, &value, it.eq_token.span);
        self.forget(mark);
        Value::new(code, Shape::UNIT)
    }

    /// On two `f64`s, Rust evaluates the right side first.
    pub(super) fn compound_assign(&mut self, it: &ExprBinary) -> Value {
        let (mark, changes, op) = (self.mark(), self.pass.changes, &it.op);
        let order_matters = self.order_matters(&it.left, &it.right);
        let value = self.expr(&it.right);
        let changes_of_value = self.pass.changes - changes;
        let target = self.target(mark, &it.left, &value, &value.shape.whole());
        if !target.shape.varies() {
            self.use_operands(mark);
            self.forget(mark);
            return Value::new(quote!(#target #op #value), Shape::UNIT);
        }
        // With other types it evaluates the place first, and the two sides may share hidden state.
        if self.pass.changes - changes > 1
            && (changes_of_value > 0 || !is_place(&it.left))
            && self.named(&it.left).is_empty()
        {
            self.pass.unverified.insert(Unverified::Calls);
        }
        let [operand, place] = ["operand", "place"].map(local);
        let is_logic = operator(op).is_some_and(|(name, _)| name.starts_with("bit"));
        let is_scalar = is_logic || (target.is_scalar() && value.is_scalar());
        let value = Value::new(self.operand(&value), value.shape);
        let (tape, is_generic) = (&self.tape, !self.floats.parameters.is_empty());
        let value = match order_matters && !is_logic {
            true => {
                let [place, own] = [&target, &value].map(|side| probe(&self.runtime(op.span()), quote!((#side))));
                let code = quote_spanned!(op.span()=> (#tape.check_order(#place, #own, #is_generic), #value).1);
                Value::new(code, value.shape)
            }
            false => value,
        };
        let value = if is_scalar && !is_logic { self.as_variable(&value, op.span()) } else { value };
        let is_private = self.is_private(&it.left);
        let (old, Some((name, nodes))) = (if is_private { target.code.clone() } else { quote!(*#place) }, operator(op))
        else {
            return self.refuse(op, OPERATOR);
        };
        self.forget(mark);
        let result = match is_scalar {
            true => self.record(name, op.span(), &[&old, &operand], nodes),
            false => {
                let runtime = self.runtime(op.span());
                let old = quote!(#runtime::Operand::read(&#old));
                self.operate(&format!("{name}_assign"), op.span(), [&old, &operand], nodes)
            }
        };
        // A `match` keeps the temporaries of its subject, which a `let` would drop.
        let code = if is_private {
            quote_spanned!(op.span()=> (match #value { #operand => #target = #result }))
        } else {
            let (owner, tape) = (self.owner(&it.left), &self.tape);
            quote_spanned!(op.span()=> (match #value {
                #operand => match &mut #target {
                    #place => #tape.assign_in(#owner, #result, #place),
                },
            }))
        };
        Value::new(code, Shape::UNIT)
    }
}
