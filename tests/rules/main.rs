//! The rules, on whole expressions: that they are sound, and how tight.

#[path = "../common/mod.rs"]
mod common;
mod generated;
mod hazards;
mod paper;
mod rounding;
mod tight;
