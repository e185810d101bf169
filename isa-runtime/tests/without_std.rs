//! Without `std` there is no heap to fall back on, so what does not fit must still be sound.
#![cfg(not(feature = "std"))]

use isa_runtime::{Domain, Interval, enclose};

#[enclose]
fn iterate(mut x: f64, steps: usize) -> f64 {
    for _ in 0..steps {
        x = 0.5 * x.sin() + 0.25;
    }
    x
}

/// Keeps two hundred values of all the variables alive at once.
#[enclose]
fn wide(x: [f64; 12]) -> f64 {
    let sum: f64 = x.iter().sum();
    let terms: [f64; 200] = core::array::from_fn(|i| (0.01 * i as f64 * sum).sin());
    terms.iter().sum()
}

#[test]
fn a_function_that_is_too_long_says_so() {
    let domain = Domain::new([0.0..=1.0]).unwrap();
    let range = iterate_enclose(domain, 2000).checked_range().unwrap();
    assert!(range.contains(iterate(0.5, 2000)) && range.width() < 1e-9);
    let model = iterate_enclose(domain, 5000);
    assert_eq!((model.range(), model.checked_range().unwrap_err().operation()), (Interval::ENTIRE, "capacity"));
}

#[test]
fn rows_that_do_not_fit_give_way_to_plain_intervals() {
    let model = wide_enclose(Domain::new([(0.0, 0.1); 12]).unwrap());
    for x in [0.0, 0.03, 0.1] {
        assert!(model.at([x; 12]).unwrap().contains(wide([x; 12])));
    }
    assert!(model.checked_range().unwrap().width() < 400.0);
}
