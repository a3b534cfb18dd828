//! Takes the readings of one row.

use super::cell::Found;
use super::{Above, Outcome, RowFacts, Skip, Walk};
use crate::Error;
use crate::cells::address;
use crate::layout::{ReadingColumn, Taken, counts_up};
use crate::readings::{Reading, Status};
use crate::scale::tidied;

/// Whether a row's numbers are tonnes or hours at each survey.
fn is_running_total(taken: &[Reading]) -> bool {
    let steps = taken.windows(2).map(|pair| [pair[0].thickness, pair[1].thickness]);
    taken.is_sorted_by(|a, b| a.time() < b.time()) && counts_up(steps)
}

/// Of the surveys in a row that is marked as replaced, the one at which the wall rises most; or else the latest.
fn time_of_renewal(taken: &[Reading]) -> Option<f64> {
    /// In mm. A smaller rise may be the gauge's.
    const LEAST_RISE: f64 = 0.3;
    let mut surveys: Vec<(f64, f64)> = taken.iter().map(|reading| (reading.time(), reading.thickness)).collect();
    surveys.sort_by(|a, b| a.0.total_cmp(&b.0).then(a.1.total_cmp(&b.1)));
    surveys.dedup_by_key(|survey| survey.0);
    let rises = surveys.windows(2).map(|pair| (pair[1].0, pair[1].1 - pair[0].1));
    let greatest = rises.filter(|rise| rise.1 > LEAST_RISE).max_by(|a, b| a.1.total_cmp(&b.1));
    greatest.or(surveys.last().copied()).map(|survey| survey.0)
}

/// Whether a column that only backs up others adds anything to the readings already taken from its row.
fn counts(column: &ReadingColumn, reading: &Reading, taken: &[Reading]) -> bool {
    match column.taken {
        Taken::Always | Taken::AsDepth => true,
        Taken::IfBlank(better) => taken.iter().all(|other| other.column != better),
        Taken::IfThinner => {
            taken.iter().all(|other| reading.thickness < other.thickness || other.time() != reading.time())
        }
    }
}

impl<'a> Walk<'a> {
    pub(super) fn readings(&mut self, facts: &RowFacts<'a>, above: &mut Above<'a>) -> Result<Outcome, Error> {
        let first = self.out.readings.len();
        let mut skip = Skip::NotMeasured;
        let holed_by_remark = self.column_holed_by_remark(facts, above)?;
        for at in 0..self.layout.readings.len() {
            match self.reading(facts, at, holed_by_remark == Some(at), first, above)? {
                Ok(reading) => self.out.readings.push(reading),
                Err(reason) => skip = skip.max(reason),
            }
        }
        let wall_cells = || self.layout.wall_columns().map(|wall| facts.row.id(wall.column));
        let lacks_design_data = wall_cells().next().is_some() && wall_cells().all(|cell| cell.is_none());
        if lacks_design_data && is_running_total(&self.out.readings[first..]) {
            self.out.readings.truncate(first);
            return Ok(Err(Skip::Summary));
        }
        if facts.remarks.replaced {
            let taken = &mut self.out.readings[first..];
            let renewed = time_of_renewal(taken);
            taken
                .iter_mut()
                .for_each(|reading| reading.replaced &= Some(reading.time().to_bits()) == renewed.map(f64::to_bits));
        }
        self.tell_of_remarks(facts, first);
        Ok(if self.out.readings.len() > first { Ok(()) } else { Err(skip) })
    }

    /// The reading in the `at`-th column of readings, or why there is none. The row's others start at `first`.
    fn reading(
        &mut self,
        facts: &RowFacts<'a>,
        at: usize,
        is_holed: bool,
        first: usize,
        above: &mut Above<'a>,
    ) -> Result<Result<Reading, Skip>, Error> {
        let (row, column) = (facts.row, &self.layout.readings[at]);
        let mut reading = facts.template;
        reading.column = column.column;
        reading.location = above.locations[at].map_or(reading.location, |own| self.join(reading.location, own, above));
        reading.point = self.join(reading.point, above.points[at], above);
        let mut design = facts.design.or(above.designs[at]).or(facts.general);
        if !self.layout.own_walls.is_empty() {
            design = self.design_of_own_walls(facts, column.column, above).with(facts.design).or(design);
        }
        if self.layout.has_given_minimum {
            design = design.with_minimum_of(facts.general);
        }
        let time = self.time(row, column, above);
        let found = if is_holed { Found::Wall(0.0) } else { self.wall(row, column, facts.unit, design.nominal) };
        let found = match found {
            Found::Wall(depth) if column.taken == Taken::AsDepth => {
                let of_survey = self.out.readings[first..].iter().map(|other| other.thickness);
                let sound = of_survey.reduce(f64::min).or(design.nominal);
                sound.map_or(Found::NotMeasured, |sound| Found::Wall(tidied((sound - depth).max(0.0))))
            }
            Found::NotMeasured if column.taken != Taken::Always => Found::Blank,
            other => other,
        };
        reading.thickness = match found {
            Found::Wall(thickness) => thickness,
            Found::Blank => return Ok(Err(Skip::NotMeasured)),
            Found::NotMeasured => {
                self.not_measured.push(address(row.index(), column.column));
                return Ok(Err(Skip::NotMeasured));
            }
            Found::Unreadable => return Ok(Err(self.lose(&reading, Skip::Unreadable))),
        };
        if !self.set_time(&mut reading, &time, row)? {
            design.apply(&mut reading);
            self.pending.undated.extend(facts.remarks.void.is_none().then_some(reading));
            return Ok(Err(self.lose(&reading, Skip::NoDate)));
        }
        if !counts(column, &reading, &self.out.readings[first..]) {
            return Ok(Err(Skip::NotMeasured));
        }
        if facts.remarks.void.is_some() || self.sheet.marks.is_struck(row.index(), column.column) {
            reading.status = Status::Withdrawn;
            reading.replaced = false;
            return Ok(Ok(reading));
        }
        design.apply(&mut reading);
        if design.lacks_nominal() {
            self.pending.unsettled.insert(reading.source(), design);
        }
        Ok(Ok(reading))
    }

    fn lose(&mut self, reading: &Reading, why: Skip) -> Skip {
        self.out.unreadable.insert((reading.component, reading.location));
        why
    }
}
