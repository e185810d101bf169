//! Stack limits. `main.rs` runs this in a build with no optimisation.

use isa_corpus::for_each_case;
use isa_runtime::{Domain, Paper, Search, enclose};

#[enclose]
fn rosenbrock(x: [f64; 100]) -> f64 {
    (0..99).map(|i| 100.0 * (x[i + 1] - x[i] * x[i]).powi(2) + (1.0 - x[i]).powi(2)).sum()
}

#[enclose]
fn branching(x: f64, y: f64) -> f64 {
    if x > y { x.max(y * y).atan2(y) } else { x.tan() }
}

fn on_stack(megabytes: usize, work: fn()) {
    std::thread::Builder::new().stack_size(megabytes << 20).spawn(work).unwrap().join().unwrap();
}

pub fn main() {
    on_stack(2, || {
        let mut cases = 0;
        for_each_case!(cases: usize, |C, N| {
            let middle = C::FACTS.domain.map(|[lo, hi]| lo.midpoint(hi));
            assert!(C::enclose(C::domain()).range().contains(C::value(middle)));
            assert!(C::enclose(C::domain().rules::<Paper>()).range().contains(C::value(middle)));
            assert!(Search::new(C::domain()).max_boxes(2).maximize(C::enclose).value.hi() >= C::value(middle));
            *cases += 1;
        });
        assert_eq!(cases, 20);
        assert!(branching_enclose(Domain::new([(-1.0, 1.0); 2]).unwrap()).range().contains(branching(0.5, 0.2)));
    });
    on_stack(8, || {
        let range = rosenbrock_enclose(Domain::new([(-2.0, 2.0); 100]).unwrap()).range();
        assert!(range.lo() == 0.0 && range.hi() == rosenbrock([-2.0; 100]));
    });
}
