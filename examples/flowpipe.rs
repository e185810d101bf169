//! Every solution of Van der Pol's oscillator from a box, and a proof that none of them rises to a limit.

mod common;

use common::{BLUE, ORANGE, Outcome, picture};
use isa_runtime::{Domain, Flow, enclose};
use plotters::prelude::*;

const TIME: f64 = 7.0;
const LIMIT: f64 = 2.75;

#[enclose]
fn oscillator([x, y]: [f64; 2]) -> [f64; 2] {
    [y, (1.0 - x * x) * y - x]
}

/// One solution by the midpoint method, with no guarantee.
fn trajectory(start: [f64; 2]) -> impl Iterator<Item = (f64, f64)> {
    let moved = |[x, y]: [f64; 2], by: f64, [dx, dy]: [f64; 2]| [x + by * dx, y + by * dy];
    let step = move |&point: &[f64; 2]| Some(moved(point, 0.001, oscillator(moved(point, 0.0005, oscillator(point)))));
    std::iter::successors(Some(start), step).take((1000.0 * TIME) as usize + 1).step_by(20).map(Into::into)
}

fn main() -> Outcome {
    let domain = Domain::new([1.25..=1.55, 2.35..=2.45])?;
    let flow = Flow::new(domain).longest_step(0.04).until(TIME, oscillator_enclose);
    let highest = flow.hull()[1].hi();
    println!("The end is in {flow:.3}.");
    println!("y stays below {LIMIT}: {} (it is at most {highest:.3}).", highest < LIMIT);

    let path = picture("flowpipe.svg")?;
    let canvas = SVGBackend::new(&path, (640, 520)).into_drawing_area();
    canvas.fill(&WHITE)?;
    let mut frame = ChartBuilder::on(&canvas);
    let mut chart =
        frame.margin(15).set_left_and_bottom_label_area_size(45).build_cartesian_2d(-2.5..2.5, -3.0..3.0)?;
    chart.configure_mesh().disable_mesh().x_desc("x").y_desc("y").label_style(("sans-serif", 15)).draw()?;

    let pale = RGBColor(170, 208, 232).filled();
    let corners = flow.steps.iter().map(|step| step.states).map(|[x, y]| [(x.lo(), y.lo()), (x.hi(), y.hi())]);
    chart
        .draw_series(corners.map(|corners| Rectangle::new(corners, pale)))?
        .label("every solution")
        .legend(move |(x, y)| Rectangle::new([(x, y - 5), (x + 15, y + 5)], pale));
    let key = |colour: RGBColor| move |(x, y)| PathElement::new([(x, y), (x + 15, y)], colour);
    let [x, y] = domain.axes();
    let starts = [[x.lo(), y.lo()], [x.lo(), y.hi()], [x.hi(), y.lo()], [x.hi(), y.hi()]];
    let paths = starts.map(|start| PathElement::new(trajectory(start).collect::<Vec<_>>(), BLUE));
    chart.draw_series(paths)?.label("samples from the corners").legend(key(BLUE));
    chart
        .draw_series([Rectangle::new([(x.lo(), y.lo()), (x.hi(), y.hi())], BLACK.filled())])?
        .label("the start")
        .legend(key(BLACK));
    chart.draw_series(LineSeries::new([(-2.5, LIMIT), (2.5, LIMIT)], ORANGE))?.label("the limit").legend(key(ORANGE));
    chart
        .configure_series_labels()
        .position(SeriesLabelPosition::MiddleMiddle)
        .label_font(("sans-serif", 15))
        .draw()?;
    Ok(canvas.present()?)
}
