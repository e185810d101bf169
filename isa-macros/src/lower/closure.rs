//! Closures. A closure's parameters get the shapes of all that it is applied to.

use super::expr::bare;
use super::{Lowerer, Value};
use crate::names::local;
use crate::shape::Shape;
use proc_macro2::TokenStream;
use quote::quote;
use syn::spanned::Spanned;
use syn::{Expr, ExprClosure, ReturnType, parse_quote_spanned};

impl Lowerer<'_> {
    pub(super) fn closure(&mut self, it: &ExprClosure) -> Value {
        if let Some(token) = it.asyncness {
            return self.refuse(token, "`#[enclose]` cannot enclose `async` code; use a plain closure");
        }
        let id = self.callable();
        let shapes = self.callables[id].parameters.clone();
        let shape = |index: usize| shapes.get(index).cloned().unwrap_or_default();
        let body = self.scoped(|lowerer| {
            lowerer.callable_body(id, |lowerer| {
                let lifts: TokenStream =
                    it.inputs.iter().enumerate().map(|(index, input)| lowerer.bind(input, &shape(index))).collect();
                let body = lowerer.expr(&it.body);
                Value { code: quote!({ #lifts #body }), ..body }
            })
        });
        let result = &self.callables[id].result;
        self.pass.repeats |= !it.inputs.is_empty() || result.varies() || *result == Shape::UNIT;
        let output = match &it.output {
            ReturnType::Type(arrow, ty) => {
                let ty = result.rewrite(ty, &self.runtime(arrow.span()));
                Some(quote!(#arrow #ty))
            }
            ReturnType::Default => None,
        };
        let (capture, inputs) =
            (&it.capture, it.inputs.iter().enumerate().map(|(index, input)| self.typed(input, &shape(index))));
        Value::new(quote!(#capture |#(#inputs),*| #output { #body }), Shape::Closure(id))
    }

    /// An argument that is called with `arity` arguments. A function's name becomes a closure that
    /// calls it, so that `f64::max` and helpers work there too.
    pub(super) fn callback(&mut self, expr: &Expr, arity: usize) -> Value {
        let Expr::Path(path) = bare(expr) else { return self.expr(expr) };
        let arguments: Vec<_> = (0..arity).map(|index| local(format_args!("argument{index}"))).collect();
        let closure = parse_quote_spanned!(path.span()=> |#(#arguments),*| #path(#(#arguments),*));
        self.closure(&closure)
    }

    /// Notes that a callable value is applied to arguments, and returns the shape of its result.
    pub(super) fn apply(&mut self, callee: &Shape, arguments: &[Shape]) -> Shape {
        let Shape::Closure(id) = *callee else { return callee.whole() };
        self.update(id, |callable| {
            callable.parameters.resize(callable.parameters.len().max(arguments.len()), Shape::Unknown);
            for (parameter, argument) in callable.parameters.iter_mut().zip(arguments) {
                *parameter = parameter.join(argument);
            }
        });
        self.callables[id].result.clone()
    }
}
