//! Titles, notes and remarks that may give a greater minimum than the readings have.

use super::Walk;
use crate::Notice;
use crate::cells::Row;
use crate::design::Design;
use crate::layout::SAME_LENGTH;
use crate::numbers::{Measure, lengths_in, percents_in};
use crate::phrases::says_limit;
use crate::readings::Reading;

/// A length over this multiple of a reading is no limit of that wall.
const GREATEST_LIMIT: f64 = 1.2;
/// A percentage outside this range is no limit, whether of the loss or of the wall.
const PERCENTS: std::ops::RangeInclusive<f64> = 5.0..=95.0;

/// The minimum that a number would give a reading. A percentage is read in the stricter of its two ways.
fn as_minimum(number: Measure, unit: f64, reading: &Reading) -> Option<f64> {
    match number.percent() {
        Some(percent) => {
            PERCENTS.contains(&percent).then_some(reading.nominal()? * percent.max(100.0 - percent) / 100.0)
        }
        None => number.length(unit).filter(|&length| length < GREATEST_LIMIT * reading.thickness),
    }
}

/// Whether a number is already the nominal, the minimum or the allowance of a reading, in mm or in percent.
fn is_in_use(number: Measure, unit: f64, reading: &Reading) -> bool {
    let Some(length) = number.percent().map_or(number.length(unit), |percent| Some(reading.nominal * percent / 100.0))
    else {
        return false;
    };
    let design = [reading.minimum, reading.nominal, reading.nominal - reading.minimum];
    design.iter().any(|own| (own - length).abs() < SAME_LENGTH)
}

/// Whether a number that none of these readings uses would give one a minimum, or a greater one.
fn would_raise(number: Measure, unit: f64, readings: &[Reading]) -> bool {
    let raises = |reading: &Reading| {
        as_minimum(number, unit, reading).is_some_and(|own| reading.minimum().is_none_or(|minimum| own > minimum))
    };
    readings.iter().any(raises) && !readings.iter().any(|reading| is_in_use(number, unit, reading))
}

/// Whether a length lies between a reading and the minimum that it has, where any words may make it a limit.
fn lies_over_minimum(number: Measure, unit: f64, readings: &[Reading]) -> bool {
    let lies_between = |reading: &Reading| {
        number
            .length(unit)
            .zip(reading.minimum())
            .is_some_and(|(own, minimum)| minimum < own && own < reading.thickness)
    };
    readings.iter().any(lies_between) && would_raise(number, unit, readings)
}

fn numbers_in(text: &str) -> impl Iterator<Item = Measure> {
    lengths_in(text).chain(percents_in(text))
}

fn not_used(place: String, subject: &str) -> Notice {
    let message = format!(
        "{subject} may give a stricter limit than some rows have. If it does, type the minimum into a column \
         headed \"Minimum allowed\""
    );
    Notice::new("limit-not-used", place, message)
}

impl Walk<'_> {
    fn of_sheet(&self) -> &[Reading] {
        let sheet = self.out.sheets.len() as u32;
        &self.out.readings[self.out.readings.partition_point(|reading| reading.sheet < sheet)..]
    }

    fn is_told_of_limit(&self, place: &str) -> bool {
        let is_of_limit =
            |notice: &&Notice| ["limit-not-used", "possible-minimum", "thinner-not-used"].contains(&notice.code);
        self.out.notices.iter().filter(is_of_limit).any(|notice| notice.source == place)
    }

    pub(super) fn audit_limit_in_note(&mut self, note: Row, text: &str, unit: f64) {
        let place = self.sheet.place_of(note.index(), note.cells[0].column);
        let matters = |number| would_raise(number, unit, self.of_sheet());
        if says_limit(text) && numbers_in(text).any(matters) && !self.is_told_of_limit(&place) {
            self.out.notices.push(not_used(place, &format!("the note \"{text}\"")));
        }
    }

    /// The row's readings start at `first`. Returns whether the remark was warned of.
    pub(super) fn audit_limit_in_remark(&mut self, row: Row, column: u32, unit: f64, first: usize) -> bool {
        let text = row.get(column).map(|value| value.text()).unwrap_or_default();
        let readings = &self.out.readings[first..];
        let lacks_limit = readings.iter().any(|reading| reading.minimum().is_none());
        let matters = numbers_in(&text).any(|number| lacks_limit || would_raise(number, unit, readings));
        if matters {
            self.out
                .notices
                .push(not_used(self.sheet.place_of(row.index(), column), &format!("the remark \"{text}\"")));
        }
        matters
    }

    /// The words in a register's row may give some of its places a greater minimum than `design` does.
    pub(super) fn audit_limits_in_register(&mut self, row: Row, unit: f64, design: Design) {
        /// Where there is no nominal, a wall is at most this many times its minimum.
        const THICKEST: f64 = 4.0;
        let Some(minimum) = design.stated_minimum() else { return };
        let greater = minimum + SAME_LENGTH..design.nominal.unwrap_or(THICKEST * minimum) - SAME_LENGTH;
        for (column, value) in self.layout.remarks.iter().filter_map(|&column| Some((column, row.get(column)?))) {
            let text = value.text();
            if lengths_in(&text).filter_map(|number| number.length(unit)).any(|length| greater.contains(&length)) {
                let place = self.sheet.place_of(row.index(), column);
                self.out.notices.push(not_used(place, &format!("the remark \"{text}\"")));
            }
        }
    }

    /// The table's readings start at `first`.
    pub(super) fn audit_limits_in_titles(&mut self, unit: f64, first: usize) {
        let readings = &self.out.readings[first..];
        for found in &self.context.unexplained {
            let unit = found.stated.unit.map_or(unit, |own| own.factor);
            let matters = if found.is_among_limits { would_raise } else { lies_over_minimum };
            if !self.is_told_of_limit(&found.place) && matters(found.stated.measure, unit, readings) {
                let subject = format!("{} in this row", found.stated.shown());
                self.out.notices.push(not_used(found.place.clone(), &subject));
            }
        }
    }
}
