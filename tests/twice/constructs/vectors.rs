//! nalgebra's vectors, matrices and points.

mod indexed_alias {
    use isa_runtime::{Domain, enclose};
    type State = nalgebra::Vector3<f64>;
    #[enclose(vars(y))]
    fn lorenz(y: &State, dy: &mut State) {
        dy[0] = 10.0 * (y[1] - y[0]);
        dy[1] = y[0] * (28.0 - y[2]) - y[1];
        dy[2] = y.x * y.y - 8.0 / 3.0 * y.z;
    }
    #[enclose(vars(y))]
    fn energy(y: &State) -> f64 {
        y[0] * y[0] + y[1].sin() * y[2]
    }
    pub fn f(a: f64, b: f64, c: f64) -> f64 {
        energy(&State::new(a, b, c))
    }
    fn f_enclose(domain: Domain<3>) -> isa_runtime::IsModel<3> {
        energy_enclose(domain)
    }
    is_enclosed!([-1.0..=1.0, 0.5..=2.0, 0.0..=1.0]);

    #[test]
    fn is_an_output_too() {
        let (domain, mut slopes) = (Domain::new([-1.0..=1.0, 0.5..=2.0, 0.0..=1.0]).unwrap(), Default::default());
        lorenz_enclose(domain, &mut slopes);
        for (row, model) in slopes.iter().enumerate() {
            crate::checks::check(domain, model, &[], |point| {
                let mut slopes = State::zeros();
                lorenz(&point.into(), &mut slopes);
                slopes[row]
            });
        }
    }
}

mod algebra {
    use isa_runtime::enclose;
    use nalgebra::Vector3;
    #[enclose]
    pub fn f(x: f64, y: f64, z: f64) -> f64 {
        let p = Vector3::new(x, y, z);
        let axis = Vector3::new(0.0, 0.6, 0.8);
        let across = p.cross(&axis);
        let mut q = 2.0 * p.normalize() - across / 3.0;
        q += axis * x;
        q.norm() + axis.dot(&p) + (-q).norm_squared() + (&p - &axis).magnitude()
    }
    is_enclosed!([-1.0..=1.0, 0.5..=2.0, 0.0..=1.0]);
}

mod matrices {
    use isa_runtime::enclose;
    use nalgebra::{Matrix2, Vector2};
    #[enclose]
    fn rotation(angle: f64) -> Matrix2<f64> {
        let (s, c) = angle.sin_cos();
        Matrix2::new(c, -s, s, c)
    }
    #[enclose]
    pub fn f(a: f64, b: f64) -> f64 {
        let m = rotation(a) * rotation(b).transpose() * Matrix2::new(2.0, 0.0, 1.0, 1.0);
        let v = m * Vector2::new(1.0, b);
        v.x + m[(0, 1)] + m.determinant() + m.trace()
    }
    is_enclosed!([-1.0..=1.0, 0.5..=2.0]);
}

mod points {
    use isa_runtime::enclose;
    use nalgebra::{Point2, Vector2};
    #[enclose(vars(p))]
    fn gap(p: &Point2<f64>, centre: &Point2<f64>) -> f64 {
        (p - centre).norm() + (*p + Vector2::new(1.0, 0.0)).x + p.coords.norm()
    }
    #[enclose]
    pub fn f(x: f64, y: f64) -> f64 {
        gap(&Point2::new(x, y), &Point2::new(0.0, -1.0))
    }
    is_enclosed!([-1.0..=1.0, 0.5..=2.0]);
}

mod vector_as_the_result {
    use isa_runtime::{Domain, enclose};
    use nalgebra::Vector2;
    #[enclose(vars(r))]
    fn gravity(r: Vector2<f64>) -> Vector2<f64> {
        -r / r.norm().powi(3)
    }
    pub fn f(x: f64, y: f64) -> f64 {
        gravity(Vector2::new(x, y))[1]
    }
    fn f_enclose(domain: Domain<2>) -> isa_runtime::IsModel<2> {
        gravity_enclose(domain)[1]
    }
    is_enclosed!([-1.0..=1.0, 0.5..=2.0]);
}

mod vectors_in_a_struct {
    use isa_runtime::enclose;
    use nalgebra::Vector2;
    #[enclose]
    #[derive(Clone, Copy)]
    pub struct Ray {
        origin: Vector2<f64>,
        direction: Vector2<f64>,
    }
    #[enclose]
    impl Ray {
        fn at(&self, t: f64) -> Vector2<f64> {
            self.origin + self.direction * t
        }
    }
    #[enclose]
    pub fn f(x: f64, t: f64) -> f64 {
        let mut sum = Vector2::zeros();
        for k in 1..3 {
            sum += Ray { origin: Vector2::new(x, 0.0), direction: Vector2::new(1.0, k as f64) }.at(t);
        }
        sum.iter().map(|c| c * c).sum()
    }
    is_enclosed!([-1.0..=1.0, 0.5..=2.0]);
}
