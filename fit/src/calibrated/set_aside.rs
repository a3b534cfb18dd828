//! What the readings that the model sets aside may still mean. None can lengthen a life.

use super::hypothesis::{Hypothesis, Kind};
use super::priors::PRIORS;
use super::state::State;
use super::visits::Place;
use crate::series::SHORTEST_INTERVAL;
use remlife_numerics::normal;

/// What the model has made of a place, at its last visit.
struct Found {
    wall: f64,
    wall_variance: f64,
    /// In mm a year.
    rate: f64,
    reading_variance: f64,
}

impl Found {
    /// The probability that a reading this far from the wall is a blunder.
    fn is_blunder(&self, place: &Place, distance: f64) -> f64 {
        let prior = &PRIORS.reading;
        let variance = self.wall_variance + self.reading_variance;
        let blunder_variance = variance + (prior.blunder_size * place.series.wall()).powi(2);
        let density = |variance: f64| normal::density(distance / variance.sqrt()) / variance.sqrt();
        let as_blunder = prior.blunder_chance * density(blunder_variance) + f64::MIN_POSITIVE;
        as_blunder / (as_blunder + density(variance))
    }

    /// Its wall, wearing on at another rate that readings have measured with this variance.
    fn wearing_at(&self, weight: f64, rate: f64, of_readings: f64, since: f64) -> Hypothesis {
        let rate_variance = of_readings + (PRIORS.reading.plain_rate_cov * rate).powi(2);
        let state = State { wall: self.wall, rate, wall_variance: self.wall_variance, covariance: 0.0, rate_variance };
        Hypothesis { rate_before: self.rate, ..Hypothesis::straight(weight, Kind::Stepped, state, since) }
    }
}

/// Adds their hypotheses, and takes their weight from the others. `rate` is the place's present one.
pub fn add(place: &Place, rate: f64, reading_variance: f64, hypotheses: &mut Vec<Hypothesis>) {
    let mean = |of: &dyn Fn(&State<f64>) -> f64| hypotheses.iter().map(|one| one.weight * of(&one.state)).sum::<f64>();
    let wall = mean(&|state| state.wall);
    let wall_variance = mean(&|state| state.wall_variance + (state.wall - wall).powi(2));
    let found = Found { wall, wall_variance, rate: rate.max(0.0), reading_variance };

    let mut added = missed_pits(place, &found);
    added.extend(fall_from_heavy_wall(place, &found));
    added.extend(fall_after_rise(place, &found));
    let rest = 1.0 - added.iter().map(|one| one.weight).sum::<f64>();
    hypotheses.iter_mut().for_each(|one| one.weight *= rest);
    hypotheses.extend(added);
}

/// A thin reading that the later ones contradict may have been right, and of a pit that they have missed. That has
/// grown by its depth since the metal was new, besides what the wall around it lost.
fn missed_pits(place: &Place, found: &Found) -> Vec<Hypothesis> {
    let prior = &PRIORS.reading;
    let mut pits = Vec::new();
    for (later, visit) in place.visits.iter().rev().enumerate().skip(1) {
        let depth = found.wall - place.base - visit.value;
        if depth <= 0.0 {
            continue;
        }
        // The present wall is the thinnest that there has been.
        let weight = prior.missed_pit * found.is_blunder(place, depth) / (later * later) as f64;

        let years = place.last().age - visit.age;
        let rate = found.rate + depth / visit.age.max(years);
        let rate_variance = (PRIORS.rate.hint_cov * rate).powi(2);
        let state = State {
            wall: found.wall - depth - rate * years,
            rate,
            wall_variance: found.reading_variance + rate_variance * years * years,
            covariance: -rate_variance * years,
            rate_variance,
        };
        let pit = Hypothesis::straight(weight, Kind::MissedPit, state, years);
        pits.push(Hypothesis { rate_before: found.rate, step: depth, ..pit });
    }
    pits
}

/// Surveys that have grown say nothing of the wall's thickness, but what they have lost since is lost metal. The stretch
/// up to the last survey counts that is most surely faster than the wall.
fn fall_after_rise(place: &Place, found: &Found) -> Option<Hypothesis> {
    let last = place.series.last();
    let stretches = place.grown.iter().filter(|first| last.age - first.age >= SHORTEST_INTERVAL).map(|first| {
        let years = last.age - first.age;
        let rate = (first.thickness - last.thickness) / years;
        let variance = 2.0 * found.reading_variance / years.powi(2);
        ((rate - found.rate) / variance.sqrt(), rate, variance)
    });
    let (score, rate, of_readings) = stretches.max_by(|a, b| a.0.total_cmp(&b.0)).filter(|best| best.0 > 0.0)?;
    let weight = PRIORS.reading.wears_as_grown * normal::cdf(score - PRIORS.reading.grown_score);
    Some(found.wearing_at(weight, rate, of_readings, 0.0))
}

/// Of two readings, a first one that is far too thick may have been right: a heavy wall that wears fast.
fn fall_from_heavy_wall(place: &Place, found: &Found) -> Option<Hypothesis> {
    let [first, last] = &place.visits[..] else { return None };
    let years = Some(last.age - first.age).filter(|&years| years >= SHORTEST_INTERVAL)?;
    let rate = (first.value - last.value) / years;
    let excess = Some((rate - found.rate) * years).filter(|&excess| excess > 0.0)?;
    let weight = PRIORS.reading.was_heavy * found.is_blunder(place, excess);
    Some(found.wearing_at(weight, rate, 2.0 * found.reading_variance / years.powi(2), years))
}
