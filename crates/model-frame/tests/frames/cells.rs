//! Cells, rows and names that mean something other than their plain text.

use model_frame::{Notice, Remark};

use crate::{apply, contents, frame, table, table_with};

const CLEAN: &str = "y,x,g\n1,2,a\n2,5,b\n4,3,a\n8,7,b\n9,1,a\n3,4,b\n";

#[test]
fn what_stands_around_the_rows_changes_nothing() {
    let rows = CLEAN.split_once('\n').unwrap().1;
    let barred: String =
        rows.lines().map(|line| format!("| {} |\n", line.replace(',', " | "))).collect();
    for text in [
        format!("# y,x,g\n{rows}"),
        format!("# y x g\n{}", rows.replace(',', " ")),
        format!("Y,x,g\n{rows}"),
        CLEAN.replace("4,3", "# checked twice\n# by day, by night, by hand\n4,3"),
        format!("y,x,g\nYield,Rain (cm),Group\nt,,text\n{rows}"),
        format!("Here it is, as asked:\n\n```csv\n{CLEAN}```\nThat is all.\n"),
        format!("```\n| y | x | g |\n|---|--:|:--|\n{barred}```\n"),
    ] {
        let read = frame(&text, "y ~ .").unwrap_or_else(|error| panic!("{error}: {text}"));
        assert_eq!(contents(&read), contents(&frame(CLEAN, "y ~ .").unwrap()), "{text}");
    }
}

#[test]
fn data_that_resemble_labels_or_comments_stay_data() {
    assert!(frame(&CLEAN.replace("1,2,a", "lost,lost,a"), "y ~ x").is_err());
    assert_eq!(frame(&CLEAN.replace("1,2,a", "NA,?,c"), "y ~ x").unwrap().dropped_rows(), 1);
    let colours = table("g,y\n#ff0000,1\n#00ff00,2\n#ff0000,3\n#N/A,4\n").unwrap();
    assert_eq!((colours.row_count(), colours.notices()), (4, &[][..]));
    assert!(frame("y,ab,AB\n1,2,3\n", "y ~ Ab").is_err());
}

#[test]
fn a_header_of_pandas_is_joined() {
    let table =
        table(",crop,crop,rain\n,mean,sd,mean\nsite,,,\na,1,2,3\nb,4,5,6\nc,7,8,9\nd,1,3,2\n")
            .unwrap();
    assert_eq!(table.column_names(), ["site", "crop_mean", "crop_sd", "rain_mean"]);
    assert_eq!(apply(&table, "crop_sd ~ rain").unwrap().response(), [2.0, 5.0, 8.0, 3.0]);
}

#[test]
fn marks_are_missing_among_numbers_and_doubted_among_text() {
    for mark in [".", "-", "?", "N/A", "null", "#DIV/0!", "#WERT!", "NaN"] {
        assert_eq!(
            frame(&format!("{CLEAN}5,{mark},a\n"), "y ~ x").unwrap().dropped_rows(),
            1,
            "{mark}"
        );
    }
    let remarks =
        |rows: &str| frame(&format!("{CLEAN}{rows}"), "y ~ g").unwrap().remarks().to_vec();
    assert_eq!(
        remarks("1,1,?\n"),
        [Remark::SuspectLevels { column: "g".into(), levels: vec!["?".into()] }]
    );
    assert_eq!(remarks("1,1,+\n1,1,-\n1,1,None\n1,1,Nan\n"), []);
}

#[test]
fn signs_of_units_are_read() {
    let values =
        |cells: &str| frame(&format!("y;x\n{cells}"), "y ~ 0 + x").unwrap().design().to_vec();
    assert_eq!(values("1;12,5 %\n2;-50%\n3;0\n"), [0.125, -0.5, 0.0]);
    assert_eq!(
        values("1;$1,200.50\n2;($3.25)\n3;-$4\n4;$-5\n5;6\n"),
        [1200.5, -3.25, -4.0, -5.0, 6.0]
    );
    let fitted = frame("y,x\n1,5%\n2,7%\n", "y ~ x").unwrap();
    assert_eq!(
        fitted.new_rows(&table("x\n5\n").unwrap()).unwrap().remarks,
        [Remark::NoPercentages { column: "x".into() }]
    );
}

#[test]
fn levels_are_one_exactly_when_they_print_alike() {
    let levels = |cells: [&str; 3]| {
        let text: String = cells.iter().map(|cell| format!("1,{cell}\n")).collect();
        frame(&format!("y,g\n{text}"), "y ~ 0 + C(g)")
            .unwrap()
            .column_names()
            .join("")
            .replace("factor(g)", "")
    };
    assert_eq!(levels(["0.3", "0.30000000000000004", "0.25"]), "[0.25][0.3]");
    assert_eq!(
        levels(["9007199254740993", "9007199254740992", "10"]),
        "[10][9007199254740992][9007199254740993]"
    );
    assert_eq!(levels(["e\u{301}", "é", "f"]), "[f][é]");
}

#[test]
fn legacy_encodings_are_detected_or_named() {
    use encoding_rs::{EUC_KR, GBK, SHIFT_JIS, WINDOWS_1251};
    let cases = [
        (WINDOWS_1251, "cp1251", ["урожай", "участок", "север", "запад"]),
        (SHIFT_JIS, "cp932", ["収穫量", "はたけの場所", "東京", "大阪"]),
        (GBK, "CP936", ["产量", "性别", "男", "女"]),
        (EUC_KR, "cp949", ["수확량", "지역", "서울", "부산"]),
    ];
    for (encoding, label, [y, g, a, b]) in cases {
        let text = format!("{y},{g}\n1,{a}\n2,{b}\n3,{a}\n4,{b}\n5,{a}\n");
        let (bytes, formula) = (encoding.encode(&text).0, format!("{y} ~ {g}"));
        let found = table(&bytes).unwrap();
        assert_eq!(found.notices(), [Notice::Encoding { name: encoding.name() }]);
        for table in [found, table_with(&bytes, |it| it.encoding = Some(label.into())).unwrap()] {
            assert_eq!(
                contents(&apply(&table, &formula).unwrap()),
                contents(&frame(&text, &formula).unwrap())
            );
        }
    }
    for label in ["macroman", "utf-8-sig"] {
        assert!(table_with(CLEAN, |it| it.encoding = Some(label.into())).is_ok());
    }
}

#[test]
fn a_text_column_is_compared_by_its_spelling_in_new_rows_too() {
    let read = |text: &str| table_with(text, |it| it.text = vec!["v".into()]).unwrap();
    let fitted = apply(&read("y,v\n1,1.1\n2,1.10\n3,1.1\n"), "y ~ I(v == '1.10')").unwrap();
    assert_eq!(fitted.design(), [1.0, 0.0, 1.0, 1.0, 1.0, 0.0]);
    assert_eq!(fitted.new_rows(&read("v\n1.1\n")).unwrap().design, [1.0, 0.0]);
}

#[test]
fn categories_in_memory_keep_their_order_and_whole_numbers_their_digits() {
    use model_frame::{Column, Table};

    let table = Table::from_columns([
        Column::numbers("y", [1.0, 2.0, 3.0, 4.0, 5.0]),
        Column::categories(
            "dose",
            &["none", "low", "mid", "high"].map(String::from),
            [3, 1, 2, 1, 9],
        ),
        Column::integers("id", [0, 1, 0, 1, 0].map(|it| Some((1 << 60) + it))),
    ]);
    let frame = crate::apply(&table.unwrap(), "y ~ dose + factor(id)").unwrap();
    assert_eq!(
        frame.column_names()[1..],
        ["dose[mid]", "dose[high]", "factor(id)[1152921504606846977]"]
    );
    assert_eq!((&frame.design()[..4], frame.dropped_rows()), (&[1.0, 0.0, 1.0, 0.0][..], 1));
}
