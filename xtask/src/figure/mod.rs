//! Plots as SVG.

mod axis;
mod draw;
mod marks;

pub(crate) use axis::Axis;

use crate::measured::Measured;

pub(crate) struct Figure {
    pub name: String,
    pub title: String,
    pub x: Axis,
    pub y: Axis,
    pub series: Vec<Series>,
    /// Guides: the series that each starts beside, and its slope on log axes.
    pub slopes: Vec<(usize, f64)>,
    /// The height of a horizontal guide.
    pub level: Option<f64>,
}

pub(crate) struct Series {
    pub label: String,
    pub colour: usize,
    pub marker: usize,
    pub points: Vec<(f64, Measured)>,
}

impl Series {
    /// Each `style` has a colour and a marker of its own, so that either tells series apart.
    pub fn new(label: String, style: usize, points: Vec<(f64, Measured)>) -> Self {
        Self { label, colour: style, marker: style, points }
    }
}
