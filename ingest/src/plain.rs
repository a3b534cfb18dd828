//! Any table, by its headers and with its values as they stand: for regressions and tallies of defects.

use crate::Error;
use crate::cells::{self, File, Sheet, column_index};
use crate::mapping::same_header;
use crate::numbers::Measure;

/// The wanted columns of a table.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct PlainTable {
    /// The file and sheet.
    pub place: String,
    /// Each column's header, with any row of units joined on, and its letter.
    pub headers: Vec<(String, String)>,
    pub rows: Vec<PlainRow>,
}

#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct PlainRow {
    /// As the spreadsheet numbers it.
    pub number: u32,
    /// Each cell's text, and its value if it is a plain number.
    pub cells: Vec<Option<(String, Option<f64>)>>,
}

/// Reads the columns with these headers (or letters) from the first visible sheet that has them all.
pub fn read_columns(file: File, sheet: Option<&str>, wanted: &[&str]) -> Result<PlainTable, Error> {
    let sheets = cells::read(file)?;
    let is_meant =
        |own: &&Sheet| sheet.map_or(!own.hidden, |name| own.name.as_deref().is_some_and(|own| same_header(own, name)));
    // The row that has most of the headers, and of those the widest.
    let hits = |&(sheet, at): &(&Sheet, usize)| {
        let row = sheet.row(at);
        let texts = row.iter().filter(|cell| cell.1.measure.plain().is_none()).count();
        (wanted.iter().filter(|name| row.iter().any(|cell| names_column(name, &cell.1.text()))).count(), texts)
    };
    let candidates =
        sheets.iter().filter(is_meant).flat_map(|sheet| (0..sheet.len().min(100)).map(move |at| (sheet, at)));
    let Some((sheet, at)) = candidates.rev().max_by_key(hits) else {
        let names: Vec<&str> = sheets.iter().filter_map(|sheet| sheet.name.as_deref()).collect();
        return Err(match sheet {
            Some(name) => Error::new(
                file.name,
                format!("there is no sheet \"{name}\" with a table"),
                format!("choose from: {}", names.join(", ")),
            ),
            None => Error::new(file.name, "the file is empty", "give a table with a row of headers"),
        });
    };
    let header = sheet.row(at);
    let find = |name: &&str| {
        let exact = header
            .iter()
            .find(|cell| cell.1.text() == **name)
            .or_else(|| header.iter().find(|cell| same_header(name, &cell.1.text())));
        let found = exact.or_else(|| header.iter().find(|cell| names_column(name, &cell.1.text()))).map(|cell| cell.0);
        found.or(column_index(name).filter(|&index| header.id(index).is_some())).ok_or_else(|| {
            let headers: Vec<String> = header.iter().map(|cell| format!("\"{}\"", cell.1.text())).collect();
            Error::new(
                sheet.place(),
                format!("there is no column \"{name}\""),
                format!("choose from {}", headers.join(", ")),
            )
        })
    };
    let columns: Vec<u32> = wanted.iter().map(find).collect::<Result<_, _>>()?;
    let is_unit =
        |text: &str| remlife_units::Unit::find(text.trim_matches(['(', ')', '[', ']'])).is_some() || text == "-";
    let units = (at + 1 < sheet.len()).then(|| sheet.row(at + 1)).filter(|row| {
        row.iter().all(|cell| cell.1.measure == Measure::Nothing)
            && 2 * row.iter().filter(|cell| is_unit(&cell.1.text())).count() > row.cells.len()
    });
    let full_header = |&column: &u32| {
        let unit = units
            .and_then(|row| row.get(column))
            .map(|unit| format!(" [{}]", unit.text().trim_matches(['(', ')', '[', ']'])));
        (
            format!("{}{}", header.get(column).map(|value| value.text()).unwrap_or_default(), unit.unwrap_or_default()),
            cells::column_letters(column),
        )
    };
    let body = sheet
        .rows(at + 1 + usize::from(units.is_some())..sheet.len())
        .filter(|row| columns.iter().any(|&column| row.id(column) != header.id(column)));
    let read = |row: cells::Row| PlainRow {
        number: row.index() + 1,
        cells: columns
            .iter()
            .map(|&column| row.get(column).map(|value| (value.text().into(), value.measure.plain())))
            .collect(),
    };
    Ok(PlainTable {
        place: sheet.place(),
        headers: columns.iter().map(full_header).collect(),
        rows: body.map(read).collect(),
    })
}

/// A header may be named without its unit.
fn names_column(name: &str, header: &str) -> bool {
    same_header(name, header) || header.rsplit_once(['[', '(']).is_some_and(|(bare, _)| same_header(name, bare))
}
