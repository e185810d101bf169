//! A name that means another function than it seems to.

mod inherent_vs_trait {
    use isa_runtime::enclose;
    pub trait Objective {
        fn eval(&self, x: f64) -> f64;
    }
    pub struct M;
    impl M {
        pub fn eval(&self, x: f64) -> f64 {
            x + 10.0
        }
    }
    #[enclose]
    impl Objective for M {
        fn eval(&self, x: f64) -> f64 {
            x
        }
    }
    #[enclose]
    pub fn f(x: f64) -> f64 {
        M.eval(x)
    }
    gives_up!([-1.0..=1.0], "call");
}

mod trait_delegates {
    use isa_runtime::enclose;
    pub trait Objective {
        fn eval(&self, x: f64) -> f64;
    }
    pub struct M;
    impl M {
        pub fn eval(&self, x: f64) -> f64 {
            x + 10.0
        }
    }
    #[enclose]
    impl Objective for M {
        fn eval(&self, x: f64) -> f64 {
            self.eval(x)
        }
    }
    #[enclose]
    pub fn f(x: f64) -> f64 {
        M.eval(x)
    }
    gives_up!([-1.0..=1.0], "call");
}

mod glob_shadow {
    use isa_runtime::enclose;
    mod lib {
        #[isa_runtime::enclose]
        pub fn scale(x: f64) -> f64 {
            x * 4.0
        }
    }
    use lib::*;
    fn scale(x: f64) -> f64 {
        x / 4.0
    }
    #[enclose]
    pub fn f(x: f64) -> f64 {
        scale(x)
    }
    gives_up!([-1.0..=1.0], "call");
}

mod glob_shadow_generic {
    use isa_runtime::enclose;
    mod lib {
        #[isa_runtime::enclose]
        pub fn scale(x: f64, k: impl Into<f64>) -> f64 {
            x * k.into()
        }
    }
    use lib::*;
    fn scale(x: f64, k: impl Into<f64>) -> f64 {
        x / k.into()
    }
    #[enclose]
    pub fn f(x: f64) -> f64 {
        scale(x, 4)
    }
    gives_up!([-1.0..=1.0], "mismatch");
}

mod use_shadow {
    use isa_runtime::enclose;
    mod other {
        pub fn scale(x: f64) -> f64 {
            x * 4.0
        }
    }
    #[enclose]
    fn scale(x: f64) -> f64 {
        x / 4.0
    }
    #[enclose]
    pub fn f(x: f64) -> f64 {
        use other::scale;
        scale(x)
    }
    gives_up!([-1.0..=1.0], "call");
}

mod own_real_eps {
    use isa_runtime::enclose;
    pub trait Real: Copy + std::ops::Add<Output = Self> + std::ops::Mul<Output = Self> {
        fn epsilon() -> Self;
    }
    impl Real for f64 {
        fn epsilon() -> f64 {
            1e-6
        }
    }
    #[enclose]
    pub fn f<T: Real>(x: T) -> T {
        x * x + T::epsilon()
    }
    is_enclosed!([-1.0..=1.0]);
}
