//! Random functions, through the real macro. `author` writes them.

use crate::common::{self, random::Random};
use isa_runtime::{Domain, IsModel, Paper, Rules, Tight};

#[allow(warnings, clippy::all, reason = "nobody wrote them")]
mod programs {
    use crate::support;
    include!(concat!(env!("OUT_DIR"), "/programs.rs"));
}

type Function = fn(f64, f64, &mut [f64; 2]) -> f64;
type Companion<R> = fn(Domain<2, 6, R>, &mut [IsModel<2, 6, R>; 2]) -> IsModel<2, 6, R>;
type Program = (&'static str, Function, Companion<Tight>, Companion<Paper>);

/// How many of the enclosures reach the limit on work, or else what is wrong with one.
fn check<R: Rules>(function: Function, companion: Companion<R>, random: &mut Random) -> Result<usize, String> {
    let mut exhausted = 0;
    for width in [2.0, 0.8, 0.2, 1e-9] {
        let axes = [(); 2].map(|()| random.between(-1.0, 1.0)).map(|x| (x - width, x + width));
        let (domain, mut outputs) = (Domain::new(axes).unwrap().split().rules(), [0.25, -1.0].map(IsModel::from));
        let model = companion(domain, &mut outputs);
        match model.checked_range().map_err(|cause| cause.operation()) {
            Err("work") => exhausted += 1,
            // A bound that the companion's own check has caught was still wrong.
            Err("mismatch" | "hidden state" | "call" | "side effect") => return Err(format!("{model} on {axes:?}")),
            _ => {}
        }
        for point @ [a, b] in common::points(domain, 120, random) {
            let run = std::panic::catch_unwind(|| {
                let mut values = [0.25, -1.0];
                [function(a, b, &mut values), values[0], values[1]]
            });
            for (model, value) in [model, outputs[0], outputs[1]].iter().zip(run.unwrap_or([f64::NAN; 3])) {
                common::fault(model, point, value).map_or(Ok(()), Err)?;
            }
        }
    }
    Ok(exhausted)
}

#[test]
fn their_models_contain_them() {
    let (mut faults, mut exhausted) = (Vec::new(), 0);
    for (seed, &(name, function, tight, paper)) in (0..).zip(programs::PROGRAMS) {
        let random = &mut Random::new(seed);
        match check(function, tight, random).and_then(|first| Ok(first + check(function, paper, random)?)) {
            Ok(count) => exhausted += count,
            Err(fault) => faults.push(format!("{name}: {fault}")),
        }
    }
    assert!(faults.is_empty(), "{} of the programs in {}:\n{}", faults.len(), env!("OUT_DIR"), faults.join("\n"));
    assert!(exhausted <= programs::PROGRAMS.len() / 5, "{exhausted} enclosures reached the limit on work");
}
