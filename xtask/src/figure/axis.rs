//! Scales and their ticks.

use std::ops::Range;

use plotters::coord::ranged1d::{KeyPointHint, NoDefaultFormatting, Ranged, ValueFormatter};

pub(crate) struct Axis {
    pub(super) label: &'static str,
    scale: Scale,
}

enum Scale {
    PowersOfTwo,
    Logarithmic,
    Share,
    Counting,
    /// Names for 1, 2, and so on.
    Categories(Vec<String>),
}

impl Axis {
    pub fn powers_of_two(label: &'static str) -> Self {
        Self { label, scale: Scale::PowersOfTwo }
    }

    pub fn logarithmic(label: &'static str) -> Self {
        Self { label, scale: Scale::Logarithmic }
    }

    pub fn share(label: &'static str) -> Self {
        Self { label, scale: Scale::Share }
    }

    pub fn counting(label: &'static str) -> Self {
        Self { label, scale: Scale::Counting }
    }

    pub fn categories(names: Vec<String>) -> Self {
        Self { label: "", scale: Scale::Categories(names) }
    }

    pub(super) fn is_categorical(&self) -> bool {
        matches!(self.scale, Scale::Categories(_))
    }

    /// Where a value lies. On a log scale, one that is not positive lies at −∞.
    pub(super) fn position(&self, value: f64) -> f64 {
        match self.scale {
            Scale::PowersOfTwo => value.max(0.0).log2(),
            Scale::Logarithmic => value.max(0.0).log10(),
            _ => value,
        }
    }

    /// The stretch of the axis that shows these values.
    pub(super) fn span(&self, values: impl Iterator<Item = f64>) -> Span {
        let positions = values.map(|value| self.position(value)).filter(|at| at.is_finite());
        let (low, high) = positions
            .map(|at| (at, at))
            .reduce(|a, b| (a.0.min(b.0), a.1.max(b.1)))
            .unwrap_or((0.0, 1.0));
        let margin = (0.05 * (high - low)).max(0.1);
        let range = match self.scale {
            Scale::Share => -0.03..1.03,
            Scale::Counting | Scale::Categories(_) => low - 0.5..high + 0.5,
            _ => low - margin..high + margin,
        };
        let ticks = self.ticks(&range).into_iter().filter(|(at, _)| range.contains(at)).collect();
        Span { range, ticks }
    }

    fn ticks(&self, range: &Range<f64>) -> Vec<(f64, String)> {
        let (whole, length) =
            (range.start.floor() as i32..=range.end as i32, range.end - range.start);
        match &self.scale {
            Scale::PowersOfTwo => {
                whole.map(|n| (n.into(), format!("2{}", superscript(n)))).collect()
            }
            Scale::Logarithmic => {
                let leads: &[u8] = if length < 1.6 {
                    &[1, 2, 5]
                } else if length < 3.0 {
                    &[1, 3]
                } else {
                    &[1]
                };
                whole.flat_map(|n| leads.iter().map(move |&lead| decade_tick(lead, n))).collect()
            }
            Scale::Share => (0..=5).map(|n| (f64::from(n) / 5.0, format!("{}%", 20 * n))).collect(),
            Scale::Counting => {
                let step = if length > 16.0 { 5 } else { 1 };
                whole.filter(|n| n % step == 0).map(|n| (n.into(), n.to_string())).collect()
            }
            Scale::Categories(names) => (1..).map(f64::from).zip(names.clone()).collect(),
        }
    }
}

fn decade_tick(lead: u8, exponent: i32) -> (f64, String) {
    let label = match (lead, exponent) {
        (_, 0..=3) => (u32::from(lead) * 10_u32.pow(exponent as u32)).to_string(),
        (1, _) => format!("10{}", superscript(exponent)),
        _ => format!("{lead}·10{}", superscript(exponent)),
    };
    (f64::from(lead).log10() + f64::from(exponent), label)
}

fn superscript(number: i32) -> String {
    let raise = |c: char| c.to_digit(10).and_then(|digit| "⁰¹²³⁴⁵⁶⁷⁸⁹".chars().nth(digit as usize));
    number.to_string().chars().map(|c| raise(c).unwrap_or('⁻')).collect()
}

/// A range of positions with labelled ticks, as a coordinate for plotters.
#[derive(Clone)]
pub(super) struct Span {
    range: Range<f64>,
    ticks: Vec<(f64, String)>,
}

impl Ranged for Span {
    type FormatOption = NoDefaultFormatting;
    type ValueType = f64;

    /// What lies outside the range is drawn on its edge.
    fn map(&self, position: &f64, (first, last): (i32, i32)) -> i32 {
        let share = (position - self.range.start) / (self.range.end - self.range.start);
        first + (share.clamp(0.0, 1.0) * f64::from(last - first)).round() as i32
    }

    fn key_points<Hint: KeyPointHint>(&self, _: Hint) -> Vec<f64> {
        self.ticks.iter().map(|(at, _)| *at).collect()
    }

    fn range(&self) -> Range<f64> {
        self.range.clone()
    }
}

impl ValueFormatter<f64> for Span {
    fn format_ext(&self, position: &f64) -> String {
        let tick = self.ticks.iter().find(|(at, _)| at == position);
        tick.map_or_else(String::new, |(_, label)| label.clone())
    }
}
