//! Sketches the predictions from trial states.

use std::ops::ControlFlow;

use gibbs_models::{LANES, Lanes, NormalApproximation};
use inverse_cdf::normal;
use nalgebra::{DMatrix, DVector};

use super::grid::knots;
use super::log_means::check_log_means;
use super::observation::Observation;
use super::predictors::{Predictors, RowReadings, standardized};
use crate::derived::{Inputs, Viewer};
use crate::families::{Link, ObservationLaw, Support};
use crate::messages::Notes;
use crate::problem::{Description, NewNumbers, Quantity, RowSketch, Sketch, TERMS};
use crate::{Error, ErrorKind, Setting, Stage};

/// Each thread holds about 2 kB for every row that gets intervals.
const MOST_ROWS_WITH_INTERVALS: usize = 100_000;
/// So many of the rows whose means are hardest to estimate take part in the planning, and as many for their
/// new observations.
const JUDGED_ROWS: usize = 5;
const RIDGE: f64 = 1e-6;

/// Also returns the rows whose estimates will be the noisiest.
pub(crate) fn survey(
    description: &Description,
    new: &NewNumbers,
    normal: Option<&NormalApproximation>,
    trials: &[Viewer],
    notes: &mut Notes<'_>,
) -> Result<(Sketch, Vec<usize>), Error> {
    let model = &description.model;
    let law = model.family.law();
    let count = new.design.len() / description.column_sds.len();
    let has_mean = law.support() != Support::Categories;
    let has_intervals = has_mean && count <= MOST_ROWS_WITH_INTERVALS;
    if has_mean && !has_intervals {
        notes.warn(message!(
            "over {MOST_ROWS_WITH_INTERVALS} rows to predict get only means and sds; for intervals too, give ",
            Setting::Predict,
            " fewer rows at a time"
        ));
    }
    let needs_sizes = law.support() == Support::Successes || model.has_precisions();
    let has_observations = has_intervals && !(needs_sizes && new.sizes.is_empty());
    let spread = |trial: &Viewer| {
        description.parameters.spread().map_or([1.0; LANES], |at| trial.parameters[at])
    };
    let mut spreads = Vec::from_iter(trials.iter().flat_map(spread));
    let predictors = Predictors::new(description, new, 0..count, normal);
    let mut surveyor = Surveyor::new(predictors, trials, law, &spreads);

    let (mut rows, mut noises) = (Vec::new(), Vec::new());
    for row in 0..count {
        if row % 256 == 0
            && notes.observer.progress(Stage::Pilot, row as f64 / count as f64)
                == ControlFlow::Break(())
        {
            return Err(
                ErrorKind::Cancelled.because(ubmcqmc_estimator::Error::Cancelled.to_string())
            );
        }
        let size = if has_observations { new.sizes.get(row).copied().unwrap_or(1.0) } else { 0.0 };
        let (sketch, left) = surveyor.row(row, Observation { law, size });
        rows.push(sketch);
        noises.push(left);
    }
    let lacks_moments =
        law.link() == Link::Log && check_log_means(&rows, &spreads, description, notes)?;
    let share = |row: &RowSketch| Observation { law, size: row.size }.share_of_predictor(row);
    let shares = Vec::from_iter(rows.iter().map(share).filter(|_| has_observations));
    let mut hardest = [highest(&noises, &rows), highest(&shares, &rows)].concat();
    hardest.sort_unstable();
    hardest.dedup();
    Ok((
        Sketch {
            has_intervals,
            has_observations,
            lacks_moments,
            spread: knots(&mut spreads),
            rows,
        },
        hardest,
    ))
}

/// The rows with the highest `marks`, other than constants and repeats.
fn highest(marks: &[f64], rows: &[RowSketch]) -> Vec<usize> {
    let mut found = Vec::from_iter(
        (0..marks.len()).filter(|&row| rows[row].predictor[0] < rows[row].predictor[4]),
    );
    found.sort_by(|&a, &b| marks[b].total_cmp(&marks[a]));
    found.dedup_by_key(|row| rows[*row].predictor);
    found.truncate(JUDGED_ROWS);
    found
}

struct Surveyor {
    predictors: Predictors,
    /// For each batch of trial states.
    inputs: Vec<Inputs>,
    readings: Vec<RowReadings>,
    /// For each trial state, the rough spread and the normal score of a rough new observation.
    chances: Vec<[f64; 2]>,
}

impl Surveyor {
    fn new(
        predictors: Predictors,
        trials: &[Viewer],
        law: &dyn ObservationLaw,
        spreads: &[f64],
    ) -> Self {
        let mut inputs = vec![Inputs::default(); trials.len()];
        trials
            .iter()
            .zip(&mut inputs)
            .for_each(|(trial, out)| predictors.lines.prepare(trial.view(), out));
        // Multiples of two irrational numbers are more even than random uniforms.
        let chance = |(index, &spread): (usize, &f64)| {
            let [first, second] = [2_f64, 3.0].map(|it| ((index + 1) as f64 * it.sqrt()).fract());
            [law.rough_spread(spread, first), normal::quantile(second)]
        };
        let chances = spreads.iter().enumerate().map(chance).collect();
        Self { predictors, inputs, readings: vec![RowReadings::default(); trials.len()], chances }
    }

    /// Also returns roughly the share of its variance that control variates leave.
    fn row(&mut self, row: usize, new: Observation) -> (RowSketch, f64) {
        for (inputs, readings) in self.inputs.iter().zip(&mut self.readings) {
            self.predictors.read(inputs, row..row + 1, readings);
        }
        let of_first_line =
            |part: fn(&RowReadings) -> Lanes| Vec::from_iter(self.readings.iter().flat_map(part));
        let observation = if new.size > 0.0 {
            let means = of_first_line(|it| it.means[0]).into_iter().zip(&self.chances);
            knots(&mut Vec::from_iter(
                means.map(|(mean, &[spread, score])| new.rough_draw(mean, spread, score)),
            ))
        } else {
            Default::default()
        };
        let residuals = of_first_line(|it| {
            it.lines.get(0).stein.map_or([0.0; LANES], |[x, score]| {
                std::array::from_fn(|lane| x[lane] + score[lane])
            })
        });
        let mut noise = residuals.iter().map(|it| it * it).sum::<f64>() / residuals.len() as f64;
        let quantity = |place: usize| {
            let (quantity, left) = self.quantity(place, new.law.link());
            noise = noise.max(left);
            quantity
        };
        let quantities = (0..self.predictors.quantities_per_row()).map(quantity).collect();
        let predictor = knots(&mut of_first_line(|it| it.lines.values[0]));
        (RowSketch { predictor, observation, size: new.size, quantities }, noise)
    }

    fn quantity(&self, place: usize, link: Link) -> (Quantity, f64) {
        let values =
            Vec::from_iter(self.readings.iter().map(|it| self.predictors.value(it, 0, place)));
        let (all, lines) =
            (DVector::from_column_slice(values.as_flattened()), self.predictors.lines_of(0, place));
        let centre = all.mean();
        let deviations = all.add_scalar(-centre);
        let largest = deviations.amax().max(f64::MIN_POSITIVE);
        let sd = largest * (deviations / largest).norm() / (all.len() as f64).sqrt();
        let mut quantity = Quantity {
            centre,
            scale: sd.max(1e-14 * centre.abs()).max(1e-200),
            weights: Vec::new(),
        };

        let mut terms = DMatrix::zeros(all.len(), TERMS * lines.len());
        for (batch, readings) in self.readings.iter().enumerate() {
            for (column, term) in
                lines.clone().flat_map(|line| readings.lines.get(line).terms()).enumerate()
            {
                terms.view_mut((LANES * batch, column), (LANES, 1)).copy_from_slice(&term);
            }
        }
        let means = DVector::from_iterator(
            all.len(),
            values.iter().flat_map(|it| standardized(*it, &quantity)),
        );
        let squares = means.component_mul(&means);
        let ([mut of_mean, of_square], left) = least_noisy(terms, [means, squares]);
        if link == Link::Identity {
            // Conditional means leave next to no noise, and a fit could only add some.
            of_mean = DVector::from_fn(TERMS, |term, _| f64::from(term == 0) / quantity.scale);
        }
        let of_line = |line: usize| {
            [&of_mean, &of_square].map(|all| std::array::from_fn(|term| all[TERMS * line + term]))
        };
        quantity.weights = (0..lines.len()).map(of_line).collect();
        (quantity, left)
    }
}

/// The weights of the `terms` that leave each target the least variance, and the variance left in the first.
fn least_noisy(mut terms: DMatrix<f64>, targets: [DVector<f64>; 2]) -> ([DVector<f64>; 2], f64) {
    let mut sizes = DVector::zeros(terms.ncols());
    for (mut column, size) in terms.column_iter_mut().zip(&mut sizes) {
        column.add_scalar_mut(-column.mean());
        *size = Some(column.amax()).filter(|it| it.is_normal()).unwrap_or(1.0);
        column *= size.recip();
    }
    let mut gram = terms.tr_mul(&terms);
    gram.set_diagonal(&gram.diagonal().add_scalar(RIDGE));
    let cholesky = gram.cholesky();
    let weights = targets.each_ref().map(|target| {
        let found = cholesky.as_ref().map(|it| -it.solve(&terms.tr_mul(target)));
        found.filter(|it| it.sum().is_finite()).unwrap_or_else(|| DVector::zeros(sizes.len()))
    });
    let left = (&targets[0] + terms * &weights[0]).variance();
    (weights.map(|it| it.component_div(&sizes)), left)
}
