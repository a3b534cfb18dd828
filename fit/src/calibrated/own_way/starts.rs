//! How a place may have begun: a ladder of rates under each kind of new wall, and a rate that is hinted at.

use super::{Hint, Setting};
use crate::calibrated::bank::{BLOCKS, Bank, FILTERS, Filter};
use crate::calibrated::block::{BLOCK, Block, gather};
use crate::calibrated::changes::Ladder;
use crate::calibrated::priors::{Lognormal, Normal, PRIORS};
use crate::calibrated::rate_prior::log_density;
use remlife_numerics::{Lanes, Real, normal};

/// As multiples of the ladder's centre.
const RATES: Ladder = Ladder { rungs: RUNGS, least: 0.004, ratio: 2.2 };
const RUNGS: usize = 13;
/// A narrower law than this, in its logarithm, would fall between the rungs.
const LEAST_LOG_SD: f64 = 0.45;
/// The ladder's centre is at least this share of the place's own mean rate, so that its top is well over that.
const OWN_RATE_SHARE: f64 = 0.125;
/// A place's own mean rate is taken over at least this many years.
const LEAST_YEARS: f64 = 0.1;

/// After the rungs of the ordinary wall and of the two heavy ones.
pub const HINT_FILTER: usize = 3 * RUNGS;
const _: () = assert!(HINT_FILTER + 1 == FILTERS);

pub struct Starts {
    pub bank: Bank,
    /// The share of each filter's weight that is not that of a follower, even if nothing happens to it.
    pub own_share: [Block; BLOCKS],
    /// The chance of starting as a follower.
    pub follower_chance: f64,
}

/// One filter at the place's origin.
struct Start {
    chance: f64,
    own_share: f64,
    wall: Normal,
    rate: Normal,
    is_heavy: bool,
    /// The chance that its rate is an unusual one.
    unusual: f64,
}

impl Starts {
    pub fn new(setting: &Setting) -> Self {
        let step = libm::log(RATES.ratio);
        let log_rates = Lanes::<RUNGS>::from_fn(|rung| rung as f64 * step) + libm::log(RATES.least * centre(setting));
        let rates = log_rates.exp();
        let [ordinary, unusual] = rate_laws(setting).map(|law| {
            let scores = (log_rates - libm::log(law.median)) / law.log_sd;
            let mut chances = log_density(scores).exp() * (step / law.log_sd);
            chances.0[0] = normal::cdf(scores.0[0] + step / law.log_sd / 2.0);
            chances
        });
        let as_unusual = unusual * setting.unusual_chance;
        let rate_chances = ordinary * (1.0 - setting.unusual_chance) + as_unusual;

        let walls = new_walls(setting);
        let hint = setting.hint.unwrap_or(Hint { chance: 0.0, rate: 0.0, variance: 0.0 });
        let cov = RATES.cov();
        let starts: [Start; FILTERS] = std::array::from_fn(|at| {
            let (kind, rung) = (at / RUNGS, at % RUNGS);
            let Some(&(wall, wall_chance)) = walls.get(kind) else {
                let sd = (hint.variance + (PRIORS.rate.hint_cov * hint.rate).powi(2)).sqrt();
                let rate = Normal { mean: hint.rate, sd };
                return Start {
                    chance: hint.chance,
                    own_share: 1.0,
                    wall: walls[0].0,
                    rate,
                    is_heavy: false,
                    unusual: 0.0,
                };
            };
            let mean = rates.0[rung];
            let unusual = as_unusual.0[rung] / rate_chances.0[rung].max(f64::MIN_POSITIVE);
            Start {
                chance: (1.0 - hint.chance) * wall_chance * rate_chances.0[rung],
                own_share: if kind == 0 { unusual } else { 1.0 },
                wall,
                // The lowest rung reaches down to 0.
                rate: Normal { mean, sd: if rung == 0 { mean } else { mean * cov } },
                is_heavy: kind > 0,
                unusual,
            }
        });
        let block = |at: usize| &starts[at * BLOCK..][..BLOCK];
        Self {
            bank: std::array::from_fn(|at| filters(block(at))),
            own_share: std::array::from_fn(|at| gather(block(at), |start| start.own_share)),
            follower_chance: walls[0].1 * (1.0 - setting.unusual_chance) * (1.0 - hint.chance),
        }
    }
}

fn filters(starts: &[Start]) -> Filter<Block> {
    let mut filter = Filter::empty();
    filter.weight = gather(starts, |start| start.chance);
    filter.state.wall = gather(starts, |start| start.wall.mean);
    filter.state.wall_variance = gather(starts, |start| start.wall.sd).squared();
    filter.state.rate = gather(starts, |start| start.rate.mean);
    filter.state.rate_variance = gather(starts, |start| start.rate.sd).squared();
    filter.story.heavy = gather(starts, |start| f64::from(start.is_heavy));
    filter.story.unusual = gather(starts, |start| start.unusual);
    filter
}

/// In mm a year. It only places the rungs, whose weights are the prior's wherever they stand.
fn centre(setting: &Setting) -> f64 {
    let last = setting.place.last();
    let own = last.value.abs() / (last.age - setting.place.origin().0).max(LEAST_YEARS);
    setting.group.estimates.pace.sqrt().hypot(OWN_RATE_SHARE * own)
}

/// Of an ordinary place's rate, and of an unusual one's.
fn rate_laws(setting: &Setting) -> [Lognormal; 2] {
    let component = setting.neighbours.rate();
    let within = libm::log1p(setting.group.estimates.spread / setting.group.estimates.pace);
    let log_sd = (component.log_sd.powi(2) + within).sqrt().max(LEAST_LOG_SD);
    let unusual = PRIORS.rate.unusual;
    [
        Lognormal { median: component.median * libm::exp(-within / 2.0), log_sd },
        Lognormal { median: component.median * unusual.median, log_sd: log_sd.max(unusual.log_sd) },
    ]
}

/// The ordinary wall and the two heavy ones, less the place's base, each with its chance.
fn new_walls(setting: &Setting) -> [(Normal, f64); 3] {
    let wall = setting.place.series.wall();
    if !setting.place.is_anchored() {
        let unknown = Normal { mean: 0.0, sd: PRIORS.new_wall.unknown * wall };
        return [(unknown, 1.0), (unknown, 0.0), (unknown, 0.0)];
    }
    let shared = setting.neighbours.new_wall;
    let ordinary = Normal { mean: shared.mean, sd: (shared.variance() + setting.scatter.mill_own).sqrt() };
    let [heavy, far_off] = PRIORS
        .new_wall
        .heavy
        .map(|(law, share)| (Normal { mean: law.mean * wall, sd: law.sd * wall }, share * setting.heavy_chance));
    [(ordinary, 1.0 - setting.heavy_chance), heavy, far_off]
}
