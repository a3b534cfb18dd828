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

/// A fall is sought over the last interval, and over as many as this of the last ones together.
const MOST_INTERVALS: usize = 6;

/// The visit that is `intervals` before this one, or the first if there are fewer.
fn start_of<'p>(place: &'p Place, visit: &Visit, intervals: usize) -> Option<&'p Visit> {
    let is_earlier = |earlier: &&Visit| earlier.campaign < visit.campaign && earlier.age < visit.age;
    place.visits.iter().rev().filter(is_earlier).take(intervals).last()
}

/// In mm a year, over as many as `intervals` that end at this visit; 0 for the first.
fn rate_up_to(place: &Place, visit: &Visit, intervals: usize) -> f64 {
    start_of(place, visit, intervals).map_or(0.0, |start| (start.value - visit.value) / (visit.age - start.age))
}

/// Sums over the places of the last survey, for some intervals up to it.
#[derive(Default)]
struct Stretch {
    intervals: usize,
    places: f64,
    years: f64,
    /// In mm: what they lost, what their courses expect, and what they would have at the rate of the interval before.
    fall: f64,
    expected: f64,
    as_before: f64,
    /// The variance of the fall from the gauge, and its deviation from the offsets.
    of_gauge: f64,
    offset_sd: f64,
}

impl Stretch {
    fn new(group: &Group, scatter: &Scatter, rates: &[f64], intervals: usize) -> Self {
        let mut sums = Self { intervals, ..Self::default() };
        for (place, rate) in group.layout.places.iter().zip(rates) {
            let Some([_, last]) = group.layout.last_two(place) else { continue };
            let Some(start) = start_of(place, last, intervals) else { continue };
            let years = last.age - start.age;
            sums.places += 1.0;
            sums.years += years;
            sums.fall += start.value - last.value;
            sums.expected += rate * years;
            sums.as_before += rate_up_to(place, start, 1) * years;
            sums.of_gauge += 2.0 * scatter.gauge * place.coarseness.powi(2);
            sums.offset_sd += (2.0 * scatter.offset).sqrt() * place.coarseness;
        }
        sums
    }

    /// A sum in mm, in deviations of the fall.
    fn score(&self, sum: f64) -> f64 {
        sum / (self.of_gauge + self.offset_sd.powi(2)).sqrt()
    }

    fn excess_score(&self) -> f64 {
        self.score(self.fall - PRIORS.latest.marked * self.expected)
    }
}

#[derive(Default)]
pub struct Latest {
    /// The weights of the two accounts.
    goes_on: f64,
    was_offset: f64,
    /// The stretch whose fall stands out most, and that fall in mm a year.
    intervals: usize,
    rate: f64,
    reading_variance: f64,
}

impl Latest {
    /// `rates` are the places' present rates, as the courses have them.
    pub fn new(group: &Group, scatter: &Scatter, rates: &[f64]) -> Self {
        let last = Stretch::new(group, scatter, rates, 1);
        // One place alone has its own steps and blunders.
        if last.places < 2.0 {
            return Self::default();
        }
        let prior = &PRIORS.latest;
        let of_many = 1.0 - 1.0 / last.places;
        let has_risen = prior.was_offset * normal::cdf(last.score(-last.fall) - prior.rise_score);
        let stall_score = last.score(prior.stalled * last.as_before - last.fall);
        let has_stalled = prior.stall_was_offset * normal::cdf(stall_score - prior.rise_score);

        let most = MOST_INTERVALS.min(group.layout.campaigns.len() / 2);
        let longer = (2..=most).map(|intervals| Stretch::new(group, scatter, rates, intervals));
        let steepest =
            longer.fold(last, |best, other| if other.excess_score() > best.excess_score() { other } else { best });
        Self {
            goes_on: prior.goes_on * of_many * normal::cdf(steepest.excess_score() - prior.fall_score),
            was_offset: of_many * has_risen.max(has_stalled),
            intervals: steepest.intervals,
            rate: steepest.fall / steepest.years,
            reading_variance: scatter.gauge + scatter.offset,
        }
    }

    /// Whether the component has more likely than not lost well over what its courses expect.
    pub fn outruns_courses(&self) -> bool {
        self.goes_on > PRIORS.latest.goes_on / 2.0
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
        let recent_rate = (rate_up_to(place, last, self.intervals) + self.rate) / 2.0;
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
