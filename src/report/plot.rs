//! Line and bar charts as SVG. They hold no text of the user's.

use std::ops::Range;

use plotters::coord::Shift;
use plotters::coord::types::RangedCoordf64;
use plotters::prelude::*;

const WIDTH: u32 = 540;
const CHART_HEIGHT: u32 = 270;
const LEGEND_COLUMNS: usize = 4;
const LEGEND_LINE: i32 = 20;
const FONT: (&str, u32) = ("sans-serif", 15);
const MOST_POINTS: usize = 400;
/// Values are kept below this size, so that no range overflows.
const LARGEST_VALUE: f64 = 1e100;

/// Okabe and Ito's colours, which colour-blind readers can tell apart, with Tol's indigo and black.
const PALETTE: [RGBColor; 10] = [
    RGBColor(153, 153, 153),
    RGBColor(86, 180, 233),
    RGBColor(0, 114, 178),
    RGBColor(230, 159, 0),
    RGBColor(213, 94, 0),
    RGBColor(204, 121, 167),
    RGBColor(200, 190, 40),
    RGBColor(0, 158, 115),
    RGBColor(51, 34, 136),
    BLACK,
];

type Area<'a> = DrawingArea<SVGBackend<'a>, Shift>;
type Chart<'a, 'b> = ChartContext<'a, SVGBackend<'b>, Cartesian2d<RangedCoordf64, RangedCoordf64>>;

pub(super) struct Series {
    pub label: &'static str,
    /// An index into the palette. The last colour is black.
    pub colour: usize,
    /// In a bar chart, the first coordinate is the index of the category.
    pub points: Vec<(f64, f64)>,
}

impl Series {
    pub const BLACK: usize = PALETTE.len() - 1;

    fn colour(&self) -> RGBColor {
        PALETTE[self.colour % PALETTE.len()]
    }
}

/// Each series as steps that hold their value until the next point. `None` if there is nothing to draw.
pub(super) fn steps(series: Vec<Series>, titles: [&str; 2]) -> Option<String> {
    chart(series, |area, series| {
        let points = || series.iter().flat_map(|series| &series.points);
        let x_end = points().map(|point| point.0).fold(0.0, f64::max);
        let x_range = 0.0..if x_end > 0.0 { 1.03 * x_end } else { 1.0 };
        let mut chart = axes(area, x_range, padded(points().map(|point| point.1)), titles, None)?;
        for series in series {
            let stride = series.points.len().div_ceil(MOST_POINTS);
            let kept: Vec<_> =
                series.points.iter().step_by(stride).chain(series.points.last()).copied().collect();
            let corners = kept.windows(2).flat_map(|pair| [pair[0], (pair[1].0, pair[0].1), pair[1]]);
            chart.draw_series(LineSeries::new(corners, series.colour().stroke_width(2))).ok()?;
            chart
                .draw_series(kept.last().map(|&last| Circle::new(last, 4, series.colour().filled())))
                .ok()?;
        }
        Some(())
    })
}

/// The series side by side in each category. `None` if there is nothing to draw.
pub(super) fn bars(series: Vec<Series>, categories: &[String], titles: [&str; 2]) -> Option<String> {
    chart(series, |area, series| {
        let heights = || series.iter().flat_map(|series| &series.points).map(|point| point.1);
        let y_range = heights().fold(0.0, f64::min)..1.05 * heights().fold(1e-3, f64::max);
        let mut chart = axes(area, -0.5..categories.len() as f64 - 0.5, y_range, titles, Some(categories))?;
        let width = 0.8 / series.len() as f64;
        for (k, series) in series.iter().enumerate() {
            let bar = |&(x, height): &(f64, f64)| {
                let left = x - 0.4 + k as f64 * width;
                Rectangle::new([(left, 0.0), (left + 0.9 * width, height)], series.colour().filled())
            };
            chart.draw_series(series.points.iter().map(bar)).ok()?;
        }
        Some(())
    })
}

/// Draws the legend, and lets `draw` fill the area below it with the series that have points.
fn chart(mut series: Vec<Series>, draw: impl FnOnce(&Area, &[Series]) -> Option<()>) -> Option<String> {
    series.iter_mut().for_each(|series| series.points.retain(|point| point.1.abs() < LARGEST_VALUE));
    series.retain(|series| !series.points.is_empty());
    if series.is_empty() {
        return None;
    }
    let legend_height = LEGEND_LINE as u32 * series.len().div_ceil(LEGEND_COLUMNS) as u32 + 4;
    let mut svg = String::new();
    {
        let area =
            SVGBackend::with_string(&mut svg, (WIDTH, CHART_HEIGHT + legend_height)).into_drawing_area();
        area.fill(&WHITE).ok()?;
        for (k, series) in series.iter().enumerate() {
            let (x, y) =
                (70 + 118 * (k % LEGEND_COLUMNS) as i32, 8 + LEGEND_LINE * (k / LEGEND_COLUMNS) as i32);
            area.draw(&Rectangle::new([(x, y), (x + 11, y + 11)], series.colour().filled())).ok()?;
            area.draw(&Text::new(series.label, (x + 16, y + 1), FONT)).ok()?;
        }
        draw(&area.split_vertically(legend_height).1, &series)?;
        area.present().ok()?;
    }
    Some(svg)
}

/// Draws the axes, with ticks along x unless that has `categories`.
fn axes<'a, 'b>(
    area: &'a Area<'b>,
    x_range: Range<f64>,
    y_range: Range<f64>,
    [x_title, y_title]: [&str; 2],
    categories: Option<&[String]>,
) -> Option<Chart<'a, 'b>> {
    let mut frame = ChartBuilder::on(area);
    frame.margin(8).margin_right(20).x_label_area_size(42).y_label_area_size(72);
    let mut chart = frame.build_cartesian_2d(x_range, y_range).ok()?;
    let x_label = |x: &f64| {
        let Some(categories) = categories else { return tick(x) };
        let index = Some(x.round()).filter(|index| (x - index).abs() < 1e-6);
        index.and_then(|index| categories.get(index as usize)).cloned().unwrap_or_default()
    };
    let mut mesh = chart.configure_mesh();
    mesh.x_desc(x_title).y_desc(y_title).x_labels(7).y_labels(7).label_style(FONT);
    mesh.max_light_lines(0).bold_line_style(BLACK.mix(0.1));
    if let Some(categories) = categories {
        mesh.x_labels(categories.len() + 1).disable_x_mesh();
    }
    mesh.x_label_formatter(&x_label).y_label_formatter(&tick).draw().ok()?;
    Some(chart)
}

/// A range with a margin round `values`, wide enough for distinct ticks.
fn padded(values: impl Iterator<Item = f64>) -> Range<f64> {
    let (lo, hi) = values.fold((f64::MAX, f64::MIN), |(lo, hi), value| (lo.min(value), hi.max(value)));
    let margin = (0.05 * (hi - lo)).max(1e-3 * hi.abs()).max(1e-9);
    lo - margin..hi + margin
}

fn tick(value: &f64) -> String {
    match format!("{value:.4e}").parse::<f64>().unwrap_or(0.0) {
        rounded if rounded.abs() < 1e-14 => "0".to_owned(),
        rounded if (1e-4..1e6).contains(&rounded.abs()) => rounded.to_string(),
        rounded => format!("{rounded:e}"),
    }
}
