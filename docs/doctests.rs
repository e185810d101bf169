//! Runs the code in the manual as doctests.

#[cfg(doctest)]
#[doc = include_str!("guide.md")]
struct Guide;

#[cfg(doctest)]
#[doc = include_str!("flow.md")]
struct Flow;

#[cfg(doctest)]
#[doc = include_str!("architecture.md")]
struct Architecture;

#[cfg(doctest)]
#[doc = include_str!("../README.md")]
struct Readme;
