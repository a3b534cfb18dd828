//! What is known of a place if it follows its component.

use super::courses::{Course, Courses};
use super::equations::Solution;
use super::site::{Site, inner};
use super::targets::{Estimate, estimate};
use super::{Component, Effect, Part, Posterior};
use crate::calibrated::block::{BLOCK, Block};
use crate::calibrated::group::Group;
use crate::calibrated::hypothesis::{Hypothesis, Kind, NEGLIGIBLE, Path};
use crate::calibrated::state::State;
use remlife_numerics::Real;

pub struct Follower<'f> {
    component: &'f Component<'f>,
    index: usize,
    sites: &'f [Site<'f>],
    /// With the place's surveys in full.
    pub posterior: &'f Posterior,
    /// One for each part.
    rates: Vec<OwnRate>,
    /// The logarithm of the density of its surveys, given its neighbours'. It lacks the powers of 2π.
    pub log_evidence: f64,
    pub means: Means,
}

/// Over the courses.
#[derive(Debug, Clone, Copy, Default)]
pub struct Means {
    /// Its present rate, and the square of that.
    pub rate: f64,
    pub rate_square: f64,
    /// The square of its rate before any common change, given that it has begun to wear.
    pub pace: f64,
    /// The square of its departure from the component's rate, and the share of that departure that its surveys decide.
    pub departure_square: f64,
    pub own_share: f64,
    /// The sum of the squares of its estimated gauge errors over their variance, and what that is expected to be: the
    /// two sums of MacKay's update of a variance.
    pub noise_squares: f64,
    pub noise_count: f64,
}

/// Its rate before any common change.
#[derive(Clone, Copy)]
struct OwnRate {
    mean: Block,
    /// From the component's rate.
    departure: Block,
    /// The share of its departure from the component's rate that its surveys do not decide.
    left_to_prior: Block,
}

impl<'f> Follower<'f> {
    pub(super) fn new(
        component: &'f Component,
        index: usize,
        sites: &'f [Site],
        posterior: &'f Posterior,
        log_evidence_without: f64,
    ) -> Self {
        let mut means = Means::default();
        let mut rates = Vec::with_capacity(sites.len());
        let mut started = 0.0;
        Block::vectorised(
            #[inline(always)]
            || {
                for ((site, part), solution) in sites.iter().zip(&component.parts).zip(&posterior.solutions) {
                    rates.push(means.take_in(component, site, part, solution));
                    started += solution.average(part.courses.started);
                }
            },
        );
        means.pace /= started.max(f64::MIN_POSITIVE);
        let log_evidence = posterior.log_evidence - log_evidence_without;
        Self { component, index, sites, posterior, rates, log_evidence, means }
    }

    /// Adds one for each course, whose weights add up to `weight`. Returns the variances that the place has in common
    /// with its neighbours.
    pub fn add_hypotheses(&self, weight: f64, hypotheses: &mut Vec<Hypothesis>) -> State<f64> {
        let mut shared = State::<f64>::default();
        for (at, solution) in self.posterior.solutions.iter().enumerate() {
            if weight * solution.weights.sum() < NEGLIGIBLE {
                continue;
            }
            let found = self.estimate(at);
            shared.wall_variance += weight * solution.average(found.shared.wall_variance);
            shared.covariance += weight * solution.average(found.shared.covariance);
            shared.rate_variance += weight * solution.average(found.shared.rate_variance);
            for (lane, course) in self.component.courses[at * BLOCK..][..BLOCK].iter().enumerate() {
                let has_changed = course.change.is_some();
                let past_rate = self.rates[at].mean.0[lane];
                hypotheses.push(Hypothesis {
                    weight: weight * solution.weights.0[lane],
                    kind: if has_changed { Kind::Quickened } else { Kind::Smooth(course.curve.family) },
                    state: found.state.map(|moment| moment.0[lane]),
                    rate_third: found.rate_third.0[lane],
                    path: self.path(course, self.component.parts[at].courses.scale.0[lane]),
                    rate_before: past_rate * self.slope_before_path(course, at, lane),
                    past_rate: if course.has_started() { past_rate } else { 0.0 },
                    step: 0.0,
                    irregular: f64::from(course.curve.is_irregular),
                });
            }
        }
        shared
    }

    /// Under the `at`-th part, with the rate's skew.
    #[inline(never)]
    fn estimate(&self, at: usize) -> Estimate {
        let group = self.component.group;
        let courses = &self.component.parts[at].courses;
        let solution = &self.posterior.solutions[at];
        let campaigns = &self.component.campaigns[courses.irregular];
        Block::vectorised(
            #[inline(always)]
            || {
                let mut found = estimate(&self.sites[at], courses, campaigns, solution, group.layout.first_age);
                let of_prior = self.rates[at].skew(&mut found, courses, solution, group);
                found.rate_third += of_prior;
                let added_rate = solution.effects()[Effect::AddedRate as usize] * courses.changed;
                let of_timing = (added_rate * courses.timing_doubt).squared();
                // The reciprocal of a time is skewed, about as a lognormal law is.
                found.rate_third += of_timing * courses.timing_doubt.squared() * added_rate.at_least(0.0) * 3.0;
                found.state.rate_variance += of_timing;
                found.shared.rate_variance += of_timing;
                let own_variance = found.state.rate_variance - found.shared.rate_variance;
                found.rate_third += found.state.keep_rate_positive(own_variance);
                found
            },
        )
    }

    /// For a mean rate of 1, under the course in this lane of the `at`-th part.
    fn slope_before_path(&self, course: &Course, at: usize, lane: usize) -> f64 {
        let courses = &self.component.parts[at].courses;
        match course.change {
            Some(_) => courses.kept.0[lane],
            None if course.curve.pause.kept < 1.0 => courses.scale.0[lane] / self.component.group.layout.last_age,
            None => 0.0,
        }
    }

    /// `scale` turns the course's curve into a loss.
    fn path(&self, course: &Course, scale: f64) -> Path<f64> {
        let layout = &self.component.group.layout;
        let last = layout.places[self.index].last();
        let curve = course.curve;
        match course.change {
            Some(change) => Path::straight(change.lead - last.years_ago),
            None if curve.pause.kept < 1.0 => Path {
                scale: scale * curve.pause.kept / layout.last_age,
                ..Path::straight(last.age - curve.pause.from * layout.last_age)
            },
            None => Path {
                since: last.age - curve.start * layout.last_age,
                scale: scale
                    / if curve.decay == 0.0 { libm::pow(layout.last_age, curve.exponent) } else { curve.decay },
                exponent: curve.exponent,
                decay: curve.decay / layout.last_age,
            },
        }
    }
}

impl OwnRate {
    /// Rates are lognormal about the component's, and were solved for as normal. This mends that by the first term of
    /// Edgeworth's series: a fast place is held back less and is less sure. Returns the third moment that it adds.
    #[inline(always)]
    fn skew(&self, found: &mut Estimate, courses: &Courses, solution: &Solution, group: &Group) -> Block {
        /// The series holds up to about this skewness, and this many deviations from the mean.
        const GREATEST_SKEWNESS: f64 = 1.2;
        const GREATEST_SCORE: f64 = 1.5;
        let spread = group.estimates.spread;
        let relative = spread / group.estimates.pace;
        let skewness = courses.changed.complement() * (3.0 * relative.sqrt()).min(GREATEST_SKEWNESS);
        let score = (self.departure / spread.sqrt()).at_least(-GREATEST_SCORE).at_most(GREATEST_SCORE);
        let left = self.left_to_prior;
        let shift = left * skewness * (score.squared() + left - 1.0) * (spread.sqrt() / 2.0);

        let state = &mut found.state;
        let own_variance = (state.rate_variance - found.shared.rate_variance).at_least(f64::MIN_POSITIVE);
        let slope = (state.covariance - found.shared.covariance) / own_variance;
        // Over all the places, whose scores have a variance of 1 − left, the variance is to stay what it was.
        let lever = left * skewness;
        let log_factor = lever * (score - lever * left.complement());
        let growth = (log_factor.exp() - 1.0) * (left * spread).at_most(own_variance);
        state.rate += shift;
        state.wall += slope * shift;
        state.rate_variance += growth;
        state.covariance += slope * growth;
        state.wall_variance += slope.squared() * growth;
        left.cubed() * solution.rate.mean.at_least(0.0) * (solution.rate.variance * 6.0 + spread * 3.0) * relative
    }
}

impl Means {
    /// Adds the share of one part.
    #[inline(always)]
    fn take_in(&mut self, component: &Component, site: &Site, part: &Part, solution: &Solution) -> OwnRate {
        const RATE: usize = Effect::Rate as usize;
        let effects = solution.effects();
        let mut departures = site.values();
        for ((departure, visit), row) in departures.iter_mut().zip(&site.place.visits).zip(&site.rows) {
            *departure -= solution.means[visit.campaign] * site.noise.loading + inner(&row.effects, &effects);
        }
        let pulls = site.apply(&departures);

        let scatter = &component.scatter;
        let mut departure = Block::ZERO;
        let mut own_share = Block::ZERO;
        let mut noise_squares = Block::ZERO;
        let mut noise_count = Block::ZERO;
        for (at, (visit, row)) in site.place.visits.iter().zip(&site.rows).enumerate() {
            departure += row.effects[RATE] * pulls[at] * site.spreads[RATE];
            own_share += row.effects[RATE] * row.weighted[RATE] * site.spreads[RATE];
            noise_squares += pulls[at].squared() * (scatter.gauge * visit.share);
            noise_count += site.precision(at) * (scatter.gauge * visit.share);
        }
        let places = component.group.estimates.standings.len() as f64;
        let taken_by_offsets = scatter.offset / (scatter.gauge + places * scatter.offset);
        self.noise_squares += solution.average(noise_squares);
        self.noise_count += solution.average(noise_count) * (1.0 - taken_by_offsets);

        let started = part.courses.started;
        let mean = (solution.rate.mean + departure).at_least(0.0);
        let left_to_prior = own_share.complement().at_least(0.0);
        let variance = left_to_prior * site.spreads[RATE] + left_to_prior.squared() * solution.rate.variance;
        let kept = mean * part.courses.kept;
        let present = kept + effects[Effect::AddedRate as usize].at_least(0.0) * part.courses.changed;
        self.rate += solution.average(present * started);
        self.rate_square += solution.average((present.squared() + variance) * started);
        self.pace += solution.average((mean.squared() + variance) * started);
        self.departure_square += solution.average(departure.squared());
        self.own_share += solution.average(own_share);
        OwnRate { mean, departure, left_to_prior }
    }
}
