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

mod many_returns_and_assertions {
    use isa_runtime::enclose;
    #[enclose]
    pub fn f(x: f64) -> f64 {
        let mut height = x;
        for step in 0..2400 {
            assert!(height < 2.0);
            height -= 0.0004;
            if height < 0.0 {
                return step as f64;
            }
        }
        height
    }
    is_enclosed!([0.0..=1.0]);
}

mod endless_recursion {
    use isa_runtime::enclose;
    #[enclose]
    pub fn f(x: f64) -> f64 {
        if x * x - x > 1e-3 { f(x.sin().sin() * 4.0 + 3.0) } else { x }
    }
    gives_up!([-9.0..=9.0], "recursion");
}

mod parameter_that_is_used_up {
    use isa_runtime::{Domain, Interval, enclose};
    #[enclose]
    fn f(x: f64, calls: &mut u32) -> f64 {
        if x > 0.0 {
            *calls += 1;
        }
        x * f64::from(*calls)
    }

    #[test]
    fn gives_up() {
        let model = f_enclose(Domain::new([-1.0..=1.0]).unwrap(), &mut 0);
        assert_eq!((model.range(), model.checked_range().unwrap_err().operation()), (Interval::ENTIRE, "side effect"));
    }
}

mod varying_length {
    use isa_runtime::{Domain, Interval, enclose};
    #[enclose]
    fn f(x: f64, is_inside: bool) -> Vec<f64> {
        let mut events = Vec::new();
        if (x > 0.30) & (x < 0.31) {
            if is_inside {
                events.push(x);
            }
        } else if !is_inside {
            events.push(x);
        }
        events
    }

    #[test]
    fn gives_up_with_a_model_that_says_so() {
        for is_inside in [true, false] {
            let [model] = &f_enclose(Domain::new([0.0..=1.0]).unwrap(), is_inside)[..] else { panic!("not one model") };
            assert_eq!((model.range(), model.checked_range().unwrap_err().operation()), (Interval::ENTIRE, "length"));
        }
    }
}

mod cast_that_gives_up {
    use isa_runtime::enclose;
    fn twos(mut n: u64) -> f64 {
        let mut c = 0.0;
        while n % 2 == 0 {
            n /= 2;
            c += 1.0;
        }
        c
    }

    #[enclose]
    pub fn f(x: f64) -> f64 {
        twos((1.0 / x.abs() + 1.0) as u64)
    }
    gives_up!([-1.0..=1.0], "work");
}

mod many_copies_of_a_large_struct {
    use isa_runtime::enclose;
    #[enclose]
    pub struct T {
        v: Vec<f64>,
    }
    #[enclose]
    impl T {
        fn at(&self, i: usize) -> f64 {
            self.v[i]
        }
    }
    #[enclose]
    pub fn f(x: f64) -> f64 {
        let t = T { v: vec![x; 100000] };
        let mut s = 0.0;
        for i in 0..100000 {
            s += t.at(i);
        }
        s
    }
    gives_up!([-1.0..=1.0], "work");
}

mod many_copies_of_a_slice {
    use isa_runtime::enclose;
    #[enclose]
    #[derive(Clone, Copy)]
    pub struct P {
        a: f64,
        b: f64,
    }
    #[enclose]
    fn at(v: &[P], i: usize) -> f64 {
        v[i].a
    }
    #[enclose]
    pub fn f(x: f64) -> f64 {
        let v = vec![P { a: x, b: x }; 20000];
        let mut s = 0.0;
        for i in 0..v.len() {
            s += at(&v, i);
        }
        s
    }
    gives_up!([-1.0..=1.0], "work");
}

mod an_undecided_loop_with_growing_work_on_constants {
    use isa_runtime::enclose;
    fn fact_ln(n: u64) -> f64 {
        (1..=n).map(|k| (k as f64).ln()).sum()
    }
    #[enclose]
    fn f(x: f64) -> f64 {
        let mut n = 0;
        let mut s = 0.0;
        while s + x * x - x < 0.5 - s {
            n += 1;
            s += (-fact_ln(n)).exp() * 0.3;
        }
        s
    }
    gives_up!([0.0..=1.0], "work");
}

mod a_recursion_with_large_frames {
    use isa_runtime::enclose;
    #[enclose]
    fn f(x: f64) -> f64 {
        let mut w = [0.0; 4096];
        w[0] = x;
        if (x.cos() - x).abs() < 0.1 {
            return w[0];
        }
        f(x + (x.cos() - x) * 0.7) + w[1]
    }
    gives_up!([-1.0..=1.0], "recursion");
}

mod a_long_vec_that_is_handed_on_under_a_guard {
    use isa_runtime::enclose;
    use nalgebra::{Matrix2, Matrix3, Point2, SMatrix, SVector, Vector2, Vector3};
    use std::mem;
    use std::ops::*;
    #[enclose]
    fn step(mut v: Vec<f64>, i: usize, x: f64) -> Vec<f64> {
        if x > 9.0 {
            return vec![x];
        }
        v[i] += x;
        v
    }
    #[enclose]
    fn f(x: f64) -> f64 {
        let mut v = vec![x; 100000];
        if x < -0.9 {
            return 0.0;
        }
        for i in 0..100000 {
            v = step(v, i, x);
        }
        v[0]
    }
    gives_up!([-1.0..=1.0], "work");
}

mod a_long_vec_that_is_handed_on {
    use isa_runtime::{Domain, enclose};
    #[enclose]
    fn step(mut v: Vec<f64>, i: usize, x: f64) -> Vec<f64> {
        v[i] += x;
        v
    }
    #[enclose]
    fn f(x: f64) -> f64 {
        let mut v = vec![x; 100_000];
        for i in 0..100_000 {
            v = step(v, i, x);
        }
        v[0]
    }
    #[test]
    fn is_not_gone_through_at_each_call() {
        crate::common::assert_about(f_enclose(Domain::new([0.0..=1.0]).unwrap()).range(), 0.0, 2.0, 1e-9);
    }
}

mod a_choice_between_references_to_long_tables {
    use isa_runtime::enclose;
    #[enclose]
    fn f(x: f64) -> f64 {
        let t = vec![1.0; 100_000];
        let u = vec![2.0; 100_000];
        let (a, b) = (&t, &u);
        let mut s = 0.0;
        for i in 0..100_000 {
            let w = if x > 5.0 { a } else { b };
            s += w[i] * x;
        }
        s
    }
    gives_up!([-1.0..=1.0], "work");
}

mod a_long_history_of_choices_that_an_arm_decides {
    use isa_runtime::enclose;
    #[enclose]
    fn f(x: f64) -> f64 {
        let (mut s, mut history) = (x, Vec::new());
        for _ in 0..40_000 {
            if x > 0.0 {
                s += 1.0;
            }
            if x < -0.5 {
                s -= 2.0;
            }
            history.push(s);
        }
        let chosen = if x > 0.0 || x < -0.5 { vec![x; 40_000] } else { history };
        chosen[39_999]
    }
    gives_up!([-1.0..=1.0], "work");
}

mod long_rows_that_change_places {
    use isa_runtime::{Domain, enclose};
    #[enclose]
    fn f(x: f64) -> f64 {
        let mut rows = Vec::from([vec![x; 100_000], vec![x + 1.0; 100_000]]);
        for _ in 0..1_000_001 {
            rows.swap(0, 1);
        }
        rows[0][0]
    }
    #[test]
    fn are_not_copied() {
        crate::common::assert_about(f_enclose(Domain::new([0.0..=1.0]).unwrap()).range(), 1.0, 2.0, 1e-9);
    }
}

mod a_fact_about_a_long_chain_of_abs {
    use isa_runtime::{Domain, enclose};
    #[enclose]
    fn f(x: f64) -> f64 {
        let mut y = x;
        for _ in 0..300_000 {
            y = y.abs();
        }
        if y > 0.5 { y } else { 0.0 }
    }
    #[test]
    fn does_not_overflow_the_stack() {
        crate::common::assert_about(f_enclose(Domain::new([-1.0..=1.0]).unwrap()).range(), 0.0, 1.0, 1e-9);
    }
}
