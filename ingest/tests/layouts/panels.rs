//! Whole tables side by side, each under its own titles.

use crate::{listed, margins, one};

fn under(titles: &str, header: &str) -> String {
    format!("{titles}\n\n{header}\n1,9.1,8.8,,1,6.1,5.8\n2,9,8.5,,2,6.3,5.5")
}

const DATED: &str = "CML,2019-05-01 (mm),2024-05-01 (mm),,CML,2019-05-01 (mm),2024-05-01 (mm)";

#[test]
fn each_has_its_own_line_and_minimum() {
    for titles in ["Line:,P-1,,,Line:,P-2\nMAWT (mm):,4,,,MAWT (mm):,3", "Line P-1,,,,Line P-2\nMAWT 4 mm,,,,MAWT 3 mm"]
    {
        assert_eq!(margins(&one(&under(titles, DATED))), "P-1:1 8.8/4; P-1:2 8.5/4; P-2:1 5.8/3; P-2:2 5.5/3");
    }
}

#[test]
fn unlike_titles_hold_for_both() {
    let all = one(&under("Line: P-1,,,,MAWT: 4 mm\nShell,,,,Head", DATED));
    assert_eq!(margins(&all), "P-1:Head / 1 5.8/4; P-1:Head / 2 5.5/4; P-1:Shell / 1 8.8/4; P-1:Shell / 2 8.5/4");
}

#[test]
fn each_has_its_own_date() {
    let all = one("Date:,2019-05-01,,Date:,2024-05-01\n\nCML,WT (mm),,CML,WT (mm)\n1,9.1,,1,8.8");
    assert_eq!(listed(&all), "/1 2019-05-01 9.1; /1 2024-05-01 8.8");
}

#[test]
fn the_titles_of_two_surveys_name_no_places() {
    let all = one("Crew A,,,,Crew B\n\nCML,Date,WT (mm),,CML,Date,WT (mm)\n1,2019-05-01,9.1,,1,2024-05-01,8.8");
    assert_eq!(listed(&all), "/1 2019-05-01 9.1; /1 2024-05-01 8.8");
}

#[test]
fn each_has_its_own_names_under_whatever_header() {
    let all = one("Date: 2024-03-18\nCML,Nominal,T-min,Actual,,Nozzle,Size,Nominal,T-min,Actual\n\
                   S1,19,14.2,16.2,,N1,2 in,8.7,3.9,7.8\nS2,19,14.2,16.9,,N2,4 in,11.1,5.3,9.9");
    assert_eq!(margins(&all), "N1 7.8/3.9; N2 9.9/5.3; S1 16.2/14.2; S2 16.9/14.2");
}
