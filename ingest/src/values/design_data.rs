//! The nominal, minimum and allowance that a row gives, for itself or for the columns of readings.

use super::cell::THICKEST;
use super::{Above, RowFacts, Walk};
use crate::cells::{Row, Value};
use crate::context::design_in_note;
use crate::design::Design;
use crate::label::{Era, Label};
use crate::layout::{ReadingColumn, WallColumn};
use crate::numbers::{Measure, lengths_in};
use crate::phrases::names_minimum;
use crate::scale::{Amount, Scale, tidied};
use crate::spelling;
use crate::vocabulary::Role;

/// Rows of design data that hold for a whole table stand among this many of its first or last.
const EDGE_ROWS: usize = 8;

impl<'a> Walk<'a> {
    /// Most rows have the same cells as the row above, and take its design data as they are.
    pub(super) fn design(&mut self, row: Row<'a>, unit: f64, above: &mut Above<'a>) -> Design {
        let is_unmarked = self.sheet.marks.struck.is_empty() && self.context.of_parts.is_empty();
        let is_alike = |(last, last_unit, _): &(Row, f64, Design)| {
            *last_unit == unit
                && self.layout.wall_columns().all(|wall| {
                    row.id(wall.column).is_some_and(|id| {
                        last.id(wall.column) == Some(id) && above.ids[wall.column as usize] == Some(id)
                    })
                })
        };
        if let Some((.., design)) = above.design.filter(|last| is_unmarked && is_alike(last)) {
            return design;
        }
        let notices = self.out.notices.len();
        let design = self.design_of_row(row, unit, above);
        above.design = (self.out.notices.len() == notices).then_some((row, unit, design));
        design
    }

    fn design_of_row(&mut self, row: Row<'a>, unit: f64, above: &mut Above<'a>) -> Design {
        let layout = self.layout;
        let mut design = Design::default();
        if let Some(amount) = layout.nominal.and_then(|wall| self.amount(row, wall, unit, above, f64::min)) {
            design.nominal = amount.in_millimetres(None).filter(|&nominal| nominal > 0.0);
        }
        for &wall in &layout.minimum {
            self.amount(row, wall, unit, above, f64::max).into_iter().for_each(|amount| design.add_minimum(amount));
        }
        for &wall in &layout.allowance {
            self.amount(row, wall, unit, above, f64::min).into_iter().for_each(|amount| design.add_allowance(amount));
        }
        design.or(self.design_of_part(row, unit, above))
    }

    /// What a row gives for one of its columns of readings only.
    pub(super) fn design_of_own_walls(&mut self, facts: &RowFacts<'a>, reading: u32, above: &mut Above<'a>) -> Design {
        let mut design = Design::default();
        for own in self.layout.own_walls.iter().filter(|own| own.reading == reading) {
            let amount = self.amount(facts.row, own.wall, facts.unit, above, f64::max);
            design = design.with(Design::stating(own.role, amount));
        }
        design
    }

    /// What the titles state for a part that the row names.
    fn design_of_part(&self, row: Row, unit: f64, above: &Above) -> Design {
        if self.context.of_parts.is_empty() {
            return Design::default();
        }
        let mut texts = Vec::new();
        let mut names = Vec::new();
        for (column, header) in &self.layout.headers {
            let is_name = self.layout.name_columns().any(|own| own == *column);
            // A blank name repeats the one above it.
            let standing = above.ids[*column as usize].filter(|_| is_name);
            let Some(id) = self.sheet.shown_id(row, *column).or(standing) else { continue };
            let text = self.sheet.value(id).text();
            let key = spelling::key(&text, false);
            let describes_place = is_name || above.data_columns.iter().all(|data| column < data);
            names.extend(describes_place.then(|| key.clone()));
            texts.extend([key, spelling::key(&format!("{header} {text}"), false)]);
        }
        let is_whole_cell =
            |part: &str| texts.iter().any(|text| text == part || Some(text.as_str()) == part.strip_suffix('s'));
        let is_named = |part: &str| is_whole_cell(part) || names.iter().any(|name| spelling::is_of_kind(name, part));
        self.context.design_of_parts(is_named, unit)
    }

    /// `cautious` chooses between several numbers in the cell.
    fn amount(
        &mut self,
        row: Row<'a>,
        wall: WallColumn,
        unit: f64,
        above: &mut Above<'a>,
        cautious: fn(f64, f64) -> f64,
    ) -> Option<Amount> {
        let value = self.carried(row, wall.column, above)?;
        if self.sheet.marks.is_struck(row.index(), wall.column) {
            return None;
        }
        if wall.holds_pairs {
            // The nominal is the greater of the two.
            let halves: Vec<Measure> = value.text().split('/').map(|half| Measure::of(half.trim())).collect();
            let lengths = halves.into_iter().filter_map(|half| half.length(wall.scale.factor(unit)));
            return lengths.reduce(|a, b| if cautious(a, b) == a { b } else { a }).map(tidied).map(Amount::Millimetres);
        }
        let is_worded = matches!(value.measure, Measure::Annotated(_) | Measure::Garbled | Measure::Nothing)
            && wall.scale != Scale::Size;
        let in_words =
            || lengths_in(&value.text()).filter_map(|found| found.length(wall.scale.factor(unit))).reduce(cautious);
        let is_share = || matches!(wall.scale, Scale::Share(_)) || value.text().contains('%');
        let amount = (is_worded && !is_share())
            .then(in_words)
            .flatten()
            .map(Amount::Millimetres)
            .or(wall.scale.of_cell(value, unit));
        let is_sound =
            |amount: &Amount| amount.in_millimetres(Some(1.0)).is_some_and(|length| (0.0..THICKEST).contains(&length));
        if !amount.as_ref().map_or(value.measure == Measure::Nothing, is_sound) {
            let message =
                format!("\"{}\" is not a thickness, and is not used. Correct it, or clear the cell", value.text());
            self.notice("unreadable-cell", row, wall.column, message);
        }
        amount.filter(is_sound)
    }

    /// The design data of a row whose value is said to be that, and no reading.
    pub(super) fn design_in_values(&self, row: Row, role: Role, unit: f64) -> Design {
        let column = &self.layout.readings[0];
        Design::stating(role, row.get(column.column).and_then(|value| column.scale.of_cell(value, unit)))
    }

    /// What a column of readings has from a note in its header, from the titles of a part that it names, and from the
    /// rows headed "Nominal" or "T-min" at either end of the table.
    pub(super) fn designs_of_columns(&self) -> Vec<Design> {
        let unit = self.layout.unit.map_or(1.0, |unit| unit.factor);
        let in_header = |reading: &ReadingColumn| {
            let heading = self.block.headings.iter().find(|heading| heading.index == reading.column)?;
            let in_note = heading.note.as_deref().map(|note| design_in_note(note, reading.scale.factor(unit)));
            Some(in_note.unwrap_or_default().or(self.context.design_of_header(&heading.text, unit)))
        };
        let mut designs: Vec<Design> =
            self.layout.readings.iter().map(|reading| in_header(reading).unwrap_or_default()).collect();
        let rows = self.sheet.rows(self.block.rows.clone());
        for row in rows.clone().rev().take(EDGE_ROWS).chain(rows.take(EDGE_ROWS)) {
            self.as_design_row(row, &mut designs);
        }
        designs
    }

    /// Points of one survey that have different design data are different walls, and so locations of their own.
    pub(super) fn part_unlike_walls(&self, above: &mut Above) {
        let readings = &self.layout.readings;
        let is_point = |at: &usize| above.locations[*at].is_none() && above.designs[*at] != Design::default();
        let points: Vec<usize> = (0..readings.len()).filter(is_point).collect();
        let differ = |pair: &[usize]| {
            readings[pair[0]].when == readings[pair[1]].when && above.designs[pair[0]] != above.designs[pair[1]]
        };
        if points.windows(2).any(differ) {
            for (location, point) in above.locations.iter_mut().zip(&mut above.points) {
                *location = location.or_else(|| Some(std::mem::take(point)));
            }
        }
    }

    /// Takes in a row that gives design data for each column of readings, and says whether it was one.
    pub(super) fn as_design_row(&self, row: Row, designs: &mut [Design]) -> bool {
        let readings = &self.layout.readings;
        let is_text = |value: &Value| value.measure == Measure::Nothing;
        let leading = row.iter().take_while(|(column, _)| readings.first().is_some_and(|first| *column < first.column));
        // In a row of readings, more than one cell stands before them.
        let Some(label) =
            leading.clone().next().filter(|first| readings.len() > 1 && is_text(first.1) && leading.count() <= 2)
        else {
            return false;
        };
        let may_be_design = |label: &Label| {
            let by_role = label.role().is_some_and(|role| role.is_design_data() || role == Role::Thickness);
            by_role || self.says_new(row, label)
        };
        let is_minimum = self.layout.has_locations_across && names_minimum(&label.1.text());
        if !is_minimum && !may_be_design(label.1.label()) {
            return false;
        }
        // A code or its clause may follow the words.
        let text = label.1.text();
        let cites_code = |(_, rest): &(&str, &str)| rest.contains(|c: char| c.is_ascii_digit());
        let words = text.split_once('(').filter(cites_code).map_or(&text[..], |split| split.0);
        let label = Label::of(&words.replace(|c: char| c.is_ascii_digit(), ""));
        // A bare "Minimum" under the readings is the least of them.
        let role = match label.role().filter(|_| label.is_whole()) {
            _ if is_minimum => Role::Minimum,
            Some(Role::Minimum) if label.rank() == 0 && !self.is_above_readings(row) => return false,
            _ if self.says_new(row, &label) => Role::Nominal,
            Some(role) if role.is_design_data() => role,
            _ => return false,
        };
        let scale = if label.percent { Scale::Share(100.0) } else { Scale::of(label.length_unit()) };
        let unit = self.layout.unit.map_or(1.0, |unit| unit.factor);
        let amounts: Vec<Option<Amount>> =
            readings.iter().map(|reading| scale.of_cell(row.get(reading.column)?, unit)).collect();
        if amounts.iter().flatten().count() < 2 {
            return false;
        }
        for (design, amount) in designs.iter_mut().zip(amounts) {
            // Of two rows of minimums, the greater counts.
            *design = Design::stating(role, amount).with(*design);
        }
        true
    }

    /// In a table with a row for each survey, an undated row that is headed "New" or "New thickness".
    fn says_new(&self, row: Row, label: &Label) -> bool {
        let is_of_wall = if label.role() == Some(Role::Thickness) { label.is_whole() } else { !label.has_words };
        let is_dated =
            self.layout.date_columns().filter_map(|column| row.get(column)).any(|value| value.date(false).is_some());
        self.layout.has_locations_across && label.era == Some(Era::Present) && is_of_wall && !is_dated
    }

    fn is_above_readings(&self, row: Row) -> bool {
        let mut before = self.sheet.rows(self.block.rows.clone()).take_while(|other| other.index() < row.index());
        before.all(|other| {
            self.sheet.value(other.cells[0].value).label().role().is_some_and(|role| !role.names_a_place())
        })
    }
}
