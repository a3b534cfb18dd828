//! A bank of Kalman filters of a wall and its rate, one to a lane, each with its probability and its story.

use super::block::{BLOCK, Block};
use super::state::State;
use remlife_numerics::Real;

pub const BLOCKS: usize = 5;
pub const FILTERS: usize = BLOCKS * BLOCK;

/// No weight is less, so that any two can be merged. It is far under any that matters.
const LEAST_WEIGHT: f64 = 1e-80;

/// Keeps the product of a weight and a density among the numbers that a processor is quick with.
const LEAST_EXPONENT: f64 = -400.0;

/// What has happened on the paths that a filter stands for. Each is a mean over them.
#[derive(Debug, Clone, Copy, Default)]
pub struct Story<R> {
    /// Of the last change: the years since, the rate before it, and the step that it took.
    pub since: R,
    pub rate_before: R,
    pub step: R,
    /// The count of quickenings, with the sums of the logarithms of their sizes and of the squares of those.
    pub quickenings: R,
    pub log_sizes: R,
    pub log_squares: R,
    /// 1 if the new wall was heavy, and if the rate was unusual.
    pub heavy: R,
    pub unusual: R,
}

impl<R: Copy> Story<R> {
    #[inline(always)]
    fn combine<S>(&self, other: &Self, function: impl Fn(R, R) -> S) -> Story<S> {
        Story {
            since: function(self.since, other.since),
            rate_before: function(self.rate_before, other.rate_before),
            step: function(self.step, other.step),
            quickenings: function(self.quickenings, other.quickenings),
            log_sizes: function(self.log_sizes, other.log_sizes),
            log_squares: function(self.log_squares, other.log_squares),
            heavy: function(self.heavy, other.heavy),
            unusual: function(self.unusual, other.unusual),
        }
    }

    #[inline(always)]
    pub fn map<S>(&self, function: impl Fn(R) -> S) -> Story<S> {
        self.combine(self, |own, _| function(own))
    }
}

#[derive(Debug, Clone, Copy)]
pub struct Filter<R> {
    /// The probability of its paths, times the density of the readings under them.
    pub weight: R,
    pub state: State<R>,
    pub story: Story<R>,
}

pub type Bank = [Filter<Block>; BLOCKS];

/// What the random walks add to the variances of the loss and of the rate in one interval, for a rate of 1.
#[derive(Clone, Copy)]
pub struct Drift {
    pub loss: f64,
    pub rate: f64,
}

impl<R: Real> Filter<R> {
    /// Takes in another filter, and keeps the mean and variance of the two together.
    #[inline(always)]
    pub fn merge(&mut self, other: &Self) {
        let weight = (self.weight + other.weight).at_least(LEAST_WEIGHT);
        let share = other.weight / weight;
        let blend = |own: R, other: R| own + (other - own) * share;
        let between = share * share.complement();
        let (own, theirs) = (&self.state, &other.state);
        let wall_gap = theirs.wall - own.wall;
        let rate_gap = theirs.rate - own.rate;
        self.state = State {
            wall: blend(own.wall, theirs.wall),
            rate: blend(own.rate, theirs.rate),
            wall_variance: blend(own.wall_variance, theirs.wall_variance) + between * wall_gap.squared(),
            covariance: blend(own.covariance, theirs.covariance) + between * wall_gap * rate_gap,
            rate_variance: blend(own.rate_variance, theirs.rate_variance) + between * rate_gap.squared(),
        };
        self.story = self.story.combine(&other.story, blend);
        self.weight = weight;
    }

    /// Wears the wall for `years`, in which a rate of 1 loses `run`.
    #[inline(always)]
    pub fn advance(&mut self, years: f64, run: R, drift: Drift) {
        let state = &mut self.state;
        let pace = state.pace();
        let of_rate = pace * drift.rate;
        let through_rate = run * (state.rate_variance + of_rate / 3.0) - state.covariance * 2.0;
        state.wall -= state.rate * run;
        state.wall_variance += run * through_rate + pace * drift.loss;
        state.covariance -= run * (state.rate_variance + of_rate * 0.5);
        state.rate_variance += of_rate;
        self.story.since += years.into();
    }

    /// Takes in a reading whose error has this variance, and which has this chance of being so. Densities lack their
    /// factor of √2π.
    #[inline(always)]
    pub fn observe(&mut self, reading: f64, variance: f64, chance: f64) {
        let state = &mut self.state;
        let surprise = -state.wall + reading;
        let precision = (state.wall_variance + variance).recip();
        let pull = surprise * precision;
        let density = (surprise * pull * -0.5).at_least(LEAST_EXPONENT).exp() * precision.sqrt();
        self.weight = (self.weight * density * chance).at_least(LEAST_WEIGHT);
        state.wall += state.wall_variance * pull;
        state.rate += state.covariance * pull;
        state.rate_variance -= state.covariance.squared() * precision;
        state.covariance = state.covariance * precision * variance;
        state.wall_variance = state.wall_variance * precision * variance;
    }
}

impl Filter<Block> {
    #[inline(always)]
    pub fn empty() -> Self {
        let state = State::<f64>::default().map(Block::from);
        Self { weight: Block::ZERO, state, story: Story::<f64>::default().map(Block::from) }
    }

    pub fn lane(&self, lane: usize) -> Filter<f64> {
        let of_lane = |values: Block| values.0[lane];
        Filter { weight: self.weight.0[lane], state: self.state.map(of_lane), story: self.story.map(of_lane) }
    }
}

/// The weighted sums of filters' moments about 0, from which they are merged into one.
pub struct Sums(Filter<Block>);

impl Default for Sums {
    #[inline(always)]
    fn default() -> Self {
        Self(Filter::empty())
    }
}

impl Sums {
    /// `slope` turns the filter's rate into mm a year.
    #[inline(always)]
    pub fn add(&mut self, filter: &Filter<Block>, slope: Block) {
        let (weight, state, sums) = (filter.weight, &filter.state, &mut self.0.state);
        let sloped = weight * slope;
        sums.wall += weight * state.wall;
        sums.rate += sloped * state.rate;
        sums.wall_variance += weight * (state.wall_variance + state.wall.squared());
        sums.covariance += sloped * (state.covariance + state.wall * state.rate);
        sums.rate_variance += sloped * slope * state.pace();
        self.0.story = self.0.story.combine(&filter.story, |sum, own| sum + weight * own);
        self.0.weight += weight;
    }

    #[inline(always)]
    pub fn as_one(&self) -> Filter<f64> {
        let weight = self.0.weight.sum().max(LEAST_WEIGHT);
        let mean = |sums: Block| sums.sum() / weight;
        let mut state = self.0.state.map(mean);
        state.wall_variance -= state.wall * state.wall;
        state.covariance -= state.wall * state.rate;
        state.rate_variance -= state.rate * state.rate;
        state.keep_variances_positive();
        Filter { weight, state, story: self.0.story.map(mean) }
    }
}
