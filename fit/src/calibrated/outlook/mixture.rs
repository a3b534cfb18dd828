//! The law of a thickness at one time: a mixture of shifted lognormal losses, each matched to three moments.

use crate::calibrated::block::Block;
use remlife_numerics::{Real, normal};

/// Outside this range a skewness has no lognormal law that can be computed with.
const SKEWNESS_RANGE: [f64; 2] = [0.003, 14.0];
/// The last step towards a quantile starts within this of it, in normal scores.
const SCORE_TOLERANCE: f64 = 1e-2;
/// A law with less weight than this does not bound the search for a quantile.
const NEGLIGIBLE: f64 = 1e-18;
const MOST_STEPS: usize = 80;

pub struct Moments {
    pub wall: Block,
    pub variance: Block,
    /// The third central moment of the loss.
    pub third: Block,
}

/// One law in each lane.
pub struct Laws {
    weight: Block,
    wall: Block,
    sd: Block,
    /// The lognormal's coefficient of variation, and the deviation of its logarithm.
    cov: Block,
    log_sd: Block,
}

impl Laws {
    #[inline(always)]
    pub fn new(weight: Block, moments: &Moments, gauge_variance: Block) -> Self {
        let sd = (moments.variance + gauge_variance).sqrt();
        let skewness = (moments.third / sd.cubed()).at_least(SKEWNESS_RANGE[0]).at_most(SKEWNESS_RANGE[1]);
        // Newton's method for c in skewness = 3c + c³, from the lesser of two lines that lie near the root.
        let mut cov = (skewness / 3.0).at_most(skewness * 0.1 + 0.75);
        for _ in 0..2 {
            cov = (cov.cubed() * 2.0 + skewness) / (cov.squared() * 3.0 + 3.0);
        }
        Self { weight, wall: moments.wall, sd, cov, log_sd: (cov.squared() + 1.0).ln().sqrt() }
    }

    /// The thickness at a normal score.
    #[inline(always)]
    fn quantile(&self, score: f64) -> Block {
        let relative_loss = (self.log_sd * (self.log_sd * -0.5 - score)).exp();
        self.wall - self.sd * (relative_loss - 1.0) / self.cov
    }
}

pub struct Mixture {
    laws: Vec<Laws>,
    /// Under the median, distances from it are this many times those of the laws.
    widened: Option<(f64, f64)>,
}

impl Mixture {
    pub fn new(laws: Vec<Laws>, widening: f64) -> Self {
        let mut mixture = Self { laws, widened: None };
        mixture.widened = (widening > 1.0).then(|| (mixture.quantile(0.0), widening));
        mixture
    }

    pub fn variance(&self) -> f64 {
        let total: f64 = self.laws.iter().map(|laws| laws.weight.sum()).sum();
        let mean = self.laws.iter().map(|laws| (laws.weight * laws.wall).sum()).sum::<f64>() / total;
        let squares = |laws: &Laws| (laws.weight * (laws.sd.squared() + (laws.wall - mean).squared())).sum();
        self.laws.iter().map(squares).sum::<f64>() / total
    }

    /// The normal score of the probability of being thinner than `thickness`.
    pub fn score(&self, thickness: f64) -> f64 {
        match self.widened {
            Some((median, factor)) if thickness < median => self.plain_score(median - (median - thickness) / factor).0,
            _ => self.plain_score(thickness).0,
        }
    }

    pub fn quantile(&self, score: f64) -> f64 {
        let plain = self.plain_quantile(score);
        match self.widened {
            Some((median, factor)) if plain < median => median - (median - plain) * factor,
            _ => plain,
        }
    }

    /// With its derivative.
    fn plain_score(&self, thickness: f64) -> (f64, f64) {
        let [thinner, thicker, density] = Block::vectorised(
            #[inline(always)]
            || {
                let [mut thinner, mut thicker, mut density] = [Block::ZERO; 3];
                for laws in &self.laws {
                    let stretch = laws.cov / laws.sd;
                    let loss = ((laws.wall - thickness) * stretch + 1.0).at_least(f64::MIN_POSITIVE);
                    let per_log = laws.log_sd.recip();
                    let score = loss.ln() * per_log + laws.log_sd * 0.5;
                    // Each tail is summed by itself, so that both keep their precision.
                    let (tail, height) = normal::cdf_and_density(-score.abs());
                    thinner += laws.weight * Block::choose(score.above(0.0), tail, tail.complement());
                    thicker += laws.weight * Block::choose(score.above(0.0), tail.complement(), tail);
                    density += laws.weight * height * stretch * per_log / loss;
                }
                [thinner.sum(), thicker.sum(), density.sum()]
            },
        );
        let total = thinner + thicker;
        let score =
            if thinner < thicker { normal::quantile(thinner / total) } else { -normal::quantile(thicker / total) };
        (score, density / total / normal::density(score))
    }

    /// Newton's method on the scale of normal scores, kept inside a bracket.
    fn plain_quantile(&self, wanted: f64) -> f64 {
        let (mut low, mut high, mut thickness) = self.bracket(wanted);
        let resolution = f64::EPSILON.sqrt() * (high.abs() + 1.0);
        for step in 0..MOST_STEPS {
            let (score, slope) = self.plain_score(thickness);
            if score < wanted {
                low = thickness;
            } else {
                high = thickness;
            }
            let newton = thickness + (wanted - score) / slope;
            let is_inside = low <= newton && newton <= high;
            if (is_inside && (wanted - score).abs() < SCORE_TOLERANCE) || high - low < resolution {
                return if is_inside { newton } else { thickness };
            }
            // Halving now and then keeps a slow search from stalling.
            thickness = if is_inside && step % 6 != 5 { newton } else { (low + high) / 2.0 };
        }
        thickness
    }

    /// The least, the greatest and the mean of the laws' own quantiles.
    fn bracket(&self, score: f64) -> (f64, f64, f64) {
        Block::vectorised(
            #[inline(always)]
            || {
                let mut lows = Block::from(f64::MAX);
                let mut highs = Block::from(f64::MIN);
                let mut sums = Block::ZERO;
                let mut weights = Block::ZERO;
                for laws in &self.laws {
                    let own = laws.quantile(score);
                    let counts = laws.weight.above(NEGLIGIBLE);
                    lows = Block::choose(counts, lows.at_most(own), lows);
                    highs = Block::choose(counts, highs.at_least(own), highs);
                    sums += Block::choose(counts, own * laws.weight, 0.0);
                    weights += laws.weight;
                }
                (lows.0[(-lows).greatest()], highs.0[highs.greatest()], sums.sum() / weights.sum())
            },
        )
    }
}
