//! One name on two walls, and readings that cannot be of their wall.

use crate::Notice;
use crate::numbers::shown;
use crate::readings::{Reading, Readings, Status};

/// Nominals within this share of each other are one wall, rounded two ways.
const SAME_NOMINAL: f64 = 0.03;

/// A reading over this multiple of the nominal is not of this wall.
const FAR_THICKER: f64 = 1.6;

/// A reading this many times another has lost or gained a decimal place, or changed its unit.
const SLIPPED: f64 = 4.0;

/// One name with two nominal walls is probably two places. The wall measured last keeps the name.
pub fn split_walls(location: &mut [Reading], all: &mut Readings) -> bool {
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
pub fn doubt_nominal(location: &mut [Reading], all: &mut Readings) {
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
pub fn has_wall(reading: &Reading) -> bool {
    reading.status.is_used() && reading.thickness > 0.0
}

pub fn mark_implausible(location: &mut [Reading], all: &mut Readings) {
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
