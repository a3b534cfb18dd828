//! Puts one label on each column, from the stack of headings above it.

use super::rows::{counts_from_one, is_design_row};
use crate::cells::{Row, Sheet, Value};
use crate::label::{Label, Position, split_note};
use crate::vocabulary::{Meaning, Role};
use std::collections::BTreeSet;
use std::ops::Range;

/// What stands above one column.
#[derive(Debug, Clone, Default)]
pub struct Heading {
    pub index: u32,
    /// The texts above it, from the top down, without those that are only a unit.
    pub parts: Vec<String>,
    /// All the texts above it, joined.
    pub text: String,
    pub label: Label,
    /// The design data that it states in brackets, or in rows of their own. They are in none of its parts.
    pub note: Option<String>,
}

impl Heading {
    /// The lowest of its texts.
    pub fn own_text(&self) -> &str {
        self.parts.last().map_or("", String::as_str)
    }
}

/// One heading of a stack.
struct Part<'a> {
    value: &'a Value,
    /// It stands right above the column, or is merged over it. Otherwise it may be meant to reach it.
    is_certain: bool,
}

pub fn of(sheet: &Sheet, header: Range<usize>) -> Vec<Heading> {
    let numbers_columns = |row: &Row| {
        header.len() > 1 && counts_from_one(*row) && row.cells[0].column <= sheet.row(header.start).cells[0].column
    };
    let all_rows = sheet.rows(header.clone()).filter(|row| !numbers_columns(row));
    let (of_design, rows): (Vec<Row>, Vec<Row>) = all_rows.partition(|&row| header.len() > 1 && is_design_row(row));
    let cells = rows.iter().flat_map(|row| row.cells);
    let reach = |cell: &crate::cells::Cell| {
        let merge = sheet.marks.merge_at(cell.row, cell.column);
        cell.column
            ..=merge.map_or(cell.column, |merge| (*merge.columns.end()).min(cell.column.saturating_add(WIDEST_MERGE)))
    };
    let indices: BTreeSet<u32> = cells.flat_map(reach).collect();
    let mut headings: Vec<Heading> =
        indices.into_iter().map(|index| heading(index, &stack(sheet, &rows, index))).collect();
    for heading in headings.iter_mut().filter(|_| !of_design.is_empty()) {
        heading.note = note_in_rows(&of_design, heading.index).or(heading.note.take());
    }
    mark_in_and_out(&mut headings);
    headings
}

/// What rows of design data state for a column, as a note. A number holds up to the next.
fn note_in_rows(of_design: &[Row], index: u32) -> Option<String> {
    let stated = |row: &Row| {
        let (_, key) = row.iter().next()?;
        let (_, number) = row.iter().skip(1).take_while(|cell| cell.0 <= index).last()?;
        Some(format!("{}: {}", key.text(), number.text()))
    };
    let all: Vec<String> = of_design.iter().filter_map(stated).collect();
    (!all.is_empty()).then(|| all.join("; "))
}

/// Beside "Out", "In" is the inside of a bend, and no inch.
fn mark_in_and_out(headings: &mut [Heading]) {
    let ends_in = |heading: &Heading, word: &str| {
        heading.text.rsplit(' ').next().is_some_and(|last| last.eq_ignore_ascii_case(word))
    };
    let Some(outer) = headings.iter().find(|heading| ends_in(heading, "out")).map(|outer| outer.label.clone()) else {
        return;
    };
    for heading in headings.iter_mut().filter(|heading| ends_in(heading, "in") || ends_in(heading, "out")) {
        if ends_in(heading, "in") {
            heading.parts.push("In".into());
            heading.label.unit = outer.unit;
        }
        heading.label.position = Some(Position::Certain);
    }
}

/// A merge that is wider than this is a title across the whole sheet.
const WIDEST_MERGE: u32 = 1000;

/// The headings over a column. One that is not merged reaches over the blank cells to its right, as if it were.
fn stack<'a>(sheet: &Sheet, rows: &[Row<'a>], index: u32) -> Vec<Part<'a>> {
    let over = |level: usize| {
        let row = rows[level];
        let (start, value) = row.iter().rev().find(|cell| cell.0 <= index)?;
        if let Some(merge) = sheet.marks.merge_at(row.index(), start) {
            return merge.columns.contains(&index).then_some(Part { value, is_certain: true });
        }
        let filled_below = |at: u32| rows[level + 1..].iter().any(|row| row.id(at).is_some());
        let parted_above = rows[..level].iter().any(|row| (start + 1..=index).any(|at| row.id(at).is_some()));
        let reaches = start == index || (!parted_above && (start..=index).all(filled_below));
        reaches.then_some(Part { value, is_certain: start == index })
    };
    let mut parts: Vec<Part> = (0..rows.len()).filter_map(over).collect();
    parts.dedup_by(|a, b| std::ptr::eq(a.value, b.value));
    parts
}

fn heading(index: u32, stack: &[Part]) -> Heading {
    let tidy = |part: &Part| part.value.text().split_whitespace().collect::<Vec<_>>().join(" ");
    let text = stack.iter().map(tidy).collect::<Vec<_>>().join(" ");
    let mut parts: Vec<String> = stack.iter().filter(|part| !part.value.label().bare).map(tidy).collect();
    let mut note = None;
    for part in &mut parts {
        if let Some((own, stated)) = split_note(part) {
            note = Some(stated.to_string());
            *part = own.to_string();
        }
    }
    Heading { index, parts, text, label: combined(stack), note }
}

/// One label from a stack. The lowest heading that says a thing decides it.
fn combined(stack: &[Part]) -> Label {
    let labels = || stack.iter().rev().map(|part| part.value.label());
    let date = labels().find_map(|label| label.date);
    // "Date" above or beside a row of dates heads readings.
    let heads_readings = date.is_some() && labels().next().is_some_and(|own| own.role() != Some(Role::Date));
    let unit = labels().find_map(|label| label.unit);
    let mut meaning = meaning(stack).filter(|meaning| !(heads_readings && meaning.role == Role::Date));
    // Among "Top" and "Invert", "Side" is one of the points, and no column of their names.
    let is_a_point = labels().next().is_some_and(|own| own.position == Some(Position::Certain));
    meaning.take_if(|meaning| is_a_point && meaning.role == Role::Point);
    // Under one survey's date, a position says where that survey found its least, and names no place.
    if let Some(own) = meaning.as_mut().filter(|own| own.role == Role::Point && date.is_some() && stack.len() > 1) {
        own.role = Role::Record;
    }
    Label {
        meaning,
        unit,
        date,
        age: labels().find_map(|label| label.age),
        era: labels().find_map(|label| label.era),
        number: labels().rev().find_map(|label| label.number.filter(|_| label.position != Some(Position::Certain))),
        position: labels().find_map(|label| label.position),
        order: labels().find_map(|label| label.order),
        percent: labels().find(|label| label.percent || label.unit.is_some()).is_some_and(|label| label.percent),
        speaks_of_wall: labels().any(|label| label.speaks_of_wall),
        has_words: labels().any(|label| label.has_words),
        bare: false,
    }
}

fn meaning(stack: &[Part]) -> Option<Meaning> {
    let is_stacked = stack.len() > 1;
    let labels = || stack.iter().rev().map(|part| part.value.label());
    // Under another heading, "Point 2" and "Course 3" say where, and leave it to that to say what.
    let says_where = |label: &Label| {
        label.position.is_some() || (label.number.is_some() && label.role().is_some_and(Role::names_a_place))
    };
    let own = labels().find_map(|label| label.meaning.filter(|_| !says_where(label) || !is_stacked));
    // Under "minimum allowed" may stand the kinds of wear that it is for.
    let is_explicit_minimum = |meaning: &Meaning| meaning.role == Role::Minimum && meaning.rank >= 3;
    let above = labels().skip(1).find_map(|label| label.meaning).filter(is_explicit_minimum);
    if above.is_some() && own.is_some_and(|own| own.role == Role::Loss) {
        return above;
    }
    // A general word is open to being qualified from above, as "thickness" is by "Nominal" and "max" by "Wastage".
    let is_open = |own: Meaning| matches!(own.role, Role::Thickness | Role::Minimum | Role::Date | Role::Derived);
    if !is_stacked || !own.is_none_or(is_open) {
        return own;
    }
    let qualifies = |part: &&Part| {
        let is_of_walls = |role: Role| role.is_design_data() || matches!(role, Role::Loss | Role::Derived);
        part.is_certain || part.value.label().role().is_some_and(is_of_walls)
    };
    let texts: Vec<_> = stack.iter().filter(qualifies).map(|part| part.value.text()).collect();
    let joined = (texts.len() > 1).then(|| Label::of(&texts.join(" ")).meaning).flatten();
    match (own, joined) {
        // A date or a line above a thickness says whose it is.
        (Some(own), Some(joined))
            if own.role == Role::Thickness && (joined.role == Role::Date || joined.role.names_a_place()) =>
        {
            Some(own)
        }
        _ => joined.or(own),
    }
}
