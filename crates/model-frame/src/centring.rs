//! A form of the design that no change of a predictor's origin alters.

use std::collections::BTreeMap;

use crate::formula::{BasisKind, Condition, Expression, Function, Operator};
use crate::recipe::Recipe;
use crate::summary::{Summary, weighted_sum};

/// A column counts as spanned by others when less than this share of its length is new.
const RANK_TOLERANCE: f64 = 1e-11;

/// The design with each column less its least-squares fit on the columns of lower order: the
/// intercept, the parts of an interaction, and the lower powers of a power.
///
/// Moving a predictor's origin only adds lower-order columns to a column, so it leaves these alone.
/// A prior that is independent on their coefficients does not depend on origins either.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Centring {
    /// The coefficients of the centred columns as combinations of those of the design, one row
    /// after another. With an intercept, the first is the linear predictor's mean over the rows.
    pub combinations: Vec<f64>,
    /// Each centred column's sd. For a column with none of lower order, or one that they span, it is
    /// the root mean square of the column itself, or 1 if that is 0.
    pub sizes: Vec<f64>,
}

/// The power of each base, by its text.
type Monomial = BTreeMap<String, f64>;

impl Centring {
    pub(crate) fn new(recipe: &Recipe, design: &[f64], row_weights: Option<&[f64]>) -> Self {
        let width = recipe.columns.len();
        let monomials: Vec<Monomial> = (0..width).map(|index| monomial(recipe, index)).collect();
        let column =
            |index: usize| design.iter().skip(index).step_by(width).copied().collect::<Vec<_>>();
        // Column j is its centred form plus Σ fits[j][i] · column i.
        let (mut fits, mut sizes) = (Vec::new(), Vec::new());
        let mut basis = Basis::default();
        for (index, monomial) in monomials.iter().enumerate() {
            let lower: Vec<usize> =
                (0..width).filter(|&other| is_lower(&monomials[other], monomial)).collect();
            if basis.columns != lower {
                basis = Basis::new(lower, column, row_weights);
            }
            let values = column(index);
            let (fit, residual) = basis.fit(values.clone());
            let whole = Summary::of(&values, row_weights);
            let whole = Some(whole.sd.hypot(whole.mean)).filter(|&size| size > 0.0).unwrap_or(1.0);
            let left = Summary::of(&residual, row_weights);
            let left = left.sd.hypot(left.mean);
            sizes.push(if left > RANK_TOLERANCE * whole { left } else { whole });
            fits.push(basis.columns.iter().copied().zip(fit).collect::<Vec<_>>());
        }

        // Lower columns are written in centred ones first, so that each column can be.
        let mut order: Vec<usize> = (0..width).collect();
        order.sort_by_key(|&index| fits[index].len());
        let mut combinations = vec![0.0; width * width];
        for index in order {
            combinations[index * width + index] = 1.0;
            for &(lower, weight) in &fits[index] {
                for row in combinations.chunks_exact_mut(width) {
                    row[index] += weight * row[lower];
                }
            }
        }
        Self { combinations, sizes }
    }
}

/// Without an intercept, the factor that keeps all its levels takes the intercept's place.
fn monomial(recipe: &Recipe, index: usize) -> Monomial {
    let (term, mut monomial) = (&recipe.columns[index].term, Monomial::new());
    let count = recipe.columns.iter().filter(|column| &column.term == term).count();
    if !matches!(term[..], [only] if recipe.levels.get(&only).is_some_and(|all| all.len() == count))
    {
        for (&variable, place) in term.iter().zip(&recipe.columns[index].levels) {
            match (&recipe.terms.variables[variable], place) {
                _ if let Some(parts) = recipe.parts.get(&variable) => {
                    parts.iter().for_each(|part| multiply(&mut monomial, &read_part(part), 1.0))
                }
                (Expression::Basis { kind: BasisKind::Powers, argument, .. }, Some(place)) => {
                    multiply(&mut monomial, argument, (place + 1) as f64)
                }
                (expression, _) => multiply(&mut monomial, expression, 1.0),
            }
        }
    }
    monomial
}

/// One that calls an unknown function is a base of its own.
fn read_part(text: &str) -> Expression {
    Condition::parse(text).map_or_else(|_| Expression::Column(text.to_owned()), |it| it.expression)
}

fn multiply(monomial: &mut Monomial, expression: &Expression, power: f64) {
    let is_scaling = |(operator, operand): &(Operator, Expression)| {
        *operator == Operator::Multiply
            || (*operator == Operator::Divide && operand.columns().is_empty())
    };
    match expression {
        Expression::Number(_) => {}
        Expression::Parenthesized(inner)
        | Expression::Negated(inner)
        | Expression::Call(Function::AsIs, inner) => {
            multiply(monomial, inner, power);
        }
        Expression::Chain(first, rest) if rest.iter().all(is_scaling) => {
            multiply(monomial, first, power);
            rest.iter().for_each(|(_, operand)| multiply(monomial, operand, power));
        }
        _ => match expression.as_whole_power() {
            Some((base, exponent)) => multiply(monomial, base, power * exponent),
            None => *monomial.entry(expression.to_string()).or_default() += power,
        },
    }
}

fn is_lower(a: &Monomial, b: &Monomial) -> bool {
    a != b && a.iter().all(|(base, power)| b.get(base).is_some_and(|other| power <= other))
}

/// Orthonormal vectors that span some columns, by Gram and Schmidt.
#[derive(Default)]
struct Basis<'a> {
    row_weights: Option<&'a [f64]>,
    columns: Vec<usize>,
    /// Each vector, and the weights of the columns in it.
    vectors: Vec<[Vec<f64>; 2]>,
}

impl<'a> Basis<'a> {
    fn new(
        columns: Vec<usize>,
        column: impl Fn(usize) -> Vec<f64>,
        row_weights: Option<&'a [f64]>,
    ) -> Self {
        let mut basis = Self { row_weights, columns, vectors: Vec::new() };
        for place in 0..basis.columns.len() {
            let values = column(basis.columns[place]);
            let whole = basis.dot(&values, &values).sqrt();
            let (mut weights, residual) = basis.fit(values);
            let length = basis.dot(&residual, &residual).sqrt();
            if length > RANK_TOLERANCE * whole {
                weights[place] = -1.0;
                let unit = residual.iter().map(|value| value / length).collect();
                basis.vectors.push([unit, weights.iter().map(|weight| -weight / length).collect()]);
            }
        }
        basis
    }

    /// The weights of the columns in the least-squares fit, and its residual.
    fn fit(&self, mut values: Vec<f64>) -> (Vec<f64>, Vec<f64>) {
        let mut fit = vec![0.0; self.columns.len()];
        // A second pass removes what rounding left of a large offset.
        for [unit, weights] in self.vectors.iter().chain(&self.vectors) {
            let share = self.dot(unit, &values);
            values.iter_mut().zip(unit).for_each(|(value, unit)| *value -= share * unit);
            fit.iter_mut().zip(weights).for_each(|(sum, weight)| *sum += share * weight);
        }
        (fit, values)
    }

    fn dot(&self, a: &[f64], b: &[f64]) -> f64 {
        weighted_sum(a.iter().zip(b).map(|(x, y)| x * y), self.row_weights)
    }
}
