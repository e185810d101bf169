use isa_runtime::enclose;

macro_rules! leave {
    () => {
        break
    };
}

macro_rules! define {
    ($jump:path) => {
        #[enclose]
        fn f(x: f64) -> f64 {
            let mut last = 500.0;
            for _ in 0..1 {
                assert!(x < 0.3, "{}", { $jump!() });
                last = x;
            }
            last
        }
    };
}

define!(leave);

fn main() {}
