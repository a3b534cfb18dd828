//! What the other places of a component say of one place, averaged over the courses. A place that goes its own way
//! starts from this.

use super::courses::Courses;
use super::equations::Solution;
use super::site::Site;
use super::{Component, Effect, Posterior};
use crate::calibrated::block::Block;
use crate::calibrated::hypothesis::SLOPE_SPAN;
use crate::calibrated::priors::Lognormal;
use crate::calibrated::shapes::Shape;
use crate::calibrated::visits::Layout;
use remlife_numerics::Real;

/// In mm a year. A mean rate is taken as no less, so that it has a logarithm.
const LEAST_RATE: f64 = 1e-6;
/// The offsets' level and trend cannot be told from the wall and the rate, however many places there are.
const UNRESOLVED_OFFSETS: f64 = 2.0;
/// A saturating course is written as the power law that slows down as much, but as none slower than this.
const LEAST_EXPONENT: f64 = 0.33;

/// One visit as the neighbours see it.
#[derive(Debug, Clone, Copy)]
pub struct Expected {
    /// The loss since the place's origin, for a mean rate of 1.
    pub clock: f64,
    /// What its campaign adds to every reading, and the variance of that.
    pub common: f64,
    pub common_variance: f64,
}

/// A quantity's mean and mean square over the courses.
#[derive(Debug, Clone, Copy, Default)]
pub struct Averaged {
    pub mean: f64,
    square: f64,
}

impl Averaged {
    #[inline(always)]
    fn take_in(&mut self, solution: &Solution, mean: Block, variance: Block) {
        self.mean += solution.average(mean);
        self.square += solution.average(mean.squared() + variance);
    }

    pub fn variance(&self) -> f64 {
        (self.square - self.mean * self.mean).max(0.0)
    }
}

pub struct Neighbours {
    pub visits: Vec<Expected>,
    /// The component's new wall less its nominal.
    pub new_wall: Averaged,
    /// The component's mean rate over its surveys, with any common change.
    rate: Averaged,
    /// The part of what the last visit's campaign adds that is real wear.
    pub shared_wander: f64,
    /// The share of the shared wander that the neighbours do not reveal.
    pub unseen_wander: f64,
    /// At the last visit: the slope of the clock, and the power of the age as which that grows.
    pub slope: Averaged,
    pub exponent: f64,
    pub shape: Shape,
    /// The probability that the wear is irregular.
    pub irregular: f64,
}

impl Neighbours {
    /// `posterior` leaves out the `index`-th place.
    pub(super) fn new(component: &Component, index: usize, sites: &[Site], posterior: &Posterior) -> Self {
        let (group, scatter) = (component.group, &component.scatter);
        let place = &group.layout.places[index];
        let all: f64 = group.estimates.standings.iter().map(|standing| standing.follows).sum();
        let others = (all - group.estimates.standings[index].follows).max(0.0);
        let campaigns = component.campaign_means(posterior, [false, true].map(|kind| group.loading(index, kind)));
        let unresolved = scatter.offset * (UNRESOLVED_OFFSETS / place.visits.len() as f64).min(1.0);
        let expected = |campaign: usize| {
            let resolved = 1.0 / (1.0 / (scatter.offset + group.estimates.mistakes[campaign]) + others / scatter.gauge);
            let common_variance = resolved.max(unresolved) * place.coarseness.powi(2);
            Expected { clock: 0.0, common: campaigns[campaign].0, common_variance }
        };
        let (common, offset) = campaigns[place.last().campaign];
        let weighed = posterior.verdicts().zip(&component.courses).filter(|pair| pair.1.has_started());
        let likeliest = weighed.max_by(|a, b| a.0.weight.total_cmp(&b.0.weight));
        let mut neighbours = Self {
            visits: place.visits.iter().map(|visit| expected(visit.campaign)).collect(),
            new_wall: Averaged::default(),
            rate: Averaged::default(),
            shared_wander: common - offset,
            unseen_wander: 1.0 / (1.0 + others),
            slope: Averaged::default(),
            exponent: 0.0,
            irregular: 0.0,
            shape: likeliest.map_or(Shape::Steady, |pair| pair.1.curve.family),
        };
        Block::vectorised(
            #[inline(always)]
            || {
                for ((site, part), solution) in sites.iter().zip(&component.parts).zip(&posterior.solutions) {
                    neighbours.take_in(&group.layout, site, &part.courses, solution);
                }
            },
        );
        neighbours
    }

    /// Adds the share of one block of courses.
    #[inline(always)]
    fn take_in(&mut self, layout: &Layout, site: &Site, courses: &Courses, solution: &Solution) {
        let [new_wall, added_rate, base_rate] = solution.effects();
        let span = layout.last_age - layout.first_age;
        let changed_share = courses.years_changed(0.0).at_most(span) / span;
        let base_rate = base_rate.at_least(LEAST_RATE);
        let added_rate = added_rate.at_least(0.0);
        let mean_rate = base_rate + added_rate * changed_share;
        let of_base = base_rate / mean_rate;
        let of_added = added_rate / mean_rate;
        // Where nothing has begun, a place that wears is taken to do so steadily.
        let of_years = courses.started.complement();

        let (origin_age, _) = site.place.origin();
        for ((expected, visit), row) in self.visits.iter_mut().zip(&site.place.visits).zip(&site.rows) {
            let gain =
                of_base * row.effects[Effect::Rate as usize] + of_added * row.effects[Effect::AddedRate as usize];
            expected.clock += solution.average(of_years * (visit.age - origin_age) - gain);
        }

        let last = site.place.last();
        let step = SLOPE_SPAN * layout.last_age;
        let base_run = courses.shape(last.age + step) - courses.shapes[last.age_index];
        let added_run = courses.years_changed(last.years_ago - step) - courses.years_changed(last.years_ago);
        self.slope.take_in(solution, (of_base * base_run + of_added * added_run) / step + of_years, Block::ZERO);
        self.exponent += solution
            .average((courses.exponent - courses.decay * courses.changed.complement()).at_least(LEAST_EXPONENT));

        self.irregular += solution.weights.sum() * courses.irregular as f64;

        let new_wall_variance = solution.variance_of_effects([1.0.into(), Block::ZERO, Block::ZERO]);
        self.new_wall.take_in(solution, new_wall, new_wall_variance);
        let rate_variance = solution.variance_of_effects([Block::ZERO, changed_share, courses.started]);
        self.rate.take_in(solution, mean_rate * courses.started, rate_variance);
    }

    /// Of the component's mean rate over its surveys, with any common change.
    pub fn rate(&self) -> Lognormal {
        Lognormal::with_moments(self.rate.mean.max(LEAST_RATE), self.rate.variance())
    }
}
