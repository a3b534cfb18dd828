//! The banks of filters of one place, taken from visit to visit.

use super::Setting;
use super::events::EVENTS;
use super::starts::HINT_FILTER;
use crate::calibrated::bank::{BLOCKS, Bank, Drift, Filter, Sums};
use crate::calibrated::block::{BLOCK, Block};
use crate::calibrated::priors::PRIORS;
use crate::calibrated::state::State;
use remlife_numerics::Real;

/// How likely it is that metal was lost beyond the trend in the last interval, or that the last reading wrongly says so:
/// before that reading, and after it.
#[derive(Debug, Clone, Copy, Default)]
pub struct LastFall {
    pub before: f64,
    pub after: f64,
}

/// Their weights add up to 1, and `log_scale` holds the rest.
pub struct Filters {
    /// Nothing has happened.
    pub plain: Bank,
    /// A reading was a blunder, and nothing else has happened.
    pub doubted: Bank,
    /// By the last event: one before the last interval, or in it.
    pub settled: Bank,
    pub fresh: Bank,
    pub log_scale: f64,
    /// The chance that nothing would happen.
    pub uneventful: f64,
    pub last_fall: LastFall,
    /// Of all the filters together, before the next reading.
    expected: State<f64>,
}

/// From one visit to the next.
pub struct Interval<'i> {
    pub years: f64,
    /// How far the neighbours' clock has gone on.
    pub run: f64,
    /// The chance of a quickening in it, and that of each event for each such chance.
    pub quickening: f64,
    pub for_each_quickening: &'i [Block; BLOCKS],
}

/// A visit's value, less what its campaign adds to every reading.
pub struct Reading {
    pub value: f64,
    pub variance: f64,
    pub blunder_chance: f64,
    pub blunder_variance: f64,
}

/// For the filters that have had no change: `of_others`, but `of_hint` for the one that goes by its hint.
#[inline(always)]
pub fn by_clock(block: usize, of_others: f64, of_hint: f64) -> Block {
    Block::from_fn(|lane| if block * BLOCK + lane == HINT_FILTER { of_hint } else { of_others })
}

impl Filters {
    pub fn new(plain: Bank) -> Self {
        let empty = [Filter::empty(); BLOCKS];
        let last_fall = LastFall::default();
        let mut sums = Sums::default();
        plain.iter().for_each(|filter| sums.add(filter, 1.0.into()));
        let expected = sums.as_one().state;
        Self {
            plain,
            doubted: empty,
            settled: empty,
            fresh: empty,
            log_scale: 0.0,
            uneventful: 1.0,
            last_fall,
            expected,
        }
    }

    #[inline(always)]
    pub fn advance(&mut self, setting: &Setting, interval: &Interval) {
        let years = interval.years;
        let wander = &setting.scatter.wander;
        let of_loss = wander.own + wander.shared * setting.neighbours.unseen_wander;
        let drift = Drift { loss: of_loss * years, rate: wander.rate * years };
        let of_changes = interval.quickening * (1.0 + PRIORS.change.slowdowns);
        let uneventful = 1.0 - of_changes - PRIORS.change.step_chance;

        let mut sums = Sums::default();
        for block in 0..BLOCKS {
            let settled = &mut self.settled[block];
            settled.merge(&self.fresh[block]);
            settled.advance(years, years.into(), drift);
            sums.add(settled, 1.0.into());
            settled.weight = settled.weight * uneventful;
            for unchanged in [&mut self.plain[block], &mut self.doubted[block]] {
                unchanged.advance(years, by_clock(block, interval.run, years), drift);
                sums.add(unchanged, by_clock(block, interval.run / years, 1.0));
                unchanged.weight = unchanged.weight * uneventful;
            }
        }
        let parent = sums.as_one();
        let unit = setting.group.size_unit();
        for ((fresh, events), &each) in self.fresh.iter_mut().zip(EVENTS.iter()).zip(interval.for_each_quickening) {
            *fresh = events.after(&parent, years, unit, setting.place.series.wall());
            fresh.weight = (each * interval.quickening + events.step_chance) * parent.weight;
        }
        self.expected = parent.state;
        self.uneventful *= uneventful;
        self.last_fall.before = interval.quickening + PRIORS.change.step_chance;
    }

    #[inline(always)]
    pub fn observe(&mut self, reading: &Reading) {
        // A blunder is so much wider than the filters differ that it is weighed against them all as one.
        let surprise = reading.value - self.expected.wall;
        let variance = self.expected.wall_variance + reading.blunder_variance;
        let as_blunder = reading.blunder_chance * libm::exp(-0.5 * surprise * surprise / variance) / variance.sqrt();
        let sound = 1.0 - reading.blunder_chance;

        let mut total = Block::ZERO;
        let mut falls = Block::ZERO;
        for (block, events) in EVENTS.iter().enumerate() {
            let mut unchanged = self.plain[block];
            unchanged.merge(&self.doubted[block]);
            for (mut if_blunder, if_sound) in
                [(unchanged, &mut self.doubted[block]), (self.settled[block], &mut self.settled[block])]
            {
                if_blunder.weight = if_blunder.weight * as_blunder;
                if_sound.observe(reading.value, reading.variance, sound);
                if_sound.merge(&if_blunder);
                total += if_sound.weight;
            }
            for filter in [&mut self.plain[block], &mut self.fresh[block]] {
                filter.observe(reading.value, reading.variance, sound);
                total += filter.weight;
            }
            falls += self.fresh[block].weight * events.slows.complement();
        }
        let scale = total.sum().recip();
        for filter in [&mut self.plain, &mut self.doubted, &mut self.settled, &mut self.fresh].into_iter().flatten() {
            filter.weight = filter.weight * scale;
        }
        self.log_scale -= libm::log(scale);
        self.uneventful *= 1.0 - reading.blunder_chance;
        self.last_fall.after = (falls.sum() + if surprise < 0.0 { as_blunder } else { 0.0 }) * scale;
    }
}
