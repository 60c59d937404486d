use std::ops::Index;

use gibbs_models::{ControlVariates, LANES, Lanes, MeanResponse, Scalar};

/// The vector-valued function f whose posterior expectation is wanted.
///
/// [`from_fn`] makes one from scalar code.
pub trait TestFunction: Sync {
    /// Returns the length of f.
    fn output_count(&self) -> usize;

    /// Writes f for each lane of `draws`. It must be a function of that lane's state alone.
    fn evaluate(&self, draws: &Draws<'_>, out: &mut [Lanes]);
}

/// One step of a batch of chains.
#[derive(Debug, Clone, Copy)]
pub struct Draws<'a> {
    pub(crate) parameters: &'a [Lanes],
    pub(crate) means: &'a [Lanes],
    pub(crate) controls: Option<&'a ControlVariates>,
    pub(crate) state: &'a [Lanes],
}

impl<'a> Draws<'a> {
    /// Returns the model's parameters.
    pub fn parameters(&self) -> &'a [Lanes] {
        self.parameters
    }

    /// Returns estimates of the parameters' posterior means, as unbiased as the draws. In
    /// [`Runner::posterior_with`](crate::Runner::posterior_with) they are the ones that it
    /// averages, and elsewhere they are the draws.
    pub fn means(&self) -> &'a [Lanes] {
        self.means
    }

    /// Returns the sampler's control variates, if the run uses them and their scores are those of the joint posterior.
    pub fn control_variates(&self) -> Option<&'a ControlVariates> {
        self.controls
    }

    /// Returns the whole state, in the sampler's own layout.
    pub fn state(&self) -> &'a [Lanes] {
        self.state
    }
}

/// No outputs.
impl TestFunction for () {
    fn output_count(&self) -> usize {
        0
    }

    fn evaluate(&self, _: &Draws<'_>, _: &mut [Lanes]) {}
}

/// `None` has no outputs.
impl<F: TestFunction> TestFunction for Option<F> {
    fn output_count(&self) -> usize {
        self.as_ref().map_or(0, F::output_count)
    }

    fn evaluate(&self, draws: &Draws<'_>, out: &mut [Lanes]) {
        if let Some(function) = self {
            function.evaluate(draws, out);
        }
    }
}

/// A sampler other than the one that it was made for gives [`Error::NotFinite`](crate::Error::NotFinite).
impl TestFunction for MeanResponse {
    fn output_count(&self) -> usize {
        self.row_count()
    }

    fn evaluate(&self, draws: &Draws<'_>, out: &mut [Lanes]) {
        MeanResponse::evaluate(self, draws.parameters, draws.means, draws.controls, out)
            .unwrap_or_else(|_| out.fill([f64::NAN; LANES]));
    }
}

/// One chain's values. A number indexes its parameters. A [`Scalar`] reads any variable of a
/// [`Gibbs`](gibbs_models::Gibbs) sampler, even an omitted one.
///
/// Like a slice, it panics on an index that it lacks.
#[derive(Debug, Clone, Copy)]
pub struct Point<'a> {
    parameters: &'a [Lanes],
    state: &'a [Lanes],
    lane: usize,
}

impl<'a> Point<'a> {
    /// Returns the parameters in order.
    pub fn values(self) -> impl ExactSizeIterator<Item = f64> + 'a {
        self.parameters.iter().map(move |lanes| lanes[self.lane])
    }
}

impl Index<usize> for Point<'_> {
    type Output = f64;

    fn index(&self, parameter: usize) -> &f64 {
        &self.parameters[parameter][self.lane]
    }
}

impl Index<Scalar> for Point<'_> {
    type Output = f64;

    fn index(&self, scalar: Scalar) -> &f64 {
        &self.state[scalar.index()][self.lane]
    }
}

/// Makes the test function whose output j is `f(parameters, j)`, for j below `output_count`.
///
/// ```
/// // The first two parameters, and whether the first is the larger.
/// let f = ubmcqmc_estimator::from_fn(3, |x, j| if j < 2 { x[j] } else { f64::from(x[0] > x[1]) });
/// ```
pub fn from_fn(
    output_count: usize,
    f: impl Fn(Point<'_>, usize) -> f64 + Sync,
) -> impl TestFunction {
    FromFn { output_count, f }
}

struct FromFn<F> {
    output_count: usize,
    f: F,
}

impl<F: Fn(Point<'_>, usize) -> f64 + Sync> TestFunction for FromFn<F> {
    fn output_count(&self) -> usize {
        self.output_count
    }

    fn evaluate(&self, draws: &Draws<'_>, out: &mut [Lanes]) {
        for (output, lanes) in out.iter_mut().enumerate() {
            *lanes = std::array::from_fn::<_, LANES, _>(|lane| {
                (self.f)(Point { parameters: draws.parameters, state: draws.state, lane }, output)
            });
        }
    }
}
