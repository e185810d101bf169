//! The attribute in the 2018 edition, and under lints that are forbidden.
#![forbid(dead_code, deprecated, missing_copy_implementations, missing_debug_implementations, missing_docs)]
#![forbid(non_camel_case_types, non_local_definitions, non_upper_case_globals, unsafe_code)]
#![forbid(unused_assignments, unused_braces, unused_imports, unused_labels, unused_macros, unused_mut)]
#![forbid(unused_parens, unused_qualifications, unused_results, unused_variables)]
#![deny(warnings)]

include!("../program.rs");
