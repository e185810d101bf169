//! What helpers may be given, and what they may be called.

mod closure_for_a_helper {
    use isa_runtime::enclose;
    #[enclose]
    fn rk4(slope: impl Fn(f64, f64) -> f64, t: f64, y: f64, h: f64) -> f64 {
        let k1 = slope(t, y);
        let k2 = slope(t + h / 2.0, y + h / 2.0 * k1);
        let k3 = slope(t + h / 2.0, y + h / 2.0 * k2);
        let k4 = slope(t + h, y + h * k3);
        y + h / 6.0 * (k1 + 2.0 * k2 + 2.0 * k3 + k4)
    }
    #[enclose]
    pub fn f(start: f64, rate: f64) -> f64 {
        let mut y = start;
        for step in 0..4 {
            y = rk4(|t, y| t.cos() - rate * y, 0.1 * step as f64, y, 0.1);
        }
        y
    }
    is_enclosed!([-1.0..=1.0, 0.5..=2.0]);
}

mod function_for_a_helper {
    use isa_runtime::enclose;
    #[enclose]
    fn simpson<F: Fn(f64) -> f64>(g: F, a: f64, b: f64) -> f64 {
        (b - a) / 6.0 * (g(a) + 4.0 * g((a + b) / 2.0) + g(b))
    }
    #[enclose]
    fn pointer(g: fn(f64) -> f64, a: f64) -> f64 {
        g(g(a))
    }
    #[enclose]
    fn dynamic(g: &dyn Fn(f64) -> f64, a: f64) -> f64 {
        g(a) - g(0.0)
    }
    #[enclose]
    fn bell(x: f64) -> f64 {
        (-x * x).exp()
    }
    #[enclose]
    pub fn f(a: f64, b: f64) -> f64 {
        let scaled = |t: f64| t * b;
        simpson(bell, a, b)
            + simpson(f64::sin, 0.0, a)
            + pointer(bell, a)
            + dynamic(&scaled, a)
            + simpson(scaled, 0.0, 1.0)
    }
    is_enclosed!([-1.0..=1.0, 0.5..=2.0]);
}

mod closure_on_arrays {
    use isa_runtime::enclose;
    #[enclose]
    fn euler<F>(field: &F, y: [f64; 2]) -> [f64; 2]
    where
        F: Fn(&[f64; 2]) -> [f64; 2],
    {
        let slope = field(&y);
        [y[0] + 0.1 * slope[0], y[1] + 0.1 * slope[1]]
    }
    #[enclose]
    pub fn f(angle: f64, speed: f64) -> f64 {
        let pendulum = |y: &[f64; 2]| [y[1], -y[0].sin()];
        euler(&pendulum, euler(&pendulum, [angle, speed]))[0]
    }
    is_enclosed!([-1.0..=1.0, 0.5..=2.0]);
}

mod two_slices {
    use isa_runtime::enclose;
    #[enclose]
    fn dot(a: &[f64], b: &[f64]) -> f64 {
        a.iter().zip(b).map(|(a, b)| a * b).sum()
    }
    #[enclose]
    pub fn f(x: f64, y: f64) -> f64 {
        let v = [x, y];
        dot(&v, &v) + dot(&v, &[2.0, 3.0])
    }
    is_enclosed!([-1.0..=1.0, 0.5..=2.0]);
}

mod growing_vec {
    use isa_runtime::enclose;
    #[enclose]
    fn extend(terms: &mut Vec<f64>, x: f64) {
        terms.push(x * x);
        terms[0] += x;
    }
    #[enclose]
    pub fn f(x: f64, y: f64) -> f64 {
        let mut terms = vec![1.0];
        extend(&mut terms, x);
        extend(&mut terms, y);
        terms.iter().product()
    }
    is_enclosed!([-1.0..=1.0, 0.5..=2.0]);
}

mod impl_trait {
    use isa_runtime::enclose;
    pub trait Kernel {
        fn at(&self, r: f64) -> f64;
    }
    pub struct Gauss {
        width: f64,
    }
    #[enclose]
    impl Kernel for Gauss {
        fn at(&self, r: f64) -> f64 {
            (-(r / self.width).powi(2)).exp()
        }
    }
    #[enclose]
    fn smoothed(kernel: &impl Kernel, x: f64) -> f64 {
        kernel.at(x - 0.5) + kernel.at(x + 0.5)
    }
    #[enclose]
    fn bounded<K: Kernel>(kernel: &K, x: f64) -> f64 {
        kernel.at(x).min(0.9)
    }
    #[enclose]
    pub fn f(x: f64) -> f64 {
        let kernel = Gauss { width: 0.7 };
        smoothed(&kernel, x) - bounded(&kernel, x)
    }
    is_enclosed!([-1.0..=1.0]);
}

mod conversions_in_generic_code {
    use isa_runtime::enclose;
    use num_traits::Float;
    #[enclose]
    fn wave<T: Float + Into<f64> + From<f32>>(x: T) -> f64 {
        let four: T = From::from(4f32);
        f64::sin((x * four).into()) + f64::cos(x.into())
    }
    #[enclose]
    fn half<T: Float + From<f32>>(x: T) -> T {
        x * From::from(0.5f32) + 2f32.into()
    }
    #[enclose]
    pub fn f(x: f64) -> f64 {
        wave(x) + half(x)
    }
    is_enclosed!([-1.0..=1.0]);
}

mod helpers_with_the_names_of_macros {
    use isa_runtime::enclose;
    #[enclose]
    fn test(x: f64) -> f64 {
        x + 1.0
    }
    #[enclose]
    fn map(x: f64, lo: f64, hi: f64) -> f64 {
        lo + x * (hi - lo)
    }
    #[enclose]
    fn line(x: f64) -> f64 {
        2.0 * x + line!() as f64 * 0.0
    }
    #[enclose]
    pub fn f(x: f64) -> f64 {
        test(map(line(x), 1.0, 3.0))
    }
    is_enclosed!([-1.0..=1.0]);
}

mod functions_of_libm {
    use isa_runtime::enclose;
    use libm::erfc;
    #[enclose]
    pub fn f(x: f64, y: f64) -> f64 {
        libm::erf(x * y)
            + erfc(y)
            + libm::pow(y, x)
            + libm::fabs(libm::sin(x)) * libm::log(y)
            + libm::atan2(x, y)
            + libm::fmax(x, 0.5)
    }
    is_enclosed!([-1.0..=1.0, 0.5..=2.0]);
}
