//! Step 4, values: walks a table's rows and takes the readings that its layout points at.

mod identity;

use crate::account::SheetAccount;
use crate::calendar::Calendar;
use crate::cells::{Content, Row, Sheet, Value, address};
use crate::context::{Context, FoundDate};
use crate::dates::{self, Written};
use crate::header::Block;
use crate::layout::{self, Layout, ReadingColumn, When};
use crate::numbers::Measure;
use crate::readings::{NameId, Reading, Readings, Status};
use crate::{Error, Notice};
use chrono::NaiveDate;
use foldhash::HashMap;
use remlife_units::Quantity;

/// Thicker than this, in mm, is no wall: a date or a distance has slipped into the column.
const THICKEST: f64 = 1e5;
const OLDEST: f64 = 1000.0;

/// The walk down one table.
pub struct Walk<'a> {
    pub sheet: &'a Sheet,
    pub block: &'a Block,
    pub layout: &'a Layout,
    pub context: &'a mut Context,
    pub calendar: &'a mut Calendar,
    pub account: &'a mut SheetAccount,
    pub out: &'a mut Readings,
}

/// What earlier rows have left standing, for the cells that are blank because they repeat it.
#[derive(Default)]
struct Above<'a> {
    /// By column, the id of the last value in it.
    ids: Vec<Option<u32>>,
    row: Option<Row<'a>>,
    /// By value id: its name, and whether it is a word such as "Average".
    names: Vec<Option<(NameId, bool)>>,
    /// Columns that are given once for a block of rows.
    by_block: Vec<u32>,
    events: HashMap<(u32, bool), bool>,
    points: Vec<(NameId, Option<NameId>)>,
    width: u32,
}

type Outcome = Result<(), &'static str>;

impl<'a> Walk<'a> {
    pub fn run(&mut self) -> Result<(), Error> {
        let mut name = |text: &Option<String>| text.as_deref().map(|text| self.out.names.id(text));
        let points = self
            .layout
            .readings
            .iter()
            .map(|reading| (name(&reading.point).unwrap_or_default(), name(&reading.location)))
            .collect();
        let width = self.block.columns.last().map_or(0, |column| column.index + 1);
        let mut above = Above {
            ids: vec![None; width as usize],
            by_block: self.given_by_block(),
            points,
            width,
            ..Above::default()
        };
        self.warn_of_swapped_dates();
        for row in self.sheet.rows(self.block.rows.clone()) {
            match self.row(row, &mut above)? {
                Ok(()) => self.account.rows_read += 1,
                Err(reason) => self.account.skip(row.index(), reason),
            }
        }
        Ok(())
    }

    fn notice(&mut self, code: &'static str, row: Row, column: u32, message: String) {
        self.out.notices.push(Notice::new(code, self.sheet.place_of(row.index(), column), message));
    }

    fn date_columns(&self) -> impl Iterator<Item = u32> + use<'a> {
        self.layout
            .readings
            .iter()
            .filter_map(|reading| if let When::Column(column) = reading.when { Some(column) } else { None })
    }

    /// A date that is blank in most rows heads a block of them; one that is blank now and then is missing.
    /// A nominal or minimum is carried down only where it is given just at the start of each component.
    fn given_by_block(&self) -> Vec<u32> {
        let layout = self.layout;
        let measured =
            |row: &Row| row.get(layout.readings[0].column).is_some_and(|value| value.measure.length(1.0).is_some());
        let rows: Vec<Row> = self.sheet.rows(self.block.rows.clone()).take(5000).filter(measured).collect();
        let mostly_blank =
            |&column: &u32| 5 * rows.iter().filter(|row| row.id(column).is_none()).count() >= 2 * rows.len();
        let starts_component = |row: &Row| layout.component.iter().any(|&column| row.id(column).is_some());
        let with_component = |&column: &u32| {
            rows.iter().enumerate().all(|(at, row)| row.id(column).is_none() || starts_component(row) || at == 0)
        };
        let dates = self.date_columns().take(1).chain(layout.age.map(|age| age.0)).filter(mostly_blank);
        let walls = layout.nominal.iter().chain(&layout.minimum).map(|wall| wall.0).chain(layout.in_service);
        dates.chain(walls.filter(mostly_blank).filter(with_component)).collect()
    }

    /// Excel, given dates in the other order, converts those it can with day and month swapped, and leaves
    /// the rest as text.
    fn warn_of_swapped_dates(&mut self) {
        let Some(column) = self.date_columns().next() else { return };
        let values = || self.sheet.rows(self.block.rows.clone()).take(5000).filter_map(|row| row.get(column));
        let typed: Vec<NaiveDate> = values()
            .filter_map(|value| if let Content::Date(date) = value.content { Some(date) } else { None })
            .collect();
        let texts: Vec<Written> = values()
            .filter(|value| matches!(value.content, Content::Text(_)))
            .filter_map(|value| value.date(false))
            .collect();
        let all_convertible = typed.iter().all(|date| chrono::Datelike::day(date) <= 12)
            && typed.iter().any(|&date| dates::can_be_swapped(date));
        if all_convertible && !texts.is_empty() && texts.iter().all(|text| matches!(text, Written::Ordered(..))) {
            let message = "dates with a day over 12 are text and all others are typed: Excel may have swapped their \
                           day and month. Check them";
            self.notice("dates-maybe-swapped", self.sheet.row(self.block.rows.start), column, message.into());
        }
    }

    fn row(&mut self, row: Row<'a>, above: &mut Above<'a>) -> Result<Outcome, Error> {
        let layout = self.layout;
        let cells = || layout.readings.iter().filter_map(|reading| row.get(reading.column));
        let has_number = cells().any(|value| value.measure != Measure::Nothing);
        let names = || layout.component.iter().chain(&layout.location).filter_map(|&column| row.id(column));
        if !has_number
            && cells().next().is_none()
            && (names().next().is_none() || row.cells.len() == 1 || self.is_key(row))
        {
            self.heading(row, above);
            return Ok(Err("title or note"));
        }
        if self.sums_up(row, above) {
            return Ok(Err("summary of the table"));
        }
        if self.sheet.comma_separated
            && row.cells[row.cells.len() - 1].column >= above.width
            && is_split(row, layout, above.width)
        {
            let problem = "this row has more cells than the header, as if a decimal comma had split a number";
            let mend = "put such numbers in quotes, or save the file with semicolons between the cells";
            return Err(Error::new(self.sheet.place_of(row.index(), above.width), problem, mend));
        }
        let place = self.place(row, above);
        above.row = Some(row);
        let Some((component, location)) = place else {
            if has_number {
                self.notice(
                    "no-location",
                    row,
                    layout.location[0],
                    "this row has readings and no location, and is left out; fill it in".into(),
                );
            }
            return Ok(Err("no location"));
        };
        let carried = |above: &mut Above<'a>, column: u32| self.carried(row, column, above);
        let unit = layout
            .unit_column
            .and_then(|column| row.get(column)?.label().length_unit())
            .or(layout.unit)
            .map_or(1.0, |unit| unit.factor);
        let nominal = layout
            .nominal
            .and_then(|(column, own)| Some((carried(above, column)?.measure, own)))
            .or(self.context.nominal);
        let nominal = nominal.and_then(|found| layout::length(found, unit));
        let share = |measure| {
            if let Measure::Percent(percent) = measure {
                nominal.map(|nominal| nominal * percent / 100.0)
            } else {
                None
            }
        };
        let stated = layout.minimum.iter().filter_map(|&(column, own)| Some((carried(above, column)?.measure, own)));
        let minimum = |found: (Measure, _)| layout::length(found, unit).or(share(found.0));
        let minimum = stated.filter_map(minimum).reduce(f64::max).or(self.context.minimum.and_then(minimum));
        let age = layout.age.and_then(|(column, years)| age(carried(above, column)?, years));
        let in_service = match layout
            .in_service
            .and_then(|column| Some((carried(above, column)?.date(self.sheet.epoch_1904)?, column)))
        {
            Some((written, column)) => Some(self.resolve(written, row, column)?),
            None => self.found(self.context.in_service.clone())?,
        };
        self.doubt_walls(row);
        let mut reading = Reading {
            component,
            location,
            point: layout.point.and_then(|column| row.id(column)).map(|id| self.name(id, above).0).unwrap_or_default(),
            date: None,
            in_service,
            thickness: 0.0,
            age: age.unwrap_or(f64::NAN),
            nominal: nominal.filter(|&nominal| nominal < THICKEST).unwrap_or(f64::NAN),
            minimum: minimum.filter(|&minimum| minimum < THICKEST).unwrap_or(f64::NAN),
            replaced: self.is_replaced(row, above),
            nominal_conflict: false,
            status: Status::Used,
            sheet: self.out.sheets.len() as u32,
            row: row.index(),
            column: 0,
        };
        let (before, own_point, mut outcome) = (self.out.readings.len(), reading.point, Err("not measured"));
        for (at, column) in layout.readings.iter().enumerate() {
            let (point, across) = above.points[at];
            reading.location = across.unwrap_or(location);
            reading.point = if own_point == NameId::default() { point } else { own_point };
            match self.reading(reading, row, column, (unit, above))? {
                Ok(taken) => self.out.readings.push(taken),
                Err("not measured") => {}
                Err(reason) => {
                    self.out.unreadable.insert((component, reading.location));
                    outcome = Err(reason);
                }
            }
        }
        // In a row of several surveys, an event belongs to the latest.
        let taken = &mut self.out.readings[before..];
        let latest = taken.iter().map(Reading::time).fold(f64::MIN, f64::max);
        taken.iter_mut().for_each(|reading| reading.replaced &= reading.time() == latest);
        Ok(if taken.is_empty() { outcome } else { Ok(()) })
    }

    /// Fills in a reading's value and time, or says why there is none.
    fn reading(
        &mut self,
        mut reading: Reading,
        row: Row<'a>,
        column: &ReadingColumn,
        (unit, above): (f64, &mut Above<'a>),
    ) -> Result<Result<Reading, &'static str>, Error> {
        let date_cell =
            if let When::Column(at) = column.when { Some((at, self.carried(row, at, above))) } else { None };
        let Some(value) = row.get(column.column) else { return Ok(Err("not measured")) };
        let length = value.measure.length(column.unit.map_or(unit, |own| own.factor));
        let thickness = if self.layout.are_losses { length.map(|loss| reading.nominal - loss) } else { length };
        let fault = match (value.measure, thickness) {
            (Measure::Nothing, _) | (_, Some(0.0)) if !self.layout.are_losses || length.is_none() => {
                self.account.not_measured.push(address(row.index(), column.column));
                return Ok(Err("not measured"));
            }
            (_, None) if matches!(value.content, Content::Date(_)) => {
                Some("is a date where a thickness belongs; Excel may have made it of a number. Type it again")
            }
            (_, None) => Some("is not a thickness, and is left out; correct it, or clear the cell"),
            (_, Some(thickness)) if thickness.is_nan() => {
                Some("is a loss with no nominal thickness to take it from, and is left out; fill the nominal in")
            }
            (_, Some(thickness)) if thickness < 0.0 => {
                Some("gives a negative thickness, and is left out; correct it, or clear the cell")
            }
            (_, Some(thickness)) if thickness > THICKEST => {
                Some("is far too large for a thickness, and is left out; correct it, or clear the cell")
            }
            _ => None,
        };
        if let Some(fault) = fault {
            let code = if thickness.is_some_and(|thickness| thickness < 0.0) {
                "negative-thickness"
            } else {
                "unreadable-cell"
            };
            self.notice(code, row, column.column, format!("\"{}\" {fault}", value.text()));
            return Ok(Err("unreadable thickness"));
        }
        if let Measure::Annotated(number) = value.measure {
            self.notice("annotated-reading", row, column.column, format!("\"{}\" is read as {number}", value.text()));
        }

        (reading.thickness, reading.column) = (layout::tidied(thickness.unwrap_or_default()), column.column);
        reading.date = match (&column.when, date_cell) {
            (_, Some((at, cell))) => cell
                .and_then(|cell| cell.date(self.sheet.epoch_1904))
                .map(|written| self.resolve(written, row, at))
                .transpose()?,
            (When::Date(written), _) => {
                Some(self.resolve(*written, self.sheet.row(self.block.header.end - 1), column.column)?)
            }
            (When::EarlierContext, _) => self.found(self.context.earlier_date.clone())?,
            (When::Context, _) if self.layout.age.is_none() => self.found(self.context.date.clone())?,
            (When::Age(age), _) => {
                reading.age = *age;
                None
            }
            _ => None,
        };
        let expected = date_cell.map(|cell| cell.0).or(self.layout.age.map(|age| age.0));
        if let Some(at) = expected.filter(|_| reading.date.is_none() && reading.age().is_none()) {
            let (what, example) = if date_cell.is_some() { ("date", "2019-05-31") } else { ("age", "12.5") };
            let found = row.get(at).map_or(format!("there is no {what}"), |cell| {
                format!("\"{}\" cannot be read as the {what}", cell.text())
            });
            self.notice(
                "unreadable-date",
                row,
                at,
                format!("{found}, so the reading {} is left out; write it like {example}", value.text()),
            );
            return Ok(Err("no readable date or age"));
        }
        Ok(Ok(reading))
    }

    fn resolve(&mut self, written: Written, row: Row, column: u32) -> Result<NaiveDate, Error> {
        self.calendar.date(written, || self.sheet.place_of(row.index(), column), &mut self.out.notices)
    }

    fn found(&mut self, found: Option<FoundDate>) -> Result<Option<NaiveDate>, Error> {
        let place =
            |found: &FoundDate| if found.place.ends_with("name") { self.sheet.place() } else { found.place.clone() };
        found.map(|found| self.calendar.date(found.date, || place(&found), &mut self.out.notices)).transpose()
    }

    /// A cell's value, or the one above it where the column is given by block.
    fn carried(&self, row: Row<'a>, column: u32, above: &mut Above<'a>) -> Option<&'a Value> {
        if !above.by_block.contains(&column) {
            return row.get(column);
        }
        let slot = above.ids.get_mut(column as usize)?;
        *slot = row.id(column).or(*slot);
        slot.map(|id| &self.sheet.values[id as usize])
    }

    fn doubt_walls(&mut self, row: Row) {
        for &(column, _) in self.layout.nominal.iter().chain(&self.layout.minimum) {
            let is_bad = |value: &&Value| {
                value.measure == Measure::Garbled || value.measure.length(1.0).is_some_and(|length| length < 0.0)
            };
            if let Some(value) = row.get(column).filter(is_bad) {
                self.notice(
                    "unreadable-cell",
                    row,
                    column,
                    format!("\"{}\" is not a thickness, and is not used; correct it, or clear the cell", value.text()),
                );
            }
        }
    }
}

fn age(value: &Value, years: f64) -> Option<f64> {
    let with_unit = || Quantity::parse_as(&value.text(), remlife_units::Dimension::Time).ok();
    value.measure.plain().map(|number| number * years).or_else(with_unit).filter(|age| (0.0..=OLDEST).contains(age))
}

/// Whether a whole number among the readings is followed by another, and the row ends in a number too many.
fn is_split(row: Row, layout: &Layout, width: u32) -> bool {
    let is_whole =
        |column: u32| row.get(column).is_some_and(|value| value.text().bytes().all(|byte| byte.is_ascii_digit()));
    let walls = layout
        .readings
        .iter()
        .map(|reading| reading.column)
        .chain(layout.nominal.iter().chain(&layout.minimum).map(|wall| wall.0));
    row.id(width).is_some() && walls.into_iter().any(|column| is_whole(column) && is_whole(column + 1))
}
