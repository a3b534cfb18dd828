//! Wear that comes in episodes: a component whose rate is drawn afresh again and again.
//!
//! A course has one common change at most. Where there have been more, none fits, and the best would put the latest
//! burst down to noise. So the component's common path is also followed by a multi-process Kalman filter with any number
//! of changes, and that is weighed against all the courses by their marginal likelihoods on the same path.

use super::bank::{Drift, Filter, Sums};
use super::block::{BLOCK, Block};
use super::changes::{CELLS, Ladder, Rung, chance_between};
use super::component::{Component, Selection};
use super::group::Group;
use super::hypothesis::{Hypothesis, Kind};
use super::pooled::{self, Level};
use super::priors::{Lognormal, PRIORS, rate_scale};
use super::state::State;
use super::variances::{Scatter, Variances};
use crate::screen::Signs;
use crate::{Series, Survey};
use remlife_numerics::Real;

/// The rates of episodes, as multiples of the typical one.
const RATES: Ladder = Ladder { rungs: BLOCK, least: 0.06, ratio: 2.4 };
/// Fewer levels than this cannot show more changes than a course has.
const FEWEST_LEVELS: usize = 5;
/// An account with less weight than this moves no bound.
const NEGLIGIBLE: f64 = 1e-4;

/// One account of the present episode.
struct Episode {
    weight: f64,
    /// Its wall counts from the last level's.
    filter: Filter<f64>,
    /// It began after the last survey but one.
    is_fresh: bool,
}

#[derive(Default)]
pub struct Episodes {
    /// Those that are faster than the courses have it.
    faster: Vec<Episode>,
    last_campaign: usize,
    /// The variance of one reading about the common path.
    gauge: f64,
}

impl Episodes {
    /// `rates` are the places' present rates, as the courses have them.
    pub fn new(group: &Group, variances: &Variances, rates: &[f64]) -> Self {
        let scatter = group.scatter(variances);
        let levels = pooled::levels(group, &scatter);
        let Some(last) = levels.last().filter(|_| levels.len() >= FEWEST_LEVELS) else { return Self::default() };
        let prior = &PRIORS.episodes;
        let wall = group.layout.wall;
        let tracks = prior.noises.map(|(share, chance)| (Track::along(&levels, &scatter, share, wall), chance));
        let top = tracks.iter().map(|(track, _)| track.log_evidence).fold(f64::MIN, f64::max);
        let weight_of = |(track, chance): &(Track, f64)| chance * libm::exp(track.log_evidence - top);
        let total: f64 = tracks.iter().map(weight_of).sum();

        let present = pooled::interquartile_mean(&mut rates.to_vec());
        let mut faster = Vec::new();
        for pair in &tracks {
            faster.extend(pair.0.episodes(weight_of(pair) / total, last.wall));
        }
        faster.retain(|episode| episode.filter.state.rate > present && episode.weight > NEGLIGIBLE);
        let log_joint = libm::log(prior.chance * total) + top;
        let against = |log_other: f64| 1.0 / (1.0 + (1.0 - prior.chance) * libm::exp(log_other - log_joint));
        // A straight line is one of the courses, and far quicker to weigh than all of them.
        let at_most = against(log_evidence_of_courses(&levels, group, variances, &Selection::steady()));
        if at_most * faster.iter().map(|episode| episode.weight).sum::<f64>() < NEGLIGIBLE {
            return Self::default();
        }
        let probability = against(log_evidence_of_courses(&levels, group, variances, &Selection::all()));
        faster.iter_mut().for_each(|episode| episode.weight *= probability);
        faster.retain(|episode| episode.weight > NEGLIGIBLE);
        Self { faster, last_campaign: last.campaign, gauge: scatter.gauge }
    }

    /// Each episode takes its weight from those hypotheses of the `index`-th place that are slower than it is. So none
    /// can lengthen a life. Returns the weight of those that began after the last survey but one.
    pub fn add_to(&self, group: &Group, index: usize, hypotheses: &mut Vec<Hypothesis>) -> f64 {
        let place = &group.layout.places[index];
        if self.faster.is_empty() || place.last().campaign != self.last_campaign {
            return 0.0;
        }
        let prior = &PRIORS.episodes;
        let relative_rate = 1.0 + prior.own_share * (group.relative_rate(index) - 1.0);
        let found_wall: f64 = hypotheses.iter().map(|one| one.weight * one.state.wall).sum();
        let before: Vec<(f64, f64)> = hypotheses.iter().map(|one| (one.weight, one.present_rate())).collect();
        let mut of_fresh = 0.0;
        for Episode { weight, filter, is_fresh } in &self.faster {
            let common = &filter.state;
            let rate = common.rate * relative_rate;
            let mut taken = 0.0;
            for (one, &(own_weight, own_rate)) in hypotheses.iter_mut().zip(&before) {
                let slower = ((rate / own_rate.max(f64::MIN_POSITIVE) - 1.0) / prior.faster_by).clamp(0.0, 1.0);
                one.weight = (one.weight - own_weight * weight * slower).max(0.0);
                taken += own_weight * weight * slower;
            }
            let state = State {
                wall: (place.base + place.last().value + common.wall).min(found_wall),
                rate,
                wall_variance: common.wall_variance.max(self.gauge * place.last().share),
                covariance: common.covariance * relative_rate,
                rate_variance: common.rate_variance * relative_rate.powi(2) + (prior.rate_cov * rate).powi(2),
            };
            let rate_before = filter.story.rate_before * relative_rate;
            let episode = Hypothesis::straight(taken, Kind::Quickened, state, filter.story.since);
            hypotheses.push(Hypothesis { rate_before, ..episode });
            of_fresh += taken * f64::from(*is_fresh);
        }
        of_fresh
    }
}

/// Of the common path, as the one place of a component. Like a filter's, it lacks the powers of 2π.
fn log_evidence_of_courses(levels: &[Level], group: &Group, variances: &Variances, selection: &Selection) -> f64 {
    let layout = &group.layout;
    let last_age = layout.last_age.max(levels[0].years_ago);
    let survey = |level: &Level| Survey::new(last_age - level.years_ago, layout.wall + level.wall);
    let Some(series) = Series::new(0, levels.iter().map(survey).collect(), None, true) else { return f64::MAX };
    let signs = Signs::default();
    let mut path = Group::new(&[(&series, &signs)], variances);
    let gauge = path.scatter(variances).gauge;
    for (visit, level) in path.layout.places[0].visits.iter_mut().zip(levels) {
        visit.share = (level.of_gauge + level.of_mistake) / gauge;
    }
    Component::new(&path, variances, selection).solve().log_evidence
}

/// The filters of the common path, a rung of the rate to each lane. Their weights add up to 1.
struct Track {
    /// The present episode began before the last interval; or in each cell of it.
    settled: Filter<Block>,
    fresh: [Filter<Block>; CELLS.len()],
    /// How an episode begins, with the chance of each rung.
    start: Filter<Block>,
    log_evidence: f64,
}

impl Track {
    /// `noise_share` multiplies the variances of the gauge and the offsets.
    fn along(levels: &[Level], scatter: &Scatter, noise_share: f64, wall: f64) -> Self {
        let prior = &PRIORS.episodes;
        let span = levels[0].years_ago - levels[levels.len() - 1].years_ago;
        let mean_rate = (levels[0].wall - levels[levels.len() - 1].wall).max(0.0) / span;
        let mut track = Self::new(mean_rate.hypot(prior.least_rate * rate_scale(wall)), wall);
        let variance = |level: &Level| (level.of_gauge + scatter.offset) * noise_share + level.of_mistake;
        track.observe(levels[0].wall, variance(&levels[0]));
        for pair in levels.windows(2) {
            let years = pair[0].years_ago - pair[1].years_ago;
            let chance_of_change = -libm::expm1(-prior.changes * years / span);
            track.advance(years, chance_of_change, scatter);
            track.observe(pair[1].wall, variance(&pair[1]));
        }
        track
    }

    /// `typical` is the median rate of an episode, in mm a year.
    fn new(typical: f64, wall: f64) -> Self {
        let rung = |of: fn(Rung) -> f64| Block::from_fn(|lane| of(RATES.rung(lane)));
        // Each rung has a spread of its own, so their weights must have less than the law.
        let log_sd = (PRIORS.episodes.log_sd.powi(2) - RATES.cov().powi(2)).sqrt();
        let law = Lognormal { median: libm::exp(RATES.cov().powi(2) / 2.0), log_sd };
        let mut start = Filter::empty();
        start.weight = chance_between(law, rung(|rung| rung.log_from), rung(|rung| rung.log_to));
        start.state.rate = rung(|rung| rung.size) * typical;
        start.state.rate_variance = (start.state.rate * RATES.cov()).squared();
        let mut settled = start;
        settled.state.wall_variance = (PRIORS.new_wall.unknown * wall).powi(2).into();
        Self { settled, fresh: [Filter::empty(); CELLS.len()], start, log_evidence: 0.0 }
    }

    fn advance(&mut self, years: f64, chance_of_change: f64, scatter: &Scatter) {
        for fresh in &self.fresh {
            self.settled.merge(fresh);
        }
        let drift = Drift { loss: scatter.wander.shared * years, rate: scatter.wander.rate * years };
        self.settled.advance(years, years.into(), drift);
        let mut sums = Sums::default();
        sums.add(&self.settled, 1.0.into());
        let parent = sums.as_one().state;
        self.settled.weight = self.settled.weight * (1.0 - chance_of_change);
        for (fresh, [near, far]) in self.fresh.iter_mut().zip(CELLS) {
            *fresh = begun(&self.start, &parent, (near + far) / 2.0 * years, (far - near) * years);
            fresh.weight = self.start.weight * (chance_of_change * (far - near));
        }
    }

    fn observe(&mut self, wall: f64, variance: f64) {
        let mut total = 0.0;
        for filter in self.fresh.iter_mut().chain([&mut self.settled]) {
            filter.observe(wall, variance, 1.0);
            total += filter.weight.sum();
        }
        for filter in self.fresh.iter_mut().chain([&mut self.settled]) {
            filter.weight = filter.weight / total;
        }
        self.log_evidence += libm::log(total);
    }

    /// Their weights add up to `weight`, and their walls count from `last_wall`.
    fn episodes(&self, weight: f64, last_wall: f64) -> impl Iterator<Item = Episode> {
        let banks = self.fresh.iter().map(|filters| (filters, true)).chain([(&self.settled, false)]);
        banks.flat_map(move |(filters, is_fresh)| {
            (0..BLOCK).map(move |lane| {
                let mut filter = filters.lane(lane);
                filter.state.wall -= last_wall;
                Episode { weight: weight * filter.weight, filter, is_fresh }
            })
        })
    }
}

/// An episode that has lasted so many years, give or take half of `window`. `parent` has worn on without it.
fn begun(start: &Filter<Block>, parent: &State<f64>, lasted: f64, window: f64) -> Filter<Block> {
    let new = &start.state;
    let change = new.rate - parent.rate;
    let at_change = parent.wall_variance + lasted * (2.0 * parent.covariance + lasted * parent.rate_variance);
    let of_timing = change.squared() * (window.powi(2) / 12.0);
    let mut filter = *start;
    filter.state.wall = -(change * lasted) + parent.wall;
    filter.state.wall_variance = new.rate_variance * lasted.powi(2) + of_timing + at_change;
    filter.state.covariance = -(new.rate_variance * lasted);
    filter.story.since = lasted.into();
    filter.story.rate_before = parent.rate.max(0.0).into();
    filter
}

#[cfg(test)]
mod tests {
    use super::super::reference::Dice;
    use super::super::variances::Stated;
    use super::*;
    use rand_xoshiro::Xoshiro256PlusPlus;
    use rand_xoshiro::rand_core::SeedableRng;

    const YEARS: f64 = 3.0;
    const WALL: f64 = 10.0;
    const NOISE: f64 = 0.15;

    /// The logarithm of the evidence, and the mean present rate, from whole histories that are drawn from the prior.
    fn by_sampling(walls: &[f64]) -> (f64, f64) {
        const DRAWS: usize = 1_000_000;
        let prior = &PRIORS.episodes;
        let intervals = (walls.len() - 1) as f64;
        let mean_rate = (walls[0] - walls[walls.len() - 1]) / (YEARS * intervals);
        let law = Lognormal { median: mean_rate.hypot(prior.least_rate), log_sd: prior.log_sd };
        let mut dice = Dice(Xoshiro256PlusPlus::seed_from_u64(1));
        let mut total = 0.0;
        let mut rates = 0.0;
        for _ in 0..DRAWS {
            let mut rate = dice.lognormal(law);
            let mut lost = 0.0;
            let mut misses = vec![walls[0]];
            for wall in &walls[1..] {
                let wait = -dice.even().ln() * intervals / prior.changes;
                let share_before = if wait < 1.0 { dice.even() } else { 1.0 };
                lost += rate * YEARS * share_before;
                rate = if wait < 1.0 { dice.lognormal(law) } else { rate };
                lost += rate * YEARS * (1.0 - share_before);
                misses.push(wall + lost);
            }
            // The first wall has a wide prior, and is integrated out.
            let count = misses.len() as f64;
            let mean = misses.iter().sum::<f64>() / count;
            let squares: f64 = misses.iter().map(|miss| (miss - mean).powi(2)).sum();
            let of_first = PRIORS.new_wall.unknown * WALL * count.sqrt() / NOISE;
            let density = (-squares / (2.0 * NOISE * NOISE)).exp() / NOISE.powf(count) / of_first;
            total += density;
            rates += density * rate;
        }
        ((total / DRAWS as f64).ln(), rates / total)
    }

    #[test]
    fn the_filter_agrees_with_sampling() {
        let mut scatter = Variances::prior(WALL, Stated::default()).scatter(WALL);
        scatter.offset = 0.0;
        scatter.wander.shared = 0.0;
        scatter.wander.rate = 0.0;
        for walls in [[0.0, -0.9, -1.0, -1.1, -1.8], [0.0, -0.3, -0.6, -0.9, -1.2], [0.0, -0.1, -0.9, -1.7, -1.8]] {
            let level = |campaign: usize| Level {
                campaign,
                years_ago: YEARS * (walls.len() - 1 - campaign) as f64,
                wall: walls[campaign],
                of_gauge: NOISE * NOISE,
                of_mistake: 0.0,
            };
            let track = Track::along(&(0..walls.len()).map(level).collect::<Vec<_>>(), &scatter, 1.0, WALL);
            let rate: f64 = track.episodes(1.0, 0.0).map(|one| one.weight * one.filter.state.rate).sum();
            let (log_evidence, sampled_rate) = by_sampling(&walls);
            // Eight rungs and one merged parent give the odds only within a factor of about 1.5.
            assert!((track.log_evidence - log_evidence).abs() < 0.5, "{} {log_evidence}", track.log_evidence);
            assert!((rate / sampled_rate - 1.0).abs() < 0.1, "{walls:?}: {rate} {sampled_rate}");
        }
    }
}
