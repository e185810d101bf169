//! Sorts a function's arguments into variables, outputs and parameters.

use crate::configure::is_conditional;
use crate::errors::Errors;
use crate::floats::{Floats, bare, bounds_of, is_named, trait_name, type_name};
use crate::shape::item_type;
use proc_macro2::{Ident, TokenStream};
use quote::{ToTokens, quote};
use syn::visit_mut::VisitMut;
use syn::{Expr, FnArg, Generics, Pat, ReturnType, Type, TypeParamBound};

pub enum Role {
    /// A fixed number of variables, in a value of this type, which may be passed by reference.
    Fixed { ty: Box<Type>, by_reference: bool },
    /// The rest of the variables.
    Slice { owned: bool },
    /// `&mut f64`, `&mut [f64; N]` or `&mut [f64]`.
    Output(Output),
    /// Anything else, which the companion takes unchanged.
    Parameter,
}

pub enum Output {
    Scalar,
    Array(Box<Expr>),
    Slice,
}

pub struct Argument {
    pub pattern: Pat,
    /// Its type, with `f64` for every name of that.
    pub ty: Type,
    /// Its type as it is written.
    pub written: Type,
    pub role: Role,
    /// Whether it may hold a `&mut`.
    pub may_lend: bool,
}

pub struct Signature {
    pub receiver: Option<syn::Receiver>,
    pub arguments: Vec<Argument>,
    pub result: Type,
}

/// Whether a type is `leaf`, or arrays, tuples and sequences of it.
fn consists_of(ty: &Type, leaf: &impl Fn(&Type) -> bool, sized_only: bool) -> bool {
    match bare(ty) {
        Type::Array(array) => consists_of(&array.elem, leaf, sized_only),
        Type::Tuple(tuple) => {
            (1..=8).contains(&tuple.elems.len()) && tuple.elems.iter().all(|it| consists_of(it, leaf, sized_only))
        }
        Type::Reference(reference) if !sized_only => consists_of(&reference.elem, leaf, false),
        ty => leaf(ty) || (!sized_only && item_type(ty).is_some_and(|item| consists_of(item, leaf, false))),
    }
}

fn is_f64(ty: &Type) -> bool {
    is_named(ty, "f64")
}

/// Whether a function looks as if it were meant to be enclosed.
pub fn takes_floats(signature: &syn::Signature, params: &[Ident], floats: &Floats) -> bool {
    let (mut errors, mut floats) = (Errors::default(), floats.clone());
    floats.find_parameters(&signature.generics);
    Signature::read(signature, params, &floats, &mut errors);
    errors.is_empty()
}

/// The bounds of a type that is `impl Trait` or one of a function's own parameters.
pub fn generic_bounds<'t>(ty: &'t Type, generics: &'t Generics) -> Option<Vec<&'t TypeParamBound>> {
    match bare(ty) {
        Type::ImplTrait(it) => Some(it.bounds.iter().collect()),
        _ => generics
            .type_params()
            .find(|it| is_named(ty, &it.ident.to_string()))
            .map(|it| bounds_of(generics, &it.ident)),
    }
}

fn may_lend(ty: &Type, generics: &Generics) -> bool {
    match (bare(ty), generic_bounds(ty, generics)) {
        (Type::Reference(reference), _) => reference.mutability.is_some(),
        (_, Some(bounds)) => !bounds.into_iter().filter_map(trait_name).any(|name| name == "Fn" || name == "Copy"),
        (ty, None) => !["f64", "usize", "i32", "bool"].iter().any(|name| is_named(ty, name)),
    }
}

const F32: &str = "`#[enclose]` works in `f64` only; change this to `f64`";

impl Argument {
    pub fn name(&self) -> Option<&Ident> {
        match &self.pattern {
            Pat::Ident(name) => Some(&name.ident),
            _ => None,
        }
    }

    pub fn is_mutable_reference(&self) -> bool {
        matches!(bare(&self.ty), Type::Reference(reference) if reference.mutability.is_some())
    }

    pub fn is_vec_reference(&self) -> bool {
        matches!(bare(&self.ty), Type::Reference(reference) if is_named(&reference.elem, "Vec"))
    }

    fn role(&self, errors: &mut Errors) -> Role {
        let (inner, by_reference) = match bare(&self.ty) {
            Type::Reference(reference) => (bare(&reference.elem), true),
            ty => (ty, false),
        };
        let is_flat = item_type(inner).is_some_and(is_f64);
        match inner {
            _ if consists_of(inner, &|ty| is_named(ty, "f32"), false) => {
                errors.on(&self.ty, F32);
                Role::Slice { owned: false }
            }
            _ if !consists_of(inner, &is_f64, false) => Role::Parameter,
            Type::Array(array) if self.is_mutable_reference() && is_flat => {
                Role::Output(Output::Array(array.len.clone().into()))
            }
            _ if self.is_mutable_reference() && is_flat => Role::Output(Output::Slice),
            _ if self.is_mutable_reference() && is_f64(inner) => Role::Output(Output::Scalar),
            _ if !self.is_mutable_reference() && consists_of(inner, &is_f64, true) => {
                Role::Fixed { ty: inner.clone().into(), by_reference }
            }
            _ if is_flat => Role::Slice { owned: !by_reference },
            _ => {
                errors.on(&self.ty, "`#[enclose]` cannot take variables or outputs in this form; flatten it, or name the argument in `params(..)` if it is data");
                Role::Parameter
            }
        }
    }
}

impl Signature {
    pub fn read(signature: &syn::Signature, params: &[Ident], floats: &Floats, errors: &mut Errors) -> Self {
        if let Some(token) = signature.asyncness {
            errors.on(token, "`#[enclose]` cannot enclose an `async` function; move the arithmetic into a plain one");
        }
        if let syn::Safety::Unsafe(token) = signature.safety {
            errors.on(token, "`#[enclose]` cannot enclose an `unsafe` function; move the arithmetic into a safe one");
        }
        let (mut receiver, mut arguments) = (None, Vec::new());
        for input in &signature.inputs {
            match input {
                FnArg::Receiver(it) => receiver = Some(it.clone()),
                FnArg::Typed(it) => {
                    if let Some(attribute) = it.attrs.iter().find(|it| is_conditional(it)) {
                        errors
                            .on(attribute, "`#[enclose]` cannot follow a `cfg` on an argument; put it on the function");
                    }
                    let (mut ty, mut written) = ((*it.ty).clone(), (*it.ty).clone());
                    floats.as_f64().visit_type_mut(&mut ty);
                    floats.without_associated().visit_type_mut(&mut written);
                    let may_lend = may_lend(&ty, &signature.generics);
                    let mut argument =
                        Argument { pattern: (*it.pat).clone(), ty, written, role: Role::Parameter, may_lend };
                    if !argument.name().is_some_and(|name| params.contains(name)) {
                        argument.role = argument.role(errors);
                    }
                    argument.may_lend &= matches!(argument.role, Role::Parameter | Role::Output(_));
                    arguments.push(argument);
                }
            }
        }
        for name in params.iter().filter(|name| !arguments.iter().any(|it| it.name() == Some(name))) {
            errors.on(name, format!("`{}` has no argument `{name}`", signature.ident));
        }
        if errors.is_empty()
            && let Some(second) = arguments.iter().filter(|it| matches!(it.role, Role::Slice { .. })).nth(1)
        {
            errors.on(&second.ty, "only one slice can hold variables; name the slices that are data in `params(..)`");
        }
        let mut result = match &signature.output {
            ReturnType::Default => syn::parse_quote!(()),
            ReturnType::Type(_, ty) => (**ty).clone(),
        };
        floats.as_f64().visit_type_mut(&mut result);
        let mut read = Self { receiver, arguments, result };
        read.check_result(&signature.ident, errors);
        if errors.is_empty()
            && !read.arguments.iter().any(|it| matches!(it.role, Role::Fixed { .. } | Role::Slice { .. }))
        {
            errors.on(&signature.ident, "no argument holds variables: they are `f64`s, or arrays, tuples or one slice of them. Structs and vector types of variables are not supported yet; for another name of `f64`, use `alias(..)`");
        }
        read
    }

    fn check_result(&mut self, name: &Ident, errors: &mut Errors) {
        if matches!(bare(&self.result), Type::Tuple(tuple) if tuple.elems.is_empty()) {
            if !self.arguments.iter().any(|it| matches!(it.role, Role::Output(_))) {
                errors.on(name, "this function has nothing to enclose; return an `f64`, or write to a `&mut [f64]`");
            }
        } else if model_type(&self.result, &TokenStream::new()).is_none() {
            if !consists_of(&self.result, &|ty| is_named(ty, "f32"), false) {
                errors.on(&self.result, "`#[enclose]` cannot return this; return `f64`s, or arrays, tuples or a `Vec` of them. Structs and vector types are not supported yet; for another name of `f64`, use `alias(..)`");
            } else if errors.is_empty() {
                errors.on(&self.result, F32);
            }
            self.result = syn::parse_quote!(f64);
        }
    }

    /// The number of variables outside the slice.
    pub fn fixed_count(&self) -> Count {
        let types = self.arguments.iter().filter_map(|argument| match &argument.role {
            Role::Fixed { ty, .. } => Some(ty),
            _ => None,
        });
        Count::sum(types.map(|ty| Count::of(ty)))
    }

    pub fn has_slice(&self) -> bool {
        self.arguments.iter().any(|it| matches!(it.role, Role::Slice { .. }))
    }
}

/// A result type with `model` for each float.
pub fn model_type(ty: &Type, model: &TokenStream) -> Option<TokenStream> {
    match bare(ty) {
        Type::Array(syn::TypeArray { elem, len, .. }) => model_type(elem, model).map(|item| quote!([#item; #len])),
        Type::Tuple(tuple) if tuple.elems.len() <= 8 => {
            let fields = tuple.elems.iter().map(|field| model_type(field, model)).collect::<Option<Vec<_>>>()?;
            Some(quote!((#(#fields,)*)))
        }
        ty if is_f64(ty) || is_named(ty, "bool") => Some(model.clone()),
        ty => {
            let (name, item) = (&type_name(ty)?.ident, model_type(item_type(ty)?, model)?);
            Some(quote!(#name<#item>))
        }
    }
}

/// A number of variables.
pub enum Count {
    Known(usize),
    Named(TokenStream),
}

impl Count {
    fn of(ty: &Type) -> Self {
        match bare(ty) {
            Type::Array(array) => match (
                syn::parse2::<syn::LitInt>(array.len.to_token_stream()).and_then(|it| it.base10_parse::<usize>()),
                Self::of(&array.elem),
            ) {
                (Ok(length), Self::Known(each)) => Self::Known(length.saturating_mul(each)),
                (_, Self::Known(1)) => Self::Named(array.len.to_token_stream()),
                (_, each) => {
                    let length = &array.len;
                    Self::Named(quote!((#length) * (#each)))
                }
            },
            Type::Tuple(tuple) => Self::sum(tuple.elems.iter().map(Self::of)),
            _ => Self::Known(1),
        }
    }

    fn sum(counts: impl IntoIterator<Item = Self>) -> Self {
        counts.into_iter().fold(Self::Known(0), |sum, count| match (sum, count) {
            (Self::Known(0), count) => count,
            (Self::Known(a), Self::Known(b)) => Self::Known(a.saturating_add(b)),
            (a, b) => Self::Named(quote!((#a) + (#b))),
        })
    }
}

impl ToTokens for Count {
    fn to_tokens(&self, tokens: &mut TokenStream) {
        match self {
            Self::Known(count) => proc_macro2::Literal::usize_unsuffixed(*count).to_tokens(tokens),
            Self::Named(count) => count.to_tokens(tokens),
        }
    }
}
