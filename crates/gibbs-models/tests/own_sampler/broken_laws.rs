//! Conditional laws that are wrong on purpose.

use std::sync::atomic::{AtomicU32, Ordering};

use gibbs_models::FaultKind::{
    DensityMismatch, Failed, HiddenInput, NotNormalized, WrongConditional,
};
use gibbs_models::laws::{Gamma, Law, MultivariateNormal, Normal, from_fns};
use gibbs_models::{Checker, Gibbs};
use inverse_cdf::normal;

use crate::assert_fault;

/// Draws from one law, with the density of another.
struct Mixed<L>(L, L);

impl<L: Law> Law for Mixed<L> {
    fn dimension(&self) -> usize {
        self.0.dimension()
    }
    fn draw(&self, uniforms: &[f64], value: &mut [f64]) {
        self.0.draw(uniforms, value);
    }
    fn log_density(&self, value: &[f64]) -> f64 {
        self.1.log_density(value)
    }
}

#[test]
fn a_density_that_is_not_the_draws_is_described() {
    let checker = Checker::new();
    let normals = |mean, sd| Mixed(Normal::new(mean, sd).unwrap(), Normal::new(0.0, 1.0).unwrap());
    assert_fault(checker.law(&normals(0.0, 1.1)), DensityMismatch, "the draws spread more");
    assert_fault(checker.law(&normals(-0.1, 1.0)), DensityMismatch, "the draws lie lower");
    let gammas = Mixed(Gamma::new(21.0, 1.0).unwrap(), Gamma::new(20.0, 1.0).unwrap());
    assert_fault(checker.law(&gammas), DensityMismatch, "lie higher");
    let pair = |correlation: f64| {
        MultivariateNormal::new([0.0; 2], |i, j| if i == j { 1.0 } else { correlation }).unwrap()
    };
    assert_fault(checker.law(&Mixed(pair(0.3), pair(-0.3))), DensityMismatch, "does not match");
    let coin = |heads: f64| {
        from_fns(|u| f64::from(u < 0.3), move |x| if x == 1.0 { heads } else { 1.0 - heads }.ln())
    };
    assert_fault(checker.law(&coin(0.35)), DensityMismatch, "lie lower");
    checker.law(&coin(0.3)).unwrap();
    assert_fault(checker.law(&from_fns(|u| u - 0.5, f64::ln)), DensityMismatch, "it is NaN at");
    assert_fault(checker.law(&from_fns(|u| (u - 0.5).ln(), |_| 0.0)), Failed, "drew [NaN]");
}

#[test]
fn a_spike_beside_a_slab_is_no_fault() {
    let draw = |u: f64| if u < 0.2 { 0.0 } else { normal::quantile((u - 0.2) / 0.8) };
    let log_density =
        |x| if x == 0.0 { 0.2_f64.ln() } else { 0.8_f64.ln() + normal::log_density(x) };
    Checker::new().law(&from_fns(draw, log_density)).unwrap();
}

#[test]
fn a_draw_with_randomness_of_its_own_is_found() {
    let calls = AtomicU32::new(0);
    let law = from_fns(|u| u + 1e-9 * f64::from(calls.fetch_add(1, Ordering::Relaxed)), |_| 0.0);
    assert_fault(Checker::new().law(&law), HiddenInput, "same uniforms");
}

/// precision ~ Gamma(3, 3) and x ~ N(0, 1/precision), with the share `kept` of x's constant.
fn student(shape: f64, kept: f64) -> (Gibbs<'static>, impl Fn(gibbs_models::State<'_>) -> f64) {
    let mut model = Gibbs::builder();
    let (precision, x) = (model.scalar("precision", 1.0), model.scalar("x", 0.0));
    model.update(precision, move |s| Gamma::new(shape, 3.0 + s[x] * s[x] / 2.0));
    model.update(x, move |s| {
        let sd = s[precision].sqrt().recip();
        let log_density = move |x: f64| -0.5 * (x / sd).powi(2) - kept * sd.ln();
        Ok(from_fns(move |u| sd * normal::quantile(u), log_density))
    });
    (model.build().unwrap(), move |s| {
        2.5 * s[precision].ln() - s[precision] * (3.0 + s[x] * s[x] / 2.0)
    })
}

#[test]
fn a_missing_constant_and_a_slip_in_a_derivation_are_named() {
    let (checker, (sound, log_joint)) = (Checker::new(), student(3.5, 1.0));
    checker.gibbs(&sound).and(checker.joint(&sound, log_joint)).unwrap();
    assert_fault(checker.gibbs(&student(3.5, 0.0).0), NotNormalized, "update of `x`");
    let (slipped, log_joint) = student(3.501, 1.0);
    assert_fault(checker.joint(&slipped, log_joint), WrongConditional, "update of `precision`");
}

#[test]
fn a_law_that_fails_along_the_way_is_named() {
    let mut model = Gibbs::builder();
    let x = model.scalar("x", 0.0);
    let sampler = model.update(x, move |s| Normal::new(0.0, 1.0 - s[x])).build().unwrap();
    assert_fault(Checker::new().gibbs(&sampler), Failed, "in the update of `x`: a normal sd is -");
}
