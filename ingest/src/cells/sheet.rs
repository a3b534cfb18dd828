//! A sheet that holds only its filled cells, and each different value once.

use super::marks::Marks;
use crate::Notice;
use crate::dates::{self, Written};
use crate::label::Label;
use crate::numbers::Measure;
use chrono::NaiveDate;
use std::borrow::Cow;
use std::sync::OnceLock;

const DITTOS: [&str; 17] = [
    "\"",
    "''",
    "”",
    "〃",
    "-\"-",
    "-//-",
    "-«-",
    "-do-",
    "do",
    "do.",
    "ditto",
    "idem",
    "same",
    "as above",
    "sda",
    "同上",
    "то же",
];

#[derive(Debug)]
pub enum Content {
    Number(f64),
    Date(NaiveDate),
    Text(Box<str>),
}

/// A value, and what it has been found to mean. Each meaning is worked out once.
#[derive(Debug)]
pub struct Value {
    pub content: Content,
    pub measure: Measure,
    /// It says "the same as above".
    pub is_ditto: bool,
    label: OnceLock<Box<Label>>,
    date: OnceLock<Option<Written>>,
}

impl Value {
    pub(super) fn new(content: Content, measure: Measure) -> Self {
        let is_ditto =
            matches!(&content, Content::Text(text) if DITTOS.iter().any(|mark| mark.eq_ignore_ascii_case(text)));
        Self { content, measure, is_ditto, label: OnceLock::new(), date: OnceLock::new() }
    }

    pub fn text(&self) -> Cow<'_, str> {
        match &self.content {
            Content::Text(text) => Cow::Borrowed(text),
            // Fifteen digits are what a spreadsheet shows.
            Content::Number(number) => format!("{number:.14e}").parse().unwrap_or(*number).to_string().into(),
            Content::Date(date) => date.to_string().into(),
        }
    }

    /// What it means as a header.
    pub fn label(&self) -> &Label {
        self.label.get_or_init(|| Box::new(Label::of(&self.text())))
    }

    /// What it means in a column of dates.
    pub fn date(&self, epoch_1904: bool) -> Option<Written> {
        *self.date.get_or_init(|| match (&self.content, self.measure.plain()) {
            (Content::Date(date), _) => Some(Written::Day(*date)),
            (_, Some(number)) => dates::from_number(number, epoch_1904).or_else(|| dates::parse(&self.text())),
            _ => dates::parse(&self.text()),
        })
    }
}

#[derive(Debug, Clone, Copy)]
pub struct Cell {
    pub row: u32,
    pub column: u32,
    /// Index into the sheet's values.
    pub value: u32,
}

/// The filled cells of one row, from left to right. There is at least one.
#[derive(Debug, Clone, Copy)]
pub struct Row<'a> {
    pub cells: &'a [Cell],
    values: &'a [Value],
}

impl<'a> Row<'a> {
    /// From 0.
    pub fn index(&self) -> u32 {
        self.cells[0].row
    }

    pub fn id(&self, column: u32) -> Option<u32> {
        let in_place = self.cells.get(column as usize).filter(|cell| cell.column == column);
        let found = || self.cells.binary_search_by_key(&column, |cell| cell.column).ok().map(|at| &self.cells[at]);
        in_place.or_else(found).map(|cell| cell.value)
    }

    pub fn get(&self, column: u32) -> Option<&'a Value> {
        self.id(column).map(|id| &self.values[id as usize])
    }

    /// Its cells in these columns, if it has any.
    pub fn within(&self, columns: std::ops::Range<u32>) -> Option<Self> {
        let first_from = |column: u32| self.cells.partition_point(|cell| cell.column < column);
        let cells = &self.cells[first_from(columns.start)..first_from(columns.end)];
        (!cells.is_empty()).then_some(Self { cells, values: self.values })
    }

    pub fn iter(&self) -> impl DoubleEndedIterator<Item = (u32, &'a Value)> + Clone + use<'a> {
        let values = self.values;
        self.cells.iter().map(move |cell| (cell.column, &values[cell.value as usize]))
    }
}

#[derive(Debug, Default)]
pub struct Sheet {
    pub file: String,
    /// `None` for a format that has no sheets.
    pub name: Option<String>,
    pub format: String,
    pub hidden: bool,
    pub epoch_1904: bool,
    /// Commas separate the cells, so an unquoted decimal comma would split one.
    pub comma_separated: bool,
    pub marks: Marks,
    /// In HTML, the headings and paragraphs between the table before and this one, a row for each.
    pub text_above: Option<Box<Sheet>>,
    /// What was assumed to get at the cells.
    pub notices: Vec<Notice>,
    pub values: Vec<Value>,
    cells: Vec<Cell>,
    starts: Vec<u32>,
}

impl Sheet {
    /// The cells are in order, row by row.
    pub(super) fn set_cells(&mut self, cells: Vec<Cell>) {
        let ends = cells.chunk_by(|a, b| a.row == b.row).scan(0, |end, row| {
            *end += row.len() as u32;
            Some(*end)
        });
        self.starts = std::iter::once(0).chain(ends).collect();
        self.cells = cells;
    }

    pub(super) fn retain_cells(&mut self, keep: impl Fn(&Cell) -> bool) {
        let mut cells = std::mem::take(&mut self.cells);
        cells.retain(keep);
        self.set_cells(cells);
    }

    /// A cell's value, or that of the cell above which is merged with it.
    pub fn shown_id(&self, row: Row, column: u32) -> Option<u32> {
        row.id(column).or_else(|| {
            let top = *self.marks.merge_at(row.index(), column)?.rows.start();
            let at = self.cells.binary_search_by_key(&(top, column), |cell| (cell.row, cell.column)).ok()?;
            Some(self.cells[at].value)
        })
    }

    pub fn value(&self, id: u32) -> &Value {
        &self.values[id as usize]
    }

    /// The count of rows with a filled cell.
    pub fn len(&self) -> usize {
        self.starts.len().saturating_sub(1)
    }

    /// The `at`-th row that has a filled cell.
    pub fn row(&self, at: usize) -> Row<'_> {
        Row { cells: &self.cells[self.starts[at] as usize..self.starts[at + 1] as usize], values: &self.values }
    }

    pub fn rows(&self, range: std::ops::Range<usize>) -> impl DoubleEndedIterator<Item = Row<'_>> + Clone {
        range.map(|at| self.row(at))
    }

    /// The file, and the sheet if it has a name.
    pub fn place(&self) -> String {
        sheet_place(&self.file, self.name.as_deref())
    }

    pub fn place_of(&self, row: u32, column: u32) -> String {
        format!("{} {}", self.place(), address(row, column))
    }
}

pub fn sheet_place(file: &str, sheet: Option<&str>) -> String {
    sheet.map_or_else(|| file.into(), |name| format!("{file} [{name}]"))
}

pub fn column_letters(column: u32) -> String {
    let last = char::from(b'A' + (column % 26) as u8);
    if column < 26 { last.into() } else { format!("{}{last}", column_letters(column / 26 - 1)) }
}

pub fn column_index(letters: &str) -> Option<u32> {
    let valid = (1..=3).contains(&letters.len()) && letters.bytes().all(|byte| byte.is_ascii_uppercase());
    valid.then(|| letters.bytes().fold(0, |index, byte| index * 26 + u32::from(byte - b'A') + 1) - 1)
}

/// Such as `D7`, from indices that start at 0.
pub fn address(row: u32, column: u32) -> String {
    format!("{}{}", column_letters(column), u64::from(row) + 1)
}
