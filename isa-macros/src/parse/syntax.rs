//! Small questions about expressions, which both `lower` and `straight` ask.

use isa_plan::Operation;
use proc_macro2::Ident;
use quote::ToTokens;
use syn::{BinOp, Expr, UnOp};

/// An expression without its parentheses, or the invisible ones of a `$e:expr`.
pub fn bare_expr(mut expr: &Expr) -> &Expr {
    while let Expr::Paren(syn::ExprParen { expr: inner, .. }) | Expr::Group(syn::ExprGroup { expr: inner, .. }) = expr {
        expr = inner;
    }
    expr
}

pub fn assigns(op: &BinOp) -> bool {
    let text = op.to_token_stream().to_string();
    text.ends_with('=') && !matches!(op, BinOp::Le(_) | BinOp::Ge(_) | BinOp::Eq(_) | BinOp::Ne(_))
}

pub fn is_among(name: &str, names: &str) -> bool {
    names.split_whitespace().any(|known| known == name)
}

/// The most nodes that a method of `f64` records, if it is one.
pub fn float_method(name: &Ident, arguments: usize) -> Option<usize> {
    let name = name.to_string();
    match arguments {
        0 if name == "sin_cos" || Operation::named(&name).and_then(Operation::atom).is_some() => Some(2),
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

/// Whether an expression is a literal, perhaps negated or in braces.
pub fn is_literal(expr: &Expr) -> bool {
    match bare_expr(expr) {
        Expr::Unary(syn::ExprUnary { op: UnOp::Neg(_), expr, .. }) => is_literal(expr),
        Expr::Block(it) => matches!(&it.block.stmts[..], [syn::Stmt::Expr(only, None)] if is_literal(only)),
        expr => matches!(expr, Expr::Lit(_)),
    }
}
