//! What a row is about: which place, or a heading or a summary.

use super::{Above, Walk};
use crate::cells::{Content, Row, Value};
use crate::layout::{kinds, sections};
use crate::numbers::Measure;
use crate::phrases::{is_calibration, is_summary, names_a_section, says_foretold};
use crate::readings::NameId;
use crate::vocabulary::Role;
use crate::vocabulary::VOCABULARY;
use crate::words::words;

/// A title of more characters than this is a sentence, and no name.
const LONGEST_NAME: usize = 40;

/// A text in a column of names.
#[derive(Clone, Copy)]
pub struct Name {
    id: NameId,
    /// Such as "Average".
    is_summary: bool,
    is_test_block: bool,
}

impl<'a> Walk<'a> {
    /// The component and location of a row. A blank name repeats the one above it.
    pub(super) fn place(&mut self, row: Row<'a>, above: &mut Above<'a>) -> Option<(NameId, NameId)> {
        let layout = self.layout;
        let is_new = |&column: &u32| row.id(column).is_some_and(|id| above.ids.get(column as usize) != Some(&Some(id)));
        if let Some(changed) = layout.component.iter().copied().find(is_new) {
            let walls = layout.wall_columns().map(|wall| &wall.column).chain(&layout.in_service);
            let is_dittoed = |column: u32| row.get(column).is_some_and(|value| value.is_ditto);
            // A name left of the one that has changed heads a larger block.
            let within = layout.location.iter().filter(|&&column| column > changed);
            for &column in within.chain(walls).filter(|&&column| !is_dittoed(column)) {
                above.ids.get_mut(column as usize).into_iter().for_each(|id| *id = None);
            }
        }
        let component = self.joined(row, &layout.component, above);
        let is_unnamed = self.lacks_location(row, above);
        // Numbers with no name, date or limit beside them are a sum or a note.
        let facts = layout
            .component
            .iter()
            .copied()
            .chain(layout.date_columns())
            .chain(layout.wall_columns().map(|wall| wall.column));
        if is_unnamed && (layout.is_register() || facts.into_iter().all(|column| row.id(column).is_none())) {
            return None;
        }
        let stated = self.context.component.as_ref().filter(|_| component.is_none());
        let component = component.or(stated.map(|found| self.out.names.id(&found.0))).unwrap_or_default();
        let location = match self.joined(row, &layout.location, above) {
            _ if is_unnamed => self.name_of_row(row, above)?,
            None if layout.has_locations_across || layout.is_register() => NameId::default(),
            None if layout.location.is_empty() => {
                let own = self.sheet.name.as_deref().unwrap_or(crate::context::stem(&self.sheet.file));
                self.out.names.id(self.context.location.as_deref().unwrap_or(own))
            }
            Some(name) => name,
            None => self.name_of_row(row, above)?,
        };
        Some((component, above.title.map_or(location, |title| self.join(title, location, above))))
    }

    /// A row whose location was forgotten is a place of its own, so that a thin wall in it is not lost.
    fn name_of_row(&mut self, row: Row, above: &Above) -> Option<NameId> {
        above
            .data_columns
            .iter()
            .filter_map(|&column| row.get(column))
            .find(|value| super::cell::says_something(value))?;
        let name = format!("{} row {}", self.sheet.place(), row.index() + 1);
        let message = format!(
            "this row has readings and no location, so it is assessed by itself, as \"{name}\". Type the location in"
        );
        self.notice("no-location", row, self.name_column(), message);
        Some(self.out.names.id(&name))
    }

    pub(super) fn name_column(&self) -> u32 {
        self.layout.location.last().copied().filter(|&column| sections::level_of(column).is_none()).unwrap_or(0)
    }

    /// Whether a row's location was forgotten, and not left blank because it repeats the one above.
    fn lacks_location(&self, row: Row, above: &Above) -> bool {
        let layout = self.layout;
        let is_filled = |column: u32| self.sheet.shown_id(row, column).is_some();
        if layout.location.is_empty() || layout.location.iter().copied().any(is_filled) {
            return false;
        }
        let follows = above.row.is_some_and(|last| last.index() + 1 == row.index());
        let says_more = layout
            .point
            .iter()
            .copied()
            .chain(layout.date_columns())
            .chain(layout.age.map(|age| age.0))
            .chain(layout.era)
            .any(is_filled);
        let names_component = layout.component.iter().any(|&column| row.id(column).is_some())
            && above.row.is_some_and(|last| layout.location.iter().any(|&column| last.id(column).is_some()));
        !(follows || says_more) || (names_component && !above.locations_come_in_blocks)
    }

    pub(super) fn locations_come_in_blocks(&self) -> bool {
        let rows = self.sheet.rows(self.block.rows.clone()).take(200);
        let is_blank = |row: &Row| self.layout.location.iter().all(|&column| row.id(column).is_none());
        3 * rows.clone().filter(is_blank).count() >= rows.count()
    }

    /// A blank point is none, unless it is merged with the one above.
    pub(super) fn point(&mut self, row: Row, above: &mut Above) -> NameId {
        let mut point = NameId::default();
        for id in self.layout.point.iter().filter_map(|&column| self.sheet.shown_id(row, column)) {
            let name = self.name(id, above).id;
            point = self.join(point, name, above);
        }
        point
    }

    fn joined(&mut self, row: Row, columns: &[u32], above: &mut Above) -> Option<NameId> {
        let mut joined = None;
        for &column in columns {
            let name = match sections::level_of(column) {
                Some(level) => above.sections.title(level),
                None => self.standing_name(row, column, above),
            };
            let Some(name) = name else { continue };
            joined = Some(joined.map_or(name, |first| self.join(first, name, above)));
        }
        joined
    }

    /// The name in a cell, or the last one above it.
    fn standing_name(&mut self, row: Row, column: u32, above: &mut Above) -> Option<NameId> {
        let slot = &mut above.ids[column as usize];
        *slot = row.id(column).filter(|&id| !self.sheet.value(id).is_ditto).or(*slot);
        let id = (*slot)?;
        if self.layout.kind == Some(column) {
            let tag = self.sheet.value(id).text();
            return Some(self.out.names.id(kinds::place_in_tag(&tag).unwrap_or(&tag)));
        }
        Some(self.name(id, above).id)
    }

    /// Two parts of a name as one. Either may be none.
    pub(super) fn join(&mut self, first: NameId, second: NameId, above: &mut Above) -> NameId {
        if first == NameId::default() || second == NameId::default() {
            return first.max(second);
        }
        *above.joined_names.entry((first, second)).or_insert_with(|| self.out.names.joined(first, second))
    }

    fn name(&mut self, id: u32, above: &mut Above) -> Name {
        above.names.resize(above.names.len().max(id as usize + 1), None);
        *above.names[id as usize].get_or_insert_with(|| {
            let text = self.sheet.value(id).text();
            let id = self.out.names.id(&text.split_whitespace().collect::<Vec<_>>().join(" "));
            Name { id, is_summary: is_summary(&text), is_test_block: is_calibration(&text) }
        })
    }

    /// A row that heads the rows below it with a component or a date.
    pub(super) fn heading(&mut self, row: Row<'a>, above: &mut Above<'a>) {
        let before = self.context.clone();
        *self.context = self.context.updated(self.sheet, std::iter::once(row));
        above.row = None;
        self.note_dated_title(row, above);
        let [cell] = row.cells else { return };
        let first = self.sheet.value(cell.value);
        let says_nothing_known = self.context.date == before.date && self.context.component == before.component;
        if !names_a_section(first) {
            return;
        }
        let announced = self.context.component.as_ref().filter(|_| self.context.component != before.component);
        let announced = announced.map(|found| self.out.names.id(&found.0));
        let title = announced.unwrap_or_else(|| self.name(cell.value, above).id);
        above.sections.pass_title(title);
        if self.layout.component.contains(&cell.column) {
            above.ids[cell.column as usize] = Some(cell.value);
        } else if says_nothing_known && self.layout.component.is_empty() {
            // A lone name in the first column, where no column names components.
            let text = first.text();
            let is_name =
                text.chars().count() <= LONGEST_NAME && first.measure.plain().is_none() && !text.contains(':');
            let heads_table = row.index() == self.sheet.row(self.block.rows.start).index();
            let in_sections = self.context.component.as_ref().is_some_and(|found| found.1 == 0);
            if is_name && (heads_table || in_sections) && !VOCABULARY.generic.any_of(&words(&text)) {
                self.context.component = Some((text.into(), 0));
            }
        }
    }

    /// A gauge's log has the readings of its test block among the others.
    pub(super) fn is_of_test_block(&mut self, row: Row, above: &mut Above) -> bool {
        let mut ids = self.layout.location.iter().filter_map(|&column| row.id(column));
        ids.any(|id| self.name(id, above).is_test_block)
    }

    pub(super) fn sums_up(&mut self, row: Row, above: &mut Above) -> bool {
        let layout = self.layout;
        let is_foretold = |value: &Value| match &value.content {
            Content::Text(text) => text.starts_with(char::is_alphabetic) && says_foretold(text),
            _ => false,
        };
        if layout.date_columns().all(|column| row.get(column).is_some_and(is_foretold))
            && layout.date_columns().next().is_some()
        {
            return true;
        }
        let mut times = layout.date_columns().chain(layout.age.map(|age| age.0));
        let tells_time = |value: &Value| value.measure != Measure::Nothing || value.date(false).is_some();
        if times.any(|column| row.get(column).is_some_and(tells_time)) {
            return false;
        }
        let first = row.cells[0];
        // Under the dates of a table with a row for each survey may stand "Rate" or "Loss".
        let label = || self.sheet.value(first.value).label();
        let stands_for_date = layout.date_columns().any(|column| column == first.column);
        if stands_for_date && label().role().is_some_and(|role| role.is_needless() || role == Role::Loss) {
            return true;
        }
        let leads = above.data_columns.iter().all(|&column| first.column < column)
            && self.sheet.value(first.value).measure == Measure::Nothing;
        let mut ids = layout.location.iter().filter_map(|&column| row.id(column)).chain(leads.then_some(first.value));
        ids.any(|id| self.name(id, above).is_summary)
    }
}
