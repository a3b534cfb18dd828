//! Finds the date or the age of each column of readings.

use super::table::{Column, Table};
use super::{Layout, ReadingColumn, Taken, When};
use crate::Error;
use crate::cells::Value;
use crate::context::Context;
use crate::dates::DateOrder;
use crate::label::Era;
use crate::numbers::Measure;
use crate::vocabulary::Role;
use remlife_units::Dimension;

/// Readings are taken within this many days of the date in a report's title.
const DAYS_OF_A_CAMPAIGN: i64 = 366;

/// Whether the table has dates or ages, other than one in the name of its file.
pub fn has_own_time(table: &Table, context: &Context) -> bool {
    let tells_time = |column: &Column| {
        let is_dates = column.profile.holds_dates() || column.profile.holds_years();
        let by_header = matches!(column.role(), Some(Role::Date | Role::Age)) && column.profile.filled > 0;
        by_header || column.label.is_survey() || (column.role().is_none() && is_dates)
    };
    table.columns.iter().any(tells_time) || context.has_own_date() || !table.mapped_dates.is_empty()
}

/// The column of ages, and those of months and days that go with a column of years.
pub fn find_parts(table: &Table, layout: &mut Layout) {
    let first = |role| table.with_role(role).into_iter().find(|column| column.profile.filled > 0);
    layout.age = first(Role::Age).map(|column| {
        let unit = column.label.unit.filter(|unit| unit.dimension == Dimension::Time);
        (column.index, unit.map_or(1.0, |unit| unit.factor))
    });
    // Rows marked "Previous" and "Present" take their dates from the titles.
    let is_era =
        |value: &Value| value.measure == Measure::Nothing && value.label().era.is_some() && !value.label().has_words;
    let holds_eras = |column: &&Column| column.profile.distinct == 2 && table.cells(column.index).all(is_era);
    layout.era =
        table.columns.iter().filter(|_| first(Role::Date).is_none()).find(holds_eras).map(|column| column.index);
    if first(Role::Date).is_some_and(|column| column.profile.holds_years()) {
        let numbers_quarters = |column: &Column| column.text.to_lowercase().starts_with(['q', 't']);
        layout.month = first(Role::Month).map(|column| (column.index, numbers_quarters(column)));
        layout.day = first(Role::Day).filter(|_| layout.month.is_some()).map(|column| column.index);
    }
}

/// Makes these columns the readings, each with its date.
pub fn date_readings(table: &Table, context: &Context, columns: &[&Column], layout: &mut Layout) -> Result<(), Error> {
    let dates = date_columns(table, context, columns, layout)?;
    let pairing = Pairing::new(table, context, columns, &dates);
    let reading = |column: &&Column| ReadingColumn::new(table, column, pairing.when(column), Taken::Always);
    layout.readings = columns.iter().map(reading).collect();
    Ok(())
}

/// Pairs readings and dates anew, after a column has been added to the readings or taken from them.
pub fn date_again(table: &Table, context: &Context, layout: &mut Layout) -> Result<(), Error> {
    layout.readings.sort_by_key(|reading| reading.column);
    let is_own_survey = |reading: &&mut ReadingColumn| reading.taken != Taken::IfThinner;
    let columns: Vec<&Column> =
        layout.readings.iter_mut().filter(is_own_survey).map(|r| table.column(r.column)).collect();
    let dates = date_columns(table, context, &columns, layout)?;
    let pairing = Pairing::new(table, context, &columns, &dates);
    for reading in layout.readings.iter_mut().filter(is_own_survey) {
        reading.when = pairing.when(table.column(reading.column));
    }
    Ok(())
}

/// Columns of dates under headers that say nothing.
pub fn unknown_dates<'t>(table: &'t Table) -> impl Iterator<Item = &'t Column> {
    let is_open =
        |column: &&Column| column.role().is_none_or(|role| role == Role::Month) && column.label.date.is_none();
    table.columns.iter().filter(is_open).filter(|column| column.profile.holds_dates())
}

/// The columns that hold dates of surveys, from left to right.
fn date_columns<'t>(
    table: &'t Table,
    context: &Context,
    readings: &[&Column],
    layout: &Layout,
) -> Result<Vec<&'t Column>, Error> {
    let mut found = table.with_role(Role::Date);
    found.retain(|column| column.profile.filled > 0 || column.label.era.is_some() || column.label.number.is_some());
    if found.iter().any(|column| column.label.rank() >= 2) {
        found.retain(|column| column.label.rank() >= 2);
    }
    let undated: Vec<&Column> = readings
        .iter()
        .copied()
        .filter(|c| !c.label.is_survey() && table.mapped_dates.iter().all(|m| m.0 != c.index))
        .collect();
    let is_settled = table.mapped.contains(&Role::Date) || layout.age.is_some() || undated.is_empty();
    if !is_settled {
        let unknown: Vec<&Column> = unknown_dates(table).collect();
        let parts_readings = |date: &&Column| {
            undated.iter().any(|c| c.index < date.index) && undated.iter().any(|c| c.index > date.index)
        };
        let is_for_present =
            |date: &&Column| !matches!(date.label.era, Some(Era::Earlier | Era::First)) && date.label.rank() > 0;
        let is_side_by_side = found.len() + unknown.len() > 1 && found.iter().chain(&unknown).any(parts_readings);
        let known_suffice = found.len() > 1 && found.iter().any(is_for_present);
        if is_side_by_side && !known_suffice {
            found.extend(unknown);
        } else if !found.iter().any(is_for_present) && undated.len() == readings.len() {
            found.extend(date_by_values(table, context, &unknown)?);
        }
    }
    found.sort_by_key(|column| column.index);
    Ok(found)
}

/// The column of the survey's dates, where no header names one. It is taken if nothing else could be the date.
fn date_by_values<'t>(
    table: &'t Table,
    context: &Context,
    unknown: &[&'t Column],
) -> Result<Option<&'t Column>, Error> {
    let with_cells =
        |test: fn(&Column) -> bool| table.columns.iter().filter(|c| c.role().is_none() && test(c)).collect::<Vec<_>>();
    let years = with_cells(|column| {
        column.profile.holds_years() && !column.profile.is_unique_to_rows()
            || column.profile.holds_years() && column.index == 0
    });
    let serial_days = with_cells(|column| column.profile.holds_serial_days() && !column.profile.is_unique_to_rows());
    let candidates = if unknown.is_empty() { &years } else { unknown };
    let day = |written: crate::dates::Written| written.under(table.given.order.or(Some(DateOrder::Dmy)));
    let agrees_with_title = |column: &Column| {
        let Some(title) = context.date.as_ref().and_then(|found| day(found.date)) else { return true };
        let mut dates = table.cells(column.index).filter_map(|value| day(value.date(table.sheet.epoch_1904)?));
        dates.any(|date| (date - title).num_days().abs() <= DAYS_OF_A_CAMPAIGN)
    };
    let column = match candidates {
        [only] if agrees_with_title(only) => return Ok(Some(only)),
        [first, ..] => first,
        [] if context.date.is_none() && !serial_days.is_empty() => serial_days[0],
        [] => return Ok(None),
    };
    let asking = table.asking(column).or_only("the readings were taken on these dates", "date");
    let asking = asking.or_only("the metal went into service on these dates", "in_service").or_ignored();
    Err(asking.ask("These may be the dates of the readings, and the header does not say"))
}

/// Pairs a reading with its date: by a mapping, its own header, its era, its number, or where it stands.
pub struct Pairing<'p> {
    table: &'p Table<'p>,
    context: &'p Context,
    readings: &'p [&'p Column],
    dates: &'p [&'p Column],
    /// Columns of dates stand between the columns of readings.
    in_runs: bool,
    eras_differ: bool,
}

impl<'p> Pairing<'p> {
    fn new(table: &'p Table, context: &'p Context, readings: &'p [&'p Column], dates: &'p [&'p Column]) -> Self {
        let is_parted =
            |pair: &[&Column]| dates.iter().any(|date| pair[0].index < date.index && date.index < pair[1].index);
        let eras_differ = readings.windows(2).any(|pair| era(pair[0], readings) != era(pair[1], readings));
        Self { table, context, readings, dates, in_runs: readings.windows(2).any(is_parted), eras_differ }
    }

    fn when(&self, column: &Column) -> When {
        let label = &column.label;
        let mapped =
            self.table.mapped_dates.iter().find(|mapped| mapped.0 == column.index).map(|mapped| mapped.1.clone());
        let of_its_group = self.dates.iter().find(|date| label.date.is_some() && date.label.date == label.date);
        let own = of_its_group
            .map(|date| When::Column(date.index))
            .or(label.date.map(|date| When::Date(self.context.day_of(date, self.table.given.order))))
            .or(label.age.map(When::Age));
        let paired = || {
            self.by_own_era(column)
                .or_else(|| self.by_number(column))
                .or_else(|| self.by_place_or_era(column))
                .map(|date| When::Column(date.index))
        };
        mapped.or(own).or_else(paired).unwrap_or_else(|| self.without_column(column))
    }

    /// The one date whose header has the same word for its era, as "Last date" has for "Last thickness".
    fn by_own_era(&self, column: &Column) -> Option<&'p Column> {
        let mut alike =
            self.dates.iter().copied().filter(|date| date.label.era.is_some() && date.label.era == column.label.era);
        alike.next().filter(|_| alike.next().is_none())
    }

    fn by_number(&self, column: &Column) -> Option<&'p Column> {
        let number = column.label.number.filter(|_| self.dates.len() > 1 && !self.in_runs)?;
        self.dates.iter().copied().find(|date| date.label.number == Some(number))
    }

    fn by_place_or_era(&self, column: &Column) -> Option<&'p Column> {
        let dates = || self.dates.iter().copied();
        let has_date = |reading: &&Column| dates().any(|date| era(date, self.dates) == era(reading, self.readings));
        let eras_tell = self.eras_differ && self.readings.iter().all(has_date);
        if self.in_runs && self.dates.len() > 1 && !eras_tell {
            let dates_lead = self.dates[0].index < self.readings[0].index;
            return if dates_lead {
                dates().rfind(|date| date.index < column.index)
            } else {
                dates().find(|date| date.index > column.index)
            };
        }
        // The date of a few retests is not that of the survey. Of equal rank, the one nearest the readings counts.
        let covers = |date: &Column| {
            let measured = || self.table.sample().filter(|row| row.id(column.index).is_some());
            2 * measured().filter(|row| row.id(date.index).is_some()).count() > measured().count()
        };
        // And a few retests have the date that is given just as seldom.
        let rows = self.dates.iter().map(|date| date.profile.filled).max().unwrap_or_default();
        let is_as_rare = |date: &Column| 2 * date.profile.filled.max(column.profile.filled) <= rows;
        let of_era = dates().filter(|date| era(date, self.dates) == era(column, self.readings));
        of_era.max_by_key(|date| {
            (
                date.profile.filled > 0,
                covers(date),
                is_as_rare(date),
                date.label.rank(),
                std::cmp::Reverse(date.index.abs_diff(column.index)),
            )
        })
    }

    fn without_column(&self, column: &Column) -> When {
        let own = era(column, self.readings);
        if self.eras_differ && own != Era::Present {
            return When::EarlierContext;
        }
        let is_of_other_era = |date: &&&Column| self.context.date.is_some() && date.label.era != column.label.era;
        let fallback = self.dates.first().filter(|date| !self.eras_differ && !is_of_other_era(date));
        fallback.map_or(When::Context, |date| When::Column(date.index))
    }
}

/// "Last" means the earlier survey only where something else is the present one.
fn era(column: &Column, among: &[&Column]) -> Era {
    match column.label.era {
        Some(Era::Last) if among.iter().any(|other| matches!(other.label.era, None | Some(Era::Present))) => {
            Era::Earlier
        }
        Some(Era::Last) | None => Era::Present,
        Some(era) => era,
    }
}

/// Whether a column of readings has nothing to date it, in a table whose other readings have dates.
pub fn is_undated(table: &Table, context: &Context, layout: &Layout, reading: &ReadingColumn) -> bool {
    let others_are_dated =
        || layout.readings.iter().any(|other| !matches!(other.when, When::Context | When::EarlierContext));
    match reading.when {
        When::EarlierContext => {
            context.earlier_date.is_none() || table.column(reading.column).label.era == Some(Era::First)
        }
        When::Context => context.date.is_none() && layout.age.is_none() && others_are_dated(),
        _ => false,
    }
}
