//! An enclosure beside the plain interval and the sampled range.

use isa_runtime::{Domain, Plain, enclose};

#[enclose]
fn camel(x: f64, y: f64) -> f64 {
    (4.0 - 2.1 * x * x + x.powi(4) / 3.0) * x * x + x * y + (4.0 * y * y - 4.0) * y * y
}

fn main() -> Result<(), isa_runtime::DomainError> {
    let domain = Domain::new([-2.0..=2.0, -1.0..=1.0])?;
    let steps = || (-200..=200).map(|step| f64::from(step) / 200.0);
    let samples = steps().flat_map(|x| steps().map(move |y| camel(2.0 * x, y)));
    let (least, most) =
        samples.fold((f64::INFINITY, f64::NEG_INFINITY), |(lo, hi), value| (lo.min(value), hi.max(value)));

    println!("plain intervals  {:.3}", camel_enclose(domain.rules::<Plain>()));
    println!("enclosure        {:.3}", camel_enclose(domain));
    println!("with 128 cells   {:.3}", camel_enclose(domain.split::<128>()));
    println!("sampled          [{least:.3}, {most:.3}]");
    Ok(())
}
