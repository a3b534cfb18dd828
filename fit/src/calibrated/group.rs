//! The locations of one component, laid out for the algebra.

use super::rate_prior::RatePrior;
use super::shapes::{PerShape, Shapes};
use super::variances::{COUNT, DECADE, Sd, Variances};
use crate::screen::{Signs, median};
use crate::{Series, Survey};
use remlife_numerics::Real;

/// Older surveys of a longer series are averaged in runs.
pub const MOST_SURVEYS: usize = 24;
/// Surveys within this many years are one campaign, with one offset. The window grows past `MOST_SURVEYS`.
const CAMPAIGN: f64 = 0.12;
/// The share of a reading's variance that repeats on the same day do not average away.
const SHARED_BY_REPEATS: f64 = 0.25;

/// One survey of one location.
#[derive(Debug, Clone, Copy)]
pub struct Visit {
    /// On the group's clock.
    pub age: f64,
    /// Thickness less the place's base.
    pub value: f64,
    pub campaign: usize,
    /// Index into the group's `curves`.
    pub curve: usize,
    /// Its variance as a share of one reading's.
    pub share: f64,
    /// Variance added because it may be a blunder, and the probability that it is.
    pub extra: f64,
    pub odd: f64,
    /// `extra` is settled, by a rule or by the engineer.
    pub fixed: bool,
}

/// One series.
pub struct Place<'a> {
    pub series: &'a Series,
    pub signs: &'a Signs,
    pub visits: Vec<Visit>,
    /// The nominal where it stands at age 0; else just a reference for the values.
    pub base: f64,
    /// The group's clock at the series' last survey, counted or not.
    pub last_age: f64,
    /// A step just before this visit, and its variance.
    pub step: Option<(usize, f64)>,
    /// Prior variance of the rate about the component's, and a prior shift from it.
    pub spread: f64,
    pub shift: f64,
    /// Mean square of the rate, which scales the wander.
    pub pace: f64,
}

pub struct Group<'a> {
    pub places: Vec<Place<'a>>,
    pub wall: f64,
    pub shapes: Shapes,
    /// The shapes at each different age.
    pub curves: Vec<PerShape>,
    /// Where the wander starts.
    pub first_age: f64,
    /// Years from the start of the wander to each campaign.
    pub campaigns: Vec<f64>,
    /// The variance of rounding, under which no reading's can be.
    pub rounding: f64,
    /// This component's gauge variance over the fleet's, and the degrees of freedom behind that.
    pub noise: f64,
    pub freedom: f64,
    /// Mean square of the component's rate, and the variance of ordinary locations about it.
    pub pace: f64,
    pub spread: f64,
}

impl<'a> Group<'a> {
    pub fn new(members: impl Iterator<Item = (&'a Series, &'a Signs)> + Clone, variances: &Variances) -> Self {
        let all = || members.clone().map(|member| member.0);
        let wall = median(&mut all().map(Series::wall).collect::<Vec<_>>()).unwrap_or(variances.wall);
        let times = distinct(all().flat_map(|series| &series.surveys).map(|survey| survey.time));
        let starts = campaign_starts(&times);
        // Metal of unknown age had some service before its first survey, and shapes depend on that.
        let before = ((times[times.len() - 1] - times[0]) / 2.0).clamp(5.0, 10.0);
        let clock = |series: &Series, survey: &Survey| {
            if series.age_known { survey.age } else { survey.time - times[0] + before }
        };
        let mut places: Vec<Place> =
            members.clone().map(|(series, signs)| Place::new(series, signs, &clock, &starts)).collect();
        let ages = distinct(places.iter().flat_map(|place| &place.visits).map(|visit| visit.age));
        let last_age = ages[ages.len() - 1].max(1.0);
        let from_new = all().any(|series| series.anchor().is_some()) || ages[0] > 0.95 * ages[ages.len() - 1];
        let first_age = if from_new { 0.0 } else { ages[0] };
        let last_age = if ages[ages.len() - 1] < 0.1 { DECADE } else { last_age };
        let shapes = Shapes::over(first_age, last_age);
        for visit in places.iter_mut().flat_map(|place| &mut place.visits) {
            visit.curve = ages.partition_point(|&age| age < visit.age);
        }
        let lead = (ages[0] - first_age).max(0.0);
        let pace = first_pace(&places).unwrap_or_else(|| RatePrior::new(variances, wall).mean_square());
        let spread = pace * variances.rate_cov.powi(2);
        places.iter_mut().for_each(|place| (place.pace, place.spread) = (pace, 4.0 * spread));
        Self {
            wall,
            curves: PerShape::vectorised(|| ages.iter().map(|&age| shapes.at(age)).collect()),
            shapes,
            first_age,
            campaigns: starts.iter().map(|start| start - starts[0] + lead).collect(),
            rounding: resolution(all().flat_map(|series| &series.surveys)).powi(2) / 12.0,
            places,
            noise: 1.0,
            freedom: 0.0,
            pace,
            spread,
        }
    }

    /// The variance of the gauge in one visit, before any doubt of a blunder.
    pub fn gauge(&self, visit: &Visit, variance: &[f64; COUNT]) -> f64 {
        (variance[Sd::Gauge as usize] * self.noise).max(self.rounding) * visit.share
    }

    /// The variance that a rough surface adds to a reading at this age.
    pub fn roughness(&self, place: &Place, age: f64, variance: &[f64; COUNT]) -> f64 {
        variance[Sd::Roughness as usize] * place.pace * (age - self.first_age).powi(2)
    }

    /// The covariance of a place's wander at two visits, `early` not after `late`: a random walk of its
    /// loss, a random walk of its rate, and any step.
    pub fn wander(&self, place: &Place, early: usize, late: usize, variance: &[f64; COUNT]) -> f64 {
        let (a, b) = (place.visits[early].age - self.first_age, place.visits[late].age - self.first_age);
        let level = variance[Sd::LevelWander as usize] * DECADE * a;
        let rate = variance[Sd::RateWander as usize] / DECADE * a * a * (b / 2.0 - a / 6.0);
        place.pace * (level + rate) + place.step.filter(|step| early >= step.0).map_or(0.0, |step| step.1)
    }
}

impl<'a> Place<'a> {
    fn new(series: &'a Series, signs: &'a Signs, clock: &dyn Fn(&Series, &Survey) -> f64, starts: &[f64]) -> Self {
        let counted = &series.surveys[..signs.grown_from.unwrap_or(series.surveys.len())];
        let base = series.anchor().unwrap_or(series.first().thickness);
        let (older, newest) = counted.split_at(counted.len().saturating_sub(2));
        let run = older.len().div_ceil(MOST_SURVEYS - 2).max(1);
        let visit = |surveys: &[Survey]| {
            let mean = |of: &dyn Fn(&Survey) -> f64| surveys.iter().map(of).sum::<f64>() / surveys.len() as f64;
            let readings: f64 = surveys.iter().map(|survey| f64::from(survey.readings.max(1))).sum();
            let time = mean(&|survey| survey.time);
            Visit {
                age: mean(&|survey| clock(series, survey)),
                value: mean(&|survey| survey.thickness) - base,
                campaign: starts.partition_point(|&start| start <= time).max(1) - 1,
                curve: 0,
                share: SHARED_BY_REPEATS + (1.0 - SHARED_BY_REPEATS) / readings,
                extra: 0.0,
                odd: 0.0,
                fixed: surveys.iter().any(|survey| survey.confirmed),
            }
        };
        let mut visits: Vec<Visit> = older.chunks(run).chain(newest.chunks(1)).map(visit).collect();
        let mut step = None;
        if let Some(at) = signs.sudden_loss.filter(|_| !signs.shared_loss) {
            let size = (counted[at - 1].thickness - counted[at].thickness).powi(2);
            match visits.last_mut() {
                Some(last) if at + 1 == counted.len() => (last.extra, last.odd, last.fixed) = (4.0 * size, 1.0, true),
                _ => step = Some((if at < older.len() { at / run } else { visits.len() + at - counted.len() }, size)),
            }
        }
        let last_age = clock(series, series.last());
        Self { series, signs, visits, base, last_age, step, spread: 0.0, shift: 0.0, pace: 0.0 }
    }
}

fn distinct(values: impl Iterator<Item = f64>) -> Vec<f64> {
    let mut values: Vec<f64> = values.collect();
    values.sort_unstable_by(f64::total_cmp);
    values.dedup();
    values
}

fn campaign_starts(times: &[f64]) -> Vec<f64> {
    let mut window = CAMPAIGN;
    loop {
        let mut starts = times.to_vec();
        starts.dedup_by(|time, start| *time - *start < window);
        if starts.len() <= MOST_SURVEYS {
            return starts;
        }
        window *= 1.5;
    }
}

/// A rough mean square of the rates, from end to end of each series, to start the iteration from.
fn first_pace(places: &[Place]) -> Option<f64> {
    let (mut losses, mut years) = (0.0, 0.0);
    for place in places {
        let (first, last) = (place.visits[0], place.visits[place.visits.len() - 1]);
        let (age, value) = if place.series.anchor().is_some() { (0.0, 0.0) } else { (first.age, first.value) };
        losses += (value - last.value).powi(2) + (0.005 * place.series.wall()).powi(2);
        years += (last.age - age).powi(2);
    }
    (years > 0.25 * places.len() as f64).then(|| losses / years)
}

/// The step that the readings were rounded to. A coarse step needs many readings to be believed.
fn resolution<'a>(surveys: impl Iterator<Item = &'a Survey> + Clone) -> f64 {
    let fits = |step: f64| surveys.clone().all(|s| (s.thickness - (s.thickness / step).round() * step).abs() < 5e-4);
    let coarsest = if surveys.clone().nth(11).is_some() { 0 } else { 2 };
    [1.0, 0.5, 0.1].into_iter().skip(coarsest).find(|&step| fits(step)).unwrap_or(0.005)
}
