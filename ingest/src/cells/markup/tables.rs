//! Builds sheets from the tags of a table, whichever markup they are in.

use super::Tag;
use super::styles::Styles;
use crate::cells::builder::Builder;
use crate::cells::is_wanted;
use crate::cells::marks::{Comment, Merge, Style};
use crate::cells::sheet::Sheet;
use crate::{Error, limits};

/// The elements of HTML that start a line of text.
const LINE_STARTS: [&str; 12] = ["p", "br", "div", "li", "title", "caption", "h1", "h2", "h3", "h4", "h5", "h6"];
/// No spreadsheet is wider.
const WIDEST: u32 = 1 << 14;

#[derive(Default)]
struct OpenCell {
    text: String,
    /// The stored value, where the text is only how it is shown.
    number: Option<f64>,
    date: Option<String>,
    style: Style,
    /// It has a formula, and nothing so far says that a result is stored.
    uncalculated: bool,
    /// Some of its text is not struck through.
    has_plain_text: bool,
    repeats: u32,
    width: u32,
}

#[derive(Default)]
pub struct Tables<'a> {
    file: &'a str,
    format: &'a str,
    wanted: &'a [&'a str],
    is_html: bool,
    done: Vec<Sheet>,
    builder: Option<Builder>,
    styles: Styles,
    worksheet: Option<String>,
    row: u32,
    row_repeats: u32,
    row_is_struck: bool,
    column: u32,
    cell: Option<OpenCell>,
    filled: Vec<(u32, OpenCell)>,
    /// For each column, the row at which an HTML cell that spans rows ends.
    covered: Vec<u32>,
    /// The name of the element inside a cell that strikes its text through.
    striking: Option<String>,
    /// The comment or the text box that is open.
    comment: Option<Comment>,
    /// Inside the name of its author, or its date.
    in_signature: bool,
    /// The text since the last table, a line for each paragraph.
    outside: String,
    /// Inside a part of HTML that is not shown.
    in_head: bool,
}

impl<'a> Tables<'a> {
    pub fn new(file: &'a str, format: &'a str, wanted: &'a [&'a str]) -> Self {
        Self { file, format, wanted, ..Self::default() }
    }

    pub fn of_html(file: &'a str, format: &'a str) -> Self {
        Self { is_html: true, ..Self::new(file, format, &[]) }
    }

    pub fn finish(self) -> Result<Vec<Sheet>, Error> {
        if self.builder.is_some() { Err(Error::damaged(self.file, "it ends inside a table")) } else { Ok(self.done) }
    }

    pub fn write(&mut self, text: &str) {
        if self.styles.write(text) || self.in_signature {
            return;
        }
        if let Some(comment) = self.comment.as_mut() {
            comment.text.push_str(text);
        } else if let Some(cell) = self.cell.as_mut() {
            cell.text.push_str(text);
            cell.has_plain_text |= self.striking.is_none() && !text.trim().is_empty();
        } else if self.is_html && !self.in_head {
            self.outside.push_str(&text.replace(['\n', '\r'], " "));
        }
    }

    pub fn open(&mut self, tag: &Tag) -> Result<(), Error> {
        self.styles.open(tag);
        match tag.name.as_str() {
            "worksheet" => self.worksheet = tag.get("name").map(Into::into),
            "table" => self.open_table(tag)?,
            "table-row" | "tr" | "row" => self.open_row(tag)?,
            "table-cell" | "covered-table-cell" | "td" | "th" | "cell" => self.open_cell(tag)?,
            "annotation" | "comment" => self.open_comment(Some((self.row, self.column))),
            "text-box" | "custom-shape" => self.open_comment(None),
            "creator" | "date" => self.in_signature = self.comment.is_some(),
            "script" | "xml" => self.in_head = true,
            // A footnote's mark would join the number before it.
            "sup" => self.write(" ("),
            "data" => self.cell.iter_mut().for_each(|cell| cell.uncalculated = false),
            name => {
                if ["p", "s", "br", "line-break", "tab", "div"].contains(&name) {
                    self.write(" ");
                }
                if self.cell.is_none() && LINE_STARTS.contains(&name) {
                    self.outside.push('\n');
                }
                if self.cell.is_some() && self.styles.look_of(tag).style.struck {
                    self.striking = Some(name.into());
                }
            }
        }
        Ok(())
    }

    fn open_comment(&mut self, cell: Option<(u32, u32)>) {
        self.comment = Some(Comment { cell, text: String::new() });
    }

    fn close_comment(&mut self) {
        if let Some((comment, builder)) = self.comment.take().zip(self.builder.as_mut()) {
            builder.sheet.marks.comments.push(comment);
        }
    }

    fn open_table(&mut self, tag: &Tag) -> Result<(), Error> {
        self.close("table")?;
        let name = tag.get("name").map(String::from).or(self.worksheet.take());
        let mut builder = Builder::new(self.file, name.as_deref(), self.format);
        builder.sheet.hidden =
            self.styles.look_of(tag).hidden && !name.is_some_and(|name| is_wanted(&name, self.wanted));
        self.builder = Some(builder);
        self.row = 0;
        self.covered.clear();
        Ok(())
    }

    fn open_row(&mut self, tag: &Tag) -> Result<(), Error> {
        self.close("tr")?;
        self.row = tag.count("index").map_or(self.row, |index| index.saturating_sub(1));
        self.column = 0;
        self.row_repeats = tag.count("number-rows-repeated").unwrap_or(1).max(1);
        let look = self.styles.look_of(tag);
        self.row_is_struck = look.style.struck;
        if let Some(builder) = self.builder.as_mut().filter(|_| look.hidden) {
            builder.sheet.marks.hidden_rows.push(self.row..=self.row.saturating_add(self.row_repeats - 1));
        }
        Ok(())
    }

    fn open_cell(&mut self, tag: &Tag) -> Result<(), Error> {
        self.close("td")?;
        self.column = tag.count("index").map_or(self.column, |index| index.saturating_sub(1));
        while self.covered.get(self.column as usize).is_some_and(|&end| end > self.row) {
            self.column += 1;
        }
        let one_more = |name| tag.count(name).map(|more| more.saturating_add(1));
        let width = tag.count("colspan").or(one_more("mergeacross")).unwrap_or(1);
        if let Some(height) = tag.count("rowspan") {
            let columns = self.column.min(WIDEST) as usize..self.column.saturating_add(width).min(WIDEST) as usize;
            self.covered.resize(self.covered.len().max(columns.end), 0);
            self.covered[columns].fill(self.row.saturating_add(height));
        }
        let rows_merged = tag.count("rowspan").or(one_more("mergedown")).or(tag.count("number-rows-spanned"));
        self.merge(rows_merged.unwrap_or(1), tag.count("number-columns-spanned").unwrap_or(width));

        let kind = tag.get("value-type");
        let mut style = self.styles.look_of(tag).style;
        style.percent |= kind == Some("percentage");
        style.struck |= self.row_is_struck;
        let is_number = matches!(kind, Some("float" | "percentage"));
        self.cell = Some(OpenCell {
            number: tag.get("value").filter(|_| is_number).and_then(|text| text.parse().ok()),
            date: tag.get("date-value").map(Into::into),
            style,
            uncalculated: tag.get("formula").is_some() && kind.is_none(),
            repeats: tag.count("number-columns-repeated").unwrap_or(1),
            width,
            ..OpenCell::default()
        });
        Ok(())
    }

    fn merge(&mut self, rows: u32, columns: u32) {
        if let Some(builder) = self.builder.as_mut().filter(|_| rows > 1 || columns > 1) {
            builder.sheet.marks.merges.push(Merge {
                rows: self.row..=self.row.saturating_add(rows.saturating_sub(1)),
                columns: self.column..=self.column.saturating_add(columns.saturating_sub(1)),
            });
        }
    }

    /// Closing an element closes those inside it, because HTML need not.
    pub fn close(&mut self, name: &str) -> Result<(), Error> {
        match name {
            "style" => self.styles.close(),
            "script" | "xml" => self.in_head = false,
            "sup" => self.write(")"),
            "annotation" | "comment" | "text-box" | "custom-shape" => self.close_comment(),
            "creator" | "date" => self.in_signature = false,
            "table-cell" | "covered-table-cell" | "td" | "th" | "cell" => self.close_cell(),
            "table-row" | "tr" | "row" => {
                self.close_cell();
                self.end_row()?;
            }
            "table" => {
                self.close("tr")?;
                self.end_table()?;
            }
            _ => drop(self.striking.take_if(|striking| striking == name)),
        }
        Ok(())
    }

    fn end_table(&mut self) -> Result<(), Error> {
        let Some(mut builder) = self.builder.take() else { return Ok(()) };
        let mut above = Builder::new(self.file, None, self.format);
        for (line, row) in std::mem::take(&mut self.outside).lines().zip(0..) {
            above.text(row, 0, line)?;
        }
        builder.sheet.text_above = Some(Box::new(above.finish()));
        self.done.push(builder.finish());
        Ok(())
    }

    fn close_cell(&mut self) {
        self.striking = None;
        let Some(mut cell) = self.cell.take() else { return };
        let column = self.column;
        self.column = column.saturating_add(cell.repeats.max(cell.width));
        let has_text = !cell.text.trim().is_empty();
        cell.style.struck |= has_text && !cell.has_plain_text;
        if cell.number.is_some() || cell.date.is_some() || cell.uncalculated || has_text {
            self.filled.push((column, cell));
        }
    }

    fn end_row(&mut self) -> Result<(), Error> {
        let rows = self.row..self.row.saturating_add(std::mem::take(&mut self.row_repeats));
        let filled = std::mem::take(&mut self.filled);
        self.row = rows.end;
        let width: usize = filled.iter().map(|cell| cell.1.repeats as usize).sum();
        if width.saturating_mul(rows.len()) > limits::MAX_CELLS {
            return Err(limits::too_many_cells(self.file));
        }
        if let Some(builder) = self.builder.as_mut().filter(|builder| width > 0 && !builder.sheet.hidden) {
            for (row, (first, cell)) in rows.flat_map(|row| filled.iter().map(move |cell| (row, cell))) {
                for column in *first..first.saturating_add(cell.repeats) {
                    put(builder, row, column, cell)?;
                }
            }
        }
        Ok(())
    }
}

fn put(builder: &mut Builder, row: u32, column: u32, cell: &OpenCell) -> Result<(), Error> {
    if cell.style.struck {
        builder.sheet.marks.struck.insert((row, column));
    }
    let share = || cell.text.trim().parse().ok().filter(|_| cell.style.percent);
    match (cell.number.or_else(share), cell.date.as_deref().and_then(crate::dates::parse_plain)) {
        (Some(number), _) => builder.styled_number(row, column, number, cell.style),
        (_, Some(date)) => builder.date(row, column, date),
        _ if cell.uncalculated && cell.text.trim().is_empty() => builder.uncalculated(row, column),
        _ => builder.text(row, column, &cell.text),
    }
}
