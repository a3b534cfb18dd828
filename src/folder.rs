//! Writes a report folder. Every file is made in full before any old one is touched.

use crate::manifest::{self, Entry, Manifest, sha256};
use crate::places::Cells;
use crate::{Error, Job, VERSION};
use remlife_forecast::plan::Plan;
use remlife_forecast::result::Assessment;
use remlife_ingest::Values;
use remlife_reports::tables::{self, DataTable, Datum};
use remlife_reports::{Report, calendar, html, json, workbook};
use std::fs;
use std::io::Write;
use std::path::{Path, PathBuf};

/// Each output's name and bytes.
pub(crate) fn outputs(job: &Job, assessment: &Assessment) -> Result<Vec<(&'static str, Vec<u8>)>, Error> {
    let inputs: Vec<(String, String)> =
        job.store.files().iter().map(|(name, stored)| (name.clone(), sha256(&stored.bytes))).collect();
    let plan = Plan::of(assessment, &job.study().shutdowns);
    let report =
        Report { assessment, plan: &plan, sources: &Cells::new(job.readings()), inputs: &inputs, version: VERSION };
    let mut results = Vec::new();
    json::write(assessment, &mut results).map_err(Error::writing(Path::new(manifest::RESULTS)))?;
    let (page, book) = rayon::join(|| html::render(&report), || workbook::render(&report));
    let mut files = vec![(manifest::RESULTS, results), ("report.html", page?.into_bytes()), ("results.xlsx", book?)];
    #[cfg(feature = "pdf")]
    files.push(("report.pdf", remlife_reports::pdf::render(&report)?));
    files.extend([("locations.csv", tables::locations(assessment).csv()?), ("plan.csv", tables::plan(&plan).csv()?)]);
    files.extend(calendar::render(&plan).map(|text| ("plan.ics", text.into_bytes())));
    if !assessment.members.is_empty() {
        files.push(("members.csv", tables::members(assessment).csv()?));
    }
    if job.settings.parquet {
        files.push(("locations.parquet", parquet(tables::locations(assessment))?));
    }
    Ok(files)
}

fn parquet(table: DataTable) -> Result<Vec<u8>, Error> {
    let rows: Vec<Vec<Datum>> = table.rows.collect();
    let column = |(at, header): (usize, &&str)| {
        let cells = || rows.iter().map(|row| &row[at]);
        let values = match cells().find(|cell| **cell != Datum::Empty) {
            Some(Datum::Text(_)) => Values::Text(
                cells().map(|cell| if let Datum::Text(text) = cell { Some(text.clone()) } else { None }).collect(),
            ),
            Some(Datum::Date(_)) => Values::Dates(
                cells().map(|cell| if let Datum::Date(date) = cell { Some(*date) } else { None }).collect(),
            ),
            _ => Values::Numbers(
                cells().map(|cell| if let Datum::Number(number) = cell { Some(*number) } else { None }).collect(),
            ),
        };
        (header.to_string(), values)
    };
    Ok(remlife_ingest::to_parquet(table.headers.iter().enumerate().map(column).collect())?)
}

/// Writes the report of an assessment from [`Job::assess_for_report`]. Returns the old files that had been
/// edited, which are kept under new names.
pub fn write(job: &Job, assessment: &Assessment, folder: &Path) -> Result<Vec<PathBuf>, Error> {
    let (outputs, stored) = (outputs(job, assessment)?, job.store.files().clone());
    let entry = |name: &str, path: String, bytes: &[u8]| Entry { name: name.into(), path, sha256: sha256(bytes) };
    // A copy keeps the place that the study gives it wherever it can, so that the copied study runs as it is.
    let copy = |((name, stored), number): ((&String, &crate::store::Stored), u32)| {
        let inside = if manifest::stays_inside(name) {
            name.clone()
        } else {
            format!("{number}-{}", name.rsplit(['/', '\\', ':']).next().unwrap_or_default())
        };
        entry(name, format!("inputs/{inside}"), &stored.bytes)
    };
    let manifest = Manifest {
        format: manifest::FORMAT,
        version: VERSION.into(),
        seed: job.study().seed,
        options: job.settings.clone(),
        roles: job.roles.clone(),
        inputs: stored.iter().zip(1..).map(copy).collect(),
        outputs: outputs.iter().map(|(name, bytes)| entry(name, name.to_string(), bytes)).collect(),
    };
    let record = serde_json::to_vec_pretty(&manifest).map_err(|cause| Error::writing(folder)(cause.into()))?;
    let contents = stored.values().map(|stored| &stored.bytes[..]).chain(outputs.iter().map(|output| &output.1[..]));
    let files: Vec<(&str, &[u8])> =
        manifest.entries().map(|entry| &entry.path[..]).zip(contents).chain([(manifest::NAME, &record[..])]).collect();
    replace(job, folder, &files)
}

fn replace(job: &Job, folder: &Path, files: &[(&str, &[u8])]) -> Result<Vec<PathBuf>, Error> {
    let refuse = |path: &Path, problem: &str| {
        Error::new(path.display().to_string(), problem, "give --out another folder, or move that file")
    };
    let old = folder.join(manifest::NAME).exists().then(|| Manifest::read(folder)).transpose()?;
    let old_hash =
        |name: &str| old.iter().flat_map(Manifest::entries).find(|entry| entry.path == name).map(|entry| &entry.sha256);
    let stale = old
        .iter()
        .flat_map(Manifest::entries)
        .map(|entry| &entry.path[..])
        .filter(|name| files.iter().all(|file| file.0 != *name));
    fs::create_dir_all(folder).map_err(Error::writing(folder))?;
    let staging = tempfile::Builder::new().prefix(".remlife-").tempdir_in(folder).map_err(Error::writing(folder))?;
    // Pairs of a path and where it is moved to, in the order in which that is done.
    let (mut moves, mut kept) = (Vec::new(), Vec::new());
    for ((name, bytes), number) in
        stale.map(|name| (name, None)).chain(files.iter().map(|file| (file.0, Some(file.1)))).zip(0..)
    {
        let path = folder.join(name);
        if path.symlink_metadata().is_ok() {
            let present = fs::read(&path).map_err(Error::writing(&path))?;
            match (job.reads(&path), old_hash(name)) {
                _ if bytes == Some(&present[..]) => continue,
                (true, _) if bytes.is_none() => continue,
                (true, _) => return Err(refuse(&path, "this is one of the inputs, and the report would overwrite it")),
                (_, Some(hash)) if *hash != sha256(&present) => {
                    kept.extend(
                        (1..)
                            .map(|copy| {
                                path.with_file_name(format!("edited-{copy}-{}", crate::store::file_name(&path)))
                            })
                            .find(|free| !free.exists()),
                    );
                    moves.extend(kept.last().map(|free| (path.clone(), free.clone())));
                }
                (_, None) if name != manifest::NAME => {
                    return Err(refuse(&path, "remlife did not write this file, and the report would overwrite it"));
                }
                _ => moves.push((path.clone(), staging.path().join(format!("old-{number}")))),
            }
        }
        if let Some(bytes) = bytes {
            let new = staging.path().join(format!("new-{number}"));
            fs::File::create(&new)
                .and_then(|mut file| file.write_all(bytes).and_then(|()| file.sync_all()))
                .map_err(Error::writing(&path))?;
            fs::create_dir_all(path.parent().unwrap_or(folder)).map_err(Error::writing(&path))?;
            moves.push((new, path));
        }
    }
    for (done, (from, to)) in moves.iter().enumerate() {
        if let Err(cause) = fs::rename(from, to) {
            // As when Excel holds the old workbook open: put back what has been moved.
            moves[..done].iter().rev().for_each(|(from, to)| drop(fs::rename(to, from)));
            return Err(Error::writing(if from.starts_with(staging.path()) { to } else { from })(cause));
        }
    }
    Ok(kept)
}

/// Writes one file so that it is either whole or as it was, and never over one of the job's inputs.
pub fn write_file(job: &Job, path: &Path, bytes: &[u8]) -> Result<(), Error> {
    if job.reads(path) {
        return Err(Error::new(
            path.display().to_string(),
            "this is one of the inputs, and would be overwritten",
            "give another name",
        ));
    }
    if path.exists() && !path.is_file() {
        return fs::write(path, bytes).map_err(Error::writing(path));
    }
    let folder = path.parent().filter(|parent| !parent.as_os_str().is_empty()).unwrap_or(Path::new("."));
    let staging = tempfile::Builder::new().prefix(".remlife-").tempdir_in(folder).map_err(Error::writing(path))?;
    let new = staging.path().join("new");
    fs::write(&new, bytes).and_then(|()| fs::rename(&new, path)).map_err(Error::writing(path))
}
