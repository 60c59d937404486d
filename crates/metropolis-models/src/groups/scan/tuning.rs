//! All that fixes a scan beside its model.

use crate::groups::scales::Scales;

#[derive(Debug, Clone)]
pub(super) struct ScanTuning {
    /// The regression's coordinates. Chains start here, and the parabolas are fitted here.
    pub(super) origin: Vec<f64>,
    /// Of a row's linear predictor, which its parabola is averaged over.
    pub(super) predictor_sd: f64,
    /// The centre and the sd of the proposal for a spread's logarithm. A variance's is measured from the mean square residual.
    pub(super) spread_proposal: [f64; 2],
    pub(super) terms: Vec<TermTuning>,
}

#[derive(Debug, Clone)]
pub(super) struct TermTuning {
    pub(super) scales: Scales,
    /// Of the coordinates of the sds and correlations.
    pub(super) centre: Vec<f64>,
    pub(super) sds: Vec<f64>,
    /// Of one level's effects, where the guide is most nearly right.
    pub(super) covariance: Vec<f64>,
    /// Roughly their means.
    pub(super) effects: Vec<f64>,
    /// Of a Hamiltonian move on the guide.
    pub(super) steps: usize,
    /// By which z turns when the coefficients move.
    pub(super) angle: f64,
}

impl ScanTuning {
    pub(super) fn to_numbers(&self) -> Vec<f64> {
        let mut numbers = [&self.origin[..], &[self.predictor_sd], &self.spread_proposal].concat();
        for TermTuning { scales, centre, sds, covariance, effects, steps, angle } in &self.terms {
            numbers.extend(scales.to_numbers());
            numbers.extend([centre, sds, covariance, effects].into_iter().flatten());
            numbers.extend([*steps as f64, *angle]);
        }
        numbers
    }

    /// Takes other numbers for a tuning of this shape. None if they cannot be those of one.
    pub(super) fn with_numbers(mut self, mut numbers: &[f64]) -> Option<Self> {
        numbers.iter().all(|it| it.is_finite()).then_some(())?;
        let numbers = &mut numbers;
        fill(&mut self.origin, numbers)?;
        self.predictor_sd = *numbers.split_off_first()?;
        fill(&mut self.spread_proposal, numbers)?;
        for term in &mut self.terms {
            term.scales.read(numbers)?;
            for list in [&mut term.centre, &mut term.sds, &mut term.covariance, &mut term.effects] {
                fill(list, numbers)?;
            }
            term.steps =
                *numbers.split_off_first().filter(|it| (1.0..=1e4).contains(*it))? as usize;
            term.angle = *numbers.split_off_first()?;
        }
        numbers.is_empty().then_some(self)
    }
}

fn fill(list: &mut [f64], numbers: &mut &[f64]) -> Option<()> {
    numbers.split_off(..list.len()).map(|it| list.copy_from_slice(it))
}
