//! What the tables have given that can be settled only when every file has been read.

use crate::design::Design;
use crate::layout::{NamePart, PossibleMinimum, Standing};
use crate::readings::{NameId, Reading};
use chrono::NaiveDate;
use foldhash::{HashMap, HashSet};

#[derive(Default)]
pub struct Pending {
    pub tables: Vec<TableRecord>,
    pub register: Vec<Entry>,
    /// The traits of each run of rows of one place, by the sheet and row at which it starts.
    pub traits: Vec<((u32, u32), Vec<Trait>)>,
    /// The limits that wait for a nominal, by their readings' sheet, row and column.
    pub unsettled: HashMap<(u32, u32, u32), Design>,
    /// Readings that were left out for want of a date.
    pub undated: Vec<Reading>,
    /// With the index of each one's sheet.
    pub possible_minimums: Vec<(u32, PossibleMinimum)>,
    pub name_parts: Vec<NamePart>,
    /// The headers that say nothing known, over columns that were taken for readings.
    pub reading_headers: HashSet<String>,
    /// The headers of the columns that were not used.
    pub unused_headers: HashSet<String>,
}

impl Pending {
    /// What a reading's own table gave it.
    pub fn design_of(&self, reading: &Reading) -> Design {
        self.unsettled.get(&reading.source()).copied().unwrap_or_else(|| Design::of(reading))
    }
}

/// What a row says under one header, such as its size or its schedule.
#[derive(Debug, Clone, PartialEq)]
pub struct Trait {
    pub header: String,
    pub key: String,
    /// Where it is a number, or a range such as `6 to 18`.
    pub sizes: Option<std::ops::RangeInclusive<f64>>,
}

/// One table that was read.
#[derive(Debug, Clone)]
pub struct TableRecord {
    pub sheet: u32,
    pub first_row: u32,
    /// Its sheet's name and the texts above it, the nearest last.
    pub titles: Vec<String>,
    pub standing: Standing,
}

/// One row of a register. It holds for a whole component if it names no location.
#[derive(Debug, Clone)]
pub struct Entry {
    pub component: NameId,
    pub location: NameId,
    /// Where it names no place at all: the size, schedule or class that it is for.
    pub traits: Vec<Trait>,
    /// The same where it does name one, which may have a row for each size.
    pub particulars: Vec<Trait>,
    pub design: Design,
    pub in_service: Option<NaiveDate>,
    pub sheet: u32,
    pub row: u32,
}
