//! What serves as the readings where no header says so outright.

use super::numeric;
use crate::Error;
use crate::cells::column_letters;
use crate::context::{Context, Stated};
use crate::layout::Layout;
use crate::layout::table::{Column, Table};
use crate::vocabulary::Role;
use std::ops::RangeInclusive;

/// Walls in service are typically within these multiples of their nominal, and of their minimum.
const OF_NOMINAL: RangeInclusive<f64> = 0.3..=1.35;

const OF_MINIMUM: RangeInclusive<f64> = 0.7..=6.0;

/// In mm. Losses are mostly under these, and distances over.
const USUAL_WALLS: RangeInclusive<f64> = 2.5..=60.0;

/// One point of a wall is typically within these multiples of another.
const OF_ANOTHER_POINT: RangeInclusive<f64> = 0.75..=1.33;

/// Two like columns side by side are as likely to be two surveys as two points.
const FEWEST_POINTS: usize = 3;

/// A lowest reading, a mean, a loss or a share of the nominal. Without `is_all`, there are other readings.
pub fn stand_ins<'t>(
    table: &'t Table,
    context: &Context,
    is_survey: bool,
    is_all: bool,
    layout: &mut Layout,
) -> Option<Vec<&'t Column>> {
    let is_length = |column: &Column| !column.holds_shares();
    let of =
        |role: Role, rank: u8| numeric(table, |c| c.role() == Some(role) && c.label.rank() == rank && is_length(c));
    let shares = |role: Role| numeric(table, |c| c.role() == Some(role) && !is_length(c));
    // A "minimum" with no other readings beside it can only be the lowest reading, unless it hardly changes.
    let mut unsure_minimum = of(Role::Minimum, 0);
    let has_livelier = |minimum: &Column| {
        let is_livelier = |column: &Column| {
            column.profile.with_decimals > 0 && column.profile.distinct >= 2 * minimum.profile.distinct
        };
        let is_thicker = |column: &Column| {
            table
                .typical(column)
                .zip(table.typical(minimum))
                .is_some_and(|(own, least)| OF_MINIMUM.contains(&(own / least)))
        };
        table.columns.iter().any(|column| column.role().is_none() && is_livelier(column) && is_thicker(column))
    };
    unsure_minimum.retain(|column| is_survey && !column.profile.is_constant() && !has_livelier(column));
    let has_nominal = !table.with_role(Role::Nominal).is_empty() || context.nominal.is_some();
    let has_unknown_numbers =
        table.columns.iter().any(|column| column.role().is_none() && column.profile.with_decimals > 0);
    let choices = [
        (of(Role::Lowest, 0), None),
        (of(Role::Thickness, 1), None),
        (unsure_minimum, Some("the lowest reading")),
        (of(Role::Average, 0), Some("the thickness")),
        (if has_nominal || !has_unknown_numbers { of(Role::Loss, 0) } else { Vec::new() }, None),
        (if has_nominal { shares(Role::Thickness) } else { Vec::new() }, Some("a share of the nominal thickness")),
        (if has_nominal { shares(Role::Loss) } else { Vec::new() }, None),
    ];
    let (found, taken_as) = choices.into_iter().find(|choice| !choice.0.is_empty())?;
    // A mean or a loss is worked out from readings, and those are better if they are there under any header.
    let is_worked_out = !matches!(found[0].role(), Some(Role::Lowest | Role::Minimum)) && found[0].label.rank() != 1;
    let suits = |column: &Column| match found[0].role() {
        Some(Role::Average) => table
            .typical(column)
            .zip(table.typical(found[0]))
            .is_some_and(|(own, mean)| (0.7..1.4).contains(&(own / mean))),
        _ => fits_design(table, context, column),
    };
    let is_varied =
        |column: &Column| 2 * column.profile.distinct >= found[0].profile.distinct && !column.profile.is_constant();
    let sources = numeric(table, |c| c.role().is_none() && c.profile.with_decimals > 0 && is_varied(c) && suits(c));
    if is_worked_out && (!is_all || !sources.is_empty()) {
        for column in &sources {
            let message = format!(
                "{} is taken as readings, going by its values. If that is wrong, add --map ignore={}",
                column.title(),
                column_letters(column.index)
            );
            layout.notices.push(table.notice("column-assumed", column, message));
        }
        return Some(sources);
    }
    layout.are_losses = found[0].role() == Some(Role::Loss);
    if let Some(what) = taken_as {
        let message = format!("{} is taken as {what}, because the table has no other readings", found[0].title());
        layout.notices.push(table.notice("column-assumed", found[0], message));
    }
    Some(found)
}

/// Whether a column's numbers are what walls of this nominal, or failing that of this minimum, would read.
fn fits_design(table: &Table, context: &Context, column: &Column) -> bool {
    let design = |role, stated: Option<Stated>| {
        let in_column = table.with_role(role).into_iter().find_map(|column| table.typical(column));
        in_column.or_else(|| stated?.amount(table.unit)?.in_millimetres(None))
    };
    match (table.typical(column), design(Role::Nominal, context.nominal), design(Role::Minimum, context.minimum)) {
        (Some(own), Some(nominal), _) => OF_NOMINAL.contains(&(own / nominal)),
        (Some(own), _, Some(minimum)) => OF_MINIMUM.contains(&(own / minimum)),
        _ => false,
    }
}

/// The column that is most like readings, where no header helps, with any points that stand beside it. They are taken
/// only if the design data bear them out.
pub fn by_values<'t>(
    table: &'t Table,
    context: &Context,
    layout: &mut Layout,
) -> Result<Option<Vec<&'t Column>>, Error> {
    let fits_design = |column: &Column| fits_design(table, context, column);
    let could_be = |column: &&Column| {
        let profile = &column.profile;
        let is_open = match column.role() {
            None => true,
            Some(Role::Other | Role::Derived) => !column.is_mapped && column.label.speaks_of_wall,
            _ => false,
        };
        let is_time = profile.holds_years() || profile.holds_serial_days();
        let is_first = column.index == table.columns[0].index && profile.with_decimals == 0;
        is_open && profile.numbers > 0 && profile.is_mostly_numbers() && !is_time && !is_first
    };
    let likeness = |c: &&Column| {
        let is_usual_wall = table.typical(c).is_some_and(|typical| USUAL_WALLS.contains(&typical));
        let has_decimals = c.profile.with_decimals > 0;
        (fits_design(c), c.role().is_none(), has_decimals, c.label.speaks_of_wall, is_usual_wall, c.profile.distinct)
    };
    let Some(column) = table.columns.iter().filter(could_be).max_by_key(likeness) else { return Ok(None) };
    let is_borne_out = |column: &Column| {
        fits_design(column)
            && column.role().is_none()
            && column.profile.with_decimals > 0
            && !column.profile.is_constant()
    };
    if !is_borne_out(column) {
        let mut asking = table.asking(column);
        let is_alike = |other: &&Column| {
            table.typical(other).zip(table.typical(column)).is_some_and(|(a, b)| (0.9..1.1).contains(&(a / b)))
        };
        let alike: Vec<u32> = table.columns.iter().filter(could_be).filter(is_alike).map(|other| other.index).collect();
        if let [first, .., last] = alike[..]
            && alike.len() as u32 == last - first + 1
        {
            let range = format!("{}:{}", column_letters(first), column_letters(last));
            asking = asking.with("it and the columns like it are the readings", "thickness", &range);
        }
        let asking = asking.or_another("these are the readings", "thickness").or_ignored();
        let doubt = format!(
            "No header says which column holds the thickness, and this one may. The columns are {}",
            table.headers()
        );
        return Err(asking.ask(&doubt));
    }
    let is_point = |other: &Column| could_be(&other) && is_borne_out(other) && is_like_a_point_of(table, other, column);
    let run = table
        .columns
        .chunk_by(|a, b| is_point(a) == is_point(b))
        .find(|run| run.iter().any(|own| own.index == column.index));
    let points = run.filter(|run| run.len() >= FEWEST_POINTS && is_point(column));
    let taken: Vec<&Column> = points.map_or(vec![column], |points| points.iter().collect());
    let titles: Vec<String> = taken.iter().map(|column| column.title()).collect();
    let message = format!(
        "the thickness is taken from {}: no header says which column holds it, and these numbers are what such a \
         wall would read. If that is wrong, name the right column with --map thickness=COLUMN",
        titles.join(", ")
    );
    layout.notices.push(table.notice("column-assumed", column, message));
    Ok(Some(taken))
}

/// Points of one wall read about the same, and vary about as much. A nominal or a minimum has few values.
fn is_like_a_point_of(table: &Table, column: &Column, reading: &Column) -> bool {
    let ratio = table.typical(column).zip(table.typical(reading)).map(|(own, other)| own / other);
    let is_as_varied = 2 * column.profile.distinct >= reading.profile.distinct;
    ratio.is_some_and(|ratio| OF_ANOTHER_POINT.contains(&ratio)) && is_as_varied && column.label.era.is_none()
}
