//! One location's forecast: a mixture over its hypotheses, and the quantiles of its wall and its life.

mod future;
mod mixture;

pub(super) use future::{Example, Future, Hazard};

use super::block::{BLOCK, Block};
use super::hypothesis::{Hypothesis, NEGLIGIBLE};
use super::shapes::Shape;
use crate::{Confidence, Interval};
use future::Strand;
use mixture::Mixture;
use remlife_numerics::{Real, normal};
use std::sync::OnceLock;

/// The last survey is a sudden loss, or is low, from these probabilities that it lies under the trend.
const SUDDEN: f64 = 0.9;
const LOW: f64 = 0.1;
/// A change of rate is reported from this probability.
const LIKELY: f64 = 0.5;
/// A bound is found without the least likely hypotheses, as long as they add up to less than this share of its tail.
const IGNORED_SHARE: f64 = 0.02;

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

/// Wear that has more likely than not quickened by half or more. Its figures are means, given that it has.
#[derive(Debug, Clone, Copy, PartialEq, serde::Serialize, schemars::JsonSchema)]
#[non_exhaustive]
pub struct RateChange {
    pub probability: f64,
    pub years_before_last_survey: f64,
    pub from_mm_per_year: f64,
    pub to_mm_per_year: f64,
}

/// See the fields of the same names in [`Outlook`].
pub(super) struct Findings {
    pub favoured: (Shape, f64),
    pub evidence: Evidence,
    pub last_fall: f64,
    /// With its probability, however small that is.
    pub rate_change: Option<RateChange>,
}

/// The forecast of one location. Times are in years after its last survey.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Outlook {
    /// The likeliest first.
    hypotheses: Vec<Hypothesis>,
    /// For each block of them: the weight of it and all after it, and its strand once that is needed.
    strands: Vec<(f64, OnceLock<Box<Strand>>)>,
    future: Future,
    /// The mean wall at the last visit, and the mean of what multiplies the paths.
    wall: f64,
    rate: f64,
    /// The family of shapes with the most weight, and that weight.
    pub favoured: (Shape, f64),
    pub evidence: Evidence,
    /// The probability that the last survey lies under the trend by a change, a step or a blunder, beyond what was
    /// expected before it was made.
    pub last_fall: f64,
    /// The last survey lies far below what the rest predicts.
    pub sudden_loss: bool,
    /// It lies low enough that a step or a faster rate is given real weight.
    pub low_last_survey: bool,
    pub rate_change: Option<RateChange>,
    /// The probability of such a change, also where it is too small to report.
    pub(crate) quickened: f64,
}

impl Outlook {
    pub(super) fn new(mut hypotheses: Vec<Hypothesis>, future: Future, findings: Findings) -> Self {
        hypotheses.retain(|one| one.weight > NEGLIGIBLE);
        hypotheses.sort_by_cached_key(|one| std::cmp::Reverse(one.weight.to_bits()));
        let mut strands = Vec::with_capacity(hypotheses.len().div_ceil(BLOCK));
        let mut rest = 0.0;
        for block in hypotheses.chunks(BLOCK).rev() {
            rest += block.iter().map(|one| one.weight).sum::<f64>();
            strands.push((rest, OnceLock::new()));
        }
        strands.reverse();
        let Findings { favoured, evidence, last_fall, rate_change } = findings;
        Self {
            strands,
            future,
            wall: hypotheses.iter().map(|one| one.weight * one.state.wall).sum(),
            rate: hypotheses.iter().map(|one| one.weight * one.state.rate).sum(),
            hypotheses,
            favoured,
            evidence,
            last_fall,
            sudden_loss: last_fall > SUDDEN,
            low_last_survey: (LOW..=SUDDEN).contains(&last_fall),
            rate_change: rate_change.filter(|change| change.probability > LIKELY),
            quickened: rate_change.map_or(0.0, |change| change.probability),
        }
    }

    /// For quantiles whose tails have at least the probability `tail`.
    fn mixture(&self, years: f64, of_reading: bool, tail: f64) -> Mixture {
        let future = &self.future;
        let elapsed = years + future.years_uncounted;
        let mut laws = Vec::with_capacity(3 * self.strands.len());
        Block::vectorised(
            #[inline(always)]
            || {
                let counted = self.strands.iter().take_while(|(rest, _)| *rest > IGNORED_SHARE * tail);
                for ((_, strand), block) in counted.zip(self.hypotheses.chunks(BLOCK)) {
                    let strand = strand.get_or_init(|| Box::new(Strand::new(block, future)));
                    strand.add_laws(future, elapsed, of_reading, &mut laws);
                }
            },
        );
        Mixture::new(laws, future.widening)
    }

    fn interval(&self, years: f64, of_reading: bool, confidence: &Confidence) -> Interval {
        let probabilities = confidence.probabilities();
        let mixture = self.mixture(years, of_reading, probabilities[0]);
        let mut bounds = probabilities.map(|probability| mixture.quantile(normal::quantile(probability)));
        if years > 0.0 && bounds[2] > self.wall {
            // Metal is never regained.
            let now = self.mixture(0.0, of_reading, probabilities[0]);
            bounds[2] = bounds[2].min(now.quantile(normal::quantile(probabilities[2])));
        }
        bounds.map(|bound| bound.is_finite().then(|| bound.min(bounds[2]).max(0.0))).into()
    }

    /// The true wall.
    pub fn thickness(&self, years: f64, confidence: &Confidence) -> Interval {
        self.interval(years, false, confidence)
    }

    /// What a gauge will show.
    pub fn reading(&self, years: f64, confidence: &Confidence) -> Interval {
        self.interval(years, true, confidence)
    }

    /// The deviation of a reading about the true wall, in mm.
    pub fn scatter(&self) -> f64 {
        self.future.reading_variance.sqrt()
    }

    /// The true wall at the probabilities of these standard normal scores. It may be under 0.
    pub fn quantiles(&self, years: f64, scores: &[f64]) -> Vec<f64> {
        let mixture = self.mixture(years, false, 0.0);
        scores.iter().map(|&score| mixture.quantile(score)).collect()
    }

    /// The share of the thickness's variance that other locations of the component have in common.
    pub fn shared_share(&self, years: f64) -> f64 {
        let future = &self.future;
        let shared = &future.shared;
        let common = future.common_changes;
        let of_rate = shared.rate_variance + self.rate.powi(2) * future.rate_doubt(years)[1];
        let of_wander = self.rate.powi(2) * future.wander.shared * years;
        let of_changes = -libm::expm1(-common.per_year * years) * common.added.mean_square() * years.powi(2) / 3.0;
        let variance =
            shared.wall_variance + years * (years * of_rate - 2.0 * shared.covariance) + of_wander + of_changes;
        (variance / self.mixture(years, false, 0.0).variance()).clamp(0.0, 1.0)
    }

    /// The time at which the true wall reaches `minimum`; `None` for a bound later than `within` years.
    pub fn years_to(&self, minimum: f64, within: f64, confidence: &Confidence) -> Interval {
        /// The normal score of the probability is nearly straight in the logarithm of the years plus this.
        const SHIFT: f64 = 2.0;
        let to_axis = |years: f64| libm::log(years + SHIFT);
        let from_axis = |axis: f64| (libm::exp(axis) - SHIFT).max(0.0);
        let probabilities = confidence.probabilities();
        let score = |axis: f64| self.mixture(from_axis(axis), false, probabilities[0]).score(minimum);
        let start = to_axis(0.0);
        let end = to_axis(within.max(0.0));
        let guess = to_axis(((self.wall - minimum) / self.rate).max(0.0)).max(start).min(end);
        let mut known: Vec<(f64, f64)> = [start, guess, end].map(|axis| (axis, score(axis))).into();
        let mut bounds = [None; 3];
        for at in [1, 0, 2] {
            bounds[at] = first_reaching(&mut known, normal::quantile(probabilities[at]), score).map(from_axis);
        }
        bounds.into()
    }
}

/// Where `function` first reaches `wanted`. `known` holds points of it in rising order, and gains more.
fn first_reaching(known: &mut Vec<(f64, f64)>, wanted: f64, function: impl Fn(f64) -> f64) -> Option<f64> {
    const MOST_STEPS: usize = 60;
    const AXIS_TOLERANCE: f64 = 1e-6;
    const SCORE_TOLERANCE: f64 = 6e-3;
    for step in 0..MOST_STEPS {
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
        if high.0 - low.0 < AXIS_TOLERANCE || (near.1 - wanted).abs() < SCORE_TOLERANCE {
            return Some(next);
        }
        // Halving now and then keeps a slow search from stalling.
        let next = if step % 5 == 4 || !next.is_finite() { (low.0 + high.0) / 2.0 } else { next };
        known.insert(at, (next, function(next)));
    }
    known.iter().rfind(|point| point.1 < wanted).map(|point| point.0)
}
