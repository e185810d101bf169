//! The default rules. `docs/rules.md` derives them.

mod compose;
mod product;
mod sides;
mod univariate;

pub(super) use product::slice_product;
