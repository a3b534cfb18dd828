//! Dates as people and spreadsheets write them.

use crate::vocabulary::VOCABULARY;
use crate::words::unaccented;
use chrono::{Datelike, Days, NaiveDate};
use std::ops::Range;

/// Which comes first in a date such as 03/04/2015.
#[derive(Debug, Clone, Copy, PartialEq, Eq, serde::Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum DateOrder {
    Dmy,
    Mdy,
}

/// What a text can mean as a date.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Written {
    Day(NaiveDate),
    /// A year or a month, taken at its first day so that nothing falls due later than it should.
    Period(NaiveDate),
    /// Day and month are numbers, and only this order makes a date of them.
    Ordered(NaiveDate, DateOrder),
    Either {
        dmy: NaiveDate,
        mdy: NaiveDate,
        dotted: bool,
    },
}

/// Readings within this many days of each other are of one campaign.
pub const SAME_CAMPAIGN: f64 = 120.0;
const YEARS: Range<u32> = 1850..2200;

pub fn from_year(year: f64) -> Option<NaiveDate> {
    let first = NaiveDate::from_ymd_opt(year as i32, 1, 1).filter(|_| YEARS.contains(&(year as u32)))?;
    first.checked_add_days(Days::new((year.fract() * 365.0).round() as u64))
}

/// A number in a date column: a year, a spreadsheet's serial day, or yyyymmdd.
pub fn from_number(number: f64, epoch_1904: bool) -> Option<Written> {
    if let Some(year) = from_year(number) {
        return Some(Written::Period(year));
    }
    if (10_000.0..110_000.0).contains(&number) {
        let epoch =
            if epoch_1904 { NaiveDate::from_ymd_opt(1904, 1, 1) } else { NaiveDate::from_ymd_opt(1899, 12, 30) };
        return epoch?.checked_add_days(Days::new(number as u64)).map(Written::Day);
    }
    let digits = number as u32;
    day(digits / 10_000, digits / 100 % 100, digits % 100).filter(|_| number.fract() == 0.0).map(Written::Day)
}

fn day(year: u32, month: u32, day: u32) -> Option<NaiveDate> {
    NaiveDate::from_ymd_opt(year as i32, month, day).filter(|_| YEARS.contains(&year))
}

#[derive(Debug, Clone, Copy, PartialEq)]
enum Part {
    /// A number and its count of digits.
    Number(u32, usize),
    Month(u32),
    /// Portuguese and Italian months that are also English words.
    PerhapsMonth(u32),
    /// The letter that announces a quarter or a half of a year, with its length in months.
    Share(u32),
    Word,
}

/// Words that stand inside a date and add nothing to it.
const JOINING_WORDS: [&str; 11] = ["st", "nd", "rd", "th", "of", "de", "del", "er", "年", "月", "日"];

fn part(word: &str) -> Part {
    let month = || VOCABULARY.months.iter().zip(1..).find(|(names, _)| names.has(word)).map(|found| found.1);
    match (word, word.parse()) {
        (_, Ok(number)) => Part::Number(number, word.len()),
        ("q" | "qtr" | "quarter" | "кв" | "квартал", _) => Part::Share(3),
        ("h", _) => Part::Share(6),
        ("set", _) => Part::PerhapsMonth(9),
        ("out", _) => Part::PerhapsMonth(10),
        ("gen", _) => Part::PerhapsMonth(1),
        ("mag", _) => Part::PerhapsMonth(5),
        // Outages are named for the seasons of the north, and two may fall in one year.
        ("spring", _) => Part::Month(3),
        ("summer", _) => Part::Month(6),
        ("fall" | "autumn", _) => Part::Month(9),
        _ => month().map_or(Part::Word, Part::Month),
    }
}

fn parts(text: &str) -> Vec<(Part, Range<usize>)> {
    let (mut parts, mut rest) = (Vec::new(), text.char_indices().peekable());
    while let Some((start, first)) = rest.find(|(_, c)| c.is_alphanumeric()) {
        let same_kind = |c: char| c.is_alphanumeric() && c.is_ascii_digit() == first.is_ascii_digit();
        while rest.next_if(|&(_, c)| same_kind(c)).is_some() {}
        let range = start..rest.peek().map_or(text.len(), |next| next.0);
        let word: String = text[range.clone()].to_lowercase().chars().map(unaccented).collect();
        if !JOINING_WORDS.contains(&&word[..]) {
            // The 2 of "SS2" is no day.
            let ends_word = parts.last().is_some_and(|(last, at): &(Part, Range<usize>)| {
                *last == Part::Word && at.end == start && at.len() > 1
            });
            parts.push((if ends_word && word.len() == 1 { Part::Word } else { part(&word) }, range));
        }
    }
    parts
}

/// The first date in a text, and where it stands. A whole date is preferred to a month or a year.
pub fn find(text: &str) -> Option<(Written, Range<usize>)> {
    if text.len() > 400 || !text.bytes().any(|byte| byte.is_ascii_digit()) {
        return None;
    }
    if let Some(date) = in_japanese_era(text.trim()) {
        return Some((date, 0..text.len()));
    }
    let parts = parts(text);
    [3, 2, 1].into_iter().find_map(|length| {
        parts.windows(length).find_map(|window| {
            let range = window[0].1.start..window[length - 1].1.end;
            let gaps: Vec<&str> = window.windows(2).map(|pair| &text[pair[0].1.end..pair[1].1.start]).collect();
            let is_surely_date = length == 3 || gaps.iter().all(|gap| gap.contains(['/', '-', '.']));
            let settled = |part: Part| match part {
                Part::PerhapsMonth(month) if is_surely_date => Part::Month(month),
                other => other,
            };
            let kinds: Vec<Part> = window.iter().map(|part| settled(part.0)).collect();
            Some((written(&kinds, &gaps)?, range))
        })
    })
}

/// Whether a text holds a day or a month. Four digits alone may be part of a tag.
pub fn has_more_than_year(text: &str) -> bool {
    find(text).is_some_and(|(_, range)| range.len() > 4)
}

/// The letter and the name of each recent era, and the year before its first.
const JAPANESE_ERAS: [([&str; 2], u32); 3] = [(["S", "昭和"], 1925), (["H", "平成"], 1988), (["R", "令和"], 2018)];

/// Such as `H28.5.17` or `令和2年6月23日`.
fn in_japanese_era(text: &str) -> Option<Written> {
    let (rest, before_first) = JAPANESE_ERAS
        .iter()
        .find_map(|(names, year)| Some((names.iter().find_map(|name| text.strip_prefix(name))?, *year)))?;
    // The first year of an era is written with a word.
    let rest = rest.replace('元', "1");
    let numbers = rest.trim_end_matches(['日', '月']).split(['.', '/', '年', '月']).map(|number| number.parse().ok());
    match numbers.collect::<Option<Vec<u32>>>()?[..] {
        [year @ 1..=64, month, of_month] => day(before_first + year, month, of_month).map(Written::Day),
        [year @ 1..=64, month] if rest.ends_with('月') => day(before_first + year, month, 1).map(Written::Period),
        _ => None,
    }
}

fn written(parts: &[Part], gaps: &[&str]) -> Option<Written> {
    use Part::{Month, Number, Share};
    // Surveys are in the past: a two-digit year from 50 on is of the last century.
    let full = |year: u32, digits| if digits == 4 { year } else { year + if year < 50 { 2000 } else { 1900 } };
    let evenly_joined =
        || gaps.iter().all(|gap| gap.trim() == gaps[0].trim() && ["-", "/", ".", "_", ""].contains(&gap.trim()));
    let is_chinese = gaps.first().is_some_and(|gap| gap.trim() == "年");
    let share = |year, nth: u32, months: u32| day(year, nth.checked_sub(1)? * months + 1, 1).map(Written::Period);
    match *parts {
        [Share(months), Number(nth, 1), Number(y, n @ (2 | 4))] if n == 4 || months == 3 => {
            share(full(y, n), nth, months)
        }
        [Number(nth, 1), Share(3), Number(y, n @ (2 | 4))] => share(full(y, n), nth, 3),
        [Number(y, 4), Share(months), Number(nth, 1)] => share(y, nth, months),
        [Number(y, 4), Number(m, 1..=2)] if is_chinese => day(y, m, 1).map(Written::Period),
        [Number(y, 4), Number(m, 1..=2), Number(d, 1..=2)] if evenly_joined() || is_chinese => {
            day(y, m, d).map(Written::Day)
        }
        [Number(y, 4), Month(m), Number(d, 1..=2)] => day(y, m, d).map(Written::Day),
        [Number(d, 1..=2), Month(m), Number(y, n @ (2 | 4))] | [Month(m), Number(d, 1..=2), Number(y, n @ (2 | 4))] => {
            day(full(y, n), m, d).map(Written::Day)
        }
        [Number(a, 1..=2), Number(b, 1..=2), Number(y, n @ (2 | 4))]
            if evenly_joined() && (n == 4 || gaps[0] != " ") =>
        {
            match (day(full(y, n), b, a), day(full(y, n), a, b)) {
                (Some(dmy), Some(mdy)) if dmy == mdy => Some(Written::Day(dmy)),
                (Some(dmy), Some(mdy)) => Some(Written::Either { dmy, mdy, dotted: gaps[0].trim() == "." }),
                (Some(dmy), None) => Some(Written::Ordered(dmy, DateOrder::Dmy)),
                (None, mdy) => mdy.map(|mdy| Written::Ordered(mdy, DateOrder::Mdy)),
            }
        }
        [Month(m), Number(y, n @ (2 | 4))] | [Number(y, n @ 4), Month(m)] => day(full(y, n), m, 1).map(Written::Period),
        [Number(y, 4), Number(m, 2)] | [Number(m, 1..=2), Number(y, 4)] if ["-", "/", "."].contains(&gaps[0]) => {
            day(y, m, 1).map(Written::Period)
        }
        [Number(n, 8)] => day(n / 10_000, n / 100 % 100, n % 100).map(Written::Day),
        [Number(y, 4)] if (1900..2100).contains(&y) => day(y, 1, 1).map(Written::Period),
        _ => None,
    }
}

/// A cell that is a date, perhaps with a time or a weekday. An impossible day is not taken for its month.
pub fn parse(text: &str) -> Option<Written> {
    let (written, range) = find(text)?;
    let has_digit = |text: &str| text.bytes().any(|byte| byte.is_ascii_digit());
    let (before, after) = (&text[..range.start], &text[range.end..]);
    // Oracle writes a time as 10.15.00.
    let has_time = after.contains(':') || (after.starts_with(' ') && after.matches('.').count() >= 2);
    let rest_is_time = !has_digit(after) || (has_time && !matches!(written, Written::Period(_)));
    (!has_digit(before) && rest_is_time).then_some(written)
}

/// Whether a text has a day and a word before its year, and the word is no month that is known.
pub fn has_unknown_month(text: &str) -> bool {
    let kinds: Vec<Part> = parts(text).into_iter().map(|part| part.0).collect();
    let is_date =
        |kinds: &[Part]| matches!(kinds, [Part::Number(1..=31, 1..=2), Part::Word, Part::Number(1900..2100, 4)]);
    // In "Larssen 3, driven 1978", a comma parts the number from the word.
    !text.contains(", ")
        && kinds.windows(3).any(is_date)
        && matches!(find(text), Some((Written::Period(_), range)) if range.len() == 4)
}

/// A date that needs no order to be read, as in a study or on the command line.
pub fn parse_plain(text: &str) -> Option<NaiveDate> {
    parse(text)?.under(None)
}

impl Written {
    /// The date, or `None` if it needs an order and there is none.
    pub fn under(self, order: Option<DateOrder>) -> Option<NaiveDate> {
        match self {
            Self::Day(date) | Self::Period(date) | Self::Ordered(date, _) => Some(date),
            Self::Either { dmy, mdy, .. } => order.map(|order| if order == DateOrder::Dmy { dmy } else { mdy }),
        }
    }
}

/// The month, from 1, that a cell names or numbers. A quarter gives its first.
pub fn month(text: &str, is_quarter: bool) -> Option<u32> {
    let kinds: Vec<Part> = parts(text).into_iter().map(|part| part.0).collect();
    let month = match kinds[..] {
        [Part::Month(month) | Part::PerhapsMonth(month)] => month,
        [Part::Number(month, _)] if !is_quarter => month,
        [Part::Number(quarter, 1)] | [Part::Share(3), Part::Number(quarter, 1)] => 3 * quarter.checked_sub(1)? + 1,
        _ => return None,
    };
    (1..=12).contains(&month).then_some(month)
}

/// Whether swapping day and month would give another valid date.
pub fn can_be_swapped(date: NaiveDate) -> bool {
    date.day() <= 12 && date.day() != date.month()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn one_day_in_many_spellings() {
        let expected = NaiveDate::from_ymd_opt(2009, 3, 17);
        for text in [
            "2009-03-17",
            "2009/3/17",
            "17.03.2009",
            "03/17/09",
            "17-Mar-09",
            "17-MAR-09 10.15.00",
            "March 17th, 2009",
            "Tue, 17 Mar 2009",
            "2009-03-17T07:00:00Z",
            "3/17/2009 7:05 PM",
            "17 марта 2009 г.",
            "17 березня 2009",
            "17 de marzo de 2009",
            "17. März 2009",
            "2009年3月17日",
            "H21.3.17",
            "平成21年3月17日",
            "20090317",
            "17MAR2009",
        ] {
            assert_eq!(parse_plain(text), expected, "{text}");
        }
        assert_eq!(from_number(39889.29, false).and_then(|date| date.under(None)), expected);
        assert_eq!(from_number(38427.0, true).and_then(|date| date.under(None)), expected);
    }

    #[test]
    fn a_quarter_is_taken_at_its_first_day() {
        for text in [
            "Q3 2019",
            "2019-Q3",
            "3Q19",
            "Q3'19",
            "3rd quarter 2019",
            "H2 2019",
            "lug-2019",
            "令和1年7月",
            "2019年7月",
        ] {
            assert_eq!(parse_plain(text), NaiveDate::from_ymd_opt(2019, 7, 1), "{text}");
        }
    }

    #[test]
    fn what_is_not_one_date_is_not_guessed() {
        for text in ["03/04/2015", "31/02/2015", "2015-13-45", "2015-02-30", "9.4", "soon"] {
            assert_eq!(parse_plain(text), None, "{text}");
        }
    }
}
