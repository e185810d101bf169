use isa_runtime::{enclose, Domain};
use std::ops::Add;

/// A point.
#[enclose]
#[derive(Clone, Copy, Debug)]
pub struct Point {
    x: f64,
    y: f64,
}

#[enclose]
impl Add for Point {
    type Output = Point;
    fn add(self, other: Point) -> Point {
        Point { x: self.x + other.x, y: self.y + other.y }
    }
}

trait Shape {
    fn depth(&self, x: f64) -> f64;
}

struct Bowl(f64);

#[enclose]
impl Shape for Bowl {
    fn depth(&self, x: f64) -> f64 {
        self.0 * x * x
    }
}

mod inner {
    use isa_runtime::enclose;

    #[enclose]
    fn half(x: f64) -> f64 {
        x / 2.0
    }

    #[enclose]
    pub(crate) fn root(x: f64) -> Option<f64> {
        if x < 0.0 { None } else { Some(half(x).sqrt()) }
    }
}

#[enclose]
fn twice<F: Fn(f64) -> f64>(step: F, x: f64) -> f64 {
    step(step(x))
}

/// Many constructs at once.
#[enclose]
#[allow(non_snake_case)]
pub fn mixed(x: f64, T: f64) -> f64 {
    assert!(T > 0.0, "{} is too cold", T);
    debug_assert!(x < 9.0);
    let scale = 1.1f64.powi(3);
    let (mut sum, mut count) = (0.0, 0u32);
    let mut terms = vec![1.0];
    for weight in [0.5, 2.0].iter() {
        if x * weight > 0.3 {
            count += 1;
            continue;
        }
        sum += Bowl(*weight).depth(x) * scale;
        terms.extend(vec![x]);
    }
    if x > 8.0 {
        panic!("out of range");
    }
    let point = Point { x, y: T } + Point { x: 1.0, y: sum };
    let rest = match inner::root(x) {
        Some(root) if root > 0.5 => return root,
        Some(root) => root,
        None => twice(|it| it * T, x),
    };
    point.x * point.y + rest + f64::from(count) + terms.iter().sum::<f64>()
}

#[test]
fn it_is_enclosed() {
    let model = mixed_enclose(Domain::new([(-1.0, 1.0), (1.0, 2.0)]).unwrap());
    assert!(model.checked_range().is_ok(), "{}", model);
    for step in 0..101 {
        let x = f64::from(step) / 50.0 - 1.0;
        assert!(model.at([x, 1.5]).unwrap().contains(mixed(x, 1.5)));
    }
}
