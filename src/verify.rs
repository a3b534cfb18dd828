//! Checks a report folder against its manifest, and computes it again from its copies of the inputs.

use crate::manifest::{self, Manifest, sha256};
use crate::store::{Store, Stored};
use crate::{Error, Job, VERSION, folder};
use remlife_forecast::Progress;
use serde_json::Value;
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
}

pub fn verify(folder: &Path, progress: &dyn Progress) -> Result<Verification, Error> {
    let (manifest, store, mut differences) = (Manifest::read(folder)?, Store::default(), Vec::new());
    let mut read = |entry: &manifest::Entry| {
        let bytes = crate::read_file(&folder.join(&entry.path)).ok();
        match &bytes {
            None => differences.push(format!("{} is missing", entry.path)),
            Some(bytes) if sha256(bytes) != entry.sha256 => {
                differences.push(format!("{} has been changed", entry.path))
            }
            _ => {}
        }
        bytes
    };
    store.files().extend(
        manifest
            .inputs
            .iter()
            .filter_map(|entry| Some((entry.name.clone(), Stored { path: None, bytes: read(entry)?.into() }))),
    );
    let stored: Vec<_> = manifest.outputs.iter().filter_map(|entry| Some((&entry.path, read(entry)?))).collect();
    let job = Job::load(store, manifest.roles.clone(), manifest.options.clone());
    match job.and_then(|job| folder::outputs(&job, &job.assess_for_report(progress)?)) {
        Err(error) => differences.push(format!("the report cannot be computed again: {error}")),
        Ok(fresh) => {
            for (name, bytes) in &fresh {
                match stored.iter().find(|old| old.0 == name) {
                    Some((_, old)) if old == bytes => {}
                    Some((_, old)) if *name == manifest::RESULTS => {
                        let [old, new] = [old, bytes].map(|bytes| serde_json::from_slice(bytes).unwrap_or(Value::Null));
                        compare(&old, &new, &format!("{name}: "), &mut differences);
                    }
                    // Another version may lay the same results out otherwise.
                    Some(_) if manifest.version == VERSION && differences.is_empty() => {
                        differences.push(format!("{name} is not what the inputs give"))
                    }
                    None if *name == manifest::RESULTS && differences.is_empty() => {
                        differences.push(format!("the manifest does not list {name}"))
                    }
                    _ => {}
                }
            }
        }
    }
    Ok(Verification {
        verified: differences.is_empty(),
        files: manifest.entries().count(),
        written_by: manifest.version,
        differences,
    })
}

/// The name of an item of a list, for telling a person where a difference is.
fn item_name(item: &Value) -> Option<String> {
    let text = |key: &str| item.get(key).and_then(Value::as_str);
    text("location")
        .map(|location| remlife_forecast::result::place_name(text("component"), location))
        .or(text("name").or(text("law")).map(Into::into))
}

/// Fields that only the new result has are passed over: a later version may add some.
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
