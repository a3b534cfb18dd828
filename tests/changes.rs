//! Wear that changes. All the surveys are invented, and each true life follows from its law of wear.

use crate::{assess, run, warnings};
use remlife::forecast::result::{Assessment, Location};

/// One component with a nominal of 10 mm and a minimum of 7. `wall` takes a location's number and an age. A fixed
/// pattern of up to ±0.06 mm stands for the gauge.
fn surveys(locations: usize, ages: &[f64], wall: impl Fn(usize, f64) -> f64) -> String {
    let mut text = String::from("component,location,age_years,thickness_mm,nominal_mm,minimum_mm\n");
    for location in 0..locations {
        for (survey, &age) in ages.iter().enumerate() {
            let error = ((7 * location + 3 * survey + location * survey) % 5) as f64 * 0.03 - 0.06;
            text += &format!("C,L{location},{age},{:.2},10,7\n", wall(location, age) + error);
        }
    }
    text
}

fn assessed(locations: usize, ages: &[f64], wall: impl Fn(usize, f64) -> f64) -> Assessment {
    assess(&[("s.csv", &surveys(locations, ages, wall))])
}

fn first(assessment: &Assessment) -> &Location {
    assessment.locations.iter().find(|location| location.location == "L0").unwrap()
}

fn lower(assessment: &Assessment) -> f64 {
    first(assessment).residual_life_years.lower.unwrap_or(f64::INFINITY)
}

const OLD: [f64; 4] = [30.0, 35.0, 38.0, 40.0];

#[test]
fn a_fall_of_a_whole_component_is_wear_however_many_locations_share_it() {
    for (locations, fall) in [(3, 1.0), (20, 0.5), (20, 2.0), (100, 0.5), (400, 0.5)] {
        let found = assessed(locations, &OLD, |_, age| if age < 40.0 { 10.0 } else { 10.0 - fall });
        // If it began right after the survey before, which is the slowest that it can be.
        let longest = (3.0 - fall) / (fall / 2.0);
        assert!(lower(&found) < longest, "{locations} fell by {fall}: {}", lower(&found));
        let change = first(&found).rate_change.as_deref().unwrap();
        assert!(change.years_before_last_survey < 2.5 && change.to_mm_per_year > 0.4 * fall, "{change:?}");
        assert!(first(&found).flags.contains(&"rate-change") && warnings(&found, "rate-change").len() == 1);
        assert!(first(&found).due.next_inspection_years <= longest / 2.0);
    }
}

#[test]
fn a_rise_of_a_whole_component_lengthens_no_life_and_is_no_danger() {
    let ages = [5.0, 10.0, 15.0, 20.0];
    let found = assessed(20, &ages, |_, age| 10.0 - 0.08 * age + if age == 20.0 { 0.7 } else { 0.0 });
    assert!(lower(&found) < 1.4 / 0.08, "{}", lower(&found));
    assert!(warnings(&found, "poor-coverage").is_empty());
}

#[test]
fn a_heavy_fitting_wears_at_its_own_rate() {
    let wall = |location, age| if location == 0 { 13.0 - 0.2 * age } else { 10.0 - 0.05 * age };
    let found = assessed(15, &[5.0, 10.0, 15.0], wall);
    assert!((6.0..15.0).contains(&lower(&found)), "the true life is 15 years: {}", lower(&found));
}

#[test]
fn a_place_that_has_not_begun_beside_places_that_have_is_not_immortal() {
    let wall = |location: usize, age: f64| {
        let onset = if location < 4 { f64::INFINITY } else { 1.5 * location as f64 };
        10.0 - 0.25 * (age - onset).max(0.0)
    };
    // Begun today, it would last 12 years. Two in three of its neighbours began within the last 14.
    let found = assessed(12, &[5.0, 10.0, 15.0, 20.0], wall);
    assert!(lower(&found) < 16.0, "{}", lower(&found));
}

#[test]
fn a_thinner_last_reading_never_lengthens_the_bound() {
    let bound = |step: u32| {
        let fall = |location, age| if location == 0 && age == 20.0 { 0.1 * f64::from(step) } else { 0.0 };
        lower(&assessed(6, &[5.0, 10.0, 15.0, 20.0], |location, age| 10.0 - 0.04 * age - fall(location, age)))
    };
    let bounds: Vec<f64> = (0..16).map(bound).collect();
    assert!(bounds.windows(2).all(|pair| pair[1] <= 1.02 * pair[0]), "{bounds:?}");
}

#[test]
fn a_sensor_shows_an_upset_of_its_last_month() {
    let days: Vec<f64> = (1..=730).map(|day| f64::from(day) / 365.0).collect();
    let wall = |_, age: f64| 10.0 - 0.1 * age - 6.0 * (age - 1.92).max(0.0);
    let life = (wall(0, 2.0) - 7.0) / 6.1;
    assert!(lower(&assessed(1, &days, wall)) < life);
}

#[test]
fn a_code_life_under_the_bound_is_flagged_and_explained() {
    // A recheck after six weeks is a little thinner: fast wear by the code, and scatter by the neighbours.
    let fall = |location, age| if location == 0 && age > 20.0 { 0.15 } else { 0.0 };
    let found = assessed(20, &[5.0, 10.0, 15.0, 20.0, 20.12], |location, age| 10.0 - 0.02 * age - fall(location, age));
    let location = first(&found);
    assert!(location.code_life_years < location.residual_life_years.lower, "{location:?}");
    assert!(location.flags.contains(&"code-life-shorter") && location.code_life_differs.is_some());
    assert_eq!(warnings(&found, "code-life-shorter").len(), 1);
}

#[test]
fn the_horizon_reaches_fifty_years_past_an_old_structure_and_a_near_one_fails_the_gate() {
    let text = surveys(1, &[135.0, 140.0, 145.0], |_, age| 10.0 - 0.002 * age);
    assert_eq!(assess(&[("s.csv", &text)]).overview.horizon_years, 195.0);
    let member = "[[member]]\nname = 'm'\nmodel = 'custom'\nage = '160 yr'\nmargin = '400 - t'\n";
    assert_eq!(assess(&[("study.toml", member)]).overview.horizon_years, 210.0);

    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("s.csv"), text).unwrap();
    assert_eq!(run(folder.path(), "assess s.csv --fail-under 3").0, 0);
    let (status, _, errors) = run(folder.path(), "assess s.csv --fail-under 12 --horizon 150 --ahead 1");
    assert!(status == 3 && errors.contains("Raise --horizon"), "{errors}");
    assert_eq!(run(folder.path(), "assess s.csv --out report").0, 0);
    assert_eq!(run(folder.path(), "verify report").0, 0);
}

#[test]
fn a_member_carries_the_flags_of_its_location() {
    let text = surveys(5, &OLD, |_, age| if age < 40.0 { 10.0 } else { 9.0 });
    let study = "surveys = ['s.csv']\n[[member]]\nname = 'C'\nmodel = 'pipe-defect'\ndiameter = '300 mm'\nwall = '10 mm'\n\
                 pressure = '1 MPa'\nyield_strength = '350 MPa'\nlength = '50 mm'\nwear = { location = 'L0' }\n";
    assert!(assess(&[("study.toml", study), ("s.csv", &text)]).members[0].flags.contains(&"rate-change"));
}

fn years(last: u32) -> Vec<f64> {
    (1..=last).map(f64::from).collect()
}

#[test]
fn wear_that_resumes_after_a_pause_is_followed() {
    let found = assessed(6, &years(14), |_, age| 10.0 - 0.4 * age.min(4.0) - 0.4 * (age - 12.0).max(0.0));
    assert!(lower(&found) < 0.6 / 0.4 && first(&found).flags.contains(&"rate-change"), "{:?}", first(&found));
}

#[test]
fn an_onset_just_before_a_late_first_survey_is_not_put_down_to_the_mill() {
    let found = assessed(6, &[27.0, 28.0, 29.0], |_, age| 10.0 - 0.5 * (age - 25.0));
    assert!(lower(&found) < 1.0 / 0.5, "{}", lower(&found));
}

#[test]
fn a_second_quickening_is_not_taken_for_irregular_wear() {
    let wall = |_, age: f64| 10.0 - 0.01 * age - 0.1 * (age - 10.0).max(0.0) - 0.6 * (age - 18.0).max(0.0);
    let found = assessed(6, &[3.0, 6.0, 9.0, 12.0, 14.0, 16.0, 18.0, 19.0], wall);
    assert!(lower(&found) < (wall(0, 19.0) - 7.0) / 0.71, "{}", lower(&found));
}

#[test]
fn a_crew_that_reads_thick_is_not_taken_for_a_pause() {
    let wall = |_, age: f64| 10.0 - 0.15 * age + if age == 16.0 { 0.85 } else { 0.0 };
    let found = assessed(8, &[4.0, 8.0, 12.0, 16.0], wall);
    assert!(lower(&found) < 0.6 / 0.15, "{}", lower(&found));
}

#[test]
fn new_metal_that_is_not_marked_wears_at_its_own_rate() {
    let wall = |_, age: f64| if age < 21.0 { 10.0 - 0.13 * age } else { 10.0 - 1.0 * (age - 21.0) };
    let found = assessed(6, &[5.0, 10.0, 15.0, 20.0, 22.0, 23.0], wall);
    assert!((0.2..1.0).contains(&lower(&found)), "the true life is a year: {}", lower(&found));
    assert!(first(&found).flags.contains(&"likely-replacement"));
}

#[test]
fn a_fall_after_a_rise_is_lost_metal() {
    // From the age of 16 a crew reads 1.3 mm thick, which hides that the wall has begun to lose 0.3 mm a year.
    let wall = |age: f64| 10.0 - 0.02 * age - 0.28 * (age - 16.0).max(0.0);
    let read = |_, age: f64| wall(age) + if age >= 16.0 { 1.3 } else { 0.0 };
    let found = assessed(6, &[4.0, 8.0, 12.0, 16.0, 18.0], read);
    assert!(lower(&found) < (wall(18.0) - 7.0) / 0.3, "{}", lower(&found));
}

#[test]
fn a_pit_that_every_other_survey_misses_grows_at_its_own_rate() {
    let pit = |age: f64| 10.0 - 0.2 * age;
    let wall = |location, age: f64| if location == 0 && age % 4.0 == 0.0 { pit(age) } else { 10.0 - 0.03 * age };
    let found = assessed(6, &[2.0, 4.0, 6.0, 8.0, 10.0, 12.0, 14.0], wall);
    assert!(lower(&found) < 1.3 * (pit(14.0) - 7.0) / 0.2, "{}", lower(&found));
}

#[test]
fn a_thicker_point_that_wears_faster_sets_the_life() {
    let text = |bottom_rate: f64| {
        let row = |age: f64| format!("L0,{age},{:.2},{:.2},7\n", 8.4 - 0.01 * age, 11.0 - bottom_rate * age);
        "location,age_years,Top (mm),Bottom (mm),minimum_mm\n".to_string() + &[2.0, 5.0, 8.0].map(row).concat()
    };
    let found = assess(&[("s.csv", &text(0.3))]);
    let life = first(&found).residual_life_years;
    let true_life = (11.0 - 0.3 * 8.0 - 7.0) / 0.3;
    assert!(life.lower < Some(true_life) && life.median < Some(1.3 * true_life), "{life:?}");
    assert_eq!(warnings(&found, "faster-point").len(), 1);
    assert!(warnings(&assess(&[("s.csv", &text(0.02))]), "faster-point").is_empty());
}

#[test]
fn one_fall_is_not_made_a_change_of_its_neighbours() {
    for fall in [1.3, 1.4, 1.5, 1.6] {
        let wall = |location, age| 10.0 - 0.02 * age - if location == 12 && age == 20.0 { fall } else { 0.0 };
        let found = assessed(13, &[4.0, 8.0, 12.0, 16.0, 20.0], wall);
        assert!(first(&found).shape != Some(remlife::forecast::Shape::Quickening), "{fall}: {:?}", first(&found));
    }
}

#[test]
fn fast_wear_of_new_metal_is_not_taken_for_the_start_of_a_slowing() {
    let mut text = String::from("location,age_years,thickness_mm,nominal_mm,minimum_mm,event\n");
    for location in 0..16 {
        for age in [4.0, 8.0, 12.0, 15.0, 17.0] {
            let is_new = location < 6 && age >= 15.0;
            let wall = if is_new { 10.0 - 0.35 * (age - 15.0) } else { 10.0 - 0.06 * age };
            let error = f64::from((location + age as u32) % 3) * 0.04 - 0.04;
            let event = if is_new && age == 15.0 { "replaced" } else { "" };
            text += &format!("L{location},{age},{:.2},10,7,{event}\n", wall + error);
        }
    }
    let found = assess(&[("s.csv", &text)]);
    assert!(lower(&found) < (9.3 - 7.0) / 0.35, "{}", lower(&found));
}

#[test]
fn wear_that_runs_away_is_followed() {
    let loss = |age: f64| 0.15 * (age / 8.0).exp_m1();
    let found = assessed(12, &[4.0, 8.0, 12.0, 16.0, 20.0], |_, age| 10.0 - loss(age));
    let true_life = 8.0 * (3.0f64 / 0.15).ln_1p() - 20.0;
    assert!(lower(&found) < true_life && first(&found).flags.contains(&"rate-change"), "{:?}", first(&found));
}

#[test]
fn a_stall_of_a_whole_component_may_be_an_offset() {
    let wall = |_, age: f64| 10.0 - 0.15 * age + if age == 16.0 { 0.55 } else { 0.0 };
    let found = assessed(10, &[4.0, 8.0, 12.0, 16.0], wall);
    assert!(lower(&found) < 0.6 / 0.15, "{}", lower(&found));
}

#[test]
fn a_sensor_among_gauges_keeps_its_own_noise() {
    let wall = |age: f64| 10.0 - 0.06 * age - 0.9 * (age - 11.65).max(0.0);
    for component in ["C", "D"] {
        let mut text = surveys(0, &[], |_, _| 0.0);
        for (location, age) in (1..=20).flat_map(|location| [3, 6, 9, 12].map(|age| (location, age))) {
            let error = f64::from((7 * location + 2 * age + location * age) % 5) * 0.1 - 0.2;
            text += &format!("{component},L{location},{age},{:.2},10,7\n", 10.0 - 0.06 * f64::from(age) + error);
        }
        for month in 108..=144 {
            let age = f64::from(month) / 12.0;
            text += &format!("C,L0,{age:.3},{:.2},10,7\n", wall(age) + f64::from(month * month % 3) * 0.01);
        }
        let found = assess(&[("s.csv", &text)]);
        assert!(lower(&found) < (wall(12.0) - 7.0) / 0.96, "{:?}", first(&found));
    }
}

#[test]
fn wear_that_has_stopped_is_no_change_of_rate() {
    let found = assessed(12, &years(20)[1..], |_, age| 10.0 - 0.22 * age.min(6.0));
    let flags = &first(&found).flags;
    assert!(!flags.contains(&"rate-change") && !flags.contains(&"sudden-loss"), "{flags:?}");
}

#[test]
fn a_thick_last_survey_does_not_erase_a_quickening() {
    let wall = |age: f64| 10.0 - 0.02 * age - 0.16 * (age - 12.0).max(0.0);
    let found =
        assessed(8, &[4.0, 8.0, 12.0, 16.0, 20.0, 24.0], |_, age| wall(age) + if age == 24.0 { 1.0 } else { 0.0 });
    assert!(lower(&found) < (wall(24.0) - 7.0) / 0.18, "{}", lower(&found));
}

#[test]
fn a_heavy_wall_that_has_fallen_to_its_neighbours_is_no_blunder() {
    let wall = |location, age| if location == 0 { 13.0 - 0.55 * age } else { 10.0 - 0.05 * age };
    let found = assessed(12, &[3.0, 6.0], wall);
    assert!(lower(&found) < (wall(0, 6.0) - 7.0) / 0.55, "{}", lower(&found));
}

#[test]
fn two_rechecks_that_fall_do_not_condemn_the_places_that_were_left_alone() {
    let text =
        surveys(9, &[8.0, 12.0, 16.0], |_, age| 10.0 - 0.08 * age) + "C,L7,16.25,7.6,10,7\nC,L8,16.25,7.5,10,7\n";
    let found = assess(&[("s.csv", &text)]);
    let true_life = (10.0 - 0.08 * 16.0 - 7.0) / 0.08;
    assert!(first(&found).residual_life_years.median > Some(0.5 * true_life), "{:?}", first(&found));
    let rechecked = found.locations.iter().find(|location| location.location == "L8").unwrap();
    assert!(rechecked.residual_life_years.lower < Some(0.5 / 4.8), "{rechecked:?}");
}

#[test]
fn a_second_burst_is_followed_however_few_surveys_have_seen_it() {
    let ages: Vec<f64> = (1..=12).map(|survey| 2.0 * f64::from(survey)).collect();
    for (locations, began) in [(8, 17.0), (8, 20.0), (8, 22.5), (1, 20.0)] {
        let in_bursts = |age: f64| (age - 6.0).clamp(0.0, 3.0) + (age - began).max(0.0);
        let wall = |_, age: f64| 10.0 - 0.01 * age - 0.25 * in_bursts(age);
        let found = assessed(locations, &ages, wall);
        let life = (wall(0, 24.0) - 7.0) / 0.26;
        assert!(lower(&found) < life, "{locations} from {began} have {life} years: {:?}", first(&found));
        // One location alone leaves too much doubt for the change to be called likely.
        assert!(locations == 1 || first(&found).flags.contains(&"rate-change"), "{began}: {:?}", first(&found));
    }
}

#[test]
fn an_earlier_burst_does_not_make_scatter_of_the_last_fall() {
    let ages: Vec<f64> = (1..=12).map(|survey| 2.0 * f64::from(survey)).collect();
    let in_bursts = |age: f64| (age - 6.0).clamp(0.0, 3.0) + (age - 22.0).max(0.0);
    let found = assessed(1, &ages, |_, age| 10.0 - 0.01 * age - 0.25 * in_bursts(age));
    let location = first(&found);
    assert!(Some(2.0 * location.due.next_inspection_years) <= location.code_life_years, "{location:?}");
}

#[test]
fn a_crew_that_reads_thick_does_not_hide_the_one_place_that_has_quickened() {
    for (offset, ages) in [
        (0.85, &[4.0, 8.0, 12.0, 16.0, 20.0][..]),
        (1.3, &[4.0, 8.0, 12.0, 16.0, 20.0]),
        (1.1, &[4.0, 8.0, 12.0, 16.0, 20.0, 21.0]),
    ] {
        let wall =
            |location, age: f64| 10.0 - 0.04 * age - if location == 0 { 0.25 * (age - 16.0).max(0.0) } else { 0.0 };
        let found = assessed(10, ages, |location, age| wall(location, age) + if age > 16.0 { offset } else { 0.0 });
        let life = (wall(0, ages[ages.len() - 1]) - 7.0) / 0.29;
        assert!(lower(&found) < life, "{offset} mm thick, and {life} years: {}", lower(&found));
    }
}

#[test]
fn a_whole_component_of_new_metal_is_not_taken_for_scatter() {
    let found =
        assessed(6, &[4.0, 8.0, 12.0, 16.0, 20.0], |_, age| 10.0 - 0.38 * if age < 14.0 { age } else { age - 12.0 });
    assert!(first(&found).flags.contains(&"likely-replacement"), "{:?}", first(&found).flags);
}

#[test]
fn a_sensor_in_its_fourth_burst_is_inspected_before_it_fails() {
    let ages: Vec<f64> = (0..=104).map(|fortnight| 5.0 + f64::from(fortnight) / 26.0).collect();
    let in_bursts = |age: f64| [5.6, 6.6, 7.8, 8.8].iter().map(|start| (age - start).clamp(0.0, 0.25)).sum::<f64>();
    let wall = |age: f64| 10.0 - 0.03 * age - 1.2 * in_bursts(age);
    let rows = ages.iter().zip([0.01, -0.02, 0.0, 0.02, -0.01].iter().cycle());
    let rows: String = rows.map(|(age, error)| format!("L0,{age},{:.2},10,7\n", wall(*age) + error)).collect();
    let found = assess(&[("s.csv", &format!("location,age_years,thickness_mm,nominal_mm,minimum_mm\n{rows}"))]);
    assert!(first(&found).due.next_inspection_years < (wall(9.0) - 7.0) / 1.23, "{:?}", first(&found).due);
}

#[test]
fn a_fall_of_far_more_than_any_rise_is_beyond_the_scatter() {
    let walls = [3.03, 3.04, 2.83, 2.88, 2.84, 2.85, 2.67, 2.64, 2.67, 2.52];
    let rows: String = walls.iter().zip(1..).map(|(wall, age)| format!("L0,{age},{wall},3,1.2\n")).collect();
    let found = assess(&[("s.csv", &format!("location,age_years,thickness_mm,nominal_mm,minimum_mm\n{rows}"))]);
    assert!(first(&found).due.next_inspection_years < 1.001 * (2.52 - 1.2) / 0.15 / 2.0, "{:?}", first(&found).due);
}

#[test]
fn a_recheck_that_reads_a_little_thick_does_not_erase_the_fall_that_it_bears_out() {
    let wall = |age: f64| 10.0 - 0.06 * age - 0.27 * (age - 16.0).max(0.0);
    let read = |_, age: f64| wall(age) + if age > 20.0 { 0.45 } else { 0.0 };
    let found = assessed(8, &[4.0, 8.0, 12.0, 16.0, 20.0, 20.5], read);
    assert!(lower(&found) < (wall(20.5) - 7.0) / 0.33, "{}", lower(&found));
}
