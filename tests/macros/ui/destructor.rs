use isa_runtime::enclose;

#[enclose]
struct Checked(f64);

impl Drop for Checked {
    fn drop(&mut self) {
        assert!(self.0 > 0.0);
    }
}

fn main() {}
