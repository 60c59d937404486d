//! The layout of a figure.

use anyhow::Result;
use plotters::prelude::*;
use plotters::style::text_anchor::HPos;

use super::Figure;
use super::marks::{Canvas, FONT, GREY, Pixel, draw_guide, draw_text};

const WIDTH: u32 = 640;
const PLOT_HEIGHT: u32 = 420;
const LEGEND_COLUMNS: usize = 2;
const LEGEND_ROW_HEIGHT: i32 = 20;
/// A slope guide starts this many times above its series, or below if it is steep.
const GUIDE_LIFT: f64 = 1.7;

type Segment = [(f64, f64); 2];

impl Figure {
    pub fn to_svg(&self) -> Result<String> {
        let legend_rows = self.series.len().div_ceil(LEGEND_COLUMNS) as u32;
        let size = (WIDTH, PLOT_HEIGHT + legend_rows * LEGEND_ROW_HEIGHT as u32 + 10);
        let mut svg = String::new();
        self.draw(&SVGBackend::with_string(&mut svg, size).into_drawing_area())?;
        Ok(svg)
    }

    fn draw(&self, canvas: &Canvas<'_>) -> Result<()> {
        canvas.fill(&WHITE)?;
        let guides = self.slope_guides();
        let points = || self.series.iter().flat_map(|series| &series.points);
        let guide_heights = guides.iter().flat_map(|(ends, _)| ends.map(|(_, y)| y));
        let heights =
            points().flat_map(|(_, y)| [y.value.max(y.error / 2.0), y.value + 2.0 * y.error]);
        let x_span = self.x.span(points().map(|(x, _)| *x));
        let y_span = self.y.span(heights.chain(guide_heights).chain(self.level));

        let (plot, _) = canvas.split_vertically(PLOT_HEIGHT);
        let mut chart = ChartBuilder::on(&plot)
            .caption(&self.title, (FONT, 20))
            .margin(12)
            .x_label_area_size(46)
            .y_label_area_size(74)
            .build_cartesian_2d(x_span, y_span)?;
        chart
            .configure_mesh()
            .light_line_style(TRANSPARENT)
            .bold_line_style(BLACK.mix(0.1))
            .label_style((FONT, 16))
            .x_desc(self.x.label)
            .y_desc(self.y.label)
            .draw()?;
        let pixel = |(x, y)| chart.backend_coord(&(self.x.position(x), self.y.position(y)));

        for (ends, slope) in guides {
            let [start, end] = ends.map(pixel);
            draw_guide(canvas, [start, end])?;
            let (side, anchor) = if is_steep(slope) { (-1, HPos::Right) } else { (1, HPos::Left) };
            let beside = ((start.0 + end.0) / 2 + 6 * side, (start.1 + end.1) / 2 - 10 * side);
            draw_text(canvas, &format!("slope {slope}"), beside, anchor, GREY)?;
        }
        if let Some(level) = self.level {
            draw_guide(canvas, [f64::NEG_INFINITY, f64::INFINITY].map(|x| pixel((x, level))))?;
        }
        self.draw_series(canvas, pixel)?;
        self.draw_legend(canvas)?;
        Ok(canvas.present()?)
    }

    fn slope_guides(&self) -> Vec<(Segment, f64)> {
        let guide = |&(series, slope): &(usize, f64)| {
            let points = &self.series.get(series)?.points;
            let (&(first, start), &(last, _)) = (points.first()?, points.last()?);
            let height =
                start.value * if is_steep(slope) { GUIDE_LIFT.recip() } else { GUIDE_LIFT };
            Some(([(first, height), (last, height * (last / first).powf(slope))], slope))
        };
        self.slopes.iter().filter_map(guide).collect()
    }

    fn draw_series(&self, canvas: &Canvas<'_>, pixel: impl Fn((f64, f64)) -> Pixel) -> Result<()> {
        for (index, series) in self.series.iter().enumerate() {
            // Series share a category side by side, and no line joins categories.
            let from_middle = index as f64 - (self.series.len() - 1) as f64 / 2.0;
            let offset = if self.x.is_categorical() { 0.18 * from_middle } else { 0.0 };
            let at = |x: f64, y: f64| pixel((x + offset, y));
            let path: Vec<Pixel> = series.points.iter().map(|&(x, y)| at(x, y.value)).collect();
            if !self.x.is_categorical() {
                series.draw_line(canvas, path.clone(), 2)?;
            }
            for (&(x, y), centre) in series.points.iter().zip(path) {
                if y.error > 0.0 {
                    let bar = [-2.0, 2.0].map(|errors| at(x, y.value + errors * y.error));
                    series.draw_line(canvas, bar.into(), 1)?;
                }
                series.draw_marker(canvas, centre)?;
            }
        }
        Ok(())
    }

    fn draw_legend(&self, canvas: &Canvas<'_>) -> Result<()> {
        for (index, series) in self.series.iter().enumerate() {
            let (row, column) = ((index / LEGEND_COLUMNS) as i32, (index % LEGEND_COLUMNS) as i32);
            let (x, y) = (104 + 260 * column, PLOT_HEIGHT as i32 + 8 + LEGEND_ROW_HEIGHT * row);
            series.draw_line(canvas, vec![(x - 14, y), (x + 14, y)], 2)?;
            series.draw_marker(canvas, (x, y))?;
            draw_text(canvas, &series.label, (x + 22, y), HPos::Left, BLACK)?;
        }
        Ok(())
    }
}

fn is_steep(slope: f64) -> bool {
    slope <= -1.0
}
