/// Cubic B-splines with knots at quantiles, combined so that they are straight beyond the data.
///
/// The combinations come from a Householder factorization of those two conditions, which gives the
/// columns of R's `ns`.
#[derive(Debug, Clone)]
pub(crate) struct NaturalSpline {
    /// Each end four times.
    knots: Vec<f64>,
    reflections: Vec<Vec<f64>>,
}

impl NaturalSpline {
    /// None if ties make two knots equal.
    pub(super) fn new(size: usize, sorted: &[f64], weights: &[f64]) -> Option<Self> {
        let distinct = quantiles(size, sorted, weights);
        distinct.is_sorted_by(|a, b| a < b).then_some(())?;
        let ends = [distinct[0], distinct[size]];
        let knots = [&[ends[0]; 3], &distinct[..], &[ends[1]; 3]].concat();
        let mut spline = Self { knots, reflections: Vec::new() };
        for (place, end) in ends.into_iter().enumerate() {
            let mut vector = spline.reflected(spline.b_splines(end, 2));
            vector[..place].fill(0.0);
            let length = vector.iter().fold(0.0, |sum: f64, &entry| sum.hypot(entry));
            let length = if vector[place] < 0.0 { -length } else { length };
            vector.iter_mut().for_each(|entry| *entry /= length);
            vector[place] += 1.0;
            spline.reflections.push(vector);
        }
        Some(spline)
    }

    pub(super) fn at(&self, x: f64) -> Vec<f64> {
        let inside = x.clamp(self.knots[0], self.knots[self.knots.len() - 1]);
        let mut values = self.b_splines(inside, 0);
        if x != inside {
            values
                .iter_mut()
                .zip(self.b_splines(inside, 1))
                .for_each(|(value, slope)| *value += (x - inside) * slope);
        }
        self.reflected(values).split_off(2)
    }

    fn reflected(&self, mut values: Vec<f64>) -> Vec<f64> {
        for (place, vector) in self.reflections.iter().enumerate() {
            let share = vector.iter().zip(&values).map(|(a, b)| a * b).sum::<f64>() / vector[place];
            values.iter_mut().zip(vector).for_each(|(value, entry)| *value -= share * entry);
        }
        values
    }

    /// A derivative of each but the first, whose place the intercept takes.
    fn b_splines(&self, x: f64, derivative: usize) -> Vec<f64> {
        let count = self.knots.len() - 4;
        let span = self.knots.partition_point(|&knot| knot <= x).clamp(4, count) - 1;
        (1..count).map(|first| self.b_spline(first, 3, derivative, span, x)).collect()
    }

    /// The recurrence of Cox and de Boor, for an x that follows the knot `span`.
    fn b_spline(&self, first: usize, degree: usize, derivative: usize, span: usize, x: f64) -> f64 {
        if degree == 0 || !(first..=first + degree).contains(&span) {
            return f64::from(first == span);
        }
        let part = |first: usize, weight: f64| {
            let width = self.knots[first + degree] - self.knots[first];
            let lower = self.b_spline(first, degree - 1, derivative.saturating_sub(1), span, x);
            if width > 0.0 { weight * lower / width } else { 0.0 }
        };
        if derivative > 0 {
            part(first, degree as f64) - part(first + 1, degree as f64)
        } else {
            part(first, x - self.knots[first]) + part(first + 1, self.knots[first + degree + 1] - x)
        }
    }
}

/// The ends and the evenly spaced quantiles between them, as R would give for the repeated values.
fn quantiles(parts: usize, sorted: &[f64], weights: &[f64]) -> Vec<f64> {
    // Weights that are mostly fractions of a row are stretched, to leave ranks to count.
    let stretch = (sorted.len() as f64 / weights.iter().sum::<f64>()).max(1.0);
    let ranks = Vec::from_iter(weights.iter().scan(0.0, |rank, weight| {
        *rank += stretch * weight;
        Some(*rank)
    }));
    let (last, parts_count) = (sorted.len() - 1, parts as f64);
    let at = |rank: f64| sorted[ranks.partition_point(|&end| end <= rank).min(last)];
    let inner = (1..parts).map(|index| {
        let scaled = (ranks[last] - 1.0) * index as f64;
        let (below, rest) = ((scaled / parts_count).floor(), scaled % parts_count);
        at(below) + (at(below + 1.0) - at(below)) * rest / parts_count
    });
    [sorted[0]].into_iter().chain(inner).chain([sorted[last]]).collect()
}
