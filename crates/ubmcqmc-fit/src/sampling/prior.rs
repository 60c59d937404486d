//! Independent draws from the prior alone, as a sampler whose chains meet at once.

use std::mem::discriminant;
use std::ops::Range;

use gibbs_models::{Chains, LANES, Lanes, Sampler, Spare, SweepError, Transform};
use inverse_cdf::{beta, normal};
use nalgebra::{DMatrix, DVector};

use crate::messages::Notes;
use crate::parameters::{Distribution, Entry, ParameterTable, Subject};
use crate::problem::{Description, list};
use crate::{Block, Error, ErrorKind, Setting};

/// Cut points are drawn again until they are in order.
const MOST_TRIES: usize = 100_000;

/// A state holds the parameters, the group effects, and the effects of one new level for each term. A row has a uniform for each.
pub(crate) struct PriorSampler {
    parameters: ParameterTable,
    /// From what the priors of the coefficients and cut points are about to those themselves.
    from_subjects: DMatrix<f64>,
    cuts: Range<usize>,
    /// Each group term's columns and levels.
    terms: Vec<[usize; 2]>,
}

/// Refuses a flat prior, and warns of the moments that a prior lacks.
pub(crate) fn check_priors(
    parameters: &ParameterTable,
    notes: &mut Notes<'_>,
) -> Result<(), Error> {
    let names = |is_named: &dyn Fn(&Entry) -> bool| {
        Vec::from_iter(parameters.iter().filter(|it| is_named(it)).map(|it| &it.name))
    };
    let flat =
        names(&|it| it.prior.law == Distribution::Flat && it.block != Block::GroupCorrelation);
    if !flat.is_empty() {
        let flat = list(flat.into_iter(), 4);
        return Err(ErrorKind::Model.because(message!(
            Setting::PriorOnly,
            " draws from the prior, which is flat for {flat} and so has no draws; leave out ",
            Setting::FlatPrior,
            " and any flat law, or state a proper one with ",
            Setting::Priors
        )));
    }
    let power = |it: &Entry| if it.prior.subject == Subject::Root { 2.0 } else { 1.0 };
    let heavy = names(&|it| {
        it.block != Block::GroupCorrelation && it.prior.law.tail_index() <= 4.0 * power(it)
    });
    if !heavy.is_empty() {
        let heavy = list(heavy.into_iter(), 4);
        notes.warn(format!(
            "the prior of {heavy} has heavy tails, so a mean or an sd that depends on it may not exist, and its mcse does not hold; read the quantiles"
        ));
    }
    Ok(())
}

impl PriorSampler {
    pub(super) fn new(Description { parameters, model, .. }: &Description) -> Result<Self, Error> {
        let size = parameters.linear().len();
        let from_subjects =
            DMatrix::from_row_slice(size, size, &parameters.combinations()).try_inverse();
        Ok(Self {
            parameters: parameters.clone(),
            from_subjects: from_subjects.ok_or_else(|| {
                ErrorKind::Model.because("the priors leave a combination of the coefficients free; state one for each coefficient".to_owned())
            })?,
            cuts: parameters.of_block(Block::Coefficient).count()..size,
            terms: model.groups.iter().map(|it| [it.terms.len(), it.level_count]).collect(),
        })
    }

    pub(super) fn effect_count(&self) -> usize {
        self.terms.iter().map(|[width, levels]| width * levels).sum()
    }

    pub(super) fn effects<'a>(&self, state: &'a [Lanes]) -> &'a [Lanes] {
        &state[self.parameters.len()..]
    }

    fn draw(&self, state: &mut [Lanes], row: &[Lanes], spare: Spare<'_>) -> Result<(), SweepError> {
        for lane in 0..LANES {
            let mut values = Vec::from_iter(row.iter().map(|lanes| lanes[lane]));
            let (parameters, effects) = values.split_at_mut(self.parameters.len());
            let (linear, others) = parameters.split_at_mut(self.cuts.end);
            self.draw_linear(linear, spare)?;
            self.draw_others(others, effects);
            state.iter_mut().zip(values).for_each(|(lanes, value)| lanes[lane] = value);
        }
        Ok(())
    }

    /// Turns uniforms into the coefficients and cut points.
    fn draw_linear(&self, values: &mut [f64], spare: Spare<'_>) -> Result<(), SweepError> {
        let priors = || {
            self.parameters[self.cuts.clone()]
                .iter()
                .map(|it| (it.prior.law, discriminant(&it.prior.subject)))
        };
        let are_alike = priors().zip(priors().skip(1)).all(|(a, b)| a == b);
        for _ in 0..MOST_TRIES {
            let mut subjects = DVector::from_fn(values.len(), |j, _| {
                self.parameters[j].prior.law.quantile(values[j], false)
            });
            if are_alike {
                subjects.as_mut_slice()[self.cuts.clone()].sort_by(f64::total_cmp);
            }
            let drawn = &self.from_subjects * subjects;
            if drawn.as_slice()[self.cuts.clone()].is_sorted() {
                values.copy_from_slice(drawn.as_slice());
                return Ok(());
            }
            values.fill_with(&mut *spare);
        }
        Err(SweepError::Other("the priors of the cut points almost never put them in order; give them all one law, or rising means".into()))
    }

    /// The same for the other parameters and the effects.
    fn draw_others(&self, values: &mut [f64], effects: &mut [f64]) {
        let entries = &self.parameters[self.cuts.end..];
        for (value, Entry { prior, .. }) in
            values.iter_mut().zip(entries).filter(|it| it.1.block.is_always_positive())
        {
            *value = prior.law.quantile(*value, true).powi(if prior.subject == Subject::Root {
                2
            } else {
                1
            });
        }
        let (mut known, mut new) = effects.split_at_mut(self.effect_count());
        let mut first = 0;
        for &[width, levels] in &self.terms {
            let count = width * (width + 1) / 2;
            let shape = entries[first + count - 1].prior.law.lkj_shape().unwrap_or(1.0);
            let (sds, correlations) = values[first..][..count].split_at_mut(width);
            let root = DMatrix::from_diagonal(&DVector::from_column_slice(sds))
                * lkj_root(width, shape, correlations);
            let own = [known.split_off_mut(..width * levels), new.split_off_mut(..width)];
            for level in own.into_iter().flatten().flat_map(|it| it.chunks_mut(width)) {
                let drawn = &root * DVector::from_fn(width, |j, _| normal::quantile(level[j]));
                level.copy_from_slice(drawn.as_slice());
            }
            first += count;
        }
    }
}

/// Turns uniforms into the correlations above the diagonal, and returns their Cholesky factor. Under an LKJ law the partial
/// correlations of a C-vine are independent beta variables (Lewandowski, Kurowicka and Joe, J. Multivar. Anal. 100, 2009).
fn lkj_root(width: usize, shape: f64, values: &mut [f64]) -> DMatrix<f64> {
    let pairs = || (0..width).flat_map(|i| (i + 1..width).map(move |j| (i, j)));
    let mut root = DMatrix::<f64>::identity(width, width);
    for ((i, j), uniform) in pairs().zip(&*values) {
        let of_beta = shape + 0.5 * (width - 2 - i) as f64;
        let partial = 2.0 * beta::quantile(of_beta, of_beta, *uniform) - 1.0;
        root[(j, i)] = partial * root[(j, j)];
        root[(j, j)] *= (1.0 - partial * partial).sqrt();
    }
    pairs().zip(values).for_each(|((i, j), value)| *value = root.row(i).dot(&root.row(j)));
    root
}

/// Only the estimator calls these, with slices of the right lengths.
impl Sampler for PriorSampler {
    type Scratch = ();

    fn parameter_count(&self) -> usize {
        self.parameters.len()
    }

    fn state_len(&self) -> usize {
        self.parameters.len()
            + self.terms.iter().map(|[width, levels]| width * (levels + 1)).sum::<usize>()
    }

    fn row_len(&self) -> usize {
        self.state_len()
    }

    fn sweep_cost(&self) -> u64 {
        (1000 * self.state_len() + 4 * self.from_subjects.len()) as u64
    }

    fn transform(&self, parameter: usize) -> Transform {
        match self.parameters[parameter].block {
            Block::GroupCorrelation => Transform::Tanh,
            block if block.is_always_positive() => Transform::Exp,
            _ => Transform::Identity,
        }
    }

    fn scratch(&self) {}

    fn start(
        &self,
        state: &mut [Lanes],
        row: &[Lanes],
        spare: Spare<'_>,
        (): &mut (),
    ) -> Result<(), SweepError> {
        self.draw(state, row, spare)
    }

    fn sweep(
        &self,
        chains: Chains<'_>,
        row: &[Lanes],
        spare: Spare<'_>,
        (): &mut (),
    ) -> Result<(), SweepError> {
        self.draw(chains.leader, row, spare)?;
        chains.follower.into_iter().for_each(|follower| follower.copy_from_slice(chains.leader));
        Ok(())
    }

    fn parameters(&self, state: &[Lanes], out: &mut [Lanes]) -> Result<(), SweepError> {
        out.copy_from_slice(&state[..self.parameters.len()]);
        Ok(())
    }
}
