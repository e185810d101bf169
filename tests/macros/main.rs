//! Programs that go through the compiler: those it must refuse, and long ones.

mod limits;

const PROLOGUE: &str = concat!(
    "#![allow(warnings)]\n#[path = r\"",
    env!("CARGO_MANIFEST_DIR"),
    "/tests/common/mod.rs\"]\nmod common;\nuse isa_runtime::*;\n"
);

/// A function of 2,000 operations, and one sum of 1,000 terms.
fn long_program() -> String {
    let steps: String = (0..500).map(|i| format!("let y = (0.5 * y + x[{}]).sin() - 0.{i};\n", i % 3)).collect();
    let terms: Vec<_> = (0..1000).map(|i| format!("0.{i} * (x[{}] + {i}.0).cos()", i % 3)).collect();
    format!(
        "{PROLOGUE}#[enclose]\nfn chain(x: [f64; 3]) -> f64 {{\nlet y = x[0];\n{steps}y\n}}\n\
         #[enclose]\nfn sum(x: [f64; 3]) -> f64 {{\n{}\n}}\n\
         fn main() {{\nlet domain = Domain::new([(0.0, 1.0); 3]).unwrap();\n\
         common::assert_contains(domain, &chain_enclose(domain), chain);\n\
         common::assert_contains(domain, &sum_enclose(domain), sum);\n}}\n",
        terms.join("\n+ ")
    )
}

#[test]
fn programs() {
    let cases = trybuild::TestCases::new();
    cases.compile_fail("tests/macros/ui/*.rs");
    cases.pass("tests/macros/limits.rs");
    let path = format!("{}/long.rs", env!("CARGO_TARGET_TMPDIR"));
    std::fs::write(&path, long_program()).unwrap();
    cases.pass(path);
}

#[test]
fn the_stack_limits_hold_in_an_optimised_build_too() {
    limits::main();
}
