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
    pub(super) fn new(size: usize, sorted: &[f64]) -> Option<Self> {
        let quantile = |index: usize| {
            let (below, rest) =
                ((sorted.len() - 1) * index / size, (sorted.len() - 1) * index % size);
            sorted[below]
                + sorted
                    .get(below + 1)
                    .map_or(0.0, |next| (next - sorted[below]) * rest as f64 / size as f64)
        };
        let distinct = Vec::from_iter((0..=size).map(quantile));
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
