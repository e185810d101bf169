//! What a statement may do beside computing variables.
//!
//! The macro lists what a statement's constant code is given, and the types settle what that code
//! can do. A change to something that outlives a joined arm splits the branch. Code that the macro
//! cannot see is *opaque*: it may also use a cell or a static.

use super::cells::cells_of;
use super::types::{Type, is_of_num_traits, type_of, words};
use super::verify::Unverified;
use crate::graph::{Cells, Tape};

/// The effects of one statement.
#[derive(Clone, Copy)]
#[must_use]
pub struct Effects {
    is_opaque: bool,
    /// The lowest level of anything that it changes.
    level: u32,
}

impl Effects {
    /// The level of nothing at all.
    pub const NOWHERE: u32 = u32::MAX;
    /// No effect.
    pub const NONE: Self = Self { is_opaque: false, level: Self::NOWHERE };

    /// It runs opaque code.
    #[inline]
    pub fn opaque(self) -> Self {
        Self { is_opaque: true, ..self }
    }

    /// It changes something declared at a level.
    #[inline]
    pub fn changes(self, level: u32) -> Self {
        Self { level: self.level.min(level), ..self }
    }

    /// It hands a value to code that may change what the value borrows from a level.
    #[inline]
    pub fn lends(self, ty: Type, level: u32) -> Self {
        if ty.is_self_contained() { self } else { self.changes(level) }
    }

    /// It applies one of `std`'s operators or methods to a value that may borrow from a level.
    #[inline]
    pub fn uses(self, ty: Type, level: u32) -> Self {
        if ty.is_inert(false) { self } else { self.opaque().lends(ty, level) }
    }

    /// As `uses`, for the receiver of a method, in a `mut` binding. One of the user's may take `&mut self`.
    #[inline]
    pub fn calls(self, ty: Type, level: u32) -> Self {
        if ty.is_inert(false) { self } else { self.opaque().changes(level) }
    }

    /// As `calls`, for a method such as `len`.
    #[inline]
    pub fn calls_to_view(self, ty: Type, level: u32) -> Self {
        if ty.is_sequence() { self } else { self.calls(ty, level) }
    }

    /// As `uses`, for a method such as `len`, in which a sequence does nothing with its items.
    #[inline]
    pub fn views(self, ty: Type, level: u32) -> Self {
        if ty.is_sequence() { self } else { self.uses(ty, level) }
    }

    /// It may reborrow what a binding that is declared at a level has borrowed.
    #[inline]
    pub fn reborrows(self, ty: Type, level: u32) -> Self {
        if ty.shows_mutable_reference() { self.changes(level) } else { self }
    }

    /// As `uses`, for a `&mut` to the value.
    #[inline]
    pub fn uses_mutably(self, ty: Type, level: u32) -> Self {
        if ty.is_inert(true) { self } else { self.opaque().changes(level) }
    }

    /// It moves a value, which may then be dropped.
    #[inline]
    pub fn moves(self, ty: Type, level: u32) -> Self {
        if ty.needs_drop { self.uses(ty, level) } else { self }
    }

    /// It indexes a value.
    #[inline]
    pub fn indexes(self, ty: Type) -> Self {
        if ty.is_sequence() { self } else { self.opaque() }
    }
}

/// Effects that happen again when this is dropped.
pub struct Late<'t, 'a>(&'t Tape<'a>, Effects);

impl Drop for Late<'_, '_> {
    fn drop(&mut self) {
        self.0.cause(self.1);
    }
}

/// A closure that records is not taken to hold a cell for that.
impl core::panic::RefUnwindSafe for Tape<'_> {}

impl<'a> Tape<'a> {
    /// As `cause`, for a statement that some points may return from before its effects.
    pub fn cause_until_dropped(&self, effects: Effects) -> Late<'_, 'a> {
        self.cause(effects);
        Late(self, effects)
    }

    /// Whether effects can matter here.
    #[inline]
    #[must_use]
    pub fn is_watching(&self) -> bool {
        self.0.borrow().is_guarded_above(0)
    }

    /// Notes that effects happen here.
    pub fn cause(&self, effects: Effects) {
        let mut graph = self.0.borrow_mut();
        graph.change(effects.level);
        if effects.is_opaque {
            graph.run_opaque();
        }
    }

    /// Notes that the function has a value of which nothing is known.
    pub fn note_unknown(&self) {
        self.0.borrow_mut().paths.cells = Cells::Certain;
    }

    /// Notes the type of a binding that may hold a variable.
    #[inline(always)]
    pub fn note<T: ?Sized>(&self, _: Option<&T>) {
        self.note_cells(cells_of::<T>(|name| self.is_new_type::<T>(name, false)));
    }

    /// Notes the type of one that does not. Any code may read an error in that.
    #[inline(always)]
    #[track_caller]
    pub fn note_constant<T: ?Sized>(&self, _: Option<&T>) {
        let mut has_result = false;
        self.note_cells(cells_of::<T>(|name| {
            let is_new = self.is_new_type::<T>(name, true);
            has_result = is_new && words(name).any(|word| word == "core::result::Result");
            is_new
        }));
        if has_result {
            self.read_errors();
        }
    }

    /// The value of a method such as `into` or `collect`, whose type chooses the code that makes it.
    #[inline(always)]
    pub fn made<T>(&self, value: T) -> T {
        if self.is_watching() && !type_of::<T>(None).is_inert(false) {
            self.cause(Effects::NONE.opaque());
        }
        value
    }

    /// Whether a type's name has to be read. This also notes whether it may have a destructor of the user's.
    #[inline(always)]
    fn is_new_type<T: ?Sized>(&self, name: &'static str, is_constant: bool) -> bool {
        let paths = &mut self.0.borrow_mut().paths;
        // Two types may share a name.
        if core::mem::needs_drop::<T>() && !paths.has_destructor {
            paths.has_destructor = !type_of::<T>(None).is_inert(false);
        }
        paths.is_new_name(name, is_constant)
    }

    #[inline(always)]
    fn note_cells(&self, cells: Cells) {
        if cells != Cells::Absent {
            let known = &mut self.0.borrow_mut().paths.cells;
            *known = cells.max(*known);
        }
    }

    /// A function of a float parameter, such as `T::zero`, that is about to be called on constants.
    #[inline]
    pub fn float_function<F>(&self, function: F) -> F {
        if !is_of_num_traits::<F>() {
            self.cause(Effects::NONE.opaque());
            self.note_unverified(Unverified::CONSTANTS);
        }
        function
    }
}
