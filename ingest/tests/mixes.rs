//! One invented table, written in random mixes of forms, gives the same readings; and no mutilation of it panics.

use chrono::NaiveDate;
use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use remlife_ingest::{File, Options, read};
use std::io::Write;

const DATES: [(i32, u32, u32); 3] = [(2009, 3, 17), (2014, 6, 5), (2021, 11, 23)];
const WORDS: [[&str; 5]; 4] = [
    ["component", "location", "date", "thickness", "nominal"],
    ["LINE NO.", "TML", "Insp. Date", "Wall Thickness", "NWT"],
    ["Трубопровод", "Точка замера", "Дата", "Толщина стенки", "Номинальная толщина"],
    ["Обладнання", "Номер точки", "Дата вимірювання", "Товщина", "Номінальна товщина"],
];

/// The rows of each sheet. `walls` has 6 places by 3 surveys, in tenths of a mm.
fn sheets(walls: &[u32], [layout, language, unit, date, comma, title, blanks]: [usize; 7]) -> Vec<Vec<Vec<String>>> {
    let (symbol, size) = [("mm", 1.0), ("cm", 10.0), ("in", 25.4), ("mils", 0.0254)][unit % 4];
    let length = |mm: f64| format!("{:.7}", mm / size).replace('.', [".", ","][comma % 2]);
    let day = |at: usize| {
        let day = NaiveDate::from_ymd_opt(DATES[at].0, DATES[at].1, DATES[at].2).unwrap();
        day.format(["%Y-%m-%d", "%d.%m.%Y", "%m/%d/%Y", "%d-%b-%y", "%B %-d, %Y"][date % 5]).to_string()
    };
    let [line, place, when, thickness, nominal] = WORDS[language % 4].map(String::from);
    let (thickness, head) = (format!("{thickness} ({symbol})"), [line, place, format!("{nominal} ({symbol})")]);
    let name = |at: usize, first: bool| {
        vec![
            if first || blanks % 2 == 0 { format!("P-{}", at / 3) } else { String::new() },
            (at % 3 + 1).to_string(),
            length(12.7),
        ]
    };
    let wall = |at: usize, survey: usize| length(f64::from(walls[3 * at + survey]) / 10.0);
    let table = |headers: Vec<String>, cells: &dyn Fn(usize) -> Vec<Vec<String>>| {
        let rows = (0..6).flat_map(|at| {
            cells(at)
                .into_iter()
                .enumerate()
                .map(move |(row, cells)| [name(at, at % 3 == 0 && row == 0), cells].concat())
        });
        let above = (title % 2 == 1).then(|| [vec!["Ultrasonic survey".into()], vec![]]).into_iter().flatten();
        let below = (title % 3 == 1).then(|| [vec![], vec!["Checked by:".into()]]).into_iter().flatten();
        above.chain([[head.to_vec(), headers].concat()]).chain(rows).chain(below).collect::<Vec<_>>()
    };
    let pair = || vec![when.clone(), thickness.clone()];
    match layout % 4 {
        0 => vec![table(pair(), &|at| (0..3).map(|survey| vec![day(survey), wall(at, survey)]).collect())],
        1 => vec![table((0..3).map(|survey| format!("{} ({symbol})", day(survey))).collect(), &|at| {
            vec![(0..3).map(|survey| wall(at, survey)).collect()]
        })],
        2 => vec![table([pair(), pair(), pair()].concat(), &|at| {
            vec![(0..3).flat_map(|survey| [day(survey), wall(at, survey)]).collect()]
        })],
        _ => (0..3)
            .map(|survey| {
                [
                    vec![vec![format!("{when}:"), day(survey)], vec![]],
                    table(vec![thickness.clone()], &|at| vec![vec![wall(at, survey)]]),
                ]
                .concat()
            })
            .collect(),
    }
}

fn file(sheets: &[Vec<Vec<String>>], format: usize) -> Vec<u8> {
    if format.is_multiple_of(5) {
        let mut book = rust_xlsxwriter::Workbook::new();
        for rows in sheets {
            let sheet = book.add_worksheet();
            for (text, row, column) in rows
                .iter()
                .zip(0..)
                .flat_map(|(cells, row)| cells.iter().zip(0..).map(move |(text, column)| (text, row, column)))
            {
                match text.parse::<f64>() {
                    Ok(number) => sheet.write(row, column, number).unwrap(),
                    Err(_) => sheet.write(row, column, text).unwrap(),
                };
            }
        }
        return book.save_to_buffer().unwrap();
    }
    let separator = [",", ";", "\t"][format % 3];
    let quoted = |cell: &String| if cell.contains(separator) { format!("\"{cell}\"") } else { cell.clone() };
    let text: String = sheets
        .iter()
        .flatten()
        .map(|row| row.iter().map(quoted).collect::<Vec<_>>().join(separator) + "\r\n")
        .collect();
    match format % 5 {
        1 => text.into_bytes(),
        2 => format!("\u{feff}sep={separator}\n{text}").into_bytes(),
        3 => text.encode_utf16().flat_map(u16::to_le_bytes).collect(),
        _ => encoding_rs::WINDOWS_1251.encode(&text).0.into_owned(),
    }
}

proptest! {
    #![proptest_config(ProptestConfig {
        rng_seed: RngSeed::Fixed(3),
        cases: 400,
        failure_persistence: None,
        ..Default::default()
    })]

    #[test]
    fn every_mix_of_forms_gives_the_same_readings(
        walls in prop::collection::vec(80..127u32, 18),
        forms in prop::array::uniform7(0..60usize),
        format in 0..15usize,
    ) {
        let sheets = sheets(&walls, forms);
        let all = read(&[File { name: "any.dat", bytes: &file(&sheets, format) }], &Options::default())
            .map_err(|error| TestCaseError::fail(format!("{error} in {sheets:?}")))?;
        prop_assert_eq!(all.readings.len(), 18, "{:?}", sheets);
        for (at, reading) in all.readings.iter().enumerate() {
            let (year, month, day) = DATES[at % 3];
            prop_assert_eq!(
                format!("{:?} {:?}", all.name(reading.component), all.name(reading.location)),
                format!("Some(\"P-{}\") Some(\"{}\")", at / 9, at / 3 % 3 + 1)
            );
            prop_assert_eq!(reading.date, NaiveDate::from_ymd_opt(year, month, day));
            prop_assert!(
                (reading.thickness - f64::from(walls[at]) / 10.0).abs() < 1e-5
                    && (reading.nominal().unwrap() - 12.7).abs() < 1e-5
            );
        }
    }

    /// Cells are swapped for awkward ones, and then bytes are changed and cut off.
    #[test]
    fn a_mutilated_file_is_read_or_refused(
        forms in prop::array::uniform7(0..60usize),
        format in 0..15usize,
        cells in prop::collection::vec((0..999usize, AWKWARD), 0..12),
        bytes in prop::collection::vec((0..9999usize, any::<u8>()), 0..3),
        cut in 0..3000usize,
    ) {
        let mut sheets = sheets(&[95; 18], forms);
        for (at, text) in cells {
            let mut all: Vec<&mut String> =
                sheets[0].iter_mut().flatten().take(if at % 2 == 0 { 12 } else { 999 }).collect();
            let at = at % all.len();
            *all[at] = text;
        }
        let mut file = file(&sheets, format);
        for (at, byte) in bytes {
            let at = at % file.len();
            file[at] = byte;
        }
        file.truncate(if cut < 400 { cut } else { usize::MAX });
        match read(&[File { name: "any.dat", bytes: &file }], &Options::default()) {
            Ok(all) => {
                prop_assert!(
                    all.readings.iter().all(|reading| reading.thickness.is_finite() && reading.thickness >= 0.0)
                );
                prop_assert!(
                    all.sheets
                        .iter()
                        .all(|sheet| sheet.rows_present == sheet.rows_read + sheet.rows_flagged + sheet.rows_skipped)
                );
            }
            Err(error) => prop_assert!(error.place.contains("any.dat") && !error.mend.is_empty()),
        }
    }
}

const AWKWARD: &str = "|[-0-9.,/: e]{1,12}|\\PC{0,6}|(Date|Min|CML|Average|Loss|Previous|Line|mm|in|İ|ß|°|\\(|\\.|:| \
                       |2020|1e308|Mar|Point|A){1,4}";

#[test]
fn a_stray_cell_and_a_hidden_sheet_do_no_harm() {
    let mut book = rust_xlsxwriter::Workbook::new();
    for (name, wall) in [("P-1", 9.4), ("P-2", 7.0), ("Old", 1.0)] {
        let sheet = book.add_worksheet().set_name(name).unwrap().set_hidden(name == "Old");
        sheet
            .write_row(0, 0, ["CML", "Date", "WT mm"])
            .unwrap()
            .write_row(1, 0, ["1", "2020-06-25"])
            .unwrap()
            .write(1, 2, wall)
            .unwrap();
        sheet.write(1_048_575, 25, "x").unwrap();
    }
    let all = read(&[File { name: "book.xlsx", bytes: &book.save_to_buffer().unwrap() }], &Options::default()).unwrap();
    let found: Vec<_> = all.readings.iter().map(|reading| (all.name(reading.component), all.source(reading))).collect();
    assert_eq!(found, [(Some("P-1"), "book.xlsx [P-1] C2".to_string()), (Some("P-2"), "book.xlsx [P-2] C2".into())]);
    assert_eq!(all.sheets[2].layout, "skipped: it is hidden");
}

#[test]
fn a_locked_or_overblown_workbook_is_refused_by_name() {
    let problem = |bytes: &[u8]| read(&[File { name: "book.xlsx", bytes }], &Options::default()).unwrap_err().problem;
    let mut locked = vec![0xD0, 0xCF, 0x11, 0xE0];
    locked.extend("EncryptedPackage".encode_utf16().flat_map(u16::to_le_bytes));
    assert!(problem(&locked).contains("password"));

    let mut archive = zip::ZipWriter::new(std::io::Cursor::new(Vec::new()));
    archive.start_file("xl/workbook.xml", zip::write::SimpleFileOptions::default()).unwrap();
    archive.write_all(b"<workbook/>").unwrap();
    let mut bytes = archive.finish().unwrap().into_inner();
    // The directory's record of the unpacked size is made to say 2 GB.
    let directory = bytes.windows(4).rposition(|window| window == b"PK\x01\x02").unwrap();
    bytes[directory + 27] = 0x7f;
    assert!(problem(&bytes).contains("limit"));
    assert!(remlife_ingest::limits::check_size("large.csv", 5 << 30).is_err());
}
