//! Asking later, or looking less far ahead, never puts work off.

use crate::{assert_near, run, try_assess};
use remlife::Settings;
use remlife::forecast::result::Member;

/// It leaks 20 years after it was measured.
const DEFECT: &str = "model = 'pipe-defect'
    diameter = '500 mm'
    wall = '10 mm'
    pressure = '1 MPa'
    yield_strength = '400 MPa'
    length = '20 mm'
    depth = '4 mm'
    wear = { law = 'linear', rate = '0.2 mm/yr' }";
const PITS: &str = "model = 'pitted-wall'
    method = 'form'
    wall = '12 mm'
    measured_pits = { depths = ['2 mm', '2.2 mm', '2.3 mm', '2.6 mm', '2.1 mm'], sample_area = '1 m2', whole_area = '20 m2' }";

fn as_of(written: &str, asked: Option<&str>, keys: &str) -> Member {
    let mut settings = Settings::default();
    settings.as_of = asked.map(|date| date.parse().unwrap());
    let study = format!("as_of = {written}\n[[member]]\nname = 'm'\n{keys}");
    try_assess(&[("study.toml", &study)], settings).unwrap().members.remove(0)
}

#[test]
fn a_measurement_keeps_its_date() {
    for (model, age) in
        [(DEFECT, "age = '12 yr'"), (DEFECT, ""), (PITS, "age = '12 yr'"), (PITS, "in_service = 2008-01-01")]
    {
        let keys = format!("{model}\n{age}");
        let then = as_of("2020-01-01", None, &keys);
        let older = keys.replace("12 yr", "16 yr");
        for later in [
            as_of("2020-01-01", Some("2024-01-01"), &keys),
            as_of("2024-01-01", None, &format!("{older}\ninspected = 2020-01-01")),
        ] {
            assert_near(later.residual_life_years.lower.unwrap(), then.residual_life_years.lower.unwrap() - 4.0, 1e-3);
            assert_near(later.due.next_inspection_years, then.due.next_inspection_years - 4.0, 2e-3);
        }
    }
    let by_age = as_of("2024-01-01", None, &format!("{DEFECT}\nage = '16 yr'\ninspected = '12 yr'"));
    assert_near(by_age.residual_life_years.lower.unwrap(), 16.0, 1e-6);
}

#[test]
fn a_life_past_a_near_horizon_is_known_only_up_to_it() {
    let folder = tempfile::tempdir().unwrap();
    let study = format!("horizon = '60 yr'\n[[member]]\nname = 'm'\nage = '55 yr'\n{DEFECT}");
    std::fs::write(folder.path().join("s.toml"), study).unwrap();
    let (status, out, errors) = run(folder.path(), "plan s.toml --fail-under 10");
    assert!(status == 3 && out.contains("in 2.5 yr") && errors.contains("Raise --horizon"), "{out}{errors}");
}

#[test]
fn a_study_with_no_date_has_that_of_its_latest_survey() {
    let study = format!("surveys = ['s.csv']\n[[member]]\nname = 'm'\n{DEFECT}");
    let files = [("study.toml", &study[..]), ("s.csv", "location,date,thickness_mm\na,2016-01-01,9\na,2020-01-01,8")];
    let mut settings = Settings::default();
    settings.as_of = "2024-01-01".parse().ok();
    assert_near(try_assess(&files, settings).unwrap().members[0].residual_life_years.lower.unwrap(), 16.0, 1e-6);
}

#[test]
fn a_lower_bound_that_the_samples_cannot_tell_is_due_now() {
    let wear = "wear = { law = 'linear', rate = { dist = 'lognormal', mean = '0.2 mm/yr', cov = 0.3 } }";
    let keys = format!("model = 'pitted-wall'\nwall = '6 mm'\npit_rate = '2000 /yr'\nmethod = 'monte-carlo'\n{wear}");
    let found = as_of("2020-01-01", None, &keys);
    assert!(found.flags.contains(&"too-few-samples"));
    assert_eq!(found.due.next_inspection_years, 0.0);
}

#[test]
fn a_formula_in_time_needs_an_age_in_a_dated_study() {
    assert!(as_of("2020-01-01", None, "model = 'custom'\nmargin = '5 - 0.1 * t'").flags.contains(&"age-unknown"));
}

#[test]
fn surveys_that_give_only_ages_keep_their_dates_too() {
    let due = |age: &str, asked: &str| {
        let tube =
            "model = 'tube-tension'\ndiameter = '168 mm'\nwall = '10 mm'\nforce = '700 kN'\nyield_strength = '317 MPa'";
        let study = format!(
            "as_of = 2020-01-01\nsurveys = 's.csv'\n[[member]]\nname = 'm'\n{age}\n{tube}\nwear.location = 'a'"
        );
        let surveys = "location,age_years,thickness_mm,nominal_mm,minimum_mm\na,10,9,10,4\na,15,8.5,10,4\na,20,8,10,4";
        let mut settings = Settings::default();
        settings.as_of = asked.parse().ok();
        let found = try_assess(&[("study.toml", &study), ("s.csv", surveys)], settings).unwrap();
        [found.members[0].due, found.locations[0].due]
    };
    for (then, later) in due("", "").into_iter().zip(due("", "2024-01-01")) {
        assert_near(later.repair_in_years.unwrap(), then.repair_in_years.unwrap() - 4.0, 0.01);
        assert_near(later.next_inspection_years, then.next_inspection_years - 4.0, 0.01);
    }
    assert_near(due("age = '24 yr'", "")[0].next_inspection_years, due("", "")[0].next_inspection_years - 4.0, 0.01);
}

#[test]
fn a_depth_with_no_date_in_the_study_is_said_to_take_that_of_the_flag() {
    let mut settings = Settings::default();
    settings.as_of = "2024-01-01".parse().ok();
    for (inspected, is_flagged) in [("", true), ("inspected = 2020-01-01", false)] {
        let study = format!("[[member]]\nname = 'm'\n{DEFECT}\n{inspected}");
        let found = try_assess(&[("study.toml", &study)], settings.clone()).unwrap();
        assert_eq!(found.members[0].flags.contains(&"measurement-undated"), is_flagged);
    }
}
