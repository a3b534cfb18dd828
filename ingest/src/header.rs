//! Step 2, header: finds each table on a sheet, and puts one label on each of its columns.

use crate::cells::{Content, Row, Sheet, Value};
use crate::label::{Label, Position};
use crate::vocabulary::Role;
use std::collections::BTreeSet;
use std::ops::Range;

/// The first header is sought in this many filled rows.
const SEARCHED_ROWS: usize = 200;
const MOST_HEADER_ROWS: usize = 4;

#[derive(Debug, Clone)]
pub struct Column {
    pub index: u32,
    /// The texts above it, joined.
    pub text: String,
    /// The lowest of them, which names a point where several columns are one survey.
    pub own_text: String,
    pub label: Label,
}

/// One table. The ranges count filled rows.
#[derive(Debug, Clone)]
pub struct Block {
    pub header: Range<usize>,
    pub rows: Range<usize>,
    pub columns: Vec<Column>,
}

/// Every table on the sheet; or, where a mapping has found the header, the one under that filled row.
pub fn blocks(sheet: &Sheet, given: Option<usize>) -> Vec<Block> {
    let (mut blocks, mut at) = (Vec::<Block>::new(), given.unwrap_or(0));
    while at < sheet.len() && (at < SEARCHED_ROWS || given.is_some() || !blocks.is_empty()) {
        let row = sheet.row(at);
        let starts_table = match blocks.last() {
            None => given.is_some() || is_header(row, true),
            Some(last) => {
                repeats(sheet, last, row)
                    || (given.is_none() && is_header(row, !has_numbers(sheet, last.rows.start..at)))
            }
        };
        if !starts_table {
            at += 1;
            continue;
        }
        let below = (at + 1..sheet.len())
            .take(MOST_HEADER_ROWS - 1)
            .take_while(|&next| continues(row, sheet.row(next)))
            .count();
        let floor = blocks.last().map_or(0, |last| last.header.start);
        let above = usize::from(at > floor && groups_columns(sheet.row(at - 1), row));
        let header = at - above..at + 1 + below;
        if let Some(last) = blocks.last_mut() {
            last.rows.end = header.start.max(last.rows.start);
        }
        at = header.end;
        blocks.push(Block { columns: columns(sheet, header.clone()), rows: at..sheet.len(), header });
    }
    blocks
}

fn has_numbers(sheet: &Sheet, rows: Range<usize>) -> bool {
    sheet.rows(rows).any(|row| row.iter().any(|(_, value)| value.measure.length(1.0).is_some()))
}

/// A number that could not be a header: not a year, a serial date or the number of a position.
fn is_measurement(value: &Value) -> bool {
    let has_decimals = |number: f64| {
        number.fract() != 0.0 || matches!(&value.content, Content::Text(text) if text.contains(['.', ',']))
    };
    value
        .measure
        .length(1.0)
        .is_some_and(|number| number < 1800.0 && has_decimals(number) && value.label().date.is_none())
}

/// A header printed again after a page break.
fn repeats(sheet: &Sheet, block: &Block, row: Row) -> bool {
    sheet.rows(block.header.clone()).any(|header| {
        let same = header.cells.len() == row.cells.len()
            && header.cells.iter().zip(row.cells).all(|(a, b)| a.value == b.value);
        same && row.cells.len() > 1
            && row.iter().any(|(_, value)| value.measure.plain().is_none() && value.label().meaning.is_some())
    })
}

/// Whether a row reads as a header. Once readings have been seen, only a plain case counts.
fn is_header(row: Row, leniently: bool) -> bool {
    let is_small = |value: &Value| value.measure.plain().is_some_and(|number| number < 1800.0);
    if row.cells.len() < 2 || (!leniently && row.iter().any(|(_, value)| is_small(value))) {
        return false;
    }
    let cells: Vec<&Value> = row.iter().map(|cell| cell.1).collect();
    let is_key = |value: &Value| value.text().ends_with(':');
    let key_and_value = cells.windows(2).any(|pair| {
        let names_date =
            matches!(pair[0].label().role(), Some(Role::Date | Role::InService)) && pair[0].label().date.is_none();
        let next_is_header = pair[1].label().meaning.is_some();
        (names_date
            && cells.iter().filter(|cell| cell.label().date.is_some()).count() == 1
            && pair[1].label().date.is_some()
            && !next_is_header)
            || (is_key(pair[0]) && !is_key(pair[1]) && !next_is_header)
    });
    let count = |test: &dyn Fn(&Label) -> bool| cells.iter().filter(|cell| test(cell.label())).count();
    let useful = |label: &Label| label.role().is_some_and(|role| role != Role::Other && role != Role::Remark);
    let whole = count(&|label| useful(label) && label.meaning.is_some_and(|meaning| meaning.whole));
    let surveys = count(&|label| label.date.is_some() || label.age.is_some());
    if key_and_value || (cells.iter().any(|cell| is_measurement(cell)) && !(leniently && is_grid(&cells))) {
        return false;
    }
    if !leniently {
        let of_readings =
            count(&|label| matches!(label.role(), Some(Role::Thickness | Role::Lowest | Role::Minimum | Role::Loss)));
        return whole >= 1
            && count(&useful) + surveys >= 3
            && (whole >= 2 || surveys >= 2)
            && (of_readings > 0 || surveys >= 2);
    }
    let positions = count(&|label| label.position.is_some());
    let opens_with_time = matches!(cells[0].label().role(), Some(Role::Date | Role::Age)) && whole > 0 && surveys == 0;
    count(&useful) >= 2
        || (count(&useful) == 1
            && (surveys >= 1
                || positions >= 2
                || (whole == 1 && cells.len() >= 3 && !cells.iter().any(|c| is_small(c)))))
        || opens_with_time
        || (surveys >= 2 && !cells.iter().any(|cell| is_small(cell)))
        || is_grid(&cells)
}

/// A corner cell or none, then positions: names, or numbers in equal steps.
fn is_grid(cells: &[&Value]) -> bool {
    let heads = &cells[usize::from(cells[0].measure.plain().is_none() && cells[0].label().position.is_none())..];
    let numbers: Vec<f64> = heads.iter().filter_map(|cell| cell.measure.plain()).collect();
    let stepped = || {
        numbers.windows(2).all(|pair| pair[1] > pair[0] && (pair[1] - pair[0] - numbers[1] + numbers[0]).abs() < 1e-6)
    };
    heads.len() >= 3
        && if numbers.is_empty() {
            heads.iter().all(|cell| cell.label().position.is_some())
        } else {
            numbers.len() == heads.len() && stepped()
        }
}

fn counts_from_one(row: Row) -> bool {
    row.iter().zip(1..).all(|((_, value), n)| value.measure.plain() == Some(f64::from(n)))
}

/// Whether `row` is a further row of the header that starts with `top`: sub-headings, units or column numbers.
fn continues(top: Row, row: Row) -> bool {
    if row.cells.len() >= top.cells.len().max(3) && counts_from_one(row) {
        return true;
    }
    let has_number = row.iter().any(|(_, value)| value.measure.length(1.0).is_some() && value.label().date.is_none());
    let is_name = |(column, value): (u32, &Value)| {
        let above = top.get(column).map(Value::label);
        let identifies = above
            .and_then(Label::role)
            .is_some_and(|role| role.names_a_place() || matches!(role, Role::Date | Role::Age));
        let leads = column <= top.cells[0].column && above.is_none_or(|above| above.date.is_none());
        let is_heading = value.label().bare
            || value
                .label()
                .meaning
                .is_some_and(|meaning| meaning.whole && (above.is_none() || !has_number && meaning.role == Role::Date));
        let is_filler = crate::vocabulary::VOCABULARY.filler.has(value.text().to_lowercase().trim_end_matches('.'))
            || value.label().unit.is_some()
            || value.text() == "years";
        (identifies || leads) && !is_heading && !is_filler && top.id(column) != row.id(column)
    };
    let mut others = row.iter().filter(|&(_, value)| !value.label().bare);
    let over_dates = others.clone().count() > 1
        && others.all(|(_, value)| value.label().date.is_some() || value.label().role() == Some(Role::Date));
    (over_dates && !has_number) || !row.iter().any(|cell| is_name(cell) || is_measurement(cell.1))
}

/// Whether the row just above a header names groups of its columns, and is not a title or a row of data.
fn groups_columns(above: Row, header: Row) -> bool {
    let is_title = above.cells.len() == 1 && above.cells[0].column <= header.cells[0].column;
    let is_foreign = |(_, value): (u32, &Value)| {
        value.text().ends_with(':') || (value.measure.length(1.0).is_some() && value.label().date.is_none())
    };
    above.index() + 1 == header.index() && !is_title && !above.iter().any(is_foreign)
}

/// Labels the columns. A heading reaches over the blank cells to its right, as a merged cell does.
fn columns(sheet: &Sheet, header: Range<usize>) -> Vec<Column> {
    let numbers_columns = |row: &Row| {
        header.len() > 1 && counts_from_one(*row) && row.cells[0].column <= sheet.row(header.start).cells[0].column
    };
    let rows: Vec<Row> = sheet.rows(header.clone()).filter(|row| !numbers_columns(row)).collect();
    let indices: BTreeSet<u32> = rows.iter().flat_map(|row| row.cells).map(|cell| cell.column).collect();
    let column = |&index: &u32| {
        let lowest = rows.iter().rposition(|row| row.id(index).is_some())?;
        let over = |level: usize| {
            let (start, value) = rows[level].iter().rev().find(|cell| cell.0 <= index)?;
            let filled_below = |at: u32| rows[level + 1..].iter().any(|row| row.id(at).is_some());
            let parted_above = rows[..level].iter().any(|row| (start + 1..=index).any(|at| row.id(at).is_some()));
            (start == index || (!parted_above && (start..=index).all(filled_below))).then_some((value, start == index))
        };
        let mut parts: Vec<(&Value, bool)> = (0..=lowest).filter_map(over).collect();
        parts.dedup_by(|a, b| std::ptr::eq(a.0, b.0));
        let text = parts
            .iter()
            .map(|part| part.0.text())
            .collect::<Vec<_>>()
            .join(" ")
            .split_whitespace()
            .collect::<Vec<_>>()
            .join(" ");
        let own_text =
            parts.iter().rfind(|part| !part.0.label().bare).map(|part| part.0.text().into()).unwrap_or_default();
        Some(Column { index, label: combined(&parts), text, own_text })
    };
    indices.iter().filter_map(column).collect()
}

/// One label from a stack of headings, each marked as standing right above the column or only reaching it.
fn combined(parts: &[(&Value, bool)]) -> Label {
    let labels = || parts.iter().rev().map(|part| part.0.label());
    let own = labels().find_map(|label| label.meaning.filter(|_| label.position.is_none() || parts.len() == 1));
    let direct: Vec<_> = parts.iter().filter(|part| part.1).map(|part| part.0.text()).collect();
    // Only a plain word for thickness is open to being qualified from above, as in "Nominal" over "thickness".
    let open = own.is_none_or(|own| matches!(own.role, Role::Thickness | Role::Minimum | Role::Date));
    let joined = (open && direct.len() > 1).then(|| Label::of(&direct.join(" ")).meaning).flatten();
    let computed_above =
        labels().skip(1).find_map(|label| label.meaning).filter(|above| above.role == Role::Loss && open);
    let meaning = match (own, joined) {
        (Some(own), Some(joined))
            if own.role == Role::Thickness && (joined.role == Role::Date || joined.role.names_a_place()) =>
        {
            Some(own)
        }
        _ => joined.or(computed_above).or(own),
    };
    let dated = labels().any(|label| label.date.is_some());
    Label {
        // "Date" above or beside a row of dates heads readings.
        meaning: meaning.filter(|meaning| {
            !(dated && meaning.role == Role::Date && labels().next().is_some_and(|own| own.role() != Some(Role::Date)))
        }),
        unit: labels().find_map(|label| label.unit),
        date: labels().find_map(|label| label.date),
        age: labels().find_map(|label| label.age),
        era: labels().find_map(|label| label.era),
        number: parts
            .iter()
            .map(|part| part.0.label())
            .find_map(|label| label.number.filter(|_| label.position != Some(Position::Certain))),
        position: labels().find_map(|label| label.position),
        order: labels().find_map(|label| label.order),
        bare: false,
    }
}
