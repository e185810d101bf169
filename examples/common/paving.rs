//! Draws a set of parameters that fit.

use crate::common::{BLUE, ORANGE, Outcome, picture};
use isa_runtime::{Interval, Paving};
use plotters::prelude::*;

/// `axes` are the two to show, with their names.
pub fn draw<const N: usize>(name: &str, paving: &Paving<N>, axes: [(usize, &str); 2], truth: [f64; 2]) -> Outcome {
    let path = picture(name)?;
    let canvas = SVGBackend::new(&path, (640, 440)).into_drawing_area();
    canvas.fill(&WHITE)?;
    let shown = |all: &[Interval; N]| axes.map(|(axis, _)| all[axis]);
    let [across, up] = shown(&paving.hull()).map(|axis| axis.lo() - 0.1 * axis.width()..axis.hi() + 0.3 * axis.width());
    let mut chart = ChartBuilder::on(&canvas)
        .margin(15)
        .x_label_area_size(40)
        .y_label_area_size(55)
        .build_cartesian_2d(across, up)?;
    chart.configure_mesh().disable_mesh().x_desc(axes[0].1).y_desc(axes[1].1).label_style(("sans-serif", 15)).draw()?;
    for (boxes, colour, label) in [(&paving.inside, BLUE, "proved to fit"), (&paving.boundary, ORANGE, "undecided")] {
        let rectangle = |[x, y]: [Interval; 2]| Rectangle::new([(x.lo(), y.lo()), (x.hi(), y.hi())], colour.filled());
        let key = move |(x, y)| Rectangle::new([(x, y - 5), (x + 15, y + 5)], colour.filled());
        chart.draw_series(boxes.iter().map(shown).map(rectangle))?.label(label).legend(key);
    }
    let dot = |centre| Circle::new(centre, 4, BLACK.filled());
    chart
        .draw_series([Circle::new(truth.into(), 4, BLACK.filled())])?
        .label("true values")
        .legend(move |(x, y)| dot((x + 8, y)));
    chart.configure_series_labels().position(SeriesLabelPosition::UpperLeft).label_font(("sans-serif", 15)).draw()?;
    Ok(canvas.present()?)
}
