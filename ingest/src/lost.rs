//! Walls that the reading of a table has left with no date or no minimum, where that could hide a thin one.

use crate::numbers::shown;
use crate::readings::{Reading, Readings};
use crate::{Error, Notice};
use foldhash::HashMap;

/// Every reading that is left out has a warning. One under this share of all that are used has a graver one.
const FAR_THINNER: f64 = 0.95;

/// A reading that was left out for want of a date stops the run if it is under its minimum.
pub fn audit_undated(all: &mut Readings, undated: &[Reading]) -> Result<(), Error> {
    let mut kept: HashMap<_, (f64, Option<f64>)> =
        undated.iter().map(|r| ((r.sheet, r.component, r.location), (f64::INFINITY, None))).collect();
    for reading in all.readings.iter().filter(|reading| !undated.is_empty() && reading.status.is_used()) {
        if let Some((thinnest, minimum)) = kept.get_mut(&(reading.sheet, reading.component, reading.location)) {
            *thinnest = thinnest.min(reading.thickness);
            *minimum = reading.minimum().or(*minimum);
        }
    }
    for reading in undated {
        let (thinnest, minimum) = kept[&(reading.sheet, reading.component, reading.location)];
        let subject = format!("{} mm at {} has no date that can be read", shown(reading.thickness), all.title(reading));
        let is_thinnest = reading.thickness < thinnest;
        if let Some(minimum) =
            reading.minimum().or(minimum).filter(|&minimum| is_thinnest && reading.thickness <= minimum)
        {
            let problem = format!("{subject}, and is under its minimum of {} mm", shown(minimum));
            return Err(Error::new(
                all.source(reading),
                problem,
                "type its date in, like 2019-05-31; or if it is no reading, clear the cell",
            ));
        }
        if reading.thickness < FAR_THINNER * thinnest && thinnest.is_finite() {
            let message =
                format!("{subject}, and is thinner than any reading that is used there. The life may be too long");
            all.notices.push(Notice::new("thinner-not-used", all.source(reading), message));
        }
    }
    Ok(())
}

/// A further reading is often typed in the next row, with a note in place of a name and no limits. Such a row takes the
/// minimum of the row above, if it is under that. The readings are still in the order of their rows.
pub fn borrow_minimums(all: &mut Readings) {
    let has_minimum = |reading: &Reading| reading.minimum().is_some();
    if all.readings.iter().all(has_minimum) {
        return;
    }
    let place = |reading: &Reading| (reading.component, reading.location);
    let limited: foldhash::HashSet<_> = all.readings.iter().filter(|reading| has_minimum(reading)).map(place).collect();
    let mut above: Option<Reading> = None;
    for at in 0..all.readings.len() {
        let reading = all.readings[at];
        above = Some(reading).filter(has_minimum).or(above);
        let is_next = |above: &Reading| {
            (above.sheet, above.component) == (reading.sheet, reading.component) && reading.row == above.row + 1
        };
        let is_bare = reading.nominal().is_none() && reading.status.is_used() && !limited.contains(&place(&reading));
        let borrowed = above
            .filter(is_next)
            .and_then(|above| above.minimum())
            .filter(|&minimum| is_bare && reading.thickness <= minimum);
        let Some(minimum) = borrowed else { continue };
        all.readings[at].minimum = minimum;
        let message = format!(
            "this row has no minimum, and its {} mm is under the {} mm of the row above, so that is taken for it too. \
             If it is another, type it in",
            shown(reading.thickness),
            shown(minimum)
        );
        all.notices.push(Notice::new("minimum-assumed", all.source(&reading), message));
    }
}
