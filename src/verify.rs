//! Checks a report folder against its manifest, and computes it again from its copies of the inputs.

mod reassess;

pub use reassess::{Correction, Outlook, Reassessment};

use crate::manifest::{self, Entry, Manifest, sha256};
use crate::store::{Store, Stored};
use crate::{Error, Job, VERSION, folder};
use remlife_forecast::Progress;
use serde_json::{Value, json};
use std::collections::BTreeMap;
use std::path::Path;

const MOST_DIFFERENCES: usize = 30;

#[derive(Debug, Clone, serde::Serialize)]
#[non_exhaustive]
pub struct Verification {
    pub verified: bool,
    /// The version that wrote the folder.
    pub written_by: String,
    pub files: usize,
    pub differences: Vec<String>,
    /// Files in the folder that are named like a report's, and are no part of this one.
    pub unlisted: Vec<String>,
    /// Whether the computation was repeated. Only the version that wrote a folder can do that.
    pub recomputed: bool,
    /// What this version makes of the inputs, where another wrote the folder and no file has been changed.
    pub reassessment: Option<Reassessment>,
}

/// A report folder, read at one moment.
struct Contents {
    manifest: Manifest,
    /// By their paths in the folder. Those that are missing are left out.
    files: BTreeMap<String, Vec<u8>>,
    unlisted: Vec<String>,
}

impl Contents {
    fn read(folder: &Path) -> Result<Self, Error> {
        let manifest = Manifest::read(folder)?;
        let read = |entry: &Entry| Some((entry.path.clone(), crate::read_file(&folder.join(&entry.path)).ok()?));
        let files = manifest.entries().filter_map(read).collect();
        let is_unlisted =
            |name: &&str| folder.join(name).exists() && manifest.entries().all(|entry| entry.path != *name);
        let unlisted = manifest::OUTPUTS.into_iter().filter(is_unlisted).map(String::from).collect();
        Ok(Self { manifest, files, unlisted })
    }

    fn faults_of_files(&self) -> Vec<String> {
        let fault = |entry: &Entry| match self.files.get(&entry.path) {
            None => Some(format!("{} is missing", entry.path)),
            Some(bytes) if sha256(bytes) != entry.sha256 => Some(format!("{} has been changed", entry.path)),
            Some(_) => None,
        };
        let unlisted = manifest::ALWAYS.into_iter().filter(|name| !self.lists(name));
        let unlisted = unlisted.map(|name| format!("the manifest does not list {name}"));
        self.manifest.entries().filter_map(fault).chain(unlisted).collect()
    }

    fn lists(&self, name: &str) -> bool {
        self.manifest.outputs.iter().any(|entry| entry.path == name)
    }

    fn results(&self) -> Value {
        self.files.get(manifest::RESULTS).and_then(|bytes| serde_json::from_slice(bytes).ok()).unwrap_or_default()
    }

    fn job(&self) -> Result<Job, Error> {
        let store = Store::default();
        for entry in &self.manifest.inputs {
            let stored = self.files.get(&entry.path).map(|bytes| Stored { path: None, bytes: bytes.clone().into() });
            store.files().extend(stored.map(|stored| (entry.name.clone(), stored)));
        }
        Job::load(store, self.manifest.roles.clone(), self.manifest.options.clone())
    }

    /// Whether the page names the version that the manifest does. No hash covers the manifest, and a version that
    /// was edited into it would spare the folder its computation.
    fn is_of_its_version(&self) -> bool {
        let version = &self.manifest.version;
        let names_it = |page: &Vec<u8>| String::from_utf8_lossy(page).contains(&format!("remlife {version}. "));
        semver::Version::parse(version).is_ok() && self.files.get(manifest::PAGE).is_none_or(names_it)
    }
}

pub fn verify(folder: &Path, progress: &dyn Progress) -> Result<Verification, Error> {
    let contents = folder::read_whole(folder, || Contents::read(folder))?;
    let written_by = contents.manifest.version.clone();
    let mut differences = contents.faults_of_files();
    let job = contents.job();
    if job.as_ref().is_ok_and(|job| job.study().seed != contents.manifest.seed) {
        differences.push("the manifest's seed is not that of its options and inputs".into());
    }
    let recomputed = written_by == VERSION;
    let reassessment = if recomputed {
        recompute(&contents, job, progress, &mut differences);
        None
    } else {
        reassess(&contents, job, progress, &mut differences)
    };
    Ok(Verification {
        verified: differences.is_empty(),
        files: contents.manifest.entries().count(),
        written_by,
        differences,
        unlisted: contents.unlisted,
        recomputed,
        reassessment,
    })
}

/// For a folder of another version, whose results may have been corrected since.
fn reassess(
    contents: &Contents,
    job: Result<Job, Error>,
    progress: &dyn Progress,
    differences: &mut Vec<String>,
) -> Option<Reassessment> {
    if !contents.is_of_its_version() {
        let version = &contents.manifest.version;
        differences.push(format!("the manifest says that remlife {version} wrote this, and the report does not"));
    }
    let results = contents.results();
    if let (Ok(job), true) = (&job, differences.is_empty()) {
        compare_settings(&results, job, differences);
    }
    if !differences.is_empty() {
        return None;
    }
    let found = reassess::against(&results, job.and_then(|job| job.assess(progress)));
    let mappings = contents.manifest.roles.mappings.iter().flat_map(|name| ["--mapping".into(), name.clone()]);
    Some(Reassessment { flags: contents.manifest.options.as_flags().into_iter().chain(mappings).collect(), ..found })
}

fn recompute(contents: &Contents, job: Result<Job, Error>, progress: &dyn Progress, differences: &mut Vec<String>) {
    let fresh = match job.and_then(|job| folder::outputs(&job, &job.assess_for_report(progress)?)) {
        Ok(fresh) => fresh,
        Err(error) => return differences.push(format!("the report cannot be computed again: {error}")),
    };
    for (name, bytes) in &fresh {
        match contents.files.get(*name) {
            Some(stored) if stored == bytes => {}
            Some(_) if *name == manifest::RESULTS => {
                let computed = serde_json::from_slice(bytes).unwrap_or_default();
                compare(&contents.results(), &computed, &format!("{name}: "), differences);
            }
            // Whatever else differs would only repeat a difference that is known.
            _ if !differences.is_empty() => {}
            Some(_) => differences.push(format!("{name} is not what the inputs give")),
            // The program that wrote the folder may have been built without the PDF.
            None if *name == manifest::PDF => {}
            None => differences.push(format!("the manifest does not list {name}")),
        }
    }
}

/// A result repeats these settings as they were given, in every version.
fn compare_settings(results: &Value, job: &Job, differences: &mut Vec<String>) {
    let study = job.study();
    let mut settings = json!({
        "title": study.title,
        "asset": study.asset,
        "author": study.author,
        "confidence": study.confidence.level(),
        "procedure": study.procedure,
        "horizon_years": study.horizon,
        "ahead_years": study.ahead,
        "seed": study.seed,
    });
    if study.horizon_may_grow() && results["horizon_years"].as_f64() > Some(study.horizon) {
        settings["horizon_years"] = results["horizon_years"].clone();
    }
    if let Some(date) = study.as_of {
        settings["as_of"] = json!(date);
    }
    for (key, given) in settings.as_object().into_iter().flatten().filter(|(key, given)| results[key] != **given) {
        let stored = &results[key];
        differences.push(format!("{}: {key} is {stored}, and the manifest and inputs give {given}", manifest::RESULTS));
    }
}

/// The name of an item of a list, for telling a person where a difference is.
fn item_name(item: &Value) -> Option<String> {
    let text = |key: &str| item.get(key).and_then(Value::as_str);
    text("location")
        .map(|location| remlife_forecast::result::place_name(text("component"), location))
        .or(text("name").or(text("law")).map(Into::into))
}

/// Names each field of the old result that differs in the new one.
fn compare(old: &Value, new: &Value, path: &str, differences: &mut Vec<String>) {
    let brief = |value: &Value| value.to_string().chars().take(60).collect::<String>();
    match (old, new) {
        _ if differences.len() >= MOST_DIFFERENCES || old == new => {}
        (Value::Object(fields), Value::Object(_)) => {
            fields.iter().for_each(|(key, value)| compare(value, &new[key], &format!("{path}{key}."), differences))
        }
        (Value::Array(a), Value::Array(b)) if a.len() == b.len() => {
            for (at, (a, b)) in a.iter().zip(b).enumerate() {
                compare(
                    a,
                    b,
                    &format!("{}[{}].", path.trim_end_matches('.'), item_name(a).unwrap_or(at.to_string())),
                    differences,
                );
            }
        }
        _ if old.as_f64().zip(new.as_f64()).is_some_and(|(a, b)| (a - b).abs() <= 1e-9 * a.abs()) => {}
        _ => differences.push(format!(
            "{} is {}, and computes as {}",
            path.trim_end_matches('.'),
            brief(old),
            brief(new)
        )),
    }
}
