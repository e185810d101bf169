//! Writes random functions, statement by statement, for `generated.rs` to check.

mod generic;
#[allow(dead_code, reason = "the tests use the rest")]
#[path = "../../common/random.rs"]
mod random;
mod state;
mod statements;

use random::Random;
use std::fmt::Write;

fn main() -> Result<(), Box<dyn std::error::Error>> {
    println!("cargo::rerun-if-env-changed=ISA_TEST_SCALE");
    println!("cargo::rerun-if-env-changed=ISA_TEST_SEED");
    let number = |name, default| std::env::var(name).map_or(Ok(default), |text| text.parse::<u64>());
    let (count, seed) = (80 * number("ISA_TEST_SCALE", 1)?, number("ISA_TEST_SEED", 0)?);
    let (mut source, mut list) = (String::new(), String::new());
    for index in 0..count {
        let random = &mut Random::new(seed << 32 | index);
        let items = if index % 8 == 7 { generic::items(random) } else { statements::items(random) };
        writeln!(source, "mod p{index} {{\nuse super::support::*;\n{items}}}")?;
        writeln!(list, "(\"p{index}\", p{index}::f, p{index}::f_enclose, p{index}::f_enclose),")?;
    }
    writeln!(source, "pub const PROGRAMS: &[super::Program] = &[\n{list}];")?;
    Ok(std::fs::write(std::path::Path::new(&std::env::var("OUT_DIR")?).join("programs.rs"), source)?)
}
