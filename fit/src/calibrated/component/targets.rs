//! The posterior of a follower's true wall at its last visit and of its rate, under a block of courses.

use super::EFFECTS;
use super::courses::Courses;
use super::equations::Solution;
use super::noise::{CampaignNoise, wander_covariance};
use super::site::{PerEffect, Site, inner};
use crate::calibrated::block::{Block, dot};
use crate::calibrated::state::State;
use remlife_numerics::Real;

/// A quantity of a place: a sum of multiples of its effects, and some of its wander.
struct Target {
    /// Each multiple times the variance of its effect about the component's.
    spread: PerEffect,
    multiples: PerEffect,
    /// The covariance of its own part with each visit, and Q times that.
    with_visits: Vec<Block>,
    weighted: Vec<Block>,
    /// On the shared unknowns, once its own part has been inferred from the visits.
    loadings: Vec<Block>,
}

impl Target {
    /// `wander` is its covariance with the wander at a visit.
    #[inline(always)]
    fn new(site: &Site, unknowns: usize, multiples: PerEffect, wander: impl Fn(usize) -> f64) -> Self {
        let spread = [multiples[0] * site.spreads[0], multiples[1] * site.spreads[1], multiples[2] * site.spreads[2]];
        let mut with_visits = Vec::with_capacity(site.rows.len());
        for (at, row) in site.rows.iter().enumerate() {
            with_visits.push(inner(&row.effects, &spread) + wander(at));
        }
        let weighted = site.apply(&with_visits);
        let mut loadings = vec![Block::ZERO; unknowns];
        let (on_campaigns, on_effects) = loadings.split_at_mut(unknowns - EFFECTS);
        on_effects.copy_from_slice(&multiples);
        for ((visit, row), &weight) in site.place.visits.iter().zip(&site.rows).zip(&weighted) {
            on_campaigns[visit.campaign] -= weight * site.noise.loading;
            for (loading, &entry) in on_effects.iter_mut().zip(&row.effects) {
                *loading -= weight * entry;
            }
        }
        Self { spread, multiples, with_visits, weighted, loadings }
    }

    /// For given shared unknowns. `wander` is the covariance of the two targets' wander.
    #[inline(always)]
    fn own_covariance(&self, other: &Self, wander: f64) -> Block {
        inner(&self.spread, &other.multiples) + wander - dot(&self.weighted, &other.with_visits)
    }
}

pub struct Estimate {
    pub state: State<Block>,
    /// With only the variances that come from the shared unknowns.
    pub shared: State<Block>,
    /// The third central moment that the component's rate gives the place's.
    pub rate_third: Block,
}

/// `first_age` is where the wander starts.
#[inline(always)]
pub fn estimate(
    site: &Site,
    courses: &Courses,
    campaigns: &CampaignNoise,
    solution: &Solution,
    first_age: f64,
) -> Estimate {
    let visits = &site.place.visits;
    let last = visits.len() - 1;
    let years = |at: usize| visits[at].age - first_age;
    let wander = &site.noise.wander;
    let wall_with_visit = |at: usize| wander_covariance(wander, years(at), years(last));
    let rate_with_visit = |at: usize| -wander.rate * years(at).powi(2) / 2.0;

    let unknowns = solution.means.len();
    let mut wall = Target::new(site, unknowns, site.rows[last].effects, wall_with_visit);
    let mut rate = Target::new(site, unknowns, [Block::ZERO, courses.changed, courses.kept], rate_with_visit);

    // What is common to the last campaign, less its offset, is shared wander and belongs to the wall.
    let campaign = visits[last].campaign;
    let mut unresolved_offset = 0.0;
    let loading = site.noise.loading;
    wall.loadings[campaign] += loading.into();
    for (at, share) in campaigns.offset_loadings(campaign).enumerate() {
        wall.loadings[at] -= (loading * share).into();
        if at == campaign {
            unresolved_offset = loading * loading * campaigns.offset_variances[campaign] * (1.0 - share).max(0.0);
        }
    }

    let values = site.values();
    let mean_wall = dot(&wall.weighted, &values) + dot(&wall.loadings, &solution.means) + site.place.base;
    let mean_rate = dot(&rate.weighted, &values) + dot(&rate.loadings, &solution.means);
    solution.untangle(&mut wall.loadings);
    solution.untangle(&mut rate.loadings);
    let shared = State {
        wall: mean_wall,
        rate: mean_rate,
        wall_variance: solution.covariance(&wall.loadings, &wall.loadings) + unresolved_offset,
        covariance: solution.covariance(&wall.loadings, &rate.loadings),
        rate_variance: solution.covariance(&rate.loadings, &rate.loadings),
    };
    let state = State {
        wall_variance: shared.wall_variance + wall.own_covariance(&wall, wall_with_visit(last)),
        covariance: shared.covariance + wall.own_covariance(&rate, rate_with_visit(last)),
        rate_variance: shared.rate_variance + rate.own_covariance(&rate, wander.rate * years(last)),
        ..shared
    };
    Estimate { state, shared, rate_third: rate.loadings[unknowns - 1].cubed() * solution.rate.third }
}
