//! Formulas mean what they mean in R.

use approx::assert_relative_eq;
use model_frame::{Formula, Frame, FrameError};
use proptest::prelude::*;

use crate::{PLOTS, frame, seeded, table};

/// The matrices are from R 4.2.2, by `reference/model_matrices.R`.
#[test]
fn designs_equal_those_of_model_matrix() {
    let text = include_str!("reference/model-matrices.txt").replace("\r\n", "\n");
    let blocks = text.split("\n\n");
    assert_eq!(blocks.clone().count(), 52);
    for mut lines in blocks.map(str::lines) {
        let formula = lines.next().unwrap();
        let frame = frame(include_str!("reference/plots.csv"), formula).unwrap();
        let (names, columns): (Vec<_>, Vec<_>) =
            lines.filter_map(|line| line.split_once('\t')).unzip();
        // R runs a level on from its factor's name, and spells out the call that chose a baseline.
        let ours = frame.column_names().iter().map(|name| name.replace(['[', ']'], ""));
        let theirs = names.iter().map(|name| match name.strip_prefix("relevel(") {
            Some(call) => {
                call.split_once(',').unwrap().0.to_owned() + call.split_once("\")").unwrap().1
            }
            None => name.replace('`', ""),
        });
        assert_eq!(ours.collect::<Vec<_>>(), theirs.collect::<Vec<_>>(), "{formula}");
        for (index, column) in columns.iter().enumerate() {
            let ours: Vec<f64> =
                frame.design()[index..].iter().step_by(names.len()).copied().collect();
            let theirs: Vec<f64> = column.split(' ').map(|value| value.parse().unwrap()).collect();
            assert!(
                approx::relative_eq!(ours[..], theirs[..], epsilon = 1e-13, max_relative = 1e-13),
                "{formula}"
            );
        }
    }
}

#[test]
fn a_formula_that_would_explode_is_refused() {
    let names: Vec<String> = (0..60).map(|column| format!("x{column}")).collect();
    let text = format!("y,{}\n{}1\n", names.join(","), "1,".repeat(60));
    for formula in ["y ~ .^4000000000", &format!("y ~ {}", names.join("*"))] {
        assert_eq!(frame(&text, formula).unwrap_err(), FrameError::TooManyTerms);
    }
    assert!(matches!(frame(&text, "y ~ .^2"), Err(FrameError::TooLarge { .. })));
}

#[test]
fn terms_are_added_removed_and_named_as_in_r() {
    let cases = [
        ("y ~ 1", "(Intercept)"),
        ("log(y) ~ .", "(Intercept)|x|soil[clay]|soil[sand]|dose|my note[b]"),
        ("y/x ~ . - (soil + `my note`) + x", "(Intercept)|dose|x"),
        ("y ~ dose + . - `my note` - soil + dose", "(Intercept)|dose|x"),
        ("y ~ x + soil + `my note` - 1", "x|soil[Loam]|soil[clay]|soil[sand]|my note[b]"),
        ("y ~ 0 + x", "x"),
        ("y ~ -1 + x + 1", "(Intercept)|x"),
        ("y ~ x + (dose - x)", "(Intercept)|x|dose"),
        ("y ~ factor(dose)", "(Intercept)|factor(dose)[10]"),
        (
            "y~I( x ^ 2.0 )+log(x / dose)+I(x*(dose-1))+I(x^2)",
            "(Intercept)|I(x^2)|log(x/dose)|I(x * (dose - 1))",
        ),
    ];
    for (formula, names) in cases {
        assert_eq!(frame(PLOTS, formula).unwrap().column_names().join("|"), names, "{formula}");
    }
    assert_eq!(
        frame(PLOTS, "y ~ soil").unwrap().design(),
        [1., 0., 1., 1., 1., 0., 1., 0., 0., 1., 0., 1.]
    );
}

#[test]
fn arithmetic_follows_rs_precedence() {
    let cases = [
        ("-x^2", -4.0),
        ("x^3^2", 512.0),
        ("x^-1", 0.5),
        ("dose - x - 1", 7.0),
        ("dose/x/5 * 3", 3.0),
        ("1 + x * 2e-1", 1.4),
        ("sqrt(exp(log(x) * 4))", 4.0),
    ];
    for (expression, first) in cases {
        assert_relative_eq!(
            frame(PLOTS, &format!("y ~ I({expression})")).unwrap().design()[1],
            first,
            max_relative = 1e-15
        );
    }
}

#[test]
fn formula_errors_point_at_the_place() {
    let cases = [
        ("y ~ a * 2", 8),
        ("y ~ x^2", 5),
        ("y ~ (a + b)^0.5", 12),
        ("y ~ 1 | g", 6),
        ("y ~ 1/x", 4),
        ("y ~ relevel(g, 2)", 15),
        ("y ~ 'x'", 4),
        ("y ~ a:", 6),
        ("y x", 2),
        ("~ x", 0),
        ("y ~", 3),
        ("y ~ log(x", 9),
        ("y ~ poly(x)", 4),
        ("größe ~ 2nd", 8),
        ("y ~ `x", 4),
        ("y ~ x + 2", 8),
    ];
    for (formula, position) in cases {
        assert_eq!(Formula::parse(formula).unwrap_err().position(), position, "{formula}");
    }
    assert!(
        Formula::parse("y ~ a $ b").unwrap_err().to_string().ends_with("\n  y ~ a $ b\n        ^")
    );
    for opening in ["(", "log(", "I(-", "I(2^"] {
        let message =
            Formula::parse(&format!("y ~ {}x", opening.repeat(100_000))).unwrap_err().to_string();
        assert!(message.contains("nested more than 64 deep"));
    }
}

proptest! {
    #![proptest_config(seeded(4000))]

    #[test]
    fn any_formula_gives_finite_values_or_an_error(text in r"(y|log\(y\)|\PC{0,3}) ?~(x|soil|dose|log\(|I\(|factor\(|scale\(|poly\(|ns\(|,2\)|ifelse\(|[<>!&|,]|==|'sand'|TRUE|relevel\(soil,'sand'\)|\)\^2|[-+*:/^()). 01`e]|\PC){0,10}") {
        let built = Formula::parse(&text).map_err(|error| error.to_string())
            .and_then(|formula| Frame::new(&table(PLOTS).unwrap(), &formula).map_err(|error| error.to_string()));
        match built {
            Ok(frame) => prop_assert!(frame.design().iter().all(|x| x.is_finite()) && frame.design().len() == 4 * frame.column_names().len()),
            Err(message) => prop_assert!(!message.is_empty()),
        }
    }
}
