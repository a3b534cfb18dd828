//! What becomes of awkward series.

use crate::{assert_near, assess, run, try_assess};
use remlife::Settings;
use remlife::forecast::result::Location;

/// One location, surveyed every four years from new.
fn csv(walls: &[&str]) -> String {
    let rows: String = walls.iter().zip(0..).map(|(wall, at)| format!("1,{},9.5,5,{wall}\n", 4 * at)).collect();
    format!("location,age_years,nominal_mm,minimum_mm,thickness_mm,event\n{rows}")
}

fn lone(walls: &[&str]) -> Location {
    assess(&[("s.csv", &csv(walls))]).locations.remove(0)
}

#[test]
fn a_sudden_drop_shortens_the_lower_bound_and_confirming_it_shortens_the_rest() {
    let walls = ["9.7", "9.6", "9.5", "9.4", "6.3"];
    let (found, study) =
        (lone(&walls), "surveys = ['s.csv']\n[[confirm]]\nlocation = 1\nage = 16\nreason = 'measured again'");
    // At the last interval's rate, 1.3 mm lasts 1.7 years.
    assert!(found.flags.contains(&"sudden-loss") && found.residual_life_years.lower < Some(1.7), "{found:?}");
    let confirmed = assess(&[("study.toml", study), ("s.csv", &csv(&walls))]);
    assert!(confirmed.locations[0].residual_life_years.median.unwrap() < found.residual_life_years.median.unwrap());
    assert!(confirmed.overview.warnings.iter().any(|warning| warning.message.contains("measured again")));
}

#[test]
fn a_reading_that_nothing_predicts_is_still_believed() {
    let survey = "location,date,thickness_mm,nominal_mm,minimum_mm\nA,2020-01-01,8.3,9.5,5\n";
    let found = assess(&[("s.csv", survey)]).locations.remove(0);
    // The prior's gauge and offset deviations, 0.11 and 0.06 mm, put the wall within about 0.3 mm of the reading.
    assert!(found.thickness_ahead_mm.upper.unwrap() < 8.3 + 0.4, "{found:?}");
    // To lose 3.3 mm in two years takes twenty times the prior's median rate.
    assert!(found.residual_life_years.lower > Some(2.0) && found.flags.contains(&"prior-dominated"), "{found:?}");
}

#[test]
fn growth_does_not_lengthen_a_life() {
    let (grown, level) = (lone(&["9.5", "8.8", "8.1", "7.4", "8.4"]), lone(&["9.5", "8.8", "8.1", "7.4", "7.4"]));
    assert!(
        grown.flags.contains(&"apparent-growth")
            && grown.residual_life_years.median <= level.residual_life_years.median
    );
}

#[test]
fn new_metal_starts_a_new_series_and_inherits_the_old_rate() {
    let found = lone(&["9.5", "7.9", "6.3", "9.5,replaced"]);
    assert!(found.flags.contains(&"replaced") && found.surveys == 1 && found.age_years == 0.0);
    // 4.5 mm at the old 0.4 mm a year.
    assert_near(found.residual_life_years.median.unwrap(), 11.25, 0.3);
    let unmarked = lone(&["9.5", "7.9", "6.3", "9.5", "8.0"]);
    assert!(unmarked.flags.contains(&"likely-replacement") && unmarked.surveys == 2);
    let unproven = lone(&["9.5", "7.9", "6.3", "9.5"]);
    assert!(unproven.flags.contains(&"likely-replacement") && unproven.residual_life_years.median < Some(4.0));
}

#[test]
fn a_location_is_its_thinnest_point_and_repeats_are_averaged_only_if_they_agree() {
    let with_repeat = |repeat: &str| {
        let survey = format!("location,point,age_years,thickness_mm\n1,a,5,8.5\n1,a,5,{repeat}\n1,b,5,8.7");
        let found = assess(&[("s.csv", &survey)]).locations.remove(0);
        (found.thickness_mm, found.flags.contains(&"repeats-disagree"))
    };
    assert_eq!(with_repeat("8.25"), (8.375, false));
    assert_eq!(with_repeat("6.2"), (6.2, true));
    assert_eq!(with_repeat("9.7"), (8.5, true));
}

#[test]
fn too_few_surveys_are_said_in_words() {
    let mut settings = Settings::default();
    settings.procedure = Some("classical".into());
    let found = try_assess(&[("s.csv", &csv(&["9.5", "9.0"]))], settings).unwrap();
    assert_eq!(found.locations[0].residual_life_years.bounds(), [None; 3]);
    assert!(remlife::reports::terminal::summary(&found).contains("cannot be told: too few surveys"));
    assert!(lone(&["9.4"]).flags.contains(&"prior-dominated"));
}

#[test]
fn a_later_date_of_assessment_uses_up_life() {
    let text = "location,date,thickness_mm,minimum_mm\n1,2010-01-01,9.5,5\n1,2015-01-01,9.0,5\n1,2020-01-01,8.5,5";
    let mut settings = Settings::default();
    settings.as_of = "2024-01-01".parse().ok();
    let [then, now] = [Settings::default(), settings]
        .map(|settings| try_assess(&[("s.csv", text)], settings).unwrap().locations.remove(0));
    assert_near(then.residual_life_years.lower.unwrap() - now.residual_life_years.lower.unwrap(), 4.0, 1e-9);
}

#[test]
fn a_hole_ends_a_life_even_with_no_minimum() {
    let found = assess(&[("s.csv", "CML,Date,WT mm\n1,2010-03-20,9.4\n1,2015-03-20,9.0\n1,2020-03-20,HOLE")])
        .locations
        .remove(0);
    assert!(found.flags.contains(&"holed") && found.residual_life_years.bounds() == [Some(0.0); 3], "{found:?}");
}

#[test]
fn an_allowance_gives_the_minimum_unless_a_greater_one_is_given() {
    let survey =
        [("s.csv", "CML,Date,WT mm,Nominal mm,Corrosion allowance mm\n1,2015-03-20,9,9.5,3\n1,2020-03-20,7.2,9.5,3")];
    let with_minimum = |minimum: &str| {
        let mut settings = Settings::default();
        settings.minimum = Some(minimum.into());
        try_assess(&survey, settings).unwrap().locations.remove(0)
    };
    assert_eq!([with_minimum("5 mm").minimum_mm, with_minimum("7 mm").minimum_mm], [Some(6.5), Some(7.0)]);
    // 2.3 mm is gone, and three quarters of the allowance are 2.25.
    assert!(with_minimum("5 mm").flags.contains(&"substantial-corrosion"));
}

#[test]
fn the_gate_fails_when_nothing_has_a_life_and_the_reading_of_each_sheet_is_told() {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(
        folder.path().join("s.csv"),
        "CML,Date,WT mm,Weather\n弯头,2015-03-20,9.4,dry\n弯头,2020-03-20,9.0,wet",
    )
    .unwrap();
    let (status, shown, errors) = run(folder.path(), "assess s.csv --fail-under 1 --out r");
    assert!(status == 3 && errors.contains("no item has a life"), "{errors}");
    assert!(errors.contains("the PDF cannot draw some letters of names such as \"弯头\""), "{errors}");
    let line = "one row for each reading; thickness from C \"WT mm\"; not used: D \"Weather\"";
    assert!(shown.starts_with(&format!("Read s.csv: {line}\n")), "{shown}");
    let page = std::fs::read_to_string(folder.path().join("r/report.html")).unwrap();
    assert!(page.contains("not used: D") && run(folder.path(), "verify r").0 == 0);
    assert_eq!(run(folder.path(), "assess s.csv --fail-under 1 --minimum 5mm").0, 0);
}

#[test]
fn a_wall_with_no_minimum_is_seen_again_before_it_is_gone() {
    let found = assess(&[("s.csv", "location,age_years,thickness_mm\n1,0,10\n1,1,8\n1,2,6")]).locations.remove(0);
    // 6 mm at 2 mm a year, halved.
    assert_near(found.due.next_inspection_years, 1.5, 1e-9);
}
