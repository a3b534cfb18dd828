//! Notes between and under the rows that tell of a thinner wall, or a greater minimum, than the table does.

use super::Walk;
use crate::asides::{LEAST_SHARE, MEND, is_thinner_wall};
use crate::cells::{Row, Value};
use crate::layout::{ReadingColumn, SAME_LENGTH};
use crate::numbers::lengths_in;
use crate::phrases::{says_foretold, says_holed, says_retest};
use crate::readings::Reading;
use crate::spelling::key;
use crate::vocabulary::{Role, VOCABULARY};
use crate::words::words;
use foldhash::HashMap;

/// In a summary, a number under this share of the readings is a spread, and no wall.
const GREATEST_SPREAD: f64 = 0.4;

impl Walk<'_> {
    /// The table's readings start at `first`.
    pub(super) fn audit_notes(&mut self, notes: &[Row], first: usize) {
        let unit = self.layout.unit.map_or(1.0, |unit| unit.factor);
        let floor = LEAST_SHARE * self.layout.typical_wall;
        let mut thinnest: Option<HashMap<String, f64>> = None;
        let mut caption = String::new();
        for &note in notes {
            let text = note.iter().map(|(_, value)| value.text()).collect::<Vec<_>>().join(" ");
            // A small table of limits has its caption in a row of its own.
            if !text.contains(|c: char| c.is_ascii_digit()) && note.cells.len() == 1 {
                caption = text.clone();
            }
            let with_caption = if note.cells.len() == 2 { format!("{caption} {text}") } else { text.clone() };
            self.audit_limit_in_note(note, with_caption.trim_start(), unit);
            self.audit_date_in_words(note, note.cells[0].column, &text, first);
            let lengths = lengths_in(&text).filter_map(|measure| measure.length(unit)).filter(|&length| length > floor);
            let Some(least) = says_holed(&text).then_some(0.0).or(lengths.reduce(f64::min)) else { continue };
            if crate::context::states_design_data(&text) {
                continue;
            }
            let thinnest = thinnest.get_or_insert_with(|| self.thinnest_by_name(first));
            let of_named = names_in(&text).filter_map(|name| thinnest.get(&name).copied()).reduce(f64::max);
            let of_table =
                || thinnest.values().copied().reduce(f64::min).filter(|_| says_retest(&text) || least == 0.0);
            if of_named.or_else(of_table).is_some_and(|wall| least < wall - SAME_LENGTH) {
                let message = format!(
                    "the note \"{text}\" may tell of a thinner wall or a greater minimum than the table has, and is \
                     not used. {MEND}"
                );
                self.notice("thinner-not-used", note, note.cells[0].column, message);
            }
        }
        self.audit_limits_in_titles(unit, first);
    }

    /// A row that sums up the readings is nowhere thinner than they all are. The table's readings start at `first`.
    pub(super) fn audit_summaries(&mut self, summaries: &[Row], first: usize) {
        if summaries.is_empty() || self.layout.are_losses {
            return;
        }
        let mut thinnest: HashMap<u32, Reading> = HashMap::default();
        for reading in &self.out.readings[first..] {
            let known = thinnest.entry(reading.column).or_insert(*reading);
            *known = if reading.thickness < known.thickness { *reading } else { *known };
        }
        let unit = self.layout.unit.map_or(1.0, |unit| unit.factor);
        for &row in summaries {
            let name = self.sheet.value(row.cells[0].value);
            let is_thinner = |column: &&ReadingColumn| {
                let length = row.get(column.column).and_then(|value| value.measure.length(column.scale.factor(unit)));
                length
                    .zip(thinnest.get(&column.column))
                    .is_some_and(|(own, reading)| is_thinner_wall(own, reading, GREATEST_SPREAD))
            };
            let Some(column) = self.layout.readings.iter().find(is_thinner).filter(|_| may_give_walls(name)) else {
                continue;
            };
            let message = format!(
                "the row \"{}\" is taken for a summary and is not used, but this number is less than any reading in its \
                 column. {MEND}",
                name.text()
            );
            self.notice("thinner-not-used", row, column.column, message);
        }
    }

    /// By the key of each location's name, and of each part of it.
    fn thinnest_by_name(&self, first: usize) -> HashMap<String, f64> {
        let mut thinnest: HashMap<String, f64> = HashMap::default();
        for run in self.out.readings[first..].chunk_by(|a, b| a.same_location(b)) {
            let wall = run.iter().map(|reading| reading.thickness).fold(f64::INFINITY, f64::min);
            for part in self.out.names.text(run[0].location).split(" / ") {
                let least = thinnest.entry(key(part, true)).or_insert(wall);
                *least = least.min(wall);
            }
        }
        thinnest
    }
}

/// Not a rate, a loss, an alarm or a projection, nor anything in another unit.
fn may_give_walls(name: &Value) -> bool {
    let text = name.text();
    let is_other_quantity = matches!(name.label().role(), Some(Role::Other | Role::Loss));
    let has_other_unit = text.ends_with(')') && name.label().wall_unit().is_none();
    !is_other_quantity && !has_other_unit && !says_foretold(&text) && !VOCABULARY.alarms.any_of(&words(&text))
}

/// The keys of what may be names in a sentence: `F4`, `CML 7`, `elbow`. A bare number may be anything.
fn names_in(text: &str) -> impl Iterator<Item = String> {
    let words: Vec<&str> =
        text.split_whitespace().map(|word| word.trim_matches(|c: char| !c.is_alphanumeric())).collect();
    let pairs: Vec<String> = words.windows(2).map(|pair| pair.join(" ")).collect();
    let has_letter = |name: &String| name.contains(char::is_alphabetic);
    words.into_iter().map(String::from).chain(pairs).filter(has_letter).map(|name| key(&name, true))
}
