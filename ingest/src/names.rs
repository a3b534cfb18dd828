//! One name for one place, and a component for sheets that name none.

use crate::Notice;
use crate::context::{date_in_name, stem};
use crate::dates::SAME_CAMPAIGN;
use crate::readings::{NameId, Reading, Readings};
use crate::spelling::{key, natural};
use crate::vocabulary::VOCABULARY;
use crate::words::words;
use foldhash::{HashMap, HashSet};

/// So many places must be on two sheets before their walls tell whether the sheets are of one line.
const TELLING_PLACES: usize = 4;
/// In mm. One wall may read this much thicker than before.
const SCATTER: f64 = 0.2;

/// Gives every place its shortest spelling, and sorts the readings by place and time.
pub fn unify(all: &mut Readings) {
    let texts = all.names.texts.clone();
    let mut order: Vec<usize> = (0..texts.len()).collect();
    order.sort_unstable_by(|&a, &b| natural(&texts[a], &texts[b]));
    let mut rank = vec![0u32; texts.len()];
    order.iter().zip(0..).for_each(|(&id, place)| rank[id] = place);

    let places: HashSet<(NameId, NameId)> =
        all.readings.chunk_by(Reading::same_location).map(|run| (run[0].component, run[0].location)).collect();
    let mut keys = crate::readings::Names::default();
    let mut known: HashMap<(NameId, bool), NameId> = HashMap::default();
    let mut key_of = |id: NameId, is_location| {
        *known.entry((id, is_location)).or_insert_with(|| keys.id(&key(&texts[id.0 as usize], is_location)))
    };
    let preference = |id: &NameId| (texts[id.0 as usize].len(), rank[id.0 as usize]);
    let (mut components, mut locations) =
        (HashMap::<NameId, NameId>::default(), HashMap::<(NameId, NameId), NameId>::default());
    for &(component, location) in &places {
        let slots = [
            (components.entry(key_of(component, false)).or_insert(component), component),
            (locations.entry((key_of(component, false), key_of(location, true))).or_insert(location), location),
        ];
        slots.into_iter().for_each(|(slot, id)| *slot = std::cmp::min_by_key(*slot, id, preference));
    }
    let mut rename = |(component, location): (NameId, NameId)| {
        (components[&key_of(component, false)], locations[&(key_of(component, false), key_of(location, true))])
    };
    let renamed: HashMap<_, _> =
        places.iter().map(|&place| (place, rename(place))).filter(|(old, new)| old != new).collect();
    let mut merged: Vec<String> =
        (renamed.iter().flat_map(|(old, new)| [(old.0, new.0), (old.1, new.1)]).filter(|(old, new)| old != new))
            .map(|(old, new)| format!("\"{}\" as \"{}\"", texts[old.0 as usize], texts[new.0 as usize]))
            .collect();
    merged.sort_unstable();
    merged.dedup();
    if !merged.is_empty() {
        let more = if merged.len() > 8 { format!(", and {} more", merged.len() - 8) } else { String::new() };
        let message =
            format!("spellings of one name are read as one place: {}{more}", merged[..merged.len().min(8)].join(", "));
        all.notices.push(Notice::new("names-merged", "", message));
        for reading in &mut all.readings {
            (reading.component, reading.location) = renamed
                .get(&(reading.component, reading.location))
                .copied()
                .unwrap_or((reading.component, reading.location));
        }
        all.unreadable = all.unreadable.iter().map(|place| *renamed.get(place).unwrap_or(place)).collect();
    }
    let of = |id: NameId| rank[id.0 as usize];
    rayon::slice::ParallelSliceMut::par_sort_unstable_by(&mut all.readings[..], |a, b| {
        let by_place = (of(a.component), of(a.location)).cmp(&(of(b.component), of(b.location)));
        let by_value = || of(a.point).cmp(&of(b.point)).then(a.thickness.total_cmp(&b.thickness));
        by_place
            .then_with(|| a.time().total_cmp(&b.time()))
            .then_with(by_value)
            .then_with(|| (a.sheet, a.column, a.row).cmp(&(b.sheet, b.column, b.row)))
    });
}

/// A sheet's or file's name without its date, and whether that is more than words such as "Survey 2".
pub fn own_name(name: &str) -> (String, bool) {
    let mut rest = name.to_string();
    if let Some((_, range)) = date_in_name(name) {
        rest.replace_range(range, "");
    }
    let said = words(&rest);
    let is_generic = VOCABULARY.generic.any_of(&said)
        && said.iter().all(|word| VOCABULARY.generic.has(word) || word.parse::<u32>().is_ok());
    let rest = rest.replace("()", "");
    let rest = rest.trim_matches(|c: char| c.is_whitespace() || "-_,".contains(c));
    (rest.into(), !is_generic && !rest.is_empty())
}

/// One location on one sheet: the sheet, the first and last day, and the bits of each day and value.
type Span = (u32, f64, f64, Vec<(u64, u64)>);

fn thinnest(span: &Span) -> f64 {
    span.3.iter().map(|value| f64::from_bits(value.1)).fold(f64::INFINITY, f64::min)
}

/// Where sheets or files have no component, decides whether each is a line of its own or another survey
/// of the same places.
pub fn name_components(all: &mut Readings) {
    let nameless = || all.readings.iter().filter(|reading| reading.component == NameId::default());
    let sheets: HashSet<u32> = nameless().map(|reading| reading.sheet).collect();
    // The tables of one page of HTML have no names to go by.
    let places: HashSet<String> = sheets.iter().map(|&sheet| all.sheets[sheet as usize].place()).collect();
    if places.len() < 2 {
        return;
    }
    let name_of = |sheet: u32| {
        let account = &all.sheets[sheet as usize];
        let has_siblings =
            sheets.iter().any(|&other| other != sheet && all.sheets[other as usize].file == account.file);
        (own_name(account.sheet.as_deref().filter(|_| has_siblings).unwrap_or(stem(&account.file))), has_siblings)
    };
    let names: HashMap<u32, ((String, bool), bool)> = sheets.iter().map(|&sheet| (sheet, name_of(sheet))).collect();

    let mut spans: HashMap<NameId, Vec<Span>> = HashMap::default();
    for reading in nameless() {
        let list = spans.entry(reading.location).or_default();
        if list.last().is_none_or(|span| span.0 != reading.sheet) {
            list.push((reading.sheet, f64::MAX, f64::MIN, Vec::new()));
        }
        let days = if reading.date.is_some() { reading.time() } else { reading.time() * remlife_units::DAYS_PER_YEAR };
        if let Some(span) = list.last_mut() {
            (span.1, span.2) = (span.1.min(days), span.2.max(days));
            span.3.push((days.to_bits(), reading.thickness.to_bits()));
        }
    }
    let (mut shared, mut clashes) = (0, 0);
    let mut rises = 0;
    for list in spans.values() {
        for (at, a) in list.iter().enumerate().take(50) {
            for b in list[..at].iter().filter(|b| names[&b.0].0.0 != names[&a.0].0.0) {
                let overlap = a.1 < b.2 + SAME_CAMPAIGN && b.1 < a.2 + SAME_CAMPAIGN;
                let (earlier, later) = if a.1 < b.1 { (a, b) } else { (b, a) };
                rises += usize::from(thinnest(later) > thinnest(earlier) + SCATTER);
                let is_copy = 2 * a.3.iter().filter(|value| b.3.contains(value)).count() > a.3.len().min(b.3.len());
                (shared, clashes) = (shared + 1, clashes + usize::from(overlap && !is_copy));
            }
        }
    }
    let are_lines = names.values().all(|((_, is_name), has_siblings)| *is_name && *has_siblings);
    let has_history = spans.values().flatten().any(|span| span.2 > span.1 + SAME_CAMPAIGN);
    let look_like_tags = names.values().all(|((name, _), _)| name.contains(|c: char| c.is_ascii_digit()));
    // Sheets named "SS2" and "SS3" look like two lines. But each has one date, and most walls are thinner on the later.
    let are_successive =
        look_like_tags && !has_history && clashes == 0 && shared >= TELLING_PLACES && 4 * rises <= shared;
    if are_lines && are_successive {
        let message = "no column names a component. The sheets have the same locations on different dates, and are \
                       taken as surveys of the same places. If each is a line of its own, type its name above its \
                       table, as in \"Line: P-101\"";
        all.notices.push(Notice::new("component-from-name", "", message));
        return;
    }
    if 4 * clashes <= shared && !(are_lines && (shared == 0 || has_history || look_like_tags)) {
        return;
    }
    let ids: HashMap<u32, NameId> = names.iter().map(|(&sheet, ((name, _), _))| (sheet, all.names.id(name))).collect();
    for reading in all.readings.iter_mut().filter(|reading| reading.component == NameId::default()) {
        if all.unreadable.contains(&(reading.component, reading.location)) {
            all.unreadable.insert((ids[&reading.sheet], reading.location));
        }
        reading.component = ids[&reading.sheet];
    }
    let message = "no column names a component, so each sheet or file is taken as one, under its own name. If they \
                   are surveys of the same places, give --map component==NAME";
    if ids.values().collect::<HashSet<_>>().len() > 1 {
        all.notices.push(Notice::new("component-from-name", "", message));
    }
}
