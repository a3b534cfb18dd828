//! Limits that stand in titles, remarks and registers, and the parts that they are for.

use crate::{mapped, margins, one, refusal, sheets, told, warns};

#[test]
fn a_box_of_design_data_gives_each_part_its_own() {
    let all = one(",Shell,Channel,Nozzles\nNominal (mm),12,14,11.1\nMAWT (mm),7.9,10.6,5.4\n\n\
                   Point,Part,2019-11-19,2024-11-26\n1,Shell,11.5,10.0\n2,Channel,13.6,12.1\n3,Nozzle N2,10.8,9.9");
    assert_eq!(margins(&all), "Channel:2 12.1/10.6; Nozzle N2:3 9.9/5.4; Shell:1 10/7.9");
}

#[test]
fn a_column_has_the_limit_of_the_part_that_heads_it() {
    let all = one("\"Minimum allowed: pans 10.0 mm, webs 5.0 mm\"\n\n\
                   Pile,Date,Pan thickness (mm),Web thickness (mm)\nP1,2016-06-21,12.7,7.7\nP1,2024-07-16,12.0,7.2");
    assert_eq!(margins(&all), "P1 / Pan thickness (mm) 12/10; P1 / Web thickness (mm) 7.2/5");
}

#[test]
fn a_register_is_joined_by_the_kind_of_part_and_says_what_is_left_over() {
    let survey = "CML|Part|2014-10-21|2024-10-15\n1|Shell|15.5|14.1\n2|East Head|17.0|16.2\n3|Sump|12.4|10.6";
    let all = sheets(&[("UT", survey), ("Calcs", "Part|t req (mm)\nShell|11.1\nHeads|13.2\nBoot|5.5")]);
    assert_eq!(margins(&all), "East Head:2 16.2/13.2; Shell:1 14.1/11.1; Sump:3 10.6/-");
    assert!(told(&all, "register-unused")[0].contains("Sump") && warns(&all, "names-merged"));
}

#[test]
fn a_limit_in_percent_of_wear_is_an_allowance() {
    let all = one("Placa;Esp. inicial (mm);Criterio de cambio (% desgaste);2024-01-16;2024-10-15\n\
                   PL-1;32;35%;30,8;23,2\nPL-2;25;40%;24,1;18,7");
    assert_eq!(margins(&all), "PL-1 23.2/20.8; PL-2 18.7/15");
}

#[test]
fn a_remark_is_warned_of_only_if_its_limit_is_stricter() {
    let with = |remark: &str| {
        one(&format!(
            "Max. permissible diminution 25%\n\nItem,Nominal (mm),2014-02-18,2024-02-27,Remarks\n\
             Deck,10,9.8,9.2,\nStringer,12,11.6,10.9,{remark}"
        ))
    };
    for stricter in ["15% max (within 0.4L)", "Renew at 9.5 mm per class letter", "MAT raised to 9.6"] {
        let all = with(stricter);
        assert!(told(&all, "limit-not-used")[0].contains(stricter) && !warns(&all, "thinner-not-used"), "{stricter}");
    }
    for harmless in ["25% max", "30% max", "coating 40% gone"] {
        assert!(!warns(&with(harmless), "limit-not-used"), "{harmless}");
    }
}

#[test]
fn a_t_min_with_a_word_after_it_is_a_minimum() {
    let all = one("Tnom (mm):,9.5,Tmin hoop (mm):,4.8,Tmin axial (mm):,6.2\n\nCML,2019-10-15,2023-04-18\n1,9.2,7.6");
    assert_eq!(margins(&all), "1 7.6/6.2");
}

#[test]
fn numbers_under_unknown_keys_are_offered_as_what_they_could_be() {
    let all = one("Utgangsmaal: 14.2 mm\nOfferlag: 3.5 mm\n\nCML,2019-10-15,2023-04-18\n1,13.2,12.1\n2,13.4,12.6");
    let offered = told(&all, "possible-minimum");
    assert!(offered.len() == 1 && offered[0].contains("allowance=3.5 mm"), "{offered:?}");
    assert!(told(&all, "possible-nominal")[0].contains("nominal=14.2 mm"));
}

#[test]
fn of_two_rows_of_minimums_the_greater_counts() {
    let all = one("Date,S1 (mm),S2 (mm)\n\"Required, static\",5.1,5.8\n\"Required, with surge\",6.1,7.0\n\
                   2008-10-14,8.3,8.2\n2024-10-15,7.8,7.7");
    assert_eq!(margins(&all), "S1 (mm) 7.8/6.1; S2 (mm) 7.7/7");
}

#[test]
fn tags_name_the_rows_and_a_plate_or_a_size_gives_the_nominal() {
    let by_size = one("Allowed loss: 20 %\n\nRef,Section,2015-06-16,2025-06-17\n\
                       M6,CHS 76.1 x 5.0,4.87,4.67\nM7,CHS 76.1 x 5.0,4.93,4.75\nM8,CHS 60.3 x 4.0,3.93,3.73");
    assert_eq!(margins(&by_size), "M6 4.67/4; M7 4.75/4; M8 3.73/3.2");
    let by_plate = one("Allowed loss: 20 %\n\nCan,Chainage (m),Plate (mm),2009-07-14,2023-08-22\n\
                        C3,18,10,9.6,8.7\nC17,102,12,11.6,10.6");
    assert_eq!(margins(&by_plate), "C3 8.7/8; C17 10.6/9.6");
}

#[test]
fn a_part_after_its_number_has_that_limit_in_the_same_sense() {
    let all = one("Acceptance,Wall loss not to exceed 15% for legs and 25% for bracing\n\n\
                   Ref,Type,Section,2016-10-18,2024-10-15\nLA1,Leg,CHS 168.3x10,9.7,9.2\nD11,Bracing,CHS 76.1x5,4.9,4.5");
    assert_eq!(margins(&all), "D11 4.5/3.75; LA1 9.2/8.5");
}

#[test]
fn a_minimum_with_a_margin_is_asked_about_and_an_alarm_is_not() {
    let table = |header: &str| {
        format!(
            "CML,Date,Wall (mm),Design min (mm),{header}\n1,2018-04-17,5.6,2.1,2.9\n1,2024-04-16,5.0,2.1,2.9\n\
             2,2018-04-17,6.2,2.9,3.7\n2,2024-04-16,5.2,2.9,3.7"
        )
    };
    assert!(refusal(&table("Min incl. margin (mm)")).contains("--map minimum=+E"));
    assert_eq!(margins(&one(&table("Alarm limit (mm)"))), "1 5/2.1; 2 5.2/2.9");
}

#[test]
fn a_pit_is_not_covered_by_the_loss_between_two_surveys() {
    let text = "CML,Nominal (mm),Allowed loss (mm),2012-05-15,2022-06-21,Pit depth (mm)\n\
                1,11.5,4,10.8,8.4,2.4\n2,11.5,4,10.1,9.2,0.4";
    assert!(refusal(text).contains("--map depth=F"));
}

#[test]
fn the_commas_of_a_letter_do_not_split_its_table() {
    let all = one("Hi Sam,\nFigures from the slip, in mm.\n\nPosition    Mar 2015   Mar 2025\n\
                   Bow port    5.6        4.8\nStern       5.8        5.1\n");
    assert_eq!(margins(&all), "Bow port 4.8/-; Stern 5.1/-");
}

#[test]
fn a_sheet_of_criteria_is_joined_by_the_kind_of_member() {
    let survey = "Location|Member type|Nominal (mm)|2015-06-16|2025-05-20\nT1|Leg|12|11.5|11.2\nT4|Bracing|6|5.5|5.2";
    let all = sheets(&[("Readings", survey), ("Criteria", "Member type|Max. loss (%)\nLeg|10\nBracing|20\nGusset|15")]);
    assert_eq!(margins(&all), "T1 11.2/10.8; T4 5.2/4.8");
}

#[test]
fn a_column_that_is_read_in_one_survey_is_read_in_all() {
    let header = "Location|Port|Baseplate|Starboard";
    let earlier = format!("{header}\n1|5.6|9.4|5.3\n2|5.4|9.3|5.6\n3|5.3|9.0|5.5");
    let later = format!("{header}\n1|5.3|7.9|5.1\n2|5.2|7.8|5.2\n3|5.1|7.6|5.3");
    let all = sheets(&[("UT 2017-03-21 (mm)", &earlier), ("UT 2024-04-18 (mm)", &later)]);
    assert_eq!(all.readings.len(), 18);
}

#[test]
fn rows_of_design_data_within_a_header_hold_for_their_columns() {
    let all = one("Date:,2024-05-20\nReadings in mm\n\nElevation,Primary air,,Cut line,\nOrig. wall,6.6,,5.6,\n\
                   ASME MWT,4.7,,3.8,\nTube,L,R,L,R\n1,5.6,5.7,5.0,5.1");
    let expected = "1 / Cut line L 5/3.8; 1 / Cut line R 5.1/3.8; 1 / Primary air L 5.6/4.7; 1 / Primary air R 5.7/4.7";
    assert_eq!(margins(&all), expected);
}

#[test]
fn a_note_under_a_named_component_gives_each_part_its_minimum() {
    let all = one("Equipo: D-3\n\nZona;Punto;2019-11-18;2023-11-20\nDomo;1;27,9;25,9\nManto;2;34,5;32,9\n\n\
                   \"Espesor mínimo requerido: domo 21,5 mm; manto 29,0 mm\"");
    assert!(margins(&all).contains("25.9/21.5") && margins(&all).contains("32.9/29"), "{}", margins(&all));
}

#[test]
fn naming_one_column_of_readings_does_not_drop_the_thicker_plates_beside_it() {
    let text =
        "Date:,2024-05-14\n\nPile,Outpan (mm),Web (mm),Inpan (mm)\n1,14.3,8.4,14.6\n2,14.7,8.1,14.2\n3,14.1,7.9,14.5";
    let all = mapped(&[("survey.csv", text)], &["thickness=+C"]).unwrap();
    assert_eq!(all.readings.len(), 9);
}

#[test]
fn a_length_in_a_title_does_not_hide_the_limits_in_a_note() {
    let all = one("57 ft barge\n\nLocation,2017-04-25,2024-04-16\n1,9.4,9.0\n2,9.5,8.8\n\n\
                   Insurers ask for work where the plate is under 7.0 mm.");
    assert!(told(&all, "possible-minimum")[0].contains("minimum=7 mm"));
}

#[test]
fn an_allowance_under_the_table_is_pointed_at() {
    let all = one(
        "No,TML,Nominal (mm),2019-05-20,2024-05-20\n1,T1,12,11.5,11.0\n2,T2,14,13.6,13.1\n\nC.A. (shell side),3.0 mm",
    );
    assert!(all.notices.iter().any(|notice| notice.message.contains("C.A. (shell side)")), "{:?}", all.notices);
}

#[test]
fn a_minimum_with_a_year_in_its_name_is_no_survey() {
    for name in ["T-min after 2022 rerate", "Revised T-min 2022"] {
        let all = one(&format!(
            "Date,S1 (mm),N1 (mm)\nT-min,7.9,5.2\n2016-05-20,11.6,8.3\n2024-05-20,10.4,7.7\n{name},9.1,6.0"
        ));
        assert_eq!((margins(&all), all.readings.len()), ("N1 (mm) 7.7/6; S1 (mm) 10.4/9.1".into(), 4), "{name}");
    }
}

#[test]
fn a_numbered_course_is_joined_to_its_number() {
    let survey = "Location|2014-10-21|2024-10-15\nCourse 1|13.5|13.1\nCourse 2|11.6|11.2";
    let all = sheets(&[("UT", survey), ("Design", "Course|t req (mm)\n1|11.2\n2|9.3")]);
    assert_eq!(margins(&all), "Course 1 13.1/11.2; Course 2 11.2/9.3");
}

#[test]
fn a_minimum_that_is_given_overrules_a_row_of_minimums() {
    let text = "Date,P1 (mm),P2 (mm)\nT-min,6.8,6.8\n2016-05-20,9.1,8.9\n2024-05-20,8.4,7.6";
    let all = mapped(&[("survey.csv", text)], &["minimum=7.5 mm"]).unwrap();
    assert_eq!(margins(&all), "P1 (mm) 8.4/7.5; P2 (mm) 7.6/7.5");
}

#[test]
fn a_percentage_is_asked_about_where_only_the_values_give_the_nominal() {
    let text = "Plate;Oppr. tykkelse (mm);Tillatt tæring (%);17.06.2019;22.04.2024\n\
                A1;10;20;9,3;8,8\nA2;11;20;10,4;9,8\nA3;9;20;8,7;8,3\nA4;10;20;9,6;9,1\nA5;11;20;10,3;9,7\nA6;9;20;8,5;8,1";
    assert!(crate::refusal(text).contains("--map allowance=C"));
}

#[test]
fn the_loss_to_date_is_no_reading() {
    let all = one("TML (mm),A,B\nRenew at,6,6\n2014-05-19,9.6,9.7\n2019-06-17,9.1,9.3\nLoss to date,0.5,0.4");
    assert_eq!(margins(&all), "A 9.1/6; B 9.3/6");
}

#[test]
fn a_part_may_be_named_before_its_key() {
    let all =
        one("Floor plate nominal 6.35 mm; annular plate nominal 9.5 mm,,\nFloor MRT 2.5 mm; annular MRT 4.3 mm,,\n\
                   Date: 2024-06-17\nPlate,Type,UT remaining (mm)\nF3,Floor,3.9\nA8,Annular,8.2");
    assert_eq!(margins(&all), "A8 8.2/4.3; F3 3.9/2.5");
    assert_eq!(all.readings.iter().map(|reading| reading.nominal()).collect::<Vec<_>>(), [Some(9.5), Some(6.35)]);
}

#[test]
fn a_diameter_by_a_wall_gives_the_nominal() {
    let all = one("Piles 762 dia x 16 wall\nPile,2019-05-01 (mm),2024-05-01 (mm)\nA1,15.1,14.6\nA2,15.3,14.9");
    assert_eq!(all.readings[0].nominal(), Some(16.0));
}
