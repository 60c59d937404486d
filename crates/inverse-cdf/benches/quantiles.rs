//! Time per quantile: each vector kernel beside its scalar form.

use std::hint::black_box;

use criterion::{Criterion, Throughput};
use inverse_cdf::gamma::Gamma;
use inverse_cdf::{normal, polya_gamma, polya_gamma_proposal, positive_normal};

const LENGTH: u32 = 4096;

fn main() {
    let weyl =
        |step: f64| -> Vec<f64> { (1..=LENGTH).map(|i| (f64::from(i) * step).fract()).collect() };
    let uniforms = weyl(5.0_f64.sqrt() / 2.0);
    // Linear predictors like those of a fitted binary regression.
    let predictors: Vec<f64> =
        weyl(2.0_f64.sqrt()).iter().map(|&u| 0.7 + 0.8 * normal::quantile(u)).collect();
    let gamma = Gamma::new(255.5).unwrap();

    let mut criterion = Criterion::default().configure_from_args();
    let mut group = criterion.benchmark_group("quantile");
    group.throughput(Throughput::Elements(LENGTH.into()));
    let mut out = uniforms.clone();
    let mut bench = |name: &str, fill: &dyn Fn(&mut [f64])| {
        group.bench_function(name, |bencher| bencher.iter(|| fill(black_box(&mut out))));
    };
    bench("normal", &|out| normal::quantiles(&uniforms, out).unwrap());
    bench("positive_normal", &|out| {
        positive_normal::quantiles(&predictors, &uniforms, out).unwrap()
    });
    bench("gamma", &|out| gamma.quantiles(&uniforms, out).unwrap());
    bench("polya_gamma", &|out| polya_gamma::quantiles(&predictors, &uniforms, out).unwrap());
    bench("polya_gamma_proposal", &|out| {
        polya_gamma_proposal::quantiles(&predictors, &uniforms, out).unwrap()
    });
    let scalars: [(&str, Scalar); 3] = [
        ("normal_scalar", |_, u| normal::quantile(u)),
        ("positive_normal_scalar", positive_normal::quantile),
        ("polya_gamma_scalar", polya_gamma::quantile),
    ];
    for (name, scalar) in scalars {
        bench(name, &|out| {
            for (x, (&predictor, &u)) in out.iter_mut().zip(predictors.iter().zip(&uniforms)) {
                *x = scalar(predictor, u);
            }
        });
    }
    group.finish();
    criterion.final_summary();
}

type Scalar = fn(f64, f64) -> f64;
