//! Finds the columns of readings: those whose headers say so, as far as their cells agree.

mod across;
mod stand_ins;
mod verify;

pub use across::is_own_place;
pub use verify::verify;

use crate::Error;
use crate::context::Context;
use crate::label::{Era, Position};
use crate::layout::table::{Column, Table, median};
use crate::layout::{Layout, timing};
use crate::vocabulary::{Role, VOCABULARY};
use crate::words::header_words;
use across::{has_row_for_each_campaign, locations_across};
use remlife_units::Dimension;
use stand_ins::{by_values, stand_ins};
use std::ops::RangeInclusive;

/// Columns of readings are typically within these multiples of each other.
const ALIKE: RangeInclusive<f64> = 0.4..=2.5;

/// No location of a table is this many times as thick as its usual one.
const FAR_THICKER: f64 = 15.0;

/// The columns of readings. There are none in a register.
pub fn choose<'t>(table: &'t Table, context: &Context, layout: &mut Layout) -> Result<Vec<&'t Column>, Error> {
    let names_locations = table.with_role(Role::Location).iter().any(|column| column.label.rank() >= 2);
    if context.is_side_sheet && !names_locations && !table.given.is_alone && table.mapped.is_empty() {
        let mend = "if it holds readings after all, name their column with --map thickness=COLUMN";
        return Err(Error::new(
            table.sheet.place(),
            "its name says that it is no survey, and it names no locations",
            mend,
        ));
    }
    let claimed = by_mapping(table, layout).unwrap_or_else(|| by_headers(table, context, layout));
    let mut claimed = without_strangers(table, claimed, layout)?;
    let has_dates = table
        .columns
        .iter()
        .any(|column| matches!(column.role(), Some(Role::Date | Role::Age)) || column.profile.holds_dates());
    let is_dated_survey = timing::has_own_time(table, context)
        && !context.is_register
        && (has_dates || table.with_role(Role::Nominal).is_empty() || names_locations);
    let is_survey = table.given.is_only_table || is_dated_survey;
    // A column that a mapping only adds does not take the place of what would have been read without it.
    let is_settled = table.mapped.contains(&Role::Thickness) || table.mapped.contains(&Role::Loss);
    if claimed.is_empty() || (!is_settled && claimed.iter().all(|column| column.is_mapped)) {
        let found = stand_ins(table, context, is_survey, claimed.is_empty(), layout);
        claimed.extend(found.into_iter().flatten());
        claimed.sort_by_key(|column| column.index);
    }
    if !claimed.is_empty() {
        return Ok(claimed);
    }
    let is_design_data = |column: &Column| {
        column.role().is_some_and(|role| role.is_design_data() || role == Role::InService) && column.profile.filled > 0
    };
    let could_be_register = !table.given.is_only_table && table.columns.iter().any(is_design_data);
    if (is_survey || !could_be_register)
        && !table.mapped.contains(&Role::Thickness)
        && let Some(columns) = by_values(table, context, layout)?
    {
        return Ok(columns);
    }
    match table.with_role(Role::Thickness).into_iter().find(|column| column.label.rank() > 1) {
        _ if could_be_register => Ok(Vec::new()),
        Some(empty) => Err(Error::new(
            table.place(empty),
            format!("the thickness column \"{}\" holds no readings", empty.text),
            "fill it in; or if the readings are in another column, add --map thickness=D with its letter in place of D",
        )),
        None => Err(table.missing("thickness readings", "Thickness (mm)", "thickness")),
    }
}

fn numeric<'t>(table: &'t Table, test: impl Fn(&Column) -> bool) -> Vec<&'t Column> {
    table
        .columns
        .iter()
        .filter(|column| test(column) && (column.profile.has_quantities() || holds_holes(table, column)))
        .collect()
}

fn holds_holes(table: &Table, column: &Column) -> bool {
    (column.role() == Some(Role::Thickness) || column.label.is_survey())
        && table.cells(column.index).any(|value| crate::phrases::says_holed(&value.text()))
}

fn by_mapping<'t>(table: &'t Table, layout: &mut Layout) -> Option<Vec<&'t Column>> {
    let role = [Role::Thickness, Role::Loss].into_iter().find(|role| table.mapped.contains(role))?;
    layout.are_losses = role == Role::Loss;
    Some(numeric(table, |column| column.role() == Some(role)))
}

fn by_headers<'t>(table: &'t Table, context: &Context, layout: &mut Layout) -> Vec<&'t Column> {
    let is_first = |column: &&Column| column.label.era == Some(Era::First);
    let has_dated_first =
        table.with_role(Role::Date).iter().any(is_first) && !table.with_role(Role::Thickness).iter().any(is_first);
    let is_claimed = |column: &Column| match (column.role(), &column.label) {
        _ if column.is_mapped => column.role() == Some(Role::Thickness),
        (_, label) if label.percent => false,
        // Only readings have a nominal or a minimum stated for them.
        (role, _) if column.note.is_some() && role.is_none_or(|role| role.names_a_place() || role == Role::Lowest) => {
            true
        }
        (Some(Role::Thickness), label) => {
            (label.rank() > 1 || label.is_survey()) && !is_design_wall(table, context, column)
        }
        // "Initial thickness" beside "Initial date" is a survey.
        (Some(Role::Nominal), label) => {
            label.rank() == 1 && (label.date.is_some() || (has_dated_first && label.era == Some(Era::First)))
        }
        (Some(Role::Lowest | Role::Minimum), label) => {
            label.date.is_some() && (label.rank() == 0 || (label.rank() == 1 && changes_with_survey(table, column)))
        }
        (None, label) => {
            // Such as "Previous (mm)".
            let is_bare_era = label.era.is_some() && !label.has_words && label.length_unit().is_some();
            label.is_survey() || label.position == Some(Position::Certain) || is_bare_era
        }
        _ => false,
    };
    let mut claimed = numeric(table, is_claimed);
    let is_dated = !table.with_role(Role::Date).is_empty()
        || layout.age.is_some()
        || table.columns.iter().any(|c| c.profile.holds_dates());
    let names_places =
        table.columns.iter().any(|c| c.role().is_some_and(Role::names_a_place) && c.label.number.is_none());
    let has_thickness = claimed.iter().any(|column| column.role() == Some(Role::Thickness));
    // On a card that is headed by its location, "Top" and "Bottom" are points of that.
    let is_point = |column: &&Column| column.label.position == Some(Position::Certain);
    let has_points = context.location.is_some() && claimed.iter().any(is_point);
    if is_dated
        && (!names_places && !has_thickness && !has_points || has_row_for_each_campaign(table))
        && let Some(locations) = locations_across(table, layout)
    {
        layout.has_locations_across = true;
        return locations;
    }
    let has_design_data =
        context.nominal.is_some() || table.columns.iter().any(|c| c.role().is_some_and(Role::is_design_data));
    let is_history = table.given.is_only_table && claimed.iter().filter(|column| column.label.is_survey()).count() > 1;
    let is_survey =
        is_dated || names_places || context.about_thickness || context.date.is_some() || has_design_data || is_history;
    if !is_survey && !has_thickness && claimed.iter().all(|column| column.role().is_none()) {
        return Vec::new();
    }
    let is_position = |column: &Column| match column.role() {
        None => column.label.position.is_some() || column.own_text().parse::<f64>().is_ok() || is_own_place(column),
        Some(Role::Thickness) => column.label.position.is_some(),
        Some(Role::Point | Role::Location | Role::Component) => {
            column.label.position.is_some() || column.label.number.is_some()
        }
        _ => false,
    };
    // The corner of a grid heads its row names, whatever it looks like.
    let is_corner = |column: &Column| !names_places && table.sample().all(|row| row.cells[0].column == column.index);
    let mut positions = numeric(table, |c| !c.is_mapped && !c.label.percent && is_position(c) && !is_corner(c));
    // Beside a column of thickness, bare letters and numbers may head anything. "TML 1" and "Point 2" may not.
    let beside = claimed
        .iter()
        .find(|column| !is_position(column) && !column.is_mapped)
        .and_then(|column| table.typical(column));
    let is_alike =
        |column: &Column, beside: f64| table.typical(column).is_some_and(|own| ALIKE.contains(&(own / beside)));
    positions.retain(|column| beside.is_none_or(|beside| column.role().is_some() && is_alike(column, beside)));
    if positions.len() > 1 {
        claimed.extend(positions);
        claimed.sort_by_key(|column| column.index);
        claimed.dedup_by_key(|column| column.index);
    }
    claimed
}

/// A "t min" that differs in most rows from that of another survey is the lowest reading of its own.
fn changes_with_survey(table: &Table, column: &Column) -> bool {
    let own = table.lengths(column);
    let is_of_other_survey = |other: &&Column| {
        other.label.meaning == column.label.meaning
            && other.label.date.is_some()
            && other.label.date != column.label.date
    };
    let differs = |other: &Column| {
        let pairs = own.iter().zip(table.lengths(other)).filter_map(|(own, other)| own.zip(other));
        let changes: Vec<bool> = pairs.map(|(own, other)| own != other).collect();
        2 * changes.iter().filter(|&&has_changed| has_changed).count() > changes.len()
    };
    // A minimum that was raised by a new calculation grows with time, as no wall does.
    let day = |column: &Column| column.label.date?.under(Some(crate::DateOrder::Dmy));
    let falls = |other: &Column| (day(other) > day(column)) == (table.typical(other) < table.typical(column));
    table.columns.iter().filter(is_of_other_survey).any(|other| differs(other) && falls(other))
}

/// On a sheet that is named as a register, "Wall" is the nominal.
fn is_design_wall(table: &Table, context: &Context, column: &Column) -> bool {
    let is_measured = header_words(&column.text).iter().any(|word| VOCABULARY.fits("@measured", word));
    context.is_register && !table.given.is_alone && !is_measured && !timing::has_own_time(table, context)
}

/// Drops the columns whose headers are understood only in part, and whose numbers are unlike the other readings.
fn without_strangers<'t>(
    table: &'t Table,
    mut claimed: Vec<&'t Column>,
    layout: &mut Layout,
) -> Result<Vec<&'t Column>, Error> {
    let has_foreign_unit = |c: &&Column| {
        c.label.age.is_none()
            && c.label.unit.is_some_and(|u| ![Dimension::Length, Dimension::Number].contains(&u.dimension))
    };
    if let (Some(column), true) = (claimed.first(), claimed.iter().all(has_foreign_unit)) {
        let unit = column.label.unit.map_or("", |unit| unit.symbol);
        let problem = format!("the thickness \"{}\" is in {unit}, which is not a unit of length", column.text);
        return Err(Error::new(table.place(column), problem, "correct the header to mm, cm, in or mils"));
    }
    claimed.retain(|column| !has_foreign_unit(column));
    if layout.has_locations_across {
        let usual = median(claimed.iter().filter_map(|column| table.typical(column)).collect());
        let is_no_wall =
            |column: &&Column| table.typical(column).zip(usual).is_some_and(|(own, usual)| own > FAR_THICKER * usual);
        layout.doubted.extend(claimed.iter().copied().filter(is_no_wall).map(|column| column.index));
        claimed.retain(|column| !is_no_wall(column));
        return Ok(claimed);
    }
    let typical =
        |columns: &mut dyn Iterator<Item = &Column>| median(columns.filter_map(|c| table.typical(c)).collect());
    let of_sure = typical(&mut claimed.iter().copied().filter(|column| is_sure(column)));
    let of_design =
        [Role::Nominal, Role::Minimum].into_iter().find_map(|role| typical(&mut table.with_role(role).into_iter()));
    let fits_design = |column: &&Column| {
        table.typical(column).zip(of_design).is_none_or(|(own, design)| (0.1..=10.0).contains(&(own / design)))
    };
    let reference = of_sure.or_else(|| typical(&mut claimed.iter().copied().filter(fits_design)));
    let is_stranger = |column: &&Column| {
        !is_sure(column)
            && table.typical(column).zip(reference).is_some_and(|(own, reference)| !ALIKE.contains(&(own / reference)))
    };
    // A constant is no reading, where a column such as "Min reading" varies.
    let varied = [Role::Lowest, Role::Average]
        .into_iter()
        .flat_map(|role| table.with_role(role))
        .map(|column| column.profile.distinct)
        .max();
    let is_constant = |column: &&Column| {
        !column.is_mapped
            && !is_of_series(column)
            && column.label.era.is_none()
            && varied.is_some_and(|varied| 3 * column.profile.distinct <= varied)
    };
    let is_stranger = |column: &&Column| is_stranger(column) || is_constant(column);
    layout.doubted.extend(claimed.iter().copied().filter(is_stranger).map(|column| column.index));
    claimed.retain(|column| !is_stranger(column));
    Ok(claimed)
}

/// Every word of the header is understood, or it is nothing but a date or a position.
fn is_sure(column: &Column) -> bool {
    let is_bare = column.role().is_none() && (!column.label.has_words || column.label.position.is_some());
    column.is_mapped || column.label.is_whole() || is_bare || column.note.is_some()
}

fn is_of_series(column: &Column) -> bool {
    let label = &column.label;
    let is_plainly_numbered = label.number.is_some() && column.parts.iter().all(|part| header_words(part).len() <= 2);
    label.is_survey() || label.position.is_some() || is_plainly_numbered || column.note.is_some()
}
