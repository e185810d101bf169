//! Sorts a function's arguments into variables, outputs and parameters.

use crate::errors::Errors;
use crate::floats::{bare, is_named, type_name};
use crate::shape::item_type;
use proc_macro2::{Ident, TokenStream};
use quote::{ToTokens, quote};
use syn::{Expr, FnArg, Pat, ReturnType, Type};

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
    pub ty: Type,
    pub role: Role,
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
pub fn takes_floats(signature: &syn::Signature, params: &[Ident]) -> bool {
    let mut errors = Errors::default();
    Signature::read(signature, params, &mut errors);
    errors.is_empty()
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
    pub fn read(signature: &syn::Signature, params: &[Ident], errors: &mut Errors) -> Self {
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
                    let mut argument =
                        Argument { pattern: (*it.pat).clone(), ty: (*it.ty).clone(), role: Role::Parameter };
                    if !argument.name().is_some_and(|name| params.contains(name)) {
                        argument.role = argument.role(errors);
                    }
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
        let result = match &signature.output {
            ReturnType::Default => syn::parse_quote!(()),
            ReturnType::Type(_, ty) => (**ty).clone(),
        };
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
