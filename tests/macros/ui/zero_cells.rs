fn main() {
    let _ = isa_runtime::Domain::new([0.0..=1.0]).unwrap().split::<0>();
}
