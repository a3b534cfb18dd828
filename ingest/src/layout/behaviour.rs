//! How a column's numbers stand to the walls that were measured.

use super::table::{Column, Table, median};
use super::{Layout, ReadingColumn, Scale, Taken, When};
use crate::cells::{Row, Value};
use crate::dates::DateOrder;
use crate::label::Era;
use crate::vocabulary::Role;
use foldhash::{HashMap, HashSet};
use std::ops::RangeInclusive;

/// Lengths closer than this, in mm, are the same: it is half the last digit that gauges show.
pub const SAME_LENGTH: f64 = 0.051;
/// A number from a tenth of a wall to well over it could be a reading, a minimum or a nominal.
pub const WALL_RANGE: RangeInclusive<f64> = 0.1..=1.6;
/// In a row with no reading, a number up to this many times the typical one may be a wall.
const UNMEASURED_RANGE: f64 = 4.0;
/// Another reading of the same place is seldom further off than this.
const NEAR: RangeInclusive<f64> = 0.5..=1.35;

/// The walls of the sampled rows, with where and when they were measured.
pub struct Walls {
    /// The thinnest reading of each row, in mm. In a register, its nominal or minimum.
    pub thinnest: Vec<Option<f64>>,
    pub thickest: Vec<Option<f64>>,
    /// In days.
    pub times: Vec<i64>,
    pub typical: f64,
}

impl Walls {
    pub fn of(table: &Table, layout: &Layout) -> Self {
        let of_row = |row| row_walls(table, layout, row, None);
        let thinnest: Vec<Option<f64>> = table.sample().map(|row| of_row(row).reduce(f64::min)).collect();
        let thickest = table.sample().map(|row| of_row(row).reduce(f64::max)).collect();
        let typical = median(thinnest.iter().flatten().copied().collect()).unwrap_or(f64::NAN);
        Self { thinnest, thickest, times: times(table, layout), typical }
    }

    /// The thickest reading of all, in mm; 0 if there is none.
    pub fn greatest(&self) -> f64 {
        self.thickest.iter().flatten().copied().fold(0.0, f64::max)
    }
}

/// A row's readings in mm: all of them, or those of one survey.
pub fn row_walls<'t>(
    table: &'t Table,
    layout: &'t Layout,
    row: Row<'t>,
    survey: Option<&'t When>,
) -> impl Iterator<Item = f64> + 't {
    let stated = move |role| table.with_role(role).into_iter().find_map(|column| table.length(row, column));
    let nominal = move || stated(Role::Nominal);
    let wall = move |reading: &ReadingColumn| {
        let amount = reading.scale.amount(row.get(reading.column)?.measure, table.unit)?;
        let needs_nominal = layout.are_losses || matches!(reading.scale, Scale::Share(_));
        let nominal = needs_nominal.then(nominal).flatten();
        let length = amount.in_millimetres(nominal)?;
        if layout.are_losses { Some(nominal? - length) } else { Some(length) }
    };
    let counts = move |reading: &&ReadingColumn| {
        !matches!(reading.taken, Taken::IfThinner | Taken::AsDepth) && survey.is_none_or(|when| reading.when == *when)
    };
    let of_register = layout.is_register().then(|| nominal().or_else(|| stated(Role::Minimum))).flatten();
    layout.readings.iter().filter(counts).filter_map(wall).chain(of_register).filter(|&wall| wall > 0.0)
}

/// The day of each sampled row's latest survey; 0 where neither the rows nor the titles between them have dates.
fn times(table: &Table, layout: &Layout) -> Vec<i64> {
    let day = |value: &Value| {
        let written = value.date(table.sheet.epoch_1904).or_else(|| value.label().date)?;
        let date = written.under(table.given.order.or(Some(DateOrder::Dmy)))?;
        Some(i64::from(date.to_epoch_days()))
    };
    let mut times = vec![0; table.sample().len()];
    if layout.age.is_none() && layout.readings.iter().all(|reading| reading.when == When::Context) {
        times = table.dated_titles().into_iter().map(|title| title.and_then(day).unwrap_or(0)).collect();
    }
    let mut add = |column: u32, days: &dyn Fn(&Value) -> Option<i64>| {
        for (time, id) in times.iter_mut().zip(table.names(column)) {
            *time += id.and_then(|id| days(table.sheet.value(id))).unwrap_or(0);
        }
    };
    // A column with the dates of a few retests does not time the rows.
    if let Some(column) = layout.date_columns().max_by_key(|&column| table.column(column).profile.filled) {
        add(column, &day);
    } else if let Some((column, years)) = layout.age {
        add(column, &|value| Some((value.measure.plain()? * years * remlife_units::DAYS_PER_YEAR) as i64));
    }
    if let Some((column, is_quarter)) = layout.month {
        add(column, &|value| Some(30 * i64::from(crate::dates::month(&value.text(), is_quarter)?)));
    }
    if let Some(column) = layout.era {
        add(column, &|value| Some(if value.label().era == Some(Era::Earlier) { -365 } else { 0 }));
    }
    if let Some(column) = layout.day {
        add(column, &|value| Some(value.measure.plain()? as i64));
    }
    times
}

/// For each sampled row, a number that it shares with the rows that agree with it in all these columns.
pub fn groups(table: &Table, columns: impl Iterator<Item = u32>) -> Vec<u32> {
    columns.fold(vec![0; table.sample().len()], |groups, column| split(&groups, &table.names(column)))
}

pub fn count_groups(groups: &[u32]) -> usize {
    groups.iter().max().map_or(0, |&last| last as usize + 1)
}

pub fn split(groups: &[u32], names: &[Option<u32>]) -> Vec<u32> {
    let mut numbers: HashMap<(u32, Option<u32>), u32> = HashMap::default();
    let number = |key| {
        let unused = numbers.len() as u32;
        *numbers.entry(key).or_insert(unused)
    };
    groups.iter().copied().zip(names.iter().copied()).map(number).collect()
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Course {
    /// It stays the same for a place while the readings change, as design data do.
    Steady,
    /// It changes from survey to survey, as readings do.
    Changing,
    Unknown,
}

#[derive(Debug, Clone, Copy)]
pub struct Behaviour {
    /// The sampled rows in which it has a length.
    pub rows: usize,
    /// Its typical value over the thinnest reading of the same row.
    pub ratio: f64,
    /// The shares of those rows in which it is in the range of walls, near the row's readings, no thicker than the
    /// thinnest, and no thinner than the thickest.
    pub in_range: f64,
    pub near: f64,
    pub under: f64,
    pub over: f64,
    pub course: Course,
    /// It grows from survey to survey, as tonnes and hours do.
    pub counts_up: bool,
}

/// One row of a column, with the row's walls.
struct Pair {
    at: usize,
    value: f64,
    thinnest: f64,
    thickest: f64,
}

impl Behaviour {
    /// `None` for a column with no length in it. `places` numbers the place of each sampled row.
    pub fn of(table: &Table, column: &Column, walls: &Walls, places: &[u32]) -> Option<Self> {
        let pair = |(at, value): (usize, Option<f64>)| {
            let thinnest = walls.thinnest[at].unwrap_or(walls.typical);
            let thickest = walls.thickest[at].unwrap_or(walls.typical);
            Some(Pair { at, value: value.filter(|&value| value != 0.0)?, thinnest, thickest })
        };
        let mut pairs: Vec<Pair> = table.lengths(column).into_iter().enumerate().filter_map(pair).collect();
        let ratio = median(pairs.iter().map(|pair| pair.value / pair.thinnest).collect())?;
        pairs.sort_by_key(|pair| (places[pair.at], walls.times[pair.at]));
        let share =
            |test: &dyn Fn(&Pair) -> bool| pairs.iter().filter(|pair| test(pair)).count() as f64 / pairs.len() as f64;
        let is_within = |pair: &Pair, range: RangeInclusive<f64>| {
            pair.value >= range.start() * pair.thinnest && pair.value <= range.end() * pair.thickest
        };
        // The readings may be few, and those of the worst spots only.
        let nominals = table.with_role(Role::Nominal).first().map(|nominal| table.lengths(nominal));
        let is_within_design = |pair: &Pair| {
            let nominal = nominals.as_ref().and_then(|nominals| nominals[pair.at]);
            let stands_alone =
                walls.thinnest[pair.at].is_none() && (1.0..UNMEASURED_RANGE).contains(&(pair.value / walls.typical));
            stands_alone || nominal.is_some_and(|nominal| (0.3..1.15).contains(&(pair.value / nominal)))
        };
        Some(Self {
            rows: pairs.len(),
            ratio,
            in_range: share(&|pair| is_within(pair, WALL_RANGE) || is_within_design(pair)),
            near: share(&|pair| is_within(pair, NEAR)),
            under: share(&|pair| pair.value <= pair.thinnest * 1.001),
            // The mill's tolerance lets a wall be somewhat over its nominal.
            over: share(&|pair| pair.value >= pair.thickest * 0.93),
            course: course(&pairs, walls, places),
            counts_up: counts_up(steps(&pairs, walls, places)),
        })
    }

    /// It stays the same for each place, under the readings.
    pub fn is_like_minimum(&self) -> bool {
        self.course == Course::Steady && (0.2..1.0).contains(&self.ratio)
    }

    /// It goes with the readings from row to row, and is about as thick.
    pub fn follows_readings(&self) -> bool {
        self.near >= 0.8 && (self.course == Course::Changing || (self.course == Course::Unknown && self.ratio >= 0.85))
    }
}

/// Whether a number grows from survey to survey, as tonnes or hours do and no wall does. Each step is a number and the
/// one at the next survey.
pub fn counts_up(steps: impl Iterator<Item = [f64; 2]> + Clone) -> bool {
    /// So many rises by such a factor are more than repairs or a gauge explain, if they are nine steps in ten.
    const TELLING: [(usize, f64); 2] = [(4, 1.05), (2, 1.1)];
    TELLING.into_iter().any(|(fewest, factor)| {
        let rises = steps.clone().filter(|[before, after]| *after > factor * before).count();
        rises >= fewest && 10 * rises >= 9 * steps.clone().count()
    })
}

/// The pairs are in order of place and time.
fn steps<'p>(pairs: &'p [Pair], walls: &'p Walls, places: &'p [u32]) -> impl Iterator<Item = [f64; 2]> + Clone {
    let is_step =
        |two: &&[Pair]| places[two[0].at] == places[two[1].at] && walls.times[two[0].at] < walls.times[two[1].at];
    pairs.windows(2).filter(is_step).map(|two| [two[0].value, two[1].value])
}

/// The pairs are in order of place and time.
fn course(pairs: &[Pair], walls: &Walls, places: &[u32]) -> Course {
    let differ = |a: f64, b: f64| (a - b).abs() > 1e-6;
    let is_step = |two: &&[Pair]| {
        let [a, b] = [&two[0], &two[1]];
        places[a.at] == places[b.at] && walls.times[a.at] != walls.times[b.at] && differ(a.thinnest, b.thinnest)
    };
    let steps = pairs.windows(2).filter(is_step).count();
    let changes = pairs.windows(2).filter(is_step).filter(|two| differ(two[0].value, two[1].value)).count();
    let distinct = |of: fn(&Pair) -> f64| pairs.iter().map(|pair| of(pair).to_bits()).collect::<HashSet<_>>().len();
    match steps {
        _ if pairs.len() > 1 && distinct(|pair| pair.value) == 1 && distinct(|pair| pair.thinnest) > 1 => {
            Course::Steady
        }
        0 if 2 * distinct(|pair| pair.value) <= distinct(|pair| pair.thinnest) => Course::Steady,
        0 => Course::Unknown,
        _ if 3 * changes < steps => Course::Steady,
        _ if 2 * changes > steps => Course::Changing,
        _ => Course::Unknown,
    }
}

/// The cells of a column, in any row, that could be a wall and are thinner than every reading of their row.
pub fn thinner_cells<'a>(
    table: &Table<'a>,
    layout: &Layout,
    column: &Column,
    survey: Option<&When>,
    typical: f64,
) -> Vec<&'a Value> {
    // Under a header that speaks of a wall, a number may be far thinner and still be one.
    let floor = if column.label.speaks_of_wall || column.role().is_some() { 0.0 } else { WALL_RANGE.start() * typical };
    let is_thinner = |row: &Row| {
        let Some(value) = table.length(*row, column).filter(|&value| value > floor) else { return false };
        let thinnest = row_walls(table, layout, *row, survey).reduce(f64::min);
        value < thinnest.map_or(UNMEASURED_RANGE * typical, |thinnest| thinnest - SAME_LENGTH)
    };
    table.all_rows().filter(is_thinner).filter_map(|row| row.get(column.index)).collect()
}
