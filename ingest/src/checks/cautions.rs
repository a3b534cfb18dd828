//! Warnings that only all the readings together can give.

use super::walls::has_wall;
use crate::Notice;
use crate::numbers::shown;
use crate::readings::{Reading, Readings, Status};
use std::collections::BTreeMap;

/// Nearly every wall under its minimum from the first survey on: the column is more likely to be the nominal.
pub fn warn_of_high_minimums(all: &mut Readings) {
    let starts_under = |location: &[Reading]| Some(location[0].thickness < location[0].minimum()?);
    let judged: Vec<bool> = all.locations().filter_map(starts_under).collect();
    let under = judged.iter().filter(|&&is_under| is_under).count();
    if under >= 3 && 5 * under >= 4 * judged.len() {
        let message = format!(
            "{under} of {} locations are under their minimum at their first survey. Check that it is the minimum, and \
             not the nominal",
            judged.len()
        );
        all.notices.push(Notice::new("doubtful-minimum", "", message));
    }
}

/// Walls do not grow. Where most seem to, the surveys are in the wrong order, or not of the same places.
pub fn warn_of_growth(all: &mut Readings) {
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
            "the wall is thicker at the last survey than at the first in {grown} of {} locations. The readings may \
             have the wrong dates, and then the lives are too long. Check them with `remlife ingest`",
            histories.len()
        );
        all.notices.push(Notice::new("walls-grow", "", message));
    }
}

/// A row of nominals or minimums under a name that is not understood comes again unchanged with each survey. So do
/// readings that were copied forward.
pub fn warn_of_unchanging(all: &mut Readings) {
    /// Fewer readings than this may repeat those of the first survey by chance.
    const TELLING: usize = 6;
    let is_unchanging = |location: &&[Reading]| {
        let mut surveys = location.chunk_by(|a, b| a.time() == b.time());
        let first = surveys.next().unwrap_or_default();
        let spot = |reading: &Reading| (reading.point, reading.thickness);
        location.len() - first.len() >= TELLING
            && surveys.all(|later| later.iter().map(spot).eq(first.iter().map(spot)))
    };
    let unchanging: Vec<Reading> = all.locations().filter(is_unchanging).map(|location| location[0]).collect();
    let Some(first) = unchanging.first() else { return };
    let message = format!(
        "{} location(s), such as {}, have the very same numbers in every survey. If they are a row of nominals or \
         minimums, head it \"Nominal\" or \"Minimum allowed\". If they were copied forward, their lives are too long",
        unchanging.len(),
        all.title(first)
    );
    all.notices.push(Notice::new("unchanging-readings", all.source(first), message));
}

/// A thin reading may have been struck out because it was unwelcome.
pub fn warn_of_thin_withdrawals(all: &mut Readings) {
    let notice = |location: &[Reading]| {
        let withdrawn = location.iter().filter(|reading| reading.status == Status::Withdrawn);
        let thinnest = withdrawn.min_by(|a, b| a.thickness.total_cmp(&b.thickness))?;
        let is_thinnest = location.iter().all(|other| !other.status.is_used() || thinnest.thickness < other.thickness);
        let message = format!(
            "{} mm at {} is struck through or void, and is thinner than any reading that is used there. If it is \
             right, the life is too long: restore it in the file",
            shown(thinnest.thickness),
            all.title(thinnest)
        );
        is_thinnest.then(|| Notice::new("thinner-not-used", all.source(thinnest), message))
    };
    let notices: Vec<Notice> = all.locations().filter_map(notice).collect();
    all.notices.extend(notices);
}

/// A file and its corrected copy both count as repeats.
pub fn warn_of_rival_files(all: &mut Readings) {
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
