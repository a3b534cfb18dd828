//! Surveys in inches among surveys in mm, where nothing in the file says which is which.

use super::walls::has_wall;
use crate::Error;
use crate::numbers::{INCH, shown};
use crate::readings::{Reading, Readings};

/// What is left of a wall from one survey to another, as a share. A thin pit is seldom so near an inch's ratio.
const SAME_WALL: std::ops::Range<f64> = 0.75..1.33;

/// Where most histories step by the ratio of an inch to a mm, the rates would be nonsense.
pub fn refuse(all: &Readings) -> Result<(), Error> {
    let is_in_inches =
        |small: &Reading, large: &Reading| SAME_WALL.contains(&(small.thickness * INCH / large.thickness));
    let mut histories = 0;
    let mut steps = Vec::new();
    for location in all.locations().filter(|location| location[0].time() < location[location.len() - 1].time()) {
        histories += 1;
        let is_of_one_metal = |pair: &&[Reading]| pair.iter().all(|reading| has_wall(reading) && !reading.replaced);
        let mut pairs = location.windows(2).filter(is_of_one_metal).filter(|pair| pair[0].time() < pair[1].time());
        let is_step = |pair: &&[Reading]| is_in_inches(&pair[0], &pair[1]) || is_in_inches(&pair[1], &pair[0]);
        steps.extend(pairs.find(is_step));
    }
    let [[before, after], _, ..] = steps[..] else { return Ok(()) };
    if 2 * steps.len() <= histories {
        return Ok(());
    }
    let problem = format!(
        "{} goes from {} mm to {} mm at the next survey, and {} of {histories} locations do the like. Some surveys \
         seem to be in inches and others in mm",
        all.title(before),
        shown(before.thickness),
        shown(after.thickness),
        steps.len()
    );
    let mend =
        "type (in) or (mm) in the header of each survey; or add a column headed \"Units\", with in or mm in each row";
    Err(Error::new(all.source(before), problem, mend))
}
