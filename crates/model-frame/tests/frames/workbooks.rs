//! Workbooks made by an independent writer.

use model_frame::{DecimalMark, Notice, ReadError};
use proptest::prelude::*;
use rust_xlsxwriter::{ExcelDateTime, Format, Formula, Workbook};

use crate::{apply, contents, frame, seeded, table, table_with};

/// A hidden sheet, an empty one, a table under a title from cell B3 on, and one more.
fn workbook() -> Vec<u8> {
    let mut book = Workbook::new();
    book.add_worksheet().set_name("lookup").unwrap().set_hidden(true).write(0, 0, "x").unwrap();
    book.add_worksheet().set_name("blank").unwrap().set_active(true);
    let sheet = book.add_worksheet().set_name("Plots").unwrap();
    sheet.write(0, 1, "Survey of plots").unwrap();
    sheet.write_row(2, 1, ["y", "x", "soil", "wet", "day", "ratio"]).unwrap();
    sheet.write_column(3, 1, [1.125, 2.5, 1e-7, 4.0]).unwrap();
    sheet.write(3, 2, 3).unwrap().write(4, 2, " 4 ").unwrap();
    sheet.write(6, 2, Formula::new("=2*3").set_result("6")).unwrap();
    sheet.write_column(3, 3, ["a\t\"b\"\\", "c", "c", "c"]).unwrap();
    sheet.write_column(3, 4, [true, false, true, true]).unwrap();
    let (day, format) =
        (ExcelDateTime::from_ymd(2024, 3, 9).unwrap(), Format::new().set_num_format("d/m/yy"));
    sheet.write_with_format(3, 5, &day, &format).unwrap().write(4, 5, "later").unwrap();
    sheet.write_column(3, 6, [1, 2, 3]).unwrap();
    sheet.write(6, 6, Formula::new("=1/0").set_result("#DIV/0!")).unwrap();
    let other = book.add_worksheet().set_name("more").unwrap();
    other.write_column(0, 0, ["y", "7"]).unwrap().write(1_000_000, 16_000, " ").unwrap();
    book.save_to_buffer().unwrap()
}

#[test]
fn a_sheet_reads_as_its_text_would() {
    let text =
        "y,x,soil,wet\n1.125,3,\"a\t\"\"b\"\"\\ \",TRUE\n2.5,4,c,FALSE\n1e-7,,c,TRUE\n4,6,c,TRUE\n";
    for mark in [None, Some(DecimalMark::Comma)] {
        let table = table_with(workbook(), |it| it.decimal_mark = mark).unwrap();
        for formula in ["y ~ x + soil + wet", "y ~ 0 + soil"] {
            assert_eq!(
                contents(&apply(&table, formula).unwrap()),
                contents(&frame(text, formula).unwrap())
            );
        }
    }
    let table = table(workbook()).unwrap();
    assert_eq!(
        table.notices(),
        [Notice::Sheet { name: "Plots".into() }, Notice::Title { header_line: 3 }]
    );
    assert_eq!(
        apply(&table, "y ~ 0 + factor(day)").unwrap().column_names()[0],
        "factor(day)[2024-03-09]"
    );
    assert_eq!(apply(&table, "y ~ ratio").unwrap().lines(), [4, 5, 6]);
}

#[test]
fn a_sheet_is_chosen_by_name_or_place() {
    let sheet = |name: &str| table_with(workbook(), |it| it.sheet = Some(name.into()));
    for name in ["More", "4"] {
        assert_eq!(apply(&sheet(name).unwrap(), "y ~ 1").unwrap().response(), [7.0]);
    }
    assert!(sheet("0").unwrap_err().to_string().contains("\"blank\", \"Plots\""));
    assert!(matches!(sheet("blank"), Err(ReadError::Empty)));
}

#[test]
fn other_formats_read_as_text_would() {
    let text =
        "y,x,day,shift\n1.5,3,2024-03-09,06:00\n2.5,4,2024-03-16,14:30\n4,6,2024-03-09,06:00\n";
    let formula = "y ~ x + as.numeric(day) + shift";
    for bytes in [&include_bytes!("reference/plots.xls")[..], include_bytes!("reference/plots.ods")]
    {
        let read = apply(&table(bytes).unwrap(), formula).unwrap();
        assert_eq!(contents(&read), contents(&frame(text, formula).unwrap()));
        // R gives as.numeric(as.Date("2024-03-09")) as 19791.
        assert_eq!(read.design()[2], 19_791.0);
    }
}

#[test]
fn zip_headers_may_disagree_about_the_time() {
    let mut bytes = workbook();
    let headers =
        Vec::from_iter((0..bytes.len()).filter(|&at| bytes[at..].starts_with(b"PK\x03\x04")));
    headers.into_iter().for_each(|at| bytes[at + 10] ^= 1);
    assert_eq!(apply(&table(bytes).unwrap(), "y ~ 1").unwrap().response(), [1.125, 2.5, 1e-7, 4.0]);
}

#[test]
fn merged_headers_hidden_rows_and_durations_keep_their_meaning() {
    let (mut book, plain) = (Workbook::new(), Format::new());
    let sheet = book.add_worksheet();
    sheet
        .merge_range(0, 0, 0, 4, "Title", &plain)
        .unwrap()
        .merge_range(1, 0, 2, 0, "took", &plain)
        .unwrap();
    sheet
        .merge_range(1, 1, 1, 2, "crop", &plain)
        .unwrap()
        .merge_range(1, 3, 1, 4, "rain", &plain)
        .unwrap();
    sheet.write_row(2, 1, ["mean", "sd", "mean", "sd"]).unwrap().set_row_hidden(4).unwrap();
    for (row, days) in (3..).zip([1.25, 0.5, 1.25]) {
        sheet.write_with_format(row, 0, days, &Format::new().set_num_format("[h]:mm")).unwrap();
        sheet.write_row(row, 1, [row, 2 * row, 3 * row, 4 * row]).unwrap();
    }
    let table = table(book.save_to_buffer().unwrap()).unwrap();
    assert!(table.notices().contains(&Notice::HiddenRows { count: 1 }));
    let frame = apply(&table, "crop_sd ~ rain_mean + took").unwrap();
    assert_eq!(
        (frame.response(), &*frame.column_names()[2]),
        (&[6.0, 8.0, 10.0][..], "took[30:00]")
    );
}

proptest! {
    #![proptest_config(seeded(200))]

    #[test]
    fn a_damaged_workbook_gives_its_own_numbers_or_an_error(at: prop::sample::Index, byte: u8, is_cut: bool) {
        static SOUND: std::sync::LazyLock<Vec<u8>> = std::sync::LazyLock::new(workbook);
        let mut bytes = SOUND.clone();
        let at = at.index(bytes.len() - 4) + 4;
        bytes[at] = byte;
        bytes.truncate(if is_cut { at } else { usize::MAX });
        if let Ok(table) = table_with(bytes, |it| it.sheet = Some("Plots".into())) && let Ok(frame) = apply(&table, "y ~ 1") {
            prop_assert_eq!(frame.response(), [1.125, 2.5, 1e-7, 4.0]);
        }
    }
}
