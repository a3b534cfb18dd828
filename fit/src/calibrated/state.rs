//! What is known of a wall and its rate of loss under one hypothesis, or under one in each lane.

use remlife_numerics::{Real, normal};

/// Keep a division finite. In mm², and (mm a year)².
const LEAST_WALL_VARIANCE: f64 = 1e-12;
const LEAST_RATE_VARIANCE: f64 = 1e-18;
/// A rate that is further under 0 than this many deviations is treated as if it were this far.
const LOWEST_SCORE: f64 = -6.0;

#[derive(Debug, Clone, Copy, Default)]
pub struct State<R> {
    pub wall: R,
    pub rate: R,
    pub wall_variance: R,
    pub covariance: R,
    pub rate_variance: R,
}

impl<R: Real> State<R> {
    #[inline(always)]
    pub fn map<S>(&self, function: impl Fn(R) -> S) -> State<S> {
        State {
            wall: function(self.wall),
            rate: function(self.rate),
            wall_variance: function(self.wall_variance),
            covariance: function(self.covariance),
            rate_variance: function(self.rate_variance),
        }
    }

    /// The mean square of the rate.
    #[inline(always)]
    pub fn pace(&self) -> R {
        self.rate.squared() + self.rate_variance
    }

    #[inline(always)]
    pub fn widen(&mut self, factor: f64) {
        self.wall_variance = self.wall_variance * factor;
        self.covariance = self.covariance * factor;
        self.rate_variance = self.rate_variance * factor;
    }

    #[inline(always)]
    pub fn keep_variances_positive(&mut self) {
        self.wall_variance = self.wall_variance.at_least(LEAST_WALL_VARIANCE);
        self.rate_variance = self.rate_variance.at_least(LEAST_RATE_VARIANCE);
    }

    /// Metal is never regained: cuts the normal part of the rate's law, which has this variance, off at 0. Returns what
    /// that adds to the rate's third central moment.
    #[inline(always)]
    pub fn keep_rate_positive(&mut self, normal_variance: R) -> R {
        self.keep_variances_positive();
        let variance = normal_variance.at_least(LEAST_RATE_VARIANCE).at_most(self.rate_variance);
        let sd = variance.sqrt();
        let score = (self.rate / sd).at_least(LOWEST_SCORE);
        let (above, density) = normal::cdf_and_density(score);
        let mills = density / above;
        let mean_score = score + mills;
        let shift = sd * mean_score - self.rate;
        let lost = variance * mills * mean_score;
        let slope = self.covariance / self.rate_variance;
        self.rate += shift;
        self.rate_variance -= lost;
        self.wall += slope * shift;
        self.covariance -= slope * lost;
        self.wall_variance -= slope.squared() * lost;
        self.keep_variances_positive();
        sd * variance * mills * (mean_score * (mean_score + mills) - 1.0)
    }
}
