//! Whether a log density is that of its draw.
//!
//! If it is, then a Metropolis step under that density, from a draw, changes no expectation. This
//! needs no integral and no derivative, so it serves every law.

use super::statistics::Balance;
use super::{Fault, FaultKind, Uniforms};
use crate::laws::Law;

/// The draws that fix the proposals and the ranks.
const POOL: usize = 2000;

/// What the pool shows of one coordinate, or of the log density.
struct Spread {
    sorted: Vec<f64>,
    /// Values that were drawn more than once.
    atoms: Vec<f64>,
    /// Those of them where rounding has piled up the end of a continuous law. They are left alone.
    piles: Vec<f64>,
}

impl Spread {
    fn new(values: impl Iterator<Item = f64>) -> Self {
        let mut sorted: Vec<f64> = values.collect();
        sorted.sort_by(f64::total_cmp);
        let repeats = sorted.chunk_by(|a, b| a == b).filter(|ties| ties.len() > 1);
        let is_pile =
            |x: &f64| x.abs() > 1e150 || (x.fract() != 0.0 && (x - x.round()).abs() < 1e-9);
        let (piles, atoms) = repeats.map(|ties| ties[0]).partition(is_pile);
        Self { sorted, atoms, piles }
    }

    /// From −½ to ½.
    fn rank(&self, x: f64) -> f64 {
        self.sorted.partition_point(|&other| other < x) as f64 / POOL as f64 - 0.5
    }

    /// A density need not be right outside its support, so steps stay where draws were seen.
    fn holds(&self, x: f64) -> bool {
        if self.atoms.is_empty() {
            (self.sorted[0]..=self.sorted[POOL - 1]).contains(&x) && !self.piles.contains(&x)
        } else {
            self.atoms.contains(&x)
        }
    }
}

pub(super) fn check_shape(
    law: &dyn Law,
    draws: usize,
    uniforms: &mut Uniforms,
) -> Result<(), Fault> {
    let again = uniforms.clone().draw(law);
    let pool = (0..POOL).map(|_| checked_draw(law, uniforms)).collect::<Result<Vec<_>, _>>()?;
    if again != pool[0].0 {
        let message = "the same uniforms gave two different draws; take all randomness from them";
        return Err(Fault::new(FaultKind::HiddenInput, message));
    }
    let spreads: Vec<Spread> =
        (0..law.dimension()).map(|i| Spread::new(pool.iter().map(|(x, _)| x[i]))).collect();
    let heights = Spread::new(pool.iter().map(|&(_, log_density)| log_density));
    let reach = (1.5 / (law.dimension() as f64).sqrt()).min(1.0);

    // Each coordinate's place and spread, and the height of the density.
    let (mut balances, mut height) =
        (vec![[Balance::default(); 2]; spreads.len()], Balance::default());
    for _ in 0..draws {
        let (x, at_x) = checked_draw(law, uniforms)?;
        let ((a, _), (b, _)) = (uniforms.pick(&pool), uniforms.pick(&pool));
        let propose = |(i, spread): (usize, &Spread)| match &spread.atoms[..] {
            [] => x[i] + reach * (a[i] - b[i]),
            atoms if uniforms.next() < reach * reach => *uniforms.pick(atoms),
            _ => x[i],
        };
        let y: Vec<f64> = spreads.iter().enumerate().map(propose).collect();
        if !spreads
            .iter()
            .enumerate()
            .all(|(i, it)| x[i] == y[i] || (it.holds(x[i]) && it.holds(y[i])))
        {
            continue;
        }
        let at_y = law.log_density(&y);
        let accepted = acceptance(at_y - at_x);
        for (i, [place, spread]) in balances.iter_mut().enumerate() {
            let [from, to] = [x[i], y[i]].map(|value| spreads[i].rank(value));
            place.add(accepted * (to - from));
            spread.add(accepted * 4.0 * (to * to - from * from));
        }
        height.add(accepted * (heights.rank(at_y) - heights.rank(at_x)));
    }
    describe(&balances, height).map_or(Ok(()), |finding| {
        Err(Fault::new(
            FaultKind::DensityMismatch,
            format!(
                "the log density does not match the draw: {finding}. Check that both read each parameter alike (sd or variance, rate or scale), and that the density has every term in the value"
            ),
        ))
    })
}

/// The clearest imbalance. Steps that raise a quantity show that the draws have too little of it.
fn describe(balances: &[[Balance; 2]], height: Balance) -> Option<String> {
    let subject = |i| match balances.len() {
        1 => "the draws".to_owned(),
        _ => format!("the draws of coordinate {i}"),
    };
    let of_coordinates = balances.iter().enumerate().flat_map(|(i, &[place, spread])| {
        [
            (place, subject(i), ["lie lower", "lie higher"]),
            (spread, subject(i), ["spread less", "spread more"]),
        ]
    });
    let (excess, subject, words) = of_coordinates
        .filter_map(|(balance, subject, words)| Some((balance.excess()?, subject, words)))
        .max_by(|a, b| a.0.abs().total_cmp(&b.0.abs()))
        .or_else(|| {
            let words = ["are unlikely more often", "are unlikely less often"];
            Some((height.excess()?, "the draws".to_owned(), words))
        })?;
    let verb = words[usize::from(excess < 0.0)];
    Some(format!("{subject} {verb} than it says, by {:.0} standard errors", excess.abs()))
}

/// Two laws overlap by as much seen from either, if their densities are normalized alike.
pub(super) fn check_constants(
    laws: [&dyn Law; 2],
    draws: usize,
    uniforms: &mut Uniforms,
) -> Result<(), Fault> {
    let mut balance = Balance::default();
    for _ in 0..draws {
        let mut overlap = |from: usize| {
            let (x, own) = checked_draw(laws[from], uniforms)?;
            Ok(acceptance(laws[1 - from].log_density(&x) - own))
        };
        balance.add(overlap(0)? - overlap(1)?);
    }
    balance.excess().map_or(Ok(()), |excess| {
        Err(Fault::new(
            FaultKind::NotNormalized,
            format!(
                "the log density does not integrate to the same total at two states, by {:.0} standard errors. Add the terms that depend on the state, such as -ln(sd), and return -inf outside the support",
                excess.abs()
            ),
        ))
    })
}

fn acceptance(log_ratio: f64) -> f64 {
    if log_ratio.is_nan() { 0.0 } else { log_ratio.min(0.0).exp() }
}

/// A draw and its log density.
fn checked_draw(law: &dyn Law, uniforms: &mut Uniforms) -> Result<(Vec<f64>, f64), Fault> {
    let value = uniforms.draw(law);
    if !value.iter().all(|x| x.is_finite()) {
        let message = format!("the law drew {value:?}; every draw must be finite");
        return Err(Fault::new(FaultKind::Failed, message));
    }
    match law.log_density(&value) {
        log_density if log_density.is_finite() => Ok((value, log_density)),
        other => Err(Fault::new(
            FaultKind::DensityMismatch,
            format!(
                "the log density does not match the draw: it is {other} at the drawn {value:?}"
            ),
        )),
    }
}
