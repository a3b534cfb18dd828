//! What a row is about: which place, or a heading, a summary or a replacement.

use super::{Above, Walk};
use crate::cells::{Content, Row, Value};
use crate::numbers::Measure;
use crate::readings::NameId;
use crate::vocabulary::{VOCABULARY, words};

impl<'a> Walk<'a> {
    /// The component and location of a row. A blank name repeats the one above it.
    pub(super) fn place(&mut self, row: Row<'a>, above: &mut Above<'a>) -> Option<(NameId, NameId)> {
        let layout = self.layout;
        let follows = above.row.is_some_and(|last| last.index() + 1 == row.index());
        let says_more = layout
            .point
            .into_iter()
            .chain(self.date_columns())
            .chain(layout.age.map(|age| age.0))
            .any(|column| row.id(column).is_some());
        let new_component = layout
            .component
            .iter()
            .any(|&column| row.id(column).is_some_and(|id| above.ids.get(column as usize) != Some(&Some(id))));
        if new_component {
            let walls = layout.nominal.iter().chain(&layout.minimum).map(|wall| &wall.0).chain(&layout.in_service);
            layout
                .location
                .iter()
                .chain(walls)
                .for_each(|&column| above.ids.get_mut(column as usize).into_iter().for_each(|id| *id = None));
        }
        let unnamed = !layout.location.is_empty() && layout.location.iter().all(|&column| row.id(column).is_none());
        // Where a location's cell is blank in a row that names its component, it was forgotten, not repeated.
        let names_component = layout.component.iter().any(|&column| row.id(column).is_some())
            && above.row.is_some_and(|last| layout.location.iter().any(|&c| last.id(c).is_some()));
        let component = self.joined(row, &layout.component, above);
        if unnamed && (!(follows || says_more) || (names_component && !self.locations_come_in_blocks())) {
            return None;
        }
        let stated = |walk: &mut Self, name: Option<String>| name.map(|name| walk.out.names.id(&name));
        let component =
            component.or_else(|| stated(self, self.context.component.clone().map(|found| found.0))).unwrap_or_default();
        let location = match self.joined(row, &layout.location, above) {
            None if layout.location.is_empty() => {
                let own = self.sheet.name.clone().unwrap_or_else(|| crate::context::stem(&self.sheet.file).into());
                stated(self, self.context.location.clone().or(Some(own)))
            }
            named => named,
        };
        Some((component, location?))
    }

    fn locations_come_in_blocks(&self) -> bool {
        let rows = self.sheet.rows(self.block.rows.clone()).take(200);
        let blank =
            rows.clone().filter(|row| self.layout.location.iter().all(|&column| row.id(column).is_none())).count();
        3 * blank >= rows.count()
    }

    fn joined(&mut self, row: Row, columns: &[u32], above: &mut Above) -> Option<NameId> {
        let mut joined = None;
        for &column in columns {
            let id = match above.ids.get_mut(column as usize) {
                Some(slot) => {
                    *slot = row.id(column).filter(|&id| !is_ditto(&self.sheet.values[id as usize])).or(*slot);
                    *slot
                }
                None => row.id(column),
            };
            let Some(name) = id.map(|id| self.name(id, above).0) else { continue };
            joined = Some(joined.map_or(name, |first| {
                let text = format!("{} / {}", self.out.names.text(first), self.out.names.text(name));
                self.out.names.id(&text)
            }));
        }
        joined
    }

    pub(super) fn name(&mut self, id: u32, above: &mut Above) -> (NameId, bool) {
        above.names.resize(above.names.len().max(id as usize + 1), None);
        *above.names[id as usize].get_or_insert_with(|| {
            let text = self.sheet.values[id as usize].text();
            (self.out.names.id(&text.split_whitespace().collect::<Vec<_>>().join(" ")), is_summary(&text))
        })
    }

    /// A row that heads the rows below it with a component or a date.
    pub(super) fn heading(&mut self, row: Row<'a>, above: &mut Above<'a>) {
        let before = self.context.clone();
        *self.context = self.context.updated(self.sheet, std::iter::once(row));
        let (column, first) = (row.cells[0].column, &self.sheet.values[row.cells[0].value as usize]);
        if row.cells.len() == 1 && self.layout.component.contains(&column) && (column as usize) < above.ids.len() {
            above.ids[column as usize] = row.id(column);
        } else if row.cells.len() == 1 && self.context.date == before.date && self.context.component == before.component
        {
            // A lone name in the first column, where no column names components.
            let is_name =
                first.text().chars().count() <= 40 && first.measure.plain().is_none() && !first.text().contains(':');
            let heads_table = row.index() == self.sheet.row(self.block.rows.start).index();
            let in_sections = self.context.component.as_ref().is_some_and(|found| found.1 == 0);
            if is_name
                && self.layout.component.is_empty()
                && (heads_table || in_sections)
                && !words(&first.text()).iter().any(|w| VOCABULARY.generic.has(w))
            {
                self.context.component = Some((first.text().into(), 0));
            }
        }
        above.row = None;
    }

    pub(super) fn is_key(&self, row: Row) -> bool {
        row.iter().next().is_some_and(|(_, first)| {
            first.text().ends_with(':') || first.label().meaning.is_some_and(|meaning| meaning.whole)
        })
    }

    pub(super) fn sums_up(&mut self, row: Row, above: &mut Above) -> bool {
        let first = row.cells[0];
        let leads = first.column < self.layout.readings[0].column
            && self.sheet.values[first.value as usize].measure == Measure::Nothing;
        let is_dated = self
            .date_columns()
            .chain(self.layout.age.map(|age| age.0))
            .any(|column| row.get(column).is_some_and(|value| value.measure != Measure::Nothing));
        let ids = self.layout.location.iter().filter_map(|&column| row.id(column)).chain(leads.then_some(first.value));
        !is_dated && ids.collect::<Vec<_>>().into_iter().any(|id| self.name(id, above).1)
    }

    pub(super) fn is_replaced(&self, row: Row, above: &mut Above) -> bool {
        let columns = self
            .layout
            .event
            .iter()
            .map(|&column| (column, true))
            .chain(self.layout.remarks.iter().map(|&column| (column, false)));
        columns.filter_map(|(column, is_event)| Some((column, row.id(column)?, is_event))).any(
            |(column, id, is_event)| {
                *above.events.entry((id, is_event)).or_insert_with(|| {
                    let said = words(&self.sheet.values[id as usize].text());
                    let header = self
                        .block
                        .columns
                        .iter()
                        .find(|own| own.index == column)
                        .map(|own| words(&own.text))
                        .unwrap_or_default();
                    let ticked = VOCABULARY.replaced.any_of(&header) && said.len() == 1 && VOCABULARY.yes.any_of(&said);
                    // Among remarks, "new" alone says too little, and a sentence may speak of the future.
                    let plainly = is_event
                        || (said.len() <= 2 && !said.iter().any(|word| word == "new" || word.starts_with("нов")));
                    ticked || (plainly && VOCABULARY.replaced.any_of(&said) && !VOCABULARY.not_yet.any_of(&said))
                })
            },
        )
    }
}

fn is_summary(text: &str) -> bool {
    let said = words(text);
    let is_plain = |word: &String| {
        [&VOCABULARY.summary, &VOCABULARY.generic, &VOCABULARY.filler].iter().any(|list| list.has(word))
            || ["mm", "in", "мм", "dev", "value"].contains(&&word[..])
    };
    VOCABULARY.summary.any_of(&said) && said.iter().all(is_plain)
}

fn is_ditto(value: &Value) -> bool {
    matches!(&value.content, Content::Text(text) if ["\"", "〃", "-\"-", "-//-", "-«-", "ditto", "то же"].contains(&&text[..]))
}
