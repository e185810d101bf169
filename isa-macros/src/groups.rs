//! The invisible brackets round a `$e:expr`.
//!
//! The compiler ignores those that a procedural macro writes, so `2.0 * $e` would lose its grouping
//! on the way out. All code that is parsed gets real ones first.

use syn::visit_mut::{self, VisitMut};
use syn::{Expr, ExprParen, token};

pub struct Parenthesise;

impl VisitMut for Parenthesise {
    fn visit_expr_mut(&mut self, expr: &mut Expr) {
        visit_mut::visit_expr_mut(self, expr);
        if let Expr::Group(group) = expr
            && !matches!(*group.expr, Expr::Path(_) | Expr::Paren(_) | Expr::Group(_) | Expr::Macro(_) | Expr::Array(_))
            && !matches!(&*group.expr, Expr::Lit(it) if !quote::ToTokens::to_token_stream(it).to_string().starts_with('-'))
        {
            let paren_token = token::Paren(group.group_token.span);
            *expr = Expr::Paren(ExprParen { attrs: group.attrs.clone(), paren_token, expr: group.expr.clone() });
        }
    }
}
