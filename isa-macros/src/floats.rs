//! Spells every name for `f64` as `f64`: aliases, and type parameters that stand for a float.

use crate::names::Runtime;
use proc_macro2::{Ident, Span};
use quote::quote_spanned;
use syn::visit_mut::{self, VisitMut};
use syn::{Expr, GenericParam, Generics, Item, Path, Type, TypeParamBound, WherePredicate, parse_quote_spanned};

#[derive(Clone)]
pub struct Floats {
    pub runtime: Runtime,
    /// Type parameters that are taken at `f64`.
    pub parameters: Vec<Ident>,
    pub aliases: Vec<Ident>,
    /// The associated types of a trait impl, which the inherent impl beside it cannot name.
    pub associated: Vec<(Ident, Type)>,
}

/// A type without its parentheses, or the invisible ones of a `$t:ty`.
pub fn bare(mut ty: &Type) -> &Type {
    while let Type::Paren(syn::TypeParen { elem, .. }) | Type::Group(syn::TypeGroup { elem, .. }) = ty {
        ty = elem;
    }
    ty
}

/// The last name of a type that is a path.
pub fn type_name(ty: &Type) -> Option<&syn::PathSegment> {
    match bare(ty) {
        Type::Path(path) if path.qself.is_none() => path.path.segments.last(),
        _ => None,
    }
}

pub fn is_named(ty: &Type, name: &str) -> bool {
    type_name(ty).is_some_and(|last| last.ident == name)
}

pub fn is_float_trait(name: &Ident) -> bool {
    ["Float", "FloatCore", "Real"].iter().any(|known| name == known)
}

fn has_float_bound<'a>(bounds: impl IntoIterator<Item = &'a TypeParamBound>) -> bool {
    bounds.into_iter().any(|bound| {
        matches!(bound, TypeParamBound::Trait(bound) if bound.path.segments.last().is_some_and(|last| is_float_trait(&last.ident)))
    })
}

impl Floats {
    pub fn new(runtime: Runtime) -> Self {
        Self { runtime, parameters: Vec::new(), aliases: Vec::new(), associated: Vec::new() }
    }

    /// Removes the float parameters, and the bounds on them, from `generics`.
    pub fn take_parameters(&mut self, generics: &mut Generics) {
        for parameter in generics.type_params() {
            let name = &parameter.ident;
            let bounded_later = generics.where_clause.iter().flat_map(|clause| &clause.predicates).any(|predicate| {
                matches!(predicate, WherePredicate::Type(it) if is_named(&it.bounded_ty, &name.to_string()) && has_float_bound(&it.bounds))
            });
            if has_float_bound(&parameter.bounds) || bounded_later || self.aliases.contains(name) {
                self.parameters.push(name.clone());
            }
        }
        let is_float = |parameter: &GenericParam| matches!(parameter, GenericParam::Type(it) if self.parameters.contains(&it.ident));
        generics.params = std::mem::take(&mut generics.params).into_iter().filter(|it| !is_float(it)).collect();
        self.visit_generics_mut(generics);
        if let Some(clause) = &mut generics.where_clause {
            let is_float =
                |it: &WherePredicate| matches!(it, WherePredicate::Type(it) if is_named(&it.bounded_ty, "f64"));
            clause.predicates = std::mem::take(&mut clause.predicates).into_iter().filter(|it| !is_float(it)).collect();
        }
    }

    fn is_float(&self, name: &Ident) -> bool {
        self.parameters.contains(name) || self.aliases.contains(name)
    }

    /// What `num_traits` gives for `T::name` at `T = f64`, where `f64` itself has no such function.
    fn trait_function(&self, name: &str, span: Span) -> Option<Expr> {
        let runtime = self.runtime.at(span);
        let value = match name {
            "zero" => quote_spanned!(span=> 0.0f64),
            "neg_zero" => quote_spanned!(span=> -0.0f64),
            "one" => quote_spanned!(span=> 1.0f64),
            "nan" | "infinity" | "neg_infinity" | "epsilon" | "max_value" | "min_value" | "min_positive_value" => {
                let constant = Ident::new(&name.trim_end_matches("_value").to_uppercase(), span);
                quote_spanned!(span=> ::core::primitive::f64::#constant)
            }
            _ if name == "from" || ["from_f", "from_i", "from_u"].iter().any(|start| name.starts_with(start)) => {
                return Some(parse_quote_spanned!(span=> #runtime::Cast::cast));
            }
            _ if name.starts_with(char::is_uppercase) => {
                let constant = Ident::new(name, span);
                quote_spanned!(span=> ::core::f64::consts::#constant)
            }
            _ => return None,
        };
        Some(parse_quote_spanned!(span=> (|| #value)))
    }

    /// The name after the type in `T::name`, `<T as Trait>::name` or `Trait::name`, for a float parameter `T`.
    fn after_parameter<'a>(&self, path: &'a syn::ExprPath) -> Option<&'a Ident> {
        let owner = match &path.qself {
            Some(qself) => &type_name(&qself.ty)?.ident,
            None => &path.path.segments.iter().nth_back(1)?.ident,
        };
        let is_trait = !self.parameters.is_empty()
            && ["NumCast", "FromPrimitive", "Zero", "One", "Float"].iter().any(|name| owner == name);
        (is_trait || self.parameters.contains(owner)).then_some(&path.path.segments.last()?.ident)
    }
}

impl VisitMut for Floats {
    fn visit_type_mut(&mut self, ty: &mut Type) {
        if let Type::Path(path) = ty
            && let [owner, name] = path.path.segments.iter().collect::<Vec<_>>()[..]
            && owner.ident == "Self"
            && let Some((_, definition)) = self.associated.iter().find(|(known, _)| *known == name.ident)
        {
            *ty = definition.clone();
        }
        match type_name(ty) {
            Some(last) if self.is_float(&last.ident) => *ty = parse_quote_spanned!(last.ident.span()=> f64),
            _ => visit_mut::visit_type_mut(self, ty),
        }
    }

    fn visit_path_mut(&mut self, path: &mut Path) {
        if path.segments.len() == 2 && self.is_float(&path.segments[0].ident) {
            path.segments[0].ident = Ident::new("f64", path.segments[0].ident.span());
        }
        visit_mut::visit_path_mut(self, path);
    }

    fn visit_expr_mut(&mut self, mut expr: &mut Expr) {
        // A loop, as a long sum is deep on its left.
        while let Expr::Binary(binary) = expr {
            self.visit_expr_mut(&mut binary.right);
            expr = &mut binary.left;
        }
        let replacement = match &*expr {
            Expr::Path(path) => {
                self.after_parameter(path).and_then(|name| self.trait_function(&name.to_string(), name.span()))
            }
            Expr::MethodCall(call) if call.method == "to_f64" && !self.parameters.is_empty() => {
                let (runtime, receiver) = (self.runtime.at(call.method.span()), &call.receiver);
                Some(parse_quote_spanned!(call.method.span()=> #runtime::Cast::cast(#receiver)))
            }
            _ => None,
        };
        if let Some(replacement) = replacement {
            *expr = replacement;
        }
        visit_mut::visit_expr_mut(self, expr);
    }

    /// A nested item has its own generics, and gets its own attribute.
    fn visit_item_mut(&mut self, _: &mut Item) {}
}
