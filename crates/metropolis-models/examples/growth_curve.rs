//! A nonlinear growth curve for the lengths of 27 dugongs, from Ratkowsky, Nonlinear Regression Modeling (1983).
//!
//! length ~ N(asymptote − gap·exp(−rate·age), sd²). The four coordinates have independent normal priors.

use metropolis_models::{LogDensity, Metropolis, Tuner, from_fn};
use ubmcqmc_estimator::{Moments, Plan, Runner, Tolerance};

/// In years.
pub(crate) const AGES: [f64; 27] = [
    1.0, 1.5, 1.5, 1.5, 2.5, 4.0, 5.0, 5.0, 7.0, 8.0, 8.5, 9.0, 9.5, 9.5, 10.0, 12.0, 12.0, 13.0,
    13.0, 14.5, 15.5, 15.5, 16.5, 17.0, 22.5, 29.0, 31.5,
];
/// In metres.
pub(crate) const LENGTHS: [f64; 27] = [
    1.80, 1.85, 1.87, 1.77, 2.02, 2.27, 2.15, 2.26, 2.47, 2.19, 2.26, 2.40, 2.39, 2.41, 2.50, 2.32,
    2.32, 2.43, 2.47, 2.56, 2.65, 2.47, 2.64, 2.56, 2.70, 2.72, 2.57,
];
const NAMES: [&str; 4] = ["asymptote", "gap", "ln rate", "ln sd"];
/// The mean and the sd of each.
pub(crate) const PRIORS: [[f64; 2]; 4] = [[3.0, 1.0], [1.0, 1.0], [-2.0, 1.0], [-2.0, 1.0]];

fn density() -> impl LogDensity {
    from_fn(4, |point, gradient| {
        let mut log_density = 0.0;
        for (j, [mean, sd]) in PRIORS.into_iter().enumerate() {
            log_density -= 0.5 * ((point[j] - mean) / sd).powi(2);
            gradient[j] -= (point[j] - mean) / (sd * sd);
        }
        let [asymptote, gap, rate, sd] = [point[0], point[1], point[2].exp(), point[3].exp()];
        for (age, length) in AGES.into_iter().zip(LENGTHS) {
            let decay = (-rate * age).exp();
            let score = (length - asymptote + gap * decay) / sd;
            log_density -= 0.5 * score * score + point[3];
            gradient[0] += score / sd;
            gradient[1] -= score / sd * decay;
            gradient[2] += score / sd * gap * decay * rate * age;
            gradient[3] += score * score - 1.0;
        }
        log_density
    })
}

pub(crate) fn estimate() -> Result<Moments, Box<dyn std::error::Error>> {
    let tuning = Tuner::new(1).start(&PRIORS.map(|[mean, _]| mean)).tune(&density())?;
    let sampler = Metropolis::new(density(), tuning)?;
    let runner = Runner::new();
    let forecast = runner.plan(&sampler, Tolerance::new(0.002)?, &Plan::builder().seed(1))?;
    let moments = runner.moments(&sampler, forecast.plan())?;
    for doubt in forecast.doubts(&moments) {
        eprintln!("warning: {doubt}");
    }
    Ok(moments)
}

#[cfg_attr(test, allow(dead_code))]
fn main() -> Result<(), Box<dyn std::error::Error>> {
    let moments = estimate()?;
    for (index, name) in NAMES.iter().enumerate() {
        println!("{name:10} mean {}, sd {}", moments.means()[index], moments.sds()[index]);
    }
    Ok(())
}
