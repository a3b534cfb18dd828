//! Finds the minimum and the allowed loss, and the lowest readings that share their headers.

use super::behaviour::{Behaviour, Course, SAME_LENGTH, Walls, groups};
use super::derivation::{self, Derivation, is_copy};
use super::lowest::{self, Verdict};
use super::nominal::{MINIMUM_TO_READING, scale_that_fits, tell_of_unit};
use super::table::{Column, Table, median};
use super::{Amount, Layout, Scale, WallColumn};
use crate::context::{Context, Stated, Unexplained};
use crate::design::LEAST_MINIMUM_SHARE;
use crate::vocabulary::Role;
use crate::{Error, Notice};

/// Rules allow a loss of up to about this share of the nominal, so a "limit" under it may be either.
const GREATEST_ALLOWANCE: f64 = 0.45;

/// Under this share, a limit is stricter as a loss than as the wall that is left.
const HALF_THE_WALL: f64 = 0.5;

/// The ranks of a header that says "minimum allowed" or the like, and of one that says only "limit".
const EXPLICIT: u8 = 3;

const VAGUE: u8 = 2;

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
    if !layout.has_limit(context) {
        layout.notices.extend(limits_in_words(table, context, &walls));
    } else if let Some(given) =
        context.minimum.as_ref().and_then(length).filter(|_| table.mapped.contains(&Role::Minimum))
    {
        layout.notices.extend(greater_limit_in_words(table, context, given..walls.typical));
    }
    Ok(())
}

/// For a table with no limit, points at the numbers in its titles and notes that may be one, the likeliest first.
fn limits_in_words(table: &Table, context: &Context, walls: &Walls) -> Vec<Notice> {
    const MOST_TOLD: usize = 4;
    /// As shares of the wall.
    const POSSIBLE: std::ops::Range<f64> = 0.1..0.95;
    let thickest = walls.greatest();
    let share = |found: &Unexplained| match found.stated.amount(table.unit)? {
        Amount::Millimetres(length) if length < thickest => Some((length / walls.typical).min(1.0 - POSSIBLE.start)),
        Amount::Millimetres(_) => None,
        Amount::ShareOfNominal(share) => Some(share),
    };
    let mut possible: Vec<(&Unexplained, f64)> =
        context.unexplained.iter().filter_map(|found| Some((found, share(found)?))).collect();
    possible.retain(|(_, share)| POSSIBLE.contains(share));
    possible.sort_by(|a, b| b.0.is_among_limits.cmp(&a.0.is_among_limits).then(b.1.total_cmp(&a.1)));
    let notice = |(found, share): (&Unexplained, f64)| {
        let shown = found.stated.with_unit(table.unit);
        let as_minimum = format!("it is the thinnest that the wall may be, add --map \"minimum={shown}\"");
        let as_allowance = format!("it is the most that the wall may lose, add --map \"allowance={shown}\"");
        let mend = if share < HALF_THE_WALL {
            format!("{as_allowance}; if {as_minimum}")
        } else {
            format!("{as_minimum}; if {as_allowance}")
        };
        let message = format!("the table has no minimum, and {shown} in this row may be its limit. If {mend}");
        Notice::new("possible-minimum", &found.place, message)
    };
    possible.into_iter().take(MOST_TOLD).map(notice).collect()
}

/// A mapping's minimum holds for every table of a sheet, and one of them may state a greater. `range` is from that
/// minimum to the typical wall.
fn greater_limit_in_words(table: &Table, context: &Context, range: std::ops::Range<f64>) -> Option<Notice> {
    let is_greater = |length: f64| range.contains(&(length - SAME_LENGTH));
    let could_be = |found: &&Unexplained| {
        found.stated.amount(table.unit).and_then(|amount| amount.in_millimetres(None)).is_some_and(is_greater)
    };
    let Unexplained { stated, place, .. } = context.unexplained.iter().find(could_be)?;
    let message = format!(
        "{} in this row may be the limit of the table under it, and is greater than the minimum of the mapping. If it \
         is, head it \"Minimum allowed\" in the file, and leave that mapping out",
        stated.shown()
    );
    Some(Notice::new("limit-not-used", place, message))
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
            // Beside a retirement thickness of its own, a "minimum" that only the values call one may still be a
            // reading.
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
                    .or_only("it is the thickness at which the wall must be retired", "minimum");
                let asking = asking.or_another("it is the lowest reading", "thickness");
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
        let least = if column.label.rank() == VAGUE { HALF_THE_WALL } else { LEAST_MINIMUM_SHARE };
        if column.is_mapped {
            layout.minimum.push(self.wall());
        } else if is_computed {
            layout.excused.push((column.index, "a percentage worked out from the readings"));
        } else if self.share_of_wall(layout).is_some_and(|share| share < least) {
            layout.allowance.push(self.wall());
            self.tell(layout, "the share of the nominal that may be lost", "minimum=");
        } else {
            layout.minimum.push(self.wall());
            if self.share_of_wall(layout).is_some_and(|share| share < HALF_THE_WALL) {
                self.tell(layout, "the share of the nominal that must be left", "allowance=");
            }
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
        let has_nominal = layout.has_nominal(self.context);
        let is_small = self.share_of_wall(layout).is_some_and(|share| share < GREATEST_ALLOWANCE);
        let is_only_limit = layout.minimum.is_empty() && layout.allowance.is_empty();
        if column.label.rank() == VAGUE && has_nominal && is_small && is_only_limit {
            let asking = self.table.asking(column).or_only("it is the thinnest that the wall may be", "minimum");
            let asking = asking.or_only("it is the most that the wall may lose", "allowance").or_ignored();
            return Err(asking.ask("It may be a limit of the wall or a limit of its loss"));
        }
        self.take_minimum(layout);
        Ok(())
    }
}
