//! Fills a sheet, cell by cell.

use super::marks::Style;
use super::sheet::{Cell, Content, Sheet, Value};
use crate::numbers::Measure;
use crate::{Error, limits};
use chrono::NaiveDate;
use foldhash::HashMap;

/// Stands in a cell whose formula has no stored result.
pub const UNCALCULATED: &str = "=…";

pub struct Builder {
    pub sheet: Sheet,
    cells: Vec<Cell>,
    /// The last text in each of the first columns.
    above: [Option<u32>; 32],
    texts: HashMap<Box<str>, u32>,
    /// By their bits, and whether they are dates.
    numbers: HashMap<(u64, bool), u32>,
}

impl Builder {
    pub fn new(file: &str, name: Option<&str>, format: &str) -> Self {
        let mut sheet = Sheet::default();
        sheet.file = file.into();
        sheet.name = name.map(Into::into);
        sheet.format = format.into();
        Self { sheet, cells: Vec::new(), above: [None; 32], texts: HashMap::default(), numbers: HashMap::default() }
    }

    pub fn text(&mut self, row: u32, column: u32, text: &str) -> Result<(), Error> {
        let is_trimmed = |byte: Option<&u8>| byte.is_some_and(u8::is_ascii_graphic);
        let is_padding = |c: char| c.is_whitespace() || matches!(c, '\u{feff}' | '\u{200b}' | '\0' | '\u{1a}');
        let text = if is_trimmed(text.as_bytes().first()) && is_trimmed(text.as_bytes().last()) {
            text
        } else {
            text.trim_matches(is_padding)
        };
        if text.is_empty() {
            return Ok(());
        }
        // Most cells repeat the one above, and comparing is quicker than looking up.
        let above = self.above.get(column as usize).copied().flatten();
        if let Some(value) =
            above.filter(|&id| matches!(&self.sheet.value(id).content, Content::Text(own) if **own == *text))
        {
            return self.push(Cell { row, column, value });
        }
        let value = self.texts.get(text).copied().unwrap_or_else(|| {
            self.texts.insert(text.into(), self.sheet.values.len() as u32);
            // East Asian keyboards type digits and letters in their full-width forms.
            let narrow = |c: char| if ('！'..='～').contains(&c) { char::from((c as u32 - 0xfee0) as u8) } else { c };
            let text: Box<str> = text.chars().map(narrow).collect();
            let measure = Measure::of(&text);
            add(&mut self.sheet.values, Content::Text(text), measure)
        });
        self.above.get_mut(column as usize).into_iter().for_each(|above| *above = Some(value));
        self.push(Cell { row, column, value })
    }

    pub fn number(&mut self, row: u32, column: u32, number: f64) -> Result<(), Error> {
        if !number.is_finite() {
            return self.text(row, column, "#NUM!");
        }
        let new = || add(&mut self.sheet.values, Content::Number(number), Measure::Number(number));
        let value = *self.numbers.entry((number.to_bits(), false)).or_insert_with(new);
        self.push(Cell { row, column, value })
    }

    /// A number as its style shows it: a share that is formatted as a percentage is that percentage.
    pub fn styled_number(&mut self, row: u32, column: u32, number: f64, style: Style) -> Result<(), Error> {
        if !style.percent {
            return self.number(row, column, number);
        }
        // Ten decimals drop the last bits of the product, so that 0.07 is 7 and not 7.000000000000001.
        let percent = (number * 1e12).round() / 1e10;
        self.text(row, column, &format!("{percent}%"))
    }

    pub fn date(&mut self, row: u32, column: u32, date: NaiveDate) -> Result<(), Error> {
        let new = || add(&mut self.sheet.values, Content::Date(date), Measure::Garbled);
        let value = *self.numbers.entry((date.to_epoch_days() as u64, true)).or_insert_with(new);
        self.push(Cell { row, column, value })
    }

    /// A formula with no result. It takes the place of whatever was put in the cell before.
    pub fn uncalculated(&mut self, row: u32, column: u32) -> Result<(), Error> {
        self.text(row, column, UNCALCULATED)
    }

    fn push(&mut self, cell: Cell) -> Result<(), Error> {
        self.cells.push(cell);
        if self.cells.len() > limits::MAX_CELLS { Err(limits::too_many_cells(&self.sheet.file)) } else { Ok(()) }
    }

    pub fn finish(mut self) -> Sheet {
        let position = |cell: &Cell| (cell.row, cell.column);
        if !self.cells.is_sorted_by(|a, b| position(a) < position(b)) {
            self.cells.sort_by_key(position);
            self.cells.dedup_by(|later, earlier| {
                let is_same_cell = position(later) == position(earlier);
                if is_same_cell {
                    *earlier = *later;
                }
                is_same_cell
            });
        }
        self.sheet.marks.sort();
        self.sheet.set_cells(self.cells);
        self.sheet
    }
}

fn add(values: &mut Vec<Value>, content: Content, measure: Measure) -> u32 {
    values.push(Value::new(content, measure));
    values.len() as u32 - 1
}
