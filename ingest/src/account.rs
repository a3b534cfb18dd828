//! The account of how each sheet was understood. Every filled row is in it once.

use crate::cells::sheet_place;
use serde::Serialize;

#[derive(Debug, Clone, PartialEq, Serialize)]
#[non_exhaustive]
pub struct ColumnUse {
    /// Its letter.
    pub column: String,
    pub header: String,
    /// `None` if it was ignored.
    pub taken_as: Option<&'static str>,
    pub unit: Option<&'static str>,
}

/// Rows that gave no reading for one reason, numbered as the spreadsheet numbers them.
#[derive(Debug, Clone, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Skipped {
    pub reason: &'static str,
    pub rows: Vec<u32>,
}

#[derive(Debug, Clone, Default, PartialEq, Serialize)]
#[non_exhaustive]
pub struct SheetAccount {
    pub file: String,
    pub sheet: Option<String>,
    pub format: String,
    /// The layout in words, or why the sheet was skipped.
    pub layout: String,
    pub columns: Vec<ColumnUse>,
    /// Rows with any filled cell: the sum of the next three.
    pub rows_present: usize,
    /// Rows whose readings were all taken as they stand.
    pub rows_read: usize,
    /// Rows with a reading that was left out or doubted.
    pub rows_flagged: usize,
    pub rows_skipped: usize,
    pub readings: usize,
    pub skipped: Vec<Skipped>,
    /// Cells among the readings that say "not measured", such as `D7`.
    pub not_measured: Vec<String>,
    /// TOML that would give the same result.
    pub mapping: Option<String>,
}

impl SheetAccount {
    /// The file, and the sheet if it has a name.
    pub fn place(&self) -> String {
        sheet_place(&self.file, self.sheet.as_deref())
    }

    pub(crate) fn skip(&mut self, row_index: u32, reason: &'static str) {
        self.rows_skipped += 1;
        match self.skipped.iter_mut().find(|skipped| skipped.reason == reason) {
            Some(skipped) => skipped.rows.push(row_index + 1),
            None => self.skipped.push(Skipped { reason, rows: vec![row_index + 1] }),
        }
    }
}
