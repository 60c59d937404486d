//! From text to design matrix, and what is refused on the way.

use approx::assert_relative_eq;
use model_frame::{Formula, Frame, FrameError, ReadError, ReadOptions, Table};
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

const PLOTS: &str =
    "y,x,soil,dose,my note\n1,2,sand,10,a\n2,3,clay,9,b\n4,5,Loam,10,a\n8,4,sand,9,b\n";

fn table(text: impl AsRef<[u8]>) -> Result<Table, ReadError> {
    Table::from_reader(text.as_ref(), &ReadOptions::default())
}

fn frame(text: &str, formula: &str) -> Result<Frame, FrameError> {
    Frame::new(&table(text).unwrap(), &Formula::parse(formula).unwrap())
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
    for [a, b] in
        [["OWN", "Own"], ["Own", "Own."], ["e\u{301}", "é"], ["Own", "Ｏｗｎ"], ["a b", "ab"]]
    {
        assert_eq!(similar(a, b), [[format!("g[{a}]"), format!("g[{b}]")]]);
    }
    assert!(similar("A+", "A-").is_empty());
}

#[test]
fn doubtful_columns_are_refused_by_name_and_line() {
    let cases = [
        ("y,x\n1,55\n2,61\n3,8O\n", "y ~ x", "column `x` holds numbers, but line 4 has \"8O\""),
        ("y,x\n1,\"1,5\"\n2,\"1,5\"\n3,\"2,5\"\n", "y ~ x", "line 2 has \"1,5\""),
        ("y,x\n1,?\n2,?\n3,?\n4,7\n5,8\n", "y ~ x", "line 2 has \"?\""),
        ("y,x\n1,3\n2,Inf\n", "y ~ I(1/x)", "`x` is infinite on line 3"),
        ("y,x\nNaN,3\n2,1\n", "y ~ x", "`y` is not a number on line 2"),
        ("y,x\n1,0\n2,1\n", "y ~ log(x)", "`log(x)` is infinite on line 2"),
        ("y,x\n1,a\n2,b\n3,c\n", "y ~ x", "`x` is text that differs in every row"),
        ("y,x\n1,a\n2,a\n,b\n", "y ~ x", "`x` is \"a\" in every row used"),
        ("y,x\n1,\n2,\n", "y ~ x", "no row is complete; `x`"),
        ("y,x,x\n1,2,3\n", "y ~ .", "more than one column is named `x`"),
        (",y,x\n1,2,3\n", "y ~ .", "column 1 has no name"),
        ("y;x\n1;2\n", "y ~ x", "commas between the fields"),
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

#[test]
fn broken_files_are_refused_by_line() {
    assert!(matches!(table("y,x\n"), Err(ReadError::Empty)));
    assert!(matches!(
        table("y,x\r1,2\r3\r"),
        Err(ReadError::RaggedRow { line: 3, expected: 2, found: 1 })
    ));
    assert!(matches!(
        table("y,x\n1,a\n2,\"b\n3,a\n4,b\n"),
        Err(ReadError::UnclosedQuote { line: 3 })
    ));
    assert!(matches!(table(b"y,x\n1,gr\xf6\xdfe\n"), Err(ReadError::NotText { line: 2 })));
    assert!(matches!(table(b"y\0,\0x\0"), Err(ReadError::NotText { line: 1 })));
}

#[test]
fn formula_errors_point_at_the_place() {
    let cases = [
        ("y ~ a * b", 6),
        ("y ~ a:b", 5),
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
        Formula::parse("y ~ a * b").unwrap_err().to_string().ends_with("\n  y ~ a * b\n        ^")
    );
    for opening in ["(", "log(", "I(-", "I(2^"] {
        let message =
            Formula::parse(&format!("y ~ {}x", opening.repeat(100_000))).unwrap_err().to_string();
        assert!(message.contains("nested more than 64 deep"));
    }
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), failure_persistence: None, cases: 2000, ..ProptestConfig::default() })]

    #[test]
    fn any_formula_gives_finite_values_or_an_error(text in r"(y|log\(y\)|\PC{0,3}) ?~(x|soil|dose|log\(|I\(|factor\(|[-+*/^()). 01`e]|\PC){0,10}") {
        let built = Formula::parse(&text).map_err(|error| error.to_string())
            .and_then(|formula| Frame::new(&table(PLOTS).unwrap(), &formula).map_err(|error| error.to_string()));
        match built {
            Ok(frame) => prop_assert!(frame.design().iter().all(|x| x.is_finite()) && frame.design().len() == 4 * frame.column_names().len()),
            Err(message) => prop_assert!(!message.is_empty()),
        }
    }

    #[test]
    fn any_file_gives_finite_values_or_an_error(text in "\u{feff}{0,2}y,x\n([0-9a,,\n\n\r\" .é-]|NA|inf|1e308|[0-9],[0-9]\n){0,25}") {
        if let Ok(table) = table(&text) && let Ok(frame) = Frame::new(&table, &Formula::parse("y ~ .").unwrap()).and_then(Frame::standardized) {
            prop_assert!(frame.design().iter().chain(frame.response()).all(|x| x.is_finite()));
            prop_assert_eq!(frame.lines().len() + frame.dropped_rows(), table.row_count());
        }
    }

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
