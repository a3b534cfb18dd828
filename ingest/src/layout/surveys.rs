//! Finds the columns of readings, and the date or age of each.

use super::{Layout, ReadingColumn, Refusal, Table, When};
use crate::context::Context;
use crate::header::Column;
use crate::label::{Era, Position};
use crate::vocabulary::{Role, VOCABULARY, words};
use crate::{Error, Notice};
use remlife_units::Dimension;

pub fn find_readings(table: &Table, context: &Context, layout: &mut Layout) -> Result<(), Refusal> {
    let age = table.with_role(Role::Age).into_iter().find(|column| table.is_filled(column));
    layout.age = age.map(|c| {
        (c.index, c.label.unit.filter(|unit| unit.dimension == Dimension::Time).map_or(1.0, |unit| unit.factor))
    });
    let (columns, across) = choose(table, context, layout).map_err(Refusal::NoReadings)?;
    if let Some((column, unit)) =
        columns.iter().find_map(|c| Some((c, c.label.unit.filter(|u| u.dimension != Dimension::Length)?)))
    {
        let problem = format!("the thickness \"{}\" is in {}, which is not a unit of length", column.text, unit.symbol);
        if column.label.age.is_none() {
            return Err(Error::new(table.place(column), problem, "correct the header to mm, cm, in or mils").into());
        }
    }
    let dates = date_columns(table);
    for column in &columns {
        match when(table, context, column, (&columns, &dates)) {
            Some(when) => {
                let location = across.then(|| column.own_text.clone());
                layout.readings.push(ReadingColumn {
                    column: column.index,
                    when,
                    point: None,
                    location,
                    unit: column.label.length_unit(),
                });
            }
            None => {
                let message = format!(
                    "\"{}\" is left out: it has no date of its own. Give one with --map \"thickness=COLUMN @ DATE\"",
                    column.text
                );
                layout.notices.push(Notice::new("undated-column", table.place(column), message));
            }
        }
    }
    if layout.readings.is_empty() {
        return Err(table.missing("dates", "date", "date").into());
    }
    Ok(())
}

/// The columns of readings, and whether each is a location of its own.
fn choose<'t>(table: &'t Table, context: &Context, layout: &mut Layout) -> Result<(Vec<&'t Column>, bool), Error> {
    let numeric = |test: &dyn Fn(&Column) -> bool| -> Vec<&'t Column> {
        let filled = |column: &Column| {
            table.holds_numbers(column)
                || (column.label.role() == Some(Role::Thickness)
                    && column.label.rank() > 1
                    && never_a_name(table, column))
        };
        table.columns.iter().filter(|column| test(column) && filled(column)).collect()
    };
    let of = |role: Role| numeric(&|column| column.label.role() == Some(role));
    if table.mapped.contains(&Role::Thickness) || table.mapped.contains(&Role::Loss) {
        layout.are_losses = !table.mapped.contains(&Role::Thickness);
        let found = of(if layout.are_losses { Role::Loss } else { Role::Thickness });
        return if found.is_empty() {
            Err(table.missing("thickness", "thickness_mm", "thickness"))
        } else {
            Ok((found, false))
        };
    }
    let has_dated_first = table.with_role(Role::Date).iter().any(|column| column.label.era == Some(Era::First));
    let sure = numeric(&|Column { label, .. }| match label.role() {
        Some(Role::Thickness) => label.rank() > 1 || label.date.is_some(),
        // "Initial thickness" beside "Initial date" is a survey.
        Some(Role::Nominal) => {
            label.rank() == 1 && (label.date.is_some() || (has_dated_first && label.era == Some(Era::First)))
        }
        Some(Role::Lowest | Role::Minimum) => label.date.is_some() && label.rank() == 0,
        None => label.date.is_some() || label.age.is_some() || label.position == Some(Position::Certain),
        _ => false,
    });
    let has_role = |role| !table.with_role(role).is_empty();
    let is_position = |column: &Column| {
        column.label.position.is_some()
            && column.label.role().is_none_or(|role| role == Role::Point || role == Role::Thickness)
    };
    let positions = numeric(&|column| {
        is_position(column) || (column.label.role().is_none() && column.own_text.parse::<f64>().is_ok())
    });
    let dated = has_role(Role::Date) || layout.age.is_some();
    let names_places = table
        .columns
        .iter()
        .any(|c| c.label.role().is_some_and(|role| role.names_a_place()) && c.label.number.is_none());
    if dated
        && !names_places
        && !sure.iter().any(|column| column.label.role() == Some(Role::Thickness))
        && !has_role(Role::Loss)
    {
        let across = numeric(&|column| {
            column.label.role().is_none_or(|role| role.names_a_place()) && column.label.date.is_none()
        });
        if across.len() > 1
            && !table.columns.iter().any(|column| column.label.role().is_none() && !table.holds_numbers(column))
        {
            return Ok((across, true));
        }
    }
    let is_survey =
        dated || names_places || context.about_thickness || context.date.is_some() || context.nominal.is_some();
    let lone_t = sure.len() == 1 && is_position(sure[0]);
    if positions.len() > 1 && is_survey && (sure.is_empty() || lone_t) {
        // The corner of a grid heads its row names, whatever it looks like.
        let corner = |column: &&Column| !names_places && table.rows().all(|row| row.cells[0].column == column.index);
        return Ok((positions.into_iter().filter(|column| !corner(column)).collect(), false));
    }
    if sure.iter().any(|column| table.holds_numbers(column)) {
        let only_dates = sure.iter().all(|column| column.label.role().is_none());
        if !only_dates || is_survey {
            return Ok((sure, false));
        }
    }
    // A "minimum" with no other readings beside it can only be the lowest reading.
    let unsure_minimum = numeric(&|column| column.label.role() == Some(Role::Minimum) && column.label.rank() == 0);
    for (found, code) in [
        (of(Role::Lowest), None),
        (of(Role::Thickness), None),
        (unsure_minimum, Some("the lowest reading")),
        (of(Role::Average), Some("the thickness")),
    ] {
        if let Some(first) = found.first().filter(|first| table.holds_numbers(first)) {
            let message = code
                .map(|what| format!("\"{}\" is taken as {what}, because the table has no other readings", first.text));
            layout.notices.extend(message.map(|message| Notice::new("column-assumed", table.place(first), message)));
            return Ok((found, false));
        }
    }
    let losses = of(Role::Loss);
    layout.are_losses = !losses.is_empty();
    match sure.first() {
        _ if layout.are_losses => Ok((losses, false)),
        Some(column) => Err(Error::new(
            table.place(column),
            format!("the thickness column \"{}\" holds no readings", column.text),
            "fill it in, or name another with --map thickness=COLUMN",
        )),
        None => Err(table.missing("thickness", "thickness_mm", "thickness")),
    }
}

/// A column in which nothing was measured still is a column of readings, and keeps its place among them.
fn never_a_name(table: &Table, column: &Column) -> bool {
    table.rows().filter_map(|row| row.get(column.index)).all(|value| value.text().chars().count() <= 10)
}

/// The columns that hold dates of surveys, from left to right.
fn date_columns<'t>(table: &'t Table) -> Vec<&'t Column> {
    let share_of_dates = |column: &Column| {
        let cells = table.rows().take(500).filter_map(|row| row.get(column.index));
        let is_date = |value: &crate::cells::Value| {
            value.date(table.sheet.epoch_1904).is_some()
                && (column.label.role().is_some() || value.measure.plain().is_none())
        };
        let (dates, all) = cells.fold((0, 0), |(dates, all), value| (dates + usize::from(is_date(value)), all + 1));
        dates as f64 / all.max(1) as f64
    };
    let mut found: Vec<&Column> = table
        .with_role(Role::Date)
        .into_iter()
        .filter(|column| table.is_filled(column) || column.label.era.is_some() || column.label.number.is_some())
        .collect();
    if found.is_empty() && !table.mapped.contains(&Role::Date) {
        // Headed "Survey" or "Inspection", or in another language: its values give it away.
        let could_be = |column: &&Column| {
            column.label.role().is_none_or(|role| role == Role::Thickness) && column.label.date.is_none()
        };
        found = table.columns.iter().filter(could_be).filter(|column| share_of_dates(column) > 0.8).take(1).collect();
    }
    if found.iter().any(|column| column.label.rank() >= 2) {
        found.retain(|column| column.label.rank() >= 2);
    }
    found.sort_by_key(|column| column.index);
    found
}

/// Pairs a reading with its date: by a mapping, its own header, its era, its number, or where it stands.
fn when(
    table: &Table,
    context: &Context,
    column: &Column,
    (readings, dates): (&[&Column], &[&Column]),
) -> Option<When> {
    let label = &column.label;
    if let Some(mapped) = table.mapped_dates.iter().find(|mapped| mapped.0 == column.index) {
        return Some(mapped.1.clone());
    }
    let left = dates.iter().rfind(|date| date.index < column.index);
    let right = dates.iter().find(|date| date.index > column.index);
    let same_group = dates.iter().find(|date| label.date.is_some() && date.label.date == label.date);
    if let Some(own) =
        same_group.map(|date| When::Column(date.index)).or(label.date.map(When::Date)).or(label.age.map(When::Age))
    {
        return Some(own);
    }
    // "Last" means the earlier survey only where something else is the present one.
    let settle = |era: Option<Era>, among: &[&Column]| match era {
        Some(Era::Last) if among.iter().any(|other| matches!(other.label.era, None | Some(Era::Present))) => {
            Era::Earlier
        }
        Some(Era::Last) | None => Era::Present,
        Some(era) => era,
    };
    let era = settle(label.era, readings);
    let in_runs = readings
        .windows(2)
        .any(|pair| dates.iter().any(|date| pair[0].index < date.index && date.index < pair[1].index));
    let eras_differ = readings.iter().any(|other| settle(other.label.era, readings) != era);
    let numbered = dates
        .iter()
        .find(|date| date.label.number.is_some() && date.label.number == label.number)
        .filter(|_| dates.len() > 1 && !in_runs);
    let mut of_era = dates.iter().filter(|date| settle(date.label.era, dates) == era).peekable();
    let chosen = if let Some(date) = numbered {
        Some(date)
    } else if in_runs && dates.len() > 1 && !(eras_differ && dates.iter().any(|date| date.label.era.is_some())) {
        if dates[0].index < readings[0].index { left } else { right }
    } else if of_era.peek().is_some() {
        // Of equal rank, the one nearest the readings.
        of_era.max_by_key(|date| {
            (table.is_filled(date), date.label.rank(), std::cmp::Reverse(date.index.abs_diff(column.index)))
        })
    } else if era == Era::Present || !eras_differ {
        let only_other_eras =
            eras_differ || (context.date.is_some() && dates.iter().all(|date| date.label.era != label.era));
        return match dates.first().filter(|_| !only_other_eras) {
            Some(date) => Some(When::Column(date.index)),
            None => Some(When::Context),
        };
    } else {
        return context.earlier_date.as_ref().filter(|_| era == Era::Earlier).map(|_| When::EarlierContext);
    };
    chosen.map(|date| When::Column(date.index))
}

/// Columns that share a date are the points of one survey, unless they repeat it in another unit.
pub fn name_points(table: &Table, layout: &mut Layout) {
    let all = layout.readings.clone();
    let is_conversion = |reading: &ReadingColumn| {
        let first = all.iter().find(|other| other.when == reading.when && other.location == reading.location);
        first.and_then(|first| first.unit).zip(reading.unit).is_some_and(|(first, own)| first != own)
    };
    layout.readings.retain(|reading| !is_conversion(reading));
    let all = layout.readings.clone();
    for reading in layout.readings.iter_mut().filter(|reading| reading.location.is_none()) {
        let text_of =
            |index: u32| table.columns.iter().find(|column| column.index == index).map(|column| &column.own_text);
        let alongside: Vec<&ReadingColumn> = all.iter().filter(|other| other.when == reading.when).collect();
        let Some(text) = text_of(reading.column).filter(|_| alongside.len() > 1) else { continue };
        let is_unique = alongside.iter().filter(|other| text_of(other.column) == Some(text)).count() == 1;
        let has_era = [&VOCABULARY.earlier, &VOCABULARY.present].iter().any(|list| list.any_of(&words(text)));
        let ordinal = alongside.iter().take_while(|other| other.column <= reading.column).count();
        reading.point = Some(if is_unique && !has_era { text.clone() } else { ordinal.to_string() });
    }
}
