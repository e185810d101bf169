//! Guaranteed parameter estimation: every pair of rates that fits some noisy measurements.

mod common;

use common::{BLUE, ORANGE, Outcome, picture};
use indicatif::{ProgressBar, ProgressStyle};
use isa_runtime::{Domain, Interval, Paving, Search, enclose};
use plotters::prelude::*;
use std::ops::ControlFlow;

const TIMES: [f64; 6] = [0.5, 1.0, 2.0, 3.0, 5.0, 8.0];
const TRUE_RATES: [f64; 2] = [1.1, 0.35];
/// Made-up errors of the measurements, all within `NOISE`.
const ERRORS: [f64; 6] = [0.02, -0.03, 0.01, 0.03, -0.02, 0.01];
const NOISE: f64 = 0.07;
const BUDGET: u64 = 20_000;

/// A signal that rises at one rate and decays at another.
#[enclose]
fn signal(rise: f64, decay: f64) -> [f64; 6] {
    TIMES.map(|t| 1.5 * (1.0 - (-rise * t).exp()) * (-decay * t).exp())
}

fn draw(paving: &Paving<2>) -> Outcome {
    let path = picture("feasible-set.svg")?;
    let canvas = SVGBackend::new(&path, (640, 440)).into_drawing_area();
    canvas.fill(&WHITE)?;
    let [rise, decay] = paving.hull().map(|axis| axis.lo() - 0.1 * axis.width()..axis.hi() + 0.1 * axis.width());
    let mut chart = ChartBuilder::on(&canvas)
        .margin(15)
        .x_label_area_size(40)
        .y_label_area_size(55)
        .build_cartesian_2d(rise, decay)?;
    chart
        .configure_mesh()
        .disable_mesh()
        .x_desc("rate of rise")
        .y_desc("rate of decay")
        .label_style(("sans-serif", 15))
        .draw()?;
    for (boxes, colour, label) in [(&paving.inside, BLUE, "proved to fit"), (&paving.boundary, ORANGE, "undecided")] {
        let rectangle = |[x, y]: &[Interval; 2]| Rectangle::new([(x.lo(), y.lo()), (x.hi(), y.hi())], colour.filled());
        let key = move |(x, y)| Rectangle::new([(x, y - 5), (x + 15, y + 5)], colour.filled());
        chart.draw_series(boxes.iter().map(rectangle))?.label(label).legend(key);
    }
    let dot = |centre| Circle::new(centre, 4, BLACK.filled());
    chart
        .draw_series([Circle::new(TRUE_RATES.into(), 4, BLACK.filled())])?
        .label("true rates")
        .legend(move |(x, y)| dot((x + 8, y)));
    chart.configure_series_labels().position(SeriesLabelPosition::UpperLeft).label_font(("sans-serif", 15)).draw()?;
    Ok(canvas.present()?)
}

fn main() -> Outcome {
    let exact = signal(TRUE_RATES[0], TRUE_RATES[1]);
    let limits = exact.iter().zip(ERRORS).map(|(value, error)| value + error - NOISE..=value + error + NOISE);

    let bar = ProgressBar::new(BUDGET).with_style(ProgressStyle::with_template("{wide_bar} {pos}/{len} boxes")?);
    let search =
        Search::new(Domain::new([0.0..=4.0, 0.0..=1.0])?).resolution(0.002).max_boxes(BUDGET).on_progress(|progress| {
            bar.set_length(progress.examined + progress.live as u64);
            bar.set_position(progress.examined);
            ControlFlow::Continue(())
        });
    let paving = search.invert(signal_enclose, limits);
    bar.finish_and_clear();

    let [rise, decay] = paving.hull();
    println!("The rates lie in {rise:.3} and {decay:.3} ({}, {} boxes).", paving.stop, paving.examined);
    draw(&paving)
}
