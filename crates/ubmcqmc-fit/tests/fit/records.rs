//! What a worker checks of a stored chain.

use serde_json::{Value, json};
use ubmcqmc_fit::job::Record;
use ubmcqmc_fit::{Family, Fitter};

use crate::{line, quick};

#[test]
fn a_chain_that_this_release_would_compute_otherwise_is_refused() {
    let mut given = quick("y ~ x");
    given.family = Some(Family::Gamma);
    let fitter = Fitter::new(&given).unwrap();
    let mut problem = fitter.prepare(line(), None).unwrap();
    let (record, _) = fitter.plan(&mut problem).unwrap();
    let mut numbers = Vec::new();
    problem.write_numbers(&mut numbers).unwrap();
    let open = |place: &str, value: Value| {
        let mut stored = serde_json::to_value(&record).unwrap();
        *stored.pointer_mut(place).unwrap() = value;
        let record: Record = serde_json::from_value(stored).unwrap();
        let problem = record.read_problem(&numbers[..]).unwrap().unwrap();
        record.workshop(problem).err().map(|it| it.to_string())
    };
    assert_eq!(open("/chain/version", json!(1)), None);
    assert!(open("/chain/version", json!(99)).unwrap().contains("sampler is of version 99"));
    let other_prior = open("/description/parameters/2/prior/law/exponential/rate", json!(1.01));
    assert!(other_prior.unwrap().contains("the check of the posterior's density"));
}
