//! Step 5, checks: duplicates, the engineer's rulings, one name on two walls, and readings that cannot be.

mod cautions;
pub mod mixed_units;
mod rulings;
mod walls;
mod years;

pub use rulings::Ruling;

use crate::question::Asking;
use crate::readings::{Reading, Readings, Status};
use crate::{Error, Notice};

pub fn run(all: &mut Readings, rulings: &[Ruling]) -> Result<(), Error> {
    one_clock(all)?;
    mark_duplicates(all);
    rulings.iter().try_for_each(|ruling| rulings::apply(all, ruling))?;
    years::check(all)?;
    cautions::warn_of_growth(all);
    cautions::warn_of_unchanging(all);
    cautions::warn_of_high_minimums(all);
    cautions::warn_of_rival_files(all);
    cautions::warn_of_thin_withdrawals(all);
    let mut readings = std::mem::take(&mut all.readings);
    let mut split = false;
    for location in readings.chunk_by_mut(Reading::same_location) {
        split |= walls::split_walls(location, all);
    }
    for location in readings.chunk_by_mut(Reading::same_location) {
        walls::doubt_nominal(location, all);
        walls::mark_implausible(location, all);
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
            let mend = "add a column headed \"Date\". If a column has the dates already, add --map date=D with its \
                        letter in place of D; if all the readings are of one day, add that, as in --map \
                        date=2019-05-31";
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
