//! Programs that go through the compiler: those it must refuse, generated ones, and long ones.

mod common;
#[path = "programs/limits.rs"]
mod limits;

use common::operations::OPERATIONS;
use common::program::{Expr, Palette};
use common::random::Random;
use std::fmt::Write;

/// Writes random functions with loops, branches, early returns, arrays, closures and helpers.
struct Author {
    random: Random,
    /// The functions written so far, which may be called.
    helpers: usize,
}

/// The variables `v0` to `v2`, and the locals `v3` and `v4`, which start as constants.
const NAMES: usize = 5;

impl Author {
    fn expr(&mut self) -> String {
        let operations = self.random.pick(&[6, 15, 15, OPERATIONS.len()]);
        let depth = self.random.below(3);
        let expr = Expr::random(&mut self.random, NAMES, depth, Palette { operations, branches: true, extreme: false });
        match self.random.below(10) {
            0 if self.helpers > 0 => format!("f{}({expr}, v1, 0.5, &mut [0.0; 2])", self.random.below(self.helpers)),
            1 => format!("cells.iter().map(|c| c * {expr}).sum::<f64>()"),
            2 => format!("bent({expr})"),
            3 => format!("(cells[{}] + {expr})", self.random.below(2)),
            _ => expr.to_string(),
        }
    }

    fn condition(&mut self) -> String {
        let mut comparison = || {
            format!(
                "v{} {} {:?}",
                self.random.below(NAMES),
                self.random.pick(&["<", ">="]),
                self.random.between(-1.0, 1.0)
            )
        };
        let (a, b) = (comparison(), comparison());
        match self.random.below(6) {
            0 => format!("{a} && {b}"),
            1 => format!("!({a}) || {b}"),
            2 => format!("{} > {}", self.expr(), self.expr()),
            _ => a,
        }
    }

    fn statements(&mut self, depth: usize) -> String {
        (0..=self.random.below(3)).map(|_| self.statement(depth)).collect()
    }

    fn statement(&mut self, depth: usize) -> String {
        let (name, cell, operator) =
            (self.random.below(NAMES), self.random.below(2), self.random.pick(&["=", "+=", "*=", "-="]));
        match self.random.below(if depth == 0 { 5 } else { 11 }) {
            0..=2 => format!("v{name} {operator} {};\n", self.expr()),
            3 => format!("cells[{cell}] {operator} {};\n", self.expr()),
            4 if self.helpers > 0 => format!("v{name} = f{}(v2, v3, v0, cells);\n", self.random.below(self.helpers)),
            4 => "(v3, v4) = (v4 + v0, v3);\n".to_owned(),
            5 => format!("if {} {{\n{}}}\n", self.condition(), self.statements(depth - 1)),
            6 | 7 => format!(
                "if {} {{\n{}}} else {{\n{}}}\n",
                self.condition(),
                self.statements(depth - 1),
                self.statements(depth - 1)
            ),
            8 => format!("if {} {{\n{}return {};\n}}\n", self.condition(), self.statements(depth - 1), self.expr()),
            9 => format!(
                "for i in 0..2 {{\nif {} {{ continue; }}\nv{name} += f64::from(i);\n{}}}\n",
                self.condition(),
                self.statement(depth - 1)
            ),
            _ => format!(
                "for c in cells.iter_mut() {{\nif {} {{ *c {operator} v{name}; }}\n}}\n",
                self.condition().replace("cells", "[v0, v1]")
            ),
        }
    }

    fn function(&mut self, index: usize) -> String {
        // Only the first few are called, so that the calls do not multiply.
        self.helpers = if index < 4 { 0 } else { 4 };
        format!(
            "#[enclose]\nfn f{index}(mut v0: f64, mut v1: f64, mut v2: f64, cells: &mut [f64; 2]) -> f64 {{\n\
             let (mut v3, mut v4): (f64, f64) = (0.0, 1.5);\n\
             let bent = |v: f64| {{ if v < 0.25 {{ return 0.5; }} v * v }};\n{}{}\n}}\n",
            self.statements(2),
            self.expr().replace("cells", "(*cells)")
        )
    }
}

const PROLOGUE: &str = concat!(
    "#![allow(warnings)]\n#[path = r\"",
    env!("CARGO_MANIFEST_DIR"),
    "/tests/common/mod.rs\"]\nmod common;\nuse isa_runtime::*;\n"
);

const CHECK: &str = "
fn check<R: Rules>(name: &str, f: fn(f64, f64, f64, &mut [f64; 2]) -> f64, enclose: fn(Domain<3, 6, R>, &mut [IsModel<3, 6, R>; 2]) -> IsModel<3, 6, R>) {
    let random = &mut common::random::Random::new(name.len() as u64);
    for width in [2.0, 0.3, 1e-9] {
        let domain = Domain::new([(); 3].map(|()| random.between(-1.0, 1.0)).map(|x| (x - width, x + width))).unwrap().split().rules();
        let mut outputs = [0.25, -1.0].map(IsModel::from);
        let model = enclose(domain, &mut outputs);
        for point @ [x, y, z] in common::points(domain, 40, random) {
            let mut values = [0.25, -1.0];
            let value = f(x, y, z, &mut values);
            for (model, value) in [(&model, value), (&outputs[0], values[0]), (&outputs[1], values[1])] {
                assert_eq!(common::fault(model, point, value), None, \"{name}\");
            }
        }
    }
}
";

fn generated_program(seed: u64) -> String {
    let mut author = Author { random: Random::new(seed), helpers: 0 };
    let (mut source, mut calls) = (format!("{PROLOGUE}{CHECK}"), String::new());
    for index in 0..40 {
        source += &author.function(index);
        for rules in ["Tight", "Paper"] {
            writeln!(calls, "check::<{rules}>(\"f{index}\", f{index}, f{index}_enclose);").unwrap();
        }
    }
    format!("{source}fn main() {{\n{calls}}}\n")
}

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
    cases.compile_fail("tests/ui/*.rs");
    cases.pass("tests/programs/limits.rs");
    let generated = (0..common::scale()).map(|seed| (format!("generated_{seed}"), generated_program(seed)));
    for (name, source) in generated.chain([("long".to_owned(), long_program())]) {
        let path = format!("{}/{name}.rs", env!("CARGO_TARGET_TMPDIR"));
        std::fs::write(&path, source).unwrap();
        cases.pass(path);
    }
}

#[test]
fn the_stack_limits_hold_in_an_optimised_build_too() {
    limits::main();
}
