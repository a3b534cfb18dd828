//! An xlsb workbook of invented readings, put together from the records of [MS-XLSB].

use remlife_ingest::{File, Mapping, Options, Status, read};
use std::io::{Cursor, Write};

/// A record's type and length are written seven bits to a byte, lowest first.
fn record(kind: usize, parts: &[&[u8]]) -> Vec<u8> {
    let body = parts.concat();
    let number = |n: usize| if n < 128 { vec![n as u8] } else { vec![n as u8 | 128, (n >> 7) as u8] };
    [number(kind), number(body.len()), body].concat()
}

fn wide(text: &str) -> Vec<u8> {
    let units: Vec<u16> = text.encode_utf16().collect();
    (units.len() as u32).to_le_bytes().into_iter().chain(units.into_iter().flat_map(u16::to_le_bytes)).collect()
}

/// The second row is hidden. The third column of the last row is struck through, and the fourth shows percentages.
fn sheet(rows: &[[&str; 4]]) -> Vec<u8> {
    let last = rows.len() as u32 - 1;
    let extent = [0, last, 0, 3].map(u32::to_le_bytes).concat();
    let mut records = vec![record(129, &[]), record(148, &[&extent]), record(145, &[])];
    for (row, cells) in (0u32..).zip(rows) {
        let flags = if row == 1 { 0x10 } else { 0 };
        records.push(record(0, &[&row.to_le_bytes(), &[0; 7], &[flags], &[0; 5]]));
        for (column, cell) in (0u32..).zip(cells) {
            let style: u32 = match column {
                2 if row == last => 1,
                3 => 2,
                _ => 0,
            };
            let place = [column, style].map(u32::to_le_bytes).concat();
            records.push(match cell.parse::<f64>() {
                Ok(number) => record(5, &[&place, &number.to_le_bytes()]),
                Err(_) => record(6, &[&place, &wide(cell)]),
            });
        }
    }
    [records.concat(), record(146, &[]), record(130, &[])].concat()
}

/// A plain font and a struck one; then a plain cell format, a struck one, and one with the built-in format 0%.
fn styles() -> Vec<u8> {
    let font = |flags: u8| record(43, &[&[220, 0, flags, 0], &[0; 17], &wide("Arial")]);
    let format = |number_format: u8, font: u8| record(47, &[&[0, 0, number_format, 0, font, 0], &[0; 10]]);
    let begin_formats = record(617, &[&3u32.to_le_bytes()]);
    [font(0), font(8), begin_formats, format(0, 0), format(0, 1), format(9, 0), record(618, &[])].concat()
}

#[test]
fn an_xlsb_workbook_gives_its_readings_and_their_cells() {
    let listing = record(156, &[&[0, 0, 0, 0, 1, 0, 0, 0], &wide("rId1"), &wide("Замеры")]);
    let book = [record(131, &[]), record(143, &[]), listing, record(144, &[]), record(157, &[&[0; 26]])].concat();
    let links = "<Relationships><Relationship Id=\"rId1\" Target=\"worksheets/sheet1.bin\"/></Relationships>";
    let cells = sheet(&[
        ["CML", "Date", "Thickness mm", "T-min"],
        ["A", "40179", "9.1", "0.7"],
        ["A", "42005", "8.6", "0.7"],
        ["A", "42005", "9.9", "0.7"],
    ]);
    let sheet_links = "<Relationships><Relationship Type=\"x/comments\" Target=\"../comments1.bin\"/></Relationships>";
    let on_c3 = record(635, &[&[0u32, 2, 2, 2, 2].map(u32::to_le_bytes).concat(), &[0; 16]]);
    let comments = [on_c3, record(637, &[&[0], &wide("6.5 beside the weld")])].concat();
    let mut archive = zip::ZipWriter::new(Cursor::new(Vec::new()));
    for (name, bytes) in [
        ("xl/workbook.bin", &book[..]),
        ("xl/_rels/workbook.bin.rels", links.as_bytes()),
        ("xl/worksheets/sheet1.bin", &cells[..]),
        ("xl/worksheets/_rels/sheet1.bin.rels", sheet_links.as_bytes()),
        ("xl/comments1.bin", &comments[..]),
        ("xl/styles.bin", &styles()[..]),
    ] {
        archive.start_file(name, zip::write::SimpleFileOptions::default()).unwrap();
        archive.write_all(bytes).unwrap();
    }
    let bytes = archive.finish().unwrap().into_inner();

    let mut options = Options::default();
    options.mappings = vec![Mapping::from_pairs(&["nominal=10 mm".into()]).unwrap()];
    let all = read(&[File { name: "book.xlsb", bytes: &bytes }], &options).unwrap();
    assert_eq!((all.readings[0].minimum(), all.readings[2].status), (Some(7.0), Status::Withdrawn));
    assert!(all.notices.iter().any(|notice| notice.code == "hidden-rows" && notice.source.ends_with("A2")));
    assert!(all.notices.iter().any(|notice| notice.code == "thinner-not-used" && notice.source.ends_with("C3")));
    let found: Vec<_> =
        all.readings[..2].iter().map(|r| format!("{} {} {}", all.source(r), r.date.unwrap(), r.thickness)).collect();
    assert_eq!(found, ["book.xlsb [Замеры] C2 2010-01-01 9.1", "book.xlsb [Замеры] C3 2015-01-01 8.6"]);
}
