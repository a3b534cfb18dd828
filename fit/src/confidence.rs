//! Confidence levels and the intervals stated at them.

use remlife_numerics::normal;
use statrs::distribution::{ContinuousCDF, StudentsT};

/// Two-sided and central. `None` is "not within the horizon" or "cannot be told"; a flag says which.
#[derive(Debug, Clone, Copy, Default, PartialEq, serde::Serialize, schemars::JsonSchema)]
pub struct Interval {
    pub lower: Option<f64>,
    pub median: Option<f64>,
    pub upper: Option<f64>,
}

impl Interval {
    pub fn exactly(value: f64) -> Self {
        [Some(value); 3].into()
    }

    pub fn map(self, function: impl Fn(f64) -> f64) -> Self {
        self.bounds().map(|bound| bound.map(&function)).into()
    }

    /// Of two intervals of a time, the earlier of each bound. A missing one is later than any.
    pub fn sooner(self, other: Self) -> Self {
        let (own, other) = (self.bounds(), other.bounds());
        std::array::from_fn(|at| own[at].into_iter().chain(other[at]).reduce(f64::min)).into()
    }

    pub fn bounds(self) -> [Option<f64>; 3] {
        [self.lower, self.median, self.upper]
    }
}

impl From<[Option<f64>; 3]> for Interval {
    fn from([lower, median, upper]: [Option<f64>; 3]) -> Self {
        Self { lower, median, upper }
    }
}

/// A confidence level, with Student's factors for few degrees of freedom worked out once.
#[derive(Debug, Clone)]
pub struct Confidence {
    level: f64,
    factors: Vec<f64>,
}

impl Confidence {
    /// The levels that [`Confidence::new`] accepts.
    pub const RANGE: std::ops::RangeInclusive<f64> = 0.5..=0.9999;

    pub fn new(level: f64) -> Option<Self> {
        let factors = || (1..=64).map(|freedom| -student_quantile((1.0 - level) / 2.0, freedom)).collect();
        Self::RANGE.contains(&level).then(|| Self { level, factors: factors() })
    }

    pub fn level(&self) -> f64 {
        self.level
    }

    /// The probabilities below the lower bound, the median and the upper bound.
    pub fn probabilities(&self) -> [f64; 3] {
        [(1.0 - self.level) / 2.0, 0.5, (1.0 + self.level) / 2.0]
    }

    /// Half the width of an interval, in standard errors.
    pub fn student_factor(&self, freedom: usize) -> f64 {
        let known = self.factors.get(freedom.max(1) - 1).copied();
        known.unwrap_or_else(|| -student_quantile((1.0 - self.level) / 2.0, freedom))
    }
}

/// Student's quantile. With many degrees of freedom statrs loses accuracy, and Fisher's series does not.
pub(crate) fn student_quantile(probability: f64, freedom: usize) -> f64 {
    let (z, nu) = (normal::quantile(probability), freedom.max(1) as f64);
    match StudentsT::new(0.0, 1.0, nu) {
        Ok(law) if freedom < 2000 => law.inverse_cdf(probability),
        _ => z + (z.powi(3) + z) / (4.0 * nu) + (5.0 * z.powi(5) + 16.0 * z.powi(3) + 3.0 * z) / (96.0 * nu * nu),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn student_factors_match_the_printed_table() {
        let confidence = Confidence::new(0.95).unwrap();
        for (freedom, printed) in [(1, 12.706), (2, 4.303), (10, 2.228), (120, 1.980), (1_000_000_000, 1.960)] {
            assert!((confidence.student_factor(freedom) - printed).abs() < 5e-4, "{freedom}");
        }
    }
}
