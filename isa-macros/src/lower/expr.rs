//! Operators, literals and the other plain expressions.

use super::{Lowerer, Value};
use crate::floats::is_named;
use crate::names::local;
use crate::shape::Shape;
use quote::{ToTokens, quote, quote_spanned};
use syn::spanned::Spanned;
use syn::{Attribute, BinOp, Expr, ExprBinary, Member, Stmt, UnOp};

pub(super) const STRUCTS: &str =
    "structs and vector types cannot hold values that depend on the variables yet; use an array or a tuple";

/// An expression without its parentheses, or the invisible ones of a `$e:expr`.
pub(super) fn bare(mut expr: &Expr) -> &Expr {
    while let Expr::Paren(syn::ExprParen { expr: inner, .. }) | Expr::Group(syn::ExprGroup { expr: inner, .. }) = expr {
        expr = inner;
    }
    expr
}

/// The `cfg` attributes of an expression statement. Others only concern lints.
pub(super) fn attributes(statement: &Stmt) -> Vec<&Attribute> {
    macro_rules! of {
        ($expr:expr, $($variant:ident)*) => {
            match $expr {
                $(Expr::$variant(it) => &it.attrs[..],)*
                _ => &[],
            }
        };
    }
    let all = match statement {
        Stmt::Macro(it) => &it.attrs[..],
        Stmt::Expr(expr, _) => {
            of!(expr, Assign Binary Block Break Call Continue ForLoop If Loop Macro Match MethodCall Paren Path Return While)
        }
        _ => &[],
    };
    all.iter().filter(|attribute| attribute.path().is_ident("cfg")).collect()
}

/// The tape's name for an operator, and the most nodes that it records.
pub(super) fn operator(op: &BinOp) -> Option<(&'static str, usize)> {
    Some(match op {
        BinOp::Add(_) | BinOp::AddAssign(_) => ("add", 2),
        BinOp::Sub(_) | BinOp::SubAssign(_) => ("sub", 2),
        BinOp::Mul(_) | BinOp::MulAssign(_) => ("mul", 2),
        BinOp::Div(_) | BinOp::DivAssign(_) => ("div", 5),
        BinOp::Rem(_) | BinOp::RemAssign(_) => ("rem", 12),
        BinOp::BitAnd(_) | BinOp::BitAndAssign(_) => ("bitand", 4),
        BinOp::BitOr(_) | BinOp::BitOrAssign(_) => ("bitor", 4),
        BinOp::Lt(_) => ("lt", 3),
        BinOp::Le(_) => ("le", 3),
        BinOp::Gt(_) => ("gt", 3),
        BinOp::Ge(_) => ("ge", 3),
        BinOp::Eq(_) => ("eq", 3),
        BinOp::Ne(_) => ("ne", 4),
        _ => return None,
    })
}

fn assigns(op: &BinOp) -> bool {
    let text = op.to_token_stream().to_string();
    text.ends_with('=') && !matches!(op, BinOp::Le(_) | BinOp::Ge(_) | BinOp::Eq(_) | BinOp::Ne(_))
}

fn is_arithmetic(op: &BinOp) -> bool {
    matches!(op, BinOp::Add(_) | BinOp::Sub(_) | BinOp::Mul(_) | BinOp::Div(_) | BinOp::Rem(_))
}

impl Lowerer<'_> {
    pub(super) fn expr(&mut self, expr: &Expr) -> Value {
        match expr {
            Expr::Lit(_) | Expr::Const(_) | Expr::Infer(_) => Value::constant(expr),
            Expr::Path(_) => self.path(expr),
            Expr::Paren(_) | Expr::Group(_) => {
                let inner = self.expr(bare(expr));
                Value { code: quote!((#inner)), ..inner }
            }
            Expr::Binary(it) if is_arithmetic(&it.op) => self.chain(it),
            Expr::Binary(it) if assigns(&it.op) => self.compound_assign(it),
            Expr::Binary(it) if matches!(it.op, BinOp::And(_) | BinOp::Or(_)) => self.short_circuit(it),
            Expr::Binary(it) => {
                let (left, right) = (self.expr(&it.left), self.expr(&it.right));
                self.binary(&left, &it.op, &right)
            }
            Expr::Unary(it) => self.unary(it),
            Expr::Cast(it) => self.cast(it),
            Expr::Assign(it) => self.assign(it),
            Expr::Reference(it) => self.reference(it),
            Expr::Index(it) => self.index(it),
            Expr::Field(it) => self.field(it),
            Expr::Range(it) => self.range(it),
            Expr::Tuple(it) => {
                let fields: Vec<_> = it.elems.iter().map(|field| self.expr(field)).collect();
                Value::new(quote!((#(#fields,)*)), Shape::Tuple(fields.iter().map(|field| field.shape.clone()).collect()))
            }
            Expr::Array(it) => self.array(it.elems.iter()),
            Expr::Repeat(syn::ExprRepeat { expr, len, .. }) => {
                let item = self.expr(expr);
                self.pass.repeats |= item.shape.varies();
                Value::new(quote!([#item; #len]), item.shape.sequence())
            }
            Expr::Struct(it) => self.structure(it),
            Expr::Call(it) => self.call(it),
            Expr::MethodCall(it) => self.method_call(it),
            Expr::Closure(it) => self.closure(it),
            Expr::Macro(it) => self.invocation(&it.mac),
            Expr::If(it) => self.branch(it),
            Expr::Let(it) => self.let_condition(it),
            Expr::Match(it) => self.match_on(it),
            Expr::Block(it) => self.labelled_block(it),
            Expr::ForLoop(it) => self.for_loop(it),
            Expr::While(it) => self.open_loop(it.label.as_ref(), Some(&it.cond), &it.body),
            Expr::Loop(it) => self.open_loop(it.label.as_ref(), None, &it.body),
            Expr::Break(it) => self.jump(expr, it.label.as_ref(), it.expr.as_deref()),
            Expr::Continue(it) => self.jump(expr, it.label.as_ref(), None),
            Expr::Return(it) => self.leave(it),
            Expr::Unsafe(it) => self.refuse(it.unsafe_token, "`#[enclose]` cannot enclose `unsafe` code; move it into a function that is called on constants"),
            Expr::Async(_) | Expr::Await(_) => self.refuse(expr, "`#[enclose]` cannot enclose `async` code; move the arithmetic into a plain function"),
            _ => self.refuse(expr, "`#[enclose]` does not support this kind of expression; move it into a function that is called on constants"),
        }
    }

    fn path(&mut self, expr: &Expr) -> Value {
        let Some(id) = self.binding(expr) else {
            let is_none = matches!(expr, Expr::Path(it) if it.path.is_ident("None"));
            return Value::new(
                expr.to_token_stream(),
                if is_none { Shape::Unknown.sequence() } else { Shape::Constant },
            );
        };
        if self.bindings[id].has_side_effects && self.is_outside_arm(id) {
            return self.refuse_side_effect(expr);
        }
        let binding = &self.bindings[id];
        self.pass.captured_writes += usize::from(binding.has_side_effects);
        self.pass.borrowed.extend(binding.origins.iter().copied().chain(binding.is_callers.then_some(id)));
        Value::new(expr.to_token_stream(), binding.shape.clone())
    }

    pub(super) fn binary(&mut self, left: &Value, op: &BinOp, right: &Value) -> Value {
        match operator(op) {
            _ if !left.shape.varies() && !right.shape.varies() => Value::constant(quote!(#left #op #right)),
            Some((name, nodes)) => self.record(name, op.span(), &[left, right], nodes),
            None => {
                self.refuse(op, "`#[enclose]` does not support this operator on values that depend on the variables")
            }
        }
    }

    /// `a + b - c ...`, as a row of statements. A sum may have thousands of terms, and neither the
    /// macro nor the compiler should recurse over them.
    fn chain(&mut self, mut binary: &ExprBinary) -> Value {
        let mut steps = vec![binary];
        while let Expr::Binary(left) = &*binary.left
            && is_arithmetic(&left.op)
        {
            binary = left;
            steps.push(binary);
        }
        let (mut value, total, mut statements) = (self.expr(&binary.left), local("total"), Vec::new());
        for (index, step) in steps.iter().rev().enumerate() {
            let right = self.expr(&step.right);
            value = self.binary(&value, &step.op, &right);
            if value.shape.varies() && index % 8 == 7 {
                let declaration = statements.is_empty().then(|| quote!(let mut));
                statements.push(quote!(#declaration #total = #value;));
                value.code = quote!(#total);
            }
        }
        if statements.is_empty() { value } else { Value { code: quote!(({ #(#statements)* #value })), ..value } }
    }

    fn unary(&mut self, it: &syn::ExprUnary) -> Value {
        let (op, value) = (&it.op, self.expr(&it.expr));
        match op {
            UnOp::Neg(_) if value.shape.varies() => self.record("neg", op.span(), &[&value], 1),
            UnOp::Not(_) if value.shape.varies() => self.record("not", op.span(), &[&value], 1),
            _ => Value::new(quote!(#op #value), value.shape),
        }
    }

    fn cast(&mut self, it: &syn::ExprCast) -> Value {
        let (value, syn::ExprCast { as_token, ty, .. }) = (self.expr(&it.expr), it);
        if !value.shape.varies() {
            Value::constant(quote!(#value #as_token #ty))
        } else if is_named(ty, "f64") {
            self.as_variable(&value, as_token.span)
        } else if is_named(ty, "f32") {
            self.refuse(quote!(#as_token #ty), "`#[enclose]` works in `f64` only; remove this cast")
        } else {
            self.refuse(quote!(#as_token #ty), "a value that depends on the variables cannot become an integer; keep it an `f64`, with `floor` or `trunc`")
        }
    }

    /// A float or a reference to one, as a variable.
    pub(super) fn as_variable(&self, value: &Value, span: proc_macro2::Span) -> Value {
        let runtime = self.runtime(span);
        Value::new(quote_spanned!(span=> #runtime::Scalar::var(&(#value))), Shape::Varying)
    }

    fn reference(&mut self, it: &syn::ExprReference) -> Value {
        let (value, syn::ExprReference { and_token, mutability, .. }) = (self.expr(&it.expr), it);
        if mutability.is_some() {
            self.borrow_mutably(&it.expr);
        }
        Value::new(quote!(#and_token #mutability #value), value.shape)
    }

    fn index(&mut self, it: &syn::ExprIndex) -> Value {
        let (base, index) = (self.expr(&it.expr), self.expr(&it.index));
        if index.shape.varies() {
            return self.refuse(&it.index, "an index cannot depend on the variables; choose the item with `if`");
        }
        let is_range = matches!(index.shape, Shape::Sequence(_));
        let mut code = base.code;
        it.bracket_token.surround(&mut code, |tokens| index.to_tokens(tokens));
        Value::new(code, if is_range { base.shape } else { base.shape.item() })
    }

    fn field(&mut self, it: &syn::ExprField) -> Value {
        let (base, member) = (self.expr(&it.base), &it.member);
        match member {
            Member::Unnamed(index) => Value::new(quote!(#base.#member), base.shape.field(index.index as usize)),
            Member::Named(_) if base.shape.varies() => self.refuse(member, STRUCTS),
            Member::Named(_) => Value::constant(quote!(#base.#member)),
        }
    }

    fn range(&mut self, it: &syn::ExprRange) -> Value {
        let ([start, end], limits) =
            ([&it.start, &it.end].map(|end| end.as_ref().map(|end| self.expr(end))), &it.limits);
        if [&start, &end].into_iter().flatten().any(|end| end.shape.varies()) {
            return self.refuse(it, "a range cannot depend on the variables; compare with `<` and `<=` instead");
        }
        Value::new(quote!(#start #limits #end), Shape::Constant.sequence())
    }

    pub(super) fn array<'e>(&mut self, items: impl Iterator<Item = &'e Expr>) -> Value {
        let items: Vec<_> = items.map(|item| self.expr(item)).collect();
        let shape = items.iter().fold(Shape::Unknown, |shape, item| shape.join(&item.shape));
        let items = items.iter().map(|item| self.coerce(item, &shape));
        Value::new(quote!([#(#items),*]), shape.clone().sequence())
    }

    fn structure(&mut self, it: &syn::ExprStruct) -> Value {
        let fields: Vec<_> = it.fields.iter().map(|field| self.expr(&field.expr)).collect();
        let rest = it.rest.as_ref().map(|rest| self.expr(rest));
        if fields.iter().any(|field| self.varies(&field.shape)) {
            return self.refuse(&it.path, STRUCTS);
        }
        let (path, dots, members) = (&it.path, &it.dot2_token, it.fields.iter().map(|field| &field.member));
        Value::constant(quote!(#path { #(#members: #fields,)* #dots #rest }))
    }
}
