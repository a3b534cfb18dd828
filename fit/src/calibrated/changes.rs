//! How often wear quickens, and by how much: a Poisson count and a lognormal size, each with its conjugate update.

use super::priors::{Lognormal, PRIORS, rate_scale};
use remlife_numerics::{Real, normal};
use std::ops::{Add, Mul, Sub};

/// A change happens in one of these parts of the interval, as shares of it before the visit. A late change has lost
/// little and is fast, so it is the one that decides a lower bound.
pub const CELLS: [[f64; 2]; 3] = [[0.0, 0.15], [0.15, 0.45], [0.45, 1.0]];

#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Changes {
    /// The expected count by the last survey.
    pub count: f64,
    /// The rate that one adds, as a multiple of [`size_unit`].
    pub size: Lognormal,
}

/// The changes that some surveys show, each counted by its probability.
#[derive(Debug, Clone, Copy, Default)]
pub struct Tally {
    /// The count that the surveys would show if `Changes::count` were 1.
    pub exposure: f64,
    pub count: f64,
    /// The sums of the logarithms of their sizes, and of the squares of those.
    pub log_sizes: f64,
    pub log_squares: f64,
}

/// A law of sizes is written as a mixture of normal laws, whose means grow by a constant ratio.
pub struct Ladder {
    pub rungs: usize,
    pub least: f64,
    pub ratio: f64,
}

/// A size, and the logarithms of the least and the greatest that it stands for.
#[derive(Debug, Clone, Copy)]
pub struct Rung {
    pub size: f64,
    pub log_from: f64,
    pub log_to: f64,
}

impl Ladder {
    pub fn rung(&self, at: usize) -> Rung {
        /// Stands for a size of 0 or of infinity, as a logarithm.
        const ENDLESS: f64 = 50.0;
        let step = libm::log(self.ratio);
        let log_size = libm::log(self.least) + at as f64 * step;
        Rung {
            size: libm::exp(log_size),
            log_from: if at == 0 { -ENDLESS } else { log_size - step / 2.0 },
            log_to: if at + 1 == self.rungs { ENDLESS } else { log_size + step / 2.0 },
        }
    }

    /// A rung's deviation over its mean: half the step in the logarithm, which leaves no gaps between the rungs.
    pub fn cov(&self) -> f64 {
        libm::log(self.ratio) / 2.0
    }
}

/// What sizes are multiples of, in mm a year, for a component with this wall and this mean square of its rate.
pub fn size_unit(wall: f64, pace: f64) -> f64 {
    let onset = PRIORS.change.onset_rate * rate_scale(wall);
    (onset * onset + pace).sqrt()
}

/// The share of the changes by the age `now` that fall between two ages, under a hazard in proportion to age.
pub fn share_between(from: f64, to: f64, now: f64) -> f64 {
    (to.max(0.0).powi(2) - from.max(0.0).powi(2)) / now.powi(2)
}

impl Changes {
    pub fn prior(count: f64) -> Self {
        Self { count, size: PRIORS.change.size }
    }

    /// The posterior, with `self` as the prior.
    pub fn after(&self, seen: Tally) -> Self {
        let weight = &PRIORS.weight;
        let count = (weight.change_count + seen.count) / (weight.change_count / self.count + seen.exposure);

        let prior_mean = libm::log(self.size.median);
        let prior_square = prior_mean.powi(2) + self.size.log_sd.powi(2);
        let sizes = weight.change_size + seen.count;
        let mean = (weight.change_size * prior_mean + seen.log_sizes) / sizes;
        let square = (weight.change_size * prior_square + seen.log_squares) / sizes;
        let [least, greatest] = PRIORS.change.size_log_sd_range;
        let log_sd = (square - mean * mean).max(0.0).sqrt().clamp(least, greatest);
        Self { count: count.max(PRIORS.change.least_count), size: Lognormal { median: libm::exp(mean), log_sd } }
    }

    /// Changes in a year, at and after the age `now`.
    pub fn hazard(&self, now: f64) -> f64 {
        PRIORS.future.changes * self.count / now
    }

    /// The chance that a past change had a size between two logarithms.
    #[inline(always)]
    pub fn chance_of_size<R: Real>(&self, log_from: R, log_to: R) -> R {
        let outsized = PRIORS.change.outsized_share;
        chance_between(self.size, log_from, log_to) * (1.0 - outsized)
            + chance_between(PRIORS.change.outsized, log_from, log_to) * outsized
    }
}

#[inline(always)]
pub fn chance_between<R: Real>(law: Lognormal, log_from: R, log_to: R) -> R {
    let log_median = libm::log(law.median);
    let above = |logarithm: R| normal::cdf(-(logarithm - log_median) / law.log_sd);
    above(log_from) - above(log_to)
}

impl Tally {
    /// What one place is expected to show.
    pub fn of(changes: Changes) -> Self {
        let log_size = libm::log(changes.size.median);
        let one = Self {
            exposure: 0.0,
            count: 1.0,
            log_sizes: log_size,
            log_squares: log_size.powi(2) + changes.size.log_sd.powi(2),
        };
        Self { exposure: 1.0, ..one * changes.count }
    }
}

impl Add for Tally {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        Self {
            exposure: self.exposure + other.exposure,
            count: self.count + other.count,
            log_sizes: self.log_sizes + other.log_sizes,
            log_squares: self.log_squares + other.log_squares,
        }
    }
}

impl Mul<f64> for Tally {
    type Output = Self;

    fn mul(self, weight: f64) -> Self {
        Self {
            exposure: self.exposure * weight,
            count: self.count * weight,
            log_sizes: self.log_sizes * weight,
            log_squares: self.log_squares * weight,
        }
    }
}

impl Sub for Tally {
    type Output = Self;

    fn sub(self, other: Self) -> Self {
        self + other * -1.0
    }
}

impl std::iter::Sum for Tally {
    fn sum<I: Iterator<Item = Self>>(tallies: I) -> Self {
        tallies.fold(Self::default(), Add::add)
    }
}
