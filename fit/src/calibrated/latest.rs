//! What the last survey of a component shows that none of its courses holds.
//!
//! There are only so many courses. One that fits badly leaves the rest to the offsets, and with that would explain away
//! a second quickening, or take a crew's thick readings for a pause. So two plain accounts are kept beside them: the
//! last fall goes on, or the last rise or stall was an offset and the wear went on as before.

use super::group::Group;
use super::hypothesis::{Hypothesis, Kind};
use super::priors::PRIORS;
use super::state::State;
use super::variances::Scatter;
use super::visits::{Place, Visit};
use remlife_numerics::normal;

/// In mm a year, over as many as `intervals` that end at this visit; 0 for the first.
fn rate_up_to(place: &Place, visit: &Visit, intervals: usize) -> f64 {
    let is_earlier = |earlier: &&Visit| earlier.campaign < visit.campaign && earlier.age < visit.age;
    let start = place.visits.iter().rev().filter(is_earlier).take(intervals).last();
    start.map_or(0.0, |start| (start.value - visit.value) / (visit.age - start.age))
}

#[derive(Default)]
pub struct Latest {
    /// The weights of the two accounts.
    goes_on: f64,
    was_offset: f64,
    /// The mean fall in the last interval, in mm a year.
    rate: f64,
    reading_variance: f64,
}

impl Latest {
    /// `rates` are the places' present rates, as the courses have them.
    pub fn new(group: &Group, scatter: &Scatter, rates: &[f64]) -> Self {
        let [mut count, mut fall, mut expected, mut as_before, mut years] = [0.0; 5];
        for (place, rate) in group.layout.places.iter().zip(rates) {
            let Some([before, last]) = group.layout.last_two(place) else { continue };
            count += 1.0;
            fall += before.value - last.value;
            expected += rate * (last.age - before.age);
            as_before += rate_up_to(place, before, 1) * (last.age - before.age);
            years += last.age - before.age;
        }
        if count < 2.0 {
            return Self::default();
        }
        let prior = &PRIORS.latest;
        // These are of sums over the places. One place alone has its own steps and blunders.
        let sd = count * (2.0 * (scatter.gauge / count + scatter.offset)).sqrt();
        let of_many = 1.0 - 1.0 / count;
        let excess = fall - prior.marked * expected;
        let has_risen = prior.was_offset * normal::cdf(-fall / sd - prior.rise_score);
        let has_stalled =
            prior.stall_was_offset * normal::cdf((prior.stalled * as_before - fall) / sd - prior.rise_score);
        Self {
            goes_on: prior.goes_on * of_many * normal::cdf(excess / sd - prior.fall_score),
            was_offset: of_many * has_risen.max(has_stalled),
            rate: fall / years,
            reading_variance: scatter.gauge + scatter.offset,
        }
    }

    /// Gives the two accounts their weights among the hypotheses of one place.
    pub fn add_to(&self, group: &Group, place: &Place, hypotheses: &mut Vec<Hypothesis>) {
        let Some([before, last]) = group.layout.last_two(place) else { return };
        let years = last.age - before.age;
        let past_years = before.age - place.origin().0;
        let past_rate = if past_years > 0.0 { (-before.value / past_years).max(0.0) } else { 0.0 };
        let account = |weight: f64, kind: Kind, wall: f64, rate: f64| {
            let rate_variance = (PRIORS.latest.rate_cov * rate).powi(2);
            let wall = place.base + wall;
            let state = State { wall, rate, wall_variance: self.reading_variance, covariance: 0.0, rate_variance };
            Hypothesis { rate_before: past_rate, past_rate, ..Hypothesis::straight(weight, kind, state, years) }
        };
        // A place's own fall is noisy, and its component's may not be its own.
        let recent_rate = ((before.value - last.value) / years + self.rate) / 2.0;
        let kept = 1.0 - self.goes_on - self.was_offset;
        hypotheses.iter_mut().for_each(|one| one.weight *= kept);
        // A fall counts from the thinnest that the wall has been, if it was read thicker in between.
        let earlier = place.visits.iter().filter(|visit| visit.age <= before.age);
        let risen = before.value - earlier.map(|visit| visit.value).fold(before.value, f64::min);
        hypotheses.push(account(self.goes_on, Kind::Quickened, last.value - risen, recent_rate.max(past_rate)));
        // One interval alone may be fast by an offset of its own, so the lesser of the last two rates counts.
        let as_before = rate_up_to(place, before, 1).min(rate_up_to(place, before, 2)).max(past_rate);
        let went_on = (before.value - as_before * years).min(last.value);
        hypotheses.push(account(self.was_offset, Kind::Stepped, went_on, as_before));
    }
}
