//! Finds the nominal thickness, and the unit in which design data suit the walls.

use super::behaviour::Walls;
use super::table::{Column, Table, median};
use super::{Layout, Scale, WallColumn};
use crate::cells::Value;
use crate::context::{Context, Stated, Unexplained};
use crate::label::Label;
use crate::numbers::wall_of_size;
use crate::vocabulary::Role;
use crate::{Error, Notice};
use remlife_units::Unit;
use std::ops::RangeInclusive;

/// A nominal is typically within these multiples of the readings. A diameter is not.
const NOMINAL_TO_READING: RangeInclusive<f64> = 0.7..=3.5;
/// The wall of a size such as `159x6` is taken for the nominal only within these.
const WALL_OF_SIZE: RangeInclusive<f64> = 0.8..=2.0;
/// A minimum is typically within these.
pub const MINIMUM_TO_READING: RangeInclusive<f64> = 0.1..=1.3;

pub fn find_nominal(table: &Table, layout: &mut Layout) {
    let walls = Walls::of(table, layout);
    let has_readings = !layout.is_register() && !layout.are_losses && walls.typical.is_finite();
    if let Some(pairs) = in_pairs(table) {
        layout.nominal = Some(pairs);
        layout.minimum.push(pairs);
        return;
    }
    let is_free = |column: &&Column| layout.is_free(column.index) && column.profile.has_quantities();
    let fitted = |column: &Column| {
        let scale = if has_readings {
            scale_that_fits(table, column, &walls, NOMINAL_TO_READING)
        } else {
            Some(table.scale(column))
        };
        Some(WallColumn::new(column.index, scale?))
    };
    let mut claimed: Vec<&Column> = table.with_role(Role::Nominal).into_iter().filter(is_free).collect();
    if layout.is_register() {
        claimed.extend(table.with_role(Role::Thickness).into_iter().filter(is_free));
    }
    // One that is called the nominal outright is kept, and the checks of each location speak of its values.
    let outright = || {
        let column = claimed
            .iter()
            .find(|column| column.label.is_whole() && (column.is_mapped || column.label.speaks_of_wall))?;
        Some(WallColumn::new(column.index, table.scale(column)))
    };
    let nominal =
        claimed.iter().find_map(|column| fitted(column)).or_else(outright).or_else(|| in_sizes(table, layout));
    for column in claimed.iter().filter(|column| nominal.is_none_or(|nominal| nominal.column != column.index)) {
        if fitted(column).is_some() {
            layout.doubted.push(column.index);
        } else {
            layout.excused.push((column.index, "too far from the readings for a nominal wall"));
        }
    }
    layout.nominal = nominal;
    nominal.into_iter().for_each(|nominal| tell_of_unit(table, layout, nominal));
}

/// The column's own scale if its numbers suit the walls in it. If it states no unit, another in which they do.
pub fn scale_that_fits(table: &Table, column: &Column, walls: &Walls, range: RangeInclusive<f64>) -> Option<Scale> {
    let lengths = table.lengths(column).into_iter().zip(&walls.thinnest);
    let ratios = lengths.filter_map(|(own, wall)| Some(own.filter(|&own| own > 0.0)? / wall.unwrap_or(walls.typical)));
    let Some(ratio) = median(ratios.collect()).filter(|ratio| !range.contains(ratio)) else {
        return Some(table.scale(column));
    };
    unit_that_fits(table, ratio, &range).filter(|_| table.scale(column) == Scale::Common).map(Scale::Own)
}

/// For bare numbers that are this multiple of the walls if they are in the table's unit.
fn unit_that_fits(table: &Table, ratio: f64, range: &RangeInclusive<f64>) -> Option<Unit> {
    // A diameter in mm is often a wall's size in mils, so numbers that are too large are left as they are.
    let units = ["in", "mm"].into_iter().filter_map(Unit::find).filter(|unit| unit.factor > table.unit);
    units.into_iter().find(|unit| range.contains(&(ratio * unit.factor / table.unit)))
}

fn other_unit(subject: &str, unit: Unit) -> String {
    let name = if unit.symbol == "in" { "inches" } else { unit.symbol };
    format!(
        "{subject} states no unit, and is taken to be in {name}: in the unit of the readings it is far too small for \
         them"
    )
}

pub fn tell_of_unit(table: &Table, layout: &mut Layout, wall: WallColumn) {
    let column = table.column(wall.column);
    if let Some(unit) = wall.scale.unit().filter(|_| column.label.length_unit().is_none()) {
        layout.notices.push(table.notice("unit-assumed", column, other_unit(&column.title(), unit)));
    }
}

/// The same for the nominal and the minimum in a title.
pub fn fit_stated_units(table: &Table, context: &mut Context, layout: &mut Layout) {
    let typical = Walls::of(table, layout).typical;
    let suits =
        |wall: &Stated| wall.measure.length(table.unit).is_some_and(|wall| WALL_OF_SIZE.contains(&(wall / typical)));
    context.nominal = context.nominal.or(context.wall_of_size.filter(suits));
    let all = [
        (&mut context.nominal, "the nominal in the title", NOMINAL_TO_READING),
        (&mut context.minimum, "the minimum in the title", MINIMUM_TO_READING),
        (&mut context.minimum_or_lowest, "the minimum in the title", MINIMUM_TO_READING),
    ];
    for (stated, subject, range) in all {
        let Some(stated) = stated.as_mut().filter(|stated| stated.unit.is_none()) else { continue };
        let ratio = stated.measure.unitless().map(|number| number * table.unit / typical);
        stated.unit =
            ratio.filter(|ratio| !range.contains(ratio)).and_then(|ratio| unit_that_fits(table, ratio, &range));
        let notice = |unit| Notice::new("unit-assumed", table.sheet.place(), other_unit(subject, unit));
        layout.notices.extend(stated.unit.map(notice));
    }
}

/// A column headed "nominal/minimum", with two numbers in each cell.
fn in_pairs(table: &Table) -> Option<WallColumn> {
    let holds_pairs = |column: &&Column| {
        let roles: Vec<Option<Role>> = column.text.split('/').map(|half| Label::of(half).role()).collect();
        let is_pair = |value: &&Value| value.text().matches('/').count() == 1;
        roles.contains(&Some(Role::Nominal))
            && roles.contains(&Some(Role::Minimum))
            && 2 * table.cells(column.index).filter(is_pair).count() > column.profile.filled
    };
    let column = table
        .columns
        .iter()
        .filter(|column| column.text.contains('/') && column.role().is_some_and(Role::is_design_data))
        .find(holds_pairs)?;
    Some(WallColumn { column: column.index, scale: table.scale(column), holds_pairs: true })
}

/// A column of sizes such as `159x6`.
fn in_sizes(table: &Table, layout: &Layout) -> Option<WallColumn> {
    let typical = Walls::of(table, layout).typical;
    let holds_sizes = |column: &&Column| {
        let walls: Vec<f64> =
            table.cells(column.index).filter_map(|value| wall_of_size(&value.text())?.length(table.unit)).collect();
        let is_most = 2 * walls.len() > table.cells(column.index).filter(|value| !value.is_ditto).count();
        is_most && median(walls).is_some_and(|wall| typical.is_nan() || WALL_OF_SIZE.contains(&(wall / typical)))
    };
    let is_open = |column: &&Column| {
        let has_role = column.role().is_some_and(|role| role != Role::Other && role != Role::Nominal);
        let is_name = layout.name_columns().any(|own| own == column.index);
        (layout.is_free(column.index) || is_name) && !has_role && !column.profile.is_mostly_numbers()
    };
    let is_ignored = |column: &&Column| table.mapped.contains(&Role::Nominal) != column.is_mapped;
    let column = table.columns.iter().filter(is_open).filter(|column| !is_ignored(column)).find(holds_sizes)?;
    Some(WallColumn::new(column.index, Scale::Size))
}

/// For a table with no nominal, points at a title that may state it.
pub fn point_at_nominal(table: &Table, context: &Context, layout: &mut Layout) {
    /// The wall when new, as a multiple of the thickest reading.
    const OF_THICKEST: RangeInclusive<f64> = 0.97..=1.4;
    let thickest = Walls::of(table, layout).greatest();
    let could_be = |found: &&Unexplained| {
        let length = found.stated.amount(table.unit).and_then(|amount| amount.in_millimetres(None));
        !found.is_alarm && length.is_some_and(|length| OF_THICKEST.contains(&(length / thickest)))
    };
    if let Some(found) = context.unexplained.iter().find(could_be) {
        let message = format!(
            "the table has no nominal thickness, and {0} in this row may be it. If it is, add --map \"nominal={0}\"",
            found.stated.with_unit(table.unit)
        );
        layout.notices.push(Notice::new("possible-nominal", &found.place, message));
    }
}

/// Losses and shares are nothing without a nominal.
pub fn demand_nominal(table: &Table, context: &Context, layout: &Layout) -> Result<(), Error> {
    if layout.are_losses && !layout.has_nominal(context) {
        return Err(table.missing(
            "thickness, or of nominal thickness to take the losses from,",
            "Nominal (mm)",
            "nominal",
        ));
    }
    Ok(())
}
