//! What a column's cells are, whatever its header says.

use crate::cells::{Content, Value};
use crate::numbers::{Measure, wall_of_size};
use crate::vocabulary::Role;
use foldhash::HashMap;
use std::ops::RangeInclusive;

/// The whole numbers that are taken for years where no header says so.
const YEARS: RangeInclusive<f64> = 1950.0..=2100.0;
/// The serial days of those years, up to 2060.
const SERIAL_DAYS: RangeInclusive<f64> = 18_264.0..=58_441.0;

/// A column holds no dates if so many of its first different texts are none.
const TRIED_TEXTS: usize = 12;

/// Counts of cells, among the rows that are sampled.
#[derive(Debug, Clone, Default)]
pub struct Profile {
    pub rows: usize,
    pub filled: usize,
    pub distinct: usize,
    /// With or without a unit of length.
    pub numbers: usize,
    pub with_decimals: usize,
    pub percents: usize,
    pub formulas: usize,
    /// Typed or written as dates. Years and serial days count as numbers.
    pub dates: usize,
    pub years: usize,
    pub serial_days: usize,
    /// Cells that are nothing but a unit of length.
    pub units: usize,
    /// Such as `159x6`.
    pub sizes: usize,
}

impl Profile {
    pub fn of<'a>(cells: impl Iterator<Item = (u32, &'a Value)>, rows: usize, epoch_1904: bool) -> Self {
        let mut profile = Self { rows, ..Self::default() };
        let mut counts: HashMap<u32, (&Value, usize)> = HashMap::default();
        let mut first_texts = Vec::new();
        for (id, value) in cells {
            let entry = counts.entry(id).or_insert((value, 0));
            entry.1 += 1;
            if entry.1 == 1 && !value.measure.is_quantity() && first_texts.len() < TRIED_TEXTS {
                first_texts.push(value);
            }
        }
        let may_hold_dates = first_texts.iter().any(|value| is_date(value, epoch_1904));
        profile.distinct = counts.len();
        for (value, times) in counts.into_values() {
            profile.count(value, times);
            let is_text = !value.measure.is_quantity();
            profile.dates += if may_hold_dates && is_text && is_date(value, epoch_1904) { times } else { 0 };
        }
        profile
    }

    fn count(&mut self, value: &Value, times: usize) {
        let count = |holds: bool| if holds { times } else { 0 };
        self.filled += times;
        match value.measure {
            Measure::Percent(_) => self.percents += times,
            Measure::Formula => self.formulas += times,
            Measure::Number(number) if is_compact_date(number) => self.dates += times,
            Measure::Garbled | Measure::Nothing => {
                self.units += count(is_unit(value));
                self.sizes += count(matches!(&value.content, Content::Text(text) if wall_of_size(text).is_some()));
            }
            measure => {
                let number = measure.length(1.0).unwrap_or_default();
                let written_with_decimals = matches!(&value.content, Content::Text(text) if text.contains(['.', ',']));
                self.numbers += times;
                self.with_decimals += count(number.fract() != 0.0 || written_with_decimals);
                self.years += count(number.fract() == 0.0 && YEARS.contains(&number));
                self.serial_days += count(SERIAL_DAYS.contains(&number));
            }
        }
    }

    fn mostly(&self, count: usize) -> bool {
        2 * count > self.filled
    }

    pub fn holds_dates(&self) -> bool {
        self.mostly(self.dates)
    }

    pub fn holds_years(&self) -> bool {
        self.filled > 0 && self.years == self.filled
    }

    pub fn holds_serial_days(&self) -> bool {
        self.filled > 0 && self.serial_days == self.filled
    }

    /// "Unit" may be a part of the plant, or say mm.
    pub fn holds_units(&self) -> bool {
        self.filled > 0 && 10 * self.units >= 9 * self.filled
    }

    pub fn holds_sizes(&self) -> bool {
        self.mostly(self.sizes)
    }

    pub fn holds_percents(&self) -> bool {
        self.percents > self.numbers
    }

    pub fn is_mostly_numbers(&self) -> bool {
        self.mostly(self.numbers + self.percents + self.formulas)
    }

    pub fn has_quantities(&self) -> bool {
        self.numbers + self.percents + self.formulas > 0
    }

    pub fn is_constant(&self) -> bool {
        self.distinct == 1 && self.filled > 1
    }

    /// On average, each value comes at least twice.
    pub fn repeats_values(&self) -> bool {
        2 * self.distinct <= self.filled
    }

    pub fn is_unique_to_rows(&self) -> bool {
        10 * self.distinct >= 9 * self.rows
    }

    /// Whether the cells plainly are not what the header says: "Data" over numbers, or "Measured" over dates.
    pub fn contradicts(&self, role: Role, is_whole: bool) -> bool {
        let holds_days = self.dates + self.years + self.serial_days > 0;
        match role {
            Role::Date => !holds_days && self.mostly(self.with_decimals),
            Role::InService => {
                !holds_days && (self.mostly(self.with_decimals) || (self.numbers == 0 && self.distinct > 1))
            }
            Role::Thickness => self.holds_dates() || (!is_whole && self.filled > 0 && !self.has_quantities()),
            Role::Remark => self.mostly(self.with_decimals),
            Role::Component | Role::Location | Role::Point => {
                self.holds_units() || (self.holds_dates() && self.distinct > 1)
            }
            _ => false,
        }
    }
}

/// Such as 20170214.
fn is_compact_date(number: f64) -> bool {
    YEARS.contains(&(number / 1e4).floor()) && crate::dates::from_number(number, false).is_some()
}

/// A tag such as `P-2001` holds a year, and is no date.
fn is_date(value: &Value, epoch_1904: bool) -> bool {
    let Content::Text(text) = &value.content else { return true };
    text.len() >= 4 && value.date(epoch_1904).is_some() && crate::dates::has_more_than_year(text)
}

fn is_unit(value: &Value) -> bool {
    matches!(&value.content, Content::Text(text) if text.len() <= 12 && !text.contains(|c: char| c.is_ascii_digit()))
        && value.label().bare
        && value.label().wall_unit().is_some()
}
