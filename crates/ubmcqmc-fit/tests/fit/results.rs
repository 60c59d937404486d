use proptest::prelude::*;
use ubmcqmc_fit::{Block, Column, Data, ErrorKind, Fitter, fit};

use crate::{line, quick, seeded};

/// The tolerance is five standard errors.
#[test]
fn a_flat_prior_gives_least_squares_and_its_standard_errors() {
    let mut specification = quick("y ~ x");
    specification.flat_prior = true;
    let new_rows = Data::columns([Column::numbers("x", [Some(10.0), None])]);
    let report = Fitter::new(&specification).unwrap().fit(line(), Some(new_rows)).unwrap();
    for (name, mean, variance) in [("(Intercept)", 0.6, 1.32_f64), ("x", 0.8, 0.12)] {
        let parameter = report.parameter(name).unwrap();
        let median = parameter.quantile(0.5).unwrap();
        for (found, exact) in
            [(parameter.mean(), mean), (parameter.sd(), variance.sqrt()), (median, mean)]
        {
            assert!(
                (found.value() - exact).abs() < 5.0 * found.standard_error(),
                "{name}: {found}"
            );
        }
    }
    let blocks = Vec::from_iter(report.parameters().iter().map(|it| it.block()));
    assert_eq!(blocks, [Block::Coefficient, Block::Coefficient, Block::ResidualVariance]);
    let [known, unknown] = report.predictions() else { panic!("there are two new rows") };
    assert!((known.mean.unwrap() - 8.6).abs() < 5.0 * known.mcse_mean.unwrap());
    assert_eq!((unknown.row, unknown.mean), (2, None));
}

#[test]
fn text_in_memory_stays_text() {
    let data = Data::columns([
        Column::text("code", ["1.1", "1.10", "NA", "1.1", "1.10", "NA"]),
        Column::numbers("y", [1.0, 3.0, 2.0, 5.0, 4.0, 9.0]),
    ]);
    let report = fit(&quick("y ~ code"), data).unwrap();
    let names = Vec::from_iter(report.parameters().iter().map(|it| it.name()));
    assert_eq!(names, ["(Intercept)", "code[1.10]", "code[NA]", "sigma2"]);
}

#[test]
fn unsound_columns_are_refused() {
    let refusal = |columns: Vec<Column>| fit(&quick("y ~ 1"), Data::columns(columns)).unwrap_err();
    let uneven = refusal(vec![Column::numbers("y", [1.0, 2.0]), Column::numbers("x", [1.0])]);
    assert!(uneven.to_string().contains("`x` has 1 values but the first has 2"), "{uneven}");
    assert_eq!(refusal(Vec::new()).kind(), ErrorKind::Read);
    let infinite = refusal(vec![Column::numbers("y", [1.0, f64::INFINITY])]);
    assert!(infinite.to_string().contains("`y` is infinite on line 2"), "{infinite}");
}

proptest! {
    #![proptest_config(seeded(12))]

    #[test]
    fn columns_in_memory_give_the_bits_of_a_file(rows in prop::collection::vec((-1e6..1e6, -1e-7..1e-7), 12..30)) {
        let text: String = rows.iter().map(|(x, y): &(f64, f64)| format!("{x},{y}\n")).collect();
        let text = format!("x,y\n{text}");
        let (x, y): (Vec<f64>, Vec<f64>) = rows.into_iter().unzip();
        let columns = Data::columns([Column::numbers("x", x), Column::numbers("y", y)]);
        let [ours, theirs] = [columns, Data::stream("text", text.as_bytes())]
            .map(|data| fit(&quick("y ~ x"), data).unwrap().to_json());
        prop_assert_eq!(ours, theirs);
    }
}
