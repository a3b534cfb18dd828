//! Most places of a component that have read thick ever since one survey, and whose readings are set aside.
//!
//! A place that did not rise with them was read by the same crew. It may have lost just what they have gained.

use super::group::Group;
use super::hypothesis::{Hypothesis, Kind};
use super::priors::PRIORS;
use super::state::State;
use super::variances::Scatter;
use super::visits::Place;
use crate::screen::{GREATEST_RISE, median};
use crate::series::CAMPAIGN;

pub struct LastingOffset {
    /// On the component's clock of surveys.
    time: f64,
    /// In mm.
    size: f64,
    reading_variance: f64,
}

impl LastingOffset {
    pub fn find(group: &Group, scatter: &Scatter) -> Option<Self> {
        let places = &group.layout.places;
        let onset = |place: &Place| {
            let first = place.grown.first()?;
            Some((first.time, first.thickness - place.base - place.last().value))
        };
        let (mut times, mut rises): (Vec<f64>, Vec<f64>) = places.iter().filter_map(onset).unzip();
        let is_of_most = 2 * times.len() > places.len();
        let size = median(&mut rises).filter(|&size| is_of_most && size < GREATEST_RISE * group.layout.wall)?;
        Some(Self { time: median(&mut times)?, size, reading_variance: scatter.gauge + scatter.offset })
    }

    /// Gives the account its weight among the hypotheses of a place whose own readings since then were kept.
    pub fn add_to(&self, place: &Place, hypotheses: &mut Vec<Hypothesis>) {
        let last = place.series.last();
        let is_read_since = place.grown.is_empty() && last.time > self.time - CAMPAIGN;
        let before = place.series.surveys.iter().rfind(|survey| survey.time < self.time - CAMPAIGN);
        let Some(before) = before.filter(|_| is_read_since) else { return };
        let wall = last.thickness - self.size;
        let years = last.age - before.age;
        let rate = (before.thickness - wall).max(0.0) / years;
        let rate_variance = (PRIORS.reading.plain_rate_cov * rate).powi(2);
        let state = State { wall, rate, wall_variance: self.reading_variance, covariance: 0.0, rate_variance };
        let weight = PRIORS.last_offset.lasting;
        hypotheses.iter_mut().for_each(|one| one.weight *= 1.0 - weight);
        hypotheses.push(Hypothesis::straight(weight, Kind::Stepped, state, years));
    }
}
