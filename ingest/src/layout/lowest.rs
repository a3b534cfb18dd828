//! "Minimum" is the retirement thickness or the lowest reading. The values tell which.
//!
//! A retirement thickness stays the same from survey to survey, and ignores the readings. A lowest reading follows
//! them.

use super::behaviour::{Behaviour, Course, Walls, thinner_cells};
use super::derivation::Derivation;
use super::table::{Column, Table};
use super::{Layout, ReadingColumn, Taken, When, timing};
use crate::Error;
use crate::context::Context;
use crate::vocabulary::Role;

#[derive(Debug, Clone, PartialEq)]
pub enum Verdict {
    Retirement,
    /// The least of the readings beside it: of this survey, or of any.
    Summary(Option<When>),
    LeastOfPlace,
    /// A reading of its own, such as the lowest of a scan beside its average.
    Reading,
    Unclear,
}

/// For a column headed "min", "t-min" or "lowest".
pub fn judge(column: &Column, behaviour: &Behaviour, derivation: Option<Derivation>, has_retirement: bool) -> Verdict {
    let is_t_min = column.label.rank() == 1;
    // One location that has just reached its minimum also equals its least reading.
    let is_enough = !is_t_min || (behaviour.rows > 1 && !column.profile.is_constant());
    let by_values = match derivation {
        Some(Derivation::Summary(survey)) if is_enough && behaviour.under >= 0.5 => return Verdict::Summary(survey),
        Some(Derivation::LeastOfPlace) if is_enough => return Verdict::LeastOfPlace,
        _ if behaviour.course == Course::Changing && behaviour.under >= 0.9 => Verdict::Reading,
        _ if behaviour.course == Course::Steady || behaviour.under < 0.9 || behaviour.ratio < 0.8 => {
            Verdict::Retirement
        }
        _ if behaviour.rows >= 4 && behaviour.ratio >= 0.85 => Verdict::Reading,
        _ => Verdict::Unclear,
    };
    match by_values {
        _ if column.role() == Some(Role::Lowest) => Verdict::Reading,
        Verdict::Unclear if is_t_min => Verdict::Retirement,
        Verdict::Unclear if has_retirement => Verdict::Reading,
        verdict => verdict,
    }
}

/// Adds a column that sums up the readings, if it is anywhere thinner than all of them.
pub fn add_summary(table: &Table, layout: &mut Layout, column: &Column, survey: Option<When>, walls: &Walls) {
    let thinner = thinner_cells(table, layout, column, survey.as_ref(), walls.typical);
    let (Some(first), Some(when)) = (thinner.first(), survey.or_else(|| latest_survey(layout))) else {
        layout.excused.push((column.index, "sums up the readings"));
        return;
    };
    let message = format!(
        "{} sums up the readings beside it, but in {} row(s) it is thinner than all of them, or stands alone, first \
         with {}. There it counts as a reading",
        column.title(),
        thinner.len(),
        first.text()
    );
    layout.notices.push(table.notice("summary-thinner", column, message));
    layout.readings.push(ReadingColumn::new(table, column, when, Taken::IfThinner));
}

pub fn latest_survey(layout: &Layout) -> Option<When> {
    let day = |reading: &&ReadingColumn| match reading.when {
        When::Date(written) => written.under(Some(crate::DateOrder::Dmy)).map_or(0, |date| date.to_epoch_days()),
        When::EarlierContext => i32::MIN,
        _ => 0,
    };
    layout.readings.iter().max_by_key(day).map(|reading| reading.when.clone())
}

/// Adds a column to the readings. It belongs to the survey beside it, unless it is paired with a date of its own.
pub fn add_reading(table: &Table, context: &Context, layout: &mut Layout, column: &Column) -> Result<(), Error> {
    let nearest = layout.readings.iter().min_by_key(|reading| reading.column.abs_diff(column.index));
    let is_by_header = |reading: &&ReadingColumn| matches!(reading.when, When::Date(_) | When::Age(_));
    let beside = nearest.filter(is_by_header).filter(|_| !column.label.is_survey()).map(|reading| reading.when.clone());
    layout.readings.push(ReadingColumn::new(table, column, When::Context, Taken::Always));
    timing::date_again(table, context, layout)?;
    let is_amid_surveys = layout.readings.last().is_some_and(|last| last.column != column.index);
    let own = layout.readings.iter_mut().find(|reading| reading.column == column.index);
    if let Some((own, beside)) = own.zip(beside).filter(|_| is_amid_surveys) {
        own.when = beside;
    }
    Ok(())
}
