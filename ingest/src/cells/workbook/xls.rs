//! xls. Styles, hidden rows, merges and comments are taken from its records, which [MS-XLS] describes.
//!
//! calamine holds a sheet as the full rectangle around its cells. So it is given a copy of the workbook in which the
//! empty rows and columns are closed up, and each cell is then put back in its place.

use super::{Book, field, put, refusal};
use crate::cells::File;
use crate::cells::marks::{Comment, Marks, Merge, Style, StyleTables, is_percent_format};
use crate::cells::sheet::Sheet;
use crate::{Error, limits};
use calamine::{Data, DataRef, Reader, Xls, XlsOptions};
use foldhash::HashMap;
use std::collections::{BTreeMap, BTreeSet};
use std::io::{self, Cursor, Read, Write};
use std::ops::Range;

const END: u32 = 0x000A;
const COMMENT: u32 = 0x001C;
const ENCRYPTION: u32 = 0x002F;
const FONT: u32 = 0x0031;
const CONTINUATION: u32 = 0x003C;
const OBJECT: u32 = 0x005D;
const COLUMN_INFO: u32 = 0x007D;
const SHEET: u32 = 0x0085;
/// A run of numbers in one row.
const NUMBERS: u32 = 0x00BD;
const CELL_FORMAT: u32 = 0x00E0;
const MERGES: u32 = 0x00E5;
const TEXT_OF_OBJECT: u32 = 0x01B6;
const ROW: u32 = 0x0208;
const NUMBER_FORMAT: u32 = 0x041E;
const BEGIN: u32 = 0x0809;
/// Formula, rich text, shared text, number, text, truth value or error, short number.
const CELLS: [u32; 7] = [0x0006, 0x00D6, 0x00FD, 0x0203, 0x0204, 0x0205, 0x027E];

const EXCEL_97: u32 = 0x0600;
/// No font has this number; the next one in the list is number 5.
const SKIPPED_FONT: usize = 4;
const STRUCK_FONT: u32 = 0x08;
const HIDDEN_ROW: u32 = 0x20;
const HIDDEN_COLUMN: u32 = 0x01;
/// In a run of numbers, each takes this many bytes with its style.
const RUN_ENTRY: usize = 6;

pub fn read(file: File, wanted: &[&str]) -> Result<Vec<Sheet>, Error> {
    let damaged = |error| Error::damaged(file.name, error);
    let mut stream = workbook_stream(file.bytes).map_err(damaged)?;
    if records(&stream, 0).iter().any(|record| record.0 == ENCRYPTION) {
        return Err(super::locked(file));
    }
    let (tables, starts) = globals(&stream);
    let mut scans: Vec<Scan> = starts.into_iter().map(|start| Scan::close_up(&mut stream, start, &tables)).collect();
    let mut options = XlsOptions::default();
    options.max_cells = limits::MAX_XLS_CELLS;
    let copy = compound_file(&stream).map_err(damaged)?;
    let mut reader = Xls::new_with_options(copy, options).map_err(|error| refusal(file, error))?;
    let listed = reader.sheets_metadata().to_vec();
    let book = Book { file, format: "xls", epoch_1904: reader.has_1904_epoch(), listed, wanted };
    book.sheets(|number, name, builder| {
        let scan = std::mem::take(&mut scans[number]);
        builder.sheet.marks = scan.marks;
        let range = reader.worksheet_range(name).map_err(|error| refusal(file, error))?;
        let (top, left) = range.start().unwrap_or_default();
        range.used_cells().try_for_each(|(row, column, data)| {
            let position = (scan.rows[top as usize + row], scan.columns[left as usize + column]);
            let value = match data {
                Data::Int(number) => DataRef::Int(*number),
                Data::Float(number) => DataRef::Float(*number),
                Data::DateTime(date) => DataRef::DateTime(*date),
                other => DataRef::String(other.to_string()),
            };
            put(builder, position, &value, scan.styles.get(&position).copied().unwrap_or_default())
        })
    })
}

fn workbook_stream(bytes: &[u8]) -> io::Result<Vec<u8>> {
    let mut compound = cfb::CompoundFile::open(Cursor::new(bytes))?;
    let name = if compound.is_stream("Workbook") { "Workbook" } else { "Book" };
    let mut stream = Vec::new();
    compound.open_stream(name)?.read_to_end(&mut stream)?;
    Ok(stream)
}

fn compound_file(stream: &[u8]) -> io::Result<Cursor<Vec<u8>>> {
    let mut compound = cfb::CompoundFile::create(Cursor::new(Vec::new()))?;
    let mut part = compound.create_stream("Workbook")?;
    part.write_all(stream)?;
    part.flush()?;
    drop(part);
    Ok(compound.into_inner())
}

/// The type and the bytes of each record of the part that starts here, without those of any chart inside it.
fn records(stream: &[u8], mut at: usize) -> Vec<(u32, Range<usize>)> {
    let mut records = Vec::new();
    let mut depth = 0;
    while at.saturating_add(4) <= stream.len() {
        let kind = field(stream, at, 2);
        let bytes = at + 4..(at + 4 + field(stream, at + 2, 2) as usize).min(stream.len());
        at = bytes.end;
        depth += usize::from(kind == BEGIN);
        match kind {
            END if depth <= 1 => break,
            END => depth -= 1,
            _ if depth <= 1 => records.push((kind, bytes)),
            _ => {}
        }
    }
    records
}

/// The workbook's styles, and where each sheet starts.
fn globals(stream: &[u8]) -> (StyleTables, Vec<usize>) {
    let mut tables = StyleTables::default();
    let mut starts = Vec::new();
    // A format's code follows its number and its length, and since Excel 97 a longer length and a flag.
    let code_at = if field(stream, 4, 2) == EXCEL_97 { 5 } else { 3 };
    for (kind, bytes) in records(stream, 0) {
        let record = &stream[bytes];
        match kind {
            FONT => {
                tables.struck_fonts.extend((tables.struck_fonts.len() == SKIPPED_FONT).then_some(false));
                tables.struck_fonts.push(field(record, 2, 2) & STRUCK_FONT != 0);
            }
            NUMBER_FORMAT => {
                let code: String =
                    record.iter().skip(code_at).filter(|&&byte| byte != 0).map(|&b| char::from(b)).collect();
                tables.percent_formats.insert(field(record, 0, 2), is_percent_format(&code));
            }
            CELL_FORMAT => tables.add_style(field(record, 0, 2) as usize, field(record, 2, 2)),
            SHEET => starts.push(field(record, 0, 4) as usize),
            _ => {}
        }
    }
    (tables, starts)
}

#[derive(Default)]
struct Scan {
    marks: Marks,
    styles: HashMap<(u32, u32), Style>,
    /// The rows and the columns that hold a cell, in order.
    rows: Vec<u32>,
    columns: Vec<u32>,
}

impl Scan {
    /// Scans a sheet, and renumbers its cells so that no empty row or column is left between them.
    fn close_up(stream: &mut [u8], start: usize, tables: &StyleTables) -> Self {
        let records = records(stream, start);
        let scan = Self::of(stream, &records, tables);
        for (kind, bytes) in records {
            let record = &mut stream[bytes];
            if (kind == NUMBERS || CELLS.contains(&kind)) && record.len() >= RUN_ENTRY {
                renumber(record, 0, &scan.rows);
                renumber(record, 2, &scan.columns);
                if kind == NUMBERS {
                    renumber(record, record.len() - 2, &scan.columns);
                }
            }
        }
        scan
    }

    fn of(stream: &[u8], records: &[(u32, Range<usize>)], tables: &StyleTables) -> Self {
        let mut scan = Self::default();
        let mut rows = BTreeSet::new();
        let mut columns = BTreeSet::new();
        for (kind, bytes) in records {
            let record = &stream[bytes.clone()];
            let word = |at: usize| field(record, at, 2);
            let cells = match *kind {
                NUMBERS => record.len().saturating_sub(RUN_ENTRY) / RUN_ENTRY,
                _ => usize::from(CELLS.contains(kind)),
            };
            for at in 0..cells {
                let position = (word(0), word(2) + at as u32);
                rows.insert(position.0);
                columns.insert(position.1);
                scan.styles.extend(tables.telling(word(4 + RUN_ENTRY * at) as usize).map(|style| (position, style)));
            }
            match *kind {
                ROW if word(12) & HIDDEN_ROW != 0 => scan.marks.hidden_rows.push(word(0)..=word(0)),
                COLUMN_INFO if word(8) & HIDDEN_COLUMN != 0 => scan.marks.hidden_columns.push(word(0)..=word(2)),
                MERGES => {
                    let merge = |at| Merge { rows: word(at)..=word(at + 2), columns: word(at + 4)..=word(at + 6) };
                    scan.marks.merges.extend((2..record.len()).step_by(8).map(merge));
                }
                _ => {}
            }
        }
        scan.marks.comments = comments(stream, records);
        scan.rows = rows.into_iter().collect();
        scan.columns = columns.into_iter().collect();
        scan
    }
}

/// Each object that has a text is followed by that. One that is a comment is later given its cell, by its number.
fn comments(stream: &[u8], records: &[(u32, Range<usize>)]) -> Vec<Comment> {
    let mut by_object: BTreeMap<u32, Comment> = BTreeMap::new();
    let mut object = 0;
    for (at, (kind, bytes)) in records.iter().enumerate() {
        let record = &stream[bytes.clone()];
        match *kind {
            OBJECT => object = field(record, 6, 2),
            TEXT_OF_OBJECT => {
                let pieces = records[at + 1..].iter().take_while(|next| next.0 == CONTINUATION);
                let text = pieces.flat_map(|(_, bytes)| letters(&stream[bytes.clone()]).chars().collect::<Vec<_>>());
                by_object.entry(object).or_default().text = text.take(field(record, 10, 2) as usize).collect();
            }
            COMMENT => {
                by_object.entry(field(record, 6, 2)).or_default().cell =
                    Some((field(record, 0, 2), field(record, 2, 2)))
            }
            _ => {}
        }
    }
    by_object.into_values().collect()
}

/// A first byte says whether each letter takes one byte or two.
fn letters(piece: &[u8]) -> String {
    match piece {
        [0, bytes @ ..] => bytes.iter().map(|&byte| char::from(byte)).collect(),
        [_, bytes @ ..] => encoding_rs::UTF_16LE.decode_without_bom_handling(bytes).0.into_owned(),
        [] => String::new(),
    }
}

/// Replaces the number of a row or a column with its rank among those in use.
fn renumber(record: &mut [u8], at: usize, used: &[u32]) {
    let number = field(record, at, 2);
    let rank = used.partition_point(|&other| other < number) as u16;
    record[at..at + 2].copy_from_slice(&rank.to_le_bytes());
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_comment_has_the_text_that_follows_its_object() {
        let record = |kind: u32, body: &[u8]| [&[kind as u8, (kind >> 8) as u8, body.len() as u8, 0], body].concat();
        let stream = [
            record(OBJECT, &[0x15, 0, 0x12, 0, 0x19, 0, 7, 0]),
            record(TEXT_OF_OBJECT, &[0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 7, 0, 16, 0]),
            record(CONTINUATION, b"\0pit 3.2"),
            // The fonts of the text.
            record(CONTINUATION, &[0; 16]),
            record(COMMENT, &[5, 0, 2, 0, 0, 0, 7, 0]),
        ]
        .concat();
        let found = comments(&stream, &records(&stream, 0));
        assert_eq!((found.len(), found[0].cell, found[0].text.as_str()), (1, Some((5, 2)), "pit 3.2"));
    }
}
