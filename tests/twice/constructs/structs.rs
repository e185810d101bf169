//! Variables in the user's own types.

mod plain_fields {
    use isa_runtime::enclose;
    #[enclose]
    #[derive(Clone, Copy)]
    pub struct Point {
        x: f64,
        y: f64,
    }
    #[enclose(vars(p))]
    fn radius(p: &Point) -> f64 {
        (p.x * p.x + p.y * p.y).sqrt()
    }
    #[enclose]
    pub fn f(x: f64, y: f64) -> f64 {
        let mut p = Point { x, y };
        p.y *= 2.0;
        if p.x > 0.0 {
            p.x -= 0.5;
        }
        let Point { x, .. } = p;
        radius(&p) + x + radius(&Point { x: 1.0, ..p })
    }
    is_enclosed!([-1.0..=1.0, 0.5..=2.0]);
}

mod operators {
    use isa_runtime::enclose;
    use std::ops::{Add, AddAssign, Mul, Neg, Sub};
    #[enclose]
    #[derive(Clone, Copy, Debug, PartialEq)]
    pub struct V {
        pub x: f64,
        pub y: f64,
    }
    #[enclose]
    impl Add for V {
        type Output = V;
        fn add(self, other: V) -> V {
            V { x: self.x + other.x, y: self.y + other.y }
        }
    }
    #[enclose]
    impl Sub for V {
        type Output = Self;
        fn sub(self, other: Self) -> Self::Output {
            Self { x: self.x - other.x, y: self.y - other.y }
        }
    }
    #[enclose]
    impl Mul<f64> for V {
        type Output = V;
        fn mul(self, k: f64) -> V {
            V::new(self.x * k, self.y * k)
        }
    }
    #[enclose]
    impl Mul<V> for f64 {
        type Output = V;
        fn mul(self, v: V) -> V {
            v * self
        }
    }
    #[enclose]
    impl Neg for V {
        type Output = V;
        fn neg(self) -> V {
            self * -1.0
        }
    }
    #[enclose]
    impl AddAssign for V {
        fn add_assign(&mut self, other: V) {
            self.x += other.x;
            self.y += other.y;
        }
    }
    #[enclose]
    impl V {
        const UP: V = V { x: 0.0, y: 1.0 };
        pub fn new(x: f64, y: f64) -> Self {
            Self { x, y }
        }
        pub fn dot(self, other: V) -> f64 {
            self.x * other.x + self.y * other.y
        }
        pub fn length(&self) -> f64 {
            self.dot(*self).sqrt()
        }
        pub fn abs(self) -> V {
            V::new(self.x.abs(), self.y.abs())
        }
        pub fn scale(&mut self, k: f64) {
            self.x *= k;
            self.y *= k;
        }
    }
    #[enclose]
    pub fn f(x: f64, y: f64) -> f64 {
        let mut p = V::new(x, y);
        let centre = V::new(0.25, -1.0);
        p += 0.5 * centre;
        if x < 0.0 {
            p.scale(y);
        }
        let q = if y > 1.0 { -p } else { centre };
        (p - centre).abs().length() + V::UP.dot(q) + (centre * x + q).x
    }
    is_enclosed!([-1.0..=1.0, 0.5..=2.0]);
}

mod operators_on_references {
    use isa_runtime::enclose;
    #[enclose]
    #[derive(Clone)]
    pub struct Complex {
        re: f64,
        im: f64,
    }
    #[enclose]
    impl<'a> std::ops::Mul<&'a Complex> for &'a Complex {
        type Output = Complex;
        fn mul(self, other: &Complex) -> Complex {
            Complex { re: self.re * other.re - self.im * other.im, im: self.re * other.im + self.im * other.re }
        }
    }
    #[enclose]
    pub fn f(re: f64, im: f64) -> f64 {
        let z = Complex { re, im };
        let mut power = Complex { re: 1.0, im: 0.0 };
        for _ in 0..3 {
            power = &power * &z;
        }
        power.im
    }
    is_enclosed!([-1.0..=1.0, 0.5..=2.0]);
}

mod unit_newtypes {
    use isa_runtime::enclose;
    #[enclose]
    #[derive(Clone, Copy)]
    pub struct Metres(pub f64);
    #[enclose]
    #[derive(Clone, Copy)]
    pub struct Seconds(pub f64);
    #[enclose]
    impl std::ops::Div<Seconds> for Metres {
        type Output = f64;
        fn div(self, time: Seconds) -> f64 {
            self.0 / time.0
        }
    }
    #[enclose(vars(height))]
    fn fall(height: Metres) -> Seconds {
        let Metres(h) = height;
        Seconds((2.0 * h / 9.81).sqrt())
    }
    #[enclose]
    pub fn f(h: f64, t: f64) -> f64 {
        Metres(h) / fall(Metres(h)) + Metres(3.0) / Seconds(t)
    }
    is_enclosed!([1.0..=2.0, 0.5..=2.0]);
}

mod generic_struct {
    use isa_runtime::enclose;
    use num_traits::Float;
    #[enclose]
    #[derive(Clone, Copy)]
    pub struct Point<T> {
        x: T,
        y: T,
    }
    #[enclose]
    impl<T: Float> Point<T> {
        fn new(x: T, y: T) -> Self {
            Point { x, y }
        }
        fn distance(&self, other: &Point<T>) -> T {
            (self.x - other.x).hypot(self.y - other.y)
        }
    }
    #[enclose]
    pub fn f(x: f64, y: f64) -> f64 {
        Point::new(x, y).distance(&Point { x: 3.0, y: x })
    }
    is_enclosed!([-1.0..=1.0, 0.5..=2.0]);
}

mod nested_structs {
    use isa_runtime::enclose;
    #[enclose]
    #[derive(Clone, Copy)]
    pub struct V {
        x: f64,
        y: f64,
    }
    #[enclose]
    #[derive(Clone, Copy)]
    pub struct Body {
        position: V,
        velocity: [f64; 2],
        bounces: u32,
    }
    #[enclose(vars(body))]
    fn step(body: &mut Body, dt: f64) {
        body.position.x += body.velocity[0] * dt;
        body.position.y += body.velocity[1] * dt;
        if body.position.y < 0.0 {
            body.velocity[1] = -body.velocity[1];
            body.bounces += 1;
        }
    }
    #[enclose]
    pub fn f(u: f64, h: f64) -> f64 {
        let mut body = Body { position: V { x: 0.0, y: h }, velocity: [u, -1.0], bounces: 0 };
        for _ in 0..3 {
            step(&mut body, 0.3);
        }
        body.position.x + body.position.y + body.bounces as f64
    }
    is_enclosed!([-1.0..=1.0, 0.5..=2.0]);
}

mod list_of_structs {
    use isa_runtime::enclose;
    #[enclose]
    #[derive(Clone, Copy)]
    pub struct P {
        x: f64,
        y: f64,
    }
    #[enclose(vars(corners))]
    fn area(corners: &[P]) -> f64 {
        let mut twice = 0.0;
        for i in 0..corners.len() {
            let (a, b) = (corners[i], corners[(i + 1) % corners.len()]);
            twice += a.x * b.y - b.x * a.y;
        }
        twice.abs() / 2.0
    }
    #[enclose]
    pub fn f(x: f64, y: f64) -> f64 {
        area(&[P { x: 0.0, y: 0.0 }, P { x: 2.0, y: 0.0 }, P { x, y }])
    }
    is_enclosed!([-1.0..=1.0, 0.5..=2.0]);
}

mod self_as_the_variables {
    use isa_runtime::{Domain, enclose};
    #[enclose]
    #[derive(Clone, Copy)]
    pub struct Rgb {
        r: f64,
        g: f64,
    }
    impl Rgb {
        #[enclose(vars(self))]
        fn luminance(&self) -> f64 {
            0.3 * self.r + 0.7 * self.g.powf(2.2)
        }
    }
    pub fn f(r: f64, g: f64) -> f64 {
        Rgb { r, g }.luminance()
    }
    fn f_enclose(domain: Domain<2>) -> isa_runtime::IsModel<2> {
        Rgb::luminance_enclose(domain)
    }
    is_enclosed!([-1.0..=1.0, 0.5..=2.0]);
}

mod struct_as_the_result {
    use isa_runtime::{Domain, enclose};
    #[enclose]
    pub struct Polar {
        pub radius: f64,
        pub angle: f64,
    }
    #[enclose]
    fn polar(x: f64, y: f64) -> Polar {
        Polar { radius: x.hypot(y), angle: y.atan2(x) }
    }
    pub fn f(x: f64, y: f64) -> f64 {
        polar(x, y).angle
    }
    fn f_enclose(domain: Domain<2>) -> isa_runtime::IsModel<2> {
        polar_enclose(domain).angle
    }
    is_enclosed!([-1.0..=1.0, 0.5..=2.0]);
}

mod struct_as_a_parameter_too {
    use isa_runtime::{Domain, enclose};
    #[enclose]
    #[derive(Clone, Copy)]
    pub struct P {
        x: f64,
        y: f64,
    }
    #[enclose]
    impl std::ops::Sub for P {
        type Output = P;
        fn sub(self, o: P) -> P {
            P { x: self.x - o.x, y: self.y - o.y }
        }
    }
    pub struct Circle {
        centre: P,
        radius: f64,
    }
    #[enclose(vars(p))]
    fn distance(p: P, circle: &Circle) -> f64 {
        let d = p - circle.centre;
        d.x.hypot(d.y) - circle.radius
    }
    const UNIT: Circle = Circle { centre: P { x: 0.5, y: 0.0 }, radius: 1.0 };
    pub fn f(x: f64, y: f64) -> f64 {
        distance(P { x, y }, &UNIT)
    }
    fn f_enclose(domain: Domain<2>) -> isa_runtime::IsModel<2> {
        distance_enclose(domain, &UNIT)
    }
    is_enclosed!([-1.0..=1.0, 0.5..=2.0]);
}

mod trait_for_both_floats {
    use isa_runtime::enclose;
    pub trait Ease {
        fn smooth(self) -> Self;
        fn bounce(self) -> Self;
        fn mix(self, other: Self, share: Self) -> Self;
    }
    macro_rules! ease {
        ($float:ident) => {
            #[enclose]
            impl Ease for $float {
                fn smooth(self) -> Self {
                    self * self * (3.0 - 2.0 * self)
                }
                fn bounce(self) -> Self {
                    if self < 0.5 { (2.0 * self).smooth() } else { (self * std::$float::consts::PI).sin() }
                }
                fn mix(self, other: $float, share: $float) -> $float {
                    self + (other - self) * share
                }
            }
        };
    }
    ease!(f32);
    ease!(f64);
    #[enclose]
    pub fn f(t: f64) -> f64 {
        t.bounce() + 2.0f64.mix(3.0, t)
    }
    is_enclosed!([0.0..=1.0]);
}

mod alias_of_an_array {
    use isa_runtime::{Domain, enclose};
    type V2 = [f64; 2];
    #[enclose(vars(a, b))]
    fn add(a: V2, b: &V2) -> V2 {
        [a[0] + b[0], a[1] + b[1]]
    }
    #[enclose(vars(p))]
    fn norm(p: V2) -> f64 {
        let q: V2 = add(p, &[1.0, 2.0]);
        q.iter().map(|c| c * c).sum::<f64>().sqrt()
    }
    pub fn f(x: f64, y: f64) -> f64 {
        norm([x, y])
    }
    fn f_enclose(domain: Domain<2>) -> isa_runtime::IsModel<2> {
        norm_enclose(domain)
    }
    is_enclosed!([-1.0..=1.0, 0.5..=2.0]);
}

mod enum_chosen_by_a_branch {
    use isa_runtime::enclose;
    #[enclose]
    #[derive(Clone, Copy, PartialEq)]
    pub enum Phase {
        Liquid,
        Vapour,
    }
    #[enclose]
    fn phase(t: f64) -> Phase {
        if t < 0.3 { Phase::Liquid } else { Phase::Vapour }
    }
    #[enclose]
    pub fn f(t: f64) -> f64 {
        match phase(t) {
            Phase::Liquid => 4.2 * t,
            Phase::Vapour => 22.0 + 2.0 * t,
        }
    }
    is_enclosed!([-1.0..=1.0]);
}
