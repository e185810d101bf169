//! Guaranteed bounds for ordinary `f64` functions, by interval superposition arithmetic.
//!
//! Put [`#[enclose]`](macro@enclose) on a function `f`, and its *companion* `f_enclose` turns a
//! [`Domain`] into an [`IsModel`]. At every point of the domain, the model contains both the exact
//! value of the function's expression and the `f64` that the function returns.
//!
//! ```
//! use isa_runtime::{Domain, enclose};
//!
//! #[enclose]
//! fn f(x: [f64; 2]) -> f64 {
//!     (x[0].sin() + x[1].sin() * x[1].cos()).exp()
//! }
//!
//! let domain = Domain::new([0.0..=10.0, 0.0..=20.0])?;
//! let model = f_enclose(domain);
//! assert!(model.range().contains(f([1.0, 2.0])));
//! assert!(model.at([1.0, 2.0]).unwrap().width() < model.range().width());
//!
//! // Each axis has 16 cells. More are tighter, and slower.
//! let finer = f_enclose(domain.split::<100>());
//! assert!(finer.at([1.0, 2.0]).unwrap().width() < model.at([1.0, 2.0]).unwrap().width());
//! # Ok::<(), isa_runtime::DomainError>(())
//! ```
//!
//! Where a function may be undefined, the range still holds every value but NaN, and
//! [`IsModel::checked_range`] names the operation.
//!
//! ```
//! # use isa_runtime::{Domain, enclose};
//! #[enclose]
//! fn g(x: f64) -> f64 {
//!     if x > 0.0 { x.sqrt() } else { x.acos() }
//! }
//!
//! assert!(g_enclose(Domain::new([-1.0..=4.0])?).checked_range().is_ok());
//! let undefined = g_enclose(Domain::new([-2.0..=4.0])?).checked_range().unwrap_err();
//! assert_eq!(undefined.operation(), "acos");
//! # Ok::<(), isa_runtime::DomainError>(())
//! ```
//!
//! One model of a wide box can be loose. `Search` divides the box until the answer is as close as
//! you ask: a minimum, a range, a proof, a feasible set or the roots of a system.
//!
//! ```
//! # use isa_runtime::{Domain, Search, enclose};
//! #[enclose(params(depth))]
//! fn wells(x: f64, depth: f64) -> f64 {
//!     x.powi(4) - 2.0 * depth * x * x
//! }
//!
//! let search = Search::new(Domain::new([-5.0..=5.0])?).tolerance(1e-9);
//! let found = search.minimize(|part| wells_enclose(part, 3.0));
//! assert!(found.is_converged() && found.value.contains(-9.0));
//! # Ok::<(), isa_runtime::DomainError>(())
//! ```
//!
//! `Flow` bounds the true solutions of a differential equation from every point of a domain.
//!
//! # Features
//!
//! - `std` (default): `Search`, `Flow`, `Vec`s, the choice of instruction set at run time, and functions of
//!   any length. Without it, companions and models need no allocator.
//! - `rayon`: `Search` uses every core.
//! - `num-traits`: `Domain::enclose`, for generic code that has no attribute.
//! - `nalgebra`: that code may ask for a `RealField`, and vectors can hold variables under the attribute.
//!
//! The repository's `docs` folder has a guide and the manual. The method is that of Zha, Villanueva and Houska,
//! *Interval Superposition Arithmetic* (arXiv:1610.05862), and the default rules build on Chachuat,
//! Houska, Villanueva and Zha (arXiv:2605.10854).
#![no_std]

#[cfg(any(feature = "std", test))]
extern crate std;

mod atom;
mod bound;
mod buffer;
mod domain;
mod elementary;
mod engine;
#[cfg(feature = "std")]
mod expression;
#[cfg(feature = "std")]
mod flow;
mod graph;
mod interval;
mod lanes;
mod model;
#[cfg(feature = "std")]
mod numeric;
mod pad;
#[cfg(feature = "std")]
mod passes;
mod plan;
mod polynomial;
#[cfg(feature = "std")]
mod relaxation;
mod row;
mod rules;
#[cfg(feature = "std")]
mod search;
#[cfg(feature = "num-traits")]
mod traced;
mod undefined;

#[doc(hidden)]
#[path = "companion/mod.rs"]
pub mod __private;

pub use domain::{Axis, Domain, DomainError};
#[cfg(feature = "std")]
pub use flow::{Flow, FlowCause, FlowStep, FlowStop, Flowpipe};
pub use interval::{Interval, IntervalError};
/// Its float arguments are the variables, in order: `f64`s, arrays and tuples of them, and at most
/// one slice. Other arguments follow the domain unchanged, a `&mut` float argument becomes a `&mut`
/// argument of models, and each float of the result becomes a model. The function itself stays as
/// it is. What cannot be enclosed is a compile error, or gives the whole line and a cause;
/// `docs/accepted.md` has the list.
///
/// - `params(a, b)` names float arguments that are data, not variables.
/// - `vars(p, self)` names further arguments that hold variables: structs, vectors or aliases. A struct
///   needs the attribute too, and so do the impls of its methods and operators.
/// - `alias(Real)` names another name of `f64`.
///
/// ```
/// use isa_runtime::{Domain, IsModel, enclose};
///
/// trait System {
///     fn slope(&self, t: f64, y: &[f64], dy: &mut [f64]);
/// }
///
/// struct Pendulum {
///     length: f64,
/// }
///
/// // For the methods of a trait impl, the attribute goes on the block.
/// #[enclose(params(t))]
/// impl System for Pendulum {
///     fn slope(&self, t: f64, y: &[f64], dy: &mut [f64]) {
///         dy[0] = y[1];
///         dy[1] = t.cos() - 9.81 / self.length * y[0].sin();
///     }
/// }
///
/// let mut dy = [IsModel::default(); 2];
/// Pendulum { length: 2.0 }.slope_enclose(Domain::new([-0.1..=0.1, -1.0..=1.0])?, 0.0, &mut dy);
/// assert_eq!(format!("{:.2}", dy[1]), "[0.51, 1.49]");
/// # Ok::<(), isa_runtime::DomainError>(())
/// ```
pub use isa_macros::enclose;
pub use model::{IsModel, Operand};
pub use rules::{Paper, Plain, Rules, Tight};
#[cfg(feature = "std")]
pub use search::{Extent, Limits, Optimum, Paving, Progress, Proof, Roots, Search, Stop, Verdict};
#[cfg(feature = "num-traits")]
pub use traced::{Trace, Traced};
pub use undefined::Undefined;

#[cfg(doctest)]
#[doc = include_str!(concat!("../", env!("CARGO_PKG_README")))]
struct Readme;

/// Calls a macro with the type parameters and field numbers of each tuple of up to eight.
macro_rules! for_each_tuple {
    ($implement:ident) => {
        $implement!();
        $implement!(A 0);
        $implement!(A 0 B 1);
        $implement!(A 0 B 1 C 2);
        $implement!(A 0 B 1 C 2 D 3);
        $implement!(A 0 B 1 C 2 D 3 E 4);
        $implement!(A 0 B 1 C 2 D 3 E 4 F 5);
        $implement!(A 0 B 1 C 2 D 3 E 4 F 5 G 6);
        $implement!(A 0 B 1 C 2 D 3 E 4 F 5 G 6 H 7);
    };
}
use for_each_tuple;

/// Calls a macro with the integer types.
macro_rules! for_integers {
    ($implement:ident) => {
        $implement!(i8 i16 i32 i64 i128 isize u8 u16 u32 u64 u128 usize);
    };
}
use for_integers;
