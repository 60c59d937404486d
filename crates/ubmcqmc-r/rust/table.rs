//! A table as R hands it over. It owns its values, so that a thread can read it without the interpreter.

use ubmcqmc_fit::{Column, Data};

pub(crate) enum Cells {
    /// With the variables that they are the product of, if they are a column of the design.
    Numbers(Vec<f64>, Option<Vec<String>>),
    /// Levels, and each row's place among them from 1.
    Factor(Vec<String>, Vec<i32>),
}

pub(crate) fn into_data(columns: Vec<(String, Cells)>) -> Data<'static> {
    Data::columns(columns.into_iter().map(|(name, cells)| match cells {
        Cells::Numbers(values, None) => Column::numbers(&name, values),
        Cells::Numbers(values, Some(parts)) => Column::numbers(&name, values).with_parts(parts),
        Cells::Factor(levels, codes) => {
            let places = codes.into_iter().map(|code| (code as usize).wrapping_sub(1));
            Column::categories(&name, &levels, places)
        }
    }))
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;
    use proptest::test_runner::RngSeed;
    use ubmcqmc_fit::{Specification, fit};

    use super::*;

    proptest! {
        #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), failure_persistence: None, cases: 8, ..ProptestConfig::default() })]

        #[test]
        fn ready_columns_give_the_bits_of_the_formula_that_made_them(rows in prop::collection::vec([1.0..9.0, 1.0..9.0, -3.0..3.0_f64], 20)) {
            let column = |name: &str, value: fn(&[f64; 3]) -> f64, parts: &[&str]| {
                let parts = Some(Vec::from_iter(parts.iter().map(|it| it.to_string())));
                (name.to_owned(), Cells::Numbers(rows.iter().map(value).collect(), parts.filter(|it| !it.is_empty())))
            };
            let means = |formula: &str| {
                let mut specification = Specification::new(formula);
                (specification.seed, specification.tolerance) = (Some(1), Some(0.05));
                let data = into_data(vec![
                    column("x", |it| it[0], &[]),
                    column("z", |it| it[1], &[]),
                    column("y", |it| it[2], &[]),
                    column("square", |it| it[0] * it[0], &["I(x^2)"]),
                    column("product", |it| it[0] * it[1], &["x", "z"]),
                ]);
                Vec::from_iter(fit(&specification, data).unwrap().parameters().iter().map(|it| it.mean().value()))
            };
            prop_assert_eq!(means("y ~ x + z + square + product"), means("y ~ x * z + I(x * x)"));
        }
    }
}
