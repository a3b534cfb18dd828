//! Depths of pits or coatings beside the readings, which say that there is less wall than the readings do.

use super::behaviour::{SAME_LENGTH, row_walls};
use super::table::{Column, Table};
use super::{Layout, ReadingColumn, Taken, WallColumn, lowest};
use crate::Error;
use crate::cells::{Row, column_letters};
use crate::context::Context;
use crate::numbers::shown;
use crate::vocabulary::{Role, VOCABULARY};
use crate::words::header_words;

pub fn settle(table: &Table, context: &Context, layout: &mut Layout) -> Result<(), Error> {
    let Some(when) = lowest::latest_survey(layout).filter(|_| !layout.are_losses) else { return Ok(()) };
    for column in table.with_role(Role::Depth) {
        if column.is_mapped {
            layout.readings.push(ReadingColumn::new(table, column, when.clone(), Taken::AsDepth));
        } else if layout.is_free(column.index) {
            weigh(table, context, layout, column)?;
        }
    }
    Ok(())
}

/// Readings that are said to include the coating are thicker than the metal.
pub fn settle_coating(table: &Table, layout: &mut Layout) -> Result<(), Error> {
    let names_coating = |column: &&Column| VOCABULARY.coating.any_of(&header_words(&column.text));
    let includes_coating =
        |column: &&Column| names_coating(column) && VOCABULARY.including.any_of(&header_words(&column.text));
    let is_taken_off = layout.readings.iter().any(|reading| reading.taken == Taken::AsDepth);
    let coated = layout.readings.iter().map(|reading| table.column(reading.column)).find(includes_coating);
    let Some(coated) = coated.filter(|_| !is_taken_off) else { return Ok(()) };
    let is_open =
        |column: &&Column| layout.is_free(column.index) && !column.is_mapped && column.profile.has_quantities();
    let notice = match table.columns.iter().filter(names_coating).find(is_open) {
        Some(coating) => {
            let asking = table.asking(coating).or_only("it is to be taken off the readings", "depth").or_ignored();
            table.ask_or_warn(asking.ask(&format!("The readings under {} include the coating", coated.title())))?
        }
        None => {
            let message = format!(
                "the readings under {} include the coating, so the lives are too long. Take the coating off them",
                coated.title()
            );
            table.notice("depths-not-used", coated, message)
        }
    };
    layout.notices.push(notice);
    Ok(())
}

/// One pit that no reading covers, in mm.
struct Pit<'a> {
    row: Row<'a>,
    depth: f64,
    wall_left: f64,
}

/// Codes judge a pit by other rules than a thin wall, so it is asked about only if it goes under the minimum.
fn weigh(table: &Table, context: &Context, layout: &mut Layout, column: &Column) -> Result<(), Error> {
    let pits: Vec<Pit> = table.all_rows().filter_map(|row| uncovered(table, layout, column, row)).collect();
    let is_under_minimum =
        |pit: &&Pit| minimum(table, context, layout, pit.row).is_some_and(|minimum| pit.wall_left <= minimum);
    let mut under = pits.iter().filter(is_under_minimum).filter_map(|pit| pit.row.get(column.index)).peekable();
    if under.peek().is_some() {
        let asking =
            table.asking_with(column, under).or_only("the wall under each pit is to be held to the minimum", "depth");
        let question = asking.or_ignored().ask("Taken off the readings, these depths leave less than the minimum");
        layout.notices.push(table.ask_or_warn(question)?);
        return Ok(());
    }
    if let Some(deepest) = pits.iter().map(|pit| pit.depth).reduce(f64::max) {
        let message = format!(
            "the depths under {}, up to {} mm, are not taken off the readings, so the lives do not cover those pits. \
             To take them off, add --map depth={}",
            column.title(),
            shown(deepest),
            column_letters(column.index)
        );
        layout.notices.push(table.notice("depths-not-used", column, message));
    }
    Ok(())
}

/// A pit is covered where the thinnest reading of the latest survey in its row is the wall that is left under it.
fn uncovered<'a>(table: &Table, layout: &Layout, column: &Column, row: Row<'a>) -> Option<Pit<'a>> {
    let latest = lowest::latest_survey(layout);
    let walls: Vec<f64> = row_walls(table, layout, row, latest.as_ref()).collect();
    let nominal = layout.nominal.and_then(|nominal| table.length(row, table.column(nominal.column)));
    let thinnest = walls.iter().copied().reduce(f64::min).or(nominal)?;
    let percent = row.get(column.index)?.measure.percent().or(row
        .get(column.index)?
        .measure
        .plain()
        .filter(|_| column.label.percent));
    let of_share = percent.map(|percent| percent / 100.0 * nominal.unwrap_or(thinnest));
    // A depth of burial or of water is far more than any wall.
    let depth = of_share
        .or(table.length(row, column))
        .filter(|&depth| depth > 0.0 && depth < 1.2 * nominal.unwrap_or(thinnest))?;
    let is_left_of = |sound: f64| (sound - depth - thinnest).abs() < 2.0 * SAME_LENGTH;
    let is_covered = !walls.is_empty() && walls.iter().copied().chain(nominal).any(is_left_of);
    (!is_covered).then_some(Pit { row, depth, wall_left: thinnest - depth })
}

/// The minimum that a row or the titles state as a length, or else what its allowance leaves of its nominal.
pub fn minimum(table: &Table, context: &Context, layout: &Layout, row: Row) -> Option<f64> {
    let in_columns = layout.minimum.iter().filter_map(|wall| table.length(row, table.column(wall.column)));
    let in_titles = || context.minimum?.amount(table.unit)?.in_millimetres(None);
    let by_allowance = || {
        let nominal = table.length(row, table.column(layout.nominal?.column))?;
        let loss =
            |wall: &WallColumn| wall.scale.of_cell(row.get(wall.column)?, table.unit)?.in_millimetres(Some(nominal));
        Some(nominal - layout.allowance.iter().filter_map(loss).reduce(f64::min)?)
    };
    in_columns.reduce(f64::max).or_else(in_titles).or_else(by_allowance)
}
