//! New rows take the fit's levels and scaling, not their own.

use model_frame::FrameError;

use crate::{frame, table};

const FITTED: &str = include_str!("reference/plots.csv");

#[test]
fn rows_of_the_fit_get_their_own_design_back() {
    let formula = "y ~ scale(x) * relevel(soil, \"sand\") + factor(dose) + wet";
    let fitted = frame(FITTED, formula).unwrap().standardized().unwrap();
    let new = table("wet;dose;soil;x\nTRUE;10,0;sand;7\nFALSE;2;;1\nFALSE;10;clay;6,5\n").unwrap();
    let (rows, width) = (fitted.new_rows(&new).unwrap(), fitted.column_names().len());
    assert_eq!(rows.design, fitted.design()[5 * width..7 * width]);
    assert_eq!((rows.rows, rows.missing), (vec![0, 2], vec![("soil".into(), 1)]));
}

#[test]
fn a_level_that_looks_like_a_number_stays_a_level() {
    let fitted = frame("y,g\n1,01\n2,b\n3,c\n4,b\n", "y ~ 0 + g").unwrap();
    assert_eq!(fitted.new_rows(&table("g\n01\n").unwrap()).unwrap().design, [1.0, 0.0, 0.0]);
}

#[test]
fn what_the_fit_has_not_seen_is_named() {
    let fitted = frame(FITTED, "y ~ log(x) + soil").unwrap();
    let error = |text: &str| fitted.new_rows(&table(text).unwrap()).unwrap_err();
    let unseen = error("x,soil\n1,clay\n2,peat\n").to_string();
    assert!(
        unseen.starts_with("`soil` is \"peat\" on line 3")
            && unseen.ends_with("\"loam\", \"sand\"")
    );
    assert!(matches!(error("x,soil\n0,clay\n"), FrameError::NotFinite { line: 2, .. }));
    assert!(matches!(error("x\n1\n"), FrameError::UnknownColumn { .. }));
    assert!(matches!(error("x,soil\nlow,clay\n"), FrameError::NotANumber { line: 2, .. }));
}

/// The values are from `predict` in R 4.2.2, by `reference/model_matrices.R`. Two lie outside the data.
#[test]
fn bases_and_conditions_are_those_of_the_fit() {
    let fitted = frame(FITTED, "y ~ 0 + poly(x, 2) + ns(x, df = 3)").unwrap();
    let found = fitted.new_rows(&table("x\n-1\n3.3\n11\n").unwrap()).unwrap().design;
    let expected: Vec<f64> = include_str!("reference/predicted-bases.txt")
        .lines()
        .map(|it| it.parse().unwrap())
        .collect();
    approx::assert_relative_eq!(found[..], expected[..], epsilon = 1e-13);

    let fitted = frame(FITTED, "y ~ I(soil == 'clay') + I(x > 3)").unwrap();
    assert_eq!(
        fitted.new_rows(&table("x,soil\n4,sand\n").unwrap()).unwrap().design,
        [1.0, 0.0, 1.0]
    );
}
