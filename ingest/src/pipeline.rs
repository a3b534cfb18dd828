//! Takes files through the steps, and keeps the account of every sheet.

use crate::account::SheetAccount;
use crate::calendar::Calendar;
use crate::cells::{self, File, Sheet};
use crate::context::Context;
use crate::layout::{self, Refusal};
use crate::readings::{Readings, Status};
use crate::values::Walk;
use crate::{DateOrder, Error, Mapping, Notice, Ruling, checks, header, names};
use rayon::prelude::*;
use remlife_units::Unit;

/// What the user has said about the files.
#[derive(Debug, Clone, Default)]
#[non_exhaustive]
pub struct Options {
    /// For files that do not settle it themselves.
    pub date_order: Option<DateOrder>,
    /// For tables that state none.
    pub unit: Option<Unit>,
    pub mappings: Vec<Mapping>,
    pub rulings: Vec<Ruling>,
}

/// Reads every file. One that holds no reading at all is an error.
pub fn read(files: &[File], options: &Options) -> Result<Readings, Error> {
    let mut all = Readings::default();
    let mut applied = vec![false; options.mappings.len()];
    for batch in files.chunks(rayon::current_num_threads()) {
        let opened: Vec<_> = batch.par_iter().map(|&file| cells::read(file)).collect();
        for (file, sheets) in batch.iter().zip(opened) {
            let sheets = sheets?;
            applied
                .iter_mut()
                .zip(&options.mappings)
                .for_each(|(used, mapping)| *used |= sheets.iter().any(|sheet| mapping.applies_to(sheet)));
            read_file(file.name, &sheets, options, &mut all)?;
        }
    }
    if let Some((mapping, _)) = options.mappings.iter().zip(applied).find(|found| !found.1 && !files.is_empty()) {
        let named: Vec<&str> = [&mapping.file, &mapping.sheet].into_iter().flatten().map(String::as_str).collect();
        let known: Vec<String> = all.sheets.iter().map(SheetAccount::place).collect();
        return Err(Error::new(
            "the mapping",
            format!("it is for \"{}\", which was not read", named.join(" ")),
            format!("choose from {}", known.join(", ")),
        ));
    }
    names::name_components(&mut all);
    names::unify(&mut all);
    checks::run(&mut all, &options.rulings)?;
    count_rows(&mut all);
    Ok(all)
}

fn read_file(name: &str, sheets: &[Sheet], options: &Options, all: &mut Readings) -> Result<(), Error> {
    let (before, notices_before, mut refusal, mut skipped_on_purpose) =
        (all.readings.len(), all.notices.len(), None, false);
    let mapped_order = sheets.iter().find_map(|sheet| Mapping::for_sheet(&options.mappings, sheet).date_order);
    let mut calendar = Calendar::of(sheets, mapped_order.or(options.date_order), &mut all.notices);
    for sheet in sheets {
        let mapping = Mapping::for_sheet(&options.mappings, sheet);
        let (file, format) = (sheet.file.clone(), sheet.format.clone());
        let mut account =
            SheetAccount { file, sheet: sheet.name.clone(), format, rows_present: sheet.len(), ..Default::default() };
        let why_not = if sheet.hidden {
            Some("it is hidden".to_string())
        } else if mapping.skip == Some(true) {
            skipped_on_purpose = true;
            Some("the mapping says so".into())
        } else {
            let refused = read_sheet(sheet, (&mapping, options.unit), &mut calendar, &mut account, all)?;
            refusal = refusal.or(refused.clone());
            account
                .layout
                .is_empty()
                .then(|| refused.map_or("it holds no table of readings".into(), |error| error.problem))
        };
        if let Some(reason) = why_not {
            account.layout = format!("skipped: {reason}");
            (account.rows_skipped, account.skipped) = (0, Vec::new());
            sheet.rows(0..sheet.len()).for_each(|row| account.skip(row.index(), "on a sheet that is skipped"));
            if sheet.hidden || sheet.len() > 0 {
                all.notices.push(Notice::new(
                    "sheet-skipped",
                    sheet.place(),
                    format!("the sheet is skipped: {reason}"),
                ));
            }
        }
        all.sheets.push(account);
    }
    if all.readings.len() > before || skipped_on_purpose {
        return Ok(());
    }
    let unreadable = all.notices[notices_before..]
        .iter()
        .find(|notice| notice.code.starts_with("unreadable") || notice.code == "negative-thickness");
    let unreadable = unreadable.map(|notice| {
        Error::new(&notice.source, format!("no reading could be used: {}", notice.message), "correct the file")
    });
    Err(unreadable.or(refusal).unwrap_or_else(|| {
        let first_row = sheets
            .iter()
            .find(|sheet| sheet.len() > 0)
            .map(|sheet| sheet.row(0).iter().take(20).map(|cell| cell.1.text()).collect::<Vec<_>>().join(", "));
        let problem = first_row.map_or("the file is empty".into(), |row| {
            format!("no table of thickness readings was found; the file starts with: {row}")
        });
        Error::new(name, problem, "head the columns location, date and thickness_mm, or name them with --map")
    }))
}

/// Reads each table of a sheet. Returns why the first that is no survey was passed over.
fn read_sheet(
    sheet: &Sheet,
    (mapping, unit): (&Mapping, Option<Unit>),
    calendar: &mut Calendar,
    account: &mut SheetAccount,
    all: &mut Readings,
) -> Result<Option<Error>, Error> {
    let detected = header::blocks(sheet, None);
    let given = mapping
        .header_in(sheet)
        .filter(|at| mapping.header_row.is_some() || !detected.iter().any(|block| block.header.contains(at)));
    let by_letters = (detected.is_empty() && mapping.thickness.is_some() && sheet.len() > 1).then_some(0);
    let blocks = given.or(by_letters).map_or(detected, |at| header::blocks(sheet, Some(at)));
    let (mut context, mut done, mut refusal) = (Context::of_names(sheet), 0, None);
    // A note under the table may give the unit.
    context.unit = Context::default()
        .updated(sheet, sheet.rows(0..sheet.len()).rev().take(6).filter(|row| row.cells.len() == 1))
        .unit;
    for block in &blocks {
        let titles = done.min(block.header.start)
            ..block.header.start
                + usize::from(block.header.len() > 1 && sheet.row(block.header.start).cells.len() <= 2);
        let mut own = context.updated(sheet, sheet.rows(titles));
        match layout::detect(sheet, block, &mut own, mapping, unit) {
            Ok(layout) => {
                sheet.rows(done..block.rows.start).for_each(|row| account.skip(row.index(), "title or header"));
                if account.layout.is_empty() {
                    (account.layout, account.columns) = (layout.in_words(&own), layout.uses(block));
                    account.mapping = Some(layout.as_mapping(sheet, block, calendar.order));
                }
                // Each page of one table would say the same again.
                let said = |notice: &&Notice| {
                    all.notices
                        .iter()
                        .rev()
                        .take(20)
                        .any(|old| old.message == notice.message && old.source.starts_with(&sheet.place()))
                };
                let new: Vec<Notice> = layout.notices.iter().filter(|notice| !said(notice)).cloned().collect();
                all.notices.extend(new);
                Walk { sheet, block, layout: &layout, context: &mut own, calendar, account, out: all }.run()?;
                (context, done) = (own, block.rows.end);
            }
            Err(Refusal::Unclear(error)) if !block.rows.is_empty() => return Err(error),
            Err(Refusal::NoReadings(error) | Refusal::Unclear(error)) => {
                if done > 0 && block.rows.len() > 2 {
                    let message = format!("the table that starts here is skipped: {}", error.problem);
                    all.notices.push(Notice::new(
                        "table-skipped",
                        sheet.place_of(sheet.row(block.header.start).index(), 0),
                        message,
                    ));
                }
                refusal = Some(error);
            }
        }
    }
    sheet.rows(done..sheet.len()).for_each(|row| account.skip(row.index(), "title or note"));
    Ok(refusal)
}

/// Sorts the rows that gave readings into read and flagged.
fn count_rows(all: &mut Readings) {
    let doubted = all.readings.iter().filter(|reading| reading.status != Status::Used || reading.nominal_conflict);
    let flagged: foldhash::HashSet<(u32, u32)> = doubted.map(|reading| (reading.sheet, reading.row)).collect();
    flagged.iter().for_each(|&(sheet, _)| all.sheets[sheet as usize].rows_flagged += 1);
    all.readings.iter().for_each(|reading| all.sheets[reading.sheet as usize].readings += 1);
    all.sheets.iter_mut().for_each(|sheet| sheet.rows_read -= sheet.rows_flagged);
}
