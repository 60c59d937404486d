//! The cost of sweeps on the bundled data, the gain from vectors and from a second thread, and
//! the growth with the size of the data.

mod ratio;
mod scalar_probit;
mod scaling;
mod workloads;

use criterion::{Criterion, Throughput};
use gibbs_models::{LANES, PolyaGammaMethod, Settings};
use xtask::models::Dataset::{Boston, California, German, Mroz, Pima, Vaso};

use crate::workloads::{planned_run, run, scalar_sweeps, sweeps};

fn main() {
    let settings = Settings::default();
    let [boston, california] = [Boston, California].map(|data| data.sampler(&settings).unwrap());
    let [vaso, mroz] = [Vaso, Mroz].map(|data| data.sampler(&settings).unwrap());
    let [pima, german] = [Pima, German].map(|data| data.sampler(&settings).unwrap());
    let pima_by = |method| {
        let mut settings = settings.clone();
        settings.polya_gamma = method;
        Pima.sampler(&settings).unwrap()
    };
    let [devroye, approach_3] =
        [PolyaGammaMethod::Devroye, PolyaGammaMethod::InvertedProposal].map(pima_by);
    let mroz_frame = Mroz.frame().unwrap();

    let mut criterion = Criterion::default().configure_from_args();
    let mut group = criterion.benchmark_group("sweep");
    group.throughput(Throughput::Elements(LANES as u64));
    let workloads = [
        ("boston", sweeps(&boston)),
        ("california", sweeps(&california)),
        ("vaso", sweeps(&vaso)),
        ("mroz", sweeps(&mroz)),
        ("mroz_scalar", scalar_sweeps(&mroz_frame)),
        ("pima", sweeps(&pima)),
        ("pima_devroye", sweeps(&devroye)),
        ("pima_approach_3", sweeps(&approach_3)),
        ("german", sweeps(&german)),
    ];
    for (name, mut workload) in workloads {
        group.bench_function(name, |bencher| bencher.iter(&mut workload));
    }
    group.finish();
    criterion.final_summary();

    // `cargo test --benches` does not pass this flag.
    if std::env::args().any(|argument| argument == "--bench") {
        ratio::print("Mroz sweep, scalar / vector", scalar_sweeps(&mroz_frame), sweeps(&mroz));
        ratio::print("linear sweep, California / Boston", sweeps(&california), sweeps(&boston));
        ratio::print(
            "Boston run, one thread / two",
            run(&boston, 16_384, 6, 1),
            run(&boston, 16_384, 6, 2),
        );
        ratio::print("Mroz run, one thread / two", run(&mroz, 256, 30, 1), run(&mroz, 256, 30, 2));
        ratio::print(
            "Pima planned run, one thread / two",
            planned_run(&pima, 1),
            planned_run(&pima, 2),
        );
        scaling::print();
    }
}
