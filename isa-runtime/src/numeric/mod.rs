//! Small dense problems in plain `f64`. Their answers are hints, but for the bound of a linear programme.

mod matrix;
mod nearest;
mod simplex;
mod vector;

pub(crate) use matrix::{cholesky, dot, inverse, pivots};
pub(crate) use nearest::nearest;
pub(crate) use simplex::Programme;
