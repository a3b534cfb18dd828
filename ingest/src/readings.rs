//! The checked table of readings.

use crate::account::SheetAccount;
use crate::cells::address;
use crate::{Error, Notice};
use chrono::NaiveDate;
use foldhash::HashMap;
use polars::prelude::{Column, CsvWriter, DataFrame, DataType, ParquetWriter, PolarsResult, SerWriter};

/// A name, as an index into [`Readings::name`].
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct NameId(pub(crate) u32);

/// Each name once. The first is the empty one, which stands for none.
#[derive(Debug, Clone)]
pub(crate) struct Names {
    pub texts: Vec<Box<str>>,
    ids: HashMap<Box<str>, NameId>,
}

impl Default for Names {
    fn default() -> Self {
        Self { texts: vec!["".into()], ids: [("".into(), NameId(0))].into_iter().collect() }
    }
}

impl Names {
    pub fn id(&mut self, text: &str) -> NameId {
        self.ids.get(text).copied().unwrap_or_else(|| {
            let id = NameId(self.texts.len() as u32);
            self.texts.push(text.into());
            self.ids.insert(text.into(), id);
            id
        })
    }

    /// The name of a place that two columns name together.
    pub fn joined(&mut self, first: NameId, second: NameId) -> NameId {
        let text = format!("{} / {}", self.text(first), self.text(second));
        self.id(&text)
    }

    pub fn text(&self, id: NameId) -> &str {
        &self.texts[id.0 as usize]
    }
}

/// What the checks and the engineer have made of a reading.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Status {
    Used,
    /// Used, and vouched for in the study.
    Confirmed,
    /// Left out by the study.
    Excluded,
    /// Far thicker than the wall can be, or a slipped decimal point.
    Implausible,
    /// Already given in another file, sheet or column.
    Duplicate,
    /// Struck through, or marked void in its row.
    Withdrawn,
}

impl Status {
    pub fn is_used(self) -> bool {
        matches!(self, Self::Used | Self::Confirmed)
    }

    pub fn name(self) -> &'static str {
        ["used", "confirmed", "excluded", "implausible", "duplicate", "withdrawn"][self as usize]
    }
}

/// One reading, in mm and years, with the cell that it came from.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct Reading {
    pub component: NameId,
    pub location: NameId,
    pub point: NameId,
    pub date: Option<NaiveDate>,
    pub in_service: Option<NaiveDate>,
    pub thickness: f64,
    // NaN stands for "not given" in these three, which saves a quarter of a large table's memory.
    pub(crate) age: f64,
    pub(crate) nominal: f64,
    pub(crate) minimum: f64,
    /// No minimum is stated: it is the nominal less an allowed loss.
    pub minimum_from_allowance: bool,
    /// Over three quarters of the allowed loss is gone, or the last 0.5 mm above a hull's renewal thickness is reached.
    pub substantial: bool,
    /// The first reading of new metal.
    pub replaced: bool,
    /// The location's nominal thickness is at odds with its name or its readings.
    pub nominal_conflict: bool,
    pub status: Status,
    /// Index into [`Readings::sheets`]; row and column from 0.
    pub sheet: u32,
    pub row: u32,
    pub column: u32,
}

fn given(value: f64) -> Option<f64> {
    (!value.is_nan()).then_some(value)
}

impl Reading {
    pub fn age(&self) -> Option<f64> {
        given(self.age)
    }

    pub fn nominal(&self) -> Option<f64> {
        given(self.nominal)
    }

    pub fn minimum(&self) -> Option<f64> {
        given(self.minimum)
    }

    /// Such as `D7`.
    pub fn cell(&self) -> String {
        address(self.row, self.column)
    }

    /// Its sheet, row and column.
    pub(crate) fn source(&self) -> (u32, u32, u32) {
        (self.sheet, self.row, self.column)
    }

    /// Orders the readings of one location in time.
    pub(crate) fn time(&self) -> f64 {
        self.date.map(|date| f64::from(date.to_epoch_days())).or(self.age()).unwrap_or(0.0)
    }

    pub(crate) fn same_location(&self, other: &Self) -> bool {
        (self.component, self.location) == (other.component, other.location)
    }
}

/// Every reading of a set of files, ordered by component, location and time.
#[derive(Debug, Clone, Default)]
#[non_exhaustive]
pub struct Readings {
    pub readings: Vec<Reading>,
    pub sheets: Vec<SheetAccount>,
    pub notices: Vec<Notice>,
    /// The engineer's reason for excluding or confirming a reading, by its sheet, row and column.
    pub(crate) reasons: HashMap<(u32, u32, u32), String>,
    /// Locations with a cell that looked like a reading and could not be read.
    pub(crate) unreadable: foldhash::HashSet<(NameId, NameId)>,
    pub(crate) names: Names,
}

impl Readings {
    /// `None` for a component or point that was not given.
    pub fn name(&self, id: NameId) -> Option<&str> {
        Some(self.names.text(id)).filter(|name| !name.is_empty())
    }

    /// A reading's component and location, for messages.
    pub(crate) fn title(&self, reading: &Reading) -> String {
        [reading.component, reading.location].iter().filter_map(|&id| self.name(id)).collect::<Vec<_>>().join(" / ")
    }

    /// The readings of each location.
    pub fn locations(&self) -> impl Iterator<Item = &[Reading]> {
        self.readings.chunk_by(Reading::same_location)
    }

    /// Such as `survey.xlsx [2019] D7`.
    pub fn source(&self, reading: &Reading) -> String {
        format!("{} {}", self.sheets[reading.sheet as usize].place(), reading.cell())
    }

    pub fn reason(&self, reading: &Reading) -> Option<&str> {
        self.reasons.get(&reading.source()).map(String::as_str)
    }

    /// Whether a cell of this reading's location was lost because it could not be read.
    pub fn has_unreadable(&self, reading: &Reading) -> bool {
        self.unreadable.contains(&(reading.component, reading.location))
    }

    /// The clean table. A reading that was left out has its value under `left_out_value`, not under
    /// `thickness_mm`, so that the table gives the same result when it is read again.
    pub fn table(&self) -> PolarsResult<DataFrame> {
        self.table_with(|name| name.into())
    }

    fn table_with(&self, shown: impl Fn(&str) -> String) -> PolarsResult<DataFrame> {
        let all = || self.readings.iter();
        let text = |name: &str, of: &dyn Fn(&Reading) -> Option<String>| {
            Column::new(name.into(), all().map(of).collect::<Vec<_>>())
        };
        let number = |name: &str, of: &dyn Fn(&Reading) -> Option<f64>| {
            Column::new(name.into(), all().map(of).collect::<Vec<_>>())
        };
        let date = |name: &str, of: &dyn Fn(&Reading) -> Option<NaiveDate>| date_column(name, all().map(of));
        let sheet = |reading: &Reading| &self.sheets[reading.sheet as usize];
        let columns = vec![
            text("component", &|r| self.name(r.component).map(&shown)),
            text("location", &|r| self.name(r.location).map(&shown)),
            text("point", &|r| self.name(r.point).map(&shown)),
            date("date", &|r| r.date)?,
            number("age_years", &Reading::age),
            number("thickness_mm", &|r| r.status.is_used().then_some(r.thickness)),
            number("nominal_mm", &Reading::nominal),
            number("minimum_mm", &Reading::minimum),
            date("in_service", &|r| r.in_service)?,
            text("event", &|r| event(r).map(Into::into)),
            text("status", &|r| Some(r.status.name().into())),
            number("left_out_value", &|r| (!r.status.is_used()).then_some(r.thickness)),
            text("file", &|r| Some(shown(&sheet(r).file))),
            text("sheet", &|r| sheet(r).sheet.as_deref().map(&shown)),
            text("cell", &|r| Some(r.cell())),
        ];
        DataFrame::new(self.readings.len(), columns)
    }

    /// The clean table as CSV. `as_text` keeps a name from being taken for a formula.
    pub fn to_csv(&self, as_text: impl Fn(&str) -> String) -> Result<Vec<u8>, Error> {
        let mut bytes = Vec::new();
        let written = self
            .table_with(as_text)
            .and_then(|mut table| CsvWriter::new(&mut bytes).include_bom(true).finish(&mut table));
        written.map_err(unwritable).map(|()| bytes)
    }

    pub fn to_parquet(&self) -> Result<Vec<u8>, Error> {
        parquet(self.table())
    }
}

/// A bare 0 would be read again as "not measured".
fn event(reading: &Reading) -> Option<&'static str> {
    let is_holed = reading.thickness == 0.0 && reading.status.is_used();
    if is_holed { Some("holed") } else { reading.replaced.then_some("replaced") }
}

/// One column of a table for [`to_parquet`].
pub enum Values {
    Text(Vec<Option<String>>),
    Numbers(Vec<Option<f64>>),
    Dates(Vec<Option<NaiveDate>>),
}

/// Any table as Parquet, so that no other crate need build with polars.
pub fn to_parquet(columns: Vec<(String, Values)>) -> Result<Vec<u8>, Error> {
    let column = |(name, values): (String, Values)| match values {
        Values::Text(texts) => Ok(Column::new(name.into(), texts)),
        Values::Numbers(numbers) => Ok(Column::new(name.into(), numbers)),
        Values::Dates(dates) => date_column(&name, dates.into_iter()),
    };
    parquet(columns.into_iter().map(column).collect::<PolarsResult<Vec<_>>>().and_then(DataFrame::new_infer_height))
}

fn date_column(name: &str, dates: impl Iterator<Item = Option<NaiveDate>>) -> PolarsResult<Column> {
    let days: Vec<_> = dates.map(|date| date.map(|date| date.to_epoch_days())).collect();
    Column::new(name.into(), days).cast(&DataType::Date)
}

fn parquet(table: PolarsResult<DataFrame>) -> Result<Vec<u8>, Error> {
    let mut bytes = Vec::new();
    table.and_then(|mut table| ParquetWriter::new(&mut bytes).finish(&mut table)).map_err(unwritable).map(|_| bytes)
}

fn unwritable(error: polars::prelude::PolarsError) -> Error {
    Error::new("the table", format!("it could not be written ({error})"), "try the other format")
}
