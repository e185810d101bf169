//! Facts, signed zeros, fused sums and the optimiser's powers.

mod stale_fact {
    use isa_runtime::enclose;
    #[enclose]
    pub fn f(x: f64, a: f64, b: f64) -> f64 {
        let t = 2.0 * if x > 0.0 { a } else { b };
        let _u = if x > 0.0 { t } else { 1.0 };
        if 2.0 * a > 1.0 { t } else { 1.0 }
    }
    is_enclosed!([-1.0..=1.0, 0.0..=1.0, 0.0..=1.0]);
}

mod two_zeros {
    use isa_runtime::enclose;
    #[enclose]
    pub fn f(x: f64) -> f64 {
        (0.0 - x).signum() * (-0.0 - x).signum()
    }
    is_enclosed!([-1.0..=1.0], [0.0]);
}

mod fused_order {
    use isa_runtime::enclose;
    #[enclose]
    pub fn f(a: f64, b: f64, c: f64, d: f64) -> f64 {
        let p = a.mul_add(b, c.mul_add(d, -0.0));
        let q = c.mul_add(d, a.mul_add(b, -0.0));
        if p >= 0.0 { q.sqrt() } else { 0.0 }
    }
    is_enclosed!([-1.0..=1.0, -1.0..=1.0, -1.0..=1.0, -1.0..=1.0], [-0.1, 0.1, 0.1, 0.1]);
}

mod fused_zero {
    use isa_runtime::enclose;
    #[enclose]
    pub fn f(x: f64, y: f64) -> f64 {
        let p = x.mul_add(y, 0.0);
        if p >= 0.0 { p.signum() } else { 1.0 }
    }
    is_enclosed!([-1.0..=1.0, -1.0..=1.0], [1e-200, -1e-200]);
}

mod base_eight {
    use isa_runtime::enclose;
    #[enclose]
    pub fn f(x: f64) -> f64 {
        8f64.powf(x)
    }
    is_enclosed!([0.0..=10.8]);
}

mod folded_powi {
    use isa_runtime::enclose;
    #[enclose]
    pub fn f(x: f64) -> f64 {
        let mut s = 0.0;
        for i in 1..=4 {
            s += x * 1.005f64.powi(120 * i);
        }
        s
    }
    is_enclosed!([1.0..=2.0]);
}

mod huge_exponent {
    use isa_runtime::enclose;
    #[enclose]
    pub fn f(x: f64) -> f64 {
        x.powf(3e9)
    }
    is_enclosed!([1.0000002..=1.00000021]);
}

mod pow_twice {
    use isa_runtime::enclose;

    struct Src(f64);
    impl Src {
        fn get(&mut self) -> f64 {
            self.0 += 1.0;
            self.0
        }
    }
    #[enclose]
    pub fn f(x: f64) -> f64 {
        let mut s = Src(0.0);
        let p = s.get().powi(2);
        let y = p * x;
        if (x - 0.305).abs() < 0.005 { -s.0 * 10.0 + 15.0 } else { y }
    }
    is_enclosed!([-1.0..=1.0], [0.305]);
}

mod pow_twice_panic {
    use isa_runtime::enclose;

    #[enclose]
    pub fn f(x: f64) -> f64 {
        let mut it = [3.0f64].into_iter();
        let r = &mut it;
        let p = r.last().unwrap().powi(2);
        p * x
    }
    is_enclosed!([-1.0..=1.0]);
}

mod pow_twice_std {
    use isa_runtime::enclose;

    #[enclose]
    pub fn f(x: f64) -> f64 {
        let mut it = [1.0f64, 2.0, 3.0, 4.0].into_iter();
        let r = &mut it;
        let p = r.take(2).sum::<f64>().powi(2);
        let y = p * x;
        if (x - 0.305).abs() < 0.005 { 100.0 * it.len() as f64 } else { y }
    }
    is_enclosed!([-1.0..=1.0], [0.305]);
}

mod pow_lit {
    use isa_runtime::enclose;

    #[enclose]
    pub fn f(x: f64) -> f64 {
        let t = 3.0;
        x * f64::powi(t, 2) + 10f64.powf(-t / 2.0) * x
    }
    is_enclosed!([-1.0..=1.0]);
}

mod power_shadowed_by_an_import {
    use isa_runtime::enclose;
    mod earth {
        pub const g: f64 = 9.8;
    }
    #[enclose]
    pub fn f(x: f64) -> f64 {
        let g = 2f64.powi(3);
        if x > 0.30 && x < 0.31 {
            use earth::g;
            x * g
        } else {
            0.0
        }
    }
    is_enclosed!([-1.0..=1.0], [0.305]);
}

mod power_of_a_lifted_constant {
    use isa_runtime::enclose;
    #[enclose]
    fn g(b: f64, x: f64) -> f64 {
        b.powf(x)
    }
    #[enclose]
    pub fn f(x: f64) -> f64 {
        let y = 8f64.powf(x);
        let z = g(std::hint::black_box(8.0), x);
        let t = (3.0 * x).exp2();
        if x > 1.30 && x < 1.31 && y >= t { (z - t).sqrt() } else { 0.0 }
    }
    is_enclosed!([1.0..=2.0], [1.3025999056198858]);
}

mod power_that_may_be_nan {
    use isa_runtime::{Domain, enclose};
    #[enclose]
    pub fn f(x: f64) -> f64 {
        let n = std::hint::black_box(30);
        let d = 1.1f64.powi(n) - 1.1f64.powf(30.0);
        if x > 0.30 && x < 0.31 { x * (d / d) } else { 0.0 }
    }

    #[test]
    fn may_be_a_number_too() {
        let model = f_enclose(Domain::new([0.0..=1.0]).unwrap());
        assert_eq!(crate::common::fault(&model, [0.305], f(0.305)), None);
    }
}

mod power_of_a_clamped_base {
    use isa_runtime::enclose;
    #[enclose]
    #[inline(never)]
    fn g(b: f64, x: f64) -> f64 {
        b.powf(x)
    }
    #[enclose]
    pub fn f(x: f64, y: f64) -> f64 {
        let b = y.clamp(0.0, 8.0);
        if y > 8.0 {
            let (p, z) = (b.powf(x), g(b, x));
            if p >= p { (z - p).sqrt() } else { 0.0 }
        } else {
            0.0
        }
    }
    is_enclosed!([1.0..=2.0, 7.0..=9.0], [1.5378279207411858, 8.450897583121257]);
}

mod power_after_an_equality {
    use isa_runtime::enclose;
    #[enclose]
    #[inline(never)]
    fn g(x: f64) -> f64 {
        x.powi(30)
    }
    #[enclose]
    pub fn f(x: f64) -> f64 {
        if x == 1.1 {
            let (p, z) = (x.powi(30), g(x));
            if p >= p { (z - p).sqrt() + (p - z).sqrt() } else { 0.0 }
        } else {
            0.0
        }
    }
    is_enclosed!([1.0..=1.1], [1.1]);
}

mod libm_beside_std {
    use isa_runtime::{Domain, enclose};
    #[enclose]
    pub fn f(x: f64, level: f64) -> f64 {
        if libm::exp(x) >= level { (x.exp() - level).sqrt() } else { 0.0 }
    }

    #[test]
    fn may_round_otherwise() {
        assert!(f_enclose(Domain::new([0.0..=1.0, 1.0..=3.0]).unwrap()).checked_range().is_err());
    }
}

mod bound_power_of_a_call {
    use isa_runtime::enclose;
    const B: f64 = 1.0000001;
    fn base() -> f64 {
        B
    }
    #[enclose]
    fn h(x: f64, n: i32) -> f64 {
        let p = base().powi(n);
        if (x - 0.305).abs() < 0.005 { (x * 0.0 + p - 1.1051709126143208) * 1e15 } else { 0.0 }
    }
    #[enclose]
    pub fn f(x: f64) -> f64 {
        h(x, 1000000) + h(x + 5.0, 7) + h(x + 7.0, 9) + h(x + 9.0, 11)
    }
    is_enclosed!([-1.0..=1.0], [0.305]);
}

mod acosh_of_libm {
    use isa_runtime::enclose;
    #[enclose]
    pub fn f(x: f64) -> f64 {
        libm::acosh(x)
    }
    gives_up!([-1e7..=2.0], "acosh");
}

mod power_of_a_base_that_derefs {
    use isa_runtime::enclose;
    #[enclose]
    pub fn f(x: f64) -> f64 {
        let rate = Box::new(1.1f64);
        x * rate.powi(301)
    }
    is_enclosed!([1.0..=2.0], [1.0], [2.0]);
}

mod power_through_a_trait {
    use isa_runtime::{Domain, enclose};
    use num_traits::Float;
    #[enclose(params(rate))]
    fn f(x: f64, rate: f64) -> f64 {
        x * Float::powi(rate, 12)
    }

    #[test]
    fn it_may_be_folded() {
        let range = f_enclose(Domain::new([1.0..=2.0]).unwrap(), std::hint::black_box(1.1)).range();
        assert!(range.contains(f(2.0, 1.1)) && range.contains(2.0 * 1.1f64.powf(12.0)));
    }
}

mod power_under_another_name {
    use isa_runtime::{Domain, enclose};
    use num_traits::Float as Real;
    type Number = f64;
    #[enclose(params(c), alias(Number))]
    #[allow(unused_parens, reason = "they are under test")]
    fn f(x: f64, c: f64) -> [f64; 4] {
        let (k) = c.powi(300);
        [x * <_ as Real>::powi(c, 300), x * Real::powi(c, 300), x * Number::powi(c, 300), x * k]
    }

    struct Rate(f64);
    impl std::ops::Deref for Rate {
        type Target = f64;
        fn deref(&self) -> &f64 {
            &self.0
        }
    }
    impl Rate {
        #[enclose]
        fn grow(&self, x: f64) -> f64 {
            x * self.powi(300)
        }
    }

    #[test]
    fn it_may_be_folded() {
        let (domain, c) = (Domain::new([0.5..=1.0]).unwrap(), std::hint::black_box(1.1f64));
        for model in f_enclose(domain, c).into_iter().chain([Rate(c).grow_enclose(domain)]) {
            let range = model.checked_range().unwrap();
            assert!([c.powf(300.0), f(1.0, c)[0], Rate(c).grow(1.0)].iter().all(|&it| range.contains(it)));
        }
    }
}

mod exp2_of_a_constant {
    use isa_runtime::{Domain, enclose};
    #[enclose(params(k))]
    fn straight(x: f64, k: f64) -> f64 {
        x * k.exp2()
    }
    #[enclose(params(k))]
    fn recorded(x: f64, k: f64) -> f64 {
        if x < 0.0 { 0.0 } else { x * f64::exp2(k) }
    }

    #[test]
    fn may_be_folded_as_a_power() {
        let (domain, k) = (Domain::new([1.0..=1.0]).unwrap(), std::hint::black_box(1.523f64));
        for model in [straight_enclose(domain, k), recorded_enclose(domain, k)] {
            let values = [straight(1.0, 1.523), recorded(1.0, k), std::hint::black_box(2f64).powf(k)];
            assert!(values.iter().all(|&value| model.range().contains(value)), "{model}");
        }
    }
}

mod a_power_of_the_users_keeps_its_meaning {
    use isa_runtime::enclose;
    #[derive(Clone, Copy)]
    struct Base(f64);
    impl Base {
        fn powf<T: Into<f64>>(self, exponent: T) -> f64 {
            self.0.powf(exponent.into())
        }
        fn powi(&self, exponent: i32) -> f64 {
            self.0.powi(exponent)
        }
    }
    #[allow(dead_code, reason = "it must not be called")]
    trait Other {
        fn powi(self, exponent: i32) -> f64;
    }
    impl Other for Base {
        fn powi(self, _: i32) -> f64 {
            -1.0
        }
    }
    #[enclose]
    pub fn f(x: f64) -> f64 {
        let (own, lent) = (Base(2.0), [&Base(2.0)]);
        if x > 0.3 && x < 0.32 { x * own.powf::<f32>(10.1) + x * lent[0].powi(3) + x * own.0.r#powi(3) } else { 0.0 }
    }
    is_enclosed!([0.0..=1.0], [0.3125]);
}

mod two_powers_of_a_computed_constant {
    use isa_runtime::{Domain, enclose};
    #[enclose]
    fn f(x: f64, exponent: i32) -> f64 {
        let values = [0.1, x];
        let base = values[0] + 1.2;
        if x < base.powi(30) { 0.0 } else { (x - base.powi(exponent)).sqrt() }
    }

    #[test]
    fn need_not_agree() {
        assert!(f_enclose(Domain::new([2000.0..=3000.0]).unwrap(), 30).checked_range().is_err());
        assert_eq!(f(2000.0, 30), 0.0);
    }
}

mod two_powers_of_a_value_that_the_compiler_may_know {
    use isa_runtime::{Domain, enclose};
    macro_rules! bases {
        ($($name:ident $exponent:tt |$x:ident, $y:ident| $base:block)*) => {$(
            #[test]
            fn $name() {
                #[enclose]
                fn f($x: f64, $y: f64, exponent: i32) -> f64 {
                    let base: f64 = $base;
                    if $x < base.powi($exponent) { 0.0 } else { ($x - base.powi(exponent)).sqrt() }
                }
                let model = f_enclose(Domain::new([0.0..=3000.0, -2.0..=2.0]).unwrap(), $exponent);
                assert!(model.checked_range().is_err() && model.range().contains(f(3000.0, 1.0, $exponent)));
            }
        )*};
    }
    bases! {
        after_a_comparison 30 |x, _y| { let base = [0.1, x][0] + 1.2; if x < base { return 0.0; } base }
        squares 2 |x, _y| { [2.759, x][0] }
        reciprocals { -1 } |x, _y| { [8.379, x][0] }
        an_indicator 30 |x, y| { (if y > 0.0 { 1.0 } else { 0.0 }) + 0.3 }
        far_from_a_branch 30 |x, y| { let s: f64 = if y > 0.0 { 0.1 } else { 0.05 }; s.mul_add(2.0, 0.1).mul_add(2.0, 0.7) }
        a_zero_factor 30 |x, y| { y * 0.0 + 1.3 }
        a_zeroth_power 30 |x, _y| { 1.3 * x.powi(0) }
    }
}

mod two_nans_of_one_node_may_differ_in_sign {
    use isa_runtime::enclose;
    #[enclose]
    pub fn f(x: f64) -> f64 {
        let root = x.sqrt();
        let negated = -root;
        if (negated * root).is_sign_negative() { 1.0 } else { 1f64.copysign(root * negated) }
    }

    #[test]
    fn so_both_are_allowed() {
        let range = f_enclose(isa_runtime::Domain::new([-1.0..=1.0]).unwrap()).range();
        assert!(range.contains(-1.0) && range.contains(f(-0.5)));
    }
}

mod a_subnormal_row {
    use isa_runtime::{Domain, enclose};
    #[enclose(params(time))]
    fn f(y: f64, z: f64, time: f64) -> f64 {
        y + z * y * (-time).exp()
    }

    #[test]
    fn holds_its_points() {
        for time in [740.5, 740.9, 742.1] {
            let model = f_enclose(Domain::new([1.0..=2.0, 1.0..=2.0]).unwrap(), time);
            for z in (16..=32).map(|cell| f64::from(cell) / 16.0) {
                assert!(model.at([1.0, z]).unwrap().contains(f(1.0, z, time)));
            }
        }
    }
}
