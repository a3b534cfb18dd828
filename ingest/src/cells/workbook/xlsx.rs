//! xlsx and xlsm. A second pass over each sheet, beside calamine's, finds what is hidden, merged or not calculated.

use super::package::{Package, attribute, each_event, position};
use super::{Book, comments, put, refusal};
use crate::Error;
use crate::cells::File;
use crate::cells::builder::Builder;
use crate::cells::marks::{Marks, Merge, Style, is_percent_format};
use crate::cells::sheet::Sheet;
use calamine::{Reader, Xlsx};
use quick_xml::events::{BytesStart, Event};
use std::io::{self, BufRead, Cursor};

/// With this many sheets, a second reader is worth its own copy of the workbook's texts.
const MANY_SHEETS: usize = 4;

pub fn read(file: File, package: &Package, wanted: &[&str]) -> Result<Vec<Sheet>, Error> {
    let open = || Xlsx::new(Cursor::new(file.bytes)).map_err(|error| refusal(file, error));
    let mut reader = open()?;
    let listed = reader.sheets_metadata().to_vec();
    let book = Book { file, format: "xlsx", epoch_1904: reader.has_1904_epoch(), listed, wanted };
    let damaged = |error| Error::damaged(file.name, error);
    let ids = package.pairs("workbook.xml", "sheet", ["name", "id"]).map_err(damaged)?;
    let links = package.links("workbook.xml").map_err(damaged)?;
    let read_with = |reader: &mut Xlsx<Cursor<&[u8]>>, numbers| {
        book.some_sheets(numbers, |_, name, builder| {
            let part = ids.iter().find(|id| id.0 == name).and_then(|id| links.get(&id.1));
            let (filled, scan) = rayon::join(
                || fill(reader, file, name, builder),
                || part.map_or(Ok(Scan::default()), |part| Scan::of(package, part)),
            );
            filled?;
            scan.map_err(damaged)?.apply(builder)
        })
    };
    let count = book.listed.len();
    if count < MANY_SHEETS {
        return read_with(&mut reader, 0..count);
    }
    let (first_half, second_half) =
        rayon::join(|| read_with(&mut reader, 0..count / 2), || read_with(&mut open()?, count / 2..count));
    Ok(first_half?.into_iter().chain(second_half?).collect())
}

fn fill(reader: &mut Xlsx<Cursor<&[u8]>>, file: File, name: &str, builder: &mut Builder) -> Result<(), Error> {
    let refuse = |error| refusal(file, error);
    let mut cells = reader.worksheet_cells_reader(name).map_err(refuse)?;
    let styles: Vec<Style> = cells.styles().iter().map(style).collect();
    while let Some((cell, index)) = cells.next_cell_with_style_id().map_err(refuse)? {
        put(builder, cell.get_position(), cell.get_value(), styles.get(index).copied().unwrap_or_default())?;
    }
    Ok(())
}

fn style(style: &calamine::Style) -> Style {
    Style {
        percent: style.number_format.as_ref().is_some_and(|format| is_percent_format(&format.format_code)),
        struck: style.font.as_ref().is_some_and(|font| font.strikethrough),
    }
}

/// What the cell that is being scanned has shown so far.
#[derive(Default)]
struct OpenCell {
    has_formula: bool,
    /// Its result is text, which may well be empty.
    gives_text: bool,
    in_value: bool,
    stored: Option<Stored>,
}

#[derive(Clone, Copy, PartialEq)]
enum Stored {
    Zero,
    Other,
}

#[derive(Default)]
struct Scan {
    marks: Marks,
    row: u32,
    column: u32,
    cell: OpenCell,
    /// Formulas with no stored result.
    empty: Vec<(u32, u32)>,
    /// Formulas whose stored result is 0, as long as no formula has another.
    zeros: Vec<(u32, u32)>,
    is_calculated: bool,
}

impl Scan {
    fn of(package: &Package, part: &str) -> io::Result<Self> {
        let mut scan = Self::default();
        if package.part(part, has_marks)? == Some(true) {
            package.part(part, |source| each_event(source, |event| scan.see(event)))?;
        }
        scan.marks.comments = comments::read(package, part)?;
        Ok(scan)
    }

    fn see(&mut self, event: Event) {
        match event {
            Event::Start(tag) => self.open(&tag),
            Event::Text(text) if self.cell.in_value => {
                self.cell.stored = Some(if &text[..] == b"0" { Stored::Zero } else { Stored::Other });
            }
            Event::End(tag) => match tag.local_name().as_ref() {
                b"v" => self.cell.in_value = false,
                b"c" => self.close_cell(),
                b"row" => self.row = self.row.saturating_add(1),
                _ => {}
            },
            _ => {}
        }
    }

    fn open(&mut self, tag: &BytesStart) {
        let index = |name| attribute(tag, name)?.parse::<u32>().ok()?.checked_sub(1);
        let is_hidden = || attribute(tag, "hidden").is_some_and(|hidden| hidden == "1" || hidden == "true");
        match tag.local_name().as_ref() {
            b"col" if is_hidden() => {
                self.marks.hidden_columns.extend(index("min").zip(index("max")).map(|(first, last)| first..=last));
            }
            b"row" => {
                self.row = index("r").unwrap_or(self.row);
                self.column = 0;
                self.marks.hidden_rows.extend(is_hidden().then_some(self.row..=self.row));
            }
            b"c" => {
                (self.row, self.column) =
                    attribute(tag, "r").and_then(|r| position(&r)).unwrap_or((self.row, self.column));
                let gives_text = attribute(tag, "t").is_some_and(|kind| kind == "str" || kind == "inlineStr");
                self.cell = OpenCell { gives_text, ..OpenCell::default() };
            }
            b"f" => self.cell.has_formula = true,
            b"v" => self.cell.in_value = true,
            b"mergeCell" => self.marks.merges.extend(attribute(tag, "ref").and_then(|range| merge(&range))),
            _ => {}
        }
    }

    fn close_cell(&mut self) {
        let cell = std::mem::take(&mut self.cell);
        match cell.stored {
            _ if !cell.has_formula => {}
            None if !cell.gives_text => self.empty.push((self.row, self.column)),
            Some(Stored::Zero) if !self.is_calculated => self.zeros.push((self.row, self.column)),
            Some(Stored::Zero) => {}
            _ => self.is_calculated = true,
        }
        self.column = self.column.saturating_add(1);
    }

    fn apply(self, builder: &mut Builder) -> Result<(), Error> {
        let marks = &mut builder.sheet.marks;
        marks.hidden_rows = self.marks.hidden_rows;
        marks.hidden_columns = self.marks.hidden_columns;
        marks.merges = self.marks.merges;
        marks.comments = self.marks.comments;
        // Some programs that write workbooks store 0 for every formula, and leave it to Excel to calculate them.
        let placeholders = if self.is_calculated { &[][..] } else { &self.zeros };
        self.empty.iter().chain(placeholders).try_for_each(|&(row, column)| builder.uncalculated(row, column))
    }
}

/// Whether a sheet may hold anything that the scan looks for. Searching is far quicker than parsing.
fn has_marks(source: &mut dyn BufRead) -> io::Result<bool> {
    /// More than the longest of the signs, so that one which two reads cut apart is found.
    const OVERLAP: usize = 16;
    let signs =
        ["<f", ":f>", ":f ", "hidden=\"1", "hidden=\"t", "hidden='", "mergeCell"].map(memchr::memmem::Finder::new);
    let mut window = Vec::new();
    loop {
        let read = source.fill_buf()?;
        if read.is_empty() {
            return Ok(false);
        }
        window.drain(..window.len().saturating_sub(OVERLAP));
        window.extend_from_slice(read);
        let length = read.len();
        source.consume(length);
        if signs.iter().any(|sign| sign.find(&window).is_some()) {
            return Ok(true);
        }
    }
}

fn merge(range: &str) -> Option<Merge> {
    let (first, last) = range.split_once(':')?;
    let (top, left) = position(first)?;
    let (bottom, right) = position(last)?;
    Some(Merge { rows: top..=bottom, columns: left..=right })
}
