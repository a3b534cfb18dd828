//! Takes files through the steps, and keeps the account of every sheet.

use crate::account::SheetAccount;
use crate::calendar::Calendar;
use crate::cells::{self, File, Sheet};
use crate::context::Context;
use crate::layout::{Given, Hindsight, NamePart, Refusal, SAME_LENGTH, Standing};
use crate::numbers::INCH;
use crate::pending::Pending;
use crate::readings::{Readings, Status};
use crate::tables::SheetReader;
use crate::{DateOrder, Error, Mapping, Notice, Ruling, checks, lost, names, register, side_sheets, titles};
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
    /// In mm, if one will be used wherever the files give none. A column that is nowhere greater raises no question.
    pub minimum: Option<f64>,
    pub mappings: Vec<Mapping>,
    pub rulings: Vec<Ruling>,
}

/// Reads every file. One that holds neither a reading nor a register is an error.
///
/// Where a guess could lengthen a life, the error has a [`Question`](crate::Question).
pub fn read(files: &[File], options: &Options) -> Result<Readings, Error> {
    let none = Hindsight::default();
    let mut job = Job::read(files, options, &none)?;
    let is_unused = |part: &NamePart| job.pending.unused_headers.iter().any(|header| part.is_headed(header));
    let hindsight = Hindsight {
        name_parts: job.pending.name_parts.iter().filter(|part| is_unused(part)).cloned().collect(),
        readings: job.pending.reading_headers.intersection(&job.pending.unused_headers).cloned().collect(),
        needs_traits: job.pending.needs_traits(),
    };
    if !hindsight.name_parts.is_empty() || !hindsight.readings.is_empty() || hindsight.needs_traits {
        job = Job::read(files, options, &hindsight)?;
    }
    let Job { mut all, mut pending, .. } = job;
    side_sheets::settle(&mut all, &mut pending)?;
    lost::audit_undated(&mut all, &pending.undated)?;
    names::name_components(&mut all);
    titles::name_by_titles(&mut all, &pending.tables);
    register::join(&mut all, &mut pending);
    ask_about_minimums(&mut all, pending, options.minimum)?;
    lost::borrow_minimums(&mut all);
    names::unify(&mut all);
    checks::run(&mut all, &options.rulings)?;
    // A mapping may have been stored for years, so what it reads is warned of and stops nothing.
    match checks::mixed_units::refuse(&all) {
        Err(error) if options.mappings.iter().any(|mapping| mapping.thickness.is_some()) => {
            all.notices.push(Notice::new("walls-grow", error.place, format!("{}: {}", error.problem, error.mend)));
        }
        other => other?,
    }
    count_rows(&mut all);
    Ok(all)
}

/// One pass over the files.
struct Job<'a> {
    options: &'a Options,
    hindsight: &'a Hindsight,
    has_one_file: bool,
    all: Readings,
    pending: Pending,
}

impl<'a> Job<'a> {
    fn read(files: &[File], options: &'a Options, hindsight: &'a Hindsight) -> Result<Self, Error> {
        let mut job = Self {
            options,
            hindsight,
            has_one_file: files.len() == 1,
            all: Readings::default(),
            pending: Pending::default(),
        };
        let chosen = options.mappings.iter().filter(|mapping| mapping.only == Some(true));
        let wanted: Vec<&str> = chosen.filter_map(|mapping| mapping.sheet.as_deref()).collect();
        let mut unapplied: Vec<&Mapping> = options.mappings.iter().collect();
        let mut first_fault = None;
        for batch in files.chunks(rayon::current_num_threads()) {
            let opened: Vec<_> = batch.par_iter().map(|&file| cells::read(file, &wanted)).collect();
            for (file, sheets) in batch.iter().zip(opened) {
                let sheets = sheets?;
                unapplied.retain(|mapping| !sheets.iter().any(|sheet| mapping.applies_to(sheet)));
                first_fault = first_fault.or(job.read_file(file.name, &sheets)?);
            }
        }
        if let Some(mapping) = unapplied.first().filter(|_| !files.is_empty()) {
            let named: Vec<&str> = [&mapping.file, &mapping.sheet].into_iter().flatten().map(String::as_str).collect();
            let known: Vec<String> = job.all.sheets.iter().map(SheetAccount::place).collect();
            let problem = format!("it is for \"{}\", which was not read", named.join(" "));
            return Err(Error::new("the mapping", problem, format!("choose from {}", known.join(", "))));
        }
        first_fault.filter(|_| job.all.readings.is_empty()).map_or(Ok(job), Err)
    }

    /// For a file that gives only a register, returns the error that stands if no other file gives a reading.
    fn read_file(&mut self, name: &str, sheets: &[Sheet]) -> Result<Option<Error>, Error> {
        let readings_before = self.all.readings.len();
        let entries_before = self.pending.register.len();
        let notices_before = self.all.notices.len();
        let tables_before = self.pending.tables.len();
        let mappings: Vec<Mapping> =
            sheets.iter().map(|sheet| Mapping::for_sheet(&self.options.mappings, sheet)).collect();
        let has_choice = mappings.iter().any(|mapping| mapping.only == Some(true));
        let is_left_out = |mapping: &Mapping| mapping.skip == Some(true) || (has_choice && mapping.only != Some(true));
        let to_read =
            sheets.iter().zip(&mappings).filter(|(sheet, mapping)| sheet.len() > 0 && !is_left_out(mapping)).count();
        let is_alone = self.has_one_file && to_read <= 1;
        let order = mappings.iter().find_map(|mapping| mapping.date_order).or(self.options.date_order);
        let mut calendar = Calendar::of(sheets, order, &mut self.all.notices);
        let mut refusals = Vec::new();
        let mut page = Context::default();
        for (sheet, mapping) in sheets.iter().zip(&mappings) {
            let given = Given {
                mapping,
                unit: self.options.unit,
                order,
                is_alone,
                is_only_table: is_alone,
                hindsight: self.hindsight,
            };
            refusals.extend(self.read_sheet(sheet, given, is_left_out(mapping), &mut calendar, &mut page)?);
        }

        let has_dated_survey =
            self.pending.tables[tables_before..].iter().any(|table| table.standing == Standing::Survey);
        let is_like_a_reading = |&number: &f64| {
            let mut walls = self.all.readings[readings_before..].iter().map(|reading| reading.thickness);
            walls.any(|wall| [1.0, INCH].iter().any(|unit| (0.8..1.25).contains(&(number * unit / wall))))
        };
        let stops = |refusal: &&Refusal| match refusal.standing {
            Standing::Survey => true,
            Standing::Undated if !has_dated_survey => true,
            _ => refusal.possible_walls.iter().any(is_like_a_reading),
        };
        if let Some(refusal) = refusals.iter().find(stops) {
            return Err(refusal.error.clone());
        }
        if self.all.readings.len() > readings_before || mappings.iter().any(|mapping| mapping.skip == Some(true)) {
            return Ok(None);
        }
        if self.pending.register.len() > entries_before && refusals.is_empty() {
            let problem = "it gives nominals or minimums, and no column of thickness readings was found";
            return Ok(Some(Error::new(
                name,
                problem,
                "give the surveys with it, or name the readings with --map thickness=COLUMN",
            )));
        }
        let unreadable = self.all.notices[notices_before..]
            .iter()
            .find(|notice| notice.code.starts_with("unreadable") || notice.code == "negative-thickness");
        let unreadable = unreadable.map(|notice| {
            Error::new(&notice.source, format!("no reading could be used: {}", notice.message), "correct the file")
        });
        let weightiest =
            refusals.into_iter().max_by_key(|refusal| (refusal.standing, refusal.error.question.is_some()));
        Err(unreadable.or(weightiest.map(|refusal| refusal.error)).unwrap_or_else(|| no_table(name, sheets)))
    }

    fn read_sheet(
        &mut self,
        sheet: &Sheet,
        given: Given,
        is_left_out: bool,
        calendar: &mut Calendar,
        page: &mut Context,
    ) -> Result<Vec<Refusal>, Error> {
        let readings_before = self.all.readings.len();
        let mut account = SheetAccount::of(sheet);
        let mut refusals = Vec::new();
        let why_not = if sheet.hidden {
            Some("it is hidden".to_string())
        } else if is_left_out {
            Some("the mapping says so".into())
        } else {
            self.all.notices.extend(sheet.notices.iter().cloned());
            let reader = SheetReader {
                sheet,
                page,
                given,
                calendar,
                account: &mut account,
                pending: &mut self.pending,
                out: &mut self.all,
            };
            refusals = reader.read()?;
            let reason = refusals.last().map_or("it holds no table of readings", |refusal| &refusal.error.problem);
            account.layout.is_empty().then(|| reason.into())
        };
        if let Some(reason) = why_not {
            account.rows_skipped = 0;
            account.skipped.clear();
            account.set_skipped(&reason, sheet.rows(0..sheet.len()).map(|row| row.index()));
            if sheet.hidden || sheet.len() > 0 {
                self.all.notices.push(Notice::new(
                    "sheet-skipped",
                    sheet.place(),
                    format!("the sheet is skipped: {reason}"),
                ));
            }
        }
        account.count_surveys(self.all.readings[readings_before..].iter().map(|reading| reading.date));
        self.all.sheets.push(account);
        Ok(refusals)
    }
}

fn no_table(file: &str, sheets: &[Sheet]) -> Error {
    let texts = |sheet: &Sheet| sheet.row(0).iter().take(20).map(|cell| cell.1.text()).collect::<Vec<_>>().join(", ");
    let first_row = sheets.iter().find(|sheet| sheet.len() > 0).map(texts);
    let problem = first_row.map_or("the file is empty".into(), |row| {
        format!("no table of thickness readings was found. The file starts with: {row}")
    });
    let mend = "type the headers Location, Date and Thickness (mm) above those columns; or name them by their letters, \
                as in --map location=A --map date=B --map thickness=C";
    Error::new(file, problem, mend)
}

/// A column that may be the minimum matters only if its sheet's readings would otherwise have a smaller one, or none.
fn ask_about_minimums(all: &mut Readings, pending: Pending, general: Option<f64>) -> Result<(), Error> {
    // The greatest would govern, so it is the one to ask about.
    let mut possible_minimums = pending.possible_minimums;
    possible_minimums.sort_by(|a, b| b.1.greatest.total_cmp(&a.1.greatest));
    for (sheet, possible) in possible_minimums {
        let is_register = all.readings.iter().all(|reading| reading.sheet != sheet);
        let mut concerned =
            all.readings.iter().filter(|reading| reading.status.is_used() && (is_register || reading.sheet == sheet));
        let is_covered = general.is_some_and(|general| general >= possible.greatest - SAME_LENGTH);
        let is_read = !all.sheets[sheet as usize].is_skipped();
        if is_read && !is_covered && concerned.any(|reading| reading.minimum().is_none()) {
            all.notices.push(possible.doubt?);
        }
    }
    Ok(())
}

/// Sorts the rows that gave readings into read and flagged.
fn count_rows(all: &mut Readings) {
    let doubted = all.readings.iter().filter(|reading| reading.status != Status::Used || reading.nominal_conflict);
    let flagged: foldhash::HashSet<(u32, u32)> = doubted.map(|reading| (reading.sheet, reading.row)).collect();
    flagged.iter().for_each(|&(sheet, _)| all.sheets[sheet as usize].rows_flagged += 1);
    all.readings.iter().for_each(|reading| all.sheets[reading.sheet as usize].readings += 1);
    all.sheets.iter_mut().for_each(|sheet| sheet.rows_read -= sheet.rows_flagged);
}
