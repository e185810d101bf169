//! Companions and models work on the stack, and beyond its budget in heap memory that they reuse.

use isa_corpus::for_each_case;
use isa_runtime::{Domain, IsModel, Paper, enclose};
use std::alloc::{GlobalAlloc, Layout, System};
use std::cell::Cell;
use std::hint::black_box;

thread_local!(static ALLOCATIONS: Cell<usize> = const { Cell::new(0) });

struct Counting;

#[allow(unsafe_code)]
// SAFETY: it only counts, and leaves the rest to the system's allocator.
unsafe impl GlobalAlloc for Counting {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        ALLOCATIONS.set(ALLOCATIONS.get() + 1);
        // SAFETY: the caller's promises are passed on.
        unsafe { System.alloc(layout) }
    }

    unsafe fn dealloc(&self, pointer: *mut u8, layout: Layout) {
        // SAFETY: the caller's promises are passed on.
        unsafe { System.dealloc(pointer, layout) }
    }
}

#[global_allocator]
static ALLOCATOR: Counting = Counting;

fn allocations<T>(work: impl FnOnce() -> T) -> usize {
    let before = ALLOCATIONS.get();
    black_box(work());
    ALLOCATIONS.get() - before
}

#[enclose]
fn rosenbrock(x: &[f64]) -> f64 {
    x.windows(2).map(|w| 100.0 * (w[1] - w[0] * w[0]).powi(2) + (1.0 - w[0]).powi(2)).sum()
}

#[enclose]
fn branching(x: [f64; 2], out: &mut [f64]) {
    if x[0] < 0.0 {
        return;
    }
    out[0] = if x[1] > x[0] { rosenbrock(&x) } else { x[0].sqrt().atan2(x[1]) };
}

#[enclose]
fn iterate(mut x: f64, y: f64, steps: usize) -> f64 {
    for _ in 0..steps {
        x = 0.5 * (x + y).sin();
    }
    x
}

#[test]
fn the_corpus_is_compiled_and_does_not_allocate() {
    let mut total = 0;
    for_each_case!(total: usize, |C, N| {
        *total += allocations(|| (C::enclose(C::domain()), C::enclose(C::domain().rules::<Paper>())));
        assert!(C::enclose(C::domain()).__is_compiled(), "{}", C::FACTS.name);
    });
    assert_eq!(total, 0);
}

#[test]
fn loops_branches_and_operators_do_not_allocate() {
    let square = Domain::new([(-1.0, 1.0); 2]).unwrap();
    assert_eq!(allocations(|| rosenbrock_enclose(Domain::new([(-2.0, 2.0); 40]).unwrap())), 0);
    assert_eq!(allocations(|| branching_enclose(square, &mut [IsModel::default()])), 0);
    assert_eq!(allocations(|| iterate_enclose(square, 150)), 0);
    assert_eq!(allocations(|| square.variables().into_iter().reduce(|x, y| (x * y).exp()).unwrap().at([0.0; 2])), 0);
}

#[test]
fn large_work_allocates_only_once() {
    let square = Domain::new([(-1.0, 1.0); 2]).unwrap();
    let wide = Domain::new([(-2.0, 2.0); 100]).unwrap().split::<64>();
    let work = || (iterate_enclose(square, 10_000).range(), rosenbrock_enclose(wide).range());
    assert!(allocations(work) > 0);
    assert_eq!(allocations(work), 0);
    let at = iterate_enclose(square, 10_000).at([0.3, 0.4]).unwrap();
    assert!(at.contains(iterate(0.3, 0.4, 10_000)) && at.width() < 0.5, "{at}");
}
