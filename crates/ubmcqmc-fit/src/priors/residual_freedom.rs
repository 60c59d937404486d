//! The degrees of freedom that the coefficients and the group effects together leave to the residuals.

use std::collections::BTreeMap;

use crate::problem::{Description, GroupStatement, Numbers, effects_of};

/// An entry below this share of its column's largest counts as 0.
const ROUNDING: f64 = 1e-10;
/// A design that takes more rotated entries is taken to leave enough.
const MOST_WORK: usize = 30_000_000;

pub(super) struct Freedom {
    /// The rows, each counted by its weight, less the rank of all columns.
    pub(super) degrees: f64,
    /// The same for the coefficients' columns alone, if those are independent.
    pub(super) without_groups: f64,
    /// The least weighted sum of squares. It is exactly 0 if the columns reproduce the response.
    pub(super) squares: f64,
}

/// The entries that are not 0, by column.
type Row = BTreeMap<usize, f64>;

/// None if there are `enough` degrees.
pub(super) fn residual_freedom(
    description: &Description,
    numbers: &Numbers,
    measure: fn(f64) -> f64,
    enough: f64,
) -> Option<Freedom> {
    let groups = &description.model.groups;
    let width = description.column_sds.len();
    let effects: usize = groups.iter().map(GroupStatement::effect_count).sum();
    let total = description.total_weight.unwrap_or(description.rows as f64);
    let response = width + effects;
    (total - (response as f64) < enough).then_some(())?;

    let entries = |row: usize| {
        let of_groups =
            effects_of(groups, &numbers.groups, row).map(|(at, value)| (width + at, value));
        let fixed = numbers.design[row * width..][..width].iter().copied().enumerate();
        let rest = measure(numbers.response[row]) - numbers.offset(row);
        let factor = (numbers.weight(row) * numbers.size(row)).sqrt();
        let all = fixed.chain(of_groups).chain([(response, rest)]);
        all.filter(|&(_, value)| value != 0.0).map(move |(column, value)| (column, factor * value))
    };
    let mut counts = vec![0_usize; response + 1];
    let mut sizes = vec![0.0_f64; response + 1];
    for (column, value) in (0..description.rows).flat_map(entries) {
        counts[column] += 1;
        sizes[column] = sizes[column].max(value.abs());
    }
    // The rarest columns go first, which keeps the rows sparse.
    let mut order = Vec::from_iter(0..response);
    order.sort_by_key(|&column| counts[column]);
    let mut places = vec![response; response + 1];
    order.iter().enumerate().for_each(|(place, &column)| places[column] = place);

    let mut triangle = Triangle { rows: vec![None; response + 1], work: 0 };
    let mut rank = 0;
    for row in 0..description.rows {
        let scaled = entries(row).map(|(column, value)| (places[column], value / sizes[column]));
        rank += usize::from(triangle.add(scaled.collect()).is_some_and(|pivot| pivot < response));
        // Small weights can leave no degree long before the rows end.
        if total - (rank as f64) < 0.5 {
            break;
        }
        let most_rank = rank + description.rows - row - 1;
        (total - (most_rank as f64) < enough && triangle.work < MOST_WORK).then_some(())?;
    }
    Some(Freedom {
        degrees: total - rank as f64,
        without_groups: total - (width - description.idle_count()) as f64,
        squares: triangle.rows[response]
            .as_ref()
            .map_or(0.0, |it| (it[&response] * sizes[response]).powi(2)),
    })
}

/// The factor R of a QR decomposition, with the row that starts at each column.
struct Triangle {
    rows: Vec<Option<Row>>,
    work: usize,
}

impl Triangle {
    /// By Givens rotations. Returns the column at which `row` starts a new one, unless the others span it.
    fn add(&mut self, mut row: Row) -> Option<usize> {
        loop {
            row.retain(|_, value| value.abs() > ROUNDING);
            let (&column, &lower) = row.first_key_value()?;
            let Some(pivot) = &mut self.rows[column] else {
                self.rows[column] = Some(row);
                return Some(column);
            };
            let upper = pivot[&column];
            let [cosine, sine] = [upper, lower].map(|it| it / upper.hypot(lower));
            row.keys().for_each(|&at| _ = pivot.entry(at).or_default());
            for (&at, above) in pivot.iter_mut() {
                let below = row.entry(at).or_default();
                (*above, *below) =
                    (cosine * *above + sine * *below, cosine * *below - sine * *above);
            }
            self.work += row.len();
            row.remove(&column);
        }
    }
}
