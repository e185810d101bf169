//! The limits on work.

mod bisect_rec {
    use isa_runtime::enclose;
    #[enclose]
    fn bisect(y: f64, lo: f64, hi: f64, n: u32) -> f64 {
        let m = 0.5 * (lo + hi);
        if n == 0 {
            m
        } else if m * m > y {
            bisect(y, lo, m, n - 1)
        } else {
            bisect(y, m, hi, n - 1)
        }
    }
    #[enclose]
    pub fn f(x: f64) -> f64 {
        bisect(x, 0.0, 1.0, 40)
    }
    gives_up!([0.0..=1.0], "work");
}

mod endless_stepby {
    use isa_runtime::enclose;
    #[enclose]
    pub fn f(a: f64) -> f64 {
        let mut g = a;
        for _ in (0u64..).step_by(1) {
            if (g * g - a).abs() < 1e-9 {
                return g;
            }
            g = 0.5 * (g + a / g);
        }
        g
    }
    gives_up!([1.0..=4.0], "work");
}

mod newton_1e5 {
    use isa_runtime::enclose;
    #[enclose]
    pub fn f(a: f64) -> f64 {
        let mut g = a;
        for _ in 0..100_000 {
            if (g * g - a).abs() < 1e-9 {
                return g;
            }
            g = 0.5 * (g + a / g);
        }
        g
    }
    gives_up!([1.0..=4.0], "work");
}
