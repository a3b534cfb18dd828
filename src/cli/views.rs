//! How files were understood, and what changed between two results, for a terminal.

use remlife::diff::{Change, Diff, State};
use remlife::ingest::{Readings, SheetAccount};
use remlife::reports::format::{count, printable, runs, years_down};
use remlife::reports::terminal::columns;

const MOST_CHANGES: usize = 60;

fn sheet(sheet: &SheetAccount) -> String {
    let mut lines = vec![format!("{} ({})", sheet.place(), sheet.format), format!("  {}", sheet.layout)];
    let rows = sheet.columns.iter().map(|one| {
        vec![
            one.column.clone(),
            one.header.clone(),
            one.taken_as.unwrap_or("ignored").into(),
            one.unit.unwrap_or_default().into(),
        ]
    });
    if !sheet.columns.is_empty() {
        lines
            .extend(columns(&["column", "header", "taken as", "unit"], rows).lines().map(|line| format!("    {line}")));
    }
    let sum = format!("{} read + {} flagged + {} skipped", sheet.rows_read, sheet.rows_flagged, sheet.rows_skipped);
    lines.push(format!("  {} = {sum}; {}", count(sheet.rows_present, "row"), count(sheet.readings, "reading")));
    lines.extend(sheet.skipped.iter().map(|skipped| format!("    {}: {}", skipped.reason, runs(&skipped.rows, 20))));
    lines.iter().map(|line| printable(line) + "\n").collect()
}

pub fn ingest(readings: &Readings) -> String {
    let mut parts: Vec<String> = readings.sheets.iter().map(sheet).collect();
    parts.push(format!(
        "In all, {} of {}.\n",
        count(readings.readings.len(), "reading"),
        count(readings.locations().count(), "location")
    ));
    parts.push(
        "# To read a sheet otherwise, edit its mapping and put it in the study, or in a file for --mapping.\n".into(),
    );
    parts.extend(
        readings
            .sheets
            .iter()
            .filter_map(|sheet| sheet.mapping.as_ref())
            .map(|mapping| mapping.lines().map(|line| printable(line) + "\n").collect()),
    );
    parts.join("\n")
}

pub fn diff(diff: &Diff) -> String {
    let row = |change: &Change| {
        let both = |of: &dyn Fn(&State) -> Option<String>| match [&change.old, &change.new]
            .map(|state| state.as_ref().and_then(of).unwrap_or("–".into()))
        {
            [old, new] if old == new => new,
            [old, new] => format!("{old} → {new}"),
        };
        let only_in = |own: &Option<State>, other: &Option<State>, sign: &str| -> Vec<String> {
            let flags = own
                .iter()
                .flat_map(|state| &state.flags)
                .filter(|flag| other.as_ref().is_some_and(|other| !other.flags.contains(flag)));
            flags
                .map(|flag| format!("{sign}{flag}"))
                .chain(other.is_none().then(|| if sign == "+" { "new" } else { "gone" }.into()))
                .collect()
        };
        let notes = [only_in(&change.new, &change.old, "+"), only_in(&change.old, &change.new, "-")].concat();
        vec![
            change.name.clone(),
            both(&|state| state.surveys.map(|surveys| surveys.to_string())),
            both(&|state| state.thickness_mm.map(|wall| format!("{wall:.2}"))),
            both(&|state| state.residual_life_years.lower.map(years_down)),
            both(&|state| state.next_inspection.clone()),
            both(&|state| state.governing.clone()),
            notes.join(" "),
        ]
    };
    let mut text = format!("{} changed, and {} did not.\n", count(diff.changes.len(), "item"), diff.unchanged);
    if let ([Some(old), Some(new)], true) = (&diff.as_of, diff.as_of[0] != diff.as_of[1]) {
        text += &(printable(&format!("Lives count from {old} in the old result, and from {new} in the new.")) + "\n");
    }
    if diff.confidence[0] != diff.confidence[1] {
        text += &format!("The confidence was {}, and is {}.\n", diff.confidence[0], diff.confidence[1]);
    }
    if !diff.changes.is_empty() {
        let headings = ["item", "#surveys", "#wall, mm", "#life from, yr", "#inspect by", "governs", "flags"];
        text += &format!("\n{}", columns(&headings, diff.changes.iter().take(MOST_CHANGES).map(row)));
    }
    text + if diff.changes.len() > MOST_CHANGES { "… --json gives them all\n" } else { "" }
}
