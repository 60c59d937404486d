//! Scales and shapes. They take their colours from the page's style, and never hold a user's text.

/// Maps an interval of values onto one of pixels.
#[derive(Clone, Copy)]
pub struct Scale {
    pub values: [f64; 2],
    pub pixels: [f64; 2],
}

impl Scale {
    pub fn at(self, value: f64) -> f64 {
        let share = (value - self.values[0]) / (self.values[1] - self.values[0]);
        let share = if share.is_finite() { share.clamp(0.0, 1.0) } else { 0.5 };
        self.pixels[0] + share * (self.pixels[1] - self.pixels[0])
    }

    /// Up to about `most` round values at least `least_step` apart, with their labels.
    pub fn ticks(self, most: f64, least_step: f64) -> Vec<(f64, String)> {
        let [low, high] = self.values;
        let rough = ((high - low) / most).max(least_step);
        if !rough.is_normal() {
            return Vec::new();
        }
        let exponent = rough.log10().floor();
        let multiple = [1.0, 2.0, 5.0]
            .into_iter()
            .find(|it| it * 10_f64.powf(exponent) >= rough)
            .unwrap_or(10.0);
        let step = multiple * 10_f64.powf(exponent);
        let last_place = exponent as i32 + i32::from(multiple == 10.0);
        let values =
            (0..=most as u32).map(|index| ((low / step).ceil() + f64::from(index)) * step + 0.0);
        values
            .filter(|&value| value <= high)
            .map(|value| (value, label(value, last_place)))
            .collect()
    }
}

fn label(value: f64, last_place: i32) -> String {
    if value == 0.0 {
        "0".to_owned()
    } else if last_place >= -5 && (last_place < 4 || value.abs() < 1e6) {
        format!("{value:.*}", (-last_place).max(0) as usize)
    } else {
        let digits = (value.abs().log10() + 1e-9).floor() as i32 - last_place;
        format!("{value:.*e}", digits.clamp(0, 16) as usize)
    }
}

/// `description` is for readers that cannot see it.
pub fn image([width, height]: [f64; 2], description: &'static str, shapes: &str) -> String {
    format!(
        r#"<svg width="{width}" height="{height}" viewBox="0 0 {width} {height}" role="img" aria-label="{description}">{shapes}</svg>"#
    )
}

pub fn path(class: &'static str, points: impl IntoIterator<Item = [f64; 2]>) -> String {
    let points: Vec<String> = points.into_iter().map(|[x, y]| format!("{x:.1} {y:.1}")).collect();
    format!(r#"<path class="{class}" d="M{}"/>"#, points.join("L"))
}

pub fn dot([x, y]: [f64; 2]) -> String {
    format!(r#"<circle class="dot" cx="{x:.1}" cy="{y:.1}" r="3.5"/>"#)
}

/// One of many, which may overlap.
pub fn point([x, y]: [f64; 2]) -> String {
    format!(r#"<circle class="point" cx="{x:.1}" cy="{y:.1}" r="2.8"/>"#)
}

pub fn text([x, y]: [f64; 2], anchor: &'static str, label: &str) -> String {
    format!(r#"<text x="{x:.1}" y="{y:.1}" text-anchor="{anchor}">{label}</text>"#)
}

/// A horizontal axis at height `y`. Long labels are thinned out.
pub fn axis(scale: Scale, y: f64, ticks: &[(f64, String)]) -> String {
    const CHARACTER_WIDTH: f64 = 7.0;
    let (mut shapes, mut free_from) =
        (path("axis", scale.pixels.map(|x| [x, y])), f64::NEG_INFINITY);
    for (value, label) in ticks {
        let (x, half_width) = (scale.at(*value), CHARACTER_WIDTH * (label.len() + 1) as f64 / 2.0);
        shapes += &path("axis", [[x, y], [x, y + 4.0]]);
        if x - half_width >= free_from {
            shapes += &text([x, y + 16.0], "middle", label);
            free_from = x + half_width;
        }
    }
    shapes
}

#[test]
fn ticks_are_round_at_any_size_and_offset() {
    let labels = |values: [f64; 2]| {
        let ticks = Scale { values, pixels: [0.0, 1.0] }.ticks(5.0, 0.0);
        ticks.into_iter().map(|(_, label)| label).collect::<Vec<_>>().join(" ")
    };
    assert_eq!(labels([-0.13, 0.31]), "-0.1 0 0.1 0.2 0.3");
    assert_eq!(labels([1_700_000_001.0, 1_700_000_007.0]), "1700000002 1700000004 1700000006");
    assert_eq!(labels([0.7e-60, 2.4e-60]), "1.0e-60 1.5e-60 2.0e-60");
    assert_eq!(labels([3.0, 3.0]), "");
}
