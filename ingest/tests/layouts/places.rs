//! Which rows and columns are places of their own.

use crate::{margins, one};

#[test]
fn a_depth_of_water_names_a_place() {
    let all = one("Bohle;Tiefe [m NHN];2012-05-15;2022-06-21\n96;1,50;11,9;11,1\n96;-1,50;11,8;10,9\n\
                   131;1,50;11,9;11,2\n131;-1,50;11,7;11,0");
    assert_eq!(all.locations().count(), 4);
}

#[test]
fn points_with_different_minimums_are_different_walls() {
    let all = one("Date:,2024-05-20\n\nFrame,Port (mm),Bottom (mm)\nMinimum allowed,7.5,6.0\n1,8.4,6.6\n2,8.3,6.7");
    assert!(margins(&all).starts_with("1 / Bottom (mm) 6.6/6; 1 / Port (mm) 8.4/7.5"), "{}", margins(&all));
}

#[test]
fn a_test_block_is_no_place() {
    assert_eq!(
        margins(&one("Location,Date,Thickness (mm)\nCAL BLOCK,2024-05-20,15.0\nP1,2024-05-20,12.1")),
        "P1 12.1/-"
    );
}

#[test]
fn tubes_across_the_top_are_places_where_the_rows_are_their_sides() {
    let all =
        one("Date:,2024-05-20\nReadings in mm\n\nElevation,Tube No.,5,10,15\n6 m,Left,5.4,5.5,5.1\n,Right,5.3,5.5,5.2");
    assert!(margins(&all).contains("15 5.1/-"), "{}", margins(&all));
}

#[test]
fn one_location_for_all_the_assets_is_their_site() {
    let all =
        one("Point,Asset,Location,Date,Thickness (mm)\n441,V-1,ACID,2016-03-15,15.6\n441,V-1,ACID,2024-04-16,14.4\n\
                   442,V-1,ACID,2016-03-15,15.5\n442,V-1,ACID,2024-04-16,13.9\n\
                   443,V-2,ACID,2016-03-15,9.6\n443,V-2,ACID,2024-04-16,9.1");
    assert_eq!(margins(&all), "V-1:441 14.4/-; V-1:442 13.9/-; V-2:443 9.1/-");
}

#[test]
fn two_lines_that_are_measured_a_day_apart_do_not_merge() {
    let all = one("Strang,CML,Date,Thickness (mm)\nA,1,2019-05-20,9.4\nB,1,2019-05-21,9.3\n\
                   A,1,2024-05-20,7.9\nB,1,2024-05-21,7.8");
    assert_eq!(margins(&all), "A:1 7.9/-; B:1 7.8/-");
}

#[test]
fn the_kinds_of_outage_name_no_places() {
    let all = one("Outage,Date,Bend (mm),Riser (mm)\nMinor,2014-04-15,3.0,6.7\nMajor,2017-10-17,2.6,6.4\n\
                   Minor,2021-04-20,2.3,6.1\nPlug / replace at,,1.7,4.3");
    assert_eq!(margins(&all), "Bend (mm) 2.3/1.7; Riser (mm) 6.1/4.3");
}

#[test]
fn the_groups_of_a_pivot_table_are_components() {
    let pivot = |caption: &str, [first, second]: [&str; 2]| {
        one(&format!(
            "{caption} of Thickness (mm),,Column Labels\nRow Labels,T-Ret,2019,2024\nP-1,,{first}\n1,4,9.1,8.4\n\
             2,4,8.9,8.6\nP-2,,{second}\n1,3,6.1,5.8\n2,3,6.3,5.6\nGrand Total,,6.1,5.6"
        ))
    };
    let least = pivot("Min", ["8.9,8.4", "6.1,5.6"]);
    let mean = pivot("Average", ["9,8.5", "6.2,5.7"]);
    for all in [&least, &mean] {
        assert_eq!(margins(all), "P-1:1 8.4/4; P-1:2 8.6/4; P-2:1 5.8/3; P-2:2 5.6/3");
    }
    assert!(crate::warns(&mean, "thinner-not-used") && !crate::warns(&least, "thinner-not-used"));
}

#[test]
fn sensors_with_short_tags_are_places_of_their_own() {
    let all = one("Timestamp,WT-1 Thickness (mm),WT-2 Thickness (mm)\n2024-01-01,8.1,9.4\n2024-06-01,8.05,8.9");
    assert_eq!(all.locations().count(), 2);
}
