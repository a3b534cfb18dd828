//! End-to-end tests, as one binary. All surveys in them are invented.

mod changes;
mod commands;
mod dates;
mod exports;
mod folder;
mod keys;
mod properties;
mod released;
mod studies;
mod superseded;
mod surveyed_members;
mod surveys;
mod tallies;
mod validation;

use remlife::forecast::result::{Assessment, LimitState, Member};
use remlife::{Error, Job, Settings};
use std::path::Path;

fn try_assess(files: &[(&str, &str)], settings: Settings) -> Result<Assessment, Error> {
    Job::from_bytes(&files.iter().map(|(name, text)| (*name, text.as_bytes())).collect::<Vec<_>>(), settings)?
        .assess(&())
}

fn assess(files: &[(&str, &str)]) -> Assessment {
    try_assess(files, Settings::default()).unwrap_or_else(|error| panic!("{error}; {:?}", error.mend()))
}

/// The one member that these keys describe.
fn member(keys: &str) -> Member {
    assess(&[("study.toml", &format!("[[member]]\nname = \"m\"\n{keys}"))]).members.remove(0)
}

/// The probability of failure of the first limit state, at a whole age.
fn probability(member: &Member, age: usize) -> f64 {
    member.limit_states[0].curve[age].failure_probability
}

fn limit_state<'a>(member: &'a Member, name: &str) -> &'a LimitState {
    member.limit_states.iter().find(|state| state.name == name).unwrap()
}

/// At the means, at a whole age.
fn utilisation(member: &Member, state: &str, age: usize) -> f64 {
    limit_state(member, state).curve[age].utilisation.unwrap()
}

/// The messages of the warnings with this code.
fn warnings<'a>(assessment: &'a Assessment, code: &str) -> Vec<&'a str> {
    let of_kind = assessment.overview.warnings.iter().filter(|warning| warning.code == code);
    of_kind.map(|warning| &warning.message[..]).collect()
}

#[track_caller]
fn assert_near(found: f64, expected: f64, share: f64) {
    assert!((found - expected).abs() <= share * expected.abs(), "{found} is not within {share} of {expected}");
}

/// Runs the program in a folder. Returns its exit status, standard output and standard error.
fn run(folder: &Path, arguments: &str) -> (i32, String, String) {
    let done = assert_cmd::Command::new(env!("CARGO_BIN_EXE_remlife"))
        .current_dir(folder)
        .args(arguments.split(' '))
        .output()
        .unwrap();
    (done.status.code().unwrap(), String::from_utf8(done.stdout).unwrap(), String::from_utf8(done.stderr).unwrap())
}

/// A new folder with an example in it.
fn with_example(name: &str) -> tempfile::TempDir {
    let folder = tempfile::tempdir().unwrap();
    assert_eq!(run(folder.path(), &format!("init {name}")).0, 0);
    folder
}
