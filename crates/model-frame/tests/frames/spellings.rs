//! The spellings of R, patsy, brms and bambi mean what they mean there.

use model_frame::{Formula, Frame, FrameOptions};

use crate::table;

const PLOTS: &str = include_str!("reference/plots.csv");

fn frame(formula: &str) -> Frame {
    let formula = Formula::parse(formula).unwrap();
    Frame::with_options(&table(PLOTS).unwrap(), &formula, &FrameOptions::default()).unwrap()
}

/// The matrices are from R 4.2.2, by `reference/model_matrices.R`.
#[test]
fn sum_coding_is_that_of_model_matrix() {
    let lines = Vec::from_iter(include_str!("reference/sum-coded.txt").lines());
    assert_eq!(lines.len(), 4);
    for line in lines {
        let (formula, values) = line.split_once('\t').unwrap();
        let expected = Vec::from_iter(values.split('\t').map(|it| it.parse::<f64>().unwrap()));
        let fitted = frame(formula);
        assert_eq!(fitted.design(), expected, "{formula}");
        assert_eq!(fitted.new_rows(&table(PLOTS).unwrap()).unwrap().design, expected);
    }
    let fitted = frame("y ~ C(soil, Sum('clay'))");
    assert_eq!(fitted.column_names()[1], "C(soil, Sum(\"clay\"))[loam]");
    assert_eq!(fitted.new_rows(&table("soil\nsand\n").unwrap()).unwrap().design, [1.0, 0.0, 1.0]);
    assert_eq!((&fitted.design()[..3], fitted.baselines()), (&[1.0, -1.0, -1.0][..], Vec::new()));
}

#[test]
fn each_spelling_gives_the_numbers_of_the_plain_one() {
    let mean = frame("x ~ 1").response_summary().mean;
    let cases = [
        ("dose | trials(w) ~ x", "cbind(dose, w - dose) ~ x"),
        ("p(dose + 1, w + 2) ~ x", "cbind(dose + 1, w + 1 - dose) ~ x"),
        ("y ~ 0 + Intercept + soil", "y ~ soil"),
        ("soil['loam'] ~ x", "I(soil == 'loam') ~ x"),
        ("y ~ center(x)", &format!("y ~ I(x - {mean})")),
        ("y ~ scale(x, center = TRUE, scale = FALSE)", "y ~ center(x)"),
        ("y ~ C(soil, Treatment(reference='sand'))", "y ~ relevel(soil, 'sand')"),
        ("y ~ T(dose, 10) + S(soil)", "y ~ relevel(dose, '10') + C(soil, contr.sum)"),
        ("y ~ I(wet == True) + poly(x, 2, raw=True)", "y ~ wet + x + I(x^2)"),
        ("y ~ C(wet, Treatment(True))", "y ~ I(wet == False)"),
        ("y ~ Q('plot size')", "y ~ `plot size`"),
    ];
    let numbers =
        |it: &Frame| [it.response(), it.failures().map_or(&[], |it| it.1), it.design()].concat();
    for (theirs, ours) in cases {
        assert_eq!(numbers(&frame(theirs)), numbers(&frame(ours)), "{theirs}");
    }
    let trials =
        frame("p(dose + 1, w + 2) ~ x").new_rows(&table("x,w\n1,5\n").unwrap()).unwrap().trials;
    assert_eq!(trials, Some(vec![7.0]));
}

#[test]
fn a_name_is_found_by_any_spelling_that_a_formula_takes() {
    let fitted =
        frame("y ~ np.log(w) * C(dose) + I(x**2) + I(soil=='clay') + (np.sqrt(x) | C(feed))");
    let cases = [
        ("2*np.log(w) - C(dose)[T.10]", "2*log(w) - factor(dose)[10]"),
        ("as.factor(dose)[2]:np.log(w) + 1e3", "log(w):factor(dose)[2] + 1e3"),
        ("centred(I(x**2))", "centred(I(x^2))"),
        ("I(soil=='clay')[True]", "I(soil == \"clay\")[TRUE]"),
        ("sd(np.sqrt(x) | C(feed))", "sd(sqrt(x) | feed)"),
        ("(Intercept) + `é", "(Intercept) + `é"),
    ];
    cases.into_iter().for_each(|(typed, name)| assert_eq!(fitted.respelled(typed), name));
}
