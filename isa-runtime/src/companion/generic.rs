//! Calls of a trait's method through a type parameter.

use super::arguments::Take;
use super::{GenericMethod, Lift, Merge, Probe, Unverified, Variables};
use crate::buffer::Memory;
use crate::graph::{Tape, Var};
use crate::undefined::Operation;

/// An argument that consists of floats.
#[diagnostic::on_unimplemented(
    message = "`#[enclose]` cannot pass a `{Self}` to a method of a type parameter",
    label = "this must be a float, or an array, a tuple or a slice of them"
)]
pub trait Flat {
    /// Its type in the function.
    type Original: ?Sized;
    /// Visits the floats in order.
    fn each(&self, visit: &mut dyn FnMut(Var));
}

macro_rules! flat {
    ($($(#[$cfg:meta])* [$($generics:tt)*] $ty:ty => $original:ty, |$this:ident, $visit:ident| $each:expr;)*) => {$(
        $(#[$cfg])*
        impl<$($generics)*> Flat for $ty {
            type Original = $original;
            fn each(&self, $visit: &mut dyn FnMut(Var)) {
                let $this = self;
                $each
            }
        }
    )*};
}

flat! {
    [] f64 => f64, |this, visit| visit(Var::of(*this));
    [] Var => f64, |this, visit| visit(*this);
    ['a, T: Flat<Original: 'a> + ?Sized] &'a T => &'a T::Original, |this, visit| T::each(this, visit);
    [T: Flat<Original: Sized>] [T] => [T::Original], |this, visit| this.iter().for_each(|it| it.each(visit));
    [T: Flat<Original: Sized>, const K: usize] [T; K] => [T::Original; K], |this, visit| this[..].each(visit);
    #[cfg(feature = "std")]
    [T: Flat<Original: Sized>] std::vec::Vec<T> => std::vec::Vec<T::Original>, |this, visit| this[..].each(visit);
}

macro_rules! tuple {
    ($($item:ident $index:tt)*) => {
        #[allow(unused_variables, reason = "the empty tuple")]
        impl<$($item: Flat<Original: Sized>),*> Flat for ($($item,)*) {
            type Original = ($($item::Original,)*);
            fn each(&self, visit: &mut dyn FnMut(Var)) {
                $(self.$index.each(visit);)*
            }
        }
    };
}
crate::for_each_tuple!(tuple);

/// Stands for an argument, at its type in the function, in code that is only there for its types.
pub fn original<T: Flat<Original: Sized>>(_: &T) -> T::Original {
    unreachable!("the call is never reached")
}

impl Tape<'_> {
    /// The method of a key, whose result in the function is a `T`. `name` is that of the method which the function calls.
    #[track_caller]
    pub fn generic_method<const KEY: u64, T: Lift<Lifted: Take<Var> + Merge>>(
        &self,
        _: Probe<T>,
        name: &str,
        receiver: &(impl GenericMethod<KEY> + ?Sized),
        arguments: impl Flat,
    ) -> T::Lifted {
        self.note_unverified(Unverified::CALLS);
        if name != GenericMethod::__name(receiver) {
            self.at(Operation::Branch).abandon(Operation::Callee);
            return T::Lifted::never();
        }
        let value = Memory::with::<32, _>(|mut memory| {
            let (mut inputs, mut results, mut fits) = (memory.buffer(64), memory.buffer(64), true);
            arguments.each(&mut |part| if inputs.has_room(1) { inputs.push(part) } else { fits = false });
            self.count_copy(size_of_val(&inputs[..]));
            if fits {
                receiver.call(
                    &inputs,
                    &mut |part| {
                        if results.has_room(1) {
                            results.push(part)
                        }
                    },
                    self,
                );
            }
            (fits && results.len() == T::Lifted::COUNT).then(|| Variables(&results).take())
        });
        value.unwrap_or_else(|| {
            self.at(Operation::Branch).abandon(Operation::Capacity);
            T::Lifted::never()
        })
    }
}
