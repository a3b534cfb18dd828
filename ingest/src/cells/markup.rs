//! Tables in markup: OpenDocument, and the HTML and XML that databases export under the name `.xls`.
//!
//! calamine holds an ods sheet as a full rectangle, which one stray cell makes enormous.

use super::sheet::{Builder, Sheet};
use crate::{Error, limits};
use quick_xml::events::{BytesStart, Event};
use std::io::BufRead;

pub fn is_markup(text: &str) -> bool {
    let start = text[..text.floor_char_boundary(200)].trim_start().to_lowercase();
    ["<?xml", "<html", "<!doctype", "<table", "<meta", "<head", "<body", "<div", "<style"]
        .iter()
        .any(|tag| start.starts_with(tag))
}

#[derive(Default)]
struct OpenCell {
    text: String,
    /// The stored value, where the text is only how it is shown.
    number: Option<f64>,
    date: Option<String>,
    repeats: u32,
    width: u32,
}

#[derive(Default)]
struct Tables<'a> {
    file: &'a str,
    format: &'a str,
    done: Vec<Sheet>,
    builder: Option<Builder>,
    style: String,
    hidden_styles: Vec<String>,
    worksheet: Option<String>,
    row: u32,
    row_repeats: u32,
    column: u32,
    cell: Option<OpenCell>,
    filled: Vec<(u32, OpenCell)>,
    /// For each column, the row at which an HTML cell that spans rows ends.
    covered: Vec<u32>,
    in_comment: bool,
}

pub fn read(file: &str, source: impl BufRead, format: &str) -> Result<Vec<Sheet>, Error> {
    let mut reader = quick_xml::Reader::from_reader(source);
    let config = reader.config_mut();
    (config.check_end_names, config.allow_unmatched_ends, config.allow_dangling_amp) = (false, true, true);
    config.expand_empty_elements = true;
    let (mut tables, mut buffer) = (Tables { file, format, ..Tables::default() }, Vec::new());
    loop {
        match reader.read_event_into(&mut buffer).map_err(|error| Error::damaged(file, error))? {
            Event::Start(tag) => tables.open(&tag)?,
            Event::End(tag) => tables.close(&tag.local_name().as_ref().to_ascii_lowercase())?,
            Event::Text(text) => tables.write(&String::from_utf8_lossy(&text)),
            Event::GeneralRef(name) => {
                let escaped = format!("&{};", String::from_utf8_lossy(&name));
                tables.write(&quick_xml::escape::unescape(&escaped).unwrap_or(" ".into()));
            }
            Event::Eof if tables.builder.is_some() => return Err(Error::damaged(file, "it ends inside a table")),
            Event::Eof => return Ok(tables.done),
            _ => {}
        }
        buffer.clear();
    }
}

fn attribute(tag: &BytesStart, name: &str) -> Option<String> {
    let found = tag
        .html_attributes()
        .flatten()
        .find(|one| one.key.local_name().as_ref().eq_ignore_ascii_case(name.as_bytes()))?;
    let text = String::from_utf8_lossy(&found.value).into_owned();
    Some(quick_xml::escape::unescape(&text).map(Into::into).unwrap_or(text))
}

impl Tables<'_> {
    fn write(&mut self, text: &str) {
        if let Some(cell) = self.cell.as_mut().filter(|_| !self.in_comment) {
            cell.text.push_str(text);
        }
    }

    fn open(&mut self, tag: &BytesStart) -> Result<(), Error> {
        let count = |name| attribute(tag, name).and_then(|text| text.parse::<u32>().ok());
        match &tag.local_name().as_ref().to_ascii_lowercase()[..] {
            b"style" => self.style = attribute(tag, "name").unwrap_or_default(),
            b"table-properties" if attribute(tag, "display").as_deref() == Some("false") => {
                self.hidden_styles.push(self.style.clone());
            }
            b"worksheet" => self.worksheet = attribute(tag, "name"),
            b"table" => {
                self.close(b"table")?;
                let name = attribute(tag, "name").or(self.worksheet.take());
                let mut builder = Builder::new(self.file, name.as_deref(), self.format);
                builder.sheet.hidden =
                    attribute(tag, "style-name").is_some_and(|style| self.hidden_styles.contains(&style));
                (self.builder, self.row, self.covered) = (Some(builder), 0, Vec::new());
            }
            b"table-row" | b"tr" | b"row" => {
                self.close(b"tr")?;
                self.row = count("index").map_or(self.row, |index| index.saturating_sub(1));
                (self.column, self.row_repeats) = (0, count("number-rows-repeated").unwrap_or(1));
            }
            b"table-cell" | b"covered-table-cell" | b"td" | b"th" | b"cell" => {
                self.close(b"td")?;
                self.column = count("index").map_or(self.column, |index| index.saturating_sub(1));
                while self.covered.get(self.column as usize).is_some_and(|&end| end > self.row) {
                    self.column += 1;
                }
                let width = count("colspan").or(count("mergeacross").map(|more| more.saturating_add(1))).unwrap_or(1);
                if let Some(height) = count("rowspan") {
                    let (from, to) =
                        (self.column.min(1 << 14) as usize, self.column.saturating_add(width).min(1 << 14) as usize);
                    self.covered.resize(self.covered.len().max(to), 0);
                    self.covered[from..to].fill(self.row.saturating_add(height));
                }
                let is_number = attribute(tag, "value-type").is_some_and(|kind| kind == "float");
                let number = attribute(tag, "value").filter(|_| is_number).and_then(|text| text.parse().ok());
                let repeats = count("number-columns-repeated").unwrap_or(1);
                self.cell =
                    Some(OpenCell { text: String::new(), number, date: attribute(tag, "date-value"), repeats, width });
            }
            b"annotation" | b"comment" => self.in_comment = true,
            b"p" | b"s" | b"br" | b"line-break" | b"tab" => self.write(" "),
            _ => {}
        }
        Ok(())
    }

    /// Closing an element closes those inside it, because HTML need not.
    fn close(&mut self, name: &[u8]) -> Result<(), Error> {
        match name {
            b"annotation" | b"comment" => self.in_comment = false,
            b"table-cell" | b"covered-table-cell" | b"td" | b"th" | b"cell" => {
                if let Some(cell) = self.cell.take() {
                    let column = self.column;
                    self.column = column.saturating_add(cell.repeats.max(cell.width));
                    if cell.number.is_some() || cell.date.is_some() || !cell.text.trim().is_empty() {
                        self.filled.push((column, cell));
                    }
                }
            }
            b"table-row" | b"tr" | b"row" => {
                self.close(b"td")?;
                self.end_row()?;
            }
            b"table" => {
                self.close(b"tr")?;
                self.done.extend(self.builder.take().map(Builder::finish));
            }
            _ => {}
        }
        Ok(())
    }

    fn end_row(&mut self) -> Result<(), Error> {
        let rows = self.row..self.row.saturating_add(std::mem::take(&mut self.row_repeats));
        let (filled, end) = (std::mem::take(&mut self.filled), rows.end);
        let width: usize = filled.iter().map(|cell| cell.1.repeats as usize).sum();
        if width.saturating_mul(rows.len()) > limits::MAX_CELLS {
            return Err(limits::too_many_cells(self.file));
        }
        if let Some(builder) = self.builder.as_mut().filter(|builder| width > 0 && !builder.sheet.hidden) {
            for (row, (first, cell)) in rows.flat_map(|row| filled.iter().map(move |cell| (row, cell))) {
                for column in *first..first.saturating_add(cell.repeats) {
                    match (cell.number, cell.date.as_deref().and_then(crate::dates::parse_plain)) {
                        (Some(number), _) => builder.number(row, column, number)?,
                        (_, Some(date)) => builder.date(row, column, date)?,
                        _ => builder.text(row, column, &cell.text)?,
                    }
                }
            }
        }
        self.row = end;
        Ok(())
    }
}
