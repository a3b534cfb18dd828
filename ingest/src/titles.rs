//! Tables of one file that use the same names for different places, and are told apart only by their titles.

use crate::Notice;
use crate::pending::TableRecord;
use crate::phrases::says_retest;
use crate::readings::{NameId, Reading, Readings};
use foldhash::{HashMap, HashSet};

/// Where two tables give different readings for many of the spots and times that they share, the title in which they
/// differ becomes part of their component's name.
pub fn name_by_titles(all: &mut Readings, tables: &[TableRecord]) {
    let has_rivals = tables
        .windows(2)
        .any(|pair| all.sheets[pair[0].sheet as usize].file == all.sheets[pair[1].sheet as usize].file);
    if !has_rivals {
        return;
    }
    let mut telling: HashSet<&String> = HashSet::default();
    for (first, second) in rivals(all, tables) {
        telling.extend(own_title(&tables[first], &tables[second], tables));
        telling.extend(own_title(&tables[second], &tables[first], tables));
    }
    let labels: Vec<Option<&String>> =
        tables.iter().map(|table| table.titles.iter().find(|title| telling.contains(title))).collect();
    // A history must not be cut in two because only some of its tables have such a title.
    let is_labelled = |reading: &&Reading| labels[table_of(tables, reading)].is_some();
    let place = |reading: &Reading| (reading.component, reading.location);
    let labelled: HashSet<_> = all.readings.iter().filter(is_labelled).map(place).collect();
    if labelled.is_empty()
        || all.readings.iter().any(|reading| !is_labelled(&reading) && labelled.contains(&place(reading)))
    {
        return;
    }
    let mut renamed: HashMap<(NameId, usize), NameId> = HashMap::default();
    for reading in &mut all.readings {
        let table = table_of(tables, reading);
        let Some(label) = labels[table] else { continue };
        let component = *renamed.entry((reading.component, table)).or_insert_with(|| {
            let label = all.names.id(label);
            if reading.component == NameId::default() { label } else { all.names.joined(reading.component, label) }
        });
        if all.unreadable.contains(&place(reading)) {
            all.unreadable.insert((component, reading.location));
        }
        reading.component = component;
    }
    let message = format!(
        "several tables have the same locations on the same dates, so their titles, such as \"{}\", are taken as part \
         of the names",
        labels.iter().flatten().next().map_or("", |label| label.as_str())
    );
    all.notices.push(Notice::new("component-from-name", "", message));
}

fn table_of(tables: &[TableRecord], reading: &Reading) -> usize {
    tables.partition_point(|table| (table.sheet, table.first_row) <= (reading.sheet, reading.row)).saturating_sub(1)
}

/// A component, a location, a point and the bits of a time.
type Spot = (NameId, NameId, NameId, u64);

/// The pairs of tables in one file that differ at over a third of the spots and times that both have.
fn rivals(all: &Readings, tables: &[TableRecord]) -> Vec<(usize, usize)> {
    let mut first_seen: HashMap<Spot, (usize, f64, Option<f64>)> = HashMap::default();
    // How many spots each pair shares, and at how many it differs.
    let mut counts: HashMap<(usize, usize), (usize, usize)> = HashMap::default();
    let file = |table: usize| &all.sheets[tables[table].sheet as usize].file;
    // Each run of one place and time is known by its first spot, and compared by the sum of its readings and its
    // minimum.
    let is_one_run = |a: &Reading, b: &Reading| {
        a.same_location(b) && a.sheet == b.sheet && b.row <= a.row + 1 && a.time() == b.time()
    };
    let runs = all.readings.chunk_by(is_one_run);
    for run in runs {
        let reading = &run[0];
        let sum: f64 = run.iter().map(|reading| reading.thickness).sum();
        let table = table_of(tables, reading);
        let spot = (reading.component, reading.location, reading.point, reading.time().to_bits());
        let first = first_seen.entry(spot).or_insert((table, sum, reading.minimum()));
        if file(first.0) != file(table) {
            *first = (table, sum, reading.minimum());
        } else if first.0 != table {
            let count = counts.entry((first.0, table)).or_default();
            count.0 += 1;
            let minimums_differ = first.2.zip(reading.minimum()).is_some_and(|(first, own)| first != own);
            count.1 += usize::from(first.1 != sum || minimums_differ);
        }
    }
    counts.into_iter().filter(|(_, (shared, differing))| 3 * differing > *shared).map(|(pair, _)| pair).collect()
}

/// Of the titles that a table has and its rival lacks, the one that most other tables share, and then the nearest.
fn own_title<'t>(table: &'t TableRecord, rival: &TableRecord, tables: &[TableRecord]) -> Option<&'t String> {
    let uses = |title: &&String| tables.iter().filter(|other| other.titles.contains(title)).count();
    table.titles.iter().filter(|title| !rival.titles.contains(title) && !says_retest(title)).max_by_key(uses)
}
