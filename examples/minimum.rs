//! The certified global minimum of a function with many local ones, without and with a constraint.

use isa_runtime::{Domain, Search, enclose};

#[enclose]
fn eggholder(x: f64, y: f64) -> f64 {
    let y = y + 47.0;
    -y * (x / 2.0 + y).abs().sqrt().sin() - x * (x - y).abs().sqrt().sin()
}

#[enclose]
fn distance(x: f64, y: f64) -> f64 {
    x.hypot(y)
}

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let search = Search::new(Domain::new([(-512.0, 512.0); 2])?).tolerance(1e-9);
    for (place, search) in
        [("square", search.clone()), ("disc of radius 400", search.subject_to(distance_enclose, ..=400.0))]
    {
        let found = search.minimize(eggholder_enclose);
        println!("On the {place}: {found:.7}");
    }
    Ok(())
}
