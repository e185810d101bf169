//! How a call finds the enclosing version of a function from the function's name alone.
//!
//! `use` and `pub use` import a name in every namespace. So `#[enclose]` gives the function's name
//! to a macro as well, which expands to a number unique to the function. The number selects an impl
//! of [`Helper`], whose type has the enclosing version as its method `call`. A type or module of
//! that name would be simpler, but would clash with `mod foo; pub use foo::foo;`.

/// The type that stands for a function's number; 0 for a function without the attribute.
pub struct Key<const ID: u64>;

/// Implemented for each enclosed function's key. `T` is a type of the function's own crate.
#[diagnostic::on_unimplemented(
    message = "this function is given a value that depends on the variables, but lacks `#[enclose]`",
    label = "add `#[enclose]` to this function's definition"
)]
pub trait Helper<T> {
    /// The value whose method `call` is the enclosing version.
    const CALLEE: T;
}

/// Where a trait has just one impl, the compiler suggests it, whatever its attributes say.
#[diagnostic::do_not_recommend]
impl Helper<()> for Key<{ u64::MAX }> {
    const CALLEE: () = ();
}

/// The callee for a key.
#[inline(always)]
pub fn helper<K: Helper<T>, T>(_: K) -> T {
    K::CALLEE
}

/// The number of a function that has no macro of its name.
#[doc(hidden)]
#[macro_export]
macro_rules! __unenclosed {
    (key) => {
        0
    };
    (check $($anything:tt)*) => {};
}

/// A function that shadows an enclosed one of the same name does not shadow its macro, so the call
/// would be taken for the wrong function. The compiler folds this check away when it passes.
///
/// # Panics
///
/// If the two are not the same function.
#[inline]
#[track_caller]
pub fn check_identity<F: 'static>(_called: F, enclosed: core::any::TypeId) {
    assert!(
        core::any::TypeId::of::<F>() == enclosed,
        "`{}` lacks `#[enclose]`, and shadows a function that has it; add the attribute",
        core::any::type_name::<F>()
    );
}
