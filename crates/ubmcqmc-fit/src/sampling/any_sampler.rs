//! Every sampler behind one type, so that the estimator is compiled once.

use std::sync::Arc;

use gibbs_models::{
    Chains, ControlVariates, Lanes, NormalApproximation, RegressionScratch, Sampler, Spare,
    SweepError, Transform,
};
use metropolis_models::{GroupScan, GroupedSampler, Metropolis, MetropolisScratch, ScanScratch};

use super::chain::Move;
use super::gibbs::GibbsSampler;
use super::groups::EffectReader;
use super::posterior::Density;
use super::prior::PriorSampler;
use super::{Chain, ChainKind};
use crate::problem::Description;

pub(crate) enum AnySampler {
    Gibbs(GibbsSampler),
    Metropolis(Box<Metropolis<Density>>),
    Grouped(Arc<GroupedSampler>),
    Scan(Arc<GroupScan>),
    Prior(Arc<PriorSampler>),
}

pub(crate) enum AnyScratch {
    Gibbs(Box<RegressionScratch>),
    Metropolis(MetropolisScratch),
    Scan(ScanScratch),
    Prior(()),
}

impl AnySampler {
    pub(crate) fn chain(&self) -> Chain {
        match self {
            Self::Gibbs(_) => Chain::of_kind(ChainKind::Gibbs),
            Self::Prior(_) => Chain::of_kind(ChainKind::Prior),
            Self::Metropolis(it) => Chain {
                tuning: Some(it.tuning().clone()),
                density_check: Some(it.density_check()),
                ..Chain::of_kind(ChainKind::Metropolis)
            },
            Self::Grouped(it) => Chain {
                tuning: Some(it.tuning().clone()),
                change_of_variables: Some(it.change_of_variables()),
                density_check: Some(it.density_check()),
                ..Chain::of_kind(if it.has_quadrature() {
                    ChainKind::Quadrature
                } else {
                    ChainKind::Grouped
                })
            },
            Self::Scan(it) => Chain {
                change_of_variables: Some(it.tuning()),
                density_check: Some(it.density_check()),
                ..Chain::of_kind(ChainKind::Scan)
            },
        }
    }

    /// The paper's samplers accept every draw, and list none.
    pub(crate) fn moves(&self) -> Vec<Move> {
        let rates = match self {
            Self::Gibbs(_) | Self::Prior(_) => Vec::new(),
            Self::Metropolis(it) => it.moves(),
            Self::Grouped(it) => it.moves(),
            Self::Scan(it) => it.moves(),
        };
        rates.into_iter().map(Move::from).collect()
    }

    pub(super) fn effects(&self) -> Option<EffectReader> {
        match self {
            Self::Gibbs(_) | Self::Metropolis(_) => None,
            Self::Grouped(it) => Some(EffectReader::Joint(it.clone())),
            Self::Scan(it) => Some(EffectReader::Scan(it.clone())),
            Self::Prior(it) => (it.effect_count() > 0).then(|| EffectReader::Prior(it.clone())),
        }
    }

    /// None if its own states hold all that a draw of the effects needs.
    pub(super) fn with_effect_draws(&self) -> Option<Self> {
        let Self::Grouped(it) = self else { return None };
        Some(Self::Grouped(Arc::new(GroupedSampler::clone(it).with_effect_draws())))
    }

    /// The normal approximation, if it covers all that a prediction depends on. It does not cover group effects, nor a
    /// parameter that it has on another scale.
    pub(crate) fn approximation_for_predictions(
        &self,
        description: &Description,
    ) -> Option<&NormalApproximation> {
        let mut added = description.margins().into_iter().filter_map(|it| it.added);
        let is_covered = added.all(|(place, _)| self.transform(place) == Transform::Identity);
        self.normal_approximation().filter(|_| is_covered && self.effects().is_none())
    }
}

/// Calls a method of whichever sampler it is. A last argument after `;` is its scratch memory.
macro_rules! call {
    ($any:ident.$method:ident($($argument:ident),*)) => {
        match $any {
            Self::Gibbs(it) => it.$method($($argument),*),
            Self::Metropolis(it) => it.$method($($argument),*),
            Self::Grouped(it) => it.$method($($argument),*),
            Self::Scan(it) => it.$method($($argument),*),
            Self::Prior(it) => it.$method($($argument),*),
        }
    };
    ($any:ident.$method:ident($($argument:ident),*; $scratch:ident)) => {
        match ($any, $scratch) {
            (Self::Gibbs(it), AnyScratch::Gibbs(own)) => it.$method($($argument,)* own),
            (Self::Metropolis(it), AnyScratch::Metropolis(own)) => it.$method($($argument,)* own),
            (Self::Grouped(it), AnyScratch::Metropolis(own)) => it.$method($($argument,)* own),
            (Self::Scan(it), AnyScratch::Scan(own)) => it.$method($($argument,)* own),
            (Self::Prior(it), AnyScratch::Prior(own)) => it.$method($($argument,)* own),
            _ => Err(SweepError::Other("the scratch memory is another sampler's".into())),
        }
    };
}

impl Sampler for AnySampler {
    type Scratch = AnyScratch;

    fn parameter_count(&self) -> usize {
        call!(self.parameter_count())
    }

    fn state_len(&self) -> usize {
        call!(self.state_len())
    }

    fn row_len(&self) -> usize {
        call!(self.row_len())
    }

    fn sweep_cost(&self) -> u64 {
        call!(self.sweep_cost())
    }

    fn relaxation_time(&self) -> Option<f64> {
        call!(self.relaxation_time())
    }

    fn transform(&self, parameter: usize) -> Transform {
        call!(self.transform(parameter))
    }

    fn normal_approximation(&self) -> Option<&NormalApproximation> {
        call!(self.normal_approximation())
    }

    fn control_variates_cost(&self) -> u64 {
        call!(self.control_variates_cost())
    }

    fn controlled_variance(&self) -> Option<f64> {
        call!(self.controlled_variance())
    }

    fn scratch(&self) -> AnyScratch {
        match self {
            Self::Gibbs(it) => AnyScratch::Gibbs(Box::new(it.scratch())),
            Self::Metropolis(it) => AnyScratch::Metropolis(it.scratch()),
            Self::Grouped(it) => AnyScratch::Metropolis(it.scratch()),
            Self::Scan(it) => AnyScratch::Scan(it.scratch()),
            Self::Prior(_) => AnyScratch::Prior(()),
        }
    }

    fn start(
        &self,
        state: &mut [Lanes],
        row: &[Lanes],
        spare: Spare<'_>,
        scratch: &mut AnyScratch,
    ) -> Result<(), SweepError> {
        call!(self.start(state, row, spare; scratch))
    }

    fn sweep(
        &self,
        chains: Chains<'_>,
        row: &[Lanes],
        spare: Spare<'_>,
        scratch: &mut AnyScratch,
    ) -> Result<(), SweepError> {
        call!(self.sweep(chains, row, spare; scratch))
    }

    fn parameters(&self, state: &[Lanes], out: &mut [Lanes]) -> Result<(), SweepError> {
        call!(self.parameters(state, out))
    }

    fn conditional_moments(
        &self,
        state: &[Lanes],
        means: &mut [Lanes],
        sds: &mut [Lanes],
        scratch: &mut AnyScratch,
    ) -> Result<(), SweepError> {
        call!(self.conditional_moments(state, means, sds; scratch))
    }

    fn control_variates(
        &self,
        state: &[Lanes],
        out: &mut ControlVariates,
        scratch: &mut AnyScratch,
    ) -> Result<(), SweepError> {
        call!(self.control_variates(state, out; scratch))
    }
}
