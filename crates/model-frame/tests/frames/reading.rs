//! One table, saved in the ways that people and programs save tables.

use model_frame::{DecimalMark, FrameError, Notice, ReadError, Separator};
use proptest::prelude::*;

use crate::{apply, contents, frame, seeded, table, table_with};

const CLEAN: &str = "y,größe,g\n1.5,1200,a b\n-2.25,35,c\n3,1234567.5,a b\n0.125,7,c\n";

#[track_caller]
fn assert_reads_as_clean(bytes: impl AsRef<[u8]>, notices: &[Notice]) {
    let text = String::from_utf8_lossy(bytes.as_ref());
    let table = table(&bytes).unwrap_or_else(|error| panic!("{error}: {text}"));
    let read = apply(&table, "y ~ .").unwrap_or_else(|error| panic!("{error}: {text}"));
    assert_eq!(contents(&read), contents(&frame(CLEAN, "y ~ .").unwrap()), "{text}");
    assert_eq!(table.notices(), notices, "{text}");
}

#[test]
fn separators_padding_and_line_ends_change_nothing() {
    let quoted = CLEAN.replace("a b", "\"a b\"");
    for text in [
        CLEAN.replace(',', "\t"),
        CLEAN.replace(',', ";"),
        CLEAN.replace(',', " | "),
        CLEAN.replace(',', ",\t"),
        quoted.replace(',', "   ").replace('\n', " \n  "),
        quoted.replace(',', " , "),
        CLEAN.replace(',', "\u{a0},\u{200b}"),
        CLEAN.replace('\n', "\r"),
        CLEAN.replace('\n', "\r\r\n") + "\u{1a}",
        CLEAN.replace('\n', "\n\n,,\n"),
        CLEAN.replace('\n', ",,\n"),
        CLEAN.replacen('\n', ",\n", 1),
        CLEAN.replace('\n', ",\n").replacen(",\n", "\n", 1),
        format!(",{}", CLEAN.replace('\n', "\n,")),
        format!("\u{feff}sep=;\n{}", CLEAN.replace(',', ";")),
        format!("\"{}\"", CLEAN.trim().replace(',', "\",\"").replace('\n', "\"\n\"")),
    ] {
        assert_reads_as_clean(text, &[]);
    }
}

#[test]
fn decimal_commas_and_separated_thousands_change_nothing() {
    for text in [
        "y;größe;g\n1,5;1200;a b\n-2,25;35;c\n3;1234567,5;a b\n0,125;7;c\n",
        "y;größe;g\n1,500;1.200;a b\n−2,25;35;c\n3;1.234.567,5;a b\n1,25E-01;7;c\n",
        "y\tgröße\tg\n1,5\t1\u{202f}200\ta b\n-2,25\t35\tc\n3\t1 234 567,5\ta b\n,125\t7\tc\n",
        "y größe g\n1,5 1200 \"a b\"\n-2,25 35 c\n3 1234567,5 \"a b\"\n0,125 7 c\n",
        "y,größe,g\n1.5,\"1,200\",a b\n-2.25,35,c\n+3,\"12,34,567.5\",a b\n.125,7,c\n",
        "y;größe;g\n1.5;1'200;a b\n-2.25;35;c\n3;1'234'567.5;a b\n0.125;7;c\n",
    ] {
        assert_reads_as_clean(text, &[]);
    }
}

#[test]
fn a_mark_that_could_be_either_is_settled_by_other_columns_or_refused() {
    let cases = [
        ("y;x\n1,5;1.200\n", Some(1200.0)),
        ("y;x\n1.5;1.200\n", Some(1.2)),
        ("y;x\n1,5;1,200\n", Some(1.2)),
        ("y,x\n1.5,\"1,200\"\n", Some(1200.0)),
        ("y,x\n1,1.200\n", Some(1.2)),
        ("y\tx\n1\t1.200\n", Some(1.2)),
        ("y;x\n1;1.200\n", None),
        ("y;x\n1;1,200\n", None),
        ("y,x\n1,\"1,200\"\n", None),
        ("y,x\n\"1,5\",1.200\n", None),
    ];
    for (text, expected) in cases {
        match (frame(text, "y ~ 0 + x"), expected) {
            (Ok(frame), Some(value)) => assert_eq!(frame.design(), [value], "{text}"),
            (Err(FrameError::AmbiguousNumber { line: 2, .. }), None) => {}
            (other, _) => panic!("{text}: {other:?}"),
        }
    }
    for (mark, value) in [(DecimalMark::Point, 1.2), (DecimalMark::Comma, 1200.0)] {
        let table = table_with("y;x\n1;1.200\n", |it| it.decimal_mark = Some(mark)).unwrap();
        assert_eq!(apply(&table, "y ~ 0 + x").unwrap().design(), [value]);
    }
    assert_eq!(frame("y\n1,5\n2,25\n", "y ~ 1").unwrap().response(), [1.5, 2.25]);
}

#[test]
fn titles_and_row_names_are_left_out_with_a_notice() {
    let title = |header_line| [Notice::Title { header_line }];
    assert_reads_as_clean(format!("Plot survey\n{CLEAN}"), &title(2));
    assert_reads_as_clean(format!("Plots, 2024\n{CLEAN}"), &title(2));
    assert_reads_as_clean(format!("Plots,,\nExported:,today,\n,,\n{CLEAN}"), &title(4));
    assert_reads_as_clean(format!("# by hand, in cm, twice\n{CLEAN}"), &title(2));
    assert_reads_as_clean(format!("Plots; wet, dry\n\n{}", CLEAN.replace(',', "\t")), &title(3));

    let numbered = |header: &str, separator: &str| {
        let rows =
            CLEAN.lines().enumerate().skip(1).map(|(row, line)| format!("\"{row}\",{line}\n"));
        (header.to_owned() + &rows.collect::<String>())
            .replace("a b", "\"a b\"")
            .replace(',', separator)
    };
    for (header, separator) in [
        ("\"\",y,größe,g\n", ","),
        ("y,größe,g\n", ","),
        ("y,größe,g\n", " "),
        (",y,größe,g\n", "\t"),
    ] {
        assert_reads_as_clean(numbered(header, separator), &[Notice::RowNames]);
    }

    let look_alike = format!("Plots,north,2024\n{CLEAN}");
    assert!(frame(&look_alike, "y ~ g").unwrap_err().to_string().contains("line 2 has that name"));
    let chosen = table_with(&look_alike, |it| it.header_line = Some(2)).unwrap();
    assert_eq!(
        (chosen.column_names().join(","), chosen.lines()),
        ("y,größe,g".into(), &[3, 4, 5, 6][..])
    );
    let summed = table("name,y\na,1\nb,2\nTotal,3\n").unwrap();
    assert_eq!(summed.notices(), [Notice::SummaryRow { line: 4, label: "Total".into() }]);
}

#[test]
fn encodings_change_nothing() {
    for mark in ["", "\u{feff}"] {
        let text = format!("{mark}{CLEAN}");
        assert_reads_as_clean(
            text.encode_utf16().flat_map(u16::to_le_bytes).collect::<Vec<_>>(),
            &[],
        );
        assert_reads_as_clean(
            text.encode_utf16().flat_map(u16::to_be_bytes).collect::<Vec<_>>(),
            &[],
        );
    }
    let western: Vec<u8> = CLEAN.chars().map(|c| c as u8).collect();
    assert_reads_as_clean(western, &[Notice::CodePage { line: 1 }]);
    let cyrillic =
        table_with(b"y,\xe2\xe5\xf1\n1,2\n", |it| it.encoding = Some("cp1251".into())).unwrap();
    assert_eq!((cyrillic.column_names()[1].as_str(), cyrillic.notices()), ("вес", &[][..]));
    assert!(frame("y,e\u{301}\n1,2\n", "y ~ é").is_ok());
}

#[test]
fn quotes_inside_fields_are_kept() {
    let text = "y,g\n1,\"a \"\"b\"\", c\"\n2,\"d \\\"e\\\"\"\n3,5\" tall\n4,\"6\" tall\n5,\"C:\\\"\n6,\"C:\\\"\n";
    let names = ["g[\"6\" tall]", "g[5\" tall]", "g[C:\\]", "g[a \"b\", c]", "g[d \"e\"]"];
    assert_eq!(frame(text, "y ~ 0 + g").unwrap().column_names(), names);
}

#[test]
fn markers_of_missing_values_replace_the_default_ones() {
    let markers = |it: &mut model_frame::ReadOptions| it.missing = vec!["?".into(), "-99".into()];
    let table =
        table_with("y;x;g\n1;?;NA\n2;-99,0;EU\n3;4,5;NA\n4;5;EU\n5;6;EU\n", markers).unwrap();
    let frame = apply(&table, "y ~ .").unwrap();
    assert_eq!((frame.lines(), frame.column_names()[2].as_str()), (&[4, 5, 6][..], "g[NA]"));
}

#[test]
fn broken_files_are_refused_by_line() {
    let cases: [(&[u8], &str); 12] = [
        (b"y,x\n", "there are no rows"),
        (b"y,x\r1,2\r3\r", "line 3 has 1 fields but the header has 2"),
        (b"y,x\n1,2\n3,4\n5,6,7\n", "line 4 has 3 fields"),
        (b"y,x\n1,5,2\n2,5,3\n", "line 2 has 3 fields"),
        (b"y,x,g\n1,2,a\n1,5,2,\n3,4,b\n", "line 3 has 4 fields"),
        (b"y x\n1 5 2\n1 5 3\n", "line 2 has 3 fields"),
        (b"y,x\n1,2\n3,4\nSource: us\n", "notes under the table"),
        (b"y,x\n1,a\n2,\"b\n3,a\n4,b\n", "a quote on line 3 is never closed"),
        (b"y,x\n1,a\n2,\"b\n3,a\n4,\"b\"\n", "a quote on line 3 is never closed"),
        (b"y,x\n1,gr\xc3\xb6\xc3\x9fe\n2,gr\xf6\xdfe\n", "line 3 is not text"),
        (b"y,x\n1,2\n3,\x004\n", "line 3 is not text"),
        (b"\x1f\x8b\x08\x00", "gzip"),
    ];
    for (bytes, expected) in cases {
        let message = table(bytes).map(|it| format!("{it:?}")).unwrap_or_else(|it| it.to_string());
        assert!(message.contains(expected), "{expected}: {message}");
    }
    assert!(matches!(
        table(format!("{0}\n{0}", "1,".repeat(200_000))),
        Err(ReadError::TooWide { line: 1 })
    ));
    assert!(matches!(
        table_with(CLEAN, |it| it.encoding = Some("ansi".into())),
        Err(ReadError::UnknownEncoding { .. })
    ));
    assert!(matches!(
        table_with(CLEAN, |it| it.sheet = Some("1".into())),
        Err(ReadError::NotAWorkbook)
    ));
    let forced = table_with(CLEAN, |it| it.separator = Some(Separator::Tab)).unwrap();
    assert!(
        apply(&forced, "y ~ 1").unwrap_err().to_string().contains("the separator may be wrong")
    );
}

proptest! {
    #![proptest_config(seeded(2000))]

    #[test]
    fn any_text_gives_finite_values_or_an_error(text in "(\u{feff}|sep=;\n|title\n){0,2}y[,;\t |]x\n([0-9a,,;\t|\n\n\r\"\" \\\\.é\u{a0}-]|NA|inf|1e308|[0-9][,; \t][0-9]\n){0,25}") {
        if let Ok(table) = table(&text) && let Ok(frame) = apply(&table, "y ~ .").and_then(model_frame::Frame::standardized) {
            prop_assert!(frame.design().iter().chain(frame.response()).all(|x| x.is_finite()));
            prop_assert_eq!(frame.lines().len() + frame.dropped_rows(), table.row_count());
        }
    }

    #[test]
    fn any_bytes_give_a_table_or_an_error(start in prop::sample::select(vec![&b""[..], b"\xff\xfe", b"\xfe\xff", b"y,x\n", b"PK\x03\x04"]), rest: Vec<u8>, header_line in prop::option::of(0..4_u64)) {
        match table_with([start, &rest].concat(), |it| it.header_line = header_line) {
            Ok(table) => prop_assert!(table.row_count() > 0 && !table.column_names().is_empty()),
            Err(error) => prop_assert!(!error.to_string().is_empty()),
        }
    }

    /// The writer quotes a field only if it must, so other separators appear bare inside fields.
    #[test]
    fn a_written_table_reads_back(
        rows in prop::collection::vec((-9999..9999_i32, "[a-z][a-z,;| \"\n]{0,3}[a-z]"), 4..12),
        separator in prop::sample::select(&[",", ";", "\t", "|", " "][..]),
        end in "\n|\r\n|\r",
        is_comma: bool,
    ) {
        let field = |text: String| if text.contains(separator) || text.contains(['"', '\n']) { format!("\"{}\"", text.replace('"', "\"\"")) } else { text };
        let number = |value: i32| format!("{:.2}", f64::from(value) / 100.0).replace('.', if is_comma { "," } else { "." });
        let lines = rows.iter().map(|(value, label)| format!("{}{separator}{}{end}", field(number(*value)), field(label.clone())));
        let text = format!("y{separator}g{end}{}", lines.collect::<String>());
        let frame = frame(&text, "y ~ 0 + factor(g)").unwrap();
        for ((y, row), (value, label)) in frame.response().iter().zip(frame.design().chunks(frame.column_names().len())).zip(&rows) {
            let level = &frame.column_names()[row.iter().position(|&x| x == 1.0).unwrap()];
            prop_assert_eq!((*y, level), (f64::from(*value) / 100.0, &format!("factor(g)[{label}]")));
        }
        prop_assert_eq!(frame.response().len(), rows.len());
    }
}

/// Over 5 MB, so that quoted line breaks and line ends fall on the borders of pieces.
#[test]
fn a_large_file_is_read_as_a_small_one_is() {
    const ROWS: usize = 40_000;
    for end in ["\n", "\r\n", "\r"] {
        let note = format!("\"{}\"", format!("words{end}").repeat(20));
        let rows: String = (0..ROWS).map(|row| format!("{row},{note},a{}{end}", row % 2)).collect();
        let text = format!("y,note,g{end}{rows}");
        let last_line = 2 + 21 * ROWS as u64;
        let with_last = |row: &[u8]| table([text.as_bytes(), row].concat());

        let table = with_last(b"-1,x,\xe9").unwrap();
        assert_eq!(table.notices(), [Notice::CodePage { line: last_line }]);
        let frame = model_frame::Frame::new(&table, &"y ~ g".parse().unwrap()).unwrap();
        assert_eq!(frame.column_names(), ["(Intercept)", "g[a1]", "g[é]"]);
        assert!(frame.response()[..ROWS].iter().enumerate().all(|(row, &y)| y == row as f64));
        assert!(frame.lines().iter().copied().eq((2..=last_line).step_by(21)));

        assert!(
            matches!(with_last(b"1,\"x,a"), Err(ReadError::UnclosedQuote { line }) if line == last_line)
        );
        let mixed = crate::table([text.replacen("a0", "é", 1).as_bytes(), b"1,x,\xe9"].concat());
        assert!(matches!(mixed, Err(ReadError::NotText { line }) if line == last_line));
    }
}
