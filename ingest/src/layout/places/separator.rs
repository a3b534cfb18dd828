//! Finds the column that tells apart the rows which share a name.

use super::Naming;
use super::histories::Histories;
use crate::Error;
use crate::cells::Value;
use crate::dates::{DateOrder, SAME_CAMPAIGN};
use crate::layout::behaviour::{groups, split};
use crate::layout::table::Column;
use crate::layout::{Layout, sections};
use crate::vocabulary::Role;
use foldhash::HashSet;

/// What a column would do for the names.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Effect {
    /// Its header says that it is a name, and it tells rows apart.
    Names,
    /// It tells rows apart as a name would.
    Separates,
    /// It tells them apart, and may be a name, a date or a mere number.
    Unclear,
}

fn count_names(names: &[Option<u32>]) -> usize {
    names.iter().collect::<HashSet<_>>().len()
}

impl<'n> Naming<'n> {
    /// The column that best tells apart the rows which share a name.
    pub(super) fn separator(&self, layout: &Layout) -> Result<Option<u32>, Error> {
        if layout.is_register() && layout.name_columns().next().is_none() {
            return Ok(None);
        }
        let candidates = self.candidates(layout);
        let is_open = |&level: &u32| {
            layout.name_columns().all(|column| column != level) && count_names(&self.table.names(level)) > 1
        };
        let levels: Vec<u32> =
            sections::COLUMNS.into_iter().take_while(|&level| self.has_titles(level)).filter(is_open).collect();
        let spare_dates: Vec<&Column> = self.spare_dates(layout).collect();
        if candidates.is_empty() && levels.is_empty() && spare_dates.is_empty() {
            return Ok(None);
        }
        let places = groups(self.table, layout.name_columns());
        let before = Histories::of(&self.walls, &places);
        let after = |column: u32| Histories::of(&self.walls, &split(&places, &self.table.names(column)));
        let rated = |column: &&'n Column| {
            let after = after(column.index);
            let effect = self.effect(layout, column, &before, &after)?;
            Some((effect, column.profile.is_unique_to_rows(), after.clashes, after.places, column.index))
        };
        let rated_level = |&level: &u32| {
            let after = after(level);
            let separates = after.clashes < before.clashes || before.is_untangled_by(&after);
            separates.then_some((Effect::Separates, false, after.clashes, after.places, level))
        };
        let of_sections = levels.iter().filter_map(rated_level);
        let parts_surveys =
            |column: &&Column| 2 * after(column.index).clashes < before.clashes && self.spans_campaigns(column);
        match candidates.iter().filter_map(rated).chain(of_sections).min() {
            Some((Effect::Unclear, .., column)) => Err(self.question(layout, self.table.column(column))),
            Some((.., column)) => Ok(Some(column)),
            None => spare_dates
                .into_iter()
                .find(parts_surveys)
                .map_or(Ok(None), |column| Err(self.question(layout, column))),
        }
    }

    /// Where the rows have no dates or ages of their own: the columns of dates whose headers call them something else.
    fn spare_dates(&self, layout: &Layout) -> impl Iterator<Item = &'n Column> {
        let lacks_time = layout.date_columns().next().is_none() && layout.age.is_none() && !layout.is_register();
        let is_open = lacks_time && !self.table.mapped.contains(&Role::Date) && !self.table.is_mapped_whole();
        let is_spare = |column: &&Column| layout.is_free(column.index) && !column.is_mapped;
        self.table.columns.iter().filter(move |column| is_open && column.profile.holds_dates()).filter(is_spare)
    }

    /// Whether a column's dates are too far apart for one survey.
    fn spans_campaigns(&self, column: &Column) -> bool {
        let day = |value: &Value| value.date(self.table.sheet.epoch_1904)?.under(Some(DateOrder::Dmy));
        let days = || self.table.cells(column.index).filter_map(day);
        days().min().zip(days().max()).is_some_and(|(first, last)| (last - first).num_days() as f64 > SAME_CAMPAIGN)
    }

    fn has_titles(&self, level: u32) -> bool {
        self.table.names(level).iter().any(Option::is_some)
    }

    fn effect(&self, layout: &Layout, column: &Column, before: &Histories, after: &Histories) -> Option<Effect> {
        let ends_clashes = after.clashes < before.clashes;
        let profile = &column.profile;
        if let Some(role) = column.role().filter(|role| role.names_a_place()) {
            // One name under two lines or two vessels is two places, whenever they were measured.
            let is_parent = role == Role::Component && column.label.rank() > 2 && after.places > before.places;
            return (ends_clashes || is_parent || before.is_untangled_by(after)).then_some(Effect::Names);
        }
        if before.is_clean() {
            return None;
        }
        if profile.holds_dates() {
            return (2 * after.clashes < before.clashes).then_some(Effect::Unclear);
        }
        let is_given_once =
            self.table.sample().next().is_some_and(|row| row.id(column.index).is_some()) && after.clashes == 0;
        if 10 * profile.filled < 9 * before.rows && !is_given_once {
            return None;
        }
        if before.is_untangled_by(after)
            && !profile.is_unique_to_rows()
            && (after.has_history() || !profile.is_mostly_numbers())
        {
            return Some(Effect::Separates);
        }
        if !ends_clashes {
            return None;
        }
        let is_doubtful = before.disagreements > 0 && column.role().is_none();
        if before.has_history() {
            return match (before.recurs_in(after), before.adds_histories(after)) {
                (true, true) => Some(Effect::Separates),
                (true, false) => is_doubtful.then_some(Effect::Unclear),
                (false, _) => None,
            };
        }
        // With one survey, nothing can be seen to come again. A few clashes are repeats, and many are not.
        let has_surveys_across = layout.has_surveys_across();
        match profile.is_unique_to_rows() && !has_surveys_across {
            // A row holds its place's whole history, so another row is another place.
            _ if has_surveys_across && column.role().is_none() => Some(Effect::Separates),
            _ if 10 * before.clashes < before.rows || (before.clashes == 1 && before.rows > 2) => None,
            true if layout.location.is_empty() => Some(Effect::Separates),
            true => (is_doubtful && 2 * before.disagreements >= before.clashes).then_some(Effect::Unclear),
            false if !has_surveys_across && self.counts_time(layout, column) => Some(Effect::Unclear),
            false => Some(Effect::Separates),
        }
    }

    /// Whether the walls of each place fall as the column's number rises, as they would with an age.
    fn counts_time(&self, layout: &Layout, column: &Column) -> bool {
        let places = groups(self.table, layout.name_columns());
        let number = |id: Option<u32>| {
            let value = self.table.sheet.value(id?);
            value.measure.plain().or_else(|| value.label().number.map(f64::from))
        };
        let rows = places.into_iter().zip(self.table.names(column.index)).zip(&self.walls.thinnest);
        let mut rows: Vec<(u32, f64, f64)> =
            rows.filter_map(|((place, id), wall)| Some((place, number(id)?, (*wall)?))).collect();
        rows.sort_by(|a, b| a.0.cmp(&b.0).then(a.1.total_cmp(&b.1)));
        let steps = rows.windows(2).filter(|pair| pair[0].0 == pair[1].0 && pair[0].1 != pair[1].1);
        let falls = steps.clone().filter(|pair| pair[1].2 < pair[0].2).count();
        falls >= 3 && rows.iter().all(|row| row.1 >= 0.0) && 10 * falls >= 8 * steps.count()
    }

    fn question(&self, layout: &Layout, column: &Column) -> Error {
        let mut asking = self.table.asking(column);
        if column.profile.holds_dates() || column.profile.holds_years() {
            asking = asking.or_only("the readings were taken on these dates", "date");
        } else if column.profile.is_mostly_numbers() && layout.date_columns().next().is_none() {
            asking = asking.or_only("it is the age of the metal in years", "age");
        }
        let asking = asking.or_another("it is part of the name of the place", "location").or_ignored();
        asking.ask("Some rows have the same location and date, and differ in this column. They may be different places or surveys")
    }
}
