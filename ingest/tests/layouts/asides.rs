//! Comments, text boxes and rows that belong to no table.

use crate::{margins, one, read_book, told, warns, workbook};
use remlife_ingest::{Options, Readings};
use rust_xlsxwriter::{Note, Shape, Worksheet};

const TABLE: &str = "TML|T-req (mm)|2019-06-17 (mm)|2024-04-22 (mm)\n1|9.5|12.7|12.3\n2|9.5|13.1|12.5";

fn with(add: impl Fn(&mut Worksheet) -> &mut Worksheet) -> Readings {
    let mut book = workbook(&[("UT", TABLE)]);
    add(book.worksheet_from_index(0).unwrap());
    read_book(&mut book, &Options::default()).unwrap()
}

fn with_comment(text: &str) -> Readings {
    with(|sheet| sheet.insert_note(2, 3, &Note::new(text)).unwrap())
}

#[test]
fn a_comment_that_may_shorten_a_life_is_warned_of_at_its_cell() {
    for (text, code) in [
        ("Scan found 9.1 mm below the spot", "thinner-not-used"),
        ("0.36 at the weld", "thinner-not-used"),
        ("weeping & wet", "thinner-not-used"),
        ("required thickness is 11 here", "limit-not-used"),
    ] {
        let all = with_comment(text);
        let notice = all.notices.iter().find(|notice| notice.code == code).expect(text);
        assert!(notice.source.ends_with("D3") && notice.message.contains(text), "{notice:?}");
        assert_eq!(margins(&all), "1 12.3/9.5; 2 12.5/9.5");
    }
}

#[test]
fn any_other_comment_is_named() {
    let all = with_comment("12.9 mm through the paint");
    assert!(warns(&all, "comments-not-used") && !warns(&all, "thinner-not-used"));
    assert!(!warns(&with(|sheet| sheet), "comments-not-used"));
}

#[test]
fn a_text_box_may_tell_of_a_thinner_wall() {
    let all = with(|sheet| sheet.insert_shape(8, 1, &Shape::textbox().set_text("Pit near 2:\n7.4 mm left")).unwrap());
    assert!(told(&all, "thinner-not-used")[0].contains("the text box \"Pit near 2: 7.4 mm left\""));
}

#[test]
fn comments_are_read_in_markup() {
    let cell = |text: &str| format!("<table-cell><p>{text}</p></table-cell>");
    let header = ["CML", "Date", "WT (mm)"].map(cell).concat();
    let comment = "<annotation><date>2024-05-01T10:00:01.5</date><p>pit 3.2</p></annotation>";
    let all = one(&format!(
        "<?xml version='1.0'?><table><table-row>{header}</table-row><table-row>{}{}<table-cell>{comment}<p>8.5</p>\
         </table-cell></table-row></table>",
        cell("A"),
        cell("2024-05-01")
    ));
    assert_eq!(margins(&all), "A 8.5/-");
    assert!(told(&all, "thinner-not-used")[0].contains("\"pit 3.2\""));
}

#[test]
fn a_thinner_number_in_a_box_that_is_not_understood_is_warned_of() {
    let with_box = |number: &str| one(&format!("{}\n\nKontrollmåling\nPkt,Verdi\n2,{number}", TABLE.replace('|', ",")));
    assert!(warns(&with_box("8.9"), "thinner-not-used"));
    assert!(!warns(&with_box("12.6"), "thinner-not-used"));
}

#[test]
fn a_summary_that_is_thinner_than_its_readings_is_warned_of() {
    let with_summary = |least: &str| one(&format!("{}\nLowest,,12.7,{least}", TABLE.replace('|', ",")));
    assert!(warns(&with_summary("10.1"), "thinner-not-used"));
    assert!(!warns(&with_summary("12.3"), "thinner-not-used"));
}

#[test]
fn any_length_between_the_minimum_and_the_wall_may_be_a_limit() {
    let with_note = |note: &str| one(&format!("{}\n\n{note}", TABLE.replace('|', ",")));
    assert!(warns(&with_note("* Near the nozzle 11.8 mm applies."), "limit-not-used"));
    assert!(with_note("* Near the nozzle 9.5 mm applies.").notices.is_empty());
}

#[test]
fn a_remark_that_dates_a_reading_otherwise_is_warned_of() {
    let with_remark =
        |remark: &str| one(&format!("CML,2019-06-17 (mm),2024-04-22 (mm),Remarks\n1,8.9,8.7,\n4,9.2,8.5,{remark}"));
    assert!(warns(&with_remark("Earlier reading is from Oct 2022"), "date-in-remark"));
    for harmless in ["Measured again in April 2024", "Next inspection 2027", "Painted in 2021"] {
        assert!(!warns(&with_remark(harmless), "date-in-remark"), "{harmless}");
    }
}
