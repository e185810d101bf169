//! Turns `cases.json`, which the peers' script reads too, into a macro that lists the cases. If
//! `ISA_CASES` names another such file, its cases are the ones to be visited. `loops.json`, which
//! has differential equations, gets a macro too, and so do the problems and the systems in the folder `ISA_PROBLEMS`.

use std::fmt::Write;

fn read(path: &str) -> Result<Vec<serde_json::Value>, Box<dyn std::error::Error>> {
    println!("cargo::rerun-if-changed={path}");
    Ok(serde_json::from_str(&std::fs::read_to_string(path).map_err(|error| format!("{path}: {error}"))?)?)
}

fn list(path: &str) -> Result<String, Box<dyn std::error::Error>> {
    let mut list = String::new();
    for case in read(path)? {
        let text = |key: &str| case[key].as_str().ok_or(format!("a case has no `{key}`"));
        let name = text("name")?;
        let axes = case["domain"].as_array().ok_or("a case has no `domain`")?.len();
        let peers = ["PWC", "PWL"].iter().filter_map(|engine| case["overestimate"][engine].as_f64());
        writeln!(
            list,
            "{name} {name}_enclose[{axes}] |x| {{ {} }} {{ domain: {}, min: {}, max: {}, mcpp: {:?}, best_peer: {} }}",
            text("body")?,
            case["domain"],
            case["min"],
            case["max"],
            peers.reduce(f64::min),
            case["best_peer"],
        )?;
    }
    Ok(list)
}

fn loops() -> Result<String, Box<dyn std::error::Error>> {
    let mut list = String::new();
    for system in read("loops.json")? {
        let name = system["name"].as_str().ok_or("a system has no `name`")?;
        let rates = system["rates"].as_array().ok_or("a system has no `rates`")?;
        let rates: Vec<_> = rates.iter().filter_map(serde_json::Value::as_str).collect();
        let facts = ["domain", "h", "steps", "sampled", "affine", "exact_flow"].map(|key| system[key].to_string());
        writeln!(list, "{name}[{}] |x| {{ [{}] }} {};", rates.len(), rates.join(", "), facts.join(", "))?;
    }
    Ok(list)
}

fn problems(folder: &str) -> Result<[String; 2], Box<dyn std::error::Error>> {
    let [mut problems, mut systems] = [String::new(), String::new()];
    let head = |case: &serde_json::Value| {
        let axes = case["domain"].as_array().map_or(0, Vec::len);
        format!("{}[{axes}] {}, {:?},", case["name"], case["domain"], case["ibex_seconds"].as_f64())
    };
    for problem in read(&format!("{folder}/constrained.json"))? {
        write!(
            problems,
            "{} |x| {{ {} }}",
            head(&problem),
            problem["body"].as_str().ok_or("a problem has no `body`")?
        )?;
        for it in problem["constraints"].as_array().ok_or("a problem has no `constraints`")? {
            let body = it["body"].as_str().ok_or("a constraint has no `body`")?;
            write!(problems, " ({:?}, {{ {body} }}, {:?})", it["lo"].as_f64(), it["hi"].as_f64())?;
        }
        problems.push_str(";\n");
    }
    for system in read(&format!("{folder}/systems.json"))? {
        let equations = system["equations"].as_array().ok_or("a system has no `equations`")?;
        let equations: Vec<_> = equations.iter().filter_map(serde_json::Value::as_str).collect();
        writeln!(systems, "{} |x| {{ [{}] }} {};", head(&system), equations.join(", "), system["count"])?;
    }
    Ok([problems, systems])
}

fn main() -> Result<(), Box<dyn std::error::Error>> {
    println!("cargo::rerun-if-env-changed=ISA_CASES");
    let visited = match std::env::var("ISA_CASES") {
        Ok(path) => format!(
            "#[allow(nonstandard_style)] mod other {{ use super::*; define! {{ {} }} }} pub use other::visit_own as visit_all;",
            list(&path)?
        ),
        Err(_) => "pub use visit_own as visit_all;".to_owned(),
    };
    println!("cargo::rerun-if-env-changed=ISA_PROBLEMS");
    let [problems, systems] =
        std::env::var("ISA_PROBLEMS").map_or(Ok(Default::default()), |folder| problems(&folder))?;
    let (list, loops) = (list("cases.json")?, loops()?);
    let source = format!(
        "/// Calls a macro with each case as `name companion[axes] |x| {{ body }} {{ facts }}`.\n\
         #[macro_export]\nmacro_rules! with_cases {{ ($use:ident) => {{ $use! {{ {list} }} }}; }}\n{visited}\n\
         /// Calls a macro with each system as `name[axes] |x| {{ rates }} domain, h, steps, sampled, affine, exact;`.\n\
         #[macro_export]\nmacro_rules! with_loops {{ ($use:ident) => {{ $use! {{ {loops} }} }}; }}\n\
         /// Calls a macro with each problem as `name[axes] domain, ibex, |x| {{ objective }} (lo, {{ constraint }}, hi)..;`.\n\
         #[macro_export]\nmacro_rules! with_problems {{ ($use:ident) => {{ $use! {{ {problems} }} }}; }}\n\
         /// Calls a macro with each system as `name[axes] domain, ibex, |x| {{ equations }} count;`.\n\
         #[macro_export]\nmacro_rules! with_systems {{ ($use:ident) => {{ $use! {{ {systems} }} }}; }}"
    );
    Ok(std::fs::write(std::path::Path::new(&std::env::var("OUT_DIR")?).join("cases.rs"), source)?)
}
