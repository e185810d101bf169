//! Flows that cannot or may not get to the end.

use isa_runtime::{Domain, Flow, FlowCause, Flowpipe, Interval, enclose};
use std::ops::ControlFlow;
use std::time::Duration;

fn from(lo: f64, hi: f64) -> Flow<'static, 1> {
    Flow::new(Domain::new([lo..=hi]).unwrap())
}

/// Checks that nothing is claimed beyond the stop, and returns its cause.
#[track_caller]
fn stopped(flow: &Flowpipe<1>, between: std::ops::RangeInclusive<f64>) -> FlowCause {
    assert!(!flow.is_complete() && between.contains(&flow.stop.time), "{flow}");
    assert!(flow.end[0].checked_range().is_err() && flow.end[0].range() == Interval::ENTIRE);
    let last = flow.steps.last().unwrap();
    assert_eq!((last.time.lo(), last.states[0]), (flow.stop.time, Interval::ENTIRE));
    flow.stop.cause
}

macro_rules! rates {
    (|$x:ident| $rate:expr) => {{
        #[enclose]
        fn rates($x: f64) -> [f64; 1] {
            [$rate]
        }
        rates_enclose
    }};
}

#[test]
fn a_solution_blows_up() {
    let flow = from(1.0, 1.0).through([0.5, 2.0], rates!(|x| x * x));
    assert_eq!(stopped(&flow, 0.999..=1.0), FlowCause::Unbounded);
    assert!(flow.values[0][0].checked_range().unwrap().contains(2.0));
    assert_eq!(stopped(&from(0.5, 1.0).until(2.0, rates!(|x| x * x)), 0.99..=1.0), FlowCause::Unbounded);
    assert_eq!(stopped(&from(-1e300, 1e300).until(1.0, rates!(|x| -x)), 0.0..=0.0), FlowCause::Unbounded);
}

#[test]
fn an_undefined_operation_is_named() {
    let name = |cause| if let FlowCause::Undefined(undefined) = cause { undefined.operation() } else { "" };
    assert_eq!(name(stopped(&from(1.0, 1.0).until(3.0, rates!(|x| -x.sqrt())), 1.99..=2.0)), "sqrt");
    assert_eq!(name(stopped(&from(1.0, 2.0).until(3.0, rates!(|x| -1.0 / x)), 0.49..=0.5)), "/");
    assert_eq!(name(stopped(&from(-1.0, 1.0).until(3.0, rates!(|x| x.ln())), 0.0..=0.0)), "ln");
    let guarded = rates!(|x| {
        assert!(x < 2.0);
        1.0
    });
    assert_eq!(name(stopped(&from(0.0, 0.5).until(3.0, guarded), 1.49..=1.5)), "assert!");
}

#[test]
fn a_jump_is_crossed_only_on_request() {
    let faster = rates!(|x| if x < 1.0 { 1.0 } else { 2.0 });
    assert_eq!(stopped(&from(0.0, 0.0).until(2.0, faster), 0.999..=1.0), FlowCause::Jump);
    let end = from(0.0, 0.0).across_jumps().until(2.0, faster).end[0].range();
    assert!(end.contains(3.0) && end.width() < 1e-6, "{end}");
    // This one slides along its jump.
    assert!(
        from(1.0, 1.0).across_jumps().until(1.5, rates!(|x| -x.signum())).end[0].checked_range().unwrap().contains(0.0)
    );
}

#[test]
fn every_solution_is_held_where_there_are_several() {
    // Both 0 and ±(2 t / 3)^1.5 start from 0.
    let end = from(0.0, 0.0).until(1.5, rates!(|x| x.cbrt())).end[0].range();
    assert!(end.contains(-1.0) && end.contains(1.0), "{end}");
}

#[test]
fn a_bad_time_is_named() {
    let decay = rates!(|x| -x);
    for (time, text) in [
        (-1.0, "the time -1.0 is negative"),
        (f64::NAN, "the time is NaN"),
        (f64::INFINITY, "the time inf is infinite"),
    ] {
        let flow = from(0.0, 1.0).through([1.0, time], decay);
        assert_eq!((flow.stop.cause, &*flow.stop.to_string()), (FlowCause::InvalidTime, text));
        assert!(
            flow.values.len() == 2 && flow.values[0][0].checked_range().is_err() && flow.hull() == [Interval::ENTIRE]
        );
    }
    assert_eq!(from(0.0, 1.0).longest_step(0.0).until(1.0, decay).stop.cause, FlowCause::InvalidSetting);
    let still = from(0.0, 1.0).until(-0.0, decay);
    assert!(still.is_complete() && still.hull() == [still.end[0].range()] && still.hull()[0].width() == 1.0);
}

#[test]
fn budgets_and_cancellation() {
    let wave = rates!(|x| 2.0 + x.sin());
    assert_eq!(stopped(&from(0.0, 0.0).max_steps(5).until(1e300, wave), 0.1..=100.0), FlowCause::StepBudget);
    assert_eq!(stopped(&from(0.0, 0.0).max_time(Duration::ZERO).until(1.0, wave), 0.0..=0.0), FlowCause::TimeBudget);
    let mut fractions = Vec::new();
    let watched = Flow::new(Domain::new([0.0..=0.0]).unwrap()).on_progress(|progress| {
        fractions.push(progress.fraction);
        if progress.examined > 50 { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
    });
    assert_eq!(stopped(&watched.until(1e3, wave), 1.0..=999.0), FlowCause::Cancelled);
    drop(watched);
    assert!(fractions.len() == 3 && fractions.is_sorted() && fractions[2] > 0.0);
    let fine = from(0.0, 0.1).longest_step(0.125).until(2.0, wave);
    assert!(fine.is_complete() && fine.steps.iter().all(|step| step.time.width() <= 0.125));
}

#[test]
fn a_closure_must_use_the_box_that_it_is_given() {
    let (outer, decay) = (Domain::new([0.0..=1.0]).unwrap(), rates!(|x| -x));
    let cause = stopped(&Flow::new(outer).until(1.0, |_| decay(outer)), 0.0..=0.0);
    assert!(matches!(cause, FlowCause::GaveUp(cause) if cause.operation() == "mixed domains"));
    let doubled = Flow::new(outer).until(1.0, |part| decay(part).map(|rate| 2.0 * rate));
    assert!(doubled.end[0].at([1.0]).unwrap().contains((-2f64).exp()) && doubled.end[0].range().width() < 0.14);
}

#[test]
fn a_rate_that_is_zero_only_at_the_start_is_not_taken_for_zero() {
    // The loop makes the companion give up on a wide box, so the graph is recorded close to the solutions.
    #[enclose]
    fn rates([x, y]: [f64; 2]) -> [f64; 2] {
        let mut root = y.abs() + 1.0;
        while (root * root - y).abs() > 1e-3 {
            root = 0.5 * (root + y / root);
        }
        [if x > 0.0 { root * x.sqrt() } else { 0.0 }, 0.0]
    }
    let flow = Flow::new(Domain::new([0.0..=0.0, 1.0..=1.0]).unwrap()).until(2.0, rates_enclose);
    assert!(flow.end[0].range().contains(1.0), "{flow}");
}

#[test]
fn a_steep_switch_does_not_stall_the_steps() {
    let flow = from(2.0, 2.0).max_steps(5000).until(1.0, rates!(|x| 1.0 / (1.0 + (200.0 * (x - 1.0)).exp()) - 0.1 * x));
    assert!(flow.end[0].checked_range().unwrap().contains(2.0 * (-0.1f64).exp()), "{flow}");
}
