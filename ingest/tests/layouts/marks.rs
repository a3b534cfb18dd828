//! What cells say besides their values.

use crate::{listed, margins, one, read_book, refusal, warns, workbook};
use remlife_ingest::{File, Options, Readings, Ruling, Status, read};
use rust_xlsxwriter::{Format, Formula};

fn from_bytes(bytes: &[u8]) -> Readings {
    read(&[File { name: "any", bytes }], &Options::default()).unwrap()
}

/// One place with a nominal of 10 mm and a minimum shown as 70 %. Its second row is hidden, and 9.9 is struck through.
fn assert_marks_are_read(all: &Readings) {
    assert_eq!(listed(all), "/A 2014-05-20 9.4; /A 2019-05-20 9; /A 2024-05-20 8.5");
    assert_eq!((margins(all), all.readings[3].status), ("A 8.5/7".into(), Status::Withdrawn));
    assert!(warns(all, "hidden-rows") && warns(all, "reading-withdrawn"), "{:?}", all.notices);
}

const ROWS: [(&str, f64); 4] = [("2014-05-20", 9.4), ("2019-05-20", 9.0), ("2024-05-20", 8.5), ("2024-05-20", 9.9)];
const HEADERS: [&str; 5] = ["CML", "Date", "Nominal mm", "WT mm", "Minimum allowed"];

#[test]
fn styles_are_read_in_xlsx() {
    let mut book = workbook(&[("UT", &HEADERS.join("|"))]);
    let sheet = book.worksheet_from_index(0).unwrap();
    let percent = Format::new().set_num_format("0.0%");
    sheet.merge_range(1, 0, 4, 0, "A", &Format::new()).unwrap().set_row_hidden(2).unwrap();
    for ((date, wall), row) in ROWS.into_iter().zip(1..) {
        let format = if row == 4 { Format::new().set_font_strikethrough() } else { Format::new() };
        sheet.write(row, 1, date).unwrap().write(row, 2, 10).unwrap();
        sheet.write_with_format(row, 3, wall, &format).unwrap().write_with_format(row, 4, 0.7, &percent).unwrap();
    }
    assert_marks_are_read(&read_book(&mut book, &Options::default()).unwrap());

    let mut options = Options::default();
    let mut ruling = Ruling::default();
    ruling.confirm = true;
    ruling.cell = Some("D5".into());
    options.rulings.push(ruling);
    assert_eq!(read_book(&mut book, &options).unwrap().readings[3].status, Status::Confirmed);
}

#[test]
fn styles_are_read_in_xls_whatever_stands_in_its_corners() {
    assert_marks_are_read(&from_bytes(include_bytes!("../files/far-corners.xls")));
}

#[test]
fn styles_are_read_in_markup() {
    let table =
        |cell: &dyn Fn(&str) -> String, row: &dyn Fn(usize, String) -> String, rest: &dyn Fn(usize, f64) -> String| {
            let of_data = |(at, (date, wall)): (usize, (&str, f64))| {
                row(at + 1, ["A", date, "10"].map(cell).concat() + &rest(at + 1, wall))
            };
            row(0, HEADERS.map(cell).concat()) + &ROWS.into_iter().enumerate().map(of_data).collect::<String>()
        };
    let on = |wanted: usize, at: usize, text: &'static str| if at == wanted { text } else { "" };
    let html = table(
        &|text| format!("<td>{text}"),
        &|at, cells| format!("<tr {}>{cells}", on(2, at, "style='display: none'")),
        &|at, wall| format!("<td class='{}'>{wall}<td>70%", on(4, at, "gone")),
    );
    let excel = table(
        &|text| format!("<Cell><Data><![CDATA[{text}]]></Data></Cell>"),
        &|at, cells| format!("<Row {}>{cells}</Row>", on(2, at, "ss:Hidden='1'")),
        &|at, wall| {
            format!(
                "<Cell {}><Data>{wall}</Data></Cell><Cell ss:StyleID='p'><Data>0.7</Data></Cell>",
                on(4, at, "ss:StyleID='s'")
            )
        },
    );
    let open = table(
        &|text| format!("<t:table-cell><p>{text}</p></t:table-cell>"),
        &|at, cells| format!("<t:table-row {}>{cells}</t:table-row>", on(2, at, "t:visibility='filter'")),
        &|at, wall| {
            let share = "<t:table-cell o:value-type='percentage' o:value='0.7'/>";
            format!("<t:table-cell {}><p>{wall}</p></t:table-cell>{share}", on(4, at, "t:style-name='s'"))
        },
    );
    let excel_styles =
        "<Style ss:ID='s'><Font ss:StrikeThrough='1'/></Style><Style ss:ID='p'><NumberFormat ss:Format='0%'/></Style>";
    let open_styles = "<s:style s:name='s'><s:text-properties s:text-line-through-style='solid'/></s:style>";
    for text in [
        format!("<html><style>.gone {{ text-decoration: line-through }}</style><table>{html}</table>"),
        format!("<?xml version='1.0'?><Workbook>{excel_styles}<Table>{excel}</Table></Workbook>"),
        format!("<?xml version='1.0'?><document>{open_styles}<t:table>{open}</t:table></document>"),
    ] {
        assert_marks_are_read(&one(&text));
    }
}

#[test]
fn html_is_not_read_as_xml_and_its_headings_date_its_tables() {
    let table = |date: &str, wall: &str| {
        format!("<h3>Inspection of {date}</h3><table><tr><th>CML<th>WT mm<tr><td>1<td>{wall}</table>")
    };
    let page = format!(
        "<html><p>Minimum allowed: 2 mm{}{}",
        table("May 22, 2018", "4.6<sup>2</sup>"),
        table("May 14, 2024", "<2.5")
    );
    let all = one(&page);
    assert_eq!((listed(&all), margins(&all)), ("/1 2018-05-22 4.6; /1 2024-05-14 2.5".into(), "1 2.5/2".into()));
}

#[test]
fn a_formula_with_no_result_stops_the_run_only_where_it_is_needed() {
    let with_formula_in = |column: u16, result: &str| {
        let mut book = workbook(&[("UT", "CML|2015-03-20 (mm)|2020-03-20 (mm)|Rate (mm/y)\n1|9.4|9.0|0.08")]);
        book.worksheet_from_index(0)
            .unwrap()
            .write_formula(1, column, Formula::new("=0.3*25.4").set_result(result))
            .unwrap();
        read_book(&mut book, &Options::default()).map(|all| margins(&all)).map_err(|error| error.to_string())
    };
    assert!(with_formula_in(2, "0").unwrap_err().contains("C2: this cell holds a formula"));
    assert_eq!((with_formula_in(2, "7.62"), with_formula_in(3, "0")), (Ok("1 7.62/-".into()), Ok("1 9/-".into())));
    assert!(refusal("CML,Date,WT mm\n1,2015-03-20,=0.3*25.4").contains("formula"));
}

#[test]
fn words_in_and_beside_a_reading_are_heard() {
    let last = |wall: &str, remark: &str| {
        one(&format!("CML,Date,WT mm,Remarks\nF4,2015-03-20,9.4,\nF4,2020-03-20,{wall},{remark}"))
    };
    for (wall, remark, expected) in [
        ("HOLE", "", 0.0),
        ("through-wall leak", "", 0.0),
        ("", "Holed", 0.0),
        ("no leak", "", 9.4),
        ("", "through paint", 9.4),
        ("pit 3.2", "", 3.2),
        ("9/8", "", 8.0),
        ("7/8", "", 7.0),
        ("5.5", "VOID - wrong CML", 9.4),
        ("5.5", "Rejected", 5.5),
    ] {
        assert_eq!(margins(&last(wall, remark)), format!("F4 {expected}/-"), "{wall}, {remark}");
    }
    assert!(warns(&last("9.0", "pinhole leak"), "hole-in-remark"));
    for thinner in
        [last("9.0", "pit to 3.2 mm"), last("5.5", "void"), last("9.0", "\n\nNote: F4 read 4.7 mm once cleaned")]
    {
        assert!(warns(&thinner, "thinner-not-used"), "{:?}", thinner.notices);
    }
    assert!(last("9.0", "rate 0.08 mm/y").notices.is_empty());
    let again = from_bytes(&last("HOLE", "").to_csv(str::to_string).unwrap());
    assert_eq!(margins(&again), "F4 0/-");
}

#[test]
fn inches_stay_inches_in_fractions_and_lists() {
    assert_eq!(margins(&one("CML,Date,Readings,T-min\n1,2020-03-20,0.502;0.500;0.504,1/4")), "1 12.7/6.35");
}

#[test]
fn a_ditto_repeats_and_a_row_with_no_name_is_kept() {
    let all = one(
        "Element,CML,T-min mm,Date,WT mm\nBend 1,1,6,2020-03-20,7.8\nBend 2,2,-//-,2020-03-20,5.7\nBend 3,,4,2020-03-20,3.0\nBend 4,4,4,2020-03-20,7",
    );
    assert_eq!(margins(&all), "Bend 1:1 7.8/6; Bend 2:2 5.7/6; Bend 3:survey.csv row 4 3/4; Bend 4:4 7/4");
}

#[test]
fn a_stray_byte_does_not_split_a_name() {
    let bytes = [b"CML,Date,WT mm\nCoud\xe9,2015-03-20,9.4\n", "Coudé,2020-03-20,9.0\n".as_bytes()].concat();
    let all = from_bytes(&bytes);
    assert_eq!((margins(&all), warns(&all, "stray-bytes")), ("Coudé 9/-".into(), true));
}

#[test]
fn parquet_may_have_nested_columns_and_a_time_zone() {
    let all = from_bytes(include_bytes!("../files/nested-and-zoned.parquet"));
    assert_eq!((listed(&all), warns(&all, "column-unreadable")), ("/1 2019-05-20 9.4; /1 2024-05-20 9".into(), true));
}

#[test]
fn a_replacement_noted_beside_several_surveys_is_put_where_the_wall_rises() {
    let all = one("CML,2012,2016,2020,2024,Comments\n3,8.4,6.5,8.5,6.4,Replaced 2019\n4,8.4,8.1,7.9,7.6,Replaced");
    let renewed = all.readings.iter().filter(|reading| reading.replaced).map(|reading| reading.thickness);
    assert_eq!(renewed.collect::<Vec<_>>(), [8.5, 7.6]);
}

#[test]
fn shift_jis_is_told_by_its_dates_where_it_has_no_kana() {
    let bytes = b"CML,2019\x94N6\x8c\x8e18\x93\xfa (mm),2024\x94N9\x8c\x8e24\x93\xfa (mm)\n1,5.6,5.3";
    assert_eq!(listed(&from_bytes(bytes)), "/1 2019-06-18 5.6; /1 2024-09-24 5.3");
}
