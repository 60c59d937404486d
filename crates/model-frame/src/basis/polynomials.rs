use crate::summary::{Summary, weighted_sum};

/// The polynomials that are orthonormal over some values, by their three-term recurrence.
#[derive(Debug, Clone)]
pub(crate) struct Polynomials {
    scaling: Summary,
    constant: f64,
    /// The shift and the length of each step.
    steps: Vec<[f64; 2]>,
}

impl Polynomials {
    /// None if rounding leaves nothing of some degree.
    pub(super) fn new(degree: usize, values: &[f64], weights: &[f64]) -> Option<Self> {
        let (scaling, constant) =
            (Summary::of(values, Some(weights)), weights.iter().sum::<f64>().sqrt().recip());
        let values = Vec::from_iter(values.iter().map(|&x| scaling.standardize(x)));
        let (mut pairs, mut steps, mut length) =
            (vec![[0.0, constant]; values.len()], Vec::new(), 0.0);
        for _ in 0..degree {
            let shift = weighted_sum(
                values.iter().zip(&pairs).map(|(x, [_, last])| x * last * last),
                Some(weights),
            );
            for (x, pair) in values.iter().zip(&mut pairs) {
                *pair = [pair[1], (x - shift) * pair[1] - length * pair[0]];
            }
            length = weighted_sum(pairs.iter().map(|[_, next]| next * next), Some(weights)).sqrt();
            (length > 1e-7).then_some(())?;
            pairs.iter_mut().for_each(|[_, next]| *next /= length);
            steps.push([shift, length]);
        }
        Some(Self { scaling, constant, steps })
    }

    /// All but the constant.
    pub(super) fn at(&self, x: f64) -> Vec<f64> {
        let (x, mut earlier, mut last) = (self.scaling.standardize(x), 0.0, self.constant);
        let next = |&[shift, length]: &[f64; 2]| {
            (earlier, last) = (length * last, ((x - shift) * last - earlier) / length);
            last
        };
        self.steps.iter().map(next).collect()
    }
}
