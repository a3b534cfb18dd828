//! The engineer's decisions about single readings.

use crate::numbers::shown;
use crate::readings::{NameId, Reading, Readings, Status};
use crate::spelling::key;
use crate::{Error, Notice};
use chrono::NaiveDate;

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

/// The names that are spelt like `name`; or, if no reading has one, those of which it is a part, as `7` is of `7 /
/// north`.
fn names_meant(all: &Readings, name: &str, is_location: bool, of: fn(&Reading) -> NameId) -> Vec<NameId> {
    let wanted = key(name, is_location);
    let is_spelt_so = |text: &str| key(text, is_location) == wanted;
    let ids = |test: &dyn Fn(&str) -> bool| -> Vec<NameId> {
        all.names.texts.iter().zip(0..).filter(|(text, _)| test(text)).map(|found| NameId(found.1)).collect()
    };
    let whole = ids(&is_spelt_so);
    if all.readings.iter().any(|reading| whole.contains(&of(reading))) {
        return whole;
    }
    ids(&|text| text.split(" / ").any(is_spelt_so))
}

pub fn apply(all: &mut Readings, ruling: &Ruling) -> Result<(), Error> {
    let ids = |name: &Option<String>, is_location, of: fn(&Reading) -> NameId| {
        Some(names_meant(all, name.as_deref()?, is_location, of))
    };
    let wanted = [
        ids(&ruling.component, false, |reading| reading.component),
        ids(&ruling.location, true, |reading| reading.location),
        ids(&ruling.point, true, |reading| reading.point),
    ];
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
