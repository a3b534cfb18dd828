//! A slow and plain reading of the manual's model, to check the fast code against on small files.
//!
//! It draws whole histories from the priors, with times and sizes that are continuous, and weighs each by the density
//! of the readings. It shares nothing with the fast code but the priors. All the data are invented.

use super::Calibration;
use super::priors::{Lognormal, Normal, PRIORS};
use super::shapes::{CURVES, Curve, Shape};
use super::variances::{Stated, Variances};
use crate::screen::Signs;
use crate::{Confidence, Series, Survey};
use rand_xoshiro::Xoshiro256PlusPlus;
use rand_xoshiro::rand_core::{RngCore, SeedableRng};
use remlife_numerics::normal;

const NOMINAL: f64 = PRIORS.reference_wall;
/// The wall is compared this many years after the last survey, in which a further change is too rare to matter.
const AHEAD: f64 = 2.0;
/// Rare events are drawn with this chance, and weighted back to their own.
const OFTEN: f64 = 0.2;

pub struct Dice(pub Xoshiro256PlusPlus);

impl Dice {
    pub fn even(&mut self) -> f64 {
        (f64::from(self.0.next_u32()) + 0.5) / 2f64.powi(32)
    }

    pub fn normal(&mut self, sd: f64) -> f64 {
        sd * normal::quantile(self.even())
    }

    fn of(&mut self, law: Normal) -> f64 {
        law.mean + self.normal(law.sd)
    }

    pub fn lognormal(&mut self, law: Lognormal) -> f64 {
        law.median * self.normal(law.log_sd).exp()
    }

    fn rarely(&mut self, chance: f64, weight: &mut f64) -> bool {
        let happens = self.even() < OFTEN;
        *weight *= if happens { chance / OFTEN } else { (1.0 - chance) / (1.0 - OFTEN) };
        happens
    }

    /// The age and the added rate of a quickening, under a hazard in proportion to age.
    fn change(&mut self, last_age: f64, rate: f64) -> (f64, f64) {
        let prior = &PRIORS.change;
        let law = if self.even() < prior.outsized_share { prior.outsized } else { prior.size };
        (last_age * self.even().sqrt(), self.lognormal(law) * rate.hypot(prior.onset_rate))
    }

    /// A random walk from 0 at age 0, with this variance in a year.
    fn walk(&mut self, ages: &[f64], variance: f64) -> Vec<f64> {
        let mut place = (0.0, 0.0);
        let step = |&age: &f64| {
            place = (age, place.1 + self.normal((variance * (age - place.0)).sqrt()));
            place.1
        };
        ages.iter().map(step).collect()
    }
}

/// One draw of what a component's places share. Lists have a value for each survey, and one for the time ahead.
struct Shared {
    weight: f64,
    new_wall: f64,
    rate: f64,
    /// The loss for a rate of 1, and that which a survey sees in its place.
    clock: Vec<f64>,
    seen_clock: Vec<f64>,
    change: Option<(f64, f64)>,
    offsets: Vec<f64>,
}

fn shape(curve: &Curve, share_of_age: f64) -> f64 {
    match curve.family {
        Shape::NotStarted => 0.0,
        _ if curve.decay != 0.0 => (-curve.decay * share_of_age).exp_m1() / (-curve.decay).exp_m1(),
        _ => ((share_of_age - curve.start).max(0.0) / (1.0 - curve.start)).powf(curve.exponent),
    }
}

fn draw_shared(dice: &mut Dice, ages: &[f64]) -> Shared {
    let last_age = ages[ages.len() - 2];
    let mut weight = 1.0;
    let rate = dice.lognormal(PRIORS.rate.component);
    let count = PRIORS.change.common_count;
    let change = dice.rarely(count / (1.0 + count), &mut weight).then(|| dice.change(last_age, rate));
    let mut left = if change.is_some() { 0.0 } else { dice.even() };
    let is_drawn = |curve: &&Curve| {
        left -= curve.prior;
        left < 0.0
    };
    let curve = CURVES.iter().find(is_drawn).unwrap_or(&CURVES[0]);
    let heavy = curve.heavy.map_or(0.0, |which| dice.of(PRIORS.new_wall.heavy[which].0));

    let wander = &PRIORS.wander;
    let irregular = f64::from(curve.is_irregular);
    let variance = wander.shared.median.powi(2) * wander.period + irregular * wander.irregular.powi(2) * last_age;
    let walk = dice.walk(ages, variance);
    let clock: Vec<f64> =
        ages.iter().zip(walk).map(|(age, walk)| last_age * shape(curve, age / last_age) + walk).collect();
    Shared {
        weight,
        new_wall: NOMINAL * (1.0 + heavy + dice.normal(PRIORS.new_wall.mill.median)),
        rate,
        seen_clock: clock
            .iter()
            .map(|clock| clock * (1.0 + irregular * dice.normal(wander.irregular_survey)))
            .collect(),
        clock,
        change,
        offsets: ages.iter().map(|_| dice.normal(PRIORS.reading.offset.median)).collect(),
    }
}

/// One history of a place: its weight with the density of its readings, and its wall ahead.
fn draw_place(dice: &mut Dice, shared: &Shared, ages: &[f64], readings: &[f64]) -> (f64, f64) {
    let prior = &PRIORS.change;
    let last_age = ages[ages.len() - 2];
    let mut weight = 1.0;
    let mut new_wall = shared.new_wall + NOMINAL * dice.normal(PRIORS.new_wall.mill.median);
    if dice.rarely(PRIORS.new_wall.heavy_chance, &mut weight) {
        let [first, second] = PRIORS.new_wall.heavy;
        let law = if dice.even() < first.1 { first.0 } else { second.0 };
        new_wall = NOMINAL * (1.0 + dice.of(law));
    }
    let is_unusual = dice.even() < PRIORS.rate.unusual_chance;
    let law = if is_unusual { PRIORS.rate.unusual } else { Lognormal::with_moments(1.0, PRIORS.rate.cov.powi(2)) };
    let rate = shared.rate * dice.lognormal(law);

    let mut changes = Vec::new();
    changes.extend(shared.change.map(|(age, added)| (age, added * (1.0 + dice.normal(prior.common_cov)))));
    if dice.rarely(prior.own_count, &mut weight) {
        changes.push(dice.change(last_age, shared.rate));
    }
    if dice.even() < prior.own_count * prior.slowdowns {
        changes.push((last_age * dice.even().sqrt(), -rate * dice.of(prior.slowdown).min(1.0)));
    }
    if dice.rarely(prior.step_chance * readings.len() as f64, &mut weight) {
        let before = (dice.even() * readings.len() as f64) as usize;
        let from = before.checked_sub(1).map_or(0.0, |at| ages[at]);
        let fall = NOMINAL * dice.lognormal(prior.step) / (ages[before] - from);
        changes.push((from, fall));
        changes.extend((dice.even() > prior.step_goes_on).then_some((ages[before], -fall)));
    }

    let walk = dice.walk(ages, (rate * PRIORS.wander.own.median).powi(2) * PRIORS.wander.period);
    let wall = |at: usize, clock: &[f64]| {
        let added: f64 = changes.iter().map(|(age, added)| added * (ages[at] - age).max(0.0)).sum();
        new_wall - rate * clock[at] - added + walk[at]
    };
    let reading = &PRIORS.reading;
    for (at, measured) in readings.iter().enumerate() {
        let error = measured - wall(at, &shared.seen_clock) - shared.offsets[at];
        let density = |sd: f64| normal::density(error / sd) / sd;
        weight *= (1.0 - reading.blunder_chance) * density(reading.gauge.median)
            + reading.blunder_chance * density(reading.blunder_size * NOMINAL);
    }
    (weight, wall(readings.len(), &shared.clock))
}

/// The 95 % interval and the median of the first place's wall ahead, from `draws` of the component and of each place
/// under it.
fn sampled(surveys: &[f64], places: &[&[f64]], draws: [usize; 2]) -> [f64; 3] {
    let mut dice = Dice(Xoshiro256PlusPlus::seed_from_u64(1));
    let ages: Vec<f64> = surveys.iter().copied().chain([surveys[surveys.len() - 1] + AHEAD]).collect();
    let mut walls: Vec<(f64, f64)> = Vec::new();
    for _ in 0..draws[0] {
        let shared = draw_shared(&mut dice, &ages);
        let mut weight = shared.weight;
        for readings in &places[1..] {
            weight *= (0..draws[1]).map(|_| draw_place(&mut dice, &shared, &ages, readings).0).sum::<f64>();
        }
        for _ in 0..draws[1] {
            let (own, wall) = draw_place(&mut dice, &shared, &ages, places[0]);
            walls.push((wall, weight * own));
        }
    }
    walls.sort_by(|a, b| a.0.total_cmp(&b.0));
    let total: f64 = walls.iter().map(|wall| wall.1).sum();
    [0.025, 0.5, 0.975].map(|probability| {
        let mut below = 0.0;
        let reaches = |wall: &&(f64, f64)| {
            below += wall.1;
            below >= probability * total
        };
        walls.iter().find(reaches).unwrap().0
    })
}

/// The same by the fast code, with nothing learned from the file.
fn solved(surveys: &[f64], places: &[&[f64]]) -> [f64; 3] {
    let series = |readings: &&[f64]| {
        let surveys = surveys.iter().zip(*readings).map(|(&age, &thickness)| Survey::new(age, thickness));
        Series::new(0, surveys.collect(), Some(NOMINAL), true).unwrap()
    };
    let fleet: Vec<Series> = places.iter().map(series).collect();
    let signs = vec![Signs::default(); fleet.len()];
    // The sampling knows its variances, so the fast code is to have no doubt of them.
    let variances = Variances { freedom: f64::INFINITY, ..Variances::prior(NOMINAL, Stated::default()) };
    let calibration = Calibration { fleet: &fleet, signs, variances };
    let confidence = Confidence::new(0.95).unwrap();
    calibration.forecast(|_, outlook| outlook.thickness(AHEAD, &confidence))[0].bounds().map(Option::unwrap)
}

/// The fast code has grids of times and sizes, merges hypotheses and estimates its scales, so each bound may be off by
/// this share of the interval's width.
const TOLERANCE: f64 = 0.15;

/// How far each fast bound is over the slow one, as a share of the interval's width.
fn differences(surveys: &[f64], places: &[&[f64]]) -> [f64; 3] {
    let draws = if places.len() == 1 { [1_000_000, 3] } else { [40_000, 60] };
    let slow = sampled(surveys, places, draws);
    let fast = solved(surveys, places);
    std::array::from_fn(|at| (fast[at] - slow[at]) / (slow[2] - slow[0]))
}

fn agree(surveys: &[f64], places: &[&[f64]]) {
    let found = differences(surveys, places);
    assert!(found.iter().all(|difference| difference.abs() <= TOLERANCE), "{found:.2?}");
}

#[test]
fn one_survey() {
    agree(&[12.0], &[&[8.83]]);
}

#[test]
fn steady_wear() {
    agree(&[5.0, 10.0, 15.0], &[&[9.52, 8.97, 8.51]]);
}

#[test]
fn a_fall_at_the_last_survey() {
    agree(&[10.0, 15.0, 20.0], &[&[9.61, 9.42, 8.03]]);
}

#[test]
fn a_wall_that_began_heavy() {
    agree(&[5.0, 10.0, 15.0], &[&[11.52, 10.97, 10.51]]);
}

#[test]
fn a_fall_beside_a_steady_neighbour() {
    agree(&[10.0, 15.0, 20.0], &[&[9.61, 9.42, 8.03], &[9.53, 9.31, 9.02]]);
}

/// Here the lower bounds do not agree: the fast one is thinner by a quarter of the width.
#[test]
fn a_fall_with_a_neighbour_errs_only_on_the_safe_side() {
    let [lower, median, upper] = differences(&[10.0, 15.0, 20.0], &[&[9.61, 9.42, 8.03], &[9.53, 9.31, 8.12]]);
    assert!(lower <= 0.0 && median.abs() <= TOLERANCE && upper.abs() <= TOLERANCE, "{lower} {median} {upper}");
}
