//! An xlsb workbook of invented readings, put together from the records of [MS-XLSB].

use remlife_ingest::{File, Options, read};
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

fn sheet(rows: &[[&str; 3]]) -> Vec<u8> {
    let extent = [0, rows.len() as u32 - 1, 0, 2].map(u32::to_le_bytes).concat();
    let mut records = vec![record(129, &[]), record(148, &[&extent]), record(145, &[])];
    for (row, cells) in (0u32..).zip(rows) {
        records.push(record(0, &[&row.to_le_bytes(), &[0; 13]]));
        records.extend((0u64..).zip(cells).map(|(column, cell)| match cell.parse::<f64>() {
            Ok(number) => record(5, &[&column.to_le_bytes(), &number.to_le_bytes()]),
            Err(_) => record(6, &[&column.to_le_bytes(), &wide(cell)]),
        }));
    }
    [records.concat(), record(146, &[]), record(130, &[])].concat()
}

#[test]
fn an_xlsb_workbook_gives_its_readings_and_their_cells() {
    let listing = record(156, &[&[0, 0, 0, 0, 1, 0, 0, 0], &wide("rId1"), &wide("Замеры")]);
    let book = [record(131, &[]), record(143, &[]), listing, record(144, &[]), record(157, &[&[0; 26]])].concat();
    let links = "<Relationships><Relationship Id=\"rId1\" Target=\"worksheets/sheet1.bin\"/></Relationships>";
    let cells = sheet(&[["CML", "Date", "Thickness mm"], ["A", "40179", "9.1"], ["A", "42005", "8.6"]]);
    let mut archive = zip::ZipWriter::new(Cursor::new(Vec::new()));
    for (name, bytes) in [
        ("xl/workbook.bin", &book[..]),
        ("xl/_rels/workbook.bin.rels", links.as_bytes()),
        ("xl/worksheets/sheet1.bin", &cells[..]),
    ] {
        archive.start_file(name, zip::write::SimpleFileOptions::default()).unwrap();
        archive.write_all(bytes).unwrap();
    }
    let bytes = archive.finish().unwrap().into_inner();

    let all = read(&[File { name: "book.xlsb", bytes: &bytes }], &Options::default()).unwrap();
    let found: Vec<_> =
        all.readings.iter().map(|r| format!("{} {} {}", all.source(r), r.date.unwrap(), r.thickness)).collect();
    assert_eq!(found, ["book.xlsb [Замеры] C2 2010-01-01 9.1", "book.xlsb [Замеры] C3 2015-01-01 8.6"]);
}
