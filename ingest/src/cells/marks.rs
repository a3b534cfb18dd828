//! What a sheet says about its cells besides their values.

use foldhash::{HashMap, HashSet};
use std::ops::RangeInclusive;

/// How a cell is shown, as far as that changes what it means.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub struct Style {
    /// The stored 0.7 is shown as 70 %.
    pub percent: bool,
    pub struck: bool,
}

/// The numbers of Excel's own formats `0%` and `0.00%`.
const BUILT_IN_PERCENT: [u32; 2] = [9, 10];

/// Whether a number format multiplies by a hundred. A percent sign in quotes or after a backslash is only text.
pub fn is_percent_format(code: &str) -> bool {
    let mut in_quotes = false;
    let mut characters = code.chars();
    while let Some(character) = characters.next() {
        match character {
            '"' => in_quotes = !in_quotes,
            '\\' | '_' | '*' if !in_quotes => drop(characters.next()),
            '%' if !in_quotes => return true,
            _ => {}
        }
    }
    false
}

/// The fonts, number formats and cell formats of a binary workbook, which refer to each other by number.
#[derive(Default)]
pub struct StyleTables {
    pub struck_fonts: Vec<bool>,
    pub percent_formats: HashMap<u32, bool>,
    pub styles: Vec<Style>,
}

impl StyleTables {
    pub fn add_style(&mut self, font: usize, format: u32) {
        let percent = self.percent_formats.get(&format).copied().unwrap_or(BUILT_IN_PERCENT.contains(&format));
        let struck = self.struck_fonts.get(font).copied().unwrap_or_default();
        self.styles.push(Style { percent, struck });
    }

    /// `None` for a style that changes no meaning.
    pub fn telling(&self, index: usize) -> Option<Style> {
        self.styles.get(index).copied().filter(|style| *style != Style::default())
    }
}

/// A rectangle of merged cells.
#[derive(Debug, Clone)]
pub struct Merge {
    pub rows: RangeInclusive<u32>,
    pub columns: RangeInclusive<u32>,
}

/// A comment on a cell, or the words in a text box.
#[derive(Debug, Default)]
pub struct Comment {
    /// Its row and column. A text box has none.
    pub cell: Option<(u32, u32)>,
    pub text: String,
}

#[derive(Debug, Default)]
pub struct Marks {
    pub comments: Vec<Comment>,
    /// By row and column.
    pub struck: HashSet<(u32, u32)>,
    pub hidden_rows: Vec<RangeInclusive<u32>>,
    pub hidden_columns: Vec<RangeInclusive<u32>>,
    /// By their first column, and then from the top down.
    pub merges: Vec<Merge>,
}

impl Marks {
    pub(super) fn sort(&mut self) {
        self.merges.sort_by_key(|merge| (*merge.columns.start(), *merge.rows.start()));
        self.hidden_rows.sort_by_key(|rows| *rows.start());
    }

    /// The merge that starts in this column and covers this row.
    pub fn merge_at(&self, row: u32, column: u32) -> Option<&Merge> {
        let after = self.merges.partition_point(|merge| (*merge.columns.start(), *merge.rows.start()) <= (column, row));
        self.merges[..after].last().filter(|merge| *merge.columns.start() == column && merge.rows.contains(&row))
    }

    pub fn is_struck(&self, row: u32, column: u32) -> bool {
        !self.struck.is_empty() && self.struck.contains(&(row, column))
    }

    pub fn hides_row(&self, row: u32) -> bool {
        let after = self.hidden_rows.partition_point(|rows| *rows.start() <= row);
        self.hidden_rows[..after].last().is_some_and(|rows| rows.contains(&row))
    }

    pub fn hides_column(&self, column: u32) -> bool {
        self.hidden_columns.iter().any(|columns| columns.contains(&column))
    }
}

#[cfg(test)]
mod tests {
    use super::is_percent_format;

    #[test]
    fn only_a_bare_percent_sign_multiplies() {
        assert!(["0%", "0.0 %", "[Red]0.00%;-0%"].into_iter().all(is_percent_format));
        assert!(!["0.0", "0\"%\"", "0\\%", "0.0_%"].into_iter().any(is_percent_format));
    }
}
