//! What a sheet says outside its tables: comments on cells, text boxes, and rows that belong to no table.
//!
//! None of it is used. Whatever may tell of a thinner wall or a greater minimum is warned of.

use crate::Notice;
use crate::cells::{Comment, Row, Sheet};
use crate::layout::SAME_LENGTH;
use crate::numbers::{INCH, Measure, lengths_in};
use crate::phrases::{says_holed, says_limit};
use crate::readings::{Reading, Readings};
use crate::spelling::key;
use foldhash::HashMap;

/// A number that is under this share of the wall is a rate or a tolerance.
pub const LEAST_SHARE: f64 = 0.1;
/// A warning quotes this many characters.
const LONGEST_QUOTE: usize = 200;
/// How to give a number that is neither used nor understood.
pub const MEND: &str = "If it is a reading, type it in as one. If it is a minimum, type it into a column headed \
                        \"Minimum allowed\"";

/// Whether a length in mm is under a reading, is at least this share of it, and is not its minimum.
pub fn is_thinner_wall(length: f64, reading: &Reading, least_share: f64) -> bool {
    let is_minimum = reading.minimum().is_some_and(|minimum| (minimum - length).abs() < SAME_LENGTH);
    (least_share * reading.thickness..reading.thickness - SAME_LENGTH).contains(&length) && !is_minimum
}

/// Whether a number, in mm or in inches, would be a thinner wall than this reading.
fn undercuts(number: Measure, reading: &Reading) -> bool {
    let mut lengths = [1.0, INCH].into_iter().filter_map(|unit| number.length(unit));
    lengths.any(|length| is_thinner_wall(length, reading, LEAST_SHARE))
}

fn thinnest<'r>(readings: impl Iterator<Item = &'r Reading>) -> Option<&'r Reading> {
    readings.min_by(|a, b| a.thickness.total_cmp(&b.thickness))
}

fn quoted(text: &str) -> String {
    let line = text.split_whitespace().collect::<Vec<_>>().join(" ");
    match line.char_indices().nth(LONGEST_QUOTE) {
        Some((end, _)) => format!("\"{}…\"", &line[..end]),
        None => format!("\"{line}\""),
    }
}

/// `readings` are the sheet's. Each comment that may shorten a life has its own warning, and the rest share one.
pub fn audit_comments(sheet: &Sheet, readings: &[Reading]) -> Vec<Notice> {
    if sheet.marks.comments.is_empty() {
        return Vec::new();
    }
    let comments = sheet.marks.comments.iter().filter(|comment| !comment.text.trim().is_empty());
    let mut by_row: HashMap<u32, Vec<&Reading>> = HashMap::default();
    for reading in readings {
        by_row.entry(reading.row).or_default().push(reading);
    }
    let mut notices = Vec::new();
    let mut harmless = Vec::new();
    for comment in comments {
        let concerned = concerned_by(comment, readings, &by_row);
        let is_thinner = |number| concerned.iter().any(|reading| undercuts(number, reading));
        let has_thinner = says_holed(&comment.text) || lengths_in(&comment.text).any(is_thinner);
        let has_limit = says_limit(&comment.text) && comment.text.contains(|c: char| c.is_ascii_digit());
        if !has_thinner && !has_limit {
            harmless.push(comment);
            continue;
        }
        let code = if has_limit { "limit-not-used" } else { "thinner-not-used" };
        let kind = if comment.cell.is_some() { "comment" } else { "text box" };
        let message = format!(
            "the {kind} {} may tell of a thinner wall or a greater minimum than the table has, and is not used. {MEND}",
            quoted(&comment.text)
        );
        notices.push(Notice::new(code, place_of(sheet, comment), message));
    }
    if let Some(first) = harmless.first() {
        let message = format!(
            "{} comment(s) or text box(es) are not used, such as {}. If one corrects a cell, correct the cell itself",
            harmless.len(),
            quoted(&first.text)
        );
        notices.push(Notice::new("comments-not-used", place_of(sheet, first), message));
    }
    notices
}

/// The reading that a comment is on, or else the thinnest of its row. Any other comment may be about any reading.
fn concerned_by<'r>(
    comment: &Comment,
    readings: &'r [Reading],
    by_row: &HashMap<u32, Vec<&'r Reading>>,
) -> Vec<&'r Reading> {
    let on_row = comment.cell.and_then(|(row, column)| {
        let of_row = by_row.get(&row)?.iter().copied();
        of_row.clone().find(|reading| reading.column == column).or_else(|| thinnest(of_row))
    });
    on_row.map_or_else(|| readings.iter().collect(), |reading| vec![reading])
}

fn place_of(sheet: &Sheet, comment: &Comment) -> String {
    comment.cell.map_or_else(|| sheet.place(), |(row, column)| sheet.place_of(row, column))
}

/// Rows outside the tables that start with the name of a location, and hold a thinner number than any that is used
/// there. The sheet's readings start at `first`.
pub fn audit_stray_rows(sheet: &Sheet, rows: &[Row], all: &Readings, first: usize) -> Vec<Notice> {
    if !rows.iter().any(has_number) {
        return Vec::new();
    }
    let mut by_name: HashMap<String, &Reading> = HashMap::default();
    for run in all.readings[first..].chunk_by(|a, b| a.same_location(b)) {
        let known = by_name.entry(key(all.names.text(run[0].location), true)).or_insert(&run[0]);
        *known = thinnest(run.iter().chain([*known])).unwrap_or(known);
    }
    let notice = |row: &Row, header: Option<&Row>| {
        let mut cells = row.iter();
        let (_, name) = cells.next()?;
        let reading = by_name.get(&key(&name.text(), true))?;
        let is_explained = |column: u32| header?.get(column)?.label().role().filter(|role| role.is_needless());
        let has_decimals = |number: Measure| number.plain().is_none_or(|number| number.fract() != 0.0);
        let mut unexplained =
            cells.filter(|&(column, value)| has_decimals(value.measure) && is_explained(column).is_none());
        let (column, value) = unexplained.find(|(_, value)| undercuts(value.measure, reading))?;
        let message = format!(
            "this row is in no table that was read. It starts with the name of {}, and its {} is less than any \
             reading that is used there. {MEND}",
            all.title(reading),
            value.text()
        );
        Some(Notice::new("thinner-not-used", sheet.place_of(row.index(), column), message))
    };
    let mut notices = Vec::new();
    let mut header = None;
    for row in rows {
        if has_number(row) {
            notices.extend(notice(row, header));
        } else {
            header = Some(row);
        }
    }
    notices
}

fn has_number(row: &Row) -> bool {
    row.iter().skip(1).any(|(_, value)| value.measure.is_quantity())
}
