//! What the macro cannot see and the compiler can: the types of the user's constants.
//!
//! A question that a trait answers is put to a [`Probe`]. Method lookup takes the first impl whose
//! bounds hold, on the way through `Deref`. That needs the type to be known where it is asked, and
//! learns nothing of a type parameter. So the other questions are put to the type's name, which is
//! there for any type once it is compiled. Its form is not promised, and a name that is not
//! recognised gets the cautious answer.

use crate::graph::{Scalar, Truth, Var};
use core::any::type_name;
use core::marker::PhantomData;
use core::ops::Deref;

/// Stands for the type `T`.
pub struct Probe<T: ?Sized>(Second<T>);
pub struct Second<T: ?Sized>(Last<T>);
pub struct Last<T: ?Sized>(PhantomData<fn(&T)>);

/// The probe of a value's type. The value is named in code that is never reached, and so not borrowed.
#[inline(always)]
pub fn probe<T: ?Sized>(_: Option<&T>) -> Probe<T> {
    Probe(Second(Last(PhantomData)))
}

/// Gives code that is never reached a reference to a place's type.
pub fn pointee<'a, T: ?Sized>(_: *const T) -> &'a T {
    unreachable!("it only gives a type")
}

impl<T: ?Sized> Deref for Probe<T> {
    type Target = Second<T>;
    fn deref(&self) -> &Second<T> {
        &self.0
    }
}

impl<T: ?Sized> Deref for Second<T> {
    type Target = Last<T>;
    fn deref(&self) -> &Last<T> {
        &self.0
    }
}

impl<T: Clone> Probe<T> {
    /// How to copy a `T`, if it can be.
    pub fn copier(&self) -> Option<fn(&T) -> T> {
        Some(T::clone)
    }
}

impl<T: Scalar> Probe<T> {
    /// The value, if a `T` is a number.
    pub fn number(&self, value: &T) -> Option<f64> {
        T::var(value).constant()
    }
}

impl Probe<f64> {
    /// The value, if it is an `f64`.
    #[inline(always)]
    pub fn float(&self, value: &f64) -> Option<f64> {
        Some(*value)
    }
}

impl Second<i32> {
    pub fn number(&self, value: &i32) -> Option<f64> {
        Some((*value).into())
    }
}

impl<T> Last<T> {
    pub fn copier(&self) -> Option<fn(&T) -> T> {
        None
    }
}

impl<T: ?Sized> Last<T> {
    pub fn number(&self, _: &T) -> Option<f64> {
        None
    }

    pub fn float(&self, _: &T) -> Option<f64> {
        None
    }

    pub fn infer_f64(&self) {}
}

pub(super) fn words(name: &str) -> impl Iterator<Item = &str> {
    name.split(|c: char| !(c.is_alphanumeric() || c == '_' || c == ':')).filter(|word| !word.is_empty())
}

#[inline(always)]
pub(super) fn is_primitive(word: &str) -> bool {
    matches!(word, "f64" | "f32" | "bool" | "char" | "str")
        || matches!(word, "usize" | "u8" | "u16" | "u32" | "u64" | "u128")
        || matches!(word, "isize" | "i8" | "i16" | "i32" | "i64" | "i128")
        || word == type_name::<Var>()
        || word == type_name::<Truth>()
}

/// A type's name, without a reference round it.
#[inline(always)]
pub(super) fn referent(name: &str) -> &str {
    name.strip_prefix("&mut ").or(name.strip_prefix("&")).unwrap_or(name)
}

const CONTAINERS: [&str; 6] = [
    "alloc::vec::Vec",
    "core::option::Option",
    "alloc::string::String",
    "alloc::collections::vec_deque::VecDeque",
    "alloc::collections::btree::map::BTreeMap",
    "std::collections::hash::map::HashMap",
];
const ITERATORS: [&str; 7] = [
    "core::ops::range::",
    "core::slice::iter::",
    "core::array::iter::",
    "core::iter::adapters::",
    "core::iter::sources::",
    "alloc::vec::into_iter::",
    "alloc::boxed::Box",
];

fn is_iterator(name: &str) -> bool {
    ITERATORS.iter().any(|start| name.starts_with(start))
}

/// Whether a name is that of an enclosed struct's varying form, or part of that of a matrix of nalgebra.
fn is_vector(word: &str) -> bool {
    let parts = ["matrix::Matrix", "dimension::Const", "array_storage::ArrayStorage"];
    word.contains("::__Varying") || word.strip_prefix("nalgebra::base::").is_some_and(|rest| parts.contains(&rest))
}

fn is_mutable(word: &str) -> bool {
    word == "mut" || word.ends_with("Mut")
}

/// Whether a type is made of numbers, references and `std`'s sequences alone.
fn is_std(name: &str) -> bool {
    words(name).all(|word| {
        is_primitive(word)
            || matches!(word, "mut" | "_")
            || word.bytes().all(|byte| byte.is_ascii_digit())
            || CONTAINERS.contains(&word)
            || word == "core::result::Result"
            || is_vector(word)
            || is_iterator(word)
    })
}

/// A type, with none of its lifetimes.
#[derive(Clone, Copy)]
pub struct Type {
    name: &'static str,
    pub(super) needs_drop: bool,
    holds_mutable_reference: Option<bool>,
}

/// The type of a value that is named as for a [`probe`].
#[inline(always)]
pub fn type_of<T: ?Sized>(_: Option<&T>) -> Type {
    Type {
        name: type_name::<T>(),
        needs_drop: core::mem::needs_drop::<T>(),
        holds_mutable_reference: super::cells::holds_mutable_reference::<T>(),
    }
}

impl Type {
    /// One that gets the cautious answer to every question.
    pub const UNKNOWN: Self = Self { name: "&mut dyn Unknown", needs_drop: true, holds_mutable_reference: Some(true) };

    /// Whether `std`'s operators, sequence methods and `for` loops run none of the user's code on a
    /// value, and change nothing outside it. `is_lent` stands for a `&mut` before the type.
    #[inline(always)]
    pub(super) fn is_inert(self, is_lent: bool) -> bool {
        fn inspect(name: &str, is_lent: bool) -> bool {
            let mut lent = words(name).skip_while(|word| !is_lent && !is_mutable(word)).skip(usize::from(!is_lent));
            is_std(name) && !lent.any(is_iterator)
        }
        is_primitive(self.name.trim_start_matches('&')) || inspect(self.name, is_lent)
    }

    /// Whether a value gives no way to change anything outside it.
    #[inline(always)]
    pub(super) fn is_self_contained(self) -> bool {
        fn borrows_nothing(name: &str) -> bool {
            // Older compilers leave lifetimes out of a name.
            let shows_lifetimes = type_name::<core::slice::Iter<'_, u8>>().contains('\'');
            shows_lifetimes && !name.contains(['\'', '{']) && !words(name).any(|word| word == "mut" || word == "dyn")
        }
        self.is_shared() || self.is_own() || (self.holds_mutable_reference != Some(true) && borrows_nothing(self.name))
    }

    /// Whether it is a shared reference.
    #[inline(always)]
    fn is_shared(self) -> bool {
        self.name.starts_with('&') && !self.name.starts_with("&mut ")
    }

    /// Whether all that can be written through a value is part of it.
    #[inline(always)]
    pub(super) fn is_own(self) -> bool {
        fn inspect(name: &str) -> bool {
            is_std(name) && !words(name).any(is_mutable)
        }
        is_primitive(self.name) || inspect(self.name)
    }

    /// Whether it is likely to hold a `&mut`. A trait object is taken to hold none.
    #[inline(always)]
    pub(super) fn shows_mutable_reference(self) -> bool {
        fn inspect(name: &str) -> bool {
            words(name).any(is_mutable) || (name.contains('\'') && !words(name).any(|word| word == "dyn"))
        }
        self.holds_mutable_reference.unwrap_or_else(|| inspect(self.name))
    }

    /// Whether it is an array, a slice or a `Vec`, or a reference to one.
    #[inline(always)]
    pub(super) fn is_sequence(self) -> bool {
        let name = referent(referent(self.name));
        name.starts_with('[') || name.starts_with("alloc::vec::Vec<") || name.starts_with("nalgebra::base::matrix::")
    }
}

/// Whether a function is `num_traits`' own, for `f64`.
#[inline]
pub(super) fn is_of_num_traits<F: ?Sized>() -> bool {
    type_name::<F>().starts_with("<f64 as num_traits::")
}

#[cfg(test)]
mod tests {
    use super::*;
    use core::cell::Cell;
    use core::ops::Range;
    use core::slice::{Iter, IterMut};
    use std::vec::Vec;

    struct Own(#[expect(dead_code, reason = "only its type matters")] Cell<u8>);

    struct Borrower<'a>(#[expect(dead_code, reason = "only its type matters")] &'a mut u8);

    fn is_inert<T>(is_lent: bool) -> bool {
        type_of::<T>(None).is_inert(is_lent)
    }

    fn is_self_contained<T>() -> bool {
        type_of::<T>(None).is_self_contained()
    }

    #[test]
    fn an_unknown_type_allows_nothing() {
        let it = Type::UNKNOWN;
        assert!(!(it.is_inert(false) || it.is_self_contained() || it.is_own() || it.is_sequence()));
        assert!(it.shows_mutable_reference());
    }

    #[test]
    fn only_std_types_without_a_lent_iterator_are_inert() {
        assert!(is_inert::<&[(i32, [f64; 3])]>(false) && is_inert::<&mut Vec<Var>>(true));
        assert!(is_inert::<Iter<'_, f64>>(false) && is_inert::<IterMut<'_, f64>>(false));
        assert!(!is_inert::<Range<u8>>(true) && !is_inert::<core::iter::Take<&mut Range<u8>>>(false));
        assert!(!is_inert::<Option<Range<u8>>>(true) && !is_inert::<IterMut<'_, Range<u8>>>(false));
        assert!(!is_inert::<Vec<Own>>(false) && !is_inert::<&Cell<u8>>(false) && !is_inert::<fn() -> f64>(false));
    }

    #[test]
    fn a_mutable_borrow_is_not_self_contained() {
        assert!(is_self_contained::<Vec<&f64>>());
        assert!(!is_self_contained::<Option<&mut u8>>() && !is_self_contained::<IterMut<'_, f64>>());
        assert!(!is_self_contained::<Borrower<'_>>());
    }
}
