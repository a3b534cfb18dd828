//! xlsb. Styles, hidden rows and merges are taken from its records, which [MS-XLSB] describes.

use super::package::Package;
use super::records::{each_record, wide_text};
use super::{Book, comments, field, put, refusal};
use crate::Error;
use crate::cells::File;
use crate::cells::marks::{Marks, Merge, Style, StyleTables, is_percent_format};
use crate::cells::sheet::Sheet;
use calamine::{Reader, Xlsb};
use foldhash::HashMap;
use std::io::{self, BufRead, Cursor};
use std::ops::RangeInclusive;

const ROW_HEADER: u32 = 0;
/// Cells that give their column.
const CELLS: RangeInclusive<u32> = 1..=11;
/// Cells that stand right of the one before.
const SHORT_CELLS: RangeInclusive<u32> = 12..=18;
const FONT: u32 = 43;
const NUMBER_FORMAT: u32 = 44;
const CELL_FORMAT: u32 = 47;
const COLUMN_INFO: u32 = 60;
const SHEET: u32 = 156;
const MERGE: u32 = 176;
/// The cell formats before this record are those of named styles, which cells do not refer to.
const BEGIN_CELL_FORMATS: u32 = 617;

const STRUCK_FONT: u32 = 0x08;
const HIDDEN_ROW: u32 = 0x10;
const HIDDEN_COLUMN: u32 = 0x01;

pub fn read(file: File, package: &Package, wanted: &[&str]) -> Result<Vec<Sheet>, Error> {
    let refuse = |error| refusal(file, error);
    let damaged = |error| Error::damaged(file.name, error);
    let mut reader = Xlsb::new(Cursor::new(file.bytes)).map_err(refuse)?;
    let listed = reader.sheets_metadata().to_vec();
    let book = Book { file, format: "xlsb", epoch_1904: reader.has_1904_epoch(), listed, wanted };
    let tables = package.part("styles.bin", style_tables).map_err(damaged)?.unwrap_or_default();
    let ids = package.part("workbook.bin", link_ids).map_err(damaged)?.unwrap_or_default();
    let links = package.links("workbook.bin").map_err(damaged)?;
    book.sheets(|_, name, builder| {
        let mut styles = HashMap::default();
        if let Some(part) = ids.get(name).and_then(|id| links.get(id)) {
            let marks = &mut builder.sheet.marks;
            package.part(part, |source| scan(source, &tables, &mut styles, marks)).map_err(damaged)?;
            marks.comments = comments::read(package, part).map_err(damaged)?;
        }
        let mut cells = reader.worksheet_cells_reader(name).map_err(refuse)?;
        while let Some(cell) = cells.next_cell().map_err(refuse)? {
            let style = styles.get(&cell.get_position()).copied().unwrap_or_default();
            put(builder, cell.get_position(), cell.get_value(), style)?;
        }
        Ok(())
    })
}

/// The id of each sheet's link, by the sheet's name.
fn link_ids(source: &mut dyn BufRead) -> io::Result<HashMap<String, String>> {
    let mut ids = HashMap::default();
    each_record(source, |kind, record| {
        if kind == SHEET {
            let (id, end) = wide_text(record, 8);
            ids.insert(wide_text(record, end).0, id);
        }
    })?;
    Ok(ids)
}

fn style_tables(source: &mut dyn BufRead) -> io::Result<StyleTables> {
    let mut tables = StyleTables::default();
    each_record(source, |kind, record| match kind {
        FONT => tables.struck_fonts.push(field(record, 2, 2) & STRUCK_FONT != 0),
        NUMBER_FORMAT => {
            tables.percent_formats.insert(field(record, 0, 2), is_percent_format(&wide_text(record, 2).0));
        }
        BEGIN_CELL_FORMATS => tables.styles.clear(),
        CELL_FORMAT => tables.add_style(field(record, 4, 2) as usize, field(record, 2, 2)),
        _ => {}
    })?;
    Ok(tables)
}

fn scan(
    source: &mut dyn BufRead,
    tables: &StyleTables,
    styles: &mut HashMap<(u32, u32), Style>,
    marks: &mut Marks,
) -> io::Result<()> {
    let mut row = 0;
    let mut next_column = 0;
    each_record(source, |kind, record| {
        let span = |at: usize| field(record, at, 4)..=field(record, at + 4, 4);
        let mut cell = |column: u32, style: u32| {
            styles.extend(tables.telling(style as usize).map(|style| ((row, column), style)));
            column.saturating_add(1)
        };
        match kind {
            _ if CELLS.contains(&kind) => next_column = cell(field(record, 0, 4), field(record, 4, 3)),
            _ if SHORT_CELLS.contains(&kind) => next_column = cell(next_column, field(record, 0, 3)),
            ROW_HEADER => {
                row = field(record, 0, 4);
                next_column = 0;
                marks.hidden_rows.extend((field(record, 11, 1) & HIDDEN_ROW != 0).then_some(row..=row));
            }
            COLUMN_INFO if field(record, 16, 1) & HIDDEN_COLUMN != 0 => marks.hidden_columns.push(span(0)),
            MERGE => marks.merges.push(Merge { rows: span(0), columns: span(8) }),
            _ => {}
        }
    })
}
