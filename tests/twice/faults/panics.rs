//! Arms that panic, and `Vec`s whose length a branch hides.

mod interp_panic {
    use isa_runtime::enclose;
    #[enclose]
    pub fn f(t: f64) -> f64 {
        let (xs, ys) = ([0.0, 1.0, 4.0], [0.0, 2.0, 3.0]);
        let x = t * t - 2.0 * t + 1.5;
        for i in 0..3 {
            if x < xs[i] {
                return ys[i - 1] + (x - xs[i - 1]) * (ys[i] - ys[i - 1]) / (xs[i] - xs[i - 1]);
            }
        }
        ys[2]
    }
    is_enclosed!([0.0..=2.0]);
}

mod vec_deferred {
    use isa_runtime::enclose;
    #[enclose]
    pub fn f(x: f64) -> f64 {
        let v;
        if x > 0.0 {
            v = vec![x, 1.0];
        } else {
            v = vec![-x, 2.0];
        }
        v[0] + v[1]
    }
    is_enclosed!([-1.0..=1.0]);
}

mod vec_helper_panic {
    use isa_runtime::enclose;
    #[enclose]
    fn roots(c: f64) -> Vec<f64> {
        if c < 0.0 {
            panic!("none")
        }
        vec![c.sqrt(), -c.sqrt()]
    }
    #[enclose]
    pub fn f(x: f64) -> f64 {
        if x.sin() * x.cos() > 0.6 { roots(x - 2.0)[0] } else { x }
    }
    is_enclosed!([-1.0..=1.0]);
}

mod return_in_a_message {
    use isa_runtime::enclose;
    #[enclose]
    pub fn f(x: f64) -> f64 {
        let n: Option<i32> = None;
        if x > 0.30 && x < 0.31 {
            panic!(
                "{}",
                match n {
                    None => return 5.0,
                    Some(k) => k,
                }
            );
        }
        0.0
    }
    is_enclosed!([-1.0..=1.0], [0.305]);
}

mod return_in_the_message_of_an_assertion {
    use isa_runtime::enclose;
    #[enclose]
    pub fn f(x: f64) -> f64 {
        let n = 1;
        assert!(
            !(x > 0.30 && x < 0.31),
            "{}",
            match n {
                1 => return 5.0,
                k => k,
            }
        );
        0.0
    }
    is_enclosed!([-1.0..=1.0], [0.305]);
}

mod break_in_a_message {
    use isa_runtime::enclose;
    #[enclose]
    pub fn f(x: f64) -> f64 {
        let n: Option<i32> = None;
        for _ in 0..1 {
            if x > 0.30 && x < 0.31 {
                panic!(
                    "{}",
                    match n {
                        None => break,
                        Some(k) => k,
                    }
                );
            }
            return 0.0;
        }
        5.0
    }
    is_enclosed!([-1.0..=1.0], [0.305]);
}

mod panics_that_only_constants_show {
    use isa_runtime::{Domain, enclose};
    #[derive(Debug)]
    struct Near(f64);
    impl PartialEq for Near {
        fn eq(&self, other: &Self) -> bool {
            (self.0 - other.0).abs() < 0.1
        }
        fn ne(&self, other: &Self) -> bool {
            self.0 != other.0
        }
    }
    #[enclose]
    fn unequal(x: f64) -> f64 {
        if x > 0.30 && x < 0.31 {
            assert_ne!(Near(1.0), Near(1.01));
        }
        x
    }
    #[enclose]
    fn borrowed(mut x: f64) -> f64 {
        let cell = std::cell::RefCell::new(1.0);
        if x > 0.30 && x < 0.31 {
            (x += *cell.borrow(), cell.replace(2.0));
        }
        x
    }

    #[test]
    fn are_reported() {
        let domain = Domain::new([0.0..=1.0]).unwrap();
        assert!(unequal_enclose(domain).checked_range().is_err() && borrowed_enclose(domain).checked_range().is_err());
    }
}
