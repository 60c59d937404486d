//! Two-block Gibbs on a standard bivariate normal, written on the public interface.

use coupling::{Coupling, Law, Leader, Maximal};
use gibbs_models::{Chains, LANES, Lanes, Sampler, Spare, SweepError};
use inverse_cdf::normal;

pub struct BivariateNormal {
    pub correlation: f64,
    /// Both coordinates start from N(`start`, 1).
    pub start: f64,
}

struct Normal {
    mean: f64,
    sd: f64,
}

impl Law for Normal {
    fn dimension(&self) -> usize {
        1
    }
    fn draw(&self, uniforms: &[f64], value: &mut [f64]) {
        value[0] = self.mean + self.sd * normal::quantile(uniforms[0]);
    }
    fn log_density(&self, value: &[f64]) -> f64 {
        normal::log_density((value[0] - self.mean) / self.sd)
    }
}

impl Sampler for BivariateNormal {
    type Scratch = Maximal;

    fn parameter_count(&self) -> usize {
        2
    }
    fn row_len(&self) -> usize {
        2
    }
    fn scratch(&self) -> Maximal {
        Maximal::new()
    }

    fn start(
        &self,
        state: &mut [Lanes],
        row: &[Lanes],
        _: Spare<'_>,
        _: &mut Maximal,
    ) -> Result<(), SweepError> {
        for (lanes, uniforms) in state.iter_mut().zip(row) {
            *lanes = uniforms.map(|u| self.start + normal::quantile(u));
        }
        Ok(())
    }

    fn sweep(
        &self,
        chains: Chains<'_>,
        row: &[Lanes],
        spare: Spare<'_>,
        maximal: &mut Maximal,
    ) -> Result<(), SweepError> {
        let Chains { leader, mut follower, apart, .. } = chains;
        let given = |other: f64| Normal {
            mean: self.correlation * other,
            sd: (1.0 - self.correlation.powi(2)).sqrt(),
        };
        for (lane, block) in (0..LANES).flat_map(|lane| [(lane, 0), (lane, 1)]) {
            let (law, uniform) = (given(leader[1 - block][lane]), &row[block][lane..=lane]);
            law.draw(uniform, &mut leader[block][lane..=lane]);
            if let Some(follower) = follower.as_mut().filter(|_| apart[lane]) {
                let drawn = Leader::new(&law, uniform, &leader[block][lane..=lane])?;
                maximal.couple(
                    drawn,
                    &given(follower[1 - block][lane]),
                    &mut follower[block][lane..=lane],
                    spare,
                )?;
            }
        }
        Ok(())
    }
}
