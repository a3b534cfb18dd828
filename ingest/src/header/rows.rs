//! Tells a header from a title and from a row of readings.

use super::Block;
use crate::cells::{Content, Row, Sheet, Value};
use crate::label::Label;
use crate::numbers::{Measure, percents_in};
use crate::phrases::{says_holed, says_limit};
use crate::vocabulary::{Role, VOCABULARY};
use std::ops::Range;

/// A number under this is neither a year nor a spreadsheet's serial day.
const EARLIEST_YEAR: f64 = 1800.0;
/// The readings start within this many rows of a header's first.
const ROWS_TO_READINGS: usize = 5;
/// A text of more words than this, alone in its row, heads rows and no column.
const LONGEST_SUB_HEADING: usize = 4;

/// A number that is no date.
fn is_number(value: &Value) -> bool {
    value.measure.length(1.0).is_some_and(|number| number < EARLIEST_YEAR || value.label().date.is_none())
}

/// A number that could not be a header: not a year, a serial date or the number of a position.
fn is_measurement(value: &Value) -> bool {
    let has_decimals = |number: f64| {
        number.fract() != 0.0 || matches!(&value.content, Content::Text(text) if text.contains(['.', ',']))
    };
    value.measure.length(1.0).is_some_and(|number| number < EARLIEST_YEAR && has_decimals(number))
}

fn is_small(value: &Value) -> bool {
    value.measure.plain().is_some_and(|number| number < EARLIEST_YEAR)
}

fn ends_in_colon(value: &Value) -> bool {
    matches!(&value.content, Content::Text(text) if text.ends_with([':', '=']))
}

/// Such as `Line: P-101`, and not a time of day.
fn holds_key(value: &Value) -> bool {
    let Content::Text(text) = &value.content else { return false };
    text.split_once(':').is_some_and(|(key, _)| key.ends_with(|c: char| !c.is_ascii_digit()))
}

fn starts_with_colon(value: &Value) -> bool {
    matches!(&value.content, Content::Text(text) if text.starts_with(':'))
}

/// It holds a number with a unit of length.
fn states_a_length(value: &Value) -> bool {
    crate::numbers::lengths_in(&value.text()).any(|found| found.unitless().is_none())
}

/// Such as `MWT 3.8 mm`. A bare `min 3.8 mm` may be a reading.
fn states_design(value: &Value) -> bool {
    let is_bare_minimum = value.label().role() == Some(Role::Minimum) && value.label().rank() == 0;
    value.label().role().is_some_and(Role::is_design_data) && !is_bare_minimum && states_a_length(value)
}

/// Such as `Course 2 | Nominal 12 mm | t req. 8.6 mm`.
fn is_name_and_note(row: Row) -> bool {
    let mut cells = row.iter().map(|cell| cell.1);
    let is_text = |value: &Value| matches!(value.content, Content::Text(_)) && value.measure.plain().is_none();
    row.cells.len() >= 2 && cells.next().is_some_and(is_text) && cells.all(|note| is_text(note) && states_design(note))
}

pub fn has_measurement(row: Row) -> bool {
    row.iter().any(|(_, value)| is_measurement(value))
}

pub fn holds_data(row: Row) -> bool {
    row.iter().any(|(_, value)| is_number(value)) && !is_title(row) && !is_design_row(row)
}

/// A line of text, or keys with their values, such as `Date: | 2019-06-17 | Nominal: | 9.5`.
pub fn is_title(row: Row) -> bool {
    // Only words announce a number. This settles most rows of readings without a look at what their words mean.
    let before_numbers = row.iter().zip(row.iter().skip(1)).filter(|(_, next)| is_small(next.1));
    if before_numbers.into_iter().any(|(before, _)| before.1.measure != Measure::Nothing && !ends_in_colon(before.1)) {
        return false;
    }
    if is_name_and_note(row) {
        return true;
    }
    let is_key = |value: &Value| {
        let announces = |role: Role| role.is_design_data() || matches!(role, Role::Date | Role::InService);
        let is_text = matches!(value.content, Content::Text(_)) && !value.measure.is_quantity();
        ends_in_colon(value) || (is_text && value.label().is_whole() && value.label().role().is_some_and(announces))
    };
    let cells: Vec<&Value> = row.iter().map(|cell| cell.1).collect();
    let has_key = cells.iter().any(|value| is_key(value) || starts_with_colon(value)) || holds_key(cells[0]);
    // Beside a key that is known, any word may announce a number.
    let announces = |value: &Value| is_key(value) || (has_key && is_key(cells[0]) && value.measure == Measure::Nothing);
    if is_number(cells[0]) || cells.windows(2).any(|pair| is_number(pair[1]) && !announces(pair[0])) {
        return false;
    }
    // A word of the trade with one text beside it, such as `Strake position | Keel`.
    let is_pair = cells.len() == 2
        && cells[0].label().is_whole()
        && row.cells[1].column <= row.cells[0].column + 2
        && !cells.iter().any(|value| is_number(value));
    row.cells.len() == 1 || ((has_key || is_pair) && !row.iter().any(|(_, value)| says_holed(&value.text())))
}

/// A header printed again after a page break.
pub fn repeats(sheet: &Sheet, block: &Block, row: Row) -> bool {
    sheet.rows(block.header.clone()).any(|header| {
        let same = header.cells.len() == row.cells.len()
            && header.cells.iter().zip(row.cells).all(|(a, b)| a.value == b.value);
        same && row.cells.len() > 1 && row.iter().any(|(_, value)| !value.measure.is_quantity())
    })
}

/// Whether a row belongs to the table above it, which has shown no readings yet: it has numbers where that header wants
/// them, or is a row of design data, or heads only the columns that come before those.
pub fn fits_under(sheet: &Sheet, block: &Block, at: usize) -> bool {
    let row = sheet.row(at);
    let wants_number = |role: Role| role == Role::Thickness || role.is_design_data();
    let mut headings = block
        .headings
        .iter()
        .filter(|heading| heading.label.role().is_some_and(wants_number) || heading.label.is_survey());
    let follows_design_data = at > block.rows.start && is_design_row(sheet.row(at - 1));
    let stops_short = row.cells.last().map(|last| last.column + 1) < block.headings.last().map(|last| last.index);
    (headings.any(|heading| row.get(heading.index).is_some_and(is_number)) && !is_grid(row))
        || is_design_row(row)
        || (follows_design_data
            && stops_short
            && at + 1 < sheet.len()
            && sheet.row(at + 1).cells.len() > row.cells.len() + 1)
}

/// "Nominal" or the like, and then only numbers.
pub fn is_design_row(row: Row) -> bool {
    let mut cells = row.iter().map(|cell| cell.1);
    let is_announced = cells.next().is_some_and(|first| first.label().role().is_some_and(Role::is_design_data));
    is_announced && row.cells.len() > 2 && cells.all(is_number)
}

/// How many cells of a row say something that a header would.
struct Signs {
    useful: usize,
    understood: usize,
    of_readings: usize,
    surveys: usize,
    positions: usize,
}

impl Signs {
    fn of(row: Row) -> Self {
        let count = |test: &dyn Fn(&Label) -> bool| row.iter().filter(|(_, value)| test(value.label())).count();
        let is_useful = |label: &Label| label.role().is_some_and(|role| !role.is_needless() && role != Role::Remark);
        let is_repetitive = row.cells.windows(2).any(|pair| pair[0].value == pair[1].value)
            && row.iter().any(|(_, value)| is_small(value));
        let is_of_readings = |role| matches!(role, Role::Thickness | Role::Lowest | Role::Minimum | Role::Loss);
        Self {
            useful: count(&is_useful),
            understood: count(&|label| is_useful(label) && label.is_whole()),
            of_readings: count(&|label| label.role().is_some_and(is_of_readings)),
            surveys: count(&Label::is_survey),
            // The same number again and again is a row of nominals.
            positions: if is_repetitive { 0 } else { count(&|label| label.position.is_some()) },
        }
    }
}

/// Such as `Date | 2019-06-17` or `Client: | a name`.
fn has_key_and_value(row: Row) -> bool {
    let cells: Vec<&Value> = row.iter().map(|cell| cell.1).collect();
    let opens_with_design = cells[0].label().role().is_some_and(Role::is_design_data);
    let is_sentence_of_limits =
        cells.len() == 2 && says_limit(&cells[1].text()) && percents_in(&cells[1].text()).next().is_some();
    if is_name_and_note(row)
        || is_sentence_of_limits
        || (opens_with_design && cells[1..].iter().copied().any(states_a_length))
    {
        return true;
    }
    // Beside a date that is written as one, a number of five digits is a report's or a ship's.
    let written = cells
        .iter()
        .filter(|cell| cell.label().date.is_some() && cell.measure.plain().is_none_or(|number| number < 2200.0))
        .count();
    let dates = if written > 0 { written } else { cells.iter().filter(|cell| cell.label().date.is_some()).count() };
    // The day of going into service may stand beside that of the survey.
    let starts_service = |key: &Value| key.label().role() == Some(Role::InService);
    if let [first, _, second, _] = cells[..]
        && dates == 2
        && [first, second].iter().all(|key| key.label().date.is_none())
        && (starts_service(first) || starts_service(second))
    {
        return true;
    }
    cells.windows(2).any(|pair| {
        let [key, value] = [pair[0].label(), pair[1].label()];
        let names_date = matches!(key.role(), Some(Role::Date | Role::InService)) && key.date.is_none();
        let is_date_pair = names_date && dates == 1 && value.date.is_some();
        starts_with_colon(pair[1])
            || ((is_date_pair || (ends_in_colon(pair[0]) && !ends_in_colon(pair[1]))) && value.meaning.is_none())
    })
}

/// Whether a row is a header, where no readings have come yet.
pub fn starts_table(sheet: &Sheet, at: usize) -> bool {
    let row = sheet.row(at);
    if has_measurement(row) {
        return is_grid(row) && !has_key_and_value(row);
    }
    let stands_apart = at + 1 < sheet.len() && sheet.row(at + 1).index() > row.index() + 1;
    if row.cells.len() < 2
        || has_key_and_value(row)
        || opens_box_over_table(sheet, at)
        || (at + 1 < sheet.len() && is_date_over(row, sheet.row(at + 1)) && starts_table(sheet, at + 1))
        || (stands_apart && row.cells.len() == 2 && row.iter().any(|(_, value)| holds_key(value)))
        || (stands_apart && is_title(row) && is_far_wider(sheet.row(at + 1), row))
        || row.iter().all(|(_, value)| holds_key(value) && !ends_in_colon(value))
    {
        return false;
    }
    if is_grid(row) {
        return true;
    }
    let signs = Signs::of(row);
    let has_small = row.iter().any(|(_, value)| is_small(value));
    let first_role = row.iter().next().and_then(|(_, first)| first.label().role());
    let opens_with_time =
        matches!(first_role, Some(Role::Date | Role::Age)) && signs.understood > 0 && signs.surveys == 0;
    let has_company =
        signs.surveys >= 1 || signs.positions >= 2 || (signs.understood == 1 && row.cells.len() >= 3 && !has_small);
    let by_words = signs.useful >= 2
        || (signs.useful == 1 && has_company)
        || opens_with_time
        || (signs.surveys >= 2 && !has_small);
    by_words || stands_over_numbers(sheet, at) || heads_percents(sheet, at)
}

/// Whether a row is among a few keys with their values, in words that are not understood, over a blank row and a wider
/// header.
fn opens_box_over_table(sheet: &Sheet, at: usize) -> bool {
    const LONGEST_BOX: usize = 10;
    let is_pair = |row: Row| {
        let key = sheet.value(row.cells[0].value);
        row.cells.len() == 2 && !key.text().contains(|c: char| c.is_ascii_digit()) && key.label().position.is_none()
    };
    let row = sheet.row(at);
    if !is_pair(row)
        || row
            .iter()
            .any(|(_, value)| value.label().role().is_some_and(Role::names_a_place) && value.label().is_whole())
    {
        return false;
    }
    let pairs = sheet.rows(at..sheet.len()).take(LONGEST_BOX).take_while(|&row| is_pair(row));
    let has_date = pairs.clone().any(|row| sheet.value(row.cells[1].value).label().date.is_some());
    let next = at + pairs.count();
    let is_set_apart = next < sheet.len() && sheet.row(next).index() > sheet.row(next - 1).index() + 1;
    has_date && is_set_apart && sheet.row(next).cells.len() > 2 && starts_table(sheet, next)
}

/// A row of words that a title over it does not head.
fn is_far_wider(header: Row, title: Row) -> bool {
    header.cells.len() > 2 * title.cells.len() && !holds_data(header)
}

/// Such as `Printed | 2025-01-20`, over a wider header that has a word of its own for the first column.
fn is_date_over(row: Row, header: Row) -> bool {
    let [(key_column, key), (_, date)] = row.iter().collect::<Vec<_>>()[..] else { return false };
    let is_key = !key.text().contains(|c: char| c.is_ascii_digit()) && key.label().role().is_none_or(Role::is_needless);
    is_key && date.label().date.is_some() && header.cells.len() > row.cells.len() && header.id(key_column).is_some()
}

/// "Max. wastage" over a column of percentages.
fn heads_percents(sheet: &Sheet, at: usize) -> bool {
    let is_of_loss = |value: &Value| matches!(value.label().role(), Some(Role::Loss | Role::Allowance));
    let has_percent = |next: usize, column: u32| {
        next < sheet.len() && sheet.row(next).get(column).is_some_and(|value| value.measure.percent().is_some())
    };
    let mut heads = sheet.row(at).iter().filter(|(_, value)| is_of_loss(value));
    heads.any(|(column, _)| has_percent(at + 1, column) && has_percent(at + 2, column))
}

/// Whether a row among readings is the header of another table.
pub fn starts_another_table(sheet: &Sheet, at: usize) -> bool {
    let row = sheet.row(at);
    let is_set_apart = || {
        let above = sheet.row(at - 1);
        above.index() + 1 < row.index() || is_title(above)
    };
    if row.cells.len() < 2 || has_measurement(row) {
        return false;
    }
    if row.iter().any(|(_, value)| is_small(value)) {
        return is_set_apart() && is_grid(row) && at + 1 < sheet.len() && has_measurement(sheet.row(at + 1));
    }
    if has_key_and_value(row) {
        return false;
    }
    let signs = Signs::of(row);
    let several_surveys = signs.surveys >= 2;
    let by_words = signs.understood >= 1
        && signs.useful + signs.surveys >= 3
        && (signs.understood >= 2 || several_surveys)
        && (signs.of_readings > 0 || several_surveys);
    by_words || (is_set_apart() && stands_over_numbers(sheet, at))
}

/// A row of different words, with rows of about its width under it that have numbers where it has words.
fn stands_over_numbers(sheet: &Sheet, at: usize) -> bool {
    let row = sheet.row(at);
    let different: foldhash::HashSet<u32> = row.cells.iter().map(|cell| cell.value).collect();
    let is_worded = !row.iter().any(|(_, value)| is_number(value) || says_holed(&value.text()));
    let below = (at + 1..sheet.len()).take(ROWS_TO_READINGS).find(|&next| !continues(sheet, at..next, sheet.row(next)));
    let Some(first) = below.map(|next| sheet.row(next)).filter(|&first| holds_data(first) || is_design_row(first))
    else {
        return false;
    };
    let heads_a_number = first.iter().any(|(column, value)| is_number(value) && row.id(column).is_some());
    // A row in which nothing was measured has its date where the next row has one.
    let is_dated_alike = row.iter().any(|(column, value)| {
        value.label().date.is_some() && first.get(column).is_some_and(|under| under.label().date.is_some())
    });
    let is_as_wide = 2 * row.cells.len() > first.cells.len() || below > Some(at + 1);
    is_worded && 2 * different.len() > row.cells.len() && heads_a_number && is_as_wide && !is_dated_alike
}

/// A corner cell or none, then positions: names, or numbers in equal steps.
fn is_grid(row: Row) -> bool {
    // Numbers, or words, but not both.
    let mut after_corner = row.iter().skip(1).map(|(_, value)| value.measure.plain().is_some());
    if after_corner.next().is_none_or(|first| after_corner.any(|other| other != first)) {
        return false;
    }
    let is_corner =
        |(at, value): &(usize, &Value)| *at == 0 && value.measure.plain().is_none() && value.label().position.is_none();
    let heads: Vec<&Value> =
        row.iter().map(|cell| cell.1).enumerate().filter(|cell| !is_corner(cell)).map(|cell| cell.1).collect();
    let numbers: Vec<f64> = heads.iter().filter_map(|cell| cell.measure.plain()).collect();

    if heads.len() < 3 {
        return false;
    }
    if numbers.is_empty() {
        return heads.iter().all(|cell| cell.label().position.is_some());
    }
    let is_step = |pair: &[f64]| pair[1] > pair[0] && (pair[1] - pair[0] - numbers[1] + numbers[0]).abs() < 1e-6;
    numbers.len() == heads.len() && numbers.windows(2).all(is_step)
}

/// The row of numbers that printed forms have under their headers.
pub fn counts_from_one(row: Row) -> bool {
    row.iter().zip(1..).all(|((_, value), n)| value.measure.plain() == Some(f64::from(n)))
}

/// Whether `row` is a further row of a header: sub-headings, units or column numbers.
pub fn continues(sheet: &Sheet, header: Range<usize>, row: Row) -> bool {
    let top = sheet.row(header.start);
    if row.cells.len() >= top.cells.len().max(3) && counts_from_one(row) {
        return true;
    }
    let is_sentence = |value: &Value| value.text().split_whitespace().count() > LONGEST_SUB_HEADING;
    let is_caption = row.cells.len() == 1
        && row
            .iter()
            .all(|(column, value)| (column <= top.cells[0].column || is_sentence(value)) && !value.label().bare);
    if is_caption
        || (has_key_and_value(row) && row.iter().any(|(_, value)| ends_in_colon(value) || starts_with_colon(value)))
    {
        return false;
    }
    let is_headed = |column: u32| sheet.rows(header.clone()).any(|above| above.id(column).is_some());
    // A number is a sub-heading only as one of several under a heading, such as tubes 1, 5 and 10.
    let is_one_of_several =
        |column: u32| !is_headed(column) || (!is_headed(column + 1) && row.id(column + 1).is_some());
    let is_data = |(column, value): (u32, &Value)| {
        is_measurement(value) || (is_number(value) && !is_one_of_several(column)) || says_holed(&value.text())
    };
    if row.iter().any(is_data) {
        return false;
    }
    let has_number = row.iter().any(|(_, value)| is_number(value));
    let said = || row.iter().map(|(_, value)| value.label()).filter(|label| !label.bare);
    let is_row_of_dates =
        said().count() > 1 && said().all(|label| label.date.is_some() || label.role() == Some(Role::Date));
    // A database's export gives each header again, as the name of its field.
    let renamed = row.iter().filter(|&(column, value)| {
        value.label().role().is_some()
            && top.get(column).is_some_and(|above| above.label().role() == value.label().role())
    });
    let is_restated = 2 * renamed.count() > row.cells.len();
    (!has_number && (is_row_of_dates || is_restated)) || !row.iter().any(|cell| names_a_row(top, row, cell, has_number))
}

/// Whether a cell under a header's first row is the name or the date of a row of readings.
fn names_a_row(top: Row, row: Row, (column, value): (u32, &Value), has_number: bool) -> bool {
    let above = top.get(column).map(Value::label);
    let identifies =
        above.and_then(Label::role).is_some_and(|role| role.names_a_place() || matches!(role, Role::Date | Role::Age));
    let is_one_of_several =
        has_number && is_number(value) && row.id(column + 1).is_some() && top.id(column + 1).is_none();
    let leads = column <= top.cells[0].column && above.is_none_or(|above| above.date.is_none());
    let label = value.label();
    let is_heading =
        label.bare || (label.is_whole() && (above.is_none() || !has_number && label.role() == Some(Role::Date)));
    let is_filler = VOCABULARY.filler.has(value.text().to_lowercase().trim_end_matches('.'))
        || label.unit.is_some()
        || value.text() == "years";
    (leads || (identifies && !is_one_of_several)) && !is_heading && !is_filler && top.id(column) != row.id(column)
}

/// Whether a row over a header gives a nominal or a minimum for the columns of readings under its numbers.
pub fn is_design_of_columns(above: Row, header: Row) -> bool {
    let is_point =
        |(column, _): (u32, &Value)| header.get(column).is_some_and(|under| under.label().position.is_some());
    is_design_row(above) && above.iter().skip(1).all(is_point)
}

/// Whether a row over a header names groups of its columns, and is not a title or a row of data.
pub fn groups_columns(above: Row, header: Row) -> bool {
    let (_, first) = above.iter().next().expect("a row has a cell");
    let starts_at_left = above.cells[0].column <= header.cells[0].column;
    // Texts side by side at the left margin, over a much wider header, are about the whole table.
    let last = above.cells[above.cells.len() - 1].column;
    let is_packed = (last - above.cells[0].column) as usize + 1 == above.cells.len();
    let is_key =
        first.label().role().is_some_and(|role| role.names_a_place() || role == Role::Date) && above.cells.len() == 2;
    let is_key = is_packed && (is_key || 3 * above.cells.len() <= header.cells.len());
    // Headings that come again, as A and B do, may be grouped by numbers.
    let different: foldhash::HashSet<u32> = header.cells.iter().map(|cell| cell.value).collect();
    let has_groups = 3 * different.len() <= 2 * header.cells.len() && !is_packed;
    let is_foreign = |(_, value): (u32, &Value)| {
        let is_data = is_measurement(value) || (is_number(value) && !has_groups);
        holds_key(value) || ends_in_colon(value) || starts_with_colon(value) || is_data || states_design(value)
    };
    let is_about_table =
        starts_at_left && (above.cells.len() == 1 || is_key || (is_packed && is_date_over(above, header)));
    !is_about_table && !is_design_row(above) && !has_key_and_value(above) && !above.iter().any(is_foreign)
}
