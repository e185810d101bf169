use isa_runtime::enclose;

fn bump(count: &mut u32) -> f64 {
    *count += 1;
    1.0
}

#[enclose]
fn f(x: f64) -> f64 {
    let (mut count, mut seen, mut y) = (0, vec![1.0], x);
    let mut calls = 0.0;
    let mut tally = || calls += 1.0;
    let mut indirectly = || tally();
    if x > 0.0 {
        indirectly();
        count += 1;
        seen.push(x);
        y += bump(&mut count);
        println!("positive");
    }
    y + seen.len() as f64
}

fn main() {
    let _ = f_enclose(isa_runtime::Domain::new([0.0..=1.0]).unwrap());
}
