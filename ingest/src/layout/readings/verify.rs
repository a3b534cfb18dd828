//! With the places known, sets aside the columns that were taken for readings and do not behave as such.

use super::{ALIKE, is_of_series, is_sure};
use crate::Error;
use crate::context::Context;
use crate::label::Era;
use crate::layout::behaviour::{Behaviour, Course, WALL_RANGE, Walls, groups};
use crate::layout::derivation::{self, Derivation};
use crate::layout::table::{Column, Table};
use crate::layout::{Layout, Taken, WallColumn, When, lowest, timing};
use crate::vocabulary::Role;

/// The rank of a thickness that is corrected for temperature.
const COMPENSATED: u8 = 3;

pub fn verify(table: &Table, context: &Context, layout: &mut Layout) -> Result<(), Error> {
    let places = groups(table, layout.name_columns());
    let indices: Vec<u32> = layout.readings.iter().map(|reading| reading.column).rev().collect();
    let count = indices.len();
    let thickest = indices.iter().filter_map(|&index| table.typical(table.column(index))).fold(0.0, f64::max);
    for column in indices.into_iter().map(|index| table.column(index)) {
        if layout.readings.len() > 1 && !layout.are_losses && is_open_to_doubt(table, layout, column, thickest) {
            verify_one(table, context, layout, column, &places);
        }
    }
    if layout.has_locations_across && !layout.are_losses {
        drop_running_totals(table, layout, &places);
    }
    if layout.readings.len() < count {
        timing::date_again(table, context, layout)?;
    }
    prefer_better_twins(table, layout);
    warn_of_constant_readings(table, layout);
    Ok(())
}

/// Beside the locations of a table with a row for each survey may stand the tonnes or the hours until then.
fn drop_running_totals(table: &Table, layout: &mut Layout, places: &[u32]) {
    let walls = Walls::of(table, layout);
    let counts_up = |&index: &u32| {
        let column = table.column(index);
        !column.is_mapped && Behaviour::of(table, column, &walls, places).is_some_and(|behaviour| behaviour.counts_up)
    };
    let totals: Vec<u32> = layout.readings.iter().map(|reading| reading.column).filter(counts_up).collect();
    if 2 * totals.len() < layout.readings.len() {
        layout.readings.retain(|reading| !totals.contains(&reading.column));
        layout.excused.extend(totals.into_iter().map(|index| (index, "grows with time, as no wall does")));
    }
}

/// A date, a position or a number in its header makes a column one of a series, which needs no proof.
fn is_open_to_doubt(table: &Table, layout: &Layout, column: &Column, thickest: f64) -> bool {
    let is_far_off = || table.typical(column).unwrap_or(0.0) < ALIKE.start() * thickest;
    !column.is_mapped
        && !layout.has_locations_across
        && (!is_of_series(column)
            || is_odd_in_its_series(table, layout, column)
            || is_unknown_in_its_survey(layout, column)
            || is_far_off())
}

/// `t0` beside `M1`, `M2` and `M3` is not one of them.
fn is_odd_in_its_series(table: &Table, layout: &Layout, column: &Column) -> bool {
    let letters =
        |column: &Column| column.label.number.map(|_| column.own_text().replace(|c: char| !c.is_alphabetic(), ""));
    let others = || {
        layout
            .readings
            .iter()
            .filter(|other| other.column != column.index)
            .take(50)
            .map(|other| letters(table.column(other.column)))
    };
    let own = letters(column);
    own.is_some() && !column.label.is_survey() && others().all(|other| other != own)
}

/// Under one date may stand a reading, a clock position and a loss. Words that are not understood prove none of them.
fn is_unknown_in_its_survey(layout: &Layout, column: &Column) -> bool {
    let own = layout.readings.iter().find(|reading| reading.column == column.index);
    let shares_date = |own: &crate::layout::ReadingColumn| {
        layout.readings.iter().any(|other| other.column != own.column && other.when == own.when)
    };
    column.label.is_survey() && !is_sure(column) && own.is_some_and(shares_date)
}

fn verify_one(table: &Table, context: &Context, layout: &mut Layout, column: &Column, places: &[u32]) {
    let Some(at) = layout.readings.iter().position(|reading| reading.column == column.index) else { return };
    let is_odd = is_odd_in_its_series(table, layout, column);
    let is_unknown = is_unknown_in_its_survey(layout, column);
    let reading = layout.readings.remove(at);
    let walls = Walls::of(table, layout);
    let derivation = derivation::of(table, layout, column, &walls, places);
    let behaviour = Behaviour::of(table, column, &walls, places);
    let has_own_date =
        matches!(reading.when, When::Column(_)) && layout.readings.iter().all(|other| other.when != reading.when);
    let stands_by_series = !is_of_series(column)
        && !has_own_date
        && layout.readings.iter().all(|other| is_of_series(table.column(other.column)));
    let has_no_date = reading.when == When::Context
        && context.date.is_none()
        && layout.readings.iter().any(|other| other.when != When::Context);
    // "New" heads the latest survey only beside an older one. Alone, it is the wall when new.
    let has_other_era = layout.readings.iter().any(|other| table.column(other.column).label.era.is_some());
    let is_fixed = |behaviour: Behaviour| {
        column.label.era.is_none_or(|era| era == Era::Present && !has_other_era)
            && !has_own_date
            && (!is_of_series(column) || is_odd)
            && (behaviour.course == Course::Steady || has_no_date)
    };
    let is_coarser = column.profile.with_decimals == 0
        && layout
            .readings
            .iter()
            .any(|other| 2 * table.column(other.column).profile.with_decimals > column.profile.filled);
    match (derivation, behaviour) {
        (Some(Derivation::Difference), _) => layout.excused.push((column.index, "a difference of other columns")),
        (Some(Derivation::Conversion), _) if column.label.unit.is_none() => {
            layout.excused.push((column.index, "the readings in another unit"))
        }
        (Some(Derivation::Summary(survey)), _) if stands_by_series && layout.readings.len() > 1 => {
            lowest::add_summary(table, layout, column, survey, &walls);
        }
        (_, Some(behaviour))
            if is_fixed(behaviour)
                && behaviour.over >= 0.9
                && behaviour.in_range >= 0.8
                && layout.nominal.is_none()
                && context.nominal.is_none() =>
        {
            let message = format!(
                "{} is taken as the nominal thickness, because it stays the same while the readings fall",
                column.title()
            );
            layout.notices.push(table.notice("column-assumed", column, message));
            layout.nominal = Some(WallColumn::new(column.index, reading.scale));
        }
        (_, Some(behaviour))
            if is_fixed(behaviour)
                && behaviour.course == Course::Steady
                && !(0.9..*WALL_RANGE.end()).contains(&behaviour.ratio) =>
        {
            layout.doubted.push(column.index);
        }
        (_, Some(behaviour)) if is_unknown && (behaviour.near < 0.8 || is_coarser) => layout.doubted.push(column.index),
        _ => layout.readings.insert(at, reading),
    }
}

/// Of two columns that give the same readings, one counts: the compensated one, or that in the first unit.
fn prefer_better_twins(table: &Table, layout: &mut Layout) {
    let is_compensated = |index: u32| {
        table.column(index).label.rank() == COMPENSATED && table.column(index).role() == Some(Role::Thickness)
    };
    let has_compensated = layout.readings.iter().any(|reading| is_compensated(reading.column));
    let has_two_units = layout.readings.windows(2).any(|pair| pair[0].scale != pair[1].scale);
    if layout.has_locations_across || !(has_compensated || has_two_units) {
        return;
    }
    let all = layout.readings.clone();
    for reading in &mut layout.readings {
        let column = table.column(reading.column);
        let alongside = || all.iter().filter(|other| other.when == reading.when && other.column != reading.column);
        let compensated = alongside()
            .find(|other| is_compensated(other.column) && !is_compensated(reading.column) && !column.is_mapped);
        let compensated = compensated.filter(|other| table.column(other.column).label.number == column.label.number);
        let is_converted = |other: &&crate::layout::ReadingColumn| {
            let pairs = table.lengths(column).into_iter().zip(table.lengths(table.column(other.column)));
            let mut pairs = pairs.filter_map(|(own, other)| own.zip(other));
            let units_differ = other.scale.unit().zip(reading.scale.unit()).is_some_and(|(a, b)| a != b);
            other.column < reading.column && units_differ && pairs.all(|(own, other)| (own - other).abs() < 0.15)
        };
        if let Some(better) = compensated.or_else(|| alongside().find(is_converted)) {
            reading.taken = Taken::IfBlank(better.column);
        }
        if let Some(better) = compensated {
            let message = format!(
                "{} is used, and {} only where that is blank",
                table.column(better.column).title(),
                column.title()
            );
            layout.notices.push(table.notice("column-assumed", column, message));
        }
    }
}

fn warn_of_constant_readings(table: &Table, layout: &mut Layout) {
    /// Fewer equal readings than this may be chance.
    const TELLING: usize = 6;
    let [reading] = &layout.readings[..] else { return };
    let column = table.column(reading.column);
    if column.profile.is_constant() && column.profile.numbers >= TELLING && !column.is_mapped && !layout.are_losses {
        let message = format!(
            "every reading under {} is the same. If that is the nominal thickness, the lives mean nothing: give a file \
             with the measured thickness",
            column.title()
        );
        layout.notices.push(table.notice("constant-readings", column, message));
    }
}
