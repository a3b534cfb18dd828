//! Heavy tails. A hot spot or a blunder gets a variance of its own, so that the Gaussian algebra neither
//! shrinks the first into safety nor bends to the second. This works on the group's mean shape.

use super::algebra::{Own, Setting, Shared, dot};
use super::group::{Group, Place};
use super::shapes::{PerShape, STARTED};
use super::variances::Variances;
use remlife_numerics::Real;

/// Prior odds of a location that wears far faster, or far slower, than its component.
const HOT_ODDS: f64 = 0.05;
const COLD_ODDS: f64 = 0.02;
/// Prior odds that a reading is a blunder.
const BLUNDER_ODDS: f64 = 0.02;
/// The size of a blunder, as a share of the wall, where the other readings are too few to show it.
const BLUNDER_SIZE: f64 = 0.1;
/// What the fleet's spread of rates and its gauge noise count for, in locations and readings.
const SPREAD_PRIOR_COUNT: f64 = 8.0;
const NOISE_PRIOR_COUNT: f64 = 16.0;
/// The share of old metal's departure from its component that is expected of the new.
const INHERITED: f64 = 0.8;

/// What one round has learned of a group, for pooling over the fleet.
#[derive(Default, Clone, Copy)]
pub struct Lesson {
    /// Squared departures of the rates from the component's, and how many they are worth.
    pub departures: f64,
    pub count: f64,
}

/// The posterior weight of each shape, and the logarithm of the marginal likelihood.
pub fn shape_weights(log_evidence: PerShape, prior: PerShape) -> (PerShape, f64) {
    let possible = prior.above(0.0) & log_evidence.above(f64::MIN) & log_evidence.below(f64::MAX);
    if !PerShape::any(possible) {
        return (prior, f64::MIN);
    }
    let log_evidence = PerShape::choose(possible, log_evidence, f64::MIN);
    let top = log_evidence.0[log_evidence.greatest()];
    let weights = (log_evidence - top).exp() * prior;
    (weights / weights.sum(), top + libm::log(weights.sum()))
}

/// Brings a fresh group's variances to rest.
pub fn settle(group: &mut Group, variances: &Variances) {
    let steady: Vec<f64> = group.curves.iter().map(|curve| curve.0[0]).collect();
    round(group, variances, &steady, false);
    refine(group, variances, 2, true);
}

/// Finds the group's mean shape, and adapts its variances to that a number of times.
pub fn refine(group: &mut Group, variances: &Variances, rounds: usize, seek_blunders: bool) -> Lesson {
    let shared = Shared::solve(group, &Setting::new(group, variances), &group.curves);
    let (weights, _) = shape_weights(shared.log_evidence, variances.shape_weights * STARTED);
    let mean: Vec<f64> = group.curves.iter().map(|&curve| (curve * weights).sum()).collect();
    (0..rounds).fold(Lesson::default(), |_, _| round(group, variances, &mean, seek_blunders))
}

fn round(group: &mut Group, variances: &Variances, curves: &[f64], seek_blunders: bool) -> Lesson {
    let setting = Setting::new(group, variances);
    let shared = Shared::solve(group, &setting, curves);
    let rate = shared.rate.mean.max(0.0);
    group.pace = (rate * rate + shared.rate.variance).max(1e-12);
    let means: Vec<f64> = (0..shared.size)
        .map(|unknown| shared.untangle(&mut (0..shared.size).map(|at| f64::from(at == unknown)).collect::<Vec<_>>()))
        .collect();
    let (mut own, mut lesson, mut loadings) = (Own::empty(), Lesson::default(), vec![0.0; shared.size]);
    let (mut noise_squares, mut noise_count, mut old_departure) = (0.0, 0.0, 0.0);
    for (index, weights) in setting.weights.iter().enumerate() {
        own.load(&group.places[index], weights, curves);
        if seek_blunders {
            let place = &group.places[index];
            let misses = left_out(place, &own, &weights.matrix, &shared, &mut loadings);
            for (visit, (pull, precision)) in place.visits.iter().zip(&misses) {
                let gauge = group.gauge(visit, &setting.variance);
                (noise_squares, noise_count) = (noise_squares + gauge * pull * pull, noise_count + gauge * precision);
            }
            weigh_blunders(&mut group.places[index], &misses);
        }
        let place = &mut group.places[index];
        let (information, score) = rate_evidence(place, &own, &means);
        if place.series.replaces_previous && index > 0 {
            place.shift = INHERITED * old_departure;
        }
        let ordinary = group.spread + (0.5 * place.shift).powi(2);
        let unusual = weigh_rate(place, information, score, ordinary, rate);
        let variance = 1.0 / (information + 1.0 / place.spread);
        old_departure = place.shift + score * variance;
        place.pace =
            0.7 * ((rate + old_departure).max(0.0).powi(2) + variance + shared.rate.variance) + 0.3 * group.pace;
        // The spread of the ordinary places, by MacKay's update.
        let plain = 1.0 / (information + 1.0 / group.spread);
        lesson.departures += (1.0 - 0.8 * unusual) * (score * plain).powi(2).min(9.0 * group.spread + group.pace);
        lesson.count += information * plain;
    }
    // The component's own rate has used up one location's worth.
    lesson.count *= 1.0 - 1.0 / group.places.len() as f64;
    let expected = SPREAD_PRIOR_COUNT * variances.rate_cov.powi(2) * group.pace;
    group.spread = (expected + lesson.departures) / (SPREAD_PRIOR_COUNT + lesson.count);
    if seek_blunders {
        group.noise = (NOISE_PRIOR_COUNT + group.noise * noise_squares) / (NOISE_PRIOR_COUNT + noise_count);
        group.freedom = noise_count;
    }
    Lesson { departures: lesson.departures / group.pace, count: lesson.count }
}

/// The likelihood of a place's departure d from the component's rate, as exp(score·d − information·d²/2).
fn rate_evidence(place: &Place, own: &Own<f64>, means: &[f64]) -> (f64, f64) {
    let shared = [means[means.len() - 2], means[means.len() - 1]];
    let right = [0, 1].map(|unknown| {
        let offsets = place.visits.iter().zip(&own.weighted).map(|(visit, row)| row[unknown] * means[visit.campaign]);
        own.right[unknown] - dot(own.normal[unknown], shared) - offsets.sum::<f64>()
    });
    let through_wall = own.normal[0][1] / (own.normal[0][0] + own.precision[0]);
    ((own.normal[1][1] - through_wall * own.normal[0][1]).max(0.0), right[1] - through_wall * right[0])
}

/// Sets the prior variance that shrinks a place as a mixture of ordinary and unusual places would, and
/// returns the probability that it is unusual.
fn weigh_rate(place: &mut Place, information: f64, score: f64, spread: f64, rate: f64) -> f64 {
    // Rates are skewed: the faster a place wears, the wider its prior.
    let departure = score / (information + 1.0 / spread);
    let ordinary = spread * (1.0 + 0.5 * departure / (rate + spread.sqrt() / 2.0)).clamp(0.75, 1.6).powi(2);
    let (odds, wide) =
        if score > 0.0 { (HOT_ODDS, 9.0 * spread + 2.0 * rate * rate) } else { (COLD_ODDS, 4.0 * spread) };
    let wide = wide.max(if score > 0.0 { (score / (information + 1.0 / wide)).powi(2) } else { ordinary });
    let kept = |variance: f64| 1.0 / (1.0 + information * variance);
    let gain = score * score * (wide * kept(wide) - ordinary * kept(ordinary)) / 2.0;
    let unusual = probability(odds * (kept(wide) / kept(ordinary)).sqrt(), gain);
    let (a, b) = ((1.0 - unusual) * kept(ordinary), unusual * kept(wide));
    place.spread = (a * ordinary + b * wide) / (a + b);
    unusual
}

fn probability(odds: f64, log_ratio: f64) -> f64 {
    1.0 / (1.0 + libm::exp(-log_ratio.clamp(-50.0, 50.0)) / odds)
}

/// For each visit, a pull and a precision: pull/precision is its distance from what all the rest of the
/// group predicts of it, and 1/precision is the variance of that distance.
fn left_out(
    place: &Place,
    own: &Own<f64>,
    weights: &[f64],
    shared: &Shared<f64>,
    loadings: &mut [f64],
) -> Vec<(f64, f64)> {
    let (fitted, count) = (own.solve(own.right), place.visits.len());
    let one = |index: usize| {
        let reach = own.solve(own.weighted[index]);
        let entry = |other: usize| weights[index * count + other] - dot(reach, own.weighted[other]);
        loadings.fill(0.0);
        place.visits.iter().enumerate().for_each(|(other, visit)| loadings[visit.campaign] += entry(other));
        loadings[shared.size - 2..].copy_from_slice(&[reach[0] * own.precision[0], reach[1] * own.precision[1]]);
        let pull = own.pulls[index] - dot(own.weighted[index], fitted) - shared.untangle(loadings);
        (pull, (entry(index) - shared.covariance(loadings, loadings)).max(0.02 * entry(index)).max(1e-12))
    };
    (0..count).map(one).collect()
}

/// Doubts the most surprising visit, and weighs again those already doubted. One at a time, because a
/// blunder makes its neighbours look wrong too.
fn weigh_blunders(place: &mut Place, misses: &[(f64, f64)]) {
    let distance = |at: usize| {
        let (pull, precision) = misses[at];
        ((pull / precision).powi(2), (1.0 / precision - place.visits[at].extra).max(0.01 / precision))
    };
    let surprise = |at: &usize| distance(*at).0 / distance(*at).1;
    let fresh = (0..misses.len()).filter(|&at| !place.visits[at].fixed && place.visits[at].odd < 0.5);
    let worst = fresh.max_by(|a, b| surprise(a).total_cmp(&surprise(b)));
    let distances: Vec<(f64, f64)> = (0..misses.len()).map(distance).collect();
    let size = (BLUNDER_SIZE * place.series.wall()).powi(2);
    for (at, (visit, (square, variance))) in place.visits.iter_mut().zip(distances).enumerate() {
        if !visit.fixed && (worst == Some(at) || visit.odd > 0.0) {
            let wide = (25.0 * variance).max(2.0 * square);
            visit.odd =
                probability(BLUNDER_ODDS * (variance / wide).sqrt(), square * (1.0 / variance - 1.0 / wide) / 2.0);
            let extra = 1.0 / ((1.0 - visit.odd) / variance + visit.odd / wide) - variance;
            visit.extra = extra.min(size * visit.odd / (1.0 - visit.odd));
        }
    }
}
