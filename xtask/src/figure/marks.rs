//! Lines, markers and text, in pixels.

use anyhow::Result;
use plotters::coord::Shift;
use plotters::element::DashedPathElement;
use plotters::prelude::*;
use plotters::style::text_anchor::{HPos, Pos, VPos};

use super::Series;

pub(super) type Canvas<'a> = DrawingArea<SVGBackend<'a>, Shift>;
pub(super) type Pixel = (i32, i32);

pub(super) const FONT: &str = "sans-serif";
pub(super) const GREY: RGBColor = RGBColor(100, 100, 100);
/// From the palette of Okabe and Ito, which colour-blind readers can tell apart.
const COLOURS: [RGBColor; 6] = [
    RGBColor(213, 94, 0),
    RGBColor(0, 114, 178),
    RGBColor(0, 158, 115),
    RGBColor(204, 121, 167),
    RGBColor(230, 159, 0),
    RGBColor(86, 180, 233),
];

impl Series {
    fn rgb(&self) -> RGBColor {
        COLOURS[self.colour % COLOURS.len()]
    }

    pub(super) fn draw_line(
        &self,
        canvas: &Canvas<'_>,
        path: Vec<Pixel>,
        width: u32,
    ) -> Result<()> {
        Ok(canvas.draw(&PathElement::new(path, self.rgb().stroke_width(width)))?)
    }

    pub(super) fn draw_marker(&self, canvas: &Canvas<'_>, (x, y): Pixel) -> Result<()> {
        let corners: &[Pixel] = match self.marker % 6 {
            0 => return Ok(canvas.draw(&Circle::new((x, y), 4, self.rgb().filled()))?),
            1 => &[(-4, -4), (4, -4), (4, 4), (-4, 4)],
            2 => &[(0, -6), (5, 4), (-5, 4)],
            3 => &[(0, -6), (6, 0), (0, 6), (-6, 0)],
            4 => &[(0, 6), (5, -4), (-5, -4)],
            _ => &[(6, 0), (-4, 5), (-4, -5)],
        };
        let corners: Vec<Pixel> = corners.iter().map(|(dx, dy)| (x + dx, y + dy)).collect();
        Ok(canvas.draw(&Polygon::new(corners, self.rgb().filled()))?)
    }
}

pub(super) fn draw_guide(canvas: &Canvas<'_>, ends: [Pixel; 2]) -> Result<()> {
    Ok(canvas.draw(&DashedPathElement::new(ends, 6, 4, GREY))?)
}

pub(super) fn draw_text(
    canvas: &Canvas<'_>,
    text: &str,
    at: Pixel,
    anchor: HPos,
    colour: RGBColor,
) -> Result<()> {
    let style = (FONT, 16).into_font().color(&colour).pos(Pos::new(anchor, VPos::Center));
    Ok(canvas.draw_text(&text.replace(" -", " −"), &style, at)?)
}
