//! How files were understood, what changed between two results, and whether a folder verifies, for a terminal.

use remlife::diff::{Change, Diff, State};
use remlife::ingest::{Readings, SheetAccount};
use remlife::reports::format::{self, count, printable, runs, years_down};
use remlife::reports::terminal::columns;
use remlife::verify::{Correction, Outlook, Reassessment, Verification};

const MOST_CHANGES: usize = 60;
const MOST_SHEETS: usize = 12;
const MOST_WARNINGS: usize = 10;

fn sheet(sheet: &SheetAccount) -> String {
    let mut lines = vec![format!("{} ({})", sheet.place(), sheet.format), format!("  {}", sheet.layout)];
    let rows = sheet.columns.iter().map(|one| {
        vec![
            one.column.clone(),
            one.header.clone(),
            one.taken_as
                .map_or_else(|| one.why_not.map_or("ignored".into(), |why| format!("ignored: {why}")), Into::into),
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

/// A line for each sheet, to stand above the lives.
pub fn how_read(readings: &Readings) -> String {
    let sheets: Vec<&SheetAccount> = readings.sheets.iter().filter(|sheet| sheet.rows_present > 0).collect();
    let alike = sheets.chunk_by(|a, b| a.in_a_line() == b.in_a_line());
    let line = |alike: &[&SheetAccount]| {
        let others =
            if alike.len() > 1 { format!(" and {} like it", count(alike.len() - 1, "sheet")) } else { String::new() };
        printable(&format!("Read {}{others}: {}", alike[0].place(), alike[0].in_a_line())) + "\n"
    };
    let mut text: String = alike.clone().take(MOST_SHEETS).map(line).collect();
    if alike.count() > MOST_SHEETS {
        text += "… `remlife ingest` shows how the other sheets were read\n";
    }
    if text.is_empty() { text } else { text + "\n" }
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

/// Once if it is the same, and as a dash where there is none.
fn before_and_after(sides: [Option<String>; 2]) -> String {
    match sides.map(|side| side.unwrap_or("–".into())) {
        [old, new] if old == new => new,
        [old, new] => format!("{old} → {new}"),
    }
}

fn down(value: f64, decimals: usize) -> String {
    format!("{:.decimals$}", format::down(value, decimals))
}

pub fn diff(diff: &Diff) -> String {
    let row = |change: &Change| {
        let both = |of: &dyn Fn(&State) -> Option<String>| {
            before_and_after([&change.old, &change.new].map(|state| state.as_ref().and_then(of)))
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
            both(&|state| state.residual_life_years.median.map(format::years)),
            both(&|state| state.next_inspection.clone()),
            both(&|state| state.repair_by.clone()),
            both(&|state| Some(down(state.derived.burst_pressure_mpa?, 2))),
            both(&|state| Some(down(state.derived.rated_pressure_mpa?, 2))),
            both(&|state| Some(down(state.derived.safe_pressure_mpa?, 2))),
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
        let headings = [
            "item",
            "#surveys",
            "#wall, mm",
            "#life from, yr",
            "#median",
            "#inspect by",
            "#repair by",
            "#burst, MPa",
            "#rated, MPa",
            "#safe, MPa",
            "governs",
            "flags",
        ];
        text += &format!("\n{}", columns(&headings, diff.changes.iter().take(MOST_CHANGES).map(row)));
    }
    text + if diff.changes.len() > MOST_CHANGES { "… --json gives them all\n" } else { "" }
}

pub fn verification(found: &Verification) -> String {
    if !found.verified {
        return "Not verified.\n".into();
    }
    let files = count(found.files, "file");
    let Some(reassessment) = &found.reassessment else {
        return format!("Verified: {files} match their hashes, and the results compute again.\n");
    };
    format!(
        "Verified by hashes only: {files} match. remlife {} wrote this folder, and this is {}, which could not repeat \
         that version's computation.\n{}",
        printable(&found.written_by),
        remlife::VERSION,
        reassessed(reassessment)
    )
}

fn reassessed(found: &Reassessment) -> String {
    if let Some(refusal) = &found.refusal {
        return format!("This version cannot assess its inputs, so no life was compared: {}\n", printable(refusal));
    }
    let mut text = String::new();
    if found.shorter.is_empty() {
        text += "Assessed by this version, no life is shorter, no work is due sooner and no pressure is lower.\n";
    } else {
        let headings = [
            "item",
            "#life from, yr",
            "#median",
            "#inspect in, yr",
            "#repair in, yr",
            "#burst, MPa",
            "#rated, MPa",
            "#safe, MPa",
            "note",
        ];
        text += &format!(
            "Assessed by this version, the life is shorter, work due sooner or a pressure lower for {}:\n\n{}",
            count(found.shorter.len(), "item"),
            columns(&headings, found.shorter.iter().take(MOST_CHANGES).map(correction))
        );
        text += if found.shorter.len() > MOST_CHANGES { "… --json gives them all\n" } else { "" };
    }
    if !found.new_warnings.is_empty() {
        text += &format!("\nIt gives {} that the folder lacks:\n", count(found.new_warnings.len(), "warning"));
        for warning in found.new_warnings.iter().take(MOST_WARNINGS) {
            let place = if warning.source.is_empty() { String::new() } else { format!("{}: ", warning.source) };
            text += &format!("  {}\n", printable(&(place + &warning.message)));
        }
        text += if found.new_warnings.len() > MOST_WARNINGS { "  … --json gives them all\n" } else { "" };
    }
    if !found.shorter.is_empty() {
        let quoted = |word: &String| if word.contains(' ') { format!(" \"{word}\"") } else { format!(" {word}") };
        let flags: String = found.flags.iter().map(quoted).collect();
        text += "\nDo not rely on the folder's figures for these items. Assess the same study or surveys again:\n";
        text += &format!("  remlife assess INPUT{} --out NEW-FOLDER\n", printable(&flags));
    }
    text
}

fn correction(correction: &Correction) -> Vec<String> {
    let sides = [correction.old, correction.new];
    let years = |of: fn(Outlook) -> Option<f64>| {
        let shown = |outlook| of(outlook).map_or("none".into(), |years| down(years, 1));
        before_and_after(sides.map(|side| side.map(shown)))
    };
    let pressure = |of: fn(Outlook) -> Option<f64>| before_and_after(sides.map(|side| Some(down(of(side?)?, 2))));
    let note = match (correction.old, correction.new) {
        (None, _) => "was not assessed",
        (_, None) => "is no longer assessed",
        _ => "",
    };
    vec![
        correction.name.clone(),
        years(|outlook| outlook.residual_life_years.lower),
        years(|outlook| outlook.residual_life_years.median),
        years(|outlook| outlook.next_inspection_years),
        years(|outlook| outlook.repair_in_years),
        pressure(|outlook| outlook.derived.burst_pressure_mpa),
        pressure(|outlook| outlook.derived.rated_pressure_mpa),
        pressure(|outlook| outlook.derived.safe_pressure_mpa),
        note.into(),
    ]
}
