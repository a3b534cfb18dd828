//! Any table, by its headers and with its values as they stand: for regressions and tallies of defects.

use crate::cells::{self, File, Sheet, column_index};
use crate::mapping::same_header;
use crate::numbers::Measure;
use crate::plain_numbers::Notation;
use crate::{Error, Notice};

/// The wanted columns of a table.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct PlainTable {
    /// The file and sheet.
    pub place: String,
    /// Each column's header, with any row of units joined on, and its letter.
    pub headers: Vec<(String, String)>,
    pub rows: Vec<PlainRow>,
    /// Where the file holds more such data than was read, or may hold it otherwise.
    pub notices: Vec<Notice>,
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
    let sheets = cells::read(file, sheet.as_slice())?;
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
    let is_chosen = sheet.is_some();
    let Some((sheet, at)) = candidates.clone().rev().max_by_key(hits) else {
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
    let notations: Vec<Notation> =
        columns.iter().map(|column| Notation::of(sheet, *column, &full_header(column).0)).collect();
    let read = |row: cells::Row| {
        let cell = |(&column, notation): (&u32, &Notation)| {
            row.get(column).map(|value| (value.text().into(), notation.number(value)))
        };
        PlainRow { number: row.index() + 1, cells: columns.iter().zip(&notations).map(cell).collect() }
    };
    let mut notices = twin_columns(sheet, at, wanted, &columns);
    notices.extend(changed_header(sheet, at, &columns));
    for (&column, notation) in columns.iter().zip(&notations) {
        notices.extend(doubtful_number(sheet, body.clone(), column, notation));
    }
    if !is_chosen {
        let as_good = candidates.filter(|other| hits(other).0 == hits(&(sheet, at)).0);
        notices.extend(twin_sheets(sheet, as_good.map(|(other, _)| other)));
    }
    Ok(PlainTable {
        notices,
        place: sheet.place(),
        headers: columns.iter().map(full_header).collect(),
        rows: body.map(read).collect(),
    })
}

/// The first number of a column that might have been read a thousand times as large, or as small.
fn doubtful_number<'a>(
    sheet: &Sheet,
    mut body: impl Iterator<Item = cells::Row<'a>>,
    column: u32,
    notation: &Notation,
) -> Option<Notice> {
    let (row, value) =
        body.find_map(|row| Some((row, row.get(column).filter(|value| notation.is_in_doubt(value))?)))?;
    let message = format!(
        "\"{}\" is read as {}, and so are numbers like it in this column; if that is wrong, write them with a decimal \
         point and no mark between thousands",
        value.text(),
        notation.number(value)?
    );
    Some(Notice::new("thousands-or-decimals", sheet.place_of(row.index(), column), message))
}

/// A header that was asked for and that more than one column has.
fn twin_columns(sheet: &Sheet, header_row: usize, wanted: &[&str], columns: &[u32]) -> Vec<Notice> {
    let header = sheet.row(header_row);
    let twin = |(name, &column): (&&str, &u32)| {
        let own = header.get(column)?.text();
        let is_twin =
            |text: &str| if same_header(name, &own) { same_header(name, text) } else { names_column(name, text) };
        let (other, _) = header.iter().find(|(other, value)| *other != column && is_twin(&value.text()))?;
        let [taken, other] = [column, other].map(cells::column_letters);
        let message = format!(
            "columns {taken} and {other} are both headed \"{name}\", and only {taken} is read; name the column by its \
             letter"
        );
        Some(Notice::new("twin-columns", sheet.place(), message))
    };
    wanted.iter().zip(columns).filter_map(twin).collect()
}

/// A header that comes again further down, with another unit.
fn changed_header(sheet: &Sheet, header_row: usize, columns: &[u32]) -> Option<Notice> {
    let header = sheet.row(header_row);
    let in_column = |&column: &u32| {
        let first = header.get(column)?.text();
        let (bare, _) = first.rsplit_once(['[', '('])?;
        let is_changed = |text: &str| names_column(bare, text) && !same_header(text, &first);
        let mut rows = sheet.rows(header_row + 1..sheet.len());
        let row = rows.find(|row| row.get(column).is_some_and(|value| is_changed(&value.text())))?;
        let message = format!(
            "the header changes here, and the rows below are still read as \"{first}\"; give them a table of their own"
        );
        Some(Notice::new("header-changes", sheet.place_of(row.index(), column), message))
    };
    columns.iter().find_map(in_column)
}

/// The other sheets that have the same columns.
fn twin_sheets<'a>(sheet: &Sheet, alike: impl Iterator<Item = &'a Sheet>) -> Option<Notice> {
    let mut names: Vec<&str> =
        alike.filter(|other| other.name != sheet.name).filter_map(|other| other.name.as_deref()).collect();
    names.dedup();
    let message = format!(
        "only this sheet is read, and \"{}\" has the same columns; give `sheet`, with a member for each one",
        names.join("\", \"")
    );
    (!names.is_empty()).then(|| Notice::new("twin-sheets", sheet.place(), message))
}

/// A header may be named without its unit.
fn names_column(name: &str, header: &str) -> bool {
    same_header(name, header) || header.rsplit_once(['[', '(']).is_some_and(|(bare, _)| same_header(name, bare))
}
