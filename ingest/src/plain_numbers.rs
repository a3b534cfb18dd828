//! Numbers such as `1,200` in a plain table, which are either a little over one or over a thousand.
//!
//! A thickness is never over a thousand, but a pressure or a length in a tally may be.

use crate::cells::{Content, Sheet, Value};

/// One mark with three digits after it, and one to three before it that do not start with 0.
fn ambiguous_mark(value: &Value) -> Option<char> {
    let Content::Text(text) = &value.content else { return None };
    let (whole, rest) = text.trim_start_matches('-').split_once(['.', ','])?;
    let is_digits = |part: &str| part.bytes().all(|byte| byte.is_ascii_digit());
    let may_be_thousands = (1..=3).contains(&whole.len()) && !whole.starts_with('0') && rest.len() == 3;
    (may_be_thousands && is_digits(whole) && is_digits(rest)).then(|| if text.contains(',') { ',' } else { '.' })
}

/// The decimal mark of a text that can be read only one way.
fn decimal_mark(value: &Value) -> Option<char> {
    let Content::Text(text) = &value.content else { return None };
    let has_fraction = value.measure.plain()?.fract() != 0.0 || text.matches(['.', ',']).count() == 1;
    text.chars().rfind(|c| ".,".contains(*c)).filter(|_| has_fraction && ambiguous_mark(value).is_none())
}

/// Which decimal marks some cells are known to have.
#[derive(Clone, Copy, Default)]
struct Marks {
    point: bool,
    comma: bool,
}

impl Marks {
    fn of<'a>(values: impl Iterator<Item = &'a Value>) -> Self {
        values.filter_map(decimal_mark).fold(Self::default(), |marks, mark| Self {
            point: marks.point || mark == '.',
            comma: marks.comma || mark == ',',
        })
    }
}

/// How one column's ambiguous numbers are read.
pub struct Notation {
    marks: Marks,
    /// Its header says %, so a cell that shows 25 % is the number 25.
    is_in_percent: bool,
}

impl Notation {
    /// By the column's own other numbers, or with none by the whole sheet's.
    pub fn of(sheet: &Sheet, column: u32, header: &str) -> Self {
        let rows = || sheet.rows(0..sheet.len());
        let own = Marks::of(rows().filter_map(|row| row.get(column)));
        let marks =
            if own.point || own.comma { own } else { Marks::of(rows().flat_map(|row| row.iter().map(|cell| cell.1))) };
        Self { marks, is_in_percent: header.contains('%') }
    }

    /// A comma sets thousands apart where decimals have only points.
    pub fn number(&self, value: &Value) -> Option<f64> {
        if let Some(percent) = value.measure.percent() {
            return Some(if self.is_in_percent { percent } else { percent / 100.0 });
        }
        let number = value.measure.plain()?;
        let is_thousands = ambiguous_mark(value) == Some(',') && self.marks.point && !self.marks.comma;
        Some(if is_thousands { (number * 1000.0).round() } else { number })
    }

    /// Whether the reading of this cell is a choice that the user should know of.
    pub fn is_in_doubt(&self, value: &Value) -> bool {
        match ambiguous_mark(value) {
            Some(',') => self.marks.point || !self.marks.comma,
            Some(_) => self.marks.comma && !self.marks.point,
            None => false,
        }
    }
}
