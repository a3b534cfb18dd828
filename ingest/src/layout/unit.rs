//! Settles the unit of the columns that state none.

use super::behaviour::Walls;
use super::table::{Column, Table, median};
use super::{Layout, Scale};
use crate::context::Context;
use crate::numbers::{Measure, shown};
use crate::question::Asking;
use crate::vocabulary::Role;
use crate::words::is_ideograph;
use crate::{Error, Notice};
use remlife_units::{Dimension, Unit};
use std::ops::RangeInclusive;

const UNITS: [(&str, &str); 3] =
    [("they are millimetres", "mm"), ("they are inches", "in"), ("they are thousandths of an inch", "mils")];
/// Typical readings that are too thick for inches and too thin for mils.
const ONLY_MILLIMETRES: RangeInclusive<f64> = 2.5..=60.0;

/// In mm. The thickest reactor walls are under this.
const THICKEST_WALL: f64 = 450.0;

/// Walls that no structure has were read in the wrong unit, whatever the file says.
pub fn refuse_absurd_walls(table: &Table, layout: &Layout) -> Result<(), Error> {
    let typical = Walls::of(table, layout).typical;
    if typical.is_nan() || typical <= THICKEST_WALL || table.given.mapping.unit.is_some() {
        return Ok(());
    }
    let mut asking = Asking::about_sheet(table.sheet, table.given.is_alone);
    for (meaning, symbol) in UNITS {
        asking = asking.with(meaning, "unit", symbol);
    }
    let problem = format!(
        "read in {}, a typical wall is {} mm thick, which cannot be. The readings are in another unit",
        layout.unit.map_or("mm", |unit| unit.symbol),
        shown(typical)
    );
    Err(asking.ask_plainly(problem))
}

pub fn settle(table: &Table, context: &Context, layout: &mut Layout) -> Result<(), Error> {
    if let Some(symbol) = &table.given.mapping.unit {
        let problem = format!("the mapping's unit \"{symbol}\" is not a length");
        let unit = Unit::find(symbol).filter(|unit| unit.dimension == Dimension::Length);
        layout.unit = Some(unit.ok_or_else(|| Error::new(table.sheet.place(), problem, "use mm, cm, in or mils"))?);
        layout
            .readings
            .iter_mut()
            .filter(|r| r.scale.unit().is_some())
            .for_each(|reading| reading.scale = Scale::Common);
        return Ok(());
    }
    let walls = wall_columns(table, layout);
    let holds_units = |column: &&Column| {
        column.profile.holds_units() && !column.is_mapped && column.role().is_none_or(|role| role != Role::Other)
    };
    // Where several columns have units beside them, the readings' own is the next to their right.
    let after_readings = |column: &&Column| walls.first().map(|first| column.index.wrapping_sub(first.index));
    layout.unit_column = table.columns.iter().filter(holds_units).min_by_key(after_readings).map(|column| column.index);
    let in_header = walls.iter().find_map(|column| column.label.length_unit());
    let in_column = || table.cells(layout.unit_column?).find_map(|value| value.label().length_unit());
    layout.unit = in_header.or_else(in_column).or(context.unit).or(table.given.unit);
    if layout.unit.is_some() {
        return Ok(());
    }
    let measures = || walls.iter().flat_map(|column| table.cells(column.index));
    let in_cells = measures().find_map(|value| match value.measure {
        Measure::Length(_) => Unit::find(value.text().trim_start_matches(|c: char| !c.is_alphabetic() && c != '"')),
        _ => None,
    });
    let numbers: Vec<f64> =
        measures().filter_map(|value| value.measure.unitless()).filter(|&number| number > 0.0).collect();
    let Some(typical) = median(numbers.clone()) else {
        let has_fractions = measures().any(|value| matches!(value.measure, Measure::Fraction { .. }));
        layout.unit = in_cells.or(Unit::find("in").filter(|_| has_fractions));
        return Ok(());
    };
    // No two units are within a factor of ten, so a nominal or a minimum that suits the readings leaves no doubt.
    layout.unit = in_cells.is_none().then(|| of_design_data(table, context, typical)).flatten();
    if layout.unit.is_some() {
        return Ok(());
    }
    let evidence = in_cells.map(|unit| (unit, "other cells of the column say so".into()));
    let (unit, reason) =
        evidence.or_else(|| infer(table, &walls, typical, &numbers)).ok_or_else(|| question(table, typical))?;
    let name = if unit.symbol == "in" { "inches" } else { unit.symbol };
    let message = format!(
        "the headers of the readings give no unit, so they are taken to be in {name}, because {reason}. If that is wrong, add \
         --unit with mm, in or mils"
    );
    layout.notices.push(Notice::new("unit-assumed", table.sheet.place(), message));
    layout.unit = Some(unit);
    Ok(())
}

/// The columns that hold whole walls: the readings, or where those are losses, shares or missing, the design data.
fn wall_columns<'t>(table: &'t Table, layout: &Layout) -> Vec<&'t Column> {
    let lengths = layout.readings.iter().filter(|reading| !matches!(reading.scale, Scale::Share(_)));
    let readings: Vec<&Column> = lengths.map(|reading| table.column(reading.column)).collect();
    let states_unit = readings.iter().any(|column| column.label.length_unit().is_some());
    if !readings.is_empty() && (!layout.are_losses || states_unit) {
        return readings;
    }
    let mut design: Vec<&Column> =
        [Role::Nominal, Role::Minimum].into_iter().flat_map(|role| table.with_role(role)).collect();
    design.retain(|column| !column.label.percent);
    if design.is_empty() { readings } else { design }
}

fn of_design_data(table: &Table, context: &Context, typical: f64) -> Option<Unit> {
    let in_columns = [Role::Nominal, Role::Minimum].into_iter().flat_map(|role| table.with_role(role));
    let in_columns = in_columns.filter_map(|column| Some((column.label.wall_unit()?, table.typical(column)?)));
    let in_titles = [context.nominal, context.minimum].into_iter().flatten();
    let in_titles = in_titles.filter_map(|stated| Some((stated.unit?, stated.amount(1.0)?.in_millimetres(None)?)));
    let suits = |(unit, design): &(Unit, f64)| (0.4..4.0).contains(&(typical * unit.factor / design));
    in_columns.chain(in_titles).find(suits).map(|found| found.0)
}

fn infer(table: &Table, walls: &[&Column], typical: f64, numbers: &[f64]) -> Option<(Unit, String)> {
    let is_of_metric_land = |c: char| ('а'..='я').contains(&c) || is_ideograph(c);
    let shows_thousandths = |text: &str| {
        text.split(['.', ',']).skip(1).any(|decimals| decimals.bytes().take_while(u8::is_ascii_digit).count() == 3)
    };
    let has_thousandths =
        walls.iter().flat_map(|column| table.cells(column.index)).any(|value| shows_thousandths(&value.text()))
            || numbers.iter().any(|number| ((number * 100.0).round() - number * 100.0).abs() > 0.01);
    let (symbol, reason) = match typical {
        _ if table.columns.iter().any(|column| column.text.contains(is_of_metric_land)) => {
            ("mm", "the headers are in Cyrillic or East Asian letters".into())
        }
        _ if ONLY_MILLIMETRES.contains(&typical) => {
            ("mm", "they are too thick for inches and too thin for mils".into())
        }
        ..1.0 if has_thousandths => ("in", "they are under 1 and read to thousandths".into()),
        _ => return None,
    };
    Some((Unit::find(symbol)?, reason))
}

fn question(table: &Table, typical: f64) -> Error {
    let mut asking = Asking::about_sheet(table.sheet, table.given.is_alone).showing(vec![typical.to_string()]);
    for (meaning, symbol) in UNITS {
        asking = asking.with_flag(meaning, "unit", symbol);
    }
    if typical > *ONLY_MILLIMETRES.end() {
        asking = asking.with("they are tenths of a millimetre", "unit", "dmm");
    }
    asking.ask_plainly(format!("no unit is stated, and a typical thickness of {typical} could be in more than one"))
}
