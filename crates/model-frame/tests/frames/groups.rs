//! Group terms.

use model_frame::{Formula, Frame, FrameError, FrameOptions};
use proptest::prelude::*;

use crate::{frame, seeded, table};

const PUPILS: &str = "y,x,school,class,size\n1,2,10,a,5\n2,3,9,a,7\n4,5,10,b,5\n8,4,9,a,7\n3,1,10,a,5\n5,6,10,b,5\n6,0,,b,5\n";

fn grouped(text: &str, formula: &str) -> Result<Frame, FrameError> {
    Frame::with_options(
        &table(text).unwrap(),
        &Formula::parse(formula).unwrap(),
        &FrameOptions::default(),
    )
}

fn described(formula: &str) -> String {
    let frame = grouped(PUPILS, formula).unwrap();
    let terms = frame.group_terms().iter().map(|it| {
        format!("{} by {} in {}", it.columns.join(" "), it.grouping, it.levels.join(" "))
    });
    Vec::from_iter([frame.column_names().join(" ")].into_iter().chain(terms))
        .join("; ")
        .replace("(Intercept)", "1")
}

#[test]
fn terms_expand_as_in_lme4() {
    let cases = [
        ("y ~ (1 | school)", "1; 1 by school in 9 10"),
        ("y ~ 0 + x + (x | factor(school))", "x; 1 x by school in 9 10"),
        ("y ~ (0 + x | school) + x", "1 x; x by school in 9 10"),
        ("y ~ (x || school)", "1; 1 by school in 9 10; x by school in 9 10"),
        ("y ~ (1 | school/class)", "1; 1 by school in 9 10; 1 by school:class in 9:a 10:a 10:b"),
        (
            "y ~ (class - 1 | school) + (1 | class:school)",
            "1; class[a] class[b] by school in 9 10; 1 by class:school in a:9 a:10 b:10",
        ),
        ("y ~ . + (1 | school:class)", "1 x size; 1 by school:class in 9:a 10:a 10:b"),
        ("y ~ (x > 3 | school)", "1; 1 x > 3[TRUE] by school in 9 10"),
        ("y ~ I(x > 3 | size > 6)", "1 I(x > 3 | size > 6)[TRUE]"),
        ("y ~ 0 + (0 + size | school)", "; size by school in 9 10"),
    ];
    cases.into_iter().for_each(|(formula, expected)| assert_eq!(described(formula), expected));
}

#[test]
fn rows_keep_their_levels_and_a_missing_label_drops_its_row() {
    let frame = grouped(PUPILS, "y ~ (x | school)").unwrap().standardized().unwrap();
    let rows = &frame.group_terms()[0].rows;
    assert_eq!(
        (&rows.levels[..], frame.missing()),
        (&[1, 0, 1, 0, 1, 1][..], &[("school".to_owned(), 1)][..])
    );
    assert_eq!(rows.design[..2], [1.0, -1.5 / 3.5_f64.sqrt()]);
    let new = frame.new_rows(&table("x,school\n2,10.0\n3.5,north\n1,\n3,09\n").unwrap()).unwrap();
    assert_eq!(
        (&new.groups[0].levels[..], &new.groups[0].design[..4]),
        (&[1, 2, 0][..], &[1.0, rows.design[1], 1.0, 0.0][..])
    );
}

#[test]
fn what_cannot_be_estimated_is_refused_by_name() {
    let cases = [
        ("y ~ (1 | I(x > -1))", "is \"TRUE\" in every row used, so there are no groups"),
        ("y ~ (1 | school) + (x | school)", "`school` its own `(Intercept)` twice"),
        ("y ~ (1 | school/class) + (1 | class:school)", "twice"),
        ("y ~ (size | school)", "`size` is constant within every level of `school`"),
        ("y ~ (0 | school)", "nothing before its bar"),
        ("y ~ (1 | log(x + 1))", "a grouping must be a column"),
        ("y ~ (y | school)", "the response `y` is also on the right"),
        ("y ~ (1 | shool)", "`school`"),
    ];
    for (formula, expected) in cases {
        let message = grouped(PUPILS, formula).unwrap_err().to_string();
        assert!(message.contains(expected), "{formula}: {message}");
    }
    for formula in [
        "y ~ 1 | g",
        "y ~ x - (1 | g)",
        "y ~ x:(1 | g)",
        "y ~ (1 | g):x",
        "y ~ ((1 | g))",
        "y ~ (1 | a + b)",
        "y ~ (1 | )",
        "y ~ (. | g)",
        "y ~ (x > 3 | size > 6)",
        "y ~ z:(x > 3 | g)",
        "y ~ (0 + x > 3 | g)",
    ] {
        assert!(Formula::parse(formula).unwrap_err().to_string().contains("group"), "{formula}");
    }
}

#[test]
fn levels_whose_labels_hold_colons_keep_names_of_their_own() {
    let levels =
        |text: &str| grouped(text, "y ~ (1 | a:b)").unwrap().group_terms()[0].levels.clone();
    assert_eq!(levels("y,a,b\n1,p:q,r\n2,p,q:r\n3,s,t\n"), [r#"p:"q:r""#, r#""p:q":r"#, "s:t"]);
    assert_eq!(levels("y,a,b\n1,p,06:00\n2,q,06:00\n"), ["p:06:00", "q:06:00"]);
}

#[test]
fn a_caller_that_knows_no_groups_cannot_lose_them() {
    assert!(matches!(frame(PUPILS, "y ~ x + (1 | school)"), Err(FrameError::Unsupported { .. })));
}

#[test]
fn counts_with_an_open_class_are_categories_but_a_stray_plus_is_not() {
    assert_eq!(
        frame("y,n\n1,0\n2,1\n3,2+\n4,1\n", "y ~ n").unwrap().column_names(),
        ["(Intercept)", "n[1]", "n[2+]"]
    );
    assert!(matches!(
        frame("y,n\n1,0\n2,5\n3,2+\n4,1\n", "y ~ n"),
        Err(FrameError::NotANumber { .. })
    ));
}

proptest! {
    #![proptest_config(seeded(32))]

    #[test]
    fn any_number_of_levels_name_their_own_rows(labels in prop::collection::vec((0..3000_u32, "[ab]"), 2..2500)) {
        let rows = labels.iter().map(|(number, word)| format!("1,{number},{word}\n"));
        let text = format!("y,n,w\n1,-1,a\n{}", String::from_iter(rows));
        let frame = grouped(&text, "y ~ (1 | n:w)").unwrap();
        let term = &frame.group_terms()[0];
        for (&level, (number, word)) in term.rows.levels[1..].iter().zip(&labels) {
            prop_assert_eq!(&term.levels[level as usize], &format!("{number}:{word}"));
        }
        prop_assert_eq!(&frame.new_rows(&table(&text).unwrap()).unwrap().groups[0], &term.rows);
    }
}
