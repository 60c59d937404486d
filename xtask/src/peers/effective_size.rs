use crate::measured::Measured;

/// A chain's mean, with its error from the initial positive sequence of Geyer (1992).
pub(super) fn chain_mean(draws: &[f64]) -> Measured {
    let (count, mean) = (draws.len() as f64, Measured::mean(draws).value);
    let centred: Vec<f64> = draws.iter().map(|draw| draw - mean).collect();
    let covariance =
        |lag: usize| centred.iter().zip(&centred[lag..]).map(|(a, b)| a * b).sum::<f64>() / count;
    let pairs = (0..draws.len() / 2).map(|pair| covariance(2 * pair) + covariance(2 * pair + 1));
    let asymptotic = 2.0 * pairs.take_while(|&sum| sum > 0.0).sum::<f64>() - covariance(0);
    // A chain that alternates can give a sum near 0; Stan bounds its gain the same way.
    Measured::new(mean, (asymptotic.max(covariance(0) / count.log10()) / count).sqrt())
}

/// An autoregression has the asymptotic sd 1/(1 − ρ). With about 60 lags summed over 400,000 draws,
/// its estimate has a relative standard error of 1.2%. We allow 4.
#[test]
fn an_autoregression_has_its_known_error() {
    let mut stream = cud_drivers::Stream::new(1, 0, 0, 0);
    for correlation in [0.9, 0.0, -0.4] {
        let next =
            |x: &f64| Some(correlation * x + inverse_cdf::normal::quantile(stream.uniform()));
        let draws: Vec<f64> = std::iter::successors(Some(0.0), next).take(400_000).collect();
        let ratio = chain_mean(&draws).error * 400_000_f64.sqrt() * (1.0 - correlation);
        assert!((ratio - 1.0).abs() < 0.048, "{correlation}: {ratio}");
    }
}
