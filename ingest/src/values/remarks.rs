//! What the words beside the readings say of them.

use super::time::Time;
use super::{Above, RowFacts, Walk};
use crate::Error;
use crate::asides::{LEAST_SHARE, MEND};
use crate::cells::Row;
use crate::numbers::lengths_in;
use crate::phrases::{date_of_measurement, says_holed, says_limit, says_replaced, says_void};
use crate::readings::Status;
use crate::vocabulary::Role;
use crate::words::words;

/// A remark of more words than this may speak of a hole elsewhere, or long ago.
const SHORT_REMARK: usize = 4;

/// Each finding comes with the column that gives it.
#[derive(Debug, Clone, Copy, Default)]
pub struct Remarks {
    pub replaced: bool,
    pub void: Option<u32>,
    holed: Option<u32>,
    /// It speaks of a limit, and holds a digit.
    limit: Option<u32>,
    /// It speaks of a measurement, and gives a date.
    dated: Option<u32>,
    /// The least length that is named, in mm.
    thinnest: Option<(f64, u32)>,
}

impl Remarks {
    fn and(self, other: Self) -> Self {
        Self {
            replaced: self.replaced || other.replaced,
            void: self.void.or(other.void),
            holed: self.holed.or(other.holed),
            limit: self.limit.or(other.limit),
            dated: self.dated.or(other.dated),
            thinnest: self.thinnest.into_iter().chain(other.thinnest).min_by(|a, b| a.0.total_cmp(&b.0)),
        }
    }
}

impl<'a> Walk<'a> {
    pub(super) fn remarks(&self, row: Row, unit: f64, above: &mut Above) -> Remarks {
        let cells =
            self.layout.event.iter().chain(&self.layout.remarks).filter_map(|&column| Some((column, row.id(column)?)));
        let of_cell =
            |(column, id)| *above.remarks.entry((column, id)).or_insert_with(|| self.remarks_in(column, id, unit));
        cells.map(of_cell).fold(Remarks::default(), Remarks::and)
    }

    fn remarks_in(&self, column: u32, id: u32, unit: f64) -> Remarks {
        let text = self.sheet.value(id).text();
        let heading = self.block.headings.iter().find(|heading| heading.index == column);
        let header = heading.map_or("", |heading| &heading.text);
        let is_event = self.layout.event == Some(column);
        let is_remark = heading.is_some_and(|heading| heading.label.role() == Some(Role::Remark));
        let lengths = lengths_in(&text).filter_map(|measure| measure.length(unit));
        let thinnest = lengths.filter(|&length| length > LEAST_SHARE * self.layout.typical_wall).reduce(f64::min);
        Remarks {
            replaced: (is_event || is_remark) && says_replaced(header, &text, is_event),
            void: says_void(header, &text).then_some(column),
            holed: says_holed(&text).then_some(column),
            limit: (text.contains(|c: char| c.is_ascii_digit()) && says_limit(&text)).then_some(column),
            dated: date_of_measurement(&text).map(|_| column),
            thinnest: thinnest.map(|length| (length, column)),
        }
    }

    /// The column of readings that a remark such as "holed" stands in for: one of the row's latest survey, if that has
    /// no reading.
    pub(super) fn column_holed_by_remark(
        &mut self,
        facts: &RowFacts<'a>,
        above: &mut Above<'a>,
    ) -> Result<Option<usize>, Error> {
        let Some(remark) = facts.remarks.holed else { return Ok(None) };
        let (row, readings) = (facts.row, &self.layout.readings);
        let mut times = Vec::new();
        for column in readings {
            let time = self.time(row, column, above);
            let age = if let Time::Age(age) = time { (age * 1e3) as i64 } else { 0 };
            times.push((self.date_of(&time)?, age));
        }
        let latest = times.iter().max().copied();
        let mut of_latest = (0..readings.len()).filter(|&at| Some(times[at]) == latest);
        let cells = || of_latest.clone().filter_map(|at| row.get(readings[at].column));
        let is_measured = cells().any(|value| value.measure.length(1.0).is_some_and(|length| length > 0.0));
        let text = row.get(remark).map(|value| value.text()).unwrap_or_default();
        if cells().any(|value| says_holed(&value.text())) {
            Ok(None)
        } else if is_measured || words(&text).len() > SHORT_REMARK {
            let message = format!(
                "\"{text}\" speaks of a hole or a leak, and the life goes by the readings alone. If the wall is holed, \
                 type HOLE in place of the reading"
            );
            self.notice("hole-in-remark", row, remark, message);
            Ok(None)
        } else {
            self.notice(
                "holed",
                row,
                remark,
                format!("\"{text}\" stands beside no reading, and is read as no wall left"),
            );
            Ok(of_latest.next())
        }
    }

    /// Says what was withdrawn from a row whose readings start at `first`, and what its remarks hold that is thinner.
    pub(super) fn tell_of_remarks(&mut self, facts: &RowFacts, first: usize) {
        let row = facts.row;
        if let Some((column, value)) = facts.remarks.dated.and_then(|column| Some((column, row.get(column)?))) {
            self.audit_date_in_words(row, column, &value.text(), first);
        }
        let is_limit =
            facts.remarks.limit.is_some_and(|column| self.audit_limit_in_remark(row, column, facts.unit, first));
        let taken = &self.out.readings[first..];
        let thinnest =
            taken.iter().map(|reading| reading.thickness).reduce(f64::min).unwrap_or(self.layout.typical_wall);
        let text_of = |column: u32| row.get(column).map(|value| value.text().into_owned()).unwrap_or_default();
        let withdrawn: Vec<u32> = taken.iter().filter(|r| r.status == Status::Withdrawn).map(|r| r.column).collect();
        if let Some(&column) = withdrawn.first() {
            let why = facts
                .remarks
                .void
                .map_or("struck through".into(), |status| format!("void, by \"{}\" in its row", text_of(status)));
            let values: Vec<String> = withdrawn.iter().map(|&column| text_of(column)).collect();
            self.notice("reading-withdrawn", row, column, format!("{} is left out: it is {why}", values.join("; ")));
        } else if let Some((_, column)) =
            facts.remarks.thinnest.filter(|found| !is_limit && found.0 < thinnest - crate::layout::SAME_LENGTH)
        {
            let message = format!(
                "\"{}\" holds a number that is less than the readings in its row, and is not used. {MEND}",
                text_of(column)
            );
            self.notice("thinner-not-used", row, column, message);
        }
    }
}
