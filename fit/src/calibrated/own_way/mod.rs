//! A place that goes its own way: a multi-process Kalman filter over its visits.
//!
//! It may have a heavy wall or an unusual rate, quicken, slow down, take a step, or have blunders among its readings,
//! in any combination. Each event starts a filter from the mixture of all those before it. After two readings it is
//! merged with the filter of the same event from earlier intervals, so the work grows only as the count of visits.

mod events;
mod filters;
mod starts;

use super::bank::{Bank, Filter, Sums};
use super::block::{BLOCK, Block};
use super::changes::{Changes, Tally, share_between};
use super::component::Neighbours;
use super::group::Group;
use super::hypothesis::{Hypothesis, Kind, NEGLIGIBLE, Path};
use super::priors::PRIORS;
use super::variances::Scatter;
use super::visits::Place;
use filters::{Filters, Interval, LastFall, Reading, by_clock};
use remlife_numerics::Real;
use starts::{HINT_FILTER, Starts};

/// A path that follows the neighbours' is taken to have lasted at least this share of the component's age, and to have
/// at least this slope, so that it can be written as a power law.
const LEAST_AGE: f64 = 0.05;
const LEAST_SLOPE: f64 = 0.05;

/// More visits than this would show it as a change if the place had left its neighbours' mean path, so the doubt about
/// that path falls with their count.
const FEW_VISITS: f64 = 4.0;

/// Gives the kind and the path of a filter, from its place in its bank and from itself.
type Describe<'d> = &'d dyn Fn(usize, &Filter<f64>) -> (Kind, Path<f64>);

/// A steady rate, in mm a year, that something other than a place's own surveys points at.
#[derive(Debug, Clone, Copy)]
pub struct Hint {
    pub chance: f64,
    pub rate: f64,
    pub variance: f64,
}

/// What is known of a place before its own surveys.
pub struct Setting<'s> {
    pub group: &'s Group<'s>,
    pub index: usize,
    pub place: &'s Place<'s>,
    pub scatter: &'s Scatter,
    pub neighbours: &'s Neighbours,
    pub changes: Changes,
    pub heavy_chance: f64,
    pub unusual_chance: f64,
    pub hint: Option<Hint>,
}

pub struct OwnWay {
    /// The logarithm of the joint density of its surveys and of going its own way. It lacks the powers of 2π.
    pub log_evidence: f64,
    /// The chance, before its surveys, that it follows its component instead.
    pub follower_chance: f64,
    /// Given that it goes its own way.
    pub last_fall: LastFall,
    pub changes: Tally,
    pub heavy: f64,
    pub unusual: f64,
    /// In mm a year, at the last visit.
    pub rate: f64,
    pub rate_variance: f64,
    /// The plain ones without the weight of a follower.
    filters: Filters,
    weight: f64,
}

impl OwnWay {
    #[inline(never)]
    pub fn new(setting: &Setting) -> Self {
        let Starts { bank, own_share, follower_chance } = Starts::new(setting);
        let mut filters = Filters::new(bank);
        let all = Block::vectorised(
            #[inline(always)]
            || {
                run(setting, &mut filters);
                let mut sums = Sums::default();
                for (block, own_share) in own_share.into_iter().enumerate() {
                    // The paths of a follower are the business of the component's model.
                    let plain = &mut filters.plain[block];
                    plain.weight = plain.weight * own_share;
                    plain.story.unusual = plain.story.unusual / own_share.at_least(f64::MIN_POSITIVE);
                    for unchanged in [&filters.plain[block], &filters.doubted[block]] {
                        sums.add(unchanged, by_clock(block, setting.neighbours.slope.mean, 1.0));
                    }
                    for changed in [&filters.settled[block], &filters.fresh[block]] {
                        sums.add(changed, 1.0.into());
                    }
                }
                sums.as_one()
            },
        );
        let place = setting.place;
        Self {
            log_evidence: filters.log_scale + libm::log(all.weight),
            follower_chance: follower_chance * filters.uneventful,
            last_fall: LastFall { after: (filters.last_fall.after / all.weight).min(1.0), ..filters.last_fall },
            changes: Tally {
                exposure: share_between(place.origin().0, place.last().age, setting.group.layout.last_age),
                count: all.story.quickenings,
                log_sizes: all.story.log_sizes,
                log_squares: all.story.log_squares,
            },
            heavy: all.story.heavy,
            unusual: all.story.unusual,
            rate: all.state.rate.max(0.0),
            rate_variance: all.state.rate_variance,
            filters,
            weight: all.weight,
        }
    }

    /// Adds one for each filter. Their weights add up to `weight`.
    pub fn add_hypotheses(&self, setting: &Setting, weight: f64, hypotheses: &mut Vec<Hypothesis>) {
        let neighbours = setting.neighbours;
        let base = setting.place.base + neighbours.shared_wander;
        let scale = weight / self.weight;
        let mut add = |bank: &Bank, slope_doubt: f64, describe: Describe| {
            for (block, &filters) in bank.iter().enumerate().filter(|one| scale * one.1.weight.sum() > NEGLIGIBLE) {
                let (filters, thirds) = finished(filters, base, slope_doubt);
                hypotheses.extend((0..BLOCK).map(|lane| {
                    let filter = filters.lane(lane);
                    let (kind, path) = describe(block * BLOCK + lane, &filter);
                    Hypothesis {
                        weight: scale * filter.weight,
                        kind,
                        state: filter.state,
                        rate_third: thirds.0[lane],
                        path,
                        rate_before: filter.story.rate_before,
                        step: filter.story.step,
                        past_rate: 0.0,
                        irregular: neighbours.irregular,
                    }
                }));
            }
        };
        let followed = path_of_neighbours(setting);
        let steady = Path::straight(setting.place.last().age);
        let of_neighbours = neighbours.slope.variance() / neighbours.slope.mean.max(LEAST_SLOPE).powi(2);
        let slope_doubt = of_neighbours * (FEW_VISITS / setting.place.visits.len() as f64).min(1.0).powi(2);
        for bank in [&self.filters.plain, &self.filters.doubted] {
            add(bank, slope_doubt, &|at, _| {
                (Kind::Smooth(neighbours.shape), if at == HINT_FILTER { steady } else { followed })
            });
        }
        for bank in [&self.filters.settled, &self.filters.fresh] {
            add(bank, 0.0, &|at, filter| (events::kind_of(at), Path::straight(filter.story.since)));
        }
    }
}

/// Takes the filters through all the place's visits.
#[inline(always)]
fn run(setting: &Setting, filters: &mut Filters) {
    let place = setting.place;
    let for_each_quickening = &events::for_each_quickening(&setting.changes);
    let of_blunder = (PRIORS.reading.blunder_size * place.series.wall()).powi(2);
    let mut age = place.origin().0;
    let mut clock = 0.0;
    for (visit, expected) in place.visits.iter().zip(&setting.neighbours.visits) {
        if visit.age > age {
            let quickening = events::chance_of_quickening(setting, age, visit.age);
            let interval =
                Interval { years: visit.age - age, run: expected.clock - clock, quickening, for_each_quickening };
            filters.advance(setting, &interval);
        }
        let variance = setting.group.noise_of(setting.index, visit, setting.scatter) + expected.common_variance;
        filters.observe(&Reading {
            value: visit.value - expected.common,
            variance,
            blunder_chance: if visit.confirmed { 0.0 } else { PRIORS.reading.blunder_chance },
            blunder_variance: variance + of_blunder,
        });
        age = visit.age;
        clock = expected.clock;
    }
}

/// With the wall in mm, and the rate positive and multiplied by a lognormal law of this relative variance. Returns the
/// rate's third central moment too.
#[inline(never)]
fn finished(mut filters: Filter<Block>, base: f64, doubt: f64) -> (Filter<Block>, Block) {
    Block::vectorised(
        #[inline(always)]
        || {
            let state = &mut filters.state;
            let of_cut = state.keep_rate_positive(state.rate_variance);
            let of_doubt = state.rate.cubed() * (doubt.powi(2) * (3.0 + doubt));
            state.wall += base.into();
            state.rate_variance += state.pace() * doubt;
            (filters, of_cut + of_doubt)
        },
    )
}

/// The power law that has the neighbours' present slope, and has lost no more than they have.
fn path_of_neighbours(setting: &Setting) -> Path<f64> {
    let neighbours = setting.neighbours;
    let age = setting.place.last().age;
    let years = age - setting.place.origin().0;
    let slope = neighbours.slope.mean.max(LEAST_SLOPE);
    let clock = neighbours.visits[neighbours.visits.len() - 1].clock;
    let mean_slope = if years > 0.0 { clock / years } else { slope };
    let exponent = neighbours.exponent;
    let since = (age * (exponent * mean_slope / slope).min(1.0)).max(LEAST_AGE * setting.group.layout.last_age);
    Path { since, scale: slope / (exponent * libm::pow(since, exponent - 1.0)), exponent, decay: 0.0 }
}
