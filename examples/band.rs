//! Draws a function inside its model's band, at a few cell counts.

mod common;

use common::{BLUE, ORANGE, Outcome, picture};
use isa_runtime::{Domain, enclose};
use plotters::coord::Shift;
use plotters::prelude::*;

#[enclose]
fn ripple(x: f64) -> f64 {
    (2.0 * x).sin() * (-0.25 * x).exp() + 0.1 * x * x.cos()
}

fn panel<const CELLS: usize>(canvas: &DrawingArea<SVGBackend<'_>, Shift>) -> Outcome {
    let domain = Domain::new([0.0..=8.0])?.split::<CELLS>();
    let model = ripple_enclose(domain);
    let caption = format!("{CELLS} cells: {:.2}", model.range());
    let mut chart = ChartBuilder::on(canvas)
        .caption(caption, ("sans-serif", 17))
        .margin(10)
        .x_label_area_size(25)
        .y_label_area_size(35)
        .build_cartesian_2d(0.0..8.0, -1.4..1.4)?;
    chart.configure_mesh().disable_mesh().x_labels(5).y_labels(5).label_style(("sans-serif", 14)).draw()?;

    let [cells] = domain.cells();
    let steps = 320 / CELLS;
    let across = |cell: &isa_runtime::Interval| {
        let (start, step) = (cell.lo(), cell.width() / steps as f64);
        (0..=steps).map(move |index| start + step * (index as f64).clamp(1e-6, steps as f64 - 1e-6))
    };
    let band: Vec<_> = cells.iter().flat_map(across).filter_map(|x| Some((x, model.at([x])?))).collect();
    let outline = band.iter().map(|(x, at)| (*x, at.lo())).chain(band.iter().rev().map(|(x, at)| (*x, at.hi())));
    chart.draw_series([Polygon::new(outline.collect::<Vec<_>>(), BLUE.mix(0.35))])?;
    chart.draw_series(LineSeries::new(band.iter().step_by(3).map(|&(x, _)| (x, ripple(x))), ORANGE.stroke_width(2)))?;
    Ok(())
}

fn main() -> Outcome {
    let path = picture("band.svg")?;
    let canvas = SVGBackend::new(&path, (1020, 300)).into_drawing_area();
    canvas.fill(&WHITE)?;
    let panels = canvas.split_evenly((1, 3));
    panel::<6>(&panels[0])?;
    panel::<10>(&panels[1])?;
    panel::<16>(&panels[2])?;
    Ok(canvas.present()?)
}
