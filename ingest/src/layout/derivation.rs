//! Whether a column is worked out from others, and so says nothing of its own.

use super::behaviour::{SAME_LENGTH, Walls, count_groups};
use super::table::{Column, Table};
use super::{Layout, ReadingColumn, When};
use crate::numbers::INCH;
use crate::vocabulary::Role;

/// A formula is checked on this many rows.
const CHECKED_ROWS: usize = 200;
/// A column whose numbers are typically over this share of the walls is like the readings.
const LIKE_READINGS: f64 = 0.7;
/// Differences are sought among this many columns, the nearest first.
const NEAREST_COLUMNS: usize = 24;

#[derive(Debug, Clone, PartialEq)]
pub enum Derivation {
    /// One of its row's readings or their mean: of this survey, or of any.
    Summary(Option<When>),
    /// The thinnest reading that its place has ever had.
    LeastOfPlace,
    /// A reading in another unit.
    Conversion,
    /// A loss, a margin, or the change between two surveys.
    Difference,
}

type Series = Vec<Option<f64>>;

/// The first sampled rows in which the column has a length.
struct Check {
    rows: Vec<(usize, f64)>,
}

impl Check {
    /// Whether the formula gives the column in nine rows of ten, of those for which it gives anything.
    fn holds(&self, is_equal: impl Fn(usize, f64) -> Option<bool>) -> bool {
        let allowed_misses = self.rows.len() / 10;
        let mut hits = 0;
        let mut misses = 0;
        for outcome in self.rows.iter().filter_map(|&(at, value)| is_equal(at, value)) {
            hits += usize::from(outcome);
            misses += usize::from(!outcome);
            if misses > allowed_misses {
                return false;
            }
        }
        hits > 0 && 10 * misses <= hits + misses
    }

    fn is_summary_of(&self, readings: &[&Series]) -> bool {
        let of_row = |at: usize| readings.iter().filter_map(move |series| series[at]).filter(|&wall| wall > 0.0);
        let equals = |pick: fn(f64, f64) -> f64| self.holds(|at, value| Some(is_copy(of_row(at).reduce(pick)?, value)));
        let copies = |series: &&Series| self.holds(|at, value| Some(is_copy(series[at]?, value)));
        let is_mean = |at, value: f64| {
            let count = of_row(at).count();
            (count > 1).then(|| (of_row(at).sum::<f64>() / count as f64 - value).abs() < SAME_LENGTH)
        };
        // The readings are in order of nearness, so the first in a row is its latest or its earliest.
        [f64::min, f64::max, |first, _| first].into_iter().any(equals)
            || readings.iter().take(NEAREST_COLUMNS).any(copies)
            || self.holds(is_mean)
    }
}

pub fn is_copy(a: f64, b: f64) -> bool {
    (a - b).abs() <= 1e-3 * a
}

/// How a column follows from the readings and the design data, if it does.
pub fn of(table: &Table, layout: &Layout, column: &Column, walls: &Walls, places: &[u32]) -> Option<Derivation> {
    let own = table.lengths(column);
    let rows = own.iter().enumerate().filter_map(|(at, value)| Some((at, (*value)?)));
    let check = Check { rows: rows.take(CHECKED_ROWS).collect() };
    let others = layout.readings.iter().filter(|reading| reading.column != column.index);
    let mut readings: Vec<(&ReadingColumn, Series)> =
        others.map(|r| (r, table.lengths(table.column(r.column)))).collect();
    readings.sort_by_key(|(reading, _)| reading.column.abs_diff(column.index));

    let of_survey = |when: Option<&When>| -> Vec<&Series> {
        readings.iter().filter(|(r, _)| when.is_none_or(|when| r.when == *when)).map(|found| &found.1).collect()
    };
    let surveys = readings.iter().take(NEAREST_COLUMNS).map(|(reading, _)| Some(&reading.when)).chain([None]);
    if let Some(survey) = surveys.into_iter().find(|&survey| check.is_summary_of(&of_survey(survey))) {
        return Some(Derivation::Summary(survey.cloned()));
    }
    let near: Vec<&Series> = readings.iter().take(NEAREST_COLUMNS).map(|found| &found.1).collect();
    let converts = |series: &&Series| {
        let by = |factor: f64| check.holds(|at, value| Some((value * factor / series[at]? - 1.0).abs() < 0.01));
        [INCH, 1.0 / INCH, INCH / 1e3, 1e3 / INCH].into_iter().any(by)
    };
    if near.iter().any(converts) {
        return Some(Derivation::Conversion);
    }
    if is_difference(table, column, &check, &near, walls) {
        return Some(Derivation::Difference);
    }
    is_least_of_place(&own, walls, places).then_some(Derivation::LeastOfPlace)
}

/// A reading less another, or less any other column, or the same as a percentage of that column.
fn is_difference(table: &Table, column: &Column, check: &Check, readings: &[&Series], walls: &Walls) -> bool {
    // A single value is the difference of many things, and so is one that never changes.
    if column.profile.distinct < 2 {
        return false;
    }
    let mut others: Vec<&Column> =
        table.columns.iter().filter(|other| other.index != column.index && other.profile.numbers > 0).collect();
    others.sort_by_key(|other| {
        (other.role().is_none_or(|role| !role.is_design_data()), other.index.abs_diff(column.index))
    });
    // Where two unknown columns add up to a reading, the one with fewer values is the minimum, and the other its
    // margin.
    // And a reading is the one before it less the loss, so what is like the readings follows only from design data.
    let is_like_readings = table.typical(column).is_some_and(|own| own > LIKE_READINGS * walls.typical);
    let may_be_source = |other: &&Column| match other.role() {
        Some(role) if role.is_design_data() => true,
        Some(Role::Loss | Role::Depth | Role::Derived) => false,
        _ => !is_like_readings && other.profile.distinct < column.profile.distinct,
    };
    let design: Vec<Series> =
        others.into_iter().filter(may_be_source).take(NEAREST_COLUMNS).map(|other| table.lengths(other)).collect();
    let firsts = readings.iter().copied().chain([&walls.thinnest]);
    let seconds = || readings.iter().copied().chain(&design);
    firsts.into_iter().any(|first| {
        seconds().any(|second| {
            let gap = |at: usize| Some((first[at]? - second[at]?).abs());
            let percent =
                |at: usize, value: f64| Some((100.0 * gap(at)? / second[at]? - value.abs() / table.unit).abs() < 0.06);
            check.holds(|at, value| Some((gap(at)? - value.abs()).abs() < SAME_LENGTH)) || check.holds(percent)
        })
    })
}

fn is_least_of_place(own: &Series, walls: &Walls, places: &[u32]) -> bool {
    let count = count_groups(places);
    let mut least = vec![f64::INFINITY; count];
    for (&place, wall) in places.iter().zip(&walls.thinnest) {
        least[place as usize] = least[place as usize].min(wall.unwrap_or(f64::INFINITY));
    }
    let mut pairs = own.iter().zip(places).filter_map(|(value, &place)| Some(((*value)?, least[place as usize])));
    // One location that has just reached its minimum also equals its least reading.
    count > 1 && pairs.all(|(value, least)| is_copy(value, least))
}
