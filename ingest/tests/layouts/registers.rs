//! Registers of design data, and sheets that are no surveys.

use crate::{margins, read_book, read_with, sheets, warns, workbook};
use remlife_ingest::Options;

const SURVEY: &str = "Line|CML|Date|WT mm\nP-1|1|2020-03-20|8.9\nP-1|2|2020-03-20|7.6\nP-2|1|2020-03-20|6.1";

#[test]
fn a_register_is_joined_by_place() {
    for (register, expected) in [
        ("Line|CML|T-min mm\nP-2|1|4\nP-1|CML 2|5.5\nP-1|01|5", "P-1:1 8.9/5; P-1:2 7.6/5.5; P-2:1 6.1/4"),
        ("Line|CML from|CML to|T-min mm\nP-1|1|4|5\nP-2|1|3|4", "P-1:1 8.9/5; P-1:2 7.6/5; P-2:1 6.1/4"),
        ("Line|CMLs|T-min mm\nP-1|1 to 4|5\nP-2|1-2|4", "P-1:1 8.9/5; P-1:2 7.6/5; P-2:1 6.1/4"),
        ("Line|Nominal mm|Minimum thickness mm\nP-1|9.5|5\nP-2|7|4", "P-1:1 8.9/5; P-1:2 7.6/5; P-2:1 6.1/4"),
        ("Line|Nominal mm|Corrosion allowance mm\nP-1-A1A|9.5|3\nP-9|7|3", "P-1:1 8.9/6.5; P-1:2 7.6/6.5; P-2:1 6.1/-"),
    ] {
        assert_eq!(margins(&sheets(&[("Limits", register), ("UT", SURVEY)])), expected, "{register}");
        let [register, survey] = [register, SURVEY].map(|text| text.replace('|', ","));
        let in_files = read_with(&[("b.csv", &survey), ("a.csv", &register)], &Options::default()).unwrap();
        assert_eq!(margins(&in_files), expected, "{register}");
        let on_one_sheet = read_with(&[("a.csv", &format!("{survey}\n\n{register}"))], &Options::default()).unwrap();
        assert_eq!(margins(&on_one_sheet), expected, "{register}");
    }
}

#[test]
fn the_greater_of_two_minimums_counts_and_a_register_of_other_places_is_said() {
    let survey = "CML|Date|WT mm|T-min mm\n1|2020-03-20|8.9|5\n2|2020-03-20|8.1|5";
    let all = sheets(&[("UT", survey), ("List", "CML|T-min mm\n1|6\n2|4")]);
    assert_eq!((margins(&all), warns(&all, "minimums-differ")), ("1 8.9/6; 2 8.1/5".into(), true));
    assert!(warns(&sheets(&[("UT", survey), ("List", "CML|T-min mm\n8|6\n9|4")]), "register-unused"));
}

#[test]
fn a_side_sheet_is_skipped_and_named_unless_it_has_a_thinner_wall() {
    for side in [
        "Item|Wall (mm)\nA|3.9\nA|5.5\nB|6",
        "Line|CML|Thickness mm\nP-1|1|8.9\nP-1|2|7.6",
        "Name|Hours\nweld|3.5\npaint|7.25",
    ] {
        let all = sheets(&[("UT", SURVEY), ("Other", side)]);
        assert_eq!(margins(&all), "P-1:1 8.9/-; P-1:2 7.6/-; P-2:1 6.1/-", "{side}");
        assert!(
            all.notices.iter().any(|notice| notice.code == "sheet-skipped" && notice.source.contains("Other")),
            "{side}"
        );
    }
    let mut book = workbook(&[("UT", SURVEY), ("Other", "Line|CML|Thickness mm\nP-1|1|4.2")]);
    let question = read_book(&mut book, &Options::default()).unwrap_err().question.unwrap();
    let dated = question.choices[0].dated("2021-05-20".parse().unwrap());
    assert_eq!(dated.flag, "--map \"book.xlsx[Other]:date=2021-05-20\"");
    let mut options = Options::default();
    options.mappings.push(dated.mapping);
    assert!(margins(&read_book(&mut book, &options).unwrap()).starts_with("P-1:1 4.2/-"));
}

#[test]
fn a_register_beside_the_survey_is_joined_by_name_and_not_by_row() {
    let text = "Course|Station|2020-03-20 (mm)||Course|Height (m)|T-min (mm)\n1|N|13.3||1|2.4|10.8\n|W|10.5||2|2.4|8.6\n2|N|11.0";
    assert_eq!(margins(&sheets(&[("Shell", text)])), "1:N 13.3/10.8; 1:W 10.5/10.8; 2:N 11/8.6");
}

#[test]
fn a_register_of_sizes_is_joined_by_the_columns_that_both_have() {
    let survey = "CML|Size|Sch|Date|WT mm\n1|6|40|2020-03-20|6.9\n2|6|80|2020-03-20|9.9\n3|8|40|2020-03-20|7.9";
    let all = sheets(&[("UT", survey), ("Class", "Size|Sch|T-min mm\n6|40|3\n6|80|4.4")]);
    assert_eq!(margins(&all), "1 6.9/3; 2 9.9/4.4; 3 7.9/-");
}

#[test]
fn design_data_above_a_sheets_readings_hold_for_that_sheet() {
    let sheet = |minimum: f64, wall: f64| {
        format!(
            "Part|Nominal mm|Req. thk mm\nShell|16|{minimum}\n\nCML|Part|2016-03-14|2024-04-16\n1|Shell|15.6|{wall}"
        )
    };
    let texts = [sheet(11.2, 14.2), sheet(12.4, 13.9), sheet(9.0, 13.1), sheet(10.0, 12.5)];
    let named: Vec<(&str, &str)> =
        ["V-1", "V-2", "V-3", "V-4"].into_iter().zip(texts.iter().map(String::as_str)).collect();
    let all = super::sheets(&named);
    let minimums: Vec<f64> = all.locations().filter_map(|place| place[0].minimum()).collect();
    assert_eq!(minimums, [11.2, 12.4, 9.0, 10.0]);
}

#[test]
fn a_data_sheet_may_have_its_parts_across_the_top() {
    let design =
        "Item|Shell|Top head\nMaterial|A516|A516\nNominal thickness (mm)|19|22\nRequired thickness (mm)|16|18.5";
    let survey = "CML|Part|2020-05-21 (mm)|2024-06-17 (mm)\n1|Shell|18.3|17.8\n3|Top head|21.4|21.3";
    assert_eq!(margins(&crate::sheets(&[("Design", design), ("UT", survey)])), "Shell:1 17.8/16; Top head:3 21.3/18.5");
}

#[test]
fn a_register_may_give_ranges_of_sizes() {
    let table = "NPS|Minimum thickness (mm)\n1/2 to 1|1.7\n1-1/2|1.8\n2-4|2\n6 to 18|2.8";
    let survey = "CML|NPS|2024-04-22 (mm)\nA|3/4|3.8\nB|1.5|4.1\nC|3|4.5\nD|8|6.7\nE|20|8";
    let all = crate::sheets(&[("UT", survey), ("Tmin table", table)]);
    assert_eq!(margins(&all), "A 3.8/1.7; B 4.1/1.8; C 4.5/2; D 6.7/2.8; E 8/-");
}

#[test]
fn a_line_with_a_row_for_each_size_is_joined_by_both() {
    let register = "Line|Size|Nominal (mm)|T-min (mm)|Corrosion allowance (mm)\nP-1|6\"|7.1||3\nP-1|2\"|5.5|2.3|1.5\nP-2|4\"|6|3|2";
    let with = |size: &str| {
        let survey = format!("Line|CML|{size}|2024-04-22 (mm)\nP-1|61|6\"|6.2\nP-1|21|2\"|4.9\nP-2|41|4\"|5.5");
        crate::sheets(&[("Register", register), ("UT", &survey)])
    };
    assert_eq!(margins(&with("Size")), "P-1:21 4.9/2.3; P-1:61 6.2/4.1; P-2:41 5.5/3");
    assert!(!crate::warns(&with("Size"), "several-limits") && crate::warns(&with("Bore"), "several-limits"));
}

#[test]
fn an_exception_in_a_register_is_warned_of() {
    let with = |exception: &str| {
        let register = format!("Line|Tmin (mm)|Exceptions\nP-1|3.4|{exception}\nP-2|2.8|none");
        crate::sheets(&[("Register", &register), ("UT", "Line|CML|2024-04-22 (mm)\nP-1|4|6.2\nP-2|1|5.5")])
    };
    assert!(crate::warns(&with("CML 4 (tee): 5.0"), "limit-not-used"));
    assert!(!crate::warns(&with("CML 4 (tee): 3.0"), "limit-not-used"));
}
