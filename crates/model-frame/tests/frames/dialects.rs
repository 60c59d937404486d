//! New rows are read with all that the fit learnt of its own file.

use encoding_rs::{UTF_8, WINDOWS_1251};
use model_frame::{Formula, Frame, FrameError, FrameOptions, NewRows, ReadOptions, Remark, Table};
use proptest::prelude::*;
use proptest::sample::select;

use crate::{seeded, table};

fn fitted(text: impl AsRef<[u8]>, formula: &str) -> Frame {
    let formula = Formula::parse(formula).unwrap();
    Frame::with_options(&table(text).unwrap(), &formula, &FrameOptions::default()).unwrap()
}

fn read(frame: &Frame, text: impl AsRef<[u8]>) -> Result<NewRows, FrameError> {
    let options = frame.options_for_new_rows(ReadOptions::default());
    frame.new_rows(&Table::from_reader(text.as_ref(), &options).unwrap())
}

#[test]
fn another_dialect_is_read_only_where_it_leaves_no_doubt() {
    let commas = fitted("x;y\n1200;3,5\n2400;5,6\n", "y ~ 0 + x");
    let points = fitted("x,y\n1.25,3\n2.5,5\n", "y ~ 0 + x");
    let cases: [(&Frame, &str, Option<&[f64]>); 9] = [
        (&commas, "x\n1.200\n", Some(&[1200.0])),
        (&commas, "x\n1.5\n2\n", Some(&[1.5, 2.0])),
        (&commas, "x,z\n1.200,0.5\n", Some(&[1.2])),
        (&commas, "x\n1.200\n0.5\n", None),
        (&commas, "x,g\n1.200,a\n", None),
        (&points, "x\n1,5\n2,5\n", Some(&[1.5, 2.5])),
        (&points, "x,g\n\"1,234\",a\n", Some(&[1234.0])),
        (&points, "x;z\n1,234;0,5\n", Some(&[1.234])),
        (&points, "x;g\n1,234;a\n", None),
    ];
    for (frame, text, expected) in cases {
        match read(frame, text) {
            Err(FrameError::OtherNotation { line: 2, .. }) => assert_eq!(expected, None, "{text}"),
            found => assert_eq!(Some(&found.unwrap().design[..]), expected, "{text}"),
        }
    }
    assert!(matches!(
        read(&points, "x,g\n1.5,a\n\"2,5\",b\n"),
        Err(FrameError::NotANumber { line: 3, .. })
    ));
}

#[test]
fn a_name_in_another_case_will_do_unless_the_fit_has_it_too() {
    let data = "y,x,X,Dose\n1,2,3,1\n2,1,5,2\n4,4,4,7\n";
    for formula in ["y ~ x + X", "y ~ x", "y ~ log(x)"] {
        let error = read(&fitted(data, formula), "X\n2\n").unwrap_err();
        assert!(matches!(&error, FrameError::UnknownColumn { name, .. } if name == "x"), "{error}");
    }
    let frame = fitted(data, "y ~ 0 + log2(dose)");
    assert_eq!(read(&frame, "dose,Dose\n2,8\n").unwrap().design, [3.0]);
    assert_eq!(read(&frame, "DOSE\n4\n").unwrap().design, [2.0]);
}

#[test]
fn a_label_is_matched_as_it_is_spelt_and_a_code_as_a_number() {
    let data = "y,label,code\n1,1.1,1\n2,7,2\n3,A,1\n4,B,2\n5,C,1\n6,A,2\n";
    let levels = |formula: &str, text: &str| {
        read(&fitted(data, formula), text).unwrap().groups[0].levels.clone()
    };
    assert_eq!(levels("y ~ (1 | label)", "label\n1.10\n007\n7\n1.1\n"), [5, 5, 1, 0]);
    assert_eq!(levels("y ~ (1 | code)", "code\n02\nnew\n1.0\n"), [1, 2, 0]);
    assert!(matches!(
        read(&fitted(data, "y ~ label"), "label\n007\n"),
        Err(FrameError::UnseenLevel { .. })
    ));
    let near = read(&fitted(data, "y ~ (1 | label)"), "label\nz\nZ\na\n").unwrap().remarks;
    assert!(
        matches!(&near[..], [Remark::NearLevel { new, known, .. }] if new == "a" && known == "A")
    );
    let condition = fitted(data, "y ~ 0 + I(1 * (label == '1.1'))");
    assert_eq!(read(&condition, "label\n1.10\n").unwrap().design, [0.0]);
}

#[test]
fn no_new_row_loses_its_place() {
    let frame = fitted("y,x,g\n1,2,a\n2,3,b\n4,5,a\n", "y ~ x");
    assert_eq!(read(&frame, "x\n1\n\n\"\"\n.\n2\n\n").unwrap().rows, [0, 4]);
    assert_eq!(read(&frame, "x,g\n1,a\n,\n2,b\n\n3,c\n").unwrap().rows, [0, 2, 3]);
    let slip = read(&frame, "g,x\nc,about 1\na,2\nb,3\n");
    assert!(matches!(slip, Err(FrameError::NotANumber { line: 2, .. })));
}

/// The labels make a column of text, although any few of them may look like something else.
const LABELS: [&str; 14] = [
    "1.1",
    "1.10",
    "007",
    "7",
    "-",
    "#A",
    "North Field",
    "Oak Ridge",
    "да",
    "нет",
    "Москва",
    "Казань",
    "B",
    "C",
];

#[derive(Debug, Clone)]
struct Dialect {
    separator: &'static str,
    has_commas: bool,
    has_title: bool,
    has_units: bool,
    is_utf8: bool,
}

impl Dialect {
    /// `rows` have a label, a code and thousandths, and the file has only the `columns`.
    fn file(&self, rows: &[(&str, u8, u32)], columns: &[usize]) -> Vec<u8> {
        let [mark, grouping] = if self.has_commas { [',', '.'] } else { ['.', ','] };
        let line = |cells: [String; 5]| {
            let quoted = |cell: &String| {
                if cell.contains(self.separator) { format!("\"{cell}\"") } else { cell.clone() }
            };
            Vec::from_iter(columns.iter().map(|&column| quoted(&cells[column])))
                .join(self.separator)
                + "\n"
        };
        let mut text = if self.has_title && columns.len() > 2 {
            "Harvest\n".to_owned()
        } else {
            String::new()
        };
        text += &line(["label", "code", "income", "share", "y"].map(String::from));
        if self.has_units {
            text += &line(["name", "number", "euros", "part", "tonnes"].map(String::from));
        }
        for &(label, code, size) in rows {
            let [whole, rest] = [size / 1000, size % 1000];
            let numbers = [grouping, mark].map(|it| format!("{whole}{it}{rest:03}"));
            let [income, share] = numbers;
            text += &line([label.to_owned(), code.to_string(), income, share, format!("0{mark}5")]);
        }
        if self.is_utf8 { UTF_8 } else { WINDOWS_1251 }.encode(&text).0.into_owned()
    }
}

fn dialects() -> impl Strategy<Value = Dialect> {
    let marks = select(
        &[
            (",", false),
            (";", true),
            (";", false),
            ("\t", true),
            ("\t", false),
            ("|", false),
            (" ", false),
        ][..],
    );
    (marks, any::<[bool; 3]>()).prop_map(
        |((separator, has_commas), [has_title, has_units, is_utf8])| Dialect {
            separator,
            has_commas,
            has_title,
            has_units,
            is_utf8,
        },
    )
}

const MODELS: [(&str, &[usize]); 6] = [
    ("y ~ label + income * share + (1 | code)", &[0, 1, 2, 3]),
    ("y ~ (1 | label)", &[0]),
    ("y ~ label", &[0]),
    ("y ~ I(label == '1.10') + factor(code)", &[0, 1]),
    ("y ~ scale(income)", &[2]),
    ("y ~ (share | label:code)", &[0, 1, 3]),
];

proptest! {
    #![proptest_config(seeded(600))]

    #[test]
    fn any_of_the_fits_rows_in_its_dialect_get_the_design_that_they_had(
        dialect in dialects(),
        (formula, columns) in select(&MODELS[..]),
        sizes in prop::collection::vec(1000..2999_u32, 4 * LABELS.len()),
        chosen in prop::collection::vec(0..4 * LABELS.len(), 1..5),
        has_all_columns: bool,
    ) {
        let row = |(at, &size): (usize, &u32)| (LABELS[at / 4], at as u8 % 2, size + at as u32 % 4 * 2000);
        let rows = Vec::from_iter(sizes.iter().enumerate().map(row));
        let all = [0, 1, 2, 3, 4];
        let frame = fitted(dialect.file(&rows, &all), formula);
        let subset = Vec::from_iter(chosen.iter().map(|&at| rows[at]));
        let found = read(&frame, dialect.file(&subset, if has_all_columns { &all } else { columns })).unwrap();

        let pick = |design: &[f64]| {
            let width = design.len() / rows.len();
            Vec::from_iter(chosen.iter().flat_map(|&at| design[at * width..][..width].to_vec()))
        };
        prop_assert_eq!(found.design, pick(frame.design()));
        for (new, term) in found.groups.iter().zip(frame.group_terms()) {
            prop_assert_eq!(&new.levels, &Vec::from_iter(chosen.iter().map(|&at| term.rows.levels[at])));
            prop_assert_eq!(&new.design, &pick(&term.rows.design));
        }
    }
}
