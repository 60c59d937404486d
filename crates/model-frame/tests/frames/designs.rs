//! Missing values, factors and standardizing, and columns that could be misread.

use approx::assert_relative_eq;
use model_frame::FrameError;
use proptest::prelude::*;

use crate::{PLOTS, frame, seeded};

#[test]
fn only_missing_values_that_the_formula_needs_drop_rows() {
    let text = "y,x,g,note\r\n1,1,None,\r\n\r\n,2,Some,\r\n3,NA,,late\r\n4,4,Some,\"two\r\nlines\"\r\n5,5,None,\r\n";
    let frame = frame(text, "y ~ . - note").unwrap();
    assert_eq!((frame.lines(), frame.dropped_rows()), (&[2, 6, 8][..], 2));
    assert_eq!(frame.missing(), [("y".into(), 1), ("x".into(), 1), ("g".into(), 1)]);
    assert_eq!(frame.design(), [1., 1., 0., 1., 4., 1., 1., 5., 0.]);
}

#[test]
fn a_response_of_two_words_is_coded_in_byte_order() {
    let frame = frame("y,x\nyes,1\nno,2\nyes,3\n", "y ~ x").unwrap();
    assert_eq!(
        (frame.response(), frame.response_levels()),
        (&[1.0, 0.0, 1.0][..], Some(&["no".into(), "yes".into()]))
    );
}

#[test]
fn levels_that_look_alike_are_kept_apart_and_reported() {
    let similar = |a: &str, b: &str| {
        frame(&format!("y,g\n1,{a}\n2,{b}\n3,{a}\n"), "y ~ g").unwrap().similar_levels().to_vec()
    };
    for [a, b] in [["OWN", "Own"], ["Own", "Own."], ["Own", "Ｏｗｎ"], ["a b", "ab"]] {
        assert_eq!(similar(a, b), [[format!("g[{a}]"), format!("g[{b}]")]]);
    }
    assert!(similar("A+", "A-").is_empty());
}

#[test]
fn a_combination_of_levels_without_rows_is_named() {
    let text = "y,a,b,x\n1,p,u,1\n2,p,v,2\n3,q,u,4\n";
    let cell = [["a", "q"], ["b", "v"]].map(|pair| pair.map(String::from));
    assert_eq!(frame(text, "y ~ a * b * x").unwrap().empty_cells(), [cell]);
    assert!(frame(text, "y ~ a + b * x").unwrap().empty_cells().is_empty());
}

#[test]
fn doubtful_columns_are_refused_by_name_and_line() {
    let cases = [
        ("y,x\n1,55\n2,61\n3,8O\n", "y ~ x", "column `x` holds numbers, but line 4 has \"8O\""),
        ("y,x\n1.5,\"1,5\"\n2,\"1,5\"\n3,\"2,5\"\n", "y ~ x", "line 2 has \"1,5\""),
        ("y,x\n1,x\n2,x\n3,x\n4,7\n5,8\n", "y ~ x", "line 2 has \"x\""),
        ("y,x\n1,5%\n2,7\n3,8%\n", "y ~ x", "line 3 has \"7\""),
        ("y,x\n1,$5\n2,€7\n3,$8\n", "y ~ x", "line 3 has \"€7\""),
        (PLOTS, "y ~ I(soil == 'peat')", "no row used has that value"),
        (PLOTS, "y ~ I(soil > 'clay')", "text has no order"),
        (PLOTS, "y ~ poly(dose, 2)", "too few of the values differ"),
        (PLOTS, "y ~ log(poly(x, 2))", "several columns"),
        (PLOTS, "y ~ as.numeric(soil)", "`soil` holds text"),
        (PLOTS, "Y ~ x + y", "also on the right"),
        ("y,x\n1,3\n2,Inf\n", "y ~ I(1/x)", "`x` is infinite on line 3"),
        ("y,x\n-1,3\n2,1\n", "sqrt(y) > 1 ~ x", "is not a number on line 2"),
        ("y,x\n1,0\n2,1\n", "y ~ log(x)", "`log(x)` is infinite on line 2"),
        ("y,x\n1,a\n2,b\n3,c\n", "y ~ x", "`x` is text that differs in every row"),
        ("y,x\n1,a\n2,a\n,b\n", "y ~ x", "`x` is \"a\" in every row used"),
        ("y,x\n1,\n2,\n", "y ~ x", "no row is complete; `x`"),
        ("y,x,x\n1,2,3\n", "y ~ .", "more than one column is named `x`"),
        (",y,x\n1,2,3\n1,4,5\n", "y ~ .", "column 1 has no name"),
        ("1,2\n3,4\n", "y ~ x", "holds only numbers"),
        ("y,pre-treated\n1,2\n", "y ~ pre-treated", "`pre-treated`? That name needs its backticks"),
        ("y,x\n1,2\n2,2\n", "y ~ scale(x)", "`x` is constant"),
        ("y,x,w\n1,1e200,1e200\n", "y ~ x:w", "`x:w` is infinite on line 2"),
        (PLOTS, "y ~ relevel(soil, 'peat')", "it has \"Loam\", \"clay\", \"sand\""),
        (PLOTS, "y ~ . - dosse", "did you mean `dose`?"),
        (PLOTS, "y ~ my_note", "needs its backticks"),
        (PLOTS, "y ~ log(soil)", "`soil` holds text"),
        (PLOTS, "soil ~ x", "text with 3 different values"),
        (PLOTS, "y ~ x + y", "also on the right"),
        (PLOTS, "y ~ 0", "no intercept and no terms"),
    ];
    for (text, formula, expected) in cases {
        let message = frame(text, formula).unwrap_err().to_string();
        assert!(message.contains(expected), "{formula}: {message}");
    }
    let many_levels: String = (0..3000).map(|row| format!("{row},g{}\n", row / 2)).collect();
    assert!(matches!(
        frame(&format!("y,x\n{many_levels}"), "y ~ x"),
        Err(FrameError::TooLarge { columns: 1500, .. })
    ));
    assert!(matches!(
        frame("y,x\n1,0.1\n2,0.1\n3,0.1\n", "y ~ x").unwrap().standardized(),
        Err(FrameError::ConstantColumn { .. })
    ));
}

proptest! {
    #![proptest_config(seeded(2000))]

    #[test]
    fn standardizing_ignores_units_and_origin(values in prop::collection::btree_set(-999..999_i32, 3..20), offset in -1e9..1e9_f64, exponent in -200..200) {
        let rows: String = values.iter().map(|&x| format!("0,{:e}\n", (f64::from(x) + offset) * 10.0_f64.powi(exponent))).collect();
        let frame = frame(&format!("y,x\n{rows}"), "y ~ x").unwrap().standardized().unwrap();
        let count = values.len() as f64;
        let mean = f64::from(values.iter().sum::<i32>()) / count;
        let sd = (values.iter().map(|&x| (f64::from(x) - mean).powi(2)).sum::<f64>() / (count - 1.0)).sqrt();
        for (row, &x) in frame.design().chunks(2).zip(&values) {
            assert_relative_eq!(row, &[1.0, (f64::from(x) - mean) / sd][..], epsilon = 1e-6);
        }
    }
}
