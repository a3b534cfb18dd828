//! Lays the surveys of one component out on one clock: its campaigns, and the visits to each place.

use super::priors::PRIORS;
use crate::screen::{Signs, median};
use crate::series::CAMPAIGN;
use crate::{Series, Survey};

/// A longer series is averaged in runs, which grow longer towards the past.
pub const MOST_VISITS: usize = 24;
/// Metal that is younger than this, in years, has only been measured as new. Its shapes span the wander's period.
const AS_NEW: f64 = 0.1;
/// Surveys that begin within this share of their last age are too short a stretch to measure a mean rate over.
const SHORT_STRETCH: f64 = 0.95;

/// One survey of one place, or the mean of a run of them.
#[derive(Debug, Clone, Copy)]
pub struct Visit {
    /// On the component's clock.
    pub age: f64,
    /// Where that stands in the layout's `ages`.
    pub age_index: usize,
    /// Years before the component's last survey.
    pub years_ago: f64,
    /// The thickness less the place's base.
    pub value: f64,
    pub campaign: usize,
    /// Its variance as a share of one reading's.
    pub share: f64,
    pub confirmed: bool,
}

/// One series.
pub struct Place<'a> {
    pub series: &'a Series,
    pub visits: Vec<Visit>,
    /// The nominal where it stands at age 0; else the first thickness.
    pub base: f64,
    /// The last surveys, if they are too thick to be of the same wall. They are no visits.
    pub grown: &'a [Survey],
    /// Years from the last visit to the last of those.
    pub years_uncounted: f64,
    /// The most that its surveys count for in its component's course.
    pub voice: f64,
    /// The deviation of its errors as a share of its component's. Its visits' shares have that taken in.
    pub coarseness: f64,
}

pub struct Layout<'a> {
    pub places: Vec<Place<'a>>,
    pub wall: f64,
    /// 0, and each different age of a visit, in order.
    pub ages: Vec<f64>,
    /// Where the wander starts, and the ages over which a mean rate is taken.
    pub first_age: f64,
    pub last_age: f64,
    /// Years from the start of the wander to each campaign.
    pub campaigns: Vec<f64>,
    /// Years from the campaign before the last one to the last survey; with one campaign, the age.
    pub last_interval: f64,
    /// The variance of rounding, under which no reading's can be.
    pub rounding: f64,
}

impl<'a> Layout<'a> {
    pub fn new(members: &[(&'a Series, &Signs)]) -> Self {
        let all = || members.iter().map(|member| member.0);
        let surveys = || all().flat_map(|series| &series.surveys);
        let mut times: Vec<f64> = surveys().map(|survey| survey.time).collect();
        times.sort_unstable_by(f64::total_cmp);
        times.dedup();
        let clock = Clock::new(&times);
        let mut places: Vec<Place> = members.iter().map(|(series, signs)| Place::new(series, signs, &clock)).collect();
        lower_voices_of_young(&mut places);
        silence_rechecks(&mut places, &clock);

        let mut distinct: Vec<f64> =
            places.iter().flat_map(|place| &place.visits).map(|visit| visit.age.max(0.0)).chain([0.0]).collect();
        distinct.sort_unstable_by(f64::total_cmp);
        distinct.dedup();
        for visit in places.iter_mut().flat_map(|place| &mut place.visits) {
            visit.age_index = distinct.partition_point(|&age| age < visit.age);
        }
        let ages = || places.iter().flat_map(|place| &place.visits).map(|visit| visit.age);
        let youngest = ages().fold(f64::INFINITY, f64::min);
        let oldest = ages().fold(0.0, f64::max);
        let is_from_new = all().any(|series| series.anchor().is_some()) || youngest > SHORT_STRETCH * oldest;
        let first_age = if is_from_new { 0.0 } else { youngest };
        let last_age = if oldest < AS_NEW { PRIORS.wander.period } else { oldest };
        let starts = &clock.campaign_starts;
        let before_last = times.iter().rfind(|&&time| time < starts[starts.len() - 1]);
        Self {
            wall: median(&mut all().map(Series::wall).collect::<Vec<_>>()).unwrap_or(PRIORS.reference_wall),
            ages: distinct,
            first_age,
            last_age,
            campaigns: starts.iter().map(|start| start - starts[0] + youngest - first_age).collect(),
            last_interval: before_last.map_or(last_age, |time| clock.last_time - time).min(last_age),
            rounding: resolution(surveys()).powi(2) / 12.0,
            places,
        }
    }

    /// A place's last visit in an earlier campaign and its last visit, if that is in the last campaign.
    pub fn last_two<'p>(&self, place: &'p Place) -> Option<[&'p Visit; 2]> {
        let last = Some(place.last()).filter(|last| last.campaign + 1 == self.campaigns.len())?;
        let before = place.visits.iter().rfind(|visit| visit.campaign < last.campaign && visit.age < last.age)?;
        Some([before, last])
    }
}

/// Young metal shows the start of a shape, and old metal its end. Together they would make a fast start and a slowing
/// of what may as well be worse metal, so the young do not shape the course.
fn lower_voices_of_young(places: &mut [Place]) {
    let years_since_new = |place: &Place| place.last().age + place.last().years_ago;
    // Where all of a component was renewed, only its new metal can show what is happening to it.
    let last_campaign = places.iter().map(|place| place.last().campaign).max();
    let present = places.iter().filter(|place| Some(place.last().campaign) == last_campaign);
    let oldest = present.map(years_since_new).fold(AS_NEW, f64::max);
    let [silent, whole] = PRIORS.weight.young_metal;
    for place in places.iter_mut().filter(|place| oldest > AS_NEW && place.series.age_known) {
        place.voice = ((years_since_new(place) / oldest - silent) / (whole - silent)).clamp(0.0, 1.0);
    }
}

/// A few places that are measured again soon after a survey were picked for being doubtful. What they show is no
/// sample of their component.
fn silence_rechecks(places: &mut [Place], clock: &Clock) {
    /// In years.
    const SOON: f64 = 1.0;
    /// As a share of the places in the survey before.
    const FEW: f64 = 0.4;
    let [.., survey_start, last_start] = clock.campaign_starts[..] else { return };
    let last = clock.campaign_starts.len() - 1;
    let is_in = |place: &Place, campaign: usize| place.visits.iter().any(|visit| visit.campaign == campaign);
    let count = |campaign: usize| places.iter().filter(|place| is_in(place, campaign)).count() as f64;
    if last_start - survey_start < SOON && count(last) <= FEW * count(last - 1) {
        places.iter_mut().filter(|place| is_in(place, last)).for_each(|place| place.voice = 0.0);
    }
}

struct Clock {
    last_time: f64,
    /// The time at which metal of unknown age is taken to have been new.
    assumed_new: f64,
    campaign_starts: Vec<f64>,
}

impl Clock {
    /// `times` are in order.
    fn new(times: &[f64]) -> Self {
        let last_time = times[times.len() - 1];
        let campaign_starts = run_starts(times, CAMPAIGN).into_iter().map(|at| times[at]).collect();
        Self { last_time, assumed_new: times[0] - PRIORS.new_wall.service_before, campaign_starts }
    }

    fn age(&self, series: &Series, survey: &Survey) -> f64 {
        if series.age_known { survey.age } else { survey.time - self.assumed_new }
    }
}

impl<'a> Place<'a> {
    fn new(series: &'a Series, signs: &Signs, clock: &Clock) -> Self {
        let (counted, grown) = series.surveys.split_at(signs.grown_from.unwrap_or(series.surveys.len()));
        let base = series.anchor().unwrap_or(series.first().thickness);
        let visit = |surveys: &[Survey]| {
            let mean = |of: &dyn Fn(&Survey) -> f64| surveys.iter().map(of).sum::<f64>() / surveys.len() as f64;
            let readings: f64 = surveys.iter().map(|survey| f64::from(survey.readings.max(1))).sum();
            let time = mean(&|survey| survey.time);
            let shared = PRIORS.reading.shared_by_repeats;
            Visit {
                age: mean(&|survey| clock.age(series, survey)),
                age_index: 0,
                years_ago: clock.last_time - time,
                value: mean(&|survey| survey.thickness) - base,
                campaign: clock.campaign_starts.partition_point(|&start| start <= time).max(1) - 1,
                share: shared + (1.0 - shared) / readings,
                confirmed: surveys.iter().any(|survey| survey.confirmed),
            }
        };
        let ages: Vec<f64> = counted.iter().map(|survey| survey.age).collect();
        let starts = run_starts(&ages, 0.0);
        let ends = starts.iter().skip(1).copied().chain([counted.len()]);
        let visits: Vec<Visit> = starts.iter().zip(ends).map(|(&start, end)| visit(&counted[start..end])).collect();
        let years_uncounted = clock.age(series, series.last()) - visits[visits.len() - 1].age;
        Self { series, visits, base, grown, years_uncounted, voice: 1.0, coarseness: 1.0 }
    }

    pub fn last(&self) -> &Visit {
        &self.visits[self.visits.len() - 1]
    }

    /// Whether its wall is known at age 0.
    pub fn is_anchored(&self) -> bool {
        self.series.anchor().is_some()
    }

    /// The age and the years ago at which its wall has a prior: when new, or else at its first visit.
    pub fn origin(&self) -> (f64, f64) {
        let first = &self.visits[0];
        if self.is_anchored() { (0.0, first.years_ago + first.age) } else { (first.age, first.years_ago) }
    }
}

/// Cuts times that are in order into at most [`MOST_VISITS`] runs, and gives the index at which each starts. A run spans
/// less than `window` and, where that leaves too many, a share of its distance from the last time besides.
fn run_starts(times: &[f64], window: f64) -> Vec<usize> {
    const FIRST_SHARE: f64 = 0.02;
    const GROWTH: f64 = 1.2;
    let last = times[times.len() - 1];
    let mut share = 0.0;
    loop {
        let mut starts = Vec::new();
        let mut end = times.len();
        while end > 0 && starts.len() <= MOST_VISITS {
            let latest = times[end - 1];
            let span = window + share * (last - latest);
            end = times[..end - 1].partition_point(|&time| time < latest && latest - time >= span);
            starts.push(end);
        }
        if starts.len() <= MOST_VISITS {
            starts.reverse();
            return starts;
        }
        share = FIRST_SHARE.max(share * GROWTH);
    }
}

/// The step that the readings were rounded to, in mm. A coarse step needs many readings to be believed.
pub fn resolution<'a>(surveys: impl Iterator<Item = &'a Survey> + Clone) -> f64 {
    /// Each step, with the count of readings that bears it out.
    const STEPS: [(f64, usize); 3] = [(1.0, 12), (0.5, 12), (0.1, 1)];
    const FINEST: f64 = 0.005;
    const SLACK: f64 = 5e-4;
    let count = surveys.clone().count();
    let fits = |step: f64| surveys.clone().all(|s| (s.thickness - (s.thickness / step).round() * step).abs() < SLACK);
    STEPS.into_iter().find(|&(step, fewest)| count >= fewest && fits(step)).map_or(FINEST, |found| found.0)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_dense_series_keeps_its_latest_surveys_apart() {
        let days: Vec<f64> = (0..1000).map(|day| f64::from(day) / 365.0).collect();
        let starts = run_starts(&days, 0.0);
        assert!(starts.len() <= MOST_VISITS && starts[0] == 0 && starts.ends_with(&[997, 998, 999]), "{starts:?}");
        assert_eq!(run_starts(&[0.0, 0.05, 3.0, 3.1, 7.0], CAMPAIGN), [0, 2, 4]);
    }
}
