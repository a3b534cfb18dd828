//! Step 3, layout: which columns are readings, of which place, on which date, in which unit.
//!
//! A header proposes a role, and the column's cells must agree: `profile` tells what they are, `behaviour` how they
//! stand to the readings, and `derivation` whether they follow from other columns. Whatever is left over is judged by
//! what it could do to a life, in `leftovers`.

mod behaviour;
mod commas;
mod depths;
mod derivation;
mod describe;
pub mod kinds;
mod layers;
mod leftovers;
mod limits;
mod lowest;
mod mapped;
mod nominal;
mod places;
mod points;
mod profile;
mod readings;
pub mod sections;
mod table;
mod tally;
mod timing;
mod unit;

pub use behaviour::{SAME_LENGTH, counts_up};
pub use places::NamePart;

use crate::cells::Sheet;
use crate::context::Context;
use crate::dates::{DateOrder, Written};
use crate::header::{Block, Panel};
use crate::mapping::Mapping;
use crate::scale::{Amount, Scale};
use crate::vocabulary::Role;
use crate::{Error, Notice};
use remlife_units::Unit;
use table::Table;

/// What is known before a table is looked at.
#[derive(Clone, Copy)]
pub struct Given<'a> {
    pub mapping: &'a Mapping,
    /// For tables that state none.
    pub unit: Option<Unit>,
    pub order: Option<DateOrder>,
    /// The job has no other sheet.
    pub is_alone: bool,
    /// Nor has its sheet another table.
    pub is_only_table: bool,
    pub hindsight: &'a Hindsight,
}

/// What one pass over the files has shown that some tables needed to know.
#[derive(Debug, Default)]
pub struct Hindsight {
    /// The headers that other tables have needed to tell their places apart.
    pub name_parts: Vec<NamePart>,
    /// The headers that say nothing known, and that other tables have taken for readings by their values.
    pub readings: Vec<String>,
    /// A register lists sizes or classes, so the surveys must keep theirs.
    pub needs_traits: bool,
}

/// Where a reading's date or age comes from.
#[derive(Debug, Clone, PartialEq)]
pub enum When {
    Column(u32),
    /// The header holds it.
    Date(Written),
    Age(f64),
    /// The column of ages, the cells above the table, or the name of the sheet or file.
    Context,
    EarlierContext,
}

/// In which rows a column's number is a reading.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Taken {
    Always,
    /// It sums up the other readings, and counts where it is thinner than all of them.
    IfThinner,
    /// It stands in for this column, which says the same thing better.
    IfBlank(u32),
    /// It is the depth of a pit, and the reading is what that leaves of the row's thinnest wall.
    AsDepth,
}

#[derive(Debug, Clone)]
pub struct ReadingColumn {
    pub column: u32,
    pub when: When,
    pub point: Option<String>,
    /// In a table with a column for each location or tube.
    pub location: Option<String>,
    pub scale: Scale,
    pub taken: Taken,
}

impl ReadingColumn {
    /// With no name yet.
    fn new(table: &Table, column: &table::Column, when: When, taken: Taken) -> Self {
        Self { column: column.index, when, point: None, location: None, scale: table.scale(column), taken }
    }
}

/// A column of nominals, minimums or allowances.
#[derive(Debug, Clone, Copy)]
pub struct WallColumn {
    pub column: u32,
    pub scale: Scale,
    /// Each cell is a nominal and a minimum, as in `8.0/4.5`.
    pub holds_pairs: bool,
}

impl WallColumn {
    fn new(column: u32, scale: Scale) -> Self {
        Self { column, scale, holds_pairs: false }
    }
}

/// A column of nominals or minimums that holds for one column of readings only.
#[derive(Debug, Clone, Copy)]
pub struct OwnWall {
    pub reading: u32,
    pub role: Role,
    pub wall: WallColumn,
}

/// A column that may be the minimum. It is asked about unless another source gives one that is no smaller.
#[derive(Debug, Clone)]
pub struct PossibleMinimum {
    /// The question, or the warning that takes its place.
    pub doubt: Result<Notice, Error>,
    /// Its greatest value, in mm.
    pub greatest: f64,
}

#[derive(Debug, Clone, Default)]
pub struct Layout {
    pub component: Vec<u32>,
    pub location: Vec<u32>,
    pub point: Vec<u32>,
    /// Of a panel. It is part of each location's name.
    pub title: Option<String>,
    pub standing: Standing,
    /// The median of the rows' thinnest readings, in mm.
    pub typical_wall: f64,
    /// Empty for a register, which gives only design data.
    pub readings: Vec<ReadingColumn>,
    /// Each column of readings is a location.
    pub has_locations_across: bool,
    /// The readings are losses from nominal.
    pub are_losses: bool,
    /// With its unit's size in years.
    pub age: Option<(u32, f64)>,
    /// Beside a column of years; with whether it numbers quarters.
    pub month: Option<(u32, bool)>,
    pub day: Option<u32>,
    /// It says of each row whether it is of the earlier survey or the present one.
    pub era: Option<u32>,
    pub nominal: Option<WallColumn>,
    /// Where there are several, the greatest counts.
    pub minimum: Vec<WallColumn>,
    /// A mapping gives the minimum as a value, which no row or part overrules.
    pub has_given_minimum: bool,
    /// Where there are several, the least counts.
    pub allowance: Vec<WallColumn>,
    pub in_service: Option<u32>,
    pub event: Option<u32>,
    /// Columns of words that may say that a row is void, holed or replaced.
    pub remarks: Vec<u32>,
    /// Unused columns, such as size and schedule, by which a register may be joined.
    pub traits: Vec<u32>,
    pub unit_column: Option<u32>,
    /// It says in each row what that row's value is.
    pub kind: Option<u32>,
    /// Of the columns that state none.
    pub unit: Option<Unit>,
    /// Every column with its header.
    pub headers: Vec<(u32, String)>,
    /// Why columns are not used, where there is more to say than that nothing speaks for them.
    pub excused: Vec<(u32, &'static str)>,
    /// Columns whose cells belie their headers.
    pub doubted: Vec<u32>,
    pub own_walls: Vec<OwnWall>,
    pub possible_minimums: Vec<PossibleMinimum>,
    /// The columns that were added to the names because rows were otherwise alike.
    pub name_parts: Vec<NamePart>,
    pub notices: Vec<Notice>,
}

impl Layout {
    pub fn is_register(&self) -> bool {
        self.readings.is_empty()
    }

    pub fn date_columns(&self) -> impl Iterator<Item = u32> + Clone {
        self.readings
            .iter()
            .filter_map(|reading| if let When::Column(column) = reading.when { Some(column) } else { None })
    }

    pub fn wall_columns(&self) -> impl Iterator<Item = &WallColumn> + Clone {
        self.nominal
            .iter()
            .chain(&self.minimum)
            .chain(&self.allowance)
            .chain(self.own_walls.iter().map(|own| &own.wall))
    }

    pub fn name_columns(&self) -> impl Iterator<Item = u32> + Clone {
        self.component.iter().chain(&self.location).chain(&self.point).copied()
    }

    /// The columns that make a row one of data.
    pub fn data_columns(&self) -> Vec<u32> {
        if self.is_register() {
            self.wall_columns().map(|wall| wall.column).chain(self.in_service).collect()
        } else {
            self.readings.iter().map(|reading| reading.column).collect()
        }
    }

    /// Each row has the readings of several surveys.
    fn has_surveys_across(&self) -> bool {
        self.readings.iter().any(|reading| reading.when != self.readings[0].when)
    }

    /// In a column or in a title.
    fn has_nominal(&self, context: &Context) -> bool {
        self.nominal.is_some() || context.nominal.is_some()
    }

    /// A minimum or an allowance, in a column or in a title.
    fn has_limit(&self, context: &Context) -> bool {
        !self.minimum.is_empty() || !self.allowance.is_empty() || context.states_a_limit()
    }

    fn is_free(&self, column: u32) -> bool {
        self.use_of(column).is_none() && self.excused.iter().all(|excused| excused.0 != column)
    }
}

/// How much it matters that a table cannot be read.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
pub enum Standing {
    /// It is something else than a survey. That stops the run only if the file holds no survey at all.
    #[default]
    Aside,
    /// It names locations and has no date of its own. It stops the run unless the file has dated surveys.
    Undated,
    Survey,
}

/// Why a table has no layout.
#[derive(Debug, Clone)]
pub struct Refusal {
    pub error: Error,
    pub standing: Standing,
    /// Where it has dates and no known readings: the typical values of the columns that could be those.
    pub possible_walls: Vec<f64>,
}

impl Refusal {
    pub fn new(error: Error, standing: Standing) -> Self {
        Self { error, standing, possible_walls: Vec::new() }
    }
}

/// Works out a table's layout. Values that the mapping gives outright go into the context.
pub fn detect(
    sheet: &Sheet,
    block: &Block,
    panel: &Panel,
    context: &mut Context,
    given: Given,
) -> Result<Layout, Refusal> {
    let mut table = Table::new(sheet, block, panel, given);
    let mapped = mapped::apply(&mut table, context);
    let standing = standing(&table, context);
    let refuse = |error| Refusal::new(error, standing);
    let set_aside = |error| Refusal::new(error, Standing::Aside);
    mapped.map_err(refuse)?;
    tally::refuse(&table).map_err(set_aside)?;

    let mut layout = Layout { title: panel.title.clone(), standing, kind: table.kind, ..Layout::default() };
    layout.headers = table.columns.iter().map(|column| (column.index, column.text.clone())).collect();
    layout.has_given_minimum = mapped::gives_minimum_outright(&table, context);
    timing::find_parts(&table, &mut layout);
    let columns = readings::choose(&table, context, &mut layout).map_err(|error| match error.question {
        Some(_) => Refusal { possible_walls: possible_walls(&table, context), ..refuse(error) },
        None => set_aside(error),
    })?;
    // Dated readings make a survey, whatever the headers. And a register that cannot be read would leave its places
    // with too small a minimum, or none.
    let is_survey = if columns.is_empty() { standing > Standing::Aside } else { timing::has_own_time(&table, context) };
    let standing = if is_survey { Standing::Survey } else { standing };
    layout.standing = standing;
    let refuse = |error| Refusal::new(error, standing);
    commas::refuse_split_numbers(&table, &columns).map_err(refuse)?;
    timing::date_readings(&table, context, &columns, &mut layout).map_err(refuse)?;
    unit::settle(&table, context, &mut layout).map_err(refuse)?;
    table.unit = layout.unit.map_or(table.unit, |unit| unit.factor);
    unit::refuse_absurd_walls(&table, &layout).map_err(refuse)?;
    settle_the_rest(&table, context, &mut layout).map_err(refuse)?;
    Ok(layout)
}

fn settle_the_rest(table: &Table, context: &mut Context, layout: &mut Layout) -> Result<(), Error> {
    let first = |role| table.with_role(role).into_iter().find(|column| column.profile.filled > 0);
    layout.in_service = first(Role::InService).map(|column| column.index);
    layout.event = first(Role::Event).map(|column| column.index);
    places::find(table, context, layout)?;
    nominal::fit_stated_units(table, context, layout);
    nominal::find_nominal(table, layout);
    readings::verify(table, context, layout)?;
    limits::find_limits(table, context, layout)?;
    layers::pair(table, layout);
    let readings_by_headers = layout.readings.len();
    leftovers::settle(table, context, layout)?;
    if layout.readings.len() > readings_by_headers {
        places::separate_again(table, layout)?;
    }
    leftovers::keep_words(table, layout);
    nominal::demand_nominal(table, context, layout)?;
    if !layout.has_nominal(context) && !context.unexplained.is_empty() {
        nominal::point_at_nominal(table, context, layout);
    }
    points::name(table, context, layout);
    mapped::tell_of_unused(table, layout);
    layout.typical_wall = behaviour::Walls::of(table, layout).typical;
    Ok(())
}

fn possible_walls(table: &Table, context: &Context) -> Vec<f64> {
    let could_be = |column: &&table::Column| {
        column.role().is_none() && column.profile.with_decimals > 0 && column.profile.distinct > 1
    };
    let is_dated = timing::has_own_time(table, context);
    table.columns.iter().filter(|_| is_dated).filter(could_be).filter_map(|column| table.typical(column)).collect()
}

fn standing(table: &Table, context: &Context) -> Standing {
    let names_locations = table.columns.iter().any(|column| match column.label.role() {
        Some(Role::Location) => column.label.rank() >= 2,
        role => role == Some(Role::Point),
    });
    let has_readings =
        !table.with_role(Role::Thickness).is_empty() || table.columns.iter().any(|c| c.label.is_survey());
    let has_design_data = table.columns.iter().any(|column| column.label.role().is_some_and(Role::is_design_data));
    match (timing::has_own_time(table, context), names_locations) {
        _ if context.is_side_sheet && !names_locations => Standing::Aside,
        (true, _) if names_locations || has_readings || has_design_data => Standing::Survey,
        (false, true) => Standing::Undated,
        _ => Standing::Aside,
    }
}
