//! Which parts of a value depend on the variables.
//!
//! The macro sees no types, so this is a guess from syntax. It only decides where code is
//! rewritten. A variable has a type of its own with no operator or trait of `f64`'s, so a wrong
//! guess leaves an `f64` where a variable is needed, or the reverse, and that does not compile.

use crate::floats::{Floats, bare, is_named};
use proc_macro2::{Span, TokenStream};
use quote::{ToTokens, quote};
use smallvec::SmallVec;
use syn::visit_mut::{self, VisitMut};
use syn::{GenericArgument, PathArguments, Type};

/// The shapes of a few arguments.
pub type Shapes = SmallVec<[Shape; 2]>;

#[derive(Clone, PartialEq, Default)]
pub enum Shape {
    /// Nothing is known yet, as of the items of an empty `Vec`.
    #[default]
    Unknown,
    /// No part depends on the variables.
    Constant,
    /// Every float in it may.
    Varying,
    /// An array, slice, `Vec`, iterator or `Option`.
    Sequence(Box<Shape>),
    Tuple(Vec<Shape>),
    /// The closure of this number.
    Closure(usize),
}

impl Shape {
    pub const UNIT: Self = Self::Tuple(Vec::new());

    pub fn sequence(self) -> Self {
        Self::Sequence(Box::new(self))
    }

    pub fn varies(&self) -> bool {
        match self {
            Self::Varying => true,
            Self::Sequence(item) => item.varies(),
            Self::Tuple(fields) => fields.iter().any(Self::varies),
            _ => false,
        }
    }

    pub fn item(&self) -> Self {
        match self {
            Self::Sequence(item) => (**item).clone(),
            _ => self.whole(),
        }
    }

    pub fn field(&self, index: usize) -> Self {
        match self {
            Self::Tuple(fields) if index < fields.len() => fields[index].clone(),
            _ => self.whole(),
        }
    }

    /// The shape without its structure.
    pub fn whole(&self) -> Self {
        match self {
            Self::Unknown => Self::Unknown,
            _ if self.varies() => Self::Varying,
            _ => Self::Constant,
        }
    }

    /// The least shape that covers both.
    pub fn join(&self, other: &Self) -> Self {
        match (self, other) {
            (Self::Unknown, shape) | (shape, Self::Unknown) => shape.clone(),
            (Self::Closure(_), _) => self.clone(),
            (_, Self::Closure(_)) => other.clone(),
            (Self::Tuple(fields), shape) | (shape, Self::Tuple(fields)) if !matches!(shape, Self::Sequence(_)) => {
                Self::Tuple(fields.iter().enumerate().map(|(index, field)| field.join(&shape.field(index))).collect())
            }
            (Self::Sequence(item), shape) | (shape, Self::Sequence(item)) => item.join(&shape.item()).sequence(),
            (Self::Constant, Self::Constant) => Self::Constant,
            _ => Self::Varying,
        }
    }

    /// `self`, with its unknown parts taken from `other`.
    pub fn completed(&self, other: &Self) -> Self {
        match self {
            Self::Unknown => other.clone(),
            Self::Sequence(item) => item.completed(&other.item()).sequence(),
            Self::Tuple(fields) => {
                Self::Tuple(fields.iter().enumerate().map(|(index, it)| it.completed(&other.field(index))).collect())
            }
            _ => self.clone(),
        }
    }

    /// Whether a value of this shape holds constants where `wanted` has variables.
    pub fn falls_short_of(&self, wanted: &Self) -> bool {
        match self {
            Self::Constant => wanted.varies(),
            Self::Sequence(item) => item.falls_short_of(&wanted.item()),
            Self::Tuple(fields) => {
                fields.iter().enumerate().any(|(index, field)| field.falls_short_of(&wanted.field(index)))
            }
            _ => false,
        }
    }

    /// The shape of a variable of this type.
    pub fn of_variable(ty: &Type) -> Self {
        match bare(ty) {
            Type::Reference(reference) => Self::of_variable(&reference.elem),
            Type::Tuple(tuple) => Self::Tuple(tuple.elems.iter().map(Self::of_variable).collect()),
            ty => item_type(ty).map_or(Self::Varying, |item| Self::of_variable(item).sequence()),
        }
    }

    /// A type that the user wrote, with the runtime's types in the parts that vary.
    pub fn rewrite(&self, ty: &Type, floats: &Floats) -> TokenStream {
        let mut ty = ty.clone();
        Rewrite { shape: self.clone(), floats }.visit_type_mut(&mut ty);
        ty.into_token_stream()
    }
}

/// The type of the items of an array, slice or `Vec`.
pub fn item_type(ty: &Type) -> Option<&Type> {
    match bare(ty) {
        Type::Array(array) => Some(&array.elem),
        Type::Slice(slice) => Some(&slice.elem),
        Type::Path(path) if is_named(ty, "Vec") => match &path.path.segments.last()?.arguments {
            PathArguments::AngleBracketed(arguments) => match arguments.args.first()? {
                GenericArgument::Type(item) => Some(item),
                _ => None,
            },
            _ => None,
        },
        _ => None,
    }
}

struct Rewrite<'a> {
    shape: Shape,
    floats: &'a Floats,
}

impl VisitMut for Rewrite<'_> {
    fn visit_type_mut(&mut self, ty: &mut Type) {
        let Self { shape, floats } = self;
        let runtime = floats.runtime.at(Span::call_site());
        match ty {
            _ if !shape.varies() => {}
            // By way of the type itself, which may not be what its name suggests.
            Type::Path(_) if floats.is_float_type(ty) || is_named(ty, "bool") => {
                *ty = Type::Verbatim(quote!(<#ty as #runtime::Lift>::Lifted));
            }
            Type::Tuple(tuple) => {
                for (index, field) in tuple.elems.iter_mut().enumerate() {
                    Rewrite { shape: shape.field(index), floats }.visit_type_mut(field);
                }
            }
            Type::Array(_) | Type::Slice(_) | Type::Path(_) => {
                visit_mut::visit_type_mut(&mut Rewrite { shape: shape.item(), floats }, ty)
            }
            _ => visit_mut::visit_type_mut(self, ty),
        }
    }

    fn visit_expr_mut(&mut self, _: &mut syn::Expr) {}
}
