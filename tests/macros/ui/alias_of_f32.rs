use isa_runtime::enclose;

type Real = f32;

#[enclose(alias(Real))]
fn f(x: Real) -> Real {
    x
}

fn main() {
    let _ = f_enclose(isa_runtime::Domain::new([0.0..=1.0]).unwrap());
}
