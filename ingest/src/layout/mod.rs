//! Step 3, layout: which columns are readings, of which place, on which date, in which unit.

mod describe;
mod mapped;
mod minimum;
mod places;
mod surveys;
mod unit;

use crate::cells::{Row, Sheet, column_letters};
use crate::context::Context;
use crate::dates::Written;
use crate::header::{Block, Column};
use crate::mapping::Mapping;
use crate::numbers::Measure;
use crate::vocabulary::Role;
use crate::{Error, Notice};
use remlife_units::Unit;

/// Decisions that look at values look at this many rows.
const SAMPLED_ROWS: usize = 20_000;

/// Where a reading's date or age comes from.
#[derive(Debug, Clone, PartialEq)]
pub enum When {
    Column(u32),
    /// The header holds it.
    Date(Written),
    Age(f64),
    /// The cells above the table, or the name of the sheet or file.
    Context,
    EarlierContext,
}

#[derive(Debug, Clone)]
pub struct ReadingColumn {
    pub column: u32,
    pub when: When,
    pub point: Option<String>,
    /// In a table with a column for each location.
    pub location: Option<String>,
    pub unit: Option<Unit>,
}

#[derive(Debug, Clone, Default)]
pub struct Layout {
    pub component: Vec<u32>,
    pub location: Vec<u32>,
    pub point: Option<u32>,
    pub readings: Vec<ReadingColumn>,
    /// The readings are losses from nominal.
    pub are_losses: bool,
    /// With its unit's size in years.
    pub age: Option<(u32, f64)>,
    pub nominal: Option<(u32, Option<Unit>)>,
    /// Where there are several, the greatest counts.
    pub minimum: Vec<(u32, Option<Unit>)>,
    pub in_service: Option<u32>,
    pub event: Option<u32>,
    pub remarks: Vec<u32>,
    pub unit_column: Option<u32>,
    /// Of the columns that state none.
    pub unit: Option<Unit>,
    pub notices: Vec<Notice>,
}

/// Why a table has no layout.
pub enum Refusal {
    /// It is something else than a survey. That stops the run only if the file holds no survey at all.
    NoReadings(Error),
    /// It is a survey, and cannot be read safely.
    Unclear(Error),
}

impl From<Error> for Refusal {
    fn from(error: Error) -> Self {
        Self::Unclear(error)
    }
}

/// A table while its layout is worked out.
pub struct Table<'a> {
    sheet: &'a Sheet,
    block: &'a Block,
    columns: Vec<Column>,
    /// Dates that a mapping gives to columns.
    mapped_dates: Vec<(u32, When)>,
    /// The roles that a mapping has settled.
    mapped: Vec<Role>,
}

impl<'a> Table<'a> {
    fn rows(&self) -> impl Iterator<Item = Row<'a>> + Clone + use<'a> {
        self.sheet.rows(self.block.rows.clone()).take(SAMPLED_ROWS)
    }

    /// The columns of a role, the best ranked first.
    fn with_role(&self, role: Role) -> Vec<&Column> {
        let mut found: Vec<&Column> = self.columns.iter().filter(|column| column.label.role() == Some(role)).collect();
        found.sort_by_key(|column| std::cmp::Reverse(column.label.rank()));
        found
    }

    fn lengths(&self, column: &Column) -> impl Iterator<Item = f64> + Clone + use<'a> {
        let index = column.index;
        self.rows().filter_map(move |row| row.get(index)?.measure.length(1.0))
    }

    fn holds_numbers(&self, column: &Column) -> bool {
        self.lengths(column).next().is_some()
    }

    fn is_filled(&self, column: &Column) -> bool {
        self.sheet.rows(self.block.rows.clone()).any(|row| row.id(column.index).is_some())
    }

    fn place(&self, column: &Column) -> String {
        self.sheet.place_of(self.sheet.row(self.block.header.end - 1).index(), column.index)
    }

    fn headers(&self) -> String {
        let named = |column: &Column| format!("{} \"{}\"", column_letters(column.index), column.text);
        self.columns.iter().take(60).map(named).collect::<Vec<_>>().join(", ")
    }

    fn missing(&self, what: &str, usual: &str, key: &str) -> Error {
        let problem = format!("no column of {what} was found among {}", self.headers());
        Error::new(self.sheet.place(), problem, format!("head one \"{usual}\", or name it with --map {key}=COLUMN"))
    }
}

/// Works out a table's layout. Values that the mapping gives outright go into the context.
pub fn detect(
    sheet: &Sheet,
    block: &Block,
    context: &mut Context,
    mapping: &Mapping,
    unit: Option<Unit>,
) -> Result<Layout, Refusal> {
    let mut table =
        Table { sheet, block, columns: block.columns.clone(), mapped_dates: Vec::new(), mapped: Vec::new() };
    mapped::apply(&mut table, mapping, context)?;
    let mut layout = Layout::default();
    surveys::find_readings(&table, context, &mut layout)?;
    places::find(&table, context, &mut layout)?;
    minimum::settle(&table, context, &mut layout)?;
    surveys::name_points(&table, &mut layout);

    let first = |role| table.with_role(role).into_iter().find(|column| table.is_filled(column));
    let taken = |column: &&Column| layout.readings.iter().any(|reading| reading.column == column.index);
    let holds_lengths = |column: &&Column| table.holds_numbers(column) && !taken(column);
    layout.nominal =
        table.with_role(Role::Nominal).into_iter().find(holds_lengths).map(|c| (c.index, c.label.length_unit()));
    layout.in_service = first(Role::InService).map(|column| column.index);
    layout.event = first(Role::Event).map(|column| column.index);
    layout.remarks = table.with_role(Role::Remark).iter().map(|column| column.index).collect();
    if layout.are_losses && layout.nominal.is_none() && context.nominal.is_none() {
        return Err(Refusal::NoReadings(table.missing(
            "thickness, or of nominal thickness to take the losses from,",
            "nominal_mm",
            "nominal",
        )));
    }
    unit::settle(&table, context, (mapping, unit), &mut layout)?;
    Ok(layout)
}

/// A nominal or minimum from a cell or from the context, in mm. `unit` is the table's.
pub fn length((measure, own): (Measure, Option<Unit>), unit: f64) -> Option<f64> {
    measure.length(own.map_or(unit, |own| own.factor)).filter(|&length| length > 0.0).map(tidied)
}

/// Undoes the last bits of a conversion, so that a wall is the same in any unit.
pub fn tidied(length: f64) -> f64 {
    (length * 1e9).round() / 1e9
}
