//! Weights, trials, offsets and ordered categories.

use model_frame::{Condition, Formula, Frame, FrameError, FrameOptions};
use proptest::prelude::*;

use crate::{frame, seeded, table};

const DOSES: &str = "y,n,t,grade,x\n1,4,2,low,1\n3,3,4,high,2\n0,5,,low,3\n2,9,1,mid,10\n";

fn frame_with(
    text: &str,
    formula: &str,
    set: impl Fn(&mut FrameOptions),
) -> Result<Frame, FrameError> {
    let mut options = FrameOptions::default();
    set(&mut options);
    Frame::with_options(&table(text).unwrap(), &Formula::parse(formula).unwrap(), &options)
}

#[test]
fn trials_and_offsets_are_read_beside_the_design_and_in_new_rows() {
    let found = frame_with(
        DOSES,
        "cbind(y, n - y) ~ offset(t) + . - grade - t + offset(2 * x) + offset(t)",
        |_| {},
    )
    .unwrap();
    assert_eq!(
        (found.column_names(), found.dropped_rows()),
        (&["(Intercept)", "x"].map(String::from)[..], 1)
    );
    assert_eq!(
        (found.response(), found.failures()),
        (&[1.0, 3.0, 2.0][..], Some(("n - y", &[3.0, 0.0, 7.0][..])))
    );
    assert_eq!(found.offsets(), Some(&[4.0, 8.0, 21.0][..]));

    let new = found.new_rows(&table("x,t,n\n1,1,7\n2,,8\n3,0,\n").unwrap()).unwrap();
    assert_eq!(
        (new.rows, new.offsets, new.trials),
        (vec![0, 2], Some(vec![3.0, 6.0]), Some(vec![7.0, 0.0]))
    );
    assert_eq!(found.new_rows(&table("x,t\n1,1\n").unwrap()).unwrap().trials, None);
}

#[test]
fn the_plain_constructor_refuses_what_its_callers_would_lose() {
    for formula in ["cbind(y, n) ~ x", "y ~ x + offset(t)"] {
        assert!(matches!(frame(DOSES, formula), Err(FrameError::Unsupported { .. })));
    }
    for formula in [
        "y ~ x:offset(t)",
        "y ~ offset(t):x",
        "y ~ x - offset(t)",
        "y ~ (x + offset(t))^2",
        "y ~ log(offset(t))",
    ] {
        assert!(
            Formula::parse(formula).unwrap_err().to_string().contains("a term of its own"),
            "{formula}"
        );
    }
    for formula in ["cbind(y) ~ x", "cbind(y, n, t) ~ x", "y ~ cbind(x, t)"] {
        assert!(
            Formula::parse(formula).unwrap_err().to_string().contains("takes two counts"),
            "{formula}"
        );
    }
}

#[test]
fn categories_follow_their_list_or_their_values() {
    let ordered = |formula: &str, levels: &[&str]| {
        let found = frame_with(DOSES, formula, |it| {
            it.categories = Some(levels.iter().map(|it| it.to_string()).collect())
        });
        found.map(|it| (it.categories().join(" "), it.response().to_vec(), it.column_names().len()))
    };
    assert_eq!(
        ordered("grade ~ 0 + x", &["low", "mid", "high"]),
        Ok(("low mid high".into(), vec![0.0, 2.0, 0.0, 1.0], 2))
    );
    assert_eq!(ordered("-x ~ 1", &[]), Ok(("-10 -3 -2 -1".into(), vec![3.0, 2.0, 1.0, 0.0], 1)));
    assert_eq!(
        ordered("x ~ 1", &["10", "3.0", "2", "1"]),
        Ok(("10 3 2 1".into(), vec![3.0, 2.0, 1.0, 0.0], 1))
    );
    assert!(matches!(
        ordered("grade ~ x", &["low", "mid", "high", "low"]),
        Err(FrameError::RepeatedCategory { .. })
    ));
}

proptest! {
    #![proptest_config(seeded(32))]

    #[test]
    fn weights_give_the_frame_of_the_repeated_rows(rows in prop::collection::vec((-9.0..9.0_f64, 0.0..5.0_f64, 0..4_usize), 30..60)) {
        let line = |(index, (x, z, weight)): (usize, &(f64, f64, usize))| format!("{index},{x},{z},{},{weight}\n", if *weight == 0 { "gone" } else { ["a", "b"][index % 2] });
        let text = |copies: fn(usize) -> usize| format!("y,x,z,g,w\n{}", rows.iter().enumerate().map(|it| line(it).repeat(copies(it.1.2))).collect::<String>());
        let formula = "y ~ poly(x, 2) + ns(z, df = 3) + scale(x * z) * g";
        let weighted = frame_with(&text(|_| 1), formula, |it| it.weights = Some("w".into())).unwrap();
        let repeated = frame(&text(|weight| weight), formula).unwrap();
        prop_assert_eq!((weighted.column_names(), weighted.dropped_rows()), (repeated.column_names(), 0));
        let numbers = |frame: &Frame| {
            let (summary, centring, width) = (frame.response_summary(), frame.centring(), frame.column_names().len());
            let standardized = frame.clone().standardized().unwrap();
            [&[summary.mean, summary.sd], &frame.design()[..width], &standardized.design()[..width], &centring.sizes, &centring.combinations].concat()
        };
        for (ours, theirs) in numbers(&weighted).into_iter().zip(numbers(&repeated)) {
            prop_assert!((ours - theirs).abs() < 1e-10, "{ours} for {theirs}");
        }
    }
}

#[test]
fn known_sds_and_precision_weights_give_each_row_a_precision() {
    let known = frame_with(DOSES, "y | se(t / 2) ~ x", |it| it.reads_known_sds = true).unwrap();
    assert_eq!(known.precisions(), Some(&[1.0, 0.25, 4.0][..]));
    assert!(matches!(frame(DOSES, "y | se(t) ~ x"), Err(FrameError::Unsupported { .. })));

    let weigh = |it: &mut FrameOptions| it.precision_weights = Some("n".to_owned());
    let weighted = frame_with(DOSES, "y ~ . - grade - t", weigh).unwrap();
    assert_eq!(weighted.precisions(), Some(&[4.0, 3.0, 5.0, 9.0][..]));
    assert_eq!(weighted.column_names(), ["(Intercept)", "x"]);
}

#[test]
fn a_condition_keeps_the_rows_in_which_it_holds() {
    let keep = |condition: &str| {
        let mut doses = table(DOSES).unwrap();
        let undecided = doses.keep_rows(&Condition::parse(condition).unwrap())?;
        Ok::<_, FrameError>((undecided, crate::apply(&doses, "y ~ x")?.response().to_vec()))
    };
    assert_eq!(keep("t > 1").unwrap(), (1, vec![1.0, 3.0]));
    assert_eq!(keep("grade != \"low\"").unwrap(), (0, vec![3.0, 2.0]));
    for condition in ["x", "x > 99"] {
        assert!(matches!(keep(condition), Err(FrameError::InvalidTerm { .. })), "{condition}");
    }
}
