use gibbs_models::{LANES, Lanes, Transform};

/// The logarithm of a posterior density, up to a constant, with its gradient.
///
/// The density must be smooth and positive at every point, so give a bounded parameter on an
/// unbounded scale, such as the logarithm of a variance. A value that is NaN or infinite counts as a
/// density of zero. [`from_fn`] makes one from scalar code.
pub trait LogDensity: Sync {
    /// Returns the number of coordinates.
    fn dimension(&self) -> usize;

    /// Returns the log density at eight points, one in each lane, and writes its gradient there.
    ///
    /// Both slices have the density's dimension. No lane may influence another. `work` is yours to
    /// resize and use, and it carries nothing from call to call.
    fn evaluate(&self, points: &[Lanes], gradients: &mut [Lanes], work: &mut Vec<f64>) -> Lanes;

    /// Returns roughly how many multiply-adds one point takes. The planner weighs its choices by it.
    fn cost(&self) -> u64 {
        1000 * self.dimension() as u64
    }

    /// Returns the invertible matrix that turns coordinates into the parameters that are reported, one
    /// row after another. By default there is none, and the coordinates are the parameters.
    fn basis(&self) -> Option<&[f64]> {
        None
    }

    /// Returns what is applied to a parameter after the basis, such as the exponential to the logarithm of
    /// a variance. By default nothing is.
    fn transform(&self, _parameter: usize) -> Transform {
        Transform::Identity
    }

    /// Returns the coordinates from which a tuner seeks the mode, unless it is given others. By default
    /// that is the origin.
    fn starting_point(&self) -> Option<&[f64]> {
        None
    }
}

/// Makes a density from a function of one point, which returns the log density there and fills in
/// the gradient. The gradient arrives filled with zeros.
pub fn from_fn(
    dimension: usize,
    function: impl Fn(&[f64], &mut [f64]) -> f64 + Sync,
) -> impl LogDensity {
    FromFn { dimension, function }
}

struct FromFn<F> {
    dimension: usize,
    function: F,
}

impl<F: Fn(&[f64], &mut [f64]) -> f64 + Sync> LogDensity for FromFn<F> {
    fn dimension(&self) -> usize {
        self.dimension
    }

    fn evaluate(&self, points: &[Lanes], gradients: &mut [Lanes], work: &mut Vec<f64>) -> Lanes {
        work.resize(2 * self.dimension, 0.0);
        let (point, gradient) = work.split_at_mut(self.dimension);
        std::array::from_fn::<_, LANES, _>(|lane| {
            point.iter_mut().zip(points).for_each(|(value, lanes)| *value = lanes[lane]);
            gradient.fill(0.0);
            let log_density = (self.function)(point, gradient);
            gradients.iter_mut().zip(&*gradient).for_each(|(lanes, slope)| lanes[lane] = *slope);
            log_density
        })
    }
}

/// A boxed density lets a program choose its model as it runs.
impl<D: LogDensity + ?Sized> LogDensity for Box<D> {
    fn dimension(&self) -> usize {
        (**self).dimension()
    }

    fn evaluate(&self, points: &[Lanes], gradients: &mut [Lanes], work: &mut Vec<f64>) -> Lanes {
        (**self).evaluate(points, gradients, work)
    }

    fn cost(&self) -> u64 {
        (**self).cost()
    }

    fn basis(&self) -> Option<&[f64]> {
        (**self).basis()
    }

    fn transform(&self, parameter: usize) -> Transform {
        (**self).transform(parameter)
    }

    fn starting_point(&self) -> Option<&[f64]> {
        (**self).starting_point()
    }
}
