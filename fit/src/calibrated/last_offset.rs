//! Last surveys that may have read thick, and so hidden what the walls have lost.
//!
//! The courses would take a crew's thick readings for a pause, and a fall after them for their end. So two plain
//! accounts are kept beside them: the last rise or stall was an offset, and the wear went on as before; or the last two
//! surveys both read thick, and the fall between them is wear.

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

/// In mm: how far a visit stands over the thinnest before it; 0 for the first.
fn rise_to(place: &Place, visit: &Visit) -> f64 {
    let earlier = place.visits.iter().filter(|earlier| earlier.age < visit.age);
    earlier.map(|earlier| visit.value - earlier.value).reduce(f64::max).unwrap_or_default()
}

/// Sums over the places of the last survey, for the interval up to it.
#[derive(Default)]
struct LastInterval {
    places: f64,
    /// In mm: what they lost, and what they would have at the rate of the interval before.
    fall: f64,
    as_before: f64,
    /// How far they had risen at its start.
    risen: f64,
    /// The variance of the fall from the gauge, and its deviation from the offsets.
    of_gauge: f64,
    offset_sd: f64,
}

impl LastInterval {
    fn new(group: &Group, scatter: &Scatter) -> Self {
        let mut sums = Self::default();
        for place in &group.layout.places {
            let Some([before, last]) = group.layout.last_two(place) else { continue };
            sums.places += 1.0;
            sums.fall += before.value - last.value;
            sums.as_before += rate_up_to(place, before, 1) * (last.age - before.age);
            sums.risen += rise_to(place, before);
            sums.of_gauge += 2.0 * scatter.gauge * place.coarseness.powi(2);
            sums.offset_sd += (2.0 * scatter.offset).sqrt() * place.coarseness;
        }
        sums
    }

    /// A sum in mm, in deviations of the fall.
    fn score(&self, sum: f64) -> f64 {
        sum / (self.of_gauge + self.offset_sd.powi(2)).sqrt()
    }
}

#[derive(Default)]
pub struct LastOffset {
    /// The weights of the two accounts.
    last_is_thick: f64,
    both_are_thick: f64,
    reading_variance: f64,
}

impl LastOffset {
    pub fn new(group: &Group, scatter: &Scatter) -> Self {
        let last = LastInterval::new(group, scatter);
        // One place alone has its own blunders.
        if last.places < 2.0 {
            return Self::default();
        }
        let prior = &PRIORS.last_offset;
        let of_many = 1.0 - 1.0 / last.places;
        let is_plain = |sum: f64| normal::cdf(last.score(sum) - prior.score);
        let has_risen = prior.after_rise * is_plain(-last.fall);
        let has_stalled = prior.after_stall * is_plain(prior.stalled * last.as_before - last.fall);
        let has_fallen_from_rise = prior.both * is_plain(last.risen.min(last.fall) / 2.0);
        Self {
            last_is_thick: of_many * has_risen.max(has_stalled),
            both_are_thick: of_many * has_fallen_from_rise,
            reading_variance: scatter.gauge + scatter.offset,
        }
    }

    /// Gives the two accounts their weights among the hypotheses of one place.
    pub fn add_to(&self, group: &Group, place: &Place, hypotheses: &mut Vec<Hypothesis>) {
        let Some([before, last]) = group.layout.last_two(place) else { return };
        let years = last.age - before.age;
        let past_years = before.age - place.origin().0;
        let past_rate = if past_years > 0.0 { (-before.value / past_years).max(0.0) } else { 0.0 };
        let account = |weight: f64, wall: f64, rate: f64| {
            let rate_variance = (PRIORS.reading.plain_rate_cov * rate).powi(2);
            let wall = place.base + wall;
            let state = State { wall, rate, wall_variance: self.reading_variance, covariance: 0.0, rate_variance };
            Hypothesis {
                rate_before: past_rate,
                past_rate,
                ..Hypothesis::straight(weight, Kind::Stepped, state, years)
            }
        };
        hypotheses.iter_mut().for_each(|one| one.weight *= 1.0 - self.last_is_thick - self.both_are_thick);

        // One interval alone may be fast by an offset of its own, so the lesser of the last two rates counts.
        let as_before = rate_up_to(place, before, 1).min(rate_up_to(place, before, 2)).max(past_rate);
        // But a recheck that is still nearly as thin has borne that interval out.
        let as_before = as_before.max(rate_up_to(place, last, 2));
        let went_on = (before.value - as_before * years).min(last.value);
        hypotheses.push(account(self.last_is_thick, went_on, as_before));

        let without_rise = last.value - rise_to(place, before).max(0.0);
        hypotheses.push(account(self.both_are_thick, without_rise, rate_up_to(place, last, 1).max(past_rate)));
    }
}
