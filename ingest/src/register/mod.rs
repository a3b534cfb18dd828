//! Joins a register of nominals and minimums, on another sheet or in another file, to the readings by place.

pub mod across;
mod joins;
mod traits;

pub use traits::of_row as traits_of_row;

use crate::Notice;
use crate::cells::address;
use crate::design::Design;
use crate::numbers::shown;
use crate::pending::{Entry, Pending};
use crate::readings::{NameId, Names, Reading, Readings, Status};
use crate::spelling::{is_of_kind, key};
use crate::vocabulary::VOCABULARY;
use chrono::NaiveDate;
use foldhash::{HashMap, HashSet};
use joins::Joins;

/// Minimums that differ by less than this share are one, rounded two ways.
const SAME_MINIMUM: f64 = 0.01;

type Key = (String, String);

/// The keys of a name: that of the whole, and where it is joined from several columns, those of its parts.
fn keys(names: &Names, name: NameId, is_location: bool) -> Vec<String> {
    let text = names.text(name);
    let parts = text.split(" / ").filter(|part| *part != text);
    std::iter::once(text).chain(parts).map(|part| key(part, is_location)).collect()
}

/// The locations of an entry for `1 to 4` or `1-4`, from its key.
fn numbers_in_range(key: &str) -> impl Iterator<Item = u32> + use<> {
    /// No run of like locations is longer.
    const LONGEST: u32 = 1000;
    let ends: Option<Vec<u32>> =
        key.split(' ').filter(|word| !["to", "/"].contains(word)).map(|word| word.parse().ok()).collect();
    let range = match ends.as_deref() {
        Some(&[first, last]) if last.saturating_sub(first) <= LONGEST => Some(first..=last),
        _ => None,
    };
    range.into_iter().flatten()
}

/// The entries under each key. A survey may have more or fewer columns of names than its register.
#[derive(Default)]
struct Index {
    by_whole_name: HashMap<Key, Vec<usize>>,
    by_part: HashMap<Key, Vec<usize>>,
    /// The first entry of each component.
    components: HashMap<String, usize>,
    /// The entries whose last name has no digit, and so may be that of a kind of part.
    kinds: Vec<(Key, usize)>,
}

impl Index {
    fn of(entries: &[Entry], names: &Names) -> Self {
        let mut index = Self::default();
        for (at, entry) in entries.iter().enumerate().filter(|(_, entry)| entry.traits.is_empty()) {
            let components = keys(names, entry.component, false);
            let mut locations = keys(names, entry.location, true);
            index.components.entry(components[0].clone()).or_insert(at);
            index.by_whole_name.entry((components[0].clone(), locations[0].clone())).or_default().push(at);
            let last_name = if locations[0].is_empty() { &components[0] } else { &locations[0] };
            if !last_name.contains(|c: char| c.is_ascii_digit()) {
                index.kinds.push(((components[0].clone(), locations[0].clone()), at));
            }
            locations.extend(numbers_in_range(&locations[0]).map(|number| number.to_string()));
            for component in components.into_iter().chain([String::new()]) {
                locations.iter().for_each(|location| {
                    index.by_part.entry((component.clone(), location.clone())).or_default().push(at)
                });
            }
        }
        index
    }

    /// An entry of the one component whose name is this with a size before it or a class after it, or the other way
    /// round.
    fn near_name(&self, names: &Names, component: NameId) -> Option<usize> {
        let own = format!(" {} ", key(names.text(component), false));
        let is_near = |listed: &String| {
            let listed = format!(" {listed} ");
            let (short, long) = if own.len() < listed.len() { (&own, &listed) } else { (&listed, &own) };
            short != long && short.trim().contains(' ') && long.contains(short.as_str())
        };
        let mut near = self.components.iter().filter(|(listed, _)| is_near(listed));
        near.next().filter(|_| near.next().is_none()).map(|found| *found.1)
    }

    /// Those of the kinds of part that a place's name holds, where they list nothing but such a kind.
    fn of_kind(&self, names: &Names, reading: &Reading) -> Vec<usize> {
        let component = key(names.text(reading.component), false);
        let location = key(names.text(reading.location), false);
        let fits = |(listed_component, listed_location): &Key| match (&listed_component[..], &listed_location[..]) {
            ("", kind) | (kind, "") => is_of_kind(&component, kind) || is_of_kind(&location, kind),
            (own, kind) => own == component && is_of_kind(&location, kind),
        };
        let mut found: Vec<usize> = self.kinds.iter().filter(|kind| fits(&kind.0)).map(|kind| kind.1).collect();
        // "Course 1" is the 1 of a register whose column is headed "Course".
        let numbered = [&component, &location].into_iter().filter_map(|name| name.split_once(' '));
        for (_, number) in numbered.filter(|(kind, _)| VOCABULARY.own_places.has(kind)) {
            let keys = [(String::new(), number.to_string()), (number.to_string(), String::new())];
            found.extend(keys.iter().filter_map(|key| self.by_whole_name.get(key)).flatten());
        }
        found.sort_unstable();
        found
    }

    /// Those for the place itself, or failing them those for its whole component.
    fn find(&self, names: &Names, reading: &Reading) -> Vec<usize> {
        let components = keys(names, reading.component, false);
        let locations = keys(names, reading.location, true);
        let whole =
            |component: &String, location: &String| self.by_whole_name.get(&(component.clone(), location.clone()));
        let none = String::new();
        let of_place = components
            .iter()
            .chain([&none])
            .find_map(|component| locations.iter().find_map(|location| whole(component, location)));
        let in_longer_name = || self.by_part.get(&(components[0].clone(), locations[0].clone()));
        // A survey that names no components may have the register's for its locations, and the other way round.
        let of_component = components.iter().filter(|key| !key.is_empty()).find_map(|component| {
            whole(component, &none).or_else(|| whole(&none, component).filter(|_| of_place.is_none()))
        });
        let as_component = || whole(&key(names.text(reading.location), false), &none);
        let own = of_place.or_else(in_longer_name).or_else(as_component);
        own.into_iter().chain(of_component).flatten().copied().collect()
    }
}

/// What the register says of one place.
#[derive(Clone, Copy, Default)]
struct Listed {
    design: Design,
    in_service: Option<NaiveDate>,
    /// The first entry.
    entry: Option<usize>,
}

pub fn join(all: &mut Readings, pending: &mut Pending) {
    let entries = std::mem::take(&mut pending.register);
    // Panels walk the same rows one after the other.
    pending.traits.sort_by_key(|run| run.0);
    if !entries.is_empty() {
        let notices = join_entries(all, pending, &entries).notices(all, &entries);
        all.notices.extend(notices);
    }
    let lacking = all
        .readings
        .iter()
        .filter(|reading| reading.minimum().is_none() && pending.unsettled.contains_key(&reading.source()));
    let mut told = HashSet::default();
    let message = "this row's limit is a loss or a percentage, and there is no nominal thickness to take it from, so \
                   it is not used. Add a column headed \"Nominal\", or give one with --map \"nominal=9.5 mm\"";
    let notices: Vec<Notice> = lacking
        .filter(|r| told.insert(r.sheet))
        .map(|r| Notice::new("limit-not-used", all.source(r), message))
        .collect();
    all.notices.extend(notices);
}

fn join_entries(all: &mut Readings, pending: &Pending, entries: &[Entry]) -> Joins {
    let index = Index::of(entries, &all.names);
    let mut of_place: HashMap<((NameId, NameId), u32), Listed> = HashMap::default();
    let survey_sheets: HashSet<u32> =
        all.readings.chunk_by(|a, b| a.sheet == b.sheet).map(|run| run[0].sheet).collect();
    let mut joins = Joins { is_used: vec![false; entries.len()], ..Joins::default() };
    let mut told = HashSet::default();
    for at in 0..all.readings.len() {
        let reading = all.readings[at];
        let place = (reading.component, reading.location);
        let listed = *of_place.entry((place, reading.sheet)).or_insert_with(|| {
            let mut found = index.find(&all.names, &reading);
            if found.is_empty()
                && let Some(near) = index.near_name(&all.names, reading.component)
            {
                let listed = entries[near].component;
                found = index.find(&all.names, &Reading { component: listed, ..reading });
                joins.near_names.insert((reading.component, listed));
            }
            if found.is_empty() {
                found = index.of_kind(&all.names, &reading);
                joins.by_kind.extend(found.iter().map(|&entry| (entry, reading)));
            }
            pending.narrow(&reading, entries, &mut found);
            joins.note_rivals(&found, entries, reading);
            found.extend(pending.entries_by_traits(&reading, entries));
            // Where each sheet has design data above its readings, "Shell" on one is not "Shell" on another.
            if found.iter().any(|&entry| entries[entry].sheet == reading.sheet) {
                found.retain(|&entry| {
                    entries[entry].sheet == reading.sheet || !survey_sheets.contains(&entries[entry].sheet)
                });
            }
            found.iter().for_each(|&entry| joins.is_used[entry] = true);
            joins.unlisted.extend(found.is_empty().then_some(reading));
            let design = found.iter().map(|&entry| entries[entry].design).fold(Design::default(), Design::with);
            Listed {
                design,
                in_service: found.iter().find_map(|&entry| entries[entry].in_service),
                entry: found.first().copied(),
            }
        });
        let Some(entry) = listed.entry.filter(|_| reading.status != Status::Withdrawn) else { continue };
        let own = pending.design_of(&reading);
        let rival =
            own.stated_minimum().zip(listed.design.stated_minimum()).filter(|(a, b)| (a - b).abs() > SAME_MINIMUM * a);
        if let Some((own, listed)) = rival.filter(|_| told.insert(place)) {
            let source =
                format!("{} {}", all.sheets[entries[entry].sheet as usize].place(), address(entries[entry].row, 0));
            let message = format!(
                "{} has a minimum of {} mm here and of {} mm in the register at {source}. The greater is used",
                all.title(&reading),
                shown(own),
                shown(listed)
            );
            all.notices.push(Notice::new("minimums-differ", all.source(&reading), message));
        }
        let joined = &mut all.readings[at];
        own.with(listed.design).apply(joined);
        joined.substantial |= reading.substantial;
        joined.in_service = reading.in_service.or(listed.in_service);
    }
    joins
}
