//! Kinds of table that inspectors keep, and readings that lie. All the data are invented.

mod asides;
mod columns;
mod forms;
mod limits;
mod marks;
mod panels;
mod places;
mod registers;
mod title_dates;

use remlife_ingest::{DateOrder, Error, File, Mapping, Options, Reading, Readings, Status, read};

fn read_with(files: &[(&str, &str)], options: &Options) -> Result<Readings, Error> {
    read(&files.iter().map(|(name, text)| File { name, bytes: text.as_bytes() }).collect::<Vec<_>>(), options)
}

fn one(text: &str) -> Readings {
    read_with(&[("survey.csv", text)], &Options::default()).unwrap_or_else(|error| panic!("{error} in\n{text}"))
}

fn refusal(text: &str) -> String {
    let error = read_with(&[("survey.csv", text)], &Options::default()).unwrap_err();
    format!("{error}; {}", error.mend)
}

fn mapped(files: &[(&str, &str)], pairs: &[&str]) -> Result<Readings, Error> {
    let pairs: Vec<String> = pairs.iter().map(|pair| pair.to_string()).collect();
    let names: Vec<&str> = files.iter().map(|file| file.0).collect();
    let mut options = Options::default();
    options.mappings = Mapping::all_from_pairs(&pairs, &names)?;
    read_with(files, &options)
}

fn told(all: &Readings, code: &str) -> Vec<String> {
    all.notices.iter().filter(|notice| notice.code == code).map(|notice| notice.message.clone()).collect()
}

fn warns(all: &Readings, code: &str) -> bool {
    all.notices.iter().any(|notice| notice.code == code)
}

/// For each location, its name, the thinnest reading of its last survey and its minimum, as `location wall/minimum`.
fn margins(all: &Readings) -> String {
    let margin = |readings: &[Reading]| {
        let used = || readings.iter().rev().filter(|reading| reading.status.is_used());
        let last = used().next().unwrap();
        let wall = used()
            .filter(|reading| reading.date == last.date)
            .map(|reading| reading.thickness)
            .fold(f64::MAX, f64::min);
        let name: Vec<&str> = [last.component, last.location].into_iter().filter_map(|id| all.name(id)).collect();
        let minimum = used().find_map(Reading::minimum).map_or("-".into(), |minimum| minimum.to_string());
        format!("{} {wall}/{minimum}", name.join(":"))
    };
    all.locations().map(margin).collect::<Vec<_>>().join("; ")
}

/// A workbook from each sheet's name and its rows, with bars between the cells.
fn workbook(sheets: &[(&str, &str)]) -> rust_xlsxwriter::Workbook {
    let mut book = rust_xlsxwriter::Workbook::new();
    for (name, text) in sheets {
        let sheet = book.add_worksheet().set_name(*name).unwrap();
        for (line, row) in text.lines().zip(0..) {
            for (cell, column) in line.split('|').zip(0..) {
                match cell.parse::<f64>() {
                    Ok(number) => sheet.write(row, column, number).unwrap(),
                    Err(_) => sheet.write(row, column, cell).unwrap(),
                };
            }
        }
    }
    book
}

fn read_book(book: &mut rust_xlsxwriter::Workbook, options: &Options) -> Result<Readings, Error> {
    read(&[File { name: "book.xlsx", bytes: &book.save_to_buffer().unwrap() }], options)
}

fn sheets(sheets: &[(&str, &str)]) -> Readings {
    read_book(&mut workbook(sheets), &Options::default()).unwrap()
}

/// Each reading that is used, as `component/location time thickness`.
fn listed(all: &Readings) -> String {
    for sheet in &all.sheets {
        assert_eq!(sheet.rows_present, sheet.rows_read + sheet.rows_flagged + sheet.rows_skipped, "{sheet:?}");
    }
    let used = all.readings.iter().filter(|reading| reading.status.is_used());
    let line = used.map(|r| {
        let when = r.date.map(|date| date.to_string()).or(r.age().map(|age| age.to_string())).unwrap_or_default();
        format!(
            "{}/{} {when} {}",
            all.name(r.component).unwrap_or_default(),
            all.name(r.location).unwrap(),
            r.thickness
        )
    });
    line.collect::<Vec<_>>().join("; ")
}

#[test]
fn one_history_in_many_layouts() {
    let expected = "P-1/1 2015-03-20 9.4; P-1/1 2020-06-25 9.1; P-1/2 2015-03-20 8.8; P-1/2 2020-06-25 8.2";
    for text in [
        "Line,CML,Date 1,Reading 1 (mm),Date 2,Reading 2 \
         (mm)\nP-1,1,2015-03-20,9.4,2020-06-25,9.1\n,2,2015-03-20,8.8,2020-06-25,8.2",
        "Line,CML,Thickness mm,Date,Thickness \
         mm,Date\nP-1,1,9.4,2015-03-20,9.1,2020-06-25\nP-1,2,8.8,2015-03-20,8.2,2020-06-25",
        "Circuit,TML,Previous WT (mm),Current WT (mm),Previous date,Current date,Next due,Rate \
         (mm/y)\nP-1,1,9.4,9.1,2015-03-20,2020-06-25,2025-01-01,0.06\nP-1,2,8.8,8.2,2015-03-20,2020-06-25,2025-01-01,\
         0.1",
        "Circuit,TML,Initial thickness (mm),Initial date,Last thickness (mm),Last \
         date\nP-1,1,9.4,2015-03-20,9.1,2020-06-25\nP-1,2,8.8,2015-03-20,8.2,2020-06-25",
        "Equipment:,P-1\nPrevious inspection date:,20 Mar 2015\nInspection date:,25 Jun 2020\n\nPoint,Previous \
         reading,Reading\n,mm,mm\n1,9.4,9.1\n2,8.8,8.2\nAverage,9.1,8.65",
        "Line: P-1\n\nDate,CML 1 (mm),CML 2 (mm)\n2015-03-20,9.4,8.8\n2020-06-25,9.1,8.2",
        "Line,CML,\"Thickness, mm\",\n,,20.03.2015,25.06.2020\nP-1,1,9.4,9.1\nLine,CML,\"Thickness, \
         mm\",\n,,20.03.2015,25.06.2020\nP-1,2,8.8,8.2",
        "CML,Date,Thickness (mm)\nLine P-1\n1,2015-03-20,9.4\n,2020-06-25,9.1\n2,2015-03-20,8.8\n,2020-06-25,8.2",
        "Survey of 20 March 2015\nLine,CML,WT (mm)\nP-1,1,9.4\nP-1,2,8.8\n\nSurvey of 25 June 2020\nLine,CML,WT \
         (mm)\nP-1,1,9.1\nP-1,2,8.2",
        "№ п/п;Трубопровід;Номер точки;Дата вимірювання;Товщина стінки, \
         мм\n1;2;3;4;5\n1;P-1;1;20.03.2015;9,4\n2;P-1;1;25.06.2020;9,1\n3;P-1;2;20.03.2015;8,8\n4;P-1;2;25.06.2020;8,2",
        "Asset.Location.Equipment,Asset.Location.CML,Record.Created,Measurement.Date,Asset.InstallDate,Measurement.\
         Thickness,Measurement.Units,Calc.AverageLoss\nP-1,1,2021-01-13,2015-03-20,2001-01-13,9.4,mm,1\nP-1,1,\
         2021-01-13,2020-06-25,2001-01-13,0.91,cm,1\nP-1,2,2021-01-13,2015-03-20,2001-01-13,8.8,mm,1\nP-1,2,\
         2021-01-13,2020-06-25,2001-01-13,8.2,mm,1",
        "component,location,date,loss_mm,nominal_mm\nP-1,1,2015-03-20,0.6,10\nP-1,1,2020-06-25,0.9,10\nP-1,2,\
         2015-03-20,1.2,10\nP-1,2,2020-06-25,1.8,10",
        "Line,CML,Date,Average (mm),Minimum \
         (mm)\nP-1,1,2015-03-20,9.6,9.4\nP-1,1,2020-06-25,9.5,9.1\nP-1,2,2015-03-20,9.0,8.8\nP-1,2,2020-06-25,8.7,8.2",
        "<html><table><tr><th>Line<th>CML<th>2015-03-20<th>2020-06-25<tr><td rowspan=2>P-1<td>1<td>9.4&nbsp;mm<td>9.1 \
         mm<tr><td>2<td>8.8 mm<td>8.2 mm</table>",
    ] {
        assert_eq!(listed(&one(text)).replace("CML 1 (mm)", "1").replace("CML 2 (mm)", "2"), expected, "in\n{text}");
    }
}

#[test]
fn a_grid_has_a_location_for_each_row() {
    for header in [",A,B,C", "Row,0°,120°,240°", "Ring,1,2,3", "Section,Top,Side,Bottom"] {
        let all = one(&format!("Thickness grid (mm)\nDate:,2020-06-25\n\n{header}\nR1,9.4,9.2,9.3\nR2,8.8,NR,8.1"));
        assert_eq!((all.locations().count(), all.readings.len()), (2, 5), "{header}");
        assert!(listed(&all).contains("/R2 2020-06-25 8.1"), "{header}");
    }
}

#[test]
fn minimum_is_told_by_its_values() {
    let minima = |text: &str| {
        let all = one(text);
        (all.readings[0].minimum(), all.readings.iter().map(|reading| reading.thickness).fold(f64::MAX, f64::min))
    };
    assert_eq!(minima("CML,Date,R1 mm,R2 mm,Min\n1,2015-03-20,9.4,9.2,9.2\n2,2015-03-20,8.7,8.9,8.7"), (None, 8.7));
    assert_eq!(
        minima("CML,Date,Reading 1 mm,Reading 2 mm,T-min\n1,2015-03-20,9.4,9.2,9.2\n2,2015-03-20,8.7,8.9,8.7"),
        (None, 8.7)
    );
    assert_eq!(minima("CML,Date,WT mm,Min\n1,2015-03-20,9.4,5\n1,2020-03-20,9.0,5"), (Some(5.0), 9.0));
    assert_eq!(minima("CML,Date,WT mm,Min\n1,2015-03-20,9.4,9.1\n1,2020-03-20,9.0,8.5"), (None, 8.5));
    assert!(refusal("CML,Date,WT mm,Min\n1,2015-03-20,9.4,8.5").contains("--map minimum=D"));
}

#[test]
fn doubt_is_asked_about_or_said() {
    let dates = "location,date,thickness_mm\n1,03/04/2015,9.4\n1,05/11/2019,9.0";
    assert!(refusal(dates).contains("survey.csv B2") && refusal(dates).contains("--date-order"));
    let mut options = Options::default();
    options.date_order = Some(DateOrder::Mdy);
    assert_eq!(listed(&read_with(&[("a.csv", dates)], &options).unwrap()), "/1 2015-03-04 9.4; /1 2019-05-11 9");
    assert!(refusal("location,date,thickness\n1,2015-03-20,1.5").contains("--unit"));
    assert!(refusal("location,date,thickness (MPa)\n1,2015-03-20,9.5").contains("not a unit of length"));
    assert!(refusal("location,thickness_mm\n1,9.4\n1,9.0").contains("date"));
    assert!(refusal("component,date,thickness_mm\nP,2015-03-20,9.4\nP,2015-03-20,8.0").contains("location"));
    assert!(refusal("location,date,thickness_mm\n1,2015-03-20,9,4").contains("decimal comma"));
    let inches = one("location,date,thickness\n1,2015-03-20,0.375");
    assert_eq!((inches.readings[0].thickness, inches.notices[0].code), (9.525, "unit-assumed"));

    let all = one("location,date,thickness_mm\n1,2015-03-20,9.4\n1,2016-03-20,-9.3\n1,2017-03-20,9..2\n1,soon,9.1\n1,\
                   2018-03-20,0");
    let said: Vec<_> = all.notices.iter().map(|notice| (notice.code, &notice.source[..])).collect();
    assert_eq!(
        said,
        [
            ("negative-thickness", "survey.csv C3"),
            ("unreadable-cell", "survey.csv C4"),
            ("unreadable-date", "survey.csv B5")
        ]
    );
    assert_eq!((listed(&all), all.sheets[0].rows_skipped), ("/1 2015-03-20 9.4".into(), 5));
}

#[test]
fn a_slipped_point_is_left_out_and_a_sudden_drop_is_kept() {
    let left_out = |values: [f64; 4]| {
        let rows: String = values.iter().zip(0..).map(|(value, age)| format!("1,{age},{value}\n")).collect();
        let all = one(&format!("location,age_years,thickness_mm\n{rows}"));
        all.readings
            .iter()
            .filter(|reading| reading.status == Status::Implausible)
            .map(|reading| reading.thickness)
            .collect::<Vec<_>>()
    };
    assert_eq!(left_out([9.4, 91.0, 8.8, 8.5]), [91.0]);
    assert_eq!(left_out([94.0, 9.1, 8.8, 8.5]), [94.0]);
    assert_eq!(left_out([9.4, 0.91, 8.8, 8.5]), [0.91]);
    assert!(left_out([9.4, 9.1, 8.8, 0.85]).is_empty());
}

#[test]
fn places_are_neither_merged_nor_counted_twice() {
    let walls = one("location,age_years,thickness_mm,nominal_mm\n7,1,12.5,12.7\n7,5,9.0,9.5");
    assert_eq!(listed(&walls), "/7 5 9; /7 (nominal 12.7 mm) 1 12.5");
    let [a, b] = ["CML,Date,WT mm\n1,2015-03-20,9.4\n1,2015-03-20,9.4", "CML,Date,WT mm\n1,2015-03-20,6.0"];
    let both = |files: &[(&str, &str)]| listed(&read_with(files, &Options::default()).unwrap());
    assert_eq!(both(&[("a.csv", a), ("copy.csv", a)]), listed(&one(a)));
    assert!(both(&[("P-1.csv", a), ("P-2.csv", b)]).ends_with("P-2/1 2015-03-20 6"));
    assert_eq!(
        one("Equipment,Circuit,CML,Date,WT mm\nV-1,Shell,1,2015-03-20,9.4\nV-2,Shell,1,2016-03-20,7.0")
            .locations()
            .count(),
        2
    );
}

#[test]
fn a_mapping_reads_what_detection_cannot_and_the_printed_one_reads_the_same() {
    let text = "Stelle;Tag;Dicke;Grenze\nA;2015-03-20;0,5;0,2";
    let mut options = Options::default();
    options.mappings = vec![
        Mapping::from_pairs(
            &["location=Stelle", "date=B", "thickness=Dicke", "minimum=Grenze", "unit=in"].map(String::from),
        )
        .unwrap(),
    ];
    let mapped = read_with(&[("a.csv", text)], &options).unwrap();
    assert_eq!((listed(&mapped), mapped.readings[0].minimum()), ("/A 2015-03-20 12.7".into(), Some(5.08)));

    let text = "Line,CML,Date,WT mm,Date,WT mm\nP-1,1,2015-03-20,9.4,2020-06-25,9.1";
    options.mappings = Mapping::all_in("printed", one(text).sheets[0].mapping.as_ref().unwrap()).unwrap();
    assert_eq!(listed(&read_with(&[("survey.csv", text)], &options).unwrap()), listed(&one(text)));
}

#[test]
fn the_clean_table_reads_back_from_csv_and_parquet() {
    let all = one("Line,CML,Nominal mm,Tmin mm,2015-03-20,2018-01-20,2020-06-25\nP-1,1,9.5,5,9.4,93,9.1");
    for bytes in [all.to_csv(str::to_string).unwrap(), all.to_parquet().unwrap()] {
        let again = read(&[File { name: "clean", bytes: &bytes }], &Options::default()).unwrap();
        assert_eq!(
            (listed(&again), again.readings[0].minimum()),
            ("P-1/1 2015-03-20 9.4; P-1/1 2020-06-25 9.1".into(), Some(5.0))
        );
    }
}
