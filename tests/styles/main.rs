//! Functions written as people write them, whose only edit is the attribute. They compile without
//! a warning under the lints below, and their models contain sampled values.
#![forbid(unsafe_code)]
#![deny(warnings, clippy::pedantic)]
#![allow(clippy::cast_precision_loss, clippy::many_single_char_names, reason = "the functions' own style")]

#[allow(clippy::pedantic, reason = "not the code under test")]
#[path = "../common/mod.rs"]
mod common;

/// Checks a function on a box under `Tight` and `Paper`, and that `Tight` finds it defined.
/// The closures get the point and the domain, and return one value or an array of them.
macro_rules! check {
    ($axes:expr, |$point:pat_param| $value:expr, |$domain:ident| $models:expr) => {{
        let $domain = isa_runtime::Domain::new($axes).unwrap();
        for model in crate::compare($domain, $models, |$point| $value) {
            assert_eq!(model.checked_range().err(), None);
        }
        let $domain = $domain.split::<7>().rules::<isa_runtime::Paper>();
        crate::compare($domain, $models, |$point| $value);
    }};
}

mod benchmarks;
mod colour;
mod distances;
mod dynamics;
mod easing;
mod generic;
mod helpers;
mod methods;
mod networks;
mod steam;

use isa_runtime::{Domain, IsModel, Rules};

/// One item or several, as a list.
trait List<T> {
    fn list(self) -> Vec<T>;
}

impl List<f64> for f64 {
    fn list(self) -> Vec<f64> {
        vec![self]
    }
}

impl<const N: usize, const S: usize, R: Rules> List<Self> for IsModel<N, S, R> {
    fn list(self) -> Vec<Self> {
        vec![self]
    }
}

impl<T, const K: usize> List<T> for [T; K] {
    fn list(self) -> Vec<T> {
        self.into()
    }
}

impl<T> List<T> for Vec<T> {
    fn list(self) -> Vec<T> {
        self
    }
}

#[track_caller]
fn compare<const N: usize, const S: usize, R: Rules, V: List<f64>>(
    domain: Domain<N, S, R>,
    models: impl List<IsModel<N, S, R>>,
    function: impl Fn([f64; N]) -> V,
) -> Vec<IsModel<N, S, R>> {
    let models = models.list();
    assert_eq!(models.len(), function(domain.axes().map(isa_runtime::Interval::lo)).list().len());
    for (index, model) in models.iter().enumerate() {
        common::assert_contains(domain, model, |point| function(point).list()[index]);
    }
    models
}
