//! The two studies in section 5 of Zha, Villanueva and Houska, *Interval Superposition Arithmetic*,
//! with plain intervals and the `Tight` rules beside them.

mod common;

use common::{BLUE, ORANGE, Outcome, picture};
use isa_runtime::{Domain, Interval, Paper, Plain, Rules, Search, Tight, enclose};
use plotters::coord::Shift;
use plotters::prelude::*;
use std::f64::consts::{FRAC_PI_2, FRAC_PI_4};

#[enclose]
fn wave(x: [f64; 2]) -> f64 {
    (x[0].sin() + x[1].sin() * x[1].cos()).exp()
}

#[enclose]
fn recursion(mut x: [f64; 3], steps: usize) -> [f64; 3] {
    const P1: f64 = 0.1;
    const P2: f64 = 0.2;
    for _ in 0..steps {
        x = [
            P1 * ((-(4.0 * x[0]).sin() + x[1] - x[1] * x[1] - x[0] * x[0]).exp() - 1.0),
            P1 * (x[1] / P1 + P2 * (P2 * x[2]).tan()).cos() - 2.0 * P2 * x[1] * x[1],
            P1 * P1 * x[2].cos().sin(),
        ];
    }
    x
}

/// A method's name and colour.
type Method = (&'static str, RGBColor);

const GREY: RGBColor = RGBColor(110, 110, 110);

/// How far an enclosure reaches beyond the true range.
fn distance(enclosure: Interval, truth: Interval) -> f64 {
    (truth.lo() - enclosure.lo()).max(enclosure.hi() - truth.hi()).max(0.0)
}

/// Prints the distances of some methods at some abscissae, and plots them.
fn show<const K: usize>(
    canvas: &DrawingArea<SVGBackend<'_>, Shift>,
    title: &str,
    abscissa: &str,
    methods: [Method; K],
    rows: &[(f64, [f64; K])],
) -> Outcome {
    println!("\n{title}\n{abscissa:>8}{}", methods.map(|(name, _)| format!("{name:>16}")).concat());
    for (x, distances) in rows.iter().step_by(rows.len().div_ceil(12)) {
        println!("{x:8.1}{}", distances.map(|distance| format!("{distance:16.3e}")).concat());
    }
    let distances = || rows.iter().flat_map(|row| row.1);
    let (least, most) = (distances().fold(f64::INFINITY, f64::min).max(1e-5), distances().fold(0.0, f64::max).min(1e3));
    let mut chart = ChartBuilder::on(canvas)
        .caption(title, ("sans-serif", 17))
        .margin(12)
        .x_label_area_size(40)
        .y_label_area_size(60)
        .build_cartesian_2d(rows[0].0..rows[rows.len() - 1].0, (least / 2.0..2.0 * most).log_scale())?;
    let power = |distance: &f64| format!("{distance:.0e}");
    chart
        .configure_mesh()
        .disable_mesh()
        .x_desc(abscissa)
        .y_desc("distance from the true range")
        .y_label_formatter(&power)
        .label_style(("sans-serif", 14))
        .draw()?;
    for (index, (name, colour)) in methods.into_iter().enumerate() {
        let line = LineSeries::new(
            rows.iter().map(|(x, distances)| (*x, distances[index].max(least / 2.0))),
            colour.stroke_width(2),
        );
        chart
            .draw_series(line)?
            .label(name)
            .legend(move |(x, y)| PathElement::new([(x, y), (x + 18, y)], colour.stroke_width(2)));
    }
    let corner = if rows[0].1[0] < rows[rows.len() - 1].1[0] {
        SeriesLabelPosition::LowerRight
    } else {
        SeriesLabelPosition::LowerLeft
    };
    Ok(chart
        .configure_series_labels()
        .position(corner)
        .background_style(WHITE.mix(0.8))
        .label_font(("sans-serif", 14))
        .draw()?)
}

fn sweep() -> Outcome {
    fn range<const CELLS: usize, R: Rules>(domain: Domain<2>) -> Interval {
        wave_enclose(domain.split::<CELLS>().rules::<R>()).range()
    }
    let path = picture("sweep.svg")?;
    let canvas = SVGBackend::new(&path, (1200, 380)).into_drawing_area();
    canvas.fill(&WHITE)?;
    let methods = [
        ("plain intervals", GREY),
        ("Paper, N = 1", RGBColor(240, 190, 90)),
        ("Paper, N = 10", ORANGE),
        ("Paper, N = 100", RGBColor(120, 50, 0)),
        ("Tight, N = 100", BLUE),
    ];
    for (panel, first) in canvas.split_evenly((1, 3)).iter().zip([0.1, 1.0, 10.0]) {
        let mut rows = Vec::new();
        for second in (0..=110).map(|step| 0.1 + 19.9 * f64::from(step) / 110.0) {
            let domain = Domain::new([0.0..=first, 0.0..=second])?;
            let truth = Search::new(domain).tolerance(1e-9).range(wave_enclose).value;
            let ranges =
                [range::<1, Plain>, range::<1, Paper>, range::<10, Paper>, range::<100, Paper>, range::<100, Tight>];
            rows.push((second, ranges.map(|range| distance(range(domain), truth))));
        }
        show(panel, &format!("[0, {first}] × [0, b]"), "b", methods, &rows)?;
    }
    let domain = Domain::new([0.0..=10.0, 0.0..=20.0])?;
    let (published, truth) = (range::<100, Paper>(domain), Search::new(domain).range(wave_enclose).value);
    println!(
        "\nOn [0, 10] × [0, 20] with N = 100, Paper gives {published:.3}: {:.2} times the true width.\n",
        published.width() / truth.width()
    );
    Ok(canvas.present()?)
}

fn recurse() -> Outcome {
    fn ranges<R: Rules>(domain: Domain<3, 20>, steps: usize) -> [Interval; 3] {
        recursion_enclose(domain.rules::<R>(), steps).map(|model| model.range())
    }
    let path = picture("recursion.svg")?;
    let canvas = SVGBackend::new(&path, (600, 400)).into_drawing_area();
    canvas.fill(&WHITE)?;
    let domain = Domain::new([-FRAC_PI_4..=FRAC_PI_4, -FRAC_PI_2..=FRAC_PI_2, -FRAC_PI_2..=FRAC_PI_2])?.split::<20>();
    let mut rows = Vec::new();
    for steps in 1..=12 {
        // Values that are attained, so that no distance is understated.
        let truth = [0, 1, 2].map(|index| {
            let found = Search::new(domain).max_boxes(2000).range(|part| recursion_enclose(part, steps)[index]);
            Interval::from(found.min.value.hi()).hull(found.max.value.lo().into())
        });
        let farthest =
            |ranges: [Interval; 3]| (0..3).map(|index| distance(ranges[index], truth[index])).fold(0.0, f64::max);
        rows.push((
            steps as f64,
            [ranges::<Plain>, ranges::<Paper>, ranges::<Tight>].map(|ranges| farthest(ranges(domain, steps))),
        ));
    }
    show(
        &canvas,
        "The recursion f_k",
        "k",
        [("plain intervals", GREY), ("Paper, N = 20", ORANGE), ("Tight, N = 20", BLUE)],
        &rows,
    )?;
    Ok(canvas.present()?)
}

fn main() -> Outcome {
    sweep()?;
    recurse()
}
