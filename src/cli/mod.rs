//! Runs a command, and turns its outcome into an exit status.

mod args;
mod console;
mod tools;
mod views;

use args::{Cli, Command, JobArgs};
use clap::CommandFactory;
use console::{Bar, note, print, print_json, stream, warn};
use remlife::forecast::result::{Assessment, CANNOT_TELL, SCHEMA};
use remlife::reports::format::{count, not_a_formula};
use remlife::reports::{calendar, json, tables, terminal};
use remlife::{Error, Job, Settings, folder};
use serde_json::json;
use std::path::{Path, PathBuf};
use std::process::ExitCode;

const DONE: u8 = 0;
const BAD_INPUT: u8 = 1;
const SHORT_LIFE: u8 = 3;

pub fn run(cli: Cli) -> ExitCode {
    if let Some(threads) = cli.threads {
        // It fails only where a pool exists already, and then that one serves.
        let _ = rayon::ThreadPoolBuilder::new().num_threads(threads.into()).build_global();
    }
    dispatch(cli.command, cli.json).inspect_err(console::report).unwrap_or(BAD_INPUT).into()
}

fn note_kept(kept: Vec<PathBuf>) {
    for path in kept {
        let path = path.display();
        note(&format!("warning: a file of the old report may be your own work, and is kept as {path}"));
    }
}

/// Makes whole any report that these paths are in, before anything is read from it or can go wrong.
fn recover<'a>(paths: impl IntoIterator<Item = &'a PathBuf>) -> Result<(), Error> {
    for path in paths {
        let recovery = folder::recover(path)?;
        if recovery.finished_a_run {
            note(&format!(
                "warning: {}: a run was stopped while it wrote here; its report is now in place",
                path.display()
            ));
        }
        note_kept(recovery.kept);
    }
    Ok(())
}

fn open(args: &JobArgs, settings: Settings) -> Result<Job, Error> {
    recover(args.inputs.iter().chain(&args.mapping))?;
    let mappings: Vec<&Path> = args.mapping.iter().map(PathBuf::as_path).collect();
    let job = Job::open(&args.inputs, &mappings, settings)?;
    for path in job.passed_over() {
        let path = path.display();
        note(&format!("warning: {path} was kept from an older report, and is not read; to read it, rename it"));
    }
    Ok(job)
}

fn dispatch(command: Command, as_json: bool) -> Result<u8, Error> {
    match command {
        Command::Assess { job, out, parquet, fail_under } => {
            let mut settings = job.settings();
            settings.parquet = parquet;
            recover(out.iter().filter(|out| out.is_dir()))?;
            return assess(open(&job, settings)?, out.as_deref(), fail_under, as_json);
        }
        Command::Plan { job, out, fail_under } => return plan(&open(&job, job.settings())?, &out, fail_under, as_json),
        Command::Verify { dir } => return recover([&dir]).and_then(|()| verify(&dir, as_json)),
        Command::Ingest { job, out } => ingest(&open(&job, job.settings())?, out.as_deref(), as_json),
        Command::Fit(args) if args.x.is_some() => tools::fit_columns(&args, as_json),
        Command::Fit(args) => {
            let job = open(&args.job, args.job.settings())?;
            let (found, warnings) = (job.regressions(args.degree.into())?, job.warnings());
            warn(&warnings);
            let confidence = job.study().confidence.level();
            if as_json {
                print_json(
                    &json!({ "schema": SCHEMA, "confidence": confidence, "warnings": warnings, "locations": found }),
                )
            } else {
                print(&terminal::regressions(&found))
            }
        }
        Command::Backtest { job, hide } => {
            let job = open(&job, job.settings())?;
            let (found, warnings) = job.backtest(hide.into())?;
            warn(&warnings);
            let confidence = job.study().confidence.level();
            if as_json {
                print_json(
                    &json!({ "schema": SCHEMA, "confidence": confidence, "warnings": warnings, "backtest": found }),
                )
            } else {
                print(&terminal::backtest(&found))
            }
        }
        Command::Diff { old, new } => recover([&old, &new])
            .and_then(|()| remlife::diff::diff(&old, &new))
            .and_then(|diff| if as_json { print_json(&diff) } else { print(&views::diff(&diff)) }),
        Command::Init { model, out } => tools::init(&model, &out, as_json),
        Command::Emission(args) => tools::emission(&args, as_json),
        Command::Schema { of } if of == "study" => print_json(&remlife::forecast::study::schema()),
        Command::Schema { .. } => print_json(&remlife::forecast::result::schema()),
        Command::Completions { shell } => {
            let mut text = Vec::new();
            clap_complete::generate(shell, &mut Cli::command(), "remlife", &mut text);
            stream(|out| out.write_all(&text))
        }
        Command::Man => stream(|out| tools::man(Cli::command(), out)),
    }
    .map(|()| DONE)
}

fn assess(job: Job, out: Option<&Path>, fail_under: Option<f64>, as_json: bool) -> Result<u8, Error> {
    let assessment = if out.is_some() { job.assess_for_report(&Bar::new()) } else { job.assess(&Bar::new()) }?;
    warn(&assessment.overview.warnings);
    if let Some(out) = out {
        note_kept(folder::write(&job, &assessment, out)?);
        ask_for_asset(&assessment);
    }
    if as_json {
        stream(|out| json::write(&assessment, out))?;
    } else {
        print(&(views::how_read(job.readings()) + &terminal::summary(&assessment)))?;
    }
    out.into_iter().for_each(|out| note(&format!("The report is {}", out.join("report.html").display())));
    let status = status(&assessment, fail_under);
    // The process ends here, and freeing a large result piece by piece would only delay that.
    std::mem::forget((job, assessment));
    Ok(status)
}

/// For a plan that is written as a calendar, which needs a date.
fn ask_for_asset(assessment: &Assessment) {
    let overview = &assessment.overview;
    let lacks = |name: &Option<String>| name.as_deref().is_none_or(|name| name.trim().is_empty());
    let advice = match (lacks(&overview.asset), lacks(&overview.title)) {
        _ if overview.as_of.is_none() => return,
        (true, _) => "give --asset before importing the calendar, or it may take these entries for another asset's",
        (_, true) => "if this asset has other plans, give each a --title, or a calendar may take one for another",
        _ => return,
    };
    note(&format!("warning: {advice}"));
}

fn status(assessment: &Assessment, fail_under: Option<f64>) -> u8 {
    let Some(least) = fail_under else { return DONE };
    let locations = assessment.locations.iter().map(|one| (one.residual_life_years.lower, &one.flags, one.age_years));
    let members = assessment.members.iter().map(|one| (one.residual_life_years.lower, &one.flags, one.age_years));
    let lives = locations.chain(members);
    let unbounded = || lives.clone().filter(|(lower, ..)| lower.is_none());
    let is_unknown = |flags: &[&str]| flags.iter().any(|flag| CANNOT_TELL.contains(flag));
    let horizon = assessment.overview.horizon_years;
    let warned = |codes: &[&str]| assessment.overview.warnings.iter().filter(|one| codes.contains(&one.code)).count();
    let unjudged = [
        (unbounded().filter(|(_, flags, _)| is_unknown(flags)).count(), "item", "with no life"),
        (warned(&["bad-row"]), "row", "not assessed"),
        (
            warned(&["thinner-not-used", "hole-in-remark", "depths-not-used", "column-not-mapped"]),
            "finding",
            "not used, of a wall that may be thinner",
        ),
    ];
    for (number, thing, why) in unjudged.into_iter().filter(|(number, ..)| *number > 0) {
        note(&format!("warning: --fail-under cannot judge {} {why}", count(number, thing)));
    }
    if lives.clone().all(|(lower, flags, _)| lower.is_none() && is_unknown(flags)) {
        note(
            "--fail-under fails, because no item has a life to judge. Most often a minimum thickness is missing: give \
             --minimum.",
        );
        return SHORT_LIFE;
    }
    let unseen = unbounded().filter(|(_, flags, age)| !is_unknown(flags) && age + least > horizon).count();
    if unseen > 0 {
        let items = count(unseen, "item");
        note(&format!(
            "--fail-under fails, because the horizon is under {least} years ahead of {items}. Raise --horizon."
        ));
        return SHORT_LIFE;
    }
    let short = lives.filter(|(lower, ..)| lower.is_some_and(|lower| lower < least)).count();
    if short == 0 {
        return DONE;
    }
    note(&format!("The lower bound of life is under {least} years for {}.", count(short, "item")));
    SHORT_LIFE
}

fn ends_in(path: &Path, ending: &str) -> bool {
    path.extension().is_some_and(|own| own.eq_ignore_ascii_case(ending))
}

fn plan(job: &Job, out: &[PathBuf], fail_under: Option<f64>, as_json: bool) -> Result<u8, Error> {
    let assessment = job.assess(&Bar::new())?;
    warn(&assessment.overview.warnings);
    let plan = job.plan(&assessment);
    for path in out {
        let refuse = |problem, mend| Error::new(path.display().to_string(), problem, mend);
        let bytes = match (ends_in(path, "ics"), ends_in(path, "csv")) {
            (true, _) => calendar::render(&plan)
                .ok_or_else(|| refuse("a calendar needs dates, and the inputs have only ages", "give --as-of"))?
                .into_bytes(),
            (_, true) => tables::plan(&plan).csv()?,
            _ => return Err(refuse("the name does not tell the format", "end it in .csv or .ics")),
        };
        folder::write_file(job, path, &bytes)?;
    }
    if out.iter().any(|path| ends_in(path, "ics")) {
        ask_for_asset(&assessment);
    }
    if as_json { print_json(&plan) } else { print(&terminal::plan(&plan)) }?;
    Ok(status(&assessment, fail_under))
}

fn ingest(job: &Job, out: Option<&Path>, as_json: bool) -> Result<(), Error> {
    let (readings, warnings) = (job.readings(), job.warnings());
    warn(&warnings);
    if let Some(path) = out {
        folder::write_file(
            job,
            path,
            &if ends_in(path, "parquet") { readings.to_parquet() } else { readings.to_csv(not_a_formula) }?,
        )?;
    }
    let counts = json!({ "schema": SCHEMA, "readings": readings.readings.len(), "locations": readings.locations().count(), "sheets": readings.sheets, "warnings": warnings });
    if as_json { print_json(&counts) } else { print(&views::ingest(readings)) }
}

fn verify(folder: &Path, as_json: bool) -> Result<u8, Error> {
    let found = remlife::verify::verify(folder, &Bar::new())?;
    found.differences.iter().for_each(|difference| note(&format!("error: {difference}")));
    for name in &found.unlisted {
        note(&format!("warning: {name} is in the folder and is no part of this report, so it is not verified"));
    }
    if as_json { print_json(&found) } else { print(&views::verification(&found)) }?;
    Ok(if found.verified { DONE } else { BAD_INPUT })
}
