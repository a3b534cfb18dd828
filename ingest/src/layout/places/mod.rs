//! Finds the columns that name the component, the location and the point.
//!
//! The headers give a first name. Then, as long as rows share a name and differ, the column that tells them apart is
//! added to it.

mod histories;
mod separator;

use crate::cells::Value;
use crate::context::Context;
use crate::layout::behaviour::{Behaviour, Walls, count_groups, groups, split};
use crate::layout::readings::is_own_place;
use crate::layout::table::{Column, Table};
use crate::layout::{Layout, kinds, sections};
use crate::mapping::same_header;
use crate::numbers::Measure;
use crate::vocabulary::{Role, VOCABULARY};
use crate::words::header_words;
use crate::{Error, Notice};
use foldhash::HashSet;
use histories::Histories;

/// If fewer than one row in so many repeats a distant one, those are retests.
const DISTANT_REPEATS: usize = 4;

#[derive(Debug, Clone, Copy, PartialEq)]
enum Level {
    Component,
    Location,
    Point,
}

/// A header that one table has needed in its names. Every table with that header must use it, or the surveys of one
/// place would not meet.
#[derive(Debug, Clone, PartialEq)]
pub struct NamePart {
    header: String,
    level: Level,
}

impl NamePart {
    pub fn is_headed(&self, header: &str) -> bool {
        !header.is_empty() && same_header(&self.header, header)
    }
}

pub fn find(table: &Table, context: &Context, layout: &mut Layout) -> Result<(), Error> {
    let naming = Naming { table, walls: Walls::of(table, layout) };
    naming.by_headers(layout);
    let is_unnamed =
        layout.location.is_empty() && !layout.has_locations_across && !table.mapped.contains(&Role::Location);
    // A historian's tag, such as `WT101.WallThk`, names the place and the kind of value at once.
    let is_tag = |&kind: &u32| table.cells(kind).all(|value| kinds::place_in_tag(&value.text()).is_some());
    layout.location.extend(layout.kind.filter(|_| is_unnamed).filter(is_tag));
    if is_unnamed && layout.location.is_empty() {
        naming.by_values(layout);
    }
    naming.add_leading_tags(layout);
    naming.lift_points(layout);
    for part in &table.given.hindsight.name_parts {
        let column = table.columns.iter().find(|c| part.is_headed(&c.text) && layout.is_free(c.index) && !c.is_mapped);
        column.into_iter().for_each(|column| level_of(layout, part.level).push(column.index));
    }
    naming.separate(layout)?;
    if is_unnamed && layout.location.is_empty() {
        naming.without_locations(context, layout)?;
    }
    put_in_order(layout);
    naming.tell_of_distant_repeats(layout);
    Ok(())
}

/// Columns that were taken as readings by their values bring in rows, which may share a name.
pub fn separate_again(table: &Table, layout: &mut Layout) -> Result<(), Error> {
    Naming { table, walls: Walls::of(table, layout) }.separate(layout)?;
    put_in_order(layout);
    Ok(())
}

/// The titles of sections come first, and then the columns from left to right.
fn put_in_order(layout: &mut Layout) {
    layout.component.sort_by_key(|&column| sections::order_of(column));
    layout.location.sort_by_key(|&column| sections::order_of(column));
}

/// Such as "Level (mCD)", over a few values that come again.
fn holds_levels(column: &Column) -> bool {
    let names_level = column.role() == Some(Role::Depth)
        || (column.label.number.is_none() && VOCABULARY.own_places.any_of(&header_words(&column.text)));
    names_level && !column.label.speaks_of_wall && column.profile.repeats_values()
}

fn level_of(layout: &mut Layout, level: Level) -> &mut Vec<u32> {
    match level {
        Level::Component => &mut layout.component,
        Level::Location => &mut layout.location,
        Level::Point => &mut layout.point,
    }
}

struct Naming<'n> {
    table: &'n Table<'n>,
    walls: Walls,
}

impl<'n> Naming<'n> {
    fn named(&self, layout: &Layout, role: Role) -> Vec<&'n Column> {
        let is_usable = |column: &&Column| column.profile.filled > 0 && layout.is_free(column.index);
        self.table.with_role(role).into_iter().filter(is_usable).collect()
    }

    fn separate(&self, layout: &mut Layout) -> Result<(), Error> {
        while let Some(column) = self.separator(layout)? {
            let Some(level) = self.level_for(layout, column) else { break };
            self.add(layout, column, level);
        }
        Ok(())
    }

    /// The best header of each level, and every column that a mapping names.
    fn by_headers(&self, layout: &mut Layout) {
        for (role, level) in
            [(Role::Component, Level::Component), (Role::Location, Level::Location), (Role::Point, Level::Point)]
        {
            let (mapped, detected): (Vec<&Column>, Vec<&Column>) =
                self.named(layout, role).into_iter().partition(|c| c.is_mapped);
            let best = detected.into_iter().find(|column| !self.is_like_readings(column));
            level_of(layout, level).extend(best.into_iter().chain(mapped).map(|column| column.index));
        }
        // A register may give each run of locations by its first and its last.
        let ends_run = |column: &&Column| {
            layout.is_register() && header_words(&column.text).last().is_some_and(|word| word == "to")
        };
        let last_of_run = self.named(layout, Role::Location).into_iter().find(ends_run);
        layout.location.extend(last_of_run.map(|column| column.index));
        // "Point" names the location unless something more than a description does.
        // One "Location" for several components is the site.
        let has_components = layout.component.iter().any(|&index| self.table.column(index).profile.distinct > 1);
        let says_little = |&index: &u32| {
            let column = self.table.column(index);
            let is_site = has_components && column.label.rank() == 3 && !column.is_mapped;
            (column.label.rank() == 1 || is_site) && column.profile.distinct <= 1
        };
        if layout.location.iter().all(says_little) && self.point_recurs(layout) && !layout.has_locations_across {
            layout.location = vec![layout.point.remove(0)];
        }
    }

    /// Not so the clock position at which each survey found its least, where an unknown column names the places.
    fn point_recurs(&self, layout: &Layout) -> bool {
        let Some(&point) = layout.point.first() else { return false };
        let components = groups(self.table, layout.component.iter().copied());
        let under = |column: u32| Histories::of(&self.walls, &split(&components, &self.table.names(column)));
        let of_point = under(point);
        let names_better = |column: &&Column| {
            let own = under(column.index);
            column.role().is_none()
                && own.clashes == 0
                && own.has_history()
                && (of_point.clashes > 0 || own.places < of_point.places)
        };
        !self.candidates(layout).iter().any(names_better)
    }

    /// Numbers with decimals in the range of the walls, or any that follow them.
    fn is_like_readings(&self, column: &Column) -> bool {
        let one_place = vec![0; self.walls.times.len()];
        let is_first = column.index == self.table.columns[0].index;
        let behaviour =
            column.profile.is_mostly_numbers().then(|| Behaviour::of(self.table, column, &self.walls, &one_place));
        behaviour.flatten().is_some_and(|behaviour| {
            let is_named = column.role().is_some_and(Role::names_a_place) && column.label.is_whole();
            let is_named = is_named || holds_levels(column);
            let is_measured = column.profile.with_decimals > 0 && behaviour.in_range >= 0.5 && !is_first;
            !is_named && (is_measured || (behaviour.near >= 0.9 && behaviour.ratio >= 0.8 && behaviour.rows > 1))
        })
    }

    /// The free columns whose headers do not rule out a name.
    fn candidates(&self, layout: &Layout) -> Vec<&'n Column> {
        let first_data = layout.data_columns().into_iter().min().unwrap_or(u32::MAX);
        let stands_among_names = |column: &Column| {
            let is_distance = column.label.length_unit().is_some() && column.label.wall_unit().is_none();
            let is_depth_of_water = column.role() == Some(Role::Depth) && column.label.wall_unit().is_none();
            column.index < first_data && column.profile.repeats_values() && (is_distance || is_depth_of_water)
        };
        let could_be = |column: &&Column| {
            let by_header = match column.role() {
                // Decimals right of the readings are worked out from them.
                None => !column.label.percent && (column.index < first_data || column.profile.with_decimals == 0),
                // A depth of water or a length may tell places apart, where it stands among their names.
                Some(Role::Other | Role::Depth) if stands_among_names(column) => true,
                Some(Role::Other) => {
                    !column.profile.is_mostly_numbers()
                        && !column.profile.holds_dates()
                        && !column.profile.holds_sizes()
                }
                Some(role) => role.names_a_place(),
            };
            let is_usable = column.profile.filled > 0 && !column.is_mapped && !column.profile.holds_units();
            by_header && is_usable && layout.is_free(column.index) && !self.is_like_readings(column)
        };
        self.table.columns.iter().filter(could_be).collect()
    }

    /// Where no header names the locations: a column left of the readings whose values come again with each survey.
    fn by_values(&self, layout: &mut Layout) {
        let first_data = layout.data_columns().into_iter().min().unwrap_or(u32::MAX);
        let components = groups(self.table, layout.component.iter().copied());
        let before = Histories::of(&self.walls, &components);
        if layout.is_register() && !layout.component.is_empty() && before.clashes == 0 {
            return;
        }
        let fitness = |column: &&Column| {
            let after = Histories::of(&self.walls, &split(&components, &self.table.names(column.index)));
            let recurs = after.has_history() || !before.has_history();
            let tells_apart = after.clashes < before.clashes
                || after.places == 1
                || before.is_untangled_by(&after)
                || !before.has_history();
            let is_one_size = column.profile.is_constant() && column.profile.is_mostly_numbers();
            let is_name =
                column.role().is_none() && !column.profile.holds_dates() && !is_one_size && column.index < first_data;
            let is_text = !column.profile.is_mostly_numbers();
            (is_name && recurs && tells_apart).then_some((after.places > before.places, is_text, after.places))
        };
        let candidates = self.candidates(layout).into_iter().rev();
        let best = candidates.filter_map(|column| Some((fitness(&column)?, column.index))).max_by_key(|found| found.0);
        layout.location.extend(best.map(|found| found.1));
    }

    /// A distance or a section says little of a place, where the first column gives each its own tag, such as `C24`.
    fn add_leading_tags(&self, layout: &mut Layout) {
        let first = &self.table.columns[0];
        let says_little = |&index: &u32| {
            let column = self.table.column(index);
            !column.is_mapped && column.role() == Some(Role::Location) && column.label.rank() == 1
        };
        let is_tag = |value: &Value| value.measure == Measure::Nothing && value.text().contains(char::is_numeric);
        let holds_tags = first.role().is_none()
            && first.profile.is_unique_to_rows()
            && !first.profile.holds_dates()
            && self.table.cells(first.index).all(is_tag);
        let is_open = layout.is_free(first.index) && !first.is_mapped && !layout.location.is_empty();
        if holds_tags && layout.has_surveys_across() && is_open && layout.location.iter().all(says_little) {
            layout.location = vec![first.index];
        }
    }

    /// Under "Location" may stand the kind of fitting, while the points are numbered through the whole line.
    fn lift_points(&self, layout: &mut Layout) {
        let Some(&point) = layout.point.first().filter(|&&point| !self.table.column(point).is_mapped) else { return };
        let locations = groups(self.table, layout.component.iter().chain(&layout.location).copied());
        let runs = locations.chunk_by(|a, b| a == b).count();
        let points = groups(self.table, layout.component.iter().copied().chain([point]));
        let times: HashSet<i64> = self.walls.times.iter().copied().collect();
        let is_scattered = runs > count_groups(&locations) * times.len();
        if is_scattered
            && self.is_numbered_through(layout, point)
            && count_groups(&points) > count_groups(&locations)
            && self.table.column(point).profile.is_mostly_numbers()
        {
            layout.location.push(layout.point.remove(0));
        }
    }

    /// Whether no value of a column comes under two locations of one component.
    fn is_numbered_through(&self, layout: &Layout, column: u32) -> bool {
        let alone = groups(self.table, layout.component.iter().copied().chain([column]));
        let with_locations =
            layout.location.iter().fold(alone.clone(), |groups, &own| split(&groups, &self.table.names(own)));
        count_groups(&alone) == count_groups(&with_locations)
    }

    /// `None` if mappings have settled every level.
    fn level_for(&self, layout: &Layout, index: u32) -> Option<Level> {
        let column = self.table.real_column(index);
        let leads = column.is_none() || layout.component.iter().chain(&layout.location).all(|&other| index < other);
        // "Strake position" and "Plate position" name a location together.
        let rank_of = |&own: &u32| self.table.real_column(own).map(|own| own.label.rank());
        let has_equal = layout.location.iter().any(|own| rank_of(own) == rank_of(&index));
        let wanted = match column.and_then(|column| column.label.meaning) {
            Some(meaning) if meaning.role == Role::Component => Level::Component,
            Some(meaning) if meaning.role == Role::Point => Level::Point,
            Some(meaning) if meaning.role == Role::Location => match meaning.rank {
                3 if layout.component.is_empty() => Level::Component,
                2 if layout.point.is_empty() && !has_equal && !self.is_numbered_through(layout, index) => Level::Point,
                _ => Level::Location,
            },
            _ if leads && !layout.location.is_empty() => Level::Component,
            _ => Level::Location,
        };
        let is_open = |role| !self.table.mapped.contains(&role);
        let levels =
            [(Level::Component, Role::Component), (Level::Location, Role::Location), (Level::Point, Role::Point)];
        levels.into_iter().skip_while(|level| level.0 != wanted).find(|level| is_open(level.1)).map(|level| level.0)
    }

    fn add(&self, layout: &mut Layout, index: u32, level: Level) {
        level_of(layout, level).push(index);
        let Some(column) = self.table.real_column(index) else { return };
        layout.name_parts.push(NamePart { header: column.text.clone(), level });
        if !column.role().is_some_and(Role::names_a_place) {
            let message = format!(
                "{} is taken as part of each place's name, because without it several rows would be readings of \
                 one place. If those rows are indeed of one place, add --map ignore={}",
                column.title(),
                crate::cells::column_letters(index)
            );
            layout.notices.push(self.table.notice("column-assumed", column, message));
        }
    }

    /// Repeats are written down one after another. Names that come again further down, for the same survey, are more
    /// likely those of another part, which nothing in the table names.
    fn tell_of_distant_repeats(&self, layout: &mut Layout) {
        let places = groups(self.table, layout.name_columns());
        let surveys = places.into_iter().zip(&self.walls.times);
        let measured = surveys.zip(self.table.sample()).zip(&self.walls.thinnest).filter(|row| row.1.is_some());
        let mut runs: Vec<_> = measured.map(|row| row.0).collect();
        runs.dedup_by_key(|run| run.0);
        let mut seen = HashSet::default();
        let again: Vec<_> = runs.iter().filter(|run| !seen.insert(run.0)).collect();
        let Some(&column) = layout.location.last().filter(|&&column| self.table.real_column(column).is_some()) else {
            return;
        };
        if again.len() >= 2 && DISTANT_REPEATS * again.len() >= runs.len() && !self.table.is_mapped_whole() {
            let message = "from here on, the names of earlier rows come again for the same survey, and are taken as \
                           repeat readings of those places. If they are other places, add a column that says which \
                           part each row is of";
            let place = self.table.sheet.place_of(again[0].1.index(), column);
            layout.notices.push(Notice::new("names-come-again", place, message.to_string()));
        }
    }

    /// Each component is a location, or the whole table is one; unless that makes many rows repeats of each other.
    fn without_locations(&self, context: &Context, layout: &mut Layout) -> Result<(), Error> {
        let has_clashes = Histories::of(&self.walls, &groups(self.table, layout.name_columns())).clashes > 0;
        // A register may be of whole components, or of sizes and classes.
        let is_of_kinds =
            self.table.columns.iter().any(|column| column.role() == Some(Role::Other) && !column.is_mapped);
        if layout.is_register() && (!layout.component.is_empty() || is_of_kinds) {
            return Ok(());
        }
        let distinct = |&&index: &&u32| self.table.real_column(index).map_or(0, |column| column.profile.distinct);
        let stand_in = layout.component.iter().max_by_key(distinct).copied().filter(|_| context.location.is_none());
        layout.component.retain(|&index| Some(index) != stand_in);
        layout.location.extend(stand_in);
        let is_one_place = context.location.is_some() || layout.date_columns().next().is_some() || layout.age.is_some();
        let has_own_places = layout.readings.iter().all(|reading| is_own_place(self.table.column(reading.column)));
        if (!has_clashes || has_own_places || context.location.is_some()) && (stand_in.is_some() || is_one_place) {
            return Ok(());
        }
        let is_open = |column: &&Column| {
            layout.is_free(column.index) && !column.is_mapped && column.role().is_none() && column.profile.distinct > 1
        };
        let doubt = "No header says which column names the locations, and rows would be taken for repeats of one place";
        match self.table.columns.iter().find(is_open) {
            Some(column) => {
                Err(self.table.asking(column).or_only("it names the locations", "location").or_ignored().ask(doubt))
            }
            None => Err(self.table.missing("locations", "Location", "location")),
        }
    }
}
