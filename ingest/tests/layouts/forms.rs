//! The forms of the trades, and their languages.

use crate::{listed, margins, one, sheets, warns};
use remlife_ingest::{File, Options, read};

#[test]
fn a_hull_form_has_its_sections_side_by_side() {
    let form = "TM2\nDate:|2020-03-20\n\
                STRAKE POSITION|Frame 54|||||Frame 80\n\
                |No. or letter|Org. thk. mm|Max. alwb. dim. mm|Gauged P|Gauged S|No. or letter|Org. thk. mm|Max. alwb. dim. mm|Gauged P|Gauged S\n\
                Stringer|D1|15|3|14.1|14.2|D1|12|2.5|11.2|9.9\n\
                Sheer|K1|16|3|15.0|15.3|K1|14|2.5|13.1|13.4\n\
                TOPSIDE TOTAL||31||29.1|29.5||26||24.3|23.3";
    let all = sheets(&[("TM2", form)]);
    let expected =
        "Frame 54 / Sheer 15/13; Frame 54 / Stringer 14.1/12; Frame 80 / Sheer 13.1/11.5; Frame 80 / Stringer 9.9/9.5";
    assert_eq!(margins(&all), expected);
    // 2.1 mm is gone, of the 2.5 allowed.
    let substantial: Vec<f64> = all.readings.iter().filter(|r| r.substantial).map(|r| r.thickness).collect();
    assert_eq!(substantial, [9.9]);
}

#[test]
fn under_the_common_rules_the_last_half_millimetre_is_substantial() {
    let flagged = |title: &str| {
        let all =
            one(&format!("{title}\nDate:,2020-03-20\nPlate,Renewal thickness mm,Gauged mm\nA,14.5,14.9\nB,14.5,15.1"));
        all.readings.iter().map(|reading| reading.substantial).collect::<Vec<_>>()
    };
    assert_eq!((flagged("TM1-BC(CSR)"), flagged("TM1-G")), (vec![true, false], vec![false, false]));
}

#[test]
fn sections_and_titles_tell_like_names_apart_and_a_retest_does_not() {
    let header = "Member|Item|Date|Gauged mm";
    let rows = |walls: [f64; 2]| format!("Web|1|2020-03-20|{}\nWeb|2|2020-03-20|{}", walls[0], walls[1]);
    let in_sections =
        format!("{header}\nHold 1\n{}\nHold 2\n{}", rows([9.1, 9.2]), rows([7.0, 7.1])).replace("Member", "Line");
    assert_eq!(sheets(&[("TM5", &in_sections)]).locations().count(), 4);
    let titled = format!(
        "Tank description:|Fore peak\n{header}\n{}\n\nTank description:|Aft peak\n{header}\n{}",
        rows([9.1, 9.2]),
        rows([7.0, 7.1])
    );
    assert_eq!(
        margins(&sheets(&[("TM4", &titled)])),
        "Web / Aft peak:1 7/-; Web / Aft peak:2 7.1/-; Web / Fore peak:1 9.1/-; Web / Fore peak:2 9.2/-"
    );
    let retested = format!("{header}\n{}\nRe-check after cleaning\n{}", rows([9.1, 9.2]), rows([7.0, 7.1]));
    assert_eq!(margins(&sheets(&[("UT", &retested)])), "Web:1 7/-; Web:2 7.1/-");
}

#[test]
fn sheets_named_for_their_surveys_are_one_history() {
    let survey = |date: &str, loss: f64| {
        format!(
            "Date:|{date}\nPlate|Gauged mm\n{}",
            ["A", "B", "C", "D"].map(|name| format!("{name}|{}\n", 12.0 - loss)).concat()
        )
    };
    let all = sheets(&[("SS2", &survey("2015-03-20", 0.5)), ("SS3", &survey("2020-03-20", 1.0))]);
    assert_eq!(margins(&all), "A 11/-; B 11/-; C 11/-; D 11/-");
}

#[test]
fn each_outage_is_a_block_with_its_own_date() {
    let block =
        |name: &str, date: &str, wall: f64| format!("Outage: {name},,Date:,{date}\nRow,A,B,C\n1,{wall},12.0,11.9\n\n");
    let text = format!(
        "UT grid (mm)\nTnom:,12.7,Tcrit:,8\n\n{}{}",
        block("R18", "2014-05-20", 11.8),
        block("R21", "2019-06-17", 10.4)
    );
    let all = one(&text);
    assert_eq!((margins(&all), all.readings[0].date), ("1 10.4/8".into(), "2014-05-20".parse().ok()));
}

#[test]
fn places_across_the_top_take_their_limits_from_rows() {
    let expected = "R1 8/5.2; R2 5.5/5.9";
    let rows = "2015-03-16,8.6,8.5\n2020-03-16,8.3,7.0\n2024-03-16,8.0,5.5";
    assert_eq!(
        margins(&one(&format!("Thickness (mm)\nTube no.,R1,R2\nAs-built,8.6,8.6\nScrap thk,5.2,5.9\n{rows}"))),
        expected
    );
    assert_eq!(margins(&one(&format!("Thickness (mm)\nDate,R1,R2\n{rows}\nT-min,5.2,5.9"))), expected);
}

#[test]
fn limits_are_read_from_titles_bands_and_notes() {
    let table = "CML,Date,WT mm,Nominal mm\n1,2020-03-20,9.4,10";
    for around in [
        format!("Minimum thickness: 8\n{table}"),
        format!("Replace below 8 mm\n{table}"),
        format!("Corrosion allowance,: 2 mm\n{table}"),
        format!("{table}\n\nNote: the maximum allowable wastage is 20% of the original"),
        format!("Minimum allowed,shell 7 mm,head 8 mm\n{table}"),
    ] {
        assert_eq!(margins(&one(&around)), "1 9.4/8", "{around}");
    }
    let bands = "CML,Date,WT mm\nLine P-1  T-min 2.8 mm\n1,2020-03-20,5.1\nLine P-2\n1,2020-03-20,4.0";
    assert_eq!(margins(&one(bands)), "P-1:1 5.1/2.8; P-2:1 4/-");
}

#[test]
fn a_column_may_say_what_each_value_is() {
    let text = "TML,Date,Param,Value,UOM\n1,2015-03-20,Minimum thickness,0.25,in\n1,2015-03-20,Measured thickness,0.5,in\n\
                1,2015-03-20,Surface temp,140,degF";
    let all = one(text);
    assert_eq!((margins(&all), all.readings.len()), ("1 12.7/6.35".into(), 1));
}

#[test]
fn a_sensor_is_read_by_its_compensated_thickness() {
    let text = "Sensor,Timestamp,Thickness (mm),Temp. compensated thickness (mm)\nS1,2022-01-01T03:00Z,9.2,9.0\nS1,2023-01-01T03:00Z,9.1,";
    assert_eq!(listed(&one(text)), "/S1 2022-01-01 9; /S1 2023-01-01 9.1");
}

#[test]
fn a_printout_keeps_its_columns_where_cells_are_blank() {
    let text = "POINT  RETIRE  DATE        THICK\n-----  ------  ----------  -----\n001    0.250   2015-03-20  0.500\n               2020-03-20  0.375";
    assert_eq!(margins(&one(text)), "001 9.525/6.35");
}

#[test]
fn headers_are_read_in_their_languages_and_code_pages() {
    use encoding_rs::{GBK, UTF_8, WINDOWS_1252};
    let with_row = |headers: &str| format!("{headers}\nL-1;P1;20.03.2015;9,5;8,8;5,5\nL-1;P1;20.03.2020;9,5;8,1;5,5\n");
    let mut files: Vec<Vec<u8>> = [
        ("Línea;Punto;Fecha;Espesor nominal (mm);Espesor medido (mm);Espesor de retiro (mm)", WINDOWS_1252),
        (
            "Linha;Ponto;Data;Espessura nominal (mm);Espessura medida (mm);Espessura mínima admissível (mm)",
            WINDOWS_1252,
        ),
        (
            "Ligne;Repère;Date;Épaisseur nominale (mm);Épaisseur mesurée (mm);Épaisseur minimale requise (mm)",
            WINDOWS_1252,
        ),
        ("Leitung;Messstelle;Prüfdatum;Nennwanddicke [mm];Istwanddicke [mm];Mindestwanddicke [mm]", WINDOWS_1252),
        ("Jalur;Titik;Tanggal;Tebal nominal (mm);Tebal aktual (mm);Tebal minimum yang diizinkan (mm)", UTF_8),
        ("管线号;测点编号;检测日期;公称壁厚(mm);实测壁厚(mm);最小允许壁厚(mm)", GBK),
        ("LINENO;CMLNO;INSPECTIONDATE;NOMINALWALLTHICKNESSMM;MEASUREDTHICKNESSMM;MINALLOWTHICKNESSMM", UTF_8),
    ]
    .map(|(headers, encoding)| encoding.encode(&with_row(headers)).0.into_owned())
    .into();
    // In code page 850, è is 0x8a and é is 0x82.
    let dos = with_row("Ligne;Rep~re;Date;Ep. th^orique (mm);Ep. mesur^e (mm);Ep. mini requise (mm)");
    files.push(
        dos.bytes()
            .map(|byte| match byte {
                b'~' => 0x8a,
                b'^' => 0x82,
                other => other,
            })
            .collect(),
    );
    for bytes in files {
        let all = read(&[File { name: "a.csv", bytes: &bytes }], &Options::default()).unwrap();
        let found = (margins(&all), all.readings[0].nominal(), warns(&all, "column-assumed"));
        assert_eq!(found, ("L-1:P1 8.1/5.5".into(), Some(9.5), false), "{}", all.sheets[0].in_a_line());
    }
}

#[test]
fn a_nominal_and_a_minimum_may_share_a_cell_and_a_size_gives_the_nominal() {
    let pair = one("Точка;Толщина, мм ном./отбр.;Sф, мм 14.06.2018\n1;8,0/4,5;7,7");
    assert_eq!((margins(&pair), pair.readings[0].nominal()), ("1 7.7/4.5".into(), Some(8.0)));
    assert_eq!(margins(&one("Tube 60x6; allowable wastage 25%\nTube,Date,WT mm\n1,2020-03-20,5.7")), "1 5.7/4.5");
}

#[test]
fn tables_may_be_dated_where_they_are_signed() {
    let block = |wall: f64, date: &str| format!("CML,WT mm\n1,{wall}\nSigned:,the surveyor,Date:,{date}\n\n");
    assert_eq!(
        listed(&one(&(block(9.4, "2015-03-20") + &block(9.0, "2020-03-20")))),
        "/1 2015-03-20 9.4; /1 2020-03-20 9"
    );
}

#[test]
fn a_historian_names_the_sensor_and_the_quantity_in_one_tag() {
    let text = "Tag,Timestamp,Value,Units\nWT1.WallThk,2020-03-20,9.1,mm\nWT1.SkinTemp,2020-03-20,140,degC\nWT1.RetireThk,2020-03-20,5,mm\n\
                WT2.WallThk,2020-03-20,7.1,mm";
    assert_eq!(margins(&one(text)), "WT1 9.1/5; WT2 7.1/-");
}

#[test]
fn a_note_may_give_each_part_its_minimum() {
    let text = "Part,CML,Date,WT mm\nShell,S1,2020-03-20,12.3\nChannel,C1,2020-03-20,14\nBoot,B1,2020-03-20,13\n\n\
                Min. required thickness: Shell 9.5 mm; Channel 12.4 mm.";
    assert_eq!(margins(&one(text)), "Boot:B1 13/12.4; Channel:C1 14/12.4; Shell:S1 12.3/9.5");
}

#[test]
fn a_title_over_one_of_two_panels_names_neither() {
    let block = |date: &str, title: &str, wall: f64| {
        format!("Date:;{date}\n{title}Tube;Nominal mm;WT mm;;Tube;Nominal mm;WT mm\n1;5.6;{wall};;7;5.6;5.4\n\n")
    };
    assert_eq!(
        margins(&one(&(block("2022-06-21", "Rear wall;Steel 13CrMo\n", 5.4) + &block("2024-06-18", "", 4.6)))),
        "1 4.6/-; 7 5.4/-"
    );
}

#[test]
fn a_note_may_give_each_course_its_minimum() {
    let text = "Course,Location,2020-03-20 (mm)\n1,N,14.7\n,S,12.9\n2,N,11.0\n\n\"1. Minimum required thickness: Course 1 = 13.2 mm, Course 2 = 9.6 mm\"";
    assert_eq!(margins(&one(text)), "1:N 14.7/13.2; 1:S 12.9/13.2; 2:N 11/9.6");
}

#[test]
fn a_note_of_the_minimum_above_a_header_is_a_title_and_heads_no_columns() {
    let wall = |name: &str, minimum: f64, readings: &str| {
        format!("{name},,\"Tube 63.5 x 6.5, MWT {minimum} mm\"\nTube #,EL 12.5 m,,\n,L,C,R\n5,{readings}\n\n")
    };
    let text = format!(
        "Date:,2024-03-20\n{}{}",
        wall("FRONT WALL", 3.8, "4.9,4.8,5.0"),
        wall("REAR WALL", 4.4, "5.1,5.2,4.7")
    );
    let all = one(&text);
    let walls: Vec<_> = all.locations().map(|place| (place.len(), place[0].minimum())).collect();
    assert_eq!(walls, [(3, Some(3.8)), (3, Some(4.4))]);
}

#[test]
fn a_plugging_criterion_is_taken_off_the_tube_wall_of_the_title() {
    let text = "Test date,2023-06-21\nTube wall (mm),2.5\nPlugging criterion,40% wall loss\n\nTube,Rem. wall (mm)\n2,2.31\n5,2.07";
    assert_eq!(margins(&one(text)), "2 2.31/1.5; 5 2.07/1.5");
}

#[test]
fn each_tag_of_a_historian_is_a_location() {
    let text = "Timestamp,21-UT-001.THK,21-UT-001.TEMP,21-UT-002.THK\n,mm,degC,mm\n2023-01-10,9.4,181.5,12.6\n2024-01-10,9.3,176.2,11.1";
    assert_eq!(margins(&one(text)), "survey / 21-UT-001.THK 9.3/-; survey / 21-UT-002.THK 11.1/-");
}

#[test]
fn each_course_of_a_tank_keeps_the_minimum_in_its_heading() {
    let course = |number: u32, minimum: f64, wall: f64| {
        format!("Course {number},Nominal 14 mm,,t req. {minimum} mm\nPlate,Bottom,Middle,Top\n1,{wall},13.7,13.9\n\n")
    };
    let all = one(&format!("Date of survey:,2024-06-17\n{}{}", course(2, 6.3, 12.8), course(1, 10.8, 10.5)));
    assert_eq!(margins(&all), "Course 1:1 10.5/10.8; Course 2:1 12.8/6.3");
}

#[test]
fn a_comma_in_a_title_does_not_split_a_printed_list() {
    let text = "Object: Ballast main, aft\nID      THK(mm)  DATE\nBM-1    7.41     2019-10-08\nBM-2    7.49     2019-10-08\nBM-3    7.2      2019-10-08";
    assert_eq!(one(text).readings.len(), 3);
}

#[test]
fn several_walls_in_a_row_have_their_own_design_data() {
    let text = "Spool,Date,Steel WT mm,Liner WT mm,Steel Discard mm,Liner Discard mm\nS1,2021-03-15,9.3,11.1,5.5,3\nS1,2023-03-15,9.0,8.4,5.5,3";
    assert_eq!(margins(&one(text)), "S1 / Liner WT mm 8.4/3; S1 / Steel WT mm 9/5.5");
    let beam = "Date,Beam,Web As-Built mm,Web Remaining mm,Flange As-Built mm,Flange Remaining mm\n2020-03-20,B1,14,12.6,20,14.2";
    let all = super::mapped(&[("survey.csv", beam)], &["minimum=70 %"]).unwrap();
    assert_eq!(margins(&all), "flange / B1 14.2/14; web / B1 12.6/9.8");
}

#[test]
fn tonnes_beside_locations_across_the_top_are_no_wall() {
    let text = "Date,Tonnes pumped (kt),Spool 4 mm,Spool 9 mm\n2022-02-14,410,17.1,15.8\n2023-02-14,820,16.2,14.9";
    assert_eq!(one(text).readings.len(), 4);
}

#[test]
fn a_line_of_dates_that_stands_apart_heads_no_columns() {
    let text = "Intervention du 14/06/2016,,,Prochain contrôle : juin 2022\n\nRepère,Ép. origine,Ép. mesurée,Ép. de rebut\nT1,12,11.3,8";
    assert_eq!(margins(&one(text)), "T1 11.3/8");
}

#[test]
fn each_level_of_titles_is_part_of_the_name() {
    let all = one("Ref,Min. allowed (mm),2014-06-17,2024-06-18\nSPAN 1\nUp girder\na,8,11.6,10.4\nb,14,18,16.8\n\
                   Down girder\na,8,11.2,9.7\nb,14,17.8,16\nSPAN 2\nUp girder\na,8,11.8,10.5\nb,14,18.2,16.7\n\
                   Down girder\na,8,11.3,9.5\nb,14,17.9,16.1\n");
    assert_eq!(all.locations().count(), 8, "{}", margins(&all));
    assert!(margins(&all).split("; ").any(|own| own.starts_with("SPAN 2") && own.ends_with("Down girder:a 9.5/8")));
}

#[test]
fn names_that_come_again_further_down_are_warned_of() {
    let rows = "a,8,11.6,10.4\nb,8,11.2,9.7\nc,8,11.8,10.5\n";
    let header = "Location,Min. allowed (mm),2014-06-17,2024-06-18\n";
    assert!(warns(&one(&format!("{header}{rows}{rows}")), "names-come-again"));
    let repeats = "a,8,11.6,10.4\na,8,11.6,10.5\nb,8,11.2,9.7\nb,8,11.2,9.8\n";
    assert!(!warns(&one(&format!("{header}{repeats}")), "names-come-again"));
}

#[test]
fn tonnes_beside_the_locations_are_no_wall_and_a_row_for_new_is_the_nominal() {
    let all = one("Shut,Date,Throughput,Impact,Lip,Skirt\nNew,,,25,32,20\nChange-out,,,8,10,6\n\
                   SD21,2024-02-13,2.3,22.4,28.9,17.5\nSD22,2024-05-14,4.6,19.2,26,15.8\n\
                   SD23,2024-08-20,6.9,17.8,23,13.5\n");
    assert_eq!(margins(&all), "Impact 17.8/8; Lip 23/10; Skirt 13.5/6");
    assert_eq!(all.readings[0].nominal(), Some(25.0));
}

#[test]
fn a_word_over_the_dates_says_that_the_headers_beside_it_are_places() {
    let all =
        one("Liner,A1,A2,B1\nMaterial,Ni-Hard,Ni-Hard,Bis 450\nNew (mm),32,32,20\nChange out at (mm),10,10,6\nDate\n\
                   2023-02-14,30.7,30.5,18.9\n2023-05-16,29.5,29.1,17.9\n2023-08-15,28.1,27.7,7.6\n");
    assert!(all.locations().count() == 3 && margins(&all).ends_with("7.6/6"), "{}", margins(&all));
}

#[test]
fn the_number_of_a_reading_is_no_reading() {
    let all = one(
        "Mess-Nr.,Bauteil,s erf. [mm],Prüfdatum,0°,90°\n1,Mantel,8.4,2014-05-13,10.6,10.5\n,,,2019-05-21,10.0,9.9\n\
                   2,Boden,9.6,2014-05-13,12.3,12.2\n,,,2019-05-21,11.8,11.7\n",
    );
    assert!(all.readings.len() == 8 && all.readings.iter().all(|reading| reading.thickness > 9.0));
}

#[test]
fn a_title_with_a_second_field_still_dates_its_block() {
    let block = |date: &str, wall: &str| {
        format!("Climb of {date},Rigger: JM\nLeg,Reading,Discard\nA,{wall},3.4\nB,{wall},3.4\n")
    };
    let all = one(&[block("19/05/2015", "4.8"), block("18/06/2019", "4.4")].concat());
    let years: Vec<String> =
        all.readings.iter().map(|reading| reading.date.unwrap().format("%Y").to_string()).collect();
    assert_eq!(years, ["2015", "2019", "2015", "2019"]);
}

#[test]
fn names_under_a_header_of_installation_are_no_date() {
    let all = one("Local de instalação;Ponto de medição;Data;Espessura (mm)\nEB1;PM-01;13/04/2021;12,2\n\
                   EB2;PM-01;13/04/2021;9,1\nEB1;PM-01;13/04/2023;12,0\nEB2;PM-01;13/04/2023;8,7\n");
    assert_eq!(all.locations().count(), 2, "{}", margins(&all));
}
