/// How the follower is drawn.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Default)]
#[non_exhaustive]
pub enum CouplingMethod {
    /// Latents share the leader's uniforms. So do the other blocks while their two laws are far
    /// apart; once near, they are coupled maximally. Latents drawn by rejection always are.
    /// A [`Gibbs`](crate::Gibbs) sampler makes the choice once for a whole sweep.
    #[default]
    TwoScale,
    /// Every block is coupled maximally: the coefficients together, and the latents one at a time.
    Maximal,
}
