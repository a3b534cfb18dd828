//! The lognormal prior of a component's rate, as a ladder of normal laws so that it stays in closed form.

use super::variances::Variances;
use remlife_numerics::Real;

const RUNGS: usize = 19;
const STEP: f64 = 0.5;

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

/// Mean, variance and log weight of each rung.
pub struct RatePrior([(f64, f64, f64); RUNGS]);

impl RatePrior {
    pub fn new(variances: &Variances, wall: f64) -> Self {
        let (sd, median) = (variances.log_rate_sd, libm::exp(variances.log_rate_mean) * Variances::rate_scale(wall));
        Self(std::array::from_fn(|rung| {
            let score = (rung as f64 - (RUNGS / 2) as f64) * STEP;
            let mean = median * libm::exp(sd * score);
            // Beyond three deviations the weights fall slowly, so that surveys can overrule the prior.
            let tail = (score.abs() - 3.0).max(0.0);
            let log_weight = -(score.abs() - tail).powi(2) / 2.0 - 2.5 * tail - 1.612;
            let width = if rung == 0 { 1.0 } else { 0.6 * STEP * sd };
            (mean, (width * mean).powi(2), log_weight)
        }))
    }

    pub fn mean_square(&self) -> f64 {
        self.0.iter().map(|(mean, variance, log_weight)| libm::exp(*log_weight) * (mean * mean + variance)).sum()
    }

    /// Combines the prior with the likelihood exp(score·rate − precision·rate²/2).
    #[inline(always)]
    pub fn posterior<R: Real>(&self, precision: R, score: R) -> Rate<R> {
        let mut rungs = [[R::from(0.0); 4]; RUNGS + 1];
        // A last rung stands wherever the surveys clearly point, however unlikely that was.
        let pointed = (score * precision.sqrt() - precision * 3.0).at_least(0.0) / (precision + 1e-12).power(1.5);
        let mut top = R::from(f64::MIN);
        for (at, rung) in rungs.iter_mut().enumerate() {
            let (mean, variance, log_weight) = match self.0.get(at) {
                Some(&(mean, variance, log_weight)) => (R::from(mean), R::from(variance), log_weight),
                None => (pointed, pointed.squared(), -12.0),
            };
            let shrink = (precision * variance + 1.0).recip();
            let exponent =
                (score * (score * variance + mean * 2.0) - precision * mean * mean) * shrink * 0.5 + log_weight;
            top = top.at_least(exponent);
            *rung = [(mean + score * variance) * shrink, variance * shrink, exponent, shrink];
        }
        let [mut total, mut mean, mut variance, mut third] = [R::from(0.0); 4];
        for rung in &mut rungs {
            rung[2] = (rung[2] - top).exp() * rung[3].sqrt();
            total += rung[2];
            mean += rung[2] * rung[0];
        }
        mean = mean / total;
        for &[centre, own, weight, _] in &rungs {
            let distance = centre - mean;
            variance += weight * (own + distance * distance);
            third += weight * distance * (own * 3.0 + distance * distance);
        }
        Rate { mean, variance: variance / total, third: third / total, log_evidence: top + total.ln() }
    }
}
