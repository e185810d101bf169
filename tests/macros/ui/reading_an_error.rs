use isa_runtime::enclose;

struct TooLarge(f64);

#[enclose]
fn f(x: f64) -> f64 {
    let checked: Result<(), TooLarge> = Err(TooLarge(x));
    checked.unwrap_err().0
}

fn main() {}
