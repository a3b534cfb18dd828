//! Settles the unit of the columns that state none.

use super::places::holds_units;
use super::{Layout, Table};
use crate::context::Context;
use crate::mapping::Mapping;
use crate::numbers::Measure;
use crate::vocabulary::Role;
use crate::{Error, Notice};
use remlife_units::{Dimension, Unit};

pub fn settle(
    table: &Table,
    context: &Context,
    (mapping, given): (&Mapping, Option<Unit>),
    layout: &mut Layout,
) -> Result<(), Error> {
    if let Some(symbol) = &mapping.unit {
        let unknown = || {
            Error::new(
                table.sheet.place(),
                format!("the mapping's unit \"{symbol}\" is not a length"),
                "use mm, cm, in or mils",
            )
        };
        layout.unit = Some(Unit::find(symbol).filter(|unit| unit.dimension == Dimension::Length).ok_or_else(unknown)?);
        layout.readings.iter_mut().for_each(|reading| reading.unit = None);
        return Ok(());
    }
    let could_hold_units = |role| matches!(role, None | Some(Role::Unit | Role::Component));
    layout.unit_column =
        table.columns.iter().find(|c| could_hold_units(c.label.role()) && holds_units(table, c)).map(|c| c.index);
    let cells =
        || table.rows().flat_map(|row| layout.readings.iter().filter_map(move |reading| row.get(reading.column)));
    let in_cells = || {
        cells()
            .find(|value| matches!(value.measure, Measure::Length(_)))
            .and_then(|value| Unit::find(value.text().trim_start_matches(|c: char| !c.is_alphabetic() && c != '"')))
    };
    let in_column = || table.rows().find_map(|row| row.get(layout.unit_column?)?.label().length_unit());
    layout.unit = layout.readings.iter().find_map(|reading| reading.unit).or_else(in_column).or(context.unit).or(given);
    let mut numbers: Vec<f64> =
        cells().filter_map(|value| value.measure.plain()).filter(|&number| number > 0.0).collect();
    if layout.unit.is_some() || numbers.is_empty() {
        layout.unit = layout.unit.or_else(in_cells);
        return Ok(());
    }
    let nominals = layout
        .nominal
        .iter()
        .flat_map(|&(column, _)| table.rows().filter_map(move |row| row.get(column)?.measure.plain()));
    if layout.are_losses {
        numbers = nominals.clone().chain(numbers.first().copied()).collect();
    }
    numbers.sort_by(f64::total_cmp);
    let typical = numbers[numbers.len() / 2];
    let thousandths = numbers.iter().any(|number| ((number * 100.0).round() - number * 100.0).abs() > 0.01);
    let beside = layout
        .nominal
        .and_then(|nominal| nominal.1)
        .zip(nominals.clone().next())
        .filter(|(_, nominal)| (0.2..2.0).contains(&(typical / nominal)));
    let beside = beside.map(|found| found.0).or(layout
        .minimum
        .iter()
        .find_map(|minimum| minimum.1)
        .filter(|unit| (unit.symbol == "in") == (typical < 2.0)));
    let is_cyrillic = table.columns.iter().any(|column| column.text.chars().any(|c| ('а'..='я').contains(&c)));
    let (unit, reason) = match (in_cells(), beside) {
        (Some(unit), _) => (Some(unit), "other cells of the column say so".into()),
        (_, Some(unit)) => (Some(unit), "the nominal or minimum beside them is in that unit".into()),
        _ if is_cyrillic => (Unit::find("mm"), "the headers are in Russian or Ukrainian".into()),
        _ if (2.5..=60.0).contains(&typical) => {
            (Unit::find("mm"), format!("a typical one is {typical}, too thick for inches and too thin for mils"))
        }
        _ if typical < 1.0 && thousandths => {
            (Unit::find("in"), format!("a typical one is {typical}, and they are read to thousandths"))
        }
        _ => (None, String::new()),
    };
    let unit = unit.ok_or_else(|| {
        let problem = format!("no unit is stated, and a typical reading of {typical} could be in more than one");
        Error::new(
            table.sheet.place(),
            problem,
            "put the unit in the header, or give --unit mm, --unit in or --unit mils",
        )
    })?;
    let message = format!(
        "no unit is stated; the readings are taken to be in {}, because {reason}. --unit gives another",
        if unit.symbol == "in" { "inches" } else { unit.symbol }
    );
    layout.notices.push(Notice::new("unit-assumed", table.sheet.place(), message));
    layout.unit = Some(unit);
    Ok(())
}
