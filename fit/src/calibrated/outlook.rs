//! One location's forecast: a mixture over shapes, each a skewed law matched to three moments.

use super::shapes::{OTHER_LEVEL, OTHER_PACE, PerShape, Shape, Shapes};
use crate::{Confidence, Interval};
use remlife_numerics::{Real, normal};

/// No grid of shapes holds every future. This is the deviation of the mean rate to come, as a share,
/// when looking as far ahead as the metal is old.
const SHAPE_DOUBT: f64 = 0.08;
/// The share of that doubt that is taken of the past pace, where the shape has slowed down.
const REVIVAL: f64 = 0.4;
/// Few surveys cannot tell a power law from the shapes that level off sooner, which lengthens lives. So
/// doubt of the future rate also raises its mean, by up to this multiple of its relative variance.
const LEAN: f64 = 2.2;

/// What the estimate of a location's rate mostly rests on.
#[derive(Debug, Clone, Copy, PartialEq, Eq, serde::Serialize, schemars::JsonSchema)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Evidence {
    /// Its own surveys.
    Own,
    /// The other locations of its component.
    Neighbours,
    /// Rates elsewhere in the fleet, or the general prior: the component's surveys do not resolve a rate.
    Prior,
}

/// Of the true wall at the last survey that counts, and of the rate.
#[derive(Debug, Clone, Copy)]
pub(super) struct Moments {
    pub level: PerShape,
    pub rate: PerShape,
    pub level_variance: PerShape,
    pub covariance: PerShape,
    pub rate_variance: PerShape,
    pub rate_third: PerShape,
}

impl Moments {
    pub fn widen(&mut self, factor: f64) {
        for variance in [&mut self.level_variance, &mut self.covariance, &mut self.rate_variance] {
            *variance = *variance * factor;
        }
    }

    /// Fills one lane from two pairs of mean and variance.
    pub fn set(&mut self, lane: usize, level: (f64, f64), rate: (f64, f64)) {
        (self.level.0[lane], self.level_variance.0[lane]) = level;
        (self.rate.0[lane], self.rate_variance.0[lane]) = rate;
        (self.covariance.0[lane], self.rate_third.0[lane]) =
            (0.0, 3.0 * rate.1 * rate.1 / (rate.0 + rate.1.sqrt() / 2.0));
    }
}

/// The forecast of one location. Times are in years after its last survey.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Outlook {
    pub(super) weights: PerShape,
    pub(super) moments: Moments,
    /// The parts of the level's variance, the covariance and the rate's variance that the component shares.
    pub(super) common: [PerShape; 3],
    pub(super) shapes: Shapes,
    /// The group's clock where `moments` hold, and the shapes there.
    pub(super) known_at: f64,
    pub(super) curve_then: PerShape,
    pub(super) last_age: f64,
    /// Variance a year: the location's own, and the component's.
    pub(super) level_wander: [f64; 2],
    /// Relative variance of the rate, a year.
    pub(super) rate_wander: f64,
    /// Adds to the doubt of the shape, as a relative variance.
    pub(super) irregularity: f64,
    /// Mean square of the rate so far.
    pub(super) pace: f64,
    pub(super) reading_variance: f64,
    /// A reading's variance per squared year since the given age.
    pub(super) roughness: (f64, f64),
    /// The family of shapes with the most weight, and that weight.
    pub favoured: (Shape, f64),
    pub evidence: Evidence,
    /// The last survey lies far below what the rest predicts.
    pub sudden_loss: bool,
    /// It lies low enough that a step or a faster rate is given real weight.
    pub low_last_survey: bool,
}

/// The law of the thickness at one time: in each lane, a lognormal loss shifted to the right mean.
struct Spread {
    weights: PerShape,
    mean: PerShape,
    sd: PerShape,
    /// The lognormal's coefficient of variation, and the deviation of its logarithm.
    skew: PerShape,
    log_sd: PerShape,
}

impl Outlook {
    /// The relative variance of the mean rate over the next `years`: the location's own, and the shared.
    fn rate_change(&self, years: f64) -> [f64; 2] {
        let years = years.max(0.0);
        let both = [
            self.rate_wander * years / 3.0,
            (SHAPE_DOUBT.powi(2) + self.irregularity) * years / self.shapes.last_age(),
        ];
        both.map(|variance| variance / (1.0 + 2.0 * (both[0] + both[1])))
    }

    fn spread(&self, years: f64, of_reading: bool) -> Spread {
        PerShape::vectorised(
            #[inline(always)]
            || {
                let (m, age) = (&self.moments, (self.last_age + years).max(0.0));
                let (rise, elapsed) = (self.shapes.at(age) - self.curve_then, age - self.known_at);
                let change: f64 = self.rate_change(elapsed).iter().sum();
                let mut added = (self.level_wander[0] + self.level_wander[1]) * elapsed.max(0.0);
                if of_reading {
                    added += self.reading_variance + self.roughness.0 * (age - self.roughness.1).powi(2);
                }
                let rate_variance = m.rate_variance + (m.rate.squared() + m.rate_variance) * change;
                // Wear that has slowed may pick up again, towards the pace that it had.
                let revival =
                    (-rise.squared() + elapsed.max(0.0).powi(2)).at_least(0.0) * (REVIVAL * self.pace * change);
                let variance = revival + m.level_variance + rise * (rise * rate_variance - m.covariance * 2.0) + added;
                let variance = variance.at_least(m.level_variance * 0.05);
                let sd = variance.sqrt();
                let third =
                    m.rate_third + m.rate * change * (m.rate.squared() * (3.0 * change) + m.rate_variance * 6.0);
                // The level moves with the rate, and so adds to the rate's lever on the thickness.
                let lever = (rise - m.covariance / m.rate_variance).at_least(0.0) / sd;
                let skewness = (third * lever.cubed()).at_least(0.003).at_most(14.0);
                // Newton's method for c in skewness = 3c + c³.
                let mut skew = (skewness / 3.0).at_most(skewness * 0.1 + 0.75);
                for _ in 0..2 {
                    skew = (skew.cubed() * 2.0 + skewness) / (skew.squared() * 3.0 + 3.0);
                }
                let log_sd = (skew.squared() + 1.0).ln().sqrt();

                // A location's own doubts are about where it is going, and say nothing of its past.
                let mut weights = self.weights;
                if elapsed < 0.0 {
                    (weights.0[OTHER_LEVEL], weights.0[OTHER_PACE]) = (0.0, 0.0);
                    weights = weights / weights.sum();
                }
                Spread {
                    weights,
                    mean: m.level - m.rate * rise * (1.0 + LEAN * change / (1.0 + LEAN * change)),
                    sd,
                    skew,
                    log_sd,
                }
            },
        )
    }

    fn interval(&self, years: f64, of_reading: bool, confidence: &Confidence) -> Interval {
        let spread = self.spread(years, of_reading);
        let mut bounds = confidence.probabilities().map(|probability| spread.quantile(normal::quantile(probability)));
        if years > 0.0 && bounds[2] > (self.moments.level * self.weights).sum() {
            // Metal is never regained.
            bounds[2] =
                bounds[2].min(self.spread(0.0, of_reading).quantile(normal::quantile(confidence.probabilities()[2])));
        }
        bounds.map(|bound| bound.min(bounds[2]).max(0.0)).map(|bound| bound.is_finite().then_some(bound)).into()
    }

    /// The true wall.
    pub fn thickness(&self, years: f64, confidence: &Confidence) -> Interval {
        self.interval(years, false, confidence)
    }

    /// What a gauge will show.
    pub fn reading(&self, years: f64, confidence: &Confidence) -> Interval {
        self.interval(years, true, confidence)
    }

    /// The true wall at the probabilities of these standard normal scores. It may be under 0.
    pub fn quantiles(&self, years: f64, scores: &[f64]) -> Vec<f64> {
        let spread = self.spread(years, false);
        scores.iter().map(|&score| spread.quantile(score)).collect()
    }

    /// The share of the thickness's variance that other locations of the component have in common.
    pub fn shared_share(&self, years: f64) -> f64 {
        let (spread, age) = (self.spread(years, false), self.last_age + years);
        let rise = self.shapes.at(age) - self.curve_then;
        let between = (spread.mean - (spread.mean * self.weights).sum()).squared();
        let drift = self.moments.rate.squared() * self.rate_change(years)[1];
        let shared = self.common[0]
            + rise * (rise * (self.common[2] + drift) - self.common[1] * 2.0)
            + self.level_wander[1] * years;
        let total = ((spread.sd.squared() + between) * self.weights).sum();
        (((shared + between) * self.weights).sum() / total).clamp(0.0, 1.0)
    }

    /// The time at which the true wall reaches `minimum`; `None` for a bound later than `within` years.
    pub fn years_to(&self, minimum: f64, within: f64, confidence: &Confidence) -> Interval {
        // The normal score of the probability is nearly straight in this variable.
        let (to_axis, from_axis) = (|years: f64| libm::log(years + 2.0), |axis: f64| (libm::exp(axis) - 2.0).max(0.0));
        let score = |axis: f64| self.spread(from_axis(axis), false).score(minimum).0;
        let (start, end) = (to_axis(0.0), to_axis(within.max(0.0)));
        let m = &self.moments;
        let guess = ((m.level * self.weights).sum() - minimum) / (m.rate * self.weights).sum();
        let mut known = Vec::with_capacity(24);
        known.extend([start, to_axis(guess.max(0.0)).max(start).min(end), end].map(|axis| (axis, score(axis))));
        let mut bounds = [None; 3];
        for at in [1, 0, 2] {
            bounds[at] =
                first_reaching(&mut known, normal::quantile(confidence.probabilities()[at]), score).map(from_axis);
        }
        bounds.into()
    }
}

/// Where `function` first reaches `wanted`. `known` holds points of it in rising order, and gains more.
fn first_reaching(known: &mut Vec<(f64, f64)>, wanted: f64, function: impl Fn(f64) -> f64) -> Option<f64> {
    for step in 0..60 {
        let at = known.iter().position(|point| point.1 >= wanted)?;
        if at == 0 {
            return Some(known[0].0);
        }
        let (low, high) = (known[at - 1], known[at]);
        let secant = |a: (f64, f64), b: (f64, f64)| a.0 + (wanted - a.1) * (b.0 - a.0) / (b.1 - a.1);
        let (near, outer) = if wanted - low.1 < high.1 - wanted { (low, at.wrapping_sub(2)) } else { (high, at + 1) };
        // The secant through the two points nearest the answer converges faster than the bracket's own.
        let nearer = known
            .get(outer)
            .filter(|outer| (outer.0 - near.0).abs() < high.0 - low.0)
            .map(|&outer| secant(near, outer));
        let next = nearer.filter(|&next| low.0 < next && next < high.0).unwrap_or_else(|| secant(low, high));
        if high.0 - low.0 < 1e-6 || (near.1 - wanted).abs() < 2e-3 {
            return Some(next);
        }
        let next = if step % 5 == 4 || !next.is_finite() { (low.0 + high.0) / 2.0 } else { next };
        known.insert(at, (next, function(next)));
    }
    known.iter().rfind(|point| point.1 < wanted).map(|point| point.0)
}

impl Spread {
    /// The normal score of the probability of being thinner than `thickness`, and its derivative.
    fn score(&self, thickness: f64) -> (f64, f64) {
        let (thinner, thicker, density) = PerShape::vectorised(
            #[inline(always)]
            || {
                let loss = ((self.mean - thickness) / self.sd * self.skew + 1.0).at_least(1e-30);
                let score = loss.ln() / self.log_sd + self.log_sd * 0.5;
                // Each tail is summed by itself, so that both keep their precision.
                let (tail, density) = normal::cdf_and_density(-score.abs());
                let thinner = PerShape::choose(score.above(0.0), tail, tail.complement());
                let thicker = PerShape::choose(score.above(0.0), tail.complement(), tail);
                let density = density * self.skew / (loss * self.sd * self.log_sd);
                ((thinner * self.weights).sum(), (thicker * self.weights).sum(), (density * self.weights).sum())
            },
        );
        let score = if thinner < thicker { normal::quantile(thinner) } else { -normal::quantile(thicker) };
        (score, density / normal::density(score))
    }

    /// Newton's method on the scale of normal scores, kept inside a bracket.
    fn quantile(&self, wanted: f64) -> f64 {
        let (mut low, mut high, mut thickness, size) = PerShape::vectorised(
            #[inline(always)]
            || {
                let each =
                    self.mean - self.sd * ((self.log_sd * (self.log_sd * -0.5 - wanted)).exp() - 1.0) / self.skew;
                let counts = self.weights.above(1e-18);
                let (lows, highs) =
                    (PerShape::choose(counts, -each, f64::MIN), PerShape::choose(counts, each, f64::MIN));
                let start = (PerShape::choose(counts, each, 0.0) * self.weights).sum();
                (-lows.0[lows.greatest()], highs.0[highs.greatest()], start, self.sd.0[self.weights.greatest()])
            },
        );
        for step in 0..80 {
            let (score, slope) = self.score(thickness);
            *(if score < wanted { &mut low } else { &mut high }) = thickness;
            let newton = thickness + (wanted - score) / slope;
            let inside = low <= newton && newton <= high;
            if (inside && (wanted - score).abs() < 5e-3) || high - low < 1e-6 * size {
                return if inside { newton } else { thickness };
            }
            thickness = if inside && step % 4 != 3 { newton } else { (low + high) / 2.0 };
        }
        thickness
    }
}
