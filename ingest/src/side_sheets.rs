//! Sheets of thicknesses with no date, beside surveys that have dates: summaries, registers and tables of pipe sizes.

use crate::design::Design;
use crate::layout::{SAME_LENGTH, Standing};
use crate::pending::{Entry, Pending};
use crate::question::Asking;
use crate::readings::{Reading, Readings};
use crate::spelling::key;
use crate::{Error, Notice};
use foldhash::HashMap;
use std::collections::BTreeSet;

fn is_dated(reading: &Reading) -> bool {
    reading.date.is_some() || reading.age().is_some()
}

/// Such a sheet is skipped if it can shorten no life, and asked about if it can.
pub fn settle(all: &mut Readings, pending: &mut Pending) -> Result<(), Error> {
    let mut undated: BTreeSet<u32> =
        all.readings.iter().filter(|reading| !is_dated(reading)).map(|r| r.sheet).collect();
    if undated.is_empty() {
        return Ok(());
    }
    // The thinnest dated reading of each place, and of each location whatever its component.
    let mut thinnest: HashMap<(String, String), f64> = HashMap::default();
    for reading in all.readings.iter().filter(|reading| is_dated(reading) && reading.status.is_used()) {
        undated.remove(&reading.sheet);
        let (component, location) = place(all, reading);
        for key in [(String::new(), location.clone()), (component, location)] {
            let least = thinnest.entry(key).or_insert(reading.thickness);
            *least = least.min(reading.thickness);
        }
    }
    for sheet in undated.into_iter().filter(|_| !thinnest.is_empty()) {
        let own = || all.readings.iter().filter(|reading| reading.sheet == sheet);
        let surveyed = |reading: &Reading| thinnest.get(&place(all, reading)).copied();
        let account = &all.sheets[sheet as usize];
        let has_dated_sibling =
            all.readings.iter().any(|r| is_dated(r) && all.sheets[r.sheet as usize].file == account.file);
        let names_locations =
            pending.tables.iter().any(|table| table.sheet == sheet && table.standing > Standing::Aside);
        let thinner =
            own().find(|reading| surveyed(reading).is_some_and(|least| reading.thickness < least - SAME_LENGTH));
        let why = match thinner {
            _ if has_dated_sibling && !names_locations => {
                "it has no dates and names no locations, so it is taken for a side table"
            }
            Some(reading) => return Err(question(all, reading)),
            None if has_dated_sibling && own().all(|reading| surveyed(reading).is_some()) => {
                "it has no dates, and none of its thicknesses is less than the dated readings of its place. If it is a \
                 survey, type its date above the table"
            }
            None => continue,
        };
        skip(all, pending, sheet, why, names_locations);
    }
    Ok(())
}

fn place(all: &Readings, reading: &Reading) -> (String, String) {
    (key(all.names.text(reading.component), false), key(all.names.text(reading.location), true))
}

fn question(all: &Readings, reading: &Reading) -> Error {
    let account = &all.sheets[reading.sheet as usize];
    let letter = crate::cells::column_letters(reading.column);
    let asking = Asking::about_named_sheet(&account.file, account.sheet.as_deref(), false).at(all.source(reading));
    let asking = asking.with_date("it is a survey").with("these are minimum thicknesses", "minimum", &letter);
    let problem = format!(
        "{} mm at {} is thinner than any dated reading there, and nothing says when it was measured",
        crate::numbers::shown(reading.thickness),
        all.title(reading)
    );
    asking.with("the sheet is not needed", "skip", "true").ask_plainly(problem)
}

/// Takes a sheet's readings out. Its nominals and minimums still serve as a register, if it names locations.
fn skip(all: &mut Readings, pending: &mut Pending, sheet: u32, why: &str, keeps_design: bool) {
    let entry = |reading: &Reading| {
        let design = pending.design_of(reading);
        let Reading { component, location, in_service, row, .. } = *reading;
        (keeps_design && design != Design::default()).then_some(Entry {
            component,
            location,
            traits: Vec::new(),
            particulars: Vec::new(),
            design,
            in_service,
            sheet,
            row,
        })
    };
    let entries: Vec<Entry> = all.readings.iter().filter(|reading| reading.sheet == sheet).filter_map(entry).collect();
    let rows: BTreeSet<u32> =
        all.readings.iter().filter(|reading| reading.sheet == sheet).map(|reading| reading.row).collect();
    all.readings.retain(|reading| reading.sheet != sheet);
    let account = &mut all.sheets[sheet as usize];
    let place = account.place();
    all.notices.retain(|notice| notice.source != place && !notice.source.starts_with(&format!("{place} ")));
    if entries.is_empty() {
        account.set_skipped(why, rows.into_iter());
        all.notices.push(Notice::new("sheet-skipped", place, format!("the sheet is skipped: {why}")));
    } else {
        account.layout = "a register of design data".into();
        account
            .columns
            .iter_mut()
            .filter(|column| column.taken_as == Some("thickness"))
            .for_each(|column| column.taken_as = None);
        all.notices.push(Notice::new(
            "sheet-skipped",
            place,
            format!("only the sheet's nominals and minimums are used: {why}"),
        ));
        pending.register.extend(entries);
    }
}
