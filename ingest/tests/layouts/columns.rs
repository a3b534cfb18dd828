//! Columns are told by their values, and asked about by their consequence.

use crate::{listed, mapped, margins, one, read_with, refusal, sheets, warns};
use remlife_ingest::{Options, Question};

fn question(text: &str) -> Question {
    let error = read_with(&[("survey.csv", text)], &Options::default()).unwrap_err();
    *error.question.unwrap_or_else(|| panic!("no question: {}", error.problem))
}

fn flags(question: &Question) -> Vec<&str> {
    question.choices.iter().map(|choice| choice.flag.as_str()).collect()
}

#[test]
fn a_header_needs_cells_that_agree() {
    for (headers, first, second) in [
        ("Wastage limit (mm),Original thickness (mm)", "3,9", "3,9"),
        ("Wastage limit (%),Original thickness (mm)", "25,8", "25,8"),
        ("Corrosion allowance (mm),Wall (mm),Nominal bore (mm)", "3,9,150", "3,9,150"),
        ("MAWT (mm),Remaining to MAWT (mm)", "6,2.4", "6,1.5"),
        ("T-min (mm),Limit gap (mm)", "6,2.4", "6,1.5"),
        ("T-min (mm),Zorvak", "6,2.4", "6,1.5"),
        ("Minimum allowed,Nominal (mm)", "75%,8", "75%,8"),
    ] {
        let text = format!("CML,Date,Reading (mm),{headers}\n1,2015-03-20,8.4,{first}\n1,2020-03-20,7.5,{second}");
        let all = one(&text);
        assert_eq!((margins(&all), all.readings.len()), ("1 7.5/6".into(), 2), "{text}");
    }
}

#[test]
fn a_column_that_tells_rows_apart_is_part_of_the_name() {
    let rows = |header: &str, days: [u32; 2]| {
        let row = |name: &str, day: u32, walls: [f64; 3]| {
            walls
                .iter()
                .zip(2014..)
                .map(|(wall, year)| format!("{name},1,{year}-03-{day},{wall},5\n"))
                .collect::<String>()
        };
        format!(
            "{header},CML,Date,WT (mm),T-min (mm)\n{}{}",
            row("east", days[0], [6.5, 5.6, 4.7]),
            row("west", days[1], [9.4, 9.3, 9.2])
        )
    };
    // On the same days the rows clash. A week apart they do not, and only the walls going up and down show two lines.
    for days in [[20, 20], [20, 27]] {
        assert_eq!(margins(&one(&rows("Zorvak", days))), "east:1 4.7/5; west:1 9.2/5", "{days:?}");
    }
    assert_eq!(one(&rows("Inspector", [20, 20])).locations().count(), 1);

    let fittings = "Line,Test point,Location,Date,WT mm\nL,1,Elbow,2020-03-20,8.1\nL,2,Tee,2020-03-20,8.2\nL,3,Elbow,2020-03-20,4.1";
    assert_eq!(one(fittings).locations().count(), 3);
}

#[test]
fn a_part_of_the_name_that_one_sheet_needs_is_used_on_all() {
    let all = sheets(&[
        ("2015", "Zorvak|CML|WT mm\neast|1|9.0\neast|2|9.1\nwest|1|7.0\nwest|2|7.1"),
        ("2020", "Zorvak|CML|WT mm\nwest|1|6.0\nwest|2|6.2"),
    ]);
    assert_eq!(margins(&all), "east:1 9/-; east:2 9.1/-; west:1 6/-; west:2 6.2/-");
}

#[test]
fn a_question_shows_the_column_and_each_answer_works() {
    let text = "CML,Date,WT (mm),Zorvak\n1,2015-03-20,9.4,6\n1,2020-03-20,5.5,6";
    let asked = question(text);
    assert_eq!((asked.column.as_deref(), asked.header.as_deref()), (Some("D"), Some("Zorvak")));
    assert_eq!(asked.values, ["6"]);
    assert_eq!(flags(&asked), ["--map minimum=D", "--map allowance=D", "--map thickness=+D", "--map ignore=D"]);
    for (choice, expected) in asked.choices.iter().zip(["1 5.5/6", "1 5.5/-", "1 5.5/-", "1 5.5/-"]) {
        let mut options = Options::default();
        options.mappings.push(choice.mapping.clone());
        assert_eq!(margins(&read_with(&[("survey.csv", text)], &options).unwrap()), expected, "{}", choice.flag);
    }
    let mut options = Options::default();
    options.minimum = Some(6.5);
    assert!(read_with(&[("survey.csv", text)], &options).is_ok());
}

#[test]
fn one_answer_serves_every_file_with_that_header() {
    let with_header = |year: u32| format!("CML,Date,WT (mm),Zorvak\n1,{year}-03-20,9.4,6\n2,{year}-03-20,8.5,6");
    let [first, second] = [2015, 2020].map(with_header);
    let files =
        [("a.csv", &first[..]), ("b.csv", &second), ("c.csv", "CML,Date,WT (mm),T-min (mm)\n3,2020-03-20,7.5,4")];
    assert!(mapped(&files, &[]).unwrap_err().mend.contains("--map minimum=+Zorvak"));
    assert_eq!(margins(&mapped(&files, &["minimum=+Zorvak"]).unwrap()), "1 9.4/6; 2 8.5/6; 3 7.5/4");
}

#[test]
fn a_thinner_number_is_found_in_any_row_of_a_long_table() {
    let row = |at: u32| format!("{at},2020-03-20,9.{},5,{}\n", at % 7, if at == 7_777 { "3.2" } else { "" });
    let text = format!("CML,Date,WT (mm),T-min (mm),Zorvak\n{}", (0..9_000).map(row).collect::<String>());
    assert_eq!(question(&text).values, ["3.2"]);
}

#[test]
fn a_few_readings_of_the_worst_spots_do_not_hide_the_rest() {
    let text = "Plate,Date,Nominal (mm),Zorvak,Min reading (mm)\nP1,2020-03-20,6.4,6.3,\nP2,2020-03-20,6.4,2.0,\n\
                P3,2020-03-20,6.4,6.1,\nP4,2020-03-20,6.4,6.2,2.2";
    assert_eq!(question(text).header.as_deref(), Some("Zorvak"));
    assert_eq!(
        margins(&mapped(&[("a.csv", text)], &["thickness=+D"]).unwrap()),
        "P1 6.3/-; P2 2/-; P3 6.1/-; P4 2.2/-"
    );
}

#[test]
fn a_summary_counts_only_where_it_is_thinner_than_its_row() {
    let row = |at: u32| {
        format!(
            "{at},2020-03-20,9.{},9.{},{}\n",
            at % 5 + 4,
            at % 3,
            if at == 9 { 4.4 } else { 9.0 + f64::from(at % 3) / 10.0 }
        )
    };
    let all = one(&format!("CML,Date,Top (mm),Bottom (mm),Lowest (mm)\n{}", (0..12).map(row).collect::<String>()));
    assert_eq!(all.readings.len(), 2 * 12 + 1);
    assert!(margins(&all).contains("9 4.4/-") && warns(&all, "summary-thinner"));
}

#[test]
fn each_survey_keeps_its_own_date() {
    let text = "CML,Orig Thk (mm),Orig Date,Prev Thk (mm),Prev Date,Last Thk (mm),Last Date\n\
                1,9.5,2008-06-15,9.0,2019-04-18,8.2,2024-04-22";
    assert_eq!(listed(&one(text)), "/1 2008-06-15 9.5; /1 2019-04-18 9; /1 2024-04-22 8.2");
    let parts = "CML,Year,Month,WT mm\n1,2020,3,9.4\n1,2020,Nov,9.1";
    assert_eq!(listed(&one(parts)), "/1 2020-03-01 9.4; /1 2020-11-01 9.1");
    assert_eq!(listed(&one("CML,SS2 Jun-2019 (mm),out/2023 (mm)\n1,9.4,9.1")), "/1 2019-06-01 9.4; /1 2023-10-01 9.1");
    assert!(
        refusal("CML,2015-03-20 (mm),2020-03-20 (mm),Zorvak\n1,9.4,9.0,8.3\n2,9.3,8.8,8.0").contains("+D @ YYYY-MM-DD")
    );
    assert!(warns(&one("CML,2015-03-20 (mm),2020-03-20 (mm)\n1,8.4,9.0\n2,8.3,9.1"), "walls-grow"));
}

#[test]
fn a_mistyped_year_is_stopped_or_said() {
    let with_last = |date: &str| {
        let row = |(at, last): (u32, &str)| format!("{at},2014-05-20,9\n{at},2019-06-17,8.6\n{at},{last},8.2\n");
        format!("CML,Date,WT mm\n{}", [(1, date), (2, "2024-04-23"), (3, "2024-04-23")].map(row).concat())
    };
    assert!(refusal(&with_last("2042-04-23")).contains("C4: 2042-04-23 may be mistyped"));
    assert!(
        warns(&one(&with_last("2042-04-25")), "doubtful-year")
            && warns(&one(&with_last("2025-04-23")), "doubtful-year")
    );
    assert!(one(&with_last("2025-01-14")).notices.is_empty());
}

#[test]
fn a_tally_is_no_survey() {
    let tally =
        "Log dist (m),Event,WT (mm),Depth (%),Length (mm)\n310.5,Metal loss,9.5,72,140\n487.0,Metal loss,9.5,15,25";
    assert!(refusal(tally).contains("in-line inspection"));
    let pitted = one("CML,Date,WT (mm),Pit depth (mm)\n1,2020-03-20,9.4,3.5\n2,2020-03-20,9.1,");
    assert!(warns(&pitted, "depths-not-used"));
}

#[test]
fn a_unit_is_not_taken_from_a_position_and_absurd_walls_are_asked_about() {
    let elevations = one("Thickness (mm)\nDate:,2020-03-20\nTube,El. 18.5 m,El. 21.0 m\n1,6.1,3.9\n2,6.0,5.8");
    assert_eq!(
        margins(&elevations),
        "1 / El. 18.5 m 6.1/-; 1 / El. 21.0 m 3.9/-; 2 / El. 18.5 m 6/-; 2 / El. 21.0 m 5.8/-"
    );
    let bend =
        one("Readings in thousandths of an inch\nReplace at:,0.15\nTML,Date,Top,In,Out\n1,2020-03-20,300,200,310");
    assert_eq!(margins(&bend), "1 5.08/3.81");
    assert!(refusal("CML,Date,WT (in)\n1,2020-03-20,229").contains("--map unit=mils"));
}

#[test]
fn mappings_take_ranges_lists_and_one_sheet() {
    let grid = [("grid.csv", ",0,2.5,5\n0,7.1,7.0,6.4\n2.5,7.2,7.1,7.0")];
    assert_eq!(margins(&mapped(&grid, &["location=A", "thickness=B:D", "unit=mm"]).unwrap()), "0 6.4/-; 2.5 7/-");
    assert_eq!(margins(&mapped(&grid, &["location=A", "thickness=[B, C]", "unit=mm"]).unwrap()), "0 7/-; 2.5 7.1/-");
    let bare = [("bare.csv", "A,2015-03-20,9.4\nA,2020-03-20,9.0")];
    assert_eq!(mapped(&bare, &["location=A", "date=B", "thickness=C"]).unwrap().readings.len(), 2);
    let limited = [("a.csv", "CML,Date,WT mm,T-min mm\n1,2020-03-20,9.4,5")];
    assert_eq!(margins(&mapped(&limited, &["minimum=[]"]).unwrap()), "1 9.4/-");

    let mut book =
        crate::workbook(&[("Old", "CML|Date|WT mm\n1|2015-03-20|9.4"), ("UT", "CML|Date|WT mm\n2|2020-03-20|8.1")]);
    book.worksheet_from_name("UT").unwrap().set_hidden(true);
    let mut options = Options::default();
    options.mappings = remlife_ingest::Mapping::all_from_pairs(&["UT:only=true".into()], &[]).unwrap();
    assert_eq!(margins(&crate::read_book(&mut book, &options).unwrap()), "2 8.1/-");
}

#[test]
fn a_pit_that_goes_under_the_minimum_is_asked_about() {
    let pitted =
        [("a.csv", "CML,Date,T-min (mm),WT (mm),Pit depth (mm)\n1,2020-03-20,3.6,8.0,4.9\n2,2020-03-20,3.6,8.1,0")];
    assert!(mapped(&pitted, &[]).unwrap_err().mend.contains("--map depth=E"));
    assert_eq!(margins(&mapped(&pitted, &["depth=E"]).unwrap()), "1 3.1/3.6; 2 8.1/3.6");
}

#[test]
fn a_thin_reading_is_not_lost_for_want_of_a_date_or_a_minimum() {
    let with_row = |row: &str| format!("Line,TP,Date,T-min mm,Top,Btm\nL,1,2020-03-20,6.1,9.3,9.2\n{row}");
    assert_eq!(margins(&one(&with_row(",,,,,5.7"))), "L:1 5.7/6.1");
    assert_eq!(margins(&one(&with_row("-do-,2,-do-,-do-,9.1,5.7"))), "L:1 9.2/6.1; L:2 5.7/6.1");
    assert_eq!(margins(&one(&with_row("L,by the weld,2020-03-20,,,5.7"))), "L:1 9.2/6.1; L:by the weld 5.7/6.1");
    assert!(refusal(&with_row("L,1,soon,6.1,9.1,5.7")).contains("5.7 mm at L / 1 has no date"));
}

#[test]
fn a_dated_sheet_with_unknown_headers_is_asked_about_and_not_skipped() {
    let mut book = crate::workbook(&[("2015", "CML|WT mm\n1|9.4\n2|9.1"), ("2020", "Zorvak|Quilbe\n1|8.4\n2|5.2")]);
    let error = crate::read_book(&mut book, &Options::default()).unwrap_err();
    assert_eq!(error.question.unwrap().header.as_deref(), Some("Quilbe"));
}

#[test]
fn not_everything_under_a_date_is_a_reading() {
    let text = "CML,Nominal (mm),2018-07-17,,,2024-07-23,,\n,,Gen.,Quilbe,Drosk,Gen.,Quilbe,Drosk\n\
                1,11,10.9,3,0.1,10.2,6,0.8\n2,11,10.4,9,0.6,5.9,12,5.1\n3,11,10.6,6,0.4,9.7,3,1.3";
    let all = one(text);
    assert_eq!((margins(&all), all.readings.len()), ("1 10.2/-; 2 5.9/-; 3 9.7/-".into(), 6));
}

#[test]
fn a_reading_is_not_dropped_for_being_the_last_one_less_its_loss() {
    let text = "CML,Previous date,Previous WT mm,Date,WT mm,Loss mm\n1,2020-05-12,7.5,2024-05-16,7.1,0.4\n\
                2,2020-05-12,7.8,2024-05-16,4.0,3.8\n3,2020-05-12,7.6,2024-05-16,7.2,0.4";
    assert_eq!(margins(&one(text)), "1 7.1/-; 2 4/-; 3 7.2/-");
}

#[test]
fn a_constant_with_a_word_for_wall_is_no_reading_and_a_code_is_no_minimum() {
    let text = "Main,Date,Zorvak wt mm,Min reading mm,SU#\nA,2020-03-20,6.0,8.1,2\nB,2020-03-20,6.0,5.4,2\nC,2020-03-20,6.0,7.7,2";
    assert_eq!(question(text).header.as_deref(), Some("Zorvak wt mm"));
    assert_eq!(margins(&mapped(&[("a.csv", text)], &["ignore=C"]).unwrap()), "A 8.1/-; B 5.4/-; C 7.7/-");
}

#[test]
fn the_position_at_which_each_survey_found_its_least_names_no_place() {
    let long =
        "Zorvak,Date,WT mm,Position\nA,2015-03-20,9.4,3\nA,2020-03-20,9.0,6\nB,2015-03-20,8.4,9\nB,2020-03-20,8.0,12";
    let wide = "Zorvak,2015-03-20,,2020-03-20,\n,WT mm,Position,WT mm,Position\nA,9.4,3,9.0,6\nB,8.4,9,8.0,12";
    for text in [long, wide] {
        assert_eq!(margins(&one(text)), "A 9/-; B 8/-", "{text}");
    }
}

#[test]
fn the_date_of_a_few_retests_is_not_that_of_the_survey() {
    let text = "CML,Date,UT (mm),Zorvak (mm),Retest date\nS1,2016-04-18,13.6,,\nS1,2024-06-17,13.1,,\nS3,2024-06-17,12.9,9.1,2024-09-23";
    assert!(flags(&question(text)).contains(&"--map \"thickness=+D @ E\""));
    let expected = "/S1 2016-04-18 13.6; /S1 2024-06-17 13.1; /S3 2024-06-17 12.9; /S3 2024-09-23 9.1";
    assert_eq!(listed(&mapped(&[("a.csv", text)], &["thickness=+D @ E"]).unwrap()), expected);
}

#[test]
fn dates_may_be_digits_or_words_and_a_number_in_a_title_is_none() {
    assert_eq!(listed(&one("CML,Zorvak,WT mm\n1,20170214,9.4\n1,20230415,9.0")), "/1 2017-02-14 9.4; /1 2023-04-15 9");
    let eras = "Previous survey:,2020-05-21,Present survey:,2024-06-17\nLocation,Survey,WT mm\nDish,Previous,11.8\n,Present,11.2";
    assert_eq!(listed(&one(eras)), "/Dish 2020-05-21 11.8; /Dish 2024-06-17 11.2");
    let hull = "Ship|A name|Class no.|31877|Date of measurement|2018-04-16\nMember|Item|Original mm|Gauged P|Gauged S|Remarks\nWeb|1|12|11.1|11.2";
    assert_eq!(listed(&sheets(&[("TM4", hull)])), "Web/1 2018-04-16 11.1; Web/1 2018-04-16 11.2");
}

#[test]
fn what_is_no_wall_is_not_read_as_one() {
    let first = one("Pile,Date,t0 [mm],M1,M2,M3\n1,2020-03-20,11.5,9.1,9.4,9.2\n2,2020-03-20,11.5,8.8,9.0,9.3");
    assert_eq!((first.readings.len(), first.readings[0].nominal()), (6, Some(11.5)));
    let items = "Tube,Item,2016 (mm),2020 (mm)\n1,Wall thk,7.7,7.6\n,OD,114.5,114.8\n,Hardness HB,165,156";
    assert_eq!(margins(&one(items)), "1 7.6/-");
    let tonnes = "Liner,T-min mm,2022-01-15,2023-01-15,2024-01-15\nL1,10,28,25,23\nTonnes (Mt),,4.2,8.9,13.1";
    assert_eq!(margins(&one(tonnes)), "L1 23/10");
}

#[test]
fn a_second_minimum_holds_only_where_it_is_given() {
    let text = "Equipment,CML,Date,Tmin mm,Tmin after rerate mm,WT mm\nD,3,2020-03-20,10,12.4,15.1\nD,4,2020-03-20,10,,15.3\nD,5,2020-03-20,10,,14.2";
    assert_eq!(margins(&one(text)), "D:3 15.1/12.4; D:4 15.3/10; D:5 14.2/10");
}

#[test]
fn a_stored_mapping_of_the_whole_table_warns_where_detection_would_ask() {
    let whole = ["location=A", "date=B", "thickness=C"];
    let limit = "CML,Date,Thickness mm,Grenzmass B\n1,2015-03-20,9.1,6\n2,2015-03-20,9.3,4.5\n1,2020-03-20,8.1,6\n2,2020-03-20,8.7,4.5";
    let pits = "CML,Date,Thickness mm,T-min mm,Pit depth mm\n1,2020-03-20,8.1,6,2.5\n2,2020-03-20,8.7,6,0.4";
    for (text, expected) in [(limit, "1 8.1/-; 2 8.7/-"), (pits, "1 8.1/6; 2 8.7/6")] {
        assert!(mapped(&[("survey.csv", text)], &["thickness=C"]).unwrap_err().question.is_some());
        let all = mapped(&[("survey.csv", text)], &whole).unwrap();
        assert_eq!(margins(&all), expected);
        assert!(warns(&all, "column-not-mapped"), "{:?}", all.notices);
    }
}

#[test]
fn unknown_words_do_not_hide_surveys_or_points() {
    let dated = "Virola,Sp. min. calcolo,Rilievo 17/05/2016,Rilievo 21/05/2024\nV1,7,9.6,8.8\nV2,8.4,11.5,10.9";
    assert_eq!(one(dated).readings.len(), 4);
    let zones =
        "Pile,Date,Nominal mm,Splash,Tidal,Seabed\nA,2020-03-20,16,14.9,15.4,13.8\nB,2020-03-20,16,13.6,15.3,14.6";
    assert_eq!(margins(&one(zones)), "A 13.8/-; B 13.6/-");
    let new = "Spool,New WT,Date,Top,Invert\nS1,12.7,2016-05-17,12.4,10.5\nS1,12.7,2020-06-23,11.9,8.6";
    assert_eq!((one(new).readings.len(), one(new).readings[0].nominal()), (4, Some(12.7)));
}

#[test]
fn a_coating_in_the_readings_is_asked_about() {
    let text = "CML,Date,Thickness incl. paint mm,Paint [µm]\n1,2020-03-20,11.7,600\n2,2020-03-20,12.4,900";
    assert!(mapped(&[("survey.csv", text)], &["thickness=C"]).unwrap_err().mend.contains("--map depth=D"));
    assert_eq!(margins(&mapped(&[("survey.csv", text)], &["thickness=C", "depth=D"]).unwrap()), "1 11.1/-; 2 11.5/-");
    assert!(warns(&mapped(&[("survey.csv", text)], &["thickness=C", "ignore=D"]).unwrap(), "depths-not-used"));
}

#[test]
fn the_dates_of_a_few_retests_do_not_make_a_note_part_of_the_names() {
    let text = "Location,Date,Reading (mm),Re-check date,Re-check (mm)\nA,2016-05-17,10.3\nB,2016-05-17,10.4\nMore points\n\
                A,2024-05-21,9.1,2024-11-19,6.9\nB,2024-05-21,8.9";
    assert_eq!(margins(&mapped(&[("survey.csv", text)], &["thickness=+E @ D"]).unwrap()), "A 6.9/-; B 8.9/-");
}

#[test]
fn numbers_that_never_change_are_warned_of() {
    let rows = |year: u32, wall: f64| format!("Granica,{year},6.4,6.4,8\nA,{year},{wall},{wall},9.9\n");
    let text = format!("Location,Year,P1 mm,P2 mm,P3 mm\n{}{}{}", rows(2016, 7.9), rows(2020, 7.6), rows(2024, 7.2));
    let all = one(&text);
    let said = all.notices.iter().find(|notice| notice.code == "unchanging-readings").unwrap();
    assert!(said.message.starts_with("1 location(s), such as Granica,"), "{}", said.message);
}

#[test]
fn a_ruling_finds_a_name_that_has_gained_a_part() {
    let text = "CML,Leg,Date,WT mm\n1,a,2015-03-20,9.1\n1,b,2015-03-20,7.3\n1,a,2020-03-20,8.1\n1,b,2020-03-20,6.7";
    let mut ruling = remlife_ingest::Ruling::default();
    ruling.location = Some("1".into());
    ruling.date = chrono::NaiveDate::from_ymd_opt(2020, 3, 20);
    let mut options = Options::default();
    options.rulings = vec![ruling];
    assert_eq!(margins(&read_with(&[("survey.csv", text)], &options).unwrap()), "1 / a 9.1/-; 1 / b 7.3/-");
}

#[test]
fn a_header_may_state_the_limit_of_its_own_column() {
    let plates = "Date:,2024-11-14\nTank,Bottom (orig 12.0 / min 9.0),Deck (orig 14.0 / min 11.2)\n1P,10.7,11.4";
    assert_eq!(margins(&one(plates)), "1P / Bottom 10.7/9; 1P / Deck 11.4/11.2");
    assert_eq!(margins(&one("CML,Date,Thickness (t-min 0.25 in)\n1,2020-03-20,0.5")), "1 12.7/6.35");
}

#[test]
fn a_few_retests_have_the_date_that_is_given_for_them() {
    let text =
        "TML,Insp Date,Actual WT mm,Re-check WT mm,Re-check Date\n1,2023-04-20,8.5\n2,2023-04-20,7.1,6.1,2024-01-16";
    assert_eq!(listed(&one(text)), "/1 2023-04-20 8.5; /2 2023-04-20 7.1; /2 2024-01-16 6.1");
}

#[test]
fn a_column_that_counts_up_is_no_wall() {
    let row = |year: u32| format!("S1,{},{}.2,12.{},11.{}\n", 2018 + year, 6 + 2 * year, 9 - year, 9 - 2 * year);
    let all = one(&format!("Spool,Year,Tonnes (Mt),Top mm,Invert mm\n{}", (0..5).map(row).collect::<String>()));
    assert_eq!((all.readings.len(), margins(&all)), (10, "S1 11.1/-".into()));
}

#[test]
fn readings_that_are_found_by_their_values_still_get_names_of_their_own() {
    let text = "Item,Spot x,Date,Before (mm),After (mm)\nV,a,2015-03-20,9.4\nV,b,2015-03-20,8.8\nV,a,2020-03-20,9.0,8.9\n\
                V,b,2020-03-20,8.1";
    assert_eq!(margins(&mapped(&[("survey.csv", text)], &["thickness=+E"]).unwrap()), "V / a 8.9/-; V / b 8.1/-");
}

#[test]
fn a_sensors_bad_value_is_withdrawn() {
    let text = "Sensor,Date,Thickness (mm),Quality\n1,2020-03-20,8.2,Good\n1,2021-03-20,8.6,Bad";
    assert_eq!(margins(&one(text)), "1 8.2/-");
}

#[test]
fn a_section_right_under_the_header_and_parts_in_the_plural_have_their_minimums() {
    let sections = "Pos.,Description,2020-06-19,2024-05-23\n,SEA SIDE SKIN (renew at 11.5 mm)\n1,North,13.8,13.2\n\
                    ,DOCK SIDE SKIN (renew at 9 mm)\n1,North,10.9,10.2";
    assert_eq!(
        margins(&one(sections)),
        "DOCK SIDE SKIN (renew at 9 mm):1 10.2/9; SEA SIDE SKIN (renew at 11.5 mm):1 13.2/11.5"
    );
    let parts = "Required thickness: shell 21.4 mm; heads 18.9 mm\nCML,Part,2020-07-21,2024-07-23\n1,Shell,23.2,22.3\n2,Head,20.1,19.3";
    assert_eq!(margins(&one(parts)), "Head:2 19.3/18.9; Shell:1 22.3/21.4");
}

#[test]
fn a_small_percentage_is_a_loss_whatever_it_is_called() {
    let title = "Discard criterion: 10% loss of original thickness\nSpot,Date,Nominal mm,WT mm\n1,2020-03-20,12,11.3";
    let column = "Spot,Date,Nominal mm,Discard at (%),WT mm\n1,2020-03-20,12,10,11.3";
    for text in [title, &title.replace(" loss of original thickness", ""), column] {
        assert_eq!(margins(&one(text)), "1 11.3/10.8", "{text}");
    }
}

#[test]
fn naming_the_minimum_does_not_hide_the_lowest_reading() {
    let text = "CML,Date,Afkeurmaat,WT mm,Min. mm\n1,2015-03-20,4,7.9,7.5\n1,2020-03-20,4,7.5,6.3";
    let asked = mapped(&[("survey.csv", text)], &["minimum=C"]).unwrap_err();
    assert_eq!(asked.question.unwrap().column.as_deref(), Some("E"));
}

#[test]
fn a_projection_is_no_survey() {
    let down = "Date,CML-1 mm,CML-2 mm\n2016-08-22,9.4,9.1\n2022-10-19,8.8,8.5\nProj. 10/2027,8.3,8.0";
    let across = "CML,2016-08-22,2022-10-19,Proj. 10/2027\n1,9.4,8.8,8.3\n2,9.1,8.5,8.0";
    assert_eq!(one(down).readings.len(), 4);
    assert_eq!(one(across).readings.len(), 4);
}

#[test]
fn a_note_that_raises_one_minimum_is_pointed_at() {
    let table = "CML,Date,T-min mm,WT mm\n1,2020-03-20,9.5,11.6\n2,2020-03-20,9.5,11.3\n";
    assert!(warns(
        &one(&format!("{table}Note: since the rerating the retirement thickness of CML 2 is 10.8 mm")),
        "limit-not-used"
    ));
    assert!(!warns(&one(&format!("{table}Note: the retirement thickness is 9.5 mm")), "limit-not-used"));
}

#[test]
fn numbers_may_group_headings_that_come_again() {
    let text = "Bent,1,,2,,3\nPile,A,B,A,B,A,B\n2013-05-21,15.1,15.0,14.9,14.8,17.7,17.6\n2018-05-15,14.3,14.1,13.9,13.8,16.5,16.3";
    assert_eq!(margins(&one(text)), "1 A 14.3/-; 1 B 14.1/-; 2 A 13.9/-; 2 B 13.8/-; 3 A 16.5/-; 3 B 16.3/-");
}

#[test]
fn a_minimum_that_hardly_changes_does_not_stand_in_for_unknown_readings() {
    let row = |at: u32| format!("{},{},12,11.{at},10.{at},9.{at},{}\n", at % 2, 2000 + at / 2, 6.5 + f64::from(at % 2));
    let text =
        format!("Point,Year,Nominal mm,Kl 12,Kl 3,Kl 6,Min. tillatt mm\n{}", (0..6).rev().map(row).collect::<String>());
    assert_eq!(margins(&one(&text)), "0 9.4/6.5; 1 9.5/7.5");
}

#[test]
fn a_mapped_minimum_does_not_silence_a_greater_one_in_a_title() {
    let text = "LO ALARM: 6.5 mm\nCML,Date,WT mm\n1,2020-03-20,8.1";
    let warned = |minimum: &str| warns(&mapped(&[("survey.csv", text)], &[minimum]).unwrap(), "limit-not-used");
    assert!(warned("minimum=4.8 mm") && !warned("minimum=6.5 mm"));
}

#[test]
fn a_side_among_the_points_of_a_survey_is_read() {
    let all = one("Spool,2022-02-14,,,2024-02-19,,\n,Top,Side,Invert,Top,Side,Invert\n\
                   SP-1,12.4,11.1,12.1,12.0,7.7,9.7\nSP-2,12.5,12.2,12.0,12.1,11.5,9.9");
    assert_eq!(margins(&all), "SP-1 7.7/-; SP-2 9.9/-");
}

#[test]
fn a_t_min_that_falls_from_survey_to_survey_is_the_lowest_reading() {
    let all = one("Location,Minimum allowed (mm),2009-06-16,,2023-09-19,\n,,t mean,t min,t mean,t min\n\
                   1,6.0,11.2,10.4,10.1,8.3\n2,7.5,11.0,10.1,10.0,8.6\n3,6.5,11.3,10.3,10.4,8.9");
    assert_eq!(margins(&all), "1 8.3/6; 2 8.6/7.5; 3 8.9/6.5");
    assert!(listed(&all).contains("/1 2009-06-16 10.4"));
}

#[test]
fn surveys_in_two_units_are_read_by_their_codes_or_refused() {
    let text = |[inches, millimetres]: [&str; 2]| {
        format!(
            "TML,Date,MEAS_VAL,MEAS_UOM,NOM_THK_MM\n1,2016-04-19,0.35,{inches},9.5\n1,2020-05-21,8.6,{millimetres},9.5\n\
             2,2016-04-19,0.36,{inches},9.5\n2,2020-05-21,8.9,{millimetres},9.5"
        )
    };
    let expected = "/1 2016-04-19 8.89; /1 2020-05-21 8.6; /2 2016-04-19 9.144; /2 2020-05-21 8.9";
    assert_eq!(listed(&one(&text(["INH", "MMT"]))), expected);
    assert!(crate::refusal(&text(["U1", "U1"])).contains("in inches and others in mm"));
}
