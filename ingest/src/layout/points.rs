//! Names the columns of readings that share a date: they are points of one survey, or places of their own.

use super::readings::is_own_place;
use super::table::{Column, Table};
use super::{Layout, ReadingColumn, Taken, When};
use crate::cells::Value;
use crate::context::Context;
use crate::label::{Label, Position};
use crate::vocabulary::{Role, VOCABULARY};
use crate::words::{header_words, words};
use foldhash::HashMap;

pub fn name(table: &Table, context: &Context, layout: &mut Layout) {
    layout.readings.sort_by_key(|reading| (reading.taken != Taken::Always, reading.column));
    layout.has_locations_across |= has_names_beside_corner(table, layout);
    let mut surveys: Vec<Vec<usize>> = Vec::new();
    for (at, reading) in layout.readings.iter().enumerate() {
        if matches!(reading.taken, Taken::IfBlank(_)) {
            continue;
        }
        match surveys.iter_mut().find(|survey| layout.readings[survey[0]].when == reading.when) {
            Some(survey) => survey.push(at),
            None => surveys.push(vec![at]),
        }
    }
    for survey in surveys.iter().filter(|survey| survey.len() > 1 || layout.has_locations_across) {
        let columns: Vec<&Column> = survey.iter().map(|&at| table.column(layout.readings[at].column)).collect();
        // Columns with different nominals or minimums are different walls.
        let design = |column: &Column| (column.note.clone(), context.design_of_header(&column.text, table.unit));
        let walls_differ = !layout.own_walls.is_empty() || columns.iter().any(|own| design(own) != design(columns[0]));
        let are_sensors = layout.location.is_empty() && columns.iter().all(|column| holds_tag(column));
        let are_locations = layout.has_locations_across
            || has_numbers_beside_word(table, &columns)
            || walls_differ
            || plates_differ(table, &columns)
            || are_sensors;
        for ((&at, column), name) in survey.iter().zip(&columns).zip(names(&columns)) {
            place(&mut layout.readings[at], column, name, are_locations);
        }
    }
    let named = layout.readings.clone();
    for reading in &mut layout.readings {
        let Taken::IfBlank(better) = reading.taken else { continue };
        let better = named.iter().find(|other| other.column == better);
        reading.point = better.and_then(|better| better.point.clone());
    }
}

/// "Tube No." before the headers 5, 10 and 15 says what those are, where its own cells say left, centre and right.
fn has_numbers_beside_word(table: &Table, columns: &[&Column]) -> bool {
    let Some(before) = table.columns.iter().find(|own| own.index + 1 == columns[0].index) else { return false };
    let is_position = |value: &Value| value.label().position == Some(Position::Certain);
    columns.iter().all(|column| column.own_text().parse::<u32>().is_ok())
        && VOCABULARY.own_places.any_of(&header_words(before.own_text()))
        && table.cells(before.index).all(is_position)
}

/// One of them has a name of its own, such as "Baseplate", and is far thicker than another.
fn plates_differ(table: &Table, columns: &[&Column]) -> bool {
    const FAR_THICKER: f64 = 1.4;
    let is_named =
        |column: &&&Column| column.role().is_none() && column.label.has_words && column.label.position.is_none();
    let named: Vec<&&Column> = columns.iter().filter(is_named).filter(|column| !is_own_place(column)).collect();
    let thinnest = || columns.iter().filter_map(|column| table.typical(column)).fold(f64::INFINITY, f64::min);
    named
        .iter()
        .filter_map(|column| table.typical(column))
        .reduce(f64::max)
        .is_some_and(|own| own > FAR_THICKER * thinnest())
}

/// A word over the dates that does not say "date", such as "Liner", says what the headers beside it are.
fn has_names_beside_corner(table: &Table, layout: &Layout) -> bool {
    let corner = &table.columns[0];
    let is_point = |reading: &ReadingColumn| table.column(reading.column).label.position == Some(Position::Certain);
    layout.name_columns().next().is_none()
        && layout.readings.len() > 1
        && layout.readings.iter().all(|reading| reading.when == When::Column(corner.index) && !is_point(reading))
        && corner.label.has_words
        && corner.role() != Some(Role::Date)
}

/// Such as `21-UT-001.THK`, `WT101` or `WT-1`, and not `Reading 2` or `3 o'clock`.
fn holds_tag(column: &Column) -> bool {
    let digits = column.own_text().chars().filter(char::is_ascii_digit).count();
    let is_hyphened = |word: &str| {
        word.split_once('-')
            .is_some_and(|(kind, number)| kind.starts_with(char::is_uppercase) && number.parse::<u32>().is_ok())
    };
    let has_tag = digits >= 2 || column.own_text().split(' ').any(is_hyphened);
    has_tag && column.label.position != Some(Position::Certain) && !column.label.is_survey()
}

fn place(reading: &mut ReadingColumn, column: &Column, name: String, is_location: bool) {
    if is_location {
        reading.location = Some(name);
    } else if is_own_place(column) {
        // Under each tube may stand its left side, its crown and its right side.
        let names_place = |part: &String| VOCABULARY.own_places.any_of(&header_words(part));
        let is_numbered = |part: &String| part.contains(|c: char| c.is_ascii_digit()) && Label::of(part).date.is_none();
        let word = column.parts.iter().rposition(names_place).unwrap_or(0);
        let number = column.parts[word..].iter().position(is_numbered).map_or(word, |below| word + below);
        let kind = header_words(&column.parts[word])
            .into_iter()
            .find(|word| VOCABULARY.own_places.has(word))
            .unwrap_or_default();
        reading.location =
            Some(if number == word { column.parts[word].clone() } else { format!("{kind} {}", column.parts[number]) });
        reading.point = column.parts.get(number + 1).cloned();
    } else {
        reading.point = Some(name);
    }
}

/// Their lowest headings if those differ; else with the headings above; else their numbers from the left.
fn names(columns: &[&Column]) -> Vec<String> {
    let speaks_of_era =
        |text: &String| [&VOCABULARY.earlier, &VOCABULARY.present].iter().any(|list| list.any_of(&words(text)));
    let is_shared = |part: &&String| columns.iter().all(|column| column.parts.contains(part));
    let lowest: Vec<String> = columns.iter().map(|column| column.own_text().into()).collect();
    let stacked =
        |column: &&Column| column.parts.iter().filter(|part| !is_shared(part)).cloned().collect::<Vec<_>>().join(" ");
    let texts = if uses(&lowest).len() == lowest.len() { lowest } else { columns.iter().map(stacked).collect() };
    let uses = uses(&texts);
    let name = |(text, number): (&String, usize)| {
        if uses[text.as_str()] == 1 && !text.is_empty() && !speaks_of_era(text) {
            text.clone()
        } else {
            number.to_string()
        }
    };
    texts.iter().zip(1..).map(name).collect()
}

fn uses(texts: &[String]) -> HashMap<&str, usize> {
    let mut uses = HashMap::default();
    texts.iter().for_each(|text| *uses.entry(text.as_str()).or_default() += 1);
    uses
}
