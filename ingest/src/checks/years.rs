//! A year that was mistyped, and sets one survey far from all the others.

use crate::readings::{Reading, Readings, Status};
use crate::{Error, Notice};
use chrono::{Datelike, NaiveDate};
use remlife_units::DAYS_PER_YEAR;
use std::collections::BTreeMap;

/// A last survey is suspect if it follows the one before by this many years, and by this many times any other gap.
const LATE_YEARS: f64 = 12.0;
const LATE_GAPS: f64 = 2.5;
/// A first one needs more, since the first record is often from the time of building.
const EARLY_YEARS: f64 = 40.0;
/// A date is a stray one if the date with the same day and month has this many times its readings.
const STRAY: usize = 2;

/// The readings of one date: the first of them, and their count.
type Day<'a> = (&'a Reading, usize);

pub fn check(all: &mut Readings) -> Result<(), Error> {
    let mut days: BTreeMap<NaiveDate, Day> = BTreeMap::new();
    for reading in all.readings.iter().filter(|reading| reading.status == Status::Used) {
        if let Some(date) = reading.date {
            days.entry(date).or_insert((reading, 0)).1 += 1;
        }
    }
    let dates: Vec<NaiveDate> = days.keys().copied().collect();
    let gaps: Vec<f64> = dates.windows(2).map(|pair| (pair[1] - pair[0]).num_days() as f64 / DAYS_PER_YEAR).collect();
    let (Some((&late, before)), Some((&early, after))) = (gaps.split_last(), gaps.split_first()) else { return Ok(()) };
    let longest = |gaps: &[f64]| gaps.iter().copied().fold(0.0, f64::max);
    let is_late = late > LATE_YEARS.max(LATE_GAPS * longest(before));
    let is_early = early > EARLY_YEARS.max(LATE_GAPS * longest(after));
    let mut notices = Vec::new();
    for (date, is_far) in [(dates[dates.len() - 1], is_late), (dates[0], is_early)] {
        let reading = days[&date].0;
        let twin = twin(all, &days, date);
        let doubt = match twin {
            Some(twin) => format!("{date} may be mistyped: this place lacks the survey of {twin}, which others have"),
            None if is_far && dates.len() > 2 => {
                format!("{date} is far from every other date, and its year may be mistyped")
            }
            None => continue,
        };
        let effect = "A wrong year spreads the wear over the wrong time, and can make a life too long";
        if is_far && twin.is_some() {
            let mend = "correct the year. If it is right, say so with [[confirm]] and this date in a study";
            return Err(Error::new(all.source(reading), format!("{doubt}. {effect}"), mend));
        }
        notices.push(Notice::new("doubtful-year", all.source(reading), format!("{doubt}. {effect}; check it")));
    }
    all.notices.extend(notices);
    Ok(())
}

/// A survey on the same day of another year, which has many more readings and lacks the place of this date's first.
fn twin(all: &Readings, days: &BTreeMap<NaiveDate, Day>, date: NaiveDate) -> Option<NaiveDate> {
    let (reading, count) = days[&date];
    // The first of a month is what a bare year or month is taken at, so it proves nothing.
    let is_twin = |(other, day): &(&NaiveDate, &Day)| {
        (other.month(), other.day()) == (date.month(), date.day()) && date.day() > 1 && day.1 >= STRAY * count
    };
    let is_lacking =
        |other: &NaiveDate| !all.readings.iter().any(|own| own.same_location(reading) && own.date == Some(*other));
    let mut twins = days.iter().filter(is_twin).map(|found| *found.0);
    // Where every survey is on the same day of the year, as in a plan, neither does that.
    let is_telling = twins.clone().count() == 1;
    twins.find(is_lacking).filter(|_| is_telling)
}
