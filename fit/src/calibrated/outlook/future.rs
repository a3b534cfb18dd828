//! Carries hypotheses on from the last visit: the moments of the wall at another time, with and without a change.

use super::mixture::{Laws, Moments};
use crate::calibrated::block::{Block, gather};
use crate::calibrated::changes::Changes;
use crate::calibrated::group::Group;
use crate::calibrated::hypothesis::{Hypothesis, Kind, Path, SLOPE_SPAN};
use crate::calibrated::priors::{Lognormal, PRIORS, irregular_wander};
use crate::calibrated::shapes::Shape;
use crate::calibrated::state::State;
use crate::calibrated::variances::Wander;
use remlife_numerics::Real;

/// In the past, the variance of the wall is kept over this share of that at the last visit.
const LEAST_VARIANCE_SHARE: f64 = 0.05;
/// Under this expected count of changes, the formulas for the time of the first lose their precision.
const FEW_CHANGES: f64 = 1e-5;
/// In mm. It keeps a division by a loss finite.
const LEAST_LOSS: f64 = 1e-9;
/// In years. A path that has not begun counts as having lasted this long, which has a logarithm.
const INSTANT: f64 = 1e-30;

/// Wear that runs away stops at this logarithm of its growth, long after any wall is gone. It keeps moments finite.
const GREATEST_GROWTH: f64 = 12.0;

/// Quickenings to come.
#[derive(Debug, Clone, Copy)]
pub struct Hazard {
    pub per_year: f64,
    /// The rate that one adds, in mm a year.
    pub added: Lognormal,
}

impl Hazard {
    pub fn new(changes: Changes, group: &Group) -> Self {
        Self { per_year: changes.hazard(group.layout.last_age), added: changes.size.times(group.size_unit()) }
    }
}

/// Wear that a still place may begin to share.
#[derive(Debug, Clone, Copy, Default)]
pub struct Example {
    /// In mm a year.
    pub rate: f64,
    /// The expected count of such beginnings, in as many years again as the metal is old.
    pub count: f64,
    /// A place that wears has the share of the rate that it lacks, to this power, of that count.
    pub power: f64,
}

impl Example {
    /// From the present rates of a component's places. Its rate is that of the places that wear, and its count goes by
    /// their share.
    pub fn of_neighbours(rates: &[f64]) -> Self {
        let sum: f64 = rates.iter().sum();
        let squares = rates.iter().map(|rate| rate * rate).sum::<f64>().max(f64::MIN_POSITIVE);
        let wearing = sum * sum / squares / rates.len() as f64;
        Self {
            rate: squares / sum.max(f64::MIN_POSITIVE),
            count: PRIORS.future.beginnings * wearing * wearing,
            power: PRIORS.future.beginnings_power,
        }
    }
}

/// What holds for all the hypotheses of a place.
#[derive(Debug, Clone)]
pub struct Future {
    /// Of its component, at the last survey.
    pub age: f64,
    /// Years from its last visit to its last survey.
    pub years_uncounted: f64,
    pub own_changes: Hazard,
    pub common_changes: Hazard,
    /// What a place that has not begun may take after: its neighbours, and other components.
    pub examples: [Example; 2],
    pub wander: Wander,
    pub reading_variance: f64,
    /// Roughness adds this to it for each squared year, of which `years_roughened` have passed.
    pub roughness: f64,
    pub years_roughened: f64,
    /// The variances that it has in common with its neighbours.
    pub shared: State<f64>,
    /// The thin side of every interval is this many times as far from the median.
    pub widening: f64,
}

/// Hypotheses, one to a lane.
#[derive(Debug, Clone)]
pub struct Strand {
    weight: Block,
    state: State<Block>,
    rate_third: Block,
    path: Path<Block>,
    /// The path's value at the last visit.
    lost: Block,
    rate_before: Block,
    step: Block,
    /// The mean square of the rate that scales its wander.
    pace: Block,
    irregular: Block,
    /// Of all that may add to its rate: the hazard in a year, and the mean and mean square of what is added.
    hazard: Block,
    added: Block,
    added_square: Block,
    /// 1 where its wear has suddenly quickened, else 0.
    has_quickened: Block,
}

impl Path<Block> {
    /// The loss by `years` after the last visit, for a rate of 1.
    #[inline(always)]
    fn at(&self, years: f64) -> Block {
        let lasted = (self.since + years).at_least(INSTANT);
        let decays = self.decay.abs().above(0.0);
        let growth = (-(self.decay * lasted)).at_most(GREATEST_GROWTH);
        let raised = Block::choose(decays, growth, self.exponent * lasted.ln()).exp();
        Block::choose(decays, raised.complement(), raised) * self.scale
    }
}

impl Future {
    /// The relative variance of the mean rate over the next `years`: the place's own, and the shared.
    pub fn rate_doubt(&self, years: f64) -> [f64; 2] {
        let years = years.max(0.0);
        let both = [self.wander.rate * years / 3.0, PRIORS.future.shape_doubt.powi(2) * years / self.age];
        both.map(|variance| variance / (1.0 + (both[0] + both[1]) / PRIORS.future.greatest_rate_doubt))
    }
}

impl Strand {
    /// Lanes beyond the hypotheses repeat the first, with no weight.
    pub fn new(hypotheses: &[Hypothesis], future: &Future) -> Self {
        let gather = |of: fn(&Hypothesis) -> f64| gather(hypotheses, of);
        let state = State {
            wall: gather(|one| one.state.wall),
            rate: gather(|one| one.state.rate),
            wall_variance: gather(|one| one.state.wall_variance),
            covariance: gather(|one| one.state.covariance),
            rate_variance: gather(|one| one.state.rate_variance),
        };
        let path = Path {
            since: gather(|one| one.path.since),
            scale: gather(|one| one.path.scale),
            exponent: gather(|one| one.path.exponent),
            decay: gather(|one| one.path.decay),
        };
        let lost = path.at(0.0);
        let rate_before = gather(|one| one.rate_before);
        let has_quickened = gather(|one| f64::from(one.kind == Kind::Quickened));
        let is_still = gather(|one| f64::from(one.kind == Kind::Smooth(Shape::NotStarted)));

        // Wear that has slowed may resume its earlier pace, and the more likely the more it has slowed.
        let span = SLOPE_SPAN * future.age;
        let present = state.rate * (path.at(span) - lost) / span;
        let earlier = (state.rate * is_still.complement()).at_least(rate_before).at_least(gather(|one| one.past_rate));
        let lapsed = (earlier - present).at_least(0.0);
        let resumptions = (lapsed / earlier.at_least(LEAST_LOSS)).cubed() * (PRIORS.future.resumptions / future.age);
        let mut hazard = resumptions;
        let mut added = resumptions * lapsed;
        let mut added_square = resumptions * lapsed.squared();

        // A place that has not begun may yet wear as its neighbours do, or as other components do.
        for Example { rate: usual, count, power } in future.examples {
            let behind = (-present + usual).at_least(0.0);
            let share_lacking = (behind / usual.max(LEAST_LOSS)).at_least(LEAST_LOSS);
            let beginnings = (share_lacking.ln() * power).exp() * (count / future.age);
            hazard += beginnings;
            added += beginnings * behind;
            added_square += beginnings * behind.squared();
        }
        added_square = added_square * (1.0 + PRIORS.future.resumed_cov.powi(2));

        for changes in [future.own_changes, future.common_changes] {
            hazard += changes.per_year.into();
            added += (changes.per_year * changes.added.mean()).into();
            added_square += (changes.per_year * changes.added.mean_square()).into();
        }
        Self {
            weight: Block::from_fn(|lane| hypotheses.get(lane).map_or(0.0, |one| one.weight)),
            state,
            rate_third: gather(|one| one.rate_third),
            path,
            lost,
            rate_before,
            step: gather(|one| one.step),
            pace: state.pace() * is_still.complement(),
            irregular: gather(|one| one.irregular),
            hazard,
            added: added / hazard,
            added_square: added_square / hazard,
            has_quickened,
        }
    }

    /// Adds the laws of the wall `years` after the last visit, or of what a gauge will show then.
    #[inline(always)]
    pub fn add_laws(&self, future: &Future, years: f64, of_reading: bool, laws: &mut Vec<Laws>) {
        let unchanged = self.moments(future, years);
        let mut of_gauge = Block::ZERO;
        if of_reading {
            let of_surveys = self.pace * self.irregular * PRIORS.wander.irregular_survey.powi(2);
            let years_worn = future.years_roughened + years;
            of_gauge = (of_surveys + future.roughness) * years_worn.powi(2) + future.reading_variance;
        }
        if years <= 0.0 {
            laws.push(Laws::new(self.weight, &unchanged, of_gauge));
            return;
        }
        // Only the first change counts, whichever way it goes.
        let ages = years / future.age;
        let slowdowns = self.has_quickened * (PRIORS.future.fallbacks * ages) + PRIORS.future.slowdowns * ages * ages;
        let slowdown_hazard = slowdowns / (slowdowns / PRIORS.future.most_slowdowns + 1.0) / years;
        let hazard = self.hazard + slowdown_hazard;
        let expected = (hazard * years).at_least(FEW_CHANGES);
        let no_change = (-expected).exp();
        let lasted = Lasted::new(expected, no_change);
        let for_each_hazard = self.weight * no_change.complement() / hazard;
        laws.push(Laws::new(self.weight * no_change, &unchanged, of_gauge));
        laws.push(Laws::new(for_each_hazard * self.hazard, &self.quickened(&unchanged, &lasted, years), of_gauge));
        laws.push(Laws::new(for_each_hazard * slowdown_hazard, &self.slowed(&unchanged, &lasted), of_gauge));
    }

    /// If nothing changes.
    #[inline(always)]
    fn moments(&self, future: &Future, years: f64) -> Moments {
        let state = &self.state;
        let since = self.path.since;
        let rise = self.path.at(years) - self.lost;
        let before_path = (since + years).at_most(0.0) - since.at_most(0.0);
        let step = Block::choose((since + years).below(0.0), self.step, 0.0);
        let loss = state.rate * rise + self.rate_before * before_path - step;

        // The trend of irregular wear was taken into its rate, and need not go on.
        let of_irregular = self.irregular * (PRIORS.wander.irregular.powi(2) * f64::from(years > 0.0));
        let doubt = of_irregular + future.rate_doubt(years).iter().sum::<f64>();
        let rate_variance = state.rate_variance + state.pace() * doubt;
        let regular = future.wander.own + future.wander.shared;
        let wander = self.pace * (self.irregular * irregular_wander(future.age) + regular) * years.max(0.0);
        let variance = state.wall_variance + rise * (rise * rate_variance - state.covariance * 2.0) + wander;

        // The doubt multiplies the rate as a lognormal law would, and the wander is skewed as a gamma process is.
        let of_doubt = state.rate * doubt * (state.rate.squared() * doubt * 3.0 + state.rate_variance * 6.0);
        let of_wander = wander.squared() * 2.0 / (loss.at_least(0.0) + wander.sqrt() + LEAST_LOSS);
        // The wall moves with the rate, and so adds to the rate's lever on it.
        let lever = (rise - state.covariance / state.rate_variance.at_least(f64::MIN_POSITIVE)).at_least(0.0);
        Moments {
            wall: state.wall - loss,
            variance: variance.at_least(state.wall_variance * LEAST_VARIANCE_SHARE),
            third: (self.rate_third + of_doubt) * lever.cubed() + of_wander,
        }
    }

    /// If a quickening comes within `years`. What it adds is taken to have a lognormal law's skew.
    #[inline(always)]
    fn quickened(&self, unchanged: &Moments, lasted: &Lasted, years: f64) -> Moments {
        let loss = self.added * lasted.mean * years;
        let variance = (self.added_square * lasted.square * years.powi(2) - loss.squared()).at_least(0.0);
        let third = variance.squared() * (variance / loss.squared() + 3.0) / loss;
        Moments { wall: unchanged.wall - loss, variance: unchanged.variance + variance, third: unchanged.third + third }
    }

    /// If a slowdown comes.
    #[inline(always)]
    fn slowed(&self, unchanged: &Moments, lasted: &Lasted) -> Moments {
        let share = PRIORS.change.slowdown.mean;
        let spared = (self.state.wall - unchanged.wall) * share;
        let kept = (lasted.mean * share).complement();
        let of_loss = (unchanged.variance - self.state.wall_variance).at_least(0.0);
        let of_timing = spared.squared() * (lasted.square - lasted.mean.squared()).at_least(0.0);
        Moments {
            wall: unchanged.wall + spared * lasted.mean,
            variance: self.state.wall_variance + of_loss * kept.squared() + of_timing,
            third: unchanged.third * kept.cubed() + of_timing * of_timing.sqrt(),
        }
    }
}

/// The share of a time for which its first change has lasted, given that there is one: its mean and mean square.
struct Lasted {
    mean: Block,
    square: Block,
}

impl Lasted {
    /// The wait for a change is exponential. `expected` is its hazard times the time, and `no_change` exp(−`expected`).
    #[inline(always)]
    fn new(expected: Block, no_change: Block) -> Self {
        let odds = no_change.complement().recip();
        let mean = odds - expected.recip();
        // An even law has the least mean square, which rounding must not pass.
        Self { mean, square: (odds - mean * 2.0 / expected).at_least(1.0 / 3.0).at_most(mean) }
    }
}
