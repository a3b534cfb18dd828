//! What may happen to a place between two visits, one event to a lane.

use super::Setting;
use crate::calibrated::bank::{BLOCKS, FILTERS, Filter};
use crate::calibrated::block::{BLOCK, Block, gather};
use crate::calibrated::changes::{CELLS, Changes, Ladder, Rung, chance_between, share_between};
use crate::calibrated::hypothesis::Kind;
use crate::calibrated::priors::PRIORS;
use remlife_numerics::{Lanes, Real};
use std::sync::LazyLock;

const WHOLE_INTERVAL: [f64; 2] = [0.0, 1.0];

/// Of a quickening, in the component's unit; and of a step, as a share of the wall.
const SIZES: Ladder = Ladder { rungs: 9, least: 0.3, ratio: 2.3 };
const STEPS: Ladder = Ladder { rungs: 5, least: 0.02, ratio: 2.3 };

const FIRST_SLOWDOWN: usize = CELLS.len() * SIZES.rungs;
const FIRST_STEP: usize = FIRST_SLOWDOWN + CELLS.len();
const FIRST_ONGOING_STEP: usize = FIRST_STEP + STEPS.rungs;
const _: () = assert!(FIRST_ONGOING_STEP + STEPS.rungs == FILTERS);

enum Event {
    Quickening(Rung),
    Slowdown,
    Step { depth: Rung, goes_on: bool },
}

/// The event of the `at`-th filter, and its part of the interval.
fn event(at: usize) -> (Event, [f64; 2]) {
    let cell = CELLS[at % CELLS.len()];
    match at {
        ..FIRST_SLOWDOWN => (Event::Quickening(SIZES.rung(at / CELLS.len())), cell),
        FIRST_SLOWDOWN..FIRST_STEP => (Event::Slowdown, cell),
        _ => {
            let depth = STEPS.rung((at - FIRST_STEP) % STEPS.rungs);
            (Event::Step { depth, goes_on: at >= FIRST_ONGOING_STEP }, WHOLE_INTERVAL)
        }
    }
}

pub fn kind_of(at: usize) -> Kind {
    match at {
        FIRST_SLOWDOWN..FIRST_STEP => Kind::Slowed,
        FIRST_STEP..FIRST_ONGOING_STEP => Kind::Stepped,
        _ => Kind::Quickened,
    }
}

pub static EVENTS: LazyLock<[Events; BLOCKS]> = LazyLock::new(|| {
    let all: [_; FILTERS] = std::array::from_fn(event);
    std::array::from_fn(|at| Events::new(&all[at * BLOCK..][..BLOCK]))
});

static SIZE_EDGES: LazyLock<[Lanes<{ SIZES.rungs }>; 2]> = LazyLock::new(|| {
    [Lanes::from_fn(|rung| SIZES.rung(rung).log_from), Lanes::from_fn(|rung| SIZES.rung(rung).log_to)]
});

/// The chance of each event in an interval that is sure to have a quickening, and as many slowdowns as go with one.
pub fn for_each_quickening(changes: &Changes) -> [Block; BLOCKS] {
    let sizes = changes.chance_of_size(SIZE_EDGES[0], SIZE_EDGES[1]);
    let chance = |at: usize| match at {
        ..FIRST_SLOWDOWN => sizes.0[at / CELLS.len()],
        FIRST_SLOWDOWN..FIRST_STEP => PRIORS.change.slowdowns,
        _ => 0.0,
    };
    std::array::from_fn(|block| Block::from_fn(|lane| chance(block * BLOCK + lane)) * EVENTS[block].width)
}

/// The chance of a quickening between two ages.
pub fn chance_of_quickening(setting: &Setting, from: f64, to: f64) -> f64 {
    let expected = setting.changes.count * share_between(from, to, setting.group.layout.last_age);
    let of_both_kinds = 1.0 + PRIORS.change.slowdowns;
    -libm::expm1(-expected * of_both_kinds) / of_both_kinds * (1.0 - PRIORS.change.step_chance)
}

/// A block of events. A lane has 0 for what its event lacks.
pub struct Events {
    /// 1 in the lanes of each kind.
    quickens: Block,
    pub slows: Block,
    goes_on: Block,
    /// The middle and the width of its part of the interval.
    lateness: Block,
    width: Block,
    log_size: Block,
    size: Block,
    size_variance: Block,
    step: Block,
    step_variance: Block,
    pub step_chance: Block,
}

impl Events {
    fn new(events: &[(Event, [f64; 2])]) -> Self {
        let of_quickening = |number: fn(f64) -> f64| {
            gather(events, |one| if let Event::Quickening(rung) = one.0 { number(rung.size) } else { 0.0 })
        };
        let of_step = |number: fn(Rung, bool) -> f64| {
            gather(events, |one| if let Event::Step { depth, goes_on } = one.0 { number(depth, goes_on) } else { 0.0 })
        };
        Self {
            quickens: of_quickening(|_| 1.0),
            slows: gather(events, |one| f64::from(matches!(one.0, Event::Slowdown))),
            goes_on: of_step(|_, goes_on| f64::from(goes_on)),
            lateness: gather(events, |(_, [near, far])| (near + far) / 2.0),
            width: gather(events, |(_, [near, far])| far - near),
            log_size: of_quickening(libm::log),
            size: of_quickening(|size| size),
            size_variance: of_quickening(|size| (size * SIZES.cov()).powi(2)),
            step: of_step(|depth, _| depth.size),
            step_variance: of_step(|depth, _| (depth.size * STEPS.cov()).powi(2)),
            step_chance: of_step(|depth, goes_on| {
                let prior = &PRIORS.change;
                let fate = if goes_on { prior.step_goes_on } else { 1.0 - prior.step_goes_on };
                prior.step_chance * fate * chance_between(prior.step, depth.log_from, depth.log_to)
            }),
        }
    }

    /// What each event in the last `years` makes of `parent`, which has worn through them without one. `unit` is that
    /// of the sizes, in mm a year.
    #[inline(always)]
    pub fn after(&self, parent: &Filter<f64>, years: f64, unit: f64, wall: f64) -> Filter<Block> {
        let before = &parent.state;
        let lasted = self.lateness * years;
        let timing_variance = self.width.squared() * (years * years / 12.0);

        // A quickening adds to the rate, and a slowdown takes a share of it away.
        let slowdown = PRIORS.change.slowdown;
        let share_lost = self.slows * slowdown.mean;
        let change = self.size * unit - share_lost * before.rate;
        let change_variance = self.size_variance * unit.powi(2) + self.slows * (slowdown.sd.powi(2) * before.pace());
        let kept = share_lost.complement();
        let spared = share_lost * lasted;

        // A step takes metal at once. If it goes on, it does so as fast as it must have been.
        let step = self.step * wall;
        let step_variance = self.step_variance * wall.powi(2);
        let rate_for_step = self.goes_on * years.max(PRIORS.change.shortest_step).recip();

        let mut filter = Filter::empty();
        filter.state.wall = -(change * lasted) - step + before.wall;
        filter.state.rate = change + step * rate_for_step + before.rate;
        filter.state.wall_variance = spared * (spared * before.rate_variance + 2.0 * before.covariance)
            + change_variance * lasted.squared()
            + change.squared() * timing_variance
            + step_variance
            + before.wall_variance;
        filter.state.covariance = kept * (spared * before.rate_variance + before.covariance)
            - change_variance * lasted
            - step_variance * rate_for_step;
        filter.state.rate_variance =
            kept.squared() * before.rate_variance + change_variance + step_variance * rate_for_step.squared();

        filter.story = parent.story.map(Block::from);
        filter.story.since = Block::choose(self.goes_on.above(0.0), years, lasted);
        filter.story.rate_before = before.rate.max(0.0).into();
        filter.story.step = step * self.goes_on.complement();
        filter.story.quickenings += self.quickens;
        filter.story.log_sizes += self.log_size;
        filter.story.log_squares += self.log_size.squared();
        filter
    }
}
