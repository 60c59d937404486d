//! The conditional laws of a [`Gibbs`] sampler, at states that its chains visit.

use super::{Effort, Fault, FaultKind, Uniforms, density, moves};
use crate::gibbs::Site;
use crate::{Chains, Gibbs, Sampler, State};

const WARM_UP: usize = 20;
/// Two chains on common uniforms draw together, so some of these sweeps find laws that overlap.
const CHECKED_SWEEPS: [usize; 3] = [0, 2, 6];
const JOINT_SWEEPS: usize = 10;

/// Two independent chains, past their start.
fn warm_states(sampler: &Gibbs<'_>, uniforms: &mut Uniforms) -> Result<[Vec<f64>; 2], Fault> {
    let mut scratch = sampler.scratch();
    let mut batch = moves::start(sampler, uniforms, &mut scratch)?;
    for _ in 0..WARM_UP {
        moves::sweep(sampler, Chains::single(&mut batch), uniforms, &mut scratch)?;
    }
    Ok([0, 1].map(|lane| batch.iter().map(|lanes| lanes[lane]).collect()))
}

fn update(
    sampler: &Gibbs<'_>,
    site: &Site<'_>,
    state: &mut [f64],
    row: &[f64],
) -> Result<(), Fault> {
    let mut value = vec![0.0; site.place.range().len()];
    site.update(state, row, &mut value).map_err(|cause| Fault::failed(sampler.failure(site, cause)))
}

pub(super) fn check_laws(effort: &Effort, sampler: &Gibbs<'_>) -> Result<(), Fault> {
    let uniforms = &mut Uniforms::new(effort.seed);
    let [mut x, mut y] = warm_states(sampler, uniforms)?;
    for sweep in 0..=CHECKED_SWEEPS[2] {
        let row = uniforms.take(sampler.row_len());
        for sites in sampler.updates().chunk_by(|_, next| next.element > 0) {
            let elements = [0, sites.len() / 2, sites.len() - 1];
            for site in sites {
                if CHECKED_SWEEPS.contains(&sweep) && elements.contains(&site.element) {
                    let checked = site.with_law(&x, |first| {
                        site.with_law(&y, |second| {
                            Ok(density::check_shape(first, effort.draws, uniforms)
                                .and_then(|()| density::check_shape(second, effort.draws, uniforms))
                                .and_then(|()| {
                                    density::check_constants(
                                        [first, second],
                                        effort.draws,
                                        uniforms,
                                    )
                                }))
                        })
                    });
                    checked
                        .unwrap_or_else(|cause| Err(Fault::new(FaultKind::Failed, cause)))
                        .map_err(|fault| fault.in_update_of(&sampler.name_of(site)))?;
                }
                update(sampler, site, &mut x, &row)?;
                update(sampler, site, &mut y, &row)?;
            }
        }
    }
    Ok(())
}

/// A full conditional changes by as much as the joint density when its own variable moves.
pub(super) fn check_joint(
    effort: &Effort,
    sampler: &Gibbs<'_>,
    log_joint: &dyn Fn(State<'_>) -> f64,
) -> Result<(), Fault> {
    let uniforms = &mut Uniforms::new(effort.seed);
    let [mut state, _] = warm_states(sampler, uniforms)?;
    for _ in 0..JOINT_SWEEPS {
        let row = uniforms.take(sampler.row_len());
        for site in sampler.updates() {
            let before = state.clone();
            update(sampler, site, &mut state, &row)?;
            let conditional = |at: &[f64]| site.log_density(&before, at).unwrap_or(f64::NAN);
            let [old, new] = [&before, &state].map(|at| [conditional(at), log_joint(State(at))]);
            let [own, joint] = [new[0] - old[0], new[1] - old[1]];
            let allowed = 1e-6 * (1.0 + own.abs()) + 1e-12 * new[1].abs();
            if !(joint.is_finite() && own.is_finite() && (own - joint).abs() <= allowed) {
                let [from, to] = [&before, &state].map(|at| &at[site.place.range()]);
                let message = format!(
                    "the law is not the full conditional: from {from:?} to {to:?} its log density changes by {own:.7}, and the joint one by {joint:.7}. Collect the joint density's terms in this variable again"
                );
                let fault = Fault::new(FaultKind::WrongConditional, message);
                return Err(fault.in_update_of(&sampler.name_of(site)));
            }
        }
    }
    Ok(())
}
