//! The laws that a prior can have, in the words and parametrizations of Stan.

use std::fmt;
use std::str::FromStr;

use gibbs_models::PriorLaw;
use inverse_cdf::{gamma, normal};
use model_frame::nearest_name;
use serde::{Deserialize, Serialize};
use statrs::distribution::{ContinuousCDF, StudentsT};

#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(crate) enum Distribution {
    Flat,
    Normal { mean: f64, sd: f64 },
    StudentT { degrees: f64, location: f64, scale: f64 },
    Cauchy { location: f64, scale: f64 },
    Exponential { rate: f64 },
    Gamma { shape: f64, rate: f64 },
    InverseGamma { shape: f64, scale: f64 },
    LogNormal { mean: f64, sd: f64 },
    Lkj { shape: f64 },
}

/// How a law is written.
struct Form {
    name: &'static str,
    arguments: &'static [&'static str],
    make: fn(&[f64]) -> Distribution,
}

/// These arguments may have any sign. All others are positive.
const LOCATIONS: [&str; 3] = ["mean", "location", "mean_of_log"];

const FORMS: [Form; 9] = {
    use Distribution::{
        Cauchy, Exponential, Flat, Gamma, InverseGamma, Lkj, LogNormal, Normal, StudentT,
    };
    [
        Form {
            name: "normal",
            arguments: &["mean", "sd"],
            make: |x| Normal { mean: x[0], sd: x[1] },
        },
        Form {
            name: "student_t",
            arguments: &["df", "location", "scale"],
            make: |x| StudentT { degrees: x[0], location: x[1], scale: x[2] },
        },
        Form {
            name: "cauchy",
            arguments: &["location", "scale"],
            make: |x| Cauchy { location: x[0], scale: x[1] },
        },
        Form { name: "exponential", arguments: &["rate"], make: |x| Exponential { rate: x[0] } },
        Form {
            name: "gamma",
            arguments: &["shape", "rate"],
            make: |x| Gamma { shape: x[0], rate: x[1] },
        },
        Form {
            name: "inv_gamma",
            arguments: &["shape", "scale"],
            make: |x| InverseGamma { shape: x[0], scale: x[1] },
        },
        Form {
            name: "lognormal",
            arguments: &["mean_of_log", "sd_of_log"],
            make: |x| LogNormal { mean: x[0], sd: x[1] },
        },
        Form { name: "lkj", arguments: &["shape"], make: |x| Lkj { shape: x[0] } },
        Form { name: "flat", arguments: &[], make: |_| Flat },
    ]
};

fn written(name: &str, arguments: &[impl AsRef<str>]) -> String {
    let arguments = Vec::from_iter(arguments.iter().map(AsRef::as_ref)).join(", ");
    if arguments.is_empty() { name.to_owned() } else { format!("{name}({arguments})") }
}

impl Distribution {
    fn parts(self) -> (&'static str, Vec<f64>) {
        match self {
            Self::Flat => ("flat", Vec::new()),
            Self::Normal { mean, sd } => ("normal", vec![mean, sd]),
            Self::StudentT { degrees, location, scale } => {
                ("student_t", vec![degrees, location, scale])
            }
            Self::Cauchy { location, scale } => ("cauchy", vec![location, scale]),
            Self::Exponential { rate } => ("exponential", vec![rate]),
            Self::Gamma { shape, rate } => ("gamma", vec![shape, rate]),
            Self::InverseGamma { shape, scale } => ("inv_gamma", vec![shape, scale]),
            Self::LogNormal { mean, sd } => ("lognormal", vec![mean, sd]),
            Self::Lkj { shape } => ("lkj", vec![shape]),
        }
    }

    /// With each argument written by `number`.
    pub(crate) fn written(self, number: impl Fn(f64) -> String) -> String {
        let (name, arguments) = self.parts();
        written(name, &Vec::from_iter(arguments.into_iter().map(number)))
    }

    /// The degrees of freedom, the location and the scale, if it is a law on the whole line. A normal one has infinitely many.
    pub(crate) fn as_student_t(self) -> Option<[f64; 3]> {
        match self {
            Self::Normal { mean, sd } => Some([f64::INFINITY, mean, sd]),
            Self::StudentT { degrees, location, scale } => Some([degrees, location, scale]),
            Self::Cauchy { location, scale } => Some([1.0, location, scale]),
            Self::Flat
            | Self::Exponential { .. }
            | Self::Gamma { .. }
            | Self::InverseGamma { .. }
            | Self::LogNormal { .. }
            | Self::Lkj { .. } => None,
        }
    }

    /// Of the law itself, or of what is left above 0 if it `is_cut_off` there. Sizes are kept from 1e-50 to 1e50. It is NaN for
    /// a flat law, and for that of correlations.
    pub(crate) fn quantile(self, probability: f64, is_cut_off: bool) -> f64 {
        let value = match self {
            Self::Normal { .. } | Self::StudentT { .. } | Self::Cauchy { .. } => {
                let [degrees, location, scale] = self.as_student_t().unwrap_or([f64::NAN; 3]);
                let t = StudentsT::new(0.0, 1.0, degrees).ok().filter(|_| degrees.is_finite());
                let cdf = |x: f64| t.map_or_else(|| normal::cdf(x), |law| law.cdf(x));
                // From the upper end, which keeps the digits of a law that is mostly cut off.
                let above =
                    (1.0 - probability) * if is_cut_off { cdf(location / scale) } else { 1.0 };
                location
                    - scale
                        * t.map_or_else(|| normal::quantile(above), |law| law.inverse_cdf(above))
            }
            Self::Exponential { rate } => -(-probability).ln_1p() / rate,
            Self::Gamma { shape, rate } => gamma::quantile(shape, probability) / rate,
            Self::InverseGamma { shape, scale } => {
                scale / gamma::quantile(shape, 1.0 - probability)
            }
            Self::LogNormal { mean, sd } => (mean + sd * normal::quantile(probability)).exp(),
            Self::Flat | Self::Lkj { .. } => f64::NAN,
        };
        value.clamp(if is_cut_off { 1e-50 } else { -1e50 }, 1e50)
    }

    /// None if a positive parameter cannot have it.
    pub(crate) fn on_positive(self) -> Option<PriorLaw> {
        Some(match self {
            Self::Flat => PriorLaw::Flat,
            Self::Normal { mean, sd } => PriorLaw::Normal { location: mean, scale: sd },
            Self::StudentT { degrees, location, scale } => {
                PriorLaw::StudentT { degrees, location, scale }
            }
            Self::Cauchy { location, scale } => {
                PriorLaw::StudentT { degrees: 1.0, location, scale }
            }
            Self::Exponential { rate } => PriorLaw::Exponential { rate },
            Self::Gamma { shape, rate } => PriorLaw::Gamma { shape, rate },
            Self::InverseGamma { shape, scale } => PriorLaw::InverseGamma { shape, scale },
            Self::LogNormal { mean, sd } => PriorLaw::LogNormal { location: mean, scale: sd },
            Self::Lkj { .. } => return None,
        })
    }

    /// None if a matrix of correlations cannot have it.
    pub(crate) fn lkj_shape(self) -> Option<f64> {
        if let Self::Lkj { shape } = self {
            Some(shape)
        } else {
            (self == Self::Flat).then_some(1.0)
        }
    }

    /// The density falls as x to the power −1 less this. It is infinite if the density falls faster than any power.
    pub(crate) fn tail_index(self) -> f64 {
        match self {
            Self::Flat => -1.0,
            Self::Cauchy { .. } => 1.0,
            Self::StudentT { degrees, .. } => degrees,
            Self::InverseGamma { shape, .. } => shape,
            Self::Normal { .. }
            | Self::Exponential { .. }
            | Self::Gamma { .. }
            | Self::LogNormal { .. }
            | Self::Lkj { .. } => f64::INFINITY,
        }
    }
}

/// It reads back as the same law.
impl fmt::Display for Distribution {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let shortest = |it: f64| {
            if it == 0.0 || (1e-4..1e7).contains(&it.abs()) {
                (it + 0.0).to_string()
            } else {
                format!("{it:e}")
            }
        };
        formatter.write_str(&self.written(shortest))
    }
}

/// An error gives the cause and the right form.
impl FromStr for Distribution {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let (name, inside) = match text.split_once('(') {
            Some((name, rest)) => (name.trim(), rest.trim_end().strip_suffix(')')),
            None => (text.trim(), Some("")),
        };
        let form = FORMS.iter().find(|it| it.name == name).ok_or_else(|| unknown_law(name))?;
        let usage = written(form.name, form.arguments);
        let inside =
            inside.ok_or_else(|| format!("the law must end with its `)`; write {usage}"))?;
        let given = if inside.trim().is_empty() { Vec::new() } else { inside.split(',').collect() };
        if given.len() != form.arguments.len() {
            let count = ["no numbers", "1 number", "2 numbers", "3 numbers"][form.arguments.len()];
            return Err(format!("{name} takes {count}, and not {}; write {usage}", given.len()));
        }
        let argument = |(text, role): (&str, &&str)| {
            let text = text.trim();
            let value = number(text).ok_or_else(|| {
                format!("{text:?} is not a number; write {usage} with plain numbers")
            })?;
            match LOCATIONS.contains(role) {
                true if value.abs() > 1e100 => {
                    Err(format!("the {role} is {text}; in {usage}, keep it within ±1e100"))
                }
                false if !(1e-100..=1e100).contains(&value) => Err(format!(
                    "the {role} is {text}; in {usage} it must be positive, from 1e-100 to 1e100"
                )),
                _ => Ok(value),
            }
        };
        let arguments = given.into_iter().zip(form.arguments).map(argument);
        Ok((form.make)(&arguments.collect::<Result<Vec<_>, _>>()?))
    }
}

/// A rate is often written as a fraction.
fn number(text: &str) -> Option<f64> {
    let (numerator, denominator) = text.split_once('/').unwrap_or((text, "1"));
    let value = numerator.trim().parse::<f64>().ok()? / denominator.trim().parse::<f64>().ok()?;
    value.is_finite().then_some(value)
}

fn unknown_law(name: &str) -> String {
    let names = FORMS.each_ref().map(|it| it.name.to_owned());
    let lowered = name.to_lowercase();
    // A law on a positive parameter is cut off at 0 anyway.
    let bare = lowered.trim_start_matches("half").trim_start_matches(['_', '-', ' ']);
    let meant = match bare {
        "n" => Some("normal"),
        "t" => Some("student_t"),
        "uniform" => Some("flat"),
        "inverse_gamma" | "inversegamma" => Some("inv_gamma"),
        _ => nearest_name(bare, &names),
    };
    let usage = |form: &Form| written(form.name, form.arguments);
    match FORMS.iter().find(|it| Some(it.name) == meant) {
        Some(form) => format!("there is no law `{name}`; did you mean {}?", usage(form)),
        None => format!(
            "there is no law `{name}`; choose among {}",
            FORMS.each_ref().map(usage).join(", ")
        ),
    }
}
