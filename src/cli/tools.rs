//! The commands that need no job: regressions of two columns, acoustic emission, examples, the man page.

use super::args::{EmissionArgs, FitArgs};
use super::console::{note, print, print_json, warn};
use remlife::fit::regression::{Options, trend_p_value};
use remlife::forecast::emission::{self, Specimen};
use remlife::forecast::result::Warning;
use remlife::forecast::{Confidence, Fit, Law, Table, TableRow};
use remlife::reports::format::{count, runs};
use remlife::reports::terminal;
use remlife::{Error, examples, ingest};
use remlife_units::Dimension;
use serde_json::json;
use std::io::Write;
use std::path::Path;

fn table(path: &Path, sheet: Option<&str>, columns: &[&str]) -> Result<Table, Error> {
    remlife::read_table(
        ingest::File { name: &path.display().to_string(), bytes: &remlife::read_file(path)? },
        sheet,
        columns,
    )
}

pub fn fit_columns(args: &FitArgs, as_json: bool) -> Result<(), Error> {
    let (settings, names) = (args.job.settings(), [&args.x, &args.y].map(|name| name.as_deref().unwrap_or_default()));
    let (mut x, mut y, mut warnings) = (Vec::new(), Vec::new(), Vec::new());
    for path in &args.job.inputs {
        let table = table(path, args.job.sheet.first().map(String::as_str), &names)?;
        let pair = |row: &TableRow| Some((row.cells[0].as_ref()?.1?, row.cells[1].as_ref()?.1?));
        table.rows.iter().filter_map(pair).for_each(|point| (x.push(point.0), y.push(point.1)).0);
        let skipped: Vec<u32> = table.rows.iter().filter(|row| pair(row).is_none()).map(|row| row.number).collect();
        let message = format!(
            "{} without a number in both columns left out: {}",
            count(skipped.len(), "row"),
            runs(&skipped, 40)
        );
        warnings.extend((!skipped.is_empty()).then(|| Warning::new("rows-skipped", &table.place, message)));
    }
    let (place, level) = (args.job.inputs[0].display().to_string(), settings.confidence.unwrap_or(0.95));
    let confidence =
        Confidence::new(level).ok_or_else(|| Error::new("--confidence", "it is out of range", "give 0.5 to 0.9999"))?;
    let mut options = Options::default();
    (options.degree, options.intercept) = (args.degree.into(), args.intercept);
    let laws = Law::ALL.into_iter().filter(|law| settings.law.as_deref().is_none_or(|name| name == law.name()));
    let (mut fits, mut refused) = (Vec::new(), Vec::new());
    for law in laws {
        match Fit::new(law, &x, &y, options, &confidence) {
            Ok(fit) => fits.push(fit),
            Err(why) => refused.push(Warning::new(
                "law-not-offered",
                &place,
                format!("{} is not offered for {}: {why}", law.name(), count(x.len(), "point")),
            )),
        }
    }
    if let (true, Some(first)) = (fits.is_empty(), refused.first()) {
        warn(&warnings);
        return Err(Error::new(place, &first.message, "give more points, or another law"));
    }
    warnings.extend(refused);
    warn(&warnings);
    let trend = trend_p_value(&x, &y);
    if as_json {
        print_json(&json!({ "fits": fits, "trend_p_value": trend, "warnings": warnings }))
    } else {
        print(&terminal::fits(&fits, level, trend))
    }
}

pub fn emission(args: &EmissionArgs, as_json: bool) -> Result<(), Error> {
    let table = table(&args.file, None, &[&args.column])?;
    let refuse = |message: &str| {
        let (problem, mend) = message.split_once("; ").unwrap_or((message, "correct it"));
        Error::new(args.file.display().to_string(), problem, mend)
    };
    table
        .unit(0)
        .ok_or_else(|| refuse("the column of times has no unit; put one in its header, as in \"interval [s]\""))?;
    let intervals = table.numbers(0, Dimension::Time.usual_unit()).map_err(|message| refuse(&message))?;
    let EmissionArgs { thickness, depth, moment, first_length, last_length, .. } = *args;
    let growth = emission::analyse(&Specimen { thickness, depth, moment, first_length, last_length }, &intervals)
        .map_err(refuse)?;
    if as_json {
        print_json(&growth)
    } else {
        print(&format!(
            "# {} of {} jumps are on the plateau.\n{}\n",
            growth.plateau,
            growth.jumps.len(),
            growth.as_study()
        ))
    }
}

pub fn init(model: &str, out: &Path, as_json: bool) -> Result<(), Error> {
    let files = examples::ALL.iter().find(|example| example.0 == model).map_or(&[][..], |example| example.1);
    let names_study = out.extension().is_some_and(|ending| ending == "toml");
    let folder = if names_study { out.parent().unwrap_or(out) } else { out.strip_prefix(".").unwrap_or(out) };
    let paths: Vec<_> = files
        .iter()
        .enumerate()
        .map(|(at, file)| if at == 0 && names_study { out.into() } else { folder.join(file.0) })
        .collect();
    let is_other = |pair: &(&std::path::PathBuf, &(&str, &str))| {
        pair.0.exists() && std::fs::read(pair.0).ok().as_deref() != Some(pair.1.1.as_bytes())
    };
    if let Some((path, _)) = paths.iter().zip(files).find(is_other) {
        return Err(Error::new(
            path.display().to_string(),
            "this file exists, and is not overwritten",
            "move it, or give --out another folder",
        ));
    }
    std::fs::create_dir_all(folder).map_err(Error::writing(folder))?;
    paths.iter().zip(files).try_for_each(|(path, file)| std::fs::write(path, file.1).map_err(Error::writing(path)))?;
    let written: Vec<String> = paths.iter().map(|path| path.display().to_string()).collect();
    note(&format!("Run it with: remlife assess {} --out report", written[0]));
    if as_json {
        print_json(&json!({ "written": written }))
    } else {
        print(&format!("Wrote {}\n", written.join(" and ")))
    }
}

/// One page, with a section for each command.
pub fn man(mut command: clap::Command, out: &mut dyn Write) -> std::io::Result<()> {
    command.build();
    clap_mangen::Man::new(command.clone()).render(out)?;
    for sub in command.get_subcommands().filter(|sub| sub.get_name() != "help") {
        let mut options = Vec::new();
        clap_mangen::Man::new(sub.clone()).render_options_section(&mut options)?;
        writeln!(out, ".SH \"REMLIFE {}\"\n{}", sub.get_name().to_uppercase(), sub.get_about().unwrap_or_default())?;
        out.write_all(String::from_utf8_lossy(&options).replace(".SH", ".SS").as_bytes())?;
    }
    Ok(())
}
