//! Finds what the walls are judged against: the nominal, the minimum, and the allowed loss.

use super::behaviour::{Behaviour, Course, Walls, groups};
use super::derivation::{self, Derivation, is_copy};
use super::lowest::{self, Verdict};
use super::table::{Column, Table, median};
use super::{Amount, Layout, Scale, WallColumn};
use crate::cells::Value;
use crate::context::{Context, Stated};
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
const MINIMUM_TO_READING: RangeInclusive<f64> = 0.1..=1.3;
/// Rules allow a loss of up to about this share of the nominal, so a "limit" under it may be either.
const GREATEST_ALLOWANCE: f64 = 0.45;
/// The ranks of a header that says "minimum allowed" or the like, and of one that says only "limit".
const EXPLICIT: u8 = 3;
const VAGUE: u8 = 2;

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
fn scale_that_fits(table: &Table, column: &Column, walls: &Walls, range: RangeInclusive<f64>) -> Option<Scale> {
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
        "{subject} states no unit, and is taken to be in {name}: in the unit of the readings it is far too small for them"
    )
}

fn tell_of_unit(table: &Table, layout: &mut Layout, wall: WallColumn) {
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
        layout.is_free(column.index) && !has_role && !column.profile.is_mostly_numbers()
    };
    let is_ignored = |column: &&Column| table.mapped.contains(&Role::Nominal) != column.is_mapped;
    let column = table.columns.iter().filter(is_open).filter(|column| !is_ignored(column)).find(holds_sizes)?;
    Some(WallColumn::new(column.index, Scale::Size))
}

/// The minimums and the allowances, and the lowest readings that share their headers.
pub fn find_limits(table: &Table, context: &mut Context, layout: &mut Layout) -> Result<(), Error> {
    let walls = Walls::of(table, layout);
    let places = groups(table, layout.name_columns());
    for role in [Role::Allowance, Role::Minimum, Role::Lowest] {
        for column in table.with_role(role) {
            if layout.is_free(column.index)
                && (column.profile.has_quantities() || column.label.is_whole() && column.profile.filled > 0)
            {
                let limit = Limit { table, context, column, walls: &walls, places: &places };
                if role == Role::Allowance { limit.as_allowance(layout) } else { limit.as_minimum(layout)? }
            }
        }
    }
    // "Minimum thickness: 5" above a table is its limit, unless that is the least of its readings.
    let least = walls.thinnest.iter().flatten().copied().reduce(f64::min);
    let length = |stated: &Stated| stated.amount(table.unit)?.in_millimetres(None);
    let sums_up = |stated: &_| length(stated).zip(least).is_some_and(|(own, least)| is_copy(own, least));
    context.minimum = context.minimum.or(context.minimum_or_lowest.filter(|stated| !sums_up(stated)));
    if layout.minimum.is_empty() && layout.allowance.is_empty() && !context.states_a_limit() {
        layout.notices.extend(limit_in_words(table, context, walls.typical));
    }
    Ok(())
}

/// For a table with no limit, points at a title or a note that may state one.
fn limit_in_words(table: &Table, context: &Context, typical: f64) -> Option<Notice> {
    let could_be = |(stated, _): &&(Stated, String)| match stated.amount(table.unit) {
        Some(Amount::Millimetres(length)) => (0.25..0.95).contains(&(length / typical)),
        Some(Amount::ShareOfNominal(share)) => (0.1..0.9).contains(&share),
        None => false,
    };
    let (stated, place) = context.unexplained.iter().find(could_be)?;
    let key = if stated.is_share() && stated.size() < 0.5 { "allowance" } else { "minimum" };
    let message = format!(
        "the table has no minimum, and {0} in this row may be its limit. If it is, add --map \"{key}={0}\"",
        stated.shown()
    );
    Some(Notice::new("possible-minimum", place, message))
}

/// One column whose header speaks of a limit.
struct Limit<'l> {
    table: &'l Table<'l>,
    context: &'l Context,
    column: &'l Column,
    walls: &'l Walls,
    places: &'l [u32],
}

impl Limit<'_> {
    fn wall(&self) -> WallColumn {
        WallColumn::new(self.column.index, self.table.scale(self.column))
    }

    fn tell(&self, layout: &mut Layout, what: &str, mend: &str) {
        let letter = crate::cells::column_letters(self.column.index);
        let message = format!("{} is taken as {what}. If that is wrong, add --map {mend}{letter}", self.column.title());
        layout.notices.push(self.table.notice("minimum-judged", self.column, message));
    }

    /// Its typical value as a share of the nominal, or of the readings where there is no nominal.
    fn share_of_wall(&self, layout: &Layout) -> Option<f64> {
        let nominal = layout.nominal.and_then(|nominal| self.table.typical(self.table.column(nominal.column)));
        let wall = nominal.or(self.walls.typical.is_finite().then_some(self.walls.typical));
        let share = |value| match self.wall().scale.of_cell(value, self.table.unit)? {
            Amount::Millimetres(length) => Some(length / wall?),
            Amount::ShareOfNominal(share) => Some(share),
        };
        median(self.table.cells(self.column.index).filter_map(share).collect())
    }

    fn as_allowance(&self, layout: &mut Layout) {
        let behaviour = Behaviour::of(self.table, self.column, self.walls, self.places);
        let changes = behaviour.is_some_and(|behaviour| behaviour.course == Course::Changing);
        let derivation = || derivation::of(self.table, layout, self.column, self.walls, self.places);
        if self.column.is_mapped {
            layout.allowance.push(self.wall());
        } else if changes || derivation() == Some(Derivation::Difference) {
            layout.excused.push((self.column.index, "what is left of the allowance"));
        } else if self.share_of_wall(layout).is_some_and(|share| share >= 0.7)
            && !matches!(self.wall().scale, Scale::Share(_))
        {
            // No rule allows such a loss, so it is the wall that is left after it.
            layout.minimum.push(self.wall());
            self.tell(layout, "the minimum thickness, because it is too large for a loss", "allowance=");
        } else if self.column.profile.has_quantities() {
            layout.allowance.push(self.wall());
        }
    }

    fn as_minimum(&self, layout: &mut Layout) -> Result<(), Error> {
        let column = self.column;
        let is_lowest = column.role() == Some(Role::Lowest);
        if is_lowest && (self.table.mapped.contains(&Role::Thickness) || layout.is_register()) {
            return Ok(());
        }
        if let Scale::Share(_) = self.wall().scale {
            self.as_share(layout);
            return Ok(());
        }
        let behaviour = Behaviour::of(self.table, column, self.walls, self.places);
        let Some(behaviour) =
            behaviour.filter(|_| !column.is_mapped && !layout.is_register() && self.walls.typical.is_finite())
        else {
            let is_unsure = is_lowest || (column.label.rank() == 0 && column.profile.numbers == 0);
            layout.minimum.extend((!is_unsure).then(|| self.wall()));
            return Ok(());
        };
        let derivation = derivation::of(self.table, layout, column, self.walls, self.places);
        if derivation == Some(Derivation::Difference)
            && behaviour.course != Course::Steady
            && !behaviour.follows_readings()
        {
            layout.excused.push((column.index, "a difference of other columns"));
            return Ok(());
        }
        if column.label.rank() >= VAGUE {
            return self.as_stated_limit(layout, &behaviour);
        }
        let has_retirement = !layout.minimum.is_empty() || self.context.minimum.is_some();
        match lowest::judge(column, &behaviour, derivation, has_retirement) {
            // Beside a retirement thickness of its own, a "minimum" that only the values call one may still be a reading.
            Verdict::Retirement if column.label.rank() == 0 && has_retirement && behaviour.course != Course::Steady => {
                layout.doubted.push(column.index);
            }
            Verdict::Retirement => {
                if column.label.rank() == 0 {
                    self.tell(
                        layout,
                        "the retirement thickness, because it does not follow the readings",
                        "thickness=+",
                    );
                }
                self.take_minimum(layout);
            }
            Verdict::Summary(survey) => {
                self.tell_of_summary(layout);
                lowest::add_summary(self.table, layout, column, survey, self.walls);
            }
            Verdict::LeastOfPlace => {
                self.tell_of_summary(layout);
                layout.excused.push((column.index, "sums up the readings"));
            }
            Verdict::Reading => {
                if !is_lowest {
                    self.tell(layout, "the lowest reading, because it follows the other readings", "minimum=");
                }
                lowest::add_reading(self.table, self.context, layout, column)?;
            }
            Verdict::Unclear => {
                let asking = self
                    .table
                    .asking(column)
                    .as_only("it is the thickness at which the wall must be retired", "minimum");
                let asking = asking.as_another("it is the lowest reading", "thickness");
                return Err(
                    asking.ask("It may be the lowest reading or the retirement thickness, and its values do not tell")
                );
            }
        }
        Ok(())
    }

    fn tell_of_summary(&self, layout: &mut Layout) {
        if self.column.role() != Some(Role::Lowest) {
            self.tell(layout, "the lowest of the readings beside it, and not as a retirement thickness", "minimum=");
        }
    }

    fn take_minimum(&self, layout: &mut Layout) {
        let scale =
            scale_that_fits(self.table, self.column, self.walls, MINIMUM_TO_READING).unwrap_or(self.wall().scale);
        let wall = WallColumn::new(self.column.index, scale);
        layout.minimum.push(wall);
        tell_of_unit(self.table, layout, wall);
    }

    /// A percentage is the wall that must be left if it is large, and the loss that is allowed if it is small.
    fn as_share(&self, layout: &mut Layout) {
        let column = self.column;
        let behaviour = Behaviour::of(self.table, column, self.walls, self.places);
        let is_computed =
            column.role() == Some(Role::Lowest) || behaviour.is_some_and(|own| own.course == Course::Changing);
        if is_computed && !column.is_mapped {
            layout.excused.push((column.index, "a percentage worked out from the readings"));
        } else if column.label.rank() == VAGUE && self.share_of_wall(layout).is_some_and(|share| share < 0.5) {
            layout.allowance.push(self.wall());
            self.tell(layout, "the share of the nominal that may be lost", "minimum=");
        } else {
            layout.minimum.push(self.wall());
        }
    }

    /// Under a header such as "MAWT" or "Limit".
    fn as_stated_limit(&self, layout: &mut Layout, behaviour: &Behaviour) -> Result<(), Error> {
        let column = self.column;
        let is_explicit = column.label.rank() >= EXPLICIT && column.label.is_whole();
        if !is_explicit && (behaviour.course == Course::Changing || behaviour.ratio > 2.0) {
            layout.doubted.push(column.index);
            return Ok(());
        }
        let has_nominal = layout.nominal.is_some() || self.context.nominal.is_some();
        let is_small = self.share_of_wall(layout).is_some_and(|share| share < GREATEST_ALLOWANCE);
        let is_only_limit = layout.minimum.is_empty() && layout.allowance.is_empty();
        if column.label.rank() == VAGUE && has_nominal && is_small && is_only_limit {
            let asking = self.table.asking(column).as_only("it is the thinnest that the wall may be", "minimum");
            let asking = asking.as_only("it is the most that the wall may lose", "allowance").or_ignored();
            return Err(asking.ask("It may be a limit of the wall or a limit of its loss"));
        }
        self.take_minimum(layout);
        Ok(())
    }
}

/// Losses and shares are nothing without a nominal.
pub fn demand_nominal(table: &Table, context: &Context, layout: &Layout) -> Result<(), Error> {
    let has_nominal = layout.nominal.is_some() || context.nominal.is_some();
    if layout.are_losses && !has_nominal {
        return Err(table.missing(
            "thickness, or of nominal thickness to take the losses from,",
            "Nominal (mm)",
            "nominal",
        ));
    }
    Ok(())
}
