use isa_runtime::enclose;

#[enclose]
fn f(mut x: f64) -> f64 {
    for _ in 0..9 {
        if x < 1.0 {
            break;
        }
        x /= 2.0;
    }
    loop {
        if x < 0.1 {
            return x;
        }
        x /= 2.0;
    }
}

fn main() {
    let _ = f_enclose(isa_runtime::Domain::new([0.0..=1.0]).unwrap());
}
