use super::VariancePrior;
use super::diagonalized::Diagonalized;

const CELLS: usize = 512;
const ZOOMS: usize = 2;
const NEGLIGIBLE: f64 = 1e-12;

/// The marginal posterior of ln σ², as a histogram, to start chains from.
///
/// When the prior and the data conflict it can have two modes, between which the sampler hardly
/// moves. Starting from both makes that show as chains that fail to meet, not as a wrong answer.
#[derive(Debug, Clone)]
pub(super) struct VarianceGrid {
    low: f64,
    cell_width: f64,
    /// At the cells' edges, not normalized.
    cumulative: Vec<f64>,
}

impl VarianceGrid {
    pub(super) fn new(model: &Diagonalized, prior: VariancePrior) -> Self {
        let shape = prior.shape() + model.rows / 2.0;
        let least_shape = prior.shape() + model.residual_degrees_of_freedom() / 2.0;
        let least_scale = prior.scale() + model.least_squares / 2.0;
        let most_scale =
            least_scale + model.prior_precision * model.sum_of_squares_at_origin() / 2.0;
        let margin = 8.0 / least_shape.max(1.0).sqrt();
        let low = least_scale.ln() - shape.ln() - margin;
        let high = most_scale.ln() - least_shape.ln() + margin;
        let log_density = |log_variance: f64| {
            let variance = log_variance.exp();
            let coefficients = model.terms().map(|(gain, target)| {
                let spread = model.prior_precision * variance + gain * gain;
                spread.ln() - log_variance + model.prior_precision * target * target / spread
            });
            -shape * log_variance - least_scale / variance - 0.5 * coefficients.sum::<f64>()
        };
        // Those bounds can be thousands of sds apart, so the grid closes in on the mass.
        let mut grid = Self::between([low, high], log_density);
        for _ in 0..ZOOMS {
            let [low, high] = [NEGLIGIBLE, 1.0 - NEGLIGIBLE].map(|u| grid.quantile(u).ln());
            let margin = 2.0 * grid.cell_width;
            grid = Self::between([low - margin, high + margin], log_density);
        }
        grid
    }

    fn between([low, high]: [f64; 2], log_density: impl Fn(f64) -> f64) -> Self {
        let cell_width = (high - low) / CELLS as f64;
        let log_densities: Vec<f64> =
            (0..CELLS).map(|cell| log_density(low + (cell as f64 + 0.5) * cell_width)).collect();
        let peak = log_densities.iter().copied().fold(f64::NEG_INFINITY, f64::max);
        let mut cumulative = vec![0.0];
        for (cell, log_density) in log_densities.iter().enumerate() {
            cumulative.push(cumulative[cell] + (log_density - peak).exp());
        }
        Self { low, cell_width, cumulative }
    }

    /// The median, and half the width of the central 68%.
    pub(super) fn centre_and_spread(&self) -> [f64; 2] {
        [self.quantile(0.5), (self.quantile(0.8413) - self.quantile(0.1587)) / 2.0]
    }

    pub(super) fn quantile(&self, u: f64) -> f64 {
        let mass = u * self.cumulative[CELLS];
        let cell = self.cumulative[1..CELLS].partition_point(|&edge| edge < mass);
        let within =
            (mass - self.cumulative[cell]) / (self.cumulative[cell + 1] - self.cumulative[cell]);
        (self.low + (cell as f64 + within) * self.cell_width).exp()
    }
}
