//! The normal equations in what a component's places share, and their solution, under a block of courses.
//!
//! The unknowns are what is common to each campaign, and then the component's new wall, added rate and rate. The rate
//! comes last because its prior is not normal: all else is eliminated first, which leaves a likelihood of it alone.

use super::EFFECTS;
use super::courses::Courses;
use super::noise::{CampaignNoise, PIVOTS_IN_A_PRODUCT};
use super::site::PerEffect;
use crate::calibrated::block::{Block, dot};
use crate::calibrated::priors::PRIORS;
use crate::calibrated::rate_prior::{Rate, RatePrior};
use crate::calibrated::visits::MOST_VISITS;
use remlife_numerics::{Real, normal};

const LEAST_PIVOT: f64 = 1e-30;

/// The log-likelihood of the unknowns x is −(xᵀ·precision·x − 2·rightᵀx + misfit)/2.
#[derive(Clone)]
pub struct Equations {
    /// The lower triangle, row by row.
    precision: Vec<Block>,
    pub right: Vec<Block>,
    pub misfit: Block,
}

const fn row_start(row: usize) -> usize {
    row * (row + 1) / 2
}

impl Equations {
    fn of_size(size: usize) -> Self {
        Self { precision: vec![Block::ZERO; row_start(size)], right: vec![Block::ZERO; size], misfit: Block::ZERO }
    }

    pub fn zeroed(&self) -> Self {
        Self::of_size(self.right.len())
    }

    pub fn of_prior(campaigns: &CampaignNoise, courses: &Courses) -> Self {
        let count = campaigns.precision.size;
        let mut equations = Self::of_size(count + EFFECTS);
        equations.misfit = campaigns.log_determinant.into();
        for row in 0..count {
            for (column, entry) in equations.row(row).iter_mut().enumerate() {
                *entry = (campaigns.precision.row(row)[column] + campaigns.trend[row] * campaigns.trend[column]).into();
            }
        }
        for (effect, (&mean, &variance)) in courses.means.iter().zip(&courses.variances).enumerate() {
            equations.row(count + effect)[count + effect] = variance.recip();
            equations.right[count + effect] = mean / variance;
            equations.misfit += mean.squared() / variance + variance.ln();
        }
        equations
    }

    pub fn campaigns(&self) -> usize {
        self.right.len() - EFFECTS
    }

    /// Up to the diagonal.
    #[inline(always)]
    pub fn row(&mut self, row: usize) -> &mut [Block] {
        &mut self.precision[row_start(row)..=row_start(row) + row]
    }

    #[inline(never)]
    pub fn plus(&self, other: &Self, weight: f64) -> Self {
        let mut sum = self.clone();
        Block::vectorised(
            #[inline(always)]
            || {
                for (entry, &added) in sum.precision.iter_mut().zip(&other.precision) {
                    *entry += added * weight;
                }
                for (entry, &added) in sum.right.iter_mut().zip(&other.right) {
                    *entry += added * weight;
                }
                sum.misfit += other.misfit * weight;
            },
        );
        sum
    }

    /// The weights are left for the caller to set, who has the other blocks.
    #[inline(never)]
    pub fn solve(mut self, rate_prior: &RatePrior, courses: &Courses) -> Solution {
        Block::vectorised(
            #[inline(always)]
            || {
                let information = self.factorise();
                let last = self.right.len() - 1;
                let rate =
                    rate_prior.posterior(information, self.right[last], courses.changed * PRIORS.change.onset_share);
                self.right[last] = rate.mean;
                self.row(last)[last] = rate.variance;
                for row in (1..=last).rev() {
                    let mean = self.right[row];
                    for (earlier, &factor) in self.right[..row].iter_mut().zip(&self.precision[row_start(row)..]) {
                        *earlier -= factor * mean;
                    }
                }
                let mut solution = Solution {
                    factors: self.precision,
                    means: self.right,
                    information,
                    rate,
                    log_evidence: rate.log_evidence - self.misfit * 0.5,
                    weights: Block::ZERO,
                };
                solution.cut_off(courses);
                solution
            },
        )
    }

    /// Into LDLᵀ, with D⁻¹ on the diagonal and D⁻¹L⁻¹·right on the right, but for the last unknown. Returns its precision.
    #[inline(always)]
    fn factorise(&mut self) -> Block {
        let last = self.right.len() - 1;
        let mut determinant = Block::from(1.0);
        let mut unscaled = [Block::ZERO; MOST_VISITS + EFFECTS];
        let mut pivot = Block::ZERO;
        for row in 0..=last {
            let (earlier, own) = self.precision.split_at_mut(row_start(row));
            pivot = own[row];
            for column in 0..row {
                let other = &earlier[row_start(column)..][..=column];
                unscaled[column] = own[column] - dot(&unscaled[..column], other);
                own[column] = unscaled[column] * other[column];
                pivot -= unscaled[column] * own[column];
            }
            let right = self.right[row] - dot(&unscaled[..row], &self.right);
            self.right[row] = right;
            if row < last {
                pivot = pivot.at_least(LEAST_PIVOT);
                own[row] = pivot.recip();
                self.right[row] = right * own[row];
                self.misfit -= right * self.right[row];
                determinant = determinant * pivot;
            }
            if (row + 1) % PIVOTS_IN_A_PRODUCT == 0 || row == last {
                self.misfit += determinant.ln();
                determinant = 1.0.into();
            }
        }
        pivot.at_least(0.0)
    }
}

/// The posterior of the shared unknowns under each course of a block.
pub struct Solution {
    /// L, with the variances of the independent terms Lᵀx on its diagonal. The last of those is the component's rate.
    factors: Vec<Block>,
    pub means: Vec<Block>,
    /// The precision of the likelihood of the component's rate.
    pub information: Block,
    pub rate: Rate<Block>,
    /// The logarithm of the marginal likelihood.
    pub log_evidence: Block,
    /// The posterior probability of each course, among all.
    pub weights: Block,
}

impl Solution {
    /// Cuts the normal law of what a common change adds off at the least that its course stands for. And a course whose evidence
    /// could not be computed has none.
    #[inline(always)]
    fn cut_off(&mut self, courses: &Courses) {
        if Block::any(courses.changed.above(0.0)) {
            let variance = self.variance_of_effects([Block::ZERO, 1.0.into(), Block::ZERO]);
            let [_, added, _] = self.effects();
            self.log_evidence +=
                (normal::cdf((added - courses.least_added) / variance.sqrt()) / courses.chance_of_least).ln()
                    * courses.changed;
        }
        self.log_evidence = Block::choose(self.log_evidence.abs().below(f64::MAX), self.log_evidence, f64::MIN);
    }

    /// This block's part of the mean over the courses.
    #[inline(always)]
    pub fn average(&self, values: Block) -> f64 {
        Block::choose(self.weights.above(0.0), values * self.weights, 0.0).sum()
    }

    /// The means of the component's effects.
    #[inline(always)]
    pub fn effects(&self) -> PerEffect {
        let first = self.means.len() - EFFECTS;
        [self.means[first], self.means[first + 1], self.means[first + 2]]
    }

    /// Turns a quantity's loadings on the last of the unknowns into loadings on the independent terms.
    #[inline(always)]
    pub fn untangle(&self, loadings: &mut [Block]) {
        let first = self.means.len() - loadings.len();
        for at in 1..loadings.len() {
            let taken = dot(&self.factors[row_start(first + at) + first..][..at], loadings);
            loadings[at] -= taken;
        }
    }

    /// Of two untangled quantities.
    #[inline(always)]
    pub fn covariance(&self, a: &[Block], b: &[Block]) -> Block {
        let first = self.means.len() - a.len();
        let mut sum = Block::ZERO;
        for (row, (&a, &b)) in (first..).zip(a.iter().zip(b)) {
            sum += a * b * self.factors[row_start(row) + row];
        }
        sum
    }

    /// Of a sum of multiples of the component's effects.
    #[inline(always)]
    pub fn variance_of_effects(&self, mut multiples: PerEffect) -> Block {
        self.untangle(&mut multiples);
        self.covariance(&multiples, &multiples)
    }
}
