//! The probability of having reached a limit state, against age.

use remlife_numerics::normal;

/// Why the solver stopped where it did.
#[derive(Debug, Clone, Copy, PartialEq, Eq, serde::Serialize, schemars::JsonSchema)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Stop {
    /// Nothing random bears on it.
    Exact,
    /// A search met its tolerance, or sampling its precision.
    Converged,
    /// The closed form of the mean-value method.
    ClosedForm,
    /// Monte Carlo drew the samples that were asked for.
    SamplesDrawn,
    /// Sampling ended at its limit, short of its precision.
    SampleLimit,
    /// Fewer than three failures were found. The probability is an upper bound.
    UpperBound,
    /// The search did not converge. The probability is that of its last point, and is not to be trusted.
    IterationLimit,
    /// The margin has no slope to follow. The probability is not to be trusted.
    ZeroGradient,
}

impl Stop {
    pub fn is_unreliable(self) -> bool {
        matches!(self, Self::IterationLimit | Self::ZeroGradient)
    }
}

#[derive(Debug, Clone, Copy)]
pub struct Point {
    pub age: f64,
    pub probability: f64,
    /// Infinite where the probability is 0 or 1.
    pub beta: f64,
    /// The standard error of the probability, where it was sampled.
    pub error: Option<f64>,
    pub stop: Stop,
}

impl Point {
    pub fn of_probability(age: f64, probability: f64, error: Option<f64>, stop: Stop) -> Self {
        let beta = match probability {
            ..=0.0 => f64::INFINITY,
            1.0.. => f64::NEG_INFINITY,
            _ => -normal::quantile(probability),
        };
        Self { age, probability, beta, error, stop }
    }
}

/// Points from age 0 to the horizon, whose probability never falls.
#[derive(Debug, Clone)]
pub struct Curve(pub Vec<Point>);

impl Curve {
    /// Certain failure at `age`, and none before.
    pub fn step(age: f64, horizon: f64) -> Self {
        let ages = [0.0, age * (1.0 - 1e-12), age, horizon].into_iter().filter(|&at| at <= horizon);
        Self(ages.map(|at| Point::of_probability(at, f64::from(at >= age), Some(0.0), Stop::Exact)).collect())
    }

    /// Between two points β is taken as straight, which suits the tails.
    pub fn at(&self, age: f64) -> Point {
        let next = self.0.partition_point(|point| point.age < age).min(self.0.len() - 1);
        let (before, after) = (self.0[next.saturating_sub(1)], self.0[next]);
        if after.age <= age || before.probability == after.probability {
            return Point { age, ..after };
        }
        let share = (age - before.age) / (after.age - before.age);
        if before.beta.is_finite() && after.beta.is_finite() && before.stop != Stop::UpperBound {
            let beta = before.beta + share * (after.beta - before.beta);
            return Point {
                age,
                beta,
                probability: normal::cdf(-beta).max(before.probability).min(after.probability),
                ..after
            };
        }
        Point::of_probability(
            age,
            before.probability + share * (after.probability - before.probability),
            after.error,
            after.stop,
        )
    }

    /// The age at which the probability reaches `level`; `None` if that is past the horizon.
    pub fn age_at(&self, level: f64) -> Option<f64> {
        let next = self.0.iter().position(|point| point.probability >= level && point.stop != Stop::UpperBound)?;
        let (before, after) = (self.0[next.saturating_sub(1)], self.0[next]);
        let share = if before.beta.is_finite() && after.beta.is_finite() && before.stop != Stop::UpperBound {
            (before.beta + normal::quantile(level)) / (before.beta - after.beta)
        } else {
            (level - before.probability) / (after.probability - before.probability)
        };
        Some(before.age + if share.is_finite() { share.clamp(0.0, 1.0) } else { 0.0 } * (after.age - before.age))
    }

    /// Whether a probability this small can be told from the bound.
    pub fn resolves(&self, level: f64) -> bool {
        !self.0.iter().any(|point| point.stop == Stop::UpperBound && point.probability > level)
    }

    /// Of the probability over these ages, by Simpson's rule between the curve's own points.
    pub fn integral(&self, from: f64, to: f64) -> f64 {
        let inside = self.0[self.0.partition_point(|point| point.age <= from)..]
            .iter()
            .map(|point| point.age)
            .take_while(|&age| age < to);
        let piece =
            |a: f64, b: f64| (b - a) * (self.estimate(a) + 4.0 * self.estimate((a + b) / 2.0) + self.estimate(b)) / 6.0;
        inside.chain([to]).fold((from, 0.0), |(start, sum), end| (end, sum + piece(start, end))).1
    }

    /// The probability, with a mere bound counted as 0.
    pub fn estimate(&self, age: f64) -> f64 {
        Some(self.at(age)).filter(|point| point.stop != Stop::UpperBound).map_or(0.0, |point| point.probability)
    }
}
