//! The command line: exit statuses, streams and messages.

use crate::{run, with_example};
use serde_json::Value;
use std::fs;
use std::process::{Command, Stdio};

fn json(text: &str) -> Value {
    serde_json::from_str(text).unwrap()
}

#[test]
fn every_model_has_an_example_that_runs_as_it_is() {
    assert!(
        remlife::forecast::model_names().all(|model| remlife::examples::ALL.iter().any(|example| example.0 == model))
    );
    for (name, _) in remlife::examples::ALL {
        let (status, out, errors) = run(with_example(name).path(), &format!("assess {name}.toml"));
        assert!(status == 0 && out.contains("governs"), "{name}: {errors}");
    }
}

#[test]
fn exit_statuses_tell_the_outcome() {
    let folder = with_example("piping");
    for (arguments, expected) in [
        ("assess piping.toml --fail-under 0.5", 0),
        ("assess none.csv", 1),
        ("assess piping.toml --confidence 95", 2),
        ("assess piping.toml --fail-under 5", 3),
        ("plan piping.toml --fail-under 5", 3),
    ] {
        assert_eq!(run(folder.path(), arguments).0, expected, "{arguments}");
    }
}

#[test]
fn a_fault_in_a_study_is_shown_at_its_line_with_its_mend() {
    let folder = with_example("box-girder");
    let study = fs::read_to_string(folder.path().join("box-girder.toml")).unwrap();
    for (from, to, expected) in [
        ("\"30 m\"", "\"30 kN\"", ["line 13", "a length is needed", "mm, cm, m"]),
        ("span =", "spann =", ["line 13", "\"spann\" is not known", "did you mean \"span\"?"]),
        ("\"webs\" }", "\"web\" }", ["line 26", "is in no survey", "did you mean \"webs\"?"]),
        ("cov = 0.02", "cov = -0.02", ["line 19", "point_load", "0 or more"]),
    ] {
        fs::write(folder.path().join("bad.toml"), study.replace(from, to)).unwrap();
        let (status, out, errors) = run(folder.path(), "assess bad.toml --json");
        assert!(status == 1 && out.is_empty() && expected.iter().all(|part| errors.contains(part)), "{errors}");
    }
}

#[test]
fn the_count_of_threads_changes_no_byte() {
    let folder = with_example("box-girder");
    let [one, many] =
        [1, 5].map(|threads| run(folder.path(), &format!("assess box-girder.toml --json --threads {threads}")).1);
    assert!(one == many && json(&one)["members"][0]["governing"] == "web-combined");
}

#[test]
fn work_goes_to_the_last_shutdown_before_it_is_due() {
    let folder = with_example("piping");
    let plan = json(&run(folder.path(), "plan piping.toml --json --out plan.ics").1);
    let campaigns = plan["campaigns"].as_array().unwrap();
    assert!(campaigns.iter().any(|campaign| campaign["in_shutdown"] == true && campaign["date"] == "2029-04-01"));
    for campaign in campaigns {
        assert!(
            campaign["tasks"].as_array().unwrap().iter().all(|task| campaign["date"].as_str() <= task["due"].as_str()),
            "{campaign}"
        );
    }
    assert_eq!(
        fs::read_to_string(folder.path().join("plan.ics")).unwrap().matches("BEGIN:VEVENT").count(),
        campaigns.len()
    );
}

#[test]
fn backtest_fit_and_ingest_report_what_they_did() {
    let folder = with_example("piping");
    let backtest = json(&run(folder.path(), "backtest piping.toml --json").1);
    assert_eq!(backtest["backtest"]["calibrated"]["forecasts"], 8);
    assert!(backtest["backtest"]["worst_misses"].as_array().unwrap().iter().any(|miss| miss["measured_mm"] == 9.4));
    assert!(
        run(folder.path(), "ingest piping-surveys.csv")
            .1
            .contains("9 rows = 8 read + 0 flagged + 1 skipped; 31 readings")
    );
    assert_eq!(run(folder.path(), "ingest piping-surveys.csv --out piping-surveys.csv").0, 1);
    // y = 1 + 2x, with residuals that are orthogonal to both terms.
    fs::write(folder.path().join("xy.csv"), "x,y\n0,2\n1,2\n2,4\n3,8\n").unwrap();
    let line = &json(&run(folder.path(), "fit xy.csv --x x --y y --law linear --json").1)["fits"][0];
    crate::assert_near(line["parameters"]["k"]["value"].as_f64().unwrap(), 2.0, 1e-12);
    crate::assert_near(line["r_squared"].as_f64().unwrap(), 20.0 / 24.0, 1e-12);
    assert!(
        run(folder.path(), "completions bash").1.contains("--fail-under")
            && run(folder.path(), "man").1.contains("REMLIFE ASSESS")
    );
}

#[test]
fn a_closed_pipe_and_a_full_disk_end_cleanly() {
    let folder = with_example("tally");
    let program = |out: Stdio| {
        Command::new(env!("CARGO_BIN_EXE_remlife"))
            .current_dir(&folder)
            .args(["assess", "tally.toml", "--json"])
            .stdout(out)
            .stderr(Stdio::piped())
            .spawn()
            .unwrap()
    };
    let mut piped = program(Stdio::piped());
    drop(piped.stdout.take());
    assert!(piped.wait_with_output().unwrap().status.success());
    if let Ok(full) = fs::OpenOptions::new().write(true).open("/dev/full") {
        let done = program(full.into()).wait_with_output().unwrap();
        assert!(done.status.code() == Some(1) && String::from_utf8_lossy(&done.stderr).contains("cannot be written"));
    }
}
