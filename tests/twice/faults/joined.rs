//! Sums of many piecewise terms, which would have too many paths if their branches were split.

mod dynfn {
    use isa_runtime::enclose;

    fn mk() -> Box<dyn Fn(usize) -> f64> {
        Box::new(|i| i as f64)
    }
    #[enclose]
    pub fn f(x: f64) -> f64 {
        let w = mk();
        let mut s = 0.0;
        for i in 0..20 {
            if (x * i as f64).sin() > 0.0 {
                s += w(i) * x;
            }
        }
        s
    }
    is_enclosed!([-1.0..=1.0]);
}

mod self_dyn {
    use isa_runtime::enclose;

    pub trait W {
        fn w(&self) -> f64;
    }
    impl W for u8 {
        fn w(&self) -> f64 {
            2.0
        }
    }
    pub struct M {
        w: Box<dyn W>,
    }
    fn mk() -> M {
        M { w: Box::new(1u8) }
    }
    #[enclose]
    pub fn f(x: f64) -> f64 {
        let m = mk();
        let mut s = 0.0;
        for i in 0..20 {
            if (x * i as f64).sin() > 0.0 {
                s += m.w.w() * x;
            }
        }
        s
    }
    is_enclosed!([-1.0..=1.0]);
}

mod hashmap {
    use isa_runtime::enclose;

    #[enclose]
    pub fn f(x: f64) -> f64 {
        let mut m = std::collections::HashMap::new();
        for i in 0..20 {
            m.insert(i, i as f64);
        }
        let mut s = 0.0;
        for i in 0..20 {
            if (x * i as f64).sin() > 0.0 {
                s += m.get(&i).unwrap() * x;
            }
        }
        s
    }
    is_enclosed!([-1.0..=1.0]);
}

mod mut_index {
    use isa_runtime::enclose;

    use std::collections::VecDeque;
    #[enclose]
    pub fn f(x: f64) -> f64 {
        let mut m = VecDeque::new();
        for i in 0..20 {
            m.push_back(i as f64);
        }
        let mut s = 0.0;
        for i in 0..20 {
            if (x * i as f64).sin() > 0.0 {
                s += m[i] * m.len() as f64 * x;
            }
        }
        s
    }
    is_enclosed!([-1.0..=1.0]);
}

mod ret_chain {
    use isa_runtime::enclose;

    fn k() -> f64 {
        2.0
    }
    #[enclose]
    fn g(x: f64) -> f64 {
        let y = if x < 0.0 { return 0.0 } else { x } * k();
        y
    }
    #[enclose]
    pub fn f(x: f64) -> f64 {
        (0..20).map(|i| g((x * i as f64).sin())).sum()
    }
    is_enclosed!([-1.0..=1.0]);
}

mod ret_match {
    use isa_runtime::enclose;

    #[enclose]
    fn g(x: f64, t: &[u32]) -> f64 {
        let y = if x < 0.0 { return 0.0 } else { x } * t[0] as f64;
        y
    }
    #[enclose]
    pub fn f(x: f64) -> f64 {
        let t = [2];
        (0..20).map(|i| g((x * i as f64).sin(), &t)).sum()
    }
    is_enclosed!([-1.0..=1.0]);
}

/// An arm with opaque code is split, and the runs' results are joined where they part.
mod long_recurrence_after_a_split {
    use isa_runtime::{Domain, enclose};

    fn opaque(k: f64) -> f64 {
        k
    }
    macro_rules! define {
        ($name:ident, $up:expr) => {
            #[enclose]
            fn $name(x: f64, y: f64) -> f64 {
                let k = if x > 0.0 { $up } else { 0.5 };
                let (mut p, mut q) = (y, 0.0);
                for _ in 0..300 {
                    q += 0.01 * x - 0.01 * k * p - 0.001 * q;
                    p += 0.01 * q;
                }
                p
            }
        };
    }
    define!(f, opaque(1.5));
    define!(joined, 1.5);
    is_enclosed!([-1.0..=1.0, 0.1..=2.0]);

    #[test]
    fn is_as_tight_as_a_join() {
        let domain = Domain::new([-1.0..=1.0, 0.1..=2.0]).unwrap();
        let [split, joined] = [f_enclose(domain), joined_enclose(domain)].map(|model| model.range().width());
        assert!(split <= 1.001 * joined, "{split} against {joined}");
    }
}
