//! The account of how each sheet was understood. Every filled row is in it once.

use crate::cells::{Sheet, sheet_place};
use chrono::NaiveDate;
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
    /// Why it was ignored, where its values gave a reason.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub why_not: Option<&'static str>,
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
    /// What the cells around the table, or a mapping, give for all its rows, such as `minimum 5 mm`.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub stated: Vec<String>,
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

/// Starts the layout of a sheet that was not read.
const SKIPPED: &str = "skipped: ";
/// Starts the layout of a table with no dates of its own.
pub const ONE_SURVEY: &str = "one survey, ";
/// A sheet's line names this many columns of a kind, and counts the rest.
const NAMED_COLUMNS: usize = 8;
/// It gives no more than this many of the nominals and limits that titles state.
const MOST_STATED: usize = 4;

fn listed<'a>(columns: impl Iterator<Item = &'a ColumnUse>) -> Option<String> {
    let name = |column: &ColumnUse| {
        if column.header.is_empty() {
            column.column.clone()
        } else {
            format!("{} \"{}\"", column.column, column.header)
        }
    };
    let mut names: Vec<String> = columns.map(name).collect();
    if names.len() > NAMED_COLUMNS {
        let more = names.split_off(NAMED_COLUMNS - 1).len();
        names.push(format!("and {more} more"));
    }
    (!names.is_empty()).then(|| names.join(", "))
}

impl SheetAccount {
    pub(crate) fn of(sheet: &Sheet) -> Self {
        let Sheet { file, name, format, .. } = sheet;
        Self {
            file: file.clone(),
            sheet: name.clone(),
            format: format.clone(),
            rows_present: sheet.len(),
            ..Self::default()
        }
    }

    pub fn is_skipped(&self) -> bool {
        self.layout.starts_with(SKIPPED)
    }

    /// In one line: its layout, the columns that decide a life, and those that were not used.
    pub fn in_a_line(&self) -> String {
        let taken_as = |role: Option<&str>| listed(self.columns.iter().filter(|column| column.taken_as == role));
        let roles = ["thickness", "loss", "depth", "minimum", "allowance"];
        let used = roles.into_iter().filter_map(|role| Some(format!("; {role} from {}", taken_as(Some(role))?)));
        let unused = match taken_as(None) {
            Some(columns) => format!("; not used: {columns}"),
            None if self.is_skipped() => String::new(),
            None => "; every column is used".into(),
        };
        let stated = self.stated.iter().take(MOST_STATED).map(|stated| format!("; stated {stated}"));
        let stated = stated.chain((self.stated.len() > MOST_STATED).then(|| " and more".into()));
        format!("{}{}{unused}", self.layout, used.chain(stated).collect::<String>())
    }

    /// The first table gives the layout. If that has one survey, the titles further down may date more.
    pub(crate) fn count_surveys(&mut self, dates: impl Iterator<Item = Option<NaiveDate>>) {
        if !self.layout.starts_with(ONE_SURVEY) {
            return;
        }
        let count = dates.flatten().collect::<foldhash::HashSet<_>>().len();
        if count > 1 {
            let rest = self.layout.find("; ").map_or("", |at| &self.layout[at..]);
            self.layout = format!("{count} surveys, each under its date{rest}");
        }
    }

    /// Marks the whole sheet as skipped, and these of its rows with it.
    pub(crate) fn set_skipped(&mut self, reason: &str, row_indices: impl Iterator<Item = u32>) {
        self.layout = format!("{SKIPPED}{reason}");
        self.columns.clear();
        self.stated.clear();
        self.not_measured.clear();
        self.mapping = None;
        self.rows_read = 0;
        row_indices.for_each(|row| self.skip(row, "on a sheet that is skipped"));
    }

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
