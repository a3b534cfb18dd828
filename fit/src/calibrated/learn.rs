//! The variances that a fleet shares, by marginal likelihood under weak priors.

use super::adapt::{self, Lesson};
use super::algebra::{Setting, Shared};
use super::group::Group;
use super::shapes::{PRIOR, PerShape, STARTED};
use super::variances::{COUNT, RATE_COV_PRIOR, RATE_PRIOR, Sd, Stated, Variances};
use crate::Series;
use crate::screen::{Signs, median};
use rayon::prelude::*;
use remlife_numerics::Real;
use std::ops::Range;

/// An even sample of this size settles the variances as well as a larger fleet would.
const SAMPLE_SURVEYS: usize = 8000;
const SAMPLE_GROUPS: usize = 500;
const SAMPLE_PLACES: usize = 40;
const ROUNDS: usize = 5;
/// What the priors count for: in components for shapes and rates, in locations for the spread of rates.
const SHAPE_PRIOR_COUNT: f64 = 2.0;
const RATE_PRIOR_COUNT: f64 = 2.0;
const SPREAD_PRIOR_COUNT: f64 = 6.0;
/// The share of the shapes' weight that stays with the prior however large the fleet is.
const SHAPE_PRIOR_KEPT: f64 = 0.08;

pub fn variances(fleet: &[Series], signs: &[Signs], groups: &[Range<usize>], stated: Stated) -> Variances {
    let wall = median(&mut fleet.iter().map(Series::wall).collect::<Vec<_>>()).unwrap_or(10.0);
    let mut variances = Variances::prior(wall, stated);
    let thinned = |range: &Range<usize>| range.clone().step_by(range.len().div_ceil(SAMPLE_PLACES));
    let surveys: usize = groups.iter().flat_map(thinned).map(|at| fleet[at].surveys.len().min(24)).sum();
    let stride = surveys.div_ceil(SAMPLE_SURVEYS).max(groups.len().div_ceil(SAMPLE_GROUPS)).max(1);
    let build = |range| Group::new(thinned(range).map(|at| (&fleet[at], &signs[at])), &variances);
    let mut sample: Vec<Group> = groups.iter().step_by(stride).map(build).collect();
    let walls_differ = sample.iter().any(|group| (group.wall / wall - 1.0).abs() > 0.05);
    for round in 0..ROUNDS {
        // Blunders are sought only once the noise is roughly known, or ordinary scatter would pass for them.
        let refine = |group: &mut Group| {
            let lesson = adapt::refine(group, &variances, 2, round >= 1);
            group.noise = 1.0;
            lesson
        };
        let lessons: Vec<Lesson> = sample.par_iter_mut().map(refine).collect();
        let (departures, count) =
            lessons.iter().fold((0.0, 0.0), |sum, one| (sum.0 + one.departures, sum.1 + one.count));
        let expected = SPREAD_PRIOR_COUNT * RATE_COV_PRIOR.powi(2);
        variances.rate_cov = ((expected + departures) / (SPREAD_PRIOR_COUNT + count)).sqrt().clamp(0.15, 1.5);
        for which in (0..COUNT).filter(|&which| walls_differ || which != Sd::WallExponent as usize) {
            improve(&mut variances, &sample, which);
        }
        learn_shapes_and_rates(&mut variances, &sample);
    }
    variances.freedom = sample.iter().map(|group| group.freedom).sum();
    variances
}

fn solve(group: &Group, variances: &Variances) -> Shared<PerShape> {
    Shared::solve(group, &Setting::new(group, variances), &group.curves)
}

/// One safeguarded Newton step in the logarithm of one standard deviation.
fn improve(variances: &mut Variances, sample: &[Group], which: usize) {
    const STEP: f64 = 0.25;
    let (centre, (prior_mean, prior_sd)) = (variances.logarithms[which], variances.priors[which]);
    // With under three campaigns, wander cannot be told from the shape and the rate.
    let is_wander = (Sd::Roughness as usize..=Sd::SharedWander as usize).contains(&which);
    let sample: Vec<&Group> = sample.iter().filter(|group| !is_wander || group.campaigns.len() >= 3).collect();
    let posterior = |logarithm: f64| {
        let mut trial = variances.clone();
        trial.logarithms[which] = logarithm;
        let evidence = |group: &&Group| adapt::shape_weights(solve(group, &trial).log_evidence, trial.shape_weights).1;
        // Summed in order, so that the count of threads changes nothing.
        let each: Vec<f64> = sample.par_iter().map(evidence).collect();
        each.iter().filter(|&&one| one > f64::MIN).sum::<f64>() - ((logarithm - prior_mean) / prior_sd).powi(2) / 2.0
    };
    let [below, here, above] = [-STEP, 0.0, STEP].map(|step| posterior(centre + step));
    let slope = (above - below) / (2.0 * STEP);
    let curvature = ((2.0 * here - above - below) / (STEP * STEP)).max(1.0 / (prior_sd * prior_sd));
    // A likelihood is nearly a parabola in the variance's reciprocal, which allows a longer step up.
    let newton = slope / curvature;
    let step = if newton > 0.0 { (-0.5 * libm::log((1.0 - 2.0 * newton).max(0.14))).min(newton * 2.0) } else { newton };
    if step.is_finite() {
        variances.logarithms[which] = centre + step.clamp(-0.7, 1.0);
        variances.doubts[which] = 1.0 / curvature;
    }
}

/// Expectation-maximisation of the weights of the shapes, and of the law of the components' rates.
fn learn_shapes_and_rates(variances: &mut Variances, sample: &[Group]) {
    let solved: Vec<_> =
        sample.par_iter().map(|group| solve(group, variances)).map(|s| (s.log_evidence, s.rate)).collect();
    let count = sample.len() as f64;
    // A component must not be its own prior, so a few of them teach little and a lone one nothing.
    let taught = (count - 1.0).max(0.0) / count.max(1.0);
    let mut weights = PRIOR;
    let even = PerShape::choose(PRIOR.above(0.0), 1.0, 0.0);
    let likelihoods: Vec<PerShape> = solved.iter().map(|one| adapt::shape_weights(one.0, even).0).collect();
    // Two or three surveys tell little of a shape, so this converges slowly.
    PerShape::vectorised(
        #[inline(always)]
        || {
            for _ in 0..400 {
                let mut votes = PerShape::ZERO;
                for &likelihood in &likelihoods {
                    votes += likelihood * (1.0 / (likelihood * weights).sum());
                }
                weights = (votes * weights * taught + PRIOR * SHAPE_PRIOR_COUNT) / (count * taught + SHAPE_PRIOR_COUNT);
            }
        },
    );
    variances.shape_weights = weights * (1.0 - SHAPE_PRIOR_KEPT) + PRIOR * SHAPE_PRIOR_KEPT;

    let prior_mean = libm::log(RATE_PRIOR.0);
    let [mut total, mut first, mut second] = [RATE_PRIOR_COUNT, 0.0, RATE_PRIOR_COUNT * RATE_PRIOR.1.powi(2)];
    for (group, (log_evidence, rate)) in sample.iter().zip(&solved) {
        let weights = adapt::shape_weights(*log_evidence, variances.shape_weights).0 * STARTED * taught;
        let mean = rate.mean.at_least(rate.variance.sqrt() * 0.3).at_least(1e-9);
        let variance = (rate.variance / mean.squared() + 1.0).ln();
        let logarithm = (mean / Variances::rate_scale(group.wall)).ln() - variance * 0.5 - prior_mean;
        let sums = [weights, weights * logarithm, weights * (logarithm.squared() + variance)].map(PerShape::sum);
        if sums.iter().all(|sum| sum.is_finite()) {
            (total, first, second) = (total + sums[0], first + sums[1], second + sums[2]);
        }
    }
    let variance = (second / total - (first / total).powi(2)) * (1.0 + (total - RATE_PRIOR_COUNT) / (total * total));
    variances.log_rate_mean = prior_mean + first / total;
    variances.log_rate_sd = variance.sqrt().clamp(0.4, 1.4);
}
