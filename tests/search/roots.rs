//! The roots of square systems.

use isa_runtime::{Domain, Interval, IsModel, Roots, Search, Stop, enclose};
use std::f64::consts::PI;

fn search<const N: usize>(axes: [(f64, f64); N]) -> Search<'static, N> {
    Search::new(Domain::new(axes).unwrap()).max_boxes(50_000)
}

fn is_near<const N: usize>(axes: &[Interval; N], point: [f64; N]) -> bool {
    axes.iter().zip(point).all(|(axis, x)| axis.lo() - 1e-13 <= x && x <= axis.hi() + 1e-13)
}

#[track_caller]
fn assert_isolated<const N: usize>(found: &Roots<N>, roots: &[[f64; N]]) {
    assert!(found.is_converged() && found.unresolved.is_empty() && found.unique.len() == roots.len(), "{found}");
    assert!(found.unique.iter().zip(roots).all(|(axes, &root)| is_near(axes, root)), "{found}");
    assert!(found.unique.as_flattened().iter().all(|axis| axis.width() < 1e-9), "{found}");
}

/// The roots of a function of one variable.
macro_rules! roots {
    ($search:expr, |$x:ident| $body:expr) => {{
        #[enclose]
        fn f($x: f64) -> [f64; 1] {
            [$body]
        }
        $search.roots(f_enclose)
    }};
}

#[test]
fn roots_at_the_edges_and_the_middle_are_listed_once() {
    assert_isolated(&roots!(search([(0.0, 10.0)]), |x| x.sin()), &[0.0, PI, 2.0 * PI, 3.0 * PI].map(|x| [x]));
    assert_isolated(&roots!(search([(-1.0, 1.0)]), |x| x * x * x - x), &[[-1.0], [0.0], [1.0]]);
    assert_isolated(&roots!(search([(-3.0, 3.0)]), |x| x * x + 1e-9), &[]);
    assert_isolated(&roots!(search([(-3.0, 3.0)]), |x| (x - 1.0) * (x - 1.000_001)), &[[1.0], [1.000_001]]);
}

#[test]
fn a_system_with_many_roots() {
    #[enclose]
    fn lattice(x: f64, y: f64, z: f64) -> [f64; 3] {
        [(PI * (x + 0.1 * y)).sin(), y * y - 4.0, z - x * y]
    }
    let mut roots: Vec<_> = (-2..=2).flat_map(|k| [2.0, -2.0].map(|y| (f64::from(k) - 0.1 * y, y))).collect();
    roots.sort_by(|a, b| a.0.total_cmp(&b.0));
    let roots: Vec<_> = roots.into_iter().map(|(x, y)| [x, y, x * y]).collect();
    assert_isolated(&search([(-2.5, 2.5), (-1e8, 1e8), (-1e8, 1e8)]).roots(lattice_enclose), &roots);
    let upper = search([(-2.5, 2.5), (-9.0, 9.0), (-9.0, 9.0)]).subject_to(|part| part.variables()[1], 0.0..);
    assert_eq!(upper.roots(lattice_enclose).unique.len(), 5);
}

#[test]
fn many_roots_that_share_a_coordinate() {
    #[enclose]
    fn column(x: f64, y: f64) -> [f64; 2] {
        [x - 0.5, y.sin()]
    }
    let roots: Vec<_> = (1..=95).map(|k| [0.5, f64::from(k) * PI]).collect();
    let mut found = search([(0.0, 1.0), (1.0, 300.0)]).roots(column_enclose);
    found.unique.sort_by(|a, b| a[1].lo().total_cmp(&b[1].lo()));
    assert_isolated(&found, &roots);
}

#[test]
fn a_multiple_root_is_one_merged_box() {
    let found =
        roots!(search([(-5.0, 5.0)]), |x| x.powi(5) - 3.0 * x.powi(4) - x.powi(3) + 11.0 * x * x - 12.0 * x + 4.0);
    assert!(found.is_converged() && found.unique.len() == 2, "{found}");
    assert!(matches!(found.unresolved[..], [[axis]] if axis.contains(1.0) && axis.width() < 1e-3), "{found}");
}

#[test]
fn poles_and_jumps_are_no_roots() {
    let found = roots!(search([(0.0, 1.0)]), |x| 1.0 / (x - 0.3) + 1.0 / (x - 0.6));
    assert_isolated(&found, &[[0.45]]);
    assert!(matches!(&found.poles[..], [a, b] if is_near(a, [0.3]) && is_near(b, [0.6])), "{found}");
    assert_eq!(found.undefined.unwrap().operation(), "/");
    let found = roots!(search([(1.0, 5.0)]), |x| x.tan());
    assert_isolated(&found, &[[PI]]);
    assert_eq!(found.poles.len(), 2);
    assert!(roots!(search([(0.0, 1.0)]), |x| if x < 0.5 { x - 0.6 } else { x - 0.4 }).unique.is_empty());
    assert_isolated(&roots!(search([(-2.0, 2.0)]), |x| x.abs().sqrt().max(0.1) - 1.0), &[[-1.0], [1.0]]);
    assert_isolated(&roots!(search([(-2.0, 5.0)]), |x| x.sqrt() - 2.0), &[[4.0]]);
}

#[test]
fn a_curve_of_roots_stops_at_a_resolution_that_is_a_width() {
    let twice = |part: Domain<2>| {
        let [x, y] = part.variables();
        [x - y, 2.0 * (y - x)]
    };
    let square = search([(0.0, 1.0), (0.0, 100.0)]);
    let found = square.clone().resolution_width(0.01).roots(twice);
    assert!(found.is_converged() && found.unique.is_empty() && found.examined < 1000, "{found}");
    let stopped = square.clone().max_boxes(50).roots(twice);
    assert!(stopped.stop == Stop::BoxBudget && stopped.unresolved.iter().any(|axes| is_near(axes, [0.7, 0.7])));

    let paving = square.clone().resolution_width(0.1).invert(twice, [(0.0, 0.0); 2]);
    let widest = paving.boundary.as_flattened().iter().map(|axis| axis.width()).fold(0.0, f64::max);
    assert!(paving.is_converged() && (0.02..=0.1).contains(&widest));
    assert_eq!(square.resolution_width(-1.0).roots(twice).stop, Stop::InvalidTolerance);
}

#[test]
fn a_system_has_to_be_square_and_on_its_box() {
    let line = search([(0.0, 1.0)]);
    assert_eq!(line.roots(|part| [part.variables()[0]; 2]).stop, Stop::InvalidLimits);
    let fixed: IsModel<1> = Domain::new([(0.0, 1.0)]).unwrap().variables()[0] - 0.5;
    let found = line.max_boxes(100).roots(|_| [fixed]);
    assert!(found.unique.is_empty() && found.unresolved.iter().any(|axes| is_near(axes, [0.5])));
}

#[test]
fn roots_print_a_line_each() {
    let text = format!("{:.2}", roots!(search([(0.0, 3.0)]), |x| x * x - 2.0));
    assert_eq!(text, "1 unique, 0 unresolved (converged; 1 box)\n  root in ([1.41, 1.42])");
}
