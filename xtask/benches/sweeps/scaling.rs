//! How the time of a sweep grows with the size of a synthetic design.

use cud_drivers::Stream;
use gibbs_models::{Design, Logistic, ModelError, Prior, Probit, Sampler, Settings};

use crate::ratio;
use crate::workloads::sweeps;

type Constructor<S> = fn(Design<'_>, &[f64], &Prior, &Settings) -> Result<S, ModelError>;

pub fn print() {
    print_for("probit", Probit::new);
    print_for("logistic", Logistic::new);
}

fn print_for<S: Sampler>(family: &str, new: Constructor<S>) {
    let [small, long, wide] = [(2000, 20), (200_000, 20), (2000, 200)].map(|(rows, columns)| {
        let (mut stream, mut values) = (Stream::new(1, 0, 0, 0), vec![0.0; rows * columns]);
        values.fill_with(|| stream.uniform() - 0.5);
        let response: Vec<f64> = (0..rows).map(|_| stream.uniform().round()).collect();
        let design = Design::from_rows(columns, &values).unwrap();
        new(design, &response, &Prior::flat(), &Settings::default()).unwrap()
    });
    ratio::print(&format!("{family}, 200,000 rows / 2,000"), sweeps(&long), sweeps(&small));
    ratio::print(&format!("{family}, 200 columns / 20"), sweeps(&wide), sweeps(&small));
}
