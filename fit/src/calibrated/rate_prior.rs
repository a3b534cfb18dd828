//! The lognormal prior of a component's rate, as a ladder of normal laws so that it stays in closed form.

use super::priors::{Lognormal, PRIORS};
use remlife_numerics::Real;

const RUNGS: usize = 19;
/// From one rung to the next, in deviations of the logarithm.
const STEP: f64 = 0.5;
/// A rung's deviation over that step. Narrower rungs would leave gaps between them.
const OVERLAP: f64 = 0.6;
/// The surveys point clearly at a rate once it is this many of its deviations over 0.
const CLEARLY: f64 = 3.0;
/// Keeps a division finite where the surveys say nothing.
const LEAST_PRECISION: f64 = 1e-12;

/// A rung this far under the likeliest, in its logarithm, changes no figure.
const LEAST_LOG_WEIGHT: f64 = -25.0;

/// The posterior of a rate.
#[derive(Debug, Clone, Copy)]
pub struct Rate<R> {
    pub mean: R,
    pub variance: R,
    /// The third central moment.
    pub third: R,
    /// The logarithm of the likelihood, averaged over the prior.
    pub log_evidence: R,
}

#[derive(Clone, Copy)]
struct Rung<R> {
    mean: R,
    variance: R,
    log_weight: R,
}

pub struct RatePrior([Rung<f64>; RUNGS]);

/// The logarithm of the prior density of a rate's normal score. It is normal but for its heavy tails.
#[inline(always)]
pub fn log_density<R: Real>(score: R) -> R {
    let prior = &PRIORS.rate;
    let tail = (score.abs() - prior.tail_start).at_least(0.0);
    let body = score.abs() - tail;
    let log_peak = -libm::log(std::f64::consts::TAU) / 2.0;
    (body.squared() * -0.5 - tail * prior.tail_slope + log_peak).at_least(prior.least_log_density)
}

impl RatePrior {
    pub fn new(law: Lognormal) -> Self {
        Self(std::array::from_fn(|rung| {
            let score = (rung as f64 - (RUNGS / 2) as f64) * STEP;
            let mean = law.median * libm::exp(law.log_sd * score);
            // The lowest rung reaches down to 0.
            let width = if rung == 0 { 1.0 } else { OVERLAP * STEP * law.log_sd };
            Rung { mean, variance: (width * mean).powi(2), log_weight: log_density(score) + libm::log(STEP) }
        }))
    }

    /// Combines the prior with the likelihood exp(score·rate − precision·rate²/2). The rate is
    /// that of the lowest rung with the chance `still`, and otherwise has the prior's law.
    #[inline(always)]
    pub fn posterior<R: Real>(&self, precision: R, score: R, still: R) -> Rate<R> {
        let zero = R::from(0.0);
        // A last rung stands wherever the surveys clearly point, however unlikely that was.
        let floored = precision + LEAST_PRECISION;
        let pointed = (score - floored.sqrt() * CLEARLY).at_least(0.0) / floored;
        let last =
            Rung { mean: pointed, variance: pointed.squared(), log_weight: PRIORS.rate.least_log_density.into() };

        let mut rungs = [last; RUNGS + 1];
        for (rung, prior) in rungs.iter_mut().zip(&self.0) {
            *rung =
                Rung { mean: prior.mean.into(), variance: prior.variance.into(), log_weight: prior.log_weight.into() };
        }
        // The weights are relative to that of wear, which is taken in at the end.
        let wears = still.complement();
        rungs[0].log_weight = (still / wears + libm::exp(self.0[0].log_weight)).ln();
        let mut shrinks = [zero; RUNGS + 1];
        let mut top = R::from(f64::MIN);
        for (rung, shrink) in rungs.iter_mut().zip(&mut shrinks) {
            *shrink = (precision * rung.variance + 1.0).recip();
            let gain = score * (score * rung.variance + rung.mean * 2.0) - precision * rung.mean.squared();
            rung.log_weight += gain * *shrink * 0.5;
            rung.mean = (rung.mean + score * rung.variance) * *shrink;
            rung.variance = rung.variance * *shrink;
            top = top.at_least(rung.log_weight);
        }

        let mut weights = shrinks;
        let mut total = zero;
        let mut mean = zero;
        for (rung, weight) in rungs.iter().zip(&mut weights) {
            let counts = R::any((rung.log_weight - top).above(LEAST_LOG_WEIGHT));
            *weight = if counts { (rung.log_weight - top).exp() * weight.sqrt() } else { zero };
            total += *weight;
            mean += *weight * rung.mean;
        }
        mean = mean / total;
        let mut variance = zero;
        let mut third = zero;
        for (rung, &weight) in rungs.iter().zip(&weights) {
            let distance = rung.mean - mean;
            variance += weight * (rung.variance + distance.squared());
            third += weight * distance * (rung.variance * 3.0 + distance.squared());
        }
        Rate { mean, variance: variance / total, third: third / total, log_evidence: top + (total * wears).ln() }
    }
}
