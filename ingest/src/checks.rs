//! Step 5, checks: duplicates, the engineer's rulings, one name on two walls, and readings that cannot be.

use crate::names::key;
use crate::numbers::shown;
use crate::question::Asking;
use crate::readings::{NameId, Reading, Readings, Status};
use crate::{Error, Notice};
use chrono::NaiveDate;
use std::collections::BTreeMap;

/// Nominals within this share of each other are one wall, rounded two ways.
const SAME_NOMINAL: f64 = 0.03;
/// A reading over this multiple of the nominal is not of this wall.
const FAR_THICKER: f64 = 1.6;
/// A reading this many times another has lost or gained a decimal place, or changed its unit.
const SLIPPED: f64 = 4.0;

/// An engineer's decision about some readings. Those that match every field given are meant.
#[derive(Debug, Clone, Default, PartialEq)]
#[non_exhaustive]
pub struct Ruling {
    /// Vouch for them; otherwise leave them out.
    pub confirm: bool,
    pub reason: String,
    /// Where the ruling is written, for messages.
    pub place: String,
    pub component: Option<String>,
    pub location: Option<String>,
    pub point: Option<String>,
    pub date: Option<NaiveDate>,
    pub age: Option<f64>,
    pub file: Option<String>,
    pub sheet: Option<String>,
    pub cell: Option<String>,
}

pub fn run(all: &mut Readings, rulings: &[Ruling]) -> Result<(), Error> {
    one_clock(all)?;
    mark_duplicates(all);
    rulings.iter().try_for_each(|ruling| apply(all, ruling))?;
    crate::years::check(all)?;
    warn_of_growth(all);
    warn_of_high_minimums(all);
    warn_of_rival_files(all);
    warn_of_thin_withdrawals(all);
    let mut readings = std::mem::take(&mut all.readings);
    let mut split = false;
    for location in readings.chunk_by_mut(Reading::same_location) {
        split |= split_walls(location, all);
    }
    for location in readings.chunk_by_mut(Reading::same_location) {
        doubt_nominal(location, all);
        mark_implausible(location, all);
    }
    all.readings = readings;
    if split {
        crate::names::unify(all);
    }
    Ok(())
}

/// The surveys of one location must be comparable: all dated, or all with ages.
fn one_clock(all: &mut Readings) -> Result<(), Error> {
    let has_time = |reading: &Reading| reading.date.is_some() || reading.age().is_some();
    for location in all.locations() {
        let undated = location.iter().find(|reading| reading.date.is_none());
        let Some(odd) = undated.filter(|_| location.iter().any(|other| other.age().is_none())) else { continue };
        let repeated =
            location.windows(2).any(|pair| (pair[0].point, pair[0].column) == (pair[1].point, pair[1].column));
        if repeated || location.iter().any(|other| has_time(other) || other.sheet != odd.sheet) {
            let account = &all.sheets[odd.sheet as usize];
            let problem = format!(
                "location \"{}\" is measured more than once, and this reading has no date to set it among the others",
                all.names.text(odd.location)
            );
            if location.iter().any(|other| other.sheet != odd.sheet) {
                let asking =
                    Asking::about_named_sheet(&account.file, account.sheet.as_deref(), false).at(all.source(odd));
                return Err(asking
                    .with_date("this sheet is one survey")
                    .with("it is not needed", "skip", "true")
                    .ask_plainly(problem));
            }
            let mend = "add a column headed \"Date\". If a column has the dates already, add --map date=D with its letter in \
                        place of D; if all the readings are of one day, add that, as in --map date=2019-05-31";
            return Err(Error::new(all.source(odd), problem, mend));
        }
    }
    if let Some(reading) = all.readings.iter().find(|reading| !has_time(reading)) {
        let message = "no date was found for this survey, so no rate can be measured from it; give one with --map \
                       date=2019-05-31";
        all.notices.push(Notice::new("no-date", all.sheets[reading.sheet as usize].place(), message));
    }
    Ok(())
}

/// Equal readings in one column are repeats. In another column, sheet or file they are the same ones again.
fn mark_duplicates(all: &mut Readings) {
    let same = |a: &Reading, b: &Reading| {
        a.same_location(b)
            && a.time() == b.time()
            && a.point == b.point
            && a.thickness == b.thickness
            && a.status == b.status
    };
    let mut counts = vec![0usize; all.sheets.len()];
    for equal in all.readings.chunk_by_mut(same).filter(|equal| equal.len() > 1) {
        let (first, replaced) = ((equal[0].sheet, equal[0].column), equal.iter().any(|reading| reading.replaced));
        equal[0].replaced = replaced;
        for reading in equal.iter_mut().filter(|reading| (reading.sheet, reading.column) != first) {
            reading.status = Status::Duplicate;
            counts[reading.sheet as usize] += 1;
        }
    }
    for (sheet, count) in all.sheets.iter().zip(counts).filter(|found| found.1 > 0) {
        all.notices.push(Notice::new(
            "duplicate-readings",
            sheet.place(),
            format!("{count} reading(s) are also given elsewhere, and count once"),
        ));
    }
}

/// Nearly every wall under its minimum from the first survey on: the column is more likely to be the nominal.
fn warn_of_high_minimums(all: &mut Readings) {
    let starts_under = |location: &[Reading]| Some(location[0].thickness < location[0].minimum()?);
    let judged: Vec<bool> = all.locations().filter_map(starts_under).collect();
    let under = judged.iter().filter(|&&is_under| is_under).count();
    if under >= 3 && 5 * under >= 4 * judged.len() {
        let message = format!(
            "{under} of {} locations are under their minimum at their first survey. Check that it is the minimum, and not the \
             nominal",
            judged.len()
        );
        all.notices.push(Notice::new("doubtful-minimum", "", message));
    }
}

/// Walls do not grow. Where most seem to, the surveys are in the wrong order, or not of the same places.
fn warn_of_growth(all: &mut Readings) {
    /// In mm. More than two gauges differ by.
    const GROWTH: f64 = 0.3;
    let grows = |location: &[Reading]| {
        let is_of_one_metal = location.iter().all(|reading| !reading.replaced);
        let thinnest = |survey: &[Reading]| {
            survey.iter().filter(|reading| has_wall(reading)).map(|r| r.thickness).reduce(f64::min)
        };
        let mut walls = location.chunk_by(|a, b| a.time() == b.time()).filter_map(thinnest);
        let first = walls.next().filter(|_| is_of_one_metal)?;
        Some(walls.next_back()? > first + GROWTH)
    };
    let histories: Vec<bool> = all.locations().filter_map(grows).collect();
    let grown = histories.iter().filter(|&&grows| grows).count();
    if grown >= 2 && 2 * grown > histories.len() {
        let message = format!(
            "the wall is thicker at the last survey than at the first in {grown} of {} locations. The readings may have the \
             wrong dates, and then the lives are too long. Check them with `remlife ingest`",
            histories.len()
        );
        all.notices.push(Notice::new("walls-grow", "", message));
    }
}

/// A thin reading may have been struck out because it was unwelcome.
fn warn_of_thin_withdrawals(all: &mut Readings) {
    let notice = |location: &[Reading]| {
        let withdrawn = location.iter().filter(|reading| reading.status == Status::Withdrawn);
        let thinnest = withdrawn.min_by(|a, b| a.thickness.total_cmp(&b.thickness))?;
        let is_thinnest = location.iter().all(|other| !other.status.is_used() || thinnest.thickness < other.thickness);
        let message = format!(
            "{} mm at {} is struck through or void, and is thinner than any reading that is used there. If it is right, the \
             life is too long: restore it in the file",
            shown(thinnest.thickness),
            all.title(thinnest)
        );
        is_thinnest.then(|| Notice::new("thinner-not-used", all.source(thinnest), message))
    };
    let notices: Vec<Notice> = all.locations().filter_map(notice).collect();
    all.notices.extend(notices);
}

/// A file and its corrected copy both count as repeats.
fn warn_of_rival_files(all: &mut Readings) {
    let file = |reading: &Reading| &all.sheets[reading.sheet as usize].file;
    if all.sheets.iter().all(|sheet| sheet.file == all.sheets[0].file) {
        return;
    }
    let same_spot = |a: &Reading, b: &Reading| a.same_location(b) && a.time() == b.time() && a.point == b.point;
    // For each pair of files, the first two readings that disagree and the count of such spots.
    let mut rivals: BTreeMap<[&String; 2], ([&Reading; 2], usize)> = BTreeMap::new();
    for spot in all.readings.chunk_by(same_spot) {
        let mut used = spot.iter().filter(|reading| reading.status.is_used());
        let Some(thinnest) = used.next() else { continue };
        let Some(thicker) = used.find(|reading| file(reading) != file(thinnest)) else { continue };
        let mut files = [file(thinnest), file(thicker)];
        files.sort();
        rivals.entry(files).or_insert(([thinnest, thicker], 0)).1 += 1;
    }
    let notice = |([thinnest, thicker], count): ([&Reading; 2], usize)| {
        let message = format!(
            "{} reads {} mm here and {} mm in {} at the same time, and they count as repeats; the two files differ at \
             {count} point(s). If one corrects the other, take the old one out",
            all.title(thinnest),
            shown(thinnest.thickness),
            shown(thicker.thickness),
            all.source(thicker)
        );
        Notice::new("files-disagree", all.source(thinnest), message)
    };
    let notices: Vec<Notice> = rivals.into_values().map(notice).collect();
    all.notices.extend(notices);
}

fn apply(all: &mut Readings, ruling: &Ruling) -> Result<(), Error> {
    let ids = |name: &Option<String>, is_location| {
        let wanted = key(name.as_deref()?, is_location);
        Some(
            all.names
                .texts
                .iter()
                .zip(0..)
                .filter(|(text, _)| key(text, is_location) == wanted)
                .map(|found| NameId(found.1))
                .collect::<Vec<_>>(),
        )
    };
    let wanted = [ids(&ruling.component, false), ids(&ruling.location, true), ids(&ruling.point, true)];
    let matches = |reading: &Reading| {
        let sheet = &all.sheets[reading.sheet as usize];
        wanted
            .iter()
            .zip([reading.component, reading.location, reading.point])
            .all(|(ids, id)| ids.as_ref().is_none_or(|ids| ids.contains(&id)))
            && ruling.date.is_none_or(|date| reading.date == Some(date))
            && ruling.age.is_none_or(|age| reading.age().is_some_and(|own| (own - age).abs() < 5e-3))
            && ruling.file.as_ref().is_none_or(|file| file.ends_with(&sheet.file))
            && ruling.sheet.as_ref().is_none_or(|name| sheet.sheet.as_ref() == Some(name))
            && ruling.cell.as_ref().is_none_or(|cell| cell.eq_ignore_ascii_case(&reading.cell()))
    };
    // What the sheet has withdrawn comes back only by its cell, and not with the rest of its survey.
    let is_open = |status| match status {
        Status::Duplicate => false,
        Status::Withdrawn => !ruling.confirm || ruling.cell.is_some(),
        _ => true,
    };
    let meant: Vec<usize> =
        (0..all.readings.len()).filter(|&at| matches(&all.readings[at]) && is_open(all.readings[at].status)).collect();
    if meant.is_empty() {
        return Err(Error::new(
            &ruling.place,
            "no reading matches this entry",
            "check its names and date against `remlife ingest --out`",
        ));
    }
    let (status, code) =
        if ruling.confirm { (Status::Confirmed, "reading-confirmed") } else { (Status::Excluded, "reading-excluded") };
    for at in meant {
        all.readings[at].status = status;
        let reading = all.readings[at];
        all.reasons.insert(reading.source(), ruling.reason.clone());
        let message = format!(
            "{} mm at {} is {} in the study: {}",
            shown(reading.thickness),
            all.title(&reading),
            status.name(),
            ruling.reason
        );
        all.notices.push(Notice::new(code, all.source(&reading), message));
    }
    Ok(())
}

/// One name with two nominal walls is probably two places. The wall measured last keeps the name.
fn split_walls(location: &mut [Reading], all: &mut Readings) -> bool {
    let close = |a: f64, b: f64| (a - b).abs() <= SAME_NOMINAL * a.max(b);
    // New metal may have another wall.
    let start = location
        .iter()
        .rposition(|reading| reading.replaced)
        .map_or(0, |at| location.partition_point(|r| r.time() < location[at].time()));
    let location = &mut location[start..];
    let latest = location[location.len() - 1].time();
    let stated = || location.iter().filter_map(|reading| Some((reading.time(), reading.nominal()?)));
    let Some(kept) = stated()
        .filter(|found| found.0 == latest)
        .map(|found| found.1)
        .reduce(f64::min)
        .or(stated().next_back().map(|found| found.1))
    else {
        return false;
    };
    let Some(other) = location.iter().find(|reading| reading.nominal().is_some_and(|own| !close(own, kept))).copied()
    else {
        return false;
    };
    let mut walls = vec![kept];
    let name = all.names.text(other.location).to_string();
    for reading in location.iter_mut() {
        reading.nominal_conflict = true;
        if let Some(own) = reading.nominal().filter(|&own| !close(own, kept)) {
            let wall = walls.iter().copied().find(|&wall| close(wall, own)).unwrap_or(own);
            walls.push(wall);
            reading.location = all.names.id(&format!("{name} (nominal {} mm)", shown(wall)));
        }
    }
    location.sort_by_key(|reading| reading.location != other.location);
    let message = format!(
        "{} has nominal walls of {} and {} mm, so it is assessed as two places. If it is one, correct the nominal or \
         mark the replacement",
        all.title(&other),
        shown(kept),
        shown(other.nominal)
    );
    all.notices.push(Notice::new("nominal-conflict", all.source(&other), message));
    true
}

/// A nominal that none of the readings come near is the thing that is wrong.
fn doubt_nominal(location: &mut [Reading], all: &mut Readings) {
    let Some(last) = location.iter().rfind(|reading| reading.nominal().is_some()).copied() else { return };
    let ratios = || {
        location
            .iter()
            .filter(|reading| reading.status.is_used() && reading.thickness > 0.0)
            .map(|reading| reading.thickness / reading.nominal().unwrap_or(last.nominal))
    };
    let slipped_alone = ratios().count() == 1 && ratios().all(|ratio| ratio > SLIPPED);
    if ratios().count() > 0
        && (ratios().all(|ratio| ratio > 1.35) && !slipped_alone || ratios().all(|ratio| ratio < 0.06))
    {
        let message = format!(
            "no reading at {} is near its nominal of {} mm, so the nominal is not used; check it and its unit",
            all.title(&last),
            shown(last.nominal)
        );
        all.notices.push(Notice::new("nominal-conflict", all.source(&last), message));
        location.iter_mut().for_each(|reading| (reading.nominal, reading.nominal_conflict) = (f64::NAN, true));
    }
}

/// A hole says nothing of how thick the wall around it can be.
fn has_wall(reading: &Reading) -> bool {
    reading.status.is_used() && reading.thickness > 0.0
}

fn mark_implausible(location: &mut [Reading], all: &mut Readings) {
    let (thinnest, thickest) =
        location.iter().fold((f64::MAX, 0.0f64), |(low, high), r| (low.min(r.thickness), high.max(r.thickness)));
    let nominal = location.iter().rev().find_map(Reading::nominal);
    if thickest < FAR_THICKER * thinnest.min(nominal.unwrap_or(f64::MAX)) {
        return;
    }
    let mut used: Vec<f64> =
        location.iter().filter(|reading| has_wall(reading)).map(|reading| reading.thickness).collect();
    used.sort_by(f64::total_cmp);
    let Some(&typical) = used.get(used.len().saturating_sub(1) / 2) else { return };
    for at in 0..location.len() {
        let reading = location[at];
        if reading.status != Status::Used {
            continue;
        }
        let (value, is_used) = (reading.thickness, |other: &&Reading| has_wall(other));
        let before = location[..at].iter().rev().take(200).filter(is_used).find(|other| other.time() < reading.time());
        let after = location[at + 1..].iter().take(200).filter(is_used).find(|other| other.time() > reading.time());
        let too_thick = match reading.nominal().or(nominal) {
            Some(nominal) => value > FAR_THICKER * nominal && value > 1.25 * typical.min(FAR_THICKER * nominal),
            // With nothing before it, a thick reading may be the only sound one, unless it is ten times the next.
            None if before.is_none() && after.is_some() => {
                used.len() > 2
                    && after.is_some_and(|next| (8.0..14.0).contains(&(value / next.thickness)))
                    && value > SLIPPED * typical
            }
            None => value > SLIPPED * before.map_or(typical, |before| before.thickness) && !reading.replaced,
        };
        // A reading a tenth of its neighbours is a slip only if a later survey finds the wall there again.
        let too_thin = after.is_some_and(|next| {
            let agrees = before.map(|before| before.thickness).or(nominal).unwrap_or(typical);
            (7.0..14.0).contains(&(next.thickness / value))
                && next.thickness < 1.1 * agrees
                && !next.replaced
                && next.point == reading.point
        });
        if too_thick || too_thin {
            location[at].status = Status::Implausible;
            let why = if too_thick { "far thicker than this wall can be" } else { "a tenth of the surveys around it" };
            let message = format!(
                "{} mm at {} is {why}, and is left out. Correct it, or confirm it in a study",
                shown(value),
                all.title(&reading)
            );
            all.notices.push(Notice::new("implausible-reading", all.source(&reading), message));
        }
    }
}
