//! The dates that titles give, and what in them is no date.

use crate::{listed, margins, one, told, warns};

#[test]
fn a_unit_in_a_sentence_and_a_year_of_building_do_not_upset_the_titles() {
    let all = one("Commissioned,2006,Date of Inspection,2024-09-17\nReadings in mils. Red = replace\n\n\
                   TML,Thickness\n1,250\n2,200");
    assert_eq!(listed(&all), "/1 2024-09-17 6.35; /2 2024-09-17 5.08");
}

#[test]
fn a_serial_number_is_no_date() {
    let all = one("Created:,2019-10-15\nGauge S/N:,45890\n\nLocation,Thickness (mm)\nP1,9.4\nP2,9.1");
    assert_eq!(listed(&all), "/P1 2019-10-15 9.4; /P2 2019-10-15 9.1");
}

#[test]
fn a_year_in_a_header_has_the_day_that_a_title_gives() {
    let all =
        one("Baseline survey 2010-09-21; current survey 2024-09-24; next survey 2017-03-01; Sent: 2017-11-18\n\n\
                   CML,2010 (mm),2017 (mm),2024 (mm)\n1,9.0,8.9,8.8");
    assert_eq!(listed(&all), "/1 2010-09-21 9; /1 2017-01-01 8.9; /1 2024-09-24 8.8");
}

#[test]
fn dated_titles_between_the_rows_are_surveys_and_no_repeats() {
    let all = one("Shell UT (mm)\n\nCourse,Course 1,Course 2\nNominal,14,12\nT-min (API 653),11.2,9.1\n\
                   Inspection of 19 March 2013\nNorth,13.6,11.6\nEast,13.4,11.5\n\
                   Inspection of 24 April 2018\nNorth,13.2,11.3\nEast,13.1,11.2");
    assert!(margins(&all).starts_with("East / Course 1 13.1/11.2; East / Course 2 11.2/9.1"), "{}", margins(&all));
    assert!(!warns(&all, "names-come-again") && all.sheets[0].layout.starts_with("2 surveys"));
}

#[test]
fn retests_under_a_later_date_are_of_that_date() {
    let under =
        |title: &str| one(&format!("CML,2021-06-15,2024-06-18\n1,6.1,5.6\n2,6.0,5.1\n{title} 2024-09-24\n2,,4.3"));
    assert!(listed(&under("Follow-up of")).ends_with("/2 2024-06-18 5.1; /2 2024-09-24 4.3"));
    assert!(told(&under("Scaffold"), "date-in-title")[0].contains("later date"));
}

#[test]
fn the_day_of_printing_dates_no_survey() {
    for key in ["Printed", "Gedruckt"] {
        let all = one(&format!(
            "Line no.,P-1,CML no.,7\n{key},2025-01-20\n\nDate,Top (mm),Bottom (mm)\n2014-05-19,8.3,8\n2019-06-17,7.9,7.6"
        ));
        let expected = "P-1/7 2014-05-19 8; P-1/7 2014-05-19 8.3; P-1/7 2019-06-17 7.6; P-1/7 2019-06-17 7.9";
        assert_eq!(listed(&all), expected);
    }
}

#[test]
fn dates_that_part_the_rows_of_one_place_are_asked_about_whatever_their_header() {
    let text =
        "Date: 2025-01-20\nCML,Entered,WT (mm)\n1,2014-05-19,8.3\n1,2019-05-19,7.9\n2,2014-05-19,8.1\n2,2019-05-19,7.7";
    assert!(crate::refusal(text).contains("--map date=B"));
}

#[test]
fn a_sentence_dates_the_previous_survey() {
    let all = one("Протокол от 22.04.2024\nТрубопровод. Предыдущий замер 17.06.2019\n\
                   Точка,Толщина предыдущая,Толщина фактическая\n1,5.6,5.3");
    assert_eq!(listed(&all), "/1 2019-06-17 5.6; /1 2024-04-22 5.3");
}

#[test]
fn a_mapped_date_that_the_headers_overrule_is_warned_of() {
    let text = "CML,Date,2019-05-01 (mm),2024-05-01 (mm)\n1,2024-05-03,9.1,8.8\n2,2024-05-04,9.0,8.6";
    assert!(crate::warns(&crate::mapped(&[("survey.csv", text)], &["date=B"]).unwrap(), "mapping-not-used"));
}

#[test]
fn a_survey_at_a_shutdown_is_no_standard_deviation() {
    for last in ["Jun-24 S/D", "Jun-24 OSI"] {
        let all =
            one(&format!("Point (mm),S1,N1\nDiscard,8,5.1\nApr-16 S/D,11.7,8.3\nMay-20 S/D,11.2,7.8\n{last},10.8,4.8"));
        assert_eq!((all.readings.len(), crate::margins(&all)), (6, "N1 4.8/5.1; S1 10.8/8".into()));
    }
}

#[test]
fn the_first_year_of_a_japanese_era_is_a_word() {
    assert_eq!(listed(&one("CML,令和元年6月17日,令和6年4月22日\n1,5.6,5.3")), "/1 2019-06-17 5.6; /1 2024-04-22 5.3");
}

#[test]
fn two_dates_under_unknown_words_are_warned_of() {
    let all =
        one("İmalat tarihi,15.06.2004\nKontrol tarihi,18.03.2024\n\nCML,Top (mm),Bottom (mm)\nG1,9.3,9.2\nG2,8.8,8.7");
    assert!(crate::warns(&all, "date-in-title") && all.locations().count() == 2, "{:?}", all.notices);
}

#[test]
fn a_key_holds_for_each_date_of_a_list() {
    let all = one("Inspection date: 5/21/2019 and 3/18/2024\nCML,2019 (mm),2024 (mm)\n1,9.3,9.1");
    assert_eq!(listed(&all), "/1 2019-05-21 9.3; /1 2024-03-18 9.1");
}
