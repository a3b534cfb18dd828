//! When a reading was taken.

use super::{Above, Walk};
use crate::Error;
use crate::cells::{Content, Row, Value};
use crate::context::FoundDate;
use crate::dates::{self, DateOrder, SAME_CAMPAIGN, Written};
use crate::label::Era;
use crate::layout::{ReadingColumn, When};
use crate::phrases::{date_of_measurement, says_retest};
use crate::readings::Reading;
use chrono::{Datelike, NaiveDate};
use remlife_units::{Dimension, Quantity};

/// In years. No structure is older.
const OLDEST: f64 = 1000.0;

/// A column's time in one row, before any doubt about the order of day and month is settled.
pub enum Time {
    /// With the row and column that give it.
    Written(Written, u32, u32),
    Found(Option<FoundDate>),
    Age(f64),
    /// The row should give a date in this column, and does not.
    Missing(u32),
}

impl<'a> Walk<'a> {
    pub(super) fn time(&self, row: Row<'a>, column: &ReadingColumn, above: &mut Above<'a>) -> Time {
        let is_earlier = || self.layout.era.and_then(|era| row.get(era)?.label().era) == Some(Era::Earlier);
        match column.when {
            When::Column(at) => {
                self.written(row, at, above).map_or(Time::Missing(at), |date| Time::Written(date, row.index(), at))
            }
            When::Date(written) => {
                let retested = above.retested.filter(|_| self.latest_in_headers() == Some(written));
                Time::Written(retested.unwrap_or(written), self.block.header_row(self.sheet), column.column)
            }
            When::Age(age) => Time::Age(age),
            When::EarlierContext => Time::Found(self.context.earlier_date.clone()),
            When::Context if is_earlier() => Time::Found(self.context.earlier_date.clone()),
            When::Context => {
                self.layout.age.map_or_else(|| Time::Found(self.context.date.clone()), |age| Time::Missing(age.0))
            }
        }
    }

    fn latest_in_headers(&self) -> Option<Written> {
        let in_header = |reading: &ReadingColumn| if let When::Date(date) = reading.when { Some(date) } else { None };
        self.layout.readings.iter().filter_map(in_header).max_by_key(|&date| self.day_of(date))
    }

    /// For putting dates in order.
    fn day_of(&self, date: Written) -> Option<NaiveDate> {
        date.under(self.calendar.order.or(Some(DateOrder::Dmy)))
    }

    /// Keeps a title whose date is later than any in the headers. It matters only if readings follow it.
    pub(super) fn note_dated_title(&self, row: Row<'a>, above: &mut Above<'a>) {
        let text = self.sheet.value(row.cells[0].value).text();
        let is_later =
            |date: &Written| self.latest_in_headers().is_some_and(|own| self.day_of(*date) > self.day_of(own));
        let date = dates::find(&text).map(|found| found.0).filter(|_| dates::has_more_than_year(&text));
        above.dated_title = date.filter(is_later).map(|date| (row, date));
        above.retested = None;
    }

    /// At the first row of readings under such a title.
    pub(super) fn take_dated_title(&mut self, above: &mut Above<'a>) {
        let Some((title, date)) = above.dated_title.take() else { return };
        above.retested = says_retest(&self.sheet.value(title.cells[0].value).text()).then_some(date);
        let message = if above.retested.is_some() {
            "the readings under this title, in the columns of the latest survey, are taken to be of its date"
        } else {
            "this title has a later date than the headers, whose dates are used. If the readings under it are of its \
             date, the lives are too long: give them a column of their own"
        };
        self.notice("date-in-title", title, title.cells[0].column, message.into());
    }

    /// A remark or a note may say that readings are of another day. Those that it may be about start at `first`.
    pub(super) fn audit_date_in_words(&mut self, row: Row, column: u32, text: &str, first: usize) {
        let Some(written) = date_of_measurement(text) else { return };
        let Some(said) = self.day_of(written) else { return };
        let is_bare_year = !dates::has_more_than_year(text);
        let agrees = |date: NaiveDate| {
            (is_bare_year && date.year() == said.year()) || (date - said).num_days().abs() as f64 <= SAME_CAMPAIGN
        };
        let mut dates = self.out.readings[first..].iter().filter_map(|reading| reading.date).peekable();
        if dates.peek().is_none() || dates.any(agrees) {
            return;
        }
        let message = format!(
            "\"{text}\" gives a date that no reading here has, and is not used. If a reading is of that date, its rate \
             is wrong: give it a row or a column of its own, with that date"
        );
        self.notice("date-in-remark", row, column, message);
    }

    /// The date in a column, with the month and the day where those have columns of their own.
    fn written(&self, row: Row<'a>, column: u32, above: &mut Above<'a>) -> Option<Written> {
        let written = self.carried(row, column, above)?.date(self.sheet.epoch_1904)?;
        let (Written::Period(year), Some((months, is_quarter))) = (written, self.layout.month) else {
            return Some(written);
        };
        let month = self.carried(row, months, above).and_then(|value| dates::month(&value.text(), is_quarter));
        let day = self.layout.day.and_then(|days| row.get(days)?.measure.plain());
        year.with_month(month.unwrap_or(1))?.with_day(day.map_or(1, |day| day as u32)).map(Written::Period)
    }

    pub(super) fn date_of(&mut self, time: &Time) -> Result<Option<NaiveDate>, Error> {
        match time {
            &Time::Written(written, row, column) => {
                self.resolve(written, || self.sheet.place_of(row, column)).map(Some)
            }
            Time::Found(Some(found)) => {
                let place = || if found.is_from_a_name() { self.sheet.place() } else { found.place.clone() };
                self.resolve(found.date, place).map(Some)
            }
            _ => Ok(None),
        }
    }

    fn resolve(&mut self, written: Written, place: impl Fn() -> String) -> Result<NaiveDate, Error> {
        self.calendar.date(written, self.sheet, place, &mut self.out.notices)
    }

    /// Gives a reading its date or age, and says whether it has one or may do without.
    pub(super) fn set_time(&mut self, reading: &mut Reading, time: &Time, row: Row) -> Result<bool, Error> {
        reading.date = self.date_of(time)?;
        match *time {
            Time::Age(age) => reading.age = age,
            Time::Missing(column) if reading.age().is_none() => {
                let is_age = self.layout.age.is_some_and(|age| age.0 == column);
                let (what, example) = if is_age { ("age", "12.5") } else { ("date", "2019-05-31") };
                let garbled = |cell: &Value| format!("\"{}\" cannot be read as the {what}", cell.text());
                let found = row.get(column).map_or(format!("there is no {what}"), garbled);
                let value = row.get(reading.column).map(Value::text).unwrap_or_default();
                let message = format!("{found}, so the reading {value} is left out. Write it like {example}");
                self.notice("unreadable-date", row, column, message);
                return Ok(false);
            }
            _ => {}
        }
        Ok(true)
    }

    pub(super) fn has_no_date(&self, row: Row) -> bool {
        self.layout.date_columns().chain(self.layout.age.map(|age| age.0)).all(|column| row.id(column).is_none())
    }

    pub(super) fn age(&self, row: Row<'a>, above: &mut Above<'a>) -> Option<f64> {
        let (column, years) = self.layout.age?;
        let value = self.carried(row, column, above)?;
        let with_unit = || Quantity::parse_as(&value.text(), Dimension::Time).ok();
        value.measure.plain().map(|number| number * years).or_else(with_unit).filter(|age| (0.0..=OLDEST).contains(age))
    }

    pub(super) fn in_service(&mut self, row: Row<'a>, above: &mut Above<'a>) -> Result<Option<NaiveDate>, Error> {
        let in_row = |column| {
            Some(Time::Written(self.carried(row, column, above)?.date(self.sheet.epoch_1904)?, row.index(), column))
        };
        let time =
            self.layout.in_service.and_then(in_row).unwrap_or_else(|| Time::Found(self.context.in_service.clone()));
        self.date_of(&time)
    }

    /// Of two dates in the titles, one may be that of building or of the next survey.
    pub(super) fn warn_of_rival_date(&mut self) {
        let is_used = self.layout.age.is_none() && self.layout.readings.iter().any(|own| own.when == When::Context);
        let both = self.context.date.as_ref().zip(self.context.rival_date.as_ref());
        let Some((taken, rival)) = both.filter(|(taken, rival)| is_used && taken.rivals(rival)) else { return };
        let message = format!(
            "this is taken as the date of the survey, but {} has another, and the words before them are not \
             understood. If it is wrong, add the right one, as in --map date=2019-05-31",
            rival.place
        );
        self.out.notices.push(crate::Notice::new("date-in-title", &taken.place, message));
    }

    /// Excel, given dates in the other order, converts those it can with day and month swapped, and leaves
    /// the rest as text.
    pub(super) fn warn_of_swapped_dates(&mut self) {
        let Some(column) = self.layout.date_columns().next() else { return };
        let values = || self.sheet.rows(self.block.rows.clone()).take(5000).filter_map(|row| row.get(column));
        let as_typed = |value: &Value| if let Content::Date(date) = value.content { Some(date) } else { None };
        let typed: Vec<NaiveDate> = values().filter_map(as_typed).collect();
        let is_text = |value: &&Value| matches!(value.content, Content::Text(_));
        let texts: Vec<Written> = values().filter(is_text).filter_map(|value| value.date(false)).collect();
        let all_convertible =
            typed.iter().all(|date| date.day() <= 12) && typed.iter().any(|&date| dates::can_be_swapped(date));
        if all_convertible && !texts.is_empty() && texts.iter().all(|text| matches!(text, Written::Ordered(..))) {
            let message = "dates with a day over 12 are text and all others are typed: Excel may have swapped their \
                           day and month. Check them";
            self.notice("dates-maybe-swapped", self.sheet.row(self.block.rows.start), column, message.into());
        }
    }
}
